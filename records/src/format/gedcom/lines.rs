//! The lines of a GEDCOM file, under every line ending.

use std::ops::Range;

use crate::format::digits::number;

/// The longest line that GEDCOM allows, in characters and with its ending.
pub(super) const MAX_LINE: usize = 255;

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// One line, as ranges of its record.
#[derive(Clone, Debug)]
pub(crate) struct Line<'a> {
    pub(crate) start: usize,
    pub(crate) level: Option<u8>,
    pub(crate) id: Option<Range<usize>>,
    pub(crate) tag_at: usize,
    pub(crate) tag: &'a [u8],
    /// What follows the tag and its space. If the line is not sound up to there, all of it.
    pub(crate) value: Range<usize>,
    /// Where the next line starts, past any empty ones.
    pub(crate) end: usize,
}

impl Line<'_> {
    pub(crate) fn is(&self, level: u8, tag: &str) -> bool {
        self.level == Some(level) && self.tag.eq_ignore_ascii_case(tag.as_bytes())
    }

    /// Whether it goes on with the line before, in mid-word.
    pub(crate) fn is_conc(&self) -> bool {
        self.tag.eq_ignore_ascii_case(b"CONC")
    }
}

pub(crate) fn lines(record: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = record.get(start..).filter(|rest| !rest.is_empty())?;
        let len = memchr::memchr2(b'\r', b'\n', rest).unwrap_or(rest.len());
        let end = start
            + len
            + rest[len..]
                .iter()
                .take_while(|byte| is_line_end(byte))
                .count();
        let unsound = Line {
            start,
            level: None,
            id: None,
            tag_at: start,
            tag: b"",
            value: start..start + len,
            end,
        };
        start = end;
        Some(split(&rest[..len], &unsound).unwrap_or(unsound))
    })
}

fn split<'a>(text: &'a [u8], line: &Line<'a>) -> Option<Line<'a>> {
    let mut rest = text;
    let mut word = || {
        rest = rest.trim_ascii_start();
        let (word, after) = rest.split_at(
            rest.iter()
                .position(|byte| matches!(byte, b' ' | b'\t'))
                .unwrap_or(rest.len()),
        );
        rest = after;
        let at = line.value.end - rest.len() - word.len();
        (!word.is_empty() && word.iter().all(u8::is_ascii_graphic)).then_some((at, word))
    };
    let level = word()
        .map(|(_, level)| level)
        .filter(|level| level.len() <= 2)
        .and_then(number)? as u8;
    let second = word()?;
    let (id, (tag_at, tag)) = if second.1.starts_with(b"@") {
        (Some(second.0..second.0 + second.1.len()), word()?)
    } else {
        (None, second)
    };
    let value = line.value.end - rest.len().saturating_sub(1)..line.value.end;
    Some(Line {
        level: Some(level),
        id,
        tag_at,
        tag,
        value,
        ..line.clone()
    })
}

/// The starts of the level 0 lines in `bytes`, but for the first line.
pub(crate) fn record_starts(bytes: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
    let opens = |&at: &usize| {
        let indent = bytes[at..]
            .iter()
            .take_while(|byte| matches!(byte, b' ' | b'\t'))
            .count();
        matches!(bytes[at + indent..], [b'0', b' ' | b'\t', ..])
    };
    memchr::memchr2_iter(b'\r', b'\n', bytes)
        .map(|at| at + 1)
        .filter(opens)
}

/// Each line with the `CONC` lines that go on with it.
pub(super) fn values<'a, 'b>(all: &'b [Line<'a>]) -> impl Iterator<Item = &'b [Line<'a>]> {
    all.chunk_by(|_, next| next.is_conc())
}
