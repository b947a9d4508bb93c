//! The evidence of one batch: a survey of each record, and what the records say together.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::charset::codecs::Codecs;
use crate::charset::encoding::Reading;
use crate::decide::candidates::UTF8;
use crate::decide::language::Language;
use crate::decide::lookup::{Lookups, Tally};
use crate::decide::pool::{MAX_POOLS, Pool, Pools};
use crate::decide::ranking::{Ranked, ranked};
use crate::decide::scorer::Scorer;
use crate::decide::survey::{Survey, Weigher};
use crate::decide::trend::Trend;
use crate::decide::verdict::{Appearance, Case, Decision, settled};
use crate::pipeline::context::{Context, Contexts};
use crate::pipeline::settings::Settings;
use crate::record::Record;
use crate::record::batch::Batch;
use crate::record::spots::{Spots, scan};
use crate::report::problem::Problem;

/// The most records of a batch that are pooled. More would say nothing new.
const POOLED: usize = 256;

/// A trend for each label, by its key.
pub(crate) type Trends = BTreeMap<u64, Trend>;

#[derive(Default)]
struct Surveyed {
    appearance: Appearance,
    /// It is empty for as long as the record is only confirmed.
    survey: Survey,
    /// The settled candidate, if the look-up has confirmed it for this record.
    confirmed: Option<(usize, Tally)>,
    /// Whether it is clear enough by itself to count as evidence about the others.
    is_pooled: bool,
}

#[derive(Default)]
pub(crate) struct Evidence {
    /// One for each record of the batch. There may be more, to spare their buffers.
    records: Vec<Surveyed>,
    pub(crate) pools: Pools,
    /// Those of an earlier batch before [`gather`](Self::gather), and this batch's after it.
    pub(crate) trends: Trends,
    scorer: Scorer,
    lookups: Lookups,
}

fn weigher<'a>(
    language: &'a Language<'a>,
    context: &'a Context,
    scorer: &'a mut Scorer,
    record: &'a Record<'a>,
) -> Weigher<'a> {
    Weigher {
        language,
        candidates: &context.candidates,
        scorer,
        text: record.untold(),
        code: context.dialect.language(record).unwrap_or_default(),
    }
}

impl Surveyed {
    /// Finds the words to weigh.
    fn start(&mut self, record: &Record<'_>, context: &Context) {
        let (survey, candidates) = (&mut self.survey, &context.candidates);
        let is_utf8 = self.appearance == Appearance::Words { is_utf8: true };
        self.confirmed = None;
        survey.start(record.untold(), candidates, is_utf8);
        if !candidates.differs().is_empty() {
            let coded = record
                .fields
                .iter()
                .filter(|field| context.dialect.is_coded(field.code));
            let coded: Vec<_> = coded.take(100).map(|field| field.range()).collect();
            let is_coded = |at: usize| {
                coded
                    .iter()
                    .any(|it| it.contains(&(record.frame.base + at)))
            };
            survey.words.retain(|word| !is_coded(word.range.start));
        }
    }

    /// The candidate that it is in, if that needed no survey.
    fn sure(&self) -> Option<(usize, Tally)> {
        match self.appearance {
            Appearance::Utf8 => Some((UTF8, Tally::default())),
            _ => self.confirmed,
        }
    }
}

impl Evidence {
    /// Weighs one record by itself.
    fn survey(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        language: &Language<'_>,
    ) {
        let (surveyed, candidates, mut bits) =
            (&mut self.records[index], &context.candidates, Vec::new());
        let spots = match record.known() {
            [] => record.spots,
            _ => Spots {
                kinds: scan(record.untold(), &mut bits),
                bits: &bits,
            },
        };
        if context.keeps_ascii && spots.is_empty() {
            return;
        }
        surveyed.appearance = Appearance::of(record.untold(), spots, candidates);
        surveyed.is_pooled = surveyed.appearance == Appearance::Utf8;
        let Appearance::Words { is_utf8 } = surveyed.appearance else {
            return;
        };
        let mut unknown = Trend::default();
        let trend = match self.trends.len() {
            ..MAX_POOLS => self.trends.entry(context.key).or_default(),
            _ => self.trends.get_mut(&context.key).unwrap_or(&mut unknown),
        };
        let mut weigher = weigher(language, context, &mut self.scorer, record);
        if !is_utf8 {
            surveyed.confirmed = trend.confirm(&mut weigher, spots, &mut self.lookups);
        }
        if surveyed.confirmed.is_some() {
            surveyed.is_pooled = true;
            return;
        }
        surveyed.start(record, context);
        let survey = &mut surveyed.survey;
        if survey.words.is_empty() {
            return;
        }
        trend.weigh(survey, &mut weigher);
        let posterior = survey.posterior(&weigher, &candidates.priors, None);
        if let Some(found) = settled(&posterior, survey, candidates.claimed) {
            // Damage says nothing of the other records, however many have it.
            surveyed.is_pooled = found.0.faults == 0;
            trend.add(&survey.scores, found, candidates);
        }
    }

