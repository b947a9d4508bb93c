//! The fast decoder: ordinary text straight from the precomputed tables.
//!
//! It writes only characters that nothing before them can change, and stops at anything else. The
//! general decoder goes on from there, and must give the same result without it.

use unicode_normalization::{IsNormalized, is_nfc_quick};

use super::dense::{Density, dense_run};
use super::runs::{accented_run, field_run, switching_run};
use crate::engine::codec::Codec;
use crate::engine::controls::{DEL, DELIMITERS, ESC, SI, SO};
use crate::engine::machine::SHORT;
use crate::engine::mark::{Mark, Role};
use crate::engine::normalize::class_of;
use crate::engine::options::{Double, MarkOrder, Normalize, Umlaut};
use crate::engine::packed::Utf8;
use crate::engine::scan::Scanner;
use crate::engine::stack::{ABOVE, stacking_class};
use crate::engine::table::{Cell, Table};
use crate::engine::text::{Stops, TextWriter};

/// Decodes as much of `src` as it can, and gives the bytes read.
#[inline]
pub(in crate::engine) fn run(scanner: &mut Scanner, src: &[u8], out: &mut TextWriter<'_>) -> usize {
    let mut read = 0;
    while let (Some(left), Some(right), true) =
        (scanner.half(false), scanner.half(true), scanner.codec.fast)
    {
        let halves = Halves {
            codec: &scanner.codec,
            left,
            right,
        };
        read += match scanner.codec.stops() {
            Some(stops) if scanner.is_initial() => halves.ascii_text(&src[read..], stops, out),
            _ => halves.other_text(&src[read..], out),
        };
        let count = switching_run(scanner, &src[read..], out);
        read += count;
        let body = match src[read..] {
            _ if count > 0 => continue,
            [ESC, 0x30..DEL, ..] => &src[read + 1..][..1],
            [ESC, 0x20..0x30, 0x30..DEL, ..] => &src[read + 1..][..2],
            _ => break,
        };
        if !scanner.switch(body) {
            break;
        }
        read += 1 + body.len();
    }
    read
}

/// Whether the options are those that [`accented_run`] assumes.
#[inline]
fn is_usual(codec: &Codec) -> bool {
    codec.normalize == Normalize::Nfc && codec.umlaut == Umlaut::Merge && codec.letter.is_none()
}

/// Decodes all of a short text with no decoder set up, and says whether it could. Padding lets the
/// vector loop run to the very end.
#[inline]
pub(in crate::engine) fn short(codec: &Codec, src: &[u8], out: &mut TextWriter<'_>) -> bool {
    let mut padded = [ESC; SHORT + 32];
    match (codec.stops(), codec.table(codec.initial[1])) {
        (Some(stops), Some(right)) if src.len() <= SHORT && is_usual(codec) => {
            padded[..src.len()].copy_from_slice(src);
            accented_run(right, &padded, stops, out) == src.len()
        }
        _ => false,
    }
}

/// Decodes all of `src[..end]` with no decoder set up, and says whether it could.
#[inline]
pub(in crate::engine) fn field(
    codec: &Codec,
    src: &[u8],
    end: usize,
    out: &mut TextWriter<'_>,
) -> bool {
    let (Some(stops), Some(left), Some(right), true) = (
        codec.stops(),
        codec.table(0),
        codec.table(codec.initial[1]),
        is_usual(codec),
    ) else {
        return false;
    };
    let (halves, mut read) = (Halves { codec, left, right }, 0);
    loop {
        read = field_run(right, src, read, end, stops, out);
        if read == end {
            return true;
        }
        if src[read] == ESC {
            return read + run(&mut Scanner::new(*codec), &src[read..end], out) == end;
        }
        match halves.unit(&src[read..end], out) {
            Some(len) => read += len,
            None => return false,
        }
    }
}

struct Halves<'a> {
    codec: &'a Codec,
    left: &'static Table,
    right: &'static Table,
}

