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
mod export;
mod generator;
mod import;

pub use bibcodec_model::{Error, Fault, Tables};
use bibcodec_model::{files, live, load, lower, model, notation, text};

pub use self::generator::Generator;

/// What the other bibcodec crates build on. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cases::{
        BASE, Case, Letter, Repertoire, Spelling, files as case_files,
        parse_file as parse_case_file, rules_of,
    };
    pub use crate::diff::{Change, as_markdown as diff_markdown, diff, text as diff_text};
    pub use crate::export::Export;
    pub use crate::generator::{has, own_crate};
    pub use crate::import::{Imported, Target, import};
    pub use bibcodec_model::files::{Files, read_limited, write};
    pub use bibcodec_model::live::{charset, general_charset};
    pub use bibcodec_model::load::load;
    pub use bibcodec_model::lower::{Row, lower};
    pub use bibcodec_model::model::*;
    pub use bibcodec_model::notation::{ANY_PRIVATE_USE, parse, spell, spell_expected};
    pub use bibcodec_model::text::*;
}
