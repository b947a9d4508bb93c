//! What the latest records of one label have been in. Once that is settled, a record need only look ordinary in it.

use super::candidates::{Candidates, UTF8};
use super::constants::{BORNE_OUT, ODD, REFUTED, SETTLED, VOUCHED};
use super::language::Languages;
use super::lookup::{Lookups, Tally};
use super::scorer::Stray;
use super::survey::{Score, Survey, Weigher};
use super::words::{self, Word};
use crate::record::spots::Spots;

#[derive(Clone, Default)]
pub(crate) struct Trend {
    /// The candidates that have read all the latest records rightly, the likeliest first.
    agreeing: Vec<usize>,
    /// How many records those are.
    streak: usize,
    /// How many records have borne the label out.
    borne_out: usize,
    /// What other records of this batch were in.
    likely: Vec<usize>,
    /// The file's languages, and those of them that this batch has had a use for.
    languages: Languages,
    used: Languages,
    /// Whether an earlier batch has had words under this label.
    has_past: bool,
}

impl Trend {
    /// What a later batch starts with.
    pub(crate) fn carried(mut self, claimed: Option<usize>) -> Self {
        self.likely.clone_from(&self.agreeing);
        self.likely.retain(|&it| Some(it) != claimed);
        if !self.likely.is_empty() {
            self.borne_out = 0;
        }
        if self.used != 0 {
            self.languages = std::mem::take(&mut self.used);
        }
        self.has_past = true;
        self
    }

    /// The surprise above which a word makes every candidate worth a try.
    fn odd(&self) -> i32 {
        match (self.borne_out >= BORNE_OUT, self.likely.is_empty()) {
            (true, true) => ODD[1],
            _ if self.streak >= SETTLED => ODD[1],
            // At the start of a file, nothing speaks for the label yet.
            (false, true) if !self.has_past => i32::MIN,
            _ => ODD[0],
        }
    }

    /// Scores the words of a record under the candidates that have a chance.
    pub(crate) fn weigh(&self, survey: &mut Survey, weigher: &mut Weigher<'_>) {
        survey.weigh(weigher, &self.likely, self.odd());
    }

    /// Takes note of a record whose `best` reading is clear, and may have the label's text.
    pub(crate) fn add(
        &mut self,
        scores: &[Score],
        (best, is_labels): (Score, bool),
        candidates: &Candidates,
    ) {
        self.borne_out += usize::from(is_labels);
        if (best.candidate == UTF8 && !is_labels) || best.candidate == candidates.lacking() {
            return;
        }
        let same = scores.iter().filter(|it| it.text == best.text);
        let mut same: Vec<_> = same.map(|it| it.candidate).collect();
        if !is_labels {
            self.likely.extend(&same);
            self.likely.sort_unstable();
            self.likely.dedup();
        }
        if best.faults > 0 {
            return;
        }
        self.agreeing.retain(|it| same.contains(it));
        if self.agreeing.is_empty() {
            same.retain(|&it| {
                it < candidates.lacking() && (!is_labels || Some(it) == candidates.claimed)
            });
            same.sort_by(|&a, &b| candidates.priors[b].total_cmp(&candidates.priors[a]));
            (self.agreeing, self.streak) = (same, 0);
        }
        self.streak += 1;
        self.learn(1 << best.language());
    }

    fn learn(&mut self, language: Languages) {
        self.languages |= language;
        self.used |= language;
    }

    /// The settled candidate and a tally, if the record gives no reason to doubt it. Only the words
    /// that the look-up leaves open are scored.
    #[inline]
    pub(crate) fn confirm(
        &mut self,
        weigher: &mut Weigher<'_>,
        spots: Spots<'_>,
        lookups: &mut Lookups,
    ) -> Option<(usize, Tally)> {
        let (candidates, text, &settled) =
            (weigher.candidates, weigher.text, self.agreeing.first()?);
        let least = if Some(settled) == candidates.claimed {
            BORNE_OUT
        } else {
            SETTLED
        };
        let own = &candidates.all[settled];
        if self.streak < least || !own.differs.is_empty() || !candidates.differs().is_empty() {
            return None;
        }
        let (lookup, mut tally, mut from) = (lookups.of(own), Tally::default(), 0);
        let mut doubt = 0;
        loop {
            let at = spots.first_in(from..text.len());
            from = match text.get(at) {
                None => break,
                Some(..0x80) => at + 1,
                _ => match lookup.run(weigher.language, (text, at), self.languages, &mut tally) {
                    Ok(end) => end,
                    Err(at) => {
                        let (word, end) = words::around(text, 0, at);
                        if let Some(word) = word {
                            doubt = self.doubt(weigher, settled, &word)?.saturating_add(doubt);
                            tally.hash = tally.hash.wrapping_add(word.hash);
                        }
                        end
                    }
                },
            };
        }
        if doubt > tally.marked.saturating_mul(VOUCHED) || !(lookup.has_marks || tally.has_common) {
            return None;
        }
        self.used |= tally.any;
        self.streak += 1;
        Some((settled, tally))
    }

