//! What must hold for MARC records in any form. The seeded tests and the fuzzers both call this.

use bibcodec::OnError;
use bibcodec_records::{Converter, Encoding, Format, Problem, Summary};

use super::trickle::Trickle;

pub const FORMS: [Format; 5] = [
    Format::Marc,
    Format::MarcXml,
    Format::Json,
    Format::JsonLines,
    Format::Mnemonic,
];

/// The output, the problems, and the totals unless the input was refused.
fn convert(
    converter: &Converter,
    format: Format,
    input: &[u8],
    step: usize,
) -> (Vec<u8>, Vec<Problem>, Option<Summary>) {
    let (mut output, mut problems) = (Vec::new(), Vec::new());
    let summary = converter.convert(
        format,
        Trickle(input, step),
        &mut output,
        Some(&mut Vec::new()),
        &mut |problem| problems.push(problem),
    );
    (output, problems, summary.ok())
}

/// `seed` chooses the output's form and the options.
pub fn changing_form(format: Format, input: &[u8], seed: u8) {
    let form = FORMS[usize::from(seed % 5)];
    let plain = Converter::new(Encoding::UTF_8).write_as(form);
    let converter = plain
        .clone()
        .on_error([OnError::Strict, OnError::Strict, OnError::Replace][usize::from(seed % 3)])
        .repair(seed.is_multiple_of(32));
    let whole = convert(&converter, format, input, usize::MAX);
    let (output, problems, Some(summary)) = &whole else {
        return;
    };
    let written = (summary.converted + summary.relabelled + summary.unchanged) as usize;
    assert_eq!(
        problems
            .iter()
            .filter(|problem| !problem.is_warning())
            .count() as u64,
        summary.kept
    );
    // With a fault in UTF-16, as much is written as had been read.
    if !input.iter().take(2).any(|&byte| matches!(byte, 0 | 0xFE..)) && input.len() < 100
        || Format::detect(input) == format
    {
        assert_eq!(
            convert(&converter, format, input, 1 + usize::from(seed % 11)),
            whole,
            "cutting changes the result"
        );
    }

    // Other parsers find the output well formed, with as many records as were counted.
    let text = str::from_utf8(output).expect("the output is not UTF-8");
    let found = match form {
        Format::MarcXml => roxmltree::Document::parse(text)
            .unwrap()
            .root_element()
            .children()
            .filter(|node| node.is_element())
            .count(),
        Format::Json => serde_json::from_str::<Vec<serde_json::Value>>(text)
            .unwrap()
            .len(),
        Format::JsonLines => text
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
            .filter(serde_json::Value::is_object)
            .count(),
        Format::Mnemonic => text.matches("\r\n\r\n").count(),
        _ => text.matches('\x1D').count(),
    };
    assert_eq!(found, written, "a record is lost");

    // What was written reads back as it is. A blank in place of a missing indicator may uncover a label.
    if written > 0
        && summary.changes == 0
        && problems.is_empty()
        && form != Format::Marc
        && format != Format::Marc
    {
        let (again, problems, _) = convert(&plain.from(Encoding::UTF_8), form, output, usize::MAX);
        assert!(problems.iter().all(Problem::is_warning), "{problems:?}");
        assert_eq!(
            String::from_utf8_lossy(&again),
            text,
            "converting twice changes something"
        );
    }
}
