//! What callers use. It knows no flags.

pub(crate) mod converter;
pub(crate) mod detection;
pub(crate) mod iterator;
pub(crate) mod options;
