//! Decodes those fields of a record that are not the same in every encoding of the conversion.

use std::ops::Range;

use bibcodec::{Codec, Decoder, OnError};
use bibcodec_runtime::internal::{Token, decode_field, pairs, same_codec, scanner};

use super::plan::Plan;
use crate::charset::encoding::{Patch, Reading};
use crate::charset::unicode::{decode_web, normalized, without_surrogates};
use crate::dialect::traits::Dialect;
use crate::format::cuts::REACH;
use crate::pipeline::settings::Settings;
use crate::pipeline::unconvertible::{Placed, Unconvertible};
use crate::record::{ESC, Piece, Record, SO, SUBFIELD, Shape};

/// One field in Unicode, with its indicators, delimiters and subfield codes.
#[derive(Clone)]
pub(crate) struct DecodedField {
    pub(crate) index: usize,
    pub(crate) text: Range<usize>,
    /// Which of the cuts are its own.
    pub(crate) cuts: Range<usize>,
}

/// The text of a record. A field that is not here is the same in UTF-8 as it was read.
#[derive(Default)]
pub(crate) struct Decoded {
    pub(crate) text: String,
    pub(crate) fields: Vec<DecodedField>,
    /// Where in `text` the format had cut a field. What a cut has parted lies after it.
    pub(crate) cuts: Vec<usize>,
    /// How many faults were replaced or skipped.
    pub(crate) changes: u64,
}

impl Decoded {
    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.fields.clear();
        self.cuts.clear();
        self.changes = 0;
    }
}

/// Keeps a decoder from one record to the next, because setting one up costs more than a field.
#[derive(Default)]
pub(crate) struct DecodePass(Option<(Codec, Box<Decoder>)>);

impl DecodePass {
    /// Fills `decoded`, which is empty. `is_utf8` says that the text is known to be valid as that.
    /// A fault's offset is in the record's data.
    pub(crate) fn run(
        &mut self,
        record: &Record<'_>,
        dialect: &dyn Dialect,
        (plan, patches, is_utf8): (&Plan, &[Patch], bool),
        settings: &Settings,
        decoded: &mut Decoded,
    ) -> Result<(), Placed> {
        let stays_utf8 = plan.from.is_utf8()
            && plan.to.is_utf8()
            && settings.codecs.normalize.is_none()
            && patches.is_empty();
        let is_copied = stays_utf8 && !settings.requests.reads_all();
        let whole = if record.frame.is_parsed {
            record.data
        } else {
            record.raw
        };
        // The reader has seen to it that the frame of an exact MARC record is ASCII.
        let is_valid = is_utf8
            && record.frame.is_exact
            && record.frame.shape == Shape::Marc
            && record.frame.extras.is_none();
        if is_copied && (is_valid || simdutf8::basic::from_utf8(whole).is_ok()) {
            return Ok(());
        }
        if let Reading::Set(codec) = plan.from
            && self
                .0
                .as_ref()
                .is_none_or(|(known, _)| !same_codec(known, &codec))
        {
            self.0 = Some((codec, Box::new(codec.decoder())));
        }
        let decoder = plan
            .from
            .codec()
            .and(self.0.as_mut())
            .map(|(_, decoder)| &mut **decoder);
        let before = decoder.as_ref().map_or(0, |decoder| decoder.changes());
        let mut fields = Fields {
            record,
            reading: plan.from,
            patches,
            decoder,
            settings,
            decoded,
            stays_utf8,
            is_whole: patches.is_empty() && !record.spots.any_after(record.text(), SUBFIELD),
            utf8: match plan.from {
                Reading::Utf8 => simdutf8::basic::from_utf8(record.text()).unwrap_or_default(),
                _ => "",
            },
        };
        let result = fields.all(dialect, plan, is_copied);
        decoded.changes += match (&result, plan.from, &self.0) {
            (Ok(()), Reading::Set(_), Some((_, decoder))) => decoder.changes() - before,
            _ => 0,
        };
        if result.is_err() {
            // It may have been left in mid-field.
            self.0 = None;
        }
        result
    }
}

