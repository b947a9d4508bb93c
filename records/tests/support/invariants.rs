//! What must hold for any file. The seeded tests and the fuzzers both call these.

use std::collections::HashSet;

use bibcodec::OnError;
use bibcodec_records::{Converter, Encoding, Error, Format, Problem, ProblemKind, Summary};

use super::trickle::Trickle;

#[derive(Debug, PartialEq)]
pub struct Converted {
    pub output: Vec<u8>,
    pub rejects: Vec<u8>,
    pub problems: Vec<Problem>,
    pub summary: Result<Summary, Problem>,
}

pub fn convert(
    converter: &Converter,
    format: Format,
    input: &[u8],
    step: usize,
    sets_aside: bool,
) -> Converted {
    let (mut output, mut rejects, mut problems) = (Vec::new(), Vec::new(), Vec::new());
    let aside = sets_aside.then_some(&mut rejects as _);
    let summary = converter.convert(
        format,
        Trickle(input, step),
        &mut output,
        aside,
        &mut |problem| problems.push(problem),
    );
    let summary = summary.map_err(|error| match error {
        Error::Data(problem) => problem,
        other => panic!("{other}"),
    });
    Converted {
        output,
        rejects,
        problems,
        summary,
    }
}

fn count(bytes: &[u8], byte: u8) -> usize {
    bytes.iter().filter(|&&other| other == byte).count()
}

/// `seed` chooses the encodings and the error mode.
pub fn converting(format: Format, input: &[u8], seed: u8) {
    let label = |name: &str| Encoding::for_label(name).unwrap();
    let to = label(["utf-8", "utf-8", "marc8", "unimarc", "gedcom-ansel"][usize::from(seed % 5)]);
    let from = [
        None,
        None,
        None,
        Some("marc8"),
        Some("din31624"),
        Some("utf-8"),
        Some("windows-1251"),
    ][usize::from(seed % 7)];
    let on_error = [
        OnError::Strict,
        OnError::Strict,
        OnError::Replace,
        OnError::Skip,
    ][usize::from(seed % 4)];
    let unforced = Converter::new(to)
        .on_error(on_error)
        .record_language(seed.is_multiple_of(3));
    let converter = from
        .into_iter()
        .map(label)
        .fold(unforced.clone(), Converter::from);

    let whole = convert(&converter, format, input, usize::MAX, true);
    let jobs = if input.len() > 200_000 { 3 } else { 1 };
    let threaded = converter.clone().jobs(jobs.try_into().unwrap());
    assert_eq!(
        convert(&threaded, format, input, 1 + usize::from(seed % 11), true),
        whole,
        "cutting changes the result"
    );
    // Only a file of another kind stops the run, or a fault in its compression or its UTF-16.
    let summary = match &whole.summary {
        Ok(summary) => *summary,
        Err(problem) => {
            let is_utf16 = matches!(
                input,
                [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..]
            );
            let is_wrapped = is_utf16 || input.starts_with(b"\x1F\x8B");
            return assert!(
                is_wrapped || problem.kind() == ProblemKind::WrongFormat,
                "{problem}"
            );
        }
    };

    // Every record that goes in comes out, or is reported and kept.
    let errors = whole
        .problems
        .iter()
        .filter(|problem| !problem.is_warning())
        .count() as u64;
    // A release of GEDCOM that allows only Unicode is refused once, at its header.
    let is_refused = whole
        .problems
        .iter()
        .any(|problem| problem.to_string().contains("allows only Unicode"));
    assert!(errors == summary.kept || (is_refused && errors < summary.kept));
    // The rest speaks of the input's own bytes.
    if input.starts_with(b"\x1F\x8B") {
        return;
    }
    assert_eq!(whole.rejects.is_empty(), summary.kept == 0);
    let in_place = convert(&converter, format, input, usize::MAX, false);
    if format != Format::Gedcom {
        assert_eq!(
            count(&whole.output, 0x1D) + count(&whole.rejects, 0x1D),
            count(input, 0x1D)
        );
        assert_eq!(
            in_place.output.len(),
            whole.output.len() + whole.rejects.len()
        );
        assert!(
            whole
                .problems
                .iter()
                .all(|problem| problem.place().offset <= input.len() as u64)
        );
    }
    checking_and_reading_agree(&converter, format, input, &whole);

    // A GEDCOM header stays in the output even when it is kept.
    if to == Encoding::UTF_8 && (format != Format::Gedcom || summary.kept == 0) {
        assert!(
            str::from_utf8(&whole.output).is_ok(),
            "the output is not UTF-8"
        );
        // A label that was hidden, with a warning, or moved by a lossy mode may be seen next time.
        if format == Format::Marc
            && summary.changes == 0
            && !whole.problems.iter().any(Problem::is_warning)
        {
            // With no label to say that it is converted, `@0132` in danMARC2 is read once more.
            let told = unforced.clone().from(Encoding::UTF_8);
            let second = if has_labels(&whole.output) {
                &unforced
            } else {
                &told
            };
            let again = convert(second, format, &whole.output, usize::MAX, false);
            assert_eq!(
                (again.summary.map(|summary| summary.kept), again.output),
                (Ok(0), whole.output),
                "converting twice changes something"
            );
        }
    }
}

fn has_labels(file: &[u8]) -> bool {
    let found = Converter::new(Encoding::UTF_8).detect(file).unwrap();
    found
        .labels
        .iter()
        .all(|(label, _)| label.as_deref() == Some("utf-8"))
}

/// The records that converting refuses are those in which checking finds an error and reading has
/// no text.
fn checking_and_reading_agree(
    converter: &Converter,
    format: Format,
    input: &[u8],
    converted: &Converted,
) {
    let (mut starts, mut unread) = (Vec::new(), Vec::new());
    let mut records = converter.records(format, input).unwrap();
    while let Some(record) = records.next_record().unwrap() {
        if record
            .problems()
            .iter()
            .any(|problem| !problem.is_warning())
        {
            assert!(record.fields().all(|field| field.text().is_none()));
            unread.push(starts.len());
        }
        starts.push(record.place().offset);
    }
    let Ok(Summary {
        converted: changed,
        relabelled,
        unchanged,
        kept,
        ..
    }) = converted.summary
    else {
        return;
    };
    assert_eq!(
        starts.len() as u64,
        changed + relabelled + unchanged + kept,
        "a record is not counted"
    );

    let refused = |problems: &[Problem]| {
        let errors = problems.iter().filter(|problem| !problem.is_warning());
        let index = |problem: &Problem| match problem.place().record {
            Some(number) => number as usize - 1,
            None => starts.partition_point(|&start| start <= problem.place().offset) - 1,
        };
        let mut indices: Vec<_> = errors.map(index).collect();
        indices.dedup();
        indices
    };
    let mut findings = Vec::new();
    converter
        .check(format, input, &mut |problem| findings.push(problem))
        .unwrap();
    assert_eq!(
        refused(&converted.problems),
        unread,
        "reading disagrees with converting"
    );
    assert_eq!(
        refused(&findings),
        unread,
        "checking disagrees with converting"
    );
    let findings: HashSet<_> = findings.iter().map(|it| format!("{it:?}")).collect();
    let is_found =
        |problem: &Problem| findings.contains(&format!("{problem:?}")) || !problem.is_warning();
    assert!(
        converted.problems.iter().all(is_found),
        "checking leaves out a warning"
    );
}
