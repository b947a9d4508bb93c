//! The general decoder: one token at a time, for every set and option.

mod cluster;
#[cfg(not(without = "fast"))]
mod dense;
#[cfg(not(without = "fast"))]
mod fast;
#[cfg(not(without = "stacking"))]
mod marks;
#[cfg(not(without = "fast"))]
mod runs;
#[cfg(without = "fast")]
mod simple;

use self::cluster::Cluster;
#[cfg(not(without = "fast"))]
pub(super) use self::fast::{field, run, short};
#[cfg(without = "fast")]
use self::simple::run;
use super::codec::Codec;
use super::controls::ESC;
use super::error::{Error, ErrorKind};
use super::machine::{Machine, STEP, Status};
use super::normalize::{class_of, leading_marks, open_end};
use super::options::{Normalize, OnError};
use super::reference::{Match, Reference};
use super::scan::{Scanner, Token};
use super::stack::{List, MAX_MARKS};
use super::table::Place;
use super::text::TextWriter;

#[derive(Clone)]
pub(super) struct Decoding {
    scanner: Scanner,
    /// The marks that wait for a base.
    waiting: Cluster,
    /// The offset and byte of the first of them.
    first_mark: (u64, u8),
    /// A base with the first half of a double mark, until the next base shows if it has a partner.
    held: Option<Cluster>,
    reference: Reference,
    reference_offset: u64,
    /// Output that the next piece of input could still change: a base and its marks.
    withheld: List<char, { MAX_MARKS + 4 }>,
    offset: u64,
    pub(super) changes: u64,
}

impl Machine for Decoding {
    type Input = [u8];
    type Buffer = alloc::string::String;

    #[inline]
    fn run(&mut self, src: &[u8], out: &mut TextWriter<'_>, last: bool) -> (usize, Status) {
        if !self.withheld.is_empty() {
            if out.room() < 4 * self.withheld.len() {
                return (0, Status::OutputFull);
            }
            self.withheld.drain(..).for_each(|ch| out.push(ch));
        }
        let mut read = 0;
        loop {
            if self.is_idle() {
                let count = run(&mut self.scanner, &src[read..], out);
                read += count;
                self.offset += count as u64;
            }
            if read == src.len() && last && self.is_idle() {
                self.scanner = Scanner::new(*self.codec());
                self.offset = 0;
                return (read, Status::InputEmpty);
            }
            if read == src.len() && !last {
                return (read, Status::InputEmpty);
            } else if out.room() < STEP {
                return (read, Status::OutputFull);
            }
            let before = self.offset;
            let result = match src.get(read) {
                Some(&byte) => self.step(byte, out),
                None => self.finish(out),
            };
            read += (self.offset - before) as usize;
            if let Err(error) = result {
                return (read, Status::Error(error));
            }
        }
    }

    fn reset(&mut self) {
        *self = Self {
            changes: self.changes,
            ..Self::new(*self.codec())
        };
    }

    fn withhold(&mut self, out: &mut TextWriter<'_>) {
        if self.codec().normalize != Normalize::None && self.withheld.is_empty() {
            let end = open_end(out.written());
            self.withheld.extend(end.chars());
            out.take_back(end.len());
        }
    }
}

impl Decoding {
    #[inline]
    pub(super) fn new(codec: Codec) -> Self {
        Self {
            scanner: Scanner::new(codec),
            waiting: Cluster::default(),
            first_mark: (0, 0),
            held: None,
            reference: Reference::default(),
            reference_offset: 0,
            withheld: List::default(),
            offset: 0,
            changes: 0,
        }
    }

    #[inline]
    pub(super) fn codec(&self) -> &Codec {
        &self.scanner.codec
    }

    #[inline]
    fn is_idle(&self) -> bool {
        self.scanner.is_between_tokens()
            && self.waiting.mark_count() == 0
            && self.held.is_none()
            && self.reference.text().is_empty()
    }

    /// Reads one byte and moves the offset past it, or leaves both for the next step.
    fn step(&mut self, byte: u8, out: &mut TextWriter<'_>) -> Result<(), Error> {
        let before = self.scanner.clone();
        let step = self.scanner.push(byte);
        if !self.reference.text().is_empty()
            && !matches!(step.token, Token::Pending | Token::Switch)
        {
            let found = match step.token {
                Token::Spacing(_, ch) => self.reference.push(ch),
                _ => Match::Failed,
            };
            self.offset += u64::from(found != Match::Failed);
            return match found {
                Match::Partial => Ok(()),
                Match::Complete(ch) => {
                    self.reference = Reference::default();
                    #[cfg(not(without = "at"))]
                    if self.codec().charset.0.at_references
                        && super::reference::AT_MARKS.contains(&ch)
                    {
                        if self.waiting.mark_count() == MAX_MARKS {
                            return self.drop_marks(ErrorKind::TooManyMarks, out);
                        }
                        self.mark(
                            Place {
                                table: super::table::NO_TABLE,
                                code: u32::from(ch),
                            },
                            (self.reference_offset, b'@'),
                        );
                        return Ok(());
                    }
                    self.base(ch, (self.reference_offset, b'&'), out)
                }
                Match::Failed => {
                    self.scanner = before;
                    self.write_literal(out);
                    Ok(())
                }
            };
        }
        let blocked = match step.token {
            Token::Control(_) if self.waiting.mark_count() > 0 => Some(ErrorKind::MissingBase),
            Token::Mark(..) if self.waiting.mark_count() == MAX_MARKS => {
                Some(ErrorKind::TooManyMarks)
            }
            _ => None,
        };
        if let Some(kind) = blocked {
            self.scanner = before;
            return self.drop_marks(kind, out);
        }
        self.offset += u64::from(step.consumed);
        self.token(step.token, out)
    }

