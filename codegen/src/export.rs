//! Writes a set and a mapping in other programs' table formats.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::lower::{Row, lower};
use crate::model::{Mapping, Model, Set, Table, word};
use crate::text::{code_point, printable, unicode_name};

/// The notes on a line that say what the formats themselves cannot. `import` reads them.
pub(crate) const BEFORE_BASE: &str = "(before its base)";
pub(crate) const DECODING_ONLY: &str = "(decoding only)";

/// A byte, a code point and which way they convert.
struct Entry {
    byte: u8,
    ch: char,
    decodes: bool,
    encodes: bool,
    is_mark: bool,
}

/// One set under one of its mappings.
pub struct Export<'a> {
    /// The tables.
    pub model: &'a Model,
    /// The set.
    pub set: &'a Set,
    /// One of the set's mappings.
    pub mapping: &'a Mapping,
}

impl Export<'_> {
    fn rows<'a>(&self, table: &'a Table) -> Vec<Row<'a>> {
        lower(self.model, table, table.mapping(&self.mapping.name)).rows
    }

    /// The single bytes that a text starts with: the controls, the space and the two halves.
    fn entries(&self) -> Vec<Entry> {
        let fixed = (0..=0x20).chain([0x7F]).map(|byte: u8| Entry {
            byte,
            ch: byte.into(),
            decodes: true,
            encodes: true,
            is_mark: false,
        });
        let mut entries: Vec<_> = fixed.collect();
        let tables = self
            .model
            .tables_of(self.set)
            .enumerate()
            .filter(|(i, _)| *i < 2 || *i == self.set.members.len());
        for (_, (table, right)) in tables {
            for row in self.rows(table) {
                let Some(ch) = row.ch() else { continue };
                let encodes =
                    row.encoded && !entries.iter().any(|entry| entry.encodes && entry.ch == ch);
                entries.push(Entry {
                    byte: row.position.bytes(right)[0],
                    ch,
                    decodes: row.decoded(),
                    encodes,
                    is_mark: row.character.is_mark(),
                });
            }
        }
        entries.retain(|entry| entry.decodes || entry.encodes);
        entries.sort_by_key(|entry| (entry.byte, !entry.decodes));
        entries
    }

    /// What a table from bytes to code points has no way to say.
    fn limits(&self, has_all_tables: bool) -> Vec<String> {
        let table = self.model.principal(self.set);
        let limits = [
            (
                table
                    .characters
                    .values()
                    .any(|character| character.is_mark()),
                "The order of marks. A mark comes before its base in these bytes and after it in Unicode, and stacked marks go from top to bottom. A converter that uses only this table leaves each mark on the wrong letter.",
            ),
            (
                table
                    .characters
                    .values()
                    .any(|character| character.is_mark()),
                "Composition. Text must be decomposed before it is encoded, and is not in NFC once decoded.",
            ),
            (
                !table.doubles.is_empty(),
                "Double marks. They stay two halves, and are never joined into one mark.",
            ),
            (
                self.model.languages.iter().any(|language| {
                    table.characters.keys().any(|&at| {
                        language
                            .letter
                            .is_some_and(|(from, _)| self.mapping.get(at) == Some(from))
                    })
                }),
                "The choices that depend on the text's language.",
            ),
            (
                self.set.switches() && !has_all_tables,
                "Escape sequences. Only the two halves that a text starts in are here.",
            ),
            (
                self.set.switches() && has_all_tables,
                "When to switch. The escape sequences are listed, but not the rules for writing them.",
            ),
            (
                !table.listed.is_empty(),
                "The characters that are written as a mark and a base, but do not follow from the two.",
            ),
            (self.set.shifts, "The 7-bit form, with its shifts."),
            (self.set.references, "Numeric character references."),
        ];
        limits
            .into_iter()
            .filter(|limit| limit.0)
            .map(|limit| limit.1.to_owned())
            .collect()
    }

    fn header(&self, comment: char, further: &[&str]) -> String {
        let mut header = format!(
            "{comment} {}, mapping {}\n",
            printable(&self.set.title),
            self.mapping.name
        );
        let _ = write!(
            header,
            "{comment} Exported by bibcodec {}.\n{comment}\n{comment} This format cannot express:\n",
            env!("CARGO_PKG_VERSION")
        );
        for limit in self
            .limits(false)
            .iter()
            .map(String::as_str)
            .chain(further.iter().copied())
        {
            let mut line = format!("{comment} -");
            for word in limit.split(' ') {
                if line.len() + word.len() >= 78 {
                    header += &(line + "\n");
                    line = format!("{comment}  ");
                }
                line += &format!(" {word}");
            }
            header += &(line + "\n");
        }
        header
    }

    fn name(&self) -> String {
        match self.mapping.name == self.set.mappings[0] {
            true => self.set.name.clone(),
            false => format!("{}-{}", self.set.name, self.mapping.name),
        }
    }

    /// An ICU `.ucm` file.
    pub fn ucm(&self) -> String {
        let name: String = self.name().chars().take(59).collect();
        let mut ucm = self.header('#', &[]);
        let _ = write!(
            ucm,
            "\n<code_set_name> \"{name}\"\n<mb_cur_max> 1\n<mb_cur_min> 1\n<uconv_class> \"SBCS\"\n<subchar> \\x1A\n\nCHARMAP\n"
        );
        let mut entries = self.entries();
        entries.sort_by_key(|entry| entry.ch);
        for Entry {
            byte,
            ch,
            decodes,
            encodes,
            is_mark,
        } in entries
        {
            // 3 is for decoding only. 4 is for encoding only, and is used even where fallbacks are off.
            let precision = if !encodes {
                3
            } else if decodes {
                0
            } else {
                4
            };
            let note = if is_mark {
                format!(" # {BEFORE_BASE}")
            } else {
                String::new()
            };
            let _ = writeln!(
                ucm,
                "<U{:04X}> \\x{byte:02X} |{precision}{note}",
                u32::from(ch)
            );
        }
        ucm + "END CHARMAP\n"
    }

    /// A charmap for glibc's `iconv` and `localedef`.
    pub fn charmap(&self) -> String {
        let mut charmap = format!(
            "<code_set_name> {}\n<comment_char> %\n<escape_char> /\n",
            self.name().to_uppercase()
        );
        charmap += &self.header(
            '%',
            &["Other mappings' code points, which bibcodec accepts when it encodes."],
        );
        charmap += "\nCHARMAP\n";
        let mut entries = self.entries();
        // Of two bytes with one code point, glibc writes the first.
        entries.sort_by_key(|entry| !entry.encodes);
        for Entry {
            byte,
            ch,
            encodes,
            is_mark,
            ..
        } in entries.into_iter().filter(|entry| entry.decodes)
        {
            let width = if u32::from(ch) > 0xFFFF { 8 } else { 4 };
            // A name stands for one byte only, but glibc also reads a code point in a name with P.
            let letter = if encodes { 'U' } else { 'P' };
            let note = if is_mark {
                format!(" {BEFORE_BASE}")
            } else {
                String::new()
            };
            let _ = writeln!(
                charmap,
                "<{letter}{:0width$X}> /x{byte:02x} {}{note}",
                u32::from(ch),
                unicode_name(ch)
            );
        }
        charmap + "END CHARMAP\n"
    }

    /// A mapping in the style of the Unicode Consortium's: byte, code point and name.
    pub fn txt(&self) -> String {
        let mut txt = self.header('#', &["Which of two bytes with one code point is written. The other is marked \"decoding only\"."]);
        for Entry {
            byte,
            ch,
            encodes,
            is_mark,
            ..
        } in self.entries().into_iter().filter(|entry| entry.decodes)
        {
            let notes =
                [(is_mark, BEFORE_BASE), (!encodes, DECODING_ONLY)].map(|(applies, note)| {
                    if applies {
                        format!(" {note}")
                    } else {
                        String::new()
                    }
                });
            let _ = writeln!(
                txt,
                "0x{byte:02X}\t0x{:04X}\t# {}{}",
                u32::from(ch),
                unicode_name(ch),
                notes.concat()
            );
        }
        txt
    }

    /// JSON, with every table of the set.
    pub fn json(&self) -> String {
        let tables: Vec<_> = self
            .model
            .tables_of(self.set)
            .map(|(table, right)| self.json_table(table, right))
            .collect();
        let export = json!({
            "about": { "generator": concat!("bibcodec ", env!("CARGO_PKG_VERSION")), "cannot_express": self.limits(true) },
            "set": self.set.name,
            "title": self.set.title,
            "mapping": self.mapping.name,
            "double": word(self.mapping.double),
            "tables": tables,
        });
        format!("{export:#}\n")
    }

    fn json_table(&self, table: &Table, right: bool) -> Value {
        let rows = self.rows(table);
        let mut accepted = BTreeMap::<_, Vec<_>>::new();
        rows.iter().filter(|row| !row.decoded()).for_each(|row| {
            accepted
                .entry(row.position)
                .or_default()
                .extend(row.ch().map(code_point))
        });
        let character = |row: &Row<'_>| {
            json!({
                "position": row.position.to_string(),
                "bytes": row.position.hex(right),
                "code_point": row.ch().map(code_point),
                "name": printable(&row.character.name),
                "mark": row.character.is_mark(),
                "encoded": row.encoded,
                "also_accepts": accepted.get(&row.position).cloned().unwrap_or_default(),
            })
        };
        let double = |double: &crate::model::DoubleMark| json!({ "halves": double.positions.map(|at| at.to_string()), "whole": code_point(table.whole(double, table.mapping(&self.mapping.name))) });
        let member = self
            .set
            .members
            .iter()
            .find(|member| self.model.tables[member.table].name == table.name);
        json!({
            "name": table.name,
            "finals": table.finals.iter().map(|name| String::from_utf8_lossy(name)).collect::<Vec<_>>(),
            "escape": member.and_then(|member| member.escape).map(char::from),
            "characters": rows.iter().filter(|row| row.decoded()).map(character).collect::<Vec<_>>(),
            "listed_pairs": table.listed_under(table.mapping(&self.mapping.name)).iter().map(|pair| json!({ "mark": pair.mark.to_string(), "base": code_point(pair.base), "code_point": code_point(pair.ch) })).collect::<Vec<_>>(),
            "double_marks": table.doubles.iter().map(double).collect::<Vec<_>>(),
        })
    }
}
