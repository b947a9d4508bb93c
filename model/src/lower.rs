//! Turns a table and a mapping into the rows that the engine takes.

use std::collections::{BTreeMap, BTreeSet};

use bibcodec_runtime::internal::{ALTERNATIVE, DIRECT, Role as EngineRole};
use unicode_normalization::char::{canonical_combining_class, compose};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use crate::model::{
    Character, Judgement, ListedPair, Mapping, Model, Position, Role, Set, Status, Table,
};

/// A table under one mapping.
pub struct Lowered<'a> {
    /// Its positions in order, then its alternatives.
    pub rows: Vec<Row<'a>>,
    /// Its double marks.
    pub pairs: Vec<Pair>,
    /// Its listed pairs.
    pub listed: Vec<&'a ListedPair>,
}

/// A position and a code point.
pub struct Row<'a> {
    /// The position.
    pub position: Position,
    /// What the table says of it.
    pub character: &'a Character,
    /// What the engine does with it.
    pub value: Value,
    /// Whether the encoder writes this code point here.
    pub encoded: bool,
}

/// What a row holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Value {
    /// A spacing character.
    Spacing(char),
    /// A mark.
    Mark(char, EngineRole),
    /// No code point.
    Unmapped,
    /// A code point for encoding only.
    Alternative(char),
}

/// A double mark under one mapping.
#[derive(Hash)]
pub struct Pair {
    /// The positions of its halves.
    pub positions: [Position; 2],
    /// The mark that stands for both.
    pub whole: char,
    /// The bases that select it, and its own first half, where it shares that position.
    pub contextual: Option<(String, char)>,
}

impl Row<'_> {
    /// Its code point.
    pub fn ch(&self) -> Option<char> {
        match self.value {
            Value::Spacing(ch) | Value::Mark(ch, _) | Value::Alternative(ch) => Some(ch),
            Value::Unmapped => None,
        }
    }

    /// Whether the position decodes to its code point.
    pub fn decoded(&self) -> bool {
        !matches!(self.value, Value::Alternative(_))
    }
}

/// Whether NFC leaves `ch` alone, whatever comes before it.
pub fn is_stable(ch: char) -> bool {
    canonical_combining_class(ch) == 0 && is_nfc_quick([ch].into_iter()) == IsNormalized::Yes
}

fn role(table: &Table, position: Position, character: &Character) -> EngineRole {
    let half = |side: usize| {
        table
            .doubles
            .iter()
            .any(|double| double.positions[side] == position)
    };
    match character.role {
        Some(Role::Trema) => EngineRole::Trema,
        Some(Role::Umlaut) => EngineRole::Umlaut,
        Some(Role::Beside) => EngineRole::Beside,
        None if half(0) => EngineRole::Left,
        None if half(1) => EngineRole::Right,
        None => EngineRole::Plain,
    }
}

/// The code points that the tables accept for a position under `mapping`: its own, and those that a
/// verdict or an alternative names.
fn accepted(model: &Model, table: &Table, mapping: &Mapping, position: Position) -> BTreeSet<char> {
    let character = &table.characters[&position];
    let decoded = |other: &Mapping| table.decoded(position, other);
    let judged = table
        .mappings
        .iter()
        .filter_map(decoded)
        .filter(|&ch| character.verdict(ch).is_some());
    let mut accepted: BTreeSet<_> = judged.chain(decoded(mapping)).collect();
    let letters: Vec<_> = accepted
        .iter()
        .flat_map(|&ch| model.letters_for(ch))
        .collect();
    accepted.extend(letters);
    let halves = table
        .doubles
        .iter()
        .flat_map(|double| double.positions.into_iter().zip(double.halves));
    accepted.extend(
        halves
            .filter(|&(at, _)| at == position)
            .map(|(_, half)| half),
    );
    accepted.extend(
        character
            .verdicts
            .iter()
            .filter(|verdict| verdict.finding != Judgement::Error)
            .map(|verdict| verdict.ch),
    );
    accepted.extend(&character.alternatives);
    // Normalization turns a few characters into others, and that text must go back too.
    let normalized = accepted.iter().filter_map(|&ch| only(ch.nfc()));
    accepted.extend(normalized.collect::<Vec<_>>());
    accepted.retain(|&ch| {
        !character.is_error(ch) && table.doubles.iter().all(|double| double.whole != ch)
    });
    accepted
}

/// The code points that only another mapping has, and that no verdict judges. They are written only
/// where the text would else be refused, so that a new column changes no other mapping's bytes.
fn last_resorts<'a>(
    model: &Model,
    table: &'a Table,
    mapping: &Mapping,
    rows: &[Row<'a>],
) -> Vec<Row<'a>> {
    let has_table = |set: &&Set| {
        model
            .tables_of(set)
            .any(|(other, _)| other.name == table.name)
    };
    let sets: Vec<_> = model.sets.iter().filter(has_table).collect();
    let is_written = |ch: char| {
        let accepts = |character: &Character| {
            character.alternatives.contains(&ch) || character.verdict(ch).is_some()
        };
        let mut others = sets
            .iter()
            .flat_map(|set| model.tables_of(set))
            .filter(|(other, _)| other.name != table.name);
        sets.iter().any(|set| set.references)
            || !ch.nfd().eq([ch])
            || rows.iter().any(|row| row.ch() == Some(ch))
            || table.listed_under(mapping).iter().any(|pair| pair.ch == ch)
            || table.doubles.iter().any(|double| double.whole == ch)
            || others.any(|(other, _)| other.characters.values().any(accepts))
    };
    let mut found: Vec<Row<'a>> = Vec::new();
    for other in table
        .mappings
        .iter()
        .filter(|other| other.name != mapping.name)
    {
        for (&position, character) in &table.characters {
            let (Some(ch), Some(own)) = (
                table.decoded(position, other),
                table.decoded(position, mapping),
            ) else {
                continue;
            };
            let is_open =
                ch != own && character.verdict(ch).is_none() && character.status != Status::Vendor;
            if is_open && !is_written(ch) && found.iter().all(|row| row.ch() != Some(ch)) {
                found.push(Row {
                    position,
                    character,
                    value: Value::Alternative(ch),
                    encoded: true,
                });
            }
        }
    }
    found
}

