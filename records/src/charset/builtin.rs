//! The built-in facts about records, in the form that those of a table directory have.

use bibcodec_model::model::{LintDouble, LintRule, Lints, RecordFacts, RecordLabel};

use super::generated::*;

fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

pub(super) fn facts() -> RecordFacts {
    let label = |&(dialect, label, encoding): &(_, &str, &str)| RecordLabel {
        dialect,
        label: label.into(),
        encoding: encoding.into(),
    };
    RecordFacts {
        labels: LABELS.iter().map(label).collect(),
        candidates: CANDIDATES.iter().map(|it| (it.0.into(), it.1)).collect(),
        confused: owned(CONFUSED),
        fallbacks: FALLBACKS.iter().map(|it| (it.0, it.1.into())).collect(),
        mnemonics: MNEMONICS
            .iter()
            .map(|it| (it.0.into(), it.1.into()))
            .collect(),
        signs: SIGNS.into(),
        language: None,
    }
}

pub(super) fn lints() -> Lints {
    let rules = RULES
        .iter()
        .map(|&(lint, id, sets, numbers, statement)| LintRule {
            lint,
            id: id.into(),
            sets: owned(sets),
            numbers: numbers.into(),
            statement: statement.into(),
        });
    let doubles = DOUBLES
        .iter()
        .map(|&(set, table, name, codes, bases)| LintDouble {
            set: set.into(),
            table,
            name: name.into(),
            codes,
            bases: bases.map(owned),
        });
    Lints {
        rules: rules.collect(),
        doubles: doubles.collect(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_generated_facts_are_those_of_the_tables() {
        let tables = bibcodec_model::Tables::builtin().unwrap();
        assert_eq!(super::facts(), tables.model().records);
        assert_eq!(super::lints(), tables.model().lints());
    }
}
