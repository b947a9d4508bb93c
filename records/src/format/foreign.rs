//! Knows the files that must not be converted as text.

use super::transcode::{byte_order, content};
use crate::charset::encoding::{Encoding, Kind};
use crate::report::remedy::Remedy;

/// What a file is and how to unpack it, if it is an archive or is compressed.
pub(super) fn packed(head: &[u8]) -> Option<(&'static str, Remedy)> {
    let (what, how) = match head {
        [0x1F, 0x8B, 0x08, ..] => (
            "gzip",
            "unpack it into a pipe: gzip -dc FILE | bibcodec convert",
        ),
        [b'P', b'K', 3, 4, ..] => (
            "a zip archive",
            "unpack it into a pipe: unzip -p FILE | bibcodec convert",
        ),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => (
            "xz",
            "unpack it into a pipe: xz -dc FILE | bibcodec convert",
        ),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => (
            "bzip2",
            "unpack it into a pipe: bzip2 -dc FILE | bibcodec convert",
        ),
        _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) => (
            "a tar archive",
            "unpack it into a pipe: tar -xOf FILE | bibcodec convert",
        ),
        _ => return None,
    };
    Some((what, Remedy::ByHand(how)))
}

/// What a file is and what to do with it, if it is something that must not be converted as text.
pub(crate) fn foreign(head: &[u8]) -> Option<(&'static str, Remedy)> {
    packed(head).or_else(|| match byte_order(head) {
        Some(order) => Some(("UTF-16", Remedy::ReadAs(Encoding(Kind::Web(order))))),
        None => is_pica(content(head)).then_some(("PICA", Remedy::ByHand("export it as MARC 21"))),
    })
}

/// A tag such as `003@` or `021A/01`, a space, and the start of a subfield.
fn is_pica(start: &[u8]) -> bool {
    let is_field = |line: &[u8]| match line {
        [
            b'0'..=b'2',
            b'0'..=b'9',
            b'0'..=b'9',
            b'@'..=b'Z',
            b' ',
            rest @ ..,
        ]
        | [b'0'..=b'2', _, _, b'@'..=b'Z', b'/', _, _, b' ', rest @ ..] => {
            matches!(rest, [b'$' | 0x1F | 0x9F | 0x83, ..] | [0xC6, 0x92, ..])
        }
        _ => false,
    };
    start
        .split(|byte| matches!(byte, b'\n' | 0x1D | 0x1E))
        .take(5)
        .any(is_field)
}
