//! The one path that a record takes: decide, decode, encode, relabel and write.
//!
//! Converting, checking, detecting and iterating all use it, so they cannot disagree.

use bibcodec_runtime::internal::{is_seven_bit, parts};

use crate::batch::{Batch, Progress};
use crate::carrier::delimited;
use crate::carrier::traits::{Framing, Spelling, Writer};
use crate::check::record::Checker;
use crate::context::{Context, Contexts};
use crate::decide::pool::Pools;
use crate::decide::verdict::Decision;
use crate::dialect::traits::Written;
use crate::draft::Draft;
use crate::encoding::{Patch, Reading};
use crate::evidence::Evidence;
use crate::pass::decode::{DecodePass, Decoded, Faulted};
use crate::pass::encode::{EncodePass, Encoded};
use crate::pass::plan::Plan;
use crate::problem::{Problem, ProblemKind};
use crate::record::{Locator, Record, UTF8_BOM};
use crate::settings::Settings;
use crate::summary::{Overruled, Summary};

/// What the records of one input have in common.
pub(crate) struct Run {
    pub(crate) settings: Settings,
    pub(crate) framing: Option<&'static dyn Framing>,
    pub(crate) writer: &'static dyn Writer,
    /// Whether kept records go to the rejects, and not to the output.
    pub(crate) sets_aside: bool,
}

/// What a batch takes over from those before it.
#[derive(Default)]
pub(crate) struct Earlier {
    progress: Progress,
    pools: Pools,
}

/// What some records became.
#[derive(Default)]
pub(crate) struct Converted {
    pub(crate) output: Vec<u8>,
    pub(crate) rejects: Vec<u8>,
    pub(crate) summary: Summary,
}

/// One thread's batch, and the buffers that last from one record to the next.
#[derive(Default)]
pub(crate) struct Path {
    pub(crate) batch: Batch,
    pub(crate) contexts: Contexts,
    pub(crate) steps: Steps,
}

#[derive(Default)]
pub(crate) struct Steps {
    evidence: Evidence,
    /// The parts of the last record that were read otherwise, as places in its data.
    patches: Vec<Patch>,
    decode: DecodePass,
    encode: EncodePass,
    draft: Draft,
    warnings: Vec<Problem>,
    /// How the last record was read, unless that could not be told.
    pub(crate) reading: Option<Reading>,
    /// Its text, as far as that could be decoded.
    pub(crate) decoded: Decoded,
}

impl Path {
    /// Does for a new batch what needs no other batch.
    pub(crate) fn prepare(&mut self, run: &Run) {
        if let Some(framing) = run.framing {
            delimited::parse(framing, &mut self.batch);
        }
        self.contexts.find(&self.batch, run.framing, &run.settings);
        self.steps
            .evidence
            .gather(&self.batch, &self.contexts, &run.settings);
    }

    /// Takes over from the batches before. Batches must do this in the input's order.
    pub(crate) fn follow(&mut self, earlier: &mut Earlier) {
        self.batch.follow(&mut earlier.progress);
        self.steps.evidence.pools.follow(&mut earlier.pools);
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
        if run.writer.keeps_gaps() {
            let gap = &batch.bytes()[entry.gap..entry.raw.start];
            let is_unicode = run.settings.to.charset().is_none();
            to.output.extend_from_slice(if is_unicode {
                gap
            } else {
                gap.strip_prefix(UTF8_BOM).unwrap_or(gap)
            });
        }
        if record.raw.is_empty() {
            return true;
        }
        steps.reading = None;
        steps.decoded.clear();
        steps.patches.clear();
        let start = to.output.len();
        let mut refusal = match context {
            Some(context) => steps.convert(index, &record, context, run, to).err(),
            None => entry.damage.clone(),
        };
        let is_converted = refusal.is_none();
        if !is_converted {
            steps.warnings.clear();
            to.summary.kept += 1;
            to.output.truncate(start);
            let kept = &batch.bytes()[entry.kept_from..entry.raw.end];
            if run.sets_aside {
                to.rejects.extend_from_slice(kept);
            }
            match context {
                Some(context) if record.frame.is_header => {
                    steps.write_header(&record, context, run, &mut to.output)
                }
                _ if run.sets_aside => {}
                _ => to.output.extend_from_slice(kept),
            }
        } else if checker.is_none() && steps.warnings.is_empty() {
            return true;
        }

        let mut locator = Locator::new(record, batch.start_of(index));
        let mut report = |mut problem: Problem| {
            *problem.place_mut() = locator.place(problem.place().offset as usize);
            report(problem);
        };
        if let (Some(checker), Some(context), Some(Reading::Set(codec))) =
            (checker, context, steps.reading)
        {
            checker.check(
                &record,
                context.dialect,
                codec,
                &steps.patches,
                &mut |finding| {
                    // A finding is an error only in a refused record, and then it says why by a rule.
                    if !finding.is_warning() {
                        refusal.take_if(|refusal| refusal.kind() == finding.kind());
                    }
                    if finding.is_warning() || !is_converted {
                        report(finding);
                    }
                },
            );
        }
        refusal
            .into_iter()
            .chain(steps.warnings.drain(..))
            .for_each(report);
        is_converted
    }
}

