//! A short cut in safe code for ASCII and single letters. The general encoder takes all else.

use super::shift::Writer;
use crate::engine::{codec::Codec, output::Output, text::copy_plain};

/// Whether `text` starts with a character that attaches to nothing before it.
fn is_free(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [..0xCC | 0xD0 | 0xD1, ..] | [0xE1, 0xB8..=0xBB, ..]
    )
}

/// Encodes as much of `src` as it can, and gives the bytes read.
pub(super) fn run(
    codec: &Codec,
    writer: &mut Writer,
    src: &str,
    _: bool,
    out: &mut Output<'_>,
) -> usize {
    let (sign, mut rest) = (codec.reference_sign(), src);
    let is_usual = codec.mapping.tables[0].is_ascii() && sign != Some('@');
    while is_usual && writer.is_initial() {
        let mut len = copy_plain(rest.as_bytes(), &mut out.buf[out.len..], sign);
        len -= usize::from(len > 0 && !is_free(&rest[len..]));
        (rest, out.len) = (&rest[len..], out.len + len);
        match letter(codec, writer, rest, out) {
            Some(len) => rest = &rest[len..],
            None => break,
        }
    }
    src.len() - rest.len()
}

/// Writes the first character if it has a position or is one mark on ASCII, and gives its length.
fn letter(codec: &Codec, writer: &mut Writer, text: &str, out: &mut Output<'_>) -> Option<usize> {
    let mut chars = text.chars();
    let is_base = |ch: &char| is_free(text) && (ch.is_ascii_alphabetic() || *ch > '\u{A0}');
    let mut ch = chars.next().filter(is_base)?;
    if !is_free(chars.as_str()) {
        ch = unicode_normalization::char::compose(ch, chars.next()?)?;
    }
    let rest = Some(chars.as_str()).filter(|rest| is_free(rest) && out.room() >= 16)?;
    let base = writer.find_base(codec, ch);
    #[cfg(not(without = "stacking"))]
    let base = base.or_else(|| {
        let mut parts = crate::engine::stack::List::<char, 4>::default();
        unicode_normalization::char::decompose_canonical(ch, |part| parts.push(part));
        let [base @ ..='z', mark] = parts[..] else {
            return None;
        };
        #[cfg(not(without = "listed"))]
        if !codec.table(1)?.listed.is_empty() {
            return None;
        }
        let base = writer.find_base(codec, base)?;
        writer.write(codec, super::marks::find_mark(codec, mark, base)?, out);
        Some(base)
    });
    writer.write(codec, base?, out);
    Some(text.len() - rest.len())
}
