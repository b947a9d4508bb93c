//! Plain text, which is converted as one stream and stops at its first fault.

use std::cell::RefCell;
use std::io::{self, Read, Write};

use bibcodec::{Decoder, Encoder, Normalize, OnError};
use bibcodec_runtime::internal::same_codec;

use crate::charset::encoding::{Encoding, Reading};
use crate::charset::unicode::{decode_web, normalized};
use crate::check::stream::Checking;
use crate::decide::words::switches;
use crate::format::input::Input;
use crate::pipeline::admit::{unlabelled, utf8_line};
use crate::pipeline::plan::Plan;
use crate::pipeline::settings::Settings;
use crate::pipeline::unconvertible::Unconvertible;
use crate::report::problem::{Error, Problem, ProblemKind};
use crate::report::summary::{Overruled, Summary};
use crate::rewrite::lines::Lines;
use crate::rewrite::rewriter::{Rewriter, Route};

/// How much is read at a time. A piece and its output stay in the cache.
const PIECE: usize = 64 * 1024;

enum Source {
    Set(Box<Decoder>),
    /// UTF-8 too, which only has to be checked.
    Web(encoding_rs::Decoder),
}

impl Source {
    fn new(reading: Reading) -> Self {
        match reading {
            Reading::Set(codec) => Self::Set(Box::new(codec.decoder())),
            Reading::Utf8 => Self::Web(encoding_rs::UTF_8.new_decoder_without_bom_handling()),
            Reading::Web(encoding) => Self::Web(encoding.new_decoder()),
        }
    }
}

/// A piece of the input, with what is needed to place a fault in it.
#[derive(Default)]
struct Piece {
    buffer: Vec<u8>,
    len: usize,
    offset: u64,
    lines: u64,
    /// How much text the pieces before it gave.
    decoded: u64,
    /// The decoder as it was at the piece's start, if the text goes on to an encoder.
    decoder: Option<Box<Decoder>>,
}

impl Piece {
    fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Gives a problem in it its place in the input.
    fn placed(&self, mut problem: Problem) -> Problem {
        let before = &self.bytes()[..problem.place().offset as usize];
        problem.place_mut().line =
            Some(self.lines + memchr::memchr_iter(b'\n', before).count() as u64 + 1);
        problem.shifted(self.offset)
    }
}

struct Stream<'a> {
    lines: Option<Lines<'a>>,
    target: Option<bibcodec::Codec>,
    reading: Reading,
    on_error: (OnError, &'a str),
    source: Source,
    /// Where in the input that has started.
    start: u64,
    encoder: Option<Encoder>,
    /// How much text the encoders before that one have taken, and how much all have.
    taken: [u64; 2],
    /// The form for text that no decoder of ours normalizes.
    normalize: Option<Normalize>,
    /// The end of the text so far, which that form may still change.
    unsettled: String,
    /// Whether the last piece ended with a whole character.
    is_between_chars: bool,
    text: String,
    encoded: Vec<u8>,
    decoded: u64,
    changes: u64,
}

/// Does what [`convert`] does but write, and holds the text to the rules. It goes on after a fault.
pub(crate) fn check(
    settings: &Settings,
    input: &mut Input<impl Read>,
    report: &mut dyn FnMut(Problem),
) -> Result<Summary, Error> {
    let from = settings
        .from
        .or_else(|| unlabelled(settings, input.head()).ok());
    let codec = from.and_then(|from| settings.codecs.reading(from).codec());
    let report = RefCell::new(report);
    let [mut of_rules, mut of_text] = [(); 2].map(|()| |problem| report.borrow_mut()(problem));
    let mut input = Checking::new(input, codec, &settings.codecs.registry, &mut of_rules);
    let result = convert(settings, &mut input, &mut io::sink(), &mut of_text);
    if let Err(Error::Data(_)) = result {
        io::copy(&mut input, &mut io::sink()).map_err(Error::of_read)?;
        if input.met_fault
            && !matches!(&result, Err(Error::Data(it)) if it.kind() == ProblemKind::WrongFormat)
        {
            return Ok(Summary::default());
        }
    }
    result
}