struct Fields<'a> {
    record: &'a Record<'a>,
    reading: Reading,
    patches: &'a [Patch],
    decoder: Option<&'a mut Decoder>,
    settings: &'a Settings,
    decoded: &'a mut Decoded,
    /// Whether valid text needs no change, so that any indicator or code can stay as it is.
    stays_utf8: bool,
    /// Whether a field may be decoded in one piece, with its subfield codes.
    is_whole: bool,
    /// The record's text, if it is read as UTF-8 and is valid.
    utf8: &'a str,
}

impl<'a> Fields<'a> {
    fn all(&mut self, dialect: &dyn Dialect, plan: &Plan, is_copied: bool) -> Result<(), Placed> {
        let record = self.record;
        // A writer that has to frame a field anew needs its text.
        let wants_all = !record.frame.is_exact && !plan.to.is_utf8();
        let has_references = self.settings.requests.has_references(record.text());
        let (mut plain, keeps_ascii) = (0..0, plan.from.keeps_ascii() && plan.to.keeps_ascii());
        let skips_plain = record.frame.is_exact && !has_references && self.patches.is_empty();
        let mut fields = record.fields.iter().enumerate();
        while let Some((index, field)) =
            fields.find(|(_, field)| !skips_plain || field.range().end >= plain.end)
        {
            let range = field.range();
            if !plain.contains(&range.start) {
                // Out of order, looking beyond the field would read the record once for each.
                let end = if record.frame.is_exact {
                    record.data.len()
                } else {
                    range.end
                };
                let base = record.frame.base;
                let len = if keeps_ascii {
                    base + record.spots.first_in(range.start - base..end - base) - range.start
                } else {
                    0
                };
                plain = range.start..range.start + len;
            }
            let is_wanted = wants_all
                || (has_references && self.settings.requests.has_references(record.bytes(field)));
            if range.end <= plain.end && !is_wanted && self.patches_in(range.clone()).is_empty() {
                continue;
            }
            let bytes = record.bytes(field);
            let is_cut = !record.anchors.is_empty() && record.cuts(index).next().is_some();
            if (dialect.is_coded(field.code) && bytes.is_ascii())
                || (is_copied && !is_cut && simdutf8::basic::from_utf8(bytes).is_ok())
            {
                continue;
            }
            let (start, cuts) = (self.decoded.text.len(), self.decoded.cuts.len());
            let result = if dialect.is_fixed(field.code) {
                if plan.from.encoding() == plan.to.encoding()
                    && (!plan.from.is_utf8() || str::from_utf8(bytes).is_ok())
                {
                    continue;
                }
                self.fixed(range.clone())
            } else if is_cut {
                self.cut_field(index, range.clone())
            } else {
                self.field(range.clone(), dialect)
            };
            result.map_err(|(at, fault)| (at.clamp(range.start, range.end), fault))?;
            let (text, cuts) = (
                start..self.decoded.text.len(),
                cuts..self.decoded.cuts.len(),
            );
            self.decoded.fields.push(DecodedField { index, text, cuts });
        }
        Ok(())
    }

