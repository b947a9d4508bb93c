//! Finds each character's position, and writes the escape sequences and shifts that reach it.

use crate::engine::codec::Codec;
#[cfg(not(without = "designate"))]
use crate::engine::controls::ESC;
use crate::engine::controls::{SI, SO};
use crate::engine::output::Output;
use crate::engine::table::{ALTERNATIVE, Cell, Place};

/// The tables in G0 and G1, and whether G1 is shifted into the left half.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shift {
    tables: [u8; 2],
    shifted: bool,
}

/// What a reader of the output so far would have designated and invoked.
#[derive(Clone)]
pub(super) struct Writer {
    shift: Shift,
    #[cfg(not(without = "tools"))]
    pub(super) designated: u64,
}

const INITIAL: Shift = Shift {
    tables: [0, 1],
    shifted: false,
};

/// The position of `ch`, from the `preferred` tables if they have it, else from the first that does.
/// A position that decodes to `ch` again comes before one that only accepts it.
#[inline]
pub(super) fn find(codec: &Codec, ch: char, preferred: &[u8]) -> Option<Place> {
    let mut accepted = None;
    for table in preferred
        .iter()
        .copied()
        .chain(0..codec.mapping.tables.len() as u8)
    {
        match codec.table(table)?.find(ch) {
            Some(_)
                if table > 1 && !codec.charset.0.designations[usize::from(table)].has_escape() => {}
            Some(code) if code & ALTERNATIVE == 0 => return Some(Place { table, code }),
            Some(code) => {
                accepted = accepted.or(Some(Place {
                    table,
                    code: code & !ALTERNATIVE,
                }))
            }
            None => {}
        }
    }
    accepted
}

#[inline]
pub(super) fn is_mark(codec: &Codec, place: Place) -> bool {
    place.code < 0x80 && matches!(codec.cell(place), Cell::Mark(..))
}

impl Writer {
    pub(super) const fn new() -> Self {
        Self {
            shift: INITIAL,
            #[cfg(not(without = "tools"))]
            designated: 0,
        }
    }

    #[inline]
    pub(super) fn is_initial(&self) -> bool {
        self.shift == INITIAL
    }

    /// The position of a base. Letters and digits stay in the current tables. Spaces and ASCII
    /// punctuation go to the initial ones, where every reader expects them.
    #[inline]
    pub(super) fn find_base(&self, codec: &Codec, ch: char) -> Option<Place> {
        let space = |table| Place { table, code: 0x20 };
        let place = match ch {
            #[cfg(not(without = "tools"))]
            ' ' if codec.bare_spaces => space(self.shift.tables[0]),
            ' ' => space(0),
            _ if ch.is_ascii_punctuation() => find(codec, ch, &[])?,
            _ => find(codec, ch, &self.shift.tables)?,
        };
        (!is_mark(codec, place)).then_some(place)
    }

    /// The mark and the base that the right half lists for `ch`.
    #[cfg(not(without = "listed"))]
    pub(super) fn find_listed(&self, codec: &Codec, ch: char) -> Option<(Place, Place)> {
        let listed = codec
            .table(1)?
            .listed
            .iter()
            .find(|listed| listed.ch == ch)?;
        let mark = Place {
            table: 1,
            code: listed.mark.into(),
        };
        Some((mark, self.find_base(codec, listed.base)?))
    }

    /// Designates `table` if it is not in its slot, and says whether that slot is G1.
    #[inline]
    #[cfg(not(without = "designate"))]
    pub(super) fn designate(&mut self, codec: &Codec, table: u8, out: &mut Output<'_>) -> bool {
        let right = codec.charset.0.designations[usize::from(table)].right;
        if self.shift.tables[usize::from(right)] != table {
            self.write_designation(codec, table, right, out);
        }
        right
    }

    /// Says whether `table` is in G1. No set here has one that is not in its slot from the start.
    #[cfg(without = "designate")]
    pub(super) fn designate(&self, codec: &Codec, table: u8, _: &mut Output<'_>) -> bool {
        codec.charset.0.designations[usize::from(table)].right
    }

    #[cfg(not(without = "designate"))]
    fn write_designation(&mut self, codec: &Codec, table: u8, right: bool, out: &mut Output<'_>) {
        let designations = codec.charset.0.designations;
        let old = core::mem::replace(&mut self.shift.tables[usize::from(right)], table);
        let (old, new) = (
            &designations[usize::from(old)],
            &designations[usize::from(table)],
        );
        #[cfg(not(without = "tools"))]
        {
            self.designated |= 1 << table;
        }
        out.push(ESC);
        // A table with both forms takes the short one only to end another short one.
        match (new.escape, new.finals.first()) {
            (Some(byte), None) => out.push(byte),
            (Some(byte), _) if old.finals.is_empty() => out.push(byte),
            (_, name) => {
                out.extend(codec.intermediates(table));
                name.into_iter()
                    .copied()
                    .flatten()
                    .for_each(|&byte| out.push(byte));
            }
        }
    }

    #[inline]
    fn invoke(&mut self, shifted: bool, out: &mut Output<'_>) {
        if core::mem::replace(&mut self.shift.shifted, shifted) != shifted {
            out.push(if shifted { SO } else { SI });
        }
    }

    #[inline]
    pub(super) fn write(&mut self, codec: &Codec, place: Place, out: &mut Output<'_>) {
        let right = self.designate(codec, place.table, out);
        self.invoke(right && codec.seven_bit, out);
        let high = if right && !codec.seven_bit { 0x80 } else { 0 };
        #[cfg(not(without = "wide"))]
        if let [_, first @ 1..=0x7F, second, _] = place.code.to_be_bytes() {
            out.push(first | high);
            out.push(second | high);
        }
        out.push(place.code as u8 | high);
    }

    /// Makes the left half the initial one, so that ASCII can follow.
    pub(super) fn restore_left(&mut self, codec: &Codec, out: &mut Output<'_>) {
        self.invoke(false, out);
        self.designate(codec, 0, out);
    }

    /// Returns to the initial state, as a writer must before a delimiter.
    #[inline]
    pub(super) fn restore(&mut self, codec: &Codec, out: &mut Output<'_>) {
        if !self.is_initial() {
            self.restore_left(codec, out);
            self.designate(codec, 1, out);
        }
    }
}
