//! The settings of a conversion, and the calls that convert and check.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::num::NonZeroUsize;

use bibcodec::{Codec, Normalize, OnError};

use crate::check::stream::Checking;
use crate::document::Document;
use crate::encoding::{Encoding, Kind};
use crate::format::Format;
use crate::guard::objection;
use crate::input::Input;
use crate::open::open;
use crate::problem::{Error, Problem};
use crate::registry::Registry;
use crate::remap::Remap;
use crate::rewrite::rewriter::Rewriter;
use crate::settings::Settings;
use crate::summary::Summary;
use crate::threads::Sink;
use crate::{text, threads};

/// Converts files to one encoding. It also checks them, detects what they are and reads their
/// records, each exactly as it would convert them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Converter(
    pub(crate) Settings,
    /// The format to write, if it is not the input's.
    pub(crate) Option<Format>,
);

impl Converter {
    /// Converts to UTF-8 or to one of bibcodec's sets. For GEDCOM, ANSEL stands for ANSEL with what
    /// GEDCOM adds to it, here and in [`from`](Self::from).
    pub fn new(to: Encoding) -> Self {
        Self(Settings::new(to), None)
    }

    /// Takes the sets from `registry`. A built-in set that is named elsewhere stands for the
    /// registry's set of that name.
    pub fn registry(mut self, registry: Registry) -> Self {
        self.0.registry = registry;
        self
    }

    /// Reads the input in this encoding, whatever its labels say. A record that is plainly UTF-8 is
    /// still not decoded again. Without it, plain text is read as UTF-8.
    pub fn from(mut self, from: Encoding) -> Self {
        self.0.from = Some(from);
        self
    }

    /// Writes MARC records in this form, whichever they come in.
    pub fn write_as(mut self, format: Format) -> Self {
        self.1 = Some(format);
        self
    }

    /// Uses this codec's tables, mapping and options wherever a set of its name is read or written.
    /// Its error mode is not used.
    pub fn codec(mut self, codec: Codec) -> Self {
        self.0.codecs.insert(0, codec);
        self
    }

    /// Sets what happens to text that cannot be converted. When strict, a record is kept as it is,
    /// and plain text stops there.
    pub fn on_error(mut self, on_error: OnError) -> Self {
        self.0.on_error = on_error;
        self
    }

    /// Normalizes all UTF-8 output. Without it, text that is already Unicode is left as it is.
    pub fn normalize(mut self, form: Normalize) -> Self {
        self.0.normalize = Some(form);
        self
    }

    /// Takes the language from each record that has a code for it.
    pub fn record_language(mut self, record_language: bool) -> Self {
        self.0.record_language = record_language;
        self
    }

    /// Reads the input as it is given, even if it seems to be an archive, or UTF-8 given as ANSEL.
    pub fn as_given(mut self, as_given: bool) -> Self {
        self.0.as_given = as_given;
        self
    }

    /// Reads `&#xXXXX;` as a character in text that is not in a library set. For those sets, the
    /// [`codec`](Self::codec) says whether to.
    pub fn references(mut self, references: bool) -> Self {
        self.0.rewrites.references = references;
        self
    }

    /// Repairs text that an earlier converter has garbled, where the result is far better as words.
    pub fn repair(mut self, repair: bool) -> Self {
        self.0.rewrites.repair = repair;
        self
    }

    /// Moves text that is Unicode already from one mapping to another.
    pub fn remap(mut self, remap: Remap) -> Self {
        self.0.rewrites.remap = Some(remap);
        self
    }

    /// Leaves out the marks around words that are passed over in sorting.
    pub fn drop_non_sort(mut self, drop: bool) -> Self {
        self.0.rewrites.drops_non_sort = drop;
        self
    }

    /// Writes the nearest plain form of a character that the output's set lacks, such as `"` for `“`.
    pub fn fallback(mut self, fallback: bool) -> Self {
        self.0.rewrites.fallback = fallback;
        self
    }

    /// Sets what [`OnError::Replace`] writes. It must have no controls, and be in the output's set.
    pub fn replacement(mut self, text: &str) -> Self {
        self.0.rewrites.replacement = Some(text.to_owned());
        self
    }

