//! The spellings of single cells, and the damage that spreadsheets do to them.

use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::model::Position;

/// Reads one of the model's enums, whatever the case.
pub fn word<T: for<'de> Deserialize<'de>>(text: &str) -> Result<T, String> {
    let text = text.to_lowercase();
    T::deserialize(StrDeserializer::<Error>::new(&text)).map_err(|error| {
        error
            .to_string()
            .replace("variant `", "word `")
            .replace('`', "\"")
    })
}

/// A name in its one spelling: lower case, with hyphens.
pub fn name(text: &str) -> Result<String, String> {
    let name = text.to_lowercase().replace([' ', '_'], "-");
    let fits = |ch: char| ch.is_ascii_alphanumeric() || ch == '-';
    if name.starts_with(|ch: char| ch.is_ascii_alphabetic())
        && name.chars().all(fits)
        && name.len() <= 48
    {
        Ok(name)
    } else {
        Err(format!(
            "\"{text}\" is not a name; use up to 48 letters, digits and hyphens, and start with a letter"
        ))
    }
}

pub fn names(text: &str) -> Result<Vec<String>, String> {
    text.split([',', ' '])
        .filter(|part| !part.is_empty())
        .map(name)
        .collect()
}

pub fn flag(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "yes" | "true" => Ok(true),
        "no" | "false" => Ok(false),
        _ => Err(format!("\"{text}\" is neither yes nor no")),
    }
}

pub fn count(text: &str) -> Result<usize, String> {
    // A spreadsheet may add ".0" or ".00".
    let whole = text
        .strip_suffix(".0")
        .or(text.strip_suffix(".00"))
        .unwrap_or(text);
    whole
        .parse()
        .map_err(|_| format!("\"{text}\" is not a count; write digits only"))
}

fn strip_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.get(..prefix.len())
        .filter(|start| start.eq_ignore_ascii_case(prefix))
        .map(|_| &text[prefix.len()..])
}

fn hex(digits: &str) -> Option<u32> {
    if digits.starts_with('+') {
        return None;
    }
    u32::from_str_radix(digits, 16).ok()
}

pub fn code_point(text: &str) -> Result<char, String> {
    let is_number = || text.replace(',', ".").parse::<f64>().is_ok();
    let digits = match strip_prefix(text, "U+").or(strip_prefix(text, "0x")) {
        Some(digits) => digits,
        None if is_number() => {
            return Err(format!(
                "\"{text}\" reads as a number, and a spreadsheet may have changed it \
                 (0301 becomes 301, 00E6 becomes 0.00E+00); write the code point as U+0301"
            ));
        }
        None => text,
    };
    match (hex(digits), digits.len()) {
        (Some(value), 4..=6) => char::from_u32(value).ok_or_else(|| {
            format!("\"{text}\" is an invalid code point: Unicode has no such character")
        }),
        _ => Err(format!(
            "\"{text}\" is an invalid code point; write U+ and four to six hexadecimal digits, as in U+00E9"
        )),
    }
}

/// Bytes written as `0x21 0x45` or `0x213021`.
pub fn bytes(text: &str) -> Result<Vec<u8>, String> {
    let part = |part: &str| {
        let digits = strip_prefix(part, "0x").filter(|digits| matches!(digits.len(), 2 | 6))?;
        Some(hex(digits)?.to_be_bytes()[4 - digits.len() / 2..].to_vec())
    };
    let parts: Option<Vec<_>> = text.split_whitespace().map(part).collect();
    Ok(parts
        .ok_or_else(|| {
            format!("\"{text}\" is not a byte; write 0x and two hexadecimal digits, as in 0xA1")
        })?
        .concat())
}

/// The numbers in `text`, if it looks like a date. A month's name is `None`: it may be in any language.
fn date_parts(text: &str) -> Option<Vec<Option<u32>>> {
    const MONTHS: [&str; 12] = [
        "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
    ];
    let month = |word: &str| {
        MONTHS
            .iter()
            .position(|month| word.to_lowercase().starts_with(month))
    };
    let words: Vec<_> = text
        .split(|ch: char| !ch.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let has_name = words
        .iter()
        .any(|word| word.chars().all(char::is_alphabetic));
    let parts = words.iter().map(|word| {
        word.parse()
            .ok()
            .or(month(word).map(|index| index as u32 + 1))
    });
    let parts: Vec<_> = parts.collect();
    let is_date =
        parts.iter().any(Option::is_some) && (words.len() >= 3 || (words.len() == 2 && has_name));
    is_date.then_some(parts)
}

/// Whether a spreadsheet could have made `date` of `position`, by taking one number as the month.
fn is_date_of(date: &[Option<u32>], position: Position) -> bool {
    let has = |part: Option<u32>, value: u32| {
        part.is_none_or(|part| part % 100 == value || part == 2000 + value)
    };
    let pairs = || {
        (0..date.len()).flat_map(|i| {
            (0..date.len())
                .filter(move |&j| i != j)
                .map(move |j| (i, j))
        })
    };
    let unknown = date.iter().filter(|part| part.is_none()).count();
    unknown <= 1
        && pairs().any(|(i, j)| has(date[i], position.column()) && has(date[j], position.0 & 15))
}

/// A position from its two spellings. Either may be blank. The byte also vouches for a position that
/// a spreadsheet has turned into a date.
pub fn position(text: &str, by_byte: Option<Position>) -> Result<Position, String> {
    let is_serial_date = text.len() == 5 && text.bytes().all(|byte| byte.is_ascii_digit());
    let parsed = text.parse::<Position>();
    let date = if parsed.is_ok() {
        None
    } else {
        date_parts(text)
    };
    match (parsed, date, by_byte) {
        (Ok(position), _, Some(byte)) if position != byte => Err(format!(
            "position {position} does not match the byte beside it, which is position {byte}"
        )),
        (Ok(position), ..) => Ok(position),
        (_, _, Some(byte)) if text.is_empty() => Ok(byte),
        (_, Some(date), Some(byte)) if is_date_of(&date, byte) => Ok(byte),
        (_, date, _) if date.is_some() || is_serial_date => Err(format!(
            "\"{text}\" looks like a position that a spreadsheet turned into a date; \
             type it again in a column formatted as text, or clear it and give the byte"
        )),
        _ if text.is_empty() => Err("a position or a byte is needed".to_owned()),
        _ => Err(format!(
            "\"{text}\" is an impossible position; write column/row, from 2/0 to 9/15"
        )),
    }
}
