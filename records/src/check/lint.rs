//! Holds a user's data to the rules, one token at a time.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use bibcodec::{Charset, Codec, ErrorKind};
use bibcodec_model::model::{Lint, LintDouble};
use bibcodec_runtime::internal::{
    MAX_MARKS, Place, Scanner, Token, plain_up_to, same_codec, scanner,
};
use unicode_normalization::UnicodeNormalization;

use crate::charset::registry::Registry;
use crate::record::spots::Spots;
use crate::report::problem::{Problem, ProblemKind, Rule};

const BACKSPACE: char = '\u{8}';

/// Where something is in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct At {
    pub(super) offset: u64,
    pub(super) line: u64,
}

/// A place where data breaks a rule.
pub(super) struct Finding {
    pub(super) at: At,
    rule: Arc<Rule>,
    /// Whether the text cannot be converted.
    pub(super) is_fault: bool,
    message: String,
}

impl Finding {
    /// The finding as a problem at `offset` in `bytes`.
    pub(super) fn problem(self, offset: usize, bytes: &[u8]) -> Problem {
        let problem = if self.is_fault {
            Problem::new(ProblemKind::Undecodable, offset, self.message)
        } else {
            Problem::new(ProblemKind::BrokenRule, offset, self.message).warning()
        };
        problem
            .under(self.rule)
            .by_hand("correct the input")
            .near(bytes, false)
    }
}

struct Mark {
    at: At,
    place: Place,
    ch: char,
}

#[derive(Clone, Copy)]
enum Class {
    Letter,
    /// A mark that is no half of a double one.
    Mark,
    Other,
}

/// Lints the texts of one set.
#[derive(Default)]
pub(super) struct Linter<'a> {
    doubles: Vec<&'a LintDouble>,
    rules: Vec<(Lint, Arc<Rule>, &'a [u32])>,
    /// The scanner of the current text, once that has begun.
    scanner: Option<Scanner>,
    marks: Vec<Mark>,
    /// First halves that wait for a partner, and the letter they stand on, bare and with its marks.
    halves: (Vec<Mark>, [String; 2]),
    previous: Option<char>,
    word: Word,
    at: At,
    findings: Vec<Finding>,
    /// The ASCII bytes that a rule speaks of.
    notable: Vec<u8>,
    /// The class of each byte, under the last codec that was asked about.
    known: Option<(Codec, [Class; 256])>,
}

impl<'a> Linter<'a> {
    /// There is none for a set that the registry's tables lack.
    pub(super) fn new(registry: &'a Registry, charset: &Charset) -> Option<Self> {
        let (lints, set) = (registry.lints(), charset.name());
        registry.charsets().find(|known| known.name() == set)?;
        let mut linter = Self {
            notable: vec![BACKSPACE as u8],
            doubles: lints.doubles.iter().filter(|it| it.set == set).collect(),
            ..Self::default()
        };
        for rule in lints
            .rules
            .iter()
            .filter(|it| it.sets.iter().any(|it| it == set))
        {
            let (id, statement) = (rule.id.clone(), rule.statement.clone());
            linter
                .rules
                .push((rule.lint, Arc::new(Rule { id, statement }), &rule.numbers));
            if rule.lint == Lint::Replaced {
                linter
                    .notable
                    .extend(rule.numbers.iter().flat_map(|&it| u8::try_from(it)));
            }
        }
        Some(linter)
    }

    /// How many of `bytes` come before the first that a rule speaks of.
    pub(super) fn before_notable(&self, bytes: &[u8]) -> usize {
        self.notable.chunks(3).fold(bytes.len(), |len, some| {
            let [a, b, c] = [0, 1, 2].map(|i| *some.get(i).unwrap_or(&some[0]));
            memchr::memchr3(a, b, c, &bytes[..len]).unwrap_or(len)
        })
    }