    /// Reports each repair, remapping and fallback as a warning that has its [`Problem::change`].
    pub fn report_changes(mut self, report: bool) -> Self {
        self.0.rewrites.logs = report;
        self
    }

    /// Repairs one text as [`repair`](Self::repair) does a record.
    ///
    /// ```
    /// use bibcodec_records::{Converter, Encoding};
    ///
    /// let converter = Converter::new(Encoding::UTF_8);
    /// assert_eq!(converter.repair_text("Abr©♭g©♭ du cours"), "Abrégé du cours");
    /// assert_eq!(converter.repair_text("SÃO PAULO, ©1999"), "SÃO PAULO, ©1999");
    /// ```
    pub fn repair_text(&self, text: &str) -> String {
        let mut pieces = [text.to_owned()];
        Rewriter::default().repair(&mut pieces, &self.0);
        let [repaired] = pieces;
        repaired
    }

    /// Works on this many threads. The output and the order of problems stay the same.
    pub fn jobs(mut self, jobs: NonZeroUsize) -> Self {
        self.0.jobs = jobs;
        self
    }

    /// Looks at the start of `input`, and gives a warning if it may not be what it is given as.
    /// The other calls do this themselves.
    ///
    /// # Errors
    ///
    /// It clearly is not, or the output's encoding cannot be written.
    pub fn admit(
        &self,
        format: Format,
        input: &Input<impl Read>,
    ) -> Result<Option<Problem>, Error> {
        if let Kind::Web(_) = self.0.to.0 {
            return Err(Error::Unsupported(
                "output is UTF-8 or one of the library character sets",
            ));
        }
        if let Some(text) = &self.0.rewrites.replacement {
            let is_lacking = self
                .0
                .reading(self.0.to)
                .codec()
                .is_some_and(|codec| codec.on_error(OnError::Strict).encode(text).is_err());
            if is_lacking || text.contains(char::is_control) {
                return Err(Error::Unsupported(
                    "the replacement must have no controls, and only characters that the output's set has",
                ));
            }
        }
        match objection(&self.0, format, input.head()) {
            Some(problem) if !problem.is_warning() => Err(Error::Data(problem)),
            warning => Ok(warning),
        }
    }

    /// Converts all of `input`, in constant memory. It does its own buffering.
    ///
    /// A record that cannot be converted is passed to `report`, and written unchanged to `rejects`,
    /// or else to its place in `output`. MARCXML, JSON and any format but the input's cannot hold
    /// such a record, so there it is left out. Warnings are passed to `report` too.
    ///
    /// # Errors
    ///
    /// Reading or writing fails, the input is not what it is given as, plain text has a fault, or one
    /// record is longer than 16 MiB.
    pub fn convert(
        &self,
        format: Format,
        input: impl Read + Send,
        output: impl Write + Send,
        rejects: Option<&mut (dyn Write + Send)>,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        let (mut output, mut rejects) = (Document::new(output), rejects.map(Document::new));
        let summary = self.append(format, input, &mut output, rejects.as_mut(), report);
        let rejects = rejects
            .map(Document::finish)
            .transpose()
            .map_err(Error::Rejects);
        let output = output.finish().map_err(Error::Write);
        summary.and_then(|summary| rejects.and(output).map(|_| summary))
    }

    /// Does what [`convert`](Self::convert) does, and leaves the documents open for more input. MARC
    /// records take the form of those before them.
    ///
    /// # Errors
    ///
    /// Those of `convert`, or this input cannot go into the same document as the one before.
    pub fn append(
        &self,
        format: Format,
        mut input: impl Read + Send,
        output: &mut Document<impl Write + Send>,
        rejects: Option<&mut Document<impl Write + Send>>,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        self.run(
            format,
            &mut input,
            Sink {
                output,
                rejects: rejects.map(|rejects| rejects as _),
                report,
            },
        )
    }

