//! MARCXML, and MarcXchange, which has the same elements.

mod around;
mod plain;
mod read;
mod write;

pub(crate) use self::read::{Declared, Xml, declared_encoding, is_start};
pub(crate) use self::write::{CLOSING, OPENING, XmlWriter};
