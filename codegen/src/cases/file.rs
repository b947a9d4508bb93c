//! The case files, which other languages read too.

use std::collections::BTreeMap;

use super::{Case, Repertoire, rules_of};
use crate::model::{Direction, Model, Rule, word};
use crate::notation;

/// The columns that every case file ends in.
const COLUMNS: &str = "direction\toptions\tinput\texpected\torigin";
const REPEAT: &str = "repeat=";

impl Case {
    /// Its options, with the number of repeats if it is long.
    pub fn spelled_options(&self) -> String {
        match self.repeat {
            1 => self.options.clone(),
            times => format!("{REPEAT}{times}"),
        }
    }

    /// Its cells in a case file. Text is spelled as characters if `as_text`, and else as UTF-8.
    pub(crate) fn cells(&self, as_text: bool) -> String {
        let decodes = self.direction == Direction::Decode;
        [
            word(self.direction),
            self.spelled_options(),
            notation::spell(&self.input, as_text && !decodes),
            notation::spell_expected(&self.expected, as_text && decodes),
            if self.from_standard {
                "standard"
            } else {
                "table"
            }
            .to_owned(),
        ]
        .join("\t")
    }
}

impl Repertoire<'_> {
    /// Every case of the set, each with its rule.
    pub(crate) fn all_cases(&self) -> Vec<(Rule, Vec<Case>)> {
        let rules = rules_of(self.model, self.set).into_iter();
        rules
            .map(|rule| (rule.clone(), self.cases(&rule)))
            .collect()
    }

    /// One file with every case of the set, and its rule and level.
    pub fn case_file(&self) -> String {
        let mut file = format!("rule\tlevel\t{COLUMNS}\n");
        for (rule, cases) in self.all_cases() {
            let line =
                |case: &Case| format!("{}\t{}\t{}\n", rule.id, word(rule.level), case.cells(true));
            file.extend(cases.iter().map(line));
        }
        file
    }
}

/// The case files, by their path: one for each set and rule that has cases.
pub fn files(model: &Model) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for set in &model.sets {
        let repertoires: Vec<_> = set
            .mappings
            .iter()
            .map(|name| Repertoire::new(model, set, name))
            .collect();
        for rule in &rules_of(model, set) {
            let mut rows = BTreeMap::<Case, (usize, Vec<&str>)>::new();
            for repertoire in &repertoires {
                for case in repertoire.cases(rule) {
                    let order = rows.len();
                    rows.entry(case)
                        .or_insert((order, Vec::new()))
                        .1
                        .push(repertoire.mapping);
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
                format!("{mappings}\t{}\n", case.cells(true))
            };
            if !rows.is_empty() {
                let body: String = rows.into_iter().map(line).collect();
                files.insert(
                    format!("{}/{}.tsv", set.name, rule.id),
                    format!("mappings\t{COLUMNS}\n{body}"),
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
        let (options, repeat) = match options.strip_prefix(REPEAT) {
            Some(times) => ("", crate::load::cell::count(times)?),
            None => (options, 1),
        };
        let case = Case {
            direction: crate::load::cell::word(direction)?,
            options: options.to_owned(),
            repeat,
            from_standard: origin == "standard",
            ..Case::decode(
                notation::parse(input, &|_, _| None)?,
                notation::parse_expected(expected, &|_, _| None)?,
            )
        };
        Ok((
            mappings.split(' ').filter(|&name| name != "all").collect(),
            case,
        ))
    }
    text.lines().skip(1).map(parse).collect()
}
