//! Makes the changes that are asked for, in their order, and keeps count of them.

use bibcodec::{Codec, OnError};

use super::misreading::Misreadings;
use super::requests::Requests;
use super::{fallback, marks, references};
use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::charset::unicode::normalized;
use crate::decide::language::Language;
use crate::report::change::{Change, ChangeKind};
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;
use crate::report::summary::Summary;

/// How often a repair is repeated at most. Text may have been garbled twice over, and in two ways.
const ROUNDS: usize = 8;
const NON_SORT: [u8; 2] = [0x88, 0x89];

/// Where some text comes from, and where it goes.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(crate) from: Reading,
    /// `None` for UTF-8.
    pub(crate) to: Option<Codec>,
    /// Whether a library set has put U+FFFD for some bytes. Other decoders put the replacement itself.
    pub(crate) has_faults: bool,
}

/// What has been done to the pieces of one record.
#[derive(Default)]
pub(crate) struct Rewritten {
    pub(crate) summary: Summary,
    /// Each problem with the index of its piece. Their places are not yet set.
    pub(crate) problems: Vec<(usize, Problem)>,
}

/// Puts `after` in the place of `piece`.
fn change(piece: &mut String, kind: ChangeKind, after: String) -> Change {
    let before = std::mem::replace(piece, after.clone());
    Change {
        kind,
        before,
        after,
    }
}

pub(crate) struct Rewriter {
    asked: Requests,
    codecs: Codecs,
    misreadings: Option<Misreadings>,
}

impl Rewriter {
    pub(crate) fn new(asked: &Requests, codecs: &Codecs) -> Self {
        Self {
            asked: asked.clone(),
            codecs: codecs.clone(),
            misreadings: None,
        }
    }

    fn misreadings(&mut self) -> (&mut Misreadings, Language<'_>) {
        let misreadings = self
            .misreadings
            .get_or_insert_with(|| Misreadings::new(&self.codecs));
        (misreadings, Language::of(&self.codecs.registry))
    }

    /// Whether [`run`](Self::run) might do anything with `text`, whose language has this `code`. Most text is passed over here.
    pub(crate) fn is_needed(&mut self, text: &str, code: &[u8]) -> bool {
        let asked = &self.asked;
        if asked.remap.is_some()
            || asked.drops_non_sort
            || asked.fallback
            || asked.replacement.is_some()
            || asked.has_references(text.as_bytes())
            || (asked.finds_garbling && text.contains(char::REPLACEMENT_CHARACTER))
        {
            return true;
        } else if !asked.repair && !asked.finds_garbling {
            return false;
        }
        let (misreadings, language) = self.misreadings();
        marks::reorder(text).is_some() || misreadings.is_odd(text, code, &language)
    }

    /// Repairs the subfields or lines of one record, and gives each change with the index of its piece.
    pub(crate) fn repair(&mut self, pieces: &mut [String]) -> Vec<(usize, Change)> {
        let mut changes = Vec::new();
        for _ in 0..ROUNDS {
            let before = changes.len();
            for (index, piece) in pieces.iter_mut().enumerate() {
                let read = references::read(piece, Some(&self.codecs.registry));
                changes
                    .extend(read.map(|after| (index, change(piece, ChangeKind::Reference, after))));
            }
            let (misreadings, language) = self.misreadings();
            if pieces
                .iter()
                .any(|piece| misreadings.is_odd(piece, b"", &language))
            {
                for (index, after) in misreadings.repair(pieces, &language) {
                    changes.push((
                        index,
                        change(&mut pieces[index], ChangeKind::Misreading, after),
                    ));
                }
            }
            for (index, piece) in pieces.iter_mut().enumerate() {
                let reordered = marks::reorder(piece);
                changes.extend(
                    reordered.map(|after| (index, change(piece, ChangeKind::MarkOrder, after))),
                );
            }
            if changes.len() == before {
                break;
            }
        }
        changes.sort_by_key(|&(index, _)| index);
        changes
    }

    /// Changes the subfields or lines of one record.
    pub(crate) fn run(&mut self, pieces: &mut [String], route: Route) -> Rewritten {
        let (mut done, mut changes) = (Rewritten::default(), Vec::new());
        if self.asked.references && route.from.codec().is_none() {
            for piece in pieces.iter_mut() {
                if let Some(read) = references::read(piece, None) {
                    *piece = read;
                }
            }
        }
        if self.asked.repair {
            changes = self.repair(pieces);
            done.summary.repairs = changes.chunk_by(|a, b| a.0 == b.0).count() as u64;
        } else if self.asked.finds_garbling {
            done.problems = self.findings(pieces);
        }
        let Self { asked, codecs, .. } = self;
        for (index, piece) in pieces.iter_mut().enumerate() {
            // Text that was in a library set has just been decoded by the right mapping.
            if let (Some(remap), true) = (&asked.remap, route.from.is_utf8())
                && let Some(after) = remap.apply(piece)
            {
                changes.push((index, change(piece, ChangeKind::Remap, after)));
                done.summary.remapped += 1;
            }
            if asked.drops_non_sort && !piece.is_ascii() {
                let marks = bibcodec::MARC8.decode(&NON_SORT).unwrap_or_default();
                piece.retain(|ch| !marks.contains(ch));
            }
            if let (true, Some(codec)) = (asked.fallback, route.to)
                && let Some((after, count)) =
                    fallback::plain_forms(piece, codec, &codecs.registry.facts().fallbacks)
            {
                changes.push((index, change(piece, ChangeKind::Fallback, after)));
                done.summary.fallbacks += count;
            }
            if let (Some(replacement), OnError::Replace) = (&asked.replacement, codecs.on_error) {
                if route.has_faults {
                    *piece = piece.replace(char::REPLACEMENT_CHARACTER, replacement);
                }
                if let Some((after, count)) = route
                    .to
                    .and_then(|codec| fallback::replaced(piece, codec, replacement))
                {
                    (*piece, done.summary.changes) = (after, done.summary.changes + count);
                }
            }
            if let (Some(normal), None) = (normalized(piece, codecs.normalize), route.to) {
                *piece = normal;
            }
        }
        if asked.logs {
            changes.sort_by_key(|&(index, _)| index);
            let told = |change| Problem::of_change(ProblemKind::Changed, "was changed to", change);
            done.problems.extend(
                changes
                    .into_iter()
                    .map(|(index, change)| (index, told(change))),
            );
        }
        done
    }

    /// What a repair would change, and where bytes are lost for good.
    fn findings(&mut self, pieces: &[String]) -> Vec<(usize, Problem)> {
        let mut repaired = pieces.to_vec();
        let changes = self.repair(&mut repaired);
        let mut problems = Vec::new();
        for changes in changes.chunk_by(|a, b| a.0 == b.0) {
            let (index, first) = &changes[0];
            let change = Change {
                after: std::mem::take(&mut repaired[*index]),
                ..first.clone()
            };
            let verb = "seems to be garbled, and a repair gives";
            let problem = Problem::of_change(ProblemKind::Garbled, verb, change);
            problems.push((*index, problem.with([Remedy::Repair])));
        }
        for (index, piece) in pieces.iter().enumerate() {
            if let Some(at) = piece.find(char::REPLACEMENT_CHARACTER) {
                let problem = Problem::new(
                    ProblemKind::Lost,
                    at,
                    "U+FFFD shows that an earlier conversion lost a character here",
                );
                problems.push((
                    index,
                    problem
                        .near(piece.as_bytes(), true)
                        .by_hand("convert the original data again")
                        .warning(),
                ));
            }
        }
        problems.sort_by_key(|&(index, _)| index);
        problems
    }
}
