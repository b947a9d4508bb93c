//! Makes the language model, `data/records/language.tsv`, from CLDR and three packages of PyPI.

mod count;
mod words;

use std::path::Path;

use anyhow::{Result, ensure};

use self::count::Counts;
use self::words::{Words, is_latin};
use crate::shell::{attempt, filter, text};

const PACKAGES: &str = "Faker==40.83.0 mimesis==22.2.0 Django==5.2.20";
/// For each language of the model: its codes, how common it is in catalogues, and its locales. The
/// fourth column has a national standard with the first bytes of its common characters, and the fifth
/// has ICU's rules that come near to a romanisation.
const LANGUAGES: &str = include_str!("languages.tsv");
const LIMIT: usize = 1_000_000;

pub fn run(cldr: &Path) -> Result<()> {
    let dir = tempfile::tempdir()?;
    let path = dir.path().display();
    text(&format!(
        "python3 -m pip install --quiet --no-deps --no-compile --target '{path}' {PACKAGES}"
    ))?;
    let languages = words::read(cldr, dir.path())?;
    let rows: Vec<Vec<_>> = LANGUAGES
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    let total: f64 = rows
        .iter()
        .filter_map(|row| row[1].parse::<f64>().ok())
        .sum();
    let mut table = "language\tcontext\trest\tletters\tcosts\n".to_owned();
    for row in &rows {
        let mut counts = Counts::default();
        for (locale, words) in &languages {
            // The first language has the words in Latin letters of every locale.
            if row[2].is_empty() || row[2].split(' ').any(|it| it == locale) {
                let mut words = if row[4].is_empty() {
                    words.clone()
                } else {
                    romanised(words, row[4])?
                };
                let latin = words
                    .keys()
                    .filter(|word| word.chars().all(is_latin))
                    .count();
                let wants_latin =
                    row[2].is_empty() || !row[4].is_empty() || 2 * latin > words.len();
                words.retain(|word, _| word.chars().all(|ch| is_latin(ch) == wants_latin));
                counts.add(&words, if row[2].is_empty() { 0.25 } else { 1.0 });
            }
        }
        if !row[3].is_empty() {
            counts.add(&common_characters(row[3])?, 0.5);
        }
        table += &counts.table(row[0], row[1].parse::<f64>()? / total);
    }
    ensure!(
        table.len() < LIMIT,
        "the model has {} bytes, and the limit is {LIMIT}",
        table.len()
    );
    eprintln!(
        "{} languages, {} rows, {} bytes",
        rows.len(),
        table.lines().count(),
        table.len()
    );
    Ok(std::fs::write(
        crate::root().join("data/records/language.tsv"),
        table,
    )?)
}

fn romanised(words: &Words, rules: &str) -> Result<Words> {
    let input: String = words.keys().flat_map(|word| [" ", word, "\n"]).collect();
    let output = filter(
        &format!("uconv -f utf-8 -t utf-8 -x '{rules}'"),
        input.as_bytes(),
    )?;
    let mut words = Words::new();
    words::add(&mut words, &String::from_utf8(output)?);
    Ok(words)
}

/// The characters that a standard calls common, each as a word. The sources lack many of them.
fn common_characters(standard: &str) -> Result<Words> {
    let cells: Vec<_> = standard.split(' ').collect();
    let firsts = u8::from_str_radix(cells[1], 16)?..=u8::from_str_radix(cells[2], 16)?;
    let seconds = || {
        (0x40..0x7F)
            .filter(|_| cells[0] == "BIG5")
            .chain(0xA1..0xFF)
    };
    let pairs: Vec<_> = firsts
        .flat_map(|first| seconds().flat_map(move |second| [first, second, b' ']))
        .collect();
    // It ends with an error where a row has gaps.
    let output = attempt(&format!("iconv -c -f {} -t utf-8", cells[0]), &pairs)?;
    let mut words = Words::new();
    words::add(&mut words, &String::from_utf8(output.stdout)?);
    words.retain(|word, _| !word.is_ascii());
    ensure!(words.len() > 2000, "iconv does not know {}", cells[0]);
    Ok(words)
}
