//! All of the engine's `unsafe`: the vector scan, and text that needs no second check.

mod ascii;
mod text;

pub(super) use self::ascii::{
    BLOCK, LANE, Stops, block_mask, copy_plain, lane_mask, plain_len, plain_str,
};
pub(super) use self::text::{TextWriter, same_str};
