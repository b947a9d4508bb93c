//! How much a piece of text looks like a word. Costs are in tenths of a nat, and lower is likelier.

use std::ops::AddAssign;

use bibcodec_model::model::{CONTEXT, EDGE, Ngrams, Sign, Usage, model_letter};
use unicode_normalization::char::{canonical_combining_class, is_combining_mark};

use crate::charset::registry::Registry;

/// What bytes cost that are no character.
pub(crate) const FAULT: i32 = 190;
/// The combining class of a mark over two letters.
const SPANS_TWO: u8 = 234;
const ASCII_SIGN: i32 = 30;
const SPACING_ACCENT: i32 = 90;
/// The most that a Latin letter or mark costs, and a letter after it. Any word may be a rare name.
const RAREST: [i32; 2] = [125, 65];
const EXAMPLE: i32 = 150;
const UNKNOWN_SIGN: i32 = 150;
/// A sign on the wrong side of a word, a capital after a small letter, or a change of script.
const MISPLACED: i32 = 65;
/// What a letter outside ASCII, or one after it, usually costs.
const USUAL: i32 = 30;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    pub(crate) total: i32,
    /// How much more than usual the characters outside ASCII and their neighbours cost.
    pub(crate) surprise: i32,
    /// How many characters stand for bytes that meant nothing.
    pub(crate) faults: u32,
}

impl Cost {
    /// The cost of something that real text seldom has.
    pub(crate) fn odd(cost: i32) -> Self {
        Self {
            total: cost,
            surprise: cost,
            faults: 0,
        }
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.total = self.total.saturating_add(other.total);
        self.surprise = self.surprise.saturating_add(other.surprise);
        self.faults += other.faults;
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Language<'a> {
    ngrams: &'a Ngrams<'static>,
    signs: &'a [Sign],
}

/// The word that is being read.
struct Word {
    context: [char; CONTEXT],
    len: usize,
    capitals: usize,
    after_small: bool,
    /// The sign before it, if that is not ASCII.
    sign: Option<Usage>,
}

impl Word {
    fn after(sign: Option<Usage>) -> Self {
        Self {
            context: [EDGE; CONTEXT],
            len: 0,
            capitals: 0,
            after_small: false,
            sign,
        }
    }

    fn context(&self) -> &[char] {
        &self.context[CONTEXT.saturating_sub(self.len + 1)..]
    }

    /// Whether one of the last two letters is outside ASCII.
    fn is_marked(&self) -> bool {
        !self.context[CONTEXT - 2..].iter().all(char::is_ascii)
    }

    /// What the case of `ch` costs here.
    fn case(&mut self, ch: char) -> i32 {
        let (is_capital, is_small) = (ch.is_uppercase(), ch.is_lowercase());
        let cost = match self.capitals {
            _ if is_capital && self.after_small => MISPLACED,
            0 if is_capital => 10,
            1 if is_capital => 20,
            // The sharp s has no capital in these sets.
            2.. if is_small && (ch.is_ascii() || ch.to_uppercase().len() == 1) => MISPLACED - 15,
            _ => 0,
        };
        if is_capital || is_small {
            (self.after_small, self.capitals) =
                (is_small, if is_capital { self.capitals + 1 } else { 0 });
        }
        cost
    }
}

/// Scripts whose letters do not mix in a word. Marks and modifiers belong to any.
fn script(ch: char) -> Option<u32> {
    match ch {
        EDGE | '\u{2B0}'..'\u{370}' => None,
        ..'\u{2B0}' | '\u{1E00}'..'\u{1F00}' => Some(0),
        '\u{370}'..'\u{400}' | '\u{1F00}'..'\u{2000}' => Some(3),
        '\u{2E80}'.. => Some(0x2E),
        _ => Some(u32::from(ch) >> 8),
    }
}

impl<'a> Language<'a> {
    pub(crate) fn of(registry: &'a Registry) -> Self {
        Self {
            ngrams: registry.ngrams(),
            signs: &registry.facts().signs,
        }
    }

    pub(crate) fn sign(&self, ch: char) -> Option<&Sign> {
        if ch.is_ascii() {
            return None;
        }
        Some(&self.signs[self.signs.binary_search_by_key(&ch, |sign| sign.ch).ok()?])
    }

