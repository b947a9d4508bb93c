//! The tests of the program, in one test program so that they share a build and the cores.

mod cases;
mod docs;
mod faults;
mod forms;
mod gedcom;
mod own_tables;
mod records;
#[path = "../released/mod.rs"]
mod released;
mod repair;
mod reported;
mod reports;
#[path = "../support/mod.rs"]
mod support;
mod vendoring;
mod verdicts;
