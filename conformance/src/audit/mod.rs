//! The audit: what differs between mappings, who is right, and whether it touches some data.

pub mod corpus;
mod departures;
pub(crate) mod findings;
mod page;
mod probe;
pub mod report;
mod trial;

use std::collections::BTreeMap;
use std::io;

use bibcodec_codegen::internal::*;
use bibcodec_runtime::{Codec, OnError};
use serde::Serialize;

use self::corpus::Corpus;
pub use self::findings::{Finding, FindingKind};
use self::findings::{grouped, mappings};
use self::probe::Probe;
use crate::external::External;
use crate::suite::checks::origin;

/// The audit of one set.
#[derive(Clone, Debug, Serialize)]
pub struct Audit {
    pub set: String,
    pub title: String,
    #[serde(skip)]
    pub description: String,
    pub mappings: Vec<MappingView>,
    pub findings: Vec<Finding>,
    pub decoders: Vec<Probe>,
    pub encoders: Vec<Probe>,
    pub corpus: Option<Impact>,
    pub tables: Vec<TableView>,
}

#[derive(Clone, Debug, Serialize)]
pub struct MappingView {
    pub name: String,
    pub description: String,
}

/// A table with its mappings side by side.
#[derive(Clone, Debug, Serialize)]
pub struct TableView {
    pub name: String,
    pub title: String,
    /// The mappings, then the outside converters.
    pub columns: Vec<String>,
    pub rows: Vec<RowView>,
    #[serde(skip)]
    pub wide: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct RowView {
    pub position: String,
    pub byte: String,
    pub name: String,
    /// What each column gives.
    pub values: Vec<String>,
    pub disputed: bool,
    pub verdicts: Vec<VerdictView>,
    #[serde(skip)]
    pub at: Position,
    /// The indices of its findings.
    #[serde(skip)]
    findings: Vec<usize>,
    #[serde(skip)]
    pub cells: Vec<CellView>,
}

#[derive(Clone, Debug)]
pub struct CellView {
    pub glyph: String,
    pub text: String,
    pub unicode_name: String,
    /// `error`, `other` for another value than the default's, `fallback`, or nothing.
    pub class: &'static str,
}

#[derive(Clone, Debug, Serialize)]
pub struct VerdictView {
    pub code_point: String,
    pub unicode_name: String,
    pub verdict: String,
    pub reason: String,
    pub source: String,
}

/// What the disputed positions mean for some data.
#[derive(Clone, Debug, Serialize)]
pub struct Impact {
    /// How many bytes of text were in this set.
    pub bytes: u64,
    /// The disputed positions that occur. Those on which the mappings differ come first, by count.
    pub positions: Vec<Use>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Use {
    pub table: String,
    pub position: String,
    pub name: String,
    pub count: u64,
    /// The mappings that give something else here than the default does.
    pub changed_by: Vec<String>,
    pub examples: Vec<Sample>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Sample {
    pub place: String,
    pub readings: Vec<Reading>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Reading {
    pub mappings: Vec<String>,
    pub text: String,
}

/// Audits sets against each other.
pub struct Auditor<'a> {
    model: &'a Model,
    /// A codec for each set of the model.
    codecs: Vec<Codec>,
}

impl<'a> Auditor<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            codecs: model
                .sets
                .iter()
                .map(|set| general_charset(model, set).codec())
                .collect(),
        }
    }

    /// The codec that the model gives for `set`.
    pub fn codec(&self, set: &Set) -> Codec {
        self.codecs[self
            .model
            .sets
            .iter()
            .position(|other| other.name == set.name)
            .unwrap_or(0)]
    }

