//! Reads a file's records one at a time, with their decoded text.

use std::fmt;
use std::io::Read;

use bibcodec::Codec;

use crate::api::converter::Converter;
use crate::charset::encoding::{Encoding, Reading};
use crate::dialect::label::Label;
use crate::format::Format;
use crate::format::input::Input;
use crate::format::traits::Reader;
use crate::pipeline::open::open;
use crate::pipeline::run::{Converted, Run};
use crate::pipeline::worker::{Earlier, Worker};
use crate::record::{self, Locator, SUBFIELD, Shape};
use crate::report::problem::{Error, Place, Problem};

impl Converter {
    /// Reads the records of `input`, in constant memory.
    ///
    /// ```
    /// use bibcodec_records::{Converter, Encoding, Format};
    ///
    /// let tree = b"0 HEAD\n1 CHAR ANSEL\n0 @I1@ INDI\n1 NAME Ren\xE2ee\n";
    /// let mut records = Converter::new(Encoding::UTF_8).records(Format::Gedcom, &tree[..])?;
    /// let mut names = Vec::new();
    /// while let Some(record) = records.next_record()? {
    ///     let fields = record.fields().filter(|field| field.tag() == "NAME");
    ///     names.extend(fields.filter_map(|field| field.text()).map(str::to_owned));
    /// }
    /// assert_eq!(names, ["Renée"]);
    /// # Ok::<(), bibcodec_records::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Reading fails, or the input is plain text or not what it is given as.
    pub fn records<'a>(
        &self,
        format: Format,
        input: impl Read + Send + 'a,
    ) -> Result<Records<'a>, Error> {
        self.records_of(self.open(format, input)?)
    }

    pub(crate) fn records_of<'a>(
        &self,
        (format, input): (Format, Input<impl Read + Send + 'a>),
    ) -> Result<Records<'a>, Error> {
        let warning = self.admit(format, &input)?;
        let (run, reader) = open(self.settings.clone(), format, None, input)?;
        Ok(Records {
            worker: Worker::new(&run),
            run,
            reader,
            notices: Vec::from_iter(warning),
            earlier: Earlier::default(),
            next: 0,
            converted: Converted::default(),
            problems: Vec::new(),
        })
    }
}

/// The records of one input. Get it from [`Converter::records`].
///
/// Each record borrows from it, so it is read with a loop and is no [`Iterator`].
pub struct Records<'a> {
    run: Run,
    reader: Box<dyn Reader + 'a>,
    worker: Worker,
    /// What has been said of no record. The next record has it among its problems.
    notices: Vec<Problem>,
    earlier: Earlier,
    next: usize,
    converted: Converted,
    problems: Vec<Problem>,
}

impl Records<'_> {
    /// The next record, whether or not it can be converted.
    ///
    /// # Errors
    ///
    /// Reading fails, or one record is longer than 16 MiB.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>, Error> {
        while self
            .worker
            .batch
            .entries
            .get(self.next)
            .is_none_or(|entry| entry.raw.is_empty())
        {
            self.worker.batch.entries.clear();
            if !self.reader.fill(&mut self.worker.batch)? {
                return Ok(None);
            }
            self.worker
                .prepare(&self.run, || self.earlier.trends(self.earlier.batches));
            self.worker.follow(&mut self.earlier);
            self.notices.append(&mut self.worker.batch.notices);
            self.notices.truncate(1000);
            self.next = 0;
        }
        let index = self.next;
        self.next += 1;
        self.problems.clear();
        self.problems.append(&mut self.notices);
        self.converted.output.clear();
        let is_converted = self.worker.convert(
            index,
            &self.run,
            None,
            &mut self.converted,
            &mut |problem| self.problems.push(problem),
        );
        Ok(Some(Record {
            run: &self.run,
            worker: &self.worker,
            index,
            problems: &self.problems,
            is_converted,
        }))
    }

    /// What has been said of no record since the last one, such as a server's diagnostic. The next
    /// record has these among its problems, so look here once there is none.
    pub fn notices(&self) -> &[Problem] {
        &self.notices
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").finish_non_exhaustive()
    }
}

/// One record. In GEDCOM, that is a line of level 0 with the lines under it.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    run: &'a Run,
    worker: &'a Worker,
    index: usize,
    problems: &'a [Problem],
    is_converted: bool,
}

