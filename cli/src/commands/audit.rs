//! `bibcodec audit`

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use bibcodec_codegen::internal::{Direction, Model, Set, printable};
use bibcodec_conformance::audit::corpus::{Corpus, Counter};
use bibcodec_conformance::audit::{Auditor, report};
use bibcodec_conformance::layout::counted;
use bibcodec_records::{Converter, Error, Format};
use clap::{Args, ValueEnum};

use crate::failure::{Failure, Outcome, say};
use crate::input::{Opened, open};
use crate::options::{DataArg, FormatArg, TimeLimit};
use crate::output::print_to;

#[derive(Args)]
#[command(after_help = "\
Examples:
  bibcodec audit iso5426
  bibcodec audit --corpus catalogue.mrc
  bibcodec audit iso5426 --decoder 'yaz=yaz-iconv -f iso5426 -t utf8'
  bibcodec audit --report html -o audit.html")]
pub struct Audit {
    /// The sets to audit [default: all, or with --corpus those that its records are in]
    #[arg(value_name = "SET")]
    sets: Vec<String>,

    /// Count the disputed positions in this file of records or text, and show examples
    #[arg(long, value_name = "FILE")]
    corpus: Vec<PathBuf>,

    /// Add a column for this shell command, which reads the set and writes UTF-8
    #[arg(long, value_name = "NAME=COMMAND", value_parser = named_command)]
    decoder: Vec<(String, String)>,

    /// Add a column for this shell command, which reads UTF-8 and writes the set
    #[arg(long, value_name = "NAME=COMMAND", value_parser = named_command)]
    encoder: Vec<(String, String)>,

    /// The report's format
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    report: Report,

    /// Write the report to this file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Exit with 1 if a disagreement has no verdict
    #[arg(long)]
    deny: bool,

    #[command(flatten)]
    data: DataArg,

    #[command(flatten)]
    format: FormatArg,

    #[command(flatten)]
    time_limit: TimeLimit,
}

#[derive(Clone, Copy, ValueEnum)]
enum Report {
    Text,
    Tsv,
    Json,
    Html,
}

fn named_command(text: &str) -> Result<(String, String), &'static str> {
    let parts = text
        .split_once('=')
        .filter(|(name, command)| !name.is_empty() && !command.trim().is_empty());
    parts
        .map(|(name, command)| (printable(name), command.to_owned()))
        .ok_or("give a name, = and a command, as in 'yaz=yaz-iconv -f iso5426 -t utf8'")
}

impl Audit {
    pub fn run(self) -> Outcome {
        let model = self.data.model()?;
        let mut sets = model.choose(&self.sets)?;
        if self.decoder.len() + self.encoder.len() > 0 && sets.len() != 1 {
            return Err(Failure::Call("name the one set that the command converts, as in `bibcodec audit iso5426 --decoder NAME=COMMAND`".to_owned()));
        }
        let auditor = Auditor::new(&model);
        let mut corpus = None;
        if !self.corpus.is_empty() {
            let (counts, met) = self.count(&model, &auditor, &sets)?;
            if self.sets.is_empty() && !met.is_empty() {
                sets.retain(|set| met.contains(&set.name));
            }
            corpus = Some(counts);
        }
        let mut converters = Vec::new();
        for (commands, direction) in [
            (&self.decoder, Direction::Decode),
            (&self.encoder, Direction::Encode),
        ] {
            converters.extend(commands.iter().map(|(name, command)| {
                (name.clone(), self.time_limit.external(command), direction)
            }));
        }
        let audits = sets
            .iter()
            .map(|set| auditor.audit(set, &converters, corpus.as_ref()));
        let audits: Vec<_> = audits
            .collect::<Result<_, _>>()
            .map_err(|error| Failure::Call(error.to_string()))?;
        let text = match self.report {
            Report::Text => report::text(&audits),
            Report::Tsv => report::tsv(&audits),
            Report::Json => report::json(&audits),
            Report::Html => report::html(&audits),
        };
        print_to(self.output.as_deref(), &text)?;

        let undecided = audits
            .iter()
            .flat_map(|audit| audit.findings.iter().filter(|finding| finding.undecided));
        let mut places: Vec<_> = undecided
            .map(|finding| {
                format!(
                    "{} {}",
                    finding.table,
                    finding.position.as_deref().unwrap_or_default()
                )
            })
            .collect();
        places.dedup();
        if self.deny && !places.is_empty() {
            return Err(Failure::Data(format!(
                "a disagreement has no verdict at {}\n  try: add a row to verdicts.tsv for each code point there",
                places.join(", ")
            )));
        }
        Ok(())
    }

