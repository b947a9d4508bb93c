//! The writer that a decoder writes through. It takes whole characters only, so the proof that
//! decoded text is UTF-8 is in this file, and no caller can break it.

use alloc::string::String;

use super::ascii::{Stops, copy_plain};
use crate::engine::packed::Utf8;

/// A buffer whose first `len` bytes are UTF-8. The rest is scratch space.
pub(in crate::engine) struct TextWriter<'a> {
    buf: &'a mut [u8],
    len: usize,
}

/// A writer with `N` bytes of room, for the inner loops: its size spares them checks of bounds.
pub(in crate::engine) struct Window<'a, const N: usize> {
    buf: &'a mut [u8; N],
    len: usize,
}

impl<'a> TextWriter<'a> {
    #[inline]
    pub(in crate::engine) fn new(buf: &'a mut [u8]) -> Self {
        Self { buf, len: 0 }
    }

    /// Lets `write` add at most `room` bytes to `text`.
    #[inline]
    pub(in crate::engine) fn append<R>(
        text: &mut String,
        room: usize,
        write: impl FnOnce(&mut TextWriter<'_>) -> R,
    ) -> R {
        // Taking the buffer means that a panic leaves `text` empty, never half written.
        let mut bytes = core::mem::take(text).into_bytes();
        let start = bytes.len();
        bytes.resize(start + room, 0);
        let mut out = TextWriter::new(&mut bytes[start..]);
        let result = write(&mut out);
        let len = out.len;
        // A caller could have put a writer of another buffer in its place.
        assert!(core::ptr::eq(out.buf.as_ptr(), bytes[start..].as_ptr()));
        bytes.truncate(start + len);
        debug_assert!(core::str::from_utf8(&bytes[start..]).is_ok());
        // SAFETY: the bytes before `start` were a `String`, and the rest is what a writer wrote.
        *text = unsafe { String::from_utf8_unchecked(bytes) };
        result
    }

    #[inline]
    pub(in crate::engine) fn room(&self) -> usize {
        self.buf.len() - self.len
    }

    #[inline]
    pub(in crate::engine) fn written(&self) -> &[u8] {
        &self.buf[..self.len]
    }

    #[inline]
    pub(in crate::engine) fn text(&self) -> &str {
        debug_assert!(core::str::from_utf8(self.written()).is_ok());
        // SAFETY: each method here adds or takes back whole characters only.
        unsafe { core::str::from_utf8_unchecked(self.written()) }
    }

    #[inline]
    pub(in crate::engine) fn push(&mut self, ch: char) {
        self.len += ch.encode_utf8(&mut self.buf[self.len..]).len();
    }

    /// Takes back the last `len` bytes, which must be whole characters.
    #[inline]
    pub(in crate::engine) fn take_back(&mut self, len: usize) {
        let rest = self.len - len;
        assert!(
            self.written()
                .get(rest)
                .is_none_or(|byte| byte & 0xC0 != 0x80)
                && rest <= self.len
        );
        self.len = rest;
    }

    /// Writes `text`, unless it is empty or there is no room.
    #[inline(always)]
    pub(in crate::engine) fn try_push(&mut self, text: Utf8) -> bool {
        self.window::<4, _>(|to| to.push(text)).is_some() && text != Utf8::NONE
    }

    /// Copies the plain run at the start of `src`, as far as there is room, and gives its length.
    #[inline(always)]
    pub(in crate::engine) fn copy_plain(&mut self, src: &[u8], stops: Stops) -> usize {
        // Every byte from 0x80 up ends a run, so the run is ASCII.
        let len = copy_plain(src, &mut self.buf[self.len..], stops);
        self.len += len;
        len
    }

    /// Lets `write` use the next `N` bytes, if there are so many.
    #[inline(always)]
    pub(in crate::engine) fn window<const N: usize, R>(
        &mut self,
        write: impl FnOnce(&mut Window<'_, N>) -> R,
    ) -> Option<R> {
        let buf = self.buf.get_mut(self.len..)?.first_chunk_mut()?;
        let start = buf.as_ptr();
        let mut window = Window { buf, len: 0 };
        let result = write(&mut window);
        assert!(core::ptr::eq(window.buf.as_ptr(), start));
        self.len += window.len;
        Some(result)
    }
}

impl<const N: usize> Window<'_, N> {
    /// Writes the first `len` of `bytes`, which should be ASCII. Their high bits are cleared.
    #[inline(always)]
    pub(in crate::engine) fn push_ascii<const M: usize>(&mut self, bytes: &[u8; M], len: usize) {
        for (to, from) in self.buf[self.len..self.len + M].iter_mut().zip(bytes) {
            *to = from & 0x7F;
        }
        self.len += len.min(M);
    }

    #[inline(always)]
    pub(in crate::engine) fn push(&mut self, text: Utf8) {
        self.buf[self.len..self.len + 4].copy_from_slice(&text.packed().word());
        self.len += text.len();
    }
}

/// `bytes` as text, if they equal `text`.
#[inline]
pub(in crate::engine) fn same_str<'a>(bytes: &'a [u8], text: &str) -> Option<&'a str> {
    // SAFETY: they equal a `str`.
    (bytes == text.as_bytes()).then(|| unsafe { core::str::from_utf8_unchecked(bytes) })
}

/// Lets `write` change the bytes of `text`. Whatever is not UTF-8 afterwards becomes zeros.
pub(in crate::engine) fn with_bytes<R>(text: &mut str, write: impl FnOnce(&mut [u8]) -> R) -> R {
    struct Guard<'a>(&'a mut [u8]);

    impl Drop for Guard<'_> {
        fn drop(&mut self) {
            if let Err(error) = core::str::from_utf8(self.0) {
                self.0[error.valid_up_to()..].fill(0);
            }
        }
    }

    // SAFETY: the guard makes the bytes UTF-8 before the borrow ends, even after a panic.
    let guard = Guard(unsafe { text.as_bytes_mut() });
    write(guard.0)
}