impl<'a> Record<'a> {
    pub(crate) fn inner(&self) -> record::Record<'a> {
        self.worker.batch.record(self.index)
    }

    pub(crate) fn reading(&self) -> Option<Reading> {
        self.worker.steps.reading
    }

    /// Where it starts, with its id.
    pub fn place(&self) -> Place {
        Place {
            id: self.inner().id(),
            ..self.worker.batch.start_of(self.index)
        }
    }

    /// Its bytes as they came.
    pub fn raw(&self) -> &'a [u8] {
        self.inner().raw
    }

    /// Its leader as it came. That is empty in GEDCOM, and may be in a damaged record.
    pub fn leader(&self) -> &'a [u8] {
        self.inner().leader()
    }

    /// The name of its dialect, such as `MARC 21`, for people. A damaged record has none.
    pub fn dialect(&self) -> Option<&'static str> {
        let dialect = self.worker.contexts.of(self.index)?.dialect;
        Some(
            self.run
                .framing
                .and_then(|framing| framing.form())
                .unwrap_or(dialect.name()),
        )
    }

    /// The name of the encoding that its label claims, or the label itself if that is unknown.
    /// In XML that declares an encoding, it is the name declared.
    pub fn label(&self) -> Option<String> {
        match &self.worker.contexts.of(self.index)?.label {
            _ if self.run.settings.declared.is_some() => self.run.settings.declared.clone(),
            Label::Known(reading) => Some(reading.encoding().to_string()),
            Label::Unknown(name) => Some(name.clone()),
            Label::Absent => None,
        }
    }

    /// The encoding that it is read in, unless that cannot be told.
    pub fn encoding(&self) -> Option<Encoding> {
        self.reading().map(Reading::encoding)
    }

    /// The codec that reads it, if it is in one of bibcodec's sets.
    pub fn codec(&self) -> Option<Codec> {
        self.reading()?.codec()
    }

    /// What converting it reports. If one of these is no warning, its fields have no text.
    pub fn problems(&self) -> &'a [Problem] {
        self.problems
    }

    /// Its fields, in order. In GEDCOM, a field is a line with its `CONC` lines joined on.
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        let record = *self;
        (0..self.inner().fields.len()).map(move |index| Field { record, index })
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("place", &self.place())
            .finish_non_exhaustive()
    }
}

/// One field of a [`Record`].
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    record: Record<'a>,
    index: usize,
}

impl<'a> Field<'a> {
    fn inner(&self) -> (record::Record<'a>, &'a record::Field) {
        let record = self.record.inner();
        (record, &record.fields[self.index])
    }

    /// How many bytes come before its text.
    fn fixed_len(&self) -> usize {
        let (record, field) = self.inner();
        record.frame.shape.fixed_len(record.bytes(field))
    }

    /// Its tag, such as `245` or `NAME`.
    pub fn tag(&self) -> &'a str {
        let (record, field) = self.inner();
        str::from_utf8(record.tag(field)).unwrap_or_default()
    }

    /// Its level, in GEDCOM.
    pub fn level(&self) -> Option<u8> {
        self.inner().1.level
    }

    /// Its indicators as they came.
    pub fn indicators(&self) -> &'a [u8] {
        let (record, field) = self.inner();
        let fixed = &record.bytes(field)[..self.fixed_len()];
        if record.frame.shape == Shape::Mab2 {
            fixed.get(3..).unwrap_or_default()
        } else {
            fixed
        }
    }

    /// What follows its indicators, as it came.
    pub fn bytes(&self) -> &'a [u8] {
        let (record, field) = self.inner();
        &record.bytes(field)[self.fixed_len()..]
    }

    /// The place of the byte at `index` in [`bytes`](Self::bytes).
    pub fn place(&self, index: usize) -> Place {
        let (record, field) = self.inner();
        let offset = (field.range().start + self.fixed_len())
            .saturating_add(index)
            .min(field.range().end);
        Locator::new(record, self.record.place()).place(offset)
    }

    /// Those bytes decoded, with U+001F before each subfield's code. `None` if the record cannot be
    /// converted.
    pub fn text(&self) -> Option<&'a str> {
        if !self.record.is_converted {
            return None;
        }
        let decoded = &self.record.worker.steps.decoded;
        match decoded
            .fields
            .binary_search_by_key(&self.index, |field| field.index)
        {
            Ok(found) => decoded.text[decoded.fields[found].text.clone()].get(self.fixed_len()..),
            Err(_) => str::from_utf8(self.bytes()).ok(),
        }
    }

    /// The code and the text of each subfield.
    pub fn subfields(&self) -> impl Iterator<Item = (char, &'a str)> + use<'a> {
        let subfields = self
            .text()
            .unwrap_or_default()
            .split(char::from(SUBFIELD))
            .skip(1);
        subfields.filter_map(|subfield| {
            let mut chars = subfield.chars();
            Some((chars.next()?, chars.as_str()))
        })
    }
}
