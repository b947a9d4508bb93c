//! Decodes and encodes ISO 2022 character sets whose marks come before their base.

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
mod normalize;
mod options;
mod output;
mod packed;
mod reference;
mod scan;
mod stack;
mod stream;
mod table;
#[allow(unsafe_code)]
mod unchecked;
mod whole;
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
    pub use super::access::*;
    pub use super::charset::{
        Designation, Language, Mapping, Parts, Precomposed, charset, fold_label, for_label, parts,
    };
    pub use super::scan::{Scanner, Step, Token};
    pub use super::stack::MAX_MARKS;
    pub use super::table::{
        ALTERNATIVE, Mark, Pair, Place, Role, Row, Table, alternative, joining, mark, spacing,
        unmapped, unmapped_mark,
    };
    pub use super::wide::{DECODE_ONLY, DIRECT, JOINING, MAX_SPANS, Span, Wide};
    pub use phf;
}
