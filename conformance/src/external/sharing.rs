//! Lets many inputs share one run of a converter, and narrows a failing run to its inputs.
//!
//! An answer that will be blamed must be the one that its input gets alone. Neighbours in a run can
//! change it, and so can the end of a buffer.

use std::io;

use memchr::memmem;

use super::{Answer, Program};

/// How many inputs share a run.
const SHARE: usize = 1024;
/// Up to so many doubtful answers are each asked for again alone. Of more, this many are a sample.
const SAMPLE: usize = 64;
/// How many runs one list of inputs may take. What is left then counts as not tried.
const MOST_RUNS: usize = 4000;
/// What a hang counts as, in runs, since it takes the whole time limit.
const HANG: usize = MOST_RUNS / 6;

/// The letters around the number that stands before each input. There is no control, since many
/// converters drop those. A second asking has the second pair, so that no input keeps its neighbours.
pub(super) const SEPARATORS: [[char; 2]; 2] = [['Q', 'z'], ['q', 'Z']];

/// Says whether the answer to the input with an index will pass.
type Passes<'a> = &'a dyn Fn(usize, &Answer) -> bool;

impl Program {
    /// Its answer to one input.
    pub(crate) fn alone(&self, input: &[u8]) -> io::Result<Answer> {
        self.external.run(input)
    }

    /// The output of each input, if the separators on both its sides came through, or else how the
    /// run failed.
    pub(super) fn run_together(
        &self,
        inputs: &[&[u8]],
        [outer, inner]: [char; 2],
    ) -> io::Result<Result<Vec<Option<Vec<u8>>>, Answer>> {
        let separator = |index: usize| format!("{outer}{inner}{index}{inner}{outer}").into_bytes();
        let mut joined = separator(0);
        for (i, input) in inputs.iter().enumerate() {
            joined.extend([input, &separator(i + 1)[..]].concat());
        }
        let output = match self.external.run(&joined)? {
            Answer::Output(output) => output,
            failure => return Ok(Err(failure)),
        };
        let mut from = 0;
        let find = |index| {
            let separator = separator(index);
            let start = from + memmem::find(&output[from..], &separator)?;
            from = start + separator.len();
            Some(start..from)
        };
        let places: Vec<_> = (0..=inputs.len()).map(find).collect();
        let between = |pair: &[Option<std::ops::Range<usize>>]| {
            Some(output[pair[0].as_ref()?.end..pair[1].as_ref()?.start].to_vec())
        };
        Ok(Ok(places.windows(2).map(between).collect()))
    }

    /// Its answer to each input, or `None` for one that was not tried.
    pub(crate) fn answers(
        &self,
        inputs: &[&[u8]],
        passes: Passes<'_>,
    ) -> io::Result<Vec<Option<Answer>>> {
        let mut asker = Asker {
            program: self,
            inputs,
            answers: vec![None; inputs.len()],
            is_alone: vec![false; inputs.len()],
            runs: 0,
            separator: SEPARATORS[0],
        };
        let all: Vec<_> = (0..inputs.len()).collect();
        all.chunks(SHARE)
            .try_for_each(|indices| asker.together(indices))?;
        let is_doubtful = |asker: &Asker<'_>, i: usize| {
            !asker.is_alone[i]
                && asker.answers[i]
                    .as_ref()
                    .is_some_and(|answer| !passes(i, answer))
        };
        let mut doubtful: Vec<_> = all
            .into_iter()
            .filter(|&i| is_doubtful(&asker, i))
            .collect();
        if doubtful.len() > SAMPLE {
            // With other neighbours and at another offset, the same answer is the input's own.
            let first = asker.answers.clone();
            asker.separator = SEPARATORS[1];
            let reversed: Vec<_> = doubtful.iter().rev().copied().collect();
            reversed
                .chunks(SHARE)
                .try_for_each(|indices| asker.together(indices))?;
            let (steady, unsteady): (Vec<_>, _) = doubtful
                .iter()
                .partition(|&&i| asker.answers[i] == first[i]);
            let sample: Vec<_> = steady
                .iter()
                .copied()
                .step_by(steady.len().div_ceil(SAMPLE).max(1))
                .collect();
            sample.iter().try_for_each(|&i| asker.alone(i))?;
            if sample.iter().all(|&i| asker.answers[i] == first[i]) {
                doubtful = unsteady;
            }
        }
        doubtful.into_iter().try_for_each(|i| asker.alone(i))?;
        Ok(asker.answers)
    }
}

struct Asker<'a> {
    program: &'a Program,
    inputs: &'a [&'a [u8]],
    answers: Vec<Option<Answer>>,
    /// Whether each answer came from a run of its own.
    is_alone: Vec<bool>,
    runs: usize,
    separator: [char; 2],
}

impl Asker<'_> {
    fn count(&mut self, answer: Option<&Answer>) {
        self.runs += if answer == Some(&Answer::Hung) {
            HANG
        } else {
            1
        };
    }

    fn alone(&mut self, i: usize) -> io::Result<()> {
        if self.is_alone[i] {
            return Ok(());
        }
        self.answers[i] = None;
        if self.runs < MOST_RUNS {
            let answer = self.program.alone(self.inputs[i])?;
            self.count(Some(&answer));
            (self.answers[i], self.is_alone[i]) = (Some(answer), true);
        }
        Ok(())
    }

    fn together(&mut self, indices: &[usize]) -> io::Result<()> {
        if indices.len() == 1 || !self.program.shares_runs || self.runs >= MOST_RUNS {
            return indices.iter().try_for_each(|&i| self.alone(i));
        }
        let inputs: Vec<_> = indices.iter().map(|&i| self.inputs[i]).collect();
        let outputs = self.program.run_together(&inputs, self.separator)?;
        self.count(outputs.as_ref().err());
        match outputs {
            Ok(outputs) => {
                for (&i, output) in indices.iter().zip(outputs) {
                    match output {
                        Some(output) => self.answers[i] = Some(Answer::Output(output)),
                        None => self.alone(i)?,
                    }
                }
                Ok(())
            }
            // Parts of an eighth take few runs whether one input fails or most do. Each part of a
            // run that hangs may hang too, so its first input goes alone, and may explain the rest.
            Err(failure) => {
                let (first, rest) = indices.split_at(usize::from(failure == Answer::Hung));
                first.iter().try_for_each(|&i| self.alone(i))?;
                rest.chunks(rest.len().div_ceil(8))
                    .try_for_each(|part| self.together(part))
            }
        }
    }
}