pub(crate) fn convert(
    settings: &Settings,
    input: &mut dyn Read,
    output: &mut dyn Write,
    report: &mut dyn FnMut(Problem),
) -> Result<Summary, Error> {
    let (report, mut is_warned) = (RefCell::new(report), false);
    let mut of_lines = |problem| report.borrow_mut()(problem);
    let plan = |from: Encoding| {
        let [from, to] = [from, settings.to].map(|side| settings.codecs.reading(side));
        Plan::new(from, to)
    };
    let Plan { from: reading, to } = plan(settings.from.unwrap_or(Encoding::UTF_8));
    let (target, mut from) = (to.codec(), settings.from);
    let rewriter = || Rewriter::new(&settings.requests, &settings.codecs);
    let mut stream = Stream {
        lines: settings
            .requests
            .is_any()
            .then(|| Lines::new(rewriter(), &mut of_lines)),
        target,
        reading,
        on_error: (settings.codecs.on_error, settings.requests.replacement()),
        source: Source::new(reading),
        start: 0,
        encoder: target.map(|codec| codec.encoder()),
        taken: [0; 2],
        normalize: settings
            .codecs
            .normalize
            .filter(|_| reading.codec().is_none() && target.is_none()),
        unsettled: String::new(),
        is_between_chars: true,
        text: String::new(),
        encoded: Vec::new(),
        decoded: 0,
        changes: 0,
    };
    let (mut earlier, mut piece) = (Piece::default(), Piece::default());
    loop {
        // Two pieces always hold enough to place a fault.
        std::mem::swap(&mut earlier, &mut piece);
        piece.offset = earlier.offset + earlier.len as u64;
        piece.lines = earlier.lines + memchr::memchr_iter(b'\n', earlier.bytes()).count() as u64;
        piece.decoded = stream.decoded;
        piece.buffer.resize(PIECE, 0);
        piece.len = input.read(&mut piece.buffer).map_err(Error::of_read)?;
        // Text with no label is UTF-8 until it has something that tells.
        if from.is_none() && (!piece.bytes().is_ascii() || switches(piece.bytes())) {
            piece.buffer.truncate(piece.len);
            input
                .take(PIECE as u64)
                .read_to_end(&mut piece.buffer)
                .map_err(Error::of_read)?;
            piece.len = piece.buffer.len();
            let found =
                unlabelled(settings, piece.bytes()).map_err(|it| Error::Data(piece.placed(it)))?;
            stream.change(plan(*from.insert(found)), piece.offset, output)?;
        }
        piece.decoder = match (&stream.source, target) {
            (Source::Set(decoder), Some(_)) => Some(decoder.clone()),
            _ => None,
        };
        if !is_warned && let Some(problem) = utf8_line(settings, from, piece.bytes()) {
            is_warned = true;
            let (at, problem) = (problem.place().offset as usize, piece.placed(problem));
            if !problem.is_warning() {
                stream.convert(&piece.bytes()[..at], piece.offset, output)?;
                return Err(Error::Data(problem));
            }
            report.borrow_mut()(problem);
        }
        let fault = stream.convert(piece.bytes(), piece.offset, output)?;
        if let Some((offset, fault)) = fault {
            return Err(Error::Data(locate(
                &earlier,
                &piece,
                offset,
                &fault,
                stream.reading,
                settings,
            )));
        } else if piece.len == 0 {
            let decoder = if let Source::Set(decoder) = &stream.source {
                decoder.changes()
            } else {
                0
            };
            let changes =
                stream.changes + decoder + stream.encoder.map_or(0, |encoder| encoder.changes());
            let mut summary = stream.lines.map(|lines| lines.summary).unwrap_or_default();
            summary.changes += changes;
            if let Some(encoding) =
                from.filter(|&it| settings.from.is_none() && it != Encoding::UTF_8)
            {
                summary.by_evidence = 1;
                summary.overrule(Overruled {
                    label: None,
                    encoding,
                    records: 1,
                });
            }
            return Ok(summary);
        }
    }
}

