//! The formula: the words of one record under each candidate, and the posterior of the texts that gives.

use bibcodec_model::model::ngrams::LANGUAGES;

use super::candidates::{Candidates, UTF8};
use super::constants::*;
use super::language::{Costs, Language, Shares, likeliest, mixed};
use super::scorer::{Scorer, Stray, Weighed};
use super::words::{self, Word};

/// The most words of a record that are weighed.
const MOST_WORDS: usize = 400;

/// One reading of a record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Score {
    pub(crate) candidate: usize,
    pub(crate) costs: Costs,
    /// The cost in whichever language, by the priors of the latest posterior.
    pub(crate) cost: i32,
    /// How much more it costs than its unknown bytes would, and the most that one word does.
    surprise: i32,
    worst: i32,
    /// A hash of its text. Readings with the same one are no rivals.
    pub(crate) text: u64,
    pub(crate) faults: u32,
    pub(crate) has_strays: bool,
}

impl Score {
    pub(crate) fn new(candidate: usize) -> Self {
        Self {
            candidate,
            costs: [0; LANGUAGES],
            cost: 0,
            surprise: 0,
            worst: i32::MIN,
            text: 0,
            faults: 0,
            has_strays: false,
        }
    }

    pub(super) fn language(&self) -> usize {
        likeliest(&self.costs)
    }

    /// Whether it has no fault, and is about as likely as text in an unknown encoding or likelier.
    pub(crate) fn is_words(&self) -> bool {
        self.faults == 0 && self.surprise < RAREST
    }
}

/// What weighing needs.
pub(crate) struct Weigher<'a> {
    pub(crate) language: &'a Language<'a>,
    pub(crate) candidates: &'a Candidates,
    pub(crate) scorer: &'a mut Scorer,
    pub(crate) text: &'a [u8],
    /// The record's language code. It may be empty.
    pub(crate) code: &'a [u8],
}

impl Weigher<'_> {
    #[inline]
    pub(super) fn word(&mut self, candidate: usize, word: &Word) -> Weighed {
        let (candidate, bytes) = (
            self.candidates.all.get(candidate),
            &self.text[word.range.clone()],
        );
        self.scorer
            .weigh(self.language, candidate, bytes, word.hash)
    }

    #[inline]
    fn add(&mut self, score: &mut Score, word: &Word) {
        let weighed = self.word(score.candidate, word);
        weighed.add_to(&mut score.costs);
        score.cost += weighed.cost;
        score.surprise += weighed.surprise;
        score.worst = score.worst.max(weighed.surprise);
        score.text = (score.text ^ u64::from(weighed.text))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29);
        score.faults += u32::from(weighed.faults);
        if weighed.stray != Stray::None && std::mem::replace(&mut score.has_strays, true) {
            score
                .costs
                .iter_mut()
                .chain([&mut score.cost])
                .for_each(|cost| *cost -= STRAY[0] - STRAY[1]);
        }
    }

    /// Adds what single words do not show.
    fn finish(&self, mut score: Score, is_utf8: bool) -> Score {
        // Words of UTF-8 have not strayed into a record that is all UTF-8.
        let mut extra = HOPELESS * i32::from(is_utf8 && score.has_strays);
        let own = self.candidates.all.get(score.candidate);
        for &byte in own
            .filter(|_| self.candidates.claimed != Some(score.candidate))
            .map_or(&[][..], |it| &it.differs)
        {
            extra += CHANGED_ASCII * memchr::memchr_iter(byte, self.text).take(100).count() as i32;
        }
        score.costs.iter_mut().for_each(|cost| *cost += extra);
        (score.cost, score.text) = (score.cost + extra, score.text ^ extra as u64);
        score
    }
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

