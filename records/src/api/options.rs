//! Every choice of a conversion as plain values, for programs that take them from a user.

use std::fmt::{self, Debug};
use std::num::NonZeroUsize;

use bibcodec::{Charset, Codec, Double, MarkOrder, Normalize, OnError, Umlaut};
use bibcodec_model::model::word;
use bibcodec_model::text::unknown;

use super::converter::Converter;
use crate::charset::encoding::Encoding;
use crate::charset::registry::Registry;
use crate::format::Format;
use crate::rewrite::remap::Remap;

/// The choices that a [`Converter`] and its codecs are made from. Sets and mappings go by name.
///
/// ```
/// use bibcodec_records::{Options, Registry};
///
/// let mut options = Options::default();
/// options.from = Some("iso5426".to_owned());
/// options.set("normalize", "nfd")?;
/// let mut text = Vec::new();
/// options.converter(&Registry::builtin())?.run(&b"Caf\xC2e"[..], &mut text)?;
/// assert_eq!(text, "Cafe\u{301}".as_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The input's encoding, if not each record's own.
    pub from: Option<String>,
    /// The output's encoding, if not UTF-8.
    pub to: Option<String>,
    /// The input's format, if it is not to be told from its start. Plain text is then taken as given.
    pub format: Option<Format>,
    /// The form that MARC records are written in, if not the input's.
    pub write_as: Option<Format>,
    /// The number of threads, if not one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// The mapping of whichever set has one of this name.
    pub mapping: Option<String>,
    /// See [`Converter::normalize`].
    pub normalize: Option<Normalize>,
    /// See [`Codec::mark_order`].
    pub mark_order: MarkOrder,
    /// See [`Codec::double`].
    pub double: Option<Double>,
    /// See [`Codec::umlaut`].
    pub umlaut: Umlaut,
    /// The code of the text's language, or `record` for each record's own.
    pub lang: Option<String>,
    /// See [`Codec::seven_bit`].
    pub seven_bit: bool,
    /// Whether `&#xXXXX;` is a character, if that is not left to the set.
    pub ncr: Option<bool>,
    /// See [`Converter::on_error`].
    pub on_error: OnError,
    /// See [`Converter::replacement`].
    pub replacement: Option<String>,
    /// See [`Converter::repair`].
    pub repair: bool,
    /// The set and the mapping that Unicode text was made under, as in `iso5426:r53`.
    pub remap: Option<String>,
    /// See [`Converter::fallback`].
    pub fallback: bool,
    /// See [`Converter::drop_non_sort`].
    pub drop_non_sort: bool,
}

/// An option whose value cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidOption {
    /// The option's name.
    pub option: String,
    /// What is wrong with its value, for people.
    pub cause: String,
}

impl fmt::Display for InvalidOption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.option, self.cause)
    }
}

impl std::error::Error for InvalidOption {}

type Result<T> = std::result::Result<T, InvalidOption>;

fn invalid(option: &str, cause: impl ToString) -> InvalidOption {
    InvalidOption {
        option: option.to_owned(),
        cause: cause.to_string(),
    }
}

/// The one of `values` that `text` names, in any case.
fn one_of<T: Copy + Debug>(option: &str, text: &str, values: &[T]) -> Result<T> {
    let words: Vec<_> = values.iter().map(word).collect();
    match words
        .iter()
        .position(|word| word.eq_ignore_ascii_case(text))
    {
        Some(index) => Ok(values[index]),
        None => Err(invalid(
            option,
            unknown("value", text, words.iter().map(String::as_str)),
        )),
    }
}

fn umlaut(text: &str) -> Result<Umlaut> {
    let digits = text
        .strip_prefix(['U', 'u'])
        .and_then(|rest| rest.strip_prefix('+'));
    match digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?)) {
        Some(ch) => Ok(Umlaut::PrivateUse(ch)),
        None => one_of("", text, &[Umlaut::Merge, Umlaut::Cgj]).map_err(|_| {
            invalid(
                "umlaut",
                "give merge, cgj or a Private Use code point such as U+E000",
            )
        }),
    }
}

fn encoding(registry: &Registry, option: &str, label: &str) -> Result<Encoding> {
    let sets = registry.charsets().map(Charset::name).chain(["utf-8"]);
    let others = registry.charsets().flat_map(Charset::labels);
    let labels = sets
        .chain(others)
        .chain(["windows-1251", "windows-1252", "latin1"]);
    registry
        .encoding(label)
        .ok_or_else(|| invalid(option, unknown("set", label, labels)))
}

