//! Writes the model out as Rust.

mod engine;
mod package;
mod sets;
mod source;
mod tables;
mod tests;

use std::collections::BTreeMap;

pub(crate) use self::package::{Package, module, package};
use self::source::Module;
use crate::live;
use crate::lower::compositions;
use crate::model::{Mapping, Model, Set};

/// What the generated code is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// The `bibcodec` crate, which takes the engine from `bibcodec-runtime`.
    Own,
    /// A module for `include!`, which does so too.
    Module,
    /// A crate with a copy of the engine.
    Vendored,
    /// The same with no `unsafe`, and nothing that its sets do not need.
    Minimal,
}

impl Shape {
    /// Whether each set is compiled only under a cargo feature.
    fn has_features(self) -> bool {
        matches!(self, Self::Own | Self::Vendored)
    }

    fn has_engine(self) -> bool {
        matches!(self, Self::Vendored | Self::Minimal)
    }
}

/// The data modules of a crate for `sets`.
fn modules(model: &Model, sets: &[&Set], shape: Shape) -> Vec<Module> {
    let (features, fast) = (shape.has_features(), shape != Shape::Minimal);
    let gate = |names: Vec<String>| if features { names } else { Vec::new() };
    let mut tables = Module::new("tables", "The code tables, with a static for each mapping.");
    let mut hashes = Module::new(
        "hashes",
        "The perfect hashes that the encoder finds positions by.",
    );
    for table in &model.tables {
        let member = |set: &&Set| {
            model
                .tables_of(set)
                .find(|(other, _)| other.name == table.name)
                .map(|(_, right)| right)
        };
        let users: Vec<_> = sets.iter().filter(|set| member(set).is_some()).collect();
        let Some(right) = users.first().and_then(|set| member(set)) else {
            continue;
        };
        let is_used = |mapping: &&Mapping| {
            users
                .iter()
                .flat_map(|set| &set.mappings)
                .any(|name| table.mapping(name).name == mapping.name)
        };
        let mappings: Vec<_> = table.mappings.iter().filter(is_used).collect();
        let (rows, hash) = tables::table(model, table, &mappings, right);
        let features = gate(if table.wide {
            vec![table.name.clone()]
        } else {
            users.iter().map(|set| set.name.clone()).collect()
        });
        tables.children.push(Module {
            features: features.clone(),
            ..rows
        });
        hashes.children.push(Module { features, ..hash });
    }

    let mut letters = Module::new(
        "letters",
        "The bytes of the Latin letters, for the fast encoder.",
    );
    let mut statics = Module::new("sets", "The sets.");
    let mut known = BTreeMap::new();
    for set in sets {
        // A three-byte table has no letter that is written without an escape sequence.
        let mut narrow = (*set).clone();
        narrow
            .members
            .retain(|member| !model.tables[member.table].wide);
        let codec = live::general_charset(model, &narrow).codec();
        let names: Vec<_> = set
            .mappings
            .iter()
            .map(|mapping| {
                let rows = codec
                    .mapping(mapping)
                    .map(live::precomposed)
                    .unwrap_or_default();
                let name = known.entry(rows).or_insert_with_key(|rows| {
                    let name = format!("{}--{mapping}", set.name);
                    letters.items.push(tables::letters(&name, rows));
                    name
                });
                name.clone()
            })
            .collect();
        statics.children.push(Module {
            features: gate(vec![set.name.clone()]),
            ..sets::set(
                model,
                set,
                &names,
                shape,
                fast || sets.iter().any(|set| set.at_references),
            )
        });
    }
    let mut marks = compositions(model, sets);
    let is_used = |ch: char| {
        tables
            .inline()
            .contains(&format!("marks::{}", tables::mark_name(ch)))
    };
    if !fast {
        marks.retain(|&ch, _| is_used(ch));
    }
    let mut modules = vec![hashes, sets::labels(model, sets, features)];
    modules.extend(fast.then_some(letters));
    modules.extend((fast || !marks.is_empty()).then(|| tables::marks(&marks, fast)));
    modules.extend([statics, tables]);
    modules
}
