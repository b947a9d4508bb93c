//! The fast encoder: ordinary text straight from the precomputed tables.
//!
//! It writes a character only once it has seen that the next one does not attach to it, and stops at
//! anything else. The general encoder goes on from there, and must give the same result without it.

use unicode_normalization::char::compose;

use super::marks::umlaut_for_trema;
use super::shift::Writer;
use crate::engine::codec::Codec;
use crate::engine::controls::SUBFIELD;
use crate::engine::options::{MarkOrder, Umlaut};
use crate::engine::output::Output;
use crate::engine::packed::Packed;
use crate::engine::table::Place;
use crate::engine::text::Stops;

/// No character whose UTF-8 starts below this byte attaches to the one before it.
const FIRST_JOINING_BYTE: u8 = 0xCC;
/// The most that one character takes, with the escape sequences and shifts before it.
const ROOM: usize = 16;

/// Encodes as much of `src` as it can, and gives the bytes read.
#[inline]
pub(super) fn run(
    codec: &Codec,
    writer: &mut Writer,
    src: &str,
    last: bool,
    out: &mut Output<'_>,
) -> usize {
    let Some(stops) = codec.stops() else { return 0 };
    let text = Text {
        codec,
        src,
        last,
        umlaut: codec
            .table(1)
            .and_then(|table| umlaut_for_trema(codec, table)),
    };
    let mut read = 0;
    loop {
        if writer.is_initial() {
            read = text.latin(read, stops, out);
        }
        let before = (read, writer.is_initial());
        read = text.other(read, writer, out);
        if (read, writer.is_initial()) == before {
            return read;
        }
    }
}

struct Text<'a> {
    codec: &'a Codec,
    src: &'a str,
    last: bool,
    /// The codes of trema and umlaut, if a plain diaeresis is written as the umlaut.
    umlaut: Option<(u8, u8)>,
}

#[inline(always)]
fn two_bytes(lead: u8, trail: u8) -> u32 {
    u32::from(lead & 0x1F) << 6 | u32::from(trail & 0x3F)
}

