//! What a change to the tables means for converted text.

mod cells;
mod facts;
mod report;

use std::collections::{BTreeMap, BTreeSet};

use self::cells::cells;
pub use self::report::{as_markdown, text};
use crate::live::general_charset;
use crate::model::{Mapping, Model, Set, Table, word};
use crate::text::{code_point, describe};

const CHANGES_TEXT: &str = "decoded text changes";
const CHANGES_BYTES: &str = "encoded bytes change";
const ADDITION: &str = "only additions";
const REFUSED: &str = "input that converted is now refused";
const LOST: &str = "a round trip is lost";
const AUDIT: &str = "the audit changes";
const DESCRIPTION: &str = "no effect on conversion";

/// One difference between two table directories.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Change {
    /// The set. It is empty for a change that touches them all.
    pub set: String,
    /// The mappings under which it shows. None means all.
    pub mappings: Vec<String>,
    /// The position, or else what changed.
    pub place: String,
    /// What was there.
    pub old: String,
    /// What is there now.
    pub new: String,
    /// What follows from that.
    pub consequence: String,
}

#[derive(Default)]
struct Changes {
    all: Vec<Change>,
    /// Finds a change that another mapping has too.
    index: BTreeMap<[String; 5], usize>,
}

impl Changes {
    fn add(
        &mut self,
        set: &str,
        mapping: Option<&str>,
        place: &str,
        [old, new]: [String; 2],
        consequence: &str,
    ) {
        let key = [set, place, &old, &new, consequence].map(str::to_owned);
        let index = *self.index.entry(key.clone()).or_insert(self.all.len());
        if index == self.all.len() {
            let [set, place, old, new, consequence] = key;
            self.all.push(Change {
                set,
                mappings: Vec::new(),
                place,
                old,
                new,
                consequence,
            });
        }
        let mappings = &mut self.all[index].mappings;
        mappings.extend(
            mapping
                .filter(|name| !mappings.iter().any(|known| known == name))
                .map(str::to_owned),
        );
    }

    fn value(
        &mut self,
        set: &str,
        mapping: Option<&str>,
        place: &str,
        values: [String; 2],
        consequence: &str,
    ) {
        if values[0] != values[1] {
            self.add(set, mapping, place, values, consequence);
        }
    }

    /// Reports the items that only one side has.
    fn items(&mut self, set: &str, place: &str, [old, new]: [Vec<String>; 2]) {
        for gone in old.iter().filter(|item| !new.contains(item)) {
            self.add(set, None, place, [gone.clone(), "none".to_owned()], REFUSED);
        }
        for added in new.iter().filter(|item| !old.contains(item)) {
            self.add(
                set,
                None,
                place,
                ["none".to_owned(), added.clone()],
                ADDITION,
            );
        }
    }
}

/// Every difference, set by set.
pub fn diff(old: &Model, new: &Model) -> Vec<Change> {
    let mut changes = Changes::default();
    if old == new {
        return changes.all;
    }
    for model in [old, new] {
        for set in &model.sets {
            let [before, after] =
                [old, new].map(|model| model.sets.iter().find(|other| other.name == set.name));
            match (before, after) {
                (Some(before), Some(after)) if std::ptr::eq(set, after) => {
                    diff_set(&mut changes, [(old, before), (new, after)])
                }
                (Some(_), Some(_)) => {}
                _ => changes.items(
                    &set.name,
                    "set",
                    [before, after].map(|set| set.iter().map(|set| set.title.clone()).collect()),
                ),
            }
        }
    }
    let names: BTreeSet<_> = old
        .languages
        .iter()
        .chain(&new.languages)
        .map(|language| &language.name)
        .collect();
    for name in names {
        let rule = |model: &Model| match model
            .languages
            .iter()
            .find(|language| language.name == *name)
        {
            Some(language) => {
                let letter = language
                    .letter
                    .map(|(from, to)| format!(", {} for {}", describe(to), describe(from)));
                format!(
                    "{}{}{}",
                    language.codes.join(" "),
                    letter.unwrap_or_default(),
                    if language.umlaut { ", umlaut" } else { "" }
                )
            }
            None => "none".to_owned(),
        };
        changes.value(
            "",
            None,
            &format!("language {name}"),
            [old, new].map(rule),
            "text in that language converts differently",
        );
    }
    for (place, values, consequence) in facts::differences([old, new]) {
        changes.add("", None, &place, values, consequence);
    }
    if changes.all.is_empty() {
        let [before, after] = [old, new].map(crate::generator::whole_crate);
        for (name, _) in after
            .iter()
            .filter(|(name, text)| before.get(*name) != Some(text))
        {
            let values = ["as it was", "written anew"].map(str::to_owned);
            changes.add(
                "",
                None,
                &format!("generated file {name}"),
                values,
                "a generated crate becomes stale",
            );
        }
    }
    changes.all
}

