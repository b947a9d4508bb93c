//! Streaming over the caller's buffers.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::codec::Codec;
use super::decode::Decoding;
use super::encode::Encoding;
use super::error::Error;
use super::machine::{Buffer, Machine, STEP, Status, append};

/// What a streaming call did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
#[non_exhaustive]
pub struct Progress {
    /// Bytes taken from the input.
    pub read: usize,
    /// Bytes put at the start of the output buffer. The rest of the buffer may have been changed.
    pub written: usize,
    /// Why the call returned.
    pub status: Status,
}

/// Holds output that did not fit, so that a caller's buffer may be of any size.
#[derive(Clone)]
struct Stage {
    buf: [u8; 2 * STEP],
    waiting: Range<usize>,
    error: Option<Error>,
}

impl Stage {
    fn new() -> Self {
        Self {
            buf: [0; 2 * STEP],
            waiting: 0..0,
            error: None,
        }
    }

    fn pump<M: Machine>(
        &mut self,
        machine: &mut M,
        src: &M::Input,
        dst: &mut [u8],
        last: bool,
        whole_characters: bool,
    ) -> Progress {
        let (mut read, mut written, mut done) = (0, 0, false);
        let status = loop {
            let mut count = self.waiting.len().min(dst.len() - written);
            let waiting = &self.buf[self.waiting.clone()];
            while whole_characters
                && count > 0
                && waiting.get(count).is_some_and(|byte| byte & 0xC0 == 0x80)
            {
                count -= 1;
            }
            dst[written..][..count].copy_from_slice(&self.buf[self.waiting.start..][..count]);
            self.waiting.start += count;
            written += count;
            if !self.waiting.is_empty() {
                break Status::OutputFull;
            } else if let Some(error) = self.error.take() {
                break Status::Error(error);
            } else if done {
                break Status::InputEmpty;
            }

            let direct = dst.len() - written >= self.buf.len();
            let buf = if direct {
                &mut dst[written..]
            } else {
                &mut self.buf[..]
            };
            let ((count, status), len) =
                M::Buffer::fill(buf, |out| machine.run_window(&src[read..], out, last));
            read += count;
            done = status == Status::InputEmpty;
            if let Status::Error(error) = status {
                self.error = Some(error);
            }
            if direct {
                written += len;
            } else {
                self.waiting = 0..len;
            }
        };
        Progress {
            read,
            written,
            status,
        }
    }
}

impl Codec {
    /// A decoder for input that arrives in pieces.
    pub fn decoder(&self) -> Decoder {
        Decoder::new(*self)
    }

    /// An encoder for text that arrives in pieces.
    pub fn encoder(&self) -> Encoder {
        Encoder::new(*self)
    }
}

/// Decodes input that arrives in pieces. Get one from [`Codec::decoder`].
///
/// The result is the same wherever the input is cut. After the last piece the decoder is ready for
/// a new text. Use either [`decode`](Self::decode) or [`decode_to_string`](Self::decode_to_string)
/// for one text, not both.
#[derive(Clone)]
pub struct Decoder {
    machine: Decoding,
    stage: Stage,
}

impl Decoder {
    pub(super) fn new(codec: Codec) -> Self {
        Self {
            machine: Decoding::new(codec),
            stage: Stage::new(),
        }
    }

    /// Decodes `src` into `dst` as UTF-8, and allocates nothing. `last` says that no input follows.
    ///
    /// `dst` may be of any size, so a full one may end in the middle of a character.
    pub fn decode(&mut self, src: &[u8], dst: &mut [u8], last: bool) -> Progress {
        self.stage.pump(&mut self.machine, src, dst, last, false)
    }

    /// As [`decode`](Self::decode), but into text, so that `dst[..written]` is whole characters.
    /// `dst` needs at least four bytes.
    #[cfg(not(without = "fast"))]
    pub fn decode_to_str(&mut self, src: &[u8], dst: &mut str, last: bool) -> Progress {
        super::text::with_bytes(dst, |dst| {
            self.stage.pump(&mut self.machine, src, dst, last, true)
        })
    }

    /// A size of buffer that is enough for `len` more bytes of input, whatever they are and whatever
    /// came before them. `None` if it is too large to count.
    pub fn max_output_len(&self, len: usize) -> Option<usize> {
        // No character takes more than 12 bytes once it is normalized.
        len.checked_mul(12)?.checked_add(4 * STEP)
    }

    /// Forgets the text so far, with any output that has not been taken.
    pub fn reset(&mut self) {
        self.machine.reset();
        self.stage = Stage::new();
    }

    /// Decodes all of `src` onto the end of `dst`. `last` says that no input follows.
    ///
    /// # Errors
    ///
    /// The first fault ends the text: `dst` has what came before it, and the decoder starts anew.
    pub fn decode_to_string(
        &mut self,
        src: &[u8],
        dst: &mut String,
        last: bool,
    ) -> Result<(), Error> {
        append(dst, &mut self.machine, src, last)
    }

    /// How many faults this decoder has replaced or skipped, over all its texts.
    pub fn changes(&self) -> u64 {
        self.machine.changes
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Decoder")
            .field(self.machine.codec())
            .finish()
    }
}

/// Encodes text that arrives in pieces. Get one from [`Codec::encoder`].
///
/// The result is the same wherever the text is cut. After the last piece the encoder is ready for a
/// new text. Use either [`encode`](Self::encode) or [`encode_to_vec`](Self::encode_to_vec) for one
/// text, not both.
#[derive(Clone)]
pub struct Encoder {
    pub(super) machine: Encoding,
    stage: Stage,
}

impl Encoder {
    pub(super) fn new(codec: Codec) -> Self {
        Self {
            machine: Encoding::new(codec),
            stage: Stage::new(),
        }
    }

    /// Encodes `src` into `dst`, which may be of any size, and allocates nothing. `last` says that
    /// no text follows.
    pub fn encode(&mut self, src: &str, dst: &mut [u8], last: bool) -> Progress {
        self.stage.pump(&mut self.machine, src, dst, last, false)
    }

    /// A size of buffer that is enough for `len` more bytes of text, whatever they are and whatever
    /// came before them. `None` if it is too large to count.
    pub fn max_output_len(&self, len: usize) -> Option<usize> {
        // Two bytes may decompose into three characters, each a reference with its escape sequence.
        len.checked_mul(24)?.checked_add(10 * STEP)
    }

    /// Forgets the text so far, with any output that has not been taken.
    pub fn reset(&mut self) {
        self.machine.reset();
        self.stage = Stage::new();
    }

    /// Encodes all of `src` onto the end of `dst`. `last` says that no text follows.
    ///
    /// # Errors
    ///
    /// The first fault ends the text: `dst` has what came before it, and the encoder starts anew.
    pub fn encode_to_vec(&mut self, src: &str, dst: &mut Vec<u8>, last: bool) -> Result<(), Error> {
        append(dst, &mut self.machine, src, last)
    }

    /// How many faults this encoder has replaced or skipped, over all its texts.
    pub fn changes(&self) -> u64 {
        self.machine.changes
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Encoder").field(&self.machine.codec).finish()
    }
}
