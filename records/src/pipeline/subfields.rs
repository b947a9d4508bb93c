//! Hands a record's subfields to the rewriter, and puts the result in their place.

use std::ops::Range;

use super::decode::Decoded;
use super::encode::source_offset;
use crate::dialect::traits::Dialect;
use crate::format::cuts::is_good;
use crate::record::{Piece, Record, SUBFIELD};
use crate::report::problem::Problem;
use crate::report::summary::Summary;
use crate::rewrite::rewriter::{Rewriter, Route};

/// The text of each subfield without its delimiter: the index of its field, and its place in `decoded`.
fn subfields(
    record: &Record<'_>,
    dialect: &dyn Dialect,
    decoded: &Decoded,
) -> Vec<(usize, Range<usize>)> {
    let (shape, mut places) = (record.frame.shape, Vec::new());
    for (index, field) in decoded
        .fields
        .iter()
        .enumerate()
        .filter(|(_, field)| !dialect.is_fixed(record.fields[field.index].code))
    {
        let text = &decoded.text[field.text.clone()];
        for piece in shape.pieces(text.as_bytes(), shape.fixed_len(text.as_bytes())) {
            let Piece::Text(Range { start, end }) = piece else {
                continue;
            };
            // A subfield's code may take two bytes.
            let start = (start..end)
                .find(|&at| text.is_char_boundary(at))
                .unwrap_or(end);
            let end = end - usize::from(text.as_bytes()[start..end].last() == Some(&SUBFIELD));
            if start < end {
                places.push((index, field.text.start + start..field.text.start + end));
            }
        }
    }
    places
}

/// Gives the counts, and whether the text has changed. The offsets of `warnings` are in the record's data.
pub(crate) fn run(
    rewriter: &mut Rewriter,
    (record, dialect): (&Record<'_>, &dyn Dialect),
    route: Route,
    decoded: &mut Decoded,
    warnings: &mut Vec<Problem>,
) -> Option<(Summary, bool)> {
    if !rewriter.is_needed(&decoded.text, dialect.language(record).unwrap_or_default()) {
        return None;
    }
    let places = subfields(record, dialect, decoded);
    let mut pieces: Vec<_> = places
        .iter()
        .map(|(_, range)| decoded.text[range.clone()].to_owned())
        .collect();
    let done = rewriter.run(&mut pieces, route);
    for (index, mut problem) in done.problems {
        let (field, range) = (&decoded.fields[places[index].0], &places[index].1);
        problem.place_mut().offset =
            source_offset(record, decoded, field, range.start - field.text.start) as u64;
        warnings.push(problem);
    }
    let is_changed = places
        .iter()
        .zip(&pieces)
        .any(|((_, range), piece)| decoded.text[range.clone()] != *piece);
    if is_changed {
        splice(decoded, &places, &pieces);
    }
    Some((done.summary, is_changed))
}

fn splice(decoded: &mut Decoded, places: &[(usize, Range<usize>)], pieces: &[String]) {
    let (old, mut changes) = (
        std::mem::take(&mut decoded.text),
        places.iter().zip(pieces).peekable(),
    );
    for (index, field) in decoded.fields.iter_mut().enumerate() {
        let (start, mut copied) = (decoded.text.len(), field.text.start);
        while let Some(((_, range), piece)) = changes.next_if(|((other, _), _)| *other == index) {
            decoded.text.extend([&old[copied..range.start], piece]);
            copied = range.end;
        }
        decoded.text += &old[copied..field.text.end];
        // Each cut keeps its share of the line, and moves back to a place where a line may start.
        let (text, mut last) = (&decoded.text[start..], 0);
        for cut in &mut decoded.cuts[field.cuts.clone()] {
            let share = ((*cut - field.text.start) as u64 * text.len() as u64
                / field.text.len().max(1) as u64) as usize;
            let is_same = *text == old[field.text.clone()];
            last = (last..=share)
                .rev()
                .find(|&at| text.is_char_boundary(at) && (is_same || is_good(text, at)))
                .unwrap_or(last);
            *cut = start + last;
        }
        field.text = start..decoded.text.len();
    }
}
