//! The vector scan for runs of ASCII.

/// The ASCII bytes that end a run. Every byte from 0x80 up ends one too.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Stops {
    /// An even byte, which stands for the next one as well.
    pub(in crate::engine) pair: u8,
    pub(in crate::engine) single: [u8; 2],
}

impl Stops {
    #[inline]
    pub(in crate::engine) fn has(self, byte: u8) -> bool {
        (byte >= 0x80)
            | (byte & !1 == self.pair)
            | (byte == self.single[0])
            | (byte == self.single[1])
    }
}

/// A bit for each byte of `lane` that ends a run, the first byte lowest.
#[inline(always)]
pub(in crate::engine) fn lane_mask(lane: &[u8; 16], stops: Stops) -> u16 {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: the target has SSE2, and the unaligned load reads exactly the 16 bytes of `lane`.
    unsafe {
        use core::arch::x86_64::*;
        let bytes = _mm_loadu_si128(lane.as_ptr().cast());
        let equal = |value, byte: u8| _mm_cmpeq_epi8(value, _mm_set1_epi8(byte as i8));
        let pair = equal(_mm_and_si128(bytes, _mm_set1_epi8(!1)), stops.pair);
        let single = _mm_or_si128(equal(bytes, stops.single[0]), equal(bytes, stops.single[1]));
        _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(bytes, pair), single)) as u16
    }
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    // SAFETY: the target has NEON, and each load reads exactly the 16 bytes of its array.
    unsafe {
        use core::arch::aarch64::*;
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
        let bytes = vld1q_u8(lane.as_ptr());
        let equal = |value, byte: u8| vceqq_u8(value, vdupq_n_u8(byte));
        let pair = equal(vandq_u8(bytes, vdupq_n_u8(!1)), stops.pair);
        let single = vorrq_u8(equal(bytes, stops.single[0]), equal(bytes, stops.single[1]));
        let high = vcgeq_u8(bytes, vdupq_n_u8(0x80));
        let bits = vandq_u8(
            vorrq_u8(vorrq_u8(high, pair), single),
            vld1q_u8(BITS.as_ptr()),
        );
        u16::from_le_bytes([vaddv_u8(vget_low_u8(bits)), vaddv_u8(vget_high_u8(bits))])
    }
    #[cfg(not(any(
        all(target_arch = "x86_64", target_feature = "sse2"),
        all(target_arch = "aarch64", target_feature = "neon")
    )))]
    portable_lane_mask(lane, stops)
}

#[allow(dead_code, reason = "targets with a vector scan use it only in tests")]
fn portable_lane_mask(lane: &[u8; 16], stops: Stops) -> u16 {
    lane.iter()
        .rev()
        .fold(0, |mask, &byte| mask << 1 | u16::from(stops.has(byte)))
}

/// The bytes that one vector holds.
pub(in crate::engine) const LANE: usize = 16;

/// The bytes that the fast paths take in one step.
pub(in crate::engine) const BLOCK: usize = 64;

/// A bit for each byte of `block` that ends a run, the first byte lowest.
#[inline(always)]
pub(in crate::engine) fn block_mask(block: &[u8; BLOCK], stops: Stops) -> u64 {
    let mut mask = 0;
    for (i, lane) in block.chunks_exact(16).enumerate() {
        if let Some(lane) = lane.first_chunk() {
            mask |= u64::from(lane_mask(lane, stops)) << (16 * i);
        }
    }
    mask
}

/// How many bytes come before the first that ends a run.
#[inline]
pub(in crate::engine) fn plain_len(bytes: &[u8], stops: Stops) -> usize {
    let Some(last) = bytes.last_chunk() else {
        return bytes
            .iter()
            .position(|&byte| stops.has(byte))
            .unwrap_or(bytes.len());
    };
    let mut at = 0;
    while bytes[at..]
        .first_chunk()
        .is_some_and(|block| block_mask(block, stops) == 0)
    {
        at += BLOCK;
    }
    while let Some(lane) = bytes[at..].first_chunk() {
        match lane_mask(lane, stops) {
            0 => at += 16,
            mask => return at + mask.trailing_zeros() as usize,
        }
    }
    // The last lane overlaps bytes already found plain.
    bytes.len() - 16 + lane_mask(last, stops).trailing_zeros() as usize
}

/// `bytes` as text, if nothing in them ends a run.
#[inline]
pub(in crate::engine) fn plain_str(bytes: &[u8], stops: Stops) -> Option<&str> {
    // SAFETY: every byte from 0x80 up ends a run, so these are ASCII.
    (plain_len(bytes, stops) == bytes.len())
        .then(|| unsafe { core::str::from_utf8_unchecked(bytes) })
}

/// Copies the plain run at the start of `src`, as far as `dst` goes, and gives its length.
#[inline(always)]
pub(in crate::engine) fn copy_plain(src: &[u8], dst: &mut [u8], stops: Stops) -> usize {
    let limit = src.len().min(dst.len());
    let (src, dst) = (&src[..limit], &mut dst[..limit]);
    let mut at = 0;
    loop {
        let (Some(from), Some(to)) = (src[at..].first_chunk(), dst[at..].first_chunk_mut()) else {
            let len = plain_len(&src[at..], stops);
            dst[at..][..len].copy_from_slice(&src[at..][..len]);
            at += len;
            break;
        };
        // Copying a whole block and keeping part of it is cheaper than copying the part.
        *to = *from;
        let mask = block_mask(from, stops);
        if mask != 0 {
            at += mask.trailing_zeros() as usize;
            break;
        }
        at += BLOCK;
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    const STOPS: Stops = Stops {
        pair: 0x0E,
        single: [0x1B, b'&'],
    };

    #[test]
    fn vector_and_portable_scans_agree_on_every_byte_in_every_place() {
        for byte in 0..=255 {
            for at in 0..16 {
                let mut lane = [b'a'; 16];
                lane[at] = byte;
                let ends_run = byte >= 0x80 || [0x0E, 0x0F, 0x1B, b'&'].contains(&byte);
                assert_eq!(lane_mask(&lane, STOPS), u16::from(ends_run) << at);
                assert_eq!(portable_lane_mask(&lane, STOPS), u16::from(ends_run) << at);
            }
        }
    }

    #[test]
    fn a_run_ends_at_its_first_stop_whatever_the_length() {
        for len in 0..200 {
            assert_eq!(plain_len(&[b'a'; 200][..len], STOPS), len);
            for at in 0..len {
                let mut bytes = [b'a'; 200];
                bytes[at] = 0xC2;
                bytes[len - 1] = 0x1B;
                assert_eq!(plain_len(&bytes[..len], STOPS), at);
            }
        }
    }
}
