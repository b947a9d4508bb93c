//! MAB2 records, in tape and in diskette form.

use super::digits::{number, write_number};
use super::traits::{Framing, Spelling, Writer};
use crate::record::batch::Store;
use crate::record::draft::Draft;
use crate::record::{FIELD_END, Field, Frame, LEADER, RECORD_END, Record, Shape};
use crate::report::problem::{Problem, ProblemKind};

/// What stands before the leader in diskette form.
pub(crate) const DISKETTE: &[u8] = b"### ";

pub(crate) enum Mab2 {
    Tape,
    Diskette,
}

pub(crate) struct Mab2Writer;

pub(crate) fn is_start(bytes: &[u8]) -> bool {
    let leader = bytes.strip_prefix(DISKETTE).unwrap_or(bytes);
    leader.get(6..10) == Some(b"M2.0") && !leader[..5].iter().any(u8::is_ascii_alphabetic)
}

/// The starts of the lines in `bytes` that open a record in diskette form, but for the first line.
fn diskette_starts(bytes: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
    let after_line_end = |&at: &usize| at > 0 && matches!(bytes[at - 1], b'\r' | b'\n');
    memchr::memchr_iter(b'#', bytes)
        .filter(after_line_end)
        .filter(|&at| bytes[at..].starts_with(DISKETTE))
}

impl Framing for Mab2 {
    fn form(&self) -> Option<&'static str> {
        Some(match self {
            Self::Tape => "MAB2, tape form",
            Self::Diskette => "MAB2, diskette form",
        })
    }

    fn last_end(&self, bytes: &[u8]) -> Option<usize> {
        match self {
            Self::Tape => memchr::memrchr(RECORD_END, bytes).map(|at| at + 1),
            Self::Diskette => diskette_starts(bytes).next_back(),
        }
    }

    fn record_len(&self, bytes: &[u8]) -> usize {
        let len = match self {
            Self::Tape => memchr::memchr(RECORD_END, bytes).map(|at| at + 1),
            Self::Diskette => diskette_starts(bytes).next(),
        };
        len.unwrap_or(bytes.len())
    }

    fn read(&self, raw: &[u8], store: &mut Store, frame: &mut Frame) -> Result<(), Problem> {
        let leader = if raw.starts_with(DISKETTE) {
            DISKETTE.len()
        } else {
            0
        };
        let mut at = leader + LEADER;
        if !is_start(raw) || !raw.get(leader..at).is_some_and(<[u8]>::is_ascii) {
            return Err(Problem::damaged(
                0,
                "this is not a MAB2 record: it has no leader with M2.0",
            ));
        } else if leader == 0 && raw.last() != Some(&RECORD_END) {
            return Err(Problem::damaged(
                0,
                "the record is cut short: it has no record terminator",
            ));
        }
        *frame = Frame {
            shape: Shape::Mab2,
            leader: leader..at,
            base: at,
            is_exact: true,
            ..Frame::default()
        };
        let is_end = |byte: &u8| {
            matches!(*byte, FIELD_END | RECORD_END) || (leader > 0 && matches!(byte, b'\r' | b'\n'))
        };
        let first = store.fields.len();
        for field in raw[at..].split(is_end) {
            let is_tag = |byte: &u8| byte.is_ascii_digit() || byte.is_ascii_uppercase();
            let has_tag = field.len() >= 3
                && field[..3].iter().all(is_tag)
                && field[..field.len().min(4)].is_ascii();
            if let (false, [b'\r' | b'\n', _, ..], Some(last)) = (
                has_tag || field.is_empty(),
                &raw[at - 1..],
                store.fields[first..].last_mut(),
            ) {
                // A line with no tag goes on with the field before it.
                let start = last.range().start;
                *last = Field::new(
                    raw,
                    start..start + last.range().len().min(3),
                    start..at + field.len(),
                );
            } else if !field.is_empty() {
                store.fields.push(Field::new(
                    raw,
                    at..at + field.len().min(3),
                    at..at + field.len(),
                ));
            }
            at += field.len() + 1;
        }
        Ok(())
    }
}

impl Writer for Mab2Writer {
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        _: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let (raw, first, mut copied) = (record.raw, out.len(), 0);
        for edit in draft.edits() {
            let range = record.fields[edit.field].range();
            out.extend_from_slice(&raw[copied..range.start]);
            out.extend_from_slice(draft.bytes_of(edit));
            copied = range.end;
        }
        out.extend_from_slice(&raw[copied..]);

        // The leader's number is a length only if it was one. Some exports put a running number there.
        let leader = record.frame.leader.start;
        let on_tape = LEADER
            + record
                .fields
                .iter()
                .map(|field| field.range().len() + 1)
                .sum::<usize>()
            + 1;
        let lengths = [
            raw.len(),
            raw.len() - leader,
            raw.trim_ascii_end().len() + 2 - leader,
            on_tape,
        ];
        if let Some(stated) =
            number(&raw[leader..leader + 5]).filter(|stated| lengths.contains(stated))
        {
            let length = (stated + out.len() - first).saturating_sub(raw.len());
            if !write_number(length, &mut out[first + leader..][..5]) {
                let cause =
                    format!("the record would be {length} bytes long, which its leader cannot say");
                return Err(
                    Problem::new(ProblemKind::TooLong, 0, cause).by_hand("split the record")
                );
            }
        }
        Ok(())
    }
}
