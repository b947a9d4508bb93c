//! The steps for one record: decide, decode, rewrite, encode, relabel and write.

use std::cell::Cell;

use bibcodec::Codec;
use bibcodec_runtime::internal::{is_seven_bit, parts, with_bare_spaces};

use super::context::Context;
use super::decode::{DecodePass, Decoded};
use super::encode::{EncodePass, Encoded};
use super::evidence::Evidence;
use super::plan::Plan;
use super::run::{Converted, Run};
use super::settings::Settings;
use super::unconvertible::Placed;
use super::{nonfiling, subfields};
use crate::charset::encoding::{Patch, Reading};
use crate::decide::verdict::Appearance;
use crate::dialect::traits::Written;
use crate::format::Format;
use crate::format::parts::{foreign_code, obstacle};
use crate::format::traits::Spelling;
use crate::record::draft::Draft;
use crate::record::{Known, Record, Shape};
use crate::report::problem::{Problem, ProblemKind};
use crate::report::summary::{Overruled, Summary};
use crate::rewrite::rewriter::{Rewriter, Route};

/// One record, with all that holds for it.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    /// Its place in its batch.
    pub(crate) index: usize,
    pub(crate) record: &'a Record<'a>,
    pub(crate) context: &'a Context,
    pub(crate) run: &'a Run,
}

/// What the steps have found out about one record.
struct Progress {
    plan: Plan,
    /// There is none for UTF-8.
    encoder: Option<Codec>,
    by_evidence: bool,
    is_rewritten: bool,
    encoded: Encoded,
    /// Whether its fields stay as they came, although they were decoded.
    is_left_alone: bool,
    is_relabelled: bool,
}

/// The steps, with the buffers that last from one record to the next.
pub(crate) struct Steps {
    pub(crate) evidence: Evidence,
    decode: DecodePass,
    rewriter: Rewriter,
    encode: EncodePass,
    draft: Draft,
    /// What the rewriter has counted in the last record.
    rewritten: Option<Summary>,
    /// Whether spaces are written with no escape sequences around them.
    has_bare_spaces: bool,
    /// What the writer has replaced or skipped, and has not been counted.
    pub(crate) changes: Cell<u64>,
    pub(crate) warnings: Vec<Problem>,
    /// How the last record was read, unless that could not be told.
    pub(crate) reading: Option<Reading>,
    /// The parts of it that were read otherwise, as places in its data.
    pub(crate) patches: Vec<Patch>,
    /// Its text, as far as that could be decoded.
    pub(crate) decoded: Decoded,
}

impl Steps {
    /// The path of every record. Offsets in problems are in the record's data.
    #[inline]
    fn run(&mut self, job: Job<'_>, to: &mut Converted) -> Result<(), Problem> {
        let mut progress = self.start(job)?;
        if !self.is_plain(job) {
            self.decide(job, &mut progress)?;
            self.decode(job, &progress)?;
            self.rewrite(job, &mut progress);
            self.encode(job, &mut progress)?;
        }
        let tables = (!progress.is_left_alone).then_some(progress.encoded.tables);
        progress.is_relabelled = self.relabel(job, tables);
        self.write(job, progress.encoder, &mut to.output)?;
        self.warn_of_frame(job, &progress);
        self.count(job, &progress, &mut to.summary);
        Ok(())
    }

    pub(crate) fn new(settings: &Settings) -> Self {
        Self {
            evidence: Evidence::default(),
            decode: DecodePass::default(),
            rewriter: Rewriter::new(&settings.requests, &settings.codecs),
            encode: EncodePass::default(),
            draft: Draft::default(),
            rewritten: None,
            has_bare_spaces: false,
            changes: Cell::new(0),
            warnings: Vec::new(),
            reading: None,
            patches: Vec::new(),
            decoded: Decoded::default(),
        }
    }

    /// Forgets the last record.
    pub(crate) fn clear(&mut self) {
        self.reading = None;
        self.rewritten = None;
        self.decoded.clear();
        self.patches.clear();
        self.warnings.clear();
    }

    /// Writes the record to the output and counts it.
    pub(crate) fn convert(&mut self, job: Job<'_>, to: &mut Converted) -> Result<(), Problem> {
        let start = to.output.len();
        self.has_bare_spaces = false;
        loop {
            match self.run(job, to) {
                // Without escape sequences around each space, a field in another script is far shorter.
                Err(problem) if problem.kind() == ProblemKind::TooLong && !self.has_bare_spaces => {
                    self.clear();
                    to.output.truncate(start);
                    self.has_bare_spaces = true;
                }
                result => return result,
            }
        }
    }

