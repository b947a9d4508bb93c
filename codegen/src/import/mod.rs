//! Brings other people's tables into a table directory.

mod chart;
mod edit;
mod lines;
mod marc21;
mod new_set;
mod rival;
mod xml;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use self::chart::Chart;
use self::edit::Editor;
use self::lines::Fault;
use crate::Error;
use crate::files::{Files, MAX_FILE};
use crate::load::{FORMAT_VERSION, cell, load, sheet};

/// What a file is imported as.
#[derive(Clone, Copy, Debug, Default)]
pub struct Target<'a> {
    /// A new set, or the one that the file is another mapping of.
    pub set: Option<&'a str>,
    /// The name of the file's mapping.
    pub mapping: Option<&'a str>,
}

/// What an import comes to.
#[derive(Debug)]
pub struct Imported {
    /// The files that it changes or adds. With them the directory is sound.
    pub changed: BTreeMap<String, Vec<u8>>,
    /// What was left out or assumed.
    pub notes: Vec<String>,
}

/// Imports `bytes`, which were read from `path`, into `files`.
pub fn import(
    files: &Files,
    path: &Path,
    bytes: &[u8],
    target: Target<'_>,
) -> Result<Imported, Error> {
    let refuse = |faults: Vec<Fault>| refusal(path, faults);
    let text = unpack(bytes).map_err(|fault| refuse(vec![fault]))?;
    let (model, mut editor, mut notes) = (load(files)?, Editor::new(files), Vec::new());
    let is_xml = text.trim_start().starts_with("<?xml")
        || text.contains("</characterSet>")
        || text.contains("<codeTable");
    match (is_xml, target.set) {
        (true, None) if target.mapping.is_none() => {
            let published =
                xml::read(&text).map_err(|(line, cause)| refuse(vec![(line.into(), cause)]))?;
            marc21::import(&model, &mut editor, &published)?;
        }
        (_, set) => {
            let entries = match is_xml {
                true => xml::read(&text)
                    .and_then(xml::entries)
                    .map_err(|(line, cause)| vec![(line.into(), cause)]),
                false => lines::read(&text, &mut notes),
            };
            let entries = entries.map_err(refuse)?;
            let set = set.ok_or(Error::request(
                "name the set that the file describes, with --set NAME".to_owned(),
            ))?;
            let mapping = target
                .mapping
                .map(cell::name)
                .transpose()
                .map_err(Error::request)?;
            let chart = Chart::new(entries, &mut notes).map_err(refuse)?;
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            let origin = format!("Imported from {}.", crate::text::printable(&file));
            match (model.set(set), mapping) {
                (Ok(set), Some(mapping)) => rival::add(
                    &model,
                    &mut editor,
                    (set, &mapping),
                    &chart,
                    &origin,
                    &mut notes,
                )
                .map_err(refuse)?,
                (Ok(set), None) => {
                    return Err(Error::request(format!(
                        "the tables have the set {} already; add the file as another mapping of it with --mapping NAME, or choose a new name",
                        set.name
                    )));
                }
                (Err(_), mapping) => {
                    let name = cell::name(set).map_err(Error::request)?;
                    new_set::add(
                        &model,
                        &mut editor,
                        (&name, mapping.as_deref().unwrap_or("current")),
                        &chart,
                        &origin,
                        &mut notes,
                    );
                }
            }
            editor
                .file("format.tsv")
                .set(0, "version", &FORMAT_VERSION.to_string());
        }
    }
    let changed = editor.changed();
    let mut result = files.clone();
    result.contents.extend(changed.clone());
    load(&result)?;
    Ok(Imported { changed, notes })
}

/// The file's text. Its data is ASCII, so a comment in an unknown encoding does no harm.
fn unpack(bytes: &[u8]) -> Result<String, Fault> {
    let mut unpacked = Vec::new();
    let bytes = if bytes.starts_with(b"\x1F\x8B") {
        let mut gzip = flate2::read::MultiGzDecoder::new(bytes).take(MAX_FILE as u64 + 1);
        gzip.read_to_end(&mut unpacked)
            .map_err(|error| (0, format!("this gzip file is damaged: {error}")))?;
        &unpacked
    } else {
        bytes
    };
    sheet::decode(bytes).or_else(|fault| {
        if bytes.len() > MAX_FILE || bytes.contains(&0) {
            return Err(fault);
        }
        sheet::decode(String::from_utf8_lossy(bytes).as_bytes())
    })
}

fn refusal(path: &Path, mut faults: Vec<Fault>) -> Error {
    const SHOWN: usize = 10;
    faults.sort();
    if let Some(&(line, _)) = faults.get(SHOWN) {
        let more = faults.drain(SHOWN..).count();
        faults.push((
            line,
            format!("from here on, {more} more of its lines cannot be imported"),
        ));
    }
    let placed = |(line, cause): Fault| crate::Fault::new(path.to_owned(), line, None, cause);
    Error::in_tables(faults.into_iter().map(placed).collect())
}
