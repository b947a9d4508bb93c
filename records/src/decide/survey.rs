//! Weighs one record's words under the candidates that it takes to tell its encoding.

use super::candidates::{Candidates, UTF8};
use super::scorer::{Scorer, Stray};
use super::words::{self, Word};
use crate::charset::registry::Registry;
use crate::decide::language::Cost;

/// The cost that counts for one nat when readings are compared. It is more than ten, because the
/// model is too sure of itself on words that are unlike its sources.
const NAT: f64 = 10.5;
/// A word with more surprise than this makes the rivals worth trying.
const ODD: i32 = 25;
/// The same where the records before have borne the label out, so that a rival has far more to make up.
const VERY_ODD: i32 = 110;
/// A reading with more surprise than this for each word is not words.
const NO_WORDS: i32 = 110;
/// A candidate that falls this far behind the best is dropped.
const HOPELESS: i32 = 300;
/// What it costs to read an ASCII sign as a letter, where no label says so.
const CHANGED_ASCII: i32 = 80;

/// One reading of a record.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Score {
    pub(crate) candidate: usize,
    pub(crate) cost: Cost,
    /// A hash of its text. Readings with the same one are no rivals.
    pub(crate) text: u64,
    /// The surprise of its oddest word.
    pub(crate) worst: i32,
    pub(crate) has_strays: bool,
}

/// The words of a record and their scores so far.
#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) words: Vec<Word>,
    pub(crate) scores: Vec<Score>,
    /// Whether every candidate has been tried.
    pub(crate) is_complete: bool,
    /// Whether the whole text is valid as UTF-8.
    is_utf8: bool,
}

/// What weighing needs.
pub(crate) struct Weigher<'a> {
    pub(crate) registry: &'a Registry,
    pub(crate) candidates: &'a Candidates,
    pub(crate) scorer: &'a mut Scorer,
    pub(crate) text: &'a [u8],
}

impl Weigher<'_> {
    #[inline]
    fn add(&mut self, score: &mut Score, word: &Word) {
        let weighed = self.scorer.weigh(
            self.registry,
            &self.candidates.all[score.candidate],
            self.text,
            word,
        );
        score.cost += weighed.cost();
        score.worst = score.worst.max(weighed.cost().surprise);
        score.text = (score.text ^ u64::from(weighed.text))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29);
        score.has_strays |= weighed.stray != Stray::None;
    }

    /// Adds what single words do not show, such as the ASCII bytes that the candidate would change.
    fn finish(&self, score: &mut Score, is_utf8: bool) {
        // Words of UTF-8 have not strayed into a record that is all UTF-8.
        if is_utf8 && score.has_strays {
            score.cost.total = score.cost.total.saturating_add(HOPELESS);
            score.text ^= 1;
        }
        let differs = &self.candidates.all[score.candidate].differs;
        if !differs.is_empty() && self.candidates.claimed != Some(score.candidate) {
            let count = differs
                .iter()
                .map(|&byte| memchr::memchr_iter(byte, self.text).count())
                .sum::<usize>()
                .min(100);
            score.cost.total = score
                .cost
                .total
                .saturating_add(CHANGED_ASCII * count as i32);
            score.text ^= count as u64;
        }
    }
}

