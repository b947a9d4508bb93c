//! Checks the fields of a record, piece by piece as decoding takes them.

use bibcodec::{Charset, Codec};

use super::lint::{At, Linter};
use crate::charset::encoding::Patch;
use crate::charset::registry::Registry;
use crate::dialect::traits::Dialect;
use crate::record::{Piece, Record, Shape};
use crate::report::problem::Problem;

/// How many bytes are checked before their findings are passed on.
const STEP: usize = 4096;

/// A linter for each set that has been met, if the tables have rules for it.
pub(crate) struct Checker<'a> {
    registry: &'a Registry,
    linters: Vec<(&'static Charset, Option<Linter<'a>>)>,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(registry: &'a Registry) -> Self {
        Self {
            registry,
            linters: Vec::new(),
        }
    }

    fn linter(&mut self, charset: &'static Charset) -> Option<&mut Linter<'a>> {
        let known = self.linters.iter().position(|one| one.0 == charset);
        let index = known.unwrap_or(self.linters.len());
        if known.is_none() {
            let linter = Linter::new(self.registry, charset);
            self.linters.push((charset, linter));
        }
        self.linters[index].1.as_mut()
    }

    /// Passes each finding to `found`, with an offset in the record's data.
    pub(crate) fn check(
        &mut self,
        record: &Record<'_>,
        dialect: &dyn Dialect,
        codec: Codec,
        patches: &[Patch],
        found: &mut dyn FnMut(Problem),
    ) {
        let (shape, Some(linter)) = (record.frame.shape, self.linter(codec.charset())) else {
            return;
        };
        let (text, base) = (record.text(), record.frame.base);
        let ordinary = linter.ordinary(&codec, (text, record.spots));
        let is_ordinary = |range| ordinary.as_ref().is_some_and(|is| is(range));
        // This much of the text is known to have no byte that a rule speaks of.
        let mut clear = 0..linter.before_notable(text);
        let is_all_ordinary = is_ordinary(0..text.len());
        if is_all_ordinary && clear.end == text.len() {
            return;
        }
        for field in record.fields {
            let (bytes, start) = (record.bytes(field), field.range().start);
            let own = start - base..field.range().end - base;
            if !clear.contains(&own.start) {
                // Out of order, looking beyond the field would read the record once for each.
                let end = if record.frame.is_exact {
                    text.len()
                } else {
                    own.end
                };
                clear = own.start..own.start + linter.before_notable(&text[own.start..end]);
            }
            if (own.end <= clear.end && (is_all_ordinary || is_ordinary(own)))
                || (dialect.is_coded(field.code) && bytes.is_ascii())
            {
                continue;
            }
            let mut push = |bytes: &[u8], at: usize, last: bool| {
                let (offset, line) = (at as u64, 0);
                for finding in linter.push(codec, bytes, At { offset, line }, last) {
                    let offset = finding.at.offset as usize;
                    found(finding.problem(offset, record.data));
                }
            };
            for piece in shape.pieces(bytes, shape.fixed_len(bytes)) {
                let Piece::Text(range) = piece else { continue };
                let next = patches.partition_point(|patch| patch.range.start < start + range.start);
                if patches
                    .get(next)
                    .is_none_or(|patch| patch.range.start >= start + range.end)
                {
                    for at in range.clone().step_by(STEP) {
                        push(&bytes[at..range.end.min(at + STEP)], start + at, false);
                    }
                }
            }
            // A set must have been restored before a field's terminator.
            let end: &[u8] = if shape == Shape::Lines { b"" } else { b"\x1E" };
            push(end, start + bytes.len(), true);
        }
    }
}
