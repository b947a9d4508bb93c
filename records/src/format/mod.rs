//! Opening an input, and a reader and a writer for each format. It knows no character set of a record.

mod builder;
pub(crate) mod cuts;
pub(crate) mod delimited;
pub(crate) mod digits;
pub(crate) mod document;
pub(crate) mod folded;
pub(crate) mod foreign;
pub(crate) mod gedcom;
pub(crate) mod input;
pub(crate) mod isis;
pub(crate) mod iso2709;
pub(crate) mod json;
mod kind;
pub(crate) mod mab2;
mod mend;
pub(crate) mod mnemonic;
pub(crate) mod parsed;
pub(crate) mod parts;
pub(crate) mod traits;
pub(crate) mod transcode;
pub(crate) mod window;
pub(crate) mod xml;

pub use self::kind::Format;
pub(crate) use self::transcode::content;
