//! The settings of a conversion, and the calls that convert and check.

use std::io::{self, Read, Write};
use std::num::NonZeroUsize;

use bibcodec::{Codec, Normalize, OnError};

use crate::charset::encoding::Encoding;
use crate::charset::registry::Registry;
use crate::format::Format;
use crate::format::document::Document;
use crate::format::input::Input;
use crate::pipeline::admit::admit;
use crate::pipeline::open::open;
use crate::pipeline::settings::Settings;
use crate::pipeline::threads::Sink;
use crate::pipeline::{text, threads};
use crate::report::problem::{Error, Problem, ProblemKind};
use crate::report::summary::Summary;
use crate::rewrite::remap::Remap;
use crate::rewrite::rewriter::Rewriter;

/// Converts files to one encoding. It also checks them, detects what they are and reads their
/// records, each exactly as it would convert them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Converter {
    pub(crate) settings: Settings,
    /// The format that [`Options`](crate::Options) have named for the input.
    pub(crate) format: Option<Format>,
}

impl Converter {
    /// Converts to UTF-8 or to one of bibcodec's sets. For GEDCOM, ANSEL stands for ANSEL with what
    /// GEDCOM adds to it, here and in [`from`](Self::from).
    pub fn new(to: Encoding) -> Self {
        Self {
            settings: Settings::new(to),
            format: None,
        }
    }

    /// Takes the sets from `registry`. A built-in set that is named elsewhere stands for the
    /// registry's set of that name.
    pub fn registry(mut self, registry: Registry) -> Self {
        self.settings.codecs.registry = registry;
        self
    }

    /// Reads the input in this encoding, whatever its labels say. A record that is plainly UTF-8 is
    /// still not decoded again. Without it, plain text that is not UTF-8 is decided by its words.
    pub fn from(mut self, from: Encoding) -> Self {
        self.settings.from = Some(from);
        self
    }

    /// Writes MARC records in this form, whichever they come in.
    pub fn write_as(mut self, format: Format) -> Self {
        self.settings.write_as = Some(format);
        self
    }

    /// Uses this codec's tables, mapping and options wherever a set of its name is read or written.
    /// Its error mode is not used.
    pub fn codec(mut self, codec: Codec) -> Self {
        self.settings.codecs.given.insert(0, codec);
        self
    }

    /// Sets what happens to text that cannot be converted. When strict, a record is kept as it is,
    /// and plain text stops there.
    pub fn on_error(mut self, on_error: OnError) -> Self {
        self.settings.codecs.on_error = on_error;
        self
    }

    /// Normalizes all UTF-8 output. Without it, text that is already Unicode is left as it is.
    pub fn normalize(mut self, form: Normalize) -> Self {
        self.settings.codecs.normalize = Some(form);
        self
    }

    /// Takes the language from each record that has a code for it.
    pub fn record_language(mut self, record_language: bool) -> Self {
        self.settings.record_language = record_language;
        self
    }

    /// Reads the input as it is given, even if it seems to be an archive, or UTF-8 given as ANSEL.
    pub fn as_given(mut self, as_given: bool) -> Self {
        self.settings.as_given = as_given;
        self
    }

    /// Reads `&#xXXXX;` as a character in text that is not in a library set. For those sets, the
    /// [`codec`](Self::codec) says whether to.
    pub fn references(mut self, references: bool) -> Self {
        self.settings.requests.references = references;
        self
    }

    /// Repairs text that an earlier converter has garbled, where the result is far better as words.
    pub fn repair(mut self, repair: bool) -> Self {
        self.settings.requests.repair = repair;
        self
    }

    /// Moves text that is Unicode already from one mapping to another.
    pub fn remap(mut self, remap: Remap) -> Self {
        self.settings.requests.remap = Some(remap);
        self
    }

    /// Leaves out the marks around words that are passed over in sorting.
    pub fn drop_non_sort(mut self, drop: bool) -> Self {
        self.settings.requests.drops_non_sort = drop;
        self
    }

    /// Writes the nearest plain form of a character that the output's set lacks, such as `"` for `“`.
    pub fn fallback(mut self, fallback: bool) -> Self {
        self.settings.requests.fallback = fallback;
        self
    }

    /// Sets what [`OnError::Replace`] writes. It must have no controls, and be in the output's set.
    pub fn replacement(mut self, text: &str) -> Self {
        self.settings.requests.replacement = Some(text.to_owned());
        self
    }

    /// Reports each repair, remapping and fallback as a warning that has its [`Problem::change`].
    pub fn report_changes(mut self, report: bool) -> Self {
        self.settings.requests.logs = report;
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
        Rewriter::new(&self.settings.requests, &self.settings.codecs).repair(&mut pieces);
        let [repaired] = pieces;
        repaired
    }

