//! ISO 2709 that is of no known dialect. It has no label, and none is written.

use bibcodec_model::model::DialectId;

use super::traits::{Dialect, Written};
use crate::charset::codecs::Codecs;
use crate::dialect::label::Label;
use crate::record::Record;
use crate::record::draft::Draft;
use crate::report::problem::{Problem, ProblemKind};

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

    fn relabel(
        &self,
        record: &Record<'_>,
        draft: &mut Draft,
        written: &Written<'_>,
        warnings: &mut Vec<Problem>,
    ) -> bool {
        if written.to.is_utf8() && !draft.edits().is_empty() && record.leader()[9] == b' ' {
            let cause = "this is UTF-8 now, but a program that takes it for MARC 21 will see MARC-8 at leader/09";
            let problem = Problem::new(ProblemKind::Unlabelled, 9, cause);
            warnings.push(
                problem
                    .by_hand("tell that program that the file is UTF-8")
                    .warning(),
            );
        }
        false
    }
}
