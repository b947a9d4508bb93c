//! Labels lie, so this decides what each record is really in.
//!
//! The words of a record that are not ASCII are read in each candidate encoding, and a model of
//! language gives each reading a cost. The label and the records nearby give each candidate a head
//! start. Costs are in tenths of a nat, and lower is likelier.

pub(crate) mod candidates;
pub(crate) mod language;
mod patches;
pub(crate) mod pool;
pub(crate) mod ranking;
pub(crate) mod scorer;
pub(crate) mod survey;
pub(crate) mod verdict;
pub(crate) mod words;
