//! What changes outside the sets: the rules, and the facts about records.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Model, word};

const RULES: &str = "what `conform` and `check` ask changes";
const RECORDS: &str = "records may be read differently";

/// Each fact in words, by its place and the consequence of changing it.
fn facts(model: &Model) -> BTreeMap<(String, &'static str), String> {
    let mut facts = BTreeMap::<_, String>::new();
    let mut add = |place: String, consequence, value: String| {
        facts
            .entry((place, consequence))
            .and_modify(|known| *known += &format!("; {value}"))
            .or_insert(value);
    };
    for rule in &model.rules.rules {
        let means = [
            rule.check.map(word),
            rule.family.map(word),
            rule.lint.map(word),
        ];
        let means: Vec<_> = means
            .into_iter()
            .flatten()
            .chain(rule.argument.clone())
            .collect();
        let (level, sets) = (word(rule.level), rule.sets.join(", "));
        add(
            format!("rule {}", rule.id),
            RULES,
            format!(
                "{level} for {sets} [{}]: {}",
                means.join(" "),
                rule.statement
            ),
        );
    }
    for case in &model.rules.examples {
        let parts = [
            case.sets.join(", "),
            case.direction.map(word).unwrap_or_default(),
            case.options.clone(),
            format!("{} is {}", case.bytes, case.text),
        ];
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        add(
            format!("cases of rule {}", case.rule),
            RULES,
            parts.join(" "),
        );
    }
    for deviation in &model.rules.deviations {
        add(
            format!("deviations from rule {}", deviation.rule),
            RULES,
            deviation.subject.clone(),
        );
    }
    for alphabet in &model.rules.alphabets {
        add(
            format!("alphabet of {}", alphabet.language),
            RULES,
            format!(
                "{} ({})",
                alphabet.letters.join(" "),
                alphabet.sources.join(", ")
            ),
        );
    }
    for label in &model.records.labels {
        add(
            format!("{} label \"{}\"", word(label.dialect), label.label),
            RECORDS,
            label.encoding.clone(),
        );
    }
    for candidate in &model.records.candidates {
        add(
            "candidate encodings".to_owned(),
            RECORDS,
            candidate.to_string(),
        );
    }
    facts
}

/// The place, the old and new value and the consequence of each difference.
pub(super) fn differences(models: [&Model; 2]) -> Vec<(String, [String; 2], &'static str)> {
    let sides = models.map(facts);
    let keys: BTreeSet<_> = sides.iter().flat_map(BTreeMap::keys).collect();
    let difference = |key: &(String, &'static str)| {
        let values = sides
            .each_ref()
            .map(|side| side.get(key).cloned().unwrap_or("none".to_owned()));
        (values[0] != values[1]).then(|| (key.0.clone(), values, key.1))
    };
    keys.into_iter().filter_map(difference).collect()
}
