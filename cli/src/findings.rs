//! Writes the findings of `check` as they come, so that memory stays constant.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::sync::mpsc::{Receiver, sync_channel};

use bibcodec_codegen::internal::printable;
use bibcodec_conformance::layout::{PLAIN, columns, counted, row};
use bibcodec_records::Problem;
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use crate::advice::advice;
use crate::failure::{Failure, Outcome};

/// Checks the files, and passes on each finding with its file's name.
pub type Source<'a> = &'a (dyn Fn(&mut (dyn FnMut(&str, Problem) + Send)) -> Outcome + Sync);

#[derive(Serialize)]
struct RuleCount {
    rule: String,
    severity: &'static str,
    count: u64,
    statement: String,
}

#[derive(Default)]
pub struct Totals {
    pub errors: u64,
    pub warnings: u64,
    listed: u64,
    rules: BTreeMap<String, RuleCount>,
}

fn severity(problem: &Problem) -> &'static str {
    if problem.is_warning() {
        "warning"
    } else {
        "error"
    }
}

impl Totals {
    /// Counts a finding, and says whether it is among the first `limit` of its rule.
    fn add(&mut self, problem: &Problem, limit: u64) -> bool {
        *if problem.is_warning() {
            &mut self.warnings
        } else {
            &mut self.errors
        } += 1;
        let new = || RuleCount {
            rule: problem.rule().to_owned(),
            severity: severity(problem),
            count: 0,
            statement: problem.rule_statement().to_owned(),
        };
        let rule = self
            .rules
            .entry(problem.rule().to_owned())
            .or_insert_with(new);
        rule.count += 1;
        let is_listed = limit == 0 || rule.count <= limit;
        self.listed += u64::from(is_listed);
        is_listed
    }

    fn text(&self) -> String {
        let line = |rule: &RuleCount| {
            row(
                PLAIN,
                [
                    &rule.count.to_string(),
                    rule.severity,
                    &rule.rule,
                    &rule.statement,
                ],
            )
        };
        let rows: Vec<_> = self.rules.values().map(line).collect();
        let table = if rows.is_empty() {
            String::new()
        } else {
            format!("\n{}\n", columns("", &rows))
        };
        let hidden = match self.errors + self.warnings - self.listed {
            0 => String::new(),
            hidden => format!("; {hidden} not listed (--limit 0 lists all)"),
        };
        format!(
            "{table}{}, {}{hidden}",
            counted(self.errors, "error"),
            counted(self.warnings, "warning")
        )
    }
}

/// A reader that stops early does not change what the command has found.
fn finished(written: io::Result<()>) -> Outcome {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::write("standard output", error))
        }
        _ => Ok(()),
    }
}

pub fn write_text(source: Source<'_>, limit: u64) -> Outcome<Totals> {
    let (mut out, mut totals, mut written) =
        (BufWriter::new(io::stdout()), Totals::default(), Ok(()));
    source(&mut |file, problem| {
        if totals.add(&problem, limit) && written.is_ok() {
            let near = match problem.excerpt() {
                "" => String::new(),
                text => format!(", near \"{text}\""),
            };
            let (place, rule, cause) = (problem.place(), problem.rule(), problem.cause());
            let line = format!(
                "{file}: {place}: {} [{rule}]: {cause}{near}",
                severity(&problem)
            );
            written = writeln!(out, "{}", printable(&line));
        }
    })?;
    finished(
        written
            .and_then(|()| writeln!(out, "{}", totals.text()))
            .and_then(|()| out.flush()),
    )?;
    Ok(totals)
}

#[derive(Serialize)]
struct Finding {
    file: String,
    offset: u64,
    line: Option<u64>,
    record: Option<u64>,
    id: Option<String>,
    tag: Option<String>,
    rule: String,
    severity: &'static str,
    message: String,
    text: String,
    remedy: String,
}

impl Finding {
    fn new(file: &str, problem: &Problem) -> Self {
        let place = problem.place().clone();
        Self {
            file: file.to_owned(),
            offset: place.offset,
            line: place.line,
            record: place.record,
            id: place.id,
            tag: place.tag,
            rule: problem.rule().to_owned(),
            severity: severity(problem),
            message: printable(problem.cause()),
            text: problem.excerpt().to_owned(),
            remedy: advice(problem.remedies()),
        }
    }
}

/// The findings that another thread is still making.
struct Arriving(Receiver<Finding>);

impl Serialize for Arriving {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&self.0)
    }
}

pub fn write_json(source: Source<'_>, limit: u64) -> Outcome<Totals> {
    let (sender, receiver) = sync_channel(1024);
    std::thread::scope(|scope| {
        let checking = scope.spawn(move || {
            let mut totals = Totals::default();
            let checked = source(&mut |file, problem| {
                if totals.add(&problem, limit) {
                    // If the report cannot be written, the counts still decide the exit status.
                    drop(sender.send(Finding::new(file, &problem)));
                }
            });
            checked.map(|()| totals)
        });
        let mut out = BufWriter::new(io::stdout());
        let mut serializer = serde_json::Serializer::pretty(&mut out);
        let started = (&mut serializer).serialize_map(None).and_then(|mut map| {
            map.serialize_entry("findings", &Arriving(receiver))?;
            Ok(map)
        });
        let totals = checking
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        let ended = started.and_then(|mut map| {
            map.serialize_entry("summary", &totals.rules.values().collect::<Vec<_>>())?;
            map.serialize_entry("errors", &totals.errors)?;
            map.serialize_entry("warnings", &totals.warnings)?;
            map.end()
        });
        finished(
            ended
                .map_err(io::Error::from)
                .and_then(|()| writeln!(out))
                .and_then(|()| out.flush()),
        )?;
        Ok(totals)
    })
}