impl Stream<'_> {
    /// Goes on by another `plan` at this `offset` in the input, up to which all has been ASCII.
    fn change(&mut self, plan: Plan, offset: u64, output: &mut dyn Write) -> Result<(), Error> {
        (self.reading, self.source, self.start) = (plan.from, Source::new(plan.from), offset);
        if let (Some(encoder), Some(old), Some(new)) =
            (&mut self.encoder, self.target, plan.to.codec())
            && !same_codec(&old, &new)
        {
            // It may have held back its last letter, in case a mark follows.
            let mut rest = Vec::new();
            if encoder.encode_to_vec("", &mut rest, true).is_err() {
                return Err(Error::Unsupported(
                    "the output's set lacks a character of ASCII",
                ));
            }
            self.changes += encoder.changes();
            (*encoder, self.target, self.taken[0]) = (new.encoder(), Some(new), self.taken[1]);
            output.write_all(&rest).map_err(Error::Write)?;
        }
        Ok(())
    }

    /// Converts and writes `bytes`, which are none at the end. Gives a fault with its offset: in the
    /// decoded text if it is the encoder's, and else in the input.
    fn convert(
        &mut self,
        bytes: &[u8],
        offset: u64,
        output: &mut dyn Write,
    ) -> Result<Option<(u64, Unconvertible)>, Error> {
        let last = bytes.is_empty();
        let (mut fault, mut checked) = (None, None);
        self.text.clear();
        match &mut self.source {
            Source::Set(decoder) => {
                fault = decoder
                    .decode_to_string(bytes, &mut self.text, last)
                    .err()
                    .map(|error| (self.start + error.offset(), Unconvertible::Decode(error)));
            }
            Source::Web(decoder) => {
                if matches!(self.reading, Reading::Utf8) && self.is_between_chars && !last {
                    checked = simdutf8::basic::from_utf8(bytes).ok();
                }
                if checked.is_none() {
                    match decode_web(decoder, bytes, last, self.on_error, &mut self.text) {
                        Ok(changes) => self.changes += changes,
                        Err(at) => {
                            fault =
                                Some((offset.saturating_add_signed(at), Unconvertible::Malformed))
                        }
                    }
                    self.is_between_chars = bytes.last().is_some_and(u8::is_ascii);
                }
            }
        }
        let (text, ends) = (checked.unwrap_or(&self.text), last || fault.is_some());
        self.decoded += text.len() as u64;
        let has_faults = matches!(&self.source, Source::Set(decoder) if decoder.changes() > 0);
        let route = Route {
            from: self.reading,
            to: self.target,
            has_faults,
        };
        let rewritten = self
            .lines
            .as_mut()
            .map(|lines| lines.push(text, route, ends));
        let text = rewritten.as_deref().unwrap_or(text);
        let written = if let Some(encoder) = &mut self.encoder {
            self.encoded.clear();
            let encoded = encoder.encode_to_vec(text, &mut self.encoded, ends);
            self.taken[1] += text.len() as u64;
            if let Err(error) = encoded {
                let at = self.taken[0] + error.offset();
                let at = self.lines.as_ref().map_or(at, |lines| lines.source(at));
                fault = Some((at, Unconvertible::Encode(error)));
            }
            output.write_all(&self.encoded)
        } else if self.normalize.is_some() {
            self.unsettled.push_str(text);
            let len = if ends {
                self.unsettled.len()
            } else {
                settled_len(&self.unsettled)
            };
            let settled: String = self.unsettled.drain(..len).collect();
            output.write_all(
                normalized(&settled, self.normalize)
                    .unwrap_or(settled)
                    .as_bytes(),
            )
        } else {
            output.write_all(text.as_bytes())
        };
        written.map(|()| fault).map_err(Error::Write)
    }
}

/// How much of `text` is normalized the same whatever follows. Endless marks are not held back.
fn settled_len(text: &str) -> usize {
    use unicode_normalization::{IsNormalized, char::canonical_combining_class, is_nfc_quick};
    let starts_anew = |ch: char| {
        canonical_combining_class(ch) == 0 && is_nfc_quick([ch].into_iter()) == IsNormalized::Yes
    };
    text.char_indices()
        .rev()
        .take(256)
        .find(|&(_, ch)| starts_anew(ch))
        .map_or(text.len(), |(at, _)| at)
}

fn locate(
    earlier: &Piece,
    piece: &Piece,
    offset: u64,
    fault: &Unconvertible,
    reading: Reading,
    settings: &Settings,
) -> Problem {
    let first = if earlier.len > 0 { earlier } else { piece };
    let bytes = [earlier.bytes(), piece.bytes()].concat();
    let within = |start: u64| offset.saturating_sub(start) as usize;
    let at = match (fault, reading) {
        (Unconvertible::Encode(_), Reading::Set(_)) => {
            first.decoder.as_deref().map_or(0, |decoder| {
                source_in_set(decoder, &bytes, within(first.decoded))
            })
        }
        (Unconvertible::Encode(_), Reading::Web(encoding)) => {
            source_in_web(encoding, &bytes, within(first.decoded))
        }
        _ => within(first.offset),
    };
    let at = at.min(bytes.len());
    let mut problem = fault
        .problem(at, &bytes, reading, (&settings.codecs, None))
        .shifted(first.offset);
    problem.place_mut().line =
        Some(first.lines + memchr::memchr_iter(b'\n', &bytes[..at]).count() as u64 + 1);
    problem
}

/// Where in `bytes` the character starts that `decoder` puts `len` bytes into its text.
fn source_in_set(decoder: &Decoder, bytes: &[u8], len: usize) -> usize {
    let text_len = |end: usize| {
        let mut text = String::new();
        let is_whole = decoder
            .clone()
            .decode_to_string(&bytes[..end], &mut text, true)
            .is_ok();
        (text.len(), is_whole)
    };
    let ends: Vec<_> = (0..=bytes.len()).collect();
    let past = ends.partition_point(|&end| text_len(end).0 <= len);
    (past.saturating_sub(64)..past)
        .rev()
        .find(|&end| text_len(end).1)
        .unwrap_or(past.saturating_sub(1))
}

fn source_in_web(encoding: &'static encoding_rs::Encoding, bytes: &[u8], len: usize) -> usize {
    let (mut decoder, mut written, mut start) = (encoding.new_decoder(), 0, 0);
    for (at, byte) in bytes.iter().enumerate() {
        let count = decoder.decode_to_utf8(&[*byte], &mut [0; 32], false).2;
        written += count;
        if written > len {
            break;
        } else if count > 0 {
            start = at + 1;
        }
    }
    start
}