    /// Does all that [`convert`](Self::convert) does but write, and holds the text to the rules of
    /// its set as well. It reports an error exactly where converting would, and each other broken
    /// rule as a warning, as it does text that a repair would change. In plain text it goes on after a fault.
    ///
    /// ```
    /// use bibcodec_records::{Converter, Encoding, Format};
    ///
    /// let mut rules = Vec::new();
    /// let checker = Converter::new(Encoding::UTF_8).from((&bibcodec::ANSEL).into());
    /// checker.check(Format::Text, &b"Caf\xE2"[..], &mut |problem| rules.push(problem.rule().to_owned()))?;
    /// assert_eq!(rules, ["ansel-4.3"]);
    /// # Ok::<(), bibcodec_records::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Reading fails, or the output's encoding cannot be written.
    pub fn check(
        &self,
        format: Format,
        mut input: impl Read + Send,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        let mut checker = self.clone();
        (checker.0.checks_rules, checker.0.rewrites.finds_garbling) = (true, true);
        match checker.run(
            format,
            &mut input,
            Sink {
                output: &mut Document::new(io::sink()),
                rejects: None,
                report,
            },
        ) {
            Err(Error::Data(problem)) => {
                report(problem);
                Ok(Summary::default())
            }
            result => result,
        }
    }

    fn run(
        &self,
        format: Format,
        input: &mut (dyn Read + Send),
        sink: Sink<'_, '_>,
    ) -> Result<Summary, Error> {
        let mut input = Input::new(input).map_err(Error::Read)?;
        // The caller has told the format from the packed bytes, which look like none. An empty file is any.
        let format = match (format, self.1) {
            (Format::Text, Some(_)) if input.head().is_empty() => Format::Marc,
            (Format::Text, _) if input.is_unpacked && !self.0.as_given => input.format(),
            _ => format,
        };
        self.admit(format, &input)?
            .into_iter()
            .for_each(&mut *sink.report);
        if format == Format::Text
            && self.1.is_none()
            && (input.head().is_empty()
                || sink.output.format.is_none_or(|known| !known.is_unicode()))
        {
            let result = if self.0.checks_rules {
                self.check_text(&mut input, sink.report)
            } else {
                text::convert(&self.0, &mut input, sink.output.writer(), sink.report)
            };
            return result.map_err(|error| match error {
                Error::Read(error) => Error::of_read(error),
                other => other,
            });
        }
        let output = self.output_format(format, sink.output.format)?;
        let (mut run, mut reader) = open(self.0.clone(), (format, output), input)?;
        (run.writes, run.sets_aside) = (!self.0.checks_rules, sink.rejects.is_some());
        sink.output.open(output).map_err(Error::Write)?;
        let mut summary = threads::convert(&run, &mut *reader, sink)?;
        if let Some(changes) = reader.transcoded() {
            summary.changes += changes;
            summary.converted +=
                std::mem::take(&mut summary.relabelled) + std::mem::take(&mut summary.unchanged);
        }
        Ok(summary)
    }

    /// The format that `input` is written in, where the document so far is in `earlier`.
    fn output_format(&self, input: Format, earlier: Option<Format>) -> Result<Format, Error> {
        let follows =
            |earlier: &Format| earlier.is_unicode() || (earlier.is_marc() && input.is_marc());
        let output = self.1.or(earlier.filter(follows)).unwrap_or(input);
        if output != input && !(input.is_marc() && output.is_marc()) {
            Err(Error::Unsupported(
                "only MARC records can be written in another form; MAB2, GEDCOM and plain text have none",
            ))
        } else if output.is_unicode() && self.0.to != Encoding::UTF_8 {
            Err(Error::Unsupported(
                "MARCXML and JSON are always UTF-8; another character set needs ISO 2709 (marc) or mnemonic text (mrk) as the output's form",
            ))
        } else {
            Ok(output)
        }
    }

    fn check_text(
        &self,
        input: &mut dyn Read,
        report: &mut dyn FnMut(Problem),
    ) -> Result<Summary, Error> {
        let codec = self.0.from.and_then(|from| self.0.reading(from).codec());
        let report = RefCell::new(report);
        let [mut of_rules, mut of_text] = [(); 2].map(|()| |problem| report.borrow_mut()(problem));
        let mut input = Checking::new(input, codec, &self.0.registry, &mut of_rules);
        let result = text::convert(&self.0, &mut input, &mut io::sink(), &mut of_text);
        if let Err(Error::Data(_)) = result {
            io::copy(&mut input, &mut io::sink()).map_err(Error::Read)?;
            if input.met_fault {
                return Ok(Summary::default());
            }
        }
        result
    }
}
