//! The evidence of one batch: a survey of each record, and what the records say together.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::charset::encoding::{Reading, is_plain};
use crate::decide::candidates::UTF8;
use crate::decide::constants::{BORNE_OUT, ODD};
use crate::decide::language::Language;
use crate::decide::pool::{MAX_POOLS, Pool, Pools};
use crate::decide::scorer::Scorer;
use crate::decide::survey::{Score, Survey, Weigher};
use crate::decide::verdict::{Appearance, Case, Decision, settled};
use crate::pipeline::context::{Context, Contexts};
use crate::pipeline::settings::Settings;
use crate::record::Record;
use crate::record::batch::Batch;
use crate::report::problem::Problem;

/// The most records of a batch that are pooled. More would say nothing new.
const POOLED: usize = 256;

#[derive(Default)]
struct Surveyed {
    appearance: Appearance,
    survey: Survey,
    /// Whether it is clear enough by itself to count as evidence about the others.
    is_pooled: bool,
}

#[derive(Default)]
pub(crate) struct Evidence {
    /// One for each record of the batch. There may be more, to spare their buffers.
    records: Vec<Surveyed>,
    pub(crate) pools: Pools,
    scorer: Scorer,
}

fn weigher<'a>(
    language: &'a Language<'a>,
    context: &'a Context,
    scorer: &'a mut Scorer,
    record: &Record<'a>,
) -> Weigher<'a> {
    Weigher {
        language,
        candidates: &context.candidates,
        scorer,
        text: record.untold(),
        code: context.dialect.language(record).unwrap_or_default(),
    }
}

impl Evidence {
    /// Weighs each record by itself.
    fn survey(
        &mut self,
        batch: &Batch,
        contexts: &Contexts,
        settings: &Settings,
        language: &Language<'_>,
    ) {
        // For each label: how many records have borne it out, and what the others may be in.
        let mut seen = FxHashMap::<u64, (usize, Vec<usize>)>::default();
        self.records.resize_with(
            self.records.len().max(batch.entries.len()),
            Surveyed::default,
        );
        for (index, surveyed) in self.records[..batch.entries.len()].iter_mut().enumerate() {
            (surveyed.appearance, surveyed.is_pooled) = (Appearance::Plain, false);
            let (survey, record) = (&mut surveyed.survey, batch.record(index));
            survey.clear();
            let Some(context) = contexts
                .of(index)
                .filter(|it| !(it.keeps_ascii && is_plain(record.untold())))
            else {
                continue;
            };
            let candidates = &context.candidates;
            surveyed.appearance = Appearance::of(record.untold(), candidates);
            if surveyed.appearance == Appearance::Utf8 {
                survey.scores.push(Score::new(UTF8));
                surveyed.is_pooled = settings.from.is_none();
            }
            let Appearance::Words { is_utf8 } = surveyed.appearance else {
                continue;
            };
            survey.start(record.untold(), candidates, is_utf8);
            if !candidates.differs().is_empty() {
                let coded = record
                    .fields
                    .iter()
                    .filter(|field| context.dialect.is_coded(field.code));
                let coded: Vec<_> = coded.take(100).map(|field| field.range()).collect();
                survey.words.retain(|word| {
                    !coded
                        .iter()
                        .any(|it| it.contains(&(record.frame.base + word.range.start)))
                });
            }
            if survey.words.is_empty() {
                continue;
            }
            let (borne_out, likely) = seen.entry(context.key).or_default();
            let mut weigher = weigher(language, context, &mut self.scorer, &record);
            let odd = match (*borne_out >= BORNE_OUT, likely.is_empty()) {
                // At the start of a file, nothing speaks for the label yet.
                (false, true) if batch.offset == 0 => i32::MIN,
                (true, true) => ODD[1],
                _ => ODD[0],
            };
            survey.weigh(&mut weigher, likely, odd);
            let posterior = survey.posterior(&weigher, &candidates.priors, None);
            let Some((best, is_labels)) = settled(&posterior, survey, candidates.claimed) else {
                continue;
            };
            // Damage says nothing of the other records, however many have it.
            surveyed.is_pooled = settings.from.is_none() && best.faults == 0;
            *borne_out += usize::from(is_labels);
            if !is_labels && best.candidate != UTF8 && best.candidate != candidates.lacking() {
                likely.extend(
                    survey
                        .scores
                        .iter()
                        .filter(|it| it.text == best.text)
                        .map(|it| it.candidate),
                );
                likely.sort_unstable();
                likely.dedup();
            }
        }
    }

    /// Weighs the records, and pools the results.
    pub(crate) fn gather(&mut self, batch: &Batch, contexts: &Contexts, settings: &Settings) {
        let language = &Language::of(&settings.codecs.registry);
        self.survey(batch, contexts, settings, language);
        // Records with the same words are one piece of evidence, however many they are.
        let (mut groups, mut seen) = (BTreeMap::<_, (_, Vec<_>)>::new(), FxHashSet::default());
        for (index, surveyed) in self.records[..batch.entries.len()].iter().enumerate() {
            let words = &surveyed.survey.words;
            if let (true, Some(context)) = (surveyed.is_pooled, contexts.of(index)) {
                let hashes = words.iter().map(|word| word.hash);
                let (_, members) = groups.entry(context.key).or_insert((context, Vec::new()));
                let is_new =
                    words.is_empty() || seen.insert(hashes.fold(context.key, u64::wrapping_add));
                members.extend((is_new && members.len() < POOLED).then_some(index));
            }
        }
        self.pools.clear();
        for (key, (context, members)) in groups.into_iter().take(MAX_POOLS) {
            let (candidates, scorer) = (&context.candidates, &mut self.scorer);
            let pool = |records: &[Surveyed]| {
                let scores = members.iter().map(|&it| &records[it].survey.scores[..]);
                Pool::of(&scores.collect::<Vec<_>>(), candidates)
            };
            let mut found = pool(&self.records);
            let is_rival = |index| index != UTF8 && Some(index) != candidates.claimed;
            // A record that looked right under its label may look as right under what its neighbours are in.
            if found.contenders().any(is_rival) {
                for &index in &members {
                    let survey = &mut self.records[index].survey;
                    let mut weigher = weigher(language, context, scorer, &batch.record(index));
                    let has_words = !survey.words.is_empty();
                    for candidate in found.contenders().filter(|_| has_words) {
                        survey.score(candidate, &mut weigher);
                    }
                    survey.posterior(&weigher, &candidates.priors, None);
                }
                found = pool(&self.records);
            }
            self.pools.insert(key, found);
        }
    }

    pub(crate) fn is_plain(&self, index: usize) -> bool {
        self.records[index].appearance == Appearance::Plain
    }

    /// How to read the record at `index`.
    pub(crate) fn decide(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        settings: &Settings,
    ) -> Result<Decision, Problem> {
        let (surveyed, language) = (
            &mut self.records[index],
            Language::of(&settings.codecs.registry),
        );
        let case = Case {
            weigher: weigher(&language, context, &mut self.scorer, record),
            survey: &mut surveyed.survey,
            appearance: surveyed.appearance,
            pool: self.pools.get(&context.key).zip(Some(surveyed.is_pooled)),
            is_forced: settings.from.is_some(),
            is_labelled_utf8: context.label.reading().is_some_and(Reading::is_utf8),
        };
        case.decide()
    }
}
