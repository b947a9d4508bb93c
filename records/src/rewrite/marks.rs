//! Puts stacked marks in Unicode's order, where a converter left them in the order of their bytes.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

const ABOVE: u8 = 230;

/// The text with each letter mended whose marks make one character only the other way round.
pub(super) fn reorder(text: &str) -> Option<String> {
    // Such a letter always leaves a mark uncomposed after another or on a letter that has one.
    // Marks start with one of these bytes.
    let bytes = text.as_bytes();
    memchr::memchr2_iter(0xCC, 0xCD, bytes).find(|&at| at > 0 && !bytes[at - 1].is_ascii())?;
    let (mut mended, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let len = rest
            .char_indices()
            .skip(1)
            .find(|&(_, ch)| canonical_combining_class(ch) == 0)
            .map_or(rest.len(), |(at, _)| at);
        let (letter, after) = rest.split_at(len);
        match (len > first.len_utf8()).then(|| turned(letter)).flatten() {
            Some(ch) => mended.push(ch),
            None => mended += letter,
        }
        rest = after;
    }
    (mended != text).then_some(mended)
}

fn turned(letter: &str) -> Option<char> {
    let mut parts: Vec<_> = letter.nfd().take(8).collect();
    let [_, .., lower, upper] = &mut parts[..] else {
        return None;
    };
    if [*lower, *upper].map(canonical_combining_class) != [ABOVE; 2]
        || letter.nfc().nth(1).is_none()
    {
        return None;
    }
    std::mem::swap(lower, upper);
    let mut composed = parts.into_iter().nfc();
    match (composed.next(), composed.next()) {
        (ch, None) => ch,
        _ => None,
    }
}