    /// Works on this many threads. The output and the order of problems stay the same.
    pub fn jobs(mut self, jobs: NonZeroUsize) -> Self {
        self.settings.jobs = jobs;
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
        admit(&self.settings, format, input)
    }

    /// Converts all of `input`, in whichever format it is, and gives the totals with every problem.
    /// A record that cannot be converted is among the problems, as [`convert`](Self::convert) describes.
    ///
    /// # Errors
    ///
    /// Those of `convert`.
    pub fn run(
        &self,
        input: impl Read + Send,
        output: impl Write + Send,
    ) -> Result<(Summary, Vec<Problem>), Error> {
        let (input, mut problems) = (Input::new(input).map_err(Error::Read)?, Vec::new());
        let format = self.format_of(&input);
        let summary = self.convert_opened((format, input), output, None, &mut |problem| {
            problems.push(problem)
        })?;
        Ok((summary, problems))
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
        self.convert_opened(self.open(format, input)?, output, rejects, report)
    }

    #[doc(hidden)]
    pub fn convert_opened(
        &self,
        opened: Opened<impl Read + Send>,
        output: impl Write + Send,
        rejects: Option<&mut (dyn Write + Send)>,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        let (mut output, mut rejects) = (Document::new(output), rejects.map(Document::new));
        let summary = self.append_opened(opened, &mut output, rejects.as_mut(), report);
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
        input: impl Read + Send,
        output: &mut Document<impl Write + Send>,
        rejects: Option<&mut Document<impl Write + Send>>,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        self.append_opened(self.open(format, input)?, output, rejects, report)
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
        input: impl Read + Send,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        self.check_opened(self.open(format, input)?, report)
    }

    #[doc(hidden)]
    pub fn check_opened(
        &self,
        opened: Opened<impl Read + Send>,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        let mut checker = self.clone();
        checker.settings.checks_rules = true;
        checker.settings.requests.finds_garbling = true;
        let (mut nowhere, rejects) = (Document::new(io::sink()), None::<&mut Document<io::Sink>>);
        match checker.append_opened(opened, &mut nowhere, rejects, report) {
            Err(Error::Data(problem)) => {
                report(problem);
                Ok(Summary::default())
            }
            result => result,
        }
    }

    /// The format that the options name, or else the one that `input` has.
    #[doc(hidden)]
    pub fn format_of(&self, input: &Input<impl Read>) -> Format {
        self.format.unwrap_or(input.format())
    }

    pub(crate) fn open<R: Read>(&self, format: Format, reader: R) -> Result<Opened<R>, Error> {
        let input = Input::new(reader).map_err(Error::Read)?;
        // The caller has told the format from the packed bytes, which look like none.
        let is_misled = format == Format::Text && input.is_unpacked && !self.settings.as_given;
        Ok((if is_misled { input.format() } else { format }, input))
    }

    #[doc(hidden)]
    pub fn append_opened(
        &self,
        (mut format, mut input): Opened<impl Read + Send>,
        output: &mut Document<impl Write + Send>,
        rejects: Option<&mut Document<impl Write + Send>>,
        report: &mut (dyn FnMut(Problem) + Send),
    ) -> Result<Summary, Error> {
        let (settings, is_empty) = (&self.settings, input.head().is_empty());
        // An empty file is in any format.
        if is_empty && format == Format::Text && settings.write_as.is_some() {
            format = Format::Marc;
        }
        admit(settings, format, &input)?
            .into_iter()
            .for_each(&mut *report);
        let takes_text = is_empty || output.format.is_none_or(|known| !known.is_unicode());
        if format == Format::Text && settings.write_as.is_none() && takes_text {
            return if settings.checks_rules {
                text::check(settings, &mut input, report)
            } else {
                text::convert(settings, &mut input, output.writer(), report)
            };
        }
        let (mut run, mut reader) = open(settings.clone(), format, output.format, input)?;
        run.sets_aside = rejects.is_some();
        if output.format.is_some_and(|earlier| {
            earlier == Format::Gedcom
                || (earlier != run.output && !(earlier.is_marc() && run.output.is_marc()))
        }) {
            let cause = "this follows a file that it cannot be joined to, so other programs will read only the first";
            report(
                Problem::new(ProblemKind::WrongFormat, 0, cause)
                    .by_hand("give each input an output of its own")
                    .warning(),
            );
        }
        output.open(run.output).map_err(Error::Write)?;
        let rejects = rejects.map(|rejects| rejects as _);
        threads::convert(
            &run,
            &mut *reader,
            Sink {
                output,
                rejects,
                report,
            },
        )
    }
}

/// An input that has been looked at, and the format that it is to be read in.
type Opened<R> = (Format, Input<R>);
