//! The calls that convert a whole text at once.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use super::charset::Charset;
use super::codec::Codec;
use super::decode::Decoding;
use super::encode::Encoding;
use super::error::Error;
use super::machine::append;
use super::options::OnError;
use super::text::same_str;
#[cfg(not(without = "fast"))]
use super::{decode, encode, machine::SHORT, output::Output, text::TextWriter, text::plain_str};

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
        #[cfg(not(without = "fast"))]
        if let Some(text) = self.stops().and_then(|stops| plain_str(bytes, stops)) {
            return Ok(Cow::Borrowed(text));
        }
        self.decode_changed(bytes)
    }

    fn decode_changed<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
        #[cfg(not(without = "fast"))]
        {
            let mut buffer = [0; SHORT + 64];
            let mut out = TextWriter::new(&mut buffer);
            if decode::short(self, bytes, &mut out) {
                return Ok(Cow::Owned(out.text().into()));
            }
        }
        let mut text = String::new();
        append(&mut text, &mut Decoding::new(*self), bytes, true)?;
        Ok(borrow_text(bytes, text))
    }

    /// Decodes `bytes` with U+FFFD for each fault, or nothing under [`OnError::Skip`], and says how
    /// many faults there were.
    pub fn decode_lossy<'a>(&self, bytes: &'a [u8]) -> (Cow<'a, str>, u64) {
        let (mut text, mut machine) = (String::new(), Decoding::new(self.lossy()));
        // Only the strict mode has errors.
        let _ = append(&mut text, &mut machine, bytes, true);
        (borrow_text(bytes, text), machine.changes)
    }

    /// Encodes `text` with `?` for each fault, or nothing under [`OnError::Skip`], and says how many
    /// faults there were.
    pub fn encode_lossy<'a>(&self, text: &'a str) -> (Cow<'a, [u8]>, u64) {
        let (mut bytes, mut machine) = (Vec::new(), Encoding::new(self.lossy()));
        let _ = append(&mut bytes, &mut machine, text, true);
        (borrow_bytes(text, bytes), machine.changes)
    }

    fn lossy(&self) -> Self {
        match self.on_error {
            OnError::Strict => self.on_error(OnError::Replace),
            _ => *self,
        }
    }

    /// Encodes `text`, in any normalization form, and borrows it when nothing changes.
    ///
    /// # Errors
    ///
    /// Gives the first character that this set cannot express.
    #[inline]
    pub fn encode<'a>(&self, text: &'a str) -> Result<Cow<'a, [u8]>, Error> {
        #[cfg(not(without = "fast"))]
        if self.plain_up_to(text.as_bytes()) == text.len() {
            return Ok(Cow::Borrowed(text.as_bytes()));
        }
        self.encode_changed(text)
    }

    fn encode_changed<'a>(&self, text: &'a str) -> Result<Cow<'a, [u8]>, Error> {
        #[cfg(not(without = "fast"))]
        {
            let mut buffer = [0; SHORT + 64];
            let mut out = Output::new(&mut buffer);
            if encode::short(self, text, &mut out) {
                return Ok(borrow_bytes(text, out.written().to_vec()));
            }
        }
        let mut bytes = Vec::new();
        append(&mut bytes, &mut Encoding::new(*self), text, true)?;
        Ok(borrow_bytes(text, bytes))
    }
}

fn borrow_text(input: &[u8], output: String) -> Cow<'_, str> {
    same_str(input, &output).map_or(Cow::Owned(output), Cow::Borrowed)
}

fn borrow_bytes(input: &str, output: Vec<u8>) -> Cow<'_, [u8]> {
    if output == input.as_bytes() {
        Cow::Borrowed(input.as_bytes())
    } else {
        Cow::Owned(output)
    }
}
