//! Adds a chart as another mapping of a set that the tables have.

use std::collections::{BTreeMap, BTreeSet};

use super::chart::{Chart, Single};
use super::edit::Editor;
use super::lines::Fault;
use super::new_set::{add_pairs, kind};
use crate::load::mappings::unfit;
use crate::model::{Model, Position, Set, Table};
use crate::text::{code_point, describe, same_label, unicode_name};

/// Adds the column `mapping` to the set's right half, or replaces it.
pub(super) fn add(
    model: &Model,
    editor: &mut Editor<'_>,
    (set, mapping): (&Set, &str),
    chart: &Chart,
    origin: &str,
    notes: &mut Vec<String>,
) -> Result<(), Vec<Fault>> {
    let table = model.principal(set);
    let mapping = model
        .mapping(set, Some(mapping))
        .map_or(mapping, |known| &known.name);
    let cells = right_half(model, set, chart, notes)?;
    let positions: BTreeSet<_> = table
        .characters
        .keys()
        .chain(cells.keys())
        .copied()
        .collect();
    let mut homes = BTreeSet::new();
    for position in positions {
        let (home, single) = (model.home(&table.name, position), cells.get(&position));
        if homes.insert(home) {
            describe_column(model, editor, (home, mapping), origin);
        }
        if let (Some(&single), false) = (single, table.characters.contains_key(&position)) {
            add_position(editor, home, position, single);
            notes.push(format!("{} has no character at {}, so {} is added there as a vendor's: it is read, and never written", table.title, position.hex(true), code_point(single.ch)));
        }
        let grid = editor.file(&format!("mappings/{home}.tsv"));
        if let Some(row) = grid.rows.iter().position(|row| row.0 == Some(position)) {
            grid.set(
                row,
                mapping,
                &single.map_or("none".to_owned(), |single| code_point(single.ch)),
            );
        }
    }
    let is_its = |cells: &BTreeMap<String, String>| {
        [("table", &*table.name), ("mapping", mapping)]
            .iter()
            .all(|(column, name)| {
                cells
                    .get(*column)
                    .is_some_and(|cell| same_label(cell, name))
            })
    };
    editor
        .file("pairs.tsv")
        .rows
        .retain(|(_, cells)| !is_its(cells));
    add_pairs(editor, &table.name, mapping, chart);
    let sets = editor.file("sets.tsv");
    if let Some(row) = sets.find("set", &set.name)
        && !sets.get(row, "mappings").is_empty()
        && !set.mappings.iter().any(|known| known == mapping)
    {
        sets.set(
            row,
            "mappings",
            &format!("{}, {mapping}", set.mappings.join(", ")),
        );
    }
    if !chart.alternatives.is_empty() {
        notes.push(format!("left out {} code points that the file writes but never reads, since they would hold for every mapping; alternatives.tsv takes such code points", chart.alternatives.len()));
    }
    Ok(())
}

/// The chart's cells for the right half. A file with no byte from 0xA0 up shows that half in 7 bits.
fn right_half(
    model: &Model,
    set: &Set,
    chart: &Chart,
    notes: &mut Vec<String>,
) -> Result<BTreeMap<Position, Single>, Vec<Fault>> {
    let (left, table) = (&model.tables[set.members[0].table], model.principal(set));
    let is_seven_bit = chart.singles.keys().all(|&byte| byte < 0xA0);
    let (mut cells, mut faults, mut controls) = (BTreeMap::new(), Vec::new(), 0);
    for (&byte, &single) in &chart.singles {
        let position = Position::of_byte(byte);
        let is_outside = position.is_control() || position.is_corner();
        let fault = match table.characters.get(&position) {
            _ if byte < 0x80 && !is_seven_bit => (left.mappings[0].get(position) != Some(single.ch)).then(|| {
                format!("0x{byte:02X} is {}, which differs from {}; a mapping changes only the right half, so import the file as a new set", describe(single.ch), left.title)
            }),
            None if single.ch.is_control() => {
                controls += usize::from(set.controls.is_none_or(|table| model.tables[table].mappings[0].get(position) != Some(single.ch)));
                None
            }
            None if is_outside && set.escapes => Some(format!("0x{byte:02X} is outside the code table of {}; import the file as a new set", table.title)),
            known => {
                cells.insert(position, single);
                known.and_then(|character| unfit(single.ch, character))
            }
        };
        faults.extend(fault.map(|cause| (single.line, cause)));
    }
    for &(byte, .., line) in &chart.pairs {
        if is_spacing(table, Position::of_byte(byte)) {
            faults.push((
                line,
                format!("0x{byte:02X} is not a mark in {}", table.title),
            ));
        }
    }
    if controls > 0 {
        notes.push(format!(
            "left out {controls} controls from 0x80 to 0x9F, which are no part of a mapping"
        ));
    }
    if is_seven_bit {
        notes.push(
            "the file has no byte from 0xA0 up, so it is taken as the right half in 7 bits"
                .to_owned(),
        );
    }
    if faults.is_empty() {
        Ok(cells)
    } else {
        Err(faults)
    }
}

fn is_spacing(table: &Table, position: Position) -> bool {
    table.is_half(position)
        || table
            .characters
            .get(&position)
            .is_some_and(|known| !known.is_mark())
}

/// Gives `mapping` a row in `mappings.tsv`, after one for each older column, so that their order
/// and their fallbacks stay as they were.
fn describe_column(
    model: &Model,
    editor: &mut Editor<'_>,
    (table, mapping): (&str, &str),
    origin: &str,
) {
    let headings = editor
        .file(&format!("mappings/{table}.tsv"))
        .headings
        .clone();
    let known = model
        .tables
        .iter()
        .filter(|known| known.name == table)
        .flat_map(|known| &known.mappings);
    let older: Vec<_> = known
        .map(|known| known.name.as_str())
        .filter(|name| headings.iter().any(|heading| same_label(heading, name)))
        .collect();
    let rows = older
        .iter()
        .map(|&name| (name, if name == older[0] { "" } else { older[0] }, ""));
    let index = editor.file("mappings.tsv");
    for (name, fallback, description) in rows.chain([(mapping, "", origin)]) {
        if !(0..index.rows.len()).any(|row| {
            same_label(index.get(row, "table"), table)
                && same_label(index.get(row, "mapping"), name)
        }) {
            index.push(
                None,
                &[
                    ("table", table),
                    ("mapping", name),
                    ("fallback", fallback),
                    ("description", description),
                ],
            );
        }
    }
}

fn add_position(editor: &mut Editor<'_>, table: &str, position: Position, single: Single) {
    for (folder, cells) in [
        (
            "tables",
            &[
                ("name", &*unicode_name(single.ch)),
                ("kind", kind(single)),
                ("status", "vendor"),
            ][..],
        ),
        ("mappings", &[]),
    ] {
        let grid = editor.file(&format!("{folder}/{table}.tsv"));
        grid.rows.retain(|row| row.0 != Some(position));
        grid.push_at(&[], position, true, cells);
        grid.rows.sort_by_key(|row| row.0);
    }
    let index = editor.file("tables.tsv");
    if let Some(row) = index.find("table", table)
        && let Ok(count) = index.get(row, "characters").parse::<usize>()
    {
        index.set(row, "characters", &(count + 1).to_string());
    }
}
