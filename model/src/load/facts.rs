//! What is known about single characters: verdicts, alternatives, roles, languages and equivalents.

use super::mappings::unfit;
use super::sheet::{Columns, Reader, Row};
use super::{cell, character_in, source_in, table_in};
use crate::lower::is_stable;
use crate::model::{
    Character, DoubleMark, Equivalent, Language, ListedPair, Model, Position, Role, Verdict,
};
use crate::text::{same_label, unknown};

const ALTERNATIVES: Columns = "table*,position*,byte,code point*,reason,source";

pub(super) fn read(reader: &Reader<'_>, model: &mut Model) {
    reader.each(
        "verdicts.tsv",
        "table*,position*,byte,code point*,verdict*,reason,source",
        |row| {
            let (ch, finding) = (
                row.need("code point", cell::code_point),
                row.need("verdict", cell::word),
            );
            let source = source_in(row, model);
            let character = character(row, model)?;
            if character.verdict(ch?).is_some() {
                return row.fail(
                    "code point",
                    "duplicate verdict on this code point at this position",
                );
            }
            character.verdicts.push(Verdict {
                ch: ch?,
                finding: finding?,
                reason: row.string("reason"),
                source,
            });
            Some(())
        },
    );
    reader.each("alternatives.tsv", ALTERNATIVES, |row| {
        let ch = row.need("code point", cell::code_point);
        source_in(row, model);
        let character = character(row, model)?;
        character.alternatives.push(ch?);
        row.fail("code point", unfit(ch?, character)?)
    });
    reader.each(
        "second-sources.tsv",
        "table*,position*,byte,code points*,source*",
        |row| second_source(row, model),
    );
    reader.each("marks.tsv", "table*,position*,byte,role*,source", |row| {
        role(row, model)
    });
    let doubles = "table*,name*,position*,byte,right position,right byte,left half*,right half*,whole*,bases,second bases,source";
    reader.each("doubles.tsv", doubles, |row| double(row, model));
    reader.each(
        "languages.tsv",
        "language*,codes*,replaces,with,diaeresis,source",
        |row| language(row, model),
    );
}

fn character<'a>(row: Row<'_>, model: &'a mut Model) -> Option<&'a mut Character> {
    let table = table_in(row, "table", model)?;
    let position = character_in(row, "", &model.tables[table])?;
    model.tables[table].characters.get_mut(&position)
}

/// Code points for positions that follow each other. The table may have dropped some of them.
fn second_source(row: Row<'_>, model: &mut Model) -> Option<()> {
    let source = source_in(row, model);
    let chars = row.need("code points", |text| {
        text.split(' ')
            .map(cell::code_point)
            .collect::<Result<Vec<_>, _>>()
    });
    let (table, first) = (table_in(row, "table", model), row.position(""));
    for (position, ch) in (first?.0..).zip(chars?) {
        if let Some(character) = model.tables[table?].characters.get_mut(&Position(position)) {
            character.second = Some((ch, source.clone()));
        }
    }
    Some(())
}

fn role(row: Row<'_>, model: &mut Model) -> Option<()> {
    let role = row.need("role", cell::word);
    source_in(row, model);
    let table = table_in(row, "table", model)?;
    if role != Some(Role::Beside) && model.tables[table].role(role?).is_some() {
        return row.fail("role", "another mark of this table has this role");
    }
    let character = character(row, model)?;
    if !character.is_mark() {
        return row.fail("position", "only a mark can have a role");
    }
    character.role = role;
    Some(())
}

fn double(row: Row<'_>, model: &mut Model) -> Option<()> {
    let is_mark = |text: &str| {
        let ch = cell::code_point(text)?;
        let as_mark = Character {
            kind: crate::model::Kind::Mark,
            ..Character::default()
        };
        let combines = unicode_normalization::char::canonical_combining_class(ch) != 0;
        unfit(ch, &as_mark).map_or(
            if combines {
                Ok(ch)
            } else {
                Err(format!("{text} is not a combining mark"))
            },
            Err,
        )
    };
    let [left, right, whole] =
        ["left half", "right half", "whole"].map(|column| row.need(column, is_mark));
    source_in(row, model);
    let index = table_in(row, "table", model)?;
    let table = &mut model.tables[index];
    let [first, second] = ["", "right "].map(|prefix| character_in(row, prefix, table));
    let positions = [first?, second?];
    if first == second
        || positions
            .iter()
            .any(|at| !table.characters[at].is_mark() || table.characters[at].role.is_some())
    {
        return row.fail(
            "position",
            "the halves must be two marks that have no other role",
        );
    }
    let bases = ["bases", "second bases"].map(|column| row.words(column));
    table.doubles.push(DoubleMark {
        name: row.string("name"),
        positions,
        halves: [left?, right?],
        whole: whole?,
        bases,
    });
    Some(())
}

