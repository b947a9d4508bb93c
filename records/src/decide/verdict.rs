//! Chooses a record's reading from its survey, its label and the records nearby.

use super::candidates::{Candidates, UTF8};
use super::patches;
use super::pool::Pool;
use super::ranking::telling_words;
use super::survey::{Outcome, Score, Survey, Weigher};
use super::words::switches;
use crate::charset::encoding::{Patch, Reading};
use crate::record::ESC;
use crate::record::search::NOT_ASCII;
use crate::report::excerpt::spelled;
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

/// How far ahead of all others a reading must be to be taken against its label, in nats.
const CLEAR: f32 = 1.2;
/// How far ahead the label's own reading must be to need no warning.
const UNDOUBTED: f32 = 1.5;
/// The same for another reading.
const CERTAIN: f32 = 3.0;
/// So many characters of UTF-8 do not happen by chance in any other encoding.
const SURELY_UTF8: usize = 4;

/// How a record is read. Its offsets are in the record's text.
#[derive(Clone)]
pub(crate) struct Decision {
    pub(crate) reading: Reading,
    /// Whether its bytes decided that, and not its label or the caller.
    pub(crate) by_evidence: bool,
    /// The parts that are read otherwise, in order.
    pub(crate) patches: Vec<Patch>,
    pub(crate) warning: Option<Problem>,
}

/// What a record's bytes show before any word is weighed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Appearance {
    /// ASCII with no escape, shift or reference.
    #[default]
    Plain,
    /// Nothing that tells one encoding from another.
    Untelling,
    /// UTF-8 that needs no weighing.
    Utf8,
    /// Escape sequences or shifts, which only the library sets have.
    Switching,
    /// Words to weigh, which may be UTF-8.
    Words { is_utf8: bool },
}

impl Appearance {
    /// Of `text` that is not plain.
    pub(crate) fn of(text: &[u8], candidates: &Candidates) -> Self {
        let rest = &text[NOT_ASCII.first_far(text)..];
        let is_utf8 = matches!(rest, [0xC2..=0xF4, 0x80..=0xBF, ..])
            && simdutf8::basic::from_utf8(rest).is_ok();
        let is_sure = || {
            rest.iter()
                .filter(|&&byte| byte >= 0xC0)
                .nth(SURELY_UTF8 - 1)
                .is_some()
        };
        if is_utf8 && (candidates.claimed == Some(UTF8) || (is_sure() && !switches(text))) {
            Self::Utf8
        } else if !is_utf8 && switches(text) {
            Self::Switching
        } else if rest.is_empty() && candidates.differs().is_empty() {
            Self::Untelling
        } else {
            Self::Words { is_utf8 }
        }
    }
}

/// Whether a record can be read on the strength of `outcome`.
pub(crate) fn is_settled(outcome: &Outcome, survey: &Survey, claimed: Option<usize>) -> bool {
    let best = &outcome.best;
    let is_labels = survey.is_labels(best, claimed);
    best.cost.faults == 0
        && (is_labels
            || (outcome.lead >= CLEAR && (best.candidate == UTF8 || survey.is_words(best))))
}

/// One record with all that is known of it.
pub(crate) struct Case<'a> {
    pub(crate) weigher: Weigher<'a>,
    pub(crate) survey: &'a mut Survey,
    pub(crate) appearance: Appearance,
    /// The records nearby, and whether this one is among them.
    pub(crate) pool: Option<(&'a Pool, bool)>,
    pub(crate) priors: &'a mut Vec<f32>,
    /// Whether the caller has named the encoding.
    pub(crate) is_forced: bool,
    /// Whether its label says UTF-8, whatever the caller says.
    pub(crate) is_labelled_utf8: bool,
}

