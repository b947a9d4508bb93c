//! Writes a set and a mapping in other programs' table formats.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;

use crate::cases::Repertoire;
use crate::lower::{Row, lower};
use crate::model::{Mapping, Model, Set, Table, word};
use crate::text::{code_point, printable, unicode_name};

/// The notes on a line that say what the formats themselves cannot. `import` reads them.
pub(crate) const BEFORE_BASE: &str = "(before its base)";
pub(crate) const DECODING_ONLY: &str = "(decoding only)";

/// Some bytes, their text, and which way they convert.
struct Entry {
    bytes: Vec<u8>,
    text: String,
    decodes: bool,
    encodes: bool,
    is_mark: bool,
}

impl Entry {
    fn new(bytes: Vec<u8>, text: impl Into<String>) -> Self {
        Self {
            bytes,
            text: text.into(),
            decodes: true,
            encodes: true,
            is_mark: false,
        }
    }

    /// Its bytes, each as `escape`, x and two digits.
    fn escaped(&self, escape: char) -> String {
        self.bytes
            .iter()
            .map(|byte| format!("{escape}x{byte:02X}"))
            .collect()
    }

    /// Its first code point.
    fn ch(&self) -> char {
        self.text.chars().next().unwrap_or_default()
    }

    /// A mark's line is a comment. A converter that read it would put the mark on the letter before.
    fn line(&self, comment: char, line: String) -> String {
        match (self.is_mark, comment) {
            (false, _) => line + "\n",
            (true, '#') => format!("# {line} # {BEFORE_BASE}\n"),
            (true, _) => format!("{comment} {line} {BEFORE_BASE}\n"),
        }
    }
}