impl Survey {
    /// Starts on another text. A word that recurs soon is no new evidence, and is weighed once.
    pub(crate) fn start(&mut self, text: &[u8], candidates: &Candidates, is_utf8: bool) {
        self.clear();
        self.is_utf8 = is_utf8;
        words::find(text, candidates.differs(), &mut self.words);
        let mut len = 0;
        for at in 0..self.words.len() {
            let is_same = |word: &Word| word.hash == self.words[at].hash;
            if len < MOST_WORDS && !self.words[len.max(32) - 32..len].iter().any(is_same) {
                self.words.swap(len, at);
                len += 1;
            }
        }
        self.words.truncate(len);
    }

    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.scores.clear();
        self.is_complete = false;
    }

    /// The score of one candidate.
    pub(crate) fn score(&mut self, candidate: usize, weigher: &mut Weigher<'_>) -> &Score {
        let known = self.scores.iter().position(|it| it.candidate == candidate);
        if known.is_none() {
            let mut score = Score::new(candidate);
            self.words
                .iter()
                .for_each(|word| weigher.add(&mut score, word));
            self.scores.push(weigher.finish(score, self.is_utf8));
        }
        &self.scores[known.unwrap_or(self.scores.len() - 1)]
    }

    /// Scores the label and the `likely` candidates, and all others only if the best of those has a word above `odd`.
    pub(crate) fn weigh(&mut self, weigher: &mut Weigher<'_>, likely: &[usize], odd: i32) {
        let first = weigher
            .candidates
            .claimed
            .into_iter()
            .chain(self.is_utf8.then_some(UTF8));
        for candidate in first.chain(likely.iter().copied()) {
            self.score(candidate, weigher);
        }
        let best = self.scores.iter().min_by_key(|score| score.cost);
        if best.is_none_or(|best| best.worst > odd || best.faults > 0 || best.has_strays) {
            self.complete(weigher);
        }
    }

    /// Tries every candidate, word by word, for as long as it has a chance.
    pub(crate) fn complete(&mut self, weigher: &mut Weigher<'_>) {
        if std::mem::replace(&mut self.is_complete, true) {
            return;
        }
        let mut running: Vec<_> = (0..=weigher.candidates.lacking()).map(Score::new).collect();
        for word in &self.words {
            running
                .iter_mut()
                .for_each(|score| weigher.add(score, word));
            let best = running.iter().map(|score| score.cost).min().unwrap_or(0);
            running.retain(|score| score.cost - best < HOPELESS);
        }
        running.retain(|score| {
            self.scores
                .iter()
                .all(|known| known.candidate != score.candidate)
        });
        self.scores.extend(
            running
                .into_iter()
                .map(|score| weigher.finish(score, self.is_utf8)),
        );
    }

    /// The posterior under these priors of the encodings and the `counts` of the file's languages.
    pub(crate) fn posterior(
        &mut self,
        weigher: &Weigher<'_>,
        priors: &[f32],
        counts: Option<&Shares>,
    ) -> Posterior {
        if self.scores.len() > 1 {
            let languages = weigher.language.priors(weigher.code, counts);
            self.scores
                .iter_mut()
                .for_each(|score| score.cost = mixed(&score.costs, &languages));
        }
        Posterior::new(&self.scores, priors)
    }
}

/// The texts that a record's readings give, the likeliest first. Each has its likeliest reading and its probability.
pub(crate) struct Posterior(pub(crate) Vec<(Score, f64)>);

impl Posterior {
    fn new(scores: &[Score], priors: &[f32]) -> Self {
        let least = scores.iter().map(|score| score.cost).min().unwrap_or(0);
        let weight = |score: &Score| {
            let behind = f64::from(score.cost.saturating_sub(least).min(5000));
            f64::from(priors[score.candidate].max(f32::MIN_POSITIVE)) * (behind / -10.0).exp()
        };
        let mut all: Vec<_> = scores.iter().map(|score| (score, weight(score))).collect();
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (total, mut texts) = (
            all.iter().map(|it| it.1).sum::<f64>(),
            Vec::<(Score, f64)>::new(),
        );
        for (score, weight) in all {
            match texts.iter_mut().find(|text| text.0.text == score.text) {
                Some(text) => text.1 += weight / total,
                None => texts.push((*score, weight / total)),
            }
        }
        texts.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self(texts)
    }

