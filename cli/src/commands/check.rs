//! `bibcodec check`

use std::path::PathBuf;

use bibcodec_records::{Converter, Encoding, Format, Problem};
use clap::Args;

use crate::failure::{Failure, Outcome, fail_if};
use crate::findings::{self, Source};
use crate::input::{open, or_stdin, unnamed_text};
use crate::options::{DataArg, FormatArg, JobsArg, Report, encoding};
use crate::reporter::tell_overruled;

#[derive(Args)]
#[command(after_help = "\
Examples:
  bibcodec check catalogue.mrc
  bibcodec check -f iso5426 titles.txt --deny
  bibcodec check catalogue.mrc --report json --limit 0 > findings.json")]
pub struct Check {
    /// The files to check [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The character set; plain text needs it [default: each record's own]
    #[arg(short, long, value_name = "SET")]
    from: Option<String>,

    #[command(flatten)]
    format: FormatArg,

    /// Exit with 1 for warnings too
    #[arg(long)]
    deny: bool,

    /// The report's format
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    report: Report,

    /// List at most this many findings for each rule, or all with 0. The counts are always whole
    /// [default: 10 as text, all as JSON]
    #[arg(long, value_name = "N")]
    limit: Option<u64>,

    #[command(flatten)]
    jobs: JobsArg,

    #[command(flatten)]
    data: DataArg,
}

impl Check {
    pub fn run(self) -> Outcome {
        let registry = self.data.registry()?;
        let mut converter = self
            .format
            .converter(Encoding::UTF_8, &registry)
            .jobs(self.jobs.count());
        if let Some(label) = &self.from {
            converter = converter.from(encoding(&registry, "-f", label)?);
        }
        let source: Source<'_> = &|found| self.check(&converter, found);
        let totals = match self.report {
            Report::Text => findings::write_text(source, self.limit.unwrap_or(10))?,
            Report::Json => findings::write_json(source, self.limit.unwrap_or(0))?,
        };
        fail_if(totals.errors > 0 || (self.deny && totals.warnings > 0))
    }

    fn check(
        &self,
        converter: &Converter,
        found: &mut (dyn FnMut(&str, Problem) + Send),
    ) -> Outcome {
        for path in or_stdin(&self.files) {
            let (name, input) = open(&path, None)?;
            let format = self.format.of(&input);
            if format == Format::Text && self.from.is_none() && !input.head().is_empty() {
                return Err(unnamed_text(converter, &name, &input));
            }
            let failure = |error| Failure::in_input(&name, error);
            converter.admit(format, &input).map_err(failure)?;
            let summary = converter
                .check(format, input, &mut |problem| found(&name, problem))
                .map_err(failure)?;
            tell_overruled(&summary, self.from.is_some());
        }
        Ok(())
    }
}
