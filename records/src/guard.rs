//! Refuses input that is not what it was given as.

use bibcodec::OnError;

use crate::carrier::transcode::byte_order;
use crate::decide::ranking::rank;
use crate::encoding::{Encoding, Kind, Reading};
use crate::format::{Format, content};
use crate::problem::{Problem, ProblemKind};
use crate::remedy::Remedy;
use crate::settings::Settings;

/// What a file is and what to do with it, if it is something that must not be converted as text.
pub(crate) fn foreign(head: &[u8]) -> Option<(&'static str, Remedy)> {
    let start = content(head);
    let unpack = Remedy::ByHand("unpack it first");
    Some(match (head, byte_order(head)) {
        ([0x1F, 0x8B, 0x08, ..], _) => ("gzip", unpack),
        ([b'P', b'K', 3, 4, ..], _) => ("a zip archive", unpack),
        ([0xFD, b'7', b'z', b'X', b'Z', 0, ..], _) => ("xz", unpack),
        ([b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..], _) => ("bzip2", unpack),
        (_, Some(order)) => ("UTF-16", Remedy::ReadAs(Encoding(Kind::Web(order)))),
        _ if is_isis(start) => (
            "a CDS/ISIS export",
            Remedy::ByHand(
                "export it with the separators 30 and 29 and no line breaks, which gives ISO 2709",
            ),
        ),
        _ if is_pica(start) => ("PICA", Remedy::ByHand("export it as MARC 21")),
        _ => return None,
    })
}

/// A leader and a directory, which ends with `#` and may be broken into lines.
fn is_isis(start: &[u8]) -> bool {
    let Some(end) = memchr::memchr(b'#', start) else {
        return false;
    };
    let bytes: Vec<_> = start[..end]
        .iter()
        .filter(|byte| !matches!(byte, b'\r' | b'\n'))
        .collect();
    let is_digit = |byte: &&u8| byte.is_ascii_digit();
    bytes.len() >= 36
        && bytes.len() % 12 == 0
        && bytes[..5].iter().chain(&bytes[24..]).all(is_digit)
}

/// A tag such as `003@` or `021A/01`, a space, and the start of a subfield.
fn is_pica(start: &[u8]) -> bool {
    let is_field = |line: &[u8]| match line {
        [
            b'0'..=b'2',
            b'0'..=b'9',
            b'0'..=b'9',
            b'@'..=b'Z',
            b' ',
            rest @ ..,
        ]
        | [b'0'..=b'2', _, _, b'@'..=b'Z', b'/', _, _, b' ', rest @ ..] => {
            matches!(rest, [b'$' | 0x1F | 0x9F | 0x83, ..] | [0xC6, 0x92, ..])
        }
        _ => false,
    };
    start
        .split(|byte| matches!(byte, b'\n' | 0x1D | 0x1E))
        .take(5)
        .any(is_field)
}

fn seems(what: &str, remedy: Remedy) -> Problem {
    Problem::new(
        ProblemKind::WrongFormat,
        0,
        format!("this seems to be {what}"),
    )
    .with([remedy, Remedy::AsText])
}

/// An error or a warning, if a file that starts with `head` is not what it is given as.
pub(crate) fn objection(settings: &Settings, format: Format, head: &[u8]) -> Option<Problem> {
    if settings.as_given {
        return None;
    }
    let from = settings.from.map(|from| settings.reading(from));
    let found = Format::detect(head);
    if found.is_textual() && found.is_marc() && !(format.is_textual() && format.is_marc()) {
        let what = match found {
            Format::MarcXml => "MARCXML",
            Format::Mnemonic => "mnemonic MARC (.mrk)",
            _ => "MARC-in-JSON",
        };
        return Some(seems(what, Remedy::ByHand("read it in that format")));
    }
    let takes_utf16 = format.is_textual()
        || matches!(from, Some(Reading::Web(web)) if web.name().starts_with("UTF-16"));
    match foreign(head) {
        Some(_) if takes_utf16 && byte_order(head).is_some() => return None,
        Some((what, remedy)) => return Some(seems(what, remedy)),
        None => {}
    }
    // Plain text has no label, so what it is given as is held against its first bytes.
    let (Format::Text, Some(from @ (Reading::Set(_) | Reading::Web(_)))) = (format, from) else {
        return None;
    };
    // The head may end in mid-character.
    let head = &head[..head
        .iter()
        .rposition(u8::is_ascii)
        .filter(|&at| at > 4096)
        .map_or(head.len(), |at| at + 1)];
    if takes_utf16 || head.is_ascii() {
        return None;
    }
    let (ranked, given) = (rank(settings, head, Some(from)), from.encoding());
    let ours = ranked.iter().find(|one| one.reading.encoding() == given)?;
    let best = ranked.first().filter(|best| {
        best.cost + 20 < ours.cost || (best.reading.is_utf8() && best.cost < ours.cost)
    })?;
    if best.reading.is_utf8() && best.faults == 0 {
        let problem = seems(
            &format!("UTF-8 already, not {given}"),
            Remedy::ReadAs(Encoding::UTF_8),
        );
        let refuses = settings.on_error == OnError::Strict && given.charset().is_some();
        Some(if refuses { problem } else { problem.warning() })
    } else {
        // A fault will be reported in its place, with the same hint.
        let other = best.reading.encoding();
        (best.is_words && !from.preview(head).contains(char::REPLACEMENT_CHARACTER))
            .then(|| seems(&format!("{other}, not {given}"), Remedy::ReadAs(other)).warning())
    }
}
