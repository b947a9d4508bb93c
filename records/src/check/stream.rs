//! Checks plain text on its way to a conversion.

use std::io::{self, Read};

use bibcodec::Codec;

use super::lint::{At, Linter};
use crate::charset::registry::Registry;
use crate::report::problem::Problem;

/// How many bytes before a read are kept, to show around a finding.
const BEFORE: usize = 64;
/// The most that is checked before the findings are passed on.
const STEP: usize = 16 * 1024;

/// Reports the findings in what is read through it.
pub(crate) struct Checking<'a, R> {
    inner: R,
    linter: Option<(Linter<'a>, Codec)>,
    report: &'a mut dyn FnMut(Problem),
    /// The last read, with some bytes before it.
    recent: Vec<u8>,
    next: At,
    /// Whether it has reported text that cannot be converted.
    pub(crate) met_fault: bool,
}

impl<'a, R> Checking<'a, R> {
    pub(crate) fn new(
        inner: R,
        codec: Option<Codec>,
        registry: &'a Registry,
        report: &'a mut dyn FnMut(Problem),
    ) -> Self {
        let linter = |codec: Codec| Some((Linter::new(registry, codec.charset())?, codec));
        Self {
            inner,
            linter: codec.and_then(linter),
            report,
            recent: Vec::new(),
            next: At { offset: 0, line: 1 },
            met_fault: false,
        }
    }
}

impl<R: Read> Read for Checking<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let room = buffer.len().min(STEP);
        let len = self.inner.read(&mut buffer[..room])?;
        let (bytes, Some((linter, codec))) = (&buffer[..len], &mut self.linter) else {
            return Ok(len);
        };
        self.recent
            .drain(..self.recent.len().saturating_sub(BEFORE));
        let first = self.next.offset - self.recent.len() as u64;
        self.recent.extend_from_slice(bytes);
        for finding in linter.push(*codec, bytes, self.next, len == 0) {
            let at = finding.at;
            self.met_fault |= finding.is_fault;
            let mut problem =
                finding.problem(at.offset.saturating_sub(first) as usize, &self.recent);
            let place = problem.place_mut();
            (place.offset, place.line) = (at.offset, Some(at.line));
            (self.report)(problem);
        }
        self.next.offset += len as u64;
        self.next.line += memchr::memchr_iter(b'\n', bytes).count() as u64;
        Ok(len)
    }
}
