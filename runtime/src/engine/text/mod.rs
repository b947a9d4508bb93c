//! The writer that decoded text goes through, and the scan for ASCII. All `unsafe` is in here.

#[cfg(not(without = "fast"))]
#[allow(unsafe_code)]
mod ascii;
#[cfg(without = "fast")]
mod checked;
#[cfg(not(without = "fast"))]
#[allow(unsafe_code)]
mod unchecked;

#[cfg(not(without = "fast"))]
pub(super) use self::ascii::{
    BLOCK, LANE, Stops, block_mask, copy_plain, lane_mask, plain_len, plain_str,
};
#[cfg(without = "fast")]
pub(super) use self::checked::{TextWriter, copy_plain, same_str};
#[cfg(not(without = "fast"))]
pub(super) use self::unchecked::{TextWriter, same_str, with_bytes};
