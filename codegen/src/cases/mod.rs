//! The conformance cases of a rule: those written from its standard, and those made from the tables.

mod families;
mod file;

use unicode_normalization::UnicodeNormalization;

pub(crate) use self::families::family;
pub use self::families::{parts, reached};
pub use self::file::{files, parse_file};
use crate::lower::{Row, lower};
use crate::model::{Direction, Example, Family, Level, Model, Position, Role, Rule, Set, word};
use crate::notation::{self, ANY_PRIVATE_USE};

/// An input and the results that are right for it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Case {
    /// Which way it converts.
    pub direction: Direction,
    /// The options of `bibcodec convert` that it needs.
    pub options: String,
    /// The input.
    pub input: Vec<u8>,
    /// Each result that is right. With none, the input must be refused, and with an empty one it
    /// may be.
    pub expected: Vec<Vec<u8>>,
    /// Whether the expected value is written from a standard, and not made from the tables.
    pub from_standard: bool,
}

/// The rules of `set`. One that no standard has rules for is held to its own tables.
pub fn rules_of(model: &Model, set: &Set) -> Vec<Rule> {
    let rules = model
        .rules
        .rules
        .iter()
        .filter(|rule| rule.sets.contains(&set.name));
    let rules: Vec<_> = rules.cloned().collect();
    if !rules.is_empty() {
        return rules;
    }
    let generic = [
        (Family::Left, "The left half is as its table says."),
        (Family::Table, "The right half is as its table says."),
        (Family::Controls, "The controls are as their table says."),
        (
            Family::Unassigned,
            "A position that has no character is refused.",
        ),
    ];
    let rule = |(family, statement): (Family, &str)| Rule {
        id: format!("tables-{}", word(family)),
        sets: vec![set.name.clone()],
        source: String::new(),
        clause: String::new(),
        level: Level::Shall,
        check: None,
        family: Some(family),
        lint: None,
        argument: Vec::new(),
        statement: statement.to_owned(),
    };
    let has_cases = |rule: &Rule| !cases(model, set, &set.mappings[0], rule).is_empty();
    generic.into_iter().map(rule).filter(has_cases).collect()
}

/// All the cases of `rule` for one set and mapping.
pub fn cases(model: &Model, set: &Set, mapping: &str, rule: &Rule) -> Vec<Case> {
    let applies = |example: &&Example| {
        example.rule == rule.id && (example.sets.is_empty() || example.sets.contains(&set.name))
    };
    let written = model
        .rules
        .examples
        .iter()
        .filter(applies)
        .flat_map(|example| written(model, set, mapping, example));
    written
        .chain(
            rule.family
                .into_iter()
                .flat_map(|kind| family(model, set, mapping, kind)),
        )
        .collect()
}

/// An example's cases. It has none under a mapping that lacks a position it refers to.
fn written(model: &Model, set: &Set, mapping: &str, example: &Example) -> Vec<Case> {
    let (table, left) = (model.principal(set), &model.tables[set.members[0].table]);
    let lowered = lower(model, table, table.mapping(mapping));
    let one = |direction: Direction| {
        let goes_back = |row: &Row<'_>| row.encoded || row.character.role.is_some();
        let in_left = |ch: char| {
            left.mapping(mapping)
                .cells
                .values()
                .any(|cell| cell.ch == Some(ch))
        };
        let lookup = |position: Position, whole: bool| match whole {
            true => lowered
                .pairs
                .iter()
                .find(|pair| pair.positions[1] == position)
                .map(|pair| pair.whole),
            false => {
                let row = lowered.rows.iter().find(|row| row.position == position)?;
                row.ch().filter(|&ch| {
                    direction == Direction::Decode || (goes_back(row) && !in_left(ch))
                })
            }
        };
        let [bytes, text] = [&example.bytes, &example.text]
            .map(|cell| notation::parse_expected(cell, &lookup).ok());
        let is_unmapped = |&byte: &u8| {
            !byte.is_ascii()
                && lowered
                    .rows
                    .iter()
                    .any(|row| row.position == Position::of_byte(byte) && row.ch().is_none())
        };
        let bytes = bytes.filter(|values| !values.iter().take(1).flatten().any(is_unmapped));
        let (input, mut expected) = if direction == Direction::Decode {
            (bytes?, text?)
        } else {
            (text?, bytes?)
        };
        let input = input.into_iter().next()?;
        // An example with several results has listed its alternatives itself.
        if direction == Direction::Decode && example.options.is_empty() && expected.len() == 1 {
            for row in &lowered.rows {
                add_readings(&mut expected, &input, row, &readings(model, row));
            }
        }
        Some(Case {
            direction,
            options: example.options.clone(),
            input,
            expected,
            from_standard: true,
        })
    };
    let directions = [Direction::Decode, Direction::Encode].into_iter();
    directions
        .filter(|&direction| example.direction.is_none_or(|only| only == direction))
        .filter_map(one)
        .collect()
}

/// What the row decodes to, then the alternatives that the comparison permits.
fn readings(model: &Model, row: &Row<'_>) -> Vec<String> {
    let ch = row.ch().unwrap_or_default();
    let mut readings = vec![ch.to_string()];
    readings.extend(model.letters_for(ch).map(String::from));
    if matches!(row.character.role, Some(Role::Trema | Role::Umlaut)) {
        readings.push(ANY_PRIVATE_USE.to_string());
    }
    if row.character.role == Some(Role::Trema) {
        readings.push(format!("\u{34F}{ch}"));
    }
    readings.dedup();
    readings
}

/// Adds to `expected` each permitted reading of `row`, if its characters there all come from it.
fn add_readings(expected: &mut Vec<Vec<u8>>, input: &[u8], row: &Row<'_>, readings: &[String]) {
    let [usual, others @ ..] = readings else {
        return;
    };
    let byte = row.position.bytes(true);
    let count = input.iter().filter(|&&other| byte == [other]).count();
    let decomposed = |value: &Vec<u8>| String::from_utf8_lossy(value).nfd().collect::<String>();
    let texts: Vec<_> = expected.iter().map(decomposed).collect();
    for text in texts
        .iter()
        .filter(|text| count > 0 && text.matches(usual).count() == count)
    {
        for other in others.iter().map(|other| text.replace(usual, other)) {
            if !expected.iter().any(|value| decomposed(value) == other) {
                expected.push(other.into_bytes());
            }
        }
    }
}
