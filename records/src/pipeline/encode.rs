//! Writes decoded fields into the draft, in the output's encoding.

use std::ops::Range;

use bibcodec::{Codec, Encoder};
use bibcodec_runtime::internal::{encode_field, encoder_tables, same_codec};

use super::decode::{Decoded, DecodedField};
use crate::format::cuts::back_to_whole;
use crate::pipeline::unconvertible::{Placed, Unconvertible};
use crate::record::draft::{Draft, Part};
use crate::record::{Piece, Record, Shape};

/// What encoding a record came to.
#[derive(Default)]
pub(crate) struct Encoded {
    /// A bit for each table that was designated.
    pub(crate) tables: u64,
    /// How many characters were replaced or skipped.
    pub(crate) changes: u64,
}

/// Keeps an encoder from one record to the next.
#[derive(Default)]
pub(crate) struct EncodePass(Option<(Codec, Box<Encoder>)>);

impl EncodePass {
    /// `to` is `None` for UTF-8. A fault's offset is in the record's data.
    pub(crate) fn run(
        &mut self,
        record: &Record<'_>,
        decoded: &Decoded,
        to: Option<Codec>,
        draft: &mut Draft,
    ) -> Result<Encoded, Placed> {
        if let Some(codec) = to
            && self
                .0
                .as_ref()
                .is_none_or(|(known, _)| !same_codec(known, &codec))
        {
            self.0 = Some((codec, Box::new(codec.encoder())));
        }
        let mut encoder = to.and(self.0.as_mut()).map(|(_, encoder)| &mut **encoder);
        let before = encoder.as_ref().map_or(0, |encoder| encoder.changes());
        for field in &decoded.fields {
            let (bytes, parts) = (draft.bytes.len(), draft.parts.len());
            let result = match record.frame.shape {
                Shape::Lines => lines(encoder.as_deref_mut(), decoded, field, draft),
                shape => subfields(
                    encoder.as_deref_mut(),
                    shape,
                    &decoded.text[field.text.clone()],
                    &mut draft.bytes,
                ),
            };
            result.map_err(|(at, fault)| (source_offset(record, decoded, field, at), fault))?;
            draft.push(field.index, bytes, parts);
        }
        Ok(encoder.map_or(Encoded::default(), |encoder| Encoded {
            tables: encoder_tables(encoder),
            changes: encoder.changes() - before,
        }))
    }
}

fn encode(
    encoder: Option<&mut Encoder>,
    text: &str,
    range: Range<usize>,
    out: &mut Vec<u8>,
) -> Result<(), Placed> {
    let Some(encoder) = encoder else {
        out.extend_from_slice(text[range].as_bytes());
        return Ok(());
    };
    let result = encoder.encode_to_vec(&text[range.clone()], out, true);
    result.map_err(|error| {
        (
            range.start + error.offset() as usize,
            Unconvertible::Encode(error),
        )
    })
}

fn subfields(
    encoder: Option<&mut Encoder>,
    shape: Shape,
    text: &str,
    out: &mut Vec<u8>,
) -> Result<(), Placed> {
    let Some(encoder) = encoder else {
        return encode(None, text, 0..text.len(), out);
    };
    if shape == Shape::Marc
        && text.as_bytes()[..shape.fixed_len(text.as_bytes())].is_ascii()
        && encode_field(encoder, text, out)
    {
        return Ok(());
    }
    let mut from = 0;
    for piece in shape.pieces(text.as_bytes(), shape.fixed_len(text.as_bytes())) {
        match piece {
            // Decoding has let nothing but ASCII through here, unless it skipped some bytes.
            Piece::Structure(range) if text.as_bytes()[range.clone()].is_ascii() => {
                out.extend_from_slice(&text.as_bytes()[range.clone()]);
                from = range.end;
            }
            Piece::Structure(_) => {}
            Piece::Text(range) => {
                encode(Some(encoder), text, from..range.end, out)?;
                from = range.end;
            }
        }
    }
    Ok(())
}

/// Encodes each line's share of a value by itself. A mark goes to the line of its base.
fn lines(
    mut encoder: Option<&mut Encoder>,
    decoded: &Decoded,
    field: &DecodedField,
    draft: &mut Draft,
) -> Result<(), Placed> {
    let (text, first) = (&decoded.text[field.text.clone()], field.text.start);
    let mut from = 0;
    for cut in decoded.cuts[field.cuts.clone()]
        .iter()
        .map(|cut| cut - first)
        .chain([text.len()])
    {
        let to = if encoder.is_some() && cut < text.len() {
            back_to_whole(text, from, cut)
        } else {
            cut
        };
        let start = draft.bytes.len();
        encode(encoder.as_deref_mut(), text, from..to, &mut draft.bytes)?;
        draft.parts.push(Part {
            bytes: start..draft.bytes.len(),
            text: first + from..first + to,
        });
        from = to;
    }
    Ok(())
}

/// Where the text at `at` in a decoded field came from. Unless decoding changed nothing, that is
/// known only to the subfield.
pub(crate) fn source_offset(
    record: &Record<'_>,
    decoded: &Decoded,
    field: &DecodedField,
    at: usize,
) -> usize {
    let (shape, old) = (record.frame.shape, &record.fields[field.index]);
    let (text, bytes) = (
        decoded.text[field.text.clone()].as_bytes(),
        record.bytes(old),
    );
    if text.get(..at) == bytes.get(..at) {
        return old.range().start + at;
    }
    let starts = |field| {
        shape
            .pieces(field, shape.fixed_len(field))
            .filter_map(|piece| match piece {
                Piece::Text(range) => Some(range.start),
                Piece::Structure(_) => None,
            })
    };
    let found = starts(text)
        .zip(starts(bytes))
        .take_while(|&(start, _)| start <= at)
        .last();
    old.range().start + found.map_or(0, |(_, start)| start)
}
