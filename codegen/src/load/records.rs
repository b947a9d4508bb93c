//! The files in `records/`. One that a directory lacks is taken from the built-in tables.

use super::cell;
use super::sheet::{Columns, Reader, Row};
use crate::files::Files;
use crate::model::{RecordFacts, RecordLabel};

/// `check` says why a cell names no encoding.
pub(super) fn read(reader: &Reader<'_>, check: &dyn Fn(&str) -> Result<(), String>) -> RecordFacts {
    let mut facts = RecordFacts::default();
    let encoding = |row: Row<'_>, is_own: bool| {
        row.need("encoding", |text| {
            if is_own {
                check(text)?;
            }
            Ok(text.to_lowercase())
        })
    };
    each(
        reader,
        "labels",
        "dialect*,label*,encoding*,source",
        |row, is_own| {
            let (dialect, encoding) = (row.need("dialect", cell::word), encoding(row, is_own));
            facts.labels.push(RecordLabel {
                dialect: dialect?,
                // The sign keeps a spreadsheet from taking a code for a number.
                label: row.text("label").trim_start_matches('#').to_owned(),
                encoding: encoding?,
            });
            Some(())
        },
    );
    each(reader, "candidates", "encoding*", |row, is_own| {
        facts.candidates.push(encoding(row, is_own)?);
        Some(())
    });
    facts
}

/// Calls `read` on each row, and tells it whether the row is the directory's own.
fn each(
    reader: &Reader<'_>,
    name: &str,
    columns: Columns,
    mut read: impl FnMut(Row<'_>, bool) -> Option<()>,
) {
    let file = format!("records/{name}.tsv");
    if reader.has(&file) {
        reader.each(&file, columns, |row| read(row, true));
    } else {
        Reader::new(&Files::builtin_where(|other| other == file))
            .each(&file, columns, |row| read(row, false));
    }
}
