//! Takes a field apart for the writers that name its indicators and subfields.

use super::iso2709::MAX_LENGTH;
use crate::record::draft::{Action, Draft};
use crate::record::{FIELD_END, Field, LEADER, Record, SUBFIELD, code_len, indicator_count};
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
    draft.fields(record).map(
        #[inline(always)]
        |(index, edit)| {
            let old = record.fields.get(index);
            let range = old.map_or(0..0, Field::range);
            let tag = match edit.map(|edit| edit.action) {
                Some(Action::Insert { tag, .. }) => tag.as_bytes().first_chunk(),
                _ => old.map(|old| &old.code),
            };
            let (onwards, len) = match edit {
                Some(edit) => (draft.bytes_from(edit), draft.bytes_of(edit).len()),
                None => (&record.data[range.start..], range.len()),
            };
            Final {
                tag: *tag.unwrap_or(b"   "),
                bytes: &onwards[..len],
                onwards,
                offset: range.start,
            }
        },
    )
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
                && indicator_count(leader) == 2
                && bytes.is_ascii() =>
            {
                2
            }
            None => return Ok(None),
        };
        if (count > 2 && count > indicator_count(leader)) || !bytes[..count].is_ascii() {
            let cause = format!(
                "the field has \"{}\" before its first subfield, for which XML and JSON have no place",
                super::builder::quoted(&bytes[..count])
            );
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
pub(super) fn code_and_text<'a>(subfield: &'a [u8], leader: &[u8]) -> (&'a [u8], &'a [u8]) {
    let mut len = 0;
    for _ in 0..code_len(leader) {
        let first = subfield.get(len).filter(|&&byte| byte != SUBFIELD);
        len += first.map_or(0, |byte| byte.leading_ones().max(1) as usize);
    }
    subfield.split_at(len.min(subfield.len()))
}

/// The character at the start of `text` and its length, if XML cannot hold it.
pub(super) fn forbidden_in_xml(text: &[u8]) -> Option<(u32, usize)> {
    match *text {
        [0xEF, 0xBF, last @ (0xBE | 0xBF), ..] => Some((0xFFC0 + u32::from(last & 0x3F), 3)),
        [byte @ ..b' ', ..] if !matches!(byte, b'\t' | b'\n' | b'\r') => Some((byte.into(), 1)),
        _ => None,
    }
}

/// How many of `bytes` may start such a character. A subfield's delimiter does not count.
fn suspects(bytes: &[u8]) -> usize {
    let is_suspect = |byte: u8| u8::from((byte < SUBFIELD) | (byte == 0xEF));
    let count = |some: &[u8]| some.iter().fold(0, |sum, &byte| sum + is_suspect(byte));
    bytes.chunks(224).map(|some| usize::from(count(some))).sum()
}

/// The first subfield code of a record in UTF-8 that is not ASCII, such as a Cyrillic letter that looks like `a`.
pub(crate) fn foreign_code(record: &Record<'_>) -> Option<Problem> {
    let text = record.text();
    if !record.spots.any_after(text, SUBFIELD) {
        return None;
    }
    let at = text
        .windows(2)
        .position(|pair| matches!(pair, [SUBFIELD, 0x80..=0xFF]))?;
    let cause = "a subfield's code is not ASCII, so the record cannot go to another character set";
    let problem = Problem::damaged(record.frame.base + at + 1, cause);
    Some(problem.near(record.data, true).warning())
}

/// The first reason why a record in UTF-8 could not go to every other form and back.
pub(crate) fn obstacle(record: &Record<'_>, draft: &Draft) -> Option<Problem> {
    let (mut size, count) = (LEADER + 2, indicator_count(&draft.leader).min(2));
    // An exact record has a terminator for each field, one for its directory and one for itself.
    let is_clean = record.frame.is_exact
        && suspects(record.data) == record.fields.len() + 2
        && suspects(&draft.bytes) == 0;
    let forbidden = |bytes: &[u8]| {
        let len = if is_clean || suspects(bytes) == 0 {
            0
        } else {
            bytes.len()
        };
        let mut starts = (0..len).filter(|&at| bytes[at] != SUBFIELD);
        starts.find_map(|at| Some(forbidden_in_xml(&bytes[at..])?.0))
    };
    let warning = |offset, cause: String| Some(Problem::damaged(offset, cause).warning());
    if let Some(code) = forbidden(&draft.leader) {
        return warning(
            0,
            format!("the leader has U+{code:04X}, which XML cannot hold"),
        );
    }
    for field in fields(record, draft) {
        size += 13 + field.bytes.len();
        if is_clean
            && matches!(field.bytes, [b' '..0x80, b' '..0x80, SUBFIELD, ..])
            && !matches!(&field.tag, b"LDR" | b"000")
        {
            continue;
        }
        let cause = match (
            field.split(&draft.leader),
            forbidden(field.bytes).or(forbidden(&field.tag)),
        ) {
            (_, Some(code)) if code == u32::from(FIELD_END) => {
                "the field has a terminator inside it, which no other form can hold".to_owned()
            }
            (_, Some(code)) => format!("the field has U+{code:04X}, which XML cannot hold"),
            (Err(problem), _) => problem.cause().to_owned(),
            (Ok(Some([indicators, _])), _) if indicators.len() < count => {
                "the field lacks an indicator, for which XML and JSON get a blank".to_owned()
            }
            _ if matches!(&field.tag, b"LDR" | b"000") => {
                "mnemonic text cannot have a field with this tag".to_owned()
            }
            _ if field.bytes.len() >= 9999 && record.frame.is_parsed => {
                "the field is longer than ISO 2709 allows".to_owned()
            }
            _ => continue,
        };
        return warning(field.offset, cause);
    }
    warning(
        0,
        (size > MAX_LENGTH).then(|| "the record is longer than ISO 2709 allows".to_owned())?,
    )
}
