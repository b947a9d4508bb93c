//! ISO 2022: follows designations and shifts, and turns bytes into positions.

use super::codec::Codec;
use super::controls::{DEL, DELIMITERS, ESC, SI, SO, SUBFIELD};
use super::error::ErrorKind;
use super::table::{Cell, Place};

/// What some bytes stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// Nothing yet: a longer sequence has begun.
    Pending,
    /// A designation or a shift.
    Switch,
    /// The space, which is in every set.
    Space,
    /// A character that can take marks.
    Spacing(Place, char),
    /// A mark, which waits for its base.
    Mark(Place, char),
    /// A position to which the mapping gives no code point.
    Unmapped {
        /// The position.
        place: Place,
        /// Whether it holds a mark.
        mark: bool,
    },
    /// A control or a delimiter.
    Control(char),
    /// Bytes that mean nothing in this set.
    Fault(ErrorKind),
}

/// The result of offering a byte to a [`Scanner`].
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// What has been read.
    pub token: Token,
    /// False if the byte cut a sequence short and must be offered again.
    pub consumed: bool,
}

/// Which tables are in G0 to G3, and which of those are invoked.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Shift {
    tables: [u8; 4],
    left: u8,
    right: u8,
}

/// Reads a byte stream one byte at a time.
#[derive(Clone)]
pub struct Scanner {
    pub(super) codec: Codec,
    shift: Shift,
    sequence: [u8; 5],
    len: u8,
    complete: bool,
}

impl Scanner {
    #[inline]
    pub(super) fn new(codec: Codec) -> Self {
        let shift = Shift {
            tables: codec.initial,
            left: 0,
            right: 1,
        };
        Self {
            codec,
            shift,
            sequence: [0; 5],
            len: 0,
            complete: true,
        }
    }

    /// The tables in G0 to G3.
    #[cfg(not(without = "tools"))]
    pub(super) fn tables(&self) -> [u8; 4] {
        self.shift.tables
    }

    /// The bytes of the last token.
    pub fn bytes(&self) -> &[u8] {
        &self.sequence[..usize::from(self.len)]
    }

    /// Whether the left half is the one that the text started with.
    #[cfg(not(without = "tools"))]
    pub fn left_is_initial(&self) -> bool {
        self.invoked(false) == self.codec.initial[0]
    }

    #[inline]
    pub(super) fn is_between_tokens(&self) -> bool {
        self.complete
    }

    #[inline]
    pub(super) fn is_initial(&self) -> bool {
        self.shift
            == Shift {
                tables: self.codec.initial,
                left: 0,
                right: 1,
            }
    }

    /// The table in G0, if all else is as it was at the start.
    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn only_g0_differs(&self) -> Option<u8> {
        let Shift {
            tables,
            left,
            right,
        } = self.shift;
        (tables[1..] == self.codec.initial[1..] && (left, right) == (0, 1)).then_some(tables[0])
    }

    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn designate_g0(&mut self, table: u8) {
        self.shift.tables[0] = table;
    }

