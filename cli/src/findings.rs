//! Writes the findings of `check` as they come, so that memory stays constant.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use bibcodec_codegen::internal::printable;
use bibcodec_conformance::layout::{PLAIN, columns, counted, row};
use bibcodec_records::Problem;
use serde::Serialize;

use crate::advice::advice;
use crate::failure::{Failure, Outcome};
use crate::options::Report;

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

/// A report that is being written to standard output.
pub struct Findings {
    report: Report,
    limit: u64,
    totals: Totals,
    out: BufWriter<io::Stdout>,
    /// If the report cannot be written, the counts still decide the exit status.
    written: io::Result<()>,
}

/// `value` as JSON, to stand so many levels deep in a document.
fn indented(value: &impl Serialize, depth: usize) -> String {
    let json = serde_json::to_string_pretty(value).unwrap_or_default();
    json.replace('\n', &format!("\n{}", "  ".repeat(depth)))
}

impl Findings {
    /// It lists the first `limit` findings of each rule, or all for 0.
    pub fn new(report: Report, limit: u64) -> Self {
        let mut out = BufWriter::new(io::stdout());
        let written = match report {
            Report::Text => Ok(()),
            Report::Json => write!(out, "{{\n  \"findings\": ["),
        };
        Self {
            report,
            limit,
            totals: Totals::default(),
            out,
            written,
        }
    }

    pub fn add(&mut self, file: &str, problem: &Problem) {
        if !self.totals.add(problem, self.limit) || self.written.is_err() {
            return;
        }
        let (place, rule, severity) = (problem.place(), problem.rule(), severity(problem));
        self.written = if self.report == Report::Text {
            let near = match problem.excerpt() {
                "" => String::new(),
                text => format!(", near \"{text}\""),
            };
            let line = format!(
                "{file}: {place}: {severity} [{rule}]: {}{near}",
                problem.cause()
            );
            writeln!(self.out, "{}", printable(&line))
        } else {
            let finding = Finding {
                file,
                offset: place.offset,
                line: place.line,
                record: place.record,
                id: place.id.as_deref(),
                tag: place.tag.as_deref(),
                rule,
                severity,
                message: printable(problem.cause()),
                text: problem.excerpt(),
                remedy: advice(problem.remedies()),
            };
            let comma = if self.totals.listed > 1 { "," } else { "" };
            write!(self.out, "{comma}\n    {}", indented(&finding, 2))
        };
    }

    /// Ends the report. Text has no totals unless every file `is_read`, and JSON says whether it was.
    pub fn finish(mut self, is_read: bool) -> Outcome<Totals> {
        let Totals {
            errors,
            warnings,
            listed,
            rules,
        } = &self.totals;
        let end = match self.report {
            Report::Text if is_read => self.totals.text() + "\n",
            Report::Text => String::new(),
            Report::Json => format!(
                "{}],\n  \"summary\": {},\n  \"errors\": {errors},\n  \"warnings\": {warnings}{}\n}}\n",
                if *listed > 0 { "\n  " } else { "" },
                indented(&Vec::from_iter(rules.values()), 1),
                if is_read {
                    ""
                } else {
                    ",\n  \"incomplete\": true"
                }
            ),
        };
        let written = self
            .written
            .and_then(|()| self.out.write_all(end.as_bytes()));
        match written.and_then(|()| self.out.flush()) {
            // A reader that stops early does not change what the command has found.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::write("standard output", error))
            }
            _ => Ok(self.totals),
        }
    }
}

#[derive(Serialize)]
struct Finding<'a> {
    file: &'a str,
    offset: u64,
    line: Option<u64>,
    record: Option<u64>,
    id: Option<&'a str>,
    tag: Option<&'a str>,
    rule: &'a str,
    severity: &'a str,
    message: String,
    text: &'a str,
    remedy: String,
}
