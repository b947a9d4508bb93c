//! The controls that mean the same in every set.

pub(super) const SO: u8 = 0x0E;
pub(super) const SI: u8 = 0x0F;
pub(super) const ESC: u8 = 0x1B;
pub(super) const DEL: u8 = 0x7F;
/// The delimiters of ISO 2709, which end a record, a field and a subfield.
pub(super) const DELIMITERS: core::ops::RangeInclusive<u8> = 0x1D..=0x1F;
pub(super) const SUBFIELD: u8 = 0x1F;
/// The substitute character, for a set that has no question mark.
pub(super) const SUB: u8 = 0x1A;
