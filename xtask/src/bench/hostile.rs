//! Times input that never ends a line, a letter or a record, at two sizes and with memory capped.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::shell;

const PIECE: usize = 10_000_000;

/// A title, the arguments of `convert`, how the input starts, what it repeats, and its lesser size in MB.
type Input = (
    &'static str,
    &'static str,
    &'static [u8],
    &'static [u8],
    usize,
);

#[rustfmt::skip]
const INPUTS: &[Input] = &[
    ("one line", "-f ansel", b"", b"Caf\xE2e au lait, thrice. ", 200),
    ("one line, encoding", "-t ansel", b"", "Café au lait, thrice. ".as_bytes(), 200),
    ("a left half, and no partner", "-f ansel", b"\xEB", b"t", 200),
    ("endless marks", "-f ansel", b"", b"\xE2", 200),
    ("endless marks, encoding", "-t ansel", b"a", "\u{301}".as_bytes(), 200),
    ("an endless ISO 2709 record", "--format marc", b"99999nam  2200025   4500\x1E", b"a", 200),
    ("an endless GEDCOM line", "", b"0 HEAD\n1 NOTE ", b"a", 200),
    ("a left half on every letter", "-f ansel", b"", b"\xEBt", 10),
    ("endless marks, `--on-error replace`", "-f ansel --on-error replace", b"", b"\xE2", 10),
];

pub fn run(dir: &Path) -> Result<()> {
    println!("\n| input | MB | seconds | at ten times the size | peak memory, MB | exit status |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for (title, arguments, start, unit, size) in INPUTS {
        fs::write(dir.join("start"), start)?;
        fs::write(dir.join("piece"), unit.repeat(PIECE / unit.len()))?;
        let measure = |megabytes: usize| -> Result<Vec<f64>> {
            let pieces = "piece ".repeat(megabytes * 1_000_000 / PIECE);
            let line = shell::text(&format!(
                "cd '{}'; ulimit -v 1000000; cat start {pieces} | /usr/bin/time -f '%e %M %x' \
                 bibcodec convert --jobs 1 {arguments} 2>&1 >/dev/null | tail -1",
                dir.display()
            ))?;
            let numbers: Result<_, _> = line.split(' ').map(str::parse).collect();
            numbers.with_context(|| format!("{title}: {line}"))
        };
        let (small, large) = (measure(*size)?, measure(10 * size)?);
        ensure!(
            small[2] == large[2] && large[2] < 2.0,
            "{title} ends with status {}",
            large[2]
        );
        println!(
            "| {title} | {size} | {:.2} | {:.2} | {:.1} | {} |",
            small[0],
            large[0],
            large[1] / 1000.0,
            large[2]
        );
    }
    Ok(())
}
