//! The testable statements of the standards.

use serde::Deserialize;

/// The contents of `rules/`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    /// The rules, in the order of their sources.
    pub rules: Vec<Rule>,
    /// The cases whose expected value is written from a standard.
    pub examples: Vec<Example>,
    /// Where a published source breaks a rule.
    pub deviations: Vec<Deviation>,
    /// The letters of the languages that the standards name.
    pub alphabets: Vec<Alphabet>,
    /// The clauses that cannot be tested.
    pub untestable: Vec<Untestable>,
}

/// One testable statement.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// Its stable id, which holds its clause.
    pub id: String,
    /// The sets it applies to.
    pub sets: Vec<String>,
    /// The id of its document.
    pub source: String,
    /// Its clause there.
    pub clause: String,
    /// How binding it is.
    pub level: Level,
    /// How tables are checked against it.
    pub check: Option<Check>,
    /// The cases that are made for it from the tables.
    pub family: Option<Family>,
    /// How data is checked against it.
    pub lint: Option<Lint>,
    /// What the check or the lint needs to know.
    pub argument: Vec<String>,
    /// The statement.
    pub statement: String,
}

impl Rule {
    /// The bytes or code points that its argument lists.
    pub fn numbers(&self) -> Vec<u32> {
        let number = |word: &String| u32::from_str_radix(word.get(2..)?, 16).ok();
        self.argument.iter().filter_map(number).collect()
    }
}

/// How binding a rule is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    /// Required.
    Shall,
    /// Recommended.
    Should,
    /// A permitted alternative, which a converter need not offer.
    May,
}

/// The checks on tables. `data/README.md` says what each one asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Check {
    Count,
    Columns,
    Alphabets,
    Examples,
    Undecomposed,
    CaseBit,
    CasePairs,
    Repeated,
    Names,
    Distinct,
    Classes,
    Equivalents,
    Cells,
}

/// The families of cases that are made from the tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Family {
    Left,
    Table,
    Controls,
    Corners,
    Unassigned,
    SevenBit,
    Escapes,
    Composed,
    Stacks,
    Long,
}

/// The checks on data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Lint {
    Unassigned,
    Escape,
    MissingBase,
    Backspace,
    Overstrike,
    Replaced,
    Unpaired,
    DoubleBases,
    Unrestored,
}

/// Which way a case converts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Direction {
    Decode,
    Encode,
}

/// A case written from a standard. Its cells are in the notation of the case files.
#[derive(Clone, Debug, PartialEq)]
pub struct Example {
    /// The rule's id.
    pub rule: String,
    /// The sets it is for. None means all those of the rule.
    pub sets: Vec<String>,
    /// The one way it converts, if not both.
    pub direction: Option<Direction>,
    /// The options of `bibcodec convert` that it needs.
    pub options: String,
    /// The encoded side.
    pub bytes: String,
    /// The Unicode side.
    pub text: String,
}

/// A place where a published source breaks a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Deviation {
    /// The rule's id.
    pub rule: String,
    /// What breaks it, as the check names it.
    pub subject: String,
    /// Why that stands.
    pub reason: String,
}

/// The letters that a language needs beyond a to z.
#[derive(Clone, Debug, PartialEq)]
pub struct Alphabet {
    /// The language.
    pub language: String,
    /// The ids of the documents that name it.
    pub sources: Vec<String>,
    /// Its small letters. Their capitals are implied.
    pub letters: Vec<String>,
}

/// A clause that cannot be tested.
#[derive(Clone, Debug, PartialEq)]
pub struct Untestable {
    /// The id of its document.
    pub source: String,
    /// The clause.
    pub clause: String,
    /// Why not.
    pub reason: String,
}
