//! Holds text to the rules of its character set.

pub(crate) mod fields;
mod lint;
pub(crate) mod stream;
