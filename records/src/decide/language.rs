//! What a word costs in each language.

use std::ops::Range;

use bibcodec_model::model::ngrams::{Entry, LANGUAGES, NO_COST, Ngrams, key};
use bibcodec_model::model::{EDGE, Sign, Usage, model_letter};
use unicode_normalization::char::{canonical_combining_class, is_combining_mark};

use super::constants::*;
use crate::charset::registry::Registry;

/// Stands for a byte of an encoding that we lack.
pub(super) const UNKNOWN: char = '\u{FFFF}';

/// A cost for each language.
pub(crate) type Costs = [i32; LANGUAGES];
/// A probability, or a count of records, for each language.
pub(crate) type Shares = [f32; LANGUAGES];

/// A bit for each language.
pub(crate) type Languages = u64;

/// The language with the least of `costs`. The first stands for all the others together, and is passed over.
pub(super) fn likeliest<T: Ord>(costs: &[T; LANGUAGES]) -> usize {
    (1..LANGUAGES)
        .min_by_key(|&index| &costs[index])
        .unwrap_or(0)
}

/// The cost of something that is in one of the languages, by their `shares`.
pub(crate) fn mixed(costs: &Costs, shares: &Shares) -> i32 {
    let known = || costs.iter().zip(shares).filter(|(_, share)| **share > 0.0);
    let least = known().map(|(&cost, _)| cost).min().unwrap_or(0);
    let near = known().filter(|(cost, _)| **cost - least < 70);
    let sum: f32 = near
        .map(|(cost, share)| share * ((least - cost) as f32 / 10.0).exp())
        .sum();
    least + (-10.0 * sum.max(f32::MIN_POSITIVE).ln()) as i32
}

/// What it costs that `word` is damaged. One byte at a field's end, with no word, is as likely junk as text.
pub(super) fn fault(word: &str) -> i32 {
    match word.strip_suffix(char::REPLACEMENT_CHARACTER) {
        Some("") => 0,
        Some(start) if !start.contains(char::REPLACEMENT_CHARACTER) => CUT_SHORT,
        _ => FAULT,
    }
}

/// What a character is to those beside it.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Space,
    Digit,
    Small,
    /// A capital, and whether it follows one.
    Capital(bool),
    Uncased,
    Sign(Usage),
}

impl Class {
    fn is_letter(self) -> bool {
        matches!(self, Self::Small | Self::Capital(_) | Self::Uncased)
    }

    /// What it costs that `ch`, of class `next`, follows.
    fn before(self, next: Self, ch: char) -> i32 {
        use Usage::{AfterNumber, BeforeNumber, Closing, Inside, Opening, Uncased};
        match (self, next) {
            (Self::Small, Self::Capital(_)) => MISPLACED,
            // The sharp s has no capital in these sets.
            (Self::Capital(true), Self::Small) if ch.to_uppercase().len() == 1 => MISPLACED,
            (Self::Capital(again), Self::Capital(_)) => CAPITALS[1] * i32::from(!again),
            (Self::Digit | Self::Sign(Closing | AfterNumber), _) if next.is_letter() => MISPLACED,
            (_, Self::Digit | Self::Sign(Opening | BeforeNumber)) if self.is_letter() => MISPLACED,
            (Self::Space, Self::Sign(Inside))
            | (Self::Small | Self::Capital(_), Self::Sign(Uncased))
            | (Self::Sign(Uncased), Self::Small | Self::Capital(_)) => MISPLACED,
            (_, Self::Capital(_)) => CAPITALS[0],
            _ => 0,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Language<'a> {
    ngrams: Ngrams<'a>,
    signs: &'a [Sign],
    /// How common each language is.
    pub(crate) shares: &'a Shares,
}

/// The last letter and the last two, each as its key and its entries.
type Context<'a> = [(u64, &'a [Entry]); 2];

impl<'a> Language<'a> {
    pub(crate) fn of(registry: &'a Registry) -> Self {
        let ((ngrams, shares), signs) = (registry.ngrams(), &registry.facts().signs);
        Self {
            ngrams,
            signs,
            shares,
        }
    }

    /// How likely each language is for a record with this `code`, in a file with these `counts`.
    pub(crate) fn priors(&self, code: &[u8], counts: Option<&Shares>) -> Shares {
        let mut priors = *self.shares;
        let mut lean = |others: &Shares, weight: f32| {
            let total: f32 = others.iter().sum();
            for (prior, other) in priors.iter_mut().zip(others).filter(|_| total > 0.0) {
                *prior += weight * (other / total - *prior);
            }
        };
        if let Some(counts) = counts {
            let total: f32 = counts.iter().sum();
            lean(counts, AS_IN_FILE * total / (total + BORNE_OUT as f32));
        }
        let mut coded = [0.0; LANGUAGES];
        for (index, codes) in self.ngrams.names().enumerate().skip(1) {
            coded[index] = f32::from(codes.split(|&byte| byte == b' ').any(|it| it == code));
        }
        lean(&coded, AS_CODED);
        priors
    }

