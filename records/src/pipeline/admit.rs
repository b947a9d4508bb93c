//! Refuses input that is not what it was given as.

use std::io::Read;

use bibcodec::OnError;

use crate::charset::encoding::{Encoding, Kind, Reading};
use crate::decide::ranking::{rank, shown};
use crate::decide::words::switches;
use crate::format::Format;
use crate::format::foreign::foreign;
use crate::format::input::Input;
use crate::format::transcode::byte_order;
use crate::pipeline::settings::Settings;
use crate::report::problem::{Error, Problem, ProblemKind};
use crate::report::remedy::Remedy;

fn seems(what: &str, remedy: Remedy) -> Problem {
    Problem::new(
        ProblemKind::WrongFormat,
        0,
        format!("this seems to be {what}"),
    )
    .with([remedy, Remedy::AsText])
}

/// Gives a warning if `input` may not be what it is given as, and an error if it clearly is not or
/// the output cannot be written.
pub(crate) fn admit(
    settings: &Settings,
    format: Format,
    input: &Input<impl Read>,
) -> Result<Option<Problem>, Error> {
    if let Kind::Web(_) = settings.to.0 {
        return Err(Error::Unsupported(
            "output is UTF-8 or one of the library character sets",
        ));
    }
    if let Some(text) = &settings.requests.replacement {
        let codec = settings.codecs.reading(settings.to).codec();
        let is_lacking =
            codec.is_some_and(|codec| codec.on_error(OnError::Strict).encode(text).is_err());
        if is_lacking || text.contains(char::is_control) {
            return Err(Error::Unsupported(
                "the replacement must have no controls, and only characters that the output's set has",
            ));
        }
    }
    match objection(settings, [format, input.format()], input.head()) {
        Some(problem) if !problem.is_warning() => Err(Error::Data(problem)),
        warning => Ok(warning),
    }
}

/// An error or a warning, if a file that starts with `head` is given as `format` and is not that.
fn objection(settings: &Settings, [format, found]: [Format; 2], head: &[u8]) -> Option<Problem> {
    if settings.as_given {
        return None;
    }
    let from = settings.from.map(|from| settings.codecs.reading(from));
    let is_syntax = |format: Format| format.is_marc() && format != Format::Marc;
    if is_syntax(found) && !is_syntax(format) {
        let what = match found {
            Format::MarcXml => "MARCXML",
            Format::Mnemonic => "mnemonic MARC (.mrk)",
            Format::Isis => "a CDS/ISIS export",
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
    let (ranked, given) = (rank(&settings.codecs, head, Some(from)), from.encoding());
    let best = ranked.first().filter(|best| best.is_likely())?;
    let as_given = from.preview(head);
    if best.reading.preview(head) == as_given {
        return None;
    }
    if best.reading.is_utf8() {
        // A mere warning is given where the line is met.
        Some(utf8_already(settings, given)).filter(|problem| !problem.is_warning())
    } else {
        // A fault will be reported in its place, with the same hint.
        let other = best.reading.encoding();
        (best.is_certain() && !as_given.contains(char::REPLACEMENT_CHARACTER))
            .then(|| seems(&format!("{other}, not {given}"), Remedy::ReadAs(other)).warning())
    }
}

fn utf8_already(settings: &Settings, given: Encoding) -> Problem {
    let problem = seems(
        &format!("UTF-8 already, not {given}"),
        Remedy::ReadAs(Encoding::UTF_8),
    );
    let refuses = settings.codecs.on_error == OnError::Strict && given.charset().is_some();
    if refuses { problem } else { problem.warning() }
}

/// The first line in a `piece` of plain text that is UTF-8, and likelier so than what the text is read `from`.
pub(crate) fn utf8_line(
    settings: &Settings,
    from: Option<Encoding>,
    piece: &[u8],
) -> Option<Problem> {
    let from = settings
        .codecs
        .reading(from.filter(|_| !settings.as_given)?);
    let is_wide = matches!(from, Reading::Web(web) if !web.is_ascii_compatible());
    if is_wide || from.is_utf8() {
        return None;
    }
    let pairs = piece.iter().zip(piece.get(1..)?);
    let has_pair = pairs.fold(false, |found, (a, b)| {
        found | ((*a >= 0xC2) & (b & 0xC0 == 0x80))
    });
    if !has_pair {
        return None;
    }
    let lines = piece
        .split_inclusive(|&byte| byte == b'\n')
        .scan(0, |end, line| {
            *end += line.len();
            Some((*end - line.len(), line))
        });
    let mut lines = lines
        .filter(|(_, line)| !line.is_ascii() && str::from_utf8(line).is_ok())
        .take(8);
    let is_utf8 = |line| {
        rank(&settings.codecs, line, Some(from))
            .first()
            .is_some_and(|best| best.reading.is_utf8())
    };
    let (at, _) = lines.find(|(_, line)| is_utf8(line))?;
    Some(utf8_already(settings, from.encoding()).shifted(at as u64))
}

/// The encoding of plain text that has no label, by a `piece` that is not all ASCII.
pub(crate) fn unlabelled(settings: &Settings, piece: &[u8]) -> Result<Encoding, Problem> {
    // The piece may end in mid-character.
    let end = match str::from_utf8(piece) {
        _ if piece.len() <= 4096 => None,
        Err(cut) if cut.error_len().is_none() => Some(cut.valid_up_to()),
        _ => piece
            .iter()
            .rposition(|&byte| byte <= b' ')
            .map(|at| at + 1),
    };
    let piece = &piece[..end.unwrap_or(piece.len())];
    let may_switch = piece.is_ascii() && switches(piece) && settings.to == Encoding::UTF_8;
    if str::from_utf8(piece).is_ok() && !may_switch {
        return Ok(Encoding::UTF_8);
    }
    match &rank(&settings.codecs, piece, Some(Reading::Utf8))[..] {
        [best, ..] if best.is_certain() || best.reading.is_utf8() => Ok(best.reading.encoding()),
        _ if settings.codecs.on_error != OnError::Strict => Ok(Encoding::UTF_8),
        ranked => {
            let readings: Vec<_> = ranked.iter().take(3).map(|it| it.reading).collect();
            let cause = "plain text does not say what it is in, and its words do not tell";
            let likely = ranked
                .iter()
                .filter(|it| it.is_likely())
                .map(|it| Remedy::ReadAs(it.reading.encoding()));
            Err(
                shown(ProblemKind::Ambiguous, cause, (piece, &[]), &readings, 3)
                    .with(likely)
                    .with([Remedy::NameEncoding]),
            )
        }
    }
}
