//! Holds text to the rules of its character set.

mod lint;
pub(crate) mod record;
pub(crate) mod stream;
