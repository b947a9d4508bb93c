//! Looks at the start of a stream without using it up.

use std::fmt;
use std::io::{self, Read};

use crate::format::{Format, content};

/// The most that is read to tell a file's format.
const HEAD: usize = 64 * 1024;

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
    rest: Option<R>,
}

impl<R: Read> Input<R> {
    /// Reads enough to tell the format by. A pipe may never give more, so one line is enough.
    ///
    /// # Errors
    ///
    /// The reader's.
    pub fn new(reader: R) -> io::Result<Self> {
        let (mut head, mut len, mut rest) = (vec![0; HEAD], 0, Some(reader));
        let is_enough = |head: &[u8]| {
            head.len() == HEAD || content(head).len() >= 100 || content(head).contains(&b'\n')
        };
        while !is_enough(&head[..len])
            && let Some(reader) = &mut rest
        {
            match reader.read(&mut head[len..]) {
                Ok(0) => rest = None,
                Ok(count) => len += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        head.truncate(len);
        Ok(Self {
            head,
            sent: 0,
            rest,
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
