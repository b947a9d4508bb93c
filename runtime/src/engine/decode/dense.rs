//! The fast decoder's loop for long text with marks on most words, such as Vietnamese.
//!
//! There, which kind of letter comes next cannot be predicted, and each wrong guess costs more than
//! the letter. So this loop remembers what each letter decoded to, and treats all kinds alike.

use crate::engine::packed::Utf8;
use crate::engine::table::Table;
use crate::engine::text::{BLOCK, LANE, Stops, TextWriter, block_mask};

const SLOT_BITS: u32 = 10;
/// A letter that starts before this place in a block ends in it too.
const STARTS: usize = BLOCK - 2;

/// Watches how often the loop for ordinary text is left.
#[derive(Default)]
pub(super) struct Density {
    detours: usize,
    since: usize,
}

impl Density {
    /// Counts a detour at `at` in input of `len` bytes, and says whether [`dense_run`] would repay
    /// its set-up from there.
    #[inline]
    pub(super) fn is_high(&mut self, at: usize, len: usize) -> bool {
        self.detours += 1;
        self.detours % 8 == 0
            && at - core::mem::replace(&mut self.since, at) < 256
            && len - at >= 1024
    }
}

/// What letters of up to three bytes have decoded to.
struct Memo {
    /// The first and last code of a mark. Any other character between them is only slower.
    marks: [u8; 2],
    /// No letter's key is 0, since its first byte ends a run.
    slots: [(u32, Utf8); 1 << SLOT_BITS],
}

/// The length, key and slot of the letter that starts `bytes`. `marks` has a bit for each byte.
#[inline(always)]
fn locate(bytes: [u8; 4], marks: u64) -> (usize, u32, usize) {
    const LETTERS: [(u8, u32); 4] = [(1, 0xFF), (2, 0xFFFF), (1, 0xFF), (3, 0xFF_FFFF)];
    let (len, own) = LETTERS[marks as usize % 4];
    let key = u32::from_le_bytes(bytes) & own;
    let slot = key.wrapping_mul(0x9E37_79B1) >> (32 - SLOT_BITS);
    (len.into(), key, slot as usize)
}

/// The `N` bytes at `at`, which is in the first block or just after it.
#[inline(always)]
fn chunk<const N: usize>(from: &[u8; 2 * BLOCK + 8], at: usize) -> &[u8; N] {
    from[at..].first_chunk().unwrap_or(&[0; N])
}

impl Memo {
    /// A bit for each of eight bytes that is a mark, the first byte lowest.
    #[inline(always)]
    fn marks_in(&self, word: u64) -> u64 {
        const EACH: u64 = u64::MAX / 0xFF;
        let from = |code: u8| (word & (EACH * 0x7F)) + EACH * u64::from(0x80 - code);
        let high_bits = word & from(self.marks[0]) & !from(self.marks[1] + 1) & (EACH * 0x80);
        high_bits.wrapping_mul(0x0002_0408_1020_4081) >> 56
    }

    /// Decodes a block at a time, up to a letter that is not remembered or near the end of either
    /// buffer. Gives the bytes read.
    #[inline(never)]
    fn replay(&self, src: &[u8], stops: Stops, out: &mut TextWriter<'_>) -> usize {
        let mut read = 0;
        while let Some(from) = src[read..].first_chunk::<{ 2 * BLOCK + 8 }>() {
            let mut marks = 0;
            for i in (0..BLOCK).step_by(8) {
                marks |=
                    self.marks_in(u64::from_le_bytes(core::array::from_fn(|j| from[i + j]))) << i;
            }
            let stopped = from
                .first_chunk()
                .map_or(0, |block| block_mask(block, stops));
            let mut starts = stopped & !(marks << 1) & ((1 << STARTS) - 1);
            let goes_on = out.window::<{ 5 * BLOCK }, _>(|to| {
                let mut at = 0;
                while starts != 0 {
                    let start = starts.trailing_zeros() as usize;
                    if start - at > LANE {
                        to.push_ascii(chunk::<BLOCK>(from, at), start - at);
                    } else {
                        to.push_ascii(chunk::<LANE>(from, at), start - at);
                    }
                    let (count, key, slot) = locate(*chunk(from, start), marks >> start);
                    let (known, text) = self.slots[slot];
                    if known != key {
                        read += start;
                        return false;
                    }
                    to.push(text);
                    at = start + count;
                    starts &= starts - 1;
                }
                let rest = STARTS.saturating_sub(at);
                to.push_ascii(chunk::<BLOCK>(from, at), rest);
                read += at + rest;
                true
            });
            if goes_on != Some(true) {
                break;
            }
        }
        read
    }
}

/// Decodes text in ASCII and `right`, and gives the bytes read. `unit` decodes one letter with its
/// marks, and the run ends where it cannot.
#[inline(never)]
pub(super) fn dense_run(
    right: &Table,
    src: &[u8],
    stops: Stops,
    out: &mut TextWriter<'_>,
    unit: impl Fn(&[u8], &mut TextWriter<'_>) -> Option<usize>,
) -> usize {
    let mut codes = (0..0x80).filter(|&code| right.on_ascii[usize::from(code)].is_some());
    let (Some(first), Some(last)) = (codes.next(), codes.next_back()) else {
        return 0;
    };
    let mut memo = Memo {
        marks: [first, last],
        slots: [(0, Utf8::NONE); 1 << SLOT_BITS],
    };
    let mut read = 0;
    loop {
        read += memo.replay(&src[read..], stops, out);
        let start = out.written().len();
        let Some(&bytes) = src[read..]
            .first_chunk()
            .filter(|bytes| stops.has(bytes[0]))
        else {
            return read;
        };
        let Some(count) = unit(&src[read..], out) else {
            return read;
        };
        let marks = memo.marks_in(u32::from_le_bytes(bytes).into());
        let (len, key, slot) = locate(bytes, marks);
        // The letter must end where the marks do. One byte of output may be an ampersand, which
        // depends on what follows it.
        let is_whole = count == len && marks.trailing_ones() as usize + 1 == len;
        let text = Utf8::of_str(&out.text()[start..]);
        if is_whole && text.len() > 1 {
            memo.slots[slot] = (key, text);
        }
        read += count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_is_a_mark_if_it_lies_between_the_first_and_the_last() {
        let memo = Memo {
            marks: [0x60, 0x7E],
            slots: [(0, Utf8::NONE); 1 << SLOT_BITS],
        };
        for (byte, at) in (0..=255).flat_map(|byte| (0..8).map(move |at| (byte, at))) {
            let is_mark = u64::from((0xE0..=0xFE).contains(&byte));
            assert_eq!(memo.marks_in(byte << (8 * at)), is_mark << at);
        }
    }

    #[test]
    fn a_letter_ends_after_its_marks() {
        let found = [0b000, 0b001, 0b011].map(|marks| locate([1, 2, 3, 4], marks));
        assert_eq!(
            found.map(|it| (it.0, it.1)),
            [(1, 1), (2, 0x0201), (3, 0x03_0201)]
        );
    }

    #[test]
    fn only_many_detours_in_long_text_repay_the_set_up() {
        for (step, len, count) in [(10, 9000, 3), (40, 9000, 0), (10, 1200, 2)] {
            let mut density = Density::default();
            assert_eq!(
                (1..=24).filter(|n| density.is_high(n * step, len)).count(),
                count
            );
        }
    }
}
