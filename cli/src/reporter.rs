//! Tells of problems during a conversion, without flooding a terminal.

use bibcodec_conformance::layout::counted;
use bibcodec_records::{Overruled, Problem, Summary};
use indicatif::ProgressBar;

use crate::changes::Log;
use crate::failure::{described, say};
use crate::output::Output;

/// How many problems a terminal is shown. A file or a pipe gets them all.
const SHOWN: u64 = 50;
/// How many warnings are written anywhere. They change nothing in the output.
const WARNINGS: u64 = 1000;

/// Tells of problems as they come, above the progress bar.
pub struct Reporter {
    pub bar: Option<ProgressBar>,
    pub log: Option<Log<Output>>,
    told: u64,
    warnings: u64,
    pub untold: u64,
    is_terminal: bool,
}

impl Reporter {
    pub fn new(bar: Option<ProgressBar>, is_terminal: bool) -> Self {
        Self {
            bar,
            log: None,
            told: 0,
            warnings: 0,
            untold: 0,
            is_terminal,
        }
    }

    pub fn tell(&mut self, name: &str, problem: &Problem) {
        if let (Some(log), Some(change)) = (&mut self.log, problem.change()) {
            return log.write(name, problem.place(), change);
        }
        self.warnings += u64::from(problem.is_warning());
        if (self.is_terminal && self.told >= SHOWN)
            || (problem.is_warning() && self.warnings > WARNINGS)
        {
            self.untold += 1;
            return;
        }
        self.told += 1;
        let tell = || {
            say(format_args!(
                "{}: {}",
                if problem.is_warning() {
                    "warning"
                } else {
                    "error"
                },
                described(name, problem)
            ))
        };
        self.bar.as_ref().map_or_else(tell, |bar| bar.suspend(tell));
    }
}

/// Sums up the records that were read by their words. With `is_forced`, they went against `-f`.
pub fn tell_overruled(summary: &Summary, is_forced: bool, has_records: bool) {
    if !has_records {
        for Overruled { encoding, .. } in summary.overruled() {
            say(format_args!(
                "note: the text was read as {encoding}, by its words; -f names another set"
            ));
        }
        return;
    }
    let were = |count: u64| if count == 1 { "was" } else { "were" };
    let mut others = summary.by_evidence;
    for Overruled {
        label,
        encoding,
        records,
        ..
    } in summary.overruled()
    {
        let label = match label {
            Some(label) if is_forced => format!("given as {label}"),
            Some(label) => format!("labelled {label}"),
            None => "with no known label".to_owned(),
        };
        say(format_args!(
            "note: {} {label} {} read as {encoding}",
            counted(records, "record"),
            were(records)
        ));
        others -= records;
    }
    if others > 0 {
        say(format_args!(
            "note: {} {} read in other encodings than labelled",
            counted(others, "more record"),
            were(others)
        ));
    }
}
