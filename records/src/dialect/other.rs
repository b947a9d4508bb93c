//! ISO 2709 that is of no known dialect. It has no label, and none is written.

use bibcodec_model::model::DialectId;

use super::traits::Dialect;
use crate::charset::codecs::Codecs;
use crate::dialect::label::Label;

pub(super) struct Other;

impl Dialect for Other {
    fn name(&self) -> &'static str {
        "ISO 2709, neither MARC 21 nor UNIMARC"
    }

    fn id(&self) -> Option<DialectId> {
        None
    }

    fn read_label(&self, _: &[u8], _: &Codecs) -> Label {
        Label::Absent
    }

    fn is_coded(&self, tag: [u8; 3]) -> bool {
        tag < *b"010"
    }
}
