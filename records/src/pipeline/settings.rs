//! What the caller has asked for.

use std::num::NonZeroUsize;

use crate::charset::codecs::Codecs;
use crate::charset::encoding::Encoding;
use crate::format::Format;
use crate::rewrite::requests::Requests;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) codecs: Codecs,
    pub(crate) to: Encoding,
    pub(crate) from: Option<Encoding>,
    /// The encoding that the document declares for all its records, in place of their labels.
    pub(crate) assumed: Option<Encoding>,
    /// What the document calls that encoding, if it names it.
    pub(crate) declared: Option<String>,
    /// The format to write, if it is not the input's.
    pub(crate) write_as: Option<Format>,
    pub(crate) record_language: bool,
    pub(crate) as_given: bool,
    pub(crate) jobs: NonZeroUsize,
    /// Whether text is held to the rules of its set too, and nothing is written.
    pub(crate) checks_rules: bool,
    pub(crate) requests: Requests,
}

impl Settings {
    pub(crate) fn new(to: Encoding) -> Self {
        Self {
            codecs: Codecs::builtin(),
            to,
            from: None,
            assumed: None,
            declared: None,
            write_as: None,
            record_language: false,
            as_given: false,
            jobs: NonZeroUsize::MIN,
            checks_rules: false,
            requests: Requests::default(),
        }
    }
}
