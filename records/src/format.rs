//! Tells the kinds of file apart by how they start.

use std::fmt;

use crate::carrier::utf16::byte_order;
use crate::carrier::{gedcom, iso2709, mab2};
use crate::record::{FIELD_END, RECORD_END, UTF8_BOM};

/// How text is framed in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// No framing.
    Text,
    /// ISO 2709 records: MARC 21, UNIMARC or another dialect.
    Marc,
    /// MAB2 records, in tape or diskette form.
    Mab2,
    /// A GEDCOM family tree.
    Gedcom,
}

/// The start of a file without its byte-order mark and blank lines.
pub(crate) fn content(head: &[u8]) -> &[u8] {
    head.strip_prefix(UTF8_BOM)
        .unwrap_or(head)
        .trim_ascii_start()
}

impl Format {
    /// The format of a file that starts with `head`. A hundred bytes are enough, unless the first
    /// record is damaged.
    pub fn detect(head: &[u8]) -> Self {
        if let Some(encoding) = byte_order(head) {
            let text = encoding
                .decode_with_bom_removal(&head[..head.len().min(256)])
                .0;
            return if gedcom::is_start(content(text.as_bytes())) {
                Self::Gedcom
            } else {
                Self::Text
            };
        }
        let after_terminators =
            memchr::memchr_iter(RECORD_END, head).map(|at| content(&head[at + 1..]));
        let framed = |start: &[u8]| match start {
            _ if mab2::is_start(start) => Some(Self::Mab2),
            _ if iso2709::is_start(start) => Some(Self::Marc),
            _ => None,
        };
        match content(head) {
            start if gedcom::is_start(start) => Self::Gedcom,
            start => [start]
                .into_iter()
                .chain(after_terminators)
                .find_map(framed)
                .unwrap_or_else(|| {
                    let has_length = start
                        .get(..5)
                        .is_some_and(|length| length.iter().all(u8::is_ascii_digit));
                    let ends_record =
                        memchr::memmem::find(start, &[FIELD_END, RECORD_END]).is_some();
                    if has_length && ends_record {
                        Self::Marc
                    } else if gedcom::starts_later(start) {
                        Self::Gedcom
                    } else {
                        Self::Text
                    }
                }),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Marc => "marc",
            Self::Mab2 => "mab2",
            Self::Gedcom => "gedcom",
        })
    }
}
