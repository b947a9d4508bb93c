//! Weighs readings of the same bytes by how much they look like words.

use bibcodec::Codec;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::encoding::{Encoding, Reading};

/// How much of a long record is weighed.
const SAMPLE: usize = 64 * 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Small,
    Capital,
    /// A letter with no case, or a digit outside ASCII.
    Caseless,
    Mark,
    Symbol,
    /// Space, punctuation and digits, which may stand anywhere.
    Free,
}

fn class(ch: char) -> Class {
    match ch {
        _ if is_combining_mark(ch) => Class::Mark,
        'ª' | 'º' | '¹' | '²' | '³' | '¼'..='¾' => Class::Symbol,
        _ if ch.is_lowercase() => Class::Small,
        _ if ch.is_uppercase() => Class::Capital,
        _ if ch.is_alphabetic() => Class::Caseless,
        ..'\u{80}' | '\u{98}' | '\u{9C}' | '\u{A0}' | '«' | '»' | '·' | '\u{600}'..'\u{700}' => {
            Class::Free
        }
        '\u{200C}'..='\u{201E}'
        | '…'
        | '\u{2070}'..'\u{20A0}'
        | '\u{3000}'..='\u{30FF}'
        | '\u{FF00}'..'\u{FFF0}' => Class::Free,
        _ => Class::Symbol,
    }
}

fn is_letter(ch: char) -> bool {
    matches!(class(ch), Class::Small | Class::Capital | Class::Caseless)
}

/// The common accents. In NFC, one that stands apart is on a letter that does not take it.
fn is_common_accent(ch: char) -> bool {
    matches!(ch, '\u{300}'..='\u{30C}' | '\u{327}')
}

/// Whether `ch` is out of place between its neighbours.
fn is_odd([earlier, before, ch, after]: [char; 4]) -> bool {
    let is_latin =
        |ch: char| is_letter(ch) && (ch < '\u{370}' || ('\u{1E00}'..'\u{1F00}').contains(&ch));
    let is_accented = |ch: char| is_latin(ch) && !ch.is_ascii();
    let is_alphabet = |ch: char| is_letter(ch) && ('\u{370}'..'\u{1000}').contains(&ch);
    match class(ch) {
        // A word that starts with a small accented letter and a capital is a mark and its base.
        _ if ch.is_ascii() => {
            ch.is_ascii_uppercase()
                && is_accented(before)
                && class(before) == Class::Small
                && !is_letter(earlier)
        }
        Class::Free => false,
        Class::Mark => {
            (is_common_accent(ch) && before.is_ascii())
                || !(is_letter(before) || class(before) == Class::Mark)
        }
        Class::Symbol => {
            let opens_word = (after.is_ascii() && !is_letter(before))
                || (class(after) == Class::Capital && !is_letter(before));
            let closes_word = !is_letter(after)
                && class(after) != Class::Symbol
                && (before.is_ascii() || class(before) == Class::Small);
            ch.is_control() || ch >= '\u{E000}' || !(opens_word || closes_word)
        }
        Class::Capital if class(before) == Class::Small => true,
        Class::Capital if class(before) == Class::Symbol && class(after) != Class::Small => true,
        _ if is_alphabet(ch) => is_latin(before) || is_latin(after),
        _ => [earlier, before, ch, after].into_iter().all(is_accented),
    }
}

/// How many characters of `text` are out of place.
pub(crate) fn oddities(text: &str) -> usize {
    let mut window = [' '; 4];
    let mut is_code = false;
    let slide = |ch: char| {
        // A subfield's code is no part of the word after it.
        let shown = if std::mem::replace(&mut is_code, ch == '\u{1F}') {
            ' '
        } else {
            ch
        };
        window = [window[1], window[2], window[3], shown];
        !(window[1].is_ascii() && window[2].is_ascii()) && is_odd(window)
    };
    text.nfc()
        .chain([' '])
        .map(slide)
        .filter(|&odd| odd)
        .count()
}

/// One way to read some bytes, and what speaks against it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    /// The encoding.
    pub encoding: Encoding,
    /// How many sequences mean nothing in it.
    pub faults: usize,
    /// How many of the other characters are out of place.
    pub oddities: usize,
    reading: Reading,
}

