//! What checking a user's data needs of the model.

use super::{Lint, Model};

/// The rules that data is held to, and the double marks that they speak of.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Lints {
    pub rules: Vec<LintRule>,
    pub doubles: Vec<LintDouble>,
}

/// A [`Rule`](super::Rule) that has a lint.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct LintRule {
    pub lint: Lint,
    pub id: String,
    pub sets: Vec<String>,
    pub numbers: Vec<u32>,
    pub statement: String,
}

/// A [`DoubleMark`](super::DoubleMark) of a set, with the index of its table there.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct LintDouble {
    pub set: String,
    pub table: u8,
    pub name: String,
    pub codes: [u32; 2],
    pub bases: [Vec<String>; 2],
}

impl Model {
    /// What checking a user's data needs.
    pub fn lints(&self) -> Lints {
        let rules = self.rules.rules.iter().filter_map(|rule| {
            Some(LintRule {
                lint: rule.lint?,
                id: rule.id.clone(),
                sets: rule.sets.clone(),
                numbers: rule.numbers(),
                statement: rule.statement.clone(),
            })
        });
        let mut doubles = Vec::new();
        for set in &self.sets {
            for (index, (table, _)) in (0..=u8::MAX).zip(self.tables_of(set)) {
                doubles.extend(table.doubles.iter().map(|double| LintDouble {
                    set: set.name.clone(),
                    table: index,
                    name: double.name.clone(),
                    codes: double.positions.map(|position| position.0),
                    bases: double.bases.clone(),
                }));
            }
        }
        Lints {
            rules: rules.collect(),
            doubles,
        }
    }
}
