//! The arguments that several commands share, and the options of a codec.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bibcodec::{Charset, Codec, Double, MarkOrder, Normalize, OnError, Umlaut};
use bibcodec_codegen::internal::{Files, Model, load, unknown};
use bibcodec_conformance::external::External;
use bibcodec_records::{Converter, Encoding, Format, Registry};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::failure::{Failure, Outcome};
use crate::input::Opened;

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

/// The encoding that `label`, given to `flag`, names.
pub fn encoding(registry: &Registry, flag: &str, label: &str) -> Outcome<Encoding> {
    registry.encoding(label).ok_or_else(|| {
        let labels = registry
            .charsets()
            .map(Charset::name)
            .chain(["utf-8"])
            .chain(registry.charsets().flat_map(Charset::labels))
            .chain(["windows-1251", "windows-1252", "latin1"]);
        Failure::Call(format!(
            "{flag}: {} (`bibcodec list` shows the sets)",
            unknown("set", label, labels)
        ))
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
    ]))]
    format: Asked,
}

#[derive(Clone, Copy)]
struct Asked(Option<Format>);

impl FormatArg {
    /// The format that was asked for, or else the one that `input` has.
    pub fn of(&self, input: &Opened) -> Format {
        self.format.0.unwrap_or_else(|| input.format())
    }

    /// A converter that takes the user's word for it when the input is said to be plain text.
    pub fn converter(&self, to: Encoding, registry: &Registry) -> Converter {
        Converter::new(to)
            .registry(registry.clone())
            .as_given(self.format.0 == Some(Format::Text))
    }
}

#[derive(Args)]
pub struct DataArg {
    /// Use this table directory in place of the built-in tables
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl DataArg {
    pub fn tables(&self) -> Outcome<bibcodec_codegen::Tables> {
        Ok(self.data.as_ref().map_or_else(
            bibcodec_codegen::Tables::builtin,
            bibcodec_codegen::Tables::read_dir,
        )?)
    }

    pub fn registry(&self) -> Outcome<Registry> {
        Ok(self
            .data
            .as_ref()
            .map_or_else(|| Ok(Registry::builtin()), Registry::read_dir)?)
    }

    pub fn model(&self) -> Outcome<Model> {
        let files = self
            .data
            .as_deref()
            .map_or_else(|| Ok(Files::builtin()), Files::read_dir)?;
        Ok(load(&files)?)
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
    pub mapping: Option<String>,

    /// The form of the Unicode output [default: nfc; text that is Unicode already is left as it is]
    #[arg(long, value_name = "FORM", ignore_case = true, value_parser = words(&[
        ("nfc", "Composed: an accented letter is one character", Normalize::Nfc),
        ("nfd", "Decomposed: a letter, then its accents", Normalize::Nfd),
        ("none", "Each byte's own character, with accents after their letter", Normalize::None),
    ]))]
    pub normalize: Option<Normalize>,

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
    pub ncr: bool,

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
    let text = text.to_lowercase();
    let private = text
        .strip_prefix("u+")
        .and_then(|digits| u32::from_str_radix(digits, 16).ok())
        .and_then(char::from_u32);
    match (text.as_str(), private.map(Umlaut::PrivateUse)) {
        ("merge", _) => Ok(Umlaut::Merge),
        ("cgj", _) => Ok(Umlaut::Cgj),
        (_, Some(umlaut)) => bibcodec::ISO5426
            .codec()
            .umlaut(umlaut)
            .map(|_| umlaut)
            .map_err(|error| error.to_string()),
        _ => Err("give merge, cgj or a Private Use code point such as U+E000".to_owned()),
    }
}

impl CodecArgs {
    pub fn on_error(&self) -> OnError {
        if self.skip {
            OnError::Skip
        } else {
            self.on_error
        }
    }

    pub fn record_language(&self) -> bool {
        self.lang
            .as_ref()
            .is_some_and(|code| code.eq_ignore_ascii_case("record"))
    }

    /// The codec for a set that may be met. `target` is the set that is written.
    pub fn codec(
        &self,
        charset: &'static Charset,
        target: Option<&'static Charset>,
    ) -> Outcome<Codec> {
        let wrong =
            |flag: &str, error: bibcodec::OptionError| Failure::Call(format!("{flag}: {error}"));
        let mut codec = charset
            .codec()
            .mark_order(self.mark_order)
            .umlaut(self.umlaut)
            .map_err(|error| wrong("--umlaut", error))?;
        // A mapping is for the side of the conversion that has it. `check_mapping` sees that one does.
        codec = self
            .mapping
            .as_ref()
            .and_then(|name| codec.mapping(name).ok())
            .unwrap_or(codec);
        codec = self.double.map_or(codec, |double| codec.double(double));
        if let (Some(code), false) = (&self.lang, self.record_language()) {
            codec = codec
                .language(code)
                .map_err(|error| wrong(&format!("--lang {}", code.escape_debug()), error))?;
        }
        if self.seven_bit && target.is_none() {
            return Err(Failure::Call("--seven-bit is for writing a library character set, which -t names; reading seven bits needs no flag".to_owned()));
        } else if target == Some(charset) {
            codec = codec
                .seven_bit(self.seven_bit)
                .map_err(|error| wrong(&format!("--seven-bit with {charset}"), error))?;
        }
        Ok(if self.ncr || self.no_ncr {
            codec.ncr(self.ncr)
        } else {
            codec
        })
    }

    /// Fails if a mapping is asked for and none of `sets` has it.
    pub fn check_mapping(&self, sets: &[&'static Charset]) -> Outcome {
        let Some(name) = self
            .mapping
            .as_ref()
            .filter(|name| sets.iter().all(|set| set.codec().mapping(name).is_err()))
        else {
            return Ok(());
        };
        let mut known: Vec<_> = sets.iter().flat_map(|set| set.mappings()).collect();
        known.sort_unstable();
        known.dedup();
        let kind = match sets {
            [] => {
                return Err(Failure::Call(
                    "--mapping is for a library character set, and neither -f nor -t names one"
                        .to_owned(),
                ));
            }
            [one] => format!("mapping of {one}"),
            _ => "mapping".to_owned(),
        };
        Err(Failure::Call(unknown(&kind, name, known)))
    }
}

#[derive(clap::Args)]
pub struct JobsArg {
    /// Work on records with this many threads; the result is the same [default: one for each core, up to 16]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl JobsArg {
    /// Reading and writing take turns, so further threads would cost memory and gain nothing.
    const MOST: NonZeroUsize = NonZeroUsize::new(16).unwrap();

    pub fn count(&self) -> NonZeroUsize {
        self.jobs.unwrap_or_else(|| {
            std::thread::available_parallelism()
                .map_or(NonZeroUsize::MIN, |cores| cores.min(Self::MOST))
        })
    }
}
