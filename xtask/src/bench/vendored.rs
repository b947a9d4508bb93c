//! Measures what a vendored crate costs a program: its time to build from cold, its size and its speed.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::timing::{SIZE, time};
use crate::shell;

const MANIFEST: &str = "\
[package]
name = \"app\"
edition = \"2024\"
[dependencies]
codec = { path = \"codec\" }
[profile.release]
strip = true
";

/// A program that does `work` on the `bytes` of its input.
fn program(work: &str) -> String {
    format!(
        "use std::io::*;\nfn main() {{\nlet mut bytes = Vec::new();\nstdin().read_to_end(&mut bytes).unwrap();\n\
         {work}\nstdout().write_all(&bytes).unwrap();\n}}\n"
    )
}

/// `text` is in ISO 5426, and is timed with the crates of that set.
pub fn run(text: &[u8], dir: &Path) -> Result<()> {
    println!(
        "\n| crate | lines | debug build, seconds | release build, seconds | added to a program, kB | there and back, MB/s |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let text = text.repeat(SIZE / text.len());
    fs::write(dir.join("text"), &text)?;
    for (set, flag) in [("iso5426", ""), ("iso5426", " --minimal"), ("marc8", "")] {
        let app = dir.join([set, flag.trim()].concat());
        let within = |script: &str| {
            format!(
                "cd '{}' && unset CARGO_TARGET_DIR && {script}",
                app.display()
            )
        };
        fs::create_dir_all(app.join("src"))?;
        fs::write(app.join("Cargo.toml"), MANIFEST)?;
        fs::write(app.join("src/main.rs"), program(""))?;
        shell::text(&within(&format!(
            "bibcodec generate --out codec --name codec --charset {set}{flag} && cargo fetch"
        )))?;
        let (debug, release) = (
            time(&within("cargo build"), 1)?,
            time(&within("cargo build --release"), 1)?,
        );
        let size = || fs::metadata(app.join("target/release/app")).map(|file| file.len());
        let without = size()?;
        let name = set.to_uppercase();
        let work = format!(
            "let bytes = codec::{name}.encode(&codec::{name}.decode(&bytes).unwrap()).unwrap().into_owned();"
        );
        fs::write(app.join("src/main.rs"), program(&work))?;
        shell::text(&within("cargo build --release"))?;
        let lines = shell::text(&within(
            "find codec/src -name '*.rs' -exec cat {} + | wc -l",
        ))?;
        let speed = match set {
            "iso5426" => format!(
                "{:.0}",
                text.len() as f64 / 1e6 / time(&within("target/release/app < ../text"), 3)?
            ),
            _ => String::new(),
        };
        println!(
            "| `{set}{flag}` | {lines} | {debug:.1} | {release:.1} | {} | {speed} |",
            (size()? - without) / 1000
        );
    }
    Ok(())
}
