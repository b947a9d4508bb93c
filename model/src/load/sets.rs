//! The sets: which tables they are made of, and what they are called.

use bibcodec_runtime::internal::REFERENCE_SIGNS;

use super::sheet::{Columns, Reader, Row};
use super::{cell, source_in, table_in};
use crate::model::{Kind, Member, Model, Position, Set, Table};
use crate::text::{folded, same_label, unknown};

const SWITCHING: Columns = "set*,table*,written as,escape,code,source";
/// The engine keeps a bit for each table of a set.
const MAX_MEMBERS: usize = 64;

pub(super) fn read(reader: &Reader<'_>, model: &mut Model) -> Option<()> {
    let sheet = reader.required(
        "sets.tsv",
        "set*,title,left*,right*,controls,mappings,escapes,shifts,references,description",
    )?;
    let sets: Vec<_> = sheet
        .rows()
        .map(|row| set(row, model).map(|set| model.sets.push(set)))
        .collect();
    if sets.is_empty() {
        reader.report("sets.tsv", 0, None, "there are no sets".to_owned());
    }
    // The rows that refer to a faulty set would only repeat its fault.
    sets.into_iter().collect::<Option<()>>()?;
    reader.each("labels.tsv", "label*,set*", |row| {
        let label = row.need("label", |text| new_label(text, model));
        let set = set_in(row, "set", model)?;
        model.sets[set].labels.push(label?);
        Some(())
    });
    // A final byte that could not be read would be missed in every row here.
    if !reader.is_faulty("registrations.tsv") {
        reader.each("switching.tsv", SWITCHING, |row| member(row, model));
    }
    Some(())
}

pub(super) fn set_index(name: &str, model: &Model) -> Result<usize, String> {
    let names = || model.sets.iter().map(|set| set.name.as_str());
    names()
        .position(|known| same_label(known, name))
        .ok_or_else(|| unknown("set", name, names()))
}

fn set_in(row: Row<'_>, column: &str, model: &Model) -> Option<usize> {
    row.need(column, |text| set_index(text, model))
}

fn new_label(text: &str, model: &Model) -> Result<String, String> {
    let key = folded(text);
    if key.is_empty()
        || key.len() > 48
        || !key
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b".:/".contains(&byte))
    {
        Err(format!(
            "\"{text}\" is not a label; use up to 48 letters, digits, hyphens and full stops"
        ))
    } else if let Ok(set) = model.set(text) {
        Err(format!(
            "duplicate label: \"{text}\" already names {}",
            set.name
        ))
    } else if ["utf8", "std", "default"].contains(&key.as_str()) {
        Err(format!("\"{text}\" is reserved; choose another name"))
    } else {
        Ok(text.to_lowercase())
    }
}

/// The table named in `column`, which must hold controls or else graphic characters.
fn table_of(row: Row<'_>, column: &str, model: &Model, controls: bool) -> Option<usize> {
    let index = table_in(row, column, model)?;
    let table = &model.tables[index];
    if table
        .characters
        .values()
        .any(|character| (character.kind == Kind::Control) != controls)
    {
        let wanted = if controls {
            "controls only"
        } else {
            "no controls"
        };
        return row.fail(column, format!("this takes a table with {wanted}"));
    }
    Some(index)
}

fn set(row: Row<'_>, model: &Model) -> Option<Set> {
    let name = row.need("set", |text| new_label(text, model).and(cell::name(text)));
    let [left, right] = ["left", "right"].map(|column| {
        let table = table_of(row, column, model, false)?;
        if model.tables[table].wide {
            return row.fail(
                column,
                "a set starts in tables of single bytes; reach this one through switching.tsv",
            );
        }
        Some(table)
    });
    let controls = if row.text("controls").is_empty() {
        None
    } else {
        table_of(row, "controls", model, true)
    };
    let escapes = row.get("escapes", cell::flag).unwrap_or(true);
    let shifts = row.get("shifts", cell::flag).unwrap_or(escapes);
    let at_references = row.text("references").eq_ignore_ascii_case("at");
    let references = at_references || row.get("references", cell::flag).unwrap_or(false);
    let (name, left, right) = (name?, left?, right?);
    if model
        .tables
        .iter()
        .any(|table| table.wide && same_label(&table.name, &name))
    {
        return row.fail(
            "set",
            "a three-byte table has this name, and each needs a cargo feature of its own",
        );
    }
    let known: Vec<_> = model.tables[right]
        .mappings
        .iter()
        .map(|mapping| mapping.name.clone())
        .collect();
    let listed = row.get("mappings", |text| {
        let mut names = cell::names(text)?;
        let mut seen = Vec::new();
        names.retain(|name| {
            !seen.contains(name) && {
                seen.push(name.clone());
                true
            }
        });
        match names.iter().find(|name| !known.contains(name)) {
            Some(name) => Err(unknown("mapping", name, known.iter().map(String::as_str))),
            None => Ok(names),
        }
    });
    let set = Set {
        title: Some(row.string("title"))
            .filter(|title| !title.is_empty())
            .unwrap_or(name.clone()),
        name,
        description: row.string("description"),
        labels: Vec::new(),
        members: vec![
            Member {
                table: left,
                ..Member::default()
            },
            Member {
                table: right,
                right: true,
                ..Member::default()
            },
        ],
        controls,
        mappings: listed.filter(|names| !names.is_empty()).unwrap_or(known),
        escapes,
        shifts,
        references,
        at_references,
    };
    match clash(&set, model) {
        Some((column, cause)) => row.fail(column, cause),
        None => Some(set),
    }
}

