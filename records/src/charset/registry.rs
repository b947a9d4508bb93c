//! The character sets that a conversion can meet: the built-in ones, or those of a table directory.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

use bibcodec::Charset;
use bibcodec_model::Tables;
use bibcodec_model::model::ngrams::{LANGUAGES, Ngrams, Row};
use bibcodec_model::model::{Lints, RecordFacts};
use bibcodec_model::text::same_label;

use crate::charset::builtin;
use crate::charset::encoding::Encoding;

/// Character sets, with the labels that records name them by and the rules that they are checked by.
///
/// Cloning is cheap. Sets from a directory are as fast as the built-in ones.
#[derive(Clone)]
pub struct Registry(Arc<Contents>);

struct Contents {
    sets: Vec<&'static Charset>,
    /// The built-in ones are laid out on first use.
    facts: OnceLock<RecordFacts>,
    lints: OnceLock<Lints>,
    /// The language model, and how common each of its languages is.
    ngrams: OnceLock<(Cow<'static, [u8]>, [f32; LANGUAGES])>,
}

impl Registry {
    /// The sets of the `bibcodec` crate.
    pub fn builtin() -> Self {
        static BUILTIN: LazyLock<Registry> = LazyLock::new(|| {
            Registry(Arc::new(Contents {
                sets: bibcodec::charsets().collect(),
                facts: OnceLock::new(),
                lints: OnceLock::new(),
                ngrams: OnceLock::new(),
            }))
        });
        BUILTIN.clone()
    }

    /// The sets of a table directory, such as one that `bibcodec tables` wrote.
    ///
    /// A set lives as long as the program, as a built-in one does. It is made once for its contents,
    /// so reading the same tables again takes no more memory.
    ///
    /// # Errors
    ///
    /// A file cannot be read, or the tables have faults. The error lists them all.
    pub fn read_dir(dir: impl AsRef<Path>) -> Result<Self, bibcodec_model::Error> {
        Tables::read_dir(dir).map(Self::from)
    }

    /// Every set.
    pub fn charsets(&self) -> impl Iterator<Item = &'static Charset> + '_ {
        self.0.sets.iter().copied()
    }

    /// As [`Encoding::for_label`], but with these sets in place of the built-in ones.
    pub fn encoding(&self, label: &str) -> Option<Encoding> {
        let own = self.charsets().find(|&set| has_label(set, label));
        own.map(Encoding::from)
            .or_else(|| Encoding::of_the_web(label))
    }

    pub(crate) fn facts(&self) -> &RecordFacts {
        self.0.facts.get_or_init(builtin::facts)
    }

    /// The MARC-8 bytes of a name that mnemonic text has in braces.
    pub(crate) fn mnemonic(&self, name: &[u8]) -> Option<&[u8]> {
        Some(
            &self
                .facts()
                .mnemonics
                .iter()
                .find(|known| known.0.as_bytes() == name)?
                .1,
        )
    }

    pub(crate) fn ngrams(&self) -> (Ngrams<'_>, &[f32; LANGUAGES]) {
        let (block, shares) = self.0.ngrams.get_or_init(|| {
            let block = self.facts().language();
            let ngrams = Ngrams::new(&block);
            let mut shares = ngrams
                .get(0)
                .unwrap_or(Row::EMPTY)
                .rests
                .map(|it| (f32::from(it as i8) / -10.0).exp().min(1.0));
            shares[ngrams.names().count()..].fill(0.0);
            (block, shares)
        });
        (Ngrams::new(block), shares)
    }

    pub(crate) fn lints(&self) -> &Lints {
        self.0.lints.get_or_init(builtin::lints)
    }
}

pub(crate) fn has_label(set: &'static Charset, label: &str) -> bool {
    same_label(set.name(), label) || set.labels().any(|known| same_label(known, label))
}

impl From<Tables> for Registry {
    fn from(tables: Tables) -> Self {
        let model = tables.model();
        Self(Arc::new(Contents {
            sets: model
                .sets
                .iter()
                .map(|set| bibcodec_model::live::charset(model, set))
                .collect(),
            facts: model.records.clone().into(),
            lints: model.lints().into(),
            ngrams: OnceLock::new(),
        }))
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Registry").field(&self.0.sets).finish()
    }
}