    fn token(&mut self, token: Token, out: &mut TextWriter<'_>) -> Result<(), Error> {
        let bytes = self.scanner.bytes();
        let start = (self.offset - bytes.len() as u64, bytes[0]);
        match token {
            Token::Pending | Token::Switch => {}
            Token::Spacing(_, ch) if self.codec().reference_sign() == Some(ch) => {
                self.reference.push(ch);
                self.reference_offset = start.0;
            }
            Token::Space => return self.base(' ', start, out),
            Token::Spacing(_, ch) => {
                let meant = self.codec().letter.filter(|letter| letter.0 == ch);
                return self.base(meant.map_or(ch, |letter| letter.1), start, out);
            }
            Token::Mark(place, _) => self.mark(place, start),
            Token::Control(ch) => {
                self.release(out);
                out.push(ch);
            }
            // The marks around a bad mark or a bad escape still belong to the next base.
            Token::Unmapped { mark: true, .. } => {
                return self.fault(ErrorKind::Unmapped, false, out);
            }
            Token::Unmapped { .. } => return self.fault(ErrorKind::Unmapped, true, out),
            Token::Fault(kind) => return self.fault(kind, start.1 != ESC, out),
        }
        Ok(())
    }

    /// Takes one step towards the end of the text.
    fn finish(&mut self, out: &mut TextWriter<'_>) -> Result<(), Error> {
        if !self.reference.text().is_empty() {
            self.write_literal(out);
        } else if let Some(kind) = self.scanner.finish() {
            return self.token(Token::Fault(kind), out);
        } else if self.waiting.mark_count() > 0 {
            return self.drop_marks(ErrorKind::MissingBase, out);
        }
        self.release(out);
        Ok(())
    }

    fn mark(&mut self, place: Place, start: (u64, u8)) {
        if self.waiting.mark_count() == 0 {
            self.first_mark = start;
        }
        self.waiting.add_mark(place);
    }

    fn base(&mut self, ch: char, start: (u64, u8), out: &mut TextWriter<'_>) -> Result<(), Error> {
        // A referenced mark, or a spacing position mapped to one, piles onto the base before it.
        let piled = leading_marks(ch);
        if piled > 0 && self.codec().normalize != Normalize::None {
            self.release(out);
            let earlier = open_end(out.written())
                .chars()
                .filter(|&ch| class_of(ch) != 0)
                .count();
            if earlier + piled + self.waiting.mark_count() > MAX_MARKS {
                let error = Error::in_bytes(
                    ErrorKind::TooManyMarks,
                    self.codec().charset,
                    start.0,
                    &[start.1],
                );
                self.waiting = Cluster::default();
                return self.refuse(error, out);
            }
        }
        self.write_base(ch, out);
        Ok(())
    }

    fn write_base(&mut self, ch: char, out: &mut TextWriter<'_>) {
        let codec = self.scanner.codec;
        let mut cluster = core::mem::take(&mut self.waiting);
        cluster.base = ch;
        #[cfg(not(without = "stacking"))]
        if let Some(held) = &mut self.held {
            held.join(&mut cluster, &codec);
        }
        self.release(out);
        #[cfg(not(without = "stacking"))]
        if cluster.awaits_partner(&codec) {
            self.held = Some(cluster);
            return;
        }
        cluster.write(&codec, out);
    }

    fn release(&mut self, out: &mut TextWriter<'_>) {
        if let Some(held) = self.held.take() {
            held.write(self.codec(), out);
        }
    }

    /// Writes out what began like a reference but is none.
    fn write_literal(&mut self, out: &mut TextWriter<'_>) {
        for &byte in core::mem::take(&mut self.reference).text() {
            self.write_base(byte.into(), out);
        }
    }

    fn drop_marks(&mut self, kind: ErrorKind, out: &mut TextWriter<'_>) -> Result<(), Error> {
        self.waiting = Cluster::default();
        let (offset, byte) = self.first_mark;
        self.refuse(
            Error::in_bytes(kind, self.codec().charset, offset, &[byte]),
            out,
        )
    }

    /// Refuses the last token. If it stood for a base, its marks do not pass to the next one.
    fn fault(
        &mut self,
        kind: ErrorKind,
        is_base: bool,
        out: &mut TextWriter<'_>,
    ) -> Result<(), Error> {
        if is_base && self.codec().on_error == OnError::Replace {
            self.changes += 1;
            self.write_base(char::REPLACEMENT_CHARACTER, out);
            return Ok(());
        } else if is_base {
            self.waiting = Cluster::default();
        }
        let bytes = self.scanner.bytes();
        let offset = self.offset - bytes.len() as u64;
        self.refuse(
            Error::in_bytes(kind, self.codec().charset, offset, bytes),
            out,
        )
    }

    fn refuse(&mut self, error: Error, out: &mut TextWriter<'_>) -> Result<(), Error> {
        self.release(out);
        match self.codec().on_error {
            OnError::Strict => return Err(error),
            OnError::Replace => out.push(char::REPLACEMENT_CHARACTER),
            OnError::Skip => {}
        }
        self.changes += 1;
        Ok(())
    }
}
