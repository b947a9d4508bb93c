//! The cases that are made from the tables.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use super::repertoire::{ESC, Letter, Repertoire, Spelling};
use super::{Case, readings};
use crate::lower::Row;
use crate::model::{Family, Member, Position};

/// The letter that marks are tried on. Few compose with it, so each keeps its own code point.
pub const BASE: u8 = b'x';
/// How often long input repeats its unit. A unit's length is prime, so each of its bytes comes last
/// in some buffer, for buffers of any usual size up to 64 KiB.
const REPEAT: usize = 70_000;

fn utf8(chars: impl IntoIterator<Item = char>) -> Vec<u8> {
    String::from_iter(chars).into_bytes()
}

impl Repertoire<'_> {
    /// The cases of one family.
    pub fn family(&self, family: Family) -> Vec<Case> {
        let beyond_left = || self.reachable().skip(1);
        match family {
            Family::Left => self.positions(&self.set.members[0]),
            Family::Table => beyond_left()
                .flat_map(|member| self.positions(member))
                .collect(),
            Family::Controls => self
                .controls()
                .iter()
                .flat_map(|member| self.positions(member))
                .collect(),
            Family::Corners => self.refusals([Position(0x20), Position(0x7F)].into_iter()),
            Family::Unassigned => self.refusals(Position::graphic()),
            Family::SevenBit => self.seven_bit(),
            Family::Escapes => beyond_left()
                .flat_map(|member| self.escapes(member))
                .collect(),
            Family::Composed => self.composed(|marks| marks == 1),
            Family::Stacks => self.composed(|marks| marks > 1),
            Family::Long => self.long(),
        }
    }

    /// Each of `positions` that has no character in the right half, between two letters.
    fn refusals(&self, positions: impl Iterator<Item = Position>) -> Vec<Case> {
        let left = self.table(&self.set.members[0]).mapping(self.mapping);
        let [before, after] =
            [b'a', b'b'].map(|letter| match left.get(Position::of_byte(letter)) {
                Some(_) => letter,
                None => b' ',
            });
        let assigned = &self.model.principal(self.set).characters;
        let free = positions.filter(|position| !assigned.contains_key(position));
        free.map(|position| Case::decode(vec![before, position.bytes(true)[0], after], Vec::new()))
            .collect()
    }

    /// Each position of `member` in both directions, a mark on the letter x.
    fn positions(&self, member: &Member) -> Vec<Case> {
        let table = self.table(member);
        // Where two positions have one code point, an encoder may choose either.
        let mut written = BTreeMap::<_, Vec<_>>::new();
        let left = &self.set.members[0];
        for member in [member].into_iter().chain((member != left).then_some(left)) {
            for row in self.rows(member) {
                written
                    .entry(row.ch())
                    .or_default()
                    .push(self.bytes(member, row.position));
            }
        }
        let mut cases = Vec::new();
        for row in self.rows(member) {
            let is_mark = row.character.is_mark();
            if is_mark && (!self.has_ascii(BASE) || table.is_half(row.position)) {
                continue;
            }
            let base = &[BASE][..usize::from(is_mark)];
            let marks = if is_mark {
                Vec::from_iter(row.ch())
            } else {
                Vec::new()
            };
            let readings = readings(self.model, row);
            let texts: Vec<_> = readings
                .iter()
                .map(|text| [base, text.as_bytes()].concat())
                .collect();
            if row.encoded && !self.is_replaced(member, row.position) {
                let bytes = written[&row.ch()]
                    .iter()
                    .map(|bytes| [bytes, base].concat());
                cases.push(Case::encode(texts[0].clone(), bytes.collect()).with_marks(&marks));
            }
            let bytes = [&self.bytes(member, row.position), base].concat();
            cases.push(Case::decode(bytes, texts).with_marks(&marks));
        }
        for pair in table.listed_under(table.mapping(self.mapping)) {
            let bytes = [pair.mark.bytes(member.right), vec![pair.base as u8]].concat();
            cases.push(Case::decode(
                self.reached(member, bytes),
                vec![utf8([pair.ch])],
            ));
        }
        cases
    }

    /// The precomposed letters whose number of marks is `wanted`: decoded from each spelling, and
    /// encoded from NFC and from NFD.
    fn composed(&self, wanted: impl Fn(usize) -> bool) -> Vec<Case> {
        let mut cases = Vec::new();
        for letter in self
            .letters()
            .iter()
            .filter(|letter| wanted(letter.ch.nfd().count() - 1))
        {
            let marks: Vec<_> = letter.ch.nfd().skip(1).collect();
            for spelling in letter.spellings.iter().filter(|one| one.is_in_order) {
                let texts = self.readings_of(letter.ch, spelling);
                cases.push(Case::decode(spelling.bytes.clone(), texts).with_marks(&marks));
            }
            for text in [utf8([letter.ch]), utf8(letter.ch.nfd())] {
                cases.push(Case::encode(text, self.ways_to_write(letter)).with_marks(&marks));
            }
        }
        // A set that has marks may still hold a letter only whole, as ANSEL does those with a horn.
        let has_marks = self.marks(&self.set.members[1]).next().is_some();
        for member in self
            .reachable()
            .filter(|member| has_marks && !self.table(member).wide)
        {
            for row in self.rows(member).iter().filter(|row| row.encoded) {
                let parts: Vec<_> = row.ch().into_iter().nfd().collect();
                let is_listed = self
                    .letters()
                    .iter()
                    .any(|letter| Some(letter.ch) == row.ch());
                if parts.len() > 1 && wanted(parts.len() - 1) && !is_listed {
                    let bytes = vec![self.bytes(member, row.position)];
                    cases.push(Case::encode(utf8(parts.clone()), bytes).with_marks(&parts[1..]));
                }
            }
        }
        cases
    }

    /// The letter, then what it is if a converter keeps trema and umlaut apart.
    fn readings_of(&self, letter: char, spelling: &Spelling) -> Vec<Vec<u8>> {
        let mut texts = vec![utf8([letter])];
        let member = self
            .reachable()
            .find(|member| member.table == spelling.table);
        let rows = member.into_iter().flat_map(|member| self.marks(member));
        for row in rows.filter(|row| spelling.marks.iter().any(|mark| mark.0 == row.position)) {
            if let [usual, others @ ..] = &readings(self.model, row)[..] {
                let text = String::from_iter(letter.nfd());
                texts.extend(
                    others
                        .iter()
                        .map(|other| text.replace(usual, other).into_bytes()),
                );
            }
        }
        texts
    }

    /// The letter's spellings, and any position or listed pair that holds it whole.
    pub(crate) fn ways_to_write(&self, letter: &Letter) -> Vec<Vec<u8>> {
        let mut ways: Vec<_> = letter
            .spellings
            .iter()
            .map(|one| one.bytes.clone())
            .collect();
        for member in self.reachable().filter(|member| !self.table(member).wide) {
            let rows = self
                .rows(member)
                .iter()
                .filter(|row| row.ch() == Some(letter.ch));
            ways.extend(rows.map(|row| self.bytes(member, row.position)));
            let table = self.table(member);
            for pair in table.listed_under(table.mapping(self.mapping)) {
                let bytes = [self.bytes(member, pair.mark), vec![pair.base as u8]].concat();
                if pair.ch == letter.ch && !ways.contains(&bytes) {
                    ways.push(bytes);
                }
            }
        }
        ways
    }

    /// A mark, a stack, a character of each kind of table and a shift, each repeated at length.
    fn long(&self) -> Vec<Case> {
        if !self.has_ascii(BASE) {
            return Vec::new();
        }
        let mut units = Vec::new();
        for count in [1, 2] {
            let is_plain = |letter: &&Letter| match &letter.spellings[..] {
                [only] => only.marks.len() == count && only.bytes.len() == count + 1,
                _ => false,
            };
            let letter = self.letters().iter().find(is_plain);
            units.extend(letter.map(|letter| (letter.spellings[0].bytes.clone(), letter.ch)));
        }
        // Only a set that writes a letter's marks apart has to take that letter in NFD.
        let marked = units.len();
        let further = |wide: bool| {
            let mut members = self
                .reachable()
                .skip(2)
                .filter(|member| self.table(member).wide == wide);
            members.find(|member| member.escape.is_none() && !member.right)
        };
        for member in [Some(&self.set.members[1]), further(false), further(true)]
            .into_iter()
            .flatten()
        {
            units.extend(
                self.sample(member)
                    .map(|(at, ch)| (self.bytes(member, at), ch)),
            );
        }
        let mut cases = Vec::new();
        for (index, (bytes, ch)) in units.into_iter().enumerate() {
            cases.push(Case::decode(bytes.clone(), vec![utf8([ch])]));
            cases.push(Case::encode(utf8([ch]), vec![bytes.clone()]));
            if index < marked {
                cases.push(Case::encode(utf8(ch.nfd()), vec![bytes]));
            }
        }
        if self.set.shifts {
            cases.extend(
                self.seven_bit()
                    .into_iter()
                    .filter(|case| case.options.is_empty()),
            );
        }
        for case in &mut cases {
            let is_prime = |&len: &usize| len > 5 && (2..len).all(|divisor| len % divisor != 0);
            let len = (case.input.len() + 1..).find(is_prime).unwrap_or_default();
            let padding = vec![BASE; len - case.input.len()];
            for bytes in [&mut case.input].into_iter().chain(&mut case.expected) {
                bytes.extend(&padding);
            }
            case.repeat = REPEAT;
        }
        cases
    }

    /// A spacing character of `member` that has one reading in every mapping.
    fn sample(&self, member: &Member) -> Option<(Position, char)> {
        let mappings = &self.table(member).mappings;
        let is_plain = |row: &&Row<'_>| {
            row.encoded
                && !row.position.is_corner()
                && !row.character.is_mark()
                && readings(self.model, row).len() == 1
                && row.ch().is_some_and(|ch| !ch.is_ascii())
                && mappings
                    .iter()
                    .all(|mapping| mapping.get(row.position) == row.ch())
        };
        let row = self.rows(member).iter().find(is_plain)?;
        Some((row.position, row.ch()?))
    }

    fn seven_bit(&self) -> Vec<Case> {
        let Some((position, ch)) = self.sample(&self.set.members[1]) else {
            return Vec::new();
        };
        let bytes = [b"a\x0E", &position.bytes(false)[..], b"\x0Fb"].concat();
        let text = utf8(['a', ch, 'b']);
        let encode = Case {
            options: "--seven-bit".to_owned(),
            ..Case::encode(text.clone(), vec![bytes.clone()])
        };
        vec![Case::decode(bytes, vec![text]), encode]
    }

    /// The table as each of G0 to G3 that the set has, under each of its final bytes.
    fn escapes(&self, member: &Member) -> Vec<Case> {
        let Some((position, ch)) = self.sample(member) else {
            return Vec::new();
        };
        let table = self.table(member);
        let mut inputs = Vec::new();
        for slot in if self.set.shifts { 0..4 } else { 0..2 } {
            for name in &table.finals {
                let mut input = self.designate(member, slot);
                input.splice(input.len() - table.finals[0].len().., name.clone());
                // The locking shifts LS2 and LS3 invoke G2 and G3 into the left half.
                if slot > 1 {
                    input.extend([ESC, b'n' + slot - 2]);
                }
                inputs.push([input, position.bytes(slot == 1)].concat());
            }
        }
        if table.finals.is_empty() && member.escape.is_some() {
            inputs.push([self.designate(member, 0), position.bytes(false)].concat());
        }
        let cases = inputs
            .into_iter()
            .map(|input| Case::decode(input, vec![utf8([ch])]));
        cases.collect()
    }
}
