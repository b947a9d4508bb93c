//! ISO 2709 with a line break after every 80 bytes, which its lengths do not count.

use std::io::{self, BufRead, Read};

use super::delimited::Stream;
use super::digits::number;
use super::window::Window;
use crate::record::{RECORD_END, ending_len};

pub(super) const WIDTH: usize = 80;

/// Whether the first record is as long as it says only without its line breaks.
pub(crate) fn is_folded(head: &[u8]) -> bool {
    let mut joined = Vec::new();
    let is_broken = head.get(WIDTH..).is_some_and(|rest| ending_len(rest) > 0);
    is_broken
        && Unfolded::new(Box::new(head))
            .read_to_end(&mut joined)
            .is_ok()
        && joined
            .get(..5)
            .and_then(number)
            .is_some_and(|len| joined.get(len.wrapping_sub(1)) == Some(&RECORD_END))
}

pub(crate) struct Unfolded<'a> {
    window: Window<'a>,
    column: usize,
}

impl<'a> Unfolded<'a> {
    pub(crate) fn new(stream: Stream<'a>) -> Self {
        let window = Window::new(stream);
        Self { window, column: 0 }
    }
}

impl Read for Unfolded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_after_record = self.window.held().ends_with(&[RECORD_END]);
        self.window.release_all();
        let ending = ending_len(self.window.ahead(2)?);
        if self.column == WIDTH || (is_after_record && ending > 0) {
            self.window.consume(ending);
            self.column = 0;
        }
        let ahead = self.window.fill_buf()?;
        let mut line = &ahead[..ahead.len().min(WIDTH - self.column)];
        line = &line[..memchr::memchr(RECORD_END, line).map_or(line.len(), |at| at + 1)];
        let len = line.read(buffer)?;
        self.window.consume(len);
        self.column += len;
        Ok(len)
    }
}
