//! An earlier report, whose failures are known and so fail no later run.

use std::collections::BTreeSet;

use serde::Deserialize;

use super::{Failure, Outcome, RuleResult};

/// What was wrong in an earlier JSON report.
pub struct Baseline(BTreeSet<Vec<String>>);

#[derive(Deserialize)]
struct Report {
    rules: Vec<Earlier>,
}

#[derive(Deserialize)]
struct Earlier {
    set: String,
    rule: String,
    failures: Vec<Failure>,
    table_faults: Vec<String>,
}

/// What makes two failures the same. The answer and the number of repeats do not.
fn key(set: &str, rule: &str, failure: &Failure) -> Vec<String> {
    let options = failure
        .options
        .trim_end_matches(|ch: char| ch.is_ascii_digit() && failure.options.starts_with("repeat="));
    [
        set,
        rule,
        &failure.direction,
        &failure.mapping,
        options,
        &failure.input,
    ]
    .map(str::to_owned)
    .into()
}

impl Baseline {
    /// Reads what `conform --report json` wrote.
    pub fn parse(json: &str) -> Result<Self, serde_json::Error> {
        let mut known = BTreeSet::new();
        for Earlier {
            set,
            rule,
            failures,
            table_faults,
        } in serde_json::from_str::<Report>(json)?.rules
        {
            known.extend(failures.iter().map(|failure| key(&set, &rule, failure)));
            known.extend(
                table_faults
                    .into_iter()
                    .map(|fault| vec![set.clone(), rule.clone(), fault]),
            );
        }
        Ok(Self(known))
    }

    /// Marks the known failures. A rule that has no others no longer fails.
    pub fn apply(&self, result: &mut RuleResult) {
        let RuleResult { set, rule, .. } = &*result;
        let is_known = |fault: &String| {
            self.0
                .contains(&vec![set.clone(), rule.clone(), fault.clone()])
        };
        let are_tables_known = result.table_faults.iter().all(is_known);
        for failure in &mut result.failures {
            failure.known = self.0.contains(&key(&result.set, &result.rule, failure));
        }
        if result.fails() && are_tables_known && result.failures.iter().all(|failure| failure.known)
        {
            result.outcome = Outcome::Known;
        }
        result.choose_smallest();
    }
}
