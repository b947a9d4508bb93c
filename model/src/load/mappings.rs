//! The columns of code points, with their corrections and fallbacks.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use super::sheet::{Reader, Row, Sheet, is_comment};
use super::{cell, source_in, table_in};
use crate::model::{Cell, Character, Kind, Mapping, Model, Origin, Position, Table};
use crate::text::{code_point, same_label, unknown};

/// A column as it is being read, with the row of `mappings.tsv` that describes it.
struct Column<'a> {
    heading: String,
    mapping: Mapping,
    described: Option<Row<'a>>,
}

pub(super) fn read(reader: &Reader<'_>, model: &mut Model) -> Option<()> {
    let index = reader.optional(
        "mappings.tsv",
        "table*,mapping*,aliases,fallback,double,source,description",
    )?;
    let corrections = reader.optional(
        "corrections.tsv",
        "table*,mapping*,position*,byte,printed,code point*,reason,source",
    )?;
    let (index, corrections) = (by_table(&index, model), by_table(&corrections, model));
    let mut readable = true;
    for at in 0..model.tables.len() {
        let table = &model.tables[at];
        let (file, columns) = (format!("mappings/{}.tsv", table.name), "position*,byte,…");
        let only_inherits = table.extends.is_some() && table.characters.is_empty();
        let sheet = if only_inherits {
            reader.optional(&file, columns)
        } else {
            reader.required(&file, columns)
        };
        let Some(sheet) = sheet else {
            readable = false;
            continue;
        };
        let mut columns = columns_of(&sheet, &index[at], model);
        if columns.is_empty() && !only_inherits {
            reader.report(
                &file,
                1,
                None,
                "there is no column of code points; add one, headed by the mapping's name"
                    .to_owned(),
            );
            readable = false;
        }
        let fixes = corrections_of(&corrections[at], &columns);
        read_cells(reader, &sheet, table, &fixes, &mut columns);
        model.tables[at].mappings = fall_back(columns, table);
    }
    readable.then_some(())
}

fn by_table<'a>(sheet: &'a Sheet<'_>, model: &Model) -> Vec<Vec<Row<'a>>> {
    let mut rows = vec![Vec::new(); model.tables.len()];
    for row in sheet.rows() {
        source_in(row, model);
        if let Some(table) = table_in(row, "table", model) {
            rows[table].push(row);
        }
    }
    rows
}

fn column_in(row: Row<'_>, heading: &str, columns: &[Column<'_>]) -> Option<usize> {
    let names = || columns.iter().map(|column| column.mapping.name.as_str());
    row.need(heading, |text| {
        names()
            .position(|name| same_label(name, text))
            .ok_or_else(|| unknown("mapping", text, names()))
    })
}

