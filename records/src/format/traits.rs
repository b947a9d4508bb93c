//! What the pipeline asks of a reader and of a writer.

use std::cell::Cell;

use crate::record::batch::{Batch, Store};
use crate::record::draft::Draft;
use crate::record::{Frame, RECORD_END, Record};
use crate::report::problem::{Error, Problem};

/// Takes batches from the input. The same input gives the same batches, however it arrives.
pub(crate) trait Reader: Send {
    /// Fills `batch` with the next records, and says whether there were any.
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, Error>;

    /// The part of reading that is left to the thread that takes the batch.
    fn framing(&self) -> Option<&'static dyn Framing>;
}

/// A format whose records can be found by their delimiters, without reading them.
pub(crate) trait Framing: Sync {
    /// Its name for people, where that says more than the dialect's.
    fn form(&self) -> Option<&'static str> {
        None
    }

    /// Where the last record that is surely whole ends.
    fn last_end(&self, bytes: &[u8]) -> Option<usize>;

    /// The bytes that may end a record or a line.
    fn ends(&self) -> &'static [u8] {
        &[RECORD_END, b'\n', b'\r']
    }

    /// The length of the record at the start of `bytes`.
    fn record_len(&self, bytes: &[u8]) -> usize;

    /// Adds a record's fields to `store`, and describes it in `frame`.
    fn read(&self, raw: &[u8], store: &mut Store, frame: &mut Frame) -> Result<(), Problem>;

    /// The last record in `bytes` that speaks for those after it.
    fn last_header<'a>(&self, _bytes: &'a [u8]) -> Option<&'a [u8]> {
        None
    }

    /// Whether places are given by line, and not by record.
    fn has_lines(&self) -> bool {
        false
    }

    /// Whether the bytes before a damaged record may be part of the damage.
    fn claims_gap(&self, _raw: &[u8]) -> bool {
        false
    }
}

type Encode<'a> = &'a dyn Fn(&str) -> Vec<u8>;

/// The converted text, for a writer that has to cut it into lines.
#[derive(Clone, Copy)]
pub(crate) struct Spelling<'a> {
    /// What the parts of the draft refer to.
    pub(crate) text: &'a str,
    /// Gives the bytes of a piece of that text. It is `None` if they are its UTF-8.
    pub(crate) encode: Option<Encode<'a>>,
    /// Whether a long line must stay whole.
    pub(crate) whole_lines: bool,
    /// Takes the number of characters that the writer has replaced or skipped.
    pub(crate) changes: &'a Cell<u64>,
}

pub(crate) trait Writer: Send + Sync {
    /// Writes `record` as `draft` has changed it. After an error, what was added to `out` is dropped.
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        spelling: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem>;
}
