//! What edited tables mean for the rules.

use std::io;

use bibcodec_codegen::internal::{Change, Model, Set, general_charset, rules_of};

use super::{Outcome, RuleResult, Suite};

/// The rules that the tables of `set` break. The cases that are made from those tables are not run.
pub fn broken(model: &Model, set: &Set) -> io::Result<Vec<RuleResult>> {
    let suite = Suite {
        model,
        programs: &[],
        is_strict: false,
    };
    let mut rules = rules_of(model, set);
    rules.iter_mut().for_each(|rule| rule.family = None);
    let codec = general_charset(model, set).codec();
    let mut results = suite.run(set, &rules, &set.mappings, codec)?;
    results.retain(|result| !matches!(result.outcome, Outcome::Pass | Outcome::NotRun));
    Ok(results)
}

/// The rules that `changes` from the old tables to the new ones break or mend.
pub fn consequences(models: [&Model; 2], changes: &[Change]) -> io::Result<Vec<Change>> {
    let is_touched = |set: &&Set| {
        changes
            .iter()
            .any(|one| ["", &set.name].contains(&&*one.set))
    };
    let mut found = Vec::new();
    for set in models[1].sets.iter().filter(is_touched) {
        let old = match models[0].set(&set.name) {
            Ok(old) => broken(models[0], old)?,
            Err(_) => Vec::new(),
        };
        let new = broken(models[1], set)?;
        for rule in rules_of(models[1], set) {
            let faults = [&old, &new].map(|results| {
                let result = results.iter().find(|result| result.rule == rule.id);
                result.map(|result| result.details().join("; "))
            });
            let consequence = match &faults {
                [old, new] if old == new => continue,
                [_, Some(_)] => format!("breaks the rule: {}", rule.statement),
                [_, None] => format!("mends the rule: {}", rule.statement),
            };
            let [old, new] = faults.map(|fault| fault.unwrap_or("kept".to_owned()));
            found.push(Change {
                set: set.name.clone(),
                mappings: Vec::new(),
                place: format!("rule {}", rule.id),
                old,
                new,
                consequence,
            });
        }
    }
    Ok(found)
}
