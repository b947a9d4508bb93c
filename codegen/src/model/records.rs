//! What record formats call the encodings, and which encodings records are found in.

use serde::Deserialize;

/// The contents of `records/`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecordFacts {
    /// The labels. Of those with one encoding, the first is the one written.
    pub labels: Vec<RecordLabel>,
    /// The encodings to try when a label is wrong or missing.
    pub candidates: Vec<String>,
}

/// A family of records that says in its own way what its text is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum DialectId {
    Marc21,
    Unimarc,
    Mab2,
    Gedcom,
}

/// What one dialect calls one encoding.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordLabel {
    /// The dialect.
    pub dialect: DialectId,
    /// The label. It is empty for the set that the dialect has when it is not in Unicode.
    pub label: String,
    /// The name of a set, or a label of the WHATWG Encoding Standard.
    pub encoding: String,
}
