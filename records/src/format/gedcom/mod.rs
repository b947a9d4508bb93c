//! GEDCOM. A record is a line of level 0 with the lines under it, and a field is a line's value.

mod lines;
mod read;
mod write;

pub(crate) use self::read::{Gedcom, is_start, starts_later};
pub(crate) use self::write::GedcomWriter;