impl Survey {
    /// Starts on another text. A word that recurs soon is no new evidence, and is weighed once.
    pub(crate) fn start(&mut self, text: &[u8], candidates: &Candidates) {
        self.clear();
        words::find(text, candidates.differs(), &mut self.words);
        let mut len = 0;
        for at in 0..self.words.len() {
            if !self.words[len.max(16) - 16..len]
                .iter()
                .any(|word| word.hash == self.words[at].hash)
            {
                self.words.swap(len, at);
                len += 1;
            }
        }
        self.words.truncate(len);
    }

    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.scores.clear();
        (self.is_complete, self.is_utf8) = (false, false);
    }

    /// The score of one candidate.
    pub(crate) fn score(&mut self, candidate: usize, weigher: &mut Weigher<'_>) -> Score {
        if let Some(&known) = self
            .scores
            .iter()
            .find(|score| score.candidate == candidate)
        {
            return known;
        }
        let mut score = Score {
            candidate,
            ..Score::default()
        };
        self.words
            .iter()
            .for_each(|word| weigher.add(&mut score, word));
        weigher.finish(&mut score, self.is_utf8);
        self.scores.push(score);
        score
    }

    /// Scores the likeliest candidate, and all the others only if its words look wrong.
    pub(crate) fn weigh(&mut self, weigher: &mut Weigher<'_>, is_utf8: bool, is_trusted: bool) {
        self.is_utf8 = is_utf8;
        let claimed = weigher.candidates.claimed;
        let claimed = claimed.map(|claimed| self.score(claimed, weigher));
        let first = if is_utf8 {
            Some(self.score(UTF8, weigher))
        } else {
            claimed
        };
        let odd = if is_trusted && !is_utf8 {
            VERY_ODD
        } else {
            ODD
        };
        if first.is_none_or(|first| first.worst > odd || first.cost.faults > 0 || first.has_strays)
        {
            self.complete(weigher);
        }
    }

    /// Tries every candidate, word by word, for as long as it has a chance.
    pub(crate) fn complete(&mut self, weigher: &mut Weigher<'_>) {
        if std::mem::replace(&mut self.is_complete, true) {
            return;
        }
        let mut running: Vec<_> = (0..weigher.candidates.all.len())
            .map(|candidate| Score {
                candidate,
                ..Score::default()
            })
            .collect();
        for word in &self.words {
            running
                .iter_mut()
                .for_each(|score| weigher.add(score, word));
            let best = running
                .iter()
                .map(|score| score.cost.total)
                .min()
                .unwrap_or(0);
            running.retain(|score| score.cost.total.saturating_sub(best) < HOPELESS);
        }
        for mut score in running {
            if self
                .scores
                .iter()
                .all(|known| known.candidate != score.candidate)
            {
                weigher.finish(&mut score, self.is_utf8);
                self.scores.push(score);
            }
        }
    }

    /// Whether a reading gives the same text as the `claimed` candidate.
    pub(crate) fn is_labels(&self, reading: &Score, claimed: Option<usize>) -> bool {
        self.scores
            .iter()
            .any(|score| Some(score.candidate) == claimed && score.text == reading.text)
    }

    /// Whether a reading has no fault, and is on the whole like words.
    pub(crate) fn is_words(&self, score: &Score) -> bool {
        score.cost.faults == 0
            && i64::from(score.cost.surprise) <= i64::from(NO_WORDS) * (self.words.len() as i64 + 1)
    }

    /// The best reading under these `priors`, and the best of those that give other text.
    pub(crate) fn outcome(&self, priors: &[f32]) -> Option<Outcome> {
        if let [best] = self.scores[..] {
            return Some(Outcome {
                best,
                rival: None,
                lead: f32::INFINITY,
            });
        }
        let least = self.scores.iter().map(|score| score.cost.total).min()?;
        let weight = |score: &Score| {
            f64::from(priors[score.candidate])
                * (-f64::from(score.cost.total.saturating_sub(least).min(5000)) / NAT).exp()
        };
        // For each text: the likeliest candidate that gives it, with its weight, and the weight of all.
        let mut texts: Vec<(Score, f64, f64)> = Vec::new();
        for score in &self.scores {
            let own = weight(score);
            match texts.iter_mut().find(|text| text.0.text == score.text) {
                Some(text) if own > text.1 => *text = (*score, own, text.2 + own),
                Some(text) => text.2 += own,
                None => texts.push((*score, own, own)),
            }
        }
        texts.sort_by(|a, b| b.2.total_cmp(&a.2));
        let others: f64 = texts[1..].iter().map(|text| text.2).sum();
        Some(Outcome {
            best: texts[0].0,
            rival: texts.get(1).map(|text| text.0),
            lead: (texts[0].2 / others).ln() as f32,
        })
    }
}

/// How a record's readings compare.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) best: Score,
    pub(crate) rival: Option<Score>,
    /// How much likelier the best text is than all others together, in nats.
    pub(crate) lead: f32,
}
