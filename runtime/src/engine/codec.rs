//! A set with its options.

use core::fmt;

use super::charset::{Charset, Mapping, fold_label};
#[cfg(not(without = "fast"))]
use super::controls::{ESC, SI, SO};
use super::error::OptionError;
use super::options::{Double, MarkOrder, Normalize, OnError, Umlaut};
use super::table::{Cell, NO_TABLE, Place, REFERENCE_SIGNS, Table};
#[cfg(not(without = "fast"))]
use super::text::{Stops, plain_len};

/// A character set with a mapping and options. Get one from [`Charset::codec`].
///
/// It is small and `Copy`, and each option returns a changed copy.
#[derive(Clone, Copy)]
#[must_use]
pub struct Codec {
    pub(super) charset: &'static Charset,
    pub(super) mapping: &'static Mapping,
    pub(super) normalize: Normalize,
    pub(super) mark_order: MarkOrder,
    pub(super) double: Option<Double>,
    pub(super) umlaut: Umlaut,
    pub(super) on_error: OnError,
    pub(super) letter: Option<(char, char)>,
    pub(super) prefers_umlaut: bool,
    pub(super) seven_bit: bool,
    pub(super) references: bool,
    /// Whether a space is written in whichever table is the left half, with no escape sequences.
    #[cfg(not(without = "tools"))]
    pub(super) bare_spaces: bool,
    /// The tables in G0 to G3 when decoding starts.
    pub(super) initial: [u8; 4],
    #[cfg(not(without = "fast"))]
    pub(super) fast: bool,
}

impl Charset {
    /// This set with its default mapping and options, ready to be changed.
    #[inline]
    pub fn codec(&'static self) -> Codec {
        Codec::new(self)
    }
}

impl Codec {
    #[inline]
    pub(super) fn new(charset: &'static Charset) -> Self {
        Self {
            charset,
            mapping: &charset.0.mappings[0],
            normalize: Normalize::default(),
            mark_order: MarkOrder::default(),
            double: None,
            umlaut: Umlaut::default(),
            on_error: OnError::default(),
            letter: None,
            prefers_umlaut: false,
            seven_bit: false,
            #[cfg(not(without = "tools"))]
            bare_spaces: false,
            references: charset.0.references,
            initial: [0, 1, NO_TABLE, NO_TABLE],
            #[cfg(not(without = "fast"))]
            fast: !charset.0.at_references,
        }
    }

