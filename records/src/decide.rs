//! Labels lie: decides what one record is really in.

use std::cmp::Ordering;

use bibcodec::Codec;

use crate::encoding::Reading;
use crate::evidence::{Candidate, distinct, rank, seems_latin1};
use crate::label::Label;
use crate::problem::{Problem, ProblemKind};
use crate::record::ESC;
use crate::remedy::Remedy;
use crate::settings::Settings;

/// How a record is read.
#[derive(Clone, Copy)]
pub(crate) struct Decision {
    pub(crate) reading: Reading,
    /// Whether its bytes decided that, and not its label or the caller.
    pub(crate) by_evidence: bool,
}

/// Decides how to read `bytes`. `native` is the set that their format has when it is not Unicode.
pub(crate) fn decide(
    settings: &Settings,
    label: &Label,
    native: Option<Codec>,
    bytes: &[u8],
) -> Result<Decision, Problem> {
    let declared = label.reading();
    let forced = settings.from.map(|from| match declared {
        // The label may say more, such as which tables a UNIMARC record starts with.
        Some(reading) if reading.encoding() == settings.reading(from).encoding() => reading,
        _ => settings.reading(from),
    });
    let claimed = forced.or(declared);
    let utf8 = simdutf8::compat::from_utf8(bytes).ok();
    let is_ascii = utf8.is_some_and(str::is_ascii);
    let has_escapes = || memchr::memchr(ESC, bytes).is_some();
    let reading = match claimed {
        Some(Reading::Utf8)
            if forced.is_some() || (utf8.is_some() && !(is_ascii && has_escapes())) =>
        {
            Reading::Utf8
        }
        Some(Reading::Utf8) => native
            .filter(|&codec| is_legacy(codec, bytes))
            .map_or(Reading::Utf8, Reading::Set),
        Some(other) if utf8.is_none() || is_ascii => other,
        Some(other) => {
            let [as_utf8, as_other] =
                [Reading::Utf8, other].map(|reading| Candidate::new(reading, bytes).score());
            match as_utf8.cmp(&as_other) {
                // Escape sequences beside UTF-8 mean that the record mixes the two.
                _ if has_escapes() && matches!(other, Reading::Set(_)) => other,
                Ordering::Less => Reading::Utf8,
                _ if matches!(declared, Some(Reading::Utf8)) && as_utf8 == as_other => {
                    Reading::Utf8
                }
                _ if forced.is_some() || as_other == 0 && as_utf8 > 0 => other,
                _ => {
                    return Err(ambiguous(
                        "its bytes are valid both as UTF-8 and as its label says",
                        &[Reading::Utf8, other],
                        bytes,
                    ));
                }
            }
        }
        None if utf8.is_some() && !(is_ascii && has_escapes()) => Reading::Utf8,
        None => unlabelled(settings, label, native, bytes)?,
    };
    let by_evidence = claimed.map_or(!is_ascii || has_escapes(), |claimed| {
        claimed.encoding() != reading.encoding()
    });
    Ok(Decision {
        reading,
        by_evidence,
    })
}

/// Whether bytes that claim to be UTF-8 are in `codec`, and not just UTF-8 with a fault.
fn is_legacy(codec: Codec, bytes: &[u8]) -> bool {
    let [legacy, utf8] =
        [Reading::Set(codec), Reading::Utf8].map(|reading| Candidate::new(reading, bytes));
    legacy.faults == 0
        && (bytes.is_ascii() || legacy.score() < utf8.score())
        && !seems_latin1(codec, bytes)
}

/// With no label to go by, a set is taken only if it alone reads the bytes as flawless words.
fn unlabelled(
    settings: &Settings,
    label: &Label,
    native: Option<Codec>,
    bytes: &[u8],
) -> Result<Reading, Problem> {
    let mut ranked = rank(&settings.candidates(), bytes);
    // Programs for family trees write no library set but their own.
    let gedcom = settings
        .native(bibcodec_codegen::internal::DialectId::Gedcom)
        .and_then(|native| native.encoding().charset());
    if native.map(|codec| codec.charset()) == gedcom {
        ranked.retain(|other| [None, gedcom].contains(&other.encoding.charset()));
    }
    let ranked = distinct(ranked, bytes);
    let readings = |limit: usize| {
        ranked
            .iter()
            .filter(move |other| other.score() <= limit)
            .map(|other| settings.reading(other.encoding))
    };
    let is_set = |reading: &Reading| matches!(reading, Reading::Set(_));
    let native = native
        .map(Reading::Set)
        .filter(|&native| Candidate::new(native, bytes).score() == 0);
    let cause = match (label, native.or(readings(0).find(is_set))) {
        (Label::Absent, Some(first))
            if readings(0)
                .filter(is_set)
                .all(|other| other.preview(bytes) == first.preview(bytes)) =>
        {
            return Ok(first);
        }
        (Label::Unknown(label), _) => {
            format!("its label, \"{label}\", names no encoding that bibcodec reads")
        }
        _ => "it has no label for its encoding, and its bytes do not settle it".to_owned(),
    };
    Err(ambiguous(
        &cause,
        &readings(ranked[0].score()).take(3).collect::<Vec<_>>(),
        bytes,
    ))
}

fn ambiguous(cause: &str, readings: &[Reading], bytes: &[u8]) -> Problem {
    let first = bytes
        .iter()
        .position(|&byte| !byte.is_ascii() || byte == ESC)
        .unwrap_or(0);
    Problem::new(
        ProblemKind::Ambiguous,
        first,
        format!("the encoding is ambiguous: {cause}"),
    )
    .with(
        readings
            .iter()
            .map(|reading| Remedy::ReadAs(reading.encoding())),
    )
    .near(bytes, false)
}

/// A warning if the bytes decoded as labelled, but read far better another way.
pub(crate) fn warn_if_unlikely(
    settings: &Settings,
    reading: Reading,
    bytes: &[u8],
) -> Option<Problem> {
    let other = match reading {
        Reading::Set(codec) if settings.from.is_none() && seems_latin1(codec, bytes) => {
            Reading::Web(encoding_rs::WINDOWS_1252).encoding()
        }
        // "ANSI" stands for whichever Windows code page the writer had.
        Reading::Web(_) if settings.from.is_none() => {
            let (ours, best) = (
                Candidate::new(reading, bytes).score(),
                rank(&settings.candidates(), bytes)[0],
            );
            (best.score() == 0 && ours > 1).then_some(best.encoding)?
        }
        _ => return None,
    };
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let cause = format!(
        "converted from {}, as labelled, but the result does not look like words",
        reading.encoding()
    );
    let remedies = [Remedy::ReadAs(other), Remedy::Confirm(reading.encoding())];
    Some(
        Problem::new(ProblemKind::Unlikely, first, cause)
            .with(remedies)
            .near(bytes, false)
            .warning(),
    )
}
