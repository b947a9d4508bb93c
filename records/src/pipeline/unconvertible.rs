//! Makes a problem, with its remedies, of text that cannot be converted.

use bibcodec::ErrorKind;

use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::charset::unicode::surrogate_pair;
use crate::decide::ranking::{Ranked, rank};
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

/// Why some text could not be converted, and its offset.
pub(crate) type Placed = (usize, Unconvertible);

/// Why text could not be converted.
pub(crate) enum Unconvertible {
    Decode(bibcodec::Error),
    Encode(bibcodec::Error),
    /// The bytes are not UTF-8, or not in the web encoding that they were read as.
    Malformed,
    /// A byte that is not ASCII stands for an indicator or a subfield code.
    Structure,
    /// A byte that is not ASCII stands in a field of fixed length.
    Fixed,
}

impl Unconvertible {
    /// The problem of this fault at `offset` in `bytes`, which were read as `reading`. Their other
    /// readings are weighed for a hint, unless they are `ranked` already.
    pub(crate) fn problem(
        &self,
        offset: usize,
        bytes: &[u8],
        reading: Reading,
        (codecs, ranked): (&Codecs, Option<Vec<Ranked>>),
    ) -> Problem {
        let byte = bytes.get(offset).copied().unwrap_or_default();
        let undecodable = |cause| Problem::new(ProblemKind::Undecodable, offset, cause);
        let others = || {
            let ranked =
                ranked.unwrap_or_else(|| rank(codecs, around(offset, bytes), Some(reading)));
            let likely = ranked.into_iter().take(2).filter(Ranked::is_likely);
            let likely = likely.map(|other| other.reading.encoding());
            likely
                .filter(|&other| other != reading.encoding())
                .map(Remedy::ReadAs)
        };
        let problem = match *self {
            Self::Decode(error) => {
                let problem = undecodable(format!("{error:#}"));
                match error.kind() {
                    ErrorKind::Unmapped => problem.with([Remedy::OtherMapping]),
                    ErrorKind::MissingBase => problem
                        .by_hand("a mark goes before its letter, so the text may be cut short here")
                        .with(others()),
                    _ => problem.with(others()),
                }
            }
            Self::Malformed
                if reading.is_utf8()
                    && surrogate_pair(&bytes[offset.min(bytes.len())..]).is_some() =>
            {
                undecodable(
                    "a character is written as two surrogates here, as in CESU-8".to_owned(),
                )
                .with([Remedy::Repair])
            }
            Self::Malformed => undecodable(format!(
                "0x{byte:02X} is not valid here in {}",
                reading.encoding()
            ))
            .with(others()),
            Self::Structure => Problem::new(
                ProblemKind::Damaged,
                offset,
                format!("0x{byte:02X} stands where a tag, an indicator or a subfield code should"),
            ),
            Self::Fixed => Problem::new(
                ProblemKind::Damaged,
                offset,
                format!(
                    "0x{byte:02X} is not ASCII, and converting it would move the other codes of this fixed field"
                ),
            ),
            Self::Encode(error) => {
                let has_fallback = error
                    .character()
                    .is_some_and(|ch| codecs.registry.facts().fallbacks.contains_key(&ch));
                let is_lacking = error.kind() == ErrorKind::Unencodable
                    && error.character().is_some_and(|ch| !ch.is_control());
                Problem::new(ProblemKind::Unencodable, offset, format!("{error:#}"))
                    .with(has_fallback.then_some(Remedy::Fallback))
                    .with(is_lacking.then_some(Remedy::References))
            }
        };
        let problem = if problem.remedies().is_empty() {
            problem.by_hand("correct the input")
        } else {
            problem
        };
        problem
            .with([Remedy::Replace])
            .near(bytes, reading.is_utf8())
    }
}

/// The text that a hint is taken from.
fn around(offset: usize, bytes: &[u8]) -> &[u8] {
    let around =
        &bytes[offset.saturating_sub(2048).min(bytes.len())..bytes.len().min(offset + 2048)];
    // A cut in mid-character would count against the encodings that have long ones.
    let start = match around.iter().position(u8::is_ascii) {
        Some(at) if offset > 2048 => at,
        _ => 0,
    };
    let end = match around.iter().rposition(|&byte| byte == b' ') {
        Some(at) if bytes.len() > offset + 2048 => at + 1,
        _ => around.len(),
    };
    around.get(start..end).unwrap_or(around)
}