    pub(crate) fn sign(&self, ch: char) -> Option<&Sign> {
        let index = self.signs.binary_search_by_key(&ch, |sign| sign.ch);
        Some(&self.signs[index.ok()?])
    }

    fn start(&self) -> Context<'a> {
        [
            (key(0, EDGE), self.ngrams.get(key(0, EDGE))),
            (u64::from(UNKNOWN), &[]),
        ]
    }

    /// Adds what `letter` costs after the last two, or else after the last, or else by itself.
    fn add(&self, letter: char, context: &mut Context<'a>, costs: &mut Costs) {
        let keys = [0, context[0].0, context[1].0].map(|before| key(before, letter));
        let entries = keys.map(|key| self.ngrams.get(key));
        let mut own = [match (letter, entries[0]) {
            (UNKNOWN, _) => UNKNOWN_BYTE[usize::from(context[0].0 == keys[0])],
            (_, [[0, cost, _], ..]) => UNSEEN.min(i32::from(*cost) + FOREIGN_LETTER),
            _ => UNSEEN,
        }; LANGUAGES];
        let contexts = [&[], context[0].1, context[1].1];
        for (entries, context) in entries.iter().zip(contexts).filter(|_| letter != UNKNOWN) {
            for &[index, _, rest] in context {
                own[usize::from(index)] += i32::from(rest as i8);
            }
            for &[index, cost, _] in entries.iter().filter(|entry| entry[1] != NO_COST) {
                own[usize::from(index)] = cost.into();
            }
        }
        costs
            .iter_mut()
            .zip(own)
            .for_each(|(cost, own)| *cost += own);
        *context = [(keys[0], entries[0]), (keys[1], entries[1])];
    }

    /// The costs of `word`, which is in NFC and has U+FFFD for each fault, and how many faults it has.
    pub(crate) fn costs(&self, word: &str) -> (Costs, u32) {
        let (mut costs, mut context) = ([0; LANGUAGES], self.start());
        let (shared, faults) = self.spell(word, |_, letter| {
            self.add(letter, &mut context, &mut costs);
            if letter == EDGE {
                context = self.start();
            }
        });
        (costs.map(|cost| cost + shared), faults)
    }

    /// The languages in which the character at `own` is ordinary between its neighbours, which are the rest of `text`.
    pub(super) fn ordinary(&self, text: &str, own: Range<usize>) -> Languages {
        let (mut languages, mut before, mut last) = (Languages::MAX, EDGE, (EDGE, false));
        let (shared, faults) = self.spell(text, |at, letter| {
            if last.1 {
                languages &= self.ordinary_letter(before, last.0, letter);
            }
            (before, last) = (last.0, (letter, own.contains(&at) && !letter.is_ascii()));
        });
        let mut allowed = MISPLACED + ASCII_SIGN * text.matches('0').count() as i32;
        if let Some(sign) = text[own].chars().find_map(|ch| self.sign(ch)) {
            allowed +=
                sign.cost * i32::from(sign.cost <= ORDINARY_SIGN && sign.usage != Usage::Letter);
        }
        if faults == 0 && shared < allowed {
            languages
        } else {
            0
        }
    }

    fn ordinary_letter(&self, before: char, letter: char, after: char) -> Languages {
        let entries = |letters: &[char]| {
            self.ngrams
                .get(letters.iter().fold(0, |it, &ch| key(it, ch)))
        };
        let cost = |entries: &[Entry], index: u8| {
            let at = entries
                .binary_search_by_key(&index, |entry| entry[0])
                .ok()?;
            (entries[at][1] != NO_COST).then(|| i32::from(entries[at][1]))
        };
        let (alone, pair) = (entries(&[letter]), entries(&[before, letter]));
        let following = [entries(&[before, letter, after]), entries(&[letter, after])];
        let mut languages = 0;
        for &[index, own, rest] in alone.iter().filter(|it| it[0] > 0 && it[1] != NO_COST) {
            let next = following.iter().find_map(|entries| cost(entries, index));
            let is_ordinary = match (cost(pair, index), next) {
                (Some(own), Some(next)) => own + next <= ORDINARY,
                // The model has only single characters of the scripts with many.
                (None, None) if rest == 0 && before.len_utf8().max(after.len_utf8()) > 2 => {
                    i32::from(own) <= ORDINARY
                }
                _ => false,
            };
            languages |= Languages::from(is_ordinary) << index;
        }
        languages
    }

    /// Passes each letter of `word` to `letter` as the model has it, with its offset, and an edge after
    /// each run of them. Gives what the word's signs and capitals cost, and how many faults it has.
    #[inline]
    fn spell(&self, word: &str, mut letter: impl FnMut(usize, char)) -> (i32, u32) {
        let (mut shared, mut faults, mut last, mut is_spanned) = (0, 0, Class::Space, false);
        for (at, ch) in word.char_indices().chain([(word.len(), ' ')]) {
            let sign = if ch.is_ascii() { None } else { self.sign(ch) };
            let (usage, like) =
                sign.map_or((None, ch), |it| (Some(it.usage), it.like.unwrap_or(ch)));
            let own = sign.map_or(0, |it| it.cost);
            let is_by_number = match usage {
                Some(Usage::AfterNumber) => last == Class::Digit,
                Some(Usage::BeforeNumber) => {
                    word[at + ch.len_utf8()..].starts_with(|it: char| it.is_ascii_digit())
                }
                _ => false,
            };
            let is_letter =
                ch == UNKNOWN || ch.is_alphabetic() || (!ch.is_ascii() && is_combining_mark(ch));
            let (class, cost) = match usage {
                Some(usage) if is_by_number => (Class::Sign(usage), NUMBER_SIGN),
                None if is_letter && word[..at].ends_with(' ') => {
                    let is_unit = word[..at - 1].ends_with(|it: char| it.is_ascii_digit());
                    (Class::Space, SPACING_MARK[usize::from(is_unit)])
                }
                // The second half of a double mark says nothing that the first has not.
                Some(Usage::Letter) if like == ch && std::mem::take(&mut is_spanned) => continue,
                // A mark that has a cost of its own may stand on any letter.
                Some(Usage::Letter) if own > 0 => {
                    shared += own;
                    continue;
                }
                None | Some(Usage::Letter | Usage::AfterNumber) if is_letter => match last {
                    _ if ch.is_lowercase() => (Class::Small, 0),
                    _ if ch.is_uppercase() => {
                        (Class::Capital(matches!(last, Class::Capital(_))), 0)
                    }
                    _ => (Class::Uncased, 0),
                },
                Some(Usage::Outside) if last.is_letter() => (Class::Sign(Usage::Closing), own),
                Some(usage) => (Class::Sign(usage), own),
                None if ch.is_ascii_digit() => (Class::Digit, ASCII_SIGN),
                None if ch.is_ascii() => (Class::Space, ASCII_SIGN * i32::from(ch != ' ')),
                None if ch == char::REPLACEMENT_CHARACTER || ch.is_control() => {
                    faults += 1;
                    (Class::Space, UNKNOWN_BYTE[0] + fault(word))
                }
                None => (Class::Sign(Usage::Anywhere), UNSEEN),
            };
            shared += cost + last.before(class, ch);
            if class.is_letter() {
                letter(at, model_letter(like));
                is_spanned |= !like.is_ascii() && canonical_combining_class(like) == 234;
            } else if last.is_letter() {
                letter(at, EDGE);
            }
            // A mark has the case of its letter.
            if class != Class::Uncased || !last.is_letter() || !is_combining_mark(ch) {
                last = class;
            }
        }
        (shared, faults)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(word: &str, code: &str) -> i32 {
        let registry = Registry::builtin();
        let language = Language::of(&registry);
        mixed(
            &language.costs(word).0,
            &language.priors(code.as_bytes(), None),
        )
    }

    #[test]
    fn a_word_is_far_likelier_than_its_bytes_misread() {
        for [word, misread] in [
            ["préface", "prf̌ace"],
            ["książka", "ksi¹¿ka"],
            ["история", "ХЯРНПХЪ"],
            ["75°30ʹ", "75À30§"],
            ["£4.50", "¹4.50"],
            ["Qurʼān", "Qur®åan"],
            ["Rossii͡a", "Rossiëiìa"],
            ["역사", "羲餌"],
        ] {
            assert!(cost(word, "") + 40 < cost(misread, ""), "{word}");
        }
    }

    #[test]
    fn a_records_code_makes_the_words_of_its_language_likelier() {
        assert!(
            cost("město", "cze") < cost("město", "") && cost("město", "") < cost("město", "ita")
        );
    }
}
