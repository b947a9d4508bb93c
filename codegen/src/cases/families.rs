//! The cases that are made from the tables.

use super::{Case, readings};
use crate::lower::{Row, lower};
use crate::model::{Direction, Family, Lint, Member, Model, Position, Rule, Set, Status, Table};

const ESC: u8 = 0x1B;
/// The letter that marks are tried on. Few compose with it, so each keeps its own code point.
const BASE: u8 = b'x';
/// How many characters share a case. Another converter is started once for each case.
const TOGETHER: usize = 94;

fn case(direction: Direction, input: Vec<u8>, expected: Vec<Vec<u8>>) -> Case {
    Case {
        direction,
        options: String::new(),
        input,
        expected,
        from_standard: false,
    }
}

/// The cases of one family, made from the tables.
pub(crate) fn family(model: &Model, set: &Set, mapping: &str, family: Family) -> Vec<Case> {
    let maker = Maker {
        model,
        set,
        mapping,
    };
    let left = model.tables[set.members[0].table].mapping(mapping);
    let around = [b"a", b"b"].map(|letter| match left.get(Position::of_byte(letter[0])) {
        Some(_) => letter,
        None => b" ",
    });
    let refused = |bytes: Vec<u8>| {
        case(
            Direction::Decode,
            [around[0], &bytes[..], around[1]].concat(),
            Vec::new(),
        )
    };
    let reachable = || {
        let further = set.members[2..]
            .iter()
            .filter(|member| model.has_escape(member));
        set.members[1..2].iter().chain(further)
    };
    let refuse_free = |positions: &mut dyn Iterator<Item = Position>| {
        let free =
            positions.filter(|position| !model.principal(set).characters.contains_key(position));
        free.map(|position| refused(position.bytes(true))).collect()
    };
    match family {
        Family::Left => maker.together(&set.members[0]),
        Family::Table => reachable().flat_map(|member| maker.table(member)).collect(),
        Family::Controls => set
            .controls
            .iter()
            .flat_map(|&table| {
                maker.table(&Member {
                    table,
                    right: true,
                    ..Member::default()
                })
            })
            .collect(),
        Family::Corners => refuse_free(&mut [Position(0x20), Position(0x7F)].into_iter()),
        Family::Unassigned => refuse_free(&mut Position::graphic()),
        Family::SevenBit => maker.seven_bit(),
        Family::Escapes => reachable()
            .flat_map(|member| maker.escapes(member))
            .collect(),
    }
}

/// `bytes` of `member`, with the escape sequences that reach it and return from it.
pub fn reached(model: &Model, set: &Set, member: &Member, bytes: Vec<u8>) -> Vec<u8> {
    Maker {
        model,
        set,
        mapping: &set.mappings[0],
    }
    .reached(member, bytes)
}

/// A case for each character of `whole`, if it is one that many characters share.
pub fn parts(model: &Model, set: &Set, mapping: &str, whole: &Case) -> Vec<Case> {
    let maker = Maker {
        model,
        set,
        mapping,
    };
    for member in &set.members {
        let rows = maker.rows(&model.tables[member.table]);
        if let Some(rows) = rows
            .chunks(TOGETHER)
            .find(|rows| maker.in_one(member, rows).contains(whole))
        {
            let parts = rows.chunks(1).flat_map(|row| maker.in_one(member, row));
            return parts
                .filter(|part| part.direction == whole.direction)
                .collect();
        }
    }
    Vec::new()
}

struct Maker<'a> {
    model: &'a Model,
    set: &'a Set,
    mapping: &'a str,
}

