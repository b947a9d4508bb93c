//! `bibcodec detect`

use std::path::PathBuf;

use bibcodec_codegen::internal::printable;
use bibcodec_conformance::layout::{HEADING, PLAIN, columns, counted, row, styled};
use bibcodec_records::{Converter, Detection, Encoding, Format, Sample};
use clap::Args;
use serde_json::{Value, json};

use crate::advice::advice;
use crate::failure::{Failure, Outcome};
use crate::input::{or_stdin, reader};
use crate::options::{DataArg, Report};
use crate::output::print;

#[derive(Args)]
#[command(
    after_help = "Examples:\n  bibcodec detect catalogue.mrc tree.ged titles.txt\n  bibcodec detect catalogue.mrc --report json"
)]
pub struct Detect {
    /// The files to look at [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The report's format
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    report: Report,

    #[command(flatten)]
    data: DataArg,
}

impl Detect {
    pub fn run(self) -> Outcome {
        let converter = Converter::new(Encoding::UTF_8).registry(self.data.registry()?);
        let mut files = Vec::new();
        for path in or_stdin(&self.files) {
            let (name, input) = reader(&path)?;
            let found = converter
                .detect(input)
                .map_err(|error| Failure::in_input(&name, error))?;
            match self.report {
                Report::Text => print(&text(&name, &found))?,
                Report::Json => files.push(as_json(&name, &found)),
            }
        }
        match self.report {
            Report::Text => Ok(()),
            Report::Json => print(&format!("{:#}\n", json!({ "files": files }))),
        }
    }
}

fn as_json(name: &str, found: &Detection) -> Value {
    fn counts<T>(counts: &[(T, u64)], name: impl Fn(&T) -> Value) -> Vec<Value> {
        counts
            .iter()
            .map(|(answer, count)| json!({ "name": name(answer), "records": count }))
            .collect()
    }
    let reading = |sample: &Sample| {
        json!({
            "encoding": sample.encoding.to_string(), "words": sample.words, "faults": sample.faults, "close": sample.is_close,
        })
    };
    json!({
        "file": name,
        "format": found.format.to_string(),
        "foreign": found.foreign.map(|(what, _)| what),
        "records": found.records,
        "ascii": found.ascii,
        "unreadable": found.unreadable,
        "dialects": counts(&found.dialects, |name| json!(name)),
        "labels": counts(&found.labels, |label| json!(label)),
        "encodings": counts(&found.encodings, |encoding| json!(encoding.map(|encoding| encoding.to_string()))),
        "readings": found.readings.iter().map(reading).collect::<Vec<_>>(),
    })
}

/// The answers with their counts, or the only one by itself.
fn listed<T>(counts: &[(T, u64)], if_none: &str, name: impl Fn(&T) -> String) -> String {
    let with_count =
        |(answer, count): &(T, u64)| format!("{} ({})", name(answer), counted(*count, "record"));
    match counts {
        [] => if_none.to_owned(),
        [(only, _)] => name(only),
        _ => counts.iter().map(with_count).collect::<Vec<_>>().join(", "),
    }
}

fn likely(found: &Detection) -> String {
    let is_ascii = found.foreign.is_none() && found.ascii == found.records;
    let likely = listed(
        &found.encodings,
        if is_ascii { "ascii" } else { "unknown" },
        |encoding| {
            encoding.map_or("too close to call".to_owned(), |encoding| {
                encoding.to_string()
            })
        },
    );
    let close = found
        .readings
        .iter()
        .skip(1)
        .filter(|sample| sample.is_close);
    let close: Vec<_> = close.map(|sample| sample.encoding.to_string()).collect();
    if close.is_empty() || found.format != Format::Text {
        likely
    } else {
        format!(
            "{likely}, though {} would read too; -f chooses",
            close.join(" or ")
        )
    }
}

fn text(name: &str, found: &Detection) -> String {
    let format = match (found.foreign, found.format) {
        (Some((what, _)), _) => what.to_owned(),
        (None, Format::Text) => found.format.to_string(),
        (None, format) => {
            let dialects = listed(&found.dialects, "unknown", |name| (*name).to_owned());
            format!(
                "{format} ({dialects}), {}",
                counted(found.records, "record")
            )
        }
    };
    let declared = listed(&found.labels, "nothing", |label| {
        label.clone().unwrap_or("nothing".to_owned())
    });
    let mut rows = vec![
        row(PLAIN, ["format:", &format]),
        row(PLAIN, ["declared:", &declared]),
        row(PLAIN, ["likely:", &likely(found)]),
    ];
    if let Some((_, remedy)) = found.foreign {
        rows.push(row(PLAIN, ["try:", &advice(&[remedy])]));
    }
    let counts = [
        (found.ascii, "with nothing but ASCII"),
        (
            found.unreadable,
            "that cannot be converted; `bibcodec check` says why",
        ),
    ];
    for (count, what) in counts.into_iter().filter(|(count, _)| *count > 0) {
        let key = if rows.len() == 3 { "evidence:" } else { "" };
        rows.push(row(
            PLAIN,
            [key, &format!("{} {what}", counted(count, "record"))],
        ));
    }
    let reading = |sample: &Sample| {
        let faults = match sample.faults {
            0 => String::new(),
            faults => format!("  ({})", counted(faults, "invalid sequence")),
        };
        row(
            PLAIN,
            [
                format!("as {}:", sample.encoding),
                printable(&sample.words) + &faults,
            ],
        )
    };
    let readings: Vec<_> = found.readings.iter().map(reading).collect();
    format!(
        "{}\n{}{}",
        styled(HEADING, name),
        columns("  ", &rows),
        columns("    ", &readings)
    )
}
