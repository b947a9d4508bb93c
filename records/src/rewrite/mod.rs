//! Changes to decoded text that the caller asks for. Each file knows text, but no records.

mod fallback;
pub(crate) mod lines;
mod marks;
mod misreading;
pub(crate) mod references;
pub(crate) mod remap;
pub(crate) mod requests;
pub(crate) mod rewriter;
