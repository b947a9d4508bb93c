//! The ways that records are framed in a file. A carrier is one reader and one writer, and knows no
//! character set.

pub(crate) mod delimited;
pub(crate) mod digits;
pub(crate) mod gedcom;
pub(crate) mod iso2709;
pub(crate) mod json;
pub(crate) mod mab2;
pub(crate) mod mnemonic;
pub(crate) mod parsed;
mod parts;
pub(crate) mod traits;
pub(crate) mod transcode;
pub(crate) mod window;
pub(crate) mod xml;