    /// Reads the corpus once, and gives its counts with the names of the sets that it is in.
    fn count(
        &self,
        model: &Model,
        auditor: &Auditor<'_>,
        sets: &[&Set],
    ) -> Outcome<(Corpus, Vec<String>)> {
        let registry = self.data.registry()?;
        let converter = self.format.options().converter(&registry)?;
        let mut counters = Counters::new();
        for path in &self.corpus {
            let (name, input) = open(path, None)?;
            let format = converter.format_of(&input);
            let failure = |error| Failure::in_input(&name, error);
            converter.admit(format, &input).map_err(failure)?;
            match (format, sets) {
                _ if input.head().is_empty() => {}
                (Format::Text, [set]) => {
                    let codec = auditor.codec(set);
                    converter
                        .clone()
                        .from(codec.charset().into())
                        .admit(format, &input)
                        .map_err(failure)?;
                    count_text(codec, &name, input, &mut counters).map_err(failure)?;
                }
                (Format::Text, _) => {
                    let readings = converter.detect(input.head()).map_err(failure)?.readings;
                    let likely = readings
                        .iter()
                        .find_map(|sample| sample.encoding.charset())
                        .unwrap_or(&bibcodec::MARC8);
                    return Err(Failure::Call(format!(
                        "{name} is plain text; name the one set that it is in, as in `bibcodec audit {likely} --corpus FILE`"
                    )));
                }
                _ => count_records(&converter, format, &name, input, &mut counters)
                    .map_err(failure)?,
            }
        }
        let (mut corpus, mut met) = (Corpus::default(), Vec::new());
        for (name, counter) in counters {
            // A label may name a built-in set that the user's tables leave out.
            if let Ok(set) = model.set(name) {
                corpus.add(model, set, counter);
                met.push(name.to_owned());
            }
        }
        Ok((corpus, met))
    }
}

/// What has been counted, by the name of its set.
type Counters = BTreeMap<&'static str, Counter>;

fn count_text(
    codec: bibcodec::Codec,
    name: &str,
    input: Opened,
    counters: &mut Counters,
) -> Result<(), Error> {
    let counter = counters.entry(codec.charset().name()).or_default();
    let lines = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
    let (mut input, mut offset, mut line) = (BufReader::new(input), 0, 1);
    loop {
        let bytes = input.fill_buf().map_err(Error::Read)?;
        let len = bytes.len();
        counter.push(codec, bytes, len == 0, &|at| {
            format!(
                "{name}: line {}, byte {}",
                line + lines(&bytes[..at]),
                offset + at
            )
        });
        if len == 0 {
            return Ok(());
        }
        (offset, line) = (offset + len, line + lines(bytes));
        input.consume(len);
    }
}

fn count_records(
    converter: &Converter,
    format: Format,
    name: &str,
    input: Opened,
    counters: &mut Counters,
) -> Result<(), Error> {
    let (mut records, mut skipped) = (converter.records(format, input)?, 0_u64);
    while let Some(record) = records.next_record()? {
        skipped += u64::from(record.encoding().is_none());
        let Some(codec) = record.codec() else {
            continue;
        };
        let counter = counters.entry(codec.charset().name()).or_default();
        for field in record.fields() {
            counter.push(codec, field.bytes(), true, &|at| {
                format!("{name}: {}", field.place(at))
            });
        }
    }
    if skipped > 0 {
        say(format_args!(
            "warning: {name}: {} could not be read and counted; `bibcodec check` says why",
            counted(skipped, "record")
        ));
    }
    Ok(())
}
