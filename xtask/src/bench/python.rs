//! Builds the wheel, and times it beside pymarc.

use std::path::Path;

use anyhow::{Context, Result};

use crate::samples::{CATALOGUE, Samples};
use crate::shell;

pub fn run(samples: &Samples, dir: &Path) -> Result<()> {
    let (dir, records) = (dir.display(), samples.0.join(CATALOGUE));
    shell::text(&format!(
        "maturin build --locked --release --manifest-path python/Cargo.toml --out '{dir}' && \
         pip install --target '{dir}/wheel' '{dir}'/*.whl"
    ))
    .context("the wheel needs what python/requirements.txt lists")?;
    // From standard input, the script finds the wheel and not the package beside it.
    let rows = shell::text(&format!(
        "PYTHONPATH='{dir}/wheel' python3 - '{}' < python/bench.py",
        records.display()
    ))?;
    println!("\n{rows}");
    Ok(())
}
