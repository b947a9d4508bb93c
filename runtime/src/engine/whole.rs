//! The calls that convert a whole text at once.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use super::charset::Charset;
use super::codec::Codec;
use super::decode::{self, Decoding};
use super::encode::{self, Encoding};
use super::error::Error;
use super::machine::{SHORT, append};
use super::output::Output;
use super::unchecked::{TextWriter, plain_str, same_str};

impl Charset {
    /// Decodes `bytes` to NFC, and borrows them when nothing changes.
    ///
    /// # Errors
    ///
    /// Gives the first place at which the bytes are not text in this set.
    #[inline]
    pub fn decode<'a>(&'static self, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
        self.codec().decode(bytes)
    }

    /// Encodes `text`, in any normalization form, and borrows it when nothing changes.
    ///
    /// # Errors
    ///
    /// Gives the first character that this set cannot express.
    #[inline]
    pub fn encode<'a>(&'static self, text: &'a str) -> Result<Cow<'a, [u8]>, Error> {
        self.codec().encode(text)
    }
}

impl Codec {
    /// Decodes `bytes`, and borrows them when nothing changes.
    ///
    /// # Errors
    ///
    /// Gives the first place at which the bytes are not text in this set.
    #[inline]
    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
        match self.stops().and_then(|stops| plain_str(bytes, stops)) {
            Some(text) => Ok(Cow::Borrowed(text)),
            None => self.decode_changed(bytes),
        }
    }

    fn decode_changed<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
        let mut buffer = [0; SHORT + 64];
        let mut out = TextWriter::new(&mut buffer);
        if decode::short(self, bytes, &mut out) {
            return Ok(Cow::Owned(out.text().into()));
        }
        let mut text = String::new();
        append(&mut text, &mut Decoding::new(*self), bytes, true)?;
        Ok(match same_str(bytes, &text) {
            Some(same) => Cow::Borrowed(same),
            None => Cow::Owned(text),
        })
    }

    /// Encodes `text`, in any normalization form, and borrows it when nothing changes.
    ///
    /// # Errors
    ///
    /// Gives the first character that this set cannot express.
    #[inline]
    pub fn encode<'a>(&self, text: &'a str) -> Result<Cow<'a, [u8]>, Error> {
        if self.plain_up_to(text.as_bytes()) == text.len() {
            return Ok(Cow::Borrowed(text.as_bytes()));
        }
        self.encode_changed(text)
    }

    fn encode_changed<'a>(&self, text: &'a str) -> Result<Cow<'a, [u8]>, Error> {
        let mut buffer = [0; SHORT + 64];
        let mut out = Output::new(&mut buffer);
        let mut bytes = Vec::new();
        if encode::short(self, text, &mut out) {
            bytes = out.written().to_vec();
        } else {
            append(&mut bytes, &mut Encoding::new(*self), text, true)?;
        }
        Ok(if bytes == text.as_bytes() {
            Cow::Borrowed(text.as_bytes())
        } else {
            Cow::Owned(bytes)
        })
    }
}
