//! Holds `check` and `convert` to the same verdict on every file.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::samples::files_in;
use crate::shell::attempt;

/// The record that a message names: its number, or its line in GEDCOM.
fn record_of(message: &str) -> Option<String> {
    let place = message.split_once(": standard input: ")?.1;
    Some(
        place
            .split([' ', ','])
            .take(2)
            .collect::<Vec<_>>()
            .join(" "),
    )
}

fn agree(input: &[u8]) -> Result<usize> {
    let converted = attempt("bibcodec convert", input)?;
    let checked = attempt("bibcodec check --limit 0", input)?;
    ensure!(
        converted.status.code() == checked.status.code(),
        "the exit statuses differ"
    );
    let findings = String::from_utf8(checked.stdout)?;
    let found: BTreeSet<_> = findings
        .lines()
        .filter_map(|line| record_of(&format!(": {line}")))
        .collect();
    let messages = String::from_utf8(converted.stderr)?;
    let reported: BTreeSet<_> = messages.lines().filter_map(record_of).collect();
    // Input that is refused whole has no report, and both commands say the same of it.
    ensure!(
        reported.is_subset(&found) || messages.as_bytes() == checked.stderr,
        "`check` misses some of:\n{messages}"
    );
    Ok(reported.len())
}

pub fn run(dirs: &[&Path]) -> Result<String> {
    let (mut files, mut reported) = (0, 0);
    for dir in dirs {
        for path in files_in(dir)? {
            reported +=
                agree(&std::fs::read(&path)?).with_context(|| path.display().to_string())?;
            files += 1;
        }
    }
    Ok(format!(
        "the same verdict on {files} files, and on each of {reported} reported records"
    ))
}