    #[inline]
    fn start(
        &mut self,
        Job {
            record, context, ..
        }: Job<'_>,
    ) -> Result<Progress, Problem> {
        context.refusal().map_or(Ok(()), Err)?;
        self.warnings.extend(context.warning.clone());
        self.draft.reset(record);
        let from = *self.reading.insert(context.claimed.unwrap_or(context.to));
        Ok(Progress {
            plan: Plan {
                from,
                to: context.to,
            },
            encoder: context.to.codec(),
            by_evidence: false,
            is_rewritten: false,
            encoded: Encoded::default(),
            is_left_alone: false,
            is_relabelled: false,
        })
    }

    /// Whether the record's text is ASCII that comes out as it goes in.
    #[inline]
    fn is_plain(&self, job: Job<'_>) -> bool {
        self.evidence.appearance(job.index) == Appearance::Plain
            && job.record.known().is_empty()
            && (job.record.frame.is_exact || job.context.to.is_utf8())
            && !job.run.settings.requests.has_references(job.record.text())
    }

    fn decide(&mut self, job: Job<'_>, progress: &mut Progress) -> Result<(), Problem> {
        let (
            Job {
                record, context, ..
            },
            settings,
        ) = (job, &job.run.settings);
        let base = record.frame.base;
        self.reading = None;
        let decision = self.evidence.decide(job.index, record, context, settings);
        let decision = decision.map_err(|problem| problem.shifted(base as u64))?;
        self.reading = Some(decision.reading);
        self.warnings
            .extend(decision.warning.map(|problem| problem.shifted(base as u64)));
        self.patches
            .extend(decision.patches.into_iter().map(|patch| Patch {
                range: base + patch.range.start..base + patch.range.end,
                ..patch
            }));
        if let Some(patch) = self.patches.first() {
            let [part, rest] = [patch.reading, decision.reading].map(Reading::encoding);
            let cause = format!(
                "part of this record is {part}, and was read so; the rest was read as {rest}"
            );
            let problem = Problem::new(ProblemKind::Mixed, patch.range.start, cause);
            let problem = problem.near(record.data, patch.reading.is_utf8());
            self.warnings
                .push(problem.by_hand("look over the result").warning());
        }
        self.add_known(job, decision.reading);
        progress.by_evidence = decision.by_evidence;
        progress.plan = Plan::new(decision.reading, context.to);
        if settings.record_language
            && let Some(code) = context.dialect.language(record)
        {
            progress.plan = progress.plan.with_language(code);
        }
        progress.encoder = progress
            .plan
            .to
            .codec()
            .map(|codec| context.dialect.encoder(codec));
        if self.has_bare_spaces {
            progress.encoder = progress.encoder.map(with_bare_spaces);
        }
        Ok(())
    }

    /// Adds the parts whose encoding the record's syntax tells, where the rest is in another.
    fn add_known(&mut self, job: Job<'_>, rest: Reading) {
        let marc8 = || job.run.settings.codecs.reading((&bibcodec::MARC8).into());
        for (range, known) in job.record.known() {
            let reading = match known {
                Known::Utf8 => Reading::Utf8,
                Known::NonSort
                    if job.context.claimed.map(Reading::encoding) != Some(rest.encoding()) =>
                {
                    rest
                }
                Known::Marc8 | Known::NonSort => marc8(),
            };
            if reading.encoding() != rest.encoding() {
                let range = range.clone();
                self.patches.push(Patch { range, reading });
            }
        }
        self.patches.sort_by_key(|patch| patch.range.start);
    }

    fn decode(&mut self, job: Job<'_>, progress: &Progress) -> Result<(), Problem> {
        let is_utf8 = self.evidence.appearance(job.index) == Appearance::Utf8;
        let (dialect, reading) = (
            job.context.dialect,
            (&progress.plan, &self.patches[..], is_utf8),
        );
        let result = self.decode.run(
            job.record,
            dialect,
            reading,
            &job.run.settings,
            &mut self.decoded,
        );
        result.map_err(|cause| self.refusal(job, progress, cause))
    }

    fn rewrite(&mut self, job: Job<'_>, progress: &mut Progress) {
        if !job.run.settings.requests.is_any() {
            return;
        }
        let route = Route {
            from: progress.plan.from,
            to: progress.encoder,
            has_faults: self.decoded.changes > 0 && progress.plan.from.codec().is_some(),
        };
        let (record, text) = ((job.record, job.context.dialect), &mut self.decoded);
        if let Some((counts, is_changed)) =
            subfields::run(&mut self.rewriter, record, route, text, &mut self.warnings)
        {
            (self.rewritten, progress.is_rewritten) = (Some(counts), is_changed);
        }
    }

