//! Turns a converter's wrong answers into findings that a person can repeat by hand.

use std::collections::{BTreeMap, BTreeSet};

use bibcodec_codegen::internal::*;
use unicode_normalization::UnicodeNormalization;

use super::findings::{Evidence, Finding, FindingKind, grouped};
use super::trial::Trial;
use crate::external::Answer;

/// What a converter did with one trial, held to one mapping.
#[derive(Clone)]
pub(super) struct Observation<'a> {
    pub(super) trial: &'a Trial<'a>,
    pub(super) input: Vec<u8>,
    /// What the mapping gives, if it has a character there.
    pub(super) expected: Option<Vec<u8>>,
    /// There is none if it was not tried.
    pub(super) answer: Option<Answer>,
    pub(super) is_wrong: bool,
}

impl Observation<'_> {
    /// What a decoder gave, without the letters that it was tried on.
    pub(super) fn characters(&self) -> Vec<char> {
        let Some(Answer::Output(output)) = &self.answer else {
            return Vec::new();
        };
        let text = String::from_utf8_lossy(output);
        let is_half = self.trial.table.is_half(self.trial.position);
        let is_base = |&ch: &char| match self.trial.base {
            Some(base) => base.nfd().any(|part| part == ch),
            None => ch.is_ascii() && self.input.contains(&(ch as u8)),
        };
        if self.trial.base.is_some() || is_half {
            text.nfd().filter(|ch| !is_base(ch)).take(4).collect()
        } else {
            text.nfc().take(4).collect()
        }
    }

    /// The answer with the base taken out, which is the same for letters that share one fault.
    fn pattern(&self, direction: Direction) -> (Option<Answer>, Vec<char>) {
        let base = self.trial.base.unwrap_or_default();
        match (&self.answer, direction) {
            (Some(Answer::Output(output)), Direction::Decode) => {
                let text = String::from_iter(String::from_utf8_lossy(output).nfd());
                (
                    None,
                    text.replace(&String::from_iter(base.nfd()), "\0")
                        .chars()
                        .collect(),
                )
            }
            (Some(Answer::Output(output)), _) => (
                None,
                output
                    .iter()
                    .map(|&byte| {
                        if char::from(byte) == base {
                            '\0'
                        } else {
                            byte.into()
                        }
                    })
                    .collect(),
            ),
            (other, _) => (other.clone(), Vec::new()),
        }
    }

    fn evidence(&self, direction: Direction) -> Evidence {
        let decodes = direction == Direction::Decode;
        Evidence {
            input: spell(&self.input, !decodes),
            expected: spell_expected(self.expected.as_slice(), decodes),
            got: self
                .answer
                .as_ref()
                .map(|answer| answer.spelled(decodes))
                .unwrap_or_default(),
        }
    }

    /// The text that the trial is about.
    fn text(&self, direction: Direction) -> Option<&[u8]> {
        match direction {
            Direction::Decode => self.expected.as_deref(),
            Direction::Encode => Some(&self.input),
        }
    }
}

/// `é (U+00E9)`
fn quoted(text: &[u8]) -> String {
    let Ok(text) = str::from_utf8(text) else {
        return spell(text, true);
    };
    let chars: Vec<_> = text.nfc().take(12).collect();
    let codes: Vec<_> = chars.iter().map(|&ch| code_point(ch)).collect();
    let shown = chars.iter().enumerate().map(|(i, &ch)| {
        if i == 0 || ch.is_control() {
            glyph(ch)
        } else {
            ch.into()
        }
    });
    match String::from_iter(shown) {
        shown if shown.trim().is_empty() => codes.join(" "),
        shown => format!("{shown} ({})", codes.join(" ")),
    }
}

/// One fault: the wrong answers that have one pattern, and whether no letter was spared.
struct Fault<'a> {
    wrong: Vec<&'a Observation<'a>>,
    is_on_every_letter: bool,
    /// The same letter, wrong in the same way, as other positions write it.
    elsewhere: Vec<&'a Observation<'a>>,
}

