//! ISO 2709: a leader, a directory and fields, each with its terminator.

mod directory;
mod read;
mod write;

pub(super) use self::directory::MAX_LENGTH;
pub(crate) use self::read::{Iso2709, is_start};
pub(crate) use self::write::Iso2709Writer;
