//! Reads a table directory into the model, and finds every fault in one run.

pub mod cell;
mod facts;
pub mod mappings;
mod records;
mod rules;
mod sets;
pub mod sheet;
mod tables;

use self::sheet::{Reader, Row};
use crate::error::Error;
use crate::files::Files;
use crate::model::{Model, Position, RecordFacts};
use crate::text::{same_label, unknown};

/// The version of the table format that this release writes. Each only adds to the one before.
pub const FORMAT_VERSION: usize = 3;

/// Reads and checks `files`.
pub fn load(files: &Files) -> Result<Model, Error> {
    let reader = Reader::new(files);
    let mut model = Model::default();
    if check_version(&reader).is_some() {
        read(&reader, &mut model);
    }
    let mut faults = reader.faults.take();
    faults.sort_by(|a, b| (a.path.as_os_str(), a).cmp(&(b.path.as_os_str(), b)));
    faults.dedup();
    if faults.is_empty() {
        Ok(model)
    } else {
        Err(Error::in_tables(faults))
    }
}

/// The built-in facts about records, read without the code tables.
fn builtin_record_facts() -> RecordFacts {
    records::read(&Reader::new(&Files::default()), &|_| Ok(()))
}

/// A set of the directory, an encoding of the web, or a set that the built-in facts name. Such a
/// set is taken from the built-in tables if the directory has dropped it.
fn check_encoding(name: &str, model: &Model) -> Result<(), String> {
    let Err(error) = model.set(name) else {
        return Ok(());
    };
    let is_builtin = || {
        let facts = builtin_record_facts();
        let labelled = facts.labels.iter().map(|label| &label.encoding);
        labelled
            .chain(facts.candidates.iter().map(|candidate| &candidate.0))
            .any(|known| same_label(known, name))
    };
    if encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).is_some() || is_builtin() {
        Ok(())
    } else {
        Err(error.to_string())
    }
}

fn check_version(reader: &Reader<'_>) -> Option<()> {
    let sheet = reader.required("format.tsv", "version*,…")?;
    let Some(row) = sheet.rows().next() else {
        reader.report(
            "format.tsv",
            2,
            None,
            format!("the version is missing; this release writes {FORMAT_VERSION}"),
        );
        return None;
    };
    match row.need("version", cell::count)? {
        1..=FORMAT_VERSION => Some(()),
        0 => row.fail("version", "the first table format is version 1"),
        newer => row.fail(
            "version",
            format!("these tables are in format {newer}, which is newer than format {FORMAT_VERSION} of this bibcodec; upgrade bibcodec"),
        ),
    }
}

fn read(reader: &Reader<'_>, model: &mut Model) -> Option<()> {
    for row in reader.optional("sources.tsv", "source*,title*")?.rows() {
        model
            .sources
            .insert(row.text("source").to_lowercase(), row.string("title"));
    }
    // A table that cannot be read would make a fault of every row that refers to it.
    tables::read(reader, model)?;
    facts::read(reader, model);
    mappings::read(reader, model)?;
    tables::inherit(model);
    facts::read_pairs(reader, model);
    facts::read_equivalents(reader, model);
    sets::read(reader, model)?;
    rules::read(reader, model);
    model.records = records::read(reader, &|name| check_encoding(name, model));
    Some(())
}

/// The index of the table named in `column`.
fn table_in(row: Row<'_>, column: &str, model: &Model) -> Option<usize> {
    row.need(column, |text| {
        let name = cell::name(text)?;
        let names = || model.tables.iter().map(|table| table.name.as_str());
        names()
            .position(|known| known == name)
            .ok_or_else(|| unknown("table", text, names()))
    })
}

/// The position in `row`, which must be one of the table's characters.
fn character_in(row: Row<'_>, prefix: &str, table: &crate::model::Table) -> Option<Position> {
    let position = row.position(prefix)?;
    if !table.characters.contains_key(&position) {
        return row.fail(
            &format!("{prefix}position"),
            format!("tables/{}.tsv has no character at {position}", table.name),
        );
    }
    Some(position)
}

/// The id in the column `source`, which may be blank.
fn source_in(row: Row<'_>, model: &Model) -> String {
    let known = |text: &str| {
        let id = text.to_lowercase();
        let cause = || {
            unknown("source", text, model.sources.keys().map(String::as_str))
                + " (sources.tsv lists them)"
        };
        model
            .sources
            .contains_key(&id)
            .then_some(id)
            .ok_or_else(cause)
    };
    row.get("source", known).unwrap_or_default()
}
