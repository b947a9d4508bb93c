//! What the records of one input have in common, and what they become.

use crate::carrier::traits::{Framing, Writer};
use crate::settings::Settings;
use crate::summary::Summary;

/// What the records of one input have in common.
pub(crate) struct Run {
    pub(crate) settings: Settings,
    pub(crate) framing: Option<&'static dyn Framing>,
    pub(crate) writer: &'static dyn Writer,
    /// Whether kept records go to the rejects, and not to the output.
    pub(crate) sets_aside: bool,
}

/// What some records became.
#[derive(Default)]
pub(crate) struct Converted {
    pub(crate) output: Vec<u8>,
    pub(crate) rejects: Vec<u8>,
    pub(crate) summary: Summary,
}
