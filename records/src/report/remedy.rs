//! What may be done about a problem.

use std::fmt;

use crate::charset::encoding::Encoding;

/// Something to try. It displays as a phrase that names no flag or method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Read the input in this encoding, which fits it.
    ReadAs(Encoding),
    /// If the text is right as it came out, name this encoding to confirm it.
    Confirm(Encoding),
    /// Name the input's encoding, which detection may help to find.
    NameEncoding,
    /// Write this encoding instead.
    WriteIn(Encoding),
    /// Choose another mapping of the set.
    OtherMapping,
    /// Write numeric character references for what the set lacks.
    References,
    /// Write the nearest plain form of what the set lacks.
    Fallback,
    /// Repair the text.
    Repair,
    /// Replace what cannot be converted, and go on.
    Replace,
    /// Read the input as plain text, whatever it looks like.
    AsText,
    /// Write MARCXML, which has no limit on lengths.
    WriteXml,
    /// Give the records that cannot be converted a file of their own.
    SetAside,
    /// No option helps. The phrase says what to do with the file.
    ByHand(&'static str),
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ReadAs(encoding) => write!(f, "read it as {encoding}"),
            Self::Confirm(encoding) => {
                write!(f, "if the text is right, name {encoding} as its encoding")
            }
            Self::NameEncoding => f.write_str("name the encoding that it is in"),
            Self::WriteIn(encoding) => write!(f, "write {encoding} instead"),
            Self::OtherMapping => f.write_str("choose another mapping"),
            Self::References => {
                f.write_str("write it as a reference, &#xXXXX;, which loses nothing")
            }
            Self::Fallback => f.write_str("write its nearest plain form"),
            Self::Repair => f.write_str("repair the text"),
            Self::Replace => f.write_str("replace what cannot be converted, and go on"),
            Self::AsText => f.write_str("read it as plain text all the same"),
            Self::WriteXml => f.write_str("write MARCXML, which has no such limit"),
            Self::SetAside => f.write_str("keep such records in a file of their own"),
            Self::ByHand(phrase) => f.write_str(phrase),
        }
    }
}
