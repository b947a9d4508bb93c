//! The tables once they are read and found sound. Inheritance and fallbacks are resolved.

mod lints;
mod position;
mod records;
mod rules;

use std::collections::BTreeMap;

use serde::Deserialize;

pub use bibcodec_data::ngrams::{self, CONTEXT, COST_LETTERS, COST_STEP, EDGE, model_letter};

pub use self::lints::{LintDouble, LintRule, Lints};
pub use self::position::Position;
pub use self::records::*;
pub use self::rules::*;
use crate::Error;
use crate::text::{same_label, unknown};

/// Everything in a table directory.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    /// The title of each source document, by its id.
    pub sources: BTreeMap<String, String>,
    /// The code tables.
    pub tables: Vec<Table>,
    /// The character sets made of them.
    pub sets: Vec<Set>,
    /// The languages that change a conversion.
    pub languages: Vec<Language>,
    /// The characters that two tables share.
    pub equivalents: Vec<Equivalent>,
    /// What the standards require.
    pub rules: Rules,
    /// What converting records needs beyond the sets.
    pub records: RecordFacts,
}

/// One code table, with the rows of the table it extends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    /// Its name, which its two files have too.
    pub name: String,
    /// Its name for people.
    pub title: String,
    /// The table whose rows it inherits.
    pub extends: Option<String>,
    /// Whether its positions take three bytes.
    pub wide: bool,
    /// The id of the document it is transcribed from.
    pub source: String,
    /// Its characters. A position that shall not be used has none.
    pub characters: BTreeMap<Position, Character>,
    /// Its own registrations.
    pub registrations: Vec<Registration>,
    /// The final bytes that designate it, its own before those it inherits.
    pub finals: Vec<Vec<u8>>,
    /// Its mappings, the default first.
    pub mappings: Vec<Mapping>,
    /// Its double marks.
    pub doubles: Vec<DoubleMark>,
    /// The characters that are written as a mark and a base, but do not follow from the two.
    pub listed: Vec<ListedPair>,
}

/// A row of a code table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Character {
    /// The source's name for it.
    pub name: String,
    /// The source's kind for it.
    pub kind: Kind,
    /// Whether the encoder writes it.
    pub status: Status,
    /// The source's example word.
    pub example: String,
    /// The source's notes.
    pub notes: String,
    /// Where the source has it.
    pub clause: String,
    /// What sets it apart from other marks.
    pub role: Option<Role>,
    /// The verdicts on the code points published for it.
    pub verdicts: Vec<Verdict>,
    /// Further code points that encode as it.
    pub alternatives: Vec<char>,
    /// Its code point in a second published source, and the id of that source.
    pub second: Option<(char, String)>,
    /// Whether it comes from the table that this one extends.
    pub inherited: bool,
}

/// The kinds of character, in the sources' own words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Kind {
    #[default]
    Spacing,
    Symbol,
    Letter,
    #[serde(
        rename = "nonspacing",
        alias = "diacritic",
        alias = "mark",
        alias = "non-spacing"
    )]
    Mark,
    Control,
    Space,
    Unused,
}

/// Whether the encoder writes a position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// It does.
    #[default]
    Standard,
    /// Only if no other position has the code point.
    Variant,
    /// Never: the position is no part of the standard.
    Vendor,
}

/// What sets a mark apart from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Role {
    Trema,
    Umlaut,
    Beside,
}

/// A judgement on one code point for one position.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// The code point.
    pub ch: char,
    /// The judgement.
    pub finding: Judgement,
    /// Why.
    pub reason: String,
    /// The id of the document that the reason rests on.
    pub source: String,
}

/// How good a code point is for a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Judgement {
    Preferred,
    Acceptable,
    Error,
}

/// An entry in a register of character sets.
#[derive(Clone, Debug, PartialEq)]
pub struct Registration {
    /// Such as `ISO-IR 38`. It may be empty.
    pub name: String,
    /// Its date, as written.
    pub date: String,
    /// The final bytes of its escape sequences.
    pub finals: Option<Vec<u8>>,
    /// The number of characters that it states.
    pub count: Option<usize>,
}

/// One column of code points.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mapping {
    /// Its name.
    pub name: String,
    /// Its other names.
    pub aliases: Vec<String>,
    /// What it is, in a sentence.
    pub description: String,
    /// The id of the document it is transcribed from.
    pub source: String,
    /// How it gives double marks.
    pub double: DoubleForm,
    /// A cell for each character of the table.
    pub cells: BTreeMap<Position, Cell>,
    /// The names that it gives the characters, if it has its own.
    pub names: BTreeMap<Position, String>,
}

/// How a mapping gives double marks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum DoubleForm {
    #[default]
    Halves,
    Contextual,
    Whole,
}

/// What a mapping gives for a position.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// The code point, if there is one.
    pub ch: Option<char>,
    /// Where that comes from.
    pub origin: Origin,
}