impl Halves<'_> {
    #[inline]
    fn ascii_text(&self, src: &[u8], stops: Stops, out: &mut TextWriter<'_>) -> usize {
        let is_usual = is_usual(self.codec);
        let (mut read, mut density) = (0, Density::default());
        loop {
            if density.is_high(read, src.len()) {
                let unit = |src: &[u8], out: &mut TextWriter<'_>| self.unit(src, out);
                read += dense_run(self.right, &src[read..], stops, out, unit);
            }
            if is_usual {
                read += accented_run(self.right, &src[read..], stops, out);
            }
            read += out.copy_plain(&src[read..], stops);
            if src.get(read) == Some(&ESC) {
                return read;
            }
            loop {
                match self.unit(&src[read..], out) {
                    Some(len) => read += len,
                    None => return read,
                }
                if src.get(read).is_none_or(u8::is_ascii) {
                    break;
                }
            }
        }
    }

    fn other_text(&self, src: &[u8], out: &mut TextWriter<'_>) -> usize {
        let mut read = 0;
        while let Some(len) = self.unit(&src[read..], out) {
            read += len;
        }
        read
    }

    #[inline(always)]
    fn table(&self, byte: u8) -> Option<&'static Table> {
        match byte {
            0x21..=DEL => Some(self.left),
            0xA1.. => Some(self.right),
            b' ' if self.left.cell(byte.into()).char().is_some() => Some(self.left),
            0x80.. if !matches!(self.right.cell(byte.into()), Cell::Unassigned) => Some(self.right),
            _ => None,
        }
    }

    /// Writes the character at the start of `src`, with its marks, and gives their length.
    #[inline(always)]
    fn unit(&self, src: &[u8], out: &mut TextWriter<'_>) -> Option<usize> {
        let &byte = src.first()?;
        let Some(table) = self.table(byte) else {
            return out.try_push(self.control(byte)).then_some(1);
        };
        if let Some(mark) = self.mark(byte) {
            return match *src.get(1)? {
                base if table.listed((byte & 0x7F).into(), base.into()).is_some() => None,
                base @ ..0x80
                    if self.is_ascii_base(base) && self.codec.normalize == Normalize::Nfc =>
                {
                    out.try_push(mark.on_ascii[usize::from(base)]).then_some(2)
                }
                _ => self.marked(mark, &src[1..], out).map(|len| len + 1),
            };
        }
        let direct = table.direct[usize::from(byte & 0x7F)];
        if direct == Utf8::NONE {
            return self.double(src, out);
        }
        let starts_reference = self.codec.references
            && direct == Utf8::new('&')
            && !matches!(src.get(1), Some(b' ' | b'A'..=b'Z' | b'a'..=b'z') if self.left.is_ascii());
        if starts_reference {
            return self.reference(src, out);
        }
        let varies = self
            .codec
            .letter
            .is_some_and(|(from, _)| direct == Utf8::new(from));
        let may_decompose = self.codec.normalize == Normalize::Nfd && direct.len() > 1;
        (!varies && !may_decompose && out.try_push(direct)).then_some(1)
    }

    /// Writes a reference to a character that NFC leaves alone.
    #[inline(never)]
    fn reference(&self, src: &[u8], out: &mut TextWriter<'_>) -> Option<usize> {
        let (&[b'&', b'#', b'x', ref digits @ .., b';'], true) =
            (src.first_chunk::<8>()?, self.left.is_ascii())
        else {
            return None;
        };
        let digit = |value: u32, &digit: &u8| Some(value << 4 | char::from(digit).to_digit(16)?);
        let ch = char::from_u32(digits.iter().try_fold(0, digit)?)?;
        let is_stable = !ch.is_control()
            && class_of(ch) == 0
            && is_nfc_quick([ch].into_iter()) == IsNormalized::Yes;
        (is_stable && self.codec.normalize != Normalize::Nfd && out.try_push(Utf8::new(ch)))
            .then_some(8)
    }

    #[inline(always)]
    fn is_ascii_base(&self, byte: u8) -> bool {
        self.left.is_ascii() && (b' '..DEL).contains(&byte) && byte != b'&'
    }

    fn control(&self, byte: u8) -> Utf8 {
        match byte {
            ESC | SO | SI => Utf8::NONE,
            _ if DELIMITERS.contains(&byte) => Utf8::NONE,
            ..=b' ' => Utf8::new(byte.into()),
            _ => match self
                .codec
                .mapping
                .controls
                .and_then(|table| table.cell(byte.into()).char())
            {
                Some(ch) => Utf8::new(ch),
                None => Utf8::NONE,
            },
        }
    }

    /// The mark at `byte`, if no option changes it.
    #[inline(always)]
    fn mark(&self, byte: u8) -> Option<&'static Mark> {
        match self.table(byte)?.cell(byte.into()) {
            Cell::Mark(mark, Role::Plain) => Some(mark),
            Cell::Mark(mark, Role::Trema | Role::Umlaut) if self.codec.umlaut == Umlaut::Merge => {
                Some(mark)
            }
            _ => None,
        }
    }

    /// The character at `byte`, if no option changes it.
    fn base(&self, byte: u8) -> Option<char> {
        let table = self.table(byte)?;
        let stable = table.direct[usize::from(byte & 0x7F)] != Utf8::NONE;
        let varies = |ch: char| ch == '&' || self.codec.letter.is_some_and(|(from, _)| from == ch);
        table
            .cell(byte.into())
            .char()
            .filter(|&ch| stable && !varies(ch))
    }

    /// Writes what follows `first`: a base, or a second mark and a base.
    fn marked(&self, first: &Mark, rest: &[u8], out: &mut TextWriter<'_>) -> Option<usize> {
        let &next = rest.first()?;
        if self.codec.normalize != Normalize::Nfc {
            return (self.is_ascii_base(next) && out.room() >= 8).then(|| {
                out.push(next.into());
                out.push(first.ch);
                1
            });
        }
        let Some(second) = self.mark(next) else {
            return out
                .try_push(Utf8::new(first.on(self.base(next)?)?))
                .then_some(1);
        };
        let base = self.base(*rest.get(1)?)?;
        let as_written = || second.on(first.on(base)?);
        let turned = || first.on(second.on(base)?);
        let both_above = [first, second]
            .iter()
            .all(|mark| stacking_class(mark.class) == ABOVE);
        let composed = match self.codec.mark_order {
            MarkOrder::Auto if both_above => turned().or_else(as_written),
            MarkOrder::Standard if both_above => turned(),
            _ => as_written(),
        };
        out.try_push(Utf8::new(composed?)).then_some(2)
    }

    /// Writes a double mark over two ASCII letters that have no other marks.
    fn double(&self, src: &[u8], out: &mut TextWriter<'_>) -> Option<usize> {
        let &[left @ 0xA1..=0xFF, first, right @ 0xA1..=0xFF, second] = src.first_chunk()? else {
            return None;
        };
        let pair = self
            .right
            .pairs
            .iter()
            .find(|pair| [pair.left, pair.right] == [left & 0x7F, right & 0x7F])?;
        let half = |byte: u8| match self.right.cell(byte.into()) {
            Cell::Mark(mark, _) if !mark.composes() => Some(mark.ch),
            _ => None,
        };
        let marks = match (
            self.codec.double.unwrap_or(self.codec.mapping.double),
            half(left)?,
            half(right)?,
        ) {
            (Double::Whole, ..) => (pair.whole, None),
            (Double::Halves, left, right) => (left, Some(right)),
            (Double::Contextual, ..) => return None,
        };
        (self.is_ascii_base(first) && self.is_ascii_base(second) && out.room() >= 16).then(|| {
            out.push(first.into());
            out.push(marks.0);
            out.push(second.into());
            marks.1.into_iter().for_each(|half| out.push(half));
            4
        })
    }
}