/// The one character that `chars` has, if it has just one.
pub fn only(mut chars: impl Iterator<Item = char>) -> Option<char> {
    match (chars.next(), chars.next()) {
        (ch, None) => ch,
        _ => None,
    }
}

/// Decides what each position decodes to, and where each code point is written.
pub fn lower<'a>(model: &Model, table: &'a Table, mapping: &Mapping) -> Lowered<'a> {
    let row = |(&position, character): (&Position, &'a Character)| {
        let value = match table.decoded(position, mapping) {
            Some(ch) if character.is_mark() => Value::Mark(ch, role(table, position, character)),
            Some(ch) => Value::Spacing(ch),
            None => Value::Unmapped,
        };
        Row {
            position,
            character,
            value,
            encoded: false,
        }
    };
    let mut rows: Vec<_> = table.characters.iter().map(row).collect();
    for (&position, character) in table
        .characters
        .iter()
        .filter(|(at, _)| mapping.get(**at).is_some())
    {
        let is_plain = |ch: char| is_stable(ch) && model.letters_for(ch).next().is_none();
        let is_judged = !character.verdicts.is_empty() || !character.alternatives.is_empty();
        if !is_judged && !table.is_half(position) && mapping.get(position).is_some_and(is_plain) {
            continue;
        }
        let others = accepted(model, table, mapping, position).into_iter();
        rows.extend(others.map(|ch| Row {
            position,
            character,
            value: Value::Alternative(ch),
            encoded: false,
        }));
    }
    // Of the rows that have one code point, the encoder takes the best.
    let mut best = BTreeMap::new();
    for (i, row) in rows
        .iter()
        .enumerate()
        .filter(|(_, row)| row.character.status != Status::Vendor)
    {
        if let Some(ch) = row.ch() {
            let is_umlaut = row.character.role == Some(Role::Umlaut);
            let rank = (
                !row.decoded(),
                row.character.is_error(ch),
                row.character.status,
                is_umlaut,
                i,
            );
            best.entry(ch)
                .and_modify(|old| *old = rank.min(*old))
                .or_insert(rank);
        }
    }
    best.values().for_each(|rank| rows[rank.4].encoded = true);
    rows.retain(|row| row.decoded() || row.encoded);
    rows.extend(last_resorts(model, table, mapping, &rows));

    let mapped = table
        .doubles
        .iter()
        .filter(|double| double.positions.iter().all(|&at| mapping.get(at).is_some()));
    let pairs = mapped.map(|double| {
        let shares = table
            .doubles
            .iter()
            .find(|first| first.positions[0] == double.positions[0])
            != Some(double);
        let contextual = shares.then(|| (double.bases[0].concat(), double.halves[0]));
        Pair {
            positions: double.positions,
            whole: table.whole(double, mapping),
            contextual,
        }
    });
    Lowered {
        rows,
        pairs: pairs.collect(),
        listed: table.listed_under(mapping),
    }
}

impl Lowered<'_> {
    /// The entries of the encoder's perfect hash.
    pub fn hashed(&self) -> Vec<(char, u32)> {
        let entry = |row: &Row<'_>| {
            let code = if row.position.is_wide() {
                row.position.0
            } else {
                row.position.0 & 0x7F
            };
            Some((
                row.ch()?,
                if row.decoded() {
                    code
                } else {
                    code | ALTERNATIVE
                },
            ))
        };
        let is_direct = |row: &Row<'_>| {
            row.position.is_wide()
                && row.decoded()
                && row.ch().is_some_and(|ch| DIRECT.contains(&ch.into()))
        };
        self.rows
            .iter()
            .filter(|row| row.encoded && !is_direct(row))
            .filter_map(entry)
            .collect()
    }
}

/// Each mark of `sets`, with every base that it composes with into one character.
///
/// The bases are the sets' spacing characters, and what those compose into.
pub fn compositions(model: &Model, sets: &[&Set]) -> BTreeMap<char, BTreeMap<char, char>> {
    let mut marks = BTreeMap::<char, BTreeMap<char, char>>::new();
    let mut bases: BTreeSet<_> = (' '..='~').collect();
    for (table, _) in sets
        .iter()
        .flat_map(|set| model.tables_of(set))
        .filter(|(table, _)| !table.wide)
    {
        for (&position, character) in &table.characters {
            for ch in table
                .mappings
                .iter()
                .filter_map(|mapping| table.decoded(position, mapping))
            {
                if character.is_mark() {
                    marks.entry(ch).or_default();
                } else if is_stable(ch) {
                    bases.insert(ch);
                }
            }
        }
    }
    let mut fresh: Vec<_> = bases.iter().copied().collect();
    while let Some(base) = fresh.pop() {
        let is_bare = base.nfd().eq([base]);
        for (&mark, composed) in &mut marks {
            // A mark may go under one that the base has already.
            let found = if is_bare {
                compose(base, mark)
            } else {
                only([base, mark].into_iter().nfc())
            };
            if let Some(ch) = found {
                composed.insert(base, ch);
                if bases.insert(ch) {
                    fresh.push(ch);
                }
            }
        }
    }
    marks
}