    /// Tells whether the spots in a range of `text` are all characters that are sure to break no rule.
    /// There is no telling unless the rest is ASCII under `codec`.
    pub(super) fn ordinary<'t>(
        &mut self,
        codec: &Codec,
        (text, spots): (&'t [u8], Spots<'t>),
    ) -> Option<impl Fn(Range<usize>) -> bool + use<'t>> {
        if !matches!(&self.known, Some((known, _)) if same_codec(known, codec)) {
            let classes = std::array::from_fn(|byte| self.class(codec, byte as u8));
            self.known = Some((*codec, classes));
        }
        let (_, classes) = self.known.filter(|_| plain_up_to(codec, b"a") == 1)?;
        Some(move |Range { mut start, end }| {
            let class = |at: usize| text[..end].get(at).map(|&byte| classes[usize::from(byte)]);
            loop {
                start = spots.first_in(start..end);
                start += match (class(start), class(start + 1)) {
                    (None, _) => return true,
                    (Some(Class::Letter), _) => 1,
                    (Some(Class::Mark), Some(Class::Letter)) => 2,
                    _ => return false,
                };
            }
        })
    }

    /// What a byte is in the tables that a text starts with.
    fn class(&self, codec: &Codec, byte: u8) -> Class {
        match scanner(codec).push(byte).token {
            Token::Spacing(_, ch) if byte.is_ascii() || !ch.is_ascii() => Class::Letter,
            Token::Mark(place, _) if !self.is_half(place) => Class::Mark,
            _ => Class::Other,
        }
    }

    /// Reads `bytes`, which start `at` a place and end a text if they are the `last`.
    pub(super) fn push(
        &mut self,
        codec: Codec,
        bytes: &[u8],
        at: At,
        last: bool,
    ) -> impl Iterator<Item = Finding> {
        let mut scanner = self.scanner.take().unwrap_or_else(|| scanner(&codec));
        self.at = at;
        let (mut rest, keeps_ascii) = (bytes, plain_up_to(&codec, b"a") == 1);
        while let [byte, ref after @ ..] = *rest {
            rest = after;
            if (0x1D..=0x1F).contains(&byte) && !scanner.left_is_initial() {
                self.report(
                    Lint::Unrestored,
                    self.at,
                    "the left half is not restored before this delimiter",
                );
            }
            let mut step = scanner.push(byte);
            if !step.consumed {
                self.token(step.token, scanner.bytes(), 0);
                step = scanner.push(byte);
            }
            self.token(step.token, scanner.bytes(), 1);
            self.at.offset += 1;
            self.at.line += u64::from(byte == b'\n');
            if keeps_ascii && step.token != Token::Pending && scanner.left_is_initial() {
                rest = self.pass_plain(rest);
            }
        }
        if last {
            if let Some(kind) = scanner.finish() {
                self.token(Token::Fault(kind), scanner.bytes(), 0);
            }
            self.break_off();
            self.previous = None;
            self.word = Word::default();
        } else {
            self.scanner = Some(scanner);
        }
        self.findings.drain(..)
    }

    /// Passes over the ASCII at the start of `bytes` that no rule can concern, and gives the rest.
    fn pass_plain<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        if !self.marks.is_empty() || !self.halves.0.is_empty() || self.previous == Some(BACKSPACE) {
            return bytes;
        }
        let is_plain = |byte: &&u8| {
            byte.is_ascii_alphanumeric()
                || ((b' '..=b'~').contains(byte) && !self.notable.contains(byte))
        };
        let (plain, rest) = bytes.split_at(bytes.iter().take_while(is_plain).count());
        plain.iter().for_each(|&byte| self.word.push(byte.into()));
        self.previous = plain.last().map(|&byte| byte.into()).or(self.previous);
        self.at.offset += plain.len() as u64;
        rest
    }

    fn report(&mut self, lint: Lint, at: At, message: impl Display) {
        if let Some((_, rule, _)) = self.rules.iter().find(|(other, ..)| *other == lint) {
            self.findings.push(Finding {
                at,
                rule: rule.clone(),
                is_fault: matches!(lint, Lint::Unassigned | Lint::Escape | Lint::MissingBase),
                message: message.to_string(),
            });
        }
    }

    fn lists(&self, lint: Lint, ch: char) -> bool {
        self.rules
            .iter()
            .any(|(other, _, listed)| *other == lint && listed.contains(&ch.into()))
    }

    /// `current` is 1 if the token ends with the byte at `self.at`, and 0 if it ends before it.
    fn token(&mut self, token: Token, bytes: &[u8], current: u64) {
        let at = At {
            offset: (self.at.offset + current).saturating_sub(bytes.len() as u64),
            ..self.at
        };
        let hex = || {
            let spelled = bytes.iter().map(|byte| format!("0x{byte:02X}"));
            Vec::from_iter(spelled).join(" ")
        };
        let ch = match token {
            Token::Pending | Token::Switch | Token::Unmapped { mark: true, .. } => return,
            Token::Mark(place, ch) => return self.mark(Mark { at, place, ch }),
            Token::Fault(ErrorKind::UnknownEscape) => {
                return self.report(
                    Lint::Escape,
                    at,
                    format_args!("{} is not an escape sequence of this set", hex()),
                );
            }
            Token::Fault(ErrorKind::Incomplete) => {
                return self.report(Lint::Escape, at, format_args!("{} is cut short", hex()));
            }
            Token::Fault(_) => {
                self.report(
                    Lint::Unassigned,
                    at,
                    format_args!("{} is not a character", hex()),
                );
                char::REPLACEMENT_CHARACTER
            }
            Token::Unmapped { .. } => char::REPLACEMENT_CHARACTER,
            Token::Space => ' ',
            Token::Spacing(_, ch) | Token::Control(ch) => ch,
        };
        if let Token::Control(_) = token {
            self.break_off();
        } else if !self.marks.is_empty() || !self.halves.0.is_empty() {
            self.base(ch);
        }
        let struck = match (self.previous, ch) {
            (struck, BACKSPACE) => struck,
            (Some(BACKSPACE), struck) => Some(struck),
            _ => None,
        };
        if ch == BACKSPACE {
            self.report(
                Lint::Backspace,
                at,
                "a backspace puts one character on another",
            );
        }
        if let Some(struck) = struck.filter(|&struck| self.lists(Lint::Overstrike, struck)) {
            self.report(
                Lint::Overstrike,
                at,
                format_args!("the ASCII character {struck} is used as a mark"),
            );
        }
        self.word.push(ch);
        if ch.is_ascii_punctuation() && !self.word.is_address && self.lists(Lint::Replaced, ch) {
            self.report(
                Lint::Replaced,
                at,
                format_args!("the set has a mark in place of the ASCII character {ch}"),
            );
        }
        self.previous = Some(ch);
    }

    fn mark(&mut self, mark: Mark) {
        if self.marks.len() == MAX_MARKS {
            let at = self.marks[0].at;
            self.marks.clear();
            self.report(
                Lint::MissingBase,
                at,
                format_args!("no base follows within the limit of {MAX_MARKS} marks"),
            );
        }
        self.marks.push(mark);
    }

    fn doubles(&self, place: Place, side: usize) -> impl Iterator<Item = &'a LintDouble> {
        let doubles = self.doubles.iter().copied();
        doubles
            .filter(move |double| (double.table, double.codes[side]) == (place.table, place.code))
    }

    fn is_half(&self, place: Place) -> bool {
        (0..2).any(|side| self.doubles(place, side).next().is_some())
    }

    fn base(&mut self, base: char) {
        if self.halves.0.is_empty() && !self.marks.iter().any(|mark| self.is_half(mark.place)) {
            return self.marks.clear();
        }
        let marks = std::mem::take(&mut self.marks);
        let (mut waiting, first) = std::mem::take(&mut self.halves);
        let others = marks.iter().rev().filter(|mark| !self.is_half(mark.place));
        let marked = [base].into_iter().chain(others.map(|mark| mark.ch));
        let letter = [base.to_string(), marked.nfc().collect()];
        for mark in marks {
            if self.doubles(mark.place, 0).next().is_some() {
                self.halves.0.push(mark);
                continue;
            }
            let Some(double) = self.doubles(mark.place, 1).next() else {
                continue;
            };
            let starts_it = |left: &Mark| self.doubles(left.place, 0).any(|other| other == double);
            let Some(index) = waiting.iter().position(starts_it) else {
                self.report(
                    Lint::Unpaired,
                    mark.at,
                    format_args!("the second half of a {} has no first half", double.name),
                );
                continue;
            };
            let at = waiting.remove(index).at;
            let fits = |expected: &Vec<String>, letter: &[String; 2]| {
                expected.is_empty() || letter.iter().any(|form| expected.contains(form))
            };
            if !fits(&double.bases[0], &first) || !fits(&double.bases[1], &letter) {
                self.report(
                    Lint::DoubleBases,
                    at,
                    format_args!(
                        "a {} is not expected on \"{}{}\"",
                        double.name, first[1], letter[1]
                    ),
                );
            }
        }
        self.halves.1 = letter;
        self.unpaired(waiting);
    }

    fn unpaired(&mut self, halves: Vec<Mark>) {
        for half in halves {
            self.report(
                Lint::Unpaired,
                half.at,
                "the first half of a double mark has no second half",
            );
        }
    }

    /// A control or the end of the text, which no mark reaches across.
    fn break_off(&mut self) {
        let halves = std::mem::take(&mut self.halves.0);
        self.unpaired(halves);
        if let Some(at) = self.marks.first().map(|mark| mark.at) {
            self.marks.clear();
            self.report(Lint::MissingBase, at, "a mark has no letter after it");
        }
    }
}

