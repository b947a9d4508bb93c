//! danMARC2, whose control fields have subfields. It has no label.

use bibcodec_model::model::DialectId;

use super::traits::Dialect;
use crate::charset::codecs::Codecs;
use crate::dialect::label::Label;
use crate::record::{Record, SUBFIELD, subfield};

pub(super) fn recognises(record: &Record<'_>) -> bool {
    matches!(record.field(b"001"), Some([b'0', b'0', SUBFIELD, ..]))
}

pub(super) struct Danmarc2;

impl Dialect for Danmarc2 {
    fn name(&self) -> &'static str {
        "danMARC2"
    }

    fn id(&self) -> Option<DialectId> {
        Some(DialectId::Danmarc2)
    }

    fn read_label(&self, _: &[u8], codecs: &Codecs) -> Label {
        codecs.native(DialectId::Danmarc2).into()
    }

    fn language<'a>(&self, record: &Record<'a>) -> Option<&'a [u8]> {
        let field = record.field(b"008")?;
        Some(&field[subfield(field, b'l')?])
    }

    fn has_wide_codes(&self) -> bool {
        true
    }
}
