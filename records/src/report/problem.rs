//! What is reported, and where.

use std::sync::Arc;
use std::{fmt, io};

use crate::report::change::Change;
use crate::report::excerpt::excerpt;
use crate::report::remedy::Remedy;

/// A place in the input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// How many bytes come before it. That counts them unpacked, without the line breaks of folded
    /// ISO 2709, and as UTF-8 in a file that is UTF-16.
    pub offset: u64,
    /// The line, from 1, in a format that has lines.
    pub line: Option<u64>,
    /// The record's number, from 1, in MARC and MAB2.
    pub record: Option<u64>,
    /// The record's field 001, or its cross-reference in GEDCOM.
    pub id: Option<String>,
    /// The field's tag.
    pub tag: Option<String>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.record, self.line) {
            (Some(record), _) => write!(f, "record {record}")?,
            (None, Some(line)) => write!(f, "line {line}")?,
            (None, None) => return write!(f, "byte {}", self.offset),
        }
        match &self.id {
            Some(id) if self.record.is_some() => write!(f, " (001 {id})")?,
            Some(id) => write!(f, " ({id})")?,
            None => {}
        }
        if let (Some(_), Some(line)) = (self.record, self.line) {
            write!(f, ", line {line}")?;
        }
        if let Some(tag) = &self.tag {
            write!(f, ", field {tag}")?;
        }
        write!(f, ", byte {}", self.offset)
    }
}

/// The kinds of [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProblemKind {
    /// The input is not what it was given as. It may be an archive, or UTF-8 given as ANSEL.
    WrongFormat,
    /// A record's structure is broken.
    Damaged,
    /// A record or a field is, or would become, longer than its format allows.
    TooLong,
    /// Some bytes are not text in the encoding that they were read in.
    Undecodable,
    /// A character cannot be written in the output.
    Unencodable,
    /// A record's encoding cannot be told.
    Ambiguous,
    /// The text was converted, but does not look like words.
    Unlikely,
    /// Part of a record was in another encoding than the rest, and was read so.
    Mixed,
    /// A record's label cannot be made to say what the output is in.
    Unlabelled,
    /// The text can be converted, but breaks a rule of its character set.
    BrokenRule,
    /// The text is valid, but an earlier conversion has garbled it, and a repair would change it.
    Garbled,
    /// An earlier conversion has lost a character.
    Lost,
    /// The text was changed as asked. This is reported only on request.
    Changed,
}

/// A rule of a standard, as the tables have it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub(crate) id: String,
    pub(crate) statement: String,
}

/// Input that was refused, or converted with a warning. It displays as its place and its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ProblemKind,
    place: Place,
    cause: String,
    excerpt: String,
    remedies: Vec<Remedy>,
    rule: Option<Arc<Rule>>,
    change: Option<Change>,
    is_warning: bool,
}