/// What a format can hold beyond single bytes.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// Nothing.
    Bytes,
    /// Precomposed letters.
    Letters,
    /// Those in NFD too, and any mark on an ASCII letter.
    Sequences,
    /// Every table, as single characters.
    Tables,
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
        let fixed = (0..=0x20)
            .chain([0x7F])
            .map(|byte: u8| Entry::new(vec![byte], char::from(byte)));
        let mut entries: Vec<_> = fixed.collect();
        let tables = self
            .model
            .tables_of(self.set)
            .enumerate()
            .filter(|(i, _)| *i < 2 || *i == self.set.members.len());
        for (_, (table, right)) in tables {
            for row in self.rows(table) {
                let Some(ch) = row.ch() else { continue };
                let encodes = row.encoded
                    && !entries
                        .iter()
                        .any(|entry| entry.encodes && entry.ch() == ch);
                entries.push(Entry {
                    bytes: row.position.bytes(right),
                    text: ch.into(),
                    decodes: row.decoded(),
                    encodes,
                    is_mark: row.character.is_mark(),
                });
            }
        }
        entries.retain(|entry| entry.decodes || entry.encodes);
        entries.sort_by_key(|entry| (entry.bytes[0], !entry.decodes));
        entries
    }

    /// The single bytes, then marks with their bases. Of two ways to write a text, the first is used.
    fn entries_with_letters(&self, reach: Reach) -> Vec<Entry> {
        let mut entries = self.entries();
        let table = self.model.principal(self.set);
        let listed = table.listed_under(self.mapping).into_iter();
        let mut longer: Vec<_> = listed
            .map(|pair| {
                (
                    [pair.mark.bytes(true), vec![pair.base as u8]].concat(),
                    pair.ch.to_string(),
                )
            })
            .collect();
        for letter in Repertoire::new(self.model, self.set, &self.mapping.name).letters() {
            longer.extend(
                letter
                    .spellings
                    .iter()
                    .map(|one| (one.bytes.clone(), letter.ch.to_string())),
            );
        }
        longer.retain(|(bytes, _)| !bytes.iter().any(u8::is_ascii_control));
        if reach == Reach::Sequences {
            let is_letter = |entry: &&Entry| {
                entry.decodes && entry.bytes[0].is_ascii() && entry.ch().is_ascii_alphabetic()
            };
            for mark in entries
                .iter()
                .filter(|entry| entry.is_mark && entry.decodes)
            {
                let on = |base: &Entry| {
                    (
                        [&mark.bytes[..], &base.bytes].concat(),
                        [&*base.text, &mark.text].concat(),
                    )
                };
                longer.extend(entries.iter().filter(is_letter).map(on));
            }
        }
        let mut written: BTreeSet<_> = entries
            .iter()
            .filter(|entry| entry.encodes)
            .map(|entry| entry.text.clone())
            .collect();
        let mut read = BTreeSet::new();
        for (bytes, text) in longer
            .into_iter()
            .filter(|(bytes, _)| read.insert(bytes.clone()))
        {
            entries.push(Entry {
                encodes: written.insert(text.clone()),
                ..Entry::new(bytes, text)
            });
        }
        if reach == Reach::Sequences {
            let is_composed = |entry: &&Entry| entry.encodes && entry.text.nfd().count() > 1;
            let decomposed = |entry: &Entry| Entry {
                decodes: false,
                ..Entry::new(entry.bytes.clone(), String::from_iter(entry.text.nfd()))
            };
            let more = entries
                .iter()
                .filter(is_composed)
                .filter(|entry| entry.bytes.len() > 1)
                .map(decomposed);
            entries.extend(
                more.filter(|entry| written.insert(entry.text.clone()))
                    .collect::<Vec<_>>(),
            );
        }
        entries
    }

    /// What a table from bytes to code points has no way to say.
    fn limits(&self, reach: Reach) -> Vec<&'static str> {
        let table = self.model.principal(self.set);
        let has_marks = table
            .characters
            .values()
            .any(|character| character.is_mark());
        let (has_all_tables, has_letters) = (
            reach == Reach::Tables,
            matches!(reach, Reach::Letters | Reach::Sequences),
        );
        let limits = [
            (
                has_marks && !has_letters,
                "The order of marks. A mark comes before its base in these bytes and after it in Unicode, and stacked marks go from top to bottom. A converter that uses only this table leaves each mark on the wrong letter.",
            ),
            (
                has_marks && !has_letters,
                "Composition. Text must be decomposed before it is encoded, and is not in NFC once decoded.",
            ),
            (
                has_marks && reach == Reach::Letters,
                "Marks that make no precomposed letter with their base, and text that is not in NFC. They are refused. Each mark alone is listed in a comment.",
            ),
            (
                has_marks && reach == Reach::Sequences,
                "Marks that make no precomposed letter with their base, but for one mark on an ASCII letter. They are refused. Each mark alone is listed in a comment.",
            ),
            (
                !table.doubles.is_empty() && reach != Reach::Letters,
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
                !table.listed.is_empty() && !has_letters,
                "The characters that are written as a mark and a base, but do not follow from the two.",
            ),
            (self.set.shifts, "The 7-bit form, with its shifts."),
            (self.set.references, "Numeric character references."),
        ];
        limits
            .into_iter()
            .filter(|limit| limit.0)
            .map(|limit| limit.1)
            .collect()
    }

    fn header(&self, comment: char, reach: Reach, further: &[&str]) -> String {
        let (title, version) = (printable(&self.set.title), env!("CARGO_PKG_VERSION"));
        let mut header = format!(
            "{title}, mapping {}\nExported by bibcodec {version}.\n\nThis format cannot express:\n",
            self.mapping.name
        );
        for limit in self.limits(reach).iter().chain(further) {
            let options = textwrap::Options::new(76)
                .initial_indent("- ")
                .subsequent_indent("  ");
            header += &(textwrap::fill(limit, options) + "\n");
        }
        textwrap::indent(&header, &format!("{comment} "))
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
        let mut ucm = self.header('#', Reach::Sequences, &[]);
        let _ = write!(
            ucm,
            "\n<code_set_name> \"{name}\"\n<mb_cur_max> 1\n<mb_cur_min> 1\n<uconv_class> \"SBCS\"\n<subchar> \\x1A\n\nCHARMAP\n"
        );
        let mut entries = self.entries_with_letters(Reach::Sequences);
        entries.sort_by(|a, b| a.text.cmp(&b.text));
        for entry in entries {
            // 3 is for decoding only. 4 is for encoding only, and is used even where fallbacks are off.
            let precision = match (entry.decodes, entry.encodes) {
                (true, true) => 0,
                (true, false) => 3,
                (false, _) => 4,
            };
            let names: String = entry
                .text
                .chars()
                .map(|ch| format!("<U{:04X}>", u32::from(ch)))
                .collect();
            ucm += &entry.line('#', format!("{names} {} |{precision}", entry.escaped('\\')));
        }
        ucm + "END CHARMAP\n"
    }

    /// A charmap for glibc's `iconv` and `localedef`.
    pub fn charmap(&self) -> String {
        let mut entries = self.entries_with_letters(Reach::Letters);
        entries.retain(|entry| entry.decodes);
        // Of two bytes with one code point, glibc writes the first.
        entries.sort_by_key(|entry| !entry.encodes);
        let longest = entries
            .iter()
            .map(|entry| entry.bytes.len())
            .max()
            .unwrap_or(1);
        let mut charmap = format!(
            "<code_set_name> {}\n<comment_char> %\n<escape_char> /\n<mb_cur_min> 1\n<mb_cur_max> {longest}\n",
            self.name().to_uppercase()
        );
        charmap += &self.header(
            '%',
            Reach::Letters,
            &["Other mappings' code points, which bibcodec accepts when it encodes."],
        );
        charmap += "\nCHARMAP\n";
        let mut uses = BTreeMap::<_, usize>::new();
        for entry in entries {
            let (code, bytes) = (u32::from(entry.ch()), entry.escaped('/').to_lowercase());
            // A name stands for one sequence only. glibc also reads a code point in a name with P,
            // and with any number of leading zeros that makes four digits or eight.
            let earlier = uses
                .entry((code, entry.encodes))
                .and_modify(|count| *count += 1)
                .or_default();
            let width = if code > 0xFFFF || *earlier == 1 { 8 } else { 4 };
            let letter = if entry.encodes { 'U' } else { 'P' };
            if *earlier < 2 {
                charmap += &entry.line(
                    '%',
                    format!(
                        "<{letter}{code:0width$X}> {bytes} {}",
                        unicode_name(entry.ch())
                    ),
                );
            }
        }
        charmap + "END CHARMAP\n"
    }

    /// A mapping in the style of the Unicode Consortium's: byte, code point and name.
    pub fn txt(&self) -> String {
        let mut txt = self.header('#', Reach::Bytes, &["Which of two bytes with one code point is written. The other is marked \"decoding only\"."]);
        for entry in self.entries().into_iter().filter(|entry| entry.decodes) {
            let (
                byte,
                ch,
                Entry {
                    is_mark, encodes, ..
                },
            ) = (entry.bytes[0], entry.ch(), entry);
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

    /// The conformance cases, with their rule and level.
    pub fn cases(&self) -> String {
        Repertoire::new(self.model, self.set, &self.mapping.name).case_file()
    }

    /// JSON, with every table of the set.
    pub fn json(&self) -> String {
        let tables: Vec<_> = self
            .model
            .tables_of(self.set)
            .map(|(table, right)| self.json_table(table, right))
            .collect();
        let export = json!({
            "about": { "generator": concat!("bibcodec ", env!("CARGO_PKG_VERSION")), "cannot_express": self.limits(Reach::Tables) },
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
