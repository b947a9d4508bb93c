//! The rows that generated tables are written in.

use super::mark::{Mark, Role};

/// One line of a generated table.
#[derive(Clone, Copy)]
pub struct Row {
    pub(super) code: u8,
    pub(super) ch: Option<char>,
    pub(super) mark: Option<(&'static Mark, Role)>,
    pub(super) is_mark: bool,
    pub(super) decoded: bool,
    pub(super) encoded: bool,
    #[cfg(not(without = "fast"))]
    pub(super) stable: bool,
}

const fn row(byte: u8, ch: Option<char>) -> Row {
    Row {
        code: byte & 0x7F,
        ch,
        mark: None,
        is_mark: false,
        decoded: true,
        encoded: true,
        #[cfg(not(without = "fast"))]
        stable: false,
    }
}

/// A spacing character that NFC leaves alone, whatever precedes it.
#[cfg(not(without = "fast"))]
pub const fn spacing(byte: u8, ch: char) -> Row {
    Row {
        stable: true,
        ..row(byte, Some(ch))
    }
}

/// A spacing character.
#[cfg(without = "fast")]
#[cfg(not(without = "spacing"))]
pub const fn spacing(byte: u8, ch: char) -> Row {
    row(byte, Some(ch))
}

/// A spacing character that NFC may change, or join to the one before.
#[cfg(not(without = "joining"))]
pub const fn joining(byte: u8, ch: char) -> Row {
    row(byte, Some(ch))
}

/// A mark, which comes before its base.
#[cfg(not(without = "mark"))]
pub const fn mark(byte: u8, mark: &'static Mark, role: Role) -> Row {
    Row {
        mark: Some((mark, role)),
        ..row(byte, Some(mark.ch))
    }
}

/// A position to which this mapping gives no code point.
#[cfg(not(without = "unmapped"))]
pub const fn unmapped(byte: u8, is_mark: bool) -> Row {
    Row {
        is_mark,
        ..row(byte, None)
    }
}

/// A further code point that encodes as `byte`.
#[cfg(not(without = "alternative"))]
pub const fn alternative(byte: u8, ch: char) -> Row {
    Row {
        decoded: false,
        ..row(byte, Some(ch))
    }
}

#[cfg(not(without = "decode_only"))]
impl Row {
    /// The encoder writes this character elsewhere, or not at all.
    pub const fn decode_only(self) -> Self {
        Self {
            encoded: false,
            ..self
        }
    }
}
