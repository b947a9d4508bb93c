//! Brings a table directory into line with the Library of Congress's code tables.

use std::collections::{BTreeMap, BTreeSet};

use super::edit::{Editor, Grid};
use super::xml::{Code, Published};
use crate::Error;
use crate::model::{Model, Position, Set, Status, Table};
use crate::text::{code_point, same_label};

/// The set that the code tables describe, and the mapping and source that they are.
const SET: &str = "marc8";
const MAPPING: &str = "marc21";

/// Edits the tables so that they say what is `published`.
pub(super) fn import(
    model: &Model,
    editor: &mut Editor<'_>,
    published: &[Published],
) -> Result<(), Error> {
    let mut importer = Importer {
        model,
        set: model.set(SET)?,
        editor,
    };
    let mut homes = BTreeMap::<String, (bool, Vec<&Code>)>::new();
    for one in published {
        let (table, right) = importer.table_for(one);
        for code in &one.codes {
            let home = match importer.set.controls {
                Some(controls) if code.position.is_control() => model
                    .home(&model.tables[controls].name, code.position)
                    .to_owned(),
                _ => model.home(&table, code.position).to_owned(),
            };
            homes
                .entry(home)
                .or_insert((right || code.position.is_control(), Vec::new()))
                .1
                .push(code);
        }
        homes.entry(table).or_insert((right, Vec::new()));
    }
    for (name, (right, codes)) in homes {
        importer.update(&name, right, &codes);
    }
    Ok(())
}

struct Importer<'a, 'b> {
    model: &'a Model,
    set: &'a Set,
    editor: &'a mut Editor<'b>,
}

