//! The tests of the generator, in one test program.

mod changes;
mod faults;
mod importing;
#[path = "../support/invariants.rs"]
mod invariants;
mod reading;
#[path = "../support/mod.rs"]
mod support;