    /// The set that this converts.
    pub fn charset(&self) -> &'static Charset {
        self.charset
    }

    /// Chooses one of [`Charset::mappings`]. Case, spaces, hyphens and underscores do not count.
    ///
    /// # Errors
    ///
    /// [`OptionError::UnknownMapping`]
    pub fn mapping(self, name: &str) -> Result<Self, OptionError> {
        let named = |known: &&str| fold_label(known).eq(fold_label(name));
        let mut mappings = self.charset.0.mappings.iter();
        let found = mappings.find(|m| named(&m.name) || m.aliases.iter().any(named));
        Ok(Self {
            mapping: found.ok_or(OptionError::UnknownMapping)?,
            ..self
        })
    }

    /// Sets the normalization form of decoded text. The default is NFC.
    pub fn normalize(self, normalize: Normalize) -> Self {
        Self { normalize, ..self }
    }

    /// Sets how stacked marks are read. They are written in the standard's order, unless this is
    /// [`MarkOrder::AsWritten`].
    pub fn mark_order(self, mark_order: MarkOrder) -> Self {
        Self { mark_order, ..self }
    }

    /// Sets how double marks are decoded. The default is the mapping's own way.
    pub fn double(self, double: Double) -> Self {
        Self {
            double: Some(double),
            ..self
        }
    }

    /// Sets how trema and umlaut are told apart.
    ///
    /// # Errors
    ///
    /// [`OptionError::NotPrivateUse`]
    pub fn umlaut(self, umlaut: Umlaut) -> Result<Self, OptionError> {
        match umlaut {
            Umlaut::PrivateUse(
                '\u{E000}'..='\u{F8FF}' | '\u{F0000}'..='\u{FFFFD}' | '\u{100000}'..='\u{10FFFD}',
            )
            | Umlaut::Merge
            | Umlaut::Cgj => Ok(Self { umlaut, ..self }),
            Umlaut::PrivateUse(_) => Err(OptionError::NotPrivateUse),
        }
    }

    /// Sets the text's language, as an ISO 639-1 or 639-2 code. A region, as in `de-AT`, is ignored.
    ///
    /// It decides which capital D with stroke is meant, and whether a diaeresis encodes as an
    /// umlaut. Most languages change nothing.
    ///
    /// # Errors
    ///
    /// [`OptionError::InvalidLanguage`]
    pub fn language(self, code: &str) -> Result<Self, OptionError> {
        let code = code.split(['-', '_']).next().unwrap_or(code);
        if !matches!(code.len(), 2 | 3) || !code.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            return Err(OptionError::InvalidLanguage);
        }
        let mut languages = self.charset.0.languages.iter();
        let found = languages.find(|l| l.codes.iter().any(|c| c.eq_ignore_ascii_case(code)));
        Ok(Self {
            letter: found.and_then(|language| language.letter),
            prefers_umlaut: found.is_some_and(|language| language.umlaut),
            ..self
        })
    }

    /// Encodes in seven bits, with SO and SI around the right half. Decoders need no option for it.
    ///
    /// # Errors
    ///
    /// [`OptionError::NoSevenBitForm`]
    pub fn seven_bit(self, seven_bit: bool) -> Result<Self, OptionError> {
        if seven_bit && !self.charset.0.shifts {
            return Err(OptionError::NoSevenBitForm);
        }
        Ok(Self { seven_bit, ..self })
    }

    /// Reads numeric character references (`&#x0915;`), and writes them for what the set lacks.
    /// The default is on only for a set that has them as its own. They stay off in a set whose
    /// left half lacks the signs that they are written with.
    pub fn ncr(self, references: bool) -> Self {
        let has_signs = |mapping: &Mapping| mapping.tables[0].has_ascii(REFERENCE_SIGNS);
        Self {
            references: references && self.charset.0.mappings.iter().all(has_signs),
            ..self
        }
    }

    /// Sets what happens to input that cannot be converted. A decoder or an encoder counts
    /// what was replaced or skipped.
    pub fn on_error(self, on_error: OnError) -> Self {
        Self { on_error, ..self }
    }

    /// The character that a reference starts with, if they are on.
    #[inline]
    pub(super) fn reference_sign(&self) -> Option<char> {
        #[cfg(not(without = "at"))]
        if self.references && self.charset.0.at_references {
            return Some('@');
        }
        self.references.then_some('&')
    }

    #[inline]
    pub(super) fn table(&self, index: u8) -> Option<&'static Table> {
        self.mapping.tables.get(usize::from(index)).copied()
    }

    #[inline]
    pub(super) fn cell(&self, place: Place) -> Cell {
        self.table(place.table)
            .map_or(Cell::Unassigned, |table| table.cell(place.code))
    }

    /// The double marks of one of the tables.
    #[inline]
    #[cfg(not(without = "stacking"))]
    pub(super) fn pairs(&self, table: u8) -> &'static [super::table::Pair] {
        self.table(table).map_or(&[], |table| table.pairs)
    }

    /// The bytes between ESC and the final bytes when the encoder designates `table`.
    #[cfg(not(without = "designate"))]
    pub(super) fn intermediates(&self, table: u8) -> &'static [u8] {
        let wide = self.table(table).is_some_and(Table::is_wide);
        match (wide, self.charset.0.designations[usize::from(table)].right) {
            (false, false) => b"(",
            (false, true) => b")",
            (true, false) => b"$",
            (true, true) => b"$)",
        }
    }

    /// How many leading bytes are the same in the set and in UTF-8.
    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn plain_up_to(&self, bytes: &[u8]) -> usize {
        self.stops().map_or(0, |stops| plain_len(bytes, stops))
    }

    /// The ASCII bytes that end a run which can be copied. `None` if the left half is not ASCII.
    #[inline]
    #[cfg(not(without = "fast"))]
    pub(super) fn stops(&self) -> Option<Stops> {
        const { assert!(SO | 1 == SI) };
        let ascii = self.fast && self.initial[0] == 0 && self.table(0)?.is_ascii();
        ascii.then_some(Stops {
            pair: SO,
            single: [ESC, if self.references { b'&' } else { ESC }],
        })
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec")
            .field("charset", &self.charset.name())
            .field("mapping", &self.mapping.name)
            .field("normalize", &self.normalize)
            .field("mark_order", &self.mark_order)
            .field("double", &self.double.unwrap_or(self.mapping.double))
            .field("umlaut", &self.umlaut)
            .field("prefers_umlaut", &self.prefers_umlaut)
            .field("seven_bit", &self.seven_bit)
            .field("ncr", &self.references)
            .field("on_error", &self.on_error)
            .finish_non_exhaustive()
    }
}