impl Candidate {
    pub(crate) fn new(reading: Reading, bytes: &[u8]) -> Self {
        // Long runs of ASCII say nothing, so the sample starts near the first byte that does.
        let first = bytes
            .iter()
            .position(|&byte| !byte.is_ascii() || byte == 0x1B)
            .unwrap_or(0);
        let mut sample = &bytes[first.saturating_sub(4)..];
        if sample.len() > SAMPLE {
            let end = sample[..SAMPLE].iter().rposition(|&byte| byte == b' ');
            sample = &sample[..end.map_or(SAMPLE, |at| at + 1)];
        }
        let text = reading.preview(sample);
        let faults = text.matches(char::REPLACEMENT_CHARACTER).count();
        Self {
            encoding: reading.encoding(),
            faults,
            reading,
            oddities: oddities(&text).saturating_sub(faults),
        }
    }

    /// Whether `bytes` are the same text in both.
    pub(crate) fn reads_like(&self, other: &Self, bytes: &[u8]) -> bool {
        self.reading.preview(bytes) == other.reading.preview(bytes)
    }

    /// Lower is likelier.
    pub(crate) fn score(&self) -> usize {
        2 * self.faults + self.oddities
    }
}

/// The usual encodings of library data, the likeliest for `bytes` first. In a tie, the ones that
/// random bytes rarely pass for come first.
pub(crate) fn rank(readings: &[Reading], bytes: &[u8]) -> Vec<Candidate> {
    let weigh = |reading: Reading| {
        let mut candidate = Candidate::new(reading, bytes);
        if !matches!(reading, Reading::Set(_)) {
            candidate.faults +=
                memchr::memchr_iter(0x1B, &bytes[..bytes.len().min(SAMPLE)]).count();
        }
        candidate
    };
    let mut candidates: Vec<_> = readings.iter().copied().map(weigh).collect();
    candidates.sort_by_key(Candidate::score);
    candidates
}

/// The `candidates` without those that read `bytes` as an earlier one does.
pub(crate) fn distinct(candidates: Vec<Candidate>, bytes: &[u8]) -> Vec<Candidate> {
    let bytes = &bytes[..bytes.len().min(SAMPLE)];
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        if !kept.iter().any(|other| other.reads_like(&candidate, bytes)) {
            kept.push(candidate);
        }
    }
    kept
}

/// Whether `bytes`, which may end in mid-character, are UTF-8 and read better so than in `codec`.
pub(crate) fn seems_utf8(codec: Codec, bytes: &[u8]) -> bool {
    let valid = match simdutf8::compat::from_utf8(bytes) {
        Ok(_) => bytes,
        Err(error) if error.error_len().is_none() => &bytes[..error.valid_up_to()],
        Err(_) => return false,
    };
    !valid.is_ascii()
        && Candidate::new(Reading::Utf8, valid).score()
            < Candidate::new(Reading::Set(codec), valid).score()
}

/// Whether `bytes` are Latin-1 that happens to decode in `codec`: more than half of their accented
/// letters come out wrong there, and none does in Latin-1.
pub(crate) fn seems_latin1(codec: Codec, bytes: &[u8]) -> bool {
    let bytes = &bytes[..bytes.len().min(SAMPLE / 8)];
    let high = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    high > 0
        && !bytes.contains(&0x1B)
        && Candidate::new(Reading::Web(encoding_rs::WINDOWS_1252), bytes).score() == 0
        && 2 * Candidate::new(Reading::Set(codec), bytes).score() > high
}

/// Whether decoded text has a common accent that composed with nothing, or a capital outside ASCII
/// straight after a small letter. It is a cheap first test for [`seems_latin1`].
pub(crate) fn is_suspect(text: &str) -> bool {
    let bytes = text.as_bytes();
    memchr::memchr3_iter(0xC3, 0xC5, 0xCC, bytes).any(|at| match bytes[at..] {
        [0xCC, 0x80..=0x8C, ..] => true,
        _ => {
            at > 0
                && bytes[at - 1].is_ascii_lowercase()
                && text[at..].starts_with(char::is_uppercase)
        }
    })
}
