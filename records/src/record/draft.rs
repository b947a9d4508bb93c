//! A record as it is to be written: what differs from the one that was read.

use std::ops::Range;

use crate::record::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// A new field goes before the old one.
    Insert {
        tag: &'static str,
        level: u8,
    },
    Replace,
    Remove,
}

#[derive(Clone, Debug)]
pub(crate) struct Edit {
    /// The index of a field of the old record.
    pub(crate) field: usize,
    pub(crate) action: Action,
    bytes: Range<usize>,
    parts: Range<usize>,
}

/// The share of a field that one of its format's lines had.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) bytes: Range<usize>,
    /// The same in Unicode, so that a writer can cut it between letters.
    pub(crate) text: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Draft {
    pub(crate) leader: Vec<u8>,
    /// In the order that they are written.
    edits: Vec<Edit>,
    pub(crate) bytes: Vec<u8>,
    pub(crate) parts: Vec<Part>,
}

impl Draft {
    /// Starts again, as a copy of `record`.
    pub(crate) fn reset(&mut self, record: &Record<'_>) {
        self.leader.clear();
        self.leader.extend_from_slice(record.leader());
        self.edits.clear();
        self.bytes.clear();
        self.parts.clear();
    }

    pub(crate) fn edits(&self) -> &[Edit] {
        &self.edits
    }

    pub(crate) fn bytes_of(&self, edit: &Edit) -> &[u8] {
        &self.bytes[edit.bytes.clone()]
    }

    /// The bytes of an edit, and those that lie after them.
    pub(crate) fn bytes_from(&self, edit: &Edit) -> &[u8] {
        &self.bytes[edit.bytes.start..]
    }

    pub(crate) fn parts_of(&self, edit: &Edit) -> &[Part] {
        &self.parts[edit.parts.clone()]
    }

    /// The bytes that a field has now.
    pub(crate) fn current<'a>(&'a self, record: &Record<'a>, field: usize) -> &'a [u8] {
        match self
            .edits
            .iter()
            .find(|edit| edit.field == field && edit.action == Action::Replace)
        {
            Some(edit) => self.bytes_of(edit),
            None => record.bytes(&record.fields[field]),
        }
    }

    /// Replaces a field, which comes after all those edited so far, by the bytes and the parts that
    /// have been added since these two lengths.
    pub(crate) fn push(&mut self, field: usize, bytes: usize, parts: usize) {
        self.edits.push(Edit {
            field,
            action: Action::Replace,
            bytes: bytes..self.bytes.len(),
            parts: parts..self.parts.len(),
        });
    }

    /// Adds an edit anywhere. It takes the place of an earlier replacement of the same field.
    pub(crate) fn edit(&mut self, field: usize, action: Action, bytes: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        let edit = Edit {
            field,
            action,
            bytes: start..self.bytes.len(),
            parts: 0..0,
        };
        let is_insert = |edit: &Edit| matches!(edit.action, Action::Insert { .. });
        let at = self.edits.partition_point(|other| {
            other.field < field || (other.field == field && is_insert(other))
        });
        match self.edits.get_mut(at) {
            Some(old) if old.field == field && !is_insert(&edit) => *old = edit,
            _ => self.edits.insert(at, edit),
        }
    }

    /// Each field to be written: the index of the old one that it is or goes before, and its edit.
    pub(crate) fn fields(
        &self,
        record: &Record<'_>,
    ) -> impl Iterator<Item = (usize, Option<&Edit>)> + use<'_> {
        let (mut edits, mut next, count) = (self.edits.iter().peekable(), 0, record.fields.len());
        std::iter::from_fn(move || {
            loop {
                let (index, edit) = (next, edits.next_if(|edit| edit.field == next));
                match edit.map(|edit| edit.action) {
                    Some(Action::Insert { .. }) => return Some((index, edit)),
                    _ if next >= count => return None,
                    Some(Action::Remove) => next += 1,
                    _ => {
                        next += 1;
                        return Some((index, edit));
                    }
                }
            }
        })
    }
}