/// Where a cell's code point comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// The mapping's own column.
    Published,
    /// A correction: what was printed, and why it is replaced.
    Corrected(String, String),
    /// The column is blank, and the mapping falls back to another.
    Fallback,
}

/// A mark that spans two bases and is written as two halves.
#[derive(Clone, Debug, PartialEq)]
pub struct DoubleMark {
    /// Such as `ligature`.
    pub name: String,
    /// The positions of the halves.
    pub positions: [Position; 2],
    /// The code points of the halves.
    pub halves: [char; 2],
    /// The code point that stands for both.
    pub whole: char,
    /// The letters expected under each half. None means any.
    pub bases: [Vec<String>; 2],
}

/// A mark and a base that stand for a character of their own, such as a spacing accent.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct ListedPair {
    /// The position of the mark.
    pub mark: Position,
    /// The base.
    pub base: char,
    /// What they stand for.
    pub ch: char,
    /// The one mapping that it holds for, if not for all.
    pub mapping: Option<String>,
}

/// A character set that users can name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Set {
    /// Its name.
    pub name: String,
    /// Its name for people.
    pub title: String,
    /// What it is and who uses it.
    pub description: String,
    /// Its other labels.
    pub labels: Vec<String>,
    /// The left half, the right half, then the others in the encoder's order of preference.
    pub members: Vec<Member>,
    /// The index of its table of C1 controls.
    pub controls: Option<usize>,
    /// The names of its mappings, the default first.
    pub mappings: Vec<String>,
    /// Whether ESC, SO and SI change how later bytes are read.
    pub escapes: bool,
    /// Whether it has shifts, and so a 7-bit form.
    pub shifts: bool,
    /// Whether it has numeric character references.
    pub references: bool,
    /// Whether they are written `@0131`, and not `&#x0131;`.
    pub at_references: bool,
}

/// A table as part of a set.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Member {
    /// The table's index in the model.
    pub table: usize,
    /// Whether it is written in the right half.
    pub right: bool,
    /// The byte that, straight after ESC, makes it the left half.
    pub escape: Option<u8>,
    /// The two digits that a record declares it by.
    pub code: Option<[u8; 2]>,
}

/// A language that changes a conversion.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Language {
    /// Its English name.
    pub name: String,
    /// Its ISO 639 codes.
    pub codes: Vec<String>,
    /// A mapped character, and the one that this language means by it.
    pub letter: Option<(char, char)>,
    /// Whether its diaeresis is an umlaut.
    pub umlaut: bool,
}

/// One character in two tables, each given by its index and position.
#[derive(Clone, Debug, PartialEq)]
pub struct Equivalent(pub [(usize, Position); 2]);

impl Model {
    /// The letters that some language reads `ch` as.
    pub fn letters_for(&self, ch: char) -> impl Iterator<Item = char> {
        let letters = self.languages.iter().filter_map(|language| language.letter);
        letters.filter_map(move |(from, to)| (from == ch).then_some(to))
    }

    /// The set with this label.
    pub fn set(&self, label: &str) -> Result<&Set, Error> {
        let labels = || {
            self.sets
                .iter()
                .flat_map(|set| set.all_labels().map(move |label| (label, set)))
        };
        let found = labels()
            .find(|(known, _)| same_label(known, label))
            .map(|(_, set)| set);
        found.ok_or_else(|| Error::request(unknown("set", label, labels().map(|(label, _)| label))))
    }

    /// The sets with these labels, in the tables' order. No labels means every set.
    pub fn choose(&self, labels: &[String]) -> Result<Vec<&Set>, Error> {
        let chosen = labels
            .iter()
            .map(|label| Ok(&self.set(label)?.name))
            .collect::<Result<Vec<_>, Error>>()?;
        Ok(self
            .sets
            .iter()
            .filter(|set| chosen.is_empty() || chosen.contains(&&set.name))
            .collect())
    }

    /// Whether the text can switch to `member`. If not, only a record's label reaches it.
    pub fn has_escape(&self, member: &Member) -> bool {
        member.escape.is_some() || !self.tables[member.table].finals.is_empty()
    }

    /// The table whose file has `position`: this one, or the one it inherits the position from.
    pub fn home<'a>(&'a self, name: &'a str, position: Position) -> &'a str {
        let inherits = |table: &&Table| {
            table.name == name
                && table
                    .characters
                    .get(&position)
                    .is_some_and(|character| character.inherited)
        };
        let parent = self
            .tables
            .iter()
            .find(inherits)
            .and_then(|table| table.extends.as_ref());
        parent.map_or(name, |parent| self.home(parent, position))
    }

    /// The set's right half, which gives it its mappings.
    pub fn principal(&self, set: &Set) -> &Table {
        &self.tables[set.members[1].table]
    }

