//! A record as every reader gives it, and the draft of its changes. It knows no syntax.

pub(crate) mod batch;
mod borrowed;
mod controls;
pub(crate) mod draft;
pub(crate) mod search;
pub(crate) mod spots;

pub(crate) use self::borrowed::*;
pub(crate) use self::controls::*;
