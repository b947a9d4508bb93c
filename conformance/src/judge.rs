//! Runs one case, and decides whether an answer is right.

use std::io;

use bibcodec_codegen::internal::{ANY_PRIVATE_USE, Case, Direction, Set, is_private_use};
use bibcodec_runtime::{Codec, Double, MarkOrder, Normalize, Umlaut};
use unicode_normalization::UnicodeNormalization;

use crate::external::{Answer, External};

/// A converter under test. `codec` is the built-in one for the case's set and mapping.
pub trait Subject {
    /// Its answer, or `None` if it cannot be asked this.
    fn answer(&self, case: &Case, codec: Codec) -> io::Result<Option<Answer>>;
}

/// bibcodec's own codecs.
pub struct Builtin;

impl Subject for Builtin {
    fn answer(&self, case: &Case, codec: Codec) -> io::Result<Option<Answer>> {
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
        Ok(Some(output.map_or(Answer::Refused, Answer::Output)))
    }
}

/// Someone else's programs. They cannot be given bibcodec's options.
pub struct Programs {
    pub decoder: Option<External>,
    pub encoder: Option<External>,
}

impl Subject for Programs {
    fn answer(&self, case: &Case, _: Codec) -> io::Result<Option<Answer>> {
        let program = if case.direction == Direction::Decode {
            &self.decoder
        } else {
            &self.encoder
        };
        let (Some(program), true) = (program, case.options.is_empty()) else {
            return Ok(None);
        };
        program
            .run(&case.input)
            .map(Some)
            .map_err(|error| io::Error::other(format!("cannot run `{}`: {error}", program.command)))
    }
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
fn same_text(output: &[u8], expected: &[u8]) -> bool {
    let (Ok(output), Ok(expected)) = (str::from_utf8(output), str::from_utf8(expected)) else {
        return false;
    };
    let (output, expected): (Vec<_>, Vec<_>) = (output.nfd().collect(), expected.nfd().collect());
    output.len() == expected.len()
        && output.iter().zip(expected).all(|(&got, wanted)| {
            got == wanted || (wanted == ANY_PRIVATE_USE && is_private_use(got))
        })
}

/// `output` without a line end that the program added.
pub(crate) fn without_added_line_end(output: &[u8]) -> &[u8] {
    output
        .strip_suffix(b"\r\n")
        .or(output.strip_suffix(b"\n"))
        .unwrap_or(output)
}

/// Whether `answer` is one that the case permits.
pub fn is_right(case: &Case, answer: &Answer, set: &Set, codec: Codec) -> bool {
    let output = match answer {
        Answer::Output(output) => without_added_line_end(output),
        Answer::Refused => {
            return case.expected.is_empty() || case.expected.iter().any(Vec::is_empty);
        }
        Answer::Crashed | Answer::Hung => return false,
    };
    let has = |sign: &str| {
        output
            .windows(sign.len())
            .any(|window| window == sign.as_bytes())
    };
    let reader = codec
        .mark_order(MarkOrder::Standard)
        .normalize(Normalize::Nfd)
        .double(Double::Halves);

    match case.direction {
        // A replacement that shows is a refusal too. What is dropped or passed on in silence is not.
        Direction::Decode if case.expected.is_empty() => has("\u{FFFD}") || has("<U+"),
        Direction::Encode if case.expected.is_empty() => has("?") || has("&#"),
        _ if output.is_empty() => false,
        Direction::Decode if case.options.contains("--normalize") => {
            case.expected.iter().any(|value| value == output)
        }
        Direction::Decode => case.expected.iter().any(|value| same_text(output, value)),
        // A set that switches tables has many ways to write a text.
        Direction::Encode => case.expected.iter().any(|value| {
            let reads_the_same = || {
                reader
                    .ncr(false)
                    .decode(output)
                    .is_ok_and(|text| Ok(text) == reader.ncr(false).decode(value))
            };
            value == output || (set.switches() && restores(output, codec) && reads_the_same())
        }),
    }
}

/// Whether the left half is the initial one at each delimiter.
fn restores(bytes: &[u8], codec: Codec) -> bool {
    let mut scanner = bibcodec_runtime::internal::scanner(&codec);
    bytes.iter().all(|&byte| {
        let is_fine = byte != 0x1F || scanner.left_is_initial();
        scanner.push(byte);
        is_fine
    })
}
