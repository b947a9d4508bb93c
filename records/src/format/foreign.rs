//! Knows the files that must not be converted as text.

use super::kind::content;
use super::transcode::byte_order;
use crate::charset::encoding::{Encoding, Kind};
use crate::report::remedy::Remedy;

/// What a file is and what to do with it, if it is something that must not be converted as text.
pub(crate) fn foreign(head: &[u8]) -> Option<(&'static str, Remedy)> {
    let start = content(head);
    let unpack = Remedy::ByHand("unpack it first");
    Some(match (head, byte_order(head)) {
        ([0x1F, 0x8B, 0x08, ..], _) => ("gzip", unpack),
        ([b'P', b'K', 3, 4, ..], _) => ("a zip archive", unpack),
        ([0xFD, b'7', b'z', b'X', b'Z', 0, ..], _) => ("xz", unpack),
        ([b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..], _) => ("bzip2", unpack),
        (_, Some(order)) => ("UTF-16", Remedy::ReadAs(Encoding(Kind::Web(order)))),
        _ if is_isis(start) => (
            "a CDS/ISIS export",
            Remedy::ByHand(
                "export it with the separators 30 and 29 and no line breaks, which gives ISO 2709",
            ),
        ),
        _ if is_pica(start) => ("PICA", Remedy::ByHand("export it as MARC 21")),
        _ => return None,
    })
}

/// A leader and a directory, which ends with `#` and may be broken into lines.
fn is_isis(start: &[u8]) -> bool {
    let Some(end) = memchr::memchr(b'#', start) else {
        return false;
    };
    let bytes: Vec<_> = start[..end]
        .iter()
        .filter(|byte| !matches!(byte, b'\r' | b'\n'))
        .collect();
    let is_digit = |byte: &&u8| byte.is_ascii_digit();
    bytes.len() >= 36
        && bytes.len() % 12 == 0
        && bytes[..5].iter().chain(&bytes[24..]).all(is_digit)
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
