//! The steps for one record: decide, decode, rewrite, encode, relabel and write.

use std::cell::Cell;

use bibcodec::Codec;
use bibcodec_runtime::internal::{is_seven_bit, parts, with_bare_spaces};

use crate::carrier::traits::Spelling;
use crate::context::Context;
use crate::decide::verdict::Decision;
use crate::dialect::traits::Written;
use crate::draft::Draft;
use crate::encoding::{Patch, Reading};
use crate::evidence::Evidence;
use crate::pass::decode::{DecodePass, Decoded, Faulted};
use crate::pass::encode::EncodePass;
use crate::pass::plan::Plan;
use crate::pass::{nonfiling, rewrite};
use crate::problem::{Problem, ProblemKind};
use crate::record::Record;
use crate::rewrite::rewriter::{Rewriter, Route};
use crate::run::{Converted, Run};
use crate::settings::Settings;
use crate::summary::Overruled;

#[derive(Default)]
pub(crate) struct Steps {
    pub(crate) evidence: Evidence,
    /// The parts of the last record that were read otherwise, as places in its data.
    pub(crate) patches: Vec<Patch>,
    decode: DecodePass,
    encode: EncodePass,
    draft: Draft,
    rewriter: Rewriter,
    /// What the writer has replaced or skipped, and has not been counted.
    pub(crate) changes: Cell<u64>,
    pub(crate) warnings: Vec<Problem>,
    /// How the last record was read, unless that could not be told.
    pub(crate) reading: Option<Reading>,
    /// Its text, as far as that could be decoded.
    pub(crate) decoded: Decoded,
}

impl Steps {
    /// Writes the record to the output and counts it. Offsets in problems are in the record's data.
    pub(crate) fn convert(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        run: &Run,
        to: &mut Converted,
    ) -> Result<(), Problem> {
        let settings = &run.settings;
        if let Some(refusal) = context.refusal() {
            return Err(refusal);
        }
        self.warnings.extend(context.warning.clone());
        let is_plain = self.evidence.is_plain(index)
            && (record.frame.is_exact || context.to.is_utf8())
            && !settings.rewrites.has_references(record.text());
        if !is_plain {
            return self.convert_text(index, record, context, run, to);
        }
        let reading = *self.reading.insert(context.claimed.unwrap_or(context.to));
        self.draft.reset(record);
        let relabelled = self.write(
            record,
            context,
            run,
            (context.to.codec(), Some(0)),
            &mut to.output,
        )?;
        to.summary
            .count(reading.encoding() != context.to.encoding(), relabelled);
        Ok(())
    }

