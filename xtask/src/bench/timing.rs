//! Measures the time and the memory that a command takes.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::shell;

/// A quick command is the noisier, so it runs again and again for this long in its turn.
const TURN: Duration = Duration::from_millis(100);

/// The seconds that one run takes. Status 1 only says that some of the data is at fault.
pub fn time(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    let status = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()?;
    ensure!(matches!(status.code(), Some(0 | 1)), "{command:?} failed");
    Ok(start.elapsed().as_secs_f64())
}

/// The least time of each command, taken in turns so that all meet the same noise.
pub fn race(commands: &mut [Command], rounds: usize) -> Result<Vec<f64>> {
    let mut best = vec![f64::MAX; commands.len()];
    for _ in 0..rounds {
        for (best, command) in best.iter_mut().zip(&mut *commands) {
            let turn = Instant::now();
            while turn.elapsed() < TURN {
                *best = best.min(time(command)?);
            }
        }
    }
    Ok(best)
}

/// The most memory that one command holds, in MB.
pub fn peak_memory(command: &str) -> Result<f64> {
    let script = format!("/usr/bin/time -f %M {command} 2>&1 >/dev/null | tail -1");
    Ok(shell::text(&script)?.parse::<f64>()? / 1000.0)
}
