//! Stands in for the characters that the output's set lacks.

use std::collections::BTreeMap;

use bibcodec::{Codec, OnError};
use unicode_normalization::char::is_combining_mark;

/// The text with the plain form of each character that `codec` lacks, and how many those are.
pub(super) fn plain_forms(
    text: &str,
    codec: Codec,
    forms: &BTreeMap<char, String>,
) -> Option<(String, u64)> {
    let codec = codec.on_error(OnError::Strict).ncr(false);
    let form = |ch: char| {
        let form = forms.get(&ch)?;
        (codec.encode(&format!(" {ch}")).is_err() && codec.encode(form).is_ok()).then_some(form)
    };
    let (mut plain, mut count) = (String::new(), 0);
    if text.is_ascii() && codec.encode(text).is_ok() {
        return None;
    }
    for ch in text.chars() {
        match form(ch) {
            Some(form) => {
                plain += form;
                count += 1;
            }
            None => plain.push(ch),
        }
    }
    (count > 0).then_some((plain, count))
}

/// The text with `replacement` for each letter that `codec` cannot write, and how many those are.
pub(super) fn replaced(text: &str, codec: Codec, replacement: &str) -> Option<(String, u64)> {
    let (codec, mut rest) = (codec.on_error(OnError::Strict), text);
    let (mut kept, mut count) = (String::new(), 0);
    while let Err(error) = codec.encode(rest) {
        let (before, faulty) = rest.split_at_checked(error.offset() as usize)?;
        let mut after = faulty.chars();
        after.next()?;
        kept.extend([before, replacement]);
        (rest, count) = (
            after.as_str().trim_start_matches(is_combining_mark),
            count + 1,
        );
    }
    (count > 0).then(|| (kept + rest, count))
}
