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
    for (encoding, weight) in &model.records.candidates {
        add(
            format!("candidate {encoding}"),
            RECORDS,
            format!("weight {weight}"),
        );
    }
    add(
        "encodings to repair".to_owned(),
        RECORDS,
        model.records.confused.join(", "),
    );
    for (&ch, plain) in &model.records.fallbacks {
        add(
            format!("fallback for {}", code_point(ch)),
            RECORDS,
            format!("{plain:?}"),
        );
    }
    for (name, bytes) in &model.records.mnemonics {
        add(format!("mnemonic {name}"), RECORDS, format!("{bytes:02X?}"));
    }
    for sign in &model.records.signs {
        let like = sign
            .like
            .map(|ch| format!(", like {}", code_point(ch)))
            .unwrap_or_default();
        let pasted = if sign.is_pasted { ", pasted" } else { "" };
        add(
            format!("sign {}", code_point(sign.ch)),
            RECORDS,
            format!(
                "{}, cost {}{like}{pasted}",
                word(sign.usage),
                sign.cost as f32 / 10.0
            ),
        );
    }
    let digest = model.records.language.map(|text| {
        format!(
            "a model of its own, with the digest {:02x?}",
            &Sha256::digest(text)[..4]
        )
    });
    add(
        "language model".to_owned(),
        RECORDS,
        digest.unwrap_or("the built-in one".to_owned()),
    );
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
