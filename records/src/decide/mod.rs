//! Labels lie, so this decides what each record is really in.
//!
//! The words of a record that are not ASCII are read in each candidate encoding, and scored by one formula:
//!
//! ```text
//! prior(encoding | label, file) + prior(language | record's code, file) + sum of log P(word | language)
//! ```

pub(crate) mod candidates;
pub(crate) mod constants;
pub(crate) mod language;
mod patches;
pub(crate) mod pool;
pub(crate) mod ranking;
pub(crate) mod scorer;
pub(crate) mod survey;
pub(crate) mod verdict;
pub(crate) mod words;
