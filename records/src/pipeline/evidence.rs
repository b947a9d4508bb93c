//! The evidence of one batch: a survey of each record, and what the records say together.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::charset::encoding::{Reading, is_plain};
use crate::decide::candidates::UTF8;
use crate::decide::pool::{Pool, Pools};
use crate::decide::scorer::Scorer;
use crate::decide::survey::{Score, Survey, Weigher};
use crate::decide::verdict::{Appearance, Case, Decision, is_settled};
use crate::pipeline::context::{Context, Contexts};
use crate::pipeline::settings::Settings;
use crate::record::batch::Batch;
use crate::report::problem::Problem;

/// The most records of a batch that are pooled. More would say nothing new.
const POOLED: usize = 256;

/// How many records of a batch must bear their label out before it is trusted.
const TRUSTED: usize = 3;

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
    priors: Vec<f32>,
}

fn weigher<'a>(
    settings: &'a Settings,
    context: &'a Context,
    scorer: &'a mut Scorer,
    text: &'a [u8],
) -> Weigher<'a> {
    Weigher {
        registry: &settings.codecs.registry,
        candidates: &context.candidates,
        scorer,
        text,
    }
}

impl Evidence {
    /// Weighs each record by itself. If it `may_trust` labels, it gives up at a false one, and says so.
    fn survey(
        &mut self,
        batch: &Batch,
        contexts: &Contexts,
        settings: &Settings,
        may_trust: bool,
    ) -> bool {
        let mut borne_out = FxHashMap::<u64, usize>::default();
        self.records.resize_with(
            self.records.len().max(batch.entries.len()),
            Surveyed::default,
        );
        for (index, surveyed) in self.records[..batch.entries.len()].iter_mut().enumerate() {
            (surveyed.appearance, surveyed.is_pooled) = (Appearance::Plain, false);
            surveyed.survey.clear();
            let Some(context) = contexts.of(index) else {
                continue;
            };
            let (text, candidates) = (batch.record(index).untold(), &context.candidates);
            if context.keeps_ascii && is_plain(text) {
                continue;
            }
            let is_trusted = may_trust && borne_out.get(&context.key) >= Some(&TRUSTED);
            surveyed.appearance = Appearance::of(text, candidates);
            let survey = &mut surveyed.survey;
            match surveyed.appearance {
                Appearance::Utf8 => survey.scores.push(Score {
                    candidate: UTF8,
                    ..Score::default()
                }),
                Appearance::Words { is_utf8 } => {
                    survey.start(text, candidates);
                    if !candidates.differs().is_empty() {
                        let record = batch.record(index);
                        let coded: Vec<_> = record
                            .fields
                            .iter()
                            .filter(|field| context.dialect.is_coded(field.code))
                            .take(100)
                            .map(|field| field.range())
                            .collect();
                        survey.words.retain(|word| {
                            !coded.iter().any(|range| {
                                range.contains(&(record.frame.base + word.range.start))
                            })
                        });
                    }
                    if survey.words.is_empty() {
                        continue;
                    }
                    survey.weigh(
                        &mut weigher(settings, context, &mut self.scorer, text),
                        is_utf8,
                        is_trusted,
                    );
                }
                _ => continue,
            }
            // A byte that stands by itself may be damage, however many records have it. So may a last
            // byte that the label's set refuses, as when a field is cut short after a mark.
            let is_lone = matches!(&survey.words[..], [word] if text[word.range.clone()].trim_ascii_end().len() == 1);
            let is_refused = |score: &Score| {
                Some(score.candidate) == candidates.claimed && score.cost.faults > 0
            };
            let is_cut = matches!(&survey.words[..], [word] if text[word.range.clone()].split_last().is_some_and(|(_, rest)| rest.is_ascii()))
                && survey.scores.iter().any(is_refused);
            let outcome = survey
                .outcome(&candidates.priors)
                .filter(|outcome| is_settled(outcome, survey, candidates.claimed));
            surveyed.is_pooled =
                settings.from.is_none() && !is_lone && !is_cut && outcome.is_some();
            match outcome.map(|outcome| outcome.best) {
                Some(best) if best.candidate == UTF8 => {}
                Some(best) if survey.is_labels(&best, candidates.claimed) => {
                    *borne_out.entry(context.key).or_default() += 1
                }
                Some(_) if may_trust => return false,
                _ => {}
            }
        }
        true
    }

    /// Weighs the records, and pools the results.
    pub(crate) fn gather(&mut self, batch: &Batch, contexts: &Contexts, settings: &Settings) {
        if !self.survey(batch, contexts, settings, true) {
            self.survey(batch, contexts, settings, false);
        }
        self.pools.clear();
        for index in 0..batch.entries.len() {
            if let (true, Some(context)) = (self.records[index].is_pooled, contexts.of(index))
                && self.pools.get(context.key).is_none()
                && !self.pools.is_full()
            {
                let pool = self.pool(batch, contexts, context, settings);
                self.pools.push(context.key, pool);
            }
        }
    }

    /// The pool of the records that have the label of `context`.
    fn pool(
        &mut self,
        batch: &Batch,
        contexts: &Contexts,
        context: &Context,
        settings: &Settings,
    ) -> Pool {
        let is_member = |index: &usize| {
            self.records[*index].is_pooled
                && contexts
                    .of(*index)
                    .is_some_and(|other| other.key == context.key)
        };
        let all: Vec<_> = (0..batch.entries.len()).filter(is_member).collect();
        // Records with the same words are one piece of evidence, however many they are.
        let mut seen = FxHashSet::default();
        let is_new = |&index: &usize| {
            let words = &self.records[index].survey.words;
            words.is_empty()
                || seen.insert(
                    words
                        .iter()
                        .fold(0_u64, |sum, word| sum.wrapping_add(word.hash)),
                )
        };
        let members: Vec<_> = all.into_iter().filter(is_new).take(POOLED).collect();
        let pool = |records: &[Surveyed]| {
            Pool::of(
                &members
                    .iter()
                    .map(|&index| &records[index].survey.scores[..])
                    .collect::<Vec<_>>(),
                &context.candidates,
            )
        };
        let first = pool(&self.records);
        if first
            .contenders()
            .all(|index| index == UTF8 || Some(index) == context.candidates.claimed)
        {
            return first;
        }
        // A record that looked right under its label may look as right under what its neighbours are in.
        for &index in &members {
            let Surveyed {
                appearance: Appearance::Words { .. },
                survey,
                ..
            } = &mut self.records[index]
            else {
                continue;
            };
            let mut weigher = weigher(
                settings,
                context,
                &mut self.scorer,
                batch.record(index).untold(),
            );
            first.contenders().for_each(|candidate| {
                survey.score(candidate, &mut weigher);
            });
        }
        pool(&self.records)
    }

    pub(crate) fn is_plain(&self, index: usize) -> bool {
        self.records[index].appearance == Appearance::Plain
    }

    /// How to read the record at `index`, whose text is `text`.
    pub(crate) fn decide(
        &mut self,
        index: usize,
        text: &[u8],
        context: &Context,
        settings: &Settings,
    ) -> Result<Decision, Problem> {
        let surveyed = &mut self.records[index];
        let case = Case {
            weigher: weigher(settings, context, &mut self.scorer, text),
            survey: &mut surveyed.survey,
            appearance: surveyed.appearance,
            pool: self
                .pools
                .get(context.key)
                .map(|pool| (pool, surveyed.is_pooled)),
            priors: &mut self.priors,
            is_forced: settings.from.is_some(),
            is_labelled_utf8: context.label.reading().is_some_and(Reading::is_utf8),
        };
        case.decide()
    }
}
