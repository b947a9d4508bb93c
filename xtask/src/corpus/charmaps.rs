//! Imports each of glibc's charmaps, and compares the result with `iconv`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use unicode_normalization::UnicodeNormalization;

use crate::shell::{attempt, filter, text};

const CHARMAPS: &str = "/usr/share/i18n/charmaps";

/// The bytes of each line of a charmap, with the code point that it names, if it names one.
fn entries(charmap: &str) -> Vec<(Vec<u8>, Option<char>)> {
    let entry = |line: &str| {
        let words: Vec<_> = line
            .trim_start_matches("%IRREVERSIBLE%")
            .split_whitespace()
            .collect();
        let hex = words
            .get(1)
            .filter(|_| words[0].starts_with('<'))?
            .strip_prefix("/x")?;
        let bytes = hex
            .split("/x")
            .map(|byte| u8::from_str_radix(byte, 16).ok());
        let code = |word: &&str| {
            char::from_u32(
                u32::from_str_radix(word.strip_prefix("<U")?.strip_suffix('>')?, 16).ok()?,
            )
        };
        Some((
            bytes.collect::<Option<_>>()?,
            words.iter().take(3).find_map(code),
        ))
    };
    charmap.lines().filter_map(entry).collect()
}

/// What in the charmap, read here on its own, keeps it from being an 8-bit set with ASCII's controls.
fn obstacle(entries: &[(Vec<u8>, Option<char>)]) -> Option<&'static str> {
    let moves_control = |(bytes, ch): &(Vec<u8>, Option<char>)| match (&bytes[..], *ch) {
        (&[byte], Some(ch)) => {
            (byte <= 0x20 || byte == 0x7F || ch.is_ascii_control()) && ch != char::from(byte)
        }
        _ => false,
    };
    let is_multibyte = |(bytes, ch): &(Vec<u8>, Option<char>)| {
        bytes.len() > 2 || (bytes.len() == 2 && ch.is_some_and(|ch| ch >= '\u{3000}'))
    };
    if entries.iter().any(is_multibyte) {
        Some("take several bytes")
    } else if entries.iter().any(moves_control) {
        Some("move the controls")
    } else if entries.is_empty() || entries.iter().any(|entry| entry.1.is_none()) {
        Some("lack code points")
    } else {
        None
    }
}

/// Compares the set `mine` in `data` with iconv's `set`, on each entry.
fn compare(set: &str, data: &Path, entries: &[(Vec<u8>, Option<char>)]) -> Result<()> {
    let is_text = |(bytes, ch): &&(Vec<u8>, Option<char>)| {
        bytes[0] > 0x20 && !ch.is_some_and(|ch| ('\u{E000}'..='\u{F8FF}').contains(&ch))
    };
    // A separator that every set has keeps each entry from composing with the one before.
    let mut bytes: Vec<_> = entries
        .iter()
        .filter(is_text)
        .flat_map(|entry| [&entry.0[..], b" "].concat())
        .collect();
    bytes.insert(0, b' ');
    let ours = |call: &str, input: &[u8]| {
        filter(
            &format!(
                "bibcodec convert --data '{}' --format text {call}",
                data.display()
            ),
            input,
        )
    };
    let theirs = filter(&format!("iconv -f '{set}' -t UTF-8"), &bytes)?;
    let nfc = |text: &[u8]| String::from_utf8_lossy(text).nfc().collect::<String>();
    let (decoded, expected) = (nfc(&ours("-f mine", &bytes)?), nfc(&theirs));
    let differs = decoded
        .split(' ')
        .zip(expected.split(' '))
        .find(|(a, b)| a != b);
    ensure!(decoded == expected, "it decodes differently: {differs:?}");
    let (encoded, expected) = (
        ours("-t mine", &theirs)?,
        filter(&format!("iconv -f UTF-8 -t '{set}'"), &theirs)?,
    );
    let differs = encoded.iter().zip(&expected).find(|(a, b)| a != b);
    ensure!(
        encoded == expected,
        "it encodes differently: {differs:02X?}"
    );
    Ok(())
}

pub fn run() -> Result<String> {
    let dir = tempfile::tempdir()?;
    let (mut agreed, mut refused, mut faults) = (0, BTreeMap::<_, usize>::new(), Vec::new());
    let mut by_file = 0;
    for entry in fs::read_dir(CHARMAPS).context("Debian's locales is not installed")? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let (file, data) = (dir.path().join("charmap"), dir.path().join(&*name));
        let charmap = text(&format!("gzip -dc '{}'", path.display()))?;
        // From a file, iconv takes the shortest match, so it would never join a mark to its base.
        let lines = charmap
            .lines()
            .filter(|line| !(line.starts_with("<UE0") && line.contains("NON-SPACING")));
        let entries = entries(&charmap);
        // iconv cannot read a charmap that has pairs of bytes and does not say so.
        let is_unsaid =
            entries.iter().any(|entry| entry.0.len() == 2) && !charmap.contains("<mb_cur_max>");
        let lines = is_unsaid
            .then_some("<mb_cur_max> 2\n<mb_cur_min> 1")
            .into_iter()
            .chain(lines);
        fs::write(
            &file,
            lines.map(|line| format!("{line}\n")).collect::<String>(),
        )?;
        let import = attempt(
            &format!(
                "bibcodec import '{}' --data '{}' --set mine",
                path.display(),
                data.display()
            ),
            b"",
        )?;
        match (import.status.code(), obstacle(&entries)) {
            // iconv has no module for some sets, and for a few one that departs from the charmap.
            (Some(0), _) => match compare(&name, &data, &entries).or_else(|_| {
                by_file += 1;
                compare(&file.to_string_lossy(), &data, &entries)
            }) {
                Ok(()) => agreed += 1,
                Err(error) => faults.push(format!("{name}: {error}")),
            },
            (Some(1), Some(reason)) => *refused.entry(reason).or_default() += 1,
            _ => faults.push(format!(
                "{name}: {}",
                String::from_utf8_lossy(&import.stderr)
            )),
        }
        let _ = fs::remove_dir_all(data);
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    let reasons: Vec<_> = refused
        .iter()
        .map(|(reason, count)| format!("{count} {reason}"))
        .collect();
    Ok(format!(
        "{agreed} are imported and agree with iconv both ways ({by_file} with iconv reading the charmap); of those refused, {}",
        reasons.join(", ")
    ))
}
