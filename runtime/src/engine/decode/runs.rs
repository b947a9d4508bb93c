//! The inner loops of the fast decoder, for the commonest text under the default options.

use crate::engine::controls::{DELIMITERS, ESC};
use crate::engine::options::Normalize;
use crate::engine::packed::Utf8;
use crate::engine::scan::Scanner;
use crate::engine::table::Table;
use crate::engine::text::{LANE, Stops, TextWriter, lane_mask};

/// ASCII, with here and there a character of the right half or one mark on an ASCII base.
/// It stops short of the end of either buffer, and gives the bytes read.
#[inline(never)]
pub(super) fn accented_run(
    right: &Table,
    src: &[u8],
    stops: Stops,
    out: &mut TextWriter<'_>,
) -> usize {
    let mut from = src;
    while let Some(block @ [lane @ .., _]) = from.first_chunk::<{ LANE + 1 }>() {
        let goes_on = out.window::<{ LANE + 4 }, _>(|to| {
            let mask = lane_mask(lane, stops);
            if mask == 0 {
                to.push_ascii(lane, LANE);
                from = &from[LANE..];
                return true;
            }
            let at = mask.trailing_zeros() as usize % LANE;
            to.push_ascii(lane, at);
            let (code, next) = (usize::from(block[at] ^ 0x80), usize::from(block[at + 1]));
            let (text, read) = match right.on_ascii.get(code) {
                Some(Some(on_ascii)) => (on_ascii.get(next), 2),
                _ => (right.direct.get(code), 1),
            };
            let Some(&text) = text.filter(|text| text.len() > 1) else {
                from = &from[at..];
                return false;
            };
            to.push(text);
            from = &from[at + read..];
            true
        });
        if goes_on != Some(true) {
            break;
        }
    }
    src.len() - from.len()
}

/// As [`accented_run`], from `read` up to `end`. It looks at the bytes after `end`, so that a short
/// text needs no loop for its last few.
#[inline(never)]
pub(super) fn field_run(
    right: &Table,
    src: &[u8],
    mut read: usize,
    end: usize,
    stops: Stops,
    out: &mut TextWriter<'_>,
) -> usize {
    let mut padded = [ESC; LANE];
    while read < end {
        let lane = src[read..].first_chunk().unwrap_or_else(|| {
            padded[..end - read].copy_from_slice(&src[read..end]);
            &padded
        });
        let goes_on = out.window::<{ LANE + 4 }, _>(|to| {
            let mask = u32::from(lane_mask(lane, stops)) | 1 << LANE.min(end - read);
            let at = mask.trailing_zeros() as usize;
            to.push_ascii(lane, at);
            read += at;
            if at == LANE || read == end {
                return true;
            }
            let code = usize::from(src[read] ^ 0x80);
            let (text, len) = match right.on_ascii.get(code) {
                Some(Some(on_ascii)) => (
                    src[..end]
                        .get(read + 1)
                        .and_then(|&next| on_ascii.get(usize::from(next))),
                    2,
                ),
                _ => (right.direct.get(code), 1),
            };
            match text {
                Some(&text) if text.len() > 1 => {
                    to.push(text);
                    read += len;
                    true
                }
                _ => false,
            }
        });
        if goes_on != Some(true) {
            break;
        }
    }
    read
}

/// Words of other scripts, each designated into the left half, with short runs of ASCII between
/// them. It stops short of the end of either buffer, and gives the bytes read.
#[inline(never)]
pub(super) fn switching_run(scanner: &mut Scanner, src: &[u8], out: &mut TextWriter<'_>) -> usize {
    let codec = scanner.codec;
    let is_usual = codec.normalize != Normalize::Nfd && codec.letter.is_none();
    let (Some(mut index), true) = (scanner.only_g0_differs(), is_usual) else {
        return 0;
    };
    let mut from = src;
    let mut put = |text: Utf8| text != Utf8::new('&') && out.try_push(text);
    while let Some(table) = codec.table(index) {
        if let Some(wide) = table.wide {
            while let [a @ 0x21..0x80, b @ 0x20..0x80, c, ref rest @ ..] = *from {
                match wide.get(u32::from_be_bytes([0, a, b, c])) {
                    Some((ch, true)) if put(Utf8::new(ch)) => from = rest,
                    _ => break,
                }
            }
        } else if index == codec.initial[0] {
            // A long run of ASCII is quicker in the other loop.
            let end = from.len().saturating_sub(LANE);
            while let [byte @ ..0x80, ref rest @ ..] = *from {
                let packed = match byte {
                    ESC => break,
                    _ if DELIMITERS.contains(&byte) || byte == b'\n' => Utf8::new(byte.into()),
                    _ => table.direct[usize::from(byte)],
                };
                if from.len() == end || !put(packed) {
                    break;
                }
                from = rest;
            }
        } else {
            // A control has no entry, so ESC ends this too.
            while let [byte @ ..0x80, ref rest @ ..] = *from {
                if !put(table.direct[usize::from(byte)]) {
                    break;
                }
                from = rest;
            }
        }
        let [ESC, kind @ (b'(' | b'$'), name @ 0x30..0x7F, ref rest @ ..] = *from else {
            break;
        };
        let Some(next) = codec.charset.table_named(name, kind == b'$') else {
            break;
        };
        (index, from) = (next, rest);
    }
    scanner.designate_g0(index);
    src.len() - from.len()
}