impl Options {
    /// Sets an option by its name, from the word for its value, as in `("on_error", "replace")`.
    /// `write_as` is called `as`, and `drop_non_sort` is `non_sort` with `keep` or `drop`.
    ///
    /// # Errors
    ///
    /// There is no such option, or it has no such value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        use {Double::*, MarkOrder::*, OnError::*};
        let (text, flag) = (Some(value.to_owned()), || {
            one_of(name, value, &[false, true])
        });
        let format =
            || Format::for_name(value).ok_or_else(|| invalid(name, unknown("format", value, [])));
        match name {
            "from" => self.from = text,
            "to" => self.to = text,
            "format" if value.eq_ignore_ascii_case("auto") => self.format = None,
            "format" => self.format = Some(format()?),
            "as" if format()?.is_marc() => self.write_as = Some(format()?),
            "as" => return Err(invalid(name, "only MARC records have other forms")),
            "jobs" => self.jobs = Some(value.parse().map_err(|error| invalid(name, error))?),
            "mapping" => self.mapping = text,
            "normalize" => {
                self.normalize = Some(one_of(
                    name,
                    value,
                    &[Normalize::Nfc, Normalize::Nfd, Normalize::None],
                )?)
            }
            "mark_order" => self.mark_order = one_of(name, value, &[Auto, Standard, AsWritten])?,
            "double" => self.double = Some(one_of(name, value, &[Halves, Contextual, Whole])?),
            "umlaut" => self.umlaut = umlaut(value)?,
            "lang" => self.lang = text,
            "seven_bit" => self.seven_bit = flag()?,
            "ncr" => self.ncr = Some(flag()?),
            "on_error" => self.on_error = one_of(name, value, &[Strict, Replace, Skip])?,
            "replacement" => self.replacement = text,
            "repair" => self.repair = flag()?,
            "remap" => self.remap = text,
            "fallback" => self.fallback = flag()?,
            "non_sort" if value.eq_ignore_ascii_case("keep") => self.drop_non_sort = false,
            "non_sort" if value.eq_ignore_ascii_case("drop") => self.drop_non_sort = true,
            "non_sort" => return Err(invalid(name, "give keep or drop")),
            _ => return Err(invalid(name, "there is no such option")),
        }
        Ok(())
    }

    /// The converter that they ask for.
    ///
    /// # Errors
    ///
    /// A name is unknown to `registry`, or two options contradict each other.
    pub fn converter(&self, registry: &Registry) -> Result<Converter> {
        // Reading and writing take turns, so further threads would cost memory and gain nothing.
        const MOST_JOBS: NonZeroUsize = NonZeroUsize::new(16).unwrap();
        let cores = || {
            std::thread::available_parallelism()
                .map_or(NonZeroUsize::MIN, |cores| cores.min(MOST_JOBS))
        };
        let to = self.target(registry)?;
        let from = self
            .from
            .as_ref()
            .map(|label| encoding(registry, "from", label))
            .transpose()?;
        if self.replacement.is_some() && self.on_error != OnError::Replace {
            return Err(invalid(
                "replacement",
                "it is written only where errors are replaced; ask for that too",
            ));
        }
        let mut converter = Converter::new(to)
            .registry(registry.clone())
            .on_error(self.on_error);
        (converter.format, converter.settings.write_as) = (self.format, self.write_as);
        let settings = &mut converter.settings;
        (settings.from, settings.codecs.normalize) = (from, self.normalize);
        settings.as_given = self.format == Some(Format::Text);
        settings.record_language = self.has_record_language();
        settings.jobs = self.jobs.unwrap_or_else(cores);
        let asked = &mut settings.requests;
        (asked.references, asked.repair) = (self.ncr == Some(true), self.repair);
        (asked.fallback, asked.drops_non_sort) = (self.fallback, self.drop_non_sort);
        (asked.replacement, asked.remap) = (self.replacement.clone(), self.remapping(registry)?);
        match from {
            _ if self.remap.is_some() => {}
            Some(from) => self.check_mapping(&Vec::from_iter(
                [from, to].into_iter().filter_map(Encoding::charset),
            ))?,
            None => self.check_mapping(&Vec::from_iter(registry.charsets()))?,
        }
        for set in registry.charsets() {
            converter = converter.codec(self.codec_of(set, to.charset())?);
        }
        Ok(converter)
    }

    /// The codec of the set that [`to`](Self::to) names, with these options.
    ///
    /// # Errors
    ///
    /// That is no set of `registry`, or it lacks what another option asks for.
    pub fn codec(&self, registry: &Registry) -> Result<Codec> {
        let set = self.target(registry)?.charset();
        let set = set.ok_or_else(|| invalid("to", "utf-8 is no library character set"))?;
        self.check_mapping(&[set])?;
        let codec = self.codec_of(set, Some(set))?;
        Ok(self.normalize.map_or(codec, |form| codec.normalize(form)))
    }

    #[doc(hidden)]
    pub fn target(&self, registry: &Registry) -> Result<Encoding> {
        match encoding(registry, "to", self.to.as_deref().unwrap_or("utf-8"))? {
            to if to == Encoding::UTF_8 || to.charset().is_some() => Ok(to),
            to => Err(invalid(
                "to",
                format!("{to} can be read but not written; output is utf-8 or a library set"),
            )),
        }
    }

    #[doc(hidden)]
    pub fn has_record_language(&self) -> bool {
        self.lang
            .as_ref()
            .is_some_and(|code| code.eq_ignore_ascii_case("record"))
    }

    #[doc(hidden)]
    pub fn remapping(&self, registry: &Registry) -> Result<Option<Remap>> {
        let Some(name) = &self.remap else {
            return Ok(None);
        };
        let wrong = || {
            invalid(
                "remap",
                "give a library set and one of its mappings, as in iso5426:r53",
            )
        };
        let (set, mapping) = name.rsplit_once(':').ok_or_else(wrong)?;
        let set = encoding(registry, "remap", set)?
            .charset()
            .ok_or_else(wrong)?;
        let lacking = |_| {
            invalid(
                "remap",
                unknown(&format!("mapping of {set}"), mapping, set.mappings()),
            )
        };
        let from = set.codec().mapping(mapping).map_err(lacking)?;
        self.check_mapping(&[set])?;
        Ok(Some(Remap::new(from, self.codec_of(set, Some(set))?)))
    }

    /// Fails if a mapping is asked for and none of `sets` has it.
    #[doc(hidden)]
    pub fn check_mapping(&self, sets: &[&'static Charset]) -> Result<()> {
        let name = match &self.mapping {
            Some(name) if sets.iter().all(|set| set.codec().mapping(name).is_err()) => name,
            _ => return Ok(()),
        };
        let known: std::collections::BTreeSet<_> =
            sets.iter().flat_map(|set| set.mappings()).collect();
        let cause = match sets {
            [] => {
                "it is for a library character set, and neither the input nor the output is in one"
                    .to_owned()
            }
            [one] => unknown(&format!("mapping of {one}"), name, known),
            _ => unknown("mapping", name, known),
        };
        Err(invalid("mapping", cause))
    }

    /// The codec for a set that may be met. `target` is the set that is written.
    fn codec_of(&self, set: &'static Charset, target: Option<&'static Charset>) -> Result<Codec> {
        let codec = set.codec().mark_order(self.mark_order).umlaut(self.umlaut);
        let mut codec = codec.map_err(|error| invalid("umlaut", error))?;
        // A mapping is for the side of the conversion that has it.
        codec = self
            .mapping
            .as_ref()
            .and_then(|name| codec.mapping(name).ok())
            .unwrap_or(codec);
        codec = self.double.map_or(codec, |double| codec.double(double));
        codec = self.ncr.map_or(codec, |ncr| codec.ncr(ncr));
        if let (Some(code), false) = (&self.lang, self.has_record_language()) {
            codec = codec
                .language(code)
                .map_err(|error| invalid("lang", format!("{code:?}: {error}")))?;
        }
        match target {
            None if self.seven_bit => Err(invalid(
                "seven_bit",
                "it is for writing a library character set; reading seven bits needs no option",
            )),
            Some(target) if target == set => codec
                .seven_bit(self.seven_bit)
                .map_err(|error| invalid("seven_bit", format!("{set}: {error}"))),
            _ => Ok(codec),
        }
    }
}
