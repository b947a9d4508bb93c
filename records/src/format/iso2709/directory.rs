//! The entries of a directory.

use crate::format::digits::number;
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

pub(crate) const MAX_LENGTH: usize = 99_999;

/// The widths of a directory entry's parts, after its tag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EntryMap {
    pub(super) length: usize,
    pub(super) start: usize,
    pub(super) extra: usize,
}

impl EntryMap {
    pub(super) const USUAL: Self = Self {
        length: 4,
        start: 5,
        extra: 0,
    };

    pub(super) fn size(self) -> usize {
        3 + self.length + self.start + self.extra
    }

    /// The leader's map if it fits the directory. Many dialects put other things there.
    pub(super) fn of(leader: &[u8], directory: usize) -> Option<Self> {
        let digit = |at: usize| {
            char::from(leader[at])
                .to_digit(10)
                .map(|digit| digit as usize)
        };
        let declared = digit(20).zip(digit(21)).map(|(length, start)| Self {
            length,
            start,
            extra: digit(22).unwrap_or(0),
        });
        let maps = declared
            .filter(|map| map.length > 0 && map.start > 0)
            .into_iter()
            .chain([Self::USUAL]);
        maps.into_iter()
            .find(|map| directory.is_multiple_of(map.size()))
    }

    /// An entry's length and start.
    #[inline(always)]
    pub(super) fn read(self, entry: &[u8]) -> (Option<usize>, Option<usize>) {
        if let (Ok(entry), true) = (entry.try_into(), self == Self::USUAL) {
            return read_usual(entry);
        }
        let (length, rest) = entry[3..].split_at(self.length);
        (number(length), number(&rest[..self.start]))
    }
}

/// The usual entry's four digits and five, with all but the last read as one word.
#[inline(always)]
fn read_usual(
    &[_, _, _, a, b, c, d, e, f, g, h, last]: &[u8; 12],
) -> (Option<usize>, Option<usize>) {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes([a, b, c, d, e, f, g, h]) ^ (0x30 * EACH);
    // A byte above 9 has a high bit set now, or gets one from this addition.
    if (digits | digits.wrapping_add(6 * EACH)) & (0xF0 * EACH) != 0 || !last.is_ascii_digit() {
        return (number(&[a, b, c, d]), number(&[e, f, g, h, last]));
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = pairs * 100 + (pairs >> 16);
    (
        Some(usize::from(fours as u16)),
        Some(usize::from((fours >> 32) as u16) * 10 + usize::from(last - b'0')),
    )
}

pub(super) fn too_long(length: usize, verb: &str) -> Problem {
    let cause = format!("the record {verb} {length} bytes long, and ISO 2709 allows {MAX_LENGTH}");
    Problem::new(ProblemKind::TooLong, 0, cause)
        .with([Remedy::WriteXml])
        .by_hand("or split the record")
}
