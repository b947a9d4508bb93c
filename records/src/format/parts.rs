//! Takes a field apart for the writers that name its indicators and subfields.

use super::parsed::indicator_count;
use crate::record::draft::{Action, Draft};
use crate::record::{Record, SUBFIELD};
use crate::report::problem::{Problem, ProblemKind};

/// A field as it is to be written.
pub(super) struct Final<'a> {
    pub(super) tag: [u8; 3],
    pub(super) bytes: &'a [u8],
    /// The bytes with whatever lies after them, so that a short run can be read in one piece.
    pub(super) onwards: &'a [u8],
    /// Where it was in the record's data.
    pub(super) offset: usize,
}

#[inline]
pub(super) fn fields<'a>(
    record: &'a Record<'a>,
    draft: &'a Draft,
) -> impl Iterator<Item = Final<'a>> {
    draft.fields(record).map(|(index, edit)| Final {
        tag: match edit.map(|edit| edit.action) {
            Some(Action::Insert { tag, .. }) => *tag.as_bytes().first_chunk().unwrap_or(b"   "),
            _ => record.fields[index].code,
        },
        bytes: edit.map_or_else(
            || record.bytes(&record.fields[index]),
            |edit| draft.bytes_of(edit),
        ),
        onwards: edit.map_or_else(
            || &record.data[record.fields[index].range().start..],
            |edit| draft.bytes_from(edit),
        ),
        offset: record
            .fields
            .get(index)
            .map_or(0, |field| field.range().start),
    })
}

impl<'a> Final<'a> {
    /// Its indicators, and its subfields with a delimiter before each. A control field has neither.
    #[inline(always)]
    pub(super) fn split(&self, leader: &[u8]) -> Result<Option<[&'a [u8]; 2]>, Problem> {
        match self.bytes {
            [b' '..0x80, b' '..0x80, SUBFIELD, ..] => Ok(Some(self.bytes.split_at(2).into())),
            _ => self.split_unusual(leader),
        }
    }

    fn split_unusual(&self, leader: &[u8]) -> Result<Option<[&'a [u8]; 2]>, Problem> {
        let bytes = self.bytes;
        let count = match memchr::memchr(SUBFIELD, bytes) {
            Some(count) => count,
            None if self.tag >= *b"010"
                && self.tag[0].is_ascii_digit()
                && bytes.len() == 2
                && bytes.is_ascii() =>
            {
                2
            }
            None => return Ok(None),
        };
        if (count > 2 && count > indicator_count(leader)) || !bytes[..count].is_ascii() {
            let cause =
                "the field has text before its first subfield, for which the output has no place";
            return Err(Problem::new(ProblemKind::Unencodable, self.offset, cause)
                .by_hand("put the text in a subfield, or write ISO 2709 or mnemonic text"));
        }
        Ok(Some(bytes.split_at(count).into()))
    }
}

/// The indicators, with a blank for each of the first two that the leader counts and the field lacks.
#[inline]
pub(super) fn padded<'a>(
    indicators: &'a [u8],
    leader: &[u8],
) -> impl Iterator<Item = (u8, u8)> + 'a {
    let count = indicators.len().max(indicator_count(leader).min(2));
    (0..count).map(|at| (b'1' + at as u8, *indicators.get(at).unwrap_or(&b' ')))
}

/// The code and the text of a subfield, which is UTF-8.
#[inline]
pub(super) fn code_and_text(subfield: &[u8]) -> (&[u8], &[u8]) {
    let len = subfield
        .first()
        .map_or(0, |byte| byte.leading_ones().max(1) as usize);
    subfield.split_at(len.min(subfield.len()))
}
