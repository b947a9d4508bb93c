//! Makes one chart of 256 bytes from a file's entries, and finds the marks that come first.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

use super::lines::{Entry, Fault};
use crate::lower::{is_stable, only};
use crate::model::Status;
use crate::text::{code_point, describe, is_private_use};

/// What one byte stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Single {
    pub(super) line: u64,
    pub(super) ch: char,
    pub(super) is_mark: bool,
    pub(super) status: Status,
}

/// An 8-bit set. The controls and the space, which are ASCII's, are left out.
#[derive(Debug, Default)]
pub(super) struct Chart {
    pub(super) singles: BTreeMap<u8, Single>,
    /// Further code points that are written as a byte.
    pub(super) alternatives: Vec<(u8, char)>,
    /// A mark, a base, and the character that does not follow from them, with its line.
    pub(super) pairs: Vec<(u8, char, char, u64)>,
}

impl Chart {
    pub(super) fn new(entries: Vec<Entry>, notes: &mut Vec<String>) -> Result<Self, Vec<Fault>> {
        let (mut chart, mut faults) = (Self::default(), Vec::new());
        let (singles, longer): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| entry.bytes.len() == 1);
        let mut check = |entry: &Entry, result: Result<(), String>| {
            faults.extend(result.err().map(|cause| (entry.line, cause)))
        };
        // The entries that decode come first, so that the others find their byte.
        for decodes in [true, false] {
            for entry in singles.iter().filter(|entry| entry.decodes == decodes) {
                check(entry, chart.add_single(entry));
            }
        }
        let marks = chart.marks_in(&longer);
        for (&byte, &(ch, line)) in &marks {
            if chart
                .singles
                .get(&byte)
                .is_some_and(|known| known.is_mark && known.ch == ch)
            {
                continue;
            }
            match chart.singles.insert(byte, Single { line, ch, is_mark: true, status: Status::Standard }) {
                Some(alone) if is_private_use(alone.ch) => notes.push(format!("0x{byte:02X} is the mark {}; its Private Use code point for when it stands alone is left out", code_point(ch))),
                Some(alone) if alone.ch != ch => {
                    let cause = format!("0x{byte:02X} is a mark that comes before its base, so it cannot also stand alone for {}", describe(alone.ch));
                    check(&Entry { line: alone.line, ..longer[0].clone() }, Err(cause));
                }
                _ => {}
            }
        }
        for entry in longer {
            check(entry, chart.add_longer(entry));
        }
        chart.rank_duplicates(&singles);
        if faults.is_empty() {
            Ok(chart)
        } else {
            Err(faults)
        }
    }

    fn add_single(&mut self, entry: &Entry) -> Result<(), String> {
        let byte = entry.bytes[0];
        let ch = only(entry.text.chars())
            .or(only(entry.text.nfc()))
            .ok_or(format!(
                "0x{byte:02X} stands for several characters, and a position holds one"
            ))?;
        let is_fixed = byte <= 0x20 || byte == 0x7F;
        if is_fixed && ch == char::from(byte) {
            return Ok(());
        }
        if is_fixed {
            return Err(format!(
                "0x{byte:02X} is {}, but every set has the controls and the space of ASCII",
                describe(ch)
            ));
        } else if ch.is_ascii_control() || (ch.is_control() && !(0x80..0xA0).contains(&byte)) {
            return Err(format!(
                "0x{byte:02X} is the control {}, which would pass for a delimiter or a shift",
                code_point(ch)
            ));
        }
        match self.singles.get(&byte) {
            Some(known) if known.ch == ch => {}
            // Some converters pass a control through as its own byte. That is no character of the set.
            Some(_) if !entry.decodes && ch.is_control() && ch == char::from(byte) => {}
            Some(_) if entry.encodes && !ch.is_control() => self.alternatives.push((byte, ch)),
            Some(known) => {
                return Err(format!(
                    "0x{byte:02X} is {} already, in line {}",
                    code_point(known.ch),
                    known.line
                ));
            }
            None if !entry.decodes => {
                return Err(format!("0x{byte:02X} is written but never read"));
            }
            None => {
                let status = if entry.encodes {
                    Status::Standard
                } else {
                    Status::Vendor
                };
                self.singles.insert(
                    byte,
                    Single {
                        line: entry.line,
                        ch,
                        is_mark: entry.is_mark,
                        status,
                    },
                );
            }
        }
        Ok(())
    }

    fn base(&self, byte: u8) -> Option<char> {
        if byte == b' ' {
            return Some(' ');
        }
        Some(self.singles.get(&byte)?.ch)
    }

    /// The first bytes that are marks, each with the mark that most of its entries have, and a line.
    fn marks_in(&self, longer: &[&Entry]) -> BTreeMap<u8, (char, u64)> {
        let mark_of = |entry: &Entry| {
            let &[lead @ 0x80..=0xFF, base] = &entry.bytes[..] else {
                return None;
            };
            // A spacing accent is a mark on a space only by compatibility.
            let text: String = if base == b' ' {
                entry.text.nfkd().collect()
            } else {
                entry.text.nfd().collect()
            };
            let base: String = self.base(base)?.nfd().collect();
            let mark = only(text.strip_prefix(&base)?.chars())?;
            (canonical_combining_class(mark) != 0).then_some((lead, mark))
        };
        let mut votes = BTreeMap::<u8, BTreeMap<char, (usize, u64)>>::new();
        for entry in longer {
            if let Some((lead, mark)) = mark_of(entry) {
                votes
                    .entry(lead)
                    .or_default()
                    .entry(mark)
                    .or_insert((0, entry.line))
                    .0 += 1;
            }
        }
        let winner = |(lead, marks): (u8, BTreeMap<char, (usize, u64)>)| {
            let (mark, (count, line)) = marks.into_iter().max_by_key(|&(_, (count, _))| count)?;
            // In a set of two-byte characters, an entry may fit by chance.
            let all = longer.iter().filter(|entry| entry.bytes[0] == lead).count();
            (count * 3 >= all).then_some((lead, (mark, line)))
        };
        votes.into_iter().filter_map(winner).collect()
    }

    fn add_longer(&mut self, entry: &Entry) -> Result<(), String> {
        let is_mark = |byte: &u8| self.singles.get(byte).is_some_and(|single| single.is_mark);
        let (marks, base) = entry.bytes.split_at(entry.bytes.len() - 1);
        let (true, Some(base)) = (marks.iter().all(is_mark), self.base(base[0])) else {
            return Err(format!(
                "this character takes {} bytes that are not marks and their base, and only an 8-bit set can be imported",
                entry.bytes.len()
            ));
        };
        // Marks that stand side by side are written in Unicode's order, and others the other way.
        let spells = |marks: &mut dyn Iterator<Item = &u8>| {
            let stacked = marks.map(|byte| self.singles[byte].ch);
            [base].into_iter().chain(stacked).nfd().eq(entry.text.nfd())
        };
        if spells(&mut marks.iter().rev()) || spells(&mut marks.iter()) {
            return Ok(());
        }
        match (marks, only(entry.text.chars())) {
            (&[mark], Some(ch)) if base.is_ascii() && base != '&' && is_stable(ch) && !ch.is_control() && entry.decodes => {
                match self.pairs.iter().find(|pair| (pair.0, pair.1) == (mark, base)) {
                    Some(known) if known.2 != ch => return Err(format!("these bytes are {} already, in line {}", code_point(known.2), known.3)),
                    Some(_) => {}
                    None => self.pairs.push((mark, base, ch, entry.line)),
                }
                Ok(())
            }
            _ => Err("this does not follow from its marks, and a listed pair is one mark on an ASCII base that is read as one spacing character".to_owned()),
        }
    }

    /// Of the bytes that have one code point, the first in the file is the one written.
    fn rank_duplicates(&mut self, entries: &[&Entry]) {
        let mut written = BTreeMap::new();
        for entry in entries
            .iter()
            .filter(|entry| entry.decodes && entry.encodes)
        {
            if let Some(single) = self.singles.get_mut(&entry.bytes[0])
                && *written.entry(single.ch).or_insert(entry.bytes[0]) != entry.bytes[0]
            {
                single.status = Status::Vendor;
            }
        }
    }
}
