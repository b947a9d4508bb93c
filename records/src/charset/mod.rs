//! The encodings that text can be in, and the codecs for them. It knows no records.

pub(crate) mod codecs;
pub(crate) mod encoding;
pub(crate) mod registry;
pub(crate) mod unicode;
