//! The controls that switch tables, and those that part records, fields and subfields.

pub(crate) const SO: u8 = 0x0E;
pub(crate) const SI: u8 = 0x0F;
pub(crate) const ESC: u8 = 0x1B;
pub(crate) const RECORD_END: u8 = 0x1D;
pub(crate) const FIELD_END: u8 = 0x1E;
pub(crate) const SUBFIELD: u8 = 0x1F;
