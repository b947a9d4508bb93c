//! What a set can write under one mapping: its positions, and the letters that its marks compose.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

use crate::lower::{Lowered, Row, lower};
use crate::model::{Lint, Member, Model, Position, Role, Rule, Set, Status, Table};

pub(super) const ESC: u8 = 0x1B;
/// The combining class of marks above their base.
const ABOVE: u8 = 230;
/// The combining class of the horn, which is at the side of its base and so has no place in a stack.
const AT_THE_SIDE: u8 = 216;

/// One set under one of its mappings.
pub struct Repertoire<'a> {
    /// The tables.
    pub model: &'a Model,
    /// The set.
    pub set: &'a Set,
    /// The name of the mapping.
    pub mapping: &'a str,
    /// The rows of each of the model's tables, once they are needed.
    rows: Vec<OnceCell<Vec<Row<'a>>>>,
    letters: OnceCell<Vec<Letter>>,
    /// All of the set's principal table.
    pub(super) principal: OnceCell<Lowered<'a>>,
}

/// A precomposed letter of Unicode that the set writes as marks and a base.
pub struct Letter {
    /// The letter.
    pub ch: char,
    /// Each way to write it. There is at least one.
    pub spellings: Vec<Spelling>,
}

/// Marks and a base.
#[derive(Clone)]
pub struct Spelling {
    /// The bytes, with any escape sequences.
    pub bytes: Vec<u8>,
    /// The base.
    pub base: char,
    /// The index of the table that has the marks.
    pub table: usize,
    /// The marks, as they are written.
    pub marks: Vec<(Position, char)>,
    /// Whether the standard's order of marks is this one. If not, it is only permitted.
    pub is_in_order: bool,
}

impl<'a> Repertoire<'a> {
    /// Nothing is computed until it is asked for.
    pub fn new(model: &'a Model, set: &'a Set, mapping: &'a str) -> Self {
        Self {
            model,
            set,
            mapping,
            rows: model.tables.iter().map(|_| OnceCell::new()).collect(),
            letters: OnceCell::new(),
            principal: OnceCell::new(),
        }
    }

