//! What is learned about a converter before any of its answers is judged.

use std::collections::BTreeSet;
use std::io;

use bibcodec_codegen::internal::{Case, Direction, Family, Repertoire};
use bibcodec_runtime::Codec;

use super::sharing::SEPARATORS;
use super::{Answer, External};
use crate::judge::{Judge, is_refusal};

/// A letter that no mark composes with, and so is in no list.
const BASE: u8 = b'q';

/// A decoder or an encoder of one set, with its habits.
pub struct Program {
    pub(super) external: External,
    pub(crate) direction: Direction,
    /// Whether separators come through it unchanged, so that many inputs can share a run.
    pub(crate) shares_runs: bool,
    /// The marks that it takes only on the letters of a list, as ISO 6937 does.
    listed_only: BTreeSet<char>,
}

impl Program {
    /// Fails if the command cannot be started, or does not pass plain text through. `codec` is the
    /// repertoire's.
    pub fn new(
        external: External,
        direction: Direction,
        repertoire: &Repertoire<'_>,
        codec: Codec,
    ) -> io::Result<Self> {
        let mut plain = b"abc123".to_vec();
        plain.retain(|&byte| repertoire.has_ascii(byte));
        external.try_out(&plain)?;
        let mut program = Self {
            external,
            direction,
            shares_runs: false,
            listed_only: BTreeSet::new(),
        };
        let separated = program.run_together(&[&plain, b" ", &plain], SEPARATORS[0])?;
        program.shares_runs = separated.is_ok_and(|parts| {
            parts
                .iter()
                .map(Option::as_deref)
                .eq([&plain[..], b" ", &plain].map(Some))
        });
        program.listed_only = program.marks_on_listed_letters(repertoire, codec)?;
        Ok(program)
    }

    /// The marks that it openly refuses on the letter q, although it takes them on some letter. If
    /// there are any, a refused mark that Unicode composes with no letter is one of them too.
    fn marks_on_listed_letters(
        &self,
        repertoire: &Repertoire<'_>,
        codec: Codec,
    ) -> io::Result<BTreeSet<char>> {
        let judge = Judge {
            set: repertoire.set,
            codec,
        };
        if !repertoire.has_ascii(BASE) {
            return Ok(BTreeSet::new());
        }
        let mut refused = BTreeSet::new();
        for row in repertoire.marks(&repertoire.set.members[1]) {
            let input = match self.direction {
                Direction::Decode => vec![row.position.bytes(true)[0], BASE],
                Direction::Encode => {
                    String::from_iter([BASE.into()].into_iter().chain(row.ch())).into_bytes()
                }
            };
            // One run shows what nearly every converter does: it takes any mark on any letter.
            let is_refused = is_refusal(self.direction, &self.alone(&input)?);
            if !is_refused && refused.is_empty() {
                return Ok(refused);
            }
            refused.extend(row.ch().filter(|_| is_refused));
        }
        let mut letters = repertoire.family(Family::Composed);
        letters.retain(|case| case.direction == self.direction && refused.contains(&case.marks[0]));
        let inputs: Vec<_> = letters.iter().map(|case| &case.input[..]).collect();
        let answers = self.answers(&inputs, &|_, _| true)?;
        let is_taken = |(case, answer): &(&Case, Option<Answer>)| {
            answer
                .as_ref()
                .is_some_and(|answer| judge.is_right(case, answer))
        };
        let taken: BTreeSet<_> = letters
            .iter()
            .zip(answers)
            .filter(is_taken)
            .map(|(case, _)| case.marks[0])
            .collect();
        let composes = |mark: &char| letters.iter().any(|case| case.marks[0] == *mark);
        refused.retain(|mark| taken.contains(mark) || (!taken.is_empty() && !composes(mark)));
        Ok(refused)
    }

    /// Whether it takes some marks only on listed letters.
    pub(crate) fn has_list(&self) -> bool {
        !self.listed_only.is_empty()
    }

    /// Whether `answer` only says that a letter with these `marks` is not in its list.
    pub(crate) fn is_off_its_list(&self, marks: &[char], answer: &Answer) -> bool {
        marks.iter().any(|mark| self.listed_only.contains(mark))
            && is_refusal(self.direction, answer)
    }
}
