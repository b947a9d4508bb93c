//! Searches through sixteen bytes at a time, in a form that the compiler turns into vector instructions.
//!
//! The runs in a record are too short to pay for a call of `memchr`.

pub(crate) const LANE: usize = 16;

/// Eight bits for each byte that is `wanted`, the first byte lowest.
#[inline(always)]
fn mask(lane: &[u8; LANE], wanted: impl Fn(u8) -> bool) -> u128 {
    let mut mask = [0; LANE];
    for (bits, &byte) in mask.iter_mut().zip(lane) {
        *bits = if wanted(byte) { 0xFF } else { 0 };
    }
    u128::from_le_bytes(mask)
}

/// How many bytes of `lane` come before the first that is `wanted`.
#[inline(always)]
pub(crate) fn first_in(lane: &[u8; LANE], wanted: impl Fn(u8) -> bool) -> usize {
    mask(lane, wanted).trailing_zeros() as usize / 8
}

/// How many bytes come before the first that is `wanted`.
#[inline(always)]
pub(crate) fn first(bytes: &[u8], wanted: impl Fn(u8) -> bool + Copy) -> usize {
    let mut at = 0;
    while let Some(lane) = bytes[at..].first_chunk() {
        match first_in(lane, wanted) {
            LANE => at += LANE,
            len => return at + len,
        }
    }
    at + bytes[at..]
        .iter()
        .take_while(|&&byte| !wanted(byte))
        .count()
}

/// The offset after the last byte that is `wanted`, or 0.
#[inline(always)]
pub(crate) fn after_last(mut bytes: &[u8], wanted: impl Fn(u8) -> bool + Copy) -> usize {
    while let Some((before, lane)) = bytes.split_last_chunk() {
        match mask(lane, wanted) {
            0 => bytes = before,
            mask => return bytes.len() - mask.leading_zeros() as usize / 8,
        }
    }
    bytes
        .iter()
        .rposition(|&byte| wanted(byte))
        .map_or(0, |at| at + 1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_byte_is_found_at_every_place_in_every_length() {
        let wanted = |byte| byte == 1;
        for len in 0..50 {
            let mut bytes = vec![0; len];
            assert_eq!(
                (
                    super::first(&bytes, wanted),
                    super::after_last(&bytes, wanted)
                ),
                (len, 0)
            );
            for at in 0..len {
                bytes.fill(0);
                bytes[at] = 1;
                assert_eq!(
                    (
                        super::first(&bytes, wanted),
                        super::after_last(&bytes, wanted)
                    ),
                    (at, at + 1)
                );
            }
        }
    }
}
