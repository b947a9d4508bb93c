//! Finds records and their fields. Terminators count for more than lengths do.

use std::ops::Range;

use super::directory::{EntryMap, MAX_LENGTH};
use crate::format::builder::{Builder, NO_LEADER};
use crate::format::digits::number;
use crate::format::traits::Framing;
use crate::record::batch::Store;
use crate::record::{FIELD_END, Field, Frame, LEADER, RECORD_END, SUBFIELD, tag_number};
use crate::report::problem::Problem;

pub(crate) struct Iso2709;

/// Real leaders have a stray byte or two among their codes.
fn is_leader(leader: &[u8]) -> bool {
    leader
        .iter()
        .filter(|byte| !(b' '..=b'~').contains(byte))
        .count()
        <= 2
}

/// Whether `bytes` start with a leader and a directory entry.
pub(crate) fn is_start(bytes: &[u8]) -> bool {
    let Some((leader, entry)) = bytes.get(..LEADER + 10).map(|start| start.split_at(LEADER)) else {
        return false;
    };
    is_leader(leader)
        && !leader.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
        && number(&leader[..5]).or(number(&leader[12..17])).is_some()
        && (leader[5..8].iter().any(u8::is_ascii_alphabetic)
            || bytes.iter().take(2000).any(|&byte| byte == FIELD_END))
        && number(entry).is_some()
}

impl Framing for Iso2709 {
    fn last_end(&self, bytes: &[u8]) -> Option<usize> {
        memchr::memrchr(RECORD_END, bytes).map(|at| at + 1)
    }

    /// A record that has lost its terminator ends where a sound one begins.
    fn record_len(&self, bytes: &[u8]) -> usize {
        let end = memchr::memchr(RECORD_END, bytes).map_or(bytes.len(), |at| at + 1);
        let stated = |at: usize| bytes.get(at..at + 5).and_then(number);
        if stated(0) == Some(end) {
            return end;
        }
        let is_sound = |&at: &usize| {
            stated(at) == Some(end - at)
                && is_start(&bytes[at..end])
                && stated(at + 12).is_some_and(|base| {
                    base > LEADER && bytes[at..end].get(base - 1) == Some(&FIELD_END)
                })
        };
        (end.saturating_sub(MAX_LENGTH).max(1)..end)
            .find(is_sound)
            .unwrap_or(end)
    }

    fn read(&self, raw: &[u8], store: &mut Store, frame: &mut Frame) -> Result<(), Problem> {
        let first = store.fields.len();
        let framed = read_as_framed(raw, &mut store.fields, frame);
        let is_usual = |field: &Field| {
            (raw.get(field.range().start + 2) == Some(&SUBFIELD))
                & (field.number() != tag_number(b"LDR"))
                | (field.number() < tag_number(b"010"))
        };
        if framed.is_ok()
            && raw[..LEADER].is_ascii()
            && raw[10..12] == *b"22"
            && (store.fields[first..].iter()).fold(true, |all, field| all & is_usual(field))
        {
            return framed;
        }
        // A record is laid out anew only if something in it has been mended.
        let lengths = [first, store.anchors.len(), store.data.len()];
        let (fields, mut mended) = (store.fields.split_off(first), Frame::default());
        match rebuilt(raw).map(|mut builder| builder.build(store, &mut mended)) {
            Some(Ok(())) if mended.extras.is_some() => {
                *frame = mended;
                return Ok(());
            }
            _ => {}
        }
        store.fields.splice(lengths[0].., fields);
        store.anchors.truncate(lengths[1]);
        store.data.truncate(lengths[2]);
        match raw.iter().take(LEADER).position(|byte| !byte.is_ascii()) {
            Some(at) if framed.is_ok() => Err(Problem::damaged(
                at,
                format!("leader/{at:02} is 0x{:02X}, which is not ASCII", raw[at]),
            )),
            _ => framed,
        }
    }

    fn ends(&self) -> &'static [u8] {
        &[RECORD_END]
    }

    fn claims_gap(&self, raw: &[u8]) -> bool {
        !is_start(raw)
    }
}

/// The record's leader and fields, if its directory is the usual one. The leader may have any length.
#[cold]
fn rebuilt(raw: &[u8]) -> Option<Builder> {
    let end = memchr::memchr(FIELD_END, raw)?;
    let len = if EntryMap::of(raw.get(..LEADER)?, end.checked_sub(LEADER)?).is_some() {
        LEADER
    } else {
        LEADER - 5 + (end + 5) % 12
    };
    let usual = [
        if len == LEADER {
            &raw[..len]
        } else {
            NO_LEADER
        },
        raw.get(len..)?,
    ]
    .concat();
    let (mut fields, mut builder) = (Vec::new(), Builder::default());
    read_as_framed(&usual, &mut fields, &mut Frame::default()).ok()?;
    let base = end + LEADER + 1 - len;
    let is_sure = match EntryMap::of(&usual, base - LEADER - 1)? {
        map if len == LEADER => map.extra == 0,
        map => read_in_order(&usual, map, base, &mut Vec::new()),
    };
    builder.leader(0, &raw[..len]);
    for field in fields {
        builder.field(field.range().start + len - LEADER, &field.code);
        builder.body.extend(&usual[field.range()]);
    }
    is_sure.then_some(builder)
}