/// A finding for each fault. `positions` has what was seen at each position, under `mapping`.
pub(super) fn findings<'a>(
    name: &str,
    direction: Direction,
    mapping: &str,
    positions: impl Iterator<Item = &'a [Observation<'a>]>,
) -> Vec<Finding> {
    let mut faults: Vec<Fault<'_>> = Vec::new();
    let mut single = BTreeMap::new();
    for seen in positions {
        let tried = seen.iter().filter(|one| one.answer.is_some()).count();
        let wrong = seen.iter().filter(|one| one.is_wrong);
        for (_, mut wrong) in grouped(wrong.map(|one| (one.pattern(direction), one))) {
            wrong.sort_by_key(|one| !one.trial.composes);
            if let [only] = wrong[..]
                && let Some(text) = only.text(direction)
            {
                let index = *single
                    .entry((text, only.evidence(direction).got))
                    .or_insert(faults.len());
                let is_letter = |one: &Observation<'_>| one.trial.composes;
                if let Some(first) = faults
                    .get_mut(index)
                    .filter(|first| is_letter(only) || is_letter(first.wrong[0]))
                {
                    first.elsewhere.push(only);
                    continue;
                }
            }
            faults.push(Fault {
                is_on_every_letter: wrong.len() == tried,
                wrong,
                elsewhere: Vec::new(),
            });
        }
    }
    faults
        .iter()
        .map(|fault| finding(name, direction, mapping, fault))
        .collect()
}

fn finding(name: &str, direction: Direction, mapping: &str, fault: &Fault<'_>) -> Finding {
    let (first, others) = (fault.wrong[0], &fault.wrong[1..]);
    let Evidence {
        input,
        expected,
        got,
    } = first.evidence(direction);
    let mut detail = match (direction, &first.answer) {
        (Direction::Decode, answer) => {
            let got = match answer {
                Some(Answer::Output(output)) if !output.is_empty() => quoted(output),
                _ => got,
            };
            let expected = first
                .expected
                .as_deref()
                .map_or("no character".to_owned(), quoted);
            format!("{name} gives {got} for {input}, where {mapping} has {expected}")
        }
        (_, Some(Answer::Refused)) => format!(
            "{name} refuses {}, which {mapping} has as {expected}",
            quoted(&first.input)
        ),
        _ => format!(
            "{name} writes {got} for {}, where {mapping} has {expected}",
            quoted(&first.input)
        ),
    };
    let letters = |composes: bool| {
        let letter = |one: &&Observation<'_>| match one.text(direction) {
            Some(text) if composes => String::from_utf8_lossy(text).into_owned(),
            _ => String::from_iter(one.trial.base),
        };
        let chosen = others.iter().filter(|one| one.trial.composes == composes);
        let mut named = BTreeSet::from([letter(&first)]);
        let letters = chosen
            .map(letter)
            .filter(|letter| named.insert(letter.clone()));
        letters.collect::<Vec<_>>().join(" ")
    };
    match (letters(true), letters(false)) {
        (composed, bases) if composed.is_empty() && bases.is_empty() => {}
        _ if fault.is_on_every_letter => detail += ". It does so on every letter",
        (composed, bases) if bases.is_empty() => {
            detail += &format!(". It does so for {composed} too")
        }
        (composed, bases) if composed.is_empty() => {
            detail += &format!(". It does so on the letters {bases} too")
        }
        (composed, bases) => {
            detail += &format!(". It does so for {composed} too, and on the letters {bases}")
        }
    }
    for one in fault
        .elsewhere
        .iter()
        .filter(|one| one.input != first.input)
    {
        detail += &format!(". The same goes for {}", one.evidence(direction).input);
    }
    let disputed = if direction == Direction::Decode {
        first.characters()
    } else {
        Vec::new()
    };
    let all = fault.wrong.iter().chain(&fault.elsewhere);
    Finding {
        trials: all.map(|one| one.evidence(direction)).collect(),
        ..Finding::at(
            first.trial.table,
            first.trial.position,
            FindingKind::Departs,
            detail,
            &disputed,
        )
    }
}
