//! The suite's results as text, JSON and JUnit XML.

use bibcodec_codegen::internal::{printable, word};
use serde_json::json;

use super::{Failure, Outcome, RuleResult};
use crate::layout::{BAD, DOUBTFUL, FAINT, GOOD, HEADING, PLAIN, counted, paragraph, styled};
use crate::markup::markup;

impl Failure {
    fn line(&self) -> String {
        let call = [self.direction.as_str(), &self.options, &self.input]
            .join(" ")
            .replacen("  ", " ", 1);
        let known = if self.known {
            ", as in the baseline"
        } else {
            ""
        };
        format!(
            "{call}: expected {}, got {} (mapping {}{known})",
            self.expected, self.got, self.mapping
        )
    }
}

impl RuleResult {
    /// The details, then every other failing case, a line for each.
    fn in_full(&self) -> String {
        let mut lines = self.details();
        let smallest = self.smallest.as_ref().map(Failure::line);
        lines.extend(
            self.failures
                .iter()
                .map(Failure::line)
                .filter(|line| Some(line) != smallest.as_ref()),
        );
        lines.join("\n")
    }

    /// What went wrong, with only the smallest failing case.
    pub fn details(&self) -> Vec<String> {
        let mut lines = self.table_faults.clone();
        lines.extend(self.smallest.iter().map(Failure::line));
        if self.under_other_mappings > 0 {
            let mappings = self.other_mappings.join(" or ");
            lines.push(format!(
                "{} would be right under --mapping {mappings}",
                counted(self.under_other_mappings, "answer")
            ));
        }
        lines.iter().map(|line| printable(line)).collect()
    }
}

/// The results that have a verdict, and the others.
fn were_run(results: &[RuleResult]) -> (Vec<RuleResult>, Vec<RuleResult>) {
    let was_run = |result: &RuleResult| result.outcome != Outcome::NotRun;
    results.iter().cloned().partition(was_run)
}

pub fn text(results: &[RuleResult]) -> String {
    let (results, not_run) = were_run(results);
    let mut report = String::new();
    for of_set in results.chunk_by(|a, b| a.set == b.set) {
        report += &format!("{}\n", styled(HEADING, &of_set[0].set));
        for result in of_set {
            let style = match result.outcome {
                Outcome::Pass => GOOD,
                Outcome::Fail | Outcome::OtherMapping => BAD,
                Outcome::Known | Outcome::Warning | Outcome::NotOffered | Outcome::NotRun => {
                    DOUBTFUL
                }
            };
            let mut counts = vec![match (result.cases, result.failed) {
                (0, _) => "tables".to_owned(),
                (cases, 0) => counted(cases, "case"),
                (cases, failed) => format!("{failed} of {} wrong", counted(cases, "case")),
            }];
            if !result.deviations.is_empty() {
                counts.push(counted(result.deviations.len(), "known deviation"));
            }
            if result.not_tried > 0 {
                counts.push(format!("{} not tried", result.not_tried));
            }
            let new = result
                .failures
                .iter()
                .filter(|failure| !failure.known)
                .count();
            if result.fails() && new < result.failed {
                counts.push(format!("{new} new"));
            }
            let outcome = styled(style, &format!("{:13}", word(result.outcome)));
            let (rule, level, counts) = (printable(&result.rule), &result.level, counts.join(", "));
            report += &format!("  {outcome}  {rule:26}  {level:6}  {counts}\n");
            if result.outcome != Outcome::Pass {
                report += &paragraph("      ", FAINT, &result.statement);
                for line in result.details() {
                    report += &paragraph("      ", PLAIN, &line);
                }
            }
        }
        report.push('\n');
    }
    let count = |outcome: Outcome| results.iter().filter(|one| one.outcome == outcome).count();
    let (kept, broken) = (count(Outcome::Pass), count(Outcome::Fail));
    let total = counted(results.len(), "rule");
    report += &format!("{total}: {kept} kept, {broken} broken");
    let others = [
        (Outcome::OtherMapping, "by another mapping"),
        (Outcome::Known, "broken as in the baseline"),
        (Outcome::Warning, "with a warning"),
        (Outcome::NotOffered, "not offered"),
    ];
    for (outcome, words) in others.into_iter().filter(|other| count(other.0) > 0) {
        report += &format!(", {} {words}", count(outcome));
    }
    if !not_run.is_empty() {
        let rules = counted(not_run.len(), "more rule");
        report += &format!("\n{rules} had nothing to run, and got no verdict");
    }
    report + "\n"
}

pub fn json(results: &[RuleResult]) -> String {
    let (results, not_run) = were_run(results);
    let named = |result: &RuleResult| json!({ "set": result.set, "rule": result.rule });
    let not_run: Vec<_> = not_run.iter().map(named).collect();
    let passed = !results.iter().any(RuleResult::fails);
    let report = json!({ "passed": passed, "rules": results, "not_run": not_run });
    format!("{report:#}\n")
}

pub fn junit(results: &[RuleResult]) -> String {
    let (results, _) = were_run(results);
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    out += "<testsuites name=\"bibcodec conform\">\n";
    for of_set in results.chunk_by(|a, b| a.set == b.set) {
        let not_kept = of_set.iter().filter(|one| one.outcome != Outcome::Pass);
        let (failed, skipped): (Vec<_>, Vec<&RuleResult>) = not_kept.partition(|one| one.fails());
        markup!(
            out,
            "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\">\n",
            of_set[0].set,
            of_set.len(),
            failed.len(),
            skipped.len()
        );
        for one in of_set {
            let (set, rule) = (&one.set, &one.rule);
            markup!(
                out,
                "    <testcase classname=\"{}\" name=\"{}\">",
                set,
                rule
            );
            if one.fails() {
                markup!(
                    out,
                    "<failure type=\"{}\" message=\"{}\">{}</failure>",
                    word(one.outcome),
                    one.statement,
                    one.in_full()
                );
            } else if one.outcome != Outcome::Pass {
                markup!(
                    out,
                    "<skipped message=\"{}: {}\"/><system-out>{}</system-out>",
                    word(one.outcome),
                    one.details().join("; "),
                    one.in_full()
                );
            }
            out += "</testcase>\n";
        }
        out += "  </testsuite>\n";
    }
    out + "</testsuites>\n"
}
