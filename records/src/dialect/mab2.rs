//! MAB2.

use bibcodec::Codec;
use bibcodec_codegen::internal::DialectId;

use super::traits::{Dialect, Written};
use crate::draft::Draft;
use crate::label::Label;
use crate::problem::Problem;
use crate::record::Record;
use crate::settings::Settings;

pub(super) struct Mab2;

impl Dialect for Mab2 {
    fn name(&self) -> &'static str {
        "MAB2"
    }

    fn id(&self) -> Option<DialectId> {
        Some(DialectId::Mab2)
    }

    /// Field 030 is too often wrong to go by.
    fn read_label(&self, _: &[u8], settings: &Settings) -> Label {
        settings.native(DialectId::Mab2).into()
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

    /// MAB2 writes a diaeresis as the umlaut.
    fn encoder(&self, codec: Codec) -> Codec {
        codec.language("de").unwrap_or(codec)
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
