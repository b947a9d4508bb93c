//! The page's engine, built for WASI so that it needs no bindings.
//!
//! Standard input has a request on one line, and then the file. Standard output gets the bytes to be
//! saved, and standard error a report. `page/protocol.ts` has the types of both.

mod report;

use std::io::{self, BufRead, BufWriter, Read, Write};
use std::num::NonZeroUsize;

use bibcodec_records::{Converter, Error, Format, Input, Options, Registry};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::report::Findings;

/// How many lines are shown, and how much of plain text they are looked for in.
const LINES: usize = 12;
const TEXT: u64 = 1 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Task {
    Detect,
    Sample,
    Check,
    Convert,
    Rejects,
}

#[derive(Deserialize)]
struct Request {
    task: Task,
    from: Option<String>,
    form: Option<String>,
    #[serde(default)]
    repair: bool,
}

/// The start of a field without its subfield codes, which would set the direction of its line.
fn shown(text: &str) -> String {
    let parts = text
        .split('\x1F')
        .enumerate()
        .map(|(index, part)| part.chars().skip(usize::from(index > 0)).chain([' ']));
    parts
        .flatten()
        .take(200)
        .collect::<String>()
        .trim()
        .to_owned()
}

/// Some lines as they will come out, those with more than ASCII first.
fn sample(converter: &Converter, format: Format, input: impl Read + Send) -> Result<Value, Error> {
    let mut lines = [Vec::new(), Vec::new()];
    let mut add = |place: &dyn Fn() -> String, text: &str| {
        let lines = &mut lines[usize::from(text.is_ascii())];
        if lines.len() < LINES && !text.trim().is_empty() {
            lines.push(json!({"place": place(), "text": shown(text)}));
        }
        !text.is_ascii() && lines.len() == LINES
    };
    if format == Format::Text {
        let mut output = Vec::new();
        // The conversion itself tells of any fault.
        drop(converter.convert(format, input.take(TEXT), &mut output, None, &mut drop));
        (1..)
            .zip(String::from_utf8_lossy(&output).lines())
            .any(|(number, line)| add(&|| format!("line {number}"), line));
    } else {
        let mut records = converter.records(format, input)?;
        while let Ok(Some(record)) = records.next_record() {
            let id = || record.place().id.unwrap_or_default();
            if record.fields().any(|field| {
                add(
                    &|| format!("{} {}", id(), field.tag()),
                    field.text().unwrap_or_default(),
                )
            }) {
                break;
            }
        }
    }
    Ok(lines
        .into_iter()
        .find(|lines| !lines.is_empty())
        .unwrap_or_default()
        .into())
}

fn answer(request: &Request) -> Result<Value, Error> {
    let input = Input::new(io::stdin()).map_err(Error::Read)?;
    let (format, mut findings) = (input.format(), Findings::default());
    let mut options = Options::default();
    (options.from, options.repair) = (request.from.clone(), request.repair);
    options.write_as = request.form.as_deref().and_then(Format::for_name);
    options.jobs = Some(NonZeroUsize::MIN);
    let converter = options.converter(&Registry::builtin());
    let converter = converter.map_err(|_| Error::Unsupported("no such encoding is known"))?;
    let converter = converter.report_changes(request.repair);
    let (mut output, mut report) = (BufWriter::with_capacity(1 << 20, io::stdout()), |problem| {
        findings.add(&problem)
    });
    let summary = match request.task {
        Task::Detect => return Ok(report::detection(&converter.detect(input)?)),
        Task::Sample => return sample(&converter, format, input),
        Task::Check => converter.check_opened((format, input), &mut report)?,
        Task::Convert => {
            converter.convert_opened((format, input), &mut output, None, &mut report)?
        }
        Task::Rejects => {
            converter.convert_opened((format, input), io::sink(), Some(&mut output), &mut report)?
        }
    };
    output.flush().map_err(Error::Write)?;
    Ok(findings.with(&summary))
}

fn main() -> io::Result<()> {
    let mut line = String::new();
    io::stdin().lock().read_line(&mut line)?;
    let report = match answer(&serde_json::from_str(&line)?) {
        Ok(value) => json!({"value": value}),
        Err(Error::Data(problem)) => {
            json!({"error": format!("{problem}. Try this: {}.", report::advice(&problem))})
        }
        Err(error) => json!({"error": error.to_string()}),
    };
    io::stderr().write_all(report.to_string().as_bytes())
}
