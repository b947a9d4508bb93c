//! Searches through a block of sixteen bytes at a time. The runs in a record are too short to pay for a call of `memchr`.

use wide::u8x16;

pub(crate) const BLOCK: usize = 16;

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

    /// For each byte, whether it is none of these.
    pub(crate) const fn others(self) -> [bool; 256] {
        let (mut others, mut at) = ([true; 256], 0);
        while at < N {
            others[self.2[at] as usize] = false;
            at += 1;
        }
        at = self.0 as usize;
        while at <= self.1 as usize {
            others[at] = false;
            at += 1;
        }
        others
    }

    /// A bit for each of these bytes in `block`, the first byte lowest.
    #[inline(always)]
    fn mask(self, block: &[u8; BLOCK]) -> u16 {
        let block = u8x16::new(*block);
        let in_range = block
            .max(u8x16::splat(self.0))
            .min(u8x16::splat(self.1))
            .cmp_eq(block);
        self.2
            .iter()
            .fold(in_range, |found, &listed| {
                found | block.cmp_eq(u8x16::splat(listed))
            })
            .move_mask() as u16
    }

    /// How many bytes of `block` come before the first of these.
    #[inline(always)]
    pub(crate) fn first_in(self, block: &[u8; BLOCK]) -> usize {
        self.mask(block).trailing_zeros() as usize
    }

    /// How many `bytes` come before the first of these.
    #[inline(always)]
    pub(crate) fn first(self, bytes: &[u8]) -> usize {
        let mut at = 0;
        while let Some(block) = bytes[at..].first_chunk() {
            match self.first_in(block) {
                BLOCK => at += BLOCK,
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
        while let Some(four) = bytes[at..].first_chunk::<{ 4 * BLOCK }>() {
            let blocks = four.as_chunks().0.iter();
            match blocks
                .rev()
                .fold(0, |mask, block| mask << BLOCK | u64::from(self.mask(block)))
            {
                0 => at += four.len(),
                mask => return at + mask.trailing_zeros() as usize,
            }
        }
        at + self.first(&bytes[at..])
    }

    /// The offset after the last of these in `bytes`, or 0.
    #[inline(always)]
    pub(crate) fn after_last(self, mut bytes: &[u8]) -> usize {
        while let Some((before, block)) = bytes.split_last_chunk() {
            match self.mask(block) {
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
