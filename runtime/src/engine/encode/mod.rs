//! The general encoder: one base and its marks at a time, for every set and option.

mod cluster;
#[cfg(not(without = "fast"))]
mod fast;
#[cfg(not(without = "stacking"))]
mod marks;
mod shift;
#[cfg(without = "fast")]
mod simple;

use unicode_normalization::char::{compose, decompose_canonical};

use self::cluster::{Cluster, Plan, is_spacing_mark};
#[cfg(not(without = "fast"))]
use self::fast::run;
use self::shift::Writer;
#[cfg(without = "fast")]
use self::simple::run;
use super::codec::Codec;
use super::controls::{ESC, SI, SO, SUB};
use super::error::{Error, ErrorKind};
use super::machine::{Machine, STEP, Status};
use super::normalize::{FIRST_JOINING, leading_marks};
use super::options::OnError;
use super::output::Output;
use super::reference::{Match, Reference};
use super::stack::{CGJ, List, MAX_MARKS};
use super::table::{ALTERNATIVE, Place};

const BYTE_ORDER_MARK: char = '\u{FEFF}';
/// The most characters read for one base: each mark may have a joiner before it.
const MAX_CLUSTER: usize = 2 * MAX_MARKS + 8;

#[derive(Clone)]
pub(super) struct Encoding {
    pub(super) codec: Codec,
    writer: Writer,
    /// The second half of a double mark, which goes before the next base.
    second_half: Option<Place>,
    /// The end of the last piece of text, which could not be written without what follows it.
    carried: List<u8, { 4 * (MAX_CLUSTER + Reference::MAX_LEN) }>,
    /// Whether the mapping gives some mark a spacing code point.
    spacing_marks: bool,
    /// Where the text that is not yet written starts.
    offset: u64,
    pub(super) changes: u64,
}

#[inline]
fn has_spacing_marks(codec: &Codec) -> bool {
    codec
        .mapping
        .tables
        .iter()
        .any(|table| table.has_spacing_marks)
}

/// Encodes all of a short, ordinary text with no encoder set up, and says whether it could.
#[inline]
#[cfg(not(without = "fast"))]
pub(super) fn short(codec: &Codec, src: &str, out: &mut Output<'_>) -> bool {
    let mut writer = Writer::new();
    src.len() <= super::machine::SHORT
        && !has_spacing_marks(codec)
        && run(codec, &mut writer, src, true, out) == src.len()
        && writer.is_initial()
}

impl Machine for Encoding {
    type Input = str;
    type Buffer = alloc::vec::Vec<u8>;

    #[inline]
    fn run(&mut self, src: &str, out: &mut Output<'_>, last: bool) -> (usize, Status) {
        let mut read = 0;
        if !self.carried.is_empty() {
            if let Some(status) = self.run_carried(src, &mut read, out, last) {
                return (read, status);
            }
        }
        loop {
            if self.second_half.is_none() && !self.spacing_marks {
                let count = run(&self.codec, &mut self.writer, &src[read..], last, out);
                read += count;
                self.offset += count as u64;
            }
            let rest = &src[read..];
            if rest.is_empty() && !last {
                return (read, Status::InputEmpty);
            } else if out.room() < STEP && !(rest.is_empty() && self.writer.is_initial()) {
                return (read, Status::OutputFull);
            } else if rest.is_empty() {
                self.writer.restore(&self.codec, out);
                (self.second_half, self.offset) = (None, 0);
                return (read, Status::InputEmpty);
            }
            let Some((len, result)) = self.step(rest, last, out) else {
                rest.bytes().for_each(|byte| self.carried.push(byte));
                return (src.len(), Status::InputEmpty);
            };
            read += len;
            if let Err(error) = result {
                return (read, Status::Error(error));
            }
        }
    }

    fn reset(&mut self) {
        *self = Self {
            changes: self.changes,
            ..Self::new(self.codec)
        };
    }
}

impl Encoding {
    #[inline]
    pub(super) fn new(codec: Codec) -> Self {
        Self {
            codec,
            writer: Writer::new(),
            second_half: None,
            carried: List::default(),
            spacing_marks: has_spacing_marks(&codec),
            offset: 0,
            changes: 0,
        }
    }

    #[cfg(not(without = "tools"))]
    pub(super) fn take_designated(&mut self) -> u64 {
        core::mem::take(&mut self.writer.designated)
    }

    /// Encodes all of an ordinary text that has subfields, and says whether it could.
    #[inline]
    #[cfg(not(without = "tools"))]
    pub(super) fn field(&mut self, src: &str, out: &mut Output<'_>) -> bool {
        let mut writer = Writer::new();
        let is_whole = !self.spacing_marks
            && run(&self.codec, &mut writer, src, true, out) == src.len()
            && out.room() >= 16;
        if is_whole {
            writer.restore(&self.codec, out);
            self.writer.designated |= writer.designated;
        }
        is_whole
    }

