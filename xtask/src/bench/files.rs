//! Times whole files of records beside yaz-marcdump, as a library would run both: with no help but the labels.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::timing::{SIZE, peak_memory, race};
use crate::samples::{BNF, CATALOGUE, END, Samples, records};
use crate::shell::{self, filter};

const FROM_MARC8: &str = "-f marc8 -t utf8 -l 9=97 -o marc";

/// A title, the name of an input, our command and the arguments of yaz-marcdump.
#[rustfmt::skip]
const ROWS: &[[&str; 4]] = &[
    ["MARC-8 records", "catalogue", "convert", FROM_MARC8],
    ["French MARC-8 records", "bnf", "convert", FROM_MARC8],
    ["German MARC-8 records", "zdb", "convert", FROM_MARC8],
    ["Slovak MARC-8 records", "slovak", "convert", FROM_MARC8],
    ["UNIMARC records", "unimarc", "convert", "-f iso5426 -t utf8 -o marc"],
    ["UTF-8 records under a false label", "mislabelled", "convert", "-o marc"],
    ["`check` on MARC-8 records", "catalogue", "check", "-n"],
    ["`--repair` on MARC-8 records", "catalogue", "convert --repair", FROM_MARC8],
    ["MARC-8 to MARCXML", "catalogue", "convert --as marcxml", "-f marc8 -t utf8 -o marcxml"],
    ["MARCXML to ISO 2709", "marcxml", "convert --as marc", "-i marcxml -o marc"],
];

/// A MARC 21 record in UTF-8, with two of these texts to a field.
fn record(texts: &[&str]) -> Vec<u8> {
    let (mut directory, mut data) = (String::new(), String::new());
    for pair in texts.chunks(2) {
        let field = format!("  \x1Fa{}{}", pair.join("\x1Fb"), char::from(END));
        directory += &format!("500{:04}{:05}", field.len(), data.len());
        data += &field;
    }
    let base = 25 + directory.len();
    format!(
        "{:05}nam a22{base:05} a 4500{directory}\x1E{data}\x1D",
        base + data.len() + 1
    )
    .into_bytes()
}

/// The records of one of the trial's texts that are in Latin script, in MARC-8.
fn from_texts(samples: &Samples, name: &str) -> Result<Vec<u8>> {
    let texts = String::from_utf8(samples.read(&format!("../trial/texts/{name}.tsv"))?)?;
    let unicode: Vec<_> = texts
        .lines()
        .flat_map(|line| record(&line.split('\t').collect::<Vec<_>>()))
        .collect();
    let marc8 = shell::attempt(
        "bibcodec convert -t marc8 --no-ncr --fallback --rejects /dev/null",
        &unicode,
    )?
    .stdout;
    let latin: Vec<_> = records(&marc8)
        .filter(|record| !record.contains(&0x1B))
        .collect();
    ensure!(
        latin.len() * 2 > texts.lines().count(),
        "few records of {name} can be written in MARC-8"
    );
    Ok(latin.concat())
}

/// The input of that name, repeated to about `size`.
fn input(samples: &Samples, name: &str, size: usize) -> Result<Vec<u8>> {
    let once = match name {
        "catalogue" => samples.read(CATALOGUE)?,
        "unimarc" => samples.read(BNF)?,
        "mislabelled" => samples.read("unimarc/bnf-utf8-mislabelled.mrc")?,
        "marcxml" => {
            return filter(
                "bibcodec convert --as marcxml",
                &input(samples, "catalogue", size / 3)?,
            );
        }
        _ => from_texts(samples, name)?,
    };
    Ok(once.repeat((size / once.len()).max(1)))
}

pub fn run(samples: &Samples, dir: &Path, quick: bool) -> Result<()> {
    println!(
        "\n| work | bibcodec MB/s | yaz MB/s | ratio | ratio on the file itself | peak memory, MB |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let path = dir.join("records");
    for [title, name, ours, theirs] in ROWS {
        let ours = format!("bibcodec {ours} --jobs 1 '{}'", path.display());
        let theirs = format!("yaz-marcdump {theirs} '{}'", path.display());
        let write = |size: usize| -> Result<f64> {
            fs::write(&path, input(samples, name, size)?)?;
            Ok(path.metadata()?.len() as f64 / 1e6)
        };
        write(0)?;
        let once = race(&ours, &theirs, 9).context(*title)?;
        let megabytes = write(SIZE)?;
        let repeated = race(&ours, &theirs, 3)?;
        if !quick {
            write(10 * SIZE)?;
        }
        let [fast, slow] = repeated.map(|seconds| megabytes / seconds);
        println!(
            "| {title} | {fast:.0} | {slow:.1} | {:.1} | {:.1} | {:.1} |",
            fast / slow,
            once[1] / once[0],
            peak_memory(&ours)?
        );
    }
    Ok(())
}
