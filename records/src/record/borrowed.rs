//! A record as every reader gives it, whatever its format.

use std::ops::Range;

use super::controls::SUBFIELD;
use super::spots::Spots;
use crate::report::excerpt::spelled;
use crate::report::problem::{Place, Problem};

pub(crate) const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";
/// The length of a leader.
pub(crate) const LEADER: usize = 24;
/// The most that one record may hold.
pub(crate) const MAX_RECORD: usize = 16 << 20;

/// What a record's fields are made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Plain text, or indicators and subfields.
    #[default]
    Marc,
    /// The tag and one indicator, then text that may have subfields.
    Mab2,
    /// The value of a GEDCOM line, with its `CONC` lines joined on.
    Lines,
}

/// A field, as places in its record's data.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Field {
    /// The first three bytes of its tag.
    pub(crate) code: [u8; 3],
    tag_len: u8,
    tag_at: u32,
    start: u32,
    end: u32,
    /// Its level in GEDCOM.
    pub(crate) level: Option<u8>,
}

/// A tag as a number, which sorts as the tag does and is quicker to compare.
#[inline]
pub(crate) fn tag_number(&[a, b, c]: &[u8; 3]) -> u32 {
    u32::from_be_bytes([0, a, b, c])
}

impl Field {
    #[inline]
    pub(crate) fn new(data: &[u8], tag: Range<usize>, text: Range<usize>) -> Self {
        Self {
            code: *data[tag.clone()].first_chunk().unwrap_or(b"   "),
            tag_len: tag.len().min(255) as u8,
            tag_at: tag.start as u32,
            start: text.start as u32,
            end: text.end as u32,
            level: None,
        }
    }

    /// Its [`tag_number`]. The four bytes lie together, and so take one load.
    #[inline]
    pub(crate) fn number(&self) -> u32 {
        let [a, b, c] = self.code;
        u32::from_be_bytes([a, b, c, self.tag_len]) >> 8
    }

    /// Where its bytes are, without a terminator.
    #[inline]
    pub(crate) fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Ties a place in a record's data to one in its raw bytes, where the two differ. A field has one at
/// its start, and one wherever its format had cut it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub(crate) field: u32,
    pub(crate) data: u32,
    pub(crate) raw: u32,
}

/// What a reader has found out about a record, beside its fields.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub(crate) shape: Shape,
    pub(crate) leader: Range<usize>,
    /// Where the fields start in the data.
    pub(crate) base: usize,
    /// Whether its writer would frame these fields just as they came.
    pub(crate) is_exact: bool,
    /// Whether its data was made from a syntax, and so shares no offsets with its raw bytes.
    pub(crate) is_parsed: bool,
    /// Whether it speaks for the records after it.
    pub(crate) is_header: bool,
    /// Its name, where that is not in field 001.
    pub(crate) id: Option<Range<usize>>,
    pub(crate) extras: Option<Box<Extras>>,
}

/// What a syntax tells of some bytes, whatever the rest of their record is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    /// They come of a character reference.
    Utf8,
    /// They come of a mnemonic.
    Marc8,
    /// They are non-sort marks, if the record is in the ISO 8859-1 that it declares.
    NonSort,
}

/// What few records have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    /// What its reader has mended or left out, with offsets in its data.
    pub(crate) warnings: Vec<Problem>,
    /// In order, as places in its data.
    pub(crate) known: Vec<(Range<usize>, Known)>,
    /// Its text with blanks for the parts that are known, if it has any.
    pub(crate) untold: Vec<u8>,
    /// The attributes of its XML element, each after a space.
    pub(crate) attributes: Vec<u8>,
}

fn digit(leader: &[u8], at: usize) -> Option<usize> {
    Some(char::from(*leader.get(at)?).to_digit(10)? as usize)
}

/// How many indicators a data field has, by the leader.
pub(crate) fn indicator_count(leader: &[u8]) -> usize {
    digit(leader, 10).unwrap_or(2)
}

