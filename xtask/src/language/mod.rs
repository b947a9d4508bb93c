//! Makes the language model, `data/records/language.tsv`, from CLDR and Faker.

mod count;
mod words;

use std::path::Path;

use anyhow::{Result, ensure};

use self::count::Counts;
use self::words::Words;
use crate::shell::{filter, text};

const FAKER: &str = "Faker==40.83.0";
/// The languages that most catalogues are in, which count several times over.
const MAJOR: [&str; 17] = [
    "cs", "da", "de", "el", "en", "es", "fr", "hu", "it", "la", "nl", "no", "pl", "pt", "ru", "sk",
    "sv",
];
/// For each romanisation: the locales, its weight, and ICU's rules that come near to it.
const ROMANISE: &str = include_str!("romanise.tsv");
const LIMIT: usize = 1_000_000;

pub fn run(cldr: &Path) -> Result<()> {
    let dir = tempfile::tempdir()?;
    let path = dir.path().display();
    text(&format!(
        "python3 -m pip install --quiet --no-deps --no-compile --target '{path}' {FAKER}"
    ))?;
    let languages = words::read(cldr, &dir.path().join("faker/providers"))?;
    let mut counts = Counts::default();
    for (language, words) in &languages {
        counts.add(
            words,
            if MAJOR.contains(&language.as_str()) {
                5.0
            } else {
                1.0
            },
        );
    }
    for row in ROMANISE.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        for language in cells[0].split(' ') {
            let input: String = languages[language]
                .keys()
                .flat_map(|word| [" ", word, "\n"])
                .collect();
            let output = filter(
                &format!("uconv -f utf-8 -t utf-8 -x '{}'", cells[2]),
                input.as_bytes(),
            )?;
            let mut words = Words::new();
            words::add(&mut words, &String::from_utf8(output)?);
            words.retain(|word, _| word.chars().all(words::is_latin));
            counts.add(&words, cells[1].parse()?);
        }
    }
    let table = counts.table();
    ensure!(
        table.len() < LIMIT,
        "the model has {} bytes, and the limit is {LIMIT}",
        table.len()
    );
    eprintln!(
        "{} languages, {} rows, {} bytes",
        languages.len(),
        table.lines().count(),
        table.len()
    );
    Ok(std::fs::write(
        crate::root().join("data/records/language.tsv"),
        table,
    )?)
}
