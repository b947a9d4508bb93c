//! Computes where a set's mappings disagree with each other, with other sets and with Unicode.

use std::collections::BTreeMap;

use bibcodec_codegen::internal::*;
use bibcodec_runtime::Codec;
use serde::Serialize;
use unicode_normalization::char::is_combining_mark;

use crate::layout::counted;
use crate::suite::checks::{merged, misnamed, unshared};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum FindingKind {
    Differs,
    Blank,
    Shared,
    RoundTrip,
    SpacingMark,
    Name,
    Swapped,
    Departs,
    /// Positions that every mapping agrees on, but that come back as others.
    Duplicates,
    Inexpressible,
}

/// The most characters of a list that the text report shows.
pub(super) const LONG_LIST: usize = 120;

/// Something that the audit found, at a position or about a whole set.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub table: String,
    pub position: Option<String>,
    pub finding: FindingKind,
    pub detail: String,
    /// Whether it is a disagreement on which the tables have no verdict.
    pub undecided: bool,
    /// For an outside converter, each input that shows it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trials: Vec<Evidence>,
    /// Whether it is about a set that shares no characters with this one, and so is of little use
    /// to a reader.
    #[serde(skip)]
    pub is_remote: bool,
    /// What a terminal shows in place of a long list.
    #[serde(skip)]
    pub brief: Option<String>,
    #[serde(skip)]
    pub at: Option<Position>,
}

/// An input and what it led to, in the notation of the case files.
#[derive(Clone, Debug, Serialize)]
pub struct Evidence {
    pub input: String,
    pub expected: String,
    pub got: String,
}

impl Finding {
    /// `disputed` are the code points that each need a verdict.
    pub(super) fn at(
        table: &Table,
        position: Position,
        finding: FindingKind,
        detail: String,
        disputed: &[char],
    ) -> Self {
        let character = table.characters.get(&position);
        let verdicts = character.map_or(&[][..], |character| &character.verdicts);
        let is_judged = |&ch: &char| verdicts.iter().any(|verdict| verdict.ch == ch);
        Self {
            position: Some(position.to_string()),
            undecided: verdicts.is_empty() || !disputed.iter().all(is_judged),
            at: Some(position),
            ..Self::new(table, finding, detail)
        }
    }

    fn new(table: &Table, finding: FindingKind, detail: String) -> Self {
        Self {
            table: table.name.clone(),
            position: None,
            finding,
            detail,
            undecided: false,
            trials: Vec::new(),
            is_remote: false,
            brief: None,
            at: None,
        }
    }

    /// `what` is said of a `list`, which a terminal shows only if it is short.
    fn general(table: &Table, kind: FindingKind, what: &str, list: &str) -> Self {
        let mut finding = Self::new(table, kind, format!("{what}: {list}"));
        if list.chars().count() > LONG_LIST {
            finding.brief = Some(format!("{what}; the other reports list them"));
        }
        finding
    }
}

/// The mappings of `table` that `set` reaches.
pub(crate) fn mappings<'a>(set: &Set, table: &'a Table) -> Vec<&'a Mapping> {
    let mut reached: Vec<&Mapping> = Vec::new();
    for mapping in set.mappings.iter().map(|name| table.mapping(name)) {
        if reached.iter().all(|known| known.name != mapping.name) {
            reached.push(mapping);
        }
    }
    reached
}

/// Groups `items` by key, in the order that the keys first come.
pub(crate) fn grouped<K: PartialEq, V>(
    items: impl IntoIterator<Item = (K, V)>,
) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in items {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(value),
            None => groups.push((key, vec![value])),
        }
    }
    groups
}

pub(super) fn of_table(model: &Model, set: &Set, table: &Table) -> Vec<Finding> {
    use FindingKind::{Blank, Differs, Name, Shared, SpacingMark, Swapped};
    let (mappings, mut found) = (mappings(set, table), Vec::new());
    let mut add = |position, kind, detail, disputed: &[char]| {
        found.push(Finding::at(table, position, kind, detail, disputed))
    };
    for (&at, character) in &table.characters {
        let given = mappings.iter().map(|one| Some((one.get(at)?, &*one.name)));
        let values = grouped(given.flatten());
        if values.len() > 1 {
            let part =
                |(ch, by): &(char, Vec<_>)| format!("{} in {}", describe(*ch), by.join(", "));
            let (parts, chars): (Vec<_>, Vec<_>) =
                values.iter().map(|one| (part(one), one.0)).unzip();
            add(at, Differs, parts.join("; "), &chars);
        }
        for Mapping { name, cells, .. } in &mappings {
            let detail = match (cells[&at].ch.map(code_point), &cells[&at].origin) {
                (None, _) => format!("{name} has no code point, so decoding it is an error"),
                (Some(ch), Origin::Corrected(printed, reason)) if printed.is_empty() => {
                    format!("{name} prints a blank, taken as {ch}. {reason}")
                }
                (Some(ch), Origin::Corrected(printed, reason)) => {
                    format!("{name} prints \"{printed}\", taken as {ch}. {reason}")
                }
                _ => continue,
            };
            add(at, Blank, detail, &[]);
        }
        for (ch, names) in values {
            if character.is_mark() && !is_combining_mark(ch) {
                let (names, shown) = (names.join(", "), describe(ch));
                let detail = format!("{names} maps this mark to {shown}, a spacing character");
                add(at, SpacingMark, detail, &[ch]);
            }
        }
        for difference in unshared(model, table, at, &set.mappings) {
            add(at, Shared, difference.to_string(), &[difference.ours.1]);
        }
    }
    for mapping in &mappings {
        for (position, detail) in misnamed(mapping) {
            add(position, Name, detail, &[]);
        }
        for double in &table.doubles {
            let (whole, name, mark) = (table.whole(double, mapping), &mapping.name, &double.name);
            let (made, right) = (describe(whole), code_point(double.whole));
            if whole != double.whole {
                let detail = format!("{name} makes {made} of the {mark}, which is {right}");
                add(double.positions[1], Swapped, detail, &[whole]);
            }
        }
    }
    found.extend(round_trips(model, set, table, &mappings));
    found.sort_by_key(|finding| (finding.at.is_none(), finding.at, finding.finding));
    found
}

