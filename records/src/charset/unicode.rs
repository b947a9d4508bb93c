//! Decoding and normalizing for the encodings that are not bibcodec's own.

use bibcodec::{Normalize, OnError};
use unicode_normalization::UnicodeNormalization;

/// `text` in `form`, if that changes it.
pub(crate) fn normalized(text: &str, form: Option<Normalize>) -> Option<String> {
    match form? {
        Normalize::Nfc if !unicode_normalization::is_nfc(text) => Some(text.nfc().collect()),
        Normalize::Nfd if !unicode_normalization::is_nfd(text) => Some(text.nfd().collect()),
        _ => None,
    }
}

/// Decodes `bytes` onto `text`, and counts the faults replaced or skipped. When strict, the error
/// is the first fault's offset, which is negative if it began in an earlier piece.
pub(crate) fn decode_web(
    decoder: &mut encoding_rs::Decoder,
    bytes: &[u8],
    last: bool,
    (on_error, replacement): (OnError, &str),
    text: &mut String,
) -> Result<u64, i64> {
    use encoding_rs::DecoderResult;
    let (mut at, mut changes) = (0, 0);
    // Decoding into a `String` touches all its spare room on each call, which faults would repeat.
    let mut buffer = [0; 4096];
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(&bytes[at..], &mut buffer, last);
        at += read;
        text.push_str(simdutf8::basic::from_utf8(&buffer[..written]).unwrap_or_default());
        match (result, on_error) {
            (DecoderResult::InputEmpty, _) => return Ok(changes),
            (DecoderResult::OutputFull, _) => {}
            (DecoderResult::Malformed(len, after), OnError::Strict) => {
                return Err(at as i64 - i64::from(len) - i64::from(after));
            }
            (DecoderResult::Malformed(..), _) => {
                text.extend((on_error == OnError::Replace).then_some(replacement));
                changes += 1;
            }
        }
    }
}

/// The character that `bytes` start with, if they have it in CESU-8: as two surrogates of three bytes each.
pub(crate) fn surrogate_pair(bytes: &[u8]) -> Option<char> {
    let [
        0xED,
        a @ 0xA0..0xB0,
        b @ 0x80..0xC0,
        0xED,
        c @ 0xB0..0xC0,
        d @ 0x80..0xC0,
        ..,
    ] = *bytes
    else {
        return None;
    };
    let half = |high: u8, low: u8| u32::from(high & 0x0F) << 6 | u32::from(low & 0x3F);
    char::from_u32(0x1_0000 + (half(a, b) << 10 | half(c, d)))
}

/// UTF-8 `bytes` with each such character as `spell` has it.
pub(crate) fn without_surrogates(bytes: &[u8], spell: fn(char) -> String) -> Vec<u8> {
    let (mut mended, mut copied) = (Vec::new(), 0);
    for (at, ch) in
        memchr::memchr_iter(0xED, bytes).filter_map(|at| Some((at, surrogate_pair(&bytes[at..])?)))
    {
        mended.extend(bytes[copied..at].iter().chain(spell(ch).as_bytes()));
        copied = at + 6;
    }
    [&mended, &bytes[copied..]].concat()
}
