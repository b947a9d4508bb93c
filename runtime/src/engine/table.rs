//! One code table under one mapping, laid out for look-up in both directions.
//!
//! Generated code lists rows. The `const fn`s here turn them into direct tables at compile time.

use super::mark::{Mark, Role};
#[cfg(not(without = "fast"))]
use super::packed::Utf8;
use super::row::Row;
#[cfg(not(without = "wide"))]
use super::wide::Wide;

/// Set in a hashed code whose character is accepted when encoding but never decoded.
pub const ALTERNATIVE: u32 = 1 << 31;

/// Stands for a table that the set does not have.
pub(super) const NO_TABLE: u8 = u8::MAX;

/// A position in one of a set's tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The table's index in its mapping.
    pub table: u8,
    /// The position's one or three bytes, without their high bits.
    pub code: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Cell {
    Unassigned,
    Unmapped { mark: bool },
    Spacing(char),
    Mark(&'static Mark, Role),
}

impl Cell {
    #[inline]
    pub(super) const fn char(self) -> Option<char> {
        match self {
            Self::Spacing(ch) => Some(ch),
            Self::Mark(mark, _) => Some(mark.ch),
            Self::Unassigned | Self::Unmapped { .. } => None,
        }
    }
}

/// The two halves of a double mark.
#[derive(Clone, Copy)]
#[cfg(not(without = "stacking"))]
pub struct Pair {
    /// The position of the first half.
    pub left: u8,
    /// The position of the second half.
    pub right: u8,
    /// The mark that stands for both.
    pub whole: char,
    /// Where two double marks share a first half: the bases that select this one, and its own half.
    pub contextual: Option<(&'static str, char)>,
}

/// A mark and a base that stand for a character which does not follow from the two.
#[derive(Clone, Copy)]
#[cfg(not(without = "listed"))]
pub struct Listed {
    /// The position of the mark.
    pub mark: u8,
    /// The base, which is in the left half.
    pub base: char,
    /// What they stand for.
    pub ch: char,
}

/// What a numeric character reference is written with.
pub const REFERENCE_SIGNS: &[u8] = b"&#x;0123456789ABCDEF";

const FRONT: usize = 512;
const ABSENT: u8 = 0xFE;
const ASK_HASH: u8 = 0xFF;

#[inline]
const fn front_slot(ch: char) -> usize {
    // The stride moves the marks at U+0300 clear of the letters at U+0100.
    (ch as usize + (ch as usize >> 9) * 0x61) % FRONT
}

/// A code table under one mapping.
pub struct Table {
    pub(super) cells: [Cell; 128],
    /// UTF-8 of the spacing characters that NFC leaves alone.
    #[cfg(not(without = "fast"))]
    pub(super) direct: [Utf8; 128],
    /// For each mark that stacks like any other, what it makes of each ASCII base.
    #[cfg(not(without = "fast"))]
    pub(super) on_ascii: [Option<&'static [Utf8; 128]>; 128],
    #[cfg(not(without = "wide"))]
    pub(super) wide: Option<&'static Wide>,
    #[cfg(not(without = "stacking"))]
    pub(super) pairs: &'static [Pair],
    #[cfg(not(without = "listed"))]
    pub(super) listed: &'static [Listed],
    pub(super) trema: Option<u8>,
    pub(super) umlaut: Option<u8>,
    /// How many of its characters are those of ASCII.
    ascii: u8,
    /// Whether some mark is mapped to a character that Unicode does not treat as one.
    pub(super) has_spacing_marks: bool,
    /// Answers most encoding look-ups, found or not, without hashing.
    front: [u8; FRONT],
    hash: &'static phf::Map<char, u32>,
}

impl Table {
    /// A table of single bytes. `hash` has the rows that are encoded.
    pub const fn new(rows: &[Row], hash: &'static phf::Map<char, u32>) -> Self {
        let mut table = Self {
            cells: [Cell::Unassigned; 128],
            #[cfg(not(without = "fast"))]
            direct: [Utf8::NONE; 128],
            #[cfg(not(without = "fast"))]
            on_ascii: [None; 128],
            #[cfg(not(without = "wide"))]
            wide: None,
            #[cfg(not(without = "stacking"))]
            pairs: &[],
            #[cfg(not(without = "listed"))]
            listed: &[],
            trema: None,
            umlaut: None,
            ascii: 0,
            has_spacing_marks: false,
            front: [ABSENT; FRONT],
            hash,
        };
        let mut i = 0;
        while i < rows.len() {
            table.add(rows[i]);
            i += 1;
        }
        #[cfg(not(without = "fast"))]
        table.index(rows);
        table
    }

    /// A table of three-byte characters. `hash` has those that `wide` does not find, which are `hashed`.
    #[cfg(not(without = "wide"))]
    pub const fn new_wide(
        wide: &'static Wide,
        hashed: &[char],
        hash: &'static phf::Map<char, u32>,
    ) -> Self {
        let mut table = Self {
            wide: Some(wide),
            ..Self::new(&[], hash)
        };
        let mut i = 0;
        while i < hashed.len() {
            table.front[front_slot(hashed[i])] = ASK_HASH;
            i += 1;
        }
        table
    }

    const fn add(&mut self, row: Row) {
        if let (Some(ch), true) = (row.ch, row.encoded) {
            let slot = &mut self.front[front_slot(ch)];
            *slot = if *slot == ABSENT && row.decoded {
                row.code
            } else {
                ASK_HASH
            };
        }
        if !row.decoded {
            return;
        }
        self.cells[row.code as usize] = match (row.mark, row.ch) {
            (Some((mark, role)), _) => {
                self.has_spacing_marks |= mark.class == 0;
                if role as u8 == Role::Trema as u8 {
                    self.trema = Some(row.code);
                } else if role as u8 == Role::Umlaut as u8 {
                    self.umlaut = Some(row.code);
                }
                Cell::Mark(mark, role)
            }
            (None, Some(ch)) => {
                self.ascii += (ch as u32 == row.code as u32 && ch.is_ascii_graphic()) as u8;
                Cell::Spacing(ch)
            }
            (None, None) => Cell::Unmapped { mark: row.is_mark },
        };
    }

    /// Fills the tables that the fast paths read.
    #[cfg(not(without = "fast"))]
    const fn index(&mut self, rows: &[Row]) {
        self.direct[b' ' as usize] = Utf8::new(' ');
        let mut i = 0;
        while i < rows.len() {
            let (row, code) = (rows[i], rows[i].code as usize);
            match (row.mark, row.ch) {
                _ if !row.decoded => {}
                (Some((mark, Role::Plain | Role::Trema | Role::Umlaut)), _) => {
                    self.on_ascii[code] = Some(&mark.on_ascii)
                }
                (None, Some(ch)) if row.stable => self.direct[code] = Utf8::new(ch),
                _ => self.direct[code] = Utf8::NONE,
            }
            i += 1;
        }
    }

    /// Adds its double marks.
    #[cfg(not(without = "pairing"))]
    pub const fn pairing(self, pairs: &'static [Pair]) -> Self {
        Self { pairs, ..self }
    }

    /// Adds the marks and bases that stand for a character of their own.
    #[cfg(not(without = "listed"))]
    pub const fn listing(mut self, listed: &'static [Listed]) -> Self {
        self.listed = listed;
        #[cfg(not(without = "fast"))]
        {
            let mut i = 0;
            while i < listed.len() {
                self.on_ascii[listed[i].mark as usize] = None;
                i += 1;
            }
        }
        self
    }

    #[inline]
    #[cfg(not(without = "escapes"))]
    pub(super) const fn is_wide(&self) -> bool {
        #[cfg(not(without = "wide"))]
        if self.wide.is_some() {
            return true;
        }
        false
    }

    #[inline]
    pub(super) fn is_ascii(&self) -> bool {
        self.ascii == 94
    }

    /// Whether each of these ASCII `bytes` is the character that it is in ASCII.
    pub(super) fn has_ascii(&self, bytes: &[u8]) -> bool {
        bytes
            .iter()
            .all(|&byte| self.cell(byte.into()).char() == Some(byte.into()))
    }

    /// The character that is listed for the mark at `code` on `base`.
    #[inline]
    #[cfg(not(without = "listed"))]
    pub(super) fn listed(&self, code: u32, base: char) -> Option<char> {
        let mut listed = self.listed.iter();
        Some(
            listed
                .find(|one| (u32::from(one.mark), one.base) == (code, base))?
                .ch,
        )
    }

    #[inline]
    pub(super) fn cell(&self, code: u32) -> Cell {
        self.cells[code as usize & 0x7F]
    }

    /// Whether `code` is a spacing character that nothing before it can join.
    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn stands_alone(&self, code: u32) -> bool {
        #[cfg(not(without = "wide"))]
        if let Some(wide) = self.wide {
            return wide.get(code).is_some_and(|(_, stable)| stable);
        }
        self.direct
            .get(code as usize)
            .is_some_and(|&packed| packed != Utf8::NONE)
    }

    #[inline(never)]
    fn ask_hash(&self, ch: char) -> Option<u32> {
        self.hash.get(&ch).copied()
    }

    /// The code that `ch` is written as, with [`ALTERNATIVE`] set if it decodes to something else.
    #[inline(always)]
    pub(super) fn find(&self, ch: char) -> Option<u32> {
        #[cfg(not(without = "wide"))]
        if let Some(code) = self.wide.and_then(|wide| wide.find(ch)) {
            return Some(code);
        }
        match self.front[front_slot(ch)] {
            ABSENT => None,
            ASK_HASH => self.ask_hash(ch),
            code => (self.cell(code.into()).char() == Some(ch)).then_some(code.into()),
        }
    }
}
