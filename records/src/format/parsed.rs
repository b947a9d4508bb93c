//! The reader for formats with a syntax.

use super::builder::Builder;
use super::delimited::BATCH;
use super::traits::{Framing, Reader};
use super::window::Window;
use crate::record::batch::{Batch, Origin};
use crate::report::problem::{Error, Problem, ProblemKind};

/// How deep elements, arrays and objects may lie in each other.
pub(super) const MAX_DEPTH: usize = 256;

/// Finds one record after another.
pub(crate) trait Syntax<'a>: Send {
    /// Reads the next record into `builder`, and gives its length. It starts at the window's mark.
    fn next(&mut self, builder: &mut Builder) -> Result<Option<usize>, Error>;

    fn window(&mut self) -> &mut Window<'a>;
}

pub(super) fn too_deep(offset: usize) -> Problem {
    Problem::new(
        ProblemKind::TooLong,
        offset,
        format!("this lies more than {MAX_DEPTH} levels deep, which is the limit"),
    )
    .by_hand("see that it is a file of MARC records")
}

/// A fault between records, after which nothing is read.
pub(super) fn broken(offset: usize, cause: &str) -> Problem {
    Problem::new(
        ProblemKind::Damaged,
        offset,
        format!("{cause}, so nothing after this was read"),
    )
    .by_hand("mend the file here, or export it again")
}

pub(crate) struct Parsed<S> {
    syntax: S,
    builder: Builder,
    /// How the reading has ended, to be told after the records before that.
    end: Option<Result<(), Error>>,
}

impl<S> Parsed<S> {
    pub(crate) fn new(syntax: S) -> Self {
        Self {
            syntax,
            builder: Builder::default(),
            end: None,
        }
    }
}

impl<'a, S: Syntax<'a>> Reader for Parsed<S> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        batch.buffer.clear();
        batch.entries.clear();
        batch.store.clear();
        batch.notices.clear();
        let count = |batch: &Batch| batch.entries.len() + batch.notices.len();
        while self.end.is_none() && batch.buffer.len().max(count(batch) * 64) < 2 * BATCH {
            let len = match self.syntax.next(&mut self.builder) {
                Ok(Some(len)) => len,
                end => {
                    self.end = Some(end.map(drop));
                    break;
                }
            };
            let (window, start, builder) =
                (self.syntax.window(), batch.buffer.len(), &mut self.builder);
            if let Some(mut notice) = builder.notice.take() {
                *notice.place_mut() = window.place(0);
                batch.notices.push(notice);
            } else {
                batch.buffer.extend_from_slice(&window.held()[..len]);
                let build = |store: &mut _, frame: &mut _| builder.build(store, frame);
                let mut entry = batch.store.entry(start, start..start + len, build);
                entry.origin = Some(Box::new(Origin {
                    place: window.place(0),
                    inherited: builder.inherited.take(),
                }));
                batch.entries.push(entry);
            }
            window.release(len);
        }
        batch.len = batch.buffer.len();
        batch.omitted = std::mem::take(&mut self.builder.omitted);
        if count(batch) == 0 && batch.omitted == 0 {
            return self.end.replace(Ok(())).unwrap_or(Ok(())).map(|()| false);
        }
        Ok(true)
    }

    fn framing(&self) -> Option<&'static dyn Framing> {
        None
    }
}