    /// The table of `member`.
    pub fn table(&self, member: &Member) -> &'a Table {
        &self.model.tables[member.table]
    }

    /// The members that a text can reach, the left half first.
    pub fn reachable(&self) -> impl Iterator<Item = &'a Member> {
        let members = self.set.members.iter().enumerate();
        members
            .filter(|(i, member)| *i < 2 || self.model.has_escape(member))
            .map(|(_, member)| member)
    }

    /// The table of controls, as if it were a member.
    pub fn controls(&self) -> Option<Member> {
        Some(Member {
            table: self.set.controls?,
            right: true,
            ..Member::default()
        })
    }

    /// The positions of `member` that are part of its standard and stand for a character alone.
    pub fn rows(&self, member: &Member) -> &[Row<'a>] {
        self.rows[member.table].get_or_init(|| {
            let table = self.table(member);
            let mut rows = lower(self.model, table, table.mapping(self.mapping)).rows;
            rows.retain(|row| {
                let is_escaped = self.set.at_references && matches!(row.ch(), Some('@' | '*'));
                !is_escaped
                    && row.decoded()
                    && row.ch().is_some()
                    && row.character.status != Status::Vendor
            });
            rows
        })
    }

    /// The marks of `member` that are not halves of a double mark.
    pub fn marks(&self, member: &Member) -> impl Iterator<Item = &Row<'a>> {
        let table = self.table(member);
        let rows = if table.wide { &[] } else { self.rows(member) };
        rows.iter()
            .filter(|row| row.character.is_mark() && !table.is_half(row.position))
    }

    /// Whether the left half has this ASCII character in its usual place.
    pub fn has_ascii(&self, byte: u8) -> bool {
        let left = self.table(&self.set.members[0]).mapping(self.mapping);
        left.get(Position::of_byte(byte)) == Some(byte.into())
    }

    /// Whether a standard tells encoders to write a mark in place of this position of the left half.
    pub fn is_replaced(&self, member: &Member, position: Position) -> bool {
        let replaces = |rule: &Rule| {
            rule.lint == Some(Lint::Replaced)
                && rule.sets.contains(&self.set.name)
                && rule.numbers().contains(&position.0)
        };
        *member == self.set.members[0] && self.model.rules.rules.iter().any(replaces)
    }

    /// The escape sequence that designates `member` as G0 to G3.
    pub(super) fn designate(&self, member: &Member, slot: u8) -> Vec<u8> {
        let table = self.table(member);
        match (table.finals.first(), table.wide) {
            (None, _) => [ESC].into_iter().chain(member.escape).collect(),
            (Some(name), true) if slot == 0 => [&[ESC, b'$'], &name[..]].concat(),
            (Some(name), true) => [&[ESC, b'$', b'(' + slot], &name[..]].concat(),
            (Some(name), false) => [&[ESC, b'(' + slot], &name[..]].concat(),
        }
    }

    /// `bytes` of `member`, with the escape sequences that reach it and return from it.
    pub(super) fn reached(&self, member: &Member, bytes: Vec<u8>) -> Vec<u8> {
        if !self.set.members[2..].contains(member) {
            return bytes;
        }
        let initial = &self.set.members[usize::from(member.right)];
        let back = match (member.escape, initial.escape) {
            (Some(_), Some(byte)) => vec![ESC, byte],
            _ => self.designate(initial, member.right.into()),
        };
        [self.designate(member, member.right.into()), bytes, back].concat()
    }

    /// One position of `member`, with the escape sequences that reach it and return from it.
    pub fn bytes(&self, member: &Member, position: Position) -> Vec<u8> {
        self.reached(member, position.bytes(member.right))
    }

    /// The precomposed letters, in Unicode's order.
    pub fn letters(&self) -> &[Letter] {
        self.letters.get_or_init(|| {
            // The spacing letters, by the letter that is left when their marks are taken off.
            let mut bases = BTreeMap::<_, Vec<_>>::new();
            for member in self.reachable().filter(|member| !self.table(member).wide) {
                for row in self.rows(member) {
                    if let Some(ch) = row.ch().filter(|ch| ch.is_alphabetic()) {
                        let bare = bases.entry(ch.nfd().next()).or_default();
                        bare.push((member, row.position, ch));
                    }
                }
            }
            let mut letters = Vec::new();
            // Beyond these, Unicode composes only kana, and scripts that no table has marks for.
            for ch in '\u{C0}'..'\u{2200}' {
                if ch.nfd().nth(1).is_none() || !ch.nfc().eq([ch]) {
                    continue;
                }
                let bases = bases.get(&ch.nfd().next()).into_iter().flatten();
                let spellings: Vec<_> = bases.flat_map(|&base| self.spellings(ch, base)).collect();
                if !spellings.is_empty() {
                    letters.push(Letter { ch, spellings });
                }
            }
            letters
        })
    }

    /// The ways to write `letter` on one base, with the marks of its own table or the right half.
    fn spellings(
        &self,
        letter: char,
        (home, at, base): (&Member, Position, char),
    ) -> Vec<Spelling> {
        let mut lacking: Vec<_> = letter.nfd().collect();
        for part in base.nfd() {
            match lacking.iter().position(|&other| other == part) {
                Some(i) => lacking.remove(i),
                None => return Vec::new(),
            };
        }
        let text = [base].into_iter().chain(lacking.clone());
        if lacking.is_empty() || !text.nfc().eq([letter]) {
            return Vec::new();
        }
        let mut members = vec![home, &self.set.members[1]];
        members.dedup();
        let mut spellings = Vec::new();
        for member in members {
            let table = self.table(member);
            let listed = table.listed_under(table.mapping(self.mapping));
            for (rows, is_in_order) in self.stacks(member, &lacking) {
                let marks = rows
                    .iter()
                    .filter_map(|row| Some((row.position, row.ch()?)));
                let marks: Vec<_> = marks.collect();
                let is_another_letter = listed.iter().any(|pair| {
                    (pair.mark, pair.base) == (marks[marks.len() - 1].0, base) && pair.ch != letter
                });
                let written = marks.iter().flat_map(|mark| mark.0.bytes(member.right));
                // A base in the right half takes the place of the marks' table, so it comes later.
                let bytes = if home.right && home != member {
                    written.chain(self.bytes(home, at)).collect()
                } else {
                    self.reached(home, written.chain(at.bytes(home.right)).collect())
                };
                if !is_another_letter {
                    spellings.push(Spelling {
                        bytes,
                        base,
                        table: member.table,
                        marks,
                        is_in_order,
                    });
                }
            }
        }
        spellings
    }

    /// The ways that `member` writes `marks`, which are in Unicode's order. Each comes with whether
    /// it goes from top to bottom.
    fn stacks(&self, member: &Member, marks: &[char]) -> Vec<(Vec<&Row<'a>>, bool)> {
        let mut choices = vec![Vec::new()];
        for &mark in marks {
            let rows: Vec<_> = self
                .marks(member)
                .filter(|row| row.ch() == Some(mark))
                .collect();
            let longer = choices
                .iter()
                .flat_map(|stack: &Vec<_>| rows.iter().map(|&row| [&stack[..], &[row]].concat()));
            choices = longer.collect();
        }
        let class = |row: &&Row<'_>| row.ch().map_or(0, canonical_combining_class);
        let mut stacks = Vec::new();
        for choice in choices {
            let (mut stack, lower): (Vec<_>, Vec<_>) =
                choice.into_iter().partition(|row| class(row) == ABOVE);
            if stack
                .iter()
                .all(|row| row.character.role != Some(Role::Beside))
            {
                stack.reverse();
            }
            stack.extend(lower);
            stacks.push((stack.clone(), true));
            if stack.len() > 1 && stack.iter().any(|row| class(row) == AT_THE_SIDE) {
                stack.reverse();
                stacks.push((stack, false));
            }
        }
        stacks
    }
}