impl Text<'_> {
    /// Whether the text ends at `at`, or has a character of a Latin block with no marks there.
    #[inline(always)]
    fn is_free(&self, at: usize) -> bool {
        match self.src.as_bytes().get(at..) {
            Some([0..FIRST_JOINING_BYTE, ..] | [0xE1, 0xB8..=0xBB, ..]) => true,
            Some([]) => self.last,
            _ => false,
        }
    }

    /// Whether a subfield's code is at `at`. In a record it takes no marks, so only plain ones are written here.
    #[inline(always)]
    fn is_code(&self, at: usize) -> bool {
        self.src.as_bytes().get(at.wrapping_sub(1)) == Some(&SUBFIELD)
    }

    /// Writes ASCII and Latin letters from `read` on, and gives where it stops.
    #[inline]
    fn latin(&self, mut read: usize, stops: Stops, out: &mut Output<'_>) -> usize {
        let (bytes, letters) = (self.src.as_bytes(), self.codec.mapping.precomposed);
        loop {
            let run = out.copy_plain(&bytes[read..], stops);
            read += run;
            let (len, packed) = match bytes[read..] {
                [lead @ 0xC2..FIRST_JOINING_BYTE, trail, ..] if self.is_free(read + 2) => {
                    (2, letters.get(two_bytes(lead, trail)))
                }
                [0xE1, second @ 0xB8..=0xBB, trail, ..] if self.is_free(read + 3) => (
                    3,
                    letters.get(0x1000 | u32::from(second & 0x3F) << 6 | u32::from(trail & 0x3F)),
                ),
                [b'&', next, ..] if next != b'#' && next.is_ascii() => (1, Packed::new(b"&")),
                [] if self.last => return read,
                _ => {
                    // What stopped the run may attach to its last character.
                    let attached = usize::from(run > 0 && !self.is_free(read));
                    read -= attached;
                    out.len -= attached;
                    self.marked(read)
                        .or_else(|| self.composed(read))
                        .unwrap_or((0, Packed::NONE))
                }
            };
            // The table has stacked marks in the standard's order.
            let is_reordered = packed.len() > 2 && self.codec.mark_order == MarkOrder::AsWritten;
            if self.codec.seven_bit
                || is_reordered
                || self.is_code(read)
                || !out.try_push(self.with_umlaut(packed))
            {
                return read;
            }
            read += len;
        }
    }

    #[inline(always)]
    fn with_umlaut(&self, packed: Packed) -> Packed {
        let Some((trema, umlaut)) = self.umlaut else {
            return packed;
        };
        let word = packed.word().map(|byte| {
            if byte == trema | 0x80 {
                umlaut | 0x80
            } else {
                byte
            }
        });
        Packed::new(&word[..packed.len()])
    }

    /// The length and bytes of an ASCII letter with one mark. For a double mark they end with its
    /// second half, which the plain letter after it will follow.
    #[inline]
    fn marked(&self, at: usize) -> Option<(usize, Packed)> {
        let bytes = self.src.as_bytes();
        let &[
            base @ (b'A'..=b'Z' | b'a'..=b'z'),
            lead @ (0xCC | 0xCD),
            trail,
        ] = bytes[at..].first_chunk()?
        else {
            return None;
        };
        let mark = self.codec.mapping.precomposed.get(two_bytes(lead, trail));
        match (mark.len(), mark.word()) {
            (1, [mark, ..]) if self.is_free(at + 3) => Some((3, Packed::new(&[mark, base]))),
            (2, [left, right, ..])
                if bytes.get(at + 3)?.is_ascii_alphabetic() && self.is_free(at + 4) =>
            {
                Some((3, Packed::new(&[left, base, right])))
            }
            _ => None,
        }
    }

    /// The length and bytes of a base with marks that compose into one Latin letter.
    fn composed(&self, at: usize) -> Option<(usize, Packed)> {
        let mut chars = self.src[at..].chars();
        let mut base = chars.next()?;
        loop {
            base = compose(
                base,
                chars
                    .next()
                    .filter(|next| ('\u{300}'..'\u{370}').contains(next))?,
            )?;
            let end = self.src.len() - chars.as_str().len();
            if self.is_free(end) {
                return Some((end - at, self.codec.mapping.precomposed.get(base.into())));
            }
        }
    }

    /// Writes characters that have a position of their own and no marks, in any table, until ASCII
    /// can be copied again. Gives where it stops.
    fn other(&self, start: usize, writer: &mut Writer, out: &mut Output<'_>) -> usize {
        let (codec, mut read, mut known) = (self.codec, start, None);
        while let (Some(ch), ROOM..) = (self.src[read..].chars().next(), out.room()) {
            if matches!(ch, '\n' | '\u{1D}'..='\u{1F}') {
                writer.restore(codec, out);
            }
            if ch.is_ascii() && writer.is_initial() && read > start
                || matches!(ch, '&' | '\u{FEFF}')
                || self.is_code(read)
            {
                break;
            }
            let Some(place) = known.take().or_else(|| writer.find_base(codec, ch)) else {
                break;
            };
            let next = read + ch.len_utf8();
            if !self.is_free(next) {
                // What finds the next character in this table also finds where it is written.
                let Some(following) = self.src[next..].chars().next() else {
                    break;
                };
                let found = self.alone(place.table, following);
                if !codec.charset.0.designations[usize::from(place.table)].right {
                    known = found;
                }
                let elsewhere = || {
                    writer
                        .find_base(codec, following)
                        .and_then(|place| self.alone(place.table, following))
                };
                if found.or_else(elsewhere).is_none() {
                    break;
                }
            }
            writer.write(codec, place, out);
            read = next;
        }
        read
    }

    /// The position of `ch` in a table, if it is a character there that attaches to nothing.
    #[inline]
    fn alone(&self, index: u8, ch: char) -> Option<Place> {
        let table = self.codec.table(index)?;
        let code = table.find(ch).filter(|&code| table.stands_alone(code))?;
        (self.codec.umlaut != Umlaut::PrivateUse(ch)).then_some(Place { table: index, code })
    }
}
