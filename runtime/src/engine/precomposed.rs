//! The fast encoder's table of Latin letters.

use super::packed::Packed;

/// Encoded bytes, indexed by code point, for the Latin blocks. For a mark it has the byte that goes
/// before any ASCII base, and for a whole double mark its two halves.
pub struct Precomposed([Packed; Self::LOW + Self::HIGH]);

impl Precomposed {
    const LOW: usize = 0x370;
    const HIGH: usize = 0x100;

    /// Lays `rows` out by code point.
    pub const fn new(rows: &[(char, &[u8])]) -> Self {
        let mut table = [Packed::NONE; Self::LOW + Self::HIGH];
        let mut i = 0;
        while i < rows.len() {
            if let Some(slot) = Self::slot(rows[i].0 as u32) {
                table[slot] = Packed::new(rows[i].1);
            }
            i += 1;
        }
        Self(table)
    }

    /// Where a code point is kept, if it is in one of the blocks.
    #[inline]
    pub const fn slot(code_point: u32) -> Option<usize> {
        match code_point {
            0x80..0x370 => Some(code_point as usize),
            0x1E00..0x1F00 => Some(code_point as usize - 0x1E00 + Self::LOW),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn get(&self, code_point: u32) -> Packed {
        Self::slot(code_point).map_or(Packed::NONE, |slot| self.0[slot])
    }
}
