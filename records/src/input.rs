//! Looks at the start of a stream without using it up.

use std::fmt;
use std::io::{self, Chain, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use crate::format::{Format, content};
use crate::problem::{Problem, ProblemKind};

/// The most that is read to tell a file's format.
const HEAD: usize = 64 * 1024;
const GZIP: &[u8] = b"\x1F\x8B\x08";

/// A reader whose first bytes have been looked at. Reading it starts from those bytes.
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
    /// A fault in the packing, to be told after the bytes before it.
    fault: Option<io::Error>,
    pub(crate) is_unpacked: bool,
}

enum Source<R> {
    Plain(R),
    /// With it goes the number of bytes that it has given.
    Gzip(Box<MultiGzDecoder<Packed<R>>>, usize),
}

/// Fills every buffer. How much a damaged gzip file gives depends on where its reads end, and must not
/// depend on how it arrives.
struct Packed<R>(Chain<Cursor<Vec<u8>>, R>);

impl<R: Read> Read for Packed<R> {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        let len = io::copy(&mut self.0.by_ref().take(buffer.len() as u64), &mut buffer)?;
        Ok(len as usize)
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(reader) => reader.read(buffer),
            Self::Gzip(reader, offset) => match reader.read(buffer) {
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::InvalidInput | ErrorKind::InvalidData | ErrorKind::UnexpectedEof
                    ) =>
                {
                    let cause = format!(
                        "the gzip file is damaged or cut short ({error}), so nothing after this was read"
                    );
                    Err(io::Error::other(
                        Problem::new(ProblemKind::Damaged, *offset, cause)
                            .by_hand("fetch or pack the file again"),
                    ))
                }
                result => result.inspect(|len| *offset = offset.saturating_add(*len)),
            },
        }
    }
}

/// A pipe may never give more, so one line is enough, unless it may start a document.
fn is_enough(head: &[u8]) -> bool {
    let start = content(head);
    let may_be_document = matches!(start, [b'<' | b'[' | b'{', ..] | [0xFF | 0xFE | 0, _, ..]);
    head.len() == HEAD || (!may_be_document && (start.len() >= 100 || start.contains(&b'\n')))
}

impl<R: Read> Input<R> {
    /// Reads enough to tell the format by. What is packed with gzip is unpacked.
    ///
    /// # Errors
    ///
    /// The reader's.
    pub fn new(reader: R) -> io::Result<Self> {
        match Self::of(Source::Plain(reader), false)? {
            Self {
                head,
                rest: Some(Source::Plain(reader)),
                ..
            } if head.starts_with(GZIP) => {
                let reader = MultiGzDecoder::new(Packed(Cursor::new(head).chain(reader)));
                Self::of(Source::Gzip(Box::new(reader), 0), true)
            }
            input => Ok(input),
        }
    }

    fn of(source: Source<R>, is_unpacked: bool) -> io::Result<Self> {
        let (mut head, mut len, mut rest, mut fault) = (vec![0; HEAD], 0, Some(source), None);
        while !is_enough(&head[..len])
            && (is_unpacked || !head[..len].starts_with(GZIP))
            && let Some(reader) = &mut rest
        {
            match reader.read(&mut head[len..]) {
                Ok(0) => rest = None,
                Ok(count) => len += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.get_ref().is_some_and(|inner| inner.is::<Problem>()) => {
                    (rest, fault) = (None, Some(error))
                }
                Err(error) => return Err(error),
            }
        }
        head.truncate(len);
        Ok(Self {
            head,
            sent: 0,
            rest,
            fault,
            is_unpacked,
        })
    }

    /// The bytes that have been looked at. They are empty only if the input is.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The format that they start.
    pub fn format(&self) -> Format {
        Format::detect(&self.head)
    }
}

impl<R: Read> Read for Input<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.sent == self.head.len() {
            self.fault.take().map_or(Ok(()), Err)?;
            return self.rest.as_mut().map_or(Ok(0), |rest| rest.read(buffer));
        }
        let len = (&self.head[self.sent..]).read(buffer)?;
        self.sent += len;
        Ok(len)
    }
}

impl<R> fmt::Debug for Input<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").finish_non_exhaustive()
    }
}
