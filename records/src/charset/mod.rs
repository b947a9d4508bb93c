//! The encodings that text can be in, and the codecs for them. It knows no records.

mod builtin;
pub(crate) mod codecs;
pub(crate) mod encoding;
#[rustfmt::skip]
mod generated;
pub(crate) mod registry;
pub(crate) mod unicode;
