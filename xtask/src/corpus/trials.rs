//! Runs the trials of false labels and of repair, on the records that lie beside the samples.

use anyhow::{Result, ensure};

use crate::samples::Samples;
use crate::shell::attempt;

/// A trial's script fails unless its targets hold, and its last line has its figures.
pub fn run(samples: &Samples, name: &str) -> Result<String> {
    let inputs = if name == "catalogues" {
        "records"
    } else {
        "texts/*.tsv"
    };
    let folder = samples.0.with_file_name("trial");
    let script = format!(
        "python3 xtask/trials/{name}.py bibcodec '{}'/{inputs}",
        folder.display()
    );
    let output = attempt(&script, b"")?;
    let text = String::from_utf8_lossy(&output.stdout);
    ensure!(
        output.status.success(),
        "{text}{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(text.lines().last().unwrap_or_default().to_owned())
}
