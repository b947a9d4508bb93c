//! The totals of a conversion.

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
    /// Records that were read by the evidence of their bytes, against their label or without one.
    pub by_evidence: u64,
    /// Faults that were replaced or skipped.
    pub changes: u64,
}

impl std::ops::AddAssign for Summary {
    fn add_assign(&mut self, other: Self) {
        self.converted += other.converted;
        self.relabelled += other.relabelled;
        self.unchanged += other.unchanged;
        self.kept += other.kept;
        self.by_evidence += other.by_evidence;
        self.changes += other.changes;
    }
}
