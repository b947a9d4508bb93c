//! Some records, as a reader has found them.

use std::ops::Range;

use crate::record::spots::{Kinds, Spots, scan};
use crate::record::{Anchor, Field, Frame, Record};
use crate::report::problem::{Place, Problem};

/// The fields of all the records of a batch.
#[derive(Default)]
pub(crate) struct Store {
    pub(crate) fields: Vec<Field>,
    pub(crate) anchors: Vec<Anchor>,
    /// The data of the records whose data is not their raw bytes.
    pub(crate) data: Vec<u8>,
    spots: Vec<u64>,
}

/// One record of a batch. The last may be empty, and then only its gap counts.
pub(crate) struct Entry {
    /// Where the bytes between it and the record before start.
    pub(crate) gap: usize,
    pub(crate) raw: Range<usize>,
    /// Where the bytes start that are written if it is kept.
    pub(crate) kept_from: usize,
    /// How many lines of the batch end before it, in a format that has lines.
    pub(crate) line: Option<u64>,
    pub(crate) damage: Option<Problem>,
    pub(crate) origin: Option<Box<Origin>>,
    frame: Frame,
    fields: Range<usize>,
    anchors: Range<usize>,
    data: Range<usize>,
    spots: (Range<usize>, Kinds),
}

/// What is known of a record that was taken out of a document.
pub(crate) struct Origin {
    pub(crate) place: Place,
    /// What its raw bytes need in order to stand alone, and the offset that it goes to.
    pub(crate) inherited: Option<(usize, Vec<u8>)>,
}

/// How much of the input comes before a batch.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub(crate) records: u64,
    pub(crate) lines: u64,
}

#[derive(Default)]
pub(crate) struct Batch {
    /// It starts with `len` bytes of input. The rest is scratch space.
    pub(crate) buffer: Vec<u8>,
    pub(crate) len: usize,
    /// The offset of its first byte in the input.
    pub(crate) offset: u64,
    /// The last record before it that speaks for those after it. It may be empty.
    pub(crate) header: Vec<u8>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) store: Store,
    /// What stands in a record's place and is only word of one, with its place.
    pub(crate) notices: Vec<Problem>,
    /// How many things it had beside its records, which no output holds.
    pub(crate) omitted: u64,
    /// How many lines end in it.
    pub(crate) lines: u64,
    before: Progress,
}

impl Store {
    pub(crate) fn clear(&mut self) {
        self.fields.clear();
        self.anchors.clear();
        self.data.clear();
    }

    /// Makes an entry of what `read` adds.
    #[inline]
    pub(crate) fn entry(
        &mut self,
        gap: usize,
        raw: Range<usize>,
        read: impl FnOnce(&mut Self, &mut Frame) -> Result<(), Problem>,
    ) -> Entry {
        let (fields, anchors, data) = (self.fields.len(), self.anchors.len(), self.data.len());
        let mut frame = Frame::default();
        let damage = read(self, &mut frame).err();
        Entry {
            gap,
            kept_from: raw.start,
            raw,
            line: None,
            damage,
            origin: None,
            frame,
            fields: fields..self.fields.len(),
            anchors: anchors..self.anchors.len(),
            data: data..self.data.len(),
            spots: Default::default(),
        }
    }

    /// The record of an entry. A damaged one has the fields that could be found.
    #[inline(always)]
    pub(crate) fn record<'a>(&'a self, entry: &'a Entry, bytes: &'a [u8]) -> Record<'a> {
        let raw = &bytes[entry.raw.clone()];
        Record {
            raw,
            data: if entry.data.is_empty() {
                raw
            } else {
                &self.data[entry.data.clone()]
            },
            frame: &entry.frame,
            fields: &self.fields[entry.fields.clone()],
            anchors: &self.anchors[entry.anchors.clone()],
            spots: Spots {
                bits: &self.spots[entry.spots.0.clone()],
                kinds: entry.spots.1,
            },
        }
    }
}

impl Batch {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    #[inline(always)]
    pub(crate) fn record(&self, index: usize) -> Record<'_> {
        self.store.record(&self.entries[index], &self.buffer)
    }

    /// Finds the spots of each record.
    pub(crate) fn scan(&mut self) {
        let mut bits = std::mem::take(&mut self.store.spots);
        bits.clear();
        for entry in self.entries.iter_mut().filter(|it| it.damage.is_none()) {
            let start = bits.len();
            let kinds = scan(self.store.record(entry, &self.buffer).text(), &mut bits);
            entry.spots = (start..bits.len(), kinds);
        }
        self.store.spots = bits;
    }

    /// Writes a record as it came. One from a document ends its line, and stands apart from the next.
    pub(crate) fn keep(&self, index: usize, out: &mut Vec<u8>) {
        let entry = &self.entries[index];
        let kept = &self.bytes()[entry.kept_from..entry.raw.end];
        let Some(origin) = &entry.origin else {
            return out.extend_from_slice(kept);
        };
        let (at, inherited) = origin
            .inherited
            .as_ref()
            .map_or((0, &[][..]), |(at, bytes)| (kept.len().min(*at), bytes));
        out.extend([&kept[..at], inherited, &kept[at..]].concat());
        if !kept.ends_with(b"\n") {
            out.push(b'\n');
        }
    }

    /// Takes its place after the batches that `progress` has counted.
    pub(crate) fn follow(&mut self, progress: &mut Progress) {
        self.before = *progress;
        progress.lines += self.lines;
        progress.records += self.records();
    }

    /// How many records it has, sound or not.
    pub(crate) fn records(&self) -> u64 {
        self.entries
            .iter()
            .filter(|entry| !entry.raw.is_empty())
            .count() as u64
    }

    /// The place of a record's first byte.
    pub(crate) fn start_of(&self, index: usize) -> Place {
        let entry = &self.entries[index];
        let mut place = match &entry.origin {
            Some(origin) => origin.place.clone(),
            None => Place {
                offset: self.offset + entry.raw.start as u64,
                ..Place::default()
            },
        };
        match entry.line {
            Some(line) => place.line = Some(self.before.lines + line + 1),
            None => place.record = Some(self.before.records + index as u64 + 1),
        }
        place
    }
}
