//! The `bibcodec` program: arguments, files and messages.
//!
//! The Python package runs the program through this library, which may change in any release.

mod advice;
mod changes;
mod commands;
mod failure;
mod findings;
mod input;
mod options;
mod output;
mod reporter;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{Parser, Subcommand};

#[doc(hidden)]
pub use crate::changes::Log;
use crate::commands::{audit, check, conform, convert, detect, manual, show, tables};
use crate::failure::{Failure, Outcome};

/// Converts, checks and audits text in the character sets of library catalogues and family trees:
/// ANSEL, MARC-8, ISO 5426, DIN 31624, ISO 6438 and the sets of UNIMARC.
#[derive(Parser)]
#[command(name = "bibcodec", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  bibcodec convert catalogue.mrc -o utf8.mrc    Convert records, with their lengths and labels
  bibcodec convert -f iso5426 titles.txt        Convert plain text
  bibcodec detect unknown.dat                   Find out what a file is in

Exit status: 0 for success, 1 when the data is at fault or a difference was found, 2 for a wrong
call or a failed read or write.";

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Convert text, MARC or MAB2 records, or a GEDCOM file
    Convert(convert::Convert),
    /// Find what breaks the standards' rules in a file
    Check(check::Check),
    /// Say what format and character set a file is in, and why
    Detect(detect::Detect),
    /// List the character sets and their mappings to Unicode
    List(show::List),
    /// Show a set's code chart
    Show(show::Show),
    /// Test bibcodec, or another converter, against the standards' rules
    Conform(conform::Conform),
    /// Show where the mappings disagree, and whether that touches your data
    Audit(audit::Audit),
    /// Write the built-in tables out, to be edited
    Tables(tables::Tables),
    /// Add a set or a mapping to a table directory, from another program's table
    Import(tables::Import),
    /// Say what the differences between two table directories mean
    Diff(tables::Diff),
    /// Write a self-contained Rust crate from the tables
    Generate(tables::Generate),
    /// Write a set as a table for ICU, glibc or another program
    Export(tables::Export),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the manual page
    Man,
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::Convert(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Detect(command) => command.run(),
        Command::List(command) => command.run(),
        Command::Show(command) => command.run(),
        Command::Conform(command) => command.run(),
        Command::Audit(command) => command.run(),
        Command::Tables(command) => command.run(),
        Command::Import(command) => command.run(),
        Command::Diff(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Completions(command) => command.run(),
        Command::Man => manual::man(),
    }
}

/// Runs the program, whose name is the first of `arguments`, and gives its exit status.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let status = dispatch(Cli::parse_from(arguments).command).map_or_else(Failure::report, |()| 0);
    // Each command has flushed and checked what it wrote, unless it failed.
    let _ = io::stdout().flush();
    status
}
