//! Changes cells of a table directory in memory, and leaves the files it does not change as they are.

use std::collections::BTreeMap;

use crate::files::Files;
use crate::load::sheet::Reader;
use crate::model::Position;
use crate::text::same_label;

/// A file's rows, each with its position if it has one.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Grid {
    pub(super) headings: Vec<String>,
    pub(super) rows: Vec<(Option<Position>, BTreeMap<String, String>)>,
}

impl Grid {
    /// Adds a row, with any columns that the file lacks.
    pub(super) fn push(&mut self, position: Option<Position>, cells: &[(&str, &str)]) {
        self.rows.push((position, BTreeMap::new()));
        cells
            .iter()
            .for_each(|(column, value)| self.set(self.rows.len() - 1, column, value));
    }

    /// Adds a row for a position, with its two spellings between the cells `before` and `after`.
    pub(super) fn push_at(
        &mut self,
        before: &[(&str, &str)],
        position: Position,
        right: bool,
        after: &[(&str, &str)],
    ) {
        let (spelled, byte) = (position.to_string(), position.hex(right));
        self.push(
            Some(position),
            &[before, &[("position", &spelled), ("byte", &byte)], after].concat(),
        );
    }

    /// The first row that names `value` in `column`.
    pub(super) fn find(&self, column: &str, value: &str) -> Option<usize> {
        (0..self.rows.len()).find(|&row| same_label(self.get(row, column), value))
    }

    /// Adds the columns that the file lacks.
    pub(super) fn require(&mut self, columns: &[&str]) {
        for &column in columns {
            if !self.headings.iter().any(|heading| heading == column) {
                self.headings.push(column.to_owned());
            }
        }
    }

    pub(super) fn set(&mut self, row: usize, column: &str, value: &str) {
        self.require(&[column]);
        self.rows[row].1.insert(column.to_owned(), value.to_owned());
        self.rows[row].1.retain(|_, value| !value.is_empty());
    }

    pub(super) fn get(&self, row: usize, column: &str) -> &str {
        self.rows[row].1.get(column).map_or("", String::as_str)
    }

    fn bytes(&self) -> Vec<u8> {
        let quoted = |cell: &str| {
            if cell.starts_with('"') {
                format!("\"{}\"", cell.replace('"', "\"\""))
            } else {
                cell.to_owned()
            }
        };
        let line = |row: usize| {
            self.headings
                .iter()
                .map(|heading| quoted(self.get(row, heading)))
                .collect::<Vec<_>>()
                .join("\t")
                + "\n"
        };
        (self.headings.join("\t") + "\n" + &(0..self.rows.len()).map(line).collect::<String>())
            .into_bytes()
    }
}

pub(super) struct Editor<'a> {
    files: &'a Files,
    /// Each file that was opened, as it was and as it is.
    open: BTreeMap<String, [Grid; 2]>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(files: &'a Files) -> Self {
        Self {
            files,
            open: BTreeMap::new(),
        }
    }

    pub(super) fn file(&mut self, name: &str) -> &mut Grid {
        let read = || {
            let reader = Reader::new(self.files);
            let Some(sheet) = reader.optional(name, "…") else {
                return Grid::default();
            };
            let headings: Vec<_> = sheet
                .headings
                .iter()
                .filter(|heading| !heading.is_empty())
                .cloned()
                .collect();
            let cells = |row: crate::load::sheet::Row<'_>| {
                headings
                    .iter()
                    .map(|heading| (heading.clone(), row.string(heading)))
                    .filter(|cell| !cell.1.is_empty())
                    .collect()
            };
            let has_positions = headings
                .iter()
                .any(|heading| heading == "position" || heading == "byte");
            let rows = sheet
                .rows()
                .map(|row| {
                    (
                        has_positions.then(|| row.position("")).flatten(),
                        cells(row),
                    )
                })
                .collect();
            Grid { headings, rows }
        };
        &mut self.open.entry(name.to_owned()).or_insert_with(|| {
            let grid = read();
            [grid.clone(), grid]
        })[1]
    }

    /// The files that differ from what they were.
    pub(super) fn changed(self) -> BTreeMap<String, Vec<u8>> {
        self.open
            .into_iter()
            .filter(|(_, [old, new])| old != new)
            .map(|(name, [_, new])| (name, new.bytes()))
            .collect()
    }
}
