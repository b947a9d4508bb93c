//! The writer that a decoder writes through and the scan for ASCII, where `unsafe` is not wanted.

use alloc::string::String;

use crate::engine::controls::{ESC, SI};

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
        text.push_str(core::str::from_utf8(out.written()).expect("whole characters are UTF-8"));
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

    /// Copies the plain run at the start of `src`, as far as there is room, and gives its length.
    pub(in crate::engine) fn copy_plain(&mut self, src: &[u8], sign: Option<char>) -> usize {
        let len = copy_plain(src, &mut self.buf[self.len..], sign);
        self.len += len;
        len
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

/// Copies ASCII up to an escape, a shift or a reference's `sign`, eight bytes at a time, and gives its length.
pub(in crate::engine) fn copy_plain(src: &[u8], dst: &mut [u8], sign: Option<char>) -> usize {
    const EACH: u64 = u64::MAX / 0xFF;
    let (sign, mut len) = (sign.map_or(ESC, |sign| sign as u8), 0);
    while let (Some(from), Some(to)) = (src[len..].first_chunk(), dst[len..].first_chunk_mut()) {
        *to = *from;
        let word = u64::from_le_bytes(*from);
        // Up to the first byte outside ASCII, only one that equals `byte` gets a high bit.
        let equal = |word: u64, byte: u8| (word ^ (EACH * u64::from(byte))).wrapping_sub(EACH);
        let stops = word | equal(word, ESC) | equal(word | EACH, SI) | equal(word, sign);
        if stops & (EACH << 7) != 0 {
            return len + (stops & (EACH << 7)).trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    len
}
