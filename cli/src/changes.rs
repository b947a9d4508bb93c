//! The arguments that change text, and the log of those changes.

use std::io::{self, Write};
use std::path::PathBuf;

use bibcodec_conformance::layout::{counted, tsv_cell};
use bibcodec_records::{Change, Options, Place, Summary};
use clap::{Args, ValueEnum};

use crate::failure::say;

#[derive(Args)]
#[command(next_help_heading = "Changing the text")]
pub struct ChangeArgs {
    /// Repair text that an earlier converter garbled, such as "Abr©♭g©♭" or "SchÃ¶ne"
    #[arg(long)]
    repair: bool,

    /// Move Unicode text that was made under this mapping to the set's default one, or to --mapping
    #[arg(long, value_name = "SET:MAPPING")]
    remap: Option<String>,

    /// Write the nearest plain form of a character that the output's set lacks, such as " for “
    #[arg(long)]
    fallback: bool,

    /// What --on-error replace writes [default: U+FFFD when decoding, ? when encoding]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    replacement: Option<String>,

    /// What to do with the marks around words that are passed over in sorting
    #[arg(long, value_name = "HOW", default_value = "keep", ignore_case = true)]
    non_sort: NonSort,

    /// Write a row of TSV here for each repair, remapping and fallback
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum NonSort {
    Keep,
    Drop,
}

impl ChangeArgs {
    pub fn fill(&self, options: &mut Options) {
        (options.repair, options.fallback) = (self.repair, self.fallback);
        (options.remap, options.replacement) = (self.remap.clone(), self.replacement.clone());
        options.drop_non_sort = self.non_sort == NonSort::Drop;
    }

    pub fn summarize(&self, summary: &Summary, unit: &str) {
        for (is_asked, verb, count) in [
            (self.repair, "repaired", summary.repairs),
            (self.remap.is_some(), "remapped", summary.remapped),
        ] {
            if is_asked {
                say(format_args!("note: {verb} {}", counted(count, unit)));
            }
        }
        if summary.fallbacks > 0 {
            say(format_args!(
                "note: wrote {} in a plain form",
                counted(summary.fallbacks, "character")
            ));
        }
    }
}

/// The file of `--log`. The first failed write is kept for the end.
pub struct Log<W: Write>(io::BufWriter<W>, io::Result<()>);

impl<W: Write> Log<W> {
    /// Writes the heading.
    pub fn new(output: W) -> Self {
        let mut output = io::BufWriter::new(output);
        let written = writeln!(output, "file\trecord\tid\ttag\tkind\tbefore\tafter");
        Self(output, written)
    }

    /// Writes the row for one change.
    pub fn write(&mut self, file: &str, place: &Place, change: &Change) {
        let number = place
            .record
            .or(place.line)
            .map(|number| number.to_string())
            .unwrap_or_default();
        let [id, tag] = [&place.id, &place.tag].map(|text| text.as_deref().unwrap_or_default());
        let cells = [
            file,
            &number,
            id,
            tag,
            change.kind.name(),
            &change.before,
            &change.after,
        ];
        if self.1.is_ok() {
            self.1 = writeln!(self.0, "{}", cells.map(tsv_cell).join("\t"));
        }
    }

    /// Writes what is left, and gives the writer back.
    pub fn finish(self) -> io::Result<W> {
        self.1
            .and_then(|()| self.0.into_inner().map_err(io::IntoInnerError::into_error))
    }
}