    fn encode(&mut self, job: Job<'_>, progress: &mut Progress) -> Result<(), Problem> {
        let encoded = self
            .encode
            .run(job.record, &self.decoded, progress.encoder, &mut self.draft);
        progress.encoded = encoded.map_err(|cause| self.refusal(job, progress, cause))?;
        progress.is_left_alone = self.is_better_as_it_came(job, progress);
        if progress.is_left_alone {
            self.draft.reset(job.record);
        }
        nonfiling::adjust(
            job.record,
            job.context.dialect,
            &progress.plan,
            &mut self.draft,
        );
        Ok(())
    }

    #[cold]
    fn refusal(&mut self, job: Job<'_>, progress: &Progress, (offset, cause): Placed) -> Problem {
        let codecs = &job.run.settings.codecs;
        let ranked = self
            .evidence
            .ranked(job.index, job.record, job.context, codecs);
        cause.problem(
            offset,
            job.record.data,
            progress.plan.from,
            (codecs, ranked),
        )
    }

    /// Whether the text is in the output's set already, so that its bytes are better left alone.
    fn is_better_as_it_came(&self, job: Job<'_>, progress: &Progress) -> bool {
        let Reading::Set(to) = job.context.to else {
            return false;
        };
        // Which tables a new label has to list is known only of text that has been encoded here.
        let is_label_new = progress.by_evidence || job.run.settings.from.is_some();
        let lists_tables = parts(to.charset()).designations.len() > 2 && is_label_new;
        job.record.frame.is_exact
            && !(is_seven_bit(&to) || lists_tables || self.is_changed(job, progress))
    }

    fn is_changed(&self, job: Job<'_>, progress: &Progress) -> bool {
        progress.plan.from.encoding() != job.context.to.encoding()
            || self.decoded.changes + progress.encoded.changes > 0
            || progress.is_rewritten
            || !self.patches.is_empty()
    }

    /// Says whether the label was untrue. `tables` are those that the encoder has designated, or
    /// `None` if the text is as it came.
    fn relabel(
        &mut self,
        Job {
            record, context, ..
        }: Job<'_>,
        tables: Option<u64>,
    ) -> bool {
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

    fn write(
        &self,
        job: Job<'_>,
        encoder: Option<Codec>,
        out: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        // The text has been through the encoder once, which has counted and reported its faults.
        let encode = encoder
            .map(|codec| move |text: &str| codec.encode(text).unwrap_or_default().into_owned());
        let spelling = Spelling {
            text: &self.decoded.text,
            encode: encode.as_ref().map(|encode| encode as _),
            whole_lines: job.context.demands.whole_lines,
            changes: &self.changes,
        };
        job.run.writer.write(job.record, &self.draft, spelling, out)
    }

    /// Adds what the reader has mended, and for `check` what would keep the record from another form.
    #[inline]
    fn warn_of_frame(
        &mut self,
        Job {
            record,
            context,
            run,
            ..
        }: Job<'_>,
        progress: &Progress,
    ) {
        if let Some(extras) = &record.frame.extras {
            self.warnings.extend_from_slice(&extras.warnings);
        }
        if run.settings.checks_rules
            && record.frame.shape == Shape::Marc
            && progress.encoder.is_none()
        {
            self.warnings.extend(obstacle(record, &self.draft));
            if progress.plan.from.is_utf8() && !context.dialect.has_wide_codes() {
                self.warnings.extend(foreign_code(record));
            }
        }
    }

    fn count(&self, job: Job<'_>, progress: &Progress, summary: &mut Summary) {
        if let Some(counts) = &self.rewritten {
            *summary += *counts;
        }
        if let Some(extras) = &job.record.frame.extras {
            summary.omitted +=
                u64::from(!extras.attributes.is_empty() && job.run.output != Format::MarcXml);
        }
        summary.changes += self.decoded.changes + progress.encoded.changes;
        if progress.by_evidence {
            summary.by_evidence += 1;
            summary.overrule(Overruled {
                label: job.context.claimed.map(Reading::encoding),
                encoding: progress.plan.from.encoding(),
                records: 1,
            });
        }
        summary.count(self.is_changed(job, progress), progress.is_relabelled);
    }

    /// Writes a header that is kept. The other records need it, and it must tell the truth about them.
    pub(crate) fn write_header(&mut self, job: Job<'_>, out: &mut Vec<u8>) {
        self.draft.reset(job.record);
        if job.context.refusal().is_none() {
            self.relabel(job, None);
        }
        let written = self.write(job, None, out);
        self.warnings.extend(written.err());
    }
}