fn language(row: Row<'_>, model: &mut Model) -> Option<()> {
    source_in(row, model);
    let spacing = |text: &str| {
        cell::code_point(text).and_then(|ch| unfit(ch, &Character::default()).map_or(Ok(ch), Err))
    };
    let letter = match row.get("replaces", spacing) {
        Some(from) if from.is_ascii() => {
            return row.fail("replaces", "a language cannot change an ASCII character");
        }
        Some(from) => Some((from, row.need("with", spacing)?)),
        None => None,
    };
    let umlaut = row.get("diaeresis", cell::word) == Some(Role::Umlaut);
    let codes = row.need("codes", cell::names)?;
    if let Some(code) = codes.iter().find(|code| !matches!(code.len(), 2 | 3)) {
        return row.fail(
            "codes",
            format!("\"{code}\" is not an ISO 639 code of two or three letters"),
        );
    }
    model.languages.push(Language {
        name: row.string("language"),
        codes,
        letter,
        umlaut,
    });
    Some(())
}

pub(super) fn read_pairs(reader: &Reader<'_>, model: &mut Model) {
    let columns = "table*,position*,byte,base*,code point*,mapping,source";
    reader.each("pairs.tsv", columns, |row| {
        source_in(row, model);
        let spacing = |text: &str| {
            cell::code_point(text)
                .and_then(|ch| unfit(ch, &Character::default()).map_or(Ok(ch), Err))
        };
        let (base, ch) = (row.need("base", spacing), row.need("code point", spacing));
        let index = table_in(row, "table", model)?;
        let table = &mut model.tables[index];
        let mark = character_in(row, "", table)?;
        let mapping = row.get("mapping", |text| {
            let names = || table.mappings.iter().map(|mapping| mapping.name.as_str());
            let found = names().find(|name| same_label(name, text));
            found
                .map(str::to_owned)
                .ok_or_else(|| unknown("mapping", text, names()))
        });
        let pair = ListedPair {
            mark,
            base: base?,
            ch: ch?,
            mapping,
        };
        let is_same = |other: &ListedPair| {
            (other.mark, other.base, &other.mapping) == (mark, pair.base, &pair.mapping)
        };
        if !table.characters[&mark].is_mark() || table.is_half(mark) {
            return row.fail(
                "position",
                "a pair starts with a mark that is not half of a double one",
            );
        } else if !pair.base.is_ascii() || pair.base == '&' {
            return row.fail(
                "base",
                "a pair's base is an ASCII character other than the ampersand",
            );
        } else if !is_stable(pair.ch) {
            return row.fail("code point", "a pair stands for a spacing character in NFC");
        } else if table.listed.iter().any(is_same) {
            return row.fail("base", "duplicate pair");
        }
        table.listed.push(pair);
        Some(())
    });
}

pub(super) fn read_equivalents(reader: &Reader<'_>, model: &mut Model) {
    let columns = "table*,position,byte,other table*,other position,other byte,other name,source";
    reader.each("equivalents.tsv", columns, |row| {
        source_in(row, model);
        let (one, other) = (
            table_in(row, "table", model),
            table_in(row, "other table", model),
        );
        let (one, other) = (one?, other?);
        let pairs: Vec<_> = if row.text("position").is_empty() && row.text("byte").is_empty() {
            let positions = model.tables[one].characters.keys();
            positions
                .filter(|at| model.tables[other].characters.contains_key(at))
                .map(|&at| (at, at))
                .collect()
        } else {
            let (a, b) = (
                character_in(row, "", &model.tables[one]),
                character_in(row, "other ", &model.tables[other]),
            );
            vec![(a?, b?)]
        };
        model.equivalents.extend(
            pairs
                .into_iter()
                .map(|(a, b)| Equivalent([(one, a), (other, b)])),
        );
        Some(())
    });
}
