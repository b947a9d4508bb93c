//! Converts the character set of MARC 21, UNIMARC, MAB2 and GEDCOM files, and of plain text.
//! MARC records may be ISO 2709, MARCXML, JSON or mnemonic text, and can go from any of those to any other.
//!
//! Lengths, directories and labels are kept right. Each record's encoding is decided from its label,
//! its words and the records around it, and a record that cannot be converted is reported and kept as it is.
//!
//! ```
//! use bibcodec_records::{Converter, Encoding};
//!
//! let tree = b"0 HEAD\n1 CHAR ANSEL\n0 @I1@ INDI\n1 NAME Ren\xE2ee\n0 TRLR\n";
//! let mut output = Vec::new();
//! let (summary, problems) = Converter::new(Encoding::UTF_8).run(&tree[..], &mut output)?;
//! assert_eq!(output, "0 HEAD\n1 CHAR UTF-8\n0 @I1@ INDI\n1 NAME Renée\n0 TRLR\n".as_bytes());
//! assert_eq!((summary.kept, problems.len()), (0, 0));
//! # Ok::<(), bibcodec_records::Error>(())
//! ```
//!
//! [`run`](Converter::run) suits most uses. [`convert`](Converter::convert) reports each problem as it
//! comes and can set records aside. It takes the same path as [`check`](Converter::check),
//! [`detect`](Converter::detect) and [`records`](Converter::records), so they agree about every record.
//! [`Options`] makes a converter from a user's words, and a [`Registry`] gives it the sets of a table
//! directory.

// Each of these imports only from those after it.
mod api;

mod pipeline;

mod check;

mod rewrite;

mod decide;

mod dialect;

mod format;

mod record;

mod report;

mod charset;

pub use api::converter::Converter;
pub use api::detection::{Detection, Sample};
pub use api::iterator::{Field, Record, Records};
pub use api::options::{InvalidOption, Options};
pub use charset::encoding::Encoding;
pub use charset::registry::Registry;
pub use format::Format;
pub use format::document::Document;
pub use format::input::Input;
pub use report::change::{Change, ChangeKind};
pub use report::problem::{Error, Place, Problem, ProblemKind};
pub use report::remedy::Remedy;
pub use report::summary::{Overruled, Summary};
pub use rewrite::remap::Remap;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
