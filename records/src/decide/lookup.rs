//! The look-up that settles most accents: in which languages is this character ordinary between its neighbours?

use rustc_hash::FxHashMap;

use super::candidates::Candidate;
use super::language::{ANY_LANGUAGE, Language, Languages};
use crate::charset::encoding::Reading;
use crate::record::SUBFIELD;

/// How many answers are kept. A catalogue asks a few thousand different questions.
const KEPT: usize = 14_000;
/// The most bytes of a character with its marks.
const LONGEST: usize = 7;

/// Odd numbers with evenly mixed bits, which make a key of three characters.
const MIXERS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93];

/// What the characters that have been looked up have in common.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    /// The languages in which they are all ordinary, and in which any is.
    pub(crate) all: Languages,
    pub(crate) any: Languages,
    /// How many of them are letters with marks before them, which few encodings read alike.
    pub(crate) marked: i32,
    /// Whether any is a letter that is common in its place.
    pub(crate) has_common: bool,
    /// It is the same for the same characters.
    pub(crate) hash: u64,
}

impl Default for Tally {
    fn default() -> Self {
        Self {
            all: Languages::MAX,
            any: 0,
            marked: 0,
            has_common: false,
            hash: 0,
        }
    }
}

/// The model as the bytes of one encoding see it. It is filled in as it is asked.
pub(crate) struct Lookup {
    reading: Reading,
    /// How many bytes the character has that starts with each byte, and 1 for each that is a mark.
    lengths: [u8; 256],
    marks: [u8; 256],
    /// Whether the encoding has marks. Any other makes something of the bytes of most encodings.
    pub(super) has_marks: bool,
    /// Each byte as a neighbour. All digits are alike, and so is all else of ASCII that is no letter.
    alike: [u8; 256],
    answers: FxHashMap<u64, Languages>,
}

impl Lookup {
    pub(crate) fn new(reading: Reading) -> Self {
        let length = |byte: u8| match reading {
            _ if byte.is_ascii() => 1,
            Reading::Utf8 => byte.leading_ones().min(4) as u8,
            _ => {
                1 + u8::from(
                    reading
                        .preview(&[byte])
                        .contains(char::REPLACEMENT_CHARACTER),
                )
            }
        };
        let lengths = std::array::from_fn(|byte| length(byte as u8));
        let marks = lengths.map(|len| u8::from(len > 1 && reading.codec().is_some()));
        Self {
            reading,
            lengths,
            marks,
            has_marks: marks.contains(&1),
            alike: std::array::from_fn(|byte| match byte as u8 {
                b'0'..=b'9' => b'0',
                byte if byte.is_ascii() && !byte.is_ascii_alphabetic() => b' ',
                byte => byte,
            }),
            answers: FxHashMap::default(),
        }
    }

    /// The bytes of the character at `at` with its marks, the first one lowest, and how many they are.
    #[inline(always)]
    fn character(&self, text: &[u8], at: usize) -> (u64, usize) {
        let rest = text.get(at..).unwrap_or_default();
        let bytes: [u8; 8] = match rest.first_chunk() {
            Some(bytes) => *bytes,
            None => std::array::from_fn(|at| *rest.get(at).unwrap_or(&b' ')),
        };
        let [first, second] = [bytes[0], bytes[1]].map(usize::from);
        let mut len = usize::from(self.lengths[first] + (self.marks[first] & self.marks[second]));
        while self.reading.is_utf8() && len + 2 <= LONGEST && bytes[len] & !1 == 0xCC {
            len += 2;
        }
        let own = u64::from_le_bytes(bytes) & !(u64::MAX << (8 * (len % 8)));
        (own & !0xFF | u64::from(self.alike[first]), len)
    }

