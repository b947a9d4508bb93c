//! The reader for formats with a syntax. It lays each record out as ISO 2709 would, with no limit on lengths.

use super::delimited::BATCH;
use super::traits::{Framing, Reader};
use super::window::Window;
use crate::record::batch::{Batch, Origin, Store};
use crate::record::{Anchor, FIELD_END, Field, Frame, LEADER, RECORD_END, SUBFIELD};
use crate::report::problem::{Error, Problem, ProblemKind};

/// How deep elements, arrays and objects may lie in each other.
pub(super) const MAX_DEPTH: usize = 256;
/// The leader of a record that has none.
const NO_LEADER: &[u8; LEADER] = b"00000nam a2200000uu 4500";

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

/// One record, as far as it has been read. Offsets are in its raw bytes.
#[derive(Default)]
pub(crate) struct Builder {
    leader: Option<Vec<u8>>,
    /// Each field's tag, where it starts in `body`, and its offset.
    fields: Vec<([u8; 3], usize, usize)>,
    pub(super) body: Vec<u8>,
    damage: Option<Problem>,
    warning: Option<Problem>,
    /// What the raw bytes need in order to stand alone, and the offset that it goes to.
    pub(super) inherited: Option<(usize, Vec<u8>)>,
}

impl Builder {
    /// Notes the first thing that is wrong.
    #[cold]
    pub(super) fn refuse(&mut self, offset: usize, cause: impl Into<String>) {
        self.damage
            .get_or_insert_with(|| Problem::damaged(offset, cause));
    }

    pub(super) fn warn(&mut self, cause: String) {
        self.warning.get_or_insert_with(|| {
            Problem::new(ProblemKind::Damaged, 0, cause)
                .by_hand("look over the result")
                .warning()
        });
    }

    pub(super) fn leader(&mut self, offset: usize, text: &[u8]) {
        let mut leader = if text.len() > LEADER {
            text.trim_ascii()
        } else {
            text
        }
        .to_vec();
        // UNIMARC's leader ends with a blank, which is often trimmed.
        if leader.len() == LEADER - 1 && leader.ends_with(b"450") {
            leader.push(b' ');
        }
        if leader.len() != LEADER {
            self.refuse(
                offset,
                format!(
                    "the leader has {} bytes, and must have {LEADER}",
                    leader.len()
                ),
            );
        } else if self.leader.replace(leader).is_some() {
            self.refuse(offset, "the record has a second leader");
        }
    }

    pub(super) fn field(&mut self, offset: usize, tag: &[u8]) {
        let code = tag
            .try_into()
            .ok()
            .filter(|code: &[u8; 3]| code.iter().all(|byte| matches!(byte, b' '..=b'~')));
        if code.is_none() {
            self.refuse(offset, "a field's tag is not three characters of ASCII");
        }
        if !self.fields.is_empty() {
            self.body.push(FIELD_END);
        }
        self.fields
            .push((code.unwrap_or(*b"   "), self.body.len(), offset));
    }

    /// Starts a data field. An indicator that is missing, of those that the leader counts, is a blank.
    pub(super) fn indicators(&mut self, offset: usize, given: &[Option<impl AsRef<[u8]>>]) {
        let counted = self.leader.as_deref().map_or(2, indicator_count).min(2);
        let count = given
            .iter()
            .rposition(Option::is_some)
            .map_or(0, |last| last + 1)
            .max(counted);
        for indicator in &given[..count] {
            match indicator.as_ref().map_or(&[][..], AsRef::as_ref) {
                [] => self.body.push(b' '),
                one @ [_] => self.text(offset, one),
                _ => self.refuse(offset, "an indicator is not one character of ASCII"),
            }
        }
    }

    pub(super) fn subfield(&mut self, offset: usize, code: &[u8]) {
        if code.len() > 1 && String::from_utf8_lossy(code).chars().count() > 1 {
            self.refuse(offset, "a subfield's code is more than one character");
        }
        self.body.push(SUBFIELD);
        self.text(offset, code);
    }

    #[inline]
    pub(super) fn text(&mut self, offset: usize, text: &[u8]) {
        if text.iter().fold(false, |found, byte| {
            found | matches!(*byte, RECORD_END..=SUBFIELD)
        }) {
            self.refuse(
                offset,
                "the text has one of the delimiters of ISO 2709, U+001D to U+001F",
            );
        }
        self.body.extend_from_slice(text);
    }

    fn build(&mut self, store: &mut Store, frame: &mut Frame) {
        if self.leader.is_none() {
            self.warn("the record has no leader, and was given that of a book".to_owned());
        }
        let first = store.data.len();
        store
            .data
            .extend(self.leader.take().unwrap_or_else(|| NO_LEADER.to_vec()));
        store
            .data
            .extend(self.fields.iter().flat_map(|field| field.0));
        let base = store.data.len() - first;
        store.data.extend_from_slice(&self.body);
        store.data.push(FIELD_END);
        for (index, &(_, start, raw)) in self.fields.iter().enumerate() {
            let end = self
                .fields
                .get(index + 1)
                .map_or(self.body.len(), |next| next.1 - 1);
            let tag = LEADER + 3 * index;
            store.fields.push(Field::new(
                &store.data[first..],
                tag..tag + 3,
                base + start..base + end,
            ));
            store.anchors.push(Anchor {
                field: index as u32,
                data: (base + start) as u32,
                raw: raw as u32,
            });
        }
        (frame.leader, frame.base, frame.is_parsed) = (0..LEADER, base, true);
        self.fields.clear();
        self.body.clear();
    }
}

/// How many indicators a data field has, by the leader.
pub(super) fn indicator_count(leader: &[u8]) -> usize {
    leader
        .get(10)
        .and_then(|&byte| char::from(byte).to_digit(10))
        .map_or(2, |count| count as usize)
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
        while self.end.is_none() && batch.buffer.len().max(batch.entries.len() * 64) < 2 * BATCH {
            let len = match self.syntax.next(&mut self.builder) {
                Ok(Some(len)) => len,
                end => {
                    self.end = Some(end.map(drop));
                    break;
                }
            };
            let (window, start, builder) =
                (self.syntax.window(), batch.buffer.len(), &mut self.builder);
            batch.buffer.extend_from_slice(&window.held()[..len]);
            let mut entry = batch
                .store
                .entry(start, start..start + len, |store, frame| {
                    builder.build(store, frame);
                    builder.damage.take().map_or(Ok(()), Err)
                });
            entry.origin = Some(Box::new(Origin {
                place: window.place(0),
                inherited: builder.inherited.take(),
                warning: builder.warning.take(),
            }));
            batch.entries.push(entry);
            window.release(len);
        }
        batch.len = batch.buffer.len();
        if batch.entries.is_empty() {
            return self.end.replace(Ok(())).unwrap_or(Ok(())).map(|()| false);
        }
        Ok(true)
    }

    fn framing(&self) -> Option<&'static dyn Framing> {
        None
    }
}
