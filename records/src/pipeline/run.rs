//! What the records of one input have in common, and what they become.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::format::Format;
use crate::format::traits::{Framing, Writer};
use crate::pipeline::settings::Settings;
use crate::report::summary::Summary;

/// What the records of one input have in common.
pub(crate) struct Run {
    pub(crate) settings: Settings,
    pub(crate) framing: Option<&'static dyn Framing>,
    pub(crate) writer: Box<dyn Writer>,
    pub(crate) input: Format,
    pub(crate) output: Format,
    /// If the input is being read as UTF-8 but is not, how many faults that has replaced or skipped.
    pub(crate) transcoded: Option<Arc<AtomicU64>>,
    /// Whether kept records go to the rejects, and not to the output.
    pub(crate) sets_aside: bool,
}

impl Run {
    /// Whether the output can hold a record as it came. In XML or JSON, one could spoil the whole document.
    pub(crate) fn can_keep(&self) -> bool {
        self.input == self.output && !self.output.is_unicode()
    }
}

/// What some records became.
#[derive(Default)]
pub(crate) struct Converted {
    pub(crate) output: Vec<u8>,
    pub(crate) rejects: Vec<u8>,
    pub(crate) summary: Summary,
}
