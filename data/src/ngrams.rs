//! The language model as one block of integers. The build makes the built-in one, so a run indexes nothing.
//!
//! A cost is the negative logarithm of a probability, in tenths of a nat.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// The most languages that a model has.
pub const LANGUAGES: usize = 56;
/// How many letters before one are looked at.
pub const CONTEXT: usize = 2;
/// Stands for the edge of a word.
pub const EDGE: char = '_';
/// The letters that spell a cost in the table, and how much more each is than the one before.
pub const COST_LETTERS: &[u8; 52] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
#[allow(missing_docs)]
pub const COST_STEP: u8 = 4;
/// The cost in a language that lacks the letters, or has them only as a context.
pub const NO_COST: u8 = u8::MAX;

/// A slot has a key of six bytes, the place of its row in three, and how many languages that has.
const SLOT: usize = 10;
/// A row of so many languages is kept whole. Any other is a list of an index, a cost and a rest for each.
const DENSE: u8 = 14;

/// What each language says of some letters.
#[derive(Clone, Copy)]
pub struct Row {
    /// The cost of the last letter after the others.
    pub costs: [u8; LANGUAGES],
    /// What a letter costs more after them all, if it has no cost of its own there. Each is an `i8`.
    pub rests: [u8; LANGUAGES],
}

impl Row {
    /// That of letters which no language knows.
    pub const EMPTY: Self = Self {
        costs: [NO_COST; LANGUAGES],
        rests: [0; LANGUAGES],
    };

    #[inline]
    fn of(entries: &[[u8; 3]]) -> Self {
        let mut row = Self::EMPTY;
        for &[index, cost, rest] in entries {
            (row.costs[usize::from(index)], row.rests[usize::from(index)]) = (cost, rest);
        }
        row
    }
}

/// The key of the letters of `before`, and then `letter`. The key of no letters is 0.
#[inline]
pub fn key(before: u64, letter: char) -> u64 {
    before << 16 | u64::from(letter).min(0xFFFF)
}

fn slot_of(key: u64, slots: usize) -> usize {
    (((key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) * slots as u64) >> 32) as usize
}

/// Compiles tables whose columns are the language, the context, the rest, the letters and their costs.
/// A language in a later table takes the place of the same one in an earlier.
pub fn compile(tables: &[&str]) -> Vec<u8> {
    let mut languages: Vec<(&str, usize, Vec<[&str; 4]>)> = Vec::new();
    for (number, table) in tables.iter().enumerate() {
        for line in table.lines().skip(1) {
            let mut cells = line.split('\t');
            let [name, row @ ..] = [(); 5].map(|()| cells.next().unwrap_or_default());
            match languages.iter_mut().rfind(|known| known.0 == name) {
                Some(known) if known.1 == number => known.2.push(row),
                Some(known) => *known = (name, number, [row].into()),
                None => languages.push((name, number, [row].into())),
            }
        }
    }
    languages.truncate(LANGUAGES);
    let mut all = BTreeMap::<(u64, u8), [u8; 2]>::new();
    for (index, (.., rows)) in (0..).zip(&languages) {
        for [context, rest, letters, costs] in rows {
            let before = context.chars().fold(0, key);
            all.entry((before, index)).or_insert([NO_COST, 0])[1] =
                rest.parse::<i8>().unwrap_or(0) as u8;
            for (letter, cost) in letters.chars().zip(costs.bytes()) {
                let steps = COST_LETTERS.iter().position(|&it| it == cost).unwrap_or(0) as u8;
                all.entry((key(before, letter), index)).or_insert([0; 2])[0] = steps * COST_STEP;
            }
        }
    }
    let all: Vec<_> = all.into_iter().collect();
    let groups = || all.chunk_by(|a, b| a.0.0 == b.0.0);
    let mut slots = alloc::vec![[0; SLOT]; groups().count() * 3 / 2 + 1];
    let mut rows = Vec::new();
    for group in groups() {
        let (key, mut at) = (group[0].0.0, slot_of(group[0].0.0, slots.len()));
        while slots[at][SLOT - 1] != 0 {
            at = (at + 1) % slots.len();
        }
        let packed = u128::from(key) | (rows.len() as u128) << 48 | (group.len() as u128) << 72;
        slots[at].copy_from_slice(&packed.to_le_bytes()[..SLOT]);
        let entry = |&((_, index), [cost, rest]): &((u64, u8), [u8; 2])| [index, cost, rest];
        let entries: Vec<_> = group.iter().map(entry).collect();
        if entries.len() < DENSE.into() {
            rows.extend(entries.as_flattened());
        } else {
            let Row { costs, rests } = Row::of(&entries);
            rows.extend([costs, rests].as_flattened());
        }
    }
    let names = languages
        .iter()
        .map(|it| it.0)
        .collect::<Vec<_>>()
        .join("\n");
    let lengths = [names.len(), slots.len() * SLOT].map(|len| (len as u32).to_le_bytes());
    [
        lengths.as_flattened(),
        names.as_bytes(),
        slots.as_flattened(),
        &rows,
    ]
    .concat()
}

/// A view of what [`compile`] has made.
#[derive(Clone, Copy)]
pub struct Ngrams<'a> {
    names: &'a [u8],
    slots: &'a [[u8; SLOT]],
    rows: &'a [u8],
}

impl<'a> Ngrams<'a> {
    #[allow(missing_docs)]
    pub fn new(block: &'a [u8]) -> Self {
        let len = |index: usize| u32::from_le_bytes(block.as_chunks().0[index]) as usize;
        let (names, rest) = block[8..].split_at(len(0));
        let (slots, rows) = rest.split_at(len(1));
        Self {
            names,
            slots: slots.as_chunks().0,
            rows,
        }
    }

    /// The codes of each language, parted by spaces.
    pub fn names(self) -> impl Iterator<Item = &'a [u8]> {
        self.names.split(|&byte| byte == b'\n')
    }

    /// What the languages say of the letters of `key`, if any knows them.
    #[inline]
    pub fn get(self, key: u64) -> Option<Row> {
        let mut at = slot_of(key, self.slots.len());
        loop {
            let [a, b, c, d, e, f, low, middle, high, len] = self.slots[at];
            if len == 0 {
                return None;
            } else if u64::from_le_bytes([a, b, c, d, e, f, 0, 0]) == key {
                let row = &self.rows[u32::from_le_bytes([low, middle, high, 0]) as usize..];
                return Some(match row.as_chunks().0 {
                    &[costs, rests, ..] if len >= DENSE => Row { costs, rests },
                    _ => Row::of(&row.as_chunks().0[..len.into()]),
                });
            }
            at = if at + 1 == self.slots.len() {
                0
            } else {
                at + 1
            };
        }
    }
}

/// `ch` as the model has it: in lower case.
#[inline]
pub fn model_letter(ch: char) -> char {
    if ch.is_ascii() {
        return ch.to_ascii_lowercase();
    }
    ch.to_lowercase().next().unwrap_or(ch)
}
