//! The codec that each name comes to in one conversion.

use bibcodec::{Charset, Codec, Normalize, OnError};
use bibcodec_model::model::{DialectId, RecordLabel};
use bibcodec_model::text::same_label;
use bibcodec_runtime::internal::with_charset;

use super::encoding::{Encoding, Kind, Reading};
use super::registry::{Registry, has_label};

#[derive(Clone, Debug)]
pub(crate) struct Codecs {
    pub(crate) registry: Registry,
    /// The caller's codecs, the latest first.
    pub(crate) given: Vec<Codec>,
    pub(crate) on_error: OnError,
    pub(crate) normalize: Option<Normalize>,
}

impl Codecs {
    pub(crate) fn builtin() -> Self {
        Self {
            registry: Registry::builtin(),
            given: Vec::new(),
            on_error: OnError::Strict,
            normalize: None,
        }
    }

    /// The sets of the caller's codecs, then those of the registry.
    pub(crate) fn charsets(&self) -> impl Iterator<Item = &'static Charset> {
        self.given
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
        let given = self.given.iter().find(|codec| codec.charset() == charset);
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

    /// Reads the name of a set as a dialect means it: in a family tree, `ansel` is ANSEL with what
    /// GEDCOM adds. A set stays if the other lacks its chosen mapping.
    pub(crate) fn meant(&mut self, named: Encoding, dialect: DialectId) -> Encoding {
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
            .given
            .iter()
            .any(|given| given.charset() == ours.charset())
        {
            self.given.insert(0, codec);
        }
        codec.charset().into()
    }
}
