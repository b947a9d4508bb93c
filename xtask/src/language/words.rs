//! Collects the words of each language.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use bibcodec_codegen::internal::model_letter;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::samples::files_in;

/// How often each word occurs.
pub type Words = BTreeMap<String, u32>;

pub fn is_latin(ch: char) -> bool {
    matches!(ch, ..'\u{370}' | '\u{1E00}'..'\u{1F00}')
}

pub fn add(words: &mut Words, text: &str) {
    let text: String = text.nfc().map(model_letter).collect();
    for word in text
        .split(|ch: char| !ch.is_alphabetic() && !is_combining_mark(ch))
        .filter(|word| !word.is_empty())
    {
        *words.entry(word.to_owned()).or_default() += 1;
    }
}

/// The words of CLDR's names and keywords, and of Faker's names, places, trades and common words.
pub fn read(cldr: &Path, faker: &Path) -> Result<BTreeMap<String, Words>> {
    let mut languages = BTreeMap::<String, Words>::new();
    let language = |locale: &Path| {
        locale
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .split('_')
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    for folder in ["annotations", "main", "subdivisions"] {
        for path in
            files_in(&cldr.join(folder)).context("Debian's unicode-cldr-core is not installed")?
        {
            let xml = fs::read_to_string(&path)?;
            let options = roxmltree::ParsingOptions {
                allow_dtd: true,
                ..Default::default()
            };
            let document = roxmltree::Document::parse_with_options(&xml, options)?;
            // The others hold patterns and lists of letters.
            let is_text = |name: &str| {
                ![
                    "exemplar",
                    "pattern",
                    "Format",
                    "greatest",
                    "parseLenient",
                    "symbol",
                ]
                .iter()
                .any(|part| name.contains(part))
            };
            for node in document
                .descendants()
                .filter(|node| node.is_element() && is_text(node.tag_name().name()))
            {
                add(
                    languages.entry(language(&path)).or_default(),
                    node.text().unwrap_or_default(),
                );
            }
        }
    }
    for folder in ["address", "company", "job", "lorem", "person"] {
        for path in files_in(&faker.join(folder))? {
            let source = fs::read_to_string(&path)?;
            let code = source.split("\"\"\"").step_by(2).flat_map(str::lines);
            let strings = code
                .flat_map(|line| line.split('"').skip(1).step_by(2))
                .filter(|text| !text.contains(['{', '\\']));
            let words = languages
                .entry(language(path.parent().unwrap_or(faker)))
                .or_default();
            strings.for_each(|text| add(words, text));
        }
    }
    Ok(languages)
}