    /// Weighs the records, and pools the results.
    pub(crate) fn gather(&mut self, batch: &Batch, contexts: &Contexts, settings: &Settings) {
        let (language, len) = (
            &Language::of(&settings.codecs.registry),
            batch.entries.len(),
        );
        self.records
            .resize_with(self.records.len().max(len), Surveyed::default);
        // Records with the same words are one piece of evidence, however many they are.
        let mut groups = BTreeMap::<_, (_, Vec<_>)>::new();
        let mut seen = FxHashSet::with_capacity_and_hasher(POOLED, Default::default());
        for index in 0..len {
            let surveyed = &mut self.records[index];
            (surveyed.appearance, surveyed.confirmed, surveyed.is_pooled) =
                (Appearance::Plain, None, false);
            surveyed.survey.clear();
            let Some(context) = contexts.of(index) else {
                continue;
            };
            self.survey(index, &batch.record(index), context, language);
            let surveyed = &mut self.records[index];
            if surveyed.appearance == Appearance::Plain {
                continue;
            }
            surveyed.is_pooled &= settings.from.is_none();
            let (_, members) = groups.entry(context.key).or_insert((context, Vec::new()));
            if surveyed.is_pooled && members.len() < POOLED {
                let words = surveyed.survey.words.iter().map(|word| word.hash);
                let hashes = words.chain(surveyed.confirmed.map(|it| it.1.hash));
                let hash = hashes.reduce(u64::wrapping_add);
                members.extend(
                    hash.is_none_or(|hash| seen.insert(hash ^ context.key))
                        .then_some(index),
                );
            }
        }
        self.pools.clear();
        for (key, (context, members)) in groups {
            if let Some(trend) = self.trends.get_mut(&key) {
                *trend = std::mem::take(trend).carried(context.candidates.claimed);
            }
            if !members.is_empty() && self.pools.len() < MAX_POOLS {
                let pool = self.pool(&members, batch, context, language);
                self.pools.insert(key, pool);
            }
        }
    }

    fn pool(
        &mut self,
        members: &[usize],
        batch: &Batch,
        context: &Context,
        language: &Language<'_>,
    ) -> Pool {
        let candidates = &context.candidates;
        let pool = |records: &[Surveyed]| {
            let members = || members.iter().map(|&it| &records[it]);
            let scores = members()
                .map(|it| &it.survey.scores[..])
                .filter(|it| !it.is_empty());
            let sure = members().filter_map(Surveyed::sure);
            Pool::of(&scores.collect::<Vec<_>>(), sure, candidates)
        };
        let found = pool(&self.records);
        if found
            .contenders()
            .all(|index| index == UTF8 || Some(index) == candidates.claimed)
        {
            return found;
        }
        // A record that looked right under its label may look as right under what its neighbours are in.
        for &index in members {
            let (surveyed, record) = (&mut self.records[index], batch.record(index));
            match surveyed.sure() {
                Some((candidate, _))
                    if surveyed.confirmed.is_none() || found.is_ruled_by(candidate) =>
                {
                    continue;
                }
                Some(_) => surveyed.start(&record, context),
                None => {}
            }
            let mut weigher = weigher(language, context, &mut self.scorer, &record);
            for candidate in found.contenders() {
                surveyed.survey.score(candidate, &mut weigher);
            }
            surveyed
                .survey
                .posterior(&weigher, &candidates.priors, None);
        }
        pool(&self.records)
    }

    /// What the bytes of the record at `index` show.
    #[inline]
    pub(crate) fn appearance(&self, index: usize) -> Appearance {
        self.records[index].appearance
    }

    /// How much deciding the record at `index` has taken: `l` for the look-up, `w` for words, `A` for all candidates.
    #[cfg(test)]
    pub(super) fn effort(&self, index: usize) -> char {
        let surveyed = &self.records[index];
        match surveyed.survey.scores[..] {
            [] if surveyed.confirmed.is_some() => 'l',
            [] => '-',
            _ if surveyed.survey.is_complete => 'A',
            _ => 'w',
        }
    }

    /// The readings of the record at `index`, if deciding has tried them all.
    pub(crate) fn ranked(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        codecs: &Codecs,
    ) -> Option<Vec<Ranked>> {
        let (survey, language) = (
            &mut self.records[index].survey,
            &Language::of(&codecs.registry),
        );
        let weigher = weigher(language, context, &mut self.scorer, record);
        survey.is_complete.then(|| ranked(survey, &weigher))
    }

    /// How to read the record at `index`.
    pub(crate) fn decide(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        settings: &Settings,
    ) -> Result<Decision, Problem> {
        let (surveyed, candidates) = (&mut self.records[index], &context.candidates);
        let pool = self.pools.get(&context.key);
        let stands = |candidate| match settings.from {
            Some(_) => Some(candidate) == candidates.claimed,
            None => pool.is_none_or(|pool| pool.is_ruled_by(candidate)),
        };
        if let Some((candidate, _)) = surveyed.sure() {
            let is_utf8 = surveyed.appearance == Appearance::Utf8;
            if is_utf8 || stands(candidate) {
                let decision = Decision::of(candidates, candidate);
                return Ok(decision.with_escapes(candidates, record.untold(), record.spots));
            }
            surveyed.start(record, context);
        }
        let language = Language::of(&settings.codecs.registry);
        let case = Case {
            weigher: weigher(&language, context, &mut self.scorer, record),
            spots: record.spots,
            survey: &mut surveyed.survey,
            appearance: surveyed.appearance,
            pool: pool.zip(Some(surveyed.is_pooled)),
            is_forced: settings.from.is_some(),
            is_labelled_utf8: context.label.reading().is_some_and(Reading::is_utf8),
        };
        case.decide()
    }
}