impl Steps {
    /// Writes the record to the output and counts it. Offsets in problems are in the record's data.
    fn convert(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        run: &Run,
        to: &mut Converted,
    ) -> Result<(), Problem> {
        let settings = &run.settings;
        self.draft.reset(record);
        self.warnings.extend(context.warning.clone());
        let (mut reading, mut by_evidence) = (context.claimed.unwrap_or(context.to), false);
        let (mut encoded, mut encoder, mut is_as_it_came) =
            (Encoded::default(), context.to.codec(), false);
        if (record.frame.is_exact || encoder.is_none()) && self.evidence.is_plain(index) {
            self.reading = Some(reading);
        } else {
            (reading, by_evidence) = self.decide(index, record, context, settings)?;
            let mut plan = Plan::new(reading, context.to);
            if settings.record_language
                && let Some(code) = context.dialect.language(record)
            {
                plan = plan.with_language(code);
            }
            encoder = plan.to.codec().map(|codec| context.dialect.encoder(codec));
            let refusal =
                |(offset, fault): Faulted| fault.problem(offset, record.data, reading, settings);
            self.decode
                .run(
                    record,
                    context.dialect,
                    (&plan, &self.patches),
                    settings,
                    &mut self.decoded,
                )
                .map_err(refusal)?;
            encoded = self
                .encode
                .run(record, &self.decoded, encoder, &mut self.draft)
                .map_err(refusal)?;
            is_as_it_came = encoded.changes == 0
                && self.is_better_as_it_came(record, context, by_evidence, settings);
        }
        if is_as_it_came {
            self.draft.reset(record);
        }
        let relabelled = self.relabel(record, context, (!is_as_it_came).then_some(encoded.tables));
        // The text has been through the encoder once, which has counted and reported its faults.
        let encode = encoder
            .map(|codec| move |text: &str| codec.encode(text).unwrap_or_default().into_owned());
        let spelling = Spelling {
            text: &self.decoded.text,
            encode: encode.as_ref().map(|encode| encode as _),
        };
        run.writer
            .write(record, &self.draft, spelling, &mut to.output)?;

        let (summary, changes) = (&mut to.summary, self.decoded.changes + encoded.changes);
        summary.changes += changes;
        if by_evidence {
            summary.by_evidence += 1;
            summary.overrule(Overruled {
                label: context.claimed.map(Reading::encoding),
                encoding: reading.encoding(),
                records: 1,
            });
        }
        if reading.encoding() != context.to.encoding() || changes > 0 || !self.patches.is_empty() {
            summary.converted += 1;
        } else if relabelled {
            summary.relabelled += 1;
        } else {
            summary.unchanged += 1;
        }
        Ok(())
    }

    /// Whether the text is in the output's set already, so that its bytes are better left alone.
    fn is_better_as_it_came(
        &self,
        record: &Record<'_>,
        context: &Context,
        by_evidence: bool,
        settings: &Settings,
    ) -> bool {
        let Reading::Set(to) = context.to else {
            return false;
        };
        // Which tables a new label has to list is known only of text that has been encoded here.
        let lists_tables =
            parts(to.charset()).designations.len() > 2 && (by_evidence || settings.from.is_some());
        self.reading.map(Reading::encoding) == Some(context.to.encoding())
            && record.frame.is_exact
            && !(is_seven_bit(&to)
                || lists_tables
                || self.decoded.changes > 0
                || !self.patches.is_empty())
    }

    /// The record's reading, and whether that goes against its label.
    fn decide(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        settings: &Settings,
    ) -> Result<(Reading, bool), Problem> {
        let base = record.frame.base;
        let Decision {
            reading,
            by_evidence,
            patches,
            warning,
        } = self
            .evidence
            .decide(index, record.text(), context, settings)
            .map_err(|problem| problem.shifted(base as u64))?;
        self.reading = Some(reading);
        self.warnings
            .extend(warning.map(|problem| problem.shifted(base as u64)));
        self.patches.extend(patches.into_iter().map(|patch| Patch {
            range: base + patch.range.start..base + patch.range.end,
            ..patch
        }));
        if let Some(patch) = self.patches.first() {
            let cause = format!(
                "part of this record is {}, and was read so; the rest was read as {}",
                patch.reading.encoding(),
                reading.encoding()
            );
            self.warnings.push(
                Problem::new(ProblemKind::Mixed, patch.range.start, cause)
                    .near(record.data, patch.reading.is_utf8())
                    .by_hand("look over the result")
                    .warning(),
            );
        }
        Ok((reading, by_evidence))
    }

    fn relabel(&mut self, record: &Record<'_>, context: &Context, tables: Option<u64>) -> bool {
        let written = Written {
            old: &context.label,
            to: context.to,
            name: context.to_name.as_deref(),
            native: context.native,
            tables,
        };
        context
            .dialect
            .relabel(record, &mut self.draft, &written, &mut self.warnings)
    }

    /// Writes a header that is kept. The other records need it, and it must tell the truth about them.
    fn write_header(
        &mut self,
        record: &Record<'_>,
        context: &Context,
        run: &Run,
        out: &mut Vec<u8>,
    ) {
        self.draft.reset(record);
        self.relabel(record, context, None);
        let written = run.writer.write(
            record,
            &self.draft,
            Spelling {
                text: "",
                encode: None,
            },
            out,
        );
        self.warnings.extend(written.err());
    }
}
