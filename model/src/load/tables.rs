//! `tables.tsv`, the code tables it lists, and their registrations.

use std::collections::BTreeMap;

use super::sheet::{Columns, Reader, Row};
use super::{cell, source_in, table_in};
use crate::model::{Character, Kind, Mapping, Model, Position, Registration, Status, Table};

const INDEX: Columns = "table*,title,extends,width,characters,source";
const CHARACTERS: Columns = "position*,byte,name,kind*,status,example,clause";
const REGISTRATIONS: Columns = "table*,registration,date,final,count,source";

pub(super) fn read(reader: &Reader<'_>, model: &mut Model) -> Option<()> {
    let mut readable = true;
    for row in reader.required("tables.tsv", INDEX)?.rows() {
        let Some(mut table) = entry(row, model) else {
            continue;
        };
        let file = format!("tables/{}.tsv", table.name);
        let sheet = match table.extends {
            Some(_) => reader.optional(&file, CHARACTERS),
            None => reader.required(&file, CHARACTERS),
        };
        readable &= sheet.is_some();
        let Some(sheet) = sheet else { continue };
        let mut lines = BTreeMap::new();
        let listed = sheet
            .rows()
            .filter(|&row| character(row, &mut table, &mut lines))
            .count();
        if let Some(stated) = row
            .get("characters", cell::count)
            .filter(|&stated| stated != listed)
        {
            row.fail::<()>(
                "characters",
                format!("wrong count: this says {stated}, but {file} has {listed} characters"),
            );
        }
        if listed > usize::from(u16::MAX) {
            row.fail::<()>(
                "characters",
                format!("{file} has more than {} characters", u16::MAX),
            );
        }
        model.tables.push(table);
    }
    if !readable {
        return None;
    }
    for file in reader.files.contents.keys() {
        let name = file
            .strip_prefix("tables/")
            .or(file.strip_prefix("mappings/"));
        let name = name.and_then(|name| name.strip_suffix(".tsv"));
        if name.is_some_and(|name| model.tables.iter().all(|table| table.name != name)) {
            reader.report(
                file,
                0,
                None,
                "tables.tsv lists no table of this name; add a row there, or move the file away"
                    .to_owned(),
            );
        }
    }
    reader.each("registrations.tsv", REGISTRATIONS, |row| {
        registration(row, model)
    });
    Some(())
}

fn entry(row: Row<'_>, model: &Model) -> Option<Table> {
    let name = row.need("table", cell::name)?;
    if model
        .tables
        .iter()
        .any(|table| crate::text::same_label(&table.name, &name))
    {
        return row.fail("table", format!("duplicate table \"{name}\""));
    }
    let wide = row.get("width", |text| match cell::count(text)? {
        width @ (1 | 3) => Ok(width == 3),
        _ => Err("a character takes 1 byte or 3".to_owned()),
    });
    let wide = wide.unwrap_or(false);
    let extends = row.get("extends", |text| {
        let name = cell::name(text)?;
        let parent = model
            .tables
            .iter()
            .find(|table| table.name == name && table.wide == wide);
        parent.map(|_| name).ok_or(format!(
            "\"{text}\" is not a table of the same width in an earlier row"
        ))
    });
    let title = Some(row.string("title"))
        .filter(|title| !title.is_empty())
        .unwrap_or(name.clone());
    Some(Table {
        name,
        title,
        extends,
        wide,
        source: source_in(row, model),
        ..Table::default()
    })
}

/// Adds the row to `table`, and says whether it counts as a character.
fn character(row: Row<'_>, table: &mut Table, lines: &mut BTreeMap<Position, u64>) -> bool {
    let kind = row.need("kind", cell::word).unwrap_or(Kind::Spacing);
    let status = row.get("status", cell::word).unwrap_or_default();
    let counts = !matches!(kind, Kind::Unused | Kind::Space);
    let Some(position) = row.position("") else {
        return counts;
    };
    if let Some(line) = lines.insert(position, row.line) {
        row.fail::<()>(
            "position",
            format!("duplicate position {position}; line {line} has it too"),
        );
    } else if let Err(expected) = check_place(position, kind, status, table.wide) {
        row.fail::<()>(
            "position",
            format!("impossible position {position}: {expected}"),
        );
    } else if counts {
        let [name, example, notes, clause] =
            ["name", "example", "notes", "clause"].map(|column| row.string(column));
        table.characters.insert(
            position,
            Character {
                name,
                kind,
                status,
                example,
                notes,
                clause,
                ..Character::default()
            },
        );
    }
    counts
}

