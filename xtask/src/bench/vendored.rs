//! Measures what a vendored crate costs a program: its time to build from cold, its size and its speed.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::timing::time;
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

/// A program that prints the least seconds which each of two `calls` takes on the `bytes` of its input.
fn program(text: &str, calls: [&str; 2]) -> String {
    let timed = calls.map(|call| {
        format!(
            "println!(\"{{}}\", (0..20).map(|_| {{ let start = Instant::now(); black_box({call}); start.elapsed() }}).min().unwrap().as_secs_f64());"
        )
    });
    format!(
        "use std::{{hint::black_box, io::*, time::Instant}};\nfn main() {{\nlet mut bytes = Vec::new();\n\
         stdin().read_to_end(&mut bytes).unwrap();\nlet text = {text};\n{}\n}}\n",
        timed.concat()
    )
}

/// `text` is a file in ISO 5426, and is timed with the crates of that set.
pub fn run(text: &Path, dir: &Path) -> Result<()> {
    println!(
        "\n| crate | lines | release build, seconds | added to a program, kB | decoding | encoding |\n| --- | --- | --- | --- | --- | --- |"
    );
    let mut full: Vec<f64> = Vec::new();
    for flags in ["iso5426", "iso5426 --minimal", "cp850 --minimal", "marc8"] {
        let app = dir.join(flags.replace(' ', "") + "-app");
        let within = |script: &str| {
            format!(
                "cd '{}' && unset CARGO_TARGET_DIR && {script}",
                app.display()
            )
        };
        fs::create_dir_all(app.join("src"))?;
        fs::write(app.join("Cargo.toml"), MANIFEST)?;
        fs::write(app.join("src/main.rs"), program("0", ["&bytes", "text"]))?;
        shell::text(&within(&format!(
            "bibcodec generate --out codec --name codec --charset {flags} && cargo fetch"
        )))?;
        let build = time(&mut shell::command(&within("cargo build --release")))?;
        let size = || fs::metadata(app.join("target/release/app")).map(|file| file.len());
        let without = size()?;
        let set = flags.split(' ').next().unwrap_or(flags).to_uppercase();
        let [decode, encode] =
            ["decode(&bytes)", "encode(&text)"].map(|call| format!("codec::{set}.{call}.unwrap()"));
        fs::write(
            app.join("src/main.rs"),
            program(&decode, [&decode, &encode]),
        )?;
        shell::text(&within("cargo build --release"))?;
        let lines = shell::text(&within(
            "find codec/src -name '*.rs' -exec cat {} + | wc -l",
        ))?;
        let mut speeds = [String::new(), String::new()];
        if set == "ISO5426" {
            let times = shell::text(&within(&format!(
                "target/release/app < '{}'",
                text.display()
            )))?;
            let times: Vec<f64> = times.lines().map(str::parse).collect::<Result<_, _>>()?;
            full.extend(&times);
            speeds = [0, 1].map(|at| format!("{:.2}", full[at] / times[at]));
        }
        let (added, speeds) = ((size()? - without) / 1000, speeds.join(" | "));
        println!("| `{flags}` | {lines} | {build:.1} | {added} | {speeds} |");
    }
    Ok(())
}