    /// Writes the carried text, adding characters of `src` to it until that is possible.
    /// Gives a status if the run ends here.
    fn run_carried(
        &mut self,
        src: &str,
        read: &mut usize,
        out: &mut Output<'_>,
        last: bool,
    ) -> Option<Status> {
        loop {
            // Once all that is left came from `src`, it can be read from there.
            if self.carried.len() <= *read {
                *read -= self.carried.len();
                self.carried.truncate(0);
                return None;
            } else if out.room() < STEP {
                return Some(Status::OutputFull);
            }
            let carried = self.carried;
            let text = core::str::from_utf8(&carried).unwrap_or_default();
            match (
                self.step(text, last && *read == src.len(), out),
                src[*read..].chars().next(),
            ) {
                (Some((len, result)), _) => {
                    self.carried.copy_within(len.., 0);
                    self.carried.truncate(text.len() - len);
                    if let Err(error) = result {
                        return Some(Status::Error(error));
                    }
                }
                (None, Some(ch)) => {
                    ch.encode_utf8(&mut [0; 4])
                        .bytes()
                        .for_each(|byte| self.carried.push(byte));
                    *read += ch.len_utf8();
                }
                (None, None) => return Some(Status::InputEmpty),
            }
        }
    }

    /// Writes the control, or the base and marks, at the start of `text`, and gives their length.
    /// `None` if that depends on text still to come.
    fn step(
        &mut self,
        text: &str,
        last: bool,
        out: &mut Output<'_>,
    ) -> Option<(usize, Result<(), Error>)> {
        let first = text.chars().next()?;
        let (len, result) = if first == BYTE_ORDER_MARK && self.offset == 0 {
            (first.len_utf8(), Ok(()))
        } else if let Some(result) = self.control(first, out) {
            (first.len_utf8(), result)
        } else {
            let len = self.cluster_len(text, last)?;
            // Marks go before the ampersand, so they do not part it from what follows.
            let literal = match self.codec.reference_sign() {
                Some('&') => first == '&' && ends_reference(&text[len..], last)?,
                #[cfg(not(without = "at"))]
                Some('@') => super::reference::AT_ESCAPED.contains(&first),
                _ => false,
            };
            (len, self.cluster(&text[..len], first, literal, out))
        };
        self.offset += len as u64;
        Some((len, result))
    }

    /// Writes `ch` if it is a control.
    fn control(&mut self, ch: char, out: &mut Output<'_>) -> Option<Result<(), Error>> {
        let c1 = self.codec.mapping.controls.and_then(|table| table.find(ch));
        if c1.is_none() && !ch.is_control() {
            return None;
        }
        self.second_half = None;
        // These would change the meaning of the bytes after them.
        let switches = self.codec.charset.0.escapes && [ESC, SO, SI].map(char::from).contains(&ch);
        match c1.map(|code| (code & !ALTERNATIVE) as u8) {
            Some(code) if self.codec.seven_bit => out.extend(&[ESC, code | 0x40]),
            Some(code) => out.push(code | 0x80),
            None if ch.is_ascii() && !switches => {
                self.writer.restore(&self.codec, out);
                out.push(ch as u8);
            }
            None => return Some(self.refuse(ErrorKind::Unencodable, 0, ch, out)),
        }
        Some(Ok(()))
    }

    fn cluster_len(&self, text: &str, last: bool) -> Option<usize> {
        let mut previous = None;
        for (count, (at, ch)) in text.char_indices().enumerate() {
            // Some starters compose with the one before them, as the parts of a Hangul syllable do.
            let composed = match previous {
                Some(base) if ch >= FIRST_JOINING => compose(base, ch),
                _ => None,
            };
            let attached = composed.is_some()
                || leading_marks(ch) > 0
                || is_spacing_mark(&self.codec, self.spacing_marks, ch);
            if count == MAX_CLUSTER || (count > 0 && !attached) {
                return Some(at);
            }
            previous = composed.or(Some(ch));
        }
        last.then_some(text.len())
    }

    /// `literal` says that the base must be written as a reference.
    fn cluster(
        &mut self,
        text: &str,
        first: char,
        literal: bool,
        out: &mut Output<'_>,
    ) -> Result<(), Error> {
        let codec = self.codec;
        // A character that has a position of its own is not taken apart.
        let is_alone = text.len() == first.len_utf8() && !literal;
        if let (true, Some(base)) = (is_alone, self.writer.find_base(&codec, first)) {
            self.write_marks(&[], out);
            self.writer.write(&codec, base, out);
            return Ok(());
        }
        #[cfg(not(without = "listed"))]
        if let (true, None, Some((mark, base))) = (
            is_alone,
            self.second_half,
            self.writer.find_listed(&codec, first),
        ) {
            self.write_marks(&[mark], out);
            self.writer.write(&codec, base, out);
            return Ok(());
        }
        let cluster = Cluster::new(text, &codec);
        let Some(mut plan) = cluster.and_then(|cluster| cluster.plan(&codec, &self.writer)) else {
            self.second_half = None;
            return self.refuse(ErrorKind::TooManyMarks, 0, first, out);
        };
        if plan.base.is_none() && !codec.references {
            let is_mark =
                leading_marks(first) > 0 || is_spacing_mark(&codec, self.spacing_marks, first);
            let kind = if is_mark {
                ErrorKind::MissingBase
            } else {
                ErrorKind::Unencodable
            };
            self.second_half = None;
            return self.refuse(kind, 0, first, out);
        }
        #[cfg(not(without = "listed"))]
        if plan.reads_as_listed(&codec, text) {
            self.second_half = None;
            return self.refuse(ErrorKind::Unencodable, 0, first, out);
        }
        plan.reference = literal.then_some(first);
        #[cfg(not(without = "at"))]
        if let Err(kind) = self.write_at_marks(&mut plan, out) {
            return self.refuse(kind, 0, first, out);
        }
        self.write_plan(&plan, text, out)
    }

