//! `bibcodec check`

use std::path::PathBuf;

use bibcodec_records::{Converter, Format};
use clap::Args;

use crate::failure::{Failure, Outcome, fail_if};
use crate::findings::Findings;
use crate::input::{open, or_stdin};
use crate::options::{DataArg, FormatArg, JobsArg, Report};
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
        let mut options = self.format.options();
        (options.from, options.jobs) = (self.from.clone(), self.jobs.jobs);
        let converter = options.converter(&self.data.registry()?)?;
        let limit = self
            .limit
            .unwrap_or(if self.report == Report::Text { 10 } else { 0 });
        let mut findings = Findings::new(self.report, limit);
        let checked = self.check(&converter, &mut findings);
        // What has been written must be a whole report, even if a later file cannot be read.
        let totals = findings.finish(checked.is_ok());
        let totals = checked.and(totals)?;
        fail_if(totals.errors > 0 || (self.deny && totals.warnings > 0))
    }

    fn check(&self, converter: &Converter, findings: &mut Findings) -> Outcome {
        for path in or_stdin(&self.files) {
            let (name, input) = open(&path, None)?;
            let format = converter.format_of(&input);
            let failure = |error| Failure::in_input(&name, error);
            converter.admit(format, &input).map_err(failure)?;
            let summary = converter
                .check_opened((format, input), &mut |problem| {
                    findings.add(&name, &problem)
                })
                .map_err(failure)?;
            tell_overruled(&summary, self.from.is_some(), format != Format::Text);
        }
        Ok(())
    }
}
