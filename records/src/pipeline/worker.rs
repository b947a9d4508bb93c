//! What one thread does with a batch of records, and what happens to a record that cannot be converted.
//!
//! Converting, checking, detecting and iterating all use it, so they cannot disagree.

use crate::charset::encoding::Reading;
use crate::check::fields::Checker;
use crate::decide::pool::{self, Pools};
use crate::format::delimited;
use crate::pipeline::context::Contexts;
use crate::pipeline::evidence::Trends;
use crate::pipeline::run::{Converted, Run};
use crate::pipeline::steps::{Job, Steps};
use crate::record::batch::{Batch, Progress};
use crate::record::{Locator, UTF8_BOM};
use crate::report::problem::Problem;

/// How many batches back the trends come from, at most. So many threads can work without waiting.
const LAG: usize = 16;

/// What a batch takes over from those before it.
#[derive(Default)]
pub(crate) struct Earlier {
    progress: Progress,
    pools: Pools,
    /// How many batches there have been, and the trends after each of the latest.
    pub(crate) batches: u64,
    trends: [Trends; LAG],
}

impl Earlier {
    /// How many batches must have been followed before the one with this `number` can be weighed.
    /// That does not depend on the threads, so neither does the result.
    pub(crate) fn needed(number: u64) -> u64 {
        (number / 2).max(number.saturating_sub(LAG as u64)) + number.min(1)
    }

    /// The trends that the batch with this `number` starts with.
    pub(crate) fn trends(&self, number: u64) -> Trends {
        let source = Self::needed(number).checked_sub(1);
        source.map_or_else(Trends::new, |source| {
            self.trends[(source % LAG as u64) as usize].clone()
        })
    }
}

/// One thread's batch, and the buffers that last from one record to the next.
pub(crate) struct Worker {
    pub(crate) batch: Batch,
    pub(crate) contexts: Contexts,
    pub(crate) steps: Steps,
}

impl Worker {
    pub(crate) fn new(run: &Run) -> Self {
        Self {
            batch: Batch::default(),
            contexts: Contexts::default(),
            steps: Steps::new(&run.settings),
        }
    }

    /// Does for a new batch what needs no other batch, but for the `trends` of one that is some way back.
    pub(crate) fn prepare(&mut self, run: &Run, trends: impl FnOnce() -> Trends) {
        if let Some(framing) = run.framing {
            delimited::parse(framing, &mut self.batch);
        }
        self.batch.scan();
        self.contexts.find(&self.batch, run.framing, &run.settings);
        self.steps.evidence.trends = trends();
        self.steps
            .evidence
            .gather(&self.batch, &self.contexts, &run.settings);
    }

    /// Takes over from the batches before. Batches must do this in the input's order.
    pub(crate) fn follow(&mut self, earlier: &mut Earlier) {
        self.batch.follow(&mut earlier.progress);
        pool::follow(&mut self.steps.evidence.pools, &mut earlier.pools);
        earlier.trends[(earlier.batches % LAG as u64) as usize] =
            std::mem::take(&mut self.steps.evidence.trends);
        earlier.batches += 1;
    }