    /// Where references are written with `@`, writes those for marks, which go before the base.
    #[cfg(not(without = "at"))]
    fn write_at_marks(&mut self, plan: &mut Plan, out: &mut Output<'_>) -> Result<(), ErrorKind> {
        let is_mark = |part: &cluster::Part| super::reference::AT_MARKS.contains(&part.ch);
        if self.codec.reference_sign() != Some('@') {
            return Ok(());
        } else if plan.rest.iter().any(|part| part.ch > '\u{FFFF}') {
            return Err(ErrorKind::Unencodable);
        } else if plan.base.is_none() && plan.rest.first().is_some_and(is_mark) {
            return Err(ErrorKind::MissingBase);
        }
        for part in plan.rest.iter().filter(|part| is_mark(part)) {
            self.write_reference(part.ch, out);
        }
        plan.rest.retain(|part| !is_mark(part));
        Ok(())
    }

    fn write_plan(&mut self, plan: &Plan, text: &str, out: &mut Output<'_>) -> Result<(), Error> {
        let codec = self.codec;
        let source = |at: u16| text[usize::from(at)..].chars().next().unwrap_or_default();
        let lost = plan
            .rest
            .iter()
            .find(|part| self.writer.find_base(&codec, part.ch).is_none());
        if let (Some(part), false, OnError::Strict) = (lost, codec.references, codec.on_error) {
            self.second_half = None;
            return self.refuse(ErrorKind::Unencodable, part.at, source(part.at), out);
        }
        // Readers that convert one run at a time want no escape between a mark and its base.
        let base_table = plan.base.map_or(0, |base| base.table);
        if !codec.charset.0.designations[usize::from(base_table)].right {
            self.writer.designate(&codec, base_table, out);
        }
        self.write_marks(&plan.marks, out);
        self.second_half = plan.second_half;
        match (plan.reference, plan.base) {
            (Some(ch), _) => self.write_reference(ch, out),
            (None, Some(base)) => self.writer.write(&codec, base, out),
            (None, None) => {}
        }
        for part in plan.rest.iter() {
            match self.writer.find_base(&codec, part.ch) {
                Some(place) => self.writer.write(&codec, place, out),
                None if codec.references => {
                    if part.joined {
                        self.write_reference(CGJ, out);
                    }
                    self.write_reference(part.ch, out);
                }
                None => self.refuse(ErrorKind::Unencodable, part.at, source(part.at), out)?,
            }
        }
        Ok(())
    }

    fn write_marks(&mut self, marks: &[Place], out: &mut Output<'_>) {
        // Text may have a whole double mark and its second half as well.
        let half = self.second_half.take();
        for &place in half
            .iter()
            .chain(marks.iter().filter(|&&mark| Some(mark) != half))
        {
            self.writer.write(&self.codec, place, out);
        }
    }

    fn write_reference(&mut self, ch: char, out: &mut Output<'_>) {
        self.writer.restore_left(&self.codec, out);
        Reference::write(self.codec.reference_sign().unwrap_or('&'), ch, out);
    }

    fn refuse(
        &mut self,
        kind: ErrorKind,
        at: u16,
        ch: char,
        out: &mut Output<'_>,
    ) -> Result<(), Error> {
        match self.codec.on_error {
            OnError::Strict => {
                return Err(Error::in_text(
                    kind,
                    self.codec.charset,
                    self.offset + u64::from(at),
                    ch,
                ));
            }
            OnError::Replace => {
                self.writer.restore_left(&self.codec, out);
                let has_question_mark = self.codec.mapping.tables[0].has_ascii(b"?");
                out.push(if has_question_mark { b'?' } else { SUB });
            }
            OnError::Skip => {}
        }
        self.changes += 1;
        Ok(())
    }
}

/// Whether a decoder would take `&` and then `text` for a reference. `None` if it is too soon to say.
fn ends_reference(text: &str, last: bool) -> Option<bool> {
    let mut reference = Reference::default();
    reference.push('&');
    for ch in text.chars() {
        // A character may be written as the ASCII one it is equivalent to.
        let mut written = None;
        decompose_canonical(ch, |part| written = written.or(Some(part)));
        match reference.push(written.unwrap_or(ch)) {
            Match::Partial => {}
            found => return Some(found != Match::Failed),
        }
    }
    last.then_some(false)
}
