//! Runs one case, and decides whether an answer is right.

use std::io;

use bibcodec_codegen::internal::{ANY_PRIVATE_USE, Case, Direction, Set, is_private_use};
use bibcodec_runtime::{Codec, Double, MarkOrder, Normalize, OnError, Umlaut};
use unicode_normalization::UnicodeNormalization;

use crate::external::Answer;

/// The answer of bibcodec's own `codec`.
pub fn own_answer(case: &Case, codec: Codec) -> io::Result<Answer> {
    let unknown = || {
        io::Error::other(format!(
            "a case has the unknown options \"{}\"",
            case.options
        ))
    };
    let codec = with_options(codec, &case.options).ok_or_else(unknown)?;
    let output = match case.direction {
        Direction::Decode => codec
            .decode(&case.input)
            .map(|text| text.as_bytes().to_vec()),
        Direction::Encode => codec
            .encode(&String::from_utf8_lossy(&case.input))
            .map(|bytes| bytes.to_vec()),
    };
    Ok(output.map_or(Answer::Refused, Answer::Output))
}

fn with_options(mut codec: Codec, options: &str) -> Option<Codec> {
    let mut words = options.split_whitespace();
    while let Some(flag) = words.next() {
        codec = match (
            flag,
            if flag == "--seven-bit" {
                ""
            } else {
                words.next()?
            },
        ) {
            ("--seven-bit", _) => codec.seven_bit(true).ok()?,
            ("--double", "halves") => codec.double(Double::Halves),
            ("--double", "contextual") => codec.double(Double::Contextual),
            ("--double", "whole") => codec.double(Double::Whole),
            ("--normalize", "nfd") => codec.normalize(Normalize::Nfd),
            ("--normalize", "none") => codec.normalize(Normalize::None),
            ("--lang", code) => codec.language(code).ok()?,
            ("--umlaut", "cgj") => codec.umlaut(Umlaut::Cgj).ok()?,
            ("--umlaut", ch) => codec
                .umlaut(Umlaut::PrivateUse(char::from_u32(
                    u32::from_str_radix(ch.get(2..)?, 16).ok()?,
                )?))
                .ok()?,
            _ => return None,
        };
    }
    Some(codec)
}

/// Whether two texts are canonically equivalent, with any Private Use character for the wildcard.
pub(crate) fn same_text(output: &[u8], expected: &[u8]) -> bool {
    let (Ok(output), Ok(expected)) = (str::from_utf8(output), str::from_utf8(expected)) else {
        return false;
    };
    let (output, expected): (Vec<_>, Vec<_>) = (output.nfd().collect(), expected.nfd().collect());
    output.len() == expected.len()
        && output.iter().zip(expected).all(|(&got, wanted)| {
            got == wanted || (wanted == ANY_PRIVATE_USE && is_private_use(got))
        })
}

/// Whether `answer` is an error, or a replacement that shows. What is dropped or passed on in
/// silence is no refusal.
pub(crate) fn is_refusal(direction: Direction, answer: &Answer) -> bool {
    let signs = match direction {
        Direction::Decode => ["\u{FFFD}", "<U+"],
        Direction::Encode => ["?", "&#"],
    };
    match answer {
        Answer::Output(output) => signs
            .iter()
            .any(|sign| memchr::memmem::find(output, sign.as_bytes()).is_some()),
        other => *other == Answer::Refused,
    }
}

/// A set, and its codec under the mapping that answers are held to.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    pub set: &'a Set,
    pub codec: Codec,
}

impl Judge<'_> {
    /// Whether `answer` is one that the case permits. A long case must be written out first.
    pub fn is_right(&self, case: &Case, answer: &Answer) -> bool {
        let mut expected = case.expected.iter();
        match answer {
            _ if case.expected.is_empty() => is_refusal(case.direction, answer),
            Answer::Refused => expected.any(Vec::is_empty),
            Answer::Output(output) if !output.is_empty() => match case.direction {
                _ if case.expected.contains(output) => true,
                Direction::Decode => {
                    !case.options.contains("--normalize")
                        && expected.any(|value| same_text(output, value))
                }
                // A set that switches tables has many ways to write a text.
                Direction::Encode => {
                    self.set.switches()
                        && self.restores(output)
                        && expected.any(|value| self.read_the_same(output, value))
                }
            },
            _ => false,
        }
    }

    /// Whether both are the same characters, with their marks in the same order.
    pub(crate) fn read_the_same(&self, one: &[u8], other: &[u8]) -> bool {
        let reader = self
            .codec
            .mark_order(MarkOrder::Standard)
            .normalize(Normalize::Nfd)
            .double(Double::Halves)
            .ncr(false);
        reader
            .decode(one)
            .is_ok_and(|text| Ok(text) == reader.decode(other))
    }

    /// Whether the left half is the initial one at each delimiter.
    fn restores(&self, bytes: &[u8]) -> bool {
        let mut scanner = bibcodec_runtime::internal::scanner(&self.codec);
        bytes.iter().all(|&byte| {
            let is_fine = byte != 0x1F || scanner.left_is_initial();
            scanner.push(byte);
            is_fine
        })
    }

    /// Whether `bytes` leave no shift or escape sequence in force, as far as text can show it.
    pub(crate) fn ends_as_it_began(&self, bytes: &[u8]) -> bool {
        const NEXT: &[u8] = b" Qz\xA3\xB1";
        if !bytes.iter().any(u8::is_ascii_control) {
            return true;
        }
        let read = |bytes: &[u8]| {
            self.codec
                .on_error(OnError::Replace)
                .decode(bytes)
                .unwrap_or_default()
                .into_owned()
        };
        bytes.iter().filter(|&&byte| byte == 0x1B).count() != 1
            && read(&[bytes, NEXT].concat()).ends_with(&read(NEXT))
    }
}
