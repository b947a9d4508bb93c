//! Finds the words that say something about an encoding.

use std::hash::Hasher;
use std::ops::Range;

use crate::record::search::{Bytes, NOT_ASCII};
use crate::record::{ESC, SO, SUBFIELD};

/// How much of one word is weighed. Some scripts have no spaces.
const LONGEST: usize = 256;
/// Controls, the space and most punctuation, none of which is ever the second byte of a character.
pub(super) const BREAKS: Bytes<4> = Bytes(0, b'/', *b":;=?");

/// A run of bytes between breaks. It has the break after it if a mark may stand on that.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) range: Range<usize>,
    pub(crate) hash: u64,
}

#[inline]
pub(crate) fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(bytes);
    hasher.finish()
}

/// Adds the words of `text` that have a byte outside ASCII, or one of `others`.
#[inline]
pub(crate) fn find(text: &[u8], others: &[u8], words: &mut Vec<Word>) {
    let mut from = 0;
    loop {
        let mut at = from + NOT_ASCII.first_far(&text[from..]);
        if !others.is_empty() {
            at = text[from..at]
                .iter()
                .position(|byte| others.contains(byte))
                .map_or(at, |len| from + len);
        }
        if at == text.len() {
            return;
        }
        let (word, end) = around(text, from, at);
        words.extend(word);
        from = end;
    }
}

/// The word that has the byte at `at` and starts at `from` or later, if it says anything, and where it ends.
#[inline]
pub(crate) fn around(text: &[u8], from: usize, at: usize) -> (Option<Word>, usize) {
    let from = from.max(at.saturating_sub(LONGEST));
    let mut start = from + BREAKS.after_last(&text[from..at]);
    // A subfield's code, or the end of an escape sequence, is no part of the word after it.
    start += usize::from(start > 0 && matches!(text[start - 1], SUBFIELD | ESC));
    let mut end = at + BREAKS.first(&text[at..]);
    end += usize::from(text.get(end) >= Some(&b' ') && !text[end - 1].is_ascii());
    if start > at {
        return (None, start);
    } else if is_specimen(text, at) {
        return (None, end);
    }
    let start = start.max(at.saturating_sub(LONGEST / 8));
    // A byte that is repeated over and over is a rule or a filler, and no more evidence than two are.
    let run = text[at..end]
        .windows(6)
        .take(LONGEST)
        .position(|run| !run[0].is_ascii() && run[1..] == run[..5]);
    let range = match run {
        Some(len) => start..at + len + 2,
        None if end - start > LONGEST => start..cut(text, start + LONGEST),
        None => start..end,
    };
    let hash = hash(&text[range.clone()]);
    (Some(Word { range, hash }), end)
}

/// Whether the byte at `at` is only shown: by itself in brackets, or on one letter of the alphabet after another.
fn is_specimen(text: &[u8], at: usize) -> bool {
    let is_on_letters = |pairs: &[u8]| {
        (0..6).all(|n| {
            pairs[2 * n..][..2] == [pairs[0], pairs[1].wrapping_add(n as u8)]
                && pairs[1].is_ascii_alphabetic()
        })
    };
    (text[..at].ends_with(b"(") && text.get(at + 1) == Some(&b')'))
        || text.get(at..at + 12).is_some_and(is_on_letters)
}

/// A place at or just before `at` that is not inside a character of UTF-8.
fn cut(text: &[u8], at: usize) -> usize {
    (at - 3..=at)
        .rev()
        .find(|&at| text[at] & 0xC0 != 0x80)
        .unwrap_or(at)
}

/// Whether `text` switches tables, so that its words cannot be read one by one. The two escape
/// sequences that are non-sort marks switch nothing.
#[inline]
pub(crate) fn switches(text: &[u8]) -> bool {
    memchr::memchr2_iter(ESC, SO, text).any(|at| !matches!(text[at..], [ESC, b'H' | b'I', ..]))
}

#[cfg(test)]
mod tests {
    fn words(text: &[u8], others: &[u8]) -> Vec<Vec<u8>> {
        let mut found = Vec::new();
        super::find(text, others, &mut found);
        found
            .into_iter()
            .map(|it| text[it.range].to_vec())
            .collect()
    }

    #[test]
    fn a_word_lies_between_breaks_and_has_one_that_a_mark_may_stand_on() {
        let rows: [(&[u8], &[&[u8]]); 7] = [
            (
                b"un caf\xE2e, \xE2et\xE2e=x",
                &[b"caf\xE2e", b"\xE2et\xE2e"],
            ),
            (b"10\x1Fa\xA1a\x1F\xE2b\x1BH\xA2", &[b"\xA1a", b"\xA2"]),
            (b"a\xE2 b\xE2\x1E", &[b"a\xE2 ", b"b\xE2"]),
            (b"x\xC4\xC4\xC4\xC4\xC4\xC4y", &[b"x\xC4\xC4"]),
            (b"x\xC4\xC4\xC4\xC4\xC4y", &[b"x\xC4\xC4\xC4\xC4\xC4y"]),
            (b"(\xA1) \xE2a\xE2b\xE2c\xE2d\xE2e\xE2f", &[]),
            (
                b"(\xA1a) \xE2a\xE2b\xE2c\xE2d\xE2e\xE2x",
                &[b"\xA1a", b"\xE2a\xE2b\xE2c\xE2d\xE2e\xE2x"],
            ),
        ];
        for (text, found) in rows {
            assert_eq!(words(text, b""), found, "{}", text.escape_ascii());
        }
        assert_eq!(words(b"a Br}cke \xA1", b"}"), [&b"Br}cke"[..], b"\xA1"]);
    }

    #[test]
    fn of_a_long_word_the_part_around_its_first_accent_is_taken_in_whole_characters() {
        let text = format!("{}{}", "a".repeat(100), "一".repeat(100));
        let part = format!("{}{}", "a".repeat(32), "一".repeat(74));
        assert_eq!(words(text.as_bytes(), b""), [part.as_bytes()]);
    }
}