fn diff_set(changes: &mut Changes, sides: [(&Model, &Set); 2]) {
    let (name, start) = (&sides[1].1.name, changes.all.len());
    let flag = |flag: bool| if flag { "yes" } else { "no" }.to_owned();
    changes.items(name, "label", sides.map(|(_, set)| set.labels.clone()));
    changes.items(name, "mapping", sides.map(|(_, set)| set.mappings.clone()));
    changes.items(
        name,
        "table",
        sides.map(|(model, set)| {
            model
                .tables_of(set)
                .skip(2)
                .map(|(table, _)| table.name.clone())
                .collect()
        }),
    );
    changes.value(
        name,
        None,
        "default mapping",
        sides.map(|(_, set)| set.mappings[0].clone()),
        CHANGES_TEXT,
    );
    changes.value(
        name,
        None,
        "escapes",
        sides.map(|(_, set)| flag(set.escapes)),
        CHANGES_TEXT,
    );
    changes.value(
        name,
        None,
        "shifts",
        sides.map(|(_, set)| flag(set.shifts)),
        CHANGES_TEXT,
    );
    changes.value(
        name,
        None,
        "references",
        sides.map(|(_, set)| {
            if set.at_references {
                "at".to_owned()
            } else {
                flag(set.references)
            }
        }),
        CHANGES_TEXT,
    );
    changes.value(
        name,
        None,
        "description",
        sides.map(|(_, set)| format!("{}: {}", set.title, set.description)),
        DESCRIPTION,
    );

    let [(old_model, old_set), (new_model, new_set)] = sides;
    let has_same_tables = old_set == new_set
        && old_model
            .tables_of(old_set)
            .eq(new_model.tables_of(new_set));
    diff_tables(changes, sides);

    // Live codecs are shared by their contents, so two that are apart differ.
    let is_explained = changes.all[start..]
        .iter()
        .any(|change| ![DESCRIPTION, AUDIT].contains(&&*change.consequence));
    let is_apart = || {
        !std::ptr::eq(
            general_charset(old_model, old_set),
            general_charset(new_model, new_set),
        )
    };
    if !is_explained && !has_same_tables && old_model.languages == new_model.languages && is_apart()
    {
        let values = ["as it was", "built differently"].map(str::to_owned);
        changes.add(
            name,
            None,
            "codec",
            values,
            "some text may convert differently",
        );
    }
}

