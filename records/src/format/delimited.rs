//! The reader for formats with delimiters: cuts a stream into batches, and a batch into records.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use super::digits::number;
use super::traits::{Framing, Reader};
use crate::record::batch::Batch;
use crate::record::{ESC, MAX_RECORD, RECORD_END, SUBFIELD, UTF8_BOM, count_lines};
use crate::report::problem::{Error, Problem, ProblemKind};
use crate::report::remedy::Remedy;

/// How much is read at a time. A batch and its output stay in the cache.
pub(crate) const BATCH: usize = 128 * 1024;
/// The most records and lines in a batch, which bounds the memory that tiny ones take.
const MAX_ENDS: usize = 16 * 1024;

/// The bytes that records are found in.
pub(crate) type Stream<'a> = Box<dyn Read + Send + 'a>;

pub(crate) struct Delimited<'a> {
    stream: Stream<'a>,
    framing: &'static dyn Framing,
    /// What was read beyond the last batch.
    carried: Vec<u8>,
    offset: u64,
    header: Vec<u8>,
    ended: bool,
    /// What ended the reading, to be told after the records before it.
    error: Option<Error>,
}

impl<'a> Delimited<'a> {
    pub(crate) fn new(stream: Stream<'a>, framing: &'static dyn Framing) -> Self {
        Self {
            stream,
            framing,
            carried: Vec::new(),
            offset: 0,
            header: Vec::new(),
            ended: false,
            error: None,
        }
    }

    /// Reads until `buffer` has `limit` bytes or the input ends, and gives how many it has.
    fn read_up_to(&mut self, buffer: &mut Vec<u8>, len: usize, limit: usize) -> usize {
        if buffer.len() < limit {
            buffer.resize(limit, 0);
        }
        if self.ended || len >= limit {
            return len;
        }
        let (count, end) = fill(&mut self.stream, &mut buffer[len..limit]);
        self.ended = end.is_some();
        self.error = end.and_then(Result::err).map(Error::of_read);
        len + count
    }

    /// An earlier end than `end`, if there are too many records before that.
    fn thinned(&self, bytes: &[u8], mut end: usize) -> usize {
        let ends = |end: usize| {
            self.framing
                .ends()
                .iter()
                .map(|&byte| memchr::memchr_iter(byte, &bytes[..end]).count())
                .max()
        };
        while ends(end) > Some(MAX_ENDS)
            && let Some(earlier) = self.framing.last_end(&bytes[..end / 2])
        {
            end = earlier;
        }
        end
    }
}

/// Refuses a record that does not end.
pub(crate) fn endless() -> Problem {
    let cause = format!(
        "no record ends within {} MiB of here, which is the limit for one",
        MAX_RECORD >> 20
    );
    Problem::new(ProblemKind::TooLong, 0, cause).with([Remedy::AsText])
}

impl Reader for Delimited<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        let (buffer, mut len) = (&mut batch.buffer, self.carried.len());
        buffer.resize(len.max(BATCH), 0);
        buffer[..len].copy_from_slice(&self.carried);
        let (mut limit, mut searched) = (buffer.len(), 0_usize);
        let end = loop {
            len = self.read_up_to(buffer, len, limit);
            // A record's first bytes may have come with the read before.
            let from = searched.saturating_sub(16);
            if self.ended && self.error.is_none() {
                break len;
            } else if let Some(end) = self.framing.last_end(&buffer[from..len]) {
                break from + end;
            } else if let Some(error) = self.error.take() {
                self.carried.clear();
                return Err(error);
            } else if len > MAX_RECORD {
                return Err(Error::Data(endless().shifted(self.offset)));
            }
            (limit, searched) = (len + BATCH, len);
        };
        let end = self.thinned(buffer, end);
        self.carried.clear();
        self.carried.extend_from_slice(&buffer[end..len]);
        (batch.len, batch.offset) = (end, self.offset);
        self.offset += end as u64;
        batch.header.clone_from(&self.header);
        if let Some(header) = self.framing.last_header(batch.bytes()) {
            header.clone_into(&mut self.header);
        }
        Ok(end > 0)
    }

    fn framing(&self) -> Option<&'static dyn Framing> {
        Some(self.framing)
    }
}

/// How many bytes stand before the next record: line ends, padding and the end-of-file mark of DOS.
pub(super) fn gap(bytes: &[u8]) -> usize {
    let bom = if bytes.starts_with(UTF8_BOM) { 3 } else { 0 };
    let is_filler = |byte: &&u8| **byte <= b' ' && !matches!(**byte, ESC | RECORD_END..=SUBFIELD);
    let len = bom + bytes[bom..].iter().take_while(is_filler).count();
    // Spaces may be a length that was left blank.
    let is_padding = len == bytes.len() || bytes.get(len..len + 5).and_then(number).is_some();
    let spaces = bytes[..len]
        .iter()
        .rev()
        .take_while(|&&byte| byte == b' ')
        .count();
    if is_padding { len } else { len - spaces }
}

/// Each record in `bytes`, with where the bytes between it and the one before start. The last may
/// be empty.
pub(super) fn split(
    framing: &dyn Framing,
    bytes: &[u8],
) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = bytes.get(at..).filter(|rest| !rest.is_empty())?;
        let (before, start) = (at, at + gap(rest));
        at = start + framing.record_len(&bytes[start..]);
        Some((before, start..at))
    })
}

/// Finds the records of a batch, and their fields.
pub(crate) fn parse(framing: &dyn Framing, batch: &mut Batch) {
    let bytes = &batch.buffer[..batch.len];
    batch.entries.clear();
    batch.store.clear();
    batch.lines = 0;
    for (gap, range) in split(framing, bytes) {
        let raw = &bytes[range.clone()];
        let mut entry = batch.store.entry(gap, range.clone(), |store, frame| {
            framing.read(raw, store, frame)
        });
        if entry.damage.is_some() && framing.claims_gap(raw) {
            entry.kept_from = gap;
        }
        if framing.has_lines() {
            batch.lines += count_lines(&bytes[gap..range.start]);
            entry.line = Some(batch.lines);
            batch.lines += count_lines(raw);
        }
        batch.entries.push(entry);
    }
}

/// Reads until `buffer` is full. Gives how much it has, and if the reading has ended, how.
pub(super) fn fill(reader: &mut dyn Read, buffer: &mut [u8]) -> (usize, Option<io::Result<()>>) {
    let mut len = 0;
    while len < buffer.len() {
        match reader.read(&mut buffer[len..]) {
            Ok(0) => return (len, Some(Ok(()))),
            Ok(count) => len += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return (len, Some(Err(error))),
        }
    }
    (len, None)
}
