//! Decodes and encodes ISO 2022 character sets whose marks come before their base.

#[cfg(not(without = "tools"))]
mod access;
mod charset;
mod codec;
mod controls;
mod decode;
mod encode;
mod error;
#[cfg(feature = "std")]
mod io;
mod machine;
mod mark;
mod normalize;
mod options;
mod output;
#[cfg(not(without = "fast"))]
mod packed;
#[cfg(not(without = "fast"))]
mod precomposed;
mod reference;
mod row;
mod scan;
mod stack;
mod stream;
mod table;
mod text;
mod whole;
#[cfg(not(without = "wide"))]
mod wide;

pub use charset::Charset;
pub use codec::Codec;
pub use error::{Error, ErrorKind, OptionError};
#[cfg(feature = "std")]
pub use io::{DecodeReader, EncodeWriter};
pub use machine::Status;
pub use options::{Double, MarkOrder, Normalize, OnError, Umlaut};
pub use stream::{Decoder, Encoder, Progress};

/// What generated code and the other bibcodec crates build on. It may change in any release.
#[doc(hidden)]
pub mod internal {
    #[cfg(not(without = "tools"))]
    pub use super::access::*;
    pub use super::charset::{Designation, Language, Mapping, Parts, charset, for_label};
    #[cfg(not(without = "tools"))]
    pub use super::charset::{fold_label, parts};
    #[cfg(not(without = "mark"))]
    pub use super::mark::{Mark, Role};
    #[cfg(not(without = "fast"))]
    pub use super::precomposed::Precomposed;
    pub use super::row::*;
    #[cfg(not(without = "tools"))]
    pub use super::scan::{Scanner, Step, Token};
    #[cfg(not(without = "tools"))]
    pub use super::stack::MAX_MARKS;
    pub use super::table::*;
    #[cfg(not(without = "wide"))]
    pub use super::wide::*;
    pub use phf;
}
