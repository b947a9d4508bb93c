//! Measures the time and the memory that a shell command takes.

use std::process::Stdio;
use std::time::Instant;

use anyhow::Result;

use crate::shell::{self, succeed};

/// The size of each timed input. The slowest peers get a fifth of it.
pub const SIZE: usize = 50_000_000;

/// The least time of `runs`, in seconds.
pub fn time(script: &str, runs: usize) -> Result<f64> {
    let mut best = f64::MAX;
    for _ in 0..runs {
        let start = Instant::now();
        succeed(
            shell::command(script)
                .stdout(Stdio::null())
                .stderr(Stdio::null()),
        )?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

/// The least time of each, taken in turns so that both meet the same noise. Ours is the shorter
/// and so the noisier, and runs three times in each round.
pub fn race(ours: &str, theirs: &str, rounds: usize) -> Result<[f64; 2]> {
    (0..rounds).try_fold([f64::MAX; 2], |[a, b], _| {
        Ok([a.min(time(ours, 3)?), b.min(time(theirs, 1)?)])
    })
}

/// The most memory that one command holds, in MB.
pub fn peak_memory(command: &str) -> Result<f64> {
    let script = format!("/usr/bin/time -f %M {command} 2>&1 >/dev/null | tail -1");
    Ok(shell::text(&script)?.parse::<f64>()? / 1000.0)
}