fn has_94_positions(table: &Table) -> bool {
    table
        .characters
        .keys()
        .all(|at| !at.is_corner() && !at.is_control())
}

/// The column at fault and the cause, if the set's options and the positions of its tables clash.
fn clash(set: &Set, model: &Model) -> Option<(&'static str, String)> {
    let (left, right) = (&model.tables[set.members[0].table], model.principal(set));
    let is_control = |at: &&Position| {
        set.controls
            .is_some_and(|table| model.tables[table].characters.contains_key(at))
    };
    // The engine writes a reference without looking its signs up.
    let lacks = |&&byte: &&u8| {
        left.mappings
            .iter()
            .any(|m| m.get(Position::of_byte(byte)) != Some(byte.into()))
    };
    Some(if !has_94_positions(left) {
        ("left", "the left half goes from 2/1 to 7/14".to_owned())
    } else if set.shifts && !set.escapes {
        (
            "shifts",
            "a set with no escapes has no shifts either".to_owned(),
        )
    } else if set.shifts && right.characters.keys().any(|at| at.is_control()) {
        (
            "shifts",
            "characters at 8/0 to 9/15 have no 7-bit form, so this must be no".to_owned(),
        )
    } else if let Some(at) = right.characters.keys().find(is_control) {
        (
            "controls",
            format!("{at} is both a control and a character of the right half"),
        )
    } else if let (true, Some(&byte)) = (
        set.references,
        REFERENCE_SIGNS
            .iter()
            .chain(if set.at_references { &b"@*"[..] } else { b"" })
            .find(lacks),
    ) {
        (
            "references",
            format!(
                "references need \"{}\" in the left half, where ASCII has it",
                char::from(byte)
            ),
        )
    } else {
        return None;
    })
}

fn member(row: Row<'_>, model: &mut Model) -> Option<()> {
    source_in(row, model);
    let right = row.get("written as", |text| match text.to_uppercase().as_str() {
        slot @ ("G0" | "G1") => Ok(slot == "G1"),
        _ => Err("a table is written as G0, the left half, or G1, the right half".to_owned()),
    });
    let escape = row.get("escape", |text| match cell::bytes(text)?[..] {
        [byte @ 0x60..=0x7B] if !b"no".contains(&byte) => Ok(byte),
        _ => Err("this takes one byte from 0x60 to 0x7B that is not a shift".to_owned()),
    });
    let code = row.get("code", |text| match *text.as_bytes() {
        [b'#', a @ b'0'..=b'9', b @ b'0'..=b'9'] => Ok([a, b]),
        _ => Err("write a code as # and two digits, as in #03".to_owned()),
    });
    let (set, table) = (
        set_in(row, "set", model),
        table_of(row, "table", model, false),
    );
    let (set, table) = (set?, table?);
    let member = Member {
        table,
        right: right.unwrap_or(false),
        escape,
        code,
    };
    let members = &model.sets[set].members;
    let finals = |member: &Member| &model.tables[member.table].finals;
    let clashes = |other: &&Member| {
        let same_width = model.tables[other.table].wide == model.tables[table].wide;
        let same_final = same_width
            && finals(other)
                .iter()
                .any(|name| finals(&member).contains(name));
        other.table != table && (same_final || (escape.is_some() && other.escape == escape))
    };
    let known = members.iter().position(|other| other.table == table);
    if let Some(other) = members.iter().find(clashes) {
        return row.fail(
            "table",
            format!(
                "{} has the same escape sequence in this set",
                model.tables[other.table].name
            ),
        );
    } else if !model.sets[set].escapes {
        return row.fail("set", "sets.tsv says that this set has no escape sequences");
    } else if known.is_none()
        && [table, members[1].table]
            .iter()
            .any(|&table| !has_94_positions(&model.tables[table]))
    {
        return row.fail(
            "table",
            "the tables of a set that switches go from 2/1 to 7/14",
        );
    } else if known.is_none()
        && finals(&member).is_empty()
        && (escape.is_none() || member.right)
        && (code.is_none() || escape.is_some())
    {
        return row.fail(
            "table",
            "nothing designates this table; give it a final byte in registrations.tsv, or a code",
        );
    } else if known.is_none() && members[..2].iter().any(|half| finals(half).is_empty()) {
        return row.fail(
            "set",
            "both halves of a set that switches need a final byte in registrations.tsv",
        );
    } else if known.is_none() && members.len() == MAX_MEMBERS {
        return row.fail("table", format!("a set has at most {MAX_MEMBERS} tables"));
    }
    let members = &mut model.sets[set].members;
    match known {
        Some(half @ (0 | 1)) => {
            members[half] = Member {
                right: half == 1,
                ..member
            }
        }
        Some(_) => return row.fail("table", "duplicate table in this set"),
        None => members.push(member),
    }
    Some(())
}
