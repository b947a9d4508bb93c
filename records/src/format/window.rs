//! A stream for parsers that must be able to give back the bytes of the record that they are in.

use std::io::{self, BufRead, Read};

use super::delimited::{Stream, endless};
use crate::record::{MAX_RECORD, ending_len};
use crate::report::problem::{Error, Place, Problem};

const PIECE: usize = 64 * 1024;

/// Holds all that has been consumed since its mark.
pub(crate) struct Window<'a> {
    stream: Stream<'a>,
    bytes: Vec<u8>,
    len: usize,
    at: usize,
    mark: usize,
    /// The mark's offset in the input, and how many lines end before it.
    offset: u64,
    lines: u64,
    has_ended: bool,
}

fn lines(bytes: &[u8]) -> u64 {
    match memchr::memchr_iter(b'\n', bytes).count() {
        0 if bytes.last() != Some(&b'\r') => memchr::memchr_iter(b'\r', bytes).count() as u64,
        count => count as u64,
    }
}

impl<'a> Window<'a> {
    pub(crate) fn new(stream: Stream<'a>) -> Self {
        Self {
            stream,
            bytes: Vec::new(),
            len: 0,
            at: 0,
            mark: 0,
            offset: 0,
            lines: 0,
            has_ended: false,
        }
    }

    pub(crate) fn held(&self) -> &[u8] {
        &self.bytes[self.mark..self.at]
    }

    /// Moves the mark past the first `len` bytes that are held.
    pub(crate) fn release(&mut self, len: usize) {
        self.lines += lines(&self.held()[..len]);
        self.offset += len as u64;
        self.mark += len;
    }

    pub(crate) fn release_all(&mut self) {
        self.release(self.held().len());
    }

    /// The place of the byte at `index` among those that are held.
    pub(crate) fn place(&self, index: usize) -> Place {
        Place {
            offset: self.offset + index as u64,
            line: Some(self.lines + lines(&self.held()[..index]) + 1),
            ..Place::default()
        }
    }

    /// Ends the reading with a problem, whose offset is among the bytes that are held.
    pub(crate) fn stop(&self, mut problem: Problem) -> Error {
        *problem.place_mut() = self.place((problem.place().offset as usize).min(self.held().len()));
        Error::Data(problem)
    }

    /// The bytes that come next, as far as they have been read.
    pub(crate) fn at_hand(&self) -> &[u8] {
        &self.bytes[self.at..self.len]
    }

    /// The bytes that come next: at least `least` of them, unless the input ends first.
    pub(crate) fn ahead(&mut self, least: usize) -> io::Result<&[u8]> {
        while self.len - self.at < least && !self.has_ended {
            self.read_more()?;
        }
        Ok(self.at_hand())
    }

    /// Consumes a line with its ending, and gives it. It is empty at the end of the input.
    pub(crate) fn line(&mut self) -> io::Result<&[u8]> {
        let start = self.held().len();
        loop {
            let bytes = self.fill_buf()?;
            let end = memchr::memchr2(b'\r', b'\n', bytes);
            let len = end.unwrap_or(bytes.len());
            self.consume(len);
            if end.is_some() || len == 0 {
                let len = ending_len(self.ahead(2)?);
                self.consume(len);
                return Ok(&self.held()[start..]);
            }
        }
    }

    #[cold]
    fn read_more(&mut self) -> io::Result<()> {
        if self.at - self.mark > MAX_RECORD {
            let mut problem = endless();
            *problem.place_mut() = self.place(0);
            return Err(io::Error::other(problem));
        }
        if self.mark > 0 {
            self.bytes.copy_within(self.mark..self.len, 0);
            (self.len, self.at, self.mark) = (self.len - self.mark, self.at - self.mark, 0);
        }
        self.bytes.resize(self.bytes.len().max(self.len + PIECE), 0);
        let count = self.stream.read(&mut self.bytes[self.len..][..PIECE])?;
        (self.len, self.has_ended) = (self.len + count, count == 0);
        Ok(())
    }
}

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl BufRead for Window<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.ahead(1)
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        self.at += len;
    }
}