    /// Fails only if one of the `converters` cannot be started, or fails on plain text.
    pub fn audit(
        &self,
        set: &Set,
        converters: &[(String, External, Direction)],
        corpus: Option<&Corpus>,
    ) -> io::Result<Audit> {
        let model = self.model;
        let mut found: Vec<_> = model
            .tables_of(set)
            .flat_map(|(table, _)| findings::of_table(model, set, table))
            .collect();
        let (mut decoders, mut encoders) = (Vec::new(), Vec::new());
        for (name, external, direction) in converters {
            let (probe, departures) =
                probe::probe(model, set, self.codec(set), (name, external, *direction))?;
            match direction {
                Direction::Decode => decoders.push(probe),
                Direction::Encode => encoders.push(probe),
            }
            found.extend(departures);
        }
        let probes: Vec<_> = decoders.iter().chain(&encoders).collect();
        let order = |name: &str| {
            model
                .tables_of(set)
                .position(|(table, _)| table.name == name)
        };
        found.sort_by_key(|finding| (finding.at.is_none(), order(&finding.table), finding.at));
        let others = model.sets.iter().zip(self.codecs.iter().copied());
        let others = others.filter(|(other, _)| other.name != set.name);
        found.extend(others.filter_map(|other| findings::inexpressible(model, set, other)));

        let graphic = model.tables_of(set).enumerate();
        let shown = graphic.filter(|(i, (table, _))| {
            ((1..set.members.len()).contains(i) && !table.wide)
                || found
                    .iter()
                    .any(|finding| finding.table == table.name && finding.at.is_some())
        });
        let tables = shown
            .map(|(_, (table, right))| self.view(set, table, right, &found, &probes))
            .collect();
        let describe = |name: &String| MappingView {
            name: name.clone(),
            description: model.principal(set).mapping(name).description.clone(),
        };
        Ok(Audit {
            set: set.name.clone(),
            title: set.title.clone(),
            description: set.description.clone(),
            mappings: set.mappings.iter().map(describe).collect(),
            corpus: corpus.map(|corpus| self.impact(set, &found, corpus)),
            findings: found,
            decoders,
            encoders,
            tables,
        })
    }

    fn view(
        &self,
        set: &Set,
        table: &Table,
        right: bool,
        found: &[Finding],
        probes: &[&Probe],
    ) -> TableView {
        let mappings = mappings(set, table);
        let mut disputed = BTreeMap::<_, Vec<_>>::new();
        for (index, finding) in found
            .iter()
            .enumerate()
            .filter(|(_, finding)| finding.table == table.name)
        {
            if let Some(position) = finding.at {
                disputed.entry(position).or_default().push(index);
            }
        }
        let is_disputed = |position: Position| disputed.contains_key(&position);
        let mut positions: Vec<_> = table
            .characters
            .keys()
            .copied()
            .filter(|&position| !table.wide || is_disputed(position))
            .collect();
        positions.extend(disputed.keys());
        positions.sort();
        positions.dedup();
        let none = Character {
            name: "(no character)".to_owned(),
            ..Character::default()
        };
        let row = |position: Position| {
            let character = table.characters.get(&position).unwrap_or(&none);
            let published = mappings.iter().map(|mapping| {
                cell(
                    character,
                    mapping.cells.get(&position),
                    mappings[0].get(position),
                )
            });
            let probed = probes
                .iter()
                .map(|probe| probe.cells.get(&(table.name.clone(), position)));
            let probed = probed.map(|cell| CellView {
                glyph: String::new(),
                text: cell.map(|(text, _)| text.clone()).unwrap_or_default(),
                unicode_name: String::new(),
                class: if cell.is_some_and(|&(_, departs)| departs) {
                    "other"
                } else {
                    ""
                },
            });
            let cells: Vec<_> = published.chain(probed).collect();
            let verdict = |verdict: &Verdict| VerdictView {
                code_point: code_point(verdict.ch),
                unicode_name: unicode_name(verdict.ch),
                verdict: word(verdict.finding),
                reason: verdict.reason.clone(),
                source: verdict.source.clone(),
            };
            RowView {
                position: position.to_string(),
                byte: position.hex(right),
                name: character.name.clone(),
                values: cells.iter().map(|cell| cell.text.clone()).collect(),
                disputed: is_disputed(position),
                verdicts: character.verdicts.iter().map(verdict).collect(),
                at: position,
                findings: disputed.get(&position).cloned().unwrap_or_default(),
                cells,
            }
        };
        let columns = mappings
            .iter()
            .map(|mapping| mapping.name.clone())
            .chain(probes.iter().map(|probe| probe.title.clone()))
            .collect();
        TableView {
            name: table.name.clone(),
            title: table.title.clone(),
            columns,
            rows: positions.into_iter().map(row).collect(),
            wide: table.wide,
        }
    }