    /// How much likelier the best text is than all others together, in nats.
    pub(crate) fn lead(&self) -> f32 {
        let others = self
            .0
            .iter()
            .skip(1)
            .fold(f64::MIN_POSITIVE, |sum, text| sum + text.1);
        (self.0.first().map_or(others, |best| best.1).ln() - others.ln()) as f32
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::charset::codecs::Codecs;
    use crate::decide::candidates;

    fn posterior(readings: &[(i32, u64, f32)]) -> Posterior {
        let score = |(index, &(cost, text, _))| Score {
            cost,
            text,
            ..Score::new(index)
        };
        let scores: Vec<_> = readings.iter().enumerate().map(score).collect();
        Posterior::new(&scores, &readings.iter().map(|it| it.2).collect::<Vec<_>>())
    }

    #[test]
    fn readings_with_one_text_are_one() {
        let found = posterior(&[(100, 1, 0.4), (100, 2, 0.3), (100, 2, 0.3)]);
        assert_eq!((found.0.len(), found.0[0].0.text), (2, 2));
        assert!((found.lead() - 1.5_f32.ln()).abs() < 1e-5);
        assert!(posterior(&[(100, 1, 0.4), (120, 1, 0.6)]).lead() > 100.0);
    }

    /// The survey of `text` under the label MARC-8, in which only a word above `odd` is odd.
    fn surveyed(text: &[u8], odd: i32) -> Survey {
        let (codecs, mut survey) = (Codecs::builtin(), Survey::default());
        let candidates =
            &Candidates::new(&candidates::all(&codecs), codecs.named("marc8"), None, None);
        let (language, scorer) = (&Language::of(&codecs.registry), &mut Scorer::default());
        let mut weigher = Weigher {
            language,
            candidates,
            scorer,
            text,
            code: b"",
        };
        survey.start(text, candidates, false);
        survey.weigh(&mut weigher, &[], odd);
        survey
    }

    #[test]
    fn every_candidate_is_tried_for_an_odd_word_a_fault_or_a_stray_and_for_nothing_else() {
        for (text, odd, is_complete) in [
            (&b"soci\xE2et\xE2e"[..], ODD[1], false),
            (b"pr\xE9face", ODD[1], true),
            (b"pr\xE9face", i32::MAX, false),
            (b"caf\xE2", i32::MAX, true),
            (b"soci\xE2et\xE2e fran\xC3\xA7aise", i32::MAX, true),
        ] {
            assert_eq!(surveyed(text, odd).is_complete, is_complete, "{text:X?}");
        }
    }

    #[test]
    fn words_add_up_once_each_and_a_second_stray_costs_less() {
        let score = |words: &[&[u8]]| surveyed(&words.join(&b' '), i32::MAX).scores[0];
        let [a, b] = [&b"caf\xE2e"[..], b"\xA1\xE2od\xE2z"];
        let (all, parts) = (score(&[a, b, a]), [score(&[a]), score(&[b])]);
        assert_eq!(all.cost, parts[0].cost + parts[1].cost);
        assert_eq!(all.surprise, parts[0].surprise + parts[1].surprise);
        assert!(all.is_words() && all.text != score(&[b, a]).text);
        let [a, b] = ["française", "Brücke"].map(str::as_bytes);
        let saved = score(&[a]).cost + score(&[b]).cost - score(&[a, b]).cost;
        assert_eq!(saved, STRAY[0] - STRAY[1]);
        let many = (0..2 * MOST_WORDS).flat_map(|n| format!("é{n} ").into_bytes());
        assert_eq!(
            surveyed(&Vec::from_iter(many), i32::MAX).words.len(),
            MOST_WORDS
        );
    }

    proptest! {
        #[test]
        fn a_lead_is_always_a_number(readings in prop::collection::vec((any::<i32>(), 0..3_u64, prop_oneof![Just(0.0), 0.0..100_f32]), 0..6)) {
            prop_assert!(posterior(&readings).lead().is_finite());
        }
    }
}
