//! Tells the kinds of file apart by how they start.

use std::fmt;

use crate::format::delimited::gap;
use crate::format::foreign::packed;
use crate::format::transcode::{byte_order, content};
use crate::format::{gedcom, isis, iso2709, json, mab2, mnemonic, xml};
use crate::record::{FIELD_END, RECORD_END};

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
    /// MARC records in MARCXML or MarcXchange.
    MarcXml,
    /// MARC-in-JSON, as one array.
    Json,
    /// MARC-in-JSON, with a record to a line. Both kinds of JSON are read alike.
    JsonLines,
    /// MARC records as mnemonic text, which MarcEdit calls `.mrk`.
    Mnemonic,
    /// An export of CDS/ISIS. It can be written in the forms of MARC, but they cannot be written in it.
    Isis,
}

impl Format {
    /// The format of a file that starts with `head`. A hundred bytes are enough, unless the first
    /// record is damaged or lies deep in a document.
    pub fn detect(head: &[u8]) -> Self {
        if packed(head).is_some() {
            return Self::Text;
        } else if let Some(encoding) = byte_order(head) {
            let text = encoding.decode_with_bom_removal(head).0;
            return Self::textual(content(text.as_bytes())).unwrap_or(Self::Text);
        } else if let Some(format) = Self::textual(content(head)) {
            return format;
        } else if isis::is_start(content(head)) {
            return Self::Isis;
        }
        let after_terminators = memchr::memchr_iter(RECORD_END, head).map(|at| &head[at + 1..]);
        let framed = |rest: &[u8]| match &rest[gap(rest)..] {
            start if mab2::is_start(content(start)) => Some(Self::Mab2),
            start if iso2709::is_start(start) => Some(Self::Marc),
            _ => None,
        };
        let start = content(head);
        [head]
            .into_iter()
            .chain(after_terminators)
            .find_map(framed)
            .unwrap_or_else(|| {
                let has_length = start
                    .get(..5)
                    .is_some_and(|length| length.iter().all(u8::is_ascii_digit));
                let ends_record = memchr::memmem::find(start, &[FIELD_END, RECORD_END]).is_some();
                if has_length && ends_record {
                    Self::Marc
                } else if gedcom::starts_later(start) {
                    Self::Gedcom
                } else {
                    Self::Text
                }
            })
    }

    fn textual(start: &[u8]) -> Option<Self> {
        match start {
            _ if gedcom::is_start(start) => Some(Self::Gedcom),
            _ if xml::is_start(start) => Some(Self::MarcXml),
            [b'[', ..] if json::is_start(start) => Some(Self::Json),
            _ if json::is_start(start) => Some(Self::JsonLines),
            _ if mnemonic::is_start(start) && !start.contains(&FIELD_END) => Some(Self::Mnemonic),
            // The reader will name what stands before the JSON.
            _ if json::starts_later(start) => Some(Self::Json),
            _ => None,
        }
    }

    /// The format of this name, as it is displayed: `marcxml`, for one.
    pub fn for_name(name: &str) -> Option<Self> {
        let all = [
            Self::Text,
            Self::Marc,
            Self::Mab2,
            Self::Gedcom,
            Self::MarcXml,
            Self::Json,
            Self::JsonLines,
            Self::Mnemonic,
            Self::Isis,
        ];
        all.into_iter()
            .find(|format| format.to_string().eq_ignore_ascii_case(name))
    }

    /// Whether it is one of the forms of MARC records, or can be written as one.
    pub fn is_marc(self) -> bool {
        self.is_unicode() || matches!(self, Self::Marc | Self::Mnemonic | Self::Isis)
    }

    /// Whether its syntax is made of Unicode characters, and not of bytes.
    pub(crate) fn is_unicode(self) -> bool {
        matches!(self, Self::MarcXml | Self::Json | Self::JsonLines)
    }

    /// Whether what stands between records is written too. Readers of ISO 2709 expect nothing there.
    pub(crate) fn keeps_gaps(self) -> bool {
        !self.is_marc()
    }

    /// Whether a text editor can save it, and so may have made UTF-16 of it.
    pub(crate) fn is_textual(self) -> bool {
        self.is_unicode() || matches!(self, Self::Gedcom | Self::Mnemonic)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Marc => "marc",
            Self::Mab2 => "mab2",
            Self::Gedcom => "gedcom",
            Self::MarcXml => "marcxml",
            Self::Json => "json",
            Self::JsonLines => "jsonl",
            Self::Mnemonic => "mrk",
            Self::Isis => "isis",
        })
    }
}
