//! ISO 2709 that is of no known dialect. It has no label, and none is written.

use bibcodec_codegen::internal::DialectId;

use super::traits::{Dialect, Written};
use crate::draft::Draft;
use crate::label::Label;
use crate::problem::Problem;
use crate::record::Record;
use crate::settings::Settings;

pub(super) struct Other;

impl Dialect for Other {
    fn name(&self) -> &'static str {
        "ISO 2709, neither MARC 21 nor UNIMARC"
    }

    fn id(&self) -> Option<DialectId> {
        None
    }

    fn read_label(&self, _: &[u8], _: &Settings) -> Label {
        Label::Absent
    }

    fn is_coded(&self, tag: [u8; 3]) -> bool {
        tag < *b"010"
    }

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
