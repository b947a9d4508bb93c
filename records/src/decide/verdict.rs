//! Chooses a record's reading from its survey, its label and the records nearby.

use super::candidates::{Candidates, UTF8};
use super::constants::{CERTAIN, CLEAR, SURELY_UTF8, UNDOUBTED};
use super::patches;
use super::pool::Pool;
use super::ranking::shown;
use super::survey::{Posterior, Score, Survey, Weigher};
use super::words::switches;
use crate::charset::encoding::{Patch, Reading};
use crate::record::search::NOT_ASCII;
use crate::record::spots::Spots;
use crate::report::problem::{Problem, ProblemKind};
use crate::report::remedy::Remedy;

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

impl Decision {
    /// To read the whole record in one of the `candidates`.
    #[inline]
    pub(crate) fn of(candidates: &Candidates, index: usize) -> Self {
        Self {
            reading: candidates.all[index].reading,
            by_evidence: Some(index) != candidates.claimed,
            patches: Vec::new(),
            warning: None,
        }
    }

    /// Adds the escape sequences of the label's or the dialect's set, if they were left in another encoding.
    #[inline]
    pub(crate) fn with_escapes(
        mut self,
        candidates: &Candidates,
        text: &[u8],
        spots: Spots<'_>,
    ) -> Self {
        if spots.kinds.inside_ascii && self.reading.codec().is_none() {
            let claimed = candidates
                .claimed
                .map(|index| candidates.all[index].reading);
            if let Some(codec) = claimed
                .into_iter()
                .chain(candidates.native)
                .find_map(Reading::codec)
            {
                self.patches.extend(patches::escapes(text, codec));
                self.patches.sort_by_key(|patch| patch.range.start);
            }
        }
        self
    }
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
    pub(crate) fn of(text: &[u8], spots: Spots<'_>, candidates: &Candidates) -> Self {
        let rest = if spots.kinds.outside_ascii {
            &text[spots.first_in(0..text.len())..]
        } else {
            &[]
        };
        let rest = &rest[NOT_ASCII.first(rest)..];
        let switches = |text| spots.kinds.inside_ascii && switches(text);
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

/// The reading that a record can be given on the strength of its `posterior`, and whether its text is that of `claimed`.
pub(crate) fn settled(
    posterior: &Posterior,
    survey: &Survey,
    claimed: Option<usize>,
) -> Option<(Score, bool)> {
    let best = posterior.0.first()?.0;
    let is_labels = survey
        .scores
        .iter()
        .any(|it| Some(it.candidate) == claimed && it.text == best.text);
    (is_labels || posterior.lead() >= CLEAR).then_some((best, is_labels))
}

/// One record with all that is known of it.
pub(crate) struct Case<'a> {
    pub(crate) weigher: Weigher<'a>,
    pub(crate) spots: Spots<'a>,
    pub(crate) survey: &'a mut Survey,
    pub(crate) appearance: Appearance,
    /// The records nearby, and whether this one is among them.
    pub(crate) pool: Option<(&'a Pool, bool)>,
    /// Whether the caller has named the encoding.
    pub(crate) is_forced: bool,
    /// Whether its label says UTF-8, whatever the caller says.
    pub(crate) is_labelled_utf8: bool,
}

impl Case<'_> {
    pub(crate) fn decide(mut self) -> Result<Decision, Problem> {
        let candidates = self.weigher.candidates;
        let decision = match self.appearance {
            Appearance::Words { is_utf8 } if !self.survey.words.is_empty() => {
                self.by_words(is_utf8)?
            }
            Appearance::Switching => self.by_escapes(),
            _ => Decision {
                by_evidence: false,
                ..Decision::of(candidates, candidates.claimed.unwrap_or(UTF8))
            },
        };
        Ok(decision.with_escapes(candidates, self.weigher.text, self.spots))
    }

    fn choose(&mut self, score: &Score) -> Decision {
        let mut decision = Decision::of(self.weigher.candidates, score.candidate);
        if score.has_strays {
            decision.patches = patches::strays(&mut self.weigher, score.candidate, self.is_forced);
        }
        decision
    }

    /// The label's set or the dialect's own, whichever has the escape sequences. With neither, any that does.
    fn by_escapes(&mut self) -> Decision {
        let (candidates, text) = (self.weigher.candidates, self.weigher.text);
        let native = candidates.native.map(Reading::encoding);
        let mut all = candidates.all.iter();
        let native = all.position(|other| Some(other.encoding()) == native);
        let mut sets: Vec<_> = candidates.claimed.into_iter().chain(native).collect();
        sets.dedup();
        if sets.is_empty() {
            sets.extend(0..candidates.all.len());
        }
        let faults = |&index: &usize| match candidates.all[index].plain {
            Reading::Set(codec) => codec.decode_lossy(text).1,
            _ => u64::MAX,
        };
        let index = match (candidates.claimed, &sets[..]) {
            (Some(claimed), _) if self.is_forced => claimed,
            (_, &[only]) => only,
            _ => sets.iter().copied().min_by_key(faults).unwrap_or(UTF8),
        };
        let mut score = Score::new(index);
        score.has_strays = self.spots.kinds.outside_ascii
            && patches::may_stray(text, candidates.all[index].reading);
        self.choose(&score)
    }

    fn by_words(&mut self, is_utf8: bool) -> Result<Decision, Problem> {
        let candidates = self.weigher.candidates;
        let claimed = candidates
            .claimed
            .map(|index| *self.survey.score(index, &mut self.weigher));
        let pool = self.pool.filter(|_| !self.is_forced);
        let priors = match pool {
            Some((pool, is_in)) => {
                let is_claimed = |index| Some(index) == candidates.claimed;
                if let (&[only], true) =
                    (&self.survey.scores[..], pool.contenders().all(is_claimed))
                {
                    return Ok(self.choose(&only));
                }
                let priors = pool.priors(candidates, is_in.then_some(&self.survey.scores));
                for index in pool.contenders() {
                    self.survey.score(index, &mut self.weigher);
                }
                priors
            }
            None => candidates.priors.clone(),
        };
        let languages = pool.map(|it| &it.0.languages);
        let posterior = self.survey.posterior(&self.weigher, &priors, languages);
        if let (Some(claimed), true) = (claimed, self.is_forced) {
            return Ok(self.read_as_named(claimed, is_utf8, &posterior));
        }
        // A label is innocent if its reading has no fault.
        let innocent = claimed.filter(|it| it.faults == 0 && !it.has_strays);
        let is_usual =
            |it: &Score| it.faults == 0 && pool.is_some_and(|pool| pool.0.bears_out(it.candidate));
        let is_borne_out = innocent.as_ref().is_some_and(is_usual);
        let is_known = |it: &Score| it.candidate != candidates.lacking();
        let is_text = |it: &Score| {
            is_known(it)
                && (it.is_words()
                    || it.candidate == UTF8
                    || (it.faults > 0 && innocent.is_none())
                    || is_usual(it))
        };
        let first = posterior.0[0].0;
        let (mut best, is_labels, mut is_sure) =
            match settled(&posterior, self.survey, candidates.claimed) {
                Some((best, true)) => (best, true, posterior.lead() >= UNDOUBTED),
                Some((best, false)) if is_text(&best) => (best, false, posterior.lead() >= CERTAIN),
                // With no reading to put in its place, the label stands, or else what the file is in.
                found => match (
                    innocent,
                    posterior
                        .0
                        .iter()
                        .map(|it| it.0)
                        .find(|it| is_known(it) && is_usual(it)),
                ) {
                    (Some(label), _) => (label, true, is_borne_out && found.is_some()),
                    (_, Some(usual)) => (usual, false, false),
                    _ => {
                        let damaged = claimed.filter(|it| {
                            it.faults > 0
                                && (!is_text(&first)
                                    || posterior
                                        .0
                                        .get(1)
                                        .is_some_and(|next| next.0.text == it.text))
                        });
                        (
                            self.alone()
                                .or(damaged)
                                .ok_or_else(|| self.refusal(&posterior))?,
                            false,
                            false,
                        )
                    }
                },
            };
        // Of two readings with one text, the label's is taken unless the file speaks against it.
        if let Some(label) =
            claimed.filter(|it| is_labels && priors[it.candidate] >= priors[best.candidate])
        {
            best = label;
        }
        is_sure &= best.candidate == UTF8
            || if is_borne_out {
                is_labels
            } else {
                best.is_words()
            };
        // Decoding will say where a fault is.
        let warning = (!is_sure && best.faults == 0).then(|| {
            let cause = if best.is_words() {
                "this was converted, but another reading may be meant"
            } else {
                "this was converted, but does not look like words"
            };
            let confirm = Remedy::Confirm(candidates.all[best.candidate].encoding());
            self.problem(ProblemKind::Unlikely, cause, Some(&best), &posterior)
                .with([confirm])
                .warning()
        });
        Ok(Decision {
            warning,
            ..self.choose(&best)
        })
    }

    /// A second run would see a kept record by itself, and must not decide otherwise.
    fn alone(&mut self) -> Option<Score> {
        let candidates = self.weigher.candidates;
        self.survey.complete(&mut self.weigher);
        let posterior = self
            .survey
            .posterior(&self.weigher, &candidates.priors_if_kept, None);
        let (best, _) = settled(&posterior, self.survey, candidates.claimed_if_kept)?;
        (best.candidate != candidates.lacking() && best.is_words()).then_some(best)
    }

    /// Reads the record as the caller says, unless it is all UTF-8 and likelier so.
    fn read_as_named(&mut self, claimed: Score, is_utf8: bool, posterior: &Posterior) -> Decision {
        let cost = |index: usize| {
            self.survey
                .scores
                .iter()
                .find(|it| it.candidate == index)
                .map(|it| it.cost)
        };
        if is_utf8 && (self.is_labelled_utf8 || cost(UTF8) <= cost(claimed.candidate)) {
            return Decision::of(self.weigher.candidates, UTF8);
        }
        let is_beaten = posterior.0[0].0.text != claimed.text && posterior.lead() >= CLEAR;
        let warning = is_beaten.then(|| {
            let problem = self.problem(
                ProblemKind::Unlikely,
                "the result does not look like words",
                Some(&claimed),
                posterior,
            );
            let is_bare = problem.remedies().is_empty();
            problem
                .with(is_bare.then_some(Remedy::NameEncoding))
                .warning()
        });
        Decision {
            warning,
            ..self.choose(&claimed)
        }
    }

    fn refusal(&self, posterior: &Posterior) -> Problem {
        if posterior.0[0].0.candidate == self.weigher.candidates.lacking() {
            let cause = "no known encoding makes words of this";
            self.problem(ProblemKind::Ambiguous, cause, None, posterior)
                .with([Remedy::NameEncoding])
        } else {
            self.problem(
                ProblemKind::Ambiguous,
                "the encoding is ambiguous",
                None,
                posterior,
            )
        }
    }

    /// A problem that shows the `chosen` reading and the likeliest other, or else the two likeliest.
    fn problem(
        &self,
        kind: ProblemKind,
        cause: &str,
        chosen: Option<&Score>,
        posterior: &Posterior,
    ) -> Problem {
        let candidates = self.weigher.candidates;
        let is_label = |it: &Score| Some(it.candidate) == candidates.claimed && it.faults == 0;
        let is_rival = |it: &&Score| {
            chosen.is_none_or(|chosen| it.text != chosen.text && (it.is_words() || is_label(it)))
        };
        let mut rivals: Vec<_> = posterior
            .0
            .iter()
            .map(|it| &it.0)
            .filter(is_rival)
            .collect();
        rivals.sort_by_key(|it| !is_label(it));
        let scores = chosen.into_iter().chain(rivals);
        let readings: Vec<_> = scores
            .filter_map(|it| Some(candidates.all.get(it.candidate)?.plain))
            .take(2)
            .collect();
        let is_lacking = posterior.0[0].0.candidate == candidates.lacking();
        let skipped = if is_lacking { 2 } else { chosen.iter().len() };
        shown(
            kind,
            cause,
            (self.weigher.text, candidates.differs()),
            &readings,
            skipped,
        )
    }
}
