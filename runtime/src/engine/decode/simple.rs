//! A short cut in safe code for ASCII and single letters. The general decoder takes all else.

use unicode_normalization::{IsNormalized, char::compose, is_nfc_quick};

use crate::engine::normalize::class_of;
use crate::engine::options::{Normalize, Umlaut};
use crate::engine::{codec::Codec, mark::Role, scan::Scanner, table::Cell, text::TextWriter};

/// Decodes as much of `src` as it can, and gives the bytes read.
pub(super) fn run(scanner: &mut Scanner, src: &[u8], out: &mut TextWriter<'_>) -> usize {
    let (codec, mut read) = (&scanner.codec, 0);
    while scanner.is_initial() && codec.mapping.tables[0].is_ascii() {
        read += out.copy_plain(&src[read..], codec.reference_sign());
        let (Some((ch, len)), 4..) = (letter(codec, &src[read..]), out.room()) else {
            break;
        };
        out.push(ch);
        read += len;
    }
    read
}

/// The letter of the right half that starts `src` and its length, if no option changes it.
fn letter(codec: &Codec, src: &[u8]) -> Option<(char, usize)> {
    let (&byte, right) = (src.first().filter(|&&byte| byte > 0xA0)?, codec.table(1)?);
    #[cfg(not(without = "listed"))]
    if right.listed.iter().any(|one| one.mark == byte & 0x7F) {
        return None;
    }
    let stands_alone =
        |ch| class_of(ch) == 0 && is_nfc_quick([ch].into_iter()) == IsNormalized::Yes;
    let is_plain =
        |role| codec.umlaut == Umlaut::Merge || ![Role::Trema, Role::Umlaut].contains(&role);
    match (right.cell(byte.into()), src.get(1), codec.normalize) {
        (Cell::Spacing(ch), _, Normalize::Nfc) if codec.letter.is_none() && !ch.is_ascii() => {
            stands_alone(ch).then_some((ch, 1))
        }
        (Cell::Mark(mark, role), Some(&base @ b'A'..=b'z'), Normalize::Nfc) if is_plain(role) => {
            Some((compose(base.into(), mark.ch)?, 2))
        }
        _ => None,
    }
}
