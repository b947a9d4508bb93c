//! Writes a record with a new leader and directory.

use super::directory::{EntryMap, MAX_LENGTH, too_long};
use crate::format::digits::{four_digits, write_number};
use crate::format::traits::{Spelling, Writer};
use crate::record::draft::{Action, Draft};
use crate::record::{FIELD_END, LEADER, RECORD_END, Record};
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

pub(crate) struct Iso2709Writer;

impl Writer for Iso2709Writer {
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        _: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let first = out.len();
        out.extend_from_slice(&draft.leader);
        if record.frame.is_exact && draft.edits().is_empty() {
            out.extend_from_slice(&record.raw[LEADER..]);
            return Ok(());
        }
        let map = if record.frame.is_parsed {
            describe_usual(&mut out[first..]);
            EntryMap::USUAL
        } else {
            EntryMap::of(&draft.leader, record.frame.base - LEADER - 1).unwrap_or(EntryMap::USUAL)
        };
        let count = draft
            .edits()
            .iter()
            .fold(record.fields.len(), |count, edit| match edit.action {
                Action::Insert { .. } => count + 1,
                Action::Replace => count,
                Action::Remove => count - 1,
            });
        let base = LEADER + count * map.size() + 1;
        let only_replaces = draft
            .edits()
            .iter()
            .all(|edit| edit.action == Action::Replace);
        let overflow = if record.frame.is_exact && only_replaces && map == EntryMap::USUAL {
            replace_fields(record, draft, out)
        } else {
            out.resize(first + base - 1, b'0');
            out.push(FIELD_END);
            write_fields(record, draft, map, first + LEADER, out)
        };
        out.push(RECORD_END);

        let length = out.len() - first;
        if length > MAX_LENGTH {
            return Err(too_long(
                length,
                if length == record.raw.len() {
                    "is"
                } else {
                    "would be"
                },
            ));
        } else if let Some((index, length)) = overflow {
            let cause = format!(
                "the field would be {length} bytes long, which its directory entry cannot say"
            );
            let offset = record
                .fields
                .get(index)
                .map_or(0, |field| field.range().start);
            return Err(Problem::new(ProblemKind::TooLong, offset, cause)
                .with([Remedy::WriteXml])
                .by_hand("or split the field in two"));
        }
        write_number(length, &mut out[first..][..5]);
        write_number(base, &mut out[first..][12..17]);
        Ok(())
    }
}

/// Makes a leader that has had no directory describe the usual one.
fn describe_usual(leader: &mut [u8]) {
    leader[20..22].copy_from_slice(b"45");
    if leader[22].is_ascii_digit() {
        leader[22] = b'0';
    }
    leader[10..12]
        .iter_mut()
        .filter(|count| !count.is_ascii_digit())
        .for_each(|count| *count = b'2');
}

/// As [`write_fields`], for a record that keeps its fields and its usual directory. Only the entries
/// that change are written again.
fn replace_fields(record: &Record<'_>, draft: &Draft, out: &mut Vec<u8>) -> Option<(usize, usize)> {
    let (directory, mut copied, mut overflow) = (out.len(), LEADER, None);
    let first = directory - LEADER;
    let mut edits = draft.edits().iter().peekable();
    while let Some(edit) = edits.next() {
        let (old, new) = (record.fields[edit.field].range(), draft.bytes_of(edit));
        out.extend_from_slice(&record.data[copied..old.start]);
        let start = out.len() - first - record.frame.base;
        out.extend_from_slice(new);
        copied = old.end;
        let end = out.len() - first;
        let entries = out[directory..].as_chunks_mut::<12>().0;
        if !write_entry(
            EntryMap::USUAL,
            new.len() + 1,
            start,
            &mut entries[edit.field][3..],
        ) {
            overflow = overflow.or(Some((edit.field, new.len() + 1)));
        }
        if end != old.end {
            let moved = edit.field + 1..edits.peek().map_or(record.fields.len(), |next| next.field);
            for (entry, field) in entries[moved.clone()].iter_mut().zip(&record.fields[moved]) {
                // A start that does not fit makes the whole record too long.
                write_start(
                    field.range().start - old.end + end - record.frame.base,
                    &mut entry[7..],
                );
            }
        }
    }
    out.extend_from_slice(&record.data[copied..record.data.len() - 1]);
    overflow
}

/// Writes the five digits of a usual entry's start, and says whether it fits.
#[inline(always)]
fn write_start(start: usize, digits: &mut [u8]) -> bool {
    let shown = start.min(MAX_LENGTH) as u32;
    digits[0] = b'0' + (shown / 10_000) as u8;
    digits[1..5].copy_from_slice(&four_digits(shown % 10_000));
    start <= MAX_LENGTH
}

/// Adds the fields to `out`, and fills the directory at `entry`. Gives the index and the length of
/// the first field that its entry cannot hold.
fn write_fields(
    record: &Record<'_>,
    draft: &Draft,
    map: EntryMap,
    mut entry: usize,
    out: &mut Vec<u8>,
) -> Option<(usize, usize)> {
    // Fields that lie together and need no change are copied in one piece.
    let (mut unchanged, mut start, mut overflow) = (0..0, 0, None);
    for (index, edit) in draft.fields(record) {
        let (tag, length) = match edit {
            None if record.frame.is_exact => {
                let (field, range) = (&record.fields[index], record.fields[index].range());
                if unchanged.end != range.start {
                    out.extend_from_slice(&record.data[unchanged]);
                    unchanged = range.start..range.start;
                }
                unchanged.end = range.end + 1;
                (field.code, range.len() + 1)
            }
            _ => {
                out.extend_from_slice(&record.data[std::mem::take(&mut unchanged)]);
                let bytes = edit.map_or_else(
                    || record.bytes(&record.fields[index]),
                    |edit| draft.bytes_of(edit),
                );
                out.extend_from_slice(bytes);
                out.push(FIELD_END);
                let tag = match edit.map(|edit| edit.action) {
                    Some(Action::Insert { tag, .. }) => {
                        *tag.as_bytes().first_chunk().unwrap_or(b"   ")
                    }
                    _ => record.fields[index].code,
                };
                (tag, bytes.len() + 1)
            }
        };
        let slot = &mut out[entry..entry + map.size()];
        slot[..3].copy_from_slice(&tag);
        if !write_entry(map, length, start, &mut slot[3..]) {
            overflow = overflow.or(Some((index, length)));
        }
        if map.extra > 0 && edit.is_none_or(|edit| edit.action == Action::Replace) {
            let old = &record.data[LEADER + index * map.size()..][..map.size()];
            slot[map.size() - map.extra..].copy_from_slice(&old[map.size() - map.extra..]);
        }
        (entry, start) = (entry + map.size(), start + length);
    }
    out.extend_from_slice(&record.data[unchanged]);
    overflow
}

/// Writes a field's length and start, and says whether they fit.
#[inline(always)]
fn write_entry(map: EntryMap, length: usize, start: usize, digits: &mut [u8]) -> bool {
    // With the widths as constants, the usual entry takes no loops.
    if let (Ok(usual), true) = (
        <&mut [u8; 9]>::try_from(&mut *digits),
        map == EntryMap::USUAL,
    ) {
        usual[..4].copy_from_slice(&four_digits(length.min(9999) as u32));
        return write_start(start, &mut usual[4..]) && length <= 9999;
    }
    let (first, rest) = digits.split_at_mut(map.length);
    write_number(length, first) & write_number(start, &mut rest[..map.start])
}
