//! The case files, which other languages read too.

use std::collections::BTreeMap;

use super::{Case, cases, rules_of};
use crate::model::{Direction, Model};
use crate::notation;

const HEADER: &str = "mappings\tdirection\toptions\tinput\texpected\torigin";

/// The case files, by their path: one for each set and rule that has cases.
pub fn files(model: &Model) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for set in &model.sets {
        for rule in &rules_of(model, set) {
            let mut rows = BTreeMap::<Case, (usize, Vec<&str>)>::new();
            for mapping in &set.mappings {
                for case in cases(model, set, mapping, rule) {
                    let order = rows.len();
                    rows.entry(case)
                        .or_insert((order, Vec::new()))
                        .1
                        .push(mapping);
                }
            }
            let mut rows: Vec<_> = rows.into_iter().collect();
            rows.sort_by_key(|(_, (order, _))| *order);
            let line = |(case, (_, mut mappings)): (Case, (usize, Vec<&str>))| {
                mappings.dedup();
                let mappings = if mappings.len() == set.mappings.len() {
                    "all".to_owned()
                } else {
                    mappings.join(" ")
                };
                let decodes = case.direction == Direction::Decode;
                let (input, expected) = (
                    notation::spell(&case.input, !decodes),
                    notation::spell_expected(&case.expected, decodes),
                );
                let origin = if case.from_standard {
                    "standard"
                } else {
                    "table"
                };
                format!(
                    "{mappings}\t{}\t{}\t{input}\t{expected}\t{origin}\n",
                    crate::model::word(case.direction),
                    case.options
                )
            };
            if !rows.is_empty() {
                let body: String = rows.into_iter().map(line).collect();
                files.insert(
                    format!("{}/{}.tsv", set.name, rule.id),
                    format!("{HEADER}\n{body}"),
                );
            }
        }
    }
    files
}

/// Reads a case file. Each case comes with its mappings, and none means all.
pub fn parse_file(text: &str) -> Result<Vec<(Vec<&str>, Case)>, String> {
    fn parse(line: &str) -> Result<(Vec<&str>, Case), String> {
        let [mappings, direction, options, input, expected, origin] =
            line.split('\t').collect::<Vec<_>>()[..]
        else {
            return Err(format!("\"{line}\" does not have six columns"));
        };
        let case = Case {
            direction: crate::load::cell::word(direction)?,
            options: options.to_owned(),
            input: notation::parse(input, &|_, _| None)?,
            expected: notation::parse_expected(expected, &|_, _| None)?,
            from_standard: origin == "standard",
        };
        Ok((
            mappings.split(' ').filter(|&name| name != "all").collect(),
            case,
        ))
    }
    text.lines().skip(1).map(parse).collect()
}