impl Maker<'_> {
    fn rows<'a>(&self, table: &'a Table) -> Vec<Row<'a>> {
        let mut rows = lower(self.model, table, table.mapping(self.mapping)).rows;
        rows.retain(|row| {
            let is_escaped = self.set.at_references && matches!(row.ch(), Some('@' | '*'));
            !is_escaped
                && row.decoded()
                && row.ch().is_some()
                && row.character.status != Status::Vendor
        });
        rows
    }

    /// The escape sequence that designates `member` as G0 to G3.
    fn designate(&self, member: &Member, slot: u8) -> Vec<u8> {
        let table = &self.model.tables[member.table];
        match (table.finals.first(), table.wide) {
            (None, _) => [ESC].into_iter().chain(member.escape).collect(),
            (Some(name), true) if slot == 0 => [&[ESC, b'$'], &name[..]].concat(),
            (Some(name), true) => [&[ESC, b'$', b'(' + slot], &name[..]].concat(),
            (Some(name), false) => [&[ESC, b'(' + slot], &name[..]].concat(),
        }
    }

    /// `bytes` of `member`, with the escape sequences that reach it and return from it.
    fn reached(&self, member: &Member, bytes: Vec<u8>) -> Vec<u8> {
        if !self.set.members[2..].contains(member) {
            return bytes;
        }
        let (slot, initial) = (
            u8::from(member.right),
            &self.set.members[usize::from(member.right)],
        );
        let back = match (member.escape, initial.escape) {
            (Some(_), Some(byte)) => vec![ESC, byte],
            _ => self.designate(initial, slot),
        };
        [self.designate(member, slot), bytes, back].concat()
    }

    /// The table's spacing characters, many to a case.
    fn together(&self, member: &Member) -> Vec<Case> {
        let rows = self.rows(&self.model.tables[member.table]);
        rows.chunks(TOGETHER)
            .flat_map(|rows| self.in_one(member, rows))
            .collect()
    }

    /// The spacing characters among `rows`, as one case in each direction.
    fn in_one(&self, member: &Member, rows: &[Row<'_>]) -> Vec<Case> {
        // A standard may tell an encoder not to write some characters of the left half.
        let rules =
            self.model.rules.rules.iter().filter(|rule| {
                rule.lint == Some(Lint::Replaced) && rule.sets.contains(&self.set.name)
            });
        let replaced: Vec<_> = rules.flat_map(Rule::numbers).collect();
        let is_written = |row: &Row<'_>| {
            row.encoded && !(*member == self.set.members[0] && replaced.contains(&row.position.0))
        };
        let spell = |only_encoded: bool| {
            let rows = rows
                .iter()
                .filter(|row| !row.character.is_mark() && (!only_encoded || is_written(row)));
            let text: String = rows.clone().filter_map(Row::ch).collect();
            let bytes = rows
                .flat_map(|row| row.position.bytes(member.right))
                .collect();
            (!text.is_empty()).then(|| (self.reached(member, bytes), text.into_bytes()))
        };
        let decode = spell(false).map(|(bytes, text)| case(Direction::Decode, bytes, vec![text]));
        let encode = spell(true).map(|(bytes, text)| case(Direction::Encode, text, vec![bytes]));
        decode.into_iter().chain(encode).collect()
    }

    /// A case for each position of the right half and each mark. Other characters share cases.
    fn table(&self, member: &Member) -> Vec<Case> {
        let table = &self.model.tables[member.table];
        let is_further = self.set.members[2..].contains(member);
        let mut cases = if is_further {
            self.together(member)
        } else {
            Vec::new()
        };
        let rows = self.rows(table);
        let left: Vec<_> = self.rows(&self.model.tables[self.set.members[0].table]);
        let has_base = left
            .iter()
            .any(|row| row.ch() == Some(BASE.into()) && row.position.0 == u32::from(BASE));
        let is_tried = |row: &&Row<'_>| {
            if row.character.is_mark() {
                has_base && !table.is_half(row.position)
            } else {
                !is_further
            }
        };
        for row in rows.iter().filter(is_tried) {
            let base = &[BASE][..usize::from(row.character.is_mark())];
            let bytes = |row: &Row<'_>| {
                [
                    self.reached(member, row.position.bytes(member.right)),
                    base.to_vec(),
                ]
                .concat()
            };
            let texts: Vec<_> = readings(self.model, row)
                .iter()
                .map(|text| [base, text.as_bytes()].concat())
                .collect();
            // Where two positions have one code point, an encoder may choose either.
            let mut written: Vec<_> = rows
                .iter()
                .filter(|other| other.ch() == row.ch())
                .map(bytes)
                .collect();
            written.extend(
                left.iter()
                    .filter(|other| other.ch() == row.ch())
                    .map(|other| [base, &other.position.bytes(false)].concat()),
            );
            cases.extend(
                row.encoded
                    .then(|| case(Direction::Encode, texts[0].clone(), written)),
            );
            cases.push(case(Direction::Decode, bytes(row), texts));
        }
        for pair in table.listed_under(table.mapping(self.mapping)) {
            let bytes = [pair.mark.bytes(member.right), vec![pair.base as u8]].concat();
            cases.push(case(
                Direction::Decode,
                self.reached(member, bytes),
                vec![pair.ch.to_string().into_bytes()],
            ));
        }
        cases
    }

    /// A spacing character of `member` that has one reading in every mapping, and that reading.
    fn sample(&self, member: &Member) -> Option<(Position, Vec<u8>)> {
        let table = &self.model.tables[member.table];
        let agreed = |row: &Row<'_>| {
            table
                .mappings
                .iter()
                .all(|mapping| mapping.get(row.position) == row.ch())
        };
        let plain = |row: &Row<'_>| {
            row.encoded
                && !row.position.is_corner()
                && !row.character.is_mark()
                && readings(self.model, row).len() == 1
        };
        let row = self
            .rows(table)
            .into_iter()
            .find(|row| plain(row) && agreed(row) && row.ch().is_some_and(|ch| !ch.is_ascii()))?;
        Some((row.position, row.ch()?.to_string().into_bytes()))
    }

    fn seven_bit(&self) -> Vec<Case> {
        let Some((position, text)) = self.sample(&self.set.members[1]) else {
            return Vec::new();
        };
        let (bytes, text) = (
            [b"a\x0E", &position.bytes(false)[..], b"\x0Fb"].concat(),
            [b"a", &text[..], b"b"].concat(),
        );
        let encode = Case {
            options: "--seven-bit".to_owned(),
            ..case(Direction::Encode, text.clone(), vec![bytes.clone()])
        };
        vec![case(Direction::Decode, bytes, vec![text]), encode]
    }

    /// The table as each of G0 to G3 that the set has, under each of its final bytes.
    fn escapes(&self, member: &Member) -> Vec<Case> {
        let Some((position, text)) = self.sample(member) else {
            return Vec::new();
        };
        let table = &self.model.tables[member.table];
        let slots = if self.set.shifts { 0..4 } else { 0..2 };
        let mut inputs = Vec::new();
        for (slot, name) in slots.flat_map(|slot| table.finals.iter().map(move |name| (slot, name)))
        {
            let mut input = self.designate(member, slot);
            input.splice(input.len() - table.finals[0].len().., name.clone());
            // The locking shifts LS2 and LS3 invoke G2 and G3 into the left half.
            input.extend(
                (slot > 1)
                    .then_some([ESC, b'n' + slot.saturating_sub(2)])
                    .into_iter()
                    .flatten(),
            );
            inputs.push([input, position.bytes(slot == 1)].concat());
        }
        if table.finals.is_empty() && member.escape.is_some() {
            inputs.push([self.designate(member, 0), position.bytes(false)].concat());
        }
        inputs
            .into_iter()
            .map(|input| case(Direction::Decode, input, vec![text.clone()]))
            .collect()
    }
}
