//! How cases spell bytes and text: `\xHH` for a byte and `\u{H}` for a character in UTF-8.

use std::fmt::Write;

use crate::model::Position;

/// Stands in expected text, as `\P`, for any one Private Use character.
pub const ANY_PRIVATE_USE: char = '\u{10FFFD}';
const ERROR: &str = "error";
const SEPARATOR: &str = " | ";

/// Gives a mapping's code point for a position, or with `true` the whole mark that ends there.
pub type Lookup<'a> = &'a dyn Fn(Position, bool) -> Option<char>;

/// Reads one value. `{C2}` is what `lookup` gives for that byte, and `{DE*}` its whole mark.
pub fn parse(text: &str, lookup: Lookup<'_>) -> Result<Vec<u8>, String> {
    let byte = |digits: &str| u8::from_str_radix(digits, 16).ok();
    let mut bytes = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let fault = || {
            format!(
                "cannot read \"{}\"; write \\xHH, \\u{{H}}, \\P or {{HH}}",
                rest.chars().take(8).collect::<String>()
            )
        };
        let (ch, after) = if let Some(after) = rest.strip_prefix("\\x") {
            bytes.push(after.get(..2).and_then(byte).ok_or_else(fault)?);
            rest = &after[2..];
            continue;
        } else if let Some((digits, after)) = rest
            .strip_prefix("\\u{")
            .and_then(|after| after.split_once('}'))
        {
            (
                u32::from_str_radix(digits, 16)
                    .ok()
                    .and_then(char::from_u32),
                after,
            )
        } else if let Some((digits, after)) = rest
            .strip_prefix('{')
            .and_then(|after| after.split_once('}'))
        {
            let position = byte(digits.trim_end_matches('*')).map(Position::of_byte);
            (
                position.and_then(|position| lookup(position, digits.ends_with('*'))),
                after,
            )
        } else if let Some(after) = rest.strip_prefix("\\P") {
            (Some(ANY_PRIVATE_USE), after)
        } else {
            (
                Some(first).filter(|&ch| ch != '\\'),
                &rest[first.len_utf8()..],
            )
        };
        bytes.extend(ch.ok_or_else(fault)?.encode_utf8(&mut [0; 4]).bytes());
        rest = after;
    }
    Ok(bytes)
}

/// Reads the results that a case accepts. There are none if the input must be refused, and an
/// empty one if it may be.
pub fn parse_expected(text: &str, lookup: Lookup<'_>) -> Result<Vec<Vec<u8>>, String> {
    if text == ERROR {
        return Ok(Vec::new());
    }
    text.split(SEPARATOR)
        .map(|value| {
            if value == ERROR {
                Ok(Vec::new())
            } else {
                parse(value, lookup)
            }
        })
        .collect()
}

fn push_byte(spelled: &mut String, byte: u8, at_edge: bool) {
    if (byte.is_ascii_graphic() || (byte == b' ' && !at_edge)) && !b"\\|{}\"".contains(&byte) {
        spelled.push(byte.into());
    } else {
        let _ = write!(spelled, "\\x{byte:02X}");
    }
}

/// Spells `bytes` in ASCII. With `as_text`, what is UTF-8 is spelled as characters.
pub fn spell(bytes: &[u8], as_text: bool) -> String {
    let mut spelled = String::new();
    let mut at = 0;
    let mut byte = |spelled: &mut String, byte: Option<u8>, len: usize| {
        byte.into_iter()
            .for_each(|byte| push_byte(spelled, byte, at == 0 || at + 1 == bytes.len()));
        at += len;
    };
    for chunk in bytes.utf8_chunks() {
        for ch in chunk.valid().chars() {
            if ch.is_ascii() || !as_text {
                ch.encode_utf8(&mut [0; 4])
                    .bytes()
                    .for_each(|part| byte(&mut spelled, Some(part), 1));
                continue;
            } else if ch == ANY_PRIVATE_USE {
                spelled.push_str("\\P");
            } else {
                let _ = write!(spelled, "\\u{{{:X}}}", u32::from(ch));
            }
            byte(&mut spelled, None, ch.len_utf8());
        }
        chunk
            .invalid()
            .iter()
            .for_each(|&part| byte(&mut spelled, Some(part), 1));
    }
    spelled
}

/// Spells the results that a case accepts.
pub fn spell_expected(values: &[Vec<u8>], as_text: bool) -> String {
    let spelled: Vec<_> = values
        .iter()
        .map(|value| {
            if value.is_empty() {
                ERROR.to_owned()
            } else {
                spell(value, as_text)
            }
        })
        .collect();
    if spelled.is_empty() {
        ERROR.to_owned()
    } else {
        spelled.join(SEPARATOR)
    }
}
