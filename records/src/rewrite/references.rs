//! Reads the character references that programs leave in text.

use unicode_normalization::UnicodeNormalization;

use crate::charset::registry::Registry;

/// What stands before and after the digits, how many there are at least, and their base. The first is MARC's own.
const FORMS: [(&str, &str, usize, u32); 8] = [
    ("&#x", ";", 1, 16),
    ("&#x", "%x;", 4, 16),
    ("&#X", ";", 1, 16),
    ("&#", ";", 2, 10),
    ("\\U+", "\\", 4, 16),
    ("{u", "}", 3, 16),
    ("{U+", "}", 4, 16),
    ("<U+", ">", 4, 16),
];

/// The number that `text` starts with a reference to, and what follows it.
fn number<'a>(text: &'a str, forms: &[(&str, &str, usize, u32)]) -> Option<(u32, &'a str)> {
    forms.iter().find_map(|&(opening, closing, least, radix)| {
        let rest = text.strip_prefix(opening)?;
        let len = rest
            .chars()
            .take(9)
            .take_while(|ch| ch.is_digit(radix))
            .count();
        let value = u32::from_str_radix(
            rest.get(..len).filter(|digits| digits.len() >= least)?,
            radix,
        )
        .ok()?;
        Some((value, rest[len..].strip_prefix(closing)?))
    })
}

fn numeric<'a>(text: &'a str, forms: &[(&str, &str, usize, u32)]) -> Option<(String, &'a str)> {
    let (ch, rest) = match number(text, forms)? {
        (high @ 0xD800..0xDC00, rest) => {
            let (low, rest) = number(rest, forms)?;
            (
                char::decode_utf16([high as u16, low.try_into().ok()?])
                    .next()?
                    .ok()?,
                rest,
            )
        }
        (value, rest) => (char::from_u32(value)?, rest),
    };
    // A reference to a control could forge a delimiter.
    (!ch.is_control()).then(|| (ch.into(), rest))
}

/// Aleph's backslash with four digits. One that is all decimal may be a year in a path.
fn aleph(text: &str) -> Option<(String, &str)> {
    let digits = text.strip_prefix('\\')?.get(..4)?;
    let is_code = digits
        .bytes()
        .all(|byte| matches!(byte, b'0'..=b'9' | b'A'..=b'F'))
        && (digits.starts_with('0') || (digits < "A" && digits.contains(char::is_alphabetic)));
    let ch = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    (is_code && ch >= '\u{A0}').then(|| (ch.into(), &text[5..]))
}

/// A name of HTML for a character outside ASCII. `&amp;` and its kin may be meant as they stand.
fn entity(text: &str) -> Option<(String, &str)> {
    let (name, rest) = text.strip_prefix('&')?.split_once(';')?;
    let names = &html_escape::NAMED_ENTITIES;
    let found = names[names
        .binary_search_by_key(&name.as_bytes(), |it| it.0)
        .ok()?]
    .1;
    (!found.is_ascii()).then(|| (found.to_owned(), rest))
}

/// Whether braces after `text` hold an argument in TeX.
fn is_tex(text: &str) -> bool {
    let word = text
        .bytes()
        .rev()
        .take(20)
        .take_while(u8::is_ascii_alphabetic)
        .count();
    text.ends_with(['^', '_']) || (word > 0 && text[..text.len() - word].ends_with('\\'))
}

/// Names in braces, with the letter that their marks wait for.
pub(crate) fn mnemonic<'a>(mut text: &'a str, registry: &Registry) -> Option<(String, &'a str)> {
    let mut bytes = Vec::new();
    for _ in 0..8 {
        let name = text.strip_prefix('{').and_then(|rest| {
            let len = rest.bytes().take(16).position(|byte| byte == b'}')?;
            Some((&rest[..len], &rest[len + 1..]))
        });
        // Words such as {sub} and {times} are mnemonics too, but only in mnemonic text.
        let is_telling =
            |bytes: &&[u8]| !bytes.is_ascii() || matches!(bytes, [b'$' | b'\\' | b'{' | b'}']);
        match name.and_then(|(name, rest)| {
            Some((registry.mnemonic(name.as_bytes()).filter(is_telling)?, rest))
        }) {
            Some((named, rest)) => {
                bytes.extend(named);
                text = rest;
            }
            None if bytes.is_empty() => return None,
            None => {
                // The base may be any letter, so the marks are decoded on one that composes with few.
                let base = text.chars().next().filter(|ch| !ch.is_control())?;
                bytes.push(b'q');
                let marks = bibcodec::MARC8.decode(&bytes).ok()?.replacen(
                    'q',
                    base.encode_utf8(&mut [0; 4]),
                    1,
                );
                return Some((marks, &text[base.len_utf8()..]));
            }
        }
        if let Ok(decoded) = bibcodec::MARC8.decode(&bytes) {
            return (!decoded.contains(char::is_control)).then(|| (decoded.into_owned(), text));
        }
    }
    None
}

/// The text with its references read, if it has any. With no `registry`, only `&#xXXXX;` is one.
pub(super) fn read(text: &str, registry: Option<&Registry>) -> Option<String> {
    let forms = if registry.is_some() {
        &FORMS[..]
    } else {
        &FORMS[..1]
    };
    let (mut read, mut copied, mut from) = (String::new(), 0, 0);
    while let Some(at) = text.as_bytes()[from..]
        .iter()
        .position(|byte| b"&\\{<".contains(byte))
        .map(|len| from + len)
    {
        from = at + 1;
        let start = &text[at..at
            + text[at..]
                .char_indices()
                .nth(160)
                .map_or(text.len() - at, |(len, _)| len)];
        let named = |registry| {
            aleph(start)
                .or_else(|| entity(start))
                .or_else(|| mnemonic(start, registry).filter(|_| !is_tex(&text[..at])))
        };
        if let Some((found, rest)) = numeric(start, forms).or_else(|| named(registry?)) {
            read.extend([&text[copied..at], &found]);
            from = at + start.len() - rest.len();
            copied = from;
        }
    }
    (copied > 0).then(|| {
        read += &text[copied..];
        if unicode_normalization::is_nfc(text) {
            read.nfc().collect()
        } else {
            read
        }
    })
}
