//! The arguments that several commands share, and the options of a codec.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bibcodec::{Double, MarkOrder, Normalize, OnError, Umlaut};
use bibcodec_codegen::Tables;
use bibcodec_codegen::internal::{Files, Model, load};
use bibcodec_conformance::external::External;
use bibcodec_records::{Format, Options, Registry};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::failure::Outcome;

/// A parser for one of some words, each with its help and its value.
pub fn words<T: Copy + Send + Sync + 'static>(
    words: &'static [(&'static str, &'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let values = words.iter().map(|(word, help, _)| {
        if help.is_empty() {
            PossibleValue::new(word)
        } else {
            PossibleValue::new(word).help(help)
        }
    });
    PossibleValuesParser::new(values).try_map(|given| {
        words
            .iter()
            .find(|(word, ..)| word.eq_ignore_ascii_case(&given))
            .map(|found| found.2)
            .ok_or("no such value")
    })
}

/// The formats of the reports on a user's files.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Report {
    Text,
    Json,
}

#[derive(Args)]
pub struct FormatArg {
    /// How the text is framed
    #[arg(long, value_name = "FORMAT", default_value = "auto", ignore_case = true, value_parser = words(&[
        ("auto", "Tell it from the start of each file", Asked(None)),
        ("text", "Plain text, whatever it looks like", Asked(Some(Format::Text))),
        ("marc", "ISO 2709 records: MARC 21, UNIMARC or another dialect", Asked(Some(Format::Marc))),
        ("mab2", "MAB2 records, in tape or diskette form", Asked(Some(Format::Mab2))),
        ("gedcom", "A GEDCOM family tree", Asked(Some(Format::Gedcom))),
        ("marcxml", "MARCXML or MarcXchange, alone or inside another document", Asked(Some(Format::MarcXml))),
        ("json", "MARC-in-JSON, as one array", Asked(Some(Format::Json))),
        ("jsonl", "MARC-in-JSON, one record after the other", Asked(Some(Format::JsonLines))),
        ("mrk", "Mnemonic text, as MarcEdit has it", Asked(Some(Format::Mnemonic))),
        ("isis", "An export of CDS/ISIS", Asked(Some(Format::Isis))),
    ]))]
    format: Asked,
}

#[derive(Clone, Copy)]
struct Asked(Option<Format>);

impl FormatArg {
    /// Options that ask for nothing but this format.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.format = self.format.0;
        options
    }
}

#[derive(Args)]
pub struct DataArg {
    /// Use this table directory in place of the built-in tables
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl DataArg {
    pub fn tables(&self) -> Outcome<Tables> {
        Ok(self
            .data
            .as_ref()
            .map_or_else(Tables::builtin, Tables::read_dir)?)
    }

    pub fn registry(&self) -> Outcome<Registry> {
        let registry = self.data.as_ref().map(Registry::read_dir).transpose()?;
        Ok(registry.unwrap_or_else(Registry::builtin))
    }

    pub fn model(&self) -> Outcome<Model> {
        let files = self.data.as_deref().map(Files::read_dir).transpose()?;
        Ok(load(&files.unwrap_or_else(Files::builtin))?)
    }

    pub fn is_builtin(&self) -> bool {
        self.data.is_none()
    }
}

#[derive(Args)]
pub struct TimeLimit {
    /// Stop an outside converter after this long on one input
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    timeout: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give a number of seconds, from 0.001 to 86400")
}

impl TimeLimit {
    pub fn external(&self, command: &str) -> External {
        External {
            command: command.to_owned(),
            time_limit: self.timeout,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Characters")]
pub struct CodecArgs {
    /// Which published mapping to Unicode to use; `bibcodec list` shows them
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,

    /// The form of the Unicode output [default: nfc; text that is Unicode already is left as it is]
    #[arg(long, value_name = "FORM", ignore_case = true, value_parser = words(&[
        ("nfc", "Composed: an accented letter is one character", Normalize::Nfc),
        ("nfd", "Decomposed: a letter, then its accents", Normalize::Nfd),
        ("none", "Each byte's own character, with accents after their letter", Normalize::None),
    ]))]
    normalize: Option<Normalize>,

    /// How to read several accents on one letter; as-written also writes them so
    #[arg(long, value_name = "ORDER", default_value = "auto", ignore_case = true, value_parser = words(&[
        ("auto", "As standard, unless only the other order makes a known letter", MarkOrder::Auto),
        ("standard", "From top to bottom", MarkOrder::Standard),
        ("as-written", "From the letter outwards, as most converters read them", MarkOrder::AsWritten),
    ]))]
    mark_order: MarkOrder,

    /// How to decode a ligature or tilde over two letters [default: as the mapping does]
    #[arg(long, value_name = "FORM", ignore_case = true, value_parser = words(&[
        ("halves", "A half mark after each letter", Double::Halves),
        ("contextual", "Halves, with the tilde's own first half on N and n", Double::Contextual),
        ("whole", "One mark after the first letter", Double::Whole),
    ]))]
    double: Option<Double>,

    /// Trema and umlaut in ISO 5426: `merge` them, or keep them apart with `cgj` or with a Private
    /// Use code point such as U+E000
    #[arg(long, value_name = "HOW", default_value = "merge", value_parser = umlaut)]
    umlaut: Umlaut,

    /// The text's language, such as `de` or `ice`, or `record` for each record's own. It chooses among
    /// Đ, Ð and Ɖ, and makes German take the umlaut
    #[arg(long, value_name = "CODE")]
    lang: Option<String>,

    /// Write seven-bit bytes, with shift codes around the characters that need them
    #[arg(long)]
    seven_bit: bool,

    /// Read &#xXXXX; as a character, and write it for what the set lacks [default for marc8]
    #[arg(long, overrides_with = "no_ncr")]
    ncr: bool,

    /// Treat &#xXXXX; as ordinary text
    #[arg(long)]
    no_ncr: bool,

    /// What to do with text that cannot be converted
    #[arg(long, value_name = "MODE", default_value = "strict", ignore_case = true, value_parser = words(&[
        ("strict", "Report it. Plain text stops there; a record is kept as it is", OnError::Strict),
        ("replace", "Write U+FFFD, or ? when encoding, and count it", OnError::Replace),
        ("skip", "Leave it out, and count it", OnError::Skip),
    ]))]
    on_error: OnError,

    /// The same as --on-error skip
    #[arg(short = 'c', conflicts_with = "on_error")]
    skip: bool,
}

fn umlaut(text: &str) -> Result<Umlaut, String> {
    let mut options = Options::default();
    options
        .set("umlaut", text)
        .map_err(|invalid| invalid.cause)?;
    Ok(options.umlaut)
}

impl CodecArgs {
    pub fn fill(&self, options: &mut Options) {
        (options.mapping, options.lang) = (self.mapping.clone(), self.lang.clone());
        (options.normalize, options.mark_order) = (self.normalize, self.mark_order);
        (options.double, options.umlaut) = (self.double, self.umlaut);
        options.seven_bit = self.seven_bit;
        options.ncr = (self.ncr || self.no_ncr).then_some(self.ncr);
        options.on_error = if self.skip {
            OnError::Skip
        } else {
            self.on_error
        };
    }
}

#[derive(clap::Args)]
pub struct JobsArg {
    /// Work on records with this many threads; the result is the same [default: one for each core, up to 16]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}
