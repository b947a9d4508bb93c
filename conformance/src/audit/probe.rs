//! Finds out what an outside converter makes of each position, and which mapping it is closest to.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use bibcodec_codegen::internal::*;
use bibcodec_runtime::{Codec, Double};
use serde::Serialize;

use super::departures::{self, Observation};
use super::findings::Finding;
use super::trial::{Trial, trials};
use crate::external::{Answer, External, Program};
use crate::judge::{Judge, is_refusal, same_text};

/// An outside converter beside the published mappings.
#[derive(Clone, Debug, Serialize)]
pub struct Probe {
    pub name: String,
    /// Its name, and for an encoder that word too.
    #[serde(skip)]
    pub(super) title: String,
    /// The published mappings that it departs from least.
    pub closest: Vec<String>,
    /// The positions at which it departs from the first of them. Outside the right half, each has
    /// the name of its table.
    pub departures: Vec<String>,
    /// The tables that it was tried on, and at how many positions in all.
    pub tables: Vec<String>,
    pub positions: usize,
    /// The positions that got no answer of their own.
    pub not_tried: Vec<String>,
    /// Whether it takes marks only on listed letters.
    pub listed_letters_only: bool,
    /// What it gives at each position of each table, and whether that is a departure.
    #[serde(skip)]
    pub(super) cells: BTreeMap<(String, Position), (String, bool)>,
}

/// A trial under one mapping: what the converter is given, and what is right for that.
struct Question {
    input: Vec<u8>,
    /// A decoder's texts, or an encoder's bytes. With none, the position has no character.
    expected: Vec<Vec<u8>>,
}

/// The question that `trial` is under `judge`, if an encoder can be asked it.
fn question(
    trial: &Trial<'_>,
    direction: Direction,
    judge: Judge<'_>,
    repertoire: &Repertoire<'_>,
) -> Option<Question> {
    let text = |codec: Codec| {
        Some(
            codec
                .ncr(false)
                .decode(&trial.bytes)
                .ok()?
                .as_bytes()
                .to_vec(),
        )
    };
    if direction == Direction::Decode {
        let forms = [Double::Halves, Double::Contextual, Double::Whole]
            .map(|form| judge.codec.double(form));
        let others = forms
            .into_iter()
            .filter(|_| trial.table.is_half(trial.position));
        let expected = [judge.codec]
            .into_iter()
            .chain(others)
            .filter_map(text)
            .collect();
        return Some(Question {
            input: trial.bytes.clone(),
            expected,
        });
    }
    let left = &judge.set.members[0];
    let is_replaced = trial.table.name == repertoire.table(left).name
        && repertoire.is_replaced(left, trial.position);
    if is_replaced || trial.table.characters.get(&trial.position)?.status == Status::Vendor {
        return None;
    }
    Some(Question {
        input: text(judge.codec)?,
        expected: vec![trial.bytes.clone()],
    })
}

fn agrees(question: &Question, answer: &Answer, direction: Direction, judge: Judge<'_>) -> bool {
    let mut expected = question.expected.iter();
    match (answer, direction) {
        // Dropping a byte breaks a rule, but it is not a mapping.
        (Answer::Output(output), _) if question.expected.is_empty() => {
            is_refusal(direction, answer) || output.iter().all(|byte| [BASE, b' '].contains(byte))
        }
        (Answer::Output(output), Direction::Decode) => expected.any(|text| same_text(output, text)),
        (Answer::Output(output), Direction::Encode) => {
            expected.any(|bytes| judge.read_the_same(output, bytes))
        }
        (other, _) => *other == Answer::Refused && question.expected.is_empty(),
    }
}

/// Asks each question of one table once, and gives what was seen under each mapping.
fn observe<'a>(
    program: &Program,
    trials: &'a [Trial<'a>],
    judges: &[Judge<'_>],
    repertoire: &Repertoire<'_>,
) -> io::Result<Vec<Vec<Observation<'a>>>> {
    let direction = program.direction;
    let mut askers = BTreeMap::<Vec<u8>, Vec<_>>::new();
    for (mapping, &judge) in judges.iter().enumerate() {
        for (index, trial) in trials.iter().enumerate() {
            if let Some(question) = question(trial, direction, judge, repertoire) {
                askers
                    .entry(question.input.clone())
                    .or_default()
                    .push((mapping, index, question));
            }
        }
    }
    let (inputs, askers): (Vec<_>, Vec<_>) = askers
        .iter()
        .map(|(input, askers)| (&input[..], askers))
        .unzip();
    let passes = |i: usize, answer: &Answer| {
        askers[i]
            .iter()
            .all(|(mapping, _, question)| agrees(question, answer, direction, judges[*mapping]))
    };
    let mut seen = vec![BTreeMap::new(); judges.len()];
    for (askers, answer) in askers.iter().zip(program.answers(&inputs, &passes)?) {
        for (mapping, index, question) in *askers {
            let trial = &trials[*index];
            let mark = trial
                .table
                .decoded(trial.position, trial.table.mapping(repertoire.mapping));
            let is_off_list = |answer: &&Answer| {
                trial.base.is_some() && program.is_off_its_list(mark.as_slice(), answer)
            };
            let answer = answer.as_ref().filter(|answer| !is_off_list(answer));
            let observation = Observation {
                trial,
                input: question.input.clone(),
                expected: question.expected.first().cloned(),
                is_wrong: answer
                    .is_some_and(|answer| !agrees(question, answer, direction, judges[*mapping])),
                answer: answer.cloned(),
            };
            seen[*mapping].insert(*index, observation);
        }
    }
    Ok(seen
        .into_iter()
        .map(|one| one.into_values().collect())
        .collect())
}