    fn impact(&self, set: &Set, found: &[Finding], corpus: &Corpus) -> Impact {
        let mut positions = Vec::new();
        for (table, _) in self.model.tables_of(set) {
            let mut disputed: Vec<_> = found
                .iter()
                .filter(|finding| finding.table == table.name)
                .filter_map(|finding| finding.at)
                .collect();
            disputed.dedup();
            for position in disputed {
                let Some(tally) = corpus
                    .tallies
                    .get(&(origin(self.model, table, position).name.clone(), position))
                else {
                    continue;
                };
                let mappings = mappings(set, table);
                let gives = |mapping: &Mapping| {
                    (
                        mapping.get(position),
                        table.is_half(position).then_some(mapping.double),
                    )
                };
                positions.push(Use {
                    table: table.name.clone(),
                    position: position.to_string(),
                    name: table
                        .characters
                        .get(&position)
                        .map(|character| character.name.clone())
                        .unwrap_or_default(),
                    count: tally.count,
                    changed_by: mappings
                        .iter()
                        .filter(|mapping| gives(mapping) != gives(mappings[0]))
                        .map(|mapping| mapping.name.clone())
                        .collect(),
                    examples: tally
                        .examples
                        .iter()
                        .map(|(place, bytes)| Sample {
                            place: place.clone(),
                            readings: self.readings(set, bytes),
                        })
                        .collect(),
                });
            }
        }
        positions
            .sort_by_key(|found| (found.changed_by.is_empty(), std::cmp::Reverse(found.count)));
        let principal = self.model.principal(set);
        Impact {
            bytes: corpus
                .bytes
                .get(principal.extends.as_ref().unwrap_or(&principal.name))
                .copied()
                .unwrap_or(0),
            positions,
        }
    }

    fn readings(&self, set: &Set, bytes: &[u8]) -> Vec<Reading> {
        // The cut at the end of an example may have parted a mark from its base.
        let is_mark = |byte: u8| {
            !byte.is_ascii()
                && self
                    .model
                    .principal(set)
                    .characters
                    .get(&Position::of_byte(byte))
                    .is_some_and(Character::is_mark)
        };
        let bytes = &bytes[..bytes
            .iter()
            .rposition(|&byte| !is_mark(byte))
            .map_or(bytes.len(), |at| at + 1)];
        let read = |name: &String| {
            Some((
                self.codec(set)
                    .mapping(name)
                    .ok()?
                    .on_error(OnError::Replace)
                    .decode(bytes)
                    .ok()?
                    .trim()
                    .to_owned(),
                name.clone(),
            ))
        };
        grouped(set.mappings.iter().filter_map(read))
            .into_iter()
            .map(|(text, mappings)| Reading { mappings, text })
            .collect()
    }
}

fn cell(character: &Character, cell: Option<&Cell>, default: Option<char>) -> CellView {
    let ch = cell.and_then(|cell| cell.ch);
    let class = match cell {
        _ if ch.is_some_and(|ch| character.is_error(ch)) => "error",
        _ if ch != default => "other",
        Some(Cell {
            origin: Origin::Fallback,
            ..
        }) => "fallback",
        _ => "",
    };
    CellView {
        glyph: ch.map(glyph).unwrap_or_default(),
        text: ch.map_or("none".to_owned(), code_point),
        unicode_name: ch.map(unicode_name).unwrap_or_default(),
        class,
    }
}
