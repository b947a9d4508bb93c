//! The exports of CDS/ISIS: ISO 2709 in lines of 80 bytes, with `#` for both terminators, `^` before
//! each subfield's code, and no indicators.
//!
//! A record is read as other programs want it, with blank indicators and all text in subfields.

use super::builder::Builder;
use super::delimited::Stream;
use super::digits::number;
use super::folded::WIDTH;
use super::iso2709::Iso2709Writer;
use super::parsed::Syntax;
use super::parts::fields;
use super::traits::{Spelling, Writer};
use super::window::Window;
use crate::record::batch::Store;
use crate::record::draft::Draft;
use crate::record::{FIELD_END, LEADER, RECORD_END, Record, SUBFIELD};
use crate::report::problem::{Error, Problem};

const END: u8 = b'#';
const ENTRY: usize = 12;
/// The code for the text before a field's first subfield. CDS/ISIS itself calls that `^*`.
const FIRST: u8 = b'*';

fn joined(lines: &[u8]) -> Vec<u8> {
    let is_text = |byte: &u8| !matches!(byte, b'\r' | b'\n');
    lines.iter().copied().filter(is_text).collect()
}

/// The length of the leader and the directory at the start of `record`.
fn head_len(record: &[u8]) -> Option<usize> {
    let len =
        memchr::memchr(END, record).filter(|&len| len >= LEADER + ENTRY && len % ENTRY == 0)?;
    let mut digits = record[..5].iter().chain(&record[LEADER..len]);
    digits.all(u8::is_ascii_digit).then_some(len)
}

pub(crate) fn is_start(start: &[u8]) -> bool {
    !start.contains(&FIELD_END)
        && memchr::memchr(END, start).is_some_and(|end| head_len(&joined(&start[..=end])).is_some())
}

pub(crate) struct Isis<'a>(Window<'a>);

impl<'a> Isis<'a> {
    pub(crate) fn new(stream: Stream<'a>) -> Self {
        Self(Window::new(stream))
    }

    /// Consumes the lines of the next record, and gives them joined. A record starts a line.
    fn find(&mut self) -> std::io::Result<Vec<u8>> {
        let mut record = Vec::new();
        loop {
            if record.is_empty() {
                self.0.release_all();
            }
            let line = self.0.line()?;
            if line.is_empty() {
                return Ok(record);
            } else if !record.is_empty() || line.iter().any(|&byte| byte > b' ') {
                record.extend(joined(line));
            }
            let is_whole = record.get(..5).and_then(number) == Some(record.len());
            let next = self.0.ahead(LEADER)?.get(..LEADER).unwrap_or_default();
            let is_leader = next.len() == LEADER
                && number(&next[..5]).and(number(&next[12..17])).is_some()
                && next[20..22] == *b"45";
            if record.ends_with(&[END]) && (is_whole || is_leader) {
                return Ok(record);
            }
        }
    }
}

/// The text of each field: by the directory, or where that is wrong, between the terminators.
fn texts<'r>(directory: &[u8], body: &'r [u8]) -> Option<Vec<&'r [u8]>> {
    let listed = |entry: &[u8]| {
        let (len, start) = (number(&entry[3..7])?, number(&entry[7..])?);
        body.get(start..start + len)?.strip_suffix(&[END])
    };
    let listed: Option<Vec<_>> = directory.chunks(ENTRY).map(listed).collect();
    let is_all = |texts: &Vec<&[u8]>| {
        texts.iter().map(|text| text.len() + 1).sum::<usize>() + 1 == body.len()
    };
    listed.filter(is_all).or_else(|| {
        let texts: Vec<_> = body
            .strip_suffix(&[END, END])?
            .split(|&byte| byte == END)
            .collect();
        (texts.len() == directory.len() / ENTRY).then_some(texts)
    })
}

fn read(record: &[u8], builder: &mut Builder) -> Option<()> {
    let len = head_len(record)?;
    let directory = &record[LEADER..len];
    builder.leader(0, &[&record[..10], b"22", &record[12..LEADER]].concat());
    let body = record[len + 1..]
        .strip_suffix(b"\x1A")
        .unwrap_or(&record[len + 1..]);
    for (entry, text) in directory.chunks(ENTRY).zip(texts(directory, body)?) {
        let starts_subfield =
            |at: usize| matches!(text[at..], [b'^', code, ..] if code.is_ascii_alphanumeric());
        builder.field(0, &entry[..3]);
        if !entry.starts_with(b"00") || (0..text.len()).any(starts_subfield) {
            builder.body.extend(b"  ");
            if !starts_subfield(0) {
                builder.plain_subfield(FIRST);
            }
        }
        for at in 0..text.len() {
            if starts_subfield(at) {
                builder.body.push(SUBFIELD);
            } else {
                builder.text(0, &text[at..=at]);
            }
        }
    }
    Some(())
}

impl<'a> Syntax<'a> for Isis<'a> {
    fn next(&mut self, builder: &mut Builder) -> Result<Option<usize>, Error> {
        let record = self.find().map_err(Error::of_read)?;
        if !record.is_empty() && read(&record, builder).is_none() {
            builder.refuse(
                0,
                "the record is cut short, or its directory does not match its fields",
            );
        }
        Ok((!record.is_empty()).then(|| self.0.held().len()))
    }

    fn window(&mut self) -> &mut Window<'a> {
        &mut self.0
    }
}

/// Writes records that were read from such an export. It has the line ending.
pub(crate) struct IsisWriter(pub(crate) &'static [u8]);

impl Writer for IsisWriter {
    fn write(
        &self,
        record: &Record<'_>,
        draft: &Draft,
        spelling: Spelling<'_>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        let (mut builder, mut store) = (Builder::default(), Store::default());
        builder.leader(0, &draft.leader);
        for field in fields(record, draft) {
            let text = match field.bytes {
                [b' ', b' ', SUBFIELD, FIRST, text @ ..] => text,
                [b' ', b' ', text @ ..] if text.first() == Some(&SUBFIELD) => text,
                text => text,
            };
            builder.field(0, &field.tag);
            builder.body.extend(
                text.iter()
                    .map(|&byte| if byte == SUBFIELD { b'^' } else { byte }),
            );
        }
        let entry = store.entry(0, 0..0, |store, frame| builder.build(store, frame));
        let (plain, mut draft, mut bytes) =
            (store.record(&entry, b""), Draft::default(), Vec::new());
        draft.reset(&plain);
        let written = Iso2709Writer.write(&plain, &draft, spelling, &mut bytes);
        written.map_err(|mut problem| {
            problem.place_mut().offset = 0;
            problem
        })?;
        bytes[10..12].copy_from_slice(b"00");
        for line in bytes.chunks(WIDTH) {
            let is_end = |byte: u8| matches!(byte, FIELD_END | RECORD_END);
            out.extend(
                line.iter()
                    .map(|&byte| if is_end(byte) { END } else { byte }),
            );
            out.extend(self.0);
        }
        Ok(())
    }
}
