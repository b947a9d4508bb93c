//! Times the program and the library beside their peers, and prints the tables of docs/performance.md.

mod hostile;
mod program;
mod python;
mod timing;
mod vendored;
mod workloads;

use std::path::Path;

use anyhow::{Result, ensure};

use self::workloads::Workloads;
use crate::samples::Samples;
use crate::shell::{self, cargo, succeed};

/// Prints the tables whose name has the text `only`. The first compares this build with an `other` too.
pub fn run(dir: &Path, only: &str, other: Option<&Path>) -> Result<()> {
    let (samples, scratch) = (&Samples::new(dir)?, tempfile::tempdir()?);
    shell::build_release()?;
    let dir = scratch.path();
    let workloads = &Workloads { samples, dir };
    println!(
        "{}; {}",
        shell::text("lscpu | sed -n 's/^Model name: *//p'")?,
        shell::text("rustc --version")?
    );
    let tables: [(&str, &dyn Fn() -> Result<()>); 7] = [
        ("speed", &|| program::speed(workloads, other)),
        ("peers", &|| program::slow_peers(workloads)),
        ("resources", &|| program::resources(workloads)),
        ("library", &|| library(workloads)),
        ("python", &|| python::run(samples, dir)),
        ("hostile", &|| hostile::run(dir)),
        ("vendored", &|| {
            vendored::run(&workloads.path("iso5426")?, dir)
        }),
    ];
    let mut chosen = tables
        .iter()
        .filter(|(name, _)| name.contains(only))
        .peekable();
    ensure!(chosen.peek().is_some(), "no table's name has `{only}`");
    chosen.try_for_each(|(_, table)| table())
}

fn library(workloads: &Workloads<'_>) -> Result<()> {
    println!(
        "\n| text | streaming decode | streaming encode | decode by subfield | encode by subfield |\n| --- | --- | --- | --- | --- |"
    );
    for [title, set, name] in [
        ["English and European", "iso5426", "iso5426"],
        ["Vietnamese", "ansel", "vietnamese-text"],
    ] {
        let mut bench = cargo("bench --quiet --package bibcodec-records --bench ceiling --");
        succeed(bench.args([title, set]).arg(workloads.path(name)?))?;
    }
    Ok(())
}
