//! Runs the rules of a set against a converter and the tables.

pub mod checks;
pub mod edits;
mod judge;
pub mod report;

use std::io;

use bibcodec_codegen::internal::*;
use bibcodec_runtime::Codec;
use serde::Serialize;

pub(crate) use self::judge::without_added_line_end;
pub use self::judge::{Builtin, Programs, Subject, is_right};
use crate::external::Answer;

/// How a rule came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Pass,
    /// A requirement is broken.
    Fail,
    /// Each wrong answer is right under another published mapping.
    OtherMapping,
    /// A recommendation is not followed.
    Warning,
    /// A permitted alternative is not offered.
    NotOffered,
    /// There was nothing to try, so the rule is neither kept nor broken.
    NotRun,
}

/// One rule for one set.
#[derive(Clone, Debug, Serialize)]
pub struct RuleResult {
    pub set: String,
    pub rule: String,
    pub level: String,
    pub statement: String,
    pub outcome: Outcome,
    pub cases: usize,
    pub failed: usize,
    /// How many of the failed cases are right under another published mapping.
    pub under_other_mappings: usize,
    pub other_mappings: Vec<String>,
    /// The smallest failing input. One that no mapping explains comes first.
    pub smallest: Option<Failure>,
    /// The known deviations of the published sources.
    pub deviations: Vec<String>,
    /// Deviations that are not recorded, and recorded ones that are gone.
    pub table_faults: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    pub direction: String,
    pub mapping: String,
    pub options: String,
    pub input: String,
    pub expected: String,
    pub got: String,
}

impl RuleResult {
    pub fn fails(&self) -> bool {
        matches!(self.outcome, Outcome::Fail | Outcome::OtherMapping)
    }
}

/// What to run.
pub struct Suite<'a> {
    pub model: &'a Model,
    pub subject: &'a dyn Subject,
    /// Whether the subject is bibcodec. Then the tables are checked too.
    pub is_own: bool,
    /// Whether a rule of any level fails, and a recorded deviation that is gone does too.
    pub is_strict: bool,
}