    /// How much `word` speaks against the `settled` candidate, by being odd or better in a rival. If it
    /// may be in another encoding than its record, there is no telling.
    #[cold]
    fn doubt(&mut self, weigher: &mut Weigher<'_>, settled: usize, word: &Word) -> Option<i32> {
        let own = weigher.word(settled, word);
        let mut doubt = own
            .surprise
            .saturating_sub(self.odd())
            .max(own.faults.into());
        for &rival in weigher.candidates.claimed.iter().chain(&self.likely) {
            let behind = if self.likely.contains(&rival) {
                0
            } else {
                REFUTED
            };
            doubt = doubt.max(own.cost - weigher.word(rival, word).cost - behind);
        }
        if doubt <= 0 {
            self.learn(1 << own.language());
        }
        (own.stray == Stray::None).then_some(doubt.max(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::charset::codecs::Codecs;
    use crate::decide::candidates;

    /// The candidates under the label MARC-8, and the indices of that and of two code pages.
    fn labelled() -> (Candidates, [usize; 3]) {
        let codecs = Codecs::builtin();
        let found = Candidates::new(&candidates::all(&codecs), codecs.named("marc8"), None, None);
        let index = |name| {
            found
                .all
                .iter()
                .position(|it| it.encoding().to_string() == name)
                .unwrap()
        };
        let indices = ["marc8", "windows-1252", "windows-1250"].map(index);
        (found, indices)
    }

    /// Adds a record that these candidates read alike, with so many faults.
    fn add(trend: &mut Trend, candidates: &Candidates, alike: &[usize], faults: u32) {
        let mut scores: Vec<_> = alike.iter().map(|&it| Score::new(it)).collect();
        scores[0].faults = faults;
        let is_labels = candidates.claimed.is_some_and(|it| alike.contains(&it));
        trend.add(&scores, (scores[0], is_labels), candidates);
    }

    #[test]
    fn a_streak_narrows_to_what_reads_every_record_and_starts_anew_after_another() {
        let ((candidates, [label, west, east]), mut trend) = (labelled(), Trend::default());
        let (both, lacking) = ([east, west], [candidates.lacking()]);
        for (alike, faults, agreeing, streak) in [
            (&both[..], 0, &[west, east][..], 1),
            (&[UTF8], 0, &[west, east], 1),
            (&lacking, 0, &[west, east], 1),
            (&[label], 1, &[west, east], 1),
            (&[east], 0, &[east], 2),
            (&[west, label], 0, &[label], 1),
        ] {
            add(&mut trend, &candidates, alike, faults);
            assert_eq!((&trend.agreeing[..], trend.streak), (agreeing, streak));
        }
        assert_eq!((trend.likely.len(), trend.borne_out), (2, 2));
        let next = trend.carried(candidates.claimed);
        assert_eq!((next.likely.len(), next.borne_out), (0, 2));
    }

    #[test]
    fn less_is_odd_once_a_label_is_borne_out_or_an_encoding_is_settled() {
        let (candidates, [label, west, _]) = labelled();
        let after = |candidate, count| {
            let mut trend = Trend::default();
            (0..count).for_each(|_| add(&mut trend, &candidates, &[candidate], 0));
            trend
        };
        assert_eq!(after(label, BORNE_OUT - 1).odd(), i32::MIN);
        assert_eq!(after(label, 1).carried(candidates.claimed).odd(), ODD[0]);
        assert_eq!(after(label, BORNE_OUT).odd(), ODD[1]);
        assert_eq!(after(west, SETTLED - 1).odd(), ODD[0]);
        assert_eq!(after(west, SETTLED).odd(), ODD[1]);
        let mut changed = after(label, BORNE_OUT);
        add(&mut changed, &candidates, &[west], 0);
        let next = changed.carried(candidates.claimed);
        assert_eq!(
            (next.odd(), next.likely, next.borne_out),
            (ODD[0], vec![west], 0)
        );
    }
}
