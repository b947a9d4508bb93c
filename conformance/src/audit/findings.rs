//! Computes where a set's mappings disagree with each other, with other sets and with Unicode.

use std::collections::BTreeMap;

use bibcodec_codegen::internal::*;
use bibcodec_runtime::Codec;
use serde::Serialize;
use unicode_normalization::char::is_combining_mark;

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
        let verdicts = table
            .characters
            .get(&position)
            .map_or(&[][..], |character| &character.verdicts);
        let undecided = verdicts.is_empty()
            || disputed
                .iter()
                .any(|&ch| verdicts.iter().all(|verdict| verdict.ch != ch));
        Self {
            table: table.name.clone(),
            position: Some(position.to_string()),
            finding,
            detail,
            undecided,
            trials: Vec::new(),
            is_remote: false,
            brief: None,
            at: Some(position),
        }
    }

    /// `what` is said of `items`, which a terminal shows only if they are few.
    fn general(
        table: &Table,
        finding: FindingKind,
        what: String,
        items: &[String],
        separator: &str,
    ) -> Self {
        let list = items.join(separator);
        let brief = (list.chars().count() > LONG_LIST)
            .then(|| format!("{what}; the other reports list them"));
        let detail = format!("{what}: {list}");
        Self {
            table: table.name.clone(),
            position: None,
            finding,
            detail,
            undecided: false,
            trials: Vec::new(),
            is_remote: false,
            brief,
            at: None,
        }
    }
}

/// The mappings of `table` that `set` reaches.
pub(super) fn mappings<'a>(set: &Set, table: &'a Table) -> Vec<&'a Mapping> {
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
    let mappings = mappings(set, table);
    let mut found = Vec::new();
    for (&position, character) in &table.characters {
        let mut add = |kind, detail, disputed: &[char]| {
            found.push(Finding::at(table, position, kind, detail, disputed))
        };
        let values = grouped(
            mappings
                .iter()
                .filter_map(|mapping| Some((mapping.get(position)?, mapping.name.as_str()))),
        );
        if values.len() > 1 {
            let parts: Vec<_> = values
                .iter()
                .map(|(ch, names)| format!("{} in {}", describe(*ch), names.join(", ")))
                .collect();
            add(
                FindingKind::Differs,
                parts.join("; "),
                &values.iter().map(|value| value.0).collect::<Vec<_>>(),
            );
        }
        for mapping in &mappings {
            match &mapping.cells[&position] {
                Cell { ch: None, .. } => add(
                    FindingKind::Blank,
                    format!(
                        "{} has no code point, so decoding it is an error",
                        mapping.name
                    ),
                    &[],
                ),
                Cell {
                    ch: Some(ch),
                    origin: Origin::Corrected(printed, reason),
                } => {
                    let printed = if printed.is_empty() {
                        "a blank".to_owned()
                    } else {
                        format!("\"{printed}\"")
                    };
                    add(
                        FindingKind::Blank,
                        format!(
                            "{} prints {printed}, taken as {}. {reason}",
                            mapping.name,
                            code_point(*ch)
                        ),
                        &[],
                    );
                }
                _ => {}
            }
        }
        for (ch, names) in values
            .iter()
            .filter(|(ch, _)| character.is_mark() && !is_combining_mark(*ch))
        {
            add(
                FindingKind::SpacingMark,
                format!(
                    "{} maps this mark to {}, a spacing character",
                    names.join(", "),
                    describe(*ch)
                ),
                &[*ch],
            );
        }
        for difference in unshared(model, table, position, &set.mappings) {
            add(
                FindingKind::Shared,
                difference.to_string(),
                &[difference.ours.1],
            );
        }
    }
    for mapping in &mappings {
        found.extend(misnamed(mapping).into_iter().map(|(position, detail)| {
            Finding::at(table, position, FindingKind::Name, detail, &[])
        }));
        for double in table
            .doubles
            .iter()
            .filter(|double| table.whole(double, mapping) != double.whole)
        {
            let whole = table.whole(double, mapping);
            let detail = format!(
                "{} makes {} of the {}, which is {}",
                mapping.name,
                describe(whole),
                double.name,
                code_point(double.whole)
            );
            found.push(Finding::at(
                table,
                double.positions[1],
                FindingKind::Swapped,
                detail,
                &[whole],
            ));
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
        for (lost, kept, ch) in merged(model, table, mapping) {
            losses
                .entry((lost, kept.to_string(), ch))
                .or_default()
                .push(&mapping.name);
        }
        if table.name != model.principal(set).name {
            continue;
        }
        // The encoder looks in the left half first.
        let in_left: BTreeMap<_, _> = left
            .mapping(&mapping.name)
            .cells
            .iter()
            .filter_map(|(&at, cell)| Some((cell.ch?, at)))
            .collect();
        for (&lost, cell) in &mapping.cells {
            if let Some((&ch, kept)) = cell.ch.and_then(|ch| in_left.get_key_value(&ch)) {
                losses
                    .entry((lost, format!("{kept} of {}", left.title), ch))
                    .or_default()
                    .push(&mapping.name);
            }
        }
    }
    let (mut found, mut agreed) = (Vec::new(), Vec::new());
    for ((lost, kept, ch), names) in losses {
        let character = &table.characters[&lost];
        // A duplicate that the table itself has, under every mapping, is nobody's disagreement.
        if names.len() == mappings.len()
            && (character.status != Status::Standard || ch.is_ascii() || table.wide)
        {
            agreed.push(format!(
                "{} as {kept}",
                if table.wide {
                    lost.hex(false)
                } else {
                    lost.to_string()
                }
            ));
        } else {
            let detail = format!(
                "under {} it is lost: {} comes back as {kept}",
                names.join(", "),
                code_point(ch)
            );
            found.push(Finding::at(
                table,
                lost,
                FindingKind::RoundTrip,
                detail,
                &[ch],
            ));
        }
    }
    if !agreed.is_empty() {
        let verb = if agreed.len() == 1 { "comes" } else { "come" };
        let what = format!(
            "{} {verb} back changed under every mapping",
            crate::layout::counted(agreed.len(), "position")
        );
        found.push(Finding::general(
            table,
            FindingKind::Duplicates,
            what,
            &agreed,
            ", ",
        ));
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
    let what = format!(
        "{} cannot write {}",
        other.charset(),
        crate::layout::counted(lacking.len(), "character")
    );
    if lacking.is_empty() {
        return None;
    }
    Some(Finding {
        is_remote: !share_characters(model, set, other_set),
        ..Finding::general(
            model.principal(set),
            FindingKind::Inexpressible,
            what,
            &lacking,
            " ",
        )
    })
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
