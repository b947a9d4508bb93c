//! What the caller has asked for, and the codecs that it comes to.

use std::num::NonZeroUsize;

use bibcodec::{Charset, Codec, Normalize, OnError};
use bibcodec_codegen::internal::{DialectId, RecordLabel, same_label};
use bibcodec_runtime::internal::with_charset;

use crate::encoding::{Encoding, Kind, Reading};
use crate::registry::{Registry, has_label};
use crate::rewrites::Rewrites;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) registry: Registry,
    pub(crate) to: Encoding,
    pub(crate) from: Option<Encoding>,
    /// The encoding that the carrier claims for all its records, in place of their labels.
    pub(crate) assumed: Option<Encoding>,
    /// The caller's codecs, the latest first.
    pub(crate) codecs: Vec<Codec>,
    pub(crate) on_error: OnError,
    pub(crate) normalize: Option<Normalize>,
    pub(crate) record_language: bool,
    pub(crate) as_given: bool,
    pub(crate) jobs: NonZeroUsize,
    /// Whether text is held to the rules of its set too.
    pub(crate) checks_rules: bool,
    pub(crate) rewrites: Rewrites,
}

impl Settings {
    pub(crate) fn new(to: Encoding) -> Self {
        Self {
            registry: Registry::builtin(),
            to,
            from: None,
            assumed: None,
            codecs: Vec::new(),
            on_error: OnError::Strict,
            normalize: None,
            record_language: false,
            as_given: false,
            jobs: NonZeroUsize::MIN,
            checks_rules: false,
            rewrites: Rewrites::default(),
        }
    }

    /// The sets of the caller's codecs, then those of the registry.
    pub(crate) fn charsets(&self) -> impl Iterator<Item = &'static Charset> {
        self.codecs
            .iter()
            .map(Codec::charset)
            .chain(self.registry.charsets())
    }

    /// The codec for a set. A built-in set stands for whichever set has its name here.
    fn codec(&self, mut charset: &'static Charset) -> Codec {
        if bibcodec::for_label(charset.name()) == Some(charset) {
            charset = self
                .charsets()
                .find(|set| set.name() == charset.name())
                .unwrap_or(charset);
        }
        let given = self.codecs.iter().find(|codec| codec.charset() == charset);
        let codec = given
            .copied()
            .unwrap_or(charset.codec())
            .on_error(self.on_error);
        self.normalize.map_or(codec, |form| codec.normalize(form))
    }

    pub(crate) fn reading(&self, encoding: Encoding) -> Reading {
        match encoding.0 {
            Kind::Utf8 => Reading::Utf8,
            Kind::Set(charset) => Reading::Set(self.codec(charset)),
            Kind::Web(encoding) => Reading::Web(encoding),
        }
    }

    /// The encoding that a record or a table names. A set that the registry lacks is the built-in one.
    pub(crate) fn named(&self, label: &str) -> Option<Reading> {
        let own = self.charsets().find(|&set| has_label(set, label));
        let encoding = own
            .map(Encoding::from)
            .or_else(|| Encoding::for_label(label))?;
        Some(self.reading(encoding))
    }

    fn labels(&self, dialect: DialectId) -> impl Iterator<Item = &RecordLabel> {
        let labels = self.registry.facts().labels.iter();
        labels.filter(move |row| row.dialect == dialect)
    }

    /// What `label` means in a dialect.
    pub(crate) fn labelled(&self, dialect: DialectId, label: &str) -> Option<Reading> {
        let row = self
            .labels(dialect)
            .find(|row| same_label(&row.label, label))?;
        self.named(&row.encoding)
    }

    /// The set that a dialect has when it is not in Unicode.
    pub(crate) fn native(&self, dialect: DialectId) -> Option<Reading> {
        self.labelled(dialect, "")
    }

    /// What a dialect calls an encoding.
    pub(crate) fn label_for(&self, dialect: DialectId, encoding: Encoding) -> Option<&str> {
        let name = encoding.to_string();
        let mut rows = self.labels(dialect).filter(|row| !row.label.is_empty());
        let row =
            rows.find(|row| same_label(&row.encoding, &name) || same_label(&row.label, &name))?;
        Some(&row.label)
    }

    /// Reads the names of the input's and the output's set as a dialect means them: in a family tree,
    /// `ansel` is ANSEL with what GEDCOM adds. A set stays if the other lacks its chosen mapping.
    pub(crate) fn in_terms_of(&mut self, dialect: DialectId) {
        self.to = self.meant(self.to, dialect);
        self.from = self.from.map(|from| self.meant(from, dialect));
    }

    fn meant(&mut self, named: Encoding, dialect: DialectId) -> Encoding {
        let Reading::Set(ours) = self.reading(named) else {
            return named;
        };
        let Some(Reading::Set(theirs)) = self.labelled(dialect, ours.charset().name()) else {
            return named;
        };
        let Some(codec) = with_charset(ours, theirs.charset()) else {
            return named;
        };
        if self
            .codecs
            .iter()
            .any(|given| given.charset() == ours.charset())
        {
            self.codecs.insert(0, codec);
        }
        codec.charset().into()
    }
}
