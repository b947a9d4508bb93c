//! The tests of the library, in one test program so that they share a build and the cores.

mod accounting;
mod deciding;
mod dialects;
mod forms;
mod framing;
mod library;
mod options;
mod pieces;
mod properties;
mod rewriting;
mod rules;
#[path = "../support/mod.rs"]
mod support;
mod syntax;