impl Suite<'_> {
    /// Runs each rule of `set`. `codec` is the set's.
    pub fn run(&self, set: &Set, mappings: &[String], codec: Codec) -> io::Result<Vec<RuleResult>> {
        self.run_rules(set, &rules_of(self.model, set), mappings, codec)
    }

    fn run_rules(
        &self,
        set: &Set,
        rules: &[Rule],
        mappings: &[String],
        codec: Codec,
    ) -> io::Result<Vec<RuleResult>> {
        let mut results = Vec::new();
        for rule in rules {
            let mut result = RuleResult {
                set: set.name.clone(),
                rule: rule.id.clone(),
                level: word(rule.level),
                statement: rule.statement.clone(),
                outcome: Outcome::Pass,
                cases: 0,
                failed: 0,
                under_other_mappings: 0,
                other_mappings: Vec::new(),
                smallest: None,
                deviations: Vec::new(),
                table_faults: Vec::new(),
            };
            self.run_cases(set, rule, mappings, codec, &mut result)?;
            let checks_tables = self.is_own && checks::applies(self.model, set, rule);
            if checks_tables {
                self.check_tables(set, rule, codec, &mut result);
            }
            result.outcome = match rule.level {
                _ if result.cases == 0 && !checks_tables => Outcome::NotRun,
                _ if result.failed == 0 && result.table_faults.is_empty() => Outcome::Pass,
                _ if self.is_strict => Outcome::Fail,
                Level::Shall if self.is_own => Outcome::Fail,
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

    fn run_cases(
        &self,
        set: &Set,
        rule: &Rule,
        mappings: &[String],
        codec: Codec,
        result: &mut RuleResult,
    ) -> io::Result<()> {
        let all = set.mappings.iter().map(|name| {
            Ok((
                name,
                codec.mapping(name)?,
                cases(self.model, set, name, rule),
            ))
        });
        let all: Vec<_> = all
            .collect::<Result<_, bibcodec_runtime::OptionError>>()
            .map_err(io::Error::other)?;
        let (mut smallest, mut least) = (None, (true, usize::MAX));
        for (mapping, codec, cases) in all.iter().filter(|(name, ..)| mappings.contains(name)) {
            for case in cases {
                let Some(answer) = self.subject.answer(case, *codec)? else {
                    continue;
                };
                result.cases += 1;
                if is_right(case, &answer, set, *codec) {
                    continue;
                }
                let mut others = Vec::new();
                for (name, codec, cases) in &all {
                    if self.is_right_under(case, &answer, set, *codec, cases)? {
                        others.push((*name).clone());
                    }
                }
                result.failed += 1;
                result.under_other_mappings += usize::from(!others.is_empty());
                let size = (!others.is_empty(), case.input.len());
                if size < least {
                    (smallest, least) = (Some((case, *mapping, *codec, answer)), size);
                }
                narrow(&mut result.other_mappings, others);
            }
        }
        let Some((case, mapping, codec, answer)) = smallest else {
            return Ok(());
        };
        result.smallest = Some(failure(case, mapping, &answer));
        // Each part of a case that hangs might hang too.
        if answer == Answer::Hung {
            return Ok(());
        }
        for part in &case_parts(self.model, set, mapping, case) {
            let answer = self.subject.answer(part, codec)?;
            if let Some(answer) = answer.filter(|answer| !is_right(part, answer, set, codec)) {
                result.smallest = Some(failure(part, mapping, &answer));
                break;
            }
        }
        Ok(())
    }

    /// Whether a wrong `answer` to `case` is what another mapping, with these `cases`, leads to.
    fn is_right_under(
        &self,
        case: &Case,
        answer: &Answer,
        set: &Set,
        codec: Codec,
        cases: &[Case],
    ) -> io::Result<bool> {
        let mut alike = cases
            .iter()
            .filter(|other| (other.direction, &other.options) == (case.direction, &case.options));
        if let Some(same) = alike.clone().find(|other| other.input == case.input) {
            return Ok(is_right(same, answer, set, codec));
        }
        // That mapping leaves the position unmapped, or reaches it from another code point.
        let encodes = case.direction == Direction::Encode;
        match alike.find(|other| {
            encodes
                && other
                    .expected
                    .iter()
                    .any(|bytes| case.expected.contains(bytes))
        }) {
            Some(other) => Ok(self
                .subject
                .answer(other, codec)?
                .is_some_and(|answer| is_right(other, &answer, set, codec))),
            None => Ok(is_right(
                &Case {
                    expected: Vec::new(),
                    ..case.clone()
                },
                answer,
                set,
                codec,
            )),
        }
    }

    fn check_tables(&self, set: &Set, rule: &Rule, codec: Codec, result: &mut RuleResult) {
        let recorded: Vec<_> = self
            .model
            .rules
            .deviations
            .iter()
            .filter(|deviation| deviation.rule == rule.id)
            .collect();
        for violation in checks::check(self.model, set, rule, codec) {
            match recorded
                .iter()
                .any(|deviation| deviation.subject == violation.subject)
            {
                true => result
                    .deviations
                    .push(format!("{}: {}", violation.subject, violation.detail)),
                false => result.table_faults.push(format!(
                    "\"{}\" is not a recorded deviation: {}",
                    violation.subject, violation.detail
                )),
            }
        }
        if !self.is_strict {
            return;
        }
        // A rule's deviations may be in any of its sets. Only the alphabets need a set's own codec.
        let sets = self
            .model
            .sets
            .iter()
            .filter(|other| rule.sets.contains(&other.name));
        let found: Vec<_> = sets
            .flat_map(|other| checks::check(self.model, other, rule, codec))
            .map(|violation| violation.subject)
            .collect();
        let gone = recorded
            .iter()
            .filter(|deviation| !found.contains(&deviation.subject));
        result.table_faults.extend(gone.map(|deviation| {
            format!(
                "\"{}\" is recorded as a deviation, but no longer is one",
                deviation.subject
            )
        }));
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

fn failure(case: &Case, mapping: &str, answer: &Answer) -> Failure {
    let decodes = case.direction == Direction::Decode;
    Failure {
        direction: word(case.direction),
        mapping: mapping.to_owned(),
        options: case.options.clone(),
        input: spell(&case.input, !decodes),
        expected: spell_expected(&case.expected, decodes),
        got: match answer {
            Answer::Output(output) if output.is_empty() => "nothing".to_owned(),
            Answer::Output(output) => spell(&output[..output.len().min(1000)], decodes),
            Answer::Refused => "an error".to_owned(),
            Answer::Crashed => "a crash".to_owned(),
            Answer::Hung => "no answer within the time limit".to_owned(),
        },
    }
}
