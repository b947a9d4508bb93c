//! Makes the changes that are asked for, in their order, and keeps count of them.

use bibcodec::{Codec, OnError};

use super::misreading::Misreadings;
use super::{fallback, marks, references};
use crate::change::{Change, ChangeKind};
use crate::encoding::Reading;
use crate::problem::{Problem, ProblemKind};
use crate::remedy::Remedy;
use crate::settings::Settings;
use crate::summary::Summary;
use crate::unicode::normalized;

/// How often a repair is repeated at most. Text may have been garbled twice over, and in two ways.
const ROUNDS: usize = 8;
const NON_SORT: [u8; 2] = [0x88, 0x89];

/// Where some text comes from, and where it goes.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(crate) from: Reading,
    /// `None` for UTF-8.
    pub(crate) to: Option<Codec>,
    /// Whether decoding has replaced some bytes.
    pub(crate) has_faults: bool,
}

/// What has been done to the pieces of one record.
#[derive(Default)]
pub(crate) struct Rewritten {
    pub(crate) summary: Summary,
    /// Each problem with the index of its piece. Their places are not yet set.
    pub(crate) problems: Vec<(usize, Problem)>,
}

#[derive(Default)]
pub(crate) struct Rewriter(Option<Misreadings>);

impl Rewriter {
    fn misreadings(&mut self, settings: &Settings) -> &mut Misreadings {
        self.0.get_or_insert_with(|| Misreadings::new(settings))
    }

    /// Whether [`run`](Self::run) might do anything with `text`. Most text is passed over here.
    pub(crate) fn is_needed(&mut self, text: &str, settings: &Settings) -> bool {
        let asked = &settings.rewrites;
        asked.remap.is_some()
            || asked.drops_non_sort
            || asked.fallback
            || asked.replacement.is_some()
            || asked.has_references(text.as_bytes())
            || ((asked.repair || asked.finds_garbling)
                && (marks::reorder(text).is_some()
                    || self
                        .misreadings(settings)
                        .is_odd(text, settings.registry.language())))
    }

    /// Repairs the subfields or lines of one record, and gives each change with the index of its piece.
    pub(crate) fn repair(
        &mut self,
        pieces: &mut [String],
        settings: &Settings,
    ) -> Vec<(usize, Change)> {
        let (mut changes, language) = (Vec::new(), settings.registry.language());
        for _ in 0..ROUNDS {
            let before = changes.len();
            let mut change = |piece: &mut String, index: usize, kind: ChangeKind, after: String| {
                changes.push((
                    index,
                    Change {
                        kind,
                        before: std::mem::replace(piece, after.clone()),
                        after,
                    },
                ));
            };
            for (index, piece) in pieces.iter_mut().enumerate() {
                references::read(piece, Some(&settings.registry))
                    .into_iter()
                    .for_each(|after| change(piece, index, ChangeKind::Reference, after));
            }
            let misreadings = self.misreadings(settings);
            if pieces
                .iter()
                .any(|piece| misreadings.is_odd(piece, language))
            {
                for (index, after) in misreadings.repair(pieces, language) {
                    change(&mut pieces[index], index, ChangeKind::Misreading, after);
                }
            }
            for (index, piece) in pieces.iter_mut().enumerate() {
                marks::reorder(piece)
                    .into_iter()
                    .for_each(|after| change(piece, index, ChangeKind::MarkOrder, after));
            }
            if changes.len() == before {
                break;
            }
        }
        changes.sort_by_key(|&(index, _)| index);
        changes
    }

    /// Changes the subfields or lines of one record.
    pub(crate) fn run(
        &mut self,
        pieces: &mut [String],
        route: Route,
        settings: &Settings,
    ) -> Rewritten {
        let (asked, mut done, mut changes) = (&settings.rewrites, Rewritten::default(), Vec::new());
        if asked.references && route.from.codec().is_none() {
            for piece in pieces.iter_mut() {
                if let Some(read) = references::read(piece, None) {
                    *piece = read;
                }
            }
        }
        if asked.repair {
            changes = self.repair(pieces, settings);
            done.summary.repairs = changes.chunk_by(|a, b| a.0 == b.0).count() as u64;
        } else if asked.finds_garbling {
            done.problems = self.findings(pieces, settings);
        }
        for (index, piece) in pieces.iter_mut().enumerate() {
            let mut change = |piece: &mut String, kind: ChangeKind, after: String| {
                changes.push((
                    index,
                    Change {
                        kind,
                        before: std::mem::replace(piece, after.clone()),
                        after,
                    },
                ))
            };
            // Text that was in a library set has just been decoded by the right mapping.
            if let (Some(remap), true) = (&asked.remap, route.from.is_utf8())
                && let Some(after) = remap.apply(piece)
            {
                change(piece, ChangeKind::Remap, after);
                done.summary.remapped += 1;
            }
            if asked.drops_non_sort && !piece.is_ascii() {
                let marks = bibcodec::MARC8.decode(&NON_SORT).unwrap_or_default();
                piece.retain(|ch| !marks.contains(ch));
            }
            if let (true, Some(codec)) = (asked.fallback, route.to)
                && let Some((after, count)) =
                    fallback::plain_forms(piece, codec, &settings.registry.facts().fallbacks)
            {
                change(piece, ChangeKind::Fallback, after);
                done.summary.fallbacks += count;
            }
            if let (Some(replacement), OnError::Replace) = (&asked.replacement, settings.on_error) {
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
            if let (Some(normal), None) = (normalized(piece, settings.normalize), route.to) {
                *piece = normal;
            }
        }
        if asked.logs {
            changes.sort_by_key(|&(index, _)| index);
            done.problems
                .extend(changes.into_iter().map(|(index, change)| {
                    (
                        index,
                        Problem::of_change(ProblemKind::Changed, "was changed to", change),
                    )
                }));
        }
        done
    }

    /// What a repair would change, and where bytes are lost for good.
    fn findings(&mut self, pieces: &[String], settings: &Settings) -> Vec<(usize, Problem)> {
        let mut repaired = pieces.to_vec();
        let changes = self.repair(&mut repaired, settings);
        let mut problems = Vec::new();
        for changes in changes.chunk_by(|a, b| a.0 == b.0) {
            let (index, first) = &changes[0];
            let change = Change {
                after: std::mem::take(&mut repaired[*index]),
                ..first.clone()
            };
            problems.push((
                *index,
                Problem::of_change(
                    ProblemKind::Garbled,
                    "seems to be garbled, and a repair gives",
                    change,
                )
                .with([Remedy::Repair]),
            ));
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
