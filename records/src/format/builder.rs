//! Lays a record out as ISO 2709 would, with no limit on lengths, and mends its frame on the way.

use std::ops::Range;

use super::mend;
use crate::record::batch::Store;
use crate::record::{
    Anchor, Extras, FIELD_END, Field, Frame, Known, LEADER, RECORD_END, SUBFIELD, code_len,
    indicator_count,
};
use crate::report::excerpt::spelled;
use crate::report::problem::Problem;

/// The leader of a record that has none.
pub(super) const NO_LEADER: &[u8; LEADER] = b"00000nam a2200000uu 4500";
/// The most warnings for one record.
const MAX_WARNINGS: usize = 16;

/// A field that has been started.
struct Started {
    tag: [u8; 3],
    /// Where it starts in the body, and in the raw bytes.
    start: usize,
    offset: usize,
}

/// One record, as far as it has been read. Offsets are in its raw bytes.
#[derive(Default)]
pub(crate) struct Builder {
    leader: Option<Vec<u8>>,
    fields: Vec<Started>,
    pub(super) body: Vec<u8>,
    /// The length of the subfield codes that the syntax has set apart.
    code_len: Option<usize>,
    damage: Option<Problem>,
    /// Each with the index of its field.
    warnings: Vec<(Option<usize>, String)>,
    /// The parts of the body whose encoding the syntax tells.
    pub(super) known: Vec<(Range<usize>, Known)>,
    /// The attributes of its element, as they are to be written.
    pub(super) attributes: Vec<u8>,
    /// What the raw bytes need in order to stand alone, and the offset that it goes to.
    pub(super) inherited: Option<(usize, Vec<u8>)>,
    /// How many things the input has had beside its records' fields, which no output holds.
    pub(super) omitted: u64,
    /// What there is to say if this is no record, but word of one.
    pub(super) notice: Option<Problem>,
}

/// The start of a name or a value, for a message.
pub(super) fn quoted(bytes: &[u8]) -> String {
    spelled(&bytes[..bytes.len().min(40)], true)
}

impl Builder {
    /// Notes the first thing that is wrong.
    #[cold]
    pub(super) fn refuse(&mut self, offset: usize, cause: impl Into<String>) {
        self.fail(Problem::damaged(offset, cause));
    }

    pub(super) fn fail(&mut self, problem: Problem) {
        self.damage.get_or_insert(problem);
    }

    /// Warns of something in the field at this index, or in the whole record.
    #[cold]
    fn warn_of(&mut self, field: Option<usize>, cause: String) {
        if self.warnings.len() < MAX_WARNINGS && self.warnings.iter().all(|it| it.1 != cause) {
            self.warnings.push((field, cause));
        }
    }

    /// Warns of something in the latest field.
    pub(super) fn warn(&mut self, cause: impl Into<String>) {
        self.warn_of(self.fields.len().checked_sub(1), cause.into());
    }

    /// Warns that something beside the fields is left out.
    pub(super) fn omit(&mut self, what: String) {
        self.omitted += 1;
        self.warn_of(None, format!("{what}, and was left out"));
    }

    pub(super) fn leader(&mut self, offset: usize, text: &[u8]) {
        match mend::leader(text, &mut |cause| self.warn_of(None, cause)) {
            Ok(_) if self.leader.is_some() => self.refuse(offset, "the record has a second leader"),
            Ok(leader)
                if leader
                    .iter()
                    .any(|byte| matches!(*byte, RECORD_END..=SUBFIELD)) =>
            {
                self.refuse(offset, "the leader has one of the delimiters of ISO 2709")
            }
            Ok(leader) => self.leader = Some(leader),
            Err(cause) => self.refuse(offset, cause),
        }
    }

    /// How many indicators a data field has, by the leader.
    pub(super) fn indicator_count(&self) -> usize {
        self.leader.as_deref().map_or(2, indicator_count)
    }

    pub(super) fn field(&mut self, offset: usize, tag: &[u8]) {
        let is_ascii = |code: &[u8; 3]| code.iter().all(|byte| matches!(byte, b' '..=b'~'));
        let code = tag.try_into().ok().filter(is_ascii);
        if code.is_none() {
            let cause = format!(
                "the tag \"{}\" is not three characters of ASCII",
                quoted(tag)
            );
            self.refuse(offset, cause);
        }
        if !self.fields.is_empty() {
            self.body.push(FIELD_END);
        }
        let (tag, start) = (code.unwrap_or(*b"   "), self.body.len());
        self.fields.push(Started { tag, start, offset });
    }

