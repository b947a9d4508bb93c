//! The buffer that an encoder writes to.

#[cfg(not(without = "fast"))]
use super::packed::Packed;
#[cfg(not(without = "fast"))]
use super::text::{Stops, copy_plain};

/// A buffer and how much of it is filled. Bytes past `len` are scratch space.
pub(super) struct Output<'a> {
    pub(super) buf: &'a mut [u8],
    pub(super) len: usize,
}

impl<'a> Output<'a> {
    #[inline]
    pub(super) fn new(buf: &'a mut [u8]) -> Self {
        Self { buf, len: 0 }
    }

    #[inline]
    pub(super) fn room(&self) -> usize {
        self.buf.len() - self.len
    }

    #[inline]
    pub(super) fn written(&self) -> &[u8] {
        &self.buf[..self.len]
    }

    #[inline]
    pub(super) fn push(&mut self, byte: u8) {
        self.buf[self.len] = byte;
        self.len += 1;
    }

    #[inline]
    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.buf[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Writes `packed`, unless it is empty or there is no room.
    #[inline(always)]
    #[cfg(not(without = "fast"))]
    pub(super) fn try_push(&mut self, packed: Packed) -> bool {
        let Some(word) = self
            .buf
            .get_mut(self.len..)
            .and_then(|rest| rest.first_chunk_mut())
        else {
            return false;
        };
        *word = packed.word();
        self.len += packed.len();
        packed != Packed::NONE
    }

    /// Copies the plain run at the start of `src`, as far as there is room, and gives its length.
    #[inline(always)]
    #[cfg(not(without = "fast"))]
    pub(super) fn copy_plain(&mut self, src: &[u8], stops: Stops) -> usize {
        let len = copy_plain(src, &mut self.buf[self.len..], stops);
        self.len += len;
        len
    }
}
