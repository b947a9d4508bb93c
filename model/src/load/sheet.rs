//! One TSV file as rows of named cells, however a spreadsheet saved it.

use std::cell::RefCell;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::cell;
use crate::error::Fault;
use crate::files::{Files, MAX_FILE};
use crate::model::Position;
use crate::text::unknown;

/// Reads sheets, and collects every fault found in them.
pub struct Reader<'a> {
    pub files: &'a Files,
    pub faults: RefCell<Vec<Fault>>,
}

pub struct Sheet<'a> {
    reader: &'a Reader<'a>,
    pub file: String,
    pub headings: Vec<String>,
    header_line: u64,
    pub records: Vec<(u64, Vec<String>)>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet<'a>,
    pub line: u64,
    cells: &'a [String],
}

/// The headings of a file, with `*` after those it must have. `…` allows any others.
pub type Columns = &'static str;

impl<'a> Reader<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self {
            files,
            faults: RefCell::default(),
        }
    }

    pub fn report(&self, file: &str, line: u64, column: Option<(usize, String)>, cause: String) {
        let fault = Fault::new(self.files.dir.join(file), line, column, cause);
        self.faults.borrow_mut().push(fault);
    }

    pub fn has(&self, file: &str) -> bool {
        self.files.contents.contains_key(file)
    }

    pub fn is_faulty(&self, file: &str) -> bool {
        self.faults
            .borrow()
            .iter()
            .any(|fault| fault.path == self.files.dir.join(file))
    }

    /// The sheet in `file`, which has no rows if the file is absent. `None` if it cannot be read.
    pub fn optional(&'a self, file: &str, columns: Columns) -> Option<Sheet<'a>> {
        let mut sheet = Sheet {
            reader: self,
            file: file.to_owned(),
            headings: Vec::new(),
            header_line: 1,
            records: Vec::new(),
        };
        let Some(bytes) = self.files.contents.get(file) else {
            sheet.headings = columns
                .split(',')
                .map(|column| column.trim_end_matches('*').to_owned())
                .collect();
            sheet.headings.retain(|heading| heading != "…");
            return Some(sheet);
        };
        let text = decode(bytes)
            .map_err(|(line, cause)| self.report(file, line, None, cause))
            .ok()?;
        sheet.parse(&text)?;
        sheet.check_headings(columns).then_some(sheet)
    }

    pub fn required(&'a self, file: &str, columns: Columns) -> Option<Sheet<'a>> {
        if !self.has(file) {
            self.report(file, 0, None, "this file is missing".to_owned());
            return None;
        }
        self.optional(file, columns)
    }

    /// Calls `read` on each row of a file that may be absent.
    pub fn each(
        &'a self,
        file: &str,
        columns: Columns,
        mut read: impl FnMut(Row<'_>) -> Option<()>,
    ) {
        if let Some(sheet) = self.optional(file, columns) {
            sheet.rows().for_each(|row| read(row).unwrap_or_default());
        }
    }
}

pub fn decode(bytes: &[u8]) -> Result<String, (u64, String)> {
    if bytes.len() > MAX_FILE {
        return Err((
            0,
            format!(
                "this file is larger than the limit of {} MiB",
                MAX_FILE >> 20
            ),
        ));
    }
    let (encoding, start) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[start..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if malformed || text.contains('\0') {
        let line = text
            .lines()
            .position(|line| line.contains(['\u{FFFD}', '\0']))
            .unwrap_or(0)
            + 1;
        let cause = "this is not UTF-8 or UTF-16 text; save the file as tab-separated UTF-8, or as Excel's \"Unicode Text\"";
        return Err((line as u64, cause.to_owned()));
    }
    Ok(text)
}

/// A cell with single spaces between its words, and none around them.
fn tidy(cell: &str) -> String {
    let has_single_spaces = !cell.starts_with(' ') && !cell.ends_with(' ') && !cell.contains("  ");
    if has_single_spaces && cell.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return cell.to_owned();
    }
    cell.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Sheet<'_> {
    fn parse(&mut self, text: &str) -> Option<()> {
        let header = text
            .lines()
            .find(|line| !line.trim().is_empty())
            .unwrap_or_default();
        let delimiter = [b'\t', b';', b',']
            .into_iter()
            .find(|&byte| header.contains(char::from(byte)));
        let mut csv = csv::ReaderBuilder::new();
        csv.delimiter(delimiter.unwrap_or(b'\t'))
            .has_headers(false)
            .flexible(true);
        let (mut csv, mut record) = (csv.from_reader(text.as_bytes()), csv::StringRecord::new());
        while csv
            .read_record(&mut record)
            .map_err(|error| self.reader.report(&self.file, 0, None, error.to_string()))
            .ok()?
        {
            let start = record.position()?;
            // The reader places a record before the empty lines that lead up to it.
            let skipped = text
                .get(start.byte() as usize..)?
                .bytes()
                .take_while(|&byte| byte == b'\n')
                .count();
            let line = start.line() + skipped as u64;
            if record
                .iter()
                .any(|cell| cell.contains('\t') && cell.contains('\n'))
            {
                let cause = "a cell starts with a quotation mark that is never closed".to_owned();
                self.reader.report(&self.file, line, None, cause);
                return None;
            }
            let cells: Vec<_> = record.iter().map(tidy).collect();
            if cells.iter().all(String::is_empty) {
                continue;
            } else if self.headings.is_empty() {
                self.headings = cells
                    .iter()
                    .map(|cell| cell.to_lowercase().replace('_', " "))
                    .collect();
                self.header_line = line;
            } else {
                self.records.push((line, cells));
            }
        }
        Some(())
    }

    fn check_headings(&self, columns: Columns) -> bool {
        let known: Vec<_> = columns
            .split(',')
            .map(|column| column.trim_end_matches('*'))
            .collect();
        let has = |name: &str| self.headings.iter().any(|heading| heading == name);
        let required = columns
            .split(',')
            .filter_map(|column| column.strip_suffix('*'));
        let missing: Vec<_> = required
            .filter(|&name| !(has(name) || name == "position" && has("byte")))
            .collect();
        if !missing.is_empty() {
            let cause = format!(
                "the first row must name the columns, and it lacks \"{}\"",
                missing.join("\", \"")
            );
            self.reader
                .report(&self.file, self.header_line, None, cause);
            return false;
        }
        for (i, heading) in self
            .headings
            .iter()
            .enumerate()
            .filter(|(_, heading)| !heading.is_empty())
        {
            if self.headings[..i].contains(heading) {
                self.report_heading(i, "two columns have this heading".to_owned());
            } else if !known.contains(&heading.as_str())
                && !known.contains(&"…")
                && !is_comment(heading)
            {
                let cause = unknown("column", heading, known.iter().copied());
                self.report_heading(
                    i,
                    format!("{cause} (a column of your own is headed \"notes\", or starts with #)"),
                );
            }
        }
        for (line, cells) in &self.records {
            let is_stray = |&i: &usize| {
                !cells[i].is_empty() && self.headings.get(i).is_none_or(String::is_empty)
            };
            if let Some(i) = (0..cells.len()).find(is_stray) {
                let cause = format!("\"{}\" is in a column that has no heading", cells[i]);
                self.reader
                    .report(&self.file, *line, Some((i + 1, String::new())), cause);
            }
        }
        true
    }

    pub fn report_heading(&self, index: usize, cause: String) {
        self.reader.report(
            &self.file,
            self.header_line,
            Some((index + 1, self.headings[index].clone())),
            cause,
        );
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|(line, cells)| Row {
            sheet: self,
            line: *line,
            cells,
        })
    }
}

/// Whether a column is for people only.
pub fn is_comment(heading: &str) -> bool {
    ["notes", "note", "remarks", "comments", "comment"].contains(&heading)
        || heading.starts_with('#')
}

impl<'a> Row<'a> {
    fn index(self, column: &str) -> Option<usize> {
        self.sheet
            .headings
            .iter()
            .position(|heading| heading == column)
    }

    /// The cell, which is empty if the column is absent.
    pub fn text(self, column: &str) -> &'a str {
        self.index(column)
            .and_then(|index| self.cells.get(index))
            .map_or("", String::as_str)
    }

    pub fn string(self, column: &str) -> String {
        self.text(column).to_owned()
    }

    pub fn words(self, column: &str) -> Vec<String> {
        self.text(column)
            .split_whitespace()
            .map(str::to_owned)
            .collect()
    }

    /// Reports a fault in a cell. It gives `None` so that a reader can return it.
    pub fn fail<T>(self, column: &str, cause: impl Into<String>) -> Option<T> {
        let column = self
            .index(column)
            .map(|index| (index + 1, column.to_owned()));
        self.sheet
            .reader
            .report(&self.sheet.file, self.line, column, cause.into());
        None
    }

    /// The cell's value, or `None` if it is blank or faulty.
    pub fn get<T>(self, column: &str, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        let text = Some(self.text(column)).filter(|text| !text.is_empty())?;
        parse(text).map_or_else(|cause| self.fail(column, cause), Some)
    }

    /// As [`get`](Self::get), but a blank is a fault too.
    pub fn need<T>(self, column: &str, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        if self.text(column).is_empty() {
            return self.fail(column, format!("\"{column}\" must not be blank"));
        }
        self.get(column, parse)
    }

    /// The position in the columns `position` and `byte`, each with `prefix` before its name.
    pub fn position(self, prefix: &str) -> Option<Position> {
        let (position, byte) = ([prefix, "position"].concat(), [prefix, "byte"].concat());
        let by_byte = self.get(&byte, |text| {
            Position::of_bytes(&cell::bytes(text)?)
                .ok_or_else(|| format!("\"{text}\" is an impossible position"))
        });
        if by_byte.is_none() && !self.text(&byte).is_empty() {
            return None;
        }
        cell::position(self.text(&position), by_byte)
            .map_or_else(|cause| self.fail(&position, cause), Some)
    }
}