fn diff_tables(changes: &mut Changes, sides: [(&Model, &Set); 2]) {
    let [(old_model, old_set), (new_model, new_set)] = sides;
    let name = &new_set.name;
    for (i, (new, _)) in new_model.tables_of(new_set).enumerate() {
        // The two halves are compared whatever their tables are called.
        let Some((old, _)) = old_model
            .tables_of(old_set)
            .enumerate()
            .find(|(j, (old, _))| {
                if i < 2 {
                    *j == i
                } else {
                    *j >= 2 && old.name == new.name
                }
            })
            .map(|found| found.1)
        else {
            continue;
        };
        let prefix = if i == 1 {
            String::new()
        } else {
            format!("{} ", new.name)
        };
        let sides = [(old_model, old_set, old), (new_model, new_set, new)];
        changes.value(
            name,
            None,
            &format!("{prefix}escape sequences"),
            sides.map(escapes),
            "escape sequences are read or written differently",
        );
        if new.wide && old == new {
            continue;
        }
        let mut compared = BTreeMap::new();
        for mapping in new_set
            .mappings
            .iter()
            .filter(|mapping| old_set.mappings.contains(mapping))
        {
            let pair = [old.mapping(mapping), new.mapping(mapping)];
            if i == 1 {
                changes.items(
                    name,
                    &format!("alias of {mapping}"),
                    pair.map(|mapping| mapping.aliases.clone()),
                );
            }
            if i == 1 || [old, new].iter().any(|table| !table.doubles.is_empty()) {
                changes.value(
                    name,
                    Some(mapping),
                    &format!("{prefix}double marks"),
                    [0, 1].map(|side| doubles(sides[side].2, pair[side])),
                    CHANGES_TEXT,
                );
            }
            changes.value(
                name,
                Some(mapping),
                &format!("{prefix}listed pairs"),
                [0, 1].map(|side| listed(sides[side].2, pair[side])),
                CHANGES_TEXT,
            );
            let found = compared
                .entry(pair.map(|mapping| &mapping.name))
                .or_insert_with(|| {
                    cells([0, 1].map(|side| (sides[side].0, sides[side].2, pair[side])))
                });
            for (position, values, consequence) in found {
                changes.add(
                    name,
                    Some(mapping),
                    &format!("{prefix}{position}"),
                    values.clone(),
                    consequence,
                );
            }
        }
        diff_characters(changes, name, &prefix, [old, new]);
    }
}

fn diff_characters(changes: &mut Changes, name: &str, prefix: &str, [old, new]: [&Table; 2]) {
    for (position, after) in &new.characters {
        let Some(before) = old.characters.get(position) else {
            continue;
        };
        let place = format!("{prefix}{position}");
        let kind = |one: &crate::model::Character| {
            one.role.map_or(
                if one.is_mark() { "mark" } else { "spacing" }.to_owned(),
                word,
            )
        };
        changes.value(name, None, &place, [before, after].map(kind), CHANGES_TEXT);
        changes.value(
            name,
            None,
            &place,
            [before, after].map(|one| format!("named {}", one.name)),
            DESCRIPTION,
        );
        let verdicts = |one: &crate::model::Character| {
            one.verdicts
                .iter()
                .map(|v| format!("{} {}", describe(v.ch), word(v.finding)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        changes.value(
            name,
            None,
            &place,
            [before, after].map(|one| format!("verdicts: {}", verdicts(one))),
            AUDIT,
        );
    }
}

fn escapes((model, set, table): (&Model, &Set, &Table)) -> String {
    let member = set
        .members
        .iter()
        .find(|member| model.tables[member.table].name == table.name);
    let mut parts: Vec<_> = table
        .finals
        .iter()
        .map(|name| format!("final {}", String::from_utf8_lossy(name)))
        .collect();
    parts.extend(member.map(|member| format!("written as G{}", u8::from(member.right))));
    parts.extend(
        member
            .and_then(|member| member.escape)
            .map(|byte| format!("ESC {}", char::from(byte))),
    );
    parts.extend(
        member
            .and_then(|member| member.code)
            .map(|code| format!("code {}", String::from_utf8_lossy(&code))),
    );
    parts.join(", ")
}

fn listed(table: &Table, mapping: &Mapping) -> String {
    let pairs = table.listed_under(mapping).into_iter().map(|pair| {
        format!(
            "{} on {} is {}",
            pair.mark,
            code_point(pair.base),
            code_point(pair.ch)
        )
    });
    pairs
        .reduce(|all, pair| all + ", " + &pair)
        .unwrap_or("none".to_owned())
}

fn doubles(table: &Table, mapping: &Mapping) -> String {
    let pairs = table.doubles.iter().map(|double| {
        let [left, right] = double.halves.map(code_point);
        let [first, second] = double.bases.each_ref().map(|bases| {
            if bases.is_empty() {
                "any".to_owned()
            } else {
                bases.join(" ")
            }
        });
        let [from, to] = double.positions;
        format!(
            "{from} with {to} is {}, or {left} and {right}, on {first} and {second}",
            describe(double.whole)
        )
    });
    [word(mapping.double)]
        .into_iter()
        .chain(pairs)
        .collect::<Vec<_>>()
        .join(", ")
}
