//! The two encodings of one record's conversion.

use bibcodec::{Codec, Umlaut};
use bibcodec_runtime::internal::merges_umlaut;

use crate::charset::encoding::Reading;

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) from: Reading,
    pub(crate) to: Reading,
}

impl Plan {
    /// Between two sets that both have trema and umlaut, it keeps the two apart.
    #[inline]
    pub(crate) fn new(from: Reading, to: Reading) -> Self {
        let plan = Self { from, to };
        match (&from, &to) {
            (Reading::Set(from), Reading::Set(to)) if merges_umlaut(to) && merges_umlaut(from) => {
                plan.map(|codec| codec.umlaut(Umlaut::Cgj).unwrap_or(codec))
            }
            _ => plan,
        }
    }

    /// With a record's own language, if that is a code.
    pub(crate) fn with_language(self, code: &[u8]) -> Self {
        let code = str::from_utf8(code).unwrap_or_default().trim();
        self.map(|codec| codec.language(code).unwrap_or(codec))
    }

    fn map(self, change: impl Fn(Codec) -> Codec) -> Self {
        let [from, to] = [self.from, self.to].map(|side| {
            side.codec()
                .map_or(side, |codec| Reading::Set(change(codec)))
        });
        Self { from, to }
    }
}