    fn patches_in(&self, range: Range<usize>) -> &'a [Patch] {
        let patches = &self.patches[self
            .patches
            .partition_point(|patch| patch.range.end <= range.start)..];
        &patches[..patches.partition_point(|patch| patch.range.start < range.end)]
    }

    /// A field whose bytes are read by their position. Each character outside ASCII is a fault, and
    /// gives way to MARC's fill character.
    fn fixed(&mut self, range: Range<usize>) -> Result<(), Placed> {
        let bytes = &self.record.data[range.clone()];
        if let (OnError::Strict, Some(at)) = (
            self.settings.codecs.on_error,
            bytes.iter().position(|byte| !byte.is_ascii()),
        ) {
            return Err((range.start + at, Unconvertible::Fixed));
        }
        let text = if self.reading.is_utf8() {
            String::from_utf8_lossy(bytes)
        } else {
            encoding_rs::mem::decode_latin1(bytes)
        };
        for ch in text.chars() {
            self.decoded.changes += u64::from(!ch.is_ascii());
            self.decoded.text.push(if ch.is_ascii() { ch } else { '|' });
        }
        Ok(())
    }

    /// Decodes a field in one piece if it is ordinary text, and says whether it is.
    #[inline]
    fn whole(&mut self, range: Range<usize>) -> bool {
        let (data, base, text) = (
            self.record.data,
            self.record.frame.base,
            &mut self.decoded.text,
        );
        match &self.reading {
            Reading::Set(codec) => decode_field(codec, &data[range.start..], range.len(), text),
            _ if self.settings.codecs.normalize.is_some() => false,
            Reading::Utf8 => {
                let whole = self.utf8.get(range.start - base..range.end - base);
                whole.map(|whole| text.push_str(whole)).is_some()
            }
            Reading::Web(encoding) => {
                let start = text.len();
                text.reserve(3 * range.len());
                let (result, _) = encoding
                    .new_decoder_without_bom_handling()
                    .decode_to_string_without_replacement(&data[range], text, true);
                let is_whole = result == encoding_rs::DecoderResult::InputEmpty;
                text.truncate(if is_whole { text.len() } else { start });
                is_whole
            }
        }
    }

    #[inline]
    fn field(&mut self, range: Range<usize>, dialect: &dyn Dialect) -> Result<(), Placed> {
        let (shape, field) = (self.record.frame.shape, &self.record.data[range.clone()]);
        let is_plain = |&byte: &u8| (b' '..0x80).contains(&byte) && byte != b'&';
        let has_plain_start = match *field {
            [a, b, SUBFIELD, ..] if shape == Shape::Marc => is_plain(&a) & is_plain(&b),
            _ => field[..shape.fixed_len(field)].iter().all(is_plain),
        };
        if (self.stays_utf8 || (self.is_whole && has_plain_start)) && self.whole(range.clone()) {
            return Ok(());
        }
        self.pieces(range, dialect.has_wide_codes())
    }

    /// Decodes a field's indicators, codes and texts one by one.
    #[inline(never)]
    fn pieces(&mut self, range: Range<usize>, has_wide_codes: bool) -> Result<(), Placed> {
        let (shape, field, start) = (
            self.record.frame.shape,
            &self.record.data[range.clone()],
            range.start,
        );
        // Once an escape sequence is met, the decoder must see the rest of the field.
        let switches = self.decoder.is_some()
            && self.patches_in(range.clone()).is_empty()
            && memchr::memchr2(ESC, SO, field).is_some();
        let (mut pieces, mut fed) = (shape.pieces(field, shape.fixed_len(field)).peekable(), 0);
        let mut code = 0;
        while let Some(piece) = pieces.next() {
            match piece {
                // Such a code is decoded with the text after it.
                Piece::Structure(range)
                    if has_wide_codes
                        && !switches
                        && range.start > 0
                        && !field[range.start].is_ascii() =>
                {
                    code = 1
                }
                Piece::Structure(range) => range.into_iter().try_for_each(|at| {
                    self.structure(field[at])
                        .map_err(|fault| (start + at, fault))
                })?,
                Piece::Text(range) if switches => {
                    self.text(self.reading, &field[range.clone()], pieces.peek().is_none())
                        .map_err(|(at, fault)| {
                            (start + range.start + at.saturating_sub(fed), fault)
                        })?;
                    fed += range.len();
                }
                Piece::Text(range) => self
                    .patched(start + range.start - std::mem::take(&mut code)..start + range.end)?,
            }
        }
        Ok(())
    }

    /// Decodes a field that its format had cut. What a cut has parted moves to after it.
    fn cut_field(&mut self, index: usize, range: Range<usize>) -> Result<(), Placed> {
        let mut from = range.start;
        for cut in self.record.cuts(index).map(|cut| range.start + cut) {
            let last = self
                .patches_in(from..cut)
                .last()
                .filter(|patch| patch.range.end > cut);
            let (start, reading) = last.map_or((from, self.reading), |patch| {
                (patch.range.start.max(from), patch.reading)
            });
            let to = start + complete_len(&self.record.data[start..cut], reading);
            self.patched(from..to)?;
            self.decoded.cuts.push(self.decoded.text.len());
            from = to;
        }
        self.patched(from..range.end)
    }

    /// Decodes a whole piece of text, with the parts that are in another encoding.
    #[inline]
    fn patched(&mut self, range: Range<usize>) -> Result<(), Placed> {
        let (data, mut from) = (self.record.data, range.start);
        for patch in self.patches_in(range.clone()) {
            let (start, end) = (
                patch.range.start.max(from),
                patch.range.end.clamp(from, range.end),
            );
            self.text(self.reading, &data[from..start], true)
                .map_err(|(at, fault)| (from + at, fault))?;
            self.text(patch.reading, &data[start..end], true)
                .map_err(|(at, fault)| (start + at, fault))?;
            from = end;
        }
        self.text(self.reading, &data[from..range.end], true)
            .map_err(|(at, fault)| (from + at, fault))
    }

    /// An indicator or a subfield code, which is one byte in every encoding only if it is ASCII.
    fn structure(&mut self, byte: u8) -> Result<(), Unconvertible> {
        if byte.is_ascii() && byte != ESC {
            self.decoded.text.push(byte.into());
        } else if self.settings.codecs.on_error == OnError::Strict {
            return Err(Unconvertible::Structure);
        } else {
            self.decoded.changes += 1;
            self.decoded.text.push('?');
        }
        Ok(())
    }

    /// Decodes one piece of text. Unless it is the `last`, the sets stay designated.
    fn text(&mut self, reading: Reading, bytes: &[u8], last: bool) -> Result<(), Placed> {
        let text = &mut self.decoded.text;
        let start = text.len();
        let web = match (reading, &mut self.decoder) {
            (Reading::Set(_), Some(decoder)) if reading.encoding() == self.reading.encoding() => {
                return decoder
                    .decode_to_string(bytes, text, last)
                    .map_err(|error| (error.offset() as usize, Unconvertible::Decode(error)));
            }
            (Reading::Set(codec), _) => {
                let mut decoder = codec.on_error(self.settings.codecs.on_error).decoder();
                let result = decoder.decode_to_string(bytes, text, true);
                self.decoded.changes += decoder.changes();
                return result
                    .map_err(|error| (error.offset() as usize, Unconvertible::Decode(error)));
            }
            (Reading::Web(encoding), _) => encoding,
            (Reading::Utf8, _) => encoding_rs::UTF_8,
        };
        if web == encoding_rs::UTF_8
            && let Ok(valid) = simdutf8::basic::from_utf8(bytes)
        {
            text.push_str(valid);
        } else if reading.is_utf8()
            && self.settings.requests.repair
            && let Ok(mended) = String::from_utf8(without_surrogates(bytes, |ch| {
                format!("&#x{:X};", u32::from(ch))
            }))
        {
            // The repair reads these references, and so counts and logs them.
            text.push_str(&mended);
        } else {
            let mut decoder = web.new_decoder_without_bom_handling();
            self.decoded.changes += decode_web(
                &mut decoder,
                bytes,
                true,
                (
                    self.settings.codecs.on_error,
                    self.settings.requests.replacement(),
                ),
                text,
            )
            .map_err(|at| (at.max(0) as usize, Unconvertible::Malformed))?;
        }
        if let Some(normal) = normalized(&text[start..], self.settings.codecs.normalize) {
            text.replace_range(start.., &normal);
        }
        Ok(())
    }
}

/// How much of `bytes` can be decoded without what follows them on the next line.
fn complete_len(bytes: &[u8], reading: Reading) -> usize {
    let len = match reading {
        Reading::Utf8 => match str::from_utf8(bytes) {
            Err(error) if error.error_len().is_none() => error.valid_up_to(),
            _ => bytes.len(),
        },
        Reading::Web(_) => bytes.len(),
        Reading::Set(codec) => {
            let mut scanner = scanner(&codec);
            let (mut complete, mut has_first_half) = (0, false);
            for (at, &byte) in bytes.iter().enumerate() {
                match scanner.push(byte).token {
                    Token::Mark(place, _) => {
                        has_first_half |= pairs(&codec, place.table)
                            .iter()
                            .any(|pair| place.code == u32::from(pair.left))
                    }
                    Token::Pending => {}
                    _ if std::mem::take(&mut has_first_half) => {}
                    _ => complete = at + 1,
                }
            }
            complete
        }
    };
    if bytes.len() - len > REACH {
        bytes.len()
    } else {
        len
    }
}