/// How many characters a subfield's code has, by the leader, which counts the delimiter too.
pub(crate) fn code_len(leader: &[u8]) -> usize {
    digit(leader, 11).map_or(1, |len| len.max(2) - 1)
}

/// A record, borrowed from its reader.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    /// The bytes as they came, so that the record can be kept.
    pub(crate) raw: &'a [u8],
    /// The bytes that the fields are in. Most formats have nothing to undo, and these are `raw`.
    pub(crate) data: &'a [u8],
    pub(crate) frame: &'a Frame,
    pub(crate) fields: &'a [Field],
    pub(crate) anchors: &'a [Anchor],
    /// Those of its text, once its batch has been scanned.
    pub(crate) spots: Spots<'a>,
}

/// A part of a field.
pub(crate) enum Piece {
    /// Indicators or a subfield code, which are ASCII in every encoding.
    Structure(Range<usize>),
    /// Text, with the delimiter that ends it.
    Text(Range<usize>),
}

impl Shape {
    /// How many bytes at the start of `field` come before its text.
    #[inline]
    pub(crate) fn fixed_len(self, field: &[u8]) -> usize {
        match self {
            Self::Marc => field
                .iter()
                .take(3)
                .position(|&byte| byte == SUBFIELD)
                .unwrap_or(0),
            Self::Mab2 => field.len().min(4),
            Self::Lines => 0,
        }
    }

    /// The parts of `field`, whose first `fixed` bytes are structure. The last part is text.
    #[inline]
    pub(crate) fn pieces(self, field: &[u8], fixed: usize) -> impl Iterator<Item = Piece> {
        let mut next = Some((0, fixed));
        std::iter::from_fn(move || {
            let (at, fixed) = next?;
            if fixed > 0 {
                next = Some((at + fixed, 0));
                return Some(Piece::Structure(at..at + fixed));
            }
            let end = match (self, field.get(at)) {
                (Self::Lines, _) => None,
                (_, Some(&SUBFIELD)) => Some(at + 1),
                _ => memchr::memchr(SUBFIELD, &field[at..]).map(|len| at + len + 1),
            };
            next = end.map(|end| {
                (
                    end,
                    usize::from(field.get(end).is_some_and(|&code| code != SUBFIELD)),
                )
            });
            Some(Piece::Text(at..end.unwrap_or(field.len())))
        })
    }
}

/// Where the text of a field's first subfield with this code is.
pub(crate) fn subfield(field: &[u8], code: u8) -> Option<Range<usize>> {
    let start = field.windows(2).position(|pair| pair == [SUBFIELD, code])? + 2;
    let len = memchr::memchr(SUBFIELD, &field[start..]).unwrap_or(field.len() - start);
    Some(start..start + len)
}

