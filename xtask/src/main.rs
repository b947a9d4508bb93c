//! Development tasks. It builds without the generated crate, so that it can always rewrite it.

mod bench;
mod ci;
mod corpus;
mod facts;
mod generate;
mod imports;
mod language;
mod peers;
mod samples;
mod scoreboard;
mod shell;
mod web;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

/// Development tasks for bibcodec
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rewrite every generated file from the tables in data/
    Generate {
        /// Write nothing, and fail if a generated file is stale
        #[arg(long)]
        check: bool,
    },
    /// Convert real files, and compare the results with their twins and with other converters
    Corpus {
        /// The sample files, laid out as CONTRIBUTING.md says
        dir: PathBuf,
        /// Run only the checks whose name has this text
        #[arg(default_value = "", hide_default_value = true)]
        only: String,
    },
    /// Time bibcodec beside other converters, on workloads made from real files
    Bench {
        /// The sample files, laid out as CONTRIBUTING.md says
        dir: PathBuf,
        /// Print only the tables whose name has this text: speed, peers, resources, library, python, hostile, vendored
        #[arg(default_value = "", hide_default_value = true)]
        only: String,
        /// Another build of the program, which the table of speeds then compares this one with
        #[arg(long, value_name = "PROGRAM")]
        against: Option<PathBuf>,
    },
    /// Rewrite the language model in data/. It needs pip, uconv and CLDR
    Language {
        /// CLDR's folder `common`, as Debian's unicode-cldr-core installs it
        #[arg(default_value = "/usr/share/unicode/cldr/common")]
        cldr: PathBuf,
    },
    /// Run the conformance suite on other converters, and rewrite docs/scoreboard.md
    Scoreboard,
    /// Write the page, target/web/bibcodec.html. It needs Node.js and the target wasm32-wasip1
    Web,
    /// Run the slow tests, and check formatting, lints, documentation and generated files
    Ci,
}

/// The workspace's root. Cargo says where it is now, which need not be where this was built.
fn root() -> PathBuf {
    let xtask = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&xtask)
        .parent()
        .map(Path::to_owned)
        .unwrap_or_default()
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Generate { check } => generate::run(check),
        Task::Corpus { dir, only } => corpus::run(&dir, &only),
        Task::Bench { dir, only, against } => bench::run(&dir, &only, against.as_deref()),
        Task::Language { cldr } => language::run(&cldr),
        Task::Scoreboard => scoreboard::run(),
        Task::Web => web::run(),
        Task::Ci => ci::run(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
