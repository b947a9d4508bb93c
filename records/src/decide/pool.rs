//! What the records of a file say together about those that have one label.

use std::collections::BTreeMap;

use bibcodec_model::model::ngrams::LANGUAGES;

use super::candidates::{Candidates, UTF8};
use super::constants::{BORNE_OUT, MEMORY, MOST_RECORDS, RULING, UNSEEN_RECORDS};
use super::language::Shares;
use super::lookup::Tally;
use super::survey::Score;

/// How many labels have a pool. Junk could make a new label of every record.
pub(crate) const MAX_POOLS: usize = 16;

/// How many records are in each candidate, and in each language.
#[derive(Clone)]
pub(crate) struct Pool {
    counts: Vec<f32>,
    pub(super) languages: Shares,
    /// The sum of the counts but that of UTF-8.
    legacy: f32,
}

/// What so many records count for. One or two in an encoding of their own are more often misjudged
/// than not, and must not vouch for each other.
fn credit(records: f32) -> f32 {
    records.powi(3) / (records * records + 4.0)
}

/// Shares one record out among its `scores`, by how well each fits and how common it is.
fn shares<'a>(
    scores: &'a [Score],
    weight: impl Fn(usize) -> f32 + 'a,
) -> impl Iterator<Item = (usize, f32)> + 'a {
    let least = scores.iter().map(|score| score.cost).min().unwrap_or(0);
    let own = move |score: &Score| match score.cost.saturating_sub(least) {
        0 => weight(score.candidate),
        behind @ ..300 => weight(score.candidate) * (behind as f32 / -10.0).exp(),
        _ => 0.0,
    };
    let total: f32 = scores.iter().map(&own).sum();
    let total = total.max(f32::MIN_POSITIVE);
    scores.iter().map(move |it| (it.candidate, own(it) / total))
}

impl Pool {
    /// The mixture that explains these records best. Records that read the same in two candidates
    /// say nothing between them, so the shares are worked out again a few times.
    /// The records that are `sure` to be in some candidate have no scores.
    pub(crate) fn of(
        records: &[&[Score]],
        sure: impl Iterator<Item = (usize, Tally)>,
        candidates: &Candidates,
    ) -> Self {
        let mut pool = Self {
            counts: vec![0.0; candidates.priors.len()],
            languages: [0.0; LANGUAGES],
            legacy: 0.0,
        };
        for (candidate, tally) in sure {
            pool.counts[candidate] += 1.0;
            let mut languages = tally.all & tally.any;
            let share = 1.0 / languages.count_ones() as f32;
            while let Some(count) = pool.languages.get_mut(languages.trailing_zeros() as usize) {
                *count += share;
                languages &= languages - 1;
            }
        }
        let sure = pool.counts.clone();
        let likeliest = records
            .iter()
            .filter_map(|scores| scores.iter().min_by_key(|it| it.cost));
        for best in likeliest {
            let language = (0..LANGUAGES).min_by_key(|&index| best.costs[index]);
            pool.languages[language.unwrap_or(0)] += f32::from(best.cost != 0);
        }
        let is_clear = records.iter().all(|scores| scores.len() == 1);
        for round in 0..if is_clear { 1 } else { 6 } {
            // The first round leans on the label only lightly, or a false one would keep its lead.
            let weight = |index: usize| match round {
                0 => candidates.priors[index].sqrt(),
                _ => credit(pool.counts[index]) + candidates.priors[index],
            };
            let mut next = sure.clone();
            for (index, share) in records.iter().flat_map(|scores| shares(scores, weight)) {
                next[index] += share;
            }
            pool.counts = next;
        }
        pool.legacy = pool.counts[UTF8 + 1..].iter().sum();
        pool
    }

    /// The candidates that at least half a record is in.
    pub(crate) fn contenders(&self) -> impl Iterator<Item = usize> {
        (0..self.counts.len()).filter(|&index| self.counts[index] >= 0.5)
    }

    /// Whether most records that are not UTF-8 are in this candidate.
    pub(crate) fn bears_out(&self, candidate: usize) -> bool {
        self.counts[candidate] >= (self.legacy / 2.0).max(BORNE_OUT as f32)
    }

    /// Whether nearly all records that are not UTF-8 are in this candidate.
    #[inline]
    pub(crate) fn is_ruled_by(&self, candidate: usize) -> bool {
        self.counts[candidate] >= RULING * self.legacy
    }

