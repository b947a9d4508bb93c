//! Converts the character set of MARC 21, UNIMARC, MAB2 and GEDCOM files, and of plain text.
//! MARC records may be ISO 2709, MARCXML, JSON or mnemonic text, and can go from any of those to any other.
//!
//! Lengths, directories and labels are kept right. Each record's encoding is decided from its label,
//! its words and the records around it, and a record that cannot be converted is reported and kept as it is.
//!
//! A [`Converter`] does four things, and all take the same path, so they agree about every record:
//! [`convert`](Converter::convert), [`check`](Converter::check), [`detect`](Converter::detect) and
//! [`records`](Converter::records). A [`Registry`] gives it the sets of a table directory.
//!
//! ```
//! use bibcodec_records::{Converter, Encoding, Format};
//!
//! let tree = b"0 HEAD\n1 CHAR ANSEL\n0 @I1@ INDI\n1 NAME Ren\xE2ee\n0 TRLR\n";
//! let mut output = Vec::new();
//! let summary = Converter::new(Encoding::UTF_8).convert(
//!     Format::detect(tree),
//!     &tree[..],
//!     &mut output,
//!     None,
//!     &mut |problem| eprintln!("{problem}"),
//! )?;
//! assert_eq!(output, "0 HEAD\n1 CHAR UTF-8\n0 @I1@ INDI\n1 NAME Renée\n0 TRLR\n".as_bytes());
//! assert_eq!(summary.kept, 0);
//! # Ok::<(), bibcodec_records::Error>(())
//! ```

mod batch;
mod carrier;
mod change;
mod check;
mod context;
mod converter;
mod cuts;
mod decide;
mod detect;
mod dialect;
mod document;
mod draft;
mod encoding;
mod evidence;
mod excerpt;
mod fault;
mod format;
mod guard;
mod input;
mod label;
mod lanes;
mod language;
mod open;
mod pass;
mod path;
mod problem;
mod record;
mod records;
mod registry;
mod remap;
mod remedy;
mod rewrite;
mod rewrites;
mod run;
mod settings;
mod steps;
mod summary;
mod text;
mod threads;
mod unicode;

pub use change::{Change, ChangeKind};
pub use converter::Converter;
pub use detect::{Detection, Sample};
pub use document::Document;
pub use encoding::Encoding;
pub use format::Format;
pub use input::Input;
pub use problem::{Error, Place, Problem, ProblemKind};
pub use records::{Field, Record, Records};
pub use registry::Registry;
pub use remap::Remap;
pub use remedy::Remedy;
pub use summary::{Overruled, Summary};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