impl<'a> Importer<'a, '_> {
    fn table(&self, name: &str) -> Option<&'a Table> {
        self.model.tables.iter().find(|table| table.name == name)
    }

    fn source(&self) -> &'static str {
        if self.model.sources.contains_key(MAPPING) {
            MAPPING
        } else {
            ""
        }
    }

    /// The table with the published set's final byte, and whether it is written in the right half.
    /// If there is none, one is added.
    fn table_for(&mut self, published: &Published) -> (String, bool) {
        let is_it = |member: &&crate::model::Member| {
            let finals = &self.model.tables[member.table].finals;
            finals
                .iter()
                .any(|name| name.last() == Some(&published.code))
                || (finals.is_empty() && member.escape == Some(published.code))
        };
        if let Some(member) = self.set.members.iter().find(is_it) {
            return (self.model.tables[member.table].name.clone(), member.right);
        }
        let (name, byte, source) = (
            format!("{SET}-{:02x}", published.code),
            format!("0x{:02X}", published.code),
            self.source(),
        );
        let width = if published.codes.iter().any(|code| code.position.is_wide()) {
            "3"
        } else {
            ""
        };
        self.editor.file("tables.tsv").push(
            None,
            &[
                ("table", &name),
                ("title", &published.title),
                ("width", width),
                ("source", source),
            ],
        );
        // The small letters after ESC are MARC 21's own short escapes.
        let is_short = published.code >= 0x60;
        if !is_short {
            self.editor.file("registrations.tsv").push(
                None,
                &[("table", &name), ("final", &byte), ("source", source)],
            );
        }
        let (slot, escape) = (
            if published.right { "G1" } else { "G0" },
            if is_short { byte.as_str() } else { "" },
        );
        self.editor.file("switching.tsv").push(
            None,
            &[
                ("set", SET),
                ("table", &name),
                ("written as", slot),
                ("escape", escape),
                ("source", source),
            ],
        );
        (name, published.right)
    }

    fn update(&mut self, name: &str, right: bool, codes: &[&Code]) {
        let table = self.table(name);
        let published: BTreeSet<_> = codes.iter().map(|code| code.position).collect();
        // A table from another standard keeps that standard's rows and names.
        let is_theirs = table.is_none_or(|table| table.source == MAPPING);
        let is_vendor = |position: Position| {
            table
                .and_then(|table| table.characters.get(&position))
                .is_some_and(|known| known.status == Status::Vendor)
        };
        let is_gone = |position: Option<Position>| {
            position.is_some_and(|at| is_theirs && !published.contains(&at) && !is_vendor(at))
        };

        let characters = self.editor.file(&format!("tables/{name}.tsv"));
        characters.rows.retain(|row| !is_gone(row.0));
        for (code, row) in codes.iter().zip(rows_for(characters, codes, right)) {
            let known = table.and_then(|table| table.characters.get(&code.position));
            if known.is_none_or(|known| known.is_mark() != code.is_mark) {
                let kind = if code.position.is_control() {
                    "control"
                } else if code.is_mark {
                    "nonspacing"
                } else {
                    "spacing"
                };
                characters.set(row, "kind", kind);
            }
            if known.is_none() || is_vendor(code.position) {
                characters.set(row, "name", &code.name);
                characters.set(
                    row,
                    "status",
                    if code.name.contains("variant of") || code.name.contains("duplicate") {
                        "variant"
                    } else {
                        ""
                    },
                );
            }
        }
        characters.rows.sort_by_key(|row| row.0);
        let count = (0..characters.rows.len())
            .filter(|&row| {
                !["unused", "space"].contains(&characters.get(row, "kind").to_lowercase().as_str())
            })
            .count();
        let index = self.editor.file("tables.tsv");
        if let Some(row) =
            (0..index.rows.len()).find(|&row| same_label(index.get(row, "table"), name))
        {
            index.set(row, "characters", &count.to_string());
        }

        let column = table.map_or(MAPPING, |table| &table.mapping(MAPPING).name);
        let cells = self.editor.file(&format!("mappings/{name}.tsv"));
        cells.rows.retain(|row| !is_gone(row.0));
        for (code, row) in codes.iter().zip(rows_for(cells, codes, right)) {
            // The file has a double mark whole, with its halves as alternatives. The tables have the halves.
            let is_half = table.is_some_and(|table| table.is_half(code.position));
            let ch = if is_half {
                code.alternative.or(code.ch)
            } else {
                code.ch
            };
            if table.is_none_or(|table| table.mapping(MAPPING).get(code.position) != ch) {
                cells.set(row, column, &ch.map_or("none".to_owned(), code_point));
            }
        }
        cells.rows.sort_by_key(|row| row.0);
        self.alternatives(name, right, codes);
        for file in ["alternatives.tsv", "verdicts.tsv", "marks.tsv"] {
            let is_ours = |cells: &BTreeMap<String, String>| {
                cells
                    .get("table")
                    .is_some_and(|table| same_label(table, name))
            };
            self.editor
                .file(file)
                .rows
                .retain(|(position, cells)| !(is_ours(cells) && is_gone(*position)));
        }
    }

    fn alternatives(&mut self, name: &str, right: bool, codes: &[&Code]) {
        let (table, source) = (self.table(name), self.source());
        for code in codes
            .iter()
            .filter(|code| !table.is_some_and(|table| table.is_half(code.position)))
        {
            let known = table.and_then(|table| table.characters.get(&code.position));
            if let Some(ch) = code
                .alternative
                .filter(|ch| known.is_none_or(|known| !known.alternatives.contains(ch)))
            {
                let (position, byte, ch) = (
                    code.position.to_string(),
                    code.position.hex(right),
                    code_point(ch),
                );
                let reason = "The alternative in the code tables of MARC 21.";
                let cells = [
                    ("table", name),
                    ("position", &position),
                    ("byte", &byte),
                    ("code point", &ch),
                    ("reason", reason),
                    ("source", source),
                ];
                self.editor
                    .file("alternatives.tsv")
                    .push(Some(code.position), &cells);
            }
        }
    }
}

/// The row of each code, which is added if the file has none.
fn rows_for(grid: &mut Grid, codes: &[&Code], right: bool) -> Vec<usize> {
    let known: BTreeMap<_, _> = grid
        .rows
        .iter()
        .enumerate()
        .filter_map(|(index, row)| Some((row.0?, index)))
        .collect();
    let row = |code: &&Code| {
        known.get(&code.position).copied().unwrap_or_else(|| {
            grid.push(
                Some(code.position),
                &[
                    ("position", &code.position.to_string()),
                    ("byte", &code.position.hex(right)),
                ],
            );
            grid.rows.len() - 1
        })
    };
    codes.iter().map(row).collect()
}
