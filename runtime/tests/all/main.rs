//! The tests of the codecs, in one test program.

mod behaviour;
mod edges;
#[path = "../support/invariants.rs"]
mod invariants;
mod properties;
mod shortcuts;
