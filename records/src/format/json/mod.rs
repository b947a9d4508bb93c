//! MARC-in-JSON: an object for each record, in an array or one after the other.

mod node;
mod read;
mod write;

pub(crate) use self::read::{Json, is_start, starts_later};
pub(crate) use self::write::JsonWriter;
