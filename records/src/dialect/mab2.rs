//! MAB2, whose label is position 3 of field 030.

use bibcodec::Codec;
use bibcodec_model::model::DialectId;

use super::traits::{Dialect, Written};
use crate::charset::codecs::Codecs;
use crate::dialect::label::Label;
use crate::record::Record;
use crate::record::draft::{Action, Draft};
use crate::report::problem::Problem;

const CODES: &[u8; 3] = b"030";
/// Where the label is, after the tag and the indicator.
const SET: usize = 4 + 3;
const OTHER_SET: u8 = b'z';

pub(super) struct Mab2;

impl Dialect for Mab2 {
    fn name(&self) -> &'static str {
        "MAB2"
    }

    fn id(&self) -> Option<DialectId> {
        Some(DialectId::Mab2)
    }

    fn find_label(&self, record: &Record<'_>, label: &mut Vec<u8>) -> bool {
        label.extend(record.field(CODES).and_then(|field| field.get(SET)));
        true
    }

    fn read_label(&self, label: &[u8], codecs: &Codecs) -> Label {
        codecs
            .labelled(DialectId::Mab2, &String::from_utf8_lossy(label))
            .or_else(|| codecs.native(DialectId::Mab2))
            .into()
    }

    fn language<'a>(&self, record: &Record<'a>) -> Option<&'a [u8]> {
        record
            .field(b"037")?
            .get(4..)?
            .split(|byte| !byte.is_ascii_alphabetic())
            .next()
    }

    fn is_coded(&self, tag: [u8; 3]) -> bool {
        tag < *b"100"
    }

    fn is_fixed(&self, tag: [u8; 3]) -> bool {
        matches!(&tag, b"030" | b"050" | b"051" | b"052")
    }

    /// MAB2 writes a diaeresis as the umlaut.
    fn encoder(&self, codec: Codec) -> Codec {
        codec.language("de").unwrap_or(codec)
    }

    fn relabel(
        &self,
        record: &Record<'_>,
        draft: &mut Draft,
        written: &Written<'_>,
        _: &mut Vec<Problem>,
    ) -> bool {
        let Some(index) = record.find(CODES) else {
            return false;
        };
        let code = written
            .name
            .and_then(|name| name.bytes().next())
            .unwrap_or(OTHER_SET);
        let mut field = draft.current(record, index).to_vec();
        if field
            .get(..=SET)
            .is_none_or(|codes| !codes.is_ascii() || codes[SET] == code)
        {
            return false;
        }
        field[SET] = code;
        draft.edit(index, Action::Replace, &field);
        true
    }
}
