//! Chooses the positions of the marks on one base, and puts them in the standard's order.

use super::cluster::{Part, Plan};
use super::shift::{find, is_mark};
use crate::engine::codec::Codec;
use crate::engine::mark::Role;
use crate::engine::options::{MarkOrder, Umlaut};
use crate::engine::stack::{ABOVE, sort, stacking_class, turn};
use crate::engine::table::{Cell, Place, Table};

impl Plan {
    pub(super) fn place_marks(&mut self, parts: &[Part], base: Place, codec: &Codec) {
        let mut first_half = None;
        for part in parts {
            // A mark cannot move ahead of a starter, or of a mark of its own class, that stays behind.
            let blocked = self
                .rest
                .iter()
                .any(|left| left.class == 0 || left.class == part.class);
            if blocked || part.class == 0 {
                self.rest.push(*part);
            } else if let (None, Some((left, right))) = (first_half, halves(codec, part.ch)) {
                (first_half, self.second_half) = (Some(left), Some(right));
            } else if let Some(place) = part.place.or_else(|| find_mark(codec, part.ch, base)) {
                self.marks.push(place);
            } else {
                self.rest.push(*part);
            }
        }
        let mark = |place: &Place| match codec.cell(*place) {
            Cell::Mark(mark, role) => (stacking_class(mark.class), role),
            _ => (0, Role::Plain),
        };
        if codec.mark_order != MarkOrder::AsWritten {
            sort(&mut self.marks, |place| depth(mark(place).0));
            let above = self.marks.partition_point(|place| mark(place).0 == ABOVE);
            turn(&mut self.marks[..above], |place| {
                mark(place).1 == Role::Beside
            });
        }
        if let Some(half) = first_half {
            self.marks.retain(|&mark| mark != half);
            self.marks.push(half);
            self.marks.rotate_right(1);
        }
    }
}

/// How far down a mark of this combining class is: above, at the top right, through, then below.
fn depth(class: u8) -> u8 {
    match class {
        ABOVE => 0,
        228..=234 => 1,
        214 | 216 => 2,
        1 => 3,
        _ => 4,
    }
}

/// A mark comes from its base's table if that has it, so that Greek takes the Greek accents.
pub(super) fn find_mark(codec: &Codec, ch: char, base: Place) -> Option<Place> {
    let mut place = find(codec, ch, &[base.table]).filter(|&place| is_mark(codec, place))?;
    if let Some((trema, umlaut)) = umlaut_for_trema(codec, codec.table(place.table)?) {
        if place.code == trema.into() {
            place.code = umlaut.into();
        }
    }
    Some(place)
}

fn halves(codec: &Codec, whole: char) -> Option<(Place, Place)> {
    codec
        .mapping
        .tables
        .iter()
        .zip(0..)
        .find_map(|(found, table)| {
            let pair = found.pairs.iter().find(|pair| pair.whole == whole)?;
            Some((
                Place {
                    table,
                    code: pair.left.into(),
                },
                Place {
                    table,
                    code: pair.right.into(),
                },
            ))
        })
}

/// The code of the mark that a plain diaeresis is written as, where that is not the trema.
#[inline]
pub(super) fn umlaut_for_trema(codec: &Codec, table: &Table) -> Option<(u8, u8)> {
    let wanted =
        codec.umlaut == Umlaut::Cgj || (codec.umlaut == Umlaut::Merge && codec.prefers_umlaut);
    if wanted {
        table.trema.zip(table.umlaut)
    } else {
        None
    }
}
