//! Holds what release 0.1.0 offered: its Rust API, its flags, its reports and its table format.
//!
//! The files here are frozen. A change that makes one of these tests fail breaks someone's program,
//! so add to them for a new release, and never edit them to pass.

mod api;
#[cfg(unix)]
mod program;
#[path = "../support/mod.rs"]
mod support;
mod tables;

fn frozen(name: &str) -> std::path::PathBuf {
    support::repository().join("cli/tests/released").join(name)
}

/// The rows of a frozen TSV file, its headings first.
fn rows(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(frozen(name)).unwrap();
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
    text.lines().map(cells).collect()
}
