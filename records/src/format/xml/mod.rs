//! MARCXML, and MarcXchange, which has the same elements.

mod plain;
mod read;
mod write;

pub(crate) use self::read::{Xml, declared_encoding, is_start};
pub(crate) use self::write::{CLOSING, OPENING, XmlWriter};