    /// Converts one record of the batch, or reports and keeps it. Says whether it was converted.
    pub(crate) fn convert(
        &mut self,
        index: usize,
        run: &Run,
        checker: Option<&mut Checker<'_>>,
        to: &mut Converted,
        report: &mut dyn FnMut(Problem),
    ) -> bool {
        let (batch, steps) = (&self.batch, &mut self.steps);
        let (entry, record, context) = (
            &batch.entries[index],
            batch.record(index),
            self.contexts.of(index),
        );
        if run.output.keeps_gaps() {
            let gap = &batch.bytes()[entry.gap..entry.raw.start];
            let is_unicode = run.settings.to.charset().is_none();
            to.output.extend_from_slice(if is_unicode {
                gap
            } else {
                gap.strip_prefix(UTF8_BOM).unwrap_or(gap)
            });
        }
        if record.frame.is_header
            && batch.offset == 0
            && to.output.is_empty()
            && context
                .is_some_and(|context| context.demands.byte_order_mark && context.to.is_utf8())
        {
            to.output.extend_from_slice(UTF8_BOM);
        }
        if record.raw.is_empty() {
            return true;
        }
        steps.clear();
        let start = to.output.len();
        let job = context.map(|context| Job {
            index,
            record: &record,
            context,
            run,
        });
        let mut refusal = match job {
            Some(job) => steps.convert(job, to).err(),
            None => entry.damage.clone(),
        };
        let is_converted = refusal.is_none();
        if !is_converted {
            steps.warnings.clear();
            // What is wrong with the whole file is said once, at its header.
            if !record.frame.is_header && context.is_some_and(|context| context.refusal().is_some())
            {
                refusal = None;
            }
            to.summary.kept += 1;
            to.output.truncate(start);
            if run.sets_aside {
                batch.keep(index, &mut to.rejects);
            }
            match job {
                Some(job) if record.frame.is_header => steps.write_header(job, &mut to.output),
                _ if run.sets_aside => {}
                _ if run.can_keep() => batch.keep(index, &mut to.output),
                _ => {
                    to.summary.left_out += 1;
                    // Where nothing is written, nothing is left out.
                    if !run.settings.checks_rules {
                        refusal = refusal.map(Problem::left_out);
                    }
                }
            }
        } else {
            to.summary.changes += steps.changes.take();
            if checker.is_none() && steps.warnings.is_empty() {
                return true;
            }
        }

        let mut locator = Locator::new(record, batch.start_of(index));
        let mut report = |mut problem: Problem| {
            let offset = problem.place().offset as usize;
            *problem.place_mut() = if record.frame.is_parsed && context.is_none() {
                locator.raw_place(offset)
            } else {
                locator.place(offset)
            };
            report(problem);
        };
        if let (Some(checker), Some(context), Some(Reading::Set(codec))) =
            (checker, context, steps.reading)
        {
            let found = &mut |finding: Problem| {
                // A finding is an error only in a refused record, and then it says why by a rule.
                if !finding.is_warning() {
                    refusal.take_if(|refusal| refusal.kind() == finding.kind());
                }
                if finding.is_warning() || !is_converted {
                    report(finding);
                }
            };
            checker.check(&record, context.dialect, codec, &steps.patches, found);
        }
        refusal
            .into_iter()
            .chain(steps.warnings.drain(..))
            .for_each(report);
        is_converted
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::charset::encoding::Encoding;
    use crate::format::input::Input;
    use crate::pipeline::open::open;
    use crate::pipeline::settings::Settings;

    /// The effort of each record in each batch of a MARC-8 file with these titles.
    fn efforts(titles: &[&[u8]]) -> Vec<String> {
        let record = |title: &&[u8]| {
            let head = format!("00000nam  2200000 a 4500245{:04}00000", title.len() + 5);
            [head.as_bytes(), b"\x1E10\x1Fa", title, b"\x1E\x1D"].concat()
        };
        let file: Vec<_> = titles.iter().flat_map(record).collect();
        let input = Input::new(&file[..]).unwrap();
        let (run, mut reader) =
            open(Settings::new(Encoding::UTF_8), input.format(), None, input).unwrap();
        let (mut worker, mut earlier, mut all) =
            (Worker::new(&run), Earlier::default(), Vec::new());
        while reader.fill(&mut worker.batch).unwrap() {
            worker.prepare(&run, || earlier.trends(earlier.batches));
            worker.follow(&mut earlier);
            let indices = 0..worker.batch.entries.len();
            let effort = |index| {
                assert!(worker.convert(index, &run, None, &mut Converted::default(), &mut drop));
                worker.steps.evidence.effort(index)
            };
            all.push(indices.map(effort).collect());
        }
        all
    }

    #[test]
    fn once_a_label_is_borne_out_only_an_odd_record_is_weighed() {
        let (french, czech) = (
            &b"Soci\xE2et\xE2e g\xE2en\xE2erale"[..],
            b"P\xE9r\xE2ib\xE9ehy m\xE9esta",
        );
        let (utf8, latin1) = (
            "Société générale".as_bytes(),
            b"Soci\xE9t\xE9 g\xE9n\xE9rale",
        );
        let titles = [french, b"Plain", french, french, french, czech, utf8, czech];
        assert_eq!(efforts(&titles), ["A-AAll-l"]);
        assert!(efforts(&[french, french, french, french, latin1])[0].ends_with('A'));
    }

    #[test]
    fn a_false_label_is_settled_too_and_later_batches_start_so() {
        let batches =
            efforts(&[&b"\xC8\xF1\xF2\xEE\xF0\xE8\xFF \xD0\xEE\xF1\xF1\xE8\xE8"[..]; 6000]);
        assert!(
            batches.len() > 2 && batches[0].starts_with("Awwwwwwwl"),
            "{:.20}",
            batches[0]
        );
        assert!(batches.concat()[8..].chars().all(|effort| effort == 'l'));
    }
}
