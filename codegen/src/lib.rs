//! Generates Rust codecs for bibliographic character sets from tables.
//!
//! [`Tables`] reads and checks a table directory. A [`Generator`] writes a self-contained crate from
//! it, or one module for a build script:
//!
//! ```
//! use bibcodec_codegen::{Generator, Tables};
//!
//! let tables = Tables::builtin()?; // or Tables::read_dir("tables")?
//! let source = Generator::new(&tables).charset("iso5426").mapping("r53").module()?;
//! assert!(source.contains("pub static ISO5426"));
//! # Ok::<(), bibcodec_codegen::Error>(())
//! ```

mod cases;
mod diff;
mod emit;
mod error;
mod export;
mod files;
mod generator;
mod import;
mod intern;
mod live;
mod load;
mod lower;
mod model;
mod notation;
mod text;

use std::path::Path;

pub use self::error::Error;
pub use self::generator::Generator;

/// A table directory that has been read and found sound.
#[derive(Clone, Debug)]
pub struct Tables(model::Model);

impl Tables {
    /// The tables that bibcodec itself is generated from.
    ///
    /// # Errors
    ///
    /// Only if this crate was built with faulty tables.
    pub fn builtin() -> Result<Self, Error> {
        load::load(&files::Files::builtin()).map(Self)
    }

    /// Reads a table directory, such as one that `bibcodec tables` wrote.
    ///
    /// # Errors
    ///
    /// A file cannot be read, or the tables have faults. The error lists them all.
    pub fn read_dir(dir: impl AsRef<Path>) -> Result<Self, Error> {
        load::load(&files::Files::read_dir(dir.as_ref())?).map(Self)
    }
}

/// What the other bibcodec crates build on. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cases::{
        BASE, Case, Letter, Repertoire, Spelling, files as case_files,
        parse_file as parse_case_file, rules_of,
    };
    pub use crate::diff::{Change, as_markdown as diff_markdown, diff, text as diff_text};
    pub use crate::export::Export;
    pub use crate::files::{Files, read_limited, write};
    pub use crate::generator::{has, own_crate};
    pub use crate::import::{Imported, Target, import};
    pub use crate::live::{charset, general_charset};
    pub use crate::load::{builtin_record_facts, load};
    pub use crate::lower::{Row, lower};
    pub use crate::model::*;
    pub use crate::notation::{ANY_PRIVATE_USE, parse, spell, spell_expected};
    pub use crate::text::*;

    /// The model inside `tables`.
    pub fn model(tables: &crate::Tables) -> &Model {
        &tables.0
    }
}
