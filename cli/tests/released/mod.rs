//! Holds what the releases offered: their Rust API, flags, reports and table formats.
//! A name with 2 in it is of fe58430, and the others are of 46cb901.
//!
//! The files here are frozen. A change that makes one of these tests fail breaks someone's program,
//! so add to them for a new release, and never edit them to pass.

mod api;
mod api_2;
#[cfg(unix)]
mod program;
mod tables;

fn frozen(name: &str) -> std::path::PathBuf {
    crate::support::repository()
        .join("cli/tests/released")
        .join(name)
}

/// The rows of a frozen TSV file, its headings first.
fn rows(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(frozen(name)).unwrap();
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
    text.lines().map(cells).collect()
}
