//! The tests of the library, in one test program so that they share a build and the cores.

mod accounting;
mod forms;
mod library;
mod pieces;
mod properties;
mod rules;
#[path = "../support/mod.rs"]
mod support;
