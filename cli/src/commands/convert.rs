//! `bibcodec convert`

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use bibcodec::{Charset, OnError};
use bibcodec_conformance::layout::counted;
use bibcodec_records::{
    Converter, Document, Encoding, Error, Format, Options, Registry, Remap, Summary,
};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use crate::changes::{ChangeArgs, Log};
use crate::failure::{Failure, Outcome, fail_if, say};
use crate::input::{Opened, open, or_stdin, shown};
use crate::options::{CodecArgs, DataArg, FormatArg, JobsArg, words};
use crate::output::{Output, is_same_file, resolved};
use crate::reporter::{Reporter, tell_overruled};

#[derive(Args)]
#[command(after_help = "\
Examples:
  bibcodec convert catalogue.mrc -o utf8.mrc         Records say what they are in
  bibcodec convert utf8.mrc -t marc8 -o marc8.mrc    And back
  bibcodec convert catalogue.mrc --as marcxml        To MARCXML
  bibcodec convert tree.ged -o tree-utf8.ged         A family tree
  bibcodec convert -f iso5426 titles.txt             Plain text in a set that you name
  bibcodec convert -f ansel -t iso5426 titles.txt    From one set to another")]
pub struct Convert {
    /// The files to read, one after the other [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The input's character set: one of `bibcodec list`, utf-8, or another such as windows-1251
    /// [default: what each record's label and words say]
    #[arg(short, long, value_name = "SET")]
    from: Option<String>,

    /// The output's character set: utf-8, or one of `bibcodec list`
    #[arg(short, long, value_name = "SET", default_value = "utf-8")]
    to: String,

    /// Write to this file, which is replaced only when the whole output is written. In a directory,
    /// each input gets a file of its own name. A name that ends in .gz is compressed
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    format: FormatArg,

    /// Write MARC records in this form [default: the input's]
    #[arg(long = "as", value_name = "FORM", ignore_case = true, value_parser = words(&[
        ("marc", "ISO 2709", Format::Marc),
        ("marcxml", "MARCXML", Format::MarcXml),
        ("json", "MARC-in-JSON, as one array", Format::Json),
        ("jsonl", "MARC-in-JSON, with a record to a line", Format::JsonLines),
        ("mrk", "Mnemonic text, as MarcEdit has it", Format::Mnemonic),
    ]))]
    form: Option<Format>,

    /// Write the records that cannot be converted here, and not to the output
    #[arg(long, value_name = "FILE")]
    rejects: Option<PathBuf>,

    #[command(flatten)]
    jobs: JobsArg,

    #[command(flatten)]
    data: DataArg,

    #[command(flatten)]
    codec: CodecArgs,

    #[command(flatten)]
    changes: ChangeArgs,
}

/// What the arguments come to.
struct Conversion {
    options: Options,
    registry: Registry,
    converter: Converter,
    to: Encoding,
}

impl Convert {
    pub fn run(self) -> Outcome {
        let conversion = self.conversion()?;
        let files = or_stdin(&self.files);
        self.check_paths(&files)?;

        let create = |path: &Option<PathBuf>| {
            path.as_deref()
                .map(|path| Output::create(Some(path), &[]))
                .transpose()
        };
        let outputs = self.outputs(&files)?;
        let rejects = create(&self.rejects)?;
        let rejects_name = rejects
            .as_ref()
            .map(|it| it.name.clone())
            .unwrap_or_default();
        let mut rejects = rejects.map(Document::new);
        let is_terminal = io::stderr().is_terminal();
        let mut reporter =
            Reporter::new(is_terminal.then(|| self.bar(&files)).flatten(), is_terminal);
        reporter.log = create(&self.changes.log)?.map(Log::new);
        let (mut summary, mut has_records, mut replacements) =
            (Summary::default(), false, Vec::new());
        let mut is_refused = false;
        let converted: Outcome = outputs.iter().try_for_each(|(path, inputs)| {
            let output = Output::create(path.as_deref(), inputs)?;
            let names = [output.name.clone(), rejects_name.clone()];
            let (mut output, mut lacking) = (Document::new(output), 0);
            let converted: Outcome = inputs.iter().try_for_each(|input| {
                let documents = (&mut output, rejects.as_mut());
                let (format, counts) = self.convert(&conversion, input, documents, &names, &mut reporter)?;
                summary += counts;
                has_records |= format != Format::Text;
                if path.as_ref().is_some_and(|path| is_same_file(input, path)) {
                    lacking += counts.left_out + counts.omitted;
                }
                Ok(())
            });
            // Even after a failure, what has gone to standard output must be a whole document.
            let output = output.finish();
            converted?;
            let output = output.map_err(|error| Failure::write(&names[0], error))?;
            if lacking > 0 {
                is_refused = true;
                say(format_args!(
                    "error: {} was not replaced, because the output lacks part of it, such as a record or the XML around one\n  try: write to another file",
                    names[0]
                ));
            } else if outputs.len() == 1 || (output.is_only_copy && rejects.is_some()) {
                replacements.push(output);
            } else {
                output.finish()?;
            }
            Ok(())
        });
        reporter.bar.iter().for_each(ProgressBar::finish_and_clear);
        let rejects = rejects.map(Document::finish).transpose();
        converted?;
        let rejects = rejects
            .map_err(|error| Failure::Call(format!("cannot write {rejects_name}: {error}")))?;
        if is_refused && outputs.len() == 1 {
            return fail_if(true);
        }
        // An output may replace its input, so the rejects must be safe first.
        rejects.map(Output::finish).transpose()?;
        if let (Some(log), Some(path)) = (reporter.log.take(), &self.changes.log) {
            log.finish()
                .map_err(|error| Failure::write(&shown(path), error))?
                .finish()?;
        }
        replacements.into_iter().try_for_each(Output::finish)?;
        self.summarize(&conversion, summary, has_records, reporter.untold);
        fail_if(summary.kept > 0 || is_refused)
    }

