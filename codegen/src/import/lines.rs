//! Reads the formats that have a line for each character: ICU's `.ucm`, glibc's charmaps, and the
//! Unicode Consortium's `.TXT`.

use crate::export::{BEFORE_BASE, DECODING_ONLY};

/// A line of the file, and why it cannot be imported.
pub(super) type Fault = (u64, String);

/// Some bytes and the text that they stand for.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) line: u64,
    pub(super) bytes: Vec<u8>,
    pub(super) text: String,
    pub(super) decodes: bool,
    pub(super) encodes: bool,
    /// Whether the line says that this is a mark which comes first.
    pub(super) is_mark: bool,
}

/// glibc's iconv decodes such a line, though its other programs take it for a comment.
const IRREVERSIBLE: &str = "%IRREVERSIBLE%";

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Result<Vec<Entry>, Vec<Fault>> {
    let (mut entries, mut faults) = (Vec::new(), Vec::new());
    let (mut opened, mut fallbacks) = (None, 0);
    // A DOS file may end in SUB.
    for (line, number) in text
        .lines()
        .map(|line| line.trim_matches([' ', '\t', '\x1A', '\u{FEFF}', '\u{A0}']))
        .zip(1..)
    {
        // An export has the line of a mark in a comment.
        let is_mark_line = |rest: &&str| rest.ends_with(BEFORE_BASE) && has_code(rest);
        let line = line
            .strip_prefix(['#', '%'])
            .map(str::trim_start)
            .filter(is_mark_line)
            .unwrap_or(line);
        let words = line
            .split_whitespace()
            .map(str::to_uppercase)
            .take(3)
            .collect::<Vec<_>>();
        let parsed = match line.strip_prefix(IRREVERSIBLE).unwrap_or(line) {
            _ if words == ["CHARMAP"] => {
                opened = Some(number);
                continue;
            }
            _ if words == ["END", "CHARMAP"] => {
                opened = None;
                break;
            }
            line if line.is_empty() || line.starts_with(['#', '%']) => continue,
            line if line.starts_with('<') && opened.is_none() && !has_code(line) => continue,
            line if line.starts_with('<') => named(line),
            line => columns(line),
        };
        match parsed {
            Ok(found) => {
                for mut entry in found {
                    entry.line = number;
                    entry.encodes &=
                        !line.starts_with(IRREVERSIBLE) && !line.contains(DECODING_ONLY);
                    entry.is_mark = line.contains(BEFORE_BASE);
                    if entry.decodes || entry.encodes {
                        entries.push(entry)
                    } else {
                        fallbacks += 1
                    }
                }
            }
            Err(cause) => faults.push((number, cause)),
        }
    }
    if let Some(line) = opened {
        faults.push((
            line,
            "this CHARMAP has no END CHARMAP, so the file may be cut short".to_owned(),
        ));
    } else if entries.is_empty() {
        let cause = "this has no line with a byte and a code point; bibcodec imports ICU's .ucm, glibc's charmaps, the Unicode Consortium's .TXT and the Library of Congress's codetables.xml";
        faults = vec![(1, cause.to_owned())];
    }
    if fallbacks > 0 {
        notes.push(format!("left out {fallbacks} of the file's lines, which give a fallback for a character that the set lacks"));
    }
    if faults.is_empty() {
        Ok(entries)
    } else {
        Err(faults)
    }
}

/// Whether the line starts with a code point, and not with a keyword of the header.
fn has_code(line: &str) -> bool {
    line.split_inclusive('>')
        .next()
        .and_then(code_name)
        .is_some()
}

