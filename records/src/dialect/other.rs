//! ISO 2709 that is of no known dialect. It has no label, and none is written.

use bibcodec_codegen::internal::DialectId;

use super::traits::{Dialect, Written};
use super::unimarc::hidden_label;
use crate::draft::Draft;
use crate::label::Label;
use crate::problem::{Problem, ProblemKind};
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
        record: &Record<'_>,
        _: &mut Draft,
        _: &Written<'_>,
        warnings: &mut Vec<Problem>,
    ) -> bool {
        if let Some(at) = hidden_label(record) {
            let cause = "a character outside ASCII stands among the codes, so UNIMARC's label was neither read nor rewritten";
            warnings.push(
                Problem::new(ProblemKind::Unlabelled, at, cause)
                    .by_hand("correct the field, and convert the result again")
                    .warning(),
            );
        }
        false
    }
}