fn round_trips(model: &Model, set: &Set, table: &Table, mappings: &[&Mapping]) -> Vec<Finding> {
    let left = &model.tables[set.members[0].table];
    let mut losses = BTreeMap::<(Position, String, char), Vec<&str>>::new();
    for mapping in mappings {
        let mut add = |loss| losses.entry(loss).or_default().push(&mapping.name);
        for (lost, kept, ch) in merged(model, table, mapping) {
            add((lost, kept.to_string(), ch));
        }
        if table.name != model.principal(set).name {
            continue;
        }
        // The encoder looks in the left half first.
        for (&lost, cell) in &mapping.cells {
            let mut in_left = left.mapping(&mapping.name).cells.iter();
            if let (Some(ch), Some((kept, _))) = (cell.ch, in_left.find(|one| one.1.ch == cell.ch))
            {
                add((lost, format!("{kept} of {}", left.title), ch));
            }
        }
    }
    let (mut found, mut agreed) = (Vec::new(), Vec::new());
    for ((lost, kept, ch), names) in losses {
        // A duplicate that the table itself has, under every mapping, is nobody's disagreement.
        let is_own = table.characters[&lost].status != Status::Standard || ch.is_ascii();
        if names.len() == mappings.len() && table.wide {
            agreed.push(format!("{} as {kept}", lost.hex(false)));
        } else if names.len() == mappings.len() && is_own {
            agreed.push(format!("{lost} as {kept}"));
        } else {
            let (names, code, kind) = (names.join(", "), code_point(ch), FindingKind::RoundTrip);
            let detail = format!("under {names} it is lost: {code} comes back as {kept}");
            found.push(Finding::at(table, lost, kind, detail, &[ch]));
        }
    }
    if !agreed.is_empty() {
        let verb = if agreed.len() == 1 { "comes" } else { "come" };
        let (count, kind) = (counted(agreed.len(), "position"), FindingKind::Duplicates);
        let what = format!("{count} {verb} back changed under every mapping");
        found.push(Finding::general(table, kind, &what, &agreed.join(", ")));
    }
    found
}

/// The characters of the set's two halves that `other` has no way to write.
pub(super) fn inexpressible(
    model: &Model,
    set: &Set,
    (other_set, other): (&Set, Codec),
) -> Option<Finding> {
    let mut lacking = Vec::new();
    for (table, _) in model.tables_of(set).take(2) {
        for (&position, character) in &table.characters {
            let Some(ch) = table.decoded(position, table.mapping(&set.mappings[0])) else {
                continue;
            };
            let text = if character.is_mark() {
                format!("o{ch}")
            } else {
                ch.to_string()
            };
            if other.ncr(false).encode(&text).is_err() && !lacking.contains(&glyph(ch)) {
                lacking.push(glyph(ch));
            }
        }
    }
    if lacking.is_empty() {
        return None;
    }
    let (count, kind) = (
        counted(lacking.len(), "character"),
        FindingKind::Inexpressible,
    );
    let what = format!("{} cannot write {count}", other.charset());
    let mut finding = Finding::general(model.principal(set), kind, &what, &lacking.join(" "));
    finding.is_remote = !share_characters(model, set, other_set);
    Some(finding)
}

/// Whether `equivalents.tsv` links the right half of `set` to a table of `other`.
fn share_characters(model: &Model, set: &Set, other: &Set) -> bool {
    let has = |table: &Table, index: usize| {
        [Some(&table.name), table.extends.as_ref()].contains(&Some(&model.tables[index].name))
    };
    let links = |ours: usize, theirs: usize| {
        has(model.principal(set), ours)
            && model.tables_of(other).any(|(table, _)| has(table, theirs))
    };
    model
        .equivalents
        .iter()
        .any(|&Equivalent([(a, _), (b, _)])| links(a, b) || links(b, a))
}
