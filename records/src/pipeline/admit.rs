//! Refuses input that is not what it was given as.

use std::io::Read;

use bibcodec::OnError;

use crate::charset::encoding::{Encoding, Kind, Reading};
use crate::decide::ranking::rank;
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
    let (ranked, given) = (rank(&settings.codecs, head, Some(from)), from.encoding());
    let ours = ranked.iter().find(|one| one.reading.encoding() == given)?;
    let best = ranked.first().filter(|best| {
        best.cost + 20 < ours.cost || (best.reading.is_utf8() && best.cost < ours.cost)
    })?;
    if best.reading.is_utf8() && best.faults == 0 {
        let problem = seems(
            &format!("UTF-8 already, not {given}"),
            Remedy::ReadAs(Encoding::UTF_8),
        );
        let refuses = settings.codecs.on_error == OnError::Strict && given.charset().is_some();
        Some(if refuses { problem } else { problem.warning() })
    } else {
        // A fault will be reported in its place, with the same hint.
        let other = best.reading.encoding();
        (best.is_words && !from.preview(head).contains(char::REPLACEMENT_CHARACTER))
            .then(|| seems(&format!("{other}, not {given}"), Remedy::ReadAs(other)).warning())
    }
}