    /// Starts a data field. An indicator that is missing, of those that the leader counts, is a blank.
    pub(super) fn indicators(&mut self, offset: usize, given: &[Option<impl AsRef<[u8]>>]) {
        let last = given.iter().rposition(Option::is_some);
        let count = last
            .map_or(0, |last| last + 1)
            .max(self.indicator_count().min(2));
        for indicator in &given[..count] {
            match indicator.as_ref().map_or(&[][..], AsRef::as_ref) {
                [] => self.body.push(b' '),
                one @ [_] => self.text(offset, one),
                long => match mend::indicators(long, 1) {
                    Some((one, cause)) => {
                        self.text(offset, if one.is_empty() { b" " } else { &one });
                        self.warn(cause);
                    }
                    None => {
                        let long = quoted(long);
                        let cause =
                            format!("the indicator \"{long}\" is not one character of ASCII");
                        self.refuse(offset, cause);
                    }
                },
            }
        }
    }

    pub(super) fn subfield(&mut self, offset: usize, code: &[u8]) {
        let len = String::from_utf8_lossy(code).chars().count().max(1);
        let stated = self.leader.as_deref().map_or(1, code_len);
        if (len != 1 && len != stated) || *self.code_len.get_or_insert(len) != len {
            let cause = format!(
                "the subfield code \"{}\" is not one character",
                quoted(code)
            );
            self.refuse(offset, cause);
        }
        self.body.push(SUBFIELD);
        self.text(offset, code);
    }

    /// Starts a subfield whose code is one plain byte.
    #[inline]
    pub(super) fn plain_subfield(&mut self, code: u8) {
        self.code_len.get_or_insert(1);
        self.body.extend_from_slice(&[SUBFIELD, code]);
    }

    #[inline]
    pub(super) fn text(&mut self, offset: usize, text: &[u8]) {
        let is_delimiter = |byte: &u8| matches!(*byte, RECORD_END..=SUBFIELD);
        if text
            .iter()
            .fold(false, |found, byte| found | is_delimiter(byte))
        {
            let cause = "the text has one of the delimiters of ISO 2709, U+001D to U+001F";
            self.refuse(offset, cause);
        }
        self.body.extend_from_slice(text);
    }

    /// Notes how the body is encoded from `start` to its end.
    pub(super) fn know(&mut self, start: usize, known: Known) {
        match self.known.last_mut() {
            Some((last, same)) if last.end == start && *same == known => last.end = self.body.len(),
            _ => self.known.push((start..self.body.len(), known)),
        }
    }

    fn range(&self, index: usize) -> Range<usize> {
        let next = self.fields.get(index + 1);
        self.fields[index].start..next.map_or(self.body.len(), |next| next.start - 1)
    }

    /// What stands before a field's first subfield, if it has one.
    fn head(&self, index: usize) -> Option<&[u8]> {
        let field = &self.body[self.range(index)];
        Some(&field[..field.iter().position(|&byte| byte == SUBFIELD)?])
    }

    /// Aleph has the leader as a field, with carets for blanks. Gives the index of a field that is no more than that.
    fn leader_field(&mut self) -> Option<usize> {
        let index = self.fields.iter().position(|field| field.tag == *b"LDR")?;
        let blank = |&byte: &u8| if byte == b'^' { b' ' } else { byte };
        let text: Vec<_> = self.body[self.range(index)].iter().map(blank).collect();
        let codes = |leader: &[u8]| -> Vec<u8> {
            leader[5..9]
                .iter()
                .chain(&leader[17..20])
                .map(blank)
                .collect()
        };
        let cause = match &self.leader {
            None => {
                self.leader(self.fields[index].offset, &text);
                "the field LDR was taken for the leader"
            }
            Some(leader) if text.len() == LEADER && codes(leader) == codes(&text) => {
                "the field LDR repeats the leader, and was left out"
            }
            Some(_) => return None,
        };
        self.warn_of(None, cause.to_owned());
        Some(index)
    }