    /// The cost of `text`, which is in NFC and has U+FFFD for each fault.
    pub(crate) fn cost(&self, text: &str) -> Cost {
        let (mut cost, mut word) = (Cost::default(), Word::after(None));
        for (at, ch) in text.char_indices() {
            if ch.is_ascii_alphabetic() {
                self.letter(ch, &mut word, &mut cost);
                continue;
            }
            let after_space = text[..at].ends_with(' ');
            match self.sign(ch) {
                Some(&Sign {
                    usage: Usage::Letter,
                    like,
                    ..
                }) => match like {
                    Some(like) => self.letter(like, &mut word, &mut cost),
                    None if word
                        .context
                        .iter()
                        .any(|&ch| canonical_combining_class(ch) == SPANS_TWO) => {}
                    None => self.other(ch, None, &mut word, &mut cost),
                },
                // A mark on a space is an accent by itself.
                None if word.len == 0 && after_space && is_combining_mark(ch) => {
                    cost += Cost {
                        total: SPACING_ACCENT,
                        surprise: SPACING_ACCENT - 2 * USUAL,
                        faults: 0,
                    }
                }
                None if ch.is_alphabetic() || (!ch.is_ascii() && is_combining_mark(ch)) => {
                    self.letter(ch, &mut word, &mut cost)
                }
                sign => self.other(ch, sign, &mut word, &mut cost),
            }
        }
        self.end(&word, &mut cost);
        // A character by itself in brackets is an example, and any may be that.
        let inner = text.strip_prefix('(').and_then(|rest| {
            rest.trim_end_matches([',', '.', ';', ' '])
                .strip_suffix(')')
        });
        if cost.faults == 0
            && inner.is_some_and(|inner| {
                !inner.is_empty() && inner.chars().skip(1).all(is_combining_mark)
            })
        {
            return Cost {
                total: EXAMPLE,
                ..Cost::default()
            };
        }
        // A non-sort mark stands against a word.
        if text.trim_end().chars().all(char::is_control) {
            cost += Cost::odd(MISPLACED);
        }
        cost
    }

    fn letter(&self, ch: char, word: &mut Word, cost: &mut Cost) {
        let letter = model_letter(ch);
        let most = match letter {
            ..'\u{80}' if word.is_marked() => RAREST[1],
            '\u{80}'..'\u{370}' | '\u{1E00}'..'\u{1F00}' => RAREST[0],
            _ => i32::MAX,
        };
        let mut own = self.ngrams.cost(word.context(), letter).min(most) + word.case(ch);
        if let (Some(before), Some(now)) = (script(word.context[CONTEXT - 1]), script(letter))
            && before != now
        {
            own += MISPLACED;
        }
        let misplaced = if word.len == 0 && word.sign == Some(Usage::Closing) {
            MISPLACED
        } else {
            0
        };
        cost.total += own + misplaced;
        cost.surprise += misplaced;
        if !letter.is_ascii() || word.is_marked() {
            // The model has single letters only for the later scripts.
            cost.surprise += own
                - match letter {
                    '\u{700}'..'\u{1E00}' => 80,
                    '\u{2E80}'.. => 105,
                    _ => USUAL,
                };
        }
        word.context = [word.context[1], word.context[2], letter];
        word.len += 1;
    }

    fn end(&self, word: &Word, cost: &mut Cost) {
        if word.len > 0 {
            let own = self.ngrams.cost(word.context(), EDGE).min(RAREST[1]);
            cost.total += own;
            cost.surprise += if word.is_marked() { own - USUAL } else { 0 };
        }
    }

    fn other(&self, ch: char, sign: Option<&Sign>, word: &mut Word, cost: &mut Cost) {
        self.end(word, cost);
        if ch.is_ascii() {
            cost.total += if ch == ' ' { 0 } else { ASCII_SIGN };
            *word = Word::after(None);
            return;
        }
        let is_fault = sign.is_none() && (ch == char::REPLACEMENT_CHARACTER || ch.is_control());
        let mut own = if is_fault {
            FAULT
        } else {
            sign.map_or(UNKNOWN_SIGN, |sign| sign.cost)
        };
        let usage = match sign.map_or(Usage::Outside, |sign| sign.usage) {
            _ if is_fault => Usage::Anywhere,
            Usage::Opening if word.len > 0 => {
                own += MISPLACED;
                Usage::Opening
            }
            Usage::Outside if word.len > 0 => Usage::Closing,
            usage => usage,
        };
        if word.len == 0
            && word.sign.is_some_and(|before| before != Usage::Anywhere)
            && usage != Usage::Anywhere
        {
            own += ASCII_SIGN;
        }
        *cost += Cost {
            total: own,
            surprise: own - 2 * USUAL,
            faults: is_fault.into(),
        };
        *word = Word::after(Some(usage));
    }
}
