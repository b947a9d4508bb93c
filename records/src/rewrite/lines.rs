//! Rewrites plain text, a line at a time.

use super::rewriter::{Rewriter, Route};
use crate::report::problem::Problem;
use crate::report::summary::Summary;

/// A longer line is taken in parts.
const LONGEST: usize = 64 * 1024;

pub(crate) struct Lines<'a> {
    report: &'a mut dyn FnMut(Problem),
    rewriter: Rewriter,
    /// The start of a line whose end has not come yet.
    waiting: String,
    lines: u64,
    /// How much text has been taken, and how much given.
    totals: [u64; 2],
    /// The same two at the start of each of the latest lines.
    starts: Vec<[u64; 2]>,
    pub(crate) summary: Summary,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(rewriter: Rewriter, report: &'a mut dyn FnMut(Problem)) -> Self {
        Self {
            report,
            rewriter,
            waiting: String::new(),
            lines: 0,
            totals: [0; 2],
            starts: Vec::new(),
            summary: Summary::default(),
        }
    }

    /// Takes more `text`, and gives the lines that are whole, rewritten. A problem's offset is that of
    /// its line in the text as UTF-8.
    pub(crate) fn push(&mut self, text: &str, route: Route, last: bool) -> String {
        let mut all = std::mem::take(&mut self.waiting) + text;
        let (mut rewritten, mut rest) = (String::new(), &all[..]);
        self.starts.drain(..self.starts.len().saturating_sub(1));
        while let Some(len) = line_len(rest, last) {
            let (line, start) = (&rest[..len], rewritten.len());
            let text = line.trim_end_matches(['\r', '\n']);
            if self.rewriter.is_needed(text, b"") {
                let mut pieces = [text.to_owned()];
                let done = self.rewriter.run(&mut pieces, route);
                self.summary += done.summary;
                for (_, mut problem) in done.problems {
                    let place = problem.place_mut();
                    (place.offset, place.line) = (self.totals[0], Some(self.lines + 1));
                    (self.report)(problem);
                }
                rewritten.extend([&pieces[0], &line[text.len()..]]);
            } else {
                rewritten += line;
            }
            self.starts.push(self.totals);
            self.totals = [
                self.totals[0] + len as u64,
                self.totals[1] + (rewritten.len() - start) as u64,
            ];
            self.lines += u64::from(line.ends_with('\n'));
            rest = &rest[len..];
        }
        self.waiting = all.split_off(all.len() - rest.len());
        rewritten
    }

    /// The place in the text as it was taken of one in the latest lines, as near as it can be told.
    pub(crate) fn source(&self, offset: u64) -> u64 {
        let index = self.starts.partition_point(|start| start[1] <= offset);
        let (start, end) = (
            self.starts
                .get(index.saturating_sub(1))
                .unwrap_or(&self.totals),
            self.starts.get(index).unwrap_or(&self.totals),
        );
        (start[0] + offset.saturating_sub(start[1])).min(end[0].saturating_sub(1))
    }
}

fn line_len(text: &str, last: bool) -> Option<usize> {
    let start = &text.as_bytes()[..text.len().min(LONGEST)];
    match memchr::memchr(b'\n', start) {
        Some(at) => Some(at + 1),
        None if start.len() == LONGEST => memchr::memrchr(b' ', start)
            .map(|at| at + 1)
            .or_else(|| (0..LONGEST).rev().find(|&at| text.is_char_boundary(at))),
        None => (last && !text.is_empty()).then_some(text.len()),
    }
}
