//! What changes at each position of one table under one mapping.

use std::collections::{BTreeMap, BTreeSet};

use super::{ADDITION, CHANGES_BYTES, CHANGES_TEXT, LOST, REFUSED};
use crate::lower::lower;
use crate::model::{Mapping, Model, Position, Table};
use crate::text::describe;

/// What the engine does with one table under one mapping.
struct Behaviour {
    decoded: BTreeMap<Position, char>,
    encoded: BTreeMap<char, Position>,
}

impl Behaviour {
    fn round_trips(&self, position: Position) -> bool {
        self.decoded
            .get(&position)
            .is_some_and(|ch| self.encoded.get(ch) == Some(&position))
    }
}

pub(super) fn cells(
    sides: [(&Model, &Table, &Mapping); 2],
) -> Vec<(Position, [String; 2], String)> {
    let [old, new] = sides.map(|(model, table, mapping)| {
        let rows = lower(model, table, mapping).rows;
        let mut encoded: BTreeMap<_, _> = rows
            .iter()
            .filter(|row| row.encoded)
            .filter_map(|row| Some((row.ch()?, row.position)))
            .collect();
        // The encoder finds ASCII in the left half before it looks here.
        let is_left = model
            .sets
            .iter()
            .any(|set| model.tables[set.members[0].table].name == table.name);
        let has_ascii_left = model.sets.iter().any(|set| {
            model.principal(set).name == table.name
                && model.tables[set.members[0].table].mappings[0].get(Position(0x40)) == Some('@')
        });
        encoded.retain(|ch, _| is_left || !has_ascii_left || !ch.is_ascii());
        Behaviour {
            decoded: mapping
                .cells
                .iter()
                .filter_map(|(&at, cell)| Some((at, cell.ch?)))
                .collect(),
            encoded,
        }
    });
    let mut found = Vec::new();
    let positions: BTreeSet<_> = old
        .decoded
        .keys()
        .chain(new.decoded.keys())
        .copied()
        .collect();
    for &position in &positions {
        let values = [&old, &new].map(|side| side.decoded.get(&position).copied());
        let mut consequences = match values {
            [None, _] => vec![ADDITION.to_owned()],
            [_, None] => vec![REFUSED.to_owned()],
            [before, after] if before != after => vec![CHANGES_TEXT.to_owned()],
            _ => Vec::new(),
        };
        if let (Some(ch), true) = (
            values[1],
            old.round_trips(position) && !new.round_trips(position),
        ) {
            consequences.push(new.encoded.get(&ch).map_or(LOST.to_owned(), |other| {
                format!("{LOST}: it comes back as {other}")
            }));
        } else if values[0] != values[1]
            && let Some(other) = values[1]
                .and_then(|ch| old.encoded.get(&ch))
                .filter(|&&other| {
                    other != position && old.round_trips(other) && !new.round_trips(other)
                })
        {
            consequences.push(format!("{LOST} at {other}"));
        }
        if let Some(ch) = values[0].filter(|ch| {
            values[1].is_some()
                && old.encoded.contains_key(ch)
                && !new.encoded.contains_key(ch)
                && values[0] != values[1]
        }) {
            consequences.push(format!("{} no longer encodes", crate::text::code_point(ch)));
        }
        if !consequences.is_empty() {
            found.push((
                position,
                values.map(|ch| ch.map_or("none".to_owned(), describe)),
                consequences.join("; "),
            ));
        }
    }
    // What the encoder does with the code points that the changes above say nothing of.
    let values =
        |(at, ..): &(Position, _, _)| [&old, &new].map(|side| side.decoded.get(at).copied());
    let decoded: BTreeSet<_> = found.iter().flat_map(values).flatten().collect();
    let accepted: BTreeSet<_> = old
        .encoded
        .keys()
        .chain(new.encoded.keys())
        .filter(|ch| !decoded.contains(ch))
        .collect();
    for &ch in accepted {
        let accepts = || format!("encodes {}", describe(ch));
        found.extend(
            match [&old, &new].map(|side| side.encoded.get(&ch).copied()) {
                [None, Some(at)] => Some((at, ["none".to_owned(), accepts()], ADDITION.to_owned())),
                [Some(at), None] => Some((at, [accepts(), "none".to_owned()], REFUSED.to_owned())),
                [Some(before), Some(at)] if before != at => Some((
                    at,
                    [format!("{} at {before}", accepts()), accepts()],
                    CHANGES_BYTES.to_owned(),
                )),
                _ => None,
            },
        );
    }
    found
}
