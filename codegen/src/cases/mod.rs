//! The conformance cases of a rule: those written from its standard, and those made from the tables.

mod families;
mod file;
mod repertoire;

use unicode_normalization::UnicodeNormalization;

pub use self::families::BASE;
pub use self::file::{files, parse_file};
pub use self::repertoire::{Letter, Repertoire, Spelling};
use crate::lower::{Row, lower};
use crate::model::{
    Check, Direction, Example, Family, Level, Model, Position, Role, Rule, Set, word,
};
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
    /// How often the input and each result are repeated.
    pub repeat: usize,
    /// The marks that it puts on a letter, if the tables do not list that pair.
    pub marks: Vec<char>,
    /// Whether the expected value is written from a standard, and not made from the tables.
    pub from_standard: bool,
}

impl Case {
    /// Bytes that decode to one of the `expected` texts.
    pub fn decode(input: Vec<u8>, expected: Vec<Vec<u8>>) -> Self {
        Self {
            direction: Direction::Decode,
            options: String::new(),
            input,
            expected,
            repeat: 1,
            marks: Vec::new(),
            from_standard: false,
        }
    }

    fn encode(input: Vec<u8>, expected: Vec<Vec<u8>>) -> Self {
        Self {
            direction: Direction::Encode,
            ..Self::decode(input, expected)
        }
    }

    fn with_marks(self, marks: &[char]) -> Self {
        Self {
            marks: marks.to_vec(),
            ..self
        }
    }

    /// The case with its input and results written out so many `times`.
    pub fn repeated(&self, times: usize) -> Self {
        Self {
            input: self.input.repeat(times),
            expected: self
                .expected
                .iter()
                .map(|value| value.repeat(times))
                .collect(),
            repeat: 1,
            ..self.clone()
        }
    }
}

/// What every set is held to, where no rule of a standard has that family of cases. The first four
/// are only for a set that has no such rules at all.
const GENERIC: [(Family, &str); 7] = [
    (Family::Left, "The left half is as its table says."),
    (Family::Table, "The right half is as its table says."),
    (Family::Controls, "The controls are as their table says."),
    (
        Family::Unassigned,
        "A position that has no character is refused.",
    ),
    (
        Family::Composed,
        "A mark and a base are the letter that Unicode composes of them.",
    ),
    (
        Family::Stacks,
        "Several marks on one base are written from top to bottom.",
    ),
    (
        Family::Long,
        "Long input converts as its parts do, wherever a buffer ends.",
    ),
];

/// The rules of `set`: those of its standards, then those that hold it to its own tables.
pub fn rules_of(model: &Model, set: &Set) -> Vec<Rule> {
    let stated = model
        .rules
        .rules
        .iter()
        .filter(|rule| rule.sets.contains(&set.name));
    let mut rules: Vec<_> = stated.cloned().collect();
    let generic = |name: String, statement: &str| Rule {
        id: format!("tables-{name}"),
        sets: vec![set.name.clone()],
        source: String::new(),
        clause: String::new(),
        level: Level::Shall,
        check: None,
        family: None,
        lint: None,
        argument: Vec::new(),
        statement: statement.to_owned(),
    };
    let repertoire = Repertoire::new(model, set, &set.mappings[0]);
    for &(family, statement) in &GENERIC[if rules.is_empty() { 0 } else { 4 }..] {
        let is_stated = rules.iter().any(|rule| rule.family == Some(family));
        if !is_stated && !repertoire.family(family).is_empty() {
            rules.push(Rule {
                family: Some(family),
                ..generic(word(family), statement)
            });
        }
    }
    let statement =
        "Each code point fits its name and its kind, and agrees with the same character elsewhere.";
    rules.push(Rule {
        check: Some(Check::Cells),
        ..generic(word(Check::Cells), statement)
    });
    rules
}

impl Repertoire<'_> {
    /// All the cases of `rule`.
    pub fn cases(&self, rule: &Rule) -> Vec<Case> {
        let applies = |example: &&Example| {
            example.rule == rule.id
                && (example.sets.is_empty() || example.sets.contains(&self.set.name))
        };
        let examples = self.model.rules.examples.iter().filter(applies);
        examples
            .flat_map(|example| written(self, example))
            .chain(
                rule.family
                    .into_iter()
                    .flat_map(|family| self.family(family)),
            )
            .collect()
    }
}

/// An example's cases. It has none under a mapping that lacks a position it refers to.
fn written(repertoire: &Repertoire<'_>, example: &Example) -> Vec<Case> {
    let Repertoire {
        model,
        set,
        mapping,
        ..
    } = *repertoire;
    let (table, left) = (model.principal(set), &model.tables[set.members[0].table]);
    let lowered =
        (repertoire.principal).get_or_init(|| lower(model, table, table.mapping(mapping)));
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
            from_standard: true,
            ..Case::decode(input, expected)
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
