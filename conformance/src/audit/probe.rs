//! Finds out what an outside decoder makes of each position.

use std::collections::BTreeMap;
use std::io;

use bibcodec_codegen::internal::*;
use serde::Serialize;

use super::findings::{Finding, FindingKind};
use super::trial::{Trial, trials};
use crate::external::{Answer, External};
use crate::suite::without_added_line_end;

/// How many trials share one run of the decoder, each on a line.
const BATCH: usize = 512;
/// How many further runs one table may take, to find which trials of a batch are at fault.
const RETRIES: usize = 600;

/// An outside decoder beside the published mappings.
#[derive(Clone, Debug, Serialize)]
pub struct Probe {
    pub name: String,
    /// The published mappings that it departs from least.
    pub closest: Vec<String>,
    /// The positions at which it departs from the first of them. Outside the right half, each has
    /// the name of its table.
    pub departures: Vec<String>,
    /// The tables that it was tried on, and at how many positions in all.
    pub tables: Vec<String>,
    pub positions: usize,
    /// What it gives at each position of each table, and whether that is a departure.
    #[serde(skip)]
    pub(super) cells: BTreeMap<(String, Position), (String, bool)>,
}

/// The text that a trial gave, or what happened instead.
type Outcome = Result<String, &'static str>;

struct Prober<'a> {
    decoder: &'a External,
    set: &'a Set,
    retries: usize,
}

impl Prober<'_> {
    fn ask(&self, trials: &[Trial<'_>]) -> io::Result<Result<Vec<String>, &'static str>> {
        let inputs: Vec<_> = trials.iter().map(|trial| &trial.input[..]).collect();
        let answer = self.decoder.run(&inputs.join(&b'\n')).map_err(|error| {
            io::Error::other(format!("cannot run `{}`: {error}", self.decoder.command))
        })?;
        Ok(match answer {
            Answer::Output(output) => {
                let text = String::from_utf8_lossy(without_added_line_end(&output));
                let lines: Vec<_> = text
                    .splitn(trials.len(), '\n')
                    .map(|line| line.trim_end_matches('\r').to_owned())
                    .collect();
                if lines.len() == trials.len() {
                    Ok(lines)
                } else {
                    Err("nothing")
                }
            }
            Answer::Refused => Err("error"),
            Answer::Crashed => Err("crash"),
            Answer::Hung => Err("hang"),
        })
    }

    /// The outcome of each trial. One that fits no mapping is tried again alone, while the retries
    /// last, since its neighbours may be to blame.
    fn run(&mut self, trials: &[Trial<'_>]) -> io::Result<Vec<Outcome>> {
        let mut outcomes = Vec::new();
        match self.ask(trials)? {
            Ok(lines) => {
                for (trial, line) in trials.chunks(1).zip(lines) {
                    let fits = self
                        .set
                        .mappings
                        .iter()
                        .any(|name| trial[0].agrees(name, Some(&line)));
                    if fits || trials.len() == 1 || self.retries == 0 {
                        outcomes.push(Ok(line));
                    } else {
                        self.retries -= 1;
                        outcomes.extend(self.run(trial)?);
                    }
                }
            }
            Err(what) if trials.len() == 1 => outcomes.push(Err(what)),
            Err(_) if self.retries == 0 => {
                outcomes.resize(trials.len(), Err("no answer in a batch"))
            }
            Err(what) => {
                // Each hang takes the whole time limit.
                self.retries =
                    self.retries
                        .saturating_sub(if what == "hang" { RETRIES / 12 } else { 2 });
                for half in trials.chunks(trials.len().div_ceil(2)) {
                    outcomes.extend(self.run(half)?);
                }
            }
        }
        Ok(outcomes)
    }
}

pub(super) fn probe(
    model: &Model,
    set: &Set,
    name: &str,
    decoder: &External,
) -> io::Result<(Probe, Vec<Finding>)> {
    let tables = trials(model, set);
    let mut tried = Vec::new();
    for trials in &tables {
        let mut prober = Prober {
            decoder,
            set,
            retries: RETRIES,
        };
        for batch in trials.chunks(BATCH) {
            tried.extend(batch.iter().zip(prober.run(batch)?));
        }
    }
    let by_position: Vec<_> = tried
        .chunk_by(|a, b| (&a.0.table.name, a.0.position) == (&b.0.table.name, b.0.position))
        .collect();
    // The first trial of a position that `mapping` does not explain.
    let departure = |mapping: &str, trials: &[(&Trial<'_>, Outcome)]| {
        trials
            .iter()
            .position(|(trial, outcome)| !trial.agrees(mapping, outcome.as_deref().ok()))
    };
    let count = |mapping: &str| {
        by_position
            .iter()
            .filter_map(|trials| departure(mapping, trials))
            .count()
    };
    let counts: Vec<_> = set
        .mappings
        .iter()
        .map(|mapping| (count(mapping), mapping))
        .collect();
    let least = counts.iter().map(|&(count, _)| count).min();
    let mut probe = Probe {
        name: name.to_owned(),
        closest: counts
            .iter()
            .filter(|one| Some(one.0) == least)
            .map(|one| one.1.clone())
            .collect(),
        departures: Vec::new(),
        tables: tables
            .iter()
            .filter_map(|trials| Some(trials.first()?.table.name.clone()))
            .collect(),
        positions: by_position.len(),
        cells: BTreeMap::new(),
    };
    let (nearest, mut findings) = (probe.closest[0].clone(), Vec::new());
    for trials in by_position {
        let departs = departure(&nearest, trials);
        let (trial, outcome) = &trials[departs.unwrap_or(0)];
        let (table, position) = (trial.table, trial.position);
        let chars = outcome
            .as_ref()
            .map(|text| trial.characters(text))
            .unwrap_or_default();
        let spell = |how: fn(char) -> String| {
            let spelled = chars
                .iter()
                .map(|&ch| how(ch))
                .reduce(|all, one| all + " " + &one);
            spelled.unwrap_or(outcome.as_ref().err().unwrap_or(&"nothing").to_string())
        };
        probe.cells.insert(
            (table.name.clone(), position),
            (spell(code_point), departs.is_some()),
        );
        if departs.is_none() {
            continue;
        }
        let wanted = table
            .mapping(&nearest)
            .get(position)
            .map_or("no character".to_owned(), code_point);
        let on = match trial.base {
            Some(base) if trial.is_further() => format!(" on the letter {base}"),
            _ => String::new(),
        };
        let detail = format!(
            "{name} gives {}{on}, where {nearest} has {wanted}",
            spell(describe)
        );
        findings.push(Finding::at(
            table,
            position,
            FindingKind::Departs,
            detail,
            &chars,
        ));
        probe
            .departures
            .push(if table.name == model.principal(set).name {
                position.to_string()
            } else {
                format!("{} {position}", table.name)
            });
    }
    Ok((probe, findings))
}