    /// The priors for one record. Its `own` scores, if it is in the pool, are no evidence about itself.
    pub(crate) fn priors(&self, candidates: &Candidates, own: Option<&[Score]>) -> Vec<f32> {
        let mut priors = self.counts.clone();
        priors.resize(candidates.priors.len(), 0.0);
        let weight = |index: usize| credit(self.counts[index]) + candidates.priors[index];
        for (index, share) in own.into_iter().flat_map(|scores| shares(scores, weight)) {
            priors[index] = (priors[index] - share).max(0.0);
        }
        let scale = (MOST_RECORDS / priors.iter().sum::<f32>()).min(1.0);
        // A few records say more than the label does. UTF-8 says nothing about which other encoding it is beside.
        let labels_share = (1.0 + priors[UTF8 + 1..].iter().sum::<f32>()).powi(-2);
        for (index, prior) in priors.iter_mut().enumerate() {
            let is_claimed = Some(index) == candidates.claimed;
            let usual = candidates.shares[index].max(is_claimed.into());
            *prior = credit(*prior) * scale
                + labels_share * candidates.priors[index]
                + (1.0 - labels_share) * UNSEEN_RECORDS * usual;
        }
        priors
    }
}

/// A pool for each label, by its key.
pub(crate) type Pools = BTreeMap<u64, Pool>;

/// Adds the `earlier` batches to the `pools` of one, and leaves the sum as what the next batch gets.
pub(crate) fn follow(pools: &mut Pools, earlier: &mut Pools) {
    for (key, before) in std::mem::take(earlier) {
        if let Some(Pool {
            counts,
            languages,
            legacy,
        }) = pools.get_mut(&key)
        {
            let pairs = counts.iter_mut().zip(before.counts);
            let pairs = pairs.chain(languages.iter_mut().zip(before.languages));
            pairs.for_each(|(count, more)| *count += more);
            *legacy += before.legacy;
        } else if pools.len() < MAX_POOLS {
            pools.insert(key, before);
        }
    }
    earlier.clone_from(pools);
    for Pool {
        counts,
        languages,
        legacy,
    } in earlier.values_mut()
    {
        let scale = (MEMORY / counts.iter().sum::<f32>()).min(1.0);
        let all = counts.iter_mut().chain(languages).chain([legacy]);
        all.for_each(|count| *count *= scale);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// So many records of UTF-8 and of two other encodings, all in one language.
    fn pool(counts: [f32; 3]) -> Pool {
        let mut languages = [0.0; LANGUAGES];
        languages[1] = counts.iter().sum();
        Pool {
            counts: counts.to_vec(),
            languages,
            legacy: counts[1] + counts[2],
        }
    }

    #[test]
    fn utf_8_does_not_count_for_or_against_another_encoding() {
        let (even, ruled) = (pool([90.0, 4.0, 4.0]), pool([0.4, 8.0, 2.0]));
        assert!(even.bears_out(1) && !even.is_ruled_by(1));
        assert!(ruled.is_ruled_by(1) && !ruled.bears_out(2) && !pool([0.0, 2.0, 0.0]).bears_out(1));
        assert!(!pool([0.0, 4.0, 5.0]).bears_out(1));
        assert!(ruled.contenders().eq([1, 2]));
    }

    #[test]
    fn a_record_is_shared_out_by_its_costs_and_the_weights() {
        let score = |(candidate, cost)| {
            let mut score = Score::new(candidate);
            score.cost = cost;
            score
        };
        let scores = [(0, 50), (1, 60), (2, 350)].map(score);
        let found = Vec::from_iter(shares(&scores, |index| 1.0 + index as f32).map(|it| it.1));
        let second = 2.0 / (std::f32::consts::E + 2.0);
        assert!((found[0] + second - 1.0).abs() < 1e-6 && (found[1] - second).abs() < 1e-6);
        assert_eq!(found[2], 0.0);
        assert!(credit(1.0) < 0.25 && (credit(100.0) - 100.0).abs() < 0.1);
    }

    #[test]
    fn a_batch_has_all_of_the_earlier_ones_and_passes_on_a_share() {
        let mut pools = Pools::from([(1, pool([0.0, MEMORY, 0.0]))]);
        let mut earlier = Pools::from([(1, pool([0.0, 0.0, MEMORY])), (2, pool([1.0, 2.0, 0.0]))]);
        follow(&mut pools, &mut earlier);
        let parts = |pool: &Pool| (pool.counts.clone(), pool.languages, pool.legacy);
        assert_eq!(parts(&pools[&1]), parts(&pool([0.0, MEMORY, MEMORY])));
        assert_eq!(
            parts(&earlier[&1]),
            parts(&pool([0.0, MEMORY / 2.0, MEMORY / 2.0]))
        );
        assert_eq!(parts(&earlier[&2]), parts(&pool([1.0, 2.0, 0.0])));
    }
}
