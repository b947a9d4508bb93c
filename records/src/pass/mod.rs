//! The steps that change a record's text. Each knows a record's fields, but not its carrier.

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod nonfiling;
pub(crate) mod plan;
pub(crate) mod rewrite;
