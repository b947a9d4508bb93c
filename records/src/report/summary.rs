//! The totals of a conversion.

use crate::charset::encoding::Encoding;

/// Records that were read in another encoding than their label or the caller named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overruled {
    /// What they were said to be in, if anything.
    pub label: Option<Encoding>,
    /// What they were read in.
    pub encoding: Encoding,
    /// How many there are.
    pub records: u64,
}

/// What a conversion did. Each record is in one of the first four counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Records that were in another encoding.
    pub converted: u64,
    /// Records whose text was in the target encoding already, but whose label was not.
    pub relabelled: u64,
    /// Records that were in the target encoding and said so.
    pub unchanged: u64,
    /// Records that could not be converted, and were reported and kept as they were.
    pub kept: u64,
    /// Those of them that are in neither the output nor the rejects, because the output's format cannot
    /// hold them. The unread rest of a broken file counts as one.
    pub left_out: u64,
    /// Things beside the records' fields that the output lacks, such as an OAI-PMH wrapper, a comment or
    /// a system's own element.
    pub omitted: u64,
    /// Records that were read by the evidence of their bytes, against their label or without one.
    pub by_evidence: u64,
    /// Faults that were replaced or skipped.
    pub changes: u64,
    /// Subfields, or lines, that were repaired.
    pub repairs: u64,
    /// Subfields, or lines, that were moved to another mapping.
    pub remapped: u64,
    /// Characters that were written in a plain form.
    pub fallbacks: u64,
    overruled: [Option<Overruled>; 16],
}

impl Summary {
    /// The records of [`by_evidence`](Self::by_evidence), by label and encoding. Only the first 16
    /// such pairs are counted apart.
    pub fn overruled(&self) -> impl Iterator<Item = Overruled> + use<> {
        self.overruled.into_iter().flatten()
    }

    /// How many records have been accounted for.
    pub(crate) fn records(&self) -> u64 {
        self.converted + self.relabelled + self.unchanged + self.kept
    }

    /// Counts one record that was written.
    #[inline]
    pub(crate) fn count(&mut self, is_converted: bool, is_relabelled: bool) {
        *match (is_converted, is_relabelled) {
            (true, _) => &mut self.converted,
            (_, true) => &mut self.relabelled,
            _ => &mut self.unchanged,
        } += 1;
    }

    pub(crate) fn overrule(&mut self, more: Overruled) {
        let fits = |slot: &&mut Option<Overruled>| {
            slot.is_none_or(|known| (known.label, known.encoding) == (more.label, more.encoding))
        };
        if let Some(slot) = self.overruled.iter_mut().find(fits) {
            slot.get_or_insert(Overruled { records: 0, ..more }).records += more.records;
        }
    }
}

impl std::ops::AddAssign for Summary {
    fn add_assign(&mut self, other: Self) {
        self.converted += other.converted;
        self.relabelled += other.relabelled;
        self.unchanged += other.unchanged;
        self.kept += other.kept;
        self.left_out += other.left_out;
        self.omitted += other.omitted;
        self.by_evidence += other.by_evidence;
        self.changes += other.changes;
        self.repairs += other.repairs;
        self.remapped += other.remapped;
        self.fallbacks += other.fallbacks;
        other.overruled().for_each(|more| self.overrule(more));
    }
}