/// The mappings that `mappings.tsv` describes, in its order, then the others by name.
fn columns_of<'a>(sheet: &Sheet<'_>, described: &[Row<'a>], model: &Model) -> Vec<Column<'a>> {
    let mut columns: Vec<Column<'a>> = Vec::new();
    for (i, heading) in sheet.headings.iter().enumerate() {
        if matches!(heading.as_str(), "" | "position" | "byte" | "name")
            || heading.ends_with(" name")
            || is_comment(heading)
        {
            continue;
        }
        match cell::name(heading) {
            Ok(name)
                if columns
                    .iter()
                    .any(|other| same_label(&other.mapping.name, &name)) =>
            {
                sheet.report_heading(i, format!("duplicate mapping \"{name}\""));
            }
            Ok(name) => columns.push(Column {
                heading: heading.clone(),
                mapping: Mapping {
                    name,
                    ..Mapping::default()
                },
                described: None,
            }),
            Err(cause) => sheet.report_heading(i, cause),
        }
    }
    for &row in described {
        let Some(index) = column_in(row, "mapping", &columns) else {
            continue;
        };
        let column = &mut columns[index];
        if column.described.replace(row).is_some() {
            row.fail::<()>(
                "mapping",
                format!("duplicate mapping \"{}\"", column.mapping.name),
            );
        }
        column.mapping.aliases = row.get("aliases", cell::names).unwrap_or_default();
        column.mapping.description = row.string("description");
        column.mapping.source = source_in(row, model);
    }
    columns.sort_by_key(|column| {
        (
            column.described.map_or(u64::MAX, |row| row.line),
            column.mapping.name.clone(),
        )
    });
    if columns.len() > 1 && columns[0].described.is_none() {
        // Which column is the default must not depend on their order.
        match columns
            .iter()
            .position(|column| ["current", "marc21"].contains(&column.mapping.name.as_str()))
        {
            Some(default) => columns[..=default].rotate_right(1),
            None => sheet.report_heading(
                0,
                "this table has several mappings; give the default one a row in mappings.tsv"
                    .to_owned(),
            ),
        }
    }
    columns
}

/// The corrections, by column and position.
fn corrections_of<'a>(
    rows: &[Row<'a>],
    columns: &[Column<'_>],
) -> BTreeMap<(usize, Position), (Row<'a>, char)> {
    let read = |&row: &Row<'a>| {
        let (column, position) = (column_in(row, "mapping", columns), row.position(""));
        let ch = row.need("code point", cell::code_point);
        Some(((column?, position?), (row, ch?)))
    };
    rows.iter().filter_map(read).collect()
}

fn read_cells(
    reader: &Reader<'_>,
    sheet: &Sheet<'_>,
    table: &Table,
    fixes: &BTreeMap<(usize, Position), (Row<'_>, char)>,
    columns: &mut [Column<'_>],
) {
    let (mut lines, mut all_placed) = (BTreeMap::new(), true);
    let names: Vec<_> = columns
        .iter()
        .map(|column| format!("{} name", column.heading))
        .collect();
    for row in sheet.rows() {
        let position = row.position("");
        let character = position.and_then(|position| table.characters.get(&position));
        all_placed &= position.is_some();
        if let Some(position) = position {
            if let Some(line) = lines.insert(position, row.line) {
                row.fail::<()>(
                    "position",
                    format!("duplicate position {position}; line {line} has it too"),
                );
            } else if character.is_none()
                && position.0 != 0x20
                && columns.iter().any(|c| !row.text(&c.heading).is_empty())
            {
                row.fail::<()>(
                    "position",
                    format!("tables/{}.tsv has no character at {position}", table.name),
                );
            }
        }
        for (
            i,
            Column {
                heading, mapping, ..
            },
        ) in columns.iter_mut().enumerate()
        {
            let text = row.text(heading);
            // A correction holds only while the cell is as printed, so an edit to the cell wins.
            let fix = position
                .and_then(|at| fixes.get(&(i, at)))
                .filter(|fix| fix.0.text("printed").eq_ignore_ascii_case(text));
            let cell = match fix {
                Some((fix, ch)) => Some(Cell {
                    ch: Some(*ch),
                    origin: Origin::Corrected(fix.string("printed"), fix.string("reason")),
                }),
                None if text.eq_ignore_ascii_case("none") => Some(Cell {
                    ch: None,
                    origin: Origin::Published,
                }),
                None => row.get(heading, cell::code_point).map(|ch| Cell {
                    ch: Some(ch),
                    origin: Origin::Published,
                }),
            };
            let (Some(position), Some(character)) = (position, character) else {
                continue;
            };
            if let Some(cause) = cell.as_ref().and_then(|cell| unfit(cell.ch?, character)) {
                row.fail::<()>(heading, cause);
            }
            mapping.cells.extend(cell.map(|cell| (position, cell)));
            if !row.text(&names[i]).is_empty() {
                mapping.names.insert(position, row.string(&names[i]));
            }
        }
    }
    let listed: BTreeSet<_> = lines.into_keys().collect();
    for position in table
        .characters
        .keys()
        .filter(|position| all_placed && !listed.contains(position))
    {
        reader.report(
            &sheet.file,
            0,
            None,
            format!(
                "there is no row for {position}, which tables/{}.tsv has",
                table.name
            ),
        );
    }
}

/// Why the engine could not use `ch` for this character.
pub fn unfit(ch: char, character: &Character) -> Option<String> {
    let spelled = code_point(ch);
    if ch.is_ascii_control() || (ch.is_control() && character.kind != Kind::Control) {
        Some(format!(
            "{spelled} is a control, which would pass for a delimiter or a shift"
        ))
    } else if character.kind == Kind::Control
        && !(ch.is_control() || matches!(ch, '\u{200B}'..='\u{200F}'))
    {
        Some(format!(
            "{spelled} is not a control or a joiner, but the code table has a control here"
        ))
    } else if character.is_mark() && !ch.nfd().eq([ch]) {
        let parts: Vec<_> = ch.nfd().map(code_point).collect();
        Some(format!(
            "a mark must be a character that does not decompose, and {spelled} is {}",
            parts.join(" ")
        ))
    } else {
        None
    }
}

/// Fills blanks. A mapping that `mappings.tsv` does not describe falls back to the default one.
fn fall_back(columns: Vec<Column<'_>>, table: &Table) -> Vec<Mapping> {
    let fallback = |(i, column): (usize, &Column<'_>)| match column.described {
        Some(row) if row.text("fallback").is_empty() => None,
        Some(row) => column_in(row, "fallback", &columns).and_then(|to| {
            if to < i {
                Some(to)
            } else {
                row.fail("fallback", "a mapping falls back to one in an earlier row")
            }
        }),
        None => (i > 0).then_some(0),
    };
    let fallbacks: Vec<_> = columns.iter().enumerate().map(fallback).collect();
    let mut mappings: Vec<Mapping> = Vec::new();
    for (
        Column {
            mut mapping,
            described,
            ..
        },
        fallback,
    ) in columns.into_iter().zip(fallbacks)
    {
        let fallback = fallback.map(|index| &mappings[index]);
        let double = described.and_then(|row| row.get("double", cell::word));
        mapping.double = double
            .or(fallback.map(|other| other.double))
            .unwrap_or_default();
        for &position in table.characters.keys() {
            mapping.cells.entry(position).or_insert(match fallback {
                Some(other) => Cell {
                    ch: other.get(position),
                    origin: Origin::Fallback,
                },
                None => Cell {
                    ch: None,
                    origin: Origin::Published,
                },
            });
        }
        mappings.push(mapping);
    }
    mappings
}