    /// Each table of a set, its controls last, with whether it is written in the right half.
    pub fn tables_of<'a>(&'a self, set: &'a Set) -> impl Iterator<Item = (&'a Table, bool)> {
        let members = set
            .members
            .iter()
            .map(|member| (member.table, member.right));
        members
            .chain(set.controls.map(|table| (table, true)))
            .map(|(table, right)| (&self.tables[table], right))
    }

    /// The set's mapping with this name or alias, or its default.
    pub fn mapping<'a>(&'a self, set: &'a Set, name: Option<&str>) -> Result<&'a Mapping, Error> {
        let mut mappings = set
            .mappings
            .iter()
            .map(|name| self.principal(set).mapping(name));
        let name = name.unwrap_or(&set.mappings[0]);
        let named = |m: &&Mapping| {
            m.aliases
                .iter()
                .chain([&m.name])
                .any(|known| same_label(known, name))
        };
        mappings.find(named).ok_or_else(|| {
            let kind = format!("mapping of {}", set.name);
            Error::request(unknown(
                &kind,
                name,
                set.mappings.iter().map(String::as_str),
            ))
        })
    }
}

impl Set {
    /// Its name, then its other labels.
    pub fn all_labels(&self) -> impl Iterator<Item = &str> {
        [&self.name]
            .into_iter()
            .chain(&self.labels)
            .map(String::as_str)
    }

    /// Whether it has more tables than its two halves.
    pub fn switches(&self) -> bool {
        self.members.len() > 2
    }
}

impl Table {
    /// The mapping of this name, or else the default.
    pub fn mapping(&self, name: &str) -> &Mapping {
        self.mappings
            .iter()
            .find(|mapping| mapping.name == name)
            .unwrap_or(&self.mappings[0])
    }

    /// The listed pairs that hold under `mapping`. Its own come in place of those for all.
    pub fn listed_under(&self, mapping: &Mapping) -> Vec<&ListedPair> {
        let under = |name: Option<&String>| {
            let pairs = self
                .listed
                .iter()
                .filter(|pair| pair.mapping.as_ref() == name && mapping.get(pair.mark).is_some());
            pairs.collect::<Vec<_>>()
        };
        let own = under(Some(&mapping.name));
        if own.is_empty() { under(None) } else { own }
    }

    /// The position of the mark with this role.
    pub fn role(&self, role: Role) -> Option<Position> {
        self.characters
            .iter()
            .find(|(_, character)| character.role == Some(role))
            .map(|(&at, _)| at)
    }

    /// Whether `position` holds half of a double mark.
    pub fn is_half(&self, position: Position) -> bool {
        self.doubles
            .iter()
            .any(|double| double.positions.contains(&position))
    }

    /// The whole mark that `mapping` makes of `double`: the one in a half's cell, if it has one there.
    pub fn whole(&self, double: &DoubleMark, mapping: &Mapping) -> char {
        let is_shared = |at| {
            self.doubles
                .iter()
                .filter(|other| other.positions.contains(at))
                .count()
                > 1
        };
        let cells = double
            .positions
            .iter()
            .filter(|&at| !is_shared(at))
            .filter_map(|&at| mapping.get(at));
        cells
            .into_iter()
            .find(|&ch| self.is_whole(ch))
            .unwrap_or(double.whole)
    }

    fn is_whole(&self, ch: char) -> bool {
        self.doubles.iter().any(|double| double.whole == ch)
    }

    /// What `position` decodes to on its own. A half stays a half even where its cell has a whole mark.
    pub fn decoded(&self, position: Position, mapping: &Mapping) -> Option<char> {
        let ch = mapping.get(position)?;
        let mut halves = self
            .doubles
            .iter()
            .flat_map(|double| double.positions.into_iter().zip(double.halves));
        Some(
            halves
                .find(|&(at, _)| at == position && self.is_whole(ch))
                .map_or(ch, |(_, half)| half),
        )
    }
}

impl Mapping {
    /// The code point in the cell at `position`.
    pub fn get(&self, position: Position) -> Option<char> {
        self.cells.get(&position)?.ch
    }
}

impl Character {
    /// Whether it comes before a base.
    pub fn is_mark(&self) -> bool {
        self.kind == Kind::Mark
    }

    /// The verdict on `ch` for this position.
    pub fn verdict(&self, ch: char) -> Option<&Verdict> {
        self.verdicts.iter().find(|verdict| verdict.ch == ch)
    }

    /// Whether `ch` is known to be wrong here.
    pub fn is_error(&self, ch: char) -> bool {
        self.verdict(ch)
            .is_some_and(|verdict| verdict.finding == Judgement::Error)
    }
}

/// The word that the tables use for a value of one of the model's enums.
pub fn word(value: impl std::fmt::Debug) -> String {
    let mut word = String::new();
    for ch in format!("{value:?}").chars() {
        if ch.is_uppercase() && !word.is_empty() {
            word.push('-');
        }
        word.push(ch.to_ascii_lowercase());
    }
    word
}
