//! The writer that a decoder writes through, where `unsafe` is not wanted.

use alloc::string::String;

/// A buffer whose first `len` bytes are UTF-8.
pub(in crate::engine) struct TextWriter<'a> {
    buf: &'a mut [u8],
    len: usize,
}

impl<'a> TextWriter<'a> {
    pub(in crate::engine) fn new(buf: &'a mut [u8]) -> Self {
        Self { buf, len: 0 }
    }

    /// Lets `write` add at most `room` bytes to `text`.
    pub(in crate::engine) fn append<R>(
        text: &mut String,
        room: usize,
        write: impl FnOnce(&mut TextWriter<'_>) -> R,
    ) -> R {
        let mut bytes = alloc::vec![0; room];
        let mut out = TextWriter::new(&mut bytes);
        let result = write(&mut out);
        text.push_str(&String::from_utf8_lossy(out.written()));
        result
    }

    pub(in crate::engine) fn room(&self) -> usize {
        self.buf.len() - self.len
    }

    pub(in crate::engine) fn written(&self) -> &[u8] {
        &self.buf[..self.len]
    }

    pub(in crate::engine) fn push(&mut self, ch: char) {
        self.len += ch.encode_utf8(&mut self.buf[self.len..]).len();
    }

    pub(in crate::engine) fn take_back(&mut self, len: usize) {
        self.len -= len;
    }
}

/// `bytes` as text, if they equal `text`.
pub(in crate::engine) fn same_str<'a>(bytes: &'a [u8], text: &str) -> Option<&'a str> {
    core::str::from_utf8(bytes)
        .ok()
        .filter(|&same| same == text)
}