    /// Looks up the characters from `at` on for as long as they are outside ASCII, and gives where they
    /// end. The error is the place of one that is ordinary in none of the `languages`.
    #[inline]
    pub(crate) fn run(
        &mut self,
        language: &Language<'_>,
        (text, mut at): (&[u8], usize),
        languages: Languages,
        tally: &mut Tally,
    ) -> Result<usize, usize> {
        let first = at;
        if self.reading.is_utf8() && text[at] & !1 == 0xCC {
            at = at.saturating_sub(1);
        }
        let mut before: u64 = match text[..at] {
            [] | [.., SUBFIELD, _] => b' ',
            [.., byte] => self.alike[usize::from(byte)],
        }
        .into();
        let (mut own, mut len) = self.character(text, at);
        loop {
            let (after, next_len) = self.character(text, at + len);
            let wide =
                u128::from(own ^ MIXERS[0]) * u128::from(after ^ (!before).wrapping_mul(MIXERS[1]));
            let key = wide as u64 ^ (wide >> 64) as u64;
            let answer = match self.answers.get(&key) {
                Some(&answer) => answer,
                None => self.answer(language, [before, own, after], key),
            };
            let found = languages & answer;
            if found == 0 {
                return Err(at.max(first));
            }
            tally.all &= found;
            tally.any |= found;
            tally.marked += i32::from(self.marks[own as u8 as usize]);
            tally.has_common |= (answer & ANY_LANGUAGE != 0) & (answer != Languages::MAX);
            tally.hash = tally.hash.wrapping_add(key);
            at += len;
            if after < 0x80 {
                return Ok(at.min(text.len()));
            }
            (before, own, len) = (own, after, next_len);
        }
    }

    #[cold]
    fn answer(&mut self, language: &Language<'_>, characters: [u64; 3], key: u64) -> Languages {
        let (mut text, mut bytes, mut ends) =
            (String::with_capacity(32), Vec::with_capacity(32), [0; 3]);
        for (character, end) in characters.into_iter().zip(&mut ends) {
            let len = (character | 1).ilog2() as usize / 8 + 1;
            let own = &character.to_le_bytes()[..len];
            match own {
                // Only a mark follows a space within a word.
                b" " => {}
                &[byte @ ..0x80] => text.push(byte.into()),
                _ => text += &self.reading.preview_composed(own),
            }
            bytes.extend_from_slice(own);
            *end = text.len();
        }
        // Only the formula can tell whether bytes that are valid both ways are UTF-8.
        let may_be_utf8 =
            !self.reading.is_utf8() && bytes.utf8_chunks().any(|it| !it.valid().is_ascii());
        let found = if may_be_utf8 {
            0
        } else {
            language.ordinary(&text, ends[0]..ends[1])
        };
        if self.answers.len() == KEPT {
            self.answers.clear();
        }
        *self.answers.entry(key).or_insert(found)
    }
}

/// The look-ups of the candidates that have needed one.
#[derive(Default)]
pub(crate) struct Lookups(Vec<(u64, Lookup)>);

impl Lookups {
    pub(crate) fn of(&mut self, candidate: &Candidate) -> &mut Lookup {
        let known = self.0.iter().position(|it| it.0 == candidate.id);
        // Hostile input could settle on each candidate in turn.
        if known.is_none() {
            self.0.truncate(3);
            self.0
                .insert(0, (candidate.id, Lookup::new(candidate.plain)));
        }
        &mut self.0[known.unwrap_or(0)].1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::charset::registry::Registry;

    fn is_ordinary(reading: Reading, text: &[u8]) -> bool {
        let (registry, mut lookup, mut at) = (Registry::builtin(), Lookup::new(reading), 0);
        while let Some(len) = text[at..].iter().position(|byte| !byte.is_ascii()) {
            let (language, tally) = (Language::of(&registry), &mut Tally::default());
            match lookup.run(&language, (text, at + len), Languages::MAX, tally) {
                Ok(end) => at = end,
                Err(_) => return false,
            }
        }
        true
    }

    #[test]
    fn a_word_is_ordinary_in_its_own_encoding_and_not_in_the_other() {
        let marc8 = Reading::Set(bibcodec::MARC8.codec());
        let latin = Reading::Web(encoding_rs::WINDOWS_1252);
        for (own, other, text) in [
            (marc8, latin, &b"75\xC030 W\xB1adys\xB1aw"[..]),
            (marc8, latin, b"\x1Fa\xE2Etudes Vi\xE3\xF2et"),
            (latin, marc8, b"pr\xE9face f\xFCr"),
            (
                Reading::Utf8,
                latin,
                "pre\u{301}face für история".as_bytes(),
            ),
        ] {
            assert!(is_ordinary(own, text), "{}", own.preview(text));
            assert!(!is_ordinary(other, text), "{}", other.preview(text));
        }
    }

    #[test]
    fn damage_and_garbling_are_not_ordinary() {
        assert!(!is_ordinary(
            Reading::Set(bibcodec::MARC8.codec()),
            b"Caf\xE2\x1E"
        ));
        for text in ["CafÃ©", "prf̌ace", "caf\u{FFFD}", "sociÉté", "\u{301}a"] {
            assert!(!is_ordinary(Reading::Utf8, text.as_bytes()), "{text}");
        }
    }
}
