//! Adds a chart as a set of its own.

use unicode_normalization::char::is_combining_mark;

use super::chart::{Chart, Single};
use super::edit::Editor;
use crate::model::{Model, Position, Status, Table, word};
use crate::text::{code_point, same_label, unicode_name};

/// Adds the set `name` with one `mapping`. `origin` says where they are from.
pub(super) fn add(
    model: &Model,
    editor: &mut Editor<'_>,
    (name, mapping): (&str, &str),
    chart: &Chart,
    origin: &str,
    notes: &mut Vec<String>,
) {
    let part = |wanted: &dyn Fn(u8, char) -> bool| -> Vec<(u8, Single)> {
        let singles = chart
            .singles
            .iter()
            .filter(|&(&byte, single)| wanted(byte, single.ch));
        singles.map(|(&byte, &single)| (byte, single)).collect()
    };
    let mut table = |wanted: String, cells: &[(u8, Single)]| {
        let numbered = (2..).map(|number| format!("{wanted}-{number}"));
        let is_free = |name: &String| {
            model
                .tables
                .iter()
                .all(|table| !same_label(&table.name, name))
        };
        let name = [wanted.clone()]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default();
        add_table(editor, (&name, mapping), cells, chart, origin);
        name
    };
    let (left, controls) = (part(&|byte, _| byte < 0x80), part(&|_, ch| ch.is_control()));
    let is_same = |known: &&Table| {
        let has = |&(byte, single): &(u8, Single)| {
            known.mappings[0].get(Position::of_byte(byte)) == Some(single.ch)
                && single.status == Status::Standard
        };
        known.mappings.len() == 1
            && known.characters.len() == left.len()
            && left.iter().all(has)
            && chart.alternatives.iter().all(|&(byte, _)| byte >= 0x80)
    };
    let mut lefts = model
        .sets
        .iter()
        .map(|set| &model.tables[set.members[0].table]);
    let left = match lefts.find(is_same) {
        Some(known) => known.name.clone(),
        None => table(format!("{name}-left"), &left),
    };
    let right = table(
        name.to_owned(),
        &part(&|byte, ch| byte >= 0x80 && !ch.is_control()),
    );
    let controls = if controls.is_empty() {
        String::new()
    } else {
        table(format!("{name}-controls"), &controls)
    };
    add_pairs(editor, &right, "", chart);
    editor.file("sets.tsv").push(
        None,
        &[
            ("set", name),
            ("left", &left),
            ("right", &right),
            ("controls", &controls),
            ("escapes", "no"),
            ("shifts", "no"),
            ("description", origin),
        ],
    );
    let follow = part(&|byte, ch| is_combining_mark(ch) && !chart.singles[&byte].is_mark);
    if !follow.is_empty() {
        notes.push(format!("nothing in the file says that its combining marks come before their base, so {} of them are read as following it; if they come first, make their kind \"nonspacing\" in tables/{right}.tsv", follow.len()));
    }
}

fn add_table(
    editor: &mut Editor<'_>,
    (name, mapping): (&str, &str),
    cells: &[(u8, Single)],
    chart: &Chart,
    origin: &str,
) {
    editor.file("tables.tsv").push(
        None,
        &[("table", name), ("characters", &cells.len().to_string())],
    );
    editor.file("mappings.tsv").push(
        None,
        &[
            ("table", name),
            ("mapping", mapping),
            ("description", origin),
        ],
    );
    let files = [format!("tables/{name}.tsv"), format!("mappings/{name}.tsv")];
    editor.file(&files[0]).headings = ["position", "byte", "name", "kind", "status"]
        .map(str::to_owned)
        .to_vec();
    editor.file(&files[1]).headings = ["position", "byte", mapping].map(str::to_owned).to_vec();
    for &(byte, single) in cells {
        let (position, right) = (Position::of_byte(byte), byte >= 0x80);
        let status = if single.status == Status::Standard {
            String::new()
        } else {
            word(single.status)
        };
        editor.file(&files[0]).push_at(
            &[],
            position,
            right,
            &[
                ("name", &unicode_name(single.ch)),
                ("kind", kind(single)),
                ("status", &status),
            ],
        );
        editor
            .file(&files[1])
            .push_at(&[], position, right, &[(mapping, &code_point(single.ch))]);
        for &(_, ch) in chart.alternatives.iter().filter(|other| other.0 == byte) {
            editor.file("alternatives.tsv").push_at(
                &[("table", name)],
                position,
                right,
                &[("code point", &code_point(ch)), ("reason", origin)],
            );
        }
    }
}

pub(super) fn kind(single: Single) -> &'static str {
    if single.ch.is_control() {
        "control"
    } else if single.is_mark {
        "nonspacing"
    } else {
        "spacing"
    }
}

/// Lists the chart's pairs for `table`, under `mapping` or, if that is blank, under all.
pub(super) fn add_pairs(editor: &mut Editor<'_>, table: &str, mapping: &str, chart: &Chart) {
    for &(mark, base, ch, _) in &chart.pairs {
        editor.file("pairs.tsv").push_at(
            &[("table", table)],
            Position::of_byte(mark),
            true,
            &[
                ("base", &code_point(base)),
                ("code point", &code_point(ch)),
                ("mapping", mapping),
            ],
        );
    }
}