    /// Makes leader/10-11 count two indicators and a code of one byte, where the fields bear that out.
    fn mend_counts(&mut self, leader: &mut [u8]) {
        let heads = || (0..self.fields.len()).filter_map(|index| self.head(index));
        let is_wrong = !(leader[10].is_ascii_digit()
            && heads().any(|head| head.len() == indicator_count(leader)));
        let is_marc = || {
            self.fields
                .iter()
                .any(|it| matches!(&it.tag, b"008" | b"100"))
        };
        let has_long_codes = code_len(leader) > 1
            && self
                .code_len
                .map_or_else(|| !is_wrong && !is_marc(), |len| len > 1);
        let old = quoted(&leader[10..12]);
        if is_wrong && heads().any(|head| head.len() == 2) {
            leader[10] = b'2';
        }
        if !has_long_codes && heads().next().is_some() {
            leader[11] = b'2';
        }
        let new = quoted(&leader[10..12]);
        if new != old {
            let cause =
                format!("leader/10-11 is \"{old}\", which the fields belie, and became \"{new}\"");
            self.warn_of(None, cause);
        }
    }

    /// Adds the record to `store`, and makes ready for the next.
    pub(super) fn build(&mut self, store: &mut Store, frame: &mut Frame) -> Result<(), Problem> {
        let dropped = self.leader_field();
        if self.leader.is_none() {
            self.warn_of(
                None,
                "the record has no leader, and was given that of a book".to_owned(),
            );
        }
        let mut leader = self.leader.take().unwrap_or_else(|| NO_LEADER.to_vec());
        if leader[10..12] != *b"22" {
            self.mend_counts(&mut leader);
        }
        let (first, count) = (store.data.len(), indicator_count(&leader));
        store.data.extend(leader);
        store
            .data
            .extend(self.fields.iter().flat_map(|field| field.tag));
        let base = store.data.len() - first;
        store.data.extend_from_slice(&self.body);
        store.data.push(FIELD_END);
        for (kept, index) in (0..self.fields.len())
            .filter(|&it| Some(it) != dropped)
            .enumerate()
        {
            let Range { mut start, end } = self.range(index);
            let head = self
                .head(index)
                .filter(|head| head.len() != count || !head.is_ascii());
            if let Some((len, (bare, cause))) =
                head.and_then(|it| Some((it.len(), mend::indicators(it, count)?)))
            {
                // The field now starts later. What lies before it is blank, so as to say nothing of the encoding.
                let head = &mut store.data[first + base + start..][..len];
                head.fill(b' ');
                head[len - bare.len()..].copy_from_slice(&bare);
                start += len - bare.len();
                self.warn_of(Some(index), cause.to_owned());
            }
            let (tag, range) = (LEADER + 3 * index, base + start..base + end);
            store.anchors.push(Anchor {
                field: kept as u32,
                data: range.start as u32,
                raw: self.fields[index].offset as u32,
            });
            store
                .fields
                .push(Field::new(&store.data[first..], tag..tag + 3, range));
        }
        *frame = Frame {
            leader: 0..LEADER,
            base,
            is_parsed: true,
            extras: self.extras(&store.data[first + base..], base),
            ..Frame::default()
        };
        self.fields.clear();
        self.body.clear();
        self.code_len = None;
        self.damage.take().map_or(Ok(()), Err)
    }

    fn extras(&mut self, text: &[u8], base: usize) -> Option<Box<Extras>> {
        if self.warnings.is_empty() && self.known.is_empty() && self.attributes.is_empty() {
            return None;
        }
        let mut extras = Box::new(Extras {
            attributes: std::mem::take(&mut self.attributes),
            untold: if self.known.is_empty() {
                Vec::new()
            } else {
                text.to_vec()
            },
            ..Extras::default()
        });
        for (range, known) in self.known.drain(..) {
            // After another such byte, this may be the rest of a character.
            if known != Known::NonSort || text[..range.start].last().is_none_or(u8::is_ascii) {
                extras.untold[range.clone()].fill(b' ');
            }
            extras
                .known
                .push((base + range.start..base + range.end, known));
        }
        for (field, cause) in std::mem::take(&mut self.warnings) {
            let offset = field.map_or(0, |index| base + self.range(index).end);
            extras.warnings.push(Problem::mended(offset, cause));
        }
        Some(extras)
    }
}
