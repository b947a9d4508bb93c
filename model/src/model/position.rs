//! A place in a code table.

use std::fmt;
use std::str::FromStr;

/// A place in a code table: one byte or three, without the high bit unless it is a C1 control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub u32);

impl Position {
    /// The position that `byte` stands for, in either half.
    pub fn of_byte(byte: u8) -> Self {
        Self(if byte >= 0xA0 { byte & 0x7F } else { byte }.into())
    }

    /// The position that the engine's code stands for.
    pub fn of_code(code: u32) -> Self {
        Self(if code < 0x20 { code | 0x80 } else { code })
    }

    /// Whether it is 2/0 or 7/15, which only a set of 96 characters has.
    pub fn is_corner(self) -> bool {
        matches!(self.0, 0x20 | 0x7F)
    }

    /// The 94 positions of a graphic set.
    pub fn graphic() -> impl Iterator<Item = Self> {
        (0x21..0x7F).map(Self)
    }

    /// Whether it takes three bytes.
    pub fn is_wide(self) -> bool {
        self.0 > 0xFF
    }

    /// Whether it is in columns 8 and 9, where ISO 2022 has the C1 controls.
    pub fn is_control(self) -> bool {
        (0x80..0xA0).contains(&self.0)
    }

    /// The column of a one-byte position.
    pub fn column(self) -> u32 {
        self.0 >> 4
    }

    /// Its bytes in the left or the right half.
    pub fn bytes(self, right: bool) -> Vec<u8> {
        let bytes = self
            .0
            .to_be_bytes()
            .into_iter()
            .skip(if self.is_wide() { 1 } else { 3 });
        bytes
            .map(|byte| if right { byte | 0x80 } else { byte })
            .collect()
    }

    /// Its bytes as `0xA1`.
    pub fn hex(self, right: bool) -> String {
        self.bytes(right)
            .iter()
            .fold("0x".to_owned(), |hex, byte| format!("{hex}{byte:02X}"))
    }

    /// The position of one or three bytes.
    pub fn of_bytes(bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [byte] => Some(Self::of_byte(byte)),
            [a @ 0x21..=0x7F, b @ 0x20..=0x7F, c @ ..=0x7F] => {
                Some(Self(u32::from_be_bytes([0, a, b, c])))
            }
            _ => None,
        }
    }
}

/// Column and row, as in `2/12`. Three bytes are three of those.
impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<_> = self
            .bytes(false)
            .iter()
            .map(|byte| format!("{}/{}", byte >> 4, byte & 15))
            .collect();
        f.pad(&parts.join(" "))
    }
}

impl FromStr for Position {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let nibble = |digits: &str| digits.parse::<u8>().ok().filter(|&value| value < 16);
        let byte = |part: &str| {
            let (column, row) = part.split_once('/')?;
            Some(nibble(column)? << 4 | nibble(row)?)
        };
        let (mut bytes, mut len) = ([0; 3], 0);
        for part in text.split_ascii_whitespace() {
            *bytes.get_mut(len).ok_or(())? = byte(part).ok_or(())?;
            len += 1;
        }
        Self::of_bytes(&bytes[..len]).ok_or(())
    }
}
