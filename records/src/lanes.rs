//! Searches through sixteen bytes at a time. The runs in a record are too short to pay for a call of `memchr`.

use wide::u8x16;

pub(crate) const LANE: usize = 16;

/// The bytes from `.0` to `.1`, and those that are listed.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<const N: usize>(pub(crate) u8, pub(crate) u8, pub(crate) [u8; N]);

pub(crate) const NOT_ASCII: Bytes<0> = Bytes(0x80, 0xFF, []);

impl<const N: usize> Bytes<N> {
    #[inline(always)]
    pub(crate) fn has(self, byte: u8) -> bool {
        self.2
            .iter()
            .fold((self.0..=self.1).contains(&byte), |found, &listed| {
                found | (byte == listed)
            })
    }

    /// A bit for each of these bytes in `lane`, the first byte lowest.
    #[inline(always)]
    fn mask(self, lane: &[u8; LANE]) -> u16 {
        let lane = u8x16::new(*lane);
        let in_range = lane
            .max(u8x16::splat(self.0))
            .min(u8x16::splat(self.1))
            .cmp_eq(lane);
        self.2
            .iter()
            .fold(in_range, |found, &listed| {
                found | lane.cmp_eq(u8x16::splat(listed))
            })
            .move_mask() as u16
    }

    /// How many bytes of `lane` come before the first of these.
    #[inline(always)]
    pub(crate) fn first_in(self, lane: &[u8; LANE]) -> usize {
        self.mask(lane).trailing_zeros() as usize
    }

    /// How many `bytes` come before the first of these.
    #[inline(always)]
    pub(crate) fn first(self, bytes: &[u8]) -> usize {
        let mut at = 0;
        while let Some(lane) = bytes[at..].first_chunk() {
            match self.first_in(lane) {
                LANE => at += LANE,
                len => return at + len,
            }
        }
        at + bytes[at..]
            .iter()
            .take_while(|&&byte| !self.has(byte))
            .count()
    }

    /// The same where the first is likely to be far off, so that longer steps pay.
    #[inline(always)]
    pub(crate) fn first_far(self, bytes: &[u8]) -> usize {
        let mut at = 0;
        while let Some(block) = bytes[at..].first_chunk::<{ 4 * LANE }>() {
            let lanes = block.as_chunks().0.iter();
            match lanes
                .rev()
                .fold(0, |mask, lane| mask << LANE | u64::from(self.mask(lane)))
            {
                0 => at += block.len(),
                mask => return at + mask.trailing_zeros() as usize,
            }
        }
        at + self.first(&bytes[at..])
    }

    /// The offset after the last of these in `bytes`, or 0.
    #[inline(always)]
    pub(crate) fn after_last(self, mut bytes: &[u8]) -> usize {
        while let Some((before, lane)) = bytes.split_last_chunk() {
            match self.mask(lane) {
                0 => bytes = before,
                mask => return bytes.len() - mask.leading_zeros() as usize,
            }
        }
        bytes
            .iter()
            .rposition(|&byte| self.has(byte))
            .map_or(0, |at| at + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::Bytes;

    #[test]
    fn a_byte_is_found_at_every_place_in_every_length() {
        let wanted = Bytes(3, 5, [0xEF]);
        let found = |bytes: &[u8]| {
            [
                wanted.first(bytes),
                wanted.first_far(bytes),
                wanted.after_last(bytes),
            ]
        };
        for len in 0..150 {
            let others: Vec<_> = [2, 6, 0xEE, 0].into_iter().cycle().take(len).collect();
            assert_eq!(found(&others), [len, len, 0]);
            for at in 0..len {
                let mut bytes = others.clone();
                bytes[at] = [3, 5, 0xEF][at % 3];
                assert_eq!(found(&bytes), [at, at, at + 1]);
            }
        }
    }
}