fn character(digits: &str) -> Option<char> {
    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

/// `<U00E9>`, or `<P00E9>` for a second byte with that code point.
fn code_name(name: &str) -> Option<char> {
    let digits = name
        .strip_prefix('<')?
        .strip_prefix(['U', 'u', 'P'])?
        .strip_suffix('>')?;
    if digits.len() < 4 {
        return None;
    }
    character(digits)
}

pub(super) fn entry(bytes: Vec<u8>, text: String) -> Entry {
    Entry {
        line: 0,
        bytes,
        text,
        decodes: true,
        encodes: true,
        is_mark: false,
    }
}

/// Bytes as `\xC2\x41`, `/xc2`, `/d194` or `/302`.
fn escaped(word: &str) -> Option<Vec<u8>> {
    let byte = |part: &str| {
        let part = part.trim_end_matches('+');
        match part.split_at_checked(1)? {
            ("x" | "X", digits) => u8::from_str_radix(digits, 16).ok(),
            ("d", digits) => digits.parse().ok(),
            _ => u8::from_str_radix(part, 8).ok(),
        }
    };
    word.strip_prefix(['\\', '/'])?
        .split(['\\', '/'])
        .map(byte)
        .collect()
}

/// A line of a `.ucm` file or a charmap: the characters, their bytes, and perhaps a precision.
fn named(line: &str) -> Result<Vec<Entry>, String> {
    let spaced = line.replace('|', " |").replace('#', " #");
    let mut words = spaced.split_whitespace();
    let (names, bytes, next) = (words.next().unwrap_or_default(), words.next(), words.next());
    let bytes = bytes
        .and_then(escaped)
        .ok_or("the bytes cannot be read; write them as \\xC2 or /xc2")?;
    if let Some((first, last)) = names.split_once(">..") {
        let first = code_name(&format!("{first}>"));
        let (Some(first), Some(last), &[start]) =
            (first, code_name(last.trim_start_matches('.')), &bytes[..])
        else {
            return Err("this is a range of characters that take several bytes, and only an 8-bit set can be imported".to_owned());
        };
        if !(1..=256 - usize::from(start)).contains(&(first..=last).count()) {
            return Err("this range is empty or runs past the last byte".to_owned());
        }
        return Ok((start..=0xFF)
            .zip(first..=last)
            .map(|(byte, ch)| entry(vec![byte], ch.into()))
            .collect());
    }
    let codes = |word: &str| {
        word.split_inclusive('>')
            .map(|name| code_name(name.trim_start_matches('+')))
            .collect::<Option<String>>()
    };
    // An older charmap has a mnemonic first, and the code point in its comment.
    let text = codes(names)
        .or_else(|| codes(next?))
        .ok_or(format!("{names} is not a code point of Unicode"))?;
    let (decodes, encodes) = match next.and_then(|word| word.strip_prefix('|')) {
        None => (true, !names.starts_with("<P") || !has_code(names)),
        Some("0") => (true, true),
        Some("1" | "2") => (false, false),
        Some("3") => (true, false),
        Some("4") => (false, true),
        Some(other) => return Err(format!("|{other} is not a precision from |0 to |4")),
    };
    Ok(vec![Entry {
        decodes,
        encodes,
        ..entry(bytes, text)
    }])
}

/// A line of a `.TXT` file: the bytes, then the code points, or none if the bytes are undefined.
fn columns(line: &str) -> Result<Vec<Entry>, String> {
    let data = line
        .split('#')
        .next()
        .unwrap_or_default()
        .to_lowercase()
        .replace("u+", "0x");
    let words: Vec<_> = data
        .split([' ', '\t', ',', ';', '"'])
        .filter(|word| !word.is_empty())
        .collect();
    let numbers = |word: &str| {
        word.split('+')
            .map(|part| part.strip_prefix("0x").map(str::to_owned))
            .collect::<Option<Vec<_>>>()
    };
    let bytes = words.first().and_then(|word| {
        let digits = numbers(word)?.concat();
        let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
        (0..digits.len().max(1))
            .step_by(2)
            .map(byte)
            .collect::<Option<Vec<_>>>()
    });
    let bytes = bytes.ok_or(
        "this line does not start with a byte such as 0xC2, or a character such as <U00E9>",
    )?;
    let text = |word: &&str| {
        numbers(word)?
            .iter()
            .map(|digits| character(digits))
            .collect::<Option<String>>()
    };
    match words[1..].iter().map(text).collect::<Option<String>>() {
        Some(text) if text.is_empty() => Ok(Vec::new()),
        Some(text) => Ok(vec![entry(bytes, text)]),
        None => Err("after the byte come its code points, such as 0x00E9, and then only a comment that starts with #".to_owned()),
    }
}