    fn convert_text(
        &mut self,
        index: usize,
        record: &Record<'_>,
        context: &Context,
        run: &Run,
        to: &mut Converted,
    ) -> Result<(), Problem> {
        let (settings, dialect) = (&run.settings, context.dialect);
        let (reading, by_evidence) = self.decide(index, record, context, settings)?;
        let mut plan = Plan::new(reading, context.to);
        if settings.record_language
            && let Some(code) = dialect.language(record)
        {
            plan = plan.with_language(code);
        }
        let mut encoder = plan.to.codec().map(|codec| dialect.encoder(codec));
        let refusal =
            |(offset, fault): Faulted| fault.problem(offset, record.data, reading, settings);
        self.decode
            .run(
                record,
                dialect,
                (&plan, &self.patches),
                settings,
                &mut self.decoded,
            )
            .map_err(refusal)?;
        let route = Route {
            from: reading,
            to: encoder,
            has_faults: self.decoded.changes > 0,
        };
        let rewritten = rewrite::run(
            &mut self.rewriter,
            (record, dialect),
            route,
            settings,
            &mut self.decoded,
            &mut self.warnings,
        );
        let is_rewritten = rewritten.is_some_and(|(_, is_changed)| is_changed);

        let (start, warnings, mut has_bare_spaces) = (to.output.len(), self.warnings.len(), false);
        let (changes, relabelled) = loop {
            self.draft.reset(record);
            let encoded = self
                .encode
                .run(record, &self.decoded, encoder, &mut self.draft)
                .map_err(refusal)?;
            let is_as_it_came = encoded.changes == 0
                && !is_rewritten
                && self.is_better_as_it_came(record, context, by_evidence, settings);
            if is_as_it_came {
                self.draft.reset(record);
            }
            nonfiling::adjust(record, dialect, &plan, &mut self.draft);
            match self.write(
                record,
                context,
                run,
                (encoder, (!is_as_it_came).then_some(encoded.tables)),
                &mut to.output,
            ) {
                // Without escape sequences around each space, a field in another script is far shorter.
                Err(problem)
                    if problem.kind() == ProblemKind::TooLong
                        && encoded.tables != 0
                        && !has_bare_spaces =>
                {
                    (encoder, has_bare_spaces) = (encoder.map(with_bare_spaces), true);
                    to.output.truncate(start);
                    self.warnings.truncate(warnings);
                }
                written => break (self.decoded.changes + encoded.changes, written?),
            }
        };

        let summary = &mut to.summary;
        rewritten
            .into_iter()
            .for_each(|(counts, _)| *summary += counts);
        summary.changes += changes;
        if by_evidence {
            summary.by_evidence += 1;
            summary.overrule(Overruled {
                label: context.claimed.map(Reading::encoding),
                encoding: reading.encoding(),
                records: 1,
            });
        }
        summary.count(
            reading.encoding() != context.to.encoding()
                || changes > 0
                || is_rewritten
                || !self.patches.is_empty(),
            relabelled,
        );
        Ok(())
    }

    /// Relabels the draft and writes it. Says whether its label was untrue. `tables` are those that
    /// the `encoder` has designated, or `None` if the text is as it came.
    fn write(
        &mut self,
        record: &Record<'_>,
        context: &Context,
        run: &Run,
        (encoder, tables): (Option<Codec>, Option<u64>),
        out: &mut Vec<u8>,
    ) -> Result<bool, Problem> {
        if !self.draft.leader.is_ascii() {
            self.mend_leader(record);
        }
        let relabelled = self.relabel(record, context, tables);
        // The text has been through the encoder once, which has counted and reported its faults.
        let encode = encoder
            .map(|codec| move |text: &str| codec.encode(text).unwrap_or_default().into_owned());
        let spelling = Spelling {
            text: &self.decoded.text,
            encode: encode.as_ref().map(|encode| encode as _),
            whole_lines: context.demands.whole_lines,
            changes: &self.changes,
        };
        run.writer.write(record, &self.draft, spelling, out)?;
        Ok(relabelled)
    }

    /// A leader is ASCII, and other programs refuse one that is not. Its last four codes are digits.
    #[cold]
    fn mend_leader(&mut self, record: &Record<'_>) {
        for (at, byte) in self
            .draft
            .leader
            .iter_mut()
            .enumerate()
            .filter(|(_, byte)| !byte.is_ascii())
        {
            let (new, name) = if at >= 20 {
                (b"4500"[at % 4], "its usual digit")
            } else {
                (b' ', "a blank")
            };
            let cause = format!(
                "leader/{at:02} is 0x{:02X}, which is not ASCII, and became {name}",
                std::mem::replace(byte, new)
            );
            self.warnings.push(
                Problem::new(ProblemKind::Damaged, record.frame.leader.start + at, cause)
                    .by_hand("look over the leader")
                    .warning(),
            );
        }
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
    pub(crate) fn write_header(
        &mut self,
        record: &Record<'_>,
        context: &Context,
        run: &Run,
        out: &mut Vec<u8>,
    ) {
        self.draft.reset(record);
        if context.refusal().is_none() {
            self.relabel(record, context, None);
        }
        let written = run.writer.write(
            record,
            &self.draft,
            Spelling {
                text: "",
                encode: None,
                whole_lines: true,
                changes: &self.changes,
            },
            out,
        );
        self.warnings.extend(written.err());
    }
}
