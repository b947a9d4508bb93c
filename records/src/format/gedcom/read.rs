//! Finds records, and joins each value with its `CONC` lines.

use super::lines::{Line, MAX_LINE, lines, record_starts};
use crate::format::delimited::split;
use crate::format::traits::Framing;
use crate::record::batch::Store;
use crate::record::{Anchor, Field, Frame, Shape};
use crate::report::problem::Problem;

pub(crate) struct Gedcom;

/// Whether `bytes` start with a header.
pub(crate) fn is_start(bytes: &[u8]) -> bool {
    lines(&bytes[..bytes.len().min(64)])
        .next()
        .is_some_and(|line| line.is(0, "HEAD"))
}

/// Whether a header comes soon, after some other text, as in a file that was sent by mail.
pub(crate) fn starts_later(bytes: &[u8]) -> bool {
    let bytes = &bytes[..bytes.len().min(4096)];
    record_starts(bytes).any(|at| {
        is_start(&bytes[at..])
            && lines(&bytes[at..])
                .nth(1)
                .is_some_and(|line| line.level == Some(1))
    })
}

impl Framing for Gedcom {
    fn last_end(&self, bytes: &[u8]) -> Option<usize> {
        record_starts(bytes).next_back()
    }

    fn record_len(&self, bytes: &[u8]) -> usize {
        record_starts(bytes).next().unwrap_or(bytes.len())
    }

    fn read(&self, raw: &[u8], store: &mut Store, frame: &mut Frame) -> Result<(), Problem> {
        (frame.shape, frame.is_exact) = (Shape::Lines, true);
        let (first, mut has_cuts) = (store.fields.len(), false);
        for line in lines(raw) {
            if line.start == 0 {
                (frame.id, frame.is_header) = (line.id.clone(), line.is(0, "HEAD"));
            }
            frame.is_exact &= line.value.end + 2 - line.start <= MAX_LINE;
            has_cuts |= line.is_conc();
            store
                .fields
                .push(field(raw, &line, line.start, line.value.end));
        }
        if has_cuts {
            store.fields.truncate(first);
            join(raw, store);
        }
        Ok(())
    }

    /// Files that were joined together have a header each.
    fn last_header<'a>(&self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        [b"HEAD", b"head", b"Head"]
            .iter()
            .find_map(|tag| memchr::memmem::find(bytes, *tag))?;
        split(self, bytes)
            .map(|(_, range)| &bytes[range])
            .filter(|record| is_start(record))
            .last()
    }

    fn has_lines(&self) -> bool {
        true
    }
}

/// The field of a line that is at `start` in `data`, and whose value goes on to `end`.
fn field(data: &[u8], line: &Line<'_>, start: usize, end: usize) -> Field {
    let moved = |at: usize| at - line.start + start;
    let mut field = Field::new(
        data,
        moved(line.tag_at)..moved(line.tag_at) + line.tag.len(),
        moved(line.value.start)..end,
    );
    field.level = line.level;
    field
}

/// Makes data of the record's lines, with no `CONC` between the bytes of a value.
fn join(raw: &[u8], store: &mut Store) {
    let (first_field, first_byte) = (store.fields.len(), store.data.len());
    let mut lines = lines(raw).peekable();
    while let Some(line) = lines.next() {
        let (index, start) = (
            store.fields.len() - first_field,
            store.data.len() - first_byte,
        );
        store
            .data
            .extend_from_slice(&raw[line.start..line.value.start]);
        let mut value = Some(line.value.clone());
        while let Some(range) = value {
            let data = (store.data.len() - first_byte) as u32;
            store.anchors.push(Anchor {
                field: index as u32,
                data,
                raw: range.start as u32,
            });
            store.data.extend_from_slice(&raw[range]);
            value = lines.next_if(Line::is_conc).map(|next| next.value);
        }
        let data = &store.data[first_byte..];
        store.fields.push(field(data, &line, start, data.len()));
        store.data.push(b'\n');
    }
}
