//! Labels lie, so this decides what each record is really in.
//!
//! The words of a record that are not ASCII are read in each candidate encoding, and scored by one formula:
//!
//! ```text
//! prior(encoding | label, file) + prior(language | record's code, file) + sum of log P(word | language)
//! ```
//!
//! Once the encoding of a file is settled, one look-up confirms most of its accents, and only the other words are scored.

pub(crate) mod candidates;
pub(crate) mod constants;
pub(crate) mod language;
pub(crate) mod lookup;
mod patches;
pub(crate) mod pool;
pub(crate) mod ranking;
pub(crate) mod scorer;
pub(crate) mod survey;
pub(crate) mod trend;
pub(crate) mod verdict;
pub(crate) mod words;
