//! What the pipeline asks of a dialect.

use bibcodec::Codec;
use bibcodec_model::model::DialectId;

use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::dialect::label::Label;
use crate::record::Record;
use crate::record::draft::Draft;
use crate::report::problem::Problem;

/// What a label is to say.
pub(crate) struct Written<'a> {
    /// What the label said.
    pub(crate) old: &'a Label,
    /// The encoding of the output.
    pub(crate) to: Reading,
    /// What the dialect calls that encoding.
    pub(crate) name: Option<&'a str>,
    /// The set that the dialect has when it is not in Unicode.
    pub(crate) native: Option<Reading>,
    /// A bit for each table that the text has designated. `None` if the text is as it came.
    pub(crate) tables: Option<u64>,
}

impl Written<'_> {
    pub(crate) fn was_so_labelled(&self) -> bool {
        self.old
            .reading()
            .is_some_and(|old| old.encoding() == self.to.encoding())
    }

    /// The tables that the text has designated, beside the two that it starts in.
    pub(crate) fn further_tables(&self) -> impl Iterator<Item = usize> + use<> {
        let tables = self.tables.unwrap_or(0);
        (2..64 - tables.leading_zeros() as usize).filter(move |table| tables >> table & 1 == 1)
    }
}

/// What one release of a dialect asks of a whole file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demands {
    /// The release, if it allows nothing but Unicode.
    pub(crate) only_unicode: Option<&'static str>,
    pub(crate) byte_order_mark: bool,
    /// Whether a long line must stay whole.
    pub(crate) whole_lines: bool,
}

/// A family of records. It knows where the label and the language are and which fields hold codes,
/// but neither how records are framed nor how an encoding is chosen.
pub(crate) trait Dialect: Sync {
    /// Its name for people.
    fn name(&self) -> &'static str;

    /// Its name in the table of labels.
    fn id(&self) -> Option<DialectId>;

    /// Adds the bytes of the record's label to `label`. It says `false` if the record has the label
    /// of the header before it.
    fn find_label(&self, _record: &Record<'_>, _label: &mut Vec<u8>) -> bool {
        true
    }

    /// Whether one label speaks for the whole file, so that a kept record ends up under the new one.
    fn has_one_label(&self) -> bool {
        false
    }

    /// What those bytes mean.
    fn read_label(&self, label: &[u8], codecs: &Codecs) -> Label;

    fn demands(&self, _label: &[u8]) -> Demands {
        Demands::default()
    }

    fn language<'a>(&self, _record: &Record<'a>) -> Option<&'a [u8]> {
        None
    }

    /// Whether a field holds codes, which are ASCII whatever the left half of the text is.
    fn is_coded(&self, _tag: [u8; 3]) -> bool {
        false
    }

    /// Whether a field is read by the position of each byte, so that its length must not change.
    fn is_fixed(&self, _tag: [u8; 3]) -> bool {
        false
    }

    /// Whether a subfield's code may be a letter outside ASCII.
    fn has_wide_codes(&self) -> bool {
        false
    }

    /// Which indicator of a field counts the characters that are passed over in filing.
    fn nonfiling(&self, _record: &Record<'_>, _field: usize) -> Option<usize> {
        None
    }

    /// The encoder as the dialect wants it, whatever the record's language.
    fn encoder(&self, codec: Codec) -> Codec {
        codec
    }

    /// Whether a label can name the set `to`. `native` is the dialect's own.
    fn can_name(&self, _to: Codec, _native: Codec) -> bool {
        true
    }

    /// Makes the label true of the draft, and says whether it was not. It adds any warnings.
    fn relabel(
        &self,
        _: &Record<'_>,
        _: &mut Draft,
        _: &Written<'_>,
        _: &mut Vec<Problem>,
    ) -> bool {
        false
    }
}