    #[inline]
    fn invoked(&self, right: bool) -> u8 {
        let slot = if right {
            self.shift.right
        } else {
            self.shift.left
        };
        self.shift.tables[usize::from(slot & 3)]
    }

    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn half(&self, right: bool) -> Option<&'static super::table::Table> {
        self.codec.table(self.invoked(right))
    }

    /// Offers the next byte.
    pub fn push(&mut self, byte: u8) -> Step {
        if self.complete {
            self.len = 0;
        }
        self.sequence[usize::from(self.len)] = byte;
        self.len += 1;
        let token = match self.sequence[0] {
            _ if self.len == 1 => Some(self.first(byte)),
            #[cfg(not(without = "wide"))]
            lead if lead != ESC => self.continue_wide(lead, byte),
            #[cfg(not(without = "escapes"))]
            _ => self.continue_escape(byte),
            #[cfg(without = "escapes")]
            _ => None,
        };
        self.len -= u8::from(token.is_none());
        self.complete = token != Some(Token::Pending);
        Step {
            token: token.unwrap_or(Token::Fault(ErrorKind::Incomplete)),
            consumed: token.is_some(),
        }
    }

    /// Ends the input. Gives a fault if that cuts a sequence short.
    pub fn finish(&mut self) -> Option<ErrorKind> {
        (!core::mem::replace(&mut self.complete, true)).then_some(ErrorKind::Incomplete)
    }

    fn first(&mut self, byte: u8) -> Token {
        let table = self.invoked(byte >= 0x80);
        match byte {
            ESC if self.codec.charset.0.escapes => Token::Pending,
            SO | SI if self.codec.charset.0.shifts => {
                self.shift.left = u8::from(byte == SO);
                Token::Switch
            }
            0x00..0x20 => {
                self.pass_control(byte);
                Token::Control(byte.into())
            }
            // A set of 96 characters has its own where the others have the space and DEL.
            b' ' | DEL
                if self
                    .codec
                    .cell(Place {
                        table,
                        code: byte.into(),
                    })
                    .char()
                    .is_some() =>
            {
                self.graphic(table, byte)
            }
            b' ' => Token::Space,
            0x80..0xA0 => self.c1(byte).unwrap_or_else(|| self.graphic(table, byte)),
            0xA0 => self.graphic(table, byte),
            // Some vendors' three-byte codes start with DEL.
            #[cfg(not(without = "wide"))]
            _ if self.codec.table(table).is_some_and(|table| table.is_wide()) => Token::Pending,
            DEL => Token::Control(byte.into()),
            _ => self.graphic(table, byte),
        }
    }

    fn graphic(&self, table: u8, byte: u8) -> Token {
        let place = Place {
            table,
            code: u32::from(byte & 0x7F),
        };
        match self.codec.cell(place) {
            Cell::Unassigned => Token::Fault(ErrorKind::Unassigned),
            Cell::Unmapped { mark } => Token::Unmapped { place, mark },
            Cell::Spacing(ch) => Token::Spacing(place, ch),
            Cell::Mark(mark, _) => Token::Mark(place, mark.ch),
        }
    }

    /// A field starts in the initial sets. A subfield starts in the initial left half, which a
    /// writer must restore before the delimiter; the right half lasts to the end of the field.
    fn pass_control(&mut self, byte: u8) {
        if byte == SUBFIELD {
            self.shift.tables[0] = self.codec.initial[0];
            self.shift.left = 0;
        } else if DELIMITERS.contains(&byte) {
            self.shift = Self::new(self.codec).shift;
        }
    }

    fn c1(&self, byte: u8) -> Option<Token> {
        let cell = self.codec.mapping.controls?.cell(byte.into());
        cell.char().map(Token::Control)
    }

    #[cfg(not(without = "wide"))]
    fn continue_wide(&mut self, lead: u8, byte: u8) -> Option<Token> {
        let fits = byte & 0x80 == lead & 0x80 && byte & 0x7F >= 0x20;
        if self.len == 2 {
            return fits.then_some(Token::Pending);
        }
        let table = self.invoked(lead >= 0x80);
        let code = u32::from_be_bytes([0, lead, self.sequence[1], byte])
            ^ (u32::from(lead & 0x80) * 0x01_0101);
        // Some vendors' codes end in a control, so the table is asked first.
        match self.codec.table(table)?.wide?.get(code) {
            Some((ch, _)) => Some(Token::Spacing(Place { table, code }, ch)),
            None => fits.then_some(Token::Fault(ErrorKind::Unassigned)),
        }
    }

    #[cfg(not(without = "escapes"))]
    fn continue_escape(&mut self, byte: u8) -> Option<Token> {
        let sequence = self.sequence;
        let body = &sequence[1..usize::from(self.len)];
        match byte {
            0x20..0x30 if body.len() < 4 => Some(Token::Pending),
            0x30..DEL => Some(if self.switch(body) {
                Token::Switch
            } else {
                self.seven_bit_control(body)
                    .unwrap_or_else(|| self.unknown_escape(body))
            }),
            _ => None,
        }
    }

    #[cfg(not(without = "escapes"))]
    fn seven_bit_control(&self, body: &[u8]) -> Option<Token> {
        match *body {
            [byte @ 0x40..0x60] if self.codec.charset.0.shifts => self.c1(byte + 0x40),
            _ => None,
        }
    }

    /// Text in a table that the set lacks must not be read as the table before it.
    #[cfg(not(without = "escapes"))]
    fn unknown_escape(&mut self, body: &[u8]) -> Token {
        if let Some((slot, ..)) = designation(body) {
            self.shift.tables[slot] = super::table::NO_TABLE;
        }
        Token::Fault(ErrorKind::UnknownEscape)
    }

    /// Obeys the escape sequence whose bytes after ESC are `body`, if it is a known switch.
    #[inline]
    #[cfg(not(without = "escapes"))]
    pub(super) fn switch(&mut self, body: &[u8]) -> bool {
        let parts = &self.codec.charset.0;
        if !parts.escapes {
            return false;
        }
        let (slot, found) = match (designation(body), body) {
            #[cfg(not(without = "fast"))]
            (Some((slot, wide, &[name])), _) => (
                slot,
                self.codec.charset.table_named(name, wide).map(usize::from),
            ),
            (Some((slot, wide, name)), _) => {
                let mut tables = parts.designations.iter().zip(self.codec.mapping.tables);
                let found = tables.position(|(designation, table)| {
                    designation.finals.iter().any(|known| known.iter().eq(name))
                        && table.is_wide() == wide
                });
                (slot, found)
            }
            (None, &[byte @ (b'n' | b'o' | b'~' | b'}' | b'|')]) if parts.shifts => {
                match byte {
                    b'n' | b'o' => self.shift.left = 2 + (byte - b'n'),
                    _ => self.shift.right = 1 + (b'~' - byte),
                }
                return true;
            }
            (None, &[byte]) => (
                0,
                parts
                    .designations
                    .iter()
                    .position(|d| d.escape == Some(byte)),
            ),
            (None, _) => return false,
        };
        if let Some(table) = found {
            self.shift.tables[slot] = table as u8;
        }
        found.is_some()
    }
}

/// Splits a designation into its slot (G0 to G3), whether it is multibyte, and its final bytes.
#[inline]
#[cfg(not(without = "escapes"))]
fn designation(body: &[u8]) -> Option<(usize, bool, &[u8])> {
    let (wide, rest) = match body {
        [b'$', rest @ ..] => (true, rest),
        _ => (false, body),
    };
    match rest {
        // 2/8 to 2/11 name G0 to G3. MARC 21 also takes 2/12 and 2/13 for G0 and G1.
        [slot @ b'('..=b'-', name @ ..] => Some((usize::from((slot - b'(') & 3), wide, name)),
        _ => wide.then_some((0, true, rest)),
    }
}
