//! Builds the page.

use anyhow::{Context, Result, ensure};

use crate::shell::{self, cargo, succeed};

const TARGET: &str = "wasm32-wasip1";
const LARGEST: u64 = 5_000_000;

pub fn run() -> Result<()> {
    succeed(&mut cargo(&format!(
        "build --locked --release --package bibcodec-web --target {TARGET}"
    )))
    .with_context(|| {
        format!("the page needs Rust's target {TARGET}; `rustup target add {TARGET}` installs it")
    })?;
    let (engine, page) = (
        shell::target()
            .join(TARGET)
            .join("release/bibcodec-web.wasm"),
        shell::target().join("web/bibcodec.html"),
    );
    std::fs::create_dir_all(shell::target().join("web"))?;
    let script = format!(
        "cd web && npm ci --silent && npm run --silent build -- '{}' '{}'",
        engine.display(),
        page.display()
    );
    succeed(&mut shell::command(&script)).context("the page needs Node.js and npm")?;
    let size = page.metadata()?.len();
    ensure!(
        size < LARGEST,
        "the page has {size} bytes, and may have {LARGEST}"
    );
    println!("wrote {} ({size} bytes)", page.display());
    Ok(())
}
