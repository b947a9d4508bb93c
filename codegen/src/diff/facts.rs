//! What changes outside the sets: the rules, and the facts about records.

use std::collections::{BTreeMap, BTreeSet};

use sha2::{Digest, Sha256};

use crate::model::{Model, word};
use crate::text::code_point;

const RULES: &str = "what `conform` and `check` ask changes";
const RECORDS: &str = "records may be read differently";

/// Each fact in words, by its place and the consequence of changing it.
fn facts(model: &Model) -> BTreeMap<(String, &'static str), String> {
    let mut facts = BTreeMap::<_, String>::new();
    let mut add = |place: String, consequence, value: String| {
        let known = facts.entry((place, consequence)).or_default();
        *known += &(if known.is_empty() {
            value
        } else {
            format!("; {value}")
        });
    };
    let (rules, records) = (&model.rules, &model.records);
    for rule in &rules.rules {
        let (check, family, lint) = (
            rule.check.map(word),
            rule.family.map(word),
            rule.lint.map(word),
        );
        let means = Vec::from_iter([check, family, lint].into_iter().flatten());
        let means = [means, rule.argument.clone()].concat().join(" ");
        let (level, sets) = (word(rule.level), rule.sets.join(", "));
        let value = format!("{level} for {sets} [{means}]: {}", rule.statement);
        add(format!("rule {}", rule.id), RULES, value);
    }
    for case in &rules.examples {
        let direction = case.direction.map(word).unwrap_or_default();
        let mut parts = vec![case.sets.join(", "), direction, case.options.clone()];
        parts.retain(|part| !part.is_empty());
        parts.push(format!("{} is {}", case.bytes, case.text));
        add(
            format!("cases of rule {}", case.rule),
            RULES,
            parts.join(" "),
        );
    }
    for deviation in &rules.deviations {
        let place = format!("deviations from rule {}", deviation.rule);
        add(place, RULES, deviation.subject.clone());
    }
    for one in &rules.alphabets {
        let value = format!("{} ({})", one.letters.join(" "), one.sources.join(", "));
        add(format!("alphabet of {}", one.language), RULES, value);
    }
    let mut add = |place: &str, value: String| add(place.to_owned(), RECORDS, value);
    for label in &records.labels {
        let place = format!("{} label \"{}\"", word(label.dialect), label.label);
        add(&place, label.encoding.clone());
    }
    for (encoding, weight) in &records.candidates {
        add(&format!("candidate {encoding}"), format!("weight {weight}"));
    }
    add("encodings to repair", records.confused.join(", "));
    for (&ch, plain) in &records.fallbacks {
        let place = format!("fallback for {}", code_point(ch));
        add(&place, format!("{plain:?}"));
    }
    for (name, bytes) in &records.mnemonics {
        add(&format!("mnemonic {name}"), format!("{bytes:02X?}"));
    }
    for sign in &records.signs {
        let mut value = format!("{}, cost {}", word(sign.usage), sign.cost as f32 / 10.0);
        value.extend(sign.like.map(|ch| format!(", like {}", code_point(ch))));
        value.extend(sign.is_pasted.then_some(", pasted"));
        add(&format!("sign {}", code_point(sign.ch)), value);
    }
    let model = match records.language.map(Sha256::digest) {
        Some(digest) => format!("a model of its own, with the digest {:02x?}", &digest[..4]),
        None => "the built-in one".to_owned(),
    };
    add("language model", model);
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
