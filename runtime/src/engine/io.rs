//! Adapters for `std::io`.

use alloc::vec::Vec;
use std::io::{self, BufRead, BufReader, Read, Write};

use super::codec::Codec;
use super::error::{Error, ErrorKind};
use super::machine::Status;
use super::stream::{Decoder, Encoder};

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

impl Codec {
    /// Reads UTF-8 from a source in this set.
    pub fn reader<R: Read>(&self, inner: R) -> DecodeReader<R> {
        DecodeReader {
            inner: BufReader::new(inner),
            decoder: self.decoder(),
            error: None,
            ended: false,
            draining: false,
        }
    }

    /// Takes UTF-8 and writes it in this set.
    pub fn writer<W: Write>(&self, inner: W) -> EncodeWriter<W> {
        EncodeWriter {
            inner: Some(inner),
            encoder: self.encoder(),
            encoded: Vec::new(),
            partial: Vec::new(),
            offset: 0,
            error: None,
        }
    }
}

/// Decodes as it reads. Get one from [`Codec::reader`].
///
/// A fault is an [`io::ErrorKind::InvalidData`] that holds an [`Error`]. It comes after all the text
/// before it, and reading on skips it.
#[derive(Debug)]
pub struct DecodeReader<R> {
    inner: BufReader<R>,
    decoder: Decoder,
    error: Option<Error>,
    ended: bool,
    /// The decoder has output in hand, so there is no need to wait for the source.
    draining: bool,
}

impl<R> DecodeReader<R> {
    /// How many faults were replaced or skipped.
    pub fn changes(&self) -> u64 {
        self.decoder.changes()
    }
}

impl<R: Read> Read for DecodeReader<R> {
    fn read(&mut self, dst: &mut [u8]) -> io::Result<usize> {
        while !dst.is_empty() {
            if let Some(error) = self.error.take() {
                return Err(error.into());
            }
            if !self.ended && !self.draining {
                self.ended = self.inner.fill_buf()?.is_empty();
            }
            let progress = self.decoder.decode(self.inner.buffer(), dst, self.ended);
            self.inner.consume(progress.read);
            self.draining = progress.status == Status::OutputFull;
            if let Status::Error(error) = progress.status {
                self.error = Some(error);
            }
            if progress.written > 0 || (self.ended && self.error.is_none()) {
                return Ok(progress.written);
            }
        }
        Ok(0)
    }
}

/// Encodes as it writes. Get one from [`Codec::writer`], and end with [`finish`](Self::finish).
///
/// The last character waits for marks that may follow, so `flush` does not write it. Dropping the
/// writer does, but cannot report an error. A fault is an [`io::ErrorKind::InvalidData`] that holds
/// an [`Error`], and it ends the text: every later call gives it again. Bytes that are not UTF-8 are
/// a fault in every error mode.
#[derive(Debug)]
pub struct EncodeWriter<W: Write> {
    inner: Option<W>,
    encoder: Encoder,
    encoded: Vec<u8>,
    /// The start of a character whose other bytes have not been written yet.
    partial: Vec<u8>,
    offset: u64,
    error: Option<Error>,
}

impl<W: Write> EncodeWriter<W> {
    /// How many faults were replaced or skipped so far.
    pub fn changes(&self) -> u64 {
        self.encoder.changes()
    }

    /// Writes the end of the text, flushes, and gives the inner writer back.
    ///
    /// # Errors
    ///
    /// A fault in the text, or the inner writer's error.
    pub fn finish(mut self) -> io::Result<W> {
        let ended = self.end();
        let inner = self.inner.take();
        ended?;
        inner.ok_or(io::ErrorKind::Other.into())
    }

    fn end(&mut self) -> io::Result<()> {
        if !self.partial.is_empty() {
            self.not_utf8(&self.partial.clone());
        }
        self.encode("", true);
        self.flush()
    }

    fn encode(&mut self, text: &str, last: bool) {
        if self.error.is_none() {
            self.error = self
                .encoder
                .encode_to_vec(text, &mut self.encoded, last)
                .err();
            self.offset += text.len() as u64;
        }
    }

    fn not_utf8(&mut self, bytes: &[u8]) {
        self.encode("", true);
        let charset = self.encoder.machine.codec.charset;
        let error = Error::in_bytes(ErrorKind::InvalidUtf8, charset, self.offset, bytes);
        self.error.get_or_insert(error);
    }

    /// Passes encoded bytes on, keeping those that the inner writer does not take.
    fn drain(&mut self) -> io::Result<()> {
        while let (Some(inner), false) = (&mut self.inner, self.encoded.is_empty()) {
            match inner.write(&self.encoded) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => drop(self.encoded.drain(..count)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.error.map_or(Ok(()), |error| Err(error.into()))
    }
}

impl<W: Write> Write for EncodeWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const PIECE: usize = 64 * 1024;
        self.drain()?;
        let taken = bytes.len().min(PIECE);
        let mut pending = core::mem::take(&mut self.partial);
        pending.extend_from_slice(&bytes[..taken]);
        let (valid, invalid) = match core::str::from_utf8(&pending) {
            Ok(text) => (text, None),
            Err(error) => {
                let valid = core::str::from_utf8(&pending[..error.valid_up_to()]);
                (valid.unwrap_or_default(), error.error_len())
            }
        };
        self.encode(valid, false);
        pending.drain(..valid.len());
        if let Some(len) = invalid {
            self.not_utf8(&pending[..len]);
        }
        self.partial = pending;
        if self.error.is_some() {
            self.drain()?;
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.inner.as_mut().map_or(Ok(()), Write::flush)
    }
}

impl<W: Write> Drop for EncodeWriter<W> {
    fn drop(&mut self) {
        if self.inner.is_some() && !std::thread::panicking() {
            // Only `finish` has a way to report this.
            let _ = self.end();
        }
    }
}
