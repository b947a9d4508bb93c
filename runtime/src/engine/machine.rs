//! What a decoder and an encoder have in common, and the loop that grows a buffer for either.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Index, RangeFrom};

use super::error::Error;
use super::output::Output;
use super::text::TextWriter;

/// The most that one step of a general path writes: 40 numeric references, each with its escapes.
pub(super) const STEP: usize = 1024;

/// The length of most subfields. A one-shot call tries such text on the stack first.
#[cfg(not(without = "fast"))]
pub(super) const SHORT: usize = 160;

/// Why a streaming call returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// All of the input was read. If it was the last, all of the output is written.
    InputEmpty,
    /// The output buffer is full. Call again with the unread input.
    OutputFull,
    /// Everything before this fault is written. Calling again with the unread input skips it.
    Error(Error),
}

/// What a conversion gives: bytes or text.
pub(super) trait Buffer {
    type Writer<'a>;

    /// Lets `write` fill `buf`, and gives its result with the length that it wrote.
    fn fill<R>(buf: &mut [u8], write: impl FnOnce(&mut Self::Writer<'_>) -> R) -> (R, usize);

    /// Lets `write` add at most `room` bytes.
    fn grow<R>(&mut self, room: usize, write: impl FnOnce(&mut Self::Writer<'_>) -> R) -> R;

    fn reserve(&mut self, room: usize);
}

impl Buffer for Vec<u8> {
    type Writer<'a> = Output<'a>;

    #[inline]
    fn fill<R>(buf: &mut [u8], write: impl FnOnce(&mut Output<'_>) -> R) -> (R, usize) {
        let mut out = Output::new(buf);
        (write(&mut out), out.written().len())
    }

    #[inline]
    fn grow<R>(&mut self, room: usize, write: impl FnOnce(&mut Output<'_>) -> R) -> R {
        let start = self.len();
        self.resize(start + room, 0);
        let (result, len) = Self::fill(&mut self[start..], write);
        self.truncate(start + len);
        result
    }

    #[inline]
    fn reserve(&mut self, room: usize) {
        Vec::reserve(self, room);
    }
}

impl Buffer for String {
    type Writer<'a> = TextWriter<'a>;

    #[inline]
    fn fill<R>(buf: &mut [u8], write: impl FnOnce(&mut TextWriter<'_>) -> R) -> (R, usize) {
        let mut out = TextWriter::new(buf);
        (write(&mut out), out.written().len())
    }

    #[inline]
    fn grow<R>(&mut self, room: usize, write: impl FnOnce(&mut TextWriter<'_>) -> R) -> R {
        TextWriter::append(self, room, write)
    }

    #[inline]
    fn reserve(&mut self, room: usize) {
        String::reserve(self, room);
    }
}

pub(super) type WriterOf<'a, M> = <<M as Machine>::Buffer as Buffer>::Writer<'a>;

/// The state of one conversion, in either direction.
pub(super) trait Machine {
    type Input: ?Sized + AsRef<[u8]> + Index<RangeFrom<usize>, Output = Self::Input>;
    type Buffer: Buffer;

    /// Converts until the input ends, an error is met or less than [`STEP`] bytes of room are left.
    /// Gives the bytes read. At the end of the `last` input it is ready for a new text.
    fn run(
        &mut self,
        src: &Self::Input,
        out: &mut WriterOf<'_, Self>,
        last: bool,
    ) -> (usize, Status);

    /// Forgets the text so far.
    fn reset(&mut self);

    /// Takes back the end of the output, if later input may still change it. The next run starts
    /// by writing it again.
    fn withhold(&mut self, _out: &mut WriterOf<'_, Self>) {}

    /// Runs once, and leaves in `out` only what is final.
    #[inline]
    fn run_window(
        &mut self,
        src: &Self::Input,
        out: &mut WriterOf<'_, Self>,
        last: bool,
    ) -> (usize, Status) {
        let (read, status) = self.run(src, out, last);
        if status == Status::OutputFull || (status == Status::InputEmpty && !last) {
            self.withhold(out);
        }
        (read, status)
    }
}

/// Converts all of `src` onto the end of `dst`. An error ends the text and resets the machine.
#[inline]
pub(super) fn append<M: Machine>(
    dst: &mut M::Buffer,
    machine: &mut M,
    mut src: &M::Input,
    last: bool,
) -> Result<(), Error> {
    // Zeroing the buffer a window at a time keeps it in the cache until it is written.
    const WINDOW: usize = 16 * 1024;
    let expected = src.as_ref().len() + src.as_ref().len() / 4 + 64;
    dst.reserve(expected);
    let mut room = expected.min(WINDOW);
    loop {
        let (read, status) = dst.grow(room, |out| machine.run_window(src, out, last));
        src = &src[read..];
        match status {
            Status::OutputFull => room = src.as_ref().len().min(WINDOW) + 2 * STEP,
            Status::InputEmpty => return Ok(()),
            Status::Error(error) => {
                machine.reset();
                return Err(error);
            }
        }
    }
}
