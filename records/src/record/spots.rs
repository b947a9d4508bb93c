//! The one scan of a record's text. It finds the spots: the bytes that may not mean what they do in ASCII.
//!
//! Those are the bytes from 0x80 up, escapes, shifts and the ampersand of `&#`. Deciding, decoding and
//! checking go from spot to spot, and never read the runs between them.

use std::ops::Range;

use wide::u8x16;

use super::controls::{ESC, SI, SO};
use super::search::BLOCK;

const BITS: usize = u64::BITS as usize;

/// Which kinds of spot a text has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kinds {
    pub(crate) outside_ascii: bool,
    /// Escapes, shifts or references.
    pub(crate) inside_ascii: bool,
}

/// The spots of one text, as a bit for each of its bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spots<'a> {
    pub(crate) bits: &'a [u64],
    pub(crate) kinds: Kinds,
}

#[inline(always)]
fn blocks(bytes: &[u8; BITS]) -> [u8x16; BITS / BLOCK] {
    std::array::from_fn(|at| u8x16::new(bytes.as_chunks().0[at]))
}

/// The high bit of each byte.
#[inline(always)]
fn bits_of(blocks: [u8x16; BITS / BLOCK]) -> u64 {
    let mask = |at: usize| u64::from(blocks[at].move_mask() as u16) << (BLOCK * at);
    mask(0) | mask(1) | mask(2) | mask(3)
}

/// The bits of the bytes outside ASCII, and of the escapes, shifts and ampersands.
#[inline(always)]
fn masks(bytes: &[u8; BITS]) -> [u64; 2] {
    let blocks = blocks(bytes);
    let inside = blocks.map(|block| {
        (block | u8x16::splat(SO ^ SI)).cmp_eq(u8x16::splat(SI))
            | block.cmp_eq(u8x16::splat(ESC))
            | block.cmp_eq(u8x16::splat(b'&'))
    });
    let has_inside = (inside[0] | inside[1] | inside[2] | inside[3]).any();
    [
        bits_of(blocks),
        if has_inside { bits_of(inside) } else { 0 },
    ]
}

/// Adds the bits of `text` to `bits`.
pub(crate) fn scan(text: &[u8], bits: &mut Vec<u64>) -> Kinds {
    let (mut all, (whole, rest)) = ([0; 2], text.as_chunks());
    let mut merged = |[outside, mut inside]: [u64; 2], start: usize| {
        let mut unseen = inside;
        while unseen != 0 {
            let at = unseen.trailing_zeros() as usize;
            if matches!(text[start + at..], [b'&', next, ..] if next != b'#') {
                inside ^= 1 << at;
            }
            unseen &= unseen - 1;
        }
        all = [all[0] | outside, all[1] | inside];
        outside | inside
    };
    let starts = (0..whole.len()).map(|index| index * BITS);
    bits.extend(
        whole
            .iter()
            .zip(starts)
            .map(|(bytes, start)| merged(masks(bytes), start)),
    );
    let last = match text.last_chunk() {
        _ if rest.is_empty() => [0; 2],
        Some(bytes) => masks(bytes).map(|mask| mask >> (BITS - rest.len())),
        None => masks(&std::array::from_fn(|at| *rest.get(at).unwrap_or(&0))),
    };
    bits.push(merged(last, text.len() - rest.len()));
    Kinds {
        outside_ascii: all[0] != 0,
        inside_ascii: all[1] != 0,
    }
}

impl Spots<'_> {
    pub(crate) fn is_empty(self) -> bool {
        self.kinds == Kinds::default()
    }

    /// Whether some spot of `text` follows this byte, which is none itself.
    pub(crate) fn any_after(self, text: &[u8], byte: u8) -> bool {
        self.bits.iter().enumerate().any(|(index, &bits)| {
            let start = index * BITS;
            bits != 0
                && match start.checked_sub(1).and_then(|at| text[at..].first_chunk()) {
                    Some(before) => {
                        bits_of(blocks(before).map(|it| it.cmp_eq(u8x16::splat(byte)))) & bits != 0
                    }
                    None => {
                        let mut left = bits & !u64::from(start == 0);
                        while left != 0 && text[start + left.trailing_zeros() as usize - 1] != byte
                        {
                            left &= left - 1;
                        }
                        left != 0
                    }
                }
        })
    }

    /// The first spot in `range`, or else its end.
    #[inline]
    pub(crate) fn first_in(self, range: Range<usize>) -> usize {
        let (mut index, mut own) = (range.start / BITS, u64::MAX << (range.start % BITS));
        while let Some(bits) = self.bits.get(index).filter(|_| index * BITS < range.end) {
            if bits & own != 0 {
                return range
                    .end
                    .min(index * BITS + (bits & own).trailing_zeros() as usize);
            }
            (index, own) = (index + 1, u64::MAX);
        }
        range.end
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_scan_finds_what_a_plain_search_does(
            text in prop::collection::vec(prop_oneof![20 => Just(b'a'), 1 => Just(0x1A), 1 => prop::sample::select(&b"&#\x0D\x0E\x0F\x1B\x1A\x7F\x80\xFF"[..])], 0..300),
            ends in (0..300_usize, 0..300_usize),
        ) {
            let is_spot = |&at: &usize| matches!(text[at..], [0x80.. | 0x0E | 0x0F | 0x1B, ..] | [b'&', b'#', ..] | [b'&']);
            let mut bits = Vec::new();
            let kinds = scan(&text, &mut bits);
            let range = ends.0.min(ends.1).min(text.len())..ends.1.min(text.len());
            let first = Spots { bits: &bits, kinds }.first_in(range.clone());
            prop_assert_eq!(first, range.clone().find(is_spot).unwrap_or(range.end));
            let is_after = (1..text.len()).filter(is_spot).any(|at| text[at - 1] == 0x1A);
            prop_assert_eq!(Spots { bits: &bits, kinds }.any_after(&text, 0x1A), is_after);
            prop_assert_eq!(kinds.outside_ascii, !text.is_ascii());
            prop_assert_eq!(kinds.inside_ascii, (0..text.len()).filter(is_spot).any(|at| text[at] < 0x80));
        }
    }
}
