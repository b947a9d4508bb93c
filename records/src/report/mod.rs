//! What a conversion has to tell, as values. It knows no terminals.

pub(crate) mod change;
pub(crate) mod excerpt;
pub(crate) mod problem;
pub(crate) mod remedy;
pub(crate) mod summary;