impl Problem {
    pub(crate) fn new(kind: ProblemKind, offset: usize, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            place: Place {
                offset: offset as u64,
                ..Place::default()
            },
            cause: cause.into(),
            excerpt: String::new(),
            remedies: Vec::new(),
            rule: None,
            change: None,
            is_warning: false,
        }))
    }

    pub(crate) fn damaged(offset: usize, cause: impl Into<String>) -> Self {
        Self::new(ProblemKind::Damaged, offset, cause)
            .by_hand("repair the record, or export it again")
    }

    /// A warning of a flaw in a record's frame.
    pub(crate) fn mended(offset: usize, cause: impl Into<String>) -> Self {
        Self::new(ProblemKind::Damaged, offset, cause)
            .by_hand("look over the result")
            .warning()
    }

    /// A warning that shows the text around the start of a change, with `verb` between its two forms.
    pub(crate) fn of_change(kind: ProblemKind, verb: &str, change: Change) -> Self {
        let same = change
            .before
            .chars()
            .zip(change.after.chars())
            .take_while(|(a, b)| a == b)
            .map(|(ch, _)| ch.len_utf8())
            .sum();
        let [before, after] =
            [&change.before, &change.after].map(|text| excerpt(text.as_bytes(), same, true));
        let mut problem = Self::new(kind, 0, format!("\"{before}\" {verb} \"{after}\"")).warning();
        problem.0.change = Some(change);
        problem
    }

    pub(crate) fn with(mut self, remedies: impl IntoIterator<Item = Remedy>) -> Self {
        self.0.remedies.extend(remedies);
        self
    }

    pub(crate) fn by_hand(self, phrase: &'static str) -> Self {
        self.with([Remedy::ByHand(phrase)])
    }

    /// Adds the text around the place, which is still an offset into `bytes`.
    pub(crate) fn near(mut self, bytes: &[u8], is_utf8: bool) -> Self {
        self.0.excerpt = excerpt(bytes, self.0.place.offset as usize, is_utf8);
        self
    }

    pub(crate) fn under(mut self, rule: Arc<Rule>) -> Self {
        self.0.rule = Some(rule);
        self
    }

    /// Says that the record is not in the output.
    pub(crate) fn left_out(mut self) -> Self {
        self.0.cause +=
            "; the record was left out, because the output's format cannot hold it as it came";
        self.with([Remedy::SetAside])
    }

    pub(crate) fn warning(mut self) -> Self {
        self.0.is_warning = true;
        self
    }

    pub(crate) fn shifted(mut self, by: u64) -> Self {
        self.0.place.offset += by;
        self
    }

    pub(crate) fn place_mut(&mut self) -> &mut Place {
        &mut self.0.place
    }

    /// What kind of problem it is.
    pub fn kind(&self) -> ProblemKind {
        self.0.kind
    }

    /// Where it is.
    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// Whether the input was converted all the same.
    pub fn is_warning(&self) -> bool {
        self.0.is_warning
    }

    /// What is wrong, in a sentence for people.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The input around the place, with its controls and invalid bytes spelled out. It may be empty.
    pub fn excerpt(&self) -> &str {
        &self.0.excerpt
    }

    /// The change that was made, or that a repair would make.
    pub fn change(&self) -> Option<&Change> {
        self.0.change.as_ref()
    }

    /// What to try, the most promising first.
    pub fn remedies(&self) -> &[Remedy] {
        &self.0.remedies
    }

    /// The id of the rule that is broken: a standard's, such as `ansel-4.3`, or one of bibcodec's
    /// own, such as `unreadable-record`. The problems under one id are all errors or all warnings.
    pub fn rule(&self) -> &str {
        self.rule_and_statement().0
    }

    /// What that rule asks, in a sentence.
    pub fn rule_statement(&self) -> &str {
        self.rule_and_statement().1
    }

    fn rule_and_statement(&self) -> (&str, &str) {
        match (&self.0.rule, self.0.is_warning, self.0.kind) {
            (Some(rule), ..) => (&rule.id, &rule.statement),
            (_, false, _) => (
                "unreadable-record",
                "A record can be read, its encoding told, and the result written.",
            ),
            (.., ProblemKind::Mixed) => {
                ("mixed-encodings", "A record is in one encoding throughout.")
            }
            (.., ProblemKind::Garbled | ProblemKind::Changed) => (
                "garbled-text",
                "Text has no traces of an earlier wrong conversion.",
            ),
            (.., ProblemKind::Damaged) => (
                "odd-structure",
                "A record has a sound leader and sound fields, which every form can hold, and nothing else.",
            ),
            (.., ProblemKind::Lost) => ("lost-character", "Text has no replacement characters."),
            (.., ProblemKind::Unlabelled) => {
                ("stale-label", "A record's label can say what it is in.")
            }
            _ => (
                "unlikely-text",
                "Text reads as words in the encoding that it is said to be in.",
            ),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.0.place, self.0.cause)?;
        if !self.0.excerpt.is_empty() {
            write!(f, ", near \"{}\"", self.0.excerpt)?;
        }
        Ok(())
    }
}

impl std::error::Error for Problem {}

/// Why a conversion stopped before the end of its input.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    Read(io::Error),
    /// The output could not be written.
    Write(io::Error),
    /// A kept record could not be written to the rejects.
    Rejects(io::Error),
    /// The input is not what it was given as, plain text has a fault, or a record is over the limit
    /// of 16 MiB.
    Data(Problem),
    /// The converter was asked for something that it cannot do.
    Unsupported(&'static str),
}

impl Error {
    /// A reader tells of a fault in its bytes by an error that holds a [`Problem`].
    pub(crate) fn of_read(error: io::Error) -> Self {
        error.downcast().map_or_else(Self::Read, Self::Data)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(error) => write!(f, "cannot read the input: {error}"),
            Self::Write(error) => write!(f, "cannot write the output: {error}"),
            Self::Rejects(error) => write!(f, "cannot write the rejects: {error}"),
            Self::Data(problem) => problem.fmt(f),
            Self::Unsupported(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