    /// Each output with its inputs. In a directory, every input has its own.
    fn outputs<'a>(&self, files: &'a [PathBuf]) -> Outcome<Vec<(Option<PathBuf>, &'a [PathBuf])>> {
        let Some(dir) = self.output.as_ref().filter(|path| path.is_dir()) else {
            return Ok(vec![(self.output.clone(), files)]);
        };
        let mut taken: HashSet<_> = self
            .rejects
            .iter()
            .chain(&self.changes.log)
            .map(|it| resolved(it))
            .collect();
        let output = |input: &'a [PathBuf]| {
            let name = input[0].file_name().filter(|name| *name != "-");
            let cause = match name.map(|name| dir.join(name)) {
                Some(path) if taken.insert(resolved(&path)) => return Ok((Some(path), input)),
                Some(path) => format!("{} would be written twice", shown(&path)),
                None => "standard input has no name".to_owned(),
            };
            Err(Failure::Call(format!(
                "-o {} is a directory, and {cause}; name a file in it",
                shown(dir)
            )))
        };
        files.chunks(1).map(output).collect()
    }

    fn check_paths(&self, files: &[PathBuf]) -> Outcome {
        let further = [
            ("--rejects", &self.rejects, &self.changes.log),
            ("--log", &self.changes.log, &self.rejects),
        ];
        for (flag, path, other) in further {
            let Some(path) = path
                .as_ref()
                .filter(|path| path.is_file() || !path.exists())
            else {
                continue;
            };
            let is_taken =
                |other: &PathBuf| resolved(other) == resolved(path) || is_same_file(other, path);
            if files.iter().chain(&self.output).chain(other).any(is_taken)
                || (self.output.is_none() && path == Path::new("-"))
            {
                return Err(Failure::Call(format!(
                    "{flag} {} is also the input or another output; give it a file of its own",
                    shown(path)
                )));
            }
        }
        // Appending to a file while reading it would never end.
        let is_stdout = |path: &&PathBuf| {
            path.is_file()
                && same_file::Handle::from_path(path)
                    .ok()
                    .zip(same_file::Handle::stdout().ok())
                    .is_some_and(|(a, b)| a == b)
        };
        match files.iter().find(is_stdout) {
            Some(path) if self.output.is_none() => Err(Failure::Call(format!(
                "{} is both the input and standard output; -o replaces a file safely",
                shown(path)
            ))),
            _ => Ok(()),
        }
    }

    /// A bar, unless it would be drawn into the converted text or over what is being typed.
    fn bar(&self, files: &[PathBuf]) -> Option<ProgressBar> {
        if (self.output.is_none() && io::stdout().is_terminal())
            || (self.files.is_empty() && io::stdin().is_terminal())
        {
            return None;
        }
        let total: Option<u64> = files
            .iter()
            .map(|path| Some(path.metadata().ok().filter(|file| file.is_file())?.len()))
            .sum();
        let template = if total.is_some() {
            "{wide_bar} {bytes} of {total_bytes}, {eta} left"
        } else {
            "{spinner} {bytes}, {bytes_per_sec}"
        };
        Some(
            total
                .map_or_else(ProgressBar::no_length, ProgressBar::new)
                .with_style(ProgressStyle::with_template(template).ok()?),
        )
    }

    fn conversion(&self) -> Outcome<Conversion> {
        let (registry, mut options) = (self.data.registry()?, self.format.options());
        (options.from, options.to) = (self.from.clone(), Some(self.to.clone()));
        (options.write_as, options.jobs) = (self.form, self.jobs.jobs);
        self.codec.fill(&mut options);
        self.changes.fill(&mut options);
        let converter = options
            .converter(&registry)?
            .report_changes(self.changes.log.is_some());
        for limit in options.remapping(&registry)?.iter().flat_map(Remap::limits) {
            say(format_args!("note: {limit}"));
        }
        Ok(Conversion {
            to: options.target(&registry)?,
            options,
            registry,
            converter,
        })
    }

    fn convert(
        &self,
        conversion: &Conversion,
        path: &Path,
        (output, rejects): (&mut Document<Output>, Option<&mut Document<Output>>),
        [output_name, rejects_name]: &[String; 2],
        reporter: &mut Reporter,
    ) -> Outcome<(Format, Summary)> {
        let (name, input) = open(path, reporter.bar.as_ref())?;
        let format = conversion.converter.format_of(&input);
        self.check_arguments(conversion, format, &name, &input)?;
        let report = &mut |problem| reporter.tell(&name, &problem);
        match conversion
            .converter
            .append_opened((format, input), output, rejects, report)
        {
            Ok(summary) => Ok((format, summary)),
            Err(Error::Write(error)) => Err(Failure::write(output_name, error)),
            Err(Error::Rejects(error)) => Err(Failure::Call(format!(
                "cannot write {rejects_name}: {error}"
            ))),
            Err(error) => Err(Failure::in_input(&name, error)),
        }
    }

    /// Refuses the arguments that cannot apply to this input.
    fn check_arguments(
        &self,
        conversion: &Conversion,
        format: Format,
        name: &str,
        input: &Opened,
    ) -> Outcome {
        let options = &conversion.options;
        let is_unnamed = self.from.is_none() && options.remap.is_none();
        match format {
            _ if input.head().is_empty() => Ok(()),
            _ if self.form.is_some() && !format.is_marc() => {
                let what = if format == Format::Text {
                    "plain text".to_owned()
                } else {
                    format.to_string().to_uppercase()
                };
                Err(Failure::Call(format!(
                    "--as is for MARC records; {name} is {what}, which has no other form"
                )))
            }
            Format::Text if options.has_record_language() => Err(Failure::Call(format!(
                "{name} is plain text, which has no record to take a language from; give --lang a code"
            ))),
            Format::Text => Ok(()),
            _ if is_unnamed && options.mapping.is_some() => {
                let mut sets = sets_in(conversion, format, input.head());
                sets.extend(conversion.to.charset());
                Ok(options.check_mapping(&sets)?)
            }
            _ => Ok(()),
        }
    }

    fn summarize(&self, conversion: &Conversion, summary: Summary, has_records: bool, untold: u64) {
        let Summary {
            converted,
            relabelled,
            unchanged,
            kept,
            changes,
            ..
        } = summary;
        if untold > 0 {
            say(format_args!(
                "{} not shown; with standard error in a file (2> log), every error is",
                counted(untold, "more message")
            ));
        }
        if changes > 0 {
            let done = if conversion.options.on_error == OnError::Skip {
                "skipped"
            } else {
                "replaced"
            };
            say(format_args!(
                "warning: {done} {} that could not be converted",
                counted(changes, "character")
            ));
        }
        self.changes
            .summarize(&summary, if has_records { "subfield" } else { "line" });
        tell_overruled(&summary, self.from.is_some(), has_records);
        if has_records {
            let to = conversion.to;
            let total = counted(converted + relabelled + unchanged + kept, "record");
            let place = match (kept, &self.rejects) {
                (0, _) => String::new(),
                _ if summary.left_out == kept => " (left out)".to_owned(),
                _ if summary.left_out > 0 => format!(" ({} left out)", summary.left_out),
                (_, Some(path)) => format!(" (kept in {})", shown(path)),
                (_, None) => " (kept in the output)".to_owned(),
            };
            say(format_args!(
                "{total}: {converted} converted, {relabelled} relabelled, {unchanged} already {to}, {kept} not converted{place}"
            ));
        }
    }
}

/// The sets that the first records are read in. If there are none, any set may still come.
fn sets_in(conversion: &Conversion, format: Format, head: &[u8]) -> Vec<&'static Charset> {
    let mut sets = Vec::new();
    // The head ends in mid-record, and the conversion itself will tell of any fault.
    if let Ok(mut records) = conversion.converter.records(format, head) {
        while let Ok(Some(record)) = records.next_record() {
            let set = record.encoding().and_then(Encoding::charset);
            sets.extend(set.filter(|set| !sets.contains(set)));
        }
    }
    if sets.is_empty() {
        conversion.registry.charsets().collect()
    } else {
        sets
    }
}
