//! One code table under one mapping, laid out for look-up in both directions.
//!
//! Generated code lists rows. The `const fn`s here turn them into direct tables at compile time.

use super::packed::Utf8;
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

/// A Unicode mark and the characters it composes into.
pub struct Mark {
    pub(super) ch: char,
    pub(super) class: u8,
    compositions: &'static [(char, char)],
    /// NFC of each ASCII base with this mark, as UTF-8.
    pub(super) on_ascii: [Utf8; 128],
}

impl Mark {
    /// `compositions` pairs each base with the one character that it makes, sorted by base.
    pub const fn new(ch: char, class: u8, compositions: &'static [(char, char)]) -> Self {
        let mut on_ascii = [Utf8::NONE; 128];
        let mut base = b' ';
        while base <= b'~' {
            on_ascii[base as usize] = Utf8::pair(base as char, ch);
            base += 1;
        }
        let mut i = 0;
        while i < compositions.len() && compositions[i].0.is_ascii() {
            on_ascii[compositions[i].0 as usize] = Utf8::new(compositions[i].1);
            i += 1;
        }
        // An ampersand may start a reference.
        on_ascii[b'&' as usize] = Utf8::NONE;
        Self {
            ch,
            class,
            compositions,
            on_ascii,
        }
    }

    #[inline]
    pub(super) fn composes(&self) -> bool {
        !self.compositions.is_empty()
    }

    #[inline]
    pub(super) fn on(&self, base: char) -> Option<char> {
        let found = self.compositions.binary_search_by_key(&base, |pair| pair.0);
        Some(self.compositions[found.ok()?].1)
    }
}

/// What sets a mark apart from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Stacks on its base.
    Plain,
    /// Stands beside its neighbour, so the two keep their order.
    Beside,
    /// The trema of a table that also has an umlaut.
    Trema,
    /// The umlaut of a table that also has a trema.
    Umlaut,
    /// The first half of a double mark.
    Left,
    /// The second half of a double mark.
    Right,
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

/// One line of a generated table.
#[derive(Clone, Copy)]
pub struct Row {
    code: u8,
    cell: Cell,
    decoded: bool,
    encoded: bool,
    stable: bool,
}

const fn row(byte: u8, cell: Cell) -> Row {
    Row {
        code: byte & 0x7F,
        cell,
        decoded: true,
        encoded: true,
        stable: false,
    }
}

/// A spacing character that NFC leaves alone, whatever precedes it.
pub const fn spacing(byte: u8, ch: char) -> Row {
    Row {
        stable: true,
        ..joining(byte, ch)
    }
}

/// A spacing character that NFC may change, or join to the one before.
pub const fn joining(byte: u8, ch: char) -> Row {
    row(byte, Cell::Spacing(ch))
}

/// A mark, which comes before its base.
pub const fn mark(byte: u8, mark: &'static Mark, role: Role) -> Row {
    row(byte, Cell::Mark(mark, role))
}

/// A spacing character to which this mapping gives no code point.
pub const fn unmapped(byte: u8) -> Row {
    row(byte, Cell::Unmapped { mark: false })
}

/// A mark to which this mapping gives no code point.
pub const fn unmapped_mark(byte: u8) -> Row {
    row(byte, Cell::Unmapped { mark: true })
}

/// A further code point that encodes as `byte`.
pub const fn alternative(byte: u8, ch: char) -> Row {
    Row {
        decoded: false,
        ..joining(byte, ch)
    }
}

impl Row {
    /// The encoder writes this character elsewhere, or not at all.
    pub const fn decode_only(self) -> Self {
        Self {
            encoded: false,
            ..self
        }
    }
}

/// The two halves of a double mark.
#[derive(Clone, Copy)]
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
    pub(super) direct: [Utf8; 128],
    /// For each mark that stacks like any other, what it makes of each ASCII base.
    pub(super) on_ascii: [Option<&'static [Utf8; 128]>; 128],
    pub(super) wide: Option<&'static Wide>,
    pub(super) pairs: &'static [Pair],
    pub(super) trema: Option<u8>,
    pub(super) umlaut: Option<u8>,
    pub(super) is_ascii: bool,
    /// Whether some mark is mapped to a character that Unicode does not treat as one.
    pub(super) has_spacing_marks: bool,
    /// Answers most encoding look-ups, found or not, without hashing.
    front: [u8; FRONT],
    hash: &'static phf::Map<char, u32>,
}

impl Table {
    /// A table of single bytes. `hash` has the rows that are encoded.
    pub const fn new(
        rows: &[Row],
        pairs: &'static [Pair],
        hash: &'static phf::Map<char, u32>,
    ) -> Self {
        let mut table = Self {
            cells: [Cell::Unassigned; 128],
            direct: [Utf8::NONE; 128],
            on_ascii: [None; 128],
            wide: None,
            pairs,
            trema: None,
            umlaut: None,
            is_ascii: false,
            has_spacing_marks: false,
            front: [ABSENT; FRONT],
            hash,
        };
        let (mut i, mut ascii) = (0, 0);
        while i < rows.len() {
            table.add(rows[i]);
            if let Row {
                code,
                cell: Cell::Spacing(ch),
                decoded: true,
                ..
            } = rows[i]
            {
                ascii += (ch as u32 == code as u32) as usize;
            }
            i += 1;
        }
        table.is_ascii = ascii == 94;
        table.direct[b' ' as usize] = Utf8::new(' ');
        table
    }

    /// A table of three-byte characters. `hash` has those that `wide` does not find, which are `hashed`.
    pub const fn new_wide(
        wide: &'static Wide,
        hashed: &[char],
        hash: &'static phf::Map<char, u32>,
    ) -> Self {
        let mut table = Self {
            wide: Some(wide),
            ..Self::new(&[], &[], hash)
        };
        let mut i = 0;
        while i < hashed.len() {
            table.front[front_slot(hashed[i])] = ASK_HASH;
            i += 1;
        }
        table
    }

    const fn add(&mut self, row: Row) {
        if let (Some(ch), true) = (row.cell.char(), row.encoded) {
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
        self.cells[row.code as usize] = row.cell;
        match row.cell {
            Cell::Spacing(ch) if row.stable => self.direct[row.code as usize] = Utf8::new(ch),
            Cell::Mark(mark, role) => {
                self.has_spacing_marks |= mark.class == 0;
                if matches!(role, Role::Plain | Role::Trema | Role::Umlaut) {
                    self.on_ascii[row.code as usize] = Some(&mark.on_ascii);
                }
                match role {
                    Role::Trema => self.trema = Some(row.code),
                    Role::Umlaut => self.umlaut = Some(row.code),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn cell(&self, code: u32) -> Cell {
        self.cells[code as usize & 0x7F]
    }

    /// Whether `code` is a spacing character that nothing before it can join.
    #[inline]
    pub(super) fn stands_alone(&self, code: u32) -> bool {
        match self.wide {
            Some(wide) => wide.get(code).is_some_and(|(_, stable)| stable),
            None => self
                .direct
                .get(code as usize)
                .is_some_and(|&packed| packed != Utf8::NONE),
        }
    }

    #[inline(never)]
    fn ask_hash(&self, ch: char) -> Option<u32> {
        self.hash.get(&ch).copied()
    }

    /// The code that `ch` is written as, with [`ALTERNATIVE`] set if it decodes to something else.
    #[inline(always)]
    pub(super) fn find(&self, ch: char) -> Option<u32> {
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