/// A mark is not to blame for a base that is wrong with no mark on it.
fn spare_marks_on_wrong_bases(seen: &mut [Observation<'_>], mapping: &str) {
    let wrong = seen
        .iter()
        .filter(|one| one.is_wrong && one.trial.base.is_none())
        .map(|one| one.trial);
    let bases: BTreeSet<_> = wrong
        .filter_map(|trial| trial.table.mapping(mapping).get(trial.position))
        .collect();
    for one in seen
        .iter_mut()
        .filter(|one| one.trial.base.is_some_and(|base| bases.contains(&base)))
    {
        (one.is_wrong, one.answer) = (false, None);
    }
}

fn by_position<'a, 'b>(seen: &'a [Observation<'b>]) -> impl Iterator<Item = &'a [Observation<'b>]> {
    seen.chunk_by(|a, b| {
        (&a.trial.table.name, a.trial.position) == (&b.trial.table.name, b.trial.position)
    })
}

/// `codec` is the set's.
pub(super) fn probe(
    model: &Model,
    set: &Set,
    codec: Codec,
    (name, external, direction): (&str, &External, Direction),
) -> io::Result<(Probe, Vec<Finding>)> {
    let repertoire = Repertoire::new(model, set, &set.mappings[0]);
    let program = Program::new(external.clone(), direction, &repertoire, codec)?;
    let judge = |name: &String| {
        Ok(Judge {
            set,
            codec: codec.mapping(name).map_err(io::Error::other)?,
        })
    };
    let judges = set
        .mappings
        .iter()
        .map(judge)
        .collect::<io::Result<Vec<_>>>()?;
    let tables = trials(&repertoire);
    let mut seen: Vec<_> = judges.iter().map(|_| Vec::new()).collect();
    for trials in &tables {
        for (all, more) in seen
            .iter_mut()
            .zip(observe(&program, trials, &judges, &repertoire)?)
        {
            all.extend(more);
        }
    }
    let mut counts = Vec::new();
    for (mapping, seen) in set.mappings.iter().zip(&mut seen) {
        spare_marks_on_wrong_bases(seen, mapping);
        counts.push(
            by_position(seen)
                .filter(|at| at.iter().any(|one| one.is_wrong))
                .count(),
        );
    }
    let nearest = (0..counts.len()).min_by_key(|&i| counts[i]).unwrap_or(0);
    let closest = set
        .mappings
        .iter()
        .zip(&counts)
        .filter(|pair| *pair.1 == counts[nearest]);
    let mut probe = Probe {
        name: name.to_owned(),
        title: if direction == Direction::Encode {
            format!("{name} (encoder)")
        } else {
            name.to_owned()
        },
        closest: closest.map(|pair| pair.0.clone()).collect(),
        departures: Vec::new(),
        tables: tables
            .iter()
            .filter_map(|trials| Some(trials.first()?.table.name.clone()))
            .collect(),
        positions: 0,
        not_tried: Vec::new(),
        listed_letters_only: program.has_list(),
        cells: BTreeMap::new(),
    };
    for at in by_position(&seen[nearest]) {
        let Trial {
            table, position, ..
        } = *at[0].trial;
        let place = match table.name == model.principal(set).name {
            true => position.to_string(),
            false => format!("{} {position}", table.name),
        };
        let wrong = at.iter().find(|one| one.is_wrong);
        let Some(shown) = wrong.or(at.iter().find(|one| one.answer.is_some())) else {
            probe.not_tried.push(place);
            probe.cells.insert(
                (table.name.clone(), position),
                ("not tried".to_owned(), false),
            );
            continue;
        };
        probe.positions += 1;
        probe.departures.extend(wrong.map(|_| place));
        probe.cells.insert(
            (table.name.clone(), position),
            (cell(shown, direction), wrong.is_some()),
        );
    }
    let findings = departures::findings(
        name,
        direction,
        &set.mappings[nearest],
        by_position(&seen[nearest]),
    );
    Ok((probe, findings))
}

/// What the converter gave, in brief and without the letter that it was tried on.
fn cell(seen: &Observation<'_>, direction: Direction) -> String {
    let parts: Vec<_> = match (&seen.answer, direction) {
        (Some(Answer::Output(_)), Direction::Decode) => {
            seen.characters().into_iter().map(code_point).collect()
        }
        (Some(Answer::Output(output)), _) => {
            let base = seen.trial.base.map(|base| base as u8);
            let bytes: Vec<_> = output
                .iter()
                .copied()
                .filter(|&byte| Some(byte) != base)
                .take(12)
                .collect();
            vec![spell(&bytes, false)]
        }
        (Some(Answer::Crashed), _) => return "crash".to_owned(),
        (Some(Answer::Hung), _) => return "hang".to_owned(),
        _ => return "error".to_owned(),
    };
    match parts.join(" ") {
        cell if cell.is_empty() => "nothing".to_owned(),
        cell => cell,
    }
}
