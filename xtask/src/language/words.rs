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

/// The words of CLDR's names and keywords, of the names, places, trades and common words in Faker and
/// Mimesis, and of Django's translations.
pub fn read(cldr: &Path, packages: &Path) -> Result<BTreeMap<String, Words>> {
    let mut languages = BTreeMap::<String, Words>::new();
    // A locale in another script than its language's usual one keeps its whole name.
    let language = |locale: &Path| {
        let name = locale.file_stem().unwrap_or_default().to_string_lossy();
        let parts: Vec<_> = name.split(['_', '-']).collect();
        let is_apart = parts
            .get(1)
            .is_some_and(|part| part.len() == 4 || *part == "TW");
        parts[..1 + usize::from(is_apart)].join("_")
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
    let mut files = Vec::new();
    for folder in [
        "faker/providers",
        "mimesis/datasets",
        "django/conf",
        "django/contrib",
    ] {
        files.extend(files_in(&packages.join(folder))?);
    }
    for path in files {
        let up = |steps: usize| path.ancestors().nth(steps).unwrap_or(packages);
        let name = |steps: usize| up(steps).file_name().unwrap_or_default().to_string_lossy();
        let (locale, is_translation) = match [&*name(0), &*name(2)] {
            [
                "__init__.py",
                "address" | "company" | "job" | "lorem" | "person",
            ] => (up(1), false),
            [
                "address.json" | "food.json" | "person.json" | "text.json",
                _,
            ] => (up(1), false),
            ["django.po", _] => (up(2), true),
            _ => continue,
        };
        let (source, mut is_wanted) = (fs::read_to_string(&path)?, true);
        let words = languages.entry(language(locale)).or_default();
        for line in source.split("\"\"\"").step_by(2).flat_map(str::lines) {
            if is_translation && !line.starts_with('"') {
                is_wanted = line.starts_with("msgstr");
            }
            let strings = line.split('"').skip(1).step_by(2);
            let is_text = |text: &&str| is_wanted && !text.contains(['{', '\\', '%', '_']);
            strings.filter(is_text).for_each(|text| add(words, text));
        }
    }
    Ok(languages)
}
