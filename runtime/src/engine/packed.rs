//! A few bytes and their count in one word, so that a fast path stores them without a branch.

/// Up to three bytes of any kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Packed(u32);

impl Packed {
    pub(super) const NONE: Self = Self(0);

    #[inline]
    pub(super) const fn new(bytes: &[u8]) -> Self {
        match *bytes {
            [a] => Self(u32::from_le_bytes([a, 0, 0, 1])),
            [a, b] => Self(u32::from_le_bytes([a, b, 0, 2])),
            [a, b, c] => Self(u32::from_le_bytes([a, b, c, 3])),
            _ => Self::NONE,
        }
    }

    #[inline]
    pub(super) const fn len(self) -> usize {
        (self.0 >> 24) as usize
    }

    /// The bytes, followed by padding.
    #[inline]
    pub(super) const fn word(self) -> [u8; 4] {
        self.0.to_le_bytes()
    }
}

/// Up to three bytes of UTF-8. It can only be made of whole characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Utf8(Packed);

impl Utf8 {
    pub(super) const NONE: Self = Self(Packed::NONE);

    /// `NONE` if `ch` takes four bytes.
    #[inline]
    pub(super) const fn new(ch: char) -> Self {
        let value = ch as u32;
        Self(Packed(match value {
            ..0x80 => 1 << 24 | value,
            0x80..0x800 => 2 << 24 | 0x80C0 | (value & 0x3F) << 8 | value >> 6,
            0x800..0x1_0000 => {
                3 << 24 | 0x80_80E0 | (value & 0x3F) << 16 | (value >> 6 & 0x3F) << 8 | value >> 12
            }
            _ => 0,
        }))
    }

    /// `NONE` if the two take more than three bytes.
    pub(super) const fn pair(first: char, second: char) -> Self {
        match (first.is_ascii(), second.encode_utf8(&mut [0; 4]).as_bytes()) {
            (true, &[a, b]) => Self(Packed::new(&[first as u8, a, b])),
            _ => Self::NONE,
        }
    }

    /// `NONE` if `text` takes more than three bytes.
    pub(super) const fn of_str(text: &str) -> Self {
        Self(Packed::new(text.as_bytes()))
    }

    #[inline]
    pub(super) const fn len(self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) const fn packed(self) -> Packed {
        self.0
    }
}