fn read_as_framed(raw: &[u8], fields: &mut Vec<Field>, frame: &mut Frame) -> Result<(), Problem> {
    if raw.last() != Some(&RECORD_END) {
        return Err(Problem::damaged(
            0,
            "the record is cut short: it has no record terminator",
        ));
    }
    let directory = raw
        .get(LEADER..)
        .and_then(|rest| Some(&rest[..memchr::memchr(FIELD_END, rest)?]));
    let (Some(directory), Some(true)) = (
        directory,
        raw.get(..LEADER)
            .map(|leader| leader.is_ascii() || is_leader(leader)),
    ) else {
        return Err(Problem::damaged(
            0,
            "this is not an ISO 2709 record: it has no leader and directory",
        ));
    };
    let map = EntryMap::of(raw, directory.len())
        .ok_or_else(|| Problem::damaged(LEADER, "the directory is not made of whole entries"))?;
    let (base, first) = (LEADER + directory.len() + 1, fields.len());
    (frame.leader, frame.base) = (0..LEADER, base);

    // With the usual widths as constants, an entry takes no loops.
    let is_in_order = match map {
        EntryMap::USUAL => read_in_order(raw, EntryMap::USUAL, base, fields),
        _ => read_in_order(raw, map, base, fields),
    };
    if !directory.is_ascii() {
        Err(Problem::damaged(
            LEADER,
            "the directory has bytes that are not ASCII",
        ))
    } else if is_in_order {
        frame.is_exact = number(&raw[..5]) == Some(raw.len()) && number(&raw[12..17]) == Some(base);
        Ok(())
    } else {
        fields.splice(first.., read_by_terminators(raw, map, base)?);
        Ok(())
    }
}

/// Adds fields for as long as the directory is right about them, and says whether it is about all.
#[inline(always)]
fn read_in_order(raw: &[u8], map: EntryMap, base: usize, fields: &mut Vec<Field>) -> bool {
    let (mut at, mut tag) = (base, LEADER);
    fields.reserve((base - LEADER) / 6);
    for entry in raw[LEADER..base - 1].chunks_exact(map.size()) {
        let (Some(length @ 1..), Some(start)) = map.read(entry) else {
            return false;
        };
        if base + start != at || raw.get(at + length - 1) != Some(&FIELD_END) {
            return false;
        }
        fields.push(Field::new(raw, tag..tag + 3, at..at + length - 1));
        (at, tag) = (at + length, tag + entry.len());
    }
    at == raw.len() - 1
}

/// The fields between the terminators, in the directory's order.
fn read_by_terminators(raw: &[u8], map: EntryMap, base: usize) -> Result<Vec<Field>, Problem> {
    let (mut ranges, mut at, end) = (Vec::new(), base, raw.len() - 1);
    while at < end {
        let len = memchr::memchr(FIELD_END, &raw[at..end]).unwrap_or(end - at);
        ranges.push(at..at + len);
        at += len + 1;
    }
    let entries: Vec<_> = raw[LEADER..base - 1]
        .chunks_exact(map.size())
        .map(|entry| map.read(entry))
        .collect();
    if entries.len() != ranges.len() {
        let cause = format!(
            "the directory lists {} fields, but the record has {}",
            entries.len(),
            ranges.len()
        );
        return Err(Problem::damaged(LEADER, cause));
    }
    let mut order: Vec<_> = (0..entries.len()).collect();
    // In a record that is too long, the starts have overflowed.
    if raw.len() <= MAX_LENGTH && entries.iter().all(|(_, start)| start.is_some()) {
        order.sort_by_key(|&i| entries[i].1);
    }
    // Out of order, only an entry that is right about its field's start or length can claim it.
    let agrees = |(&i, range): (&usize, &Range<usize>)| {
        entries[i].0 == Some(range.len() + 1) || entries[i].1 == Some(range.start - base)
    };
    if !order.is_sorted() && !order.iter().zip(&ranges).all(agrees) {
        return Err(Problem::damaged(
            LEADER,
            "the directory is out of order and does not match the fields",
        ));
    }
    let mut claimed: Vec<_> = order.into_iter().zip(ranges).collect();
    claimed.sort_by_key(|(i, _)| *i);
    let field = |(i, range)| {
        let tag = LEADER + i * map.size();
        Field::new(raw, tag..tag + 3, range)
    };
    Ok(claimed.into_iter().map(field).collect())
}
