//! What the records of one input have in common, and what they become.

use crate::carrier::traits::{Framing, Writer};
use crate::format::Format;
use crate::settings::Settings;
use crate::summary::Summary;

/// What the records of one input have in common.
pub(crate) struct Run {
    pub(crate) settings: Settings,
    pub(crate) framing: Option<&'static dyn Framing>,
    pub(crate) writer: Box<dyn Writer>,
    pub(crate) input: Format,
    pub(crate) output: Format,
    /// Whether anyone gets the output.
    pub(crate) writes: bool,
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
