//! Why input, or an option, was refused.

use core::fmt;

use super::charset::Charset;
use super::controls::ESC;
use super::stack::MAX_MARKS;

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The set has no character at this position.
    Unassigned,
    /// The set has a character here, but the chosen mapping gives it no code point.
    Unmapped,
    /// A mark has no base: a control or the edge of the input is where the base should be.
    MissingBase,
    /// One base has more than 30 marks.
    TooManyMarks,
    /// An escape sequence or shift names nothing that the set has.
    UnknownEscape,
    /// An escape sequence or a three-byte character is cut short.
    Incomplete,
    /// The set cannot express this character.
    Unencodable,
    /// Bytes given to an encoder are not UTF-8.
    InvalidUtf8,
}

/// Input that could not be converted: where it is, what it is and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    charset: &'static Charset,
    offset: u64,
    bytes: [u8; 6],
    len: u8,
    character: Option<char>,
}

impl Error {
    pub(super) fn in_bytes(
        kind: ErrorKind,
        charset: &'static Charset,
        offset: u64,
        faulty: &[u8],
    ) -> Self {
        let mut bytes = [0; 6];
        let len = faulty.len().min(bytes.len());
        bytes[..len].copy_from_slice(&faulty[..len]);
        Self {
            kind,
            charset,
            offset,
            bytes,
            len: len as u8,
            character: None,
        }
    }

    pub(super) fn in_text(
        kind: ErrorKind,
        charset: &'static Charset,
        offset: u64,
        ch: char,
    ) -> Self {
        let error = Self::in_bytes(
            kind,
            charset,
            offset,
            ch.encode_utf8(&mut [0; 4]).as_bytes(),
        );
        Self {
            character: Some(ch),
            ..error
        }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// How many bytes of input come before the fault.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The bytes at fault. Of several marks, the first.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.len)]
    }

    /// The character at fault, when encoding.
    pub fn character(&self) -> Option<char> {
        self.character
    }

    fn cause(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = self.charset;
        match self.character {
            Some(ch) => write!(f, "U+{:04X}", u32::from(ch))?,
            None => {
                for (i, byte) in self.bytes().iter().enumerate() {
                    write!(f, "{}0x{byte:02X}", if i == 0 { "" } else { " " })?;
                }
            }
        }
        match self.kind {
            ErrorKind::Unassigned => write!(f, " is not a character in {set}"),
            ErrorKind::Unmapped => write!(f, " has no code point in this mapping of {set}"),
            ErrorKind::MissingBase if self.character.is_some() => {
                f.write_str(" is a mark with no letter before it")
            }
            ErrorKind::MissingBase => f.write_str(" is a mark with no letter after it"),
            ErrorKind::TooManyMarks => {
                write!(
                    f,
                    " is in a run of more than {MAX_MARKS} marks on one letter"
                )
            }
            ErrorKind::UnknownEscape => write!(f, " is not an escape sequence or shift of {set}"),
            ErrorKind::Incomplete if self.bytes[0] == ESC => {
                f.write_str(" is an escape sequence cut short")
            }
            ErrorKind::Incomplete => f.write_str(" is a three-byte character cut short"),
            ErrorKind::Unencodable => write!(f, " cannot be written in {set}"),
            ErrorKind::InvalidUtf8 => f.write_str(" is not UTF-8"),
        }
    }
}

/// The place and the cause. The alternate form, `{:#}`, leaves the place out.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !f.alternate() {
            write!(f, "at byte {}: ", self.offset)?;
        }
        self.cause(f)
    }
}

impl core::error::Error for Error {}

/// An option that a [`Codec`](super::Codec) cannot take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionError {
    /// The set has no mapping of that name.
    UnknownMapping,
    /// The language is not written as an ISO 639 code.
    InvalidLanguage,
    /// The character for the umlaut is not for Private Use.
    NotPrivateUse,
    /// The set has no 7-bit form.
    NoSevenBitForm,
}

impl fmt::Display for OptionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnknownMapping => "the set has no mapping of that name",
            Self::InvalidLanguage => "a language is an ISO 639 code of two or three letters",
            Self::NotPrivateUse => "the umlaut needs a Private Use code point, such as U+E000",
            Self::NoSevenBitForm => "the set has no 7-bit form",
        })
    }
}

impl core::error::Error for OptionError {}