impl<'a> Record<'a> {
    pub(crate) fn leader(&self) -> &'a [u8] {
        &self.data[self.frame.leader.clone()]
    }

    /// All the fields, with whatever parts them.
    pub(crate) fn text(&self) -> &'a [u8] {
        &self.data[self.frame.base..]
    }

    /// The parts whose encoding its syntax tells.
    #[inline]
    pub(crate) fn known(&self) -> &'a [(Range<usize>, Known)] {
        self.frame.extras.as_ref().map_or(&[], |it| &it.known)
    }

    /// The text whose encoding is to be decided. It is as long as all the text.
    #[inline]
    pub(crate) fn untold(&self) -> &'a [u8] {
        match &self.frame.extras {
            Some(extras) if !extras.known.is_empty() => &extras.untold,
            _ => self.text(),
        }
    }

    #[inline]
    pub(crate) fn bytes(&self, field: &Field) -> &'a [u8] {
        &self.data[field.range()]
    }

    pub(crate) fn tag(&self, field: &Field) -> &'a [u8] {
        &self.data[field.tag_at as usize..][..usize::from(field.tag_len)]
    }

    /// The index of the first field with this tag.
    #[inline]
    pub(crate) fn find(&self, tag: &[u8; 3]) -> Option<usize> {
        self.fields
            .iter()
            .position(|field| field.number() == tag_number(tag))
    }

    /// The bytes of the first field with this tag.
    #[inline]
    pub(crate) fn field(&self, tag: &[u8; 3]) -> Option<&'a [u8]> {
        Some(self.bytes(&self.fields[self.find(tag)?]))
    }

    /// Where the format had cut a field, as offsets in it.
    pub(crate) fn cuts(&self, index: usize) -> impl Iterator<Item = usize> + use<'a> {
        let first = self
            .anchors
            .partition_point(|anchor| (anchor.field as usize) < index);
        let start = self.fields[index].start;
        let own = self.anchors[first..]
            .iter()
            .take_while(move |anchor| anchor.field as usize == index);
        own.skip(1)
            .map(move |anchor| (anchor.data - start) as usize)
    }

    pub(crate) fn id(&self) -> Option<String> {
        let id = match self.frame.shape {
            Shape::Marc => self.field(b"001")?,
            Shape::Mab2 => self.field(b"001")?.get(4..)?,
            Shape::Lines => &self.raw[self.frame.id.clone()?],
        };
        let id = id.trim_ascii();
        Some(spelled(&id[..id.len().min(60)], false))
    }

    /// The offset in the raw bytes of one in the data.
    pub(crate) fn raw_offset(&self, offset: usize) -> usize {
        let after = self
            .anchors
            .partition_point(|anchor| anchor.data as usize <= offset);
        let offset = match after.checked_sub(1).map(|index| self.anchors[index]) {
            Some(anchor) if self.frame.is_parsed => anchor.raw as usize,
            None if self.frame.is_parsed => 0,
            Some(anchor) => anchor.raw as usize + (offset - anchor.data as usize),
            None => offset,
        };
        offset.min(self.raw.len())
    }

    fn tag_at(&self, offset: usize) -> Option<String> {
        let has = |field: &&Field| (field.start as usize..=field.end as usize).contains(&offset);
        let likely = self
            .fields
            .partition_point(|field| (field.end as usize) < offset);
        let field = self
            .fields
            .get(likely)
            .filter(has)
            .or_else(|| self.fields.iter().find(has))?;
        Some(spelled(self.tag(field), false))
    }
}

/// The length of the line ending at the start of `bytes`: CR, LF, or the two in either order.
pub(crate) fn ending_len(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// How many lines end in `bytes`.
pub(crate) fn count_lines(bytes: &[u8]) -> u64 {
    let mut next = 0;
    let starts_ending = |&at: &usize| {
        let starts = at >= next;
        if starts {
            next = at + ending_len(&bytes[at..]);
        }
        starts
    };
    memchr::memchr2_iter(b'\r', b'\n', bytes)
        .filter(starts_ending)
        .count() as u64
}

/// Turns offsets in one record's data into places in the input.
pub(crate) struct Locator<'a> {
    record: Record<'a>,
    start: Place,
    /// An offset in the raw bytes, and how many lines end before it.
    counted: (usize, u64),
}

impl<'a> Locator<'a> {
    /// `start` is the place of the record's first byte.
    pub(crate) fn new(record: Record<'a>, start: Place) -> Self {
        Self {
            record,
            start,
            counted: (0, 0),
        }
    }

    pub(crate) fn place(&mut self, offset: usize) -> Place {
        let tag = self.record.tag_at(offset).filter(|tag| !tag.is_empty());
        Place {
            tag,
            ..self.raw_place(self.record.raw_offset(offset))
        }
    }

    /// The place of an offset in the raw bytes.
    pub(crate) fn raw_place(&mut self, raw: usize) -> Place {
        let (record, raw) = (self.record, raw.min(self.record.raw.len()));
        let mut place = Place {
            offset: self.start.offset + raw as u64,
            id: record.id(),
            ..self.start.clone()
        };
        if let Some(line) = &mut place.line {
            let (from, lines) = if self.counted.0 <= raw {
                self.counted
            } else {
                (0, 0)
            };
            self.counted = (raw, lines + count_lines(&record.raw[from..raw]));
            *line += self.counted.1;
        }
        place
    }
}
