//! The encodings that text can be read in.

use std::fmt;
use std::ops::Range;

use bibcodec::{Charset, Codec, OnError};
use bibcodec_runtime::internal::plain_up_to;

use crate::charset::unicode::{normalized, without_surrogates};

/// UTF-8, one of bibcodec's sets, or for reading only, an encoding of the web such as windows-1251.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Utf8,
    Set(&'static Charset),
    Web(&'static encoding_rs::Encoding),
}

impl Encoding {
    /// UTF-8.
    pub const UTF_8: Self = Self(Kind::Utf8);

    /// The encoding with this label. Case does not count, nor do hyphens, spaces and underscores in
    /// the usual spellings.
    pub fn for_label(label: &str) -> Option<Self> {
        bibcodec::for_label(label)
            .map(Self::from)
            .or_else(|| Self::of_the_web(label))
    }

    pub(crate) fn of_the_web(label: &str) -> Option<Self> {
        let bare = label.replace(['-', '_', ' '], "");
        let digits = bare.find(|ch: char| ch.is_ascii_digit()).unwrap_or(0);
        let spellings = [
            label.to_owned(),
            label.replace(['_', ' '], "-"),
            format!("{}-{}", &bare[..digits], &bare[digits..]),
            bare,
        ];
        let found = spellings
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))?;
        Some(if found == encoding_rs::UTF_8 {
            Self::UTF_8
        } else {
            Self(Kind::Web(found))
        })
    }

    /// The set, if it is one of bibcodec's.
    pub fn charset(self) -> Option<&'static Charset> {
        match self.0 {
            Kind::Set(charset) => Some(charset),
            Kind::Utf8 | Kind::Web(_) => None,
        }
    }
}

impl From<&'static Charset> for Encoding {
    fn from(charset: &'static Charset) -> Self {
        Self(Kind::Set(charset))
    }
}

/// Its name in lower case, which [`Encoding::for_label`] takes.
impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Utf8 => f.pad("utf-8"),
            Kind::Set(charset) => f.pad(charset.name()),
            Kind::Web(encoding) => f.pad(&encoding.name().to_lowercase()),
        }
    }
}

/// An encoding with the options to read it by.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reading {
    Utf8,
    Set(Codec),
    Web(&'static encoding_rs::Encoding),
}

impl Reading {
    pub(crate) fn is_utf8(self) -> bool {
        matches!(self, Self::Utf8)
    }

    pub(crate) fn codec(self) -> Option<Codec> {
        match self {
            Self::Set(codec) => Some(codec),
            Self::Utf8 | Self::Web(_) => None,
        }
    }

    /// How many leading bytes are the same in this reading and in ASCII.
    #[inline]
    pub(crate) fn plain_up_to(&self, bytes: &[u8]) -> usize {
        match self {
            Self::Set(codec) => plain_up_to(codec, bytes),
            Self::Utf8 | Self::Web(_) => encoding_rs::Encoding::ascii_valid_up_to(bytes),
        }
    }

    /// Whether text without escapes or references is ASCII wherever its bytes are.
    pub(crate) fn keeps_ascii(&self) -> bool {
        self.plain_up_to(b"a") == 1
    }

    pub(crate) fn encoding(self) -> Encoding {
        Encoding(match self {
            Self::Utf8 => Kind::Utf8,
            Self::Set(codec) => Kind::Set(codec.charset()),
            Self::Web(encoding) => Kind::Web(encoding),
        })
    }

    /// As [`preview`](Self::preview), in NFC.
    pub(crate) fn preview_composed(self, bytes: &[u8]) -> String {
        if self.is_utf8() {
            let text = self.preview(&without_surrogates(bytes, String::from));
            normalized(&text, Some(bibcodec::Normalize::Nfc)).unwrap_or(text)
        } else {
            self.preview(bytes)
        }
    }

    /// What `bytes` say in this reading, with U+FFFD for each fault.
    pub(crate) fn preview(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes),
            Self::Set(codec) => {
                let codec = codec
                    .on_error(OnError::Replace)
                    .normalize(bibcodec::Normalize::Nfc);
                codec.decode(bytes).unwrap_or_default()
            }
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
        }
        .into_owned()
    }
}

/// Some bytes of a record that are read otherwise than the rest.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub(crate) range: Range<usize>,
    pub(crate) reading: Reading,
}
