//! Opens an input: looks at its start once, without using it up.

use std::fmt;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::bufread::GzDecoder;

use super::delimited::fill;
use super::kind::Format;
use crate::report::problem::{Problem, ProblemKind};

/// How much is read to tell what a file is.
const HEAD: usize = 64 * 1024;
const GZIP: &[u8] = b"\x1F\x8B\x08";

/// A reader whose first bytes have been looked at. Reading it starts from those bytes.
///
/// Each read fills its buffer unless the input ends, so a slow pipe gives just what a file does.
///
/// ```
/// use bibcodec_records::{Format, Input};
///
/// let input = Input::new(&b"0 HEAD\n0 TRLR\n"[..])?;
/// assert_eq!(input.format(), Format::Gedcom);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Input<R> {
    head: Vec<u8>,
    sent: usize,
    /// It is dropped at its end, because a terminal would wait for a second one.
    rest: Option<Source<R>>,
    /// What ended the reading, to be told after the bytes before it.
    error: Option<io::Error>,
    format: Format,
    pub(crate) is_unpacked: bool,
}

enum Source<R> {
    Plain(R),
    /// With it goes the number of bytes that it has given.
    Gzip(Box<Members<Input<R>>>, usize),
}

/// The members of a gzip file. Like gzip itself, it passes over the zeros that tapes and servers add.
struct Members<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self
                .0
                .take()
                .filter(|_| has_more)
                .map(|it| GzDecoder::new(it.into_inner()));
        }
        Ok(0)
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        match self {
            Self::Plain(reader) => reader.read(buffer),
            Self::Gzip(reader, offset) => match reader.read(buffer) {
                Err(error)
                    if matches!(error.kind(), InvalidInput | InvalidData | UnexpectedEof) =>
                {
                    let cause = format!(
                        "the gzip file is damaged or cut short ({error}), so nothing after this was read"
                    );
                    let problem = Problem::new(ProblemKind::Damaged, *offset, cause);
                    Err(io::Error::other(
                        problem.by_hand("fetch or pack the file again"),
                    ))
                }
                result => result.inspect(|len| *offset = offset.saturating_add(*len)),
            },
        }
    }
}

impl<R: Read> Input<R> {
    /// Reads the first 64 KiB, to tell the format by. What is packed with gzip is unpacked.
    ///
    /// # Errors
    ///
    /// The reader's.
    pub fn new(reader: R) -> io::Result<Self> {
        let mut input = Self::of(Source::Plain(reader))?;
        if input.head.starts_with(GZIP) {
            input = Self::of(Source::Gzip(
                Box::new(Members(Some(GzDecoder::new(BufReader::new(input))))),
                0,
            ))?;
            input.is_unpacked = true;
        }
        input.format = Format::detect(&input.head);
        Ok(input)
    }

    fn of(source: Source<R>) -> io::Result<Self> {
        let mut input = Self {
            head: Vec::new(),
            sent: 0,
            rest: Some(source),
            error: None,
            format: Format::Text,
            is_unpacked: false,
        };
        let mut head = vec![0; HEAD];
        let len = input.read_rest(&mut head);
        head.truncate(len);
        input.head = head;
        let is_in_data =
            |error: &io::Error| error.get_ref().is_some_and(|inner| inner.is::<Problem>());
        input
            .error
            .take_if(|error| !is_in_data(error))
            .map_or(Ok(input), Err)
    }

    fn read_rest(&mut self, buffer: &mut [u8]) -> usize {
        let Some(rest) = &mut self.rest else { return 0 };
        let (len, end) = fill(rest, buffer);
        if let Some(end) = end {
            (self.rest, self.error) = (None, end.err());
        }
        len
    }

    /// The bytes that have been looked at. They are empty only if the input is.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The format that they start.
    pub fn format(&self) -> Format {
        self.format
    }
}

impl<R: Read> Read for Input<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = (&self.head[self.sent..]).read(buffer)?;
        self.sent += len;
        match len + self.read_rest(&mut buffer[len..]) {
            0 => self.error.take().map_or(Ok(0), Err),
            len => Ok(len),
        }
    }
}

impl<R> fmt::Debug for Input<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").finish_non_exhaustive()
    }
}
