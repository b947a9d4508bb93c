//! Says what a file is, what its labels claim and what it really holds.

use std::io::Read;

use crate::api::converter::Converter;
use crate::api::iterator::Record;
use crate::charset::encoding::{Encoding, Kind, Reading};
use crate::decide::ranking::{Ranked, rank, telling_words};
use crate::format::Format;
use crate::format::foreign::foreign;
use crate::format::input::Input;
use crate::format::transcode::byte_order;
use crate::record::{ESC, FIELD_END};
use crate::report::problem::Error;
use crate::report::remedy::Remedy;

/// How much text that is not ASCII is weighed.
const SAMPLE: usize = 60 * 1024;
/// How many readings are shown.
const READINGS: usize = 4;
/// How many different answers are counted. Junk in a label could make a new one of every record.
const MAX_ANSWERS: usize = 20;

/// What [`Converter::detect`] has found. Each list has the commonest answer first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// The file's format.
    pub format: Format,
    /// What the file is and what to do, if it cannot be read as it is: an archive, for one.
    pub foreign: Option<(&'static str, Remedy)>,
    /// How many records it has.
    pub records: u64,
    /// How many of them are in each dialect.
    pub dialects: Vec<(&'static str, u64)>,
    /// How many claim each encoding, or none.
    pub labels: Vec<(Option<String>, u64)>,
    /// How many of those that are not ASCII are read in each encoding, or are too close to call.
    /// Plain text counts as one. It is empty if the whole file is ASCII.
    pub encodings: Vec<(Option<Encoding>, u64)>,
    /// How many have nothing but ASCII.
    pub ascii: u64,
    /// How many cannot be converted.
    pub unreadable: u64,
    /// The likeliest readings of the text that is not ASCII, the best first.
    pub readings: Vec<Sample>,
}

/// Some of a file's words, as one encoding reads them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The encoding.
    pub encoding: Encoding,
    /// The words. They are the same bytes in each sample of a file.
    pub words: String,
    /// How many sequences in the weighed text mean nothing in this encoding.
    pub faults: u64,
    /// Whether this reading is about as good as the best.
    pub is_close: bool,
}

fn count<T: PartialEq>(counts: &mut Vec<(T, u64)>, answer: T) {
    match counts.iter().position(|(known, _)| *known == answer) {
        Some(mut at) => {
            counts[at].1 += 1;
            while at > 0 && counts[at - 1].1 < counts[at].1 {
                counts.swap(at - 1, at);
                at -= 1;
            }
        }
        None if counts.len() < MAX_ANSWERS => counts.push((answer, 1)),
        None => {}
    }
}

/// Whether a byte says something about the encoding.
fn is_telling(byte: &u8) -> bool {
    !byte.is_ascii() || matches!(*byte, 0x0E | ESC)
}

/// Adds to `sample` the lines and fields of `bytes` that say something about their encoding.
fn keep(sample: &mut Vec<u8>, bytes: &[u8]) {
    for part in bytes.split(|byte| matches!(*byte, b'\n' | FIELD_END)) {
        if (sample.is_empty() || sample.len() + part.len() < SAMPLE) && part.iter().any(is_telling)
        {
            sample.extend(part);
            sample.push(FIELD_END);
        }
    }
}

impl Converter {
    /// Reads `input` as [`convert`](Self::convert) would, and says what it has found. Of plain text
    /// it reads only as much as it needs.
    ///
    /// ```
    /// use bibcodec_records::{Converter, Encoding};
    ///
    /// let found = Converter::new(Encoding::UTF_8).detect(&b"Soci\xC2et\xC2e g\xC2en\xC2erale"[..])?;
    /// assert_eq!(found.readings[0].encoding.to_string(), "iso5426");
    /// assert_eq!(found.readings[0].words, "Société générale");
    /// # Ok::<(), bibcodec_records::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Reading fails, or one record is longer than 16 MiB.
    pub fn detect(&self, input: impl Read + Send) -> Result<Detection, Error> {
        let input = Input::new(input).map_err(Error::Read)?;
        let (format, utf16) = (input.format(), byte_order(input.head()));
        let mut found = Detection {
            format,
            foreign: None,
            records: 0,
            dialects: Vec::new(),
            labels: Vec::new(),
            encodings: Vec::new(),
            ascii: 0,
            unreadable: 0,
            readings: Vec::new(),
        };
        let mut sample = Vec::new();
        if format != Format::Text {
            let mut records = self.records_of((format, input))?;
            while let Some(record) = records.next_record()? {
                found.add(&record, &mut sample);
            }
        } else if let Some(what) = foreign(input.head()) {
            found.foreign = Some(what);
        } else {
            sample = sample_of_text(input)?;
        }
        if let Some(order) = utf16 {
            found.encodings = vec![(Some(Encoding(Kind::Web(order))), found.records.max(1))];
        } else if !sample.is_empty() {
            found.readings = self.readings(&sample);
            if format == Format::Text {
                found
                    .encodings
                    .extend(found.readings.first().map(|best| (Some(best.encoding), 1)));
            }
        }
        Ok(found)
    }

    fn readings(&self, sample: &[u8]) -> Vec<Sample> {
        let mut ranked = rank(&self.settings.codecs, sample, None);
        ranked.truncate(READINGS);
        let readings: Vec<_> = ranked.iter().map(|one| one.reading).collect();
        let (_, mut words) = telling_words(sample, &[], &readings);
        if words.is_empty() {
            words.extend(
                sample
                    .iter()
                    .skip_while(|byte| !is_telling(byte))
                    .take_while(|&&byte| byte >= b' ' || is_telling(&byte))
                    .take(60),
            );
        }
        let describe = |one: &Ranked| Sample {
            encoding: one.reading.encoding(),
            words: one.reading.preview(&words),
            faults: one.faults,
            is_close: one.probability * 10.0 > ranked[0].probability,
        };
        ranked.iter().map(describe).collect()
    }
}

impl Detection {
    fn add(&mut self, record: &Record<'_>, sample: &mut Vec<u8>) {
        self.records += 1;
        self.unreadable += u64::from(
            record
                .problems()
                .iter()
                .any(|problem| !problem.is_warning()),
        );
        let Some(dialect) = record.dialect() else {
            return;
        };
        count(&mut self.dialects, dialect);
        count(&mut self.labels, record.label());
        let text = record.inner().text();
        if text.iter().any(is_telling) {
            count(&mut self.encodings, record.reading().map(Reading::encoding));
            keep(sample, text);
        } else {
            self.ascii += 1;
        }
    }
}

fn sample_of_text(mut input: impl Read) -> Result<Vec<u8>, Error> {
    let (mut sample, mut piece) = (Vec::new(), Vec::new());
    while sample.len() < SAMPLE / 2
        && input
            .by_ref()
            .take(SAMPLE as u64)
            .read_to_end(&mut piece)
            .map_err(Error::Read)?
            > 0
    {
        // A cut after a space parts no character, and no mark from its base.
        let whole = match piece.iter().rposition(|byte| matches!(byte, b' ' | b'\n')) {
            Some(at) if piece.len() >= SAMPLE => at + 1,
            _ => piece.len(),
        };
        keep(&mut sample, &piece[..whole]);
        piece.drain(..whole);
    }
    keep(&mut sample, &piece);
    Ok(sample)
}
