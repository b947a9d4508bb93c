//! One base with its marks: takes it apart, and chooses a position for each part.

#[cfg(not(without = "listed"))]
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{compose, decompose_canonical};

use super::shift::{Writer, find, is_mark};
use crate::engine::codec::Codec;
use crate::engine::normalize::class_of;
use crate::engine::options::Umlaut;
use crate::engine::stack::{ABOVE, CGJ, List, MAX_MARKS, sort};
use crate::engine::table::Place;

/// The limit on marks, and room for those that a base takes back in.
const CAPACITY: usize = MAX_MARKS + 8;

/// A character of a decomposed cluster.
#[derive(Clone, Copy, Default)]
pub(super) struct Part {
    pub(super) ch: char,
    /// Where the character it came from starts in the cluster's text.
    pub(super) at: u16,
    /// Whether it had a joiner before it, which makes it the trema.
    pub(super) joined: bool,
    pub(super) class: u8,
    /// The position that an option has chosen for it.
    pub(super) place: Option<Place>,
}

/// How to write a cluster.
#[derive(Default)]
pub(super) struct Plan {
    /// The marks that go before the base, from top to bottom.
    pub(super) marks: List<Place, CAPACITY>,
    pub(super) base: Option<Place>,
    /// The base, if it is written as a reference although it has a position.
    pub(super) reference: Option<char>,
    /// What follows in Unicode's order: the base if it has no position, and the other marks.
    pub(super) rest: List<Part, CAPACITY>,
    /// The second half of a double mark, which goes before the next base.
    pub(super) second_half: Option<Place>,
}

/// A table that has both a trema and an umlaut, with their positions.
fn diaereses(codec: &Codec) -> Option<(Place, Place)> {
    codec
        .mapping
        .tables
        .iter()
        .zip(0..)
        .find_map(|(found, table)| {
            let place = |code: u8| Place {
                table,
                code: code.into(),
            };
            let trema = found.trema?;
            Some((place(trema), place(found.umlaut.unwrap_or(trema))))
        })
}

/// Whether `ch` belongs to the base before it, although its combining class is 0.
#[inline]
pub(super) fn is_spacing_mark(codec: &Codec, spacing_marks: bool, ch: char) -> bool {
    ((ch == CGJ || codec.umlaut == Umlaut::PrivateUse(ch)) && diaereses(codec).is_some())
        || (spacing_marks && find(codec, ch, &[]).is_some_and(|place| is_mark(codec, place)))
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cluster(List<Part, CAPACITY>);

impl Cluster {
    /// Decomposes `text` and puts its marks in canonical order. `None` if it has too many.
    pub(super) fn new(text: &str, codec: &Codec) -> Option<Self> {
        let mut parts = List::<Part, CAPACITY>::default();
        let mut overflow = false;
        for (at, ch) in text.char_indices() {
            decompose_canonical(ch, |ch| {
                let mut part = Part {
                    ch,
                    at: at as u16,
                    class: class_of(ch),
                    joined: false,
                    place: None,
                };
                if let (Some((trema, umlaut)), false) = (diaereses(codec), parts.is_empty()) {
                    let after_joiner = parts.len() > 1 && parts[parts.len() - 1].ch == CGJ;
                    if codec.umlaut == Umlaut::PrivateUse(ch) {
                        part.place = Some(umlaut);
                    } else if after_joiner && codec.cell(trema).char() == Some(ch) {
                        parts.truncate(parts.len() - 1);
                        (part.place, part.joined) = (Some(trema), true);
                    }
                }
                if part.class == 0 && !parts.is_empty() {
                    let found = || find(codec, ch, &[]).filter(|&place| is_mark(codec, place));
                    part.place = part.place.or_else(found);
                    part.class = if part.place.is_some() { ABOVE } else { 0 };
                }
                overflow |= parts.len() == CAPACITY;
                if !overflow {
                    parts.push(part);
                }
            });
        }
        for marks in parts.split_mut(|part| part.class == 0) {
            sort(marks, |part| part.class);
        }
        (!overflow).then_some(Self(parts))
    }

    pub(super) fn starts_with_mark(&self) -> bool {
        self.0.first().is_some_and(|part| part.class != 0)
    }

    /// Composes the base with each later part that is not blocked and gives a `wanted` character.
    /// Starters always compose, so that a Hangul syllable stays whole.
    fn composed(mut self, wanted: impl Fn(char) -> bool) -> Self {
        let mut i = 1;
        while let Some(&part) = self.0.get(i) {
            let free = part.place.is_none() && (i == 1 || self.0[i - 1].class < part.class);
            match compose(self.0[0].ch, part.ch)
                .filter(|&ch| free && (part.class == 0 || wanted(ch)))
            {
                Some(ch) => {
                    self.0[0].ch = ch;
                    self.0.remove(i);
                }
                None if part.class == 0 => break,
                None => i += 1,
            }
        }
        self
    }

    /// Chooses the positions. `None` if the base is left with too many marks.
    pub(super) fn plan(self, codec: &Codec, writer: &Writer) -> Option<Plan> {
        let position = |cluster: &Self| {
            if self.starts_with_mark() {
                return None;
            }
            writer.find_base(codec, cluster.0.first()?.ch)
        };
        // A letter of the set's own, such as o with horn, comes before a base and a mark.
        let whole = self.composed(|_| true);
        let (cluster, base) = match position(&whole) {
            Some(base) => (whole, Some(base)),
            #[cfg(not(without = "at"))]
            None if codec.reference_sign() == Some('@') => (whole, None),
            None => {
                let partly = self.composed(|ch| writer.find_base(codec, ch).is_some());
                position(&partly).map_or((whole, None), |base| (partly, Some(base)))
            }
        };
        if cluster.0.len() > MAX_MARKS + usize::from(!self.starts_with_mark()) {
            return None;
        }
        let mut plan = Plan {
            base,
            ..Plan::default()
        };
        match base {
            #[cfg(not(without = "stacking"))]
            Some(base) => plan.place_marks(&cluster.0[1..], base, codec),
            #[cfg(without = "stacking")]
            Some(_) => plan.rest.extend_from_slice(&cluster.0[1..]),
            None => plan.rest = cluster.0,
        }
        Some(plan)
    }
}

#[cfg(not(without = "listed"))]
impl Plan {
    /// Whether the table lists this mark and base as another character than `text`.
    pub(super) fn reads_as_listed(&self, codec: &Codec, text: &str) -> bool {
        let (&[mark], Some(base)) = (&self.marks[..], self.base) else {
            return false;
        };
        let base = codec.cell(base).char().unwrap_or(' ');
        let listed = codec
            .table(mark.table)
            .and_then(|table| table.listed(mark.code, base));
        listed.is_some_and(|ch| !ch.nfd().eq(text.nfd()))
    }
}
