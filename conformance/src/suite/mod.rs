//! Runs the rules of a set against a converter and the tables.

mod baseline;
mod cells;
pub mod checks;
pub mod edits;
pub mod report;
mod run;

use std::io;

use bibcodec_codegen::internal::*;
use bibcodec_runtime::Codec;
use serde::{Deserialize, Serialize};

pub use self::baseline::Baseline;
use self::checks::Violation;
use self::run::Reference;
use crate::external::Program;
use crate::judge::Judge;

/// How a rule came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    #[default]
    Pass,
    /// A requirement is broken.
    Fail,
    /// Each wrong answer is right under another published mapping.
    OtherMapping,
    /// A requirement is broken, but only where the baseline has it broken too.
    Known,
    /// A recommendation is not followed.
    Warning,
    /// A permitted alternative is not offered.
    NotOffered,
    /// There was nothing to try, so the rule is neither kept nor broken.
    NotRun,
}

/// One rule for one set.
#[derive(Clone, Debug, Default, Serialize)]
pub struct RuleResult {
    pub set: String,
    pub rule: String,
    pub level: String,
    pub statement: String,
    pub outcome: Outcome,
    pub cases: usize,
    pub failed: usize,
    /// How many further cases got no verdict.
    pub not_tried: usize,
    /// How many of the failed cases are right under another published mapping.
    pub under_other_mappings: usize,
    pub other_mappings: Vec<String>,
    /// The smallest failing input. One that is new, or that no mapping explains, comes first.
    pub smallest: Option<Failure>,
    pub failures: Vec<Failure>,
    /// The known deviations of the published sources.
    pub deviations: Vec<String>,
    /// Deviations that are not recorded, and recorded ones that are gone.
    pub table_faults: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub direction: String,
    pub mapping: String,
    pub options: String,
    pub input: String,
    pub expected: String,
    pub got: String,
    /// The other mappings under which this answer is right.
    pub right_under: Vec<String>,
    /// Whether the baseline has it.
    pub known: bool,
    #[serde(skip)]
    size: usize,
}

impl RuleResult {
    pub fn fails(&self) -> bool {
        matches!(self.outcome, Outcome::Fail | Outcome::OtherMapping)
    }

    fn choose_smallest(&mut self) {
        let rank =
            |failure: &&Failure| (failure.known, !failure.right_under.is_empty(), failure.size);
        self.smallest = self.failures.iter().min_by_key(rank).cloned();
    }

    /// Fills in what follows from the list of failures.
    fn sum_up(&mut self) {
        self.failed = self.failures.len();
        self.choose_smallest();
        for failure in self
            .failures
            .iter()
            .filter(|failure| !failure.right_under.is_empty())
        {
            self.under_other_mappings += 1;
            narrow(&mut self.other_mappings, failure.right_under.clone());
        }
    }
}

/// What to run.
pub struct Suite<'a> {
    pub model: &'a Model,
    /// The converters under test. With none it is bibcodec, and the tables are checked too.
    pub programs: &'a [Program],
    /// Whether a rule of any level fails, and a recorded deviation that is gone does too.
    pub is_strict: bool,
}

impl Suite<'_> {
    /// Runs `rules` under each of `mappings`. `codec` is the set's.
    pub fn run(
        &self,
        set: &Set,
        rules: &[Rule],
        mappings: &[String],
        codec: Codec,
    ) -> io::Result<Vec<RuleResult>> {
        let mut references = Vec::new();
        for name in &set.mappings {
            let judge = Judge {
                set,
                codec: codec.mapping(name).map_err(io::Error::other)?,
            };
            references.push(Reference {
                repertoire: Repertoire::new(self.model, set, name),
                judge,
            });
        }
        let is_own = self.programs.is_empty();
        let mut results = Vec::new();
        for rule in rules {
            let mut result = RuleResult {
                set: set.name.clone(),
                rule: rule.id.clone(),
                level: word(rule.level),
                statement: rule.statement.clone(),
                ..RuleResult::default()
            };
            for (name, reference) in set.mappings.iter().zip(&references) {
                // No mapping changes how long input is handled, so one is enough.
                let count = if rule.family == Some(Family::Long) {
                    1
                } else {
                    usize::MAX
                };
                if mappings.iter().take(count).any(|chosen| chosen == name) {
                    run::run(rule, reference, &references, self.programs, &mut result)?;
                }
            }
            result.sum_up();
            let checks_tables = is_own && checks::applies(self.model, set, rule);
            if checks_tables {
                self.check_tables(set, rule, codec, &mut result);
            }
            result.outcome = match rule.level {
                _ if result.cases == 0 && !checks_tables => Outcome::NotRun,
                _ if result.failed == 0 && result.table_faults.is_empty() => Outcome::Pass,
                _ if self.is_strict => Outcome::Fail,
                Level::Shall if is_own => Outcome::Fail,
                Level::May => Outcome::NotOffered,
                Level::Should => Outcome::Warning,
                Level::Shall if result.under_other_mappings == result.failed => {
                    Outcome::OtherMapping
                }
                Level::Shall => Outcome::Fail,
            };
            results.push(result);
        }
        Ok(results)
    }

    fn check_tables(&self, set: &Set, rule: &Rule, codec: Codec, result: &mut RuleResult) {
        let of_rule = |one: &&Deviation| one.rule == rule.id;
        let recorded = self.model.rules.deviations.iter().filter(of_rule);
        let mut recorded: Vec<_> = recorded.map(|one| &one.subject).collect();
        for Violation { subject, detail } in checks::check(self.model, set, rule, codec) {
            if recorded.contains(&&subject) {
                result.deviations.push(format!("{subject}: {detail}"));
            } else if rule.check == Some(Check::Cells) {
                result.table_faults.push(format!("{subject}: {detail}"));
            } else {
                let fault = format!("\"{subject}\" is not a recorded deviation: {detail}");
                result.table_faults.push(fault);
            }
        }
        if !self.is_strict || recorded.is_empty() {
            return;
        }
        // A rule's deviations may be in any of its sets. Only the alphabets need a set's own codec.
        for other in rule.sets.iter().flat_map(|name| self.model.set(name)) {
            let found = checks::check(self.model, other, rule, codec);
            recorded.retain(|subject| found.iter().all(|one| one.subject != **subject));
        }
        let gone =
            |subject| format!("\"{subject}\" is recorded as a deviation, but no longer is one");
        result.table_faults.extend(recorded.into_iter().map(gone));
    }
}

/// Keeps the mappings that explain every failure so far. If there are none, it keeps all that explain one.
fn narrow(known: &mut Vec<String>, others: Vec<String>) {
    if known.iter().any(|name| others.contains(name)) {
        known.retain(|name| others.contains(name));
    } else {
        known.extend(others);
    }
}
