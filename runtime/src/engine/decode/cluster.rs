//! One base with its marks, and how it is written.

use crate::engine::codec::Codec;
use crate::engine::normalize::{FIRST_JOINING, Segment, open_end};
use crate::engine::options::Normalize;
use crate::engine::stack::{List, MAX_MARKS};
use crate::engine::table::Place;
use crate::engine::text::TextWriter;

#[derive(Clone, Copy, Default)]
pub(super) struct Cluster {
    pub(super) base: char,
    /// The table and position of each mark, as written.
    pub(super) marks: List<(u8, u8), MAX_MARKS>,
    /// The double mark that has taken the place of a first half.
    #[cfg(not(without = "stacking"))]
    pub(super) whole: Option<char>,
}

impl Cluster {
    #[inline]
    pub(super) fn mark_count(&self) -> usize {
        self.marks.len()
    }

    pub(super) fn add_mark(&mut self, place: Place) {
        self.marks.push((place.table, place.code as u8));
    }

    /// The character that the table lists for this base with its one mark.
    #[cfg(not(without = "listed"))]
    fn listed(&self, codec: &Codec) -> Option<char> {
        let (&[(table, code)], None) = (&self.marks[..], self.whole) else {
            return None;
        };
        codec.table(table)?.listed(code.into(), self.base)
    }

    pub(super) fn write(&self, codec: &Codec, out: &mut TextWriter<'_>) {
        #[cfg(not(without = "listed"))]
        if let Some(base) = self.listed(codec) {
            return Self {
                base,
                ..Self::default()
            }
            .write(codec, out);
        }
        let bare_ascii = self.base.is_ascii() && self.marks.is_empty();
        if codec.normalize == Normalize::None || bare_ascii {
            out.push(self.base);
            #[cfg(not(without = "stacking"))]
            self.for_each_mark(codec, |ch| out.push(ch));
            return;
        }
        let mut segment = Segment::default();
        if self.base >= FIRST_JOINING {
            let earlier = open_end(out.written());
            earlier.chars().for_each(|ch| segment.push(ch));
            out.take_back(earlier.len());
        }
        segment.push(self.base);
        #[cfg(not(without = "stacking"))]
        self.for_each_mark(codec, |ch| segment.push(ch));
        segment.write(codec.normalize, out);
    }
}
