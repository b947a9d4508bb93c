//! What record formats call the encodings, and which encodings records are found in.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;

use crate::files::builtin_text;

/// The contents of `records/`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecordFacts {
    /// The labels. Of those with one encoding, the first is the one written.
    pub labels: Vec<RecordLabel>,
    /// The encodings to try when a label is wrong or missing, each with how common it is.
    pub candidates: Vec<(String, f32)>,
    /// The encodings that an earlier converter may have taken any other for.
    pub confused: Vec<String>,
    /// The plain forms of characters that a set may lack.
    pub fallbacks: BTreeMap<char, String>,
    /// The names that mnemonic text has in braces, with their bytes in MARC-8. Of those with the same
    /// bytes, the first is the one written.
    pub mnemonics: Vec<(String, Vec<u8>)>,
    /// The characters of real text that the language model does not have, in their order.
    pub signs: Vec<Sign>,
    /// The directory's own language model, if it differs from the built-in one.
    pub language: Option<&'static str>,
}

impl RecordFacts {
    /// The compiled language model. The directory's own languages take the place of the built-in ones.
    pub fn language(&self) -> Cow<'static, [u8]> {
        let compile =
            |own| super::ngrams::compile(&[builtin_text("records/language.tsv"), own]).into();
        self.language
            .map_or(bibcodec_data::LANGUAGE.into(), compile)
    }
}

/// A character that is no letter of the language model, and how it is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sign {
    /// The character.
    pub ch: char,
    /// Where it stands.
    pub usage: Usage,
    /// How rare it is, in tenths of a nat.
    pub cost: i32,
    /// The letter of the model that it is another form of.
    pub like: Option<char>,
    /// Whether Windows programs paste it into text that is in another set.
    pub is_pasted: bool,
}

/// Where a sign stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Usage {
    /// Before a word, or by itself.
    Opening,
    /// After a word, or by itself.
    Closing,
    /// On either side of a word, but not inside one.
    Outside,
    /// Before a number, or else as an opening sign.
    BeforeNumber,
    /// After a number, or else as a closing sign or as the letter that it is.
    AfterNumber,
    /// Inside a word, or after one.
    Inside,
    /// With a script that has no capitals.
    Uncased,
    /// Inside a word too.
    Anywhere,
    /// It is another form of a letter. If it is like none, it is the second half of a double mark.
    Letter,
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
    Danmarc2,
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
