//! What a change to the tables means for converted text.

mod cells;
mod facts;
mod report;

use std::collections::{BTreeMap, BTreeSet};

use self::cells::cells;
pub use self::report::{as_markdown, text};
use crate::live::general_charset;
use crate::model::{Character, Mapping, Member, Model, Set, Table, Verdict, word};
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
    let languages = old.languages.iter().chain(&new.languages);
    for name in BTreeSet::from_iter(languages.map(|language| &language.name)) {
        let rule = |model: &Model| {
            let Some(language) = model.languages.iter().find(|one| one.name == *name) else {
                return "none".to_owned();
            };
            let mut rule = language.codes.join(" ");
            let letter = |(from, to)| format!(", {} for {}", describe(to), describe(from));
            rule.extend(language.letter.map(letter));
            rule + if language.umlaut { ", umlaut" } else { "" }
        };
        let (place, values) = (format!("language {name}"), [old, new].map(rule));
        let consequence = "text in that language converts differently";
        changes.value("", None, &place, values, consequence);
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
    let further = |(model, set): (&Model, &Set)| {
        Vec::from_iter(model.tables_of(set).skip(2).map(|one| one.0.name.clone()))
    };
    changes.items(name, "table", sides.map(further));
    let mut compare = |place: &str, consequence, value: &dyn Fn(&Set) -> String| {
        changes.value(
            name,
            None,
            place,
            sides.map(|side| value(side.1)),
            consequence,
        )
    };
    compare("default mapping", CHANGES_TEXT, &|set| {
        set.mappings[0].clone()
    });
    compare("escapes", CHANGES_TEXT, &|set| flag(set.escapes));
    compare("shifts", CHANGES_TEXT, &|set| flag(set.shifts));
    compare("references", CHANGES_TEXT, &|set| match set.at_references {
        true => "at".to_owned(),
        false => flag(set.references),
    });
    let described = |set: &Set| format!("{}: {}", set.title, set.description);
    compare("description", DESCRIPTION, &described);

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
        let mut olds = old_model.tables_of(old_set).map(|(old, _)| old);
        let old = match i {
            0 | 1 => olds.nth(i),
            _ => olds.skip(2).find(|old| old.name == new.name),
        };
        let Some(old) = old else { continue };
        let prefix = if i == 1 {
            String::new()
        } else {
            format!("{} ", new.name)
        };
        let sides = [(old_model, old_set, old), (new_model, new_set, new)];
        let place = format!("{prefix}escape sequences");
        let consequence = "escape sequences are read or written differently";
        changes.value(name, None, &place, sides.map(escapes), consequence);
        if new.wide && old == new {
            continue;
        }
        let mut compared = BTreeMap::new();
        let is_in_both = |mapping: &&String| old_set.mappings.contains(mapping);
        for mapping in new_set.mappings.iter().filter(is_in_both) {
            let sides = sides.map(|(model, _, table)| (model, table, table.mapping(mapping)));
            if i == 1 {
                let aliases = sides.map(|side| side.2.aliases.clone());
                changes.items(name, &format!("alias of {mapping}"), aliases);
            }
            let mut compare = |what: &str, value: fn(&Table, &Mapping) -> String| {
                let (place, values) = (prefix.clone() + what, sides.map(|one| value(one.1, one.2)));
                changes.value(name, Some(mapping), &place, values, CHANGES_TEXT)
            };
            if i == 1 || [old, new].iter().any(|table| !table.doubles.is_empty()) {
                compare("double marks", doubles);
            }
            compare("listed pairs", listed);
            let found = compared.entry(sides.map(|side| &side.2.name));
            for (position, values, consequence) in found.or_insert_with(|| cells(sides)) {
                let place = format!("{prefix}{position}");
                changes.add(name, Some(mapping), &place, values.clone(), consequence);
            }
        }
        diff_characters(changes, name, &prefix, [old, new]);
    }
}

fn diff_characters(changes: &mut Changes, name: &str, prefix: &str, [old, new]: [&Table; 2]) {
    for (position, after) in &new.characters {
        let before = old.characters.get(position).unwrap_or(after);
        let mut compare = |consequence, value: fn(&Character) -> String| {
            let place = format!("{prefix}{position}");
            changes.value(name, None, &place, [before, after].map(value), consequence)
        };
        compare(CHANGES_TEXT, |one| match one.role {
            Some(role) => word(role),
            None => if one.is_mark() { "mark" } else { "spacing" }.to_owned(),
        });
        compare(DESCRIPTION, |one| format!("named {}", one.name));
        compare(AUDIT, |one| {
            let told = |one: &Verdict| format!("{} {}", describe(one.ch), word(one.finding));
            let verdicts = Vec::from_iter(one.verdicts.iter().map(told));
            format!("verdicts: {}", verdicts.join(", "))
        });
    }
}

fn escapes((model, set, table): (&Model, &Set, &Table)) -> String {
    let spelled = |name: &Vec<u8>| format!("final {}", String::from_utf8_lossy(name));
    let mut parts: Vec<_> = table.finals.iter().map(spelled).collect();
    let is_it = |member: &&Member| model.tables[member.table].name == table.name;
    if let Some(Member {
        right,
        escape,
        code,
        ..
    }) = set.members.iter().find(is_it)
    {
        parts.push(format!("written as G{}", u8::from(*right)));
        parts.extend(escape.map(|byte| format!("ESC {}", char::from(byte))));
        parts.extend(code.map(|code| format!("code {}", String::from_utf8_lossy(&code))));
    }
    parts.join(", ")
}

fn listed(table: &Table, mapping: &Mapping) -> String {
    let pairs = table.listed_under(mapping).into_iter().map(|pair| {
        let [base, ch] = [pair.base, pair.ch].map(code_point);
        format!("{} on {base} is {ch}", pair.mark)
    });
    let all = pairs.reduce(|all, pair| all + ", " + &pair);
    all.unwrap_or("none".to_owned())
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
    pairs.fold(word(mapping.double), |all, pair| all + ", " + &pair)
}
