//! Batches, threads, and the steps of one record. It knows no one format.

pub(crate) mod admit;
mod context;
mod decode;
mod encode;
mod evidence;
mod nonfiling;
pub(crate) mod open;
mod plan;
pub(crate) mod run;
pub(crate) mod settings;
mod steps;
mod subfields;
pub(crate) mod text;
pub(crate) mod threads;
mod unconvertible;
pub(crate) mod worker;
