//! The marks on one base: joins the halves of double marks, and puts all in Unicode's order.

use super::cluster::Cluster;
use crate::engine::codec::Codec;
use crate::engine::mark::Role;
use crate::engine::normalize::Segment;
use crate::engine::options::{Double, MarkOrder, Umlaut};
use crate::engine::stack::{ABOVE, CGJ, List, MAX_MARKS, sort, stacking_class, turn};
use crate::engine::table::{Cell, Pair, Place};

/// A mark as it will be written.
#[derive(Clone, Copy, Default)]
struct Decoded {
    ch: char,
    above: bool,
    beside: bool,
    half: bool,
    after_joiner: bool,
}

fn pairs(codec: &Codec, (table, code): (u8, u8)) -> impl Iterator<Item = &'static Pair> + use<> {
    codec
        .pairs(table)
        .iter()
        .filter(move |pair| pair.left == code)
}

fn double(codec: &Codec) -> Double {
    codec.double.unwrap_or(codec.mapping.double)
}

impl Cluster {
    pub(super) fn awaits_partner(&self, codec: &Codec) -> bool {
        double(codec) == Double::Whole
            && self
                .marks
                .iter()
                .any(|&mark| pairs(codec, mark).next().is_some())
    }

    /// Makes one whole mark of a first half here and its second half on `next`.
    pub(super) fn join(&mut self, next: &mut Self, codec: &Codec) {
        let found = self.marks.iter().enumerate().find_map(|(left, &mark)| {
            pairs(codec, mark).find_map(|pair| {
                let right = next
                    .marks
                    .iter()
                    .position(|&other| other == (mark.0, pair.right))?;
                Some((left, right, pair.whole))
            })
        });
        if let Some((left, right, whole)) = found {
            self.marks.remove(left);
            next.marks.remove(right);
            self.whole = Some(whole);
        }
    }

    fn decode(&self, (table, code): (u8, u8), codec: &Codec) -> Option<Decoded> {
        // A mark that was written as a reference is in no table, and has the low byte of its code point.
        #[cfg(not(without = "at"))]
        if table == crate::engine::table::NO_TABLE {
            return Some(Decoded {
                ch: char::from_u32(0x300 | u32::from(code))?,
                ..Decoded::default()
            });
        }
        let Cell::Mark(mark, role) = codec.cell(Place {
            table,
            code: code.into(),
        }) else {
            return None;
        };
        let ch = match (role, codec.umlaut) {
            (Role::Umlaut, Umlaut::PrivateUse(ch)) => ch,
            (Role::Left, _) if double(codec) == Double::Contextual => pairs(codec, (table, code))
                .filter_map(|pair| pair.contextual)
                .find(|(bases, _)| bases.contains(self.base))
                .map_or(mark.ch, |(_, half)| half),
            _ => mark.ch,
        };
        Some(Decoded {
            ch,
            above: stacking_class(mark.class) == ABOVE,
            beside: role == Role::Beside,
            half: [Role::Left, Role::Right].contains(&role),
            after_joiner: role == Role::Trema && codec.umlaut == Umlaut::Cgj,
        })
    }

    fn composes(&self, marks: &[Decoded]) -> bool {
        let mut segment = Segment::default();
        segment.push(self.base);
        for mark in marks.iter().filter(|mark| !mark.half) {
            if mark.after_joiner {
                return false;
            }
            segment.push(mark.ch);
        }
        segment.composes_into_one()
    }

    /// The marks from the base outwards. Below the base, top to bottom is that order already.
    fn arrange(&self, codec: &Codec) -> List<Decoded, MAX_MARKS> {
        let mut marks = List::<_, MAX_MARKS>::default();
        self.marks
            .iter()
            .filter_map(|&mark| self.decode(mark, codec))
            .for_each(|mark| marks.push(mark));
        if codec.mark_order == MarkOrder::AsWritten {
            return marks;
        }
        sort(&mut marks, |mark| mark.above);
        let first_above = marks.partition_point(|mark| !mark.above);
        turn(&mut marks[first_above..], |mark| mark.beside);
        if codec.mark_order == MarkOrder::Auto
            && marks.len() - first_above > 1
            && !self.composes(&marks)
        {
            let mut other = marks;
            other[first_above..].reverse();
            sort(&mut other, |mark| mark.half);
            if self.composes(&other) {
                return other;
            }
        }
        marks
    }

    pub(super) fn for_each_mark(&self, codec: &Codec, mut emit: impl FnMut(char)) {
        if let Some(whole) = self.whole {
            emit(whole);
        }
        if !self.marks.is_empty() {
            for mark in self.arrange(codec).iter() {
                if mark.after_joiner {
                    emit(CGJ);
                }
                emit(mark.ch);
            }
        }
    }
}
