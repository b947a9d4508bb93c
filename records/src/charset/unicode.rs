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