/// The word that is being read. An address on the web has to be written with ASCII's own signs.
#[derive(Default)]
struct Word {
    /// Its last four characters in lower case, a byte each.
    end: u32,
    is_address: bool,
}

impl Word {
    fn push(&mut self, ch: char) {
        self.end = self.end << 8 | u32::from(u8::try_from(ch).unwrap_or(0).to_ascii_lowercase());
        let starts = matches!(&self.end.to_be_bytes(), [_, b':', b'/', b'/'] | b"www.");
        self.is_address = ch > ' ' && (self.is_address || starts);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::spots::scan;

    #[test]
    fn letters_and_single_marks_are_passed_over_and_nothing_else() {
        let (registry, codec) = (Registry::builtin(), bibcodec::ANSEL.codec());
        let mut linter = Linter::new(&registry, codec.charset()).unwrap();
        for (text, is_ordinary) in [
            (&b"\xA1\xE2od\xE2z \xE2\xB2"[..], true),
            (b"\xEBt\xECs", false),
            (b"\xE2e\xE2", false),
            (b"\xA1\xAF", false),
            (b"a\x1Bb", false),
        ] {
            let mut bits = Vec::new();
            let (kinds, bits) = (scan(text, &mut bits), &bits);
            let ordinary = linter.ordinary(&codec, (text, Spots { kinds, bits }));
            assert_eq!(ordinary.unwrap()(0..text.len()), is_ordinary, "{text:X?}");
        }
        let lengths = [&b"words"[..], b"a b~^", b"ab\x08"].map(|it| linter.before_notable(it));
        assert_eq!(lengths, [5, 3, 2]);
        assert_eq!(linter.pass_plain(b"two words, then ^ x"), b"^ x");
    }
}