fn check_place(
    position: Position,
    kind: Kind,
    status: Status,
    wide: bool,
) -> Result<(), &'static str> {
    let bytes = position.bytes(false);
    let (fits, expected) = match kind {
        _ if wide != position.is_wide() => {
            (false, "it does not have the width that tables.tsv gives")
        }
        Kind::Mark | Kind::Control | Kind::Space if wide => {
            (false, "a three-byte table has spacing characters only")
        }
        _ if wide => (
            status == Status::Vendor || bytes.iter().all(|byte| (0x20..0x7F).contains(byte)),
            "each byte is from 2/0 to 7/14, except in a vendor's addition",
        ),
        Kind::Control => (position.is_control(), "a control is at 8/0 to 9/15"),
        Kind::Space => (position.0 == 0x20, "the space is at 2/0"),
        Kind::Unused => (
            (0x20..0xA0).contains(&position.0),
            "a table goes from 2/0 to 9/15",
        ),
        _ => (
            (0x20..0xA0).contains(&position.0),
            "a character is at 2/0 to 7/15, or in a code page at 8/0 to 9/15",
        ),
    };
    if fits { Ok(()) } else { Err(expected) }
}

fn registration(row: Row<'_>, model: &mut Model) -> Option<()> {
    let finals = row.get("final", |text| {
        let bytes = cell::bytes(text)?;
        match bytes[..] {
            [0x30..=0x7E] | [0x21..=0x23, 0x30..=0x7E] => Ok(bytes),
            _ => Err(
                "a final byte is from 0x30 to 0x7E, with at most one of 0x21 to 0x23 before it"
                    .to_owned(),
            ),
        }
    });
    let count = row.get("count", cell::count);
    source_in(row, model);
    let index = table_in(row, "table", model)?;
    let table = &mut model.tables[index];
    table.finals.extend(finals.clone());
    table.registrations.push(Registration {
        name: row.string("registration"),
        date: row.string("date"),
        finals,
        count,
    });
    Some(())
}

/// Gives each table the rows, mappings and final bytes of the one it extends.
pub(super) fn inherit(model: &mut Model) {
    for index in 0..model.tables.len() {
        let (earlier, [table, ..]) = model.tables.split_at_mut(index) else {
            continue;
        };
        let Some(parent) = earlier
            .iter()
            .find(|parent| Some(&parent.name) == table.extends.as_ref())
        else {
            continue;
        };
        let mut names: Vec<_> = parent
            .mappings
            .iter()
            .map(|mapping| &mapping.name)
            .collect();
        names.extend(
            table
                .mappings
                .iter()
                .map(|own| &own.name)
                .filter(|name| parent.mapping(name).name != **name),
        );
        let merge = |name: &String| {
            let mut merged = Mapping {
                name: name.clone(),
                ..parent.mapping(name).clone()
            };
            if !table.mappings.is_empty() {
                merged.cells.extend(table.mapping(name).cells.clone());
            }
            if parent.mapping(name).name != *name {
                merged = Mapping {
                    cells: merged.cells,
                    double: merged.double,
                    ..table.mapping(name).clone()
                };
            }
            merged
        };
        table.mappings = names.into_iter().map(merge).collect();
        let kept = |double: &&crate::model::DoubleMark| {
            double
                .positions
                .iter()
                .all(|at| !table.characters.contains_key(at))
        };
        table.doubles.extend(
            parent
                .doubles
                .iter()
                .filter(kept)
                .cloned()
                .collect::<Vec<_>>(),
        );
        for (&position, character) in &parent.characters {
            table
                .characters
                .entry(position)
                .or_insert_with(|| Character {
                    inherited: true,
                    ..character.clone()
                });
        }
        table.finals.extend(parent.finals.clone());
    }
}