impl Case<'_> {
    pub(crate) fn decide(mut self) -> Result<Decision, Problem> {
        let candidates = self.weigher.candidates;
        let claimed = candidates
            .claimed
            .map(|index| candidates.all[index].reading);
        let mut decision = match self.appearance {
            Appearance::Words { is_utf8 } if !self.survey.words.is_empty() => {
                self.by_words(is_utf8)?
            }
            Appearance::Utf8 => self.decision(Reading::Utf8),
            Appearance::Switching => self.by_escapes(),
            _ => Decision {
                by_evidence: false,
                ..self.decision(claimed.unwrap_or(Reading::Utf8))
            },
        };
        if !matches!(decision.reading, Reading::Set(_))
            && memchr::memchr(ESC, self.weigher.text).is_some()
        {
            let codec = claimed
                .and_then(Reading::codec)
                .or(candidates.native.and_then(Reading::codec));
            decision.patches.extend(
                codec
                    .into_iter()
                    .flat_map(|codec| patches::escapes(self.weigher.text, codec)),
            );
            decision.patches.sort_by_key(|patch| patch.range.start);
        }
        Ok(decision)
    }

    fn decision(&self, reading: Reading) -> Decision {
        let candidates = self.weigher.candidates;
        let is_claimed = candidates
            .claimed
            .is_some_and(|index| candidates.all[index].encoding() == reading.encoding());
        Decision {
            reading,
            by_evidence: !is_claimed,
            patches: Vec::new(),
            warning: None,
        }
    }

    fn choose(&mut self, score: &Score) -> Decision {
        let mut decision = self.decision(self.weigher.candidates.all[score.candidate].reading);
        if score.has_strays {
            decision.patches = patches::strays(&mut self.weigher, score.candidate, self.is_forced);
        }
        decision
    }

    /// The label's set or the dialect's own, whichever has the escape sequences. With neither, any that does.
    fn by_escapes(&mut self) -> Decision {
        let (candidates, text) = (self.weigher.candidates, self.weigher.text);
        let native = candidates.native.and_then(|native| {
            candidates
                .all
                .iter()
                .position(|other| other.encoding() == native.encoding())
        });
        let mut sets: Vec<_> = candidates.claimed.into_iter().chain(native).collect();
        if sets.is_empty() {
            sets.extend(0..candidates.all.len());
        }
        let faults = |&index: &usize| {
            candidates.all[index]
                .plain
                .codec()
                .map_or(u64::MAX, |codec| codec.decode_lossy(text).1)
        };
        let index = match (candidates.claimed, &sets[..]) {
            (Some(claimed), _) if self.is_forced => claimed,
            (_, &[only]) => only,
            (_, &[first, second]) if first == second => first,
            _ => sets.iter().copied().min_by_key(faults).unwrap_or(UTF8),
        };
        self.choose(&Score {
            candidate: index,
            has_strays: !text.is_ascii(),
            ..Score::default()
        })
    }

    fn by_words(&mut self, is_utf8: bool) -> Result<Decision, Problem> {
        let candidates = self.weigher.candidates;
        let claimed = candidates
            .claimed
            .map(|index| self.survey.score(index, &mut self.weigher));
        if let (Some(claimed), true) = (claimed, self.is_forced) {
            return Ok(self.read_as_named(claimed, is_utf8));
        }
        match self.pool {
            Some((pool, is_in))
                if self.survey.scores.len() > 1
                    || pool
                        .contenders()
                        .any(|index| Some(index) != candidates.claimed) =>
            {
                pool.priors(
                    candidates,
                    is_in.then_some(&self.survey.scores),
                    self.priors,
                );
                pool.contenders().for_each(|index| {
                    self.survey.score(index, &mut self.weigher);
                });
            }
            _ => self.priors.clone_from(&candidates.priors),
        }
        let Some(mut outcome) = self.survey.outcome(self.priors) else {
            return Ok(self.decision(Reading::Utf8));
        };
        // Few wrong encodings give a library set no fault. So where no reading is words, as in a table
        // of characters, such a label stands.
        if let Some(claimed) = claimed
            && claimed.cost.faults == 0
            && !claimed.has_strays
            && !is_utf8
            && candidates.all[claimed.candidate].reading.codec().is_some()
            && self.survey.is_complete
            && !self
                .survey
                .scores
                .iter()
                .any(|score| self.survey.is_words(score))
        {
            return Ok(self.choose(&claimed));
        }
        // One byte that the label's set refuses is as likely to be damage as a letter of another set.
        if let Some(claimed) = claimed
            && claimed.cost.faults > 0
            && outcome.lead < CERTAIN
            && self.is_one_byte()
        {
            return Ok(self.choose(&claimed));
        }
        if is_settled(&outcome, self.survey, candidates.claimed) {
            let is_labels = claimed.is_some_and(|claimed| claimed.text == outcome.best.text);
            // Of two readings with one text, the label's is taken unless the file speaks against it.
            if let Some(claimed) = claimed
                && is_labels
                && self.priors[claimed.candidate] >= self.priors[outcome.best.candidate]
            {
                outcome.best = claimed;
            }
            let mut decision = self.choose(&outcome.best);
            if outcome.lead < if is_labels { UNDOUBTED } else { CERTAIN }
                || (outcome.best.candidate != UTF8 && !self.survey.is_words(&outcome.best))
            {
                decision.warning = Some(self.warn_if_unlikely(&outcome.best, outcome.rival));
            }
            return Ok(decision);
        }
        // A second run would see a kept record by itself, and it must not decide otherwise.
        self.survey.complete(&mut self.weigher);
        if let Some(alone) = self.survey.outcome(&candidates.priors_if_kept)
            && is_settled(&alone, self.survey, candidates.claimed_if_kept)
        {
            let rival = if alone.best.text == outcome.best.text {
                outcome.rival
            } else {
                Some(outcome.best)
            };
            return Ok(Decision {
                warning: Some(self.warn_if_unlikely(&alone.best, rival)),
                ..self.choose(&alone.best)
            });
        }
        match claimed {
            // Decoding will say where the fault is.
            _ if outcome.best.cost.faults > 0 => Ok(self.choose(&outcome.best)),
            Some(claimed) if claimed.cost.faults > 0 && !self.survey.is_words(&outcome.best) => {
                Ok(self.choose(&claimed))
            }
            _ => Err(self.ambiguity(&outcome)),
        }
    }

    /// Whether all the evidence is one byte outside ASCII.
    fn is_one_byte(&self) -> bool {
        let words = self
            .survey
            .words
            .iter()
            .flat_map(|word| &self.weigher.text[word.range.clone()]);
        words.filter(|byte| !byte.is_ascii()).nth(1).is_none()
    }

    /// Reads the record as the caller says, unless it is UTF-8, which is never decoded again.
    fn read_as_named(&mut self, claimed: Score, is_utf8: bool) -> Decision {
        if is_utf8 {
            let utf8 = self.survey.score(UTF8, &mut self.weigher);
            if utf8.cost.total < claimed.cost.total
                || utf8.text == claimed.text
                || self.is_labelled_utf8
            {
                return self.choose(&utf8);
            }
        }
        let mut decision = self.choose(&claimed);
        if let Some(outcome) = self.survey.outcome(&self.weigher.candidates.priors) {
            let is_beaten = outcome.best.text != claimed.text && outcome.lead >= CLEAR;
            if is_beaten || !self.survey.is_words(&claimed) {
                let rival = is_beaten.then_some(outcome.best);
                decision.warning = Some(
                    self.problem(
                        ProblemKind::Unlikely,
                        "the result does not look like words",
                        &claimed,
                        rival,
                        false,
                    )
                    .warning(),
                );
            }
        }
        decision
    }

    fn warn_if_unlikely(&self, chosen: &Score, rival: Option<Score>) -> Problem {
        let cause = if self.survey.is_words(chosen) {
            "this was converted, but another reading is about as good"
        } else {
            "this was converted, but does not look like words"
        };
        let problem = self.problem(
            ProblemKind::Unlikely,
            cause,
            chosen,
            rival.filter(|rival| self.survey.is_words(rival)),
            false,
        );
        problem
            .with([Remedy::Confirm(
                self.weigher.candidates.all[chosen.candidate].encoding(),
            )])
            .warning()
    }

    fn ambiguity(&self, outcome: &Outcome) -> Problem {
        if self.survey.is_words(&outcome.best) {
            self.problem(
                ProblemKind::Ambiguous,
                "the encoding is ambiguous",
                &outcome.best,
                outcome.rival,
                true,
            )
        } else {
            self.problem(
                ProblemKind::Ambiguous,
                "no encoding makes words of this",
                &outcome.best,
                outcome.rival,
                false,
            )
            .with([Remedy::NameEncoding])
        }
    }

    /// A problem that shows the words in which two readings differ.
    fn problem(
        &self,
        kind: ProblemKind,
        cause: &str,
        first: &Score,
        second: Option<Score>,
        offers_first: bool,
    ) -> Problem {
        let (all, text) = (&self.weigher.candidates.all, self.weigher.text);
        let readings: Vec<_> = [*first]
            .into_iter()
            .chain(second)
            .map(|score| all[score.candidate].plain)
            .collect();
        let (offset, words) = telling_words(text, &self.survey.words, &readings);
        let shown = |reading: &Reading| {
            format!(
                "as {} it reads \"{}\"",
                reading.encoding(),
                spelled(reading.preview(&words).as_bytes(), true)
            )
        };
        let shown: Vec<_> = readings.iter().map(shown).collect();
        let offered = readings.iter().skip(usize::from(!offers_first));
        let problem = Problem::new(kind, offset, format!("{cause}: {}", shown.join(", and ")))
            .with(offered.map(|reading| Remedy::ReadAs(reading.encoding())));
        if self.is_forced && second.is_none() {
            problem.with([Remedy::NameEncoding])
        } else {
            problem
        }
    }
}
