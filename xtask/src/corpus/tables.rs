//! Holds the tables against the Library of Congress's file, and the exports against their readers.

use std::fs;

use anyhow::{Result, ensure};

use crate::samples::Samples;
use crate::shell::{attempt, filter, text};

pub fn import(samples: &Samples) -> Result<String> {
    let dir = tempfile::tempdir()?;
    let (xml, path) = (
        samples.0.join("tables/codetables.xml"),
        dir.path().display(),
    );
    let import = format!("bibcodec import '{}' --data '{path}/new'", xml.display());
    let diff = format!("bibcodec diff '{path}/old' '{path}/new' --report markdown");
    text(&format!(
        "bibcodec tables '{path}/old' && bibcodec tables '{path}/new' && {import} && {diff}"
    ))?;

    // With the code points taken away, the file alone must bring them back.
    let mut emptied = 0;
    for entry in fs::read_dir(dir.path().join("new/mappings"))? {
        let file = entry?.path();
        let table = fs::read_to_string(&file)?;
        if table.starts_with("position\tbyte\tmarc21") && !file.ends_with("gedcom-latin.tsv") {
            let empty = |(i, line): (usize, &str)| {
                let cells = line
                    .split('\t')
                    .enumerate()
                    .map(|(column, cell)| if column == 2 && i > 0 { "none" } else { cell });
                cells.collect::<Vec<_>>().join("\t") + "\n"
            };
            emptied += table.lines().count() - 1;
            fs::write(
                &file,
                table.lines().enumerate().map(empty).collect::<String>(),
            )?;
        }
    }
    text(&import)?;
    let report = String::from_utf8(attempt(&diff, b"")?.stdout)?;
    let eacc = fs::read_to_string(dir.path().join("old/tables/eacc.tsv"))?;
    let vendor: Vec<_> = eacc
        .lines()
        .filter(|line| line.contains("\tvendor\t"))
        .filter_map(|line| line.split('\t').next())
        .collect();
    let changes: Vec<_> = report
        .lines()
        .filter(|line| line.starts_with("| "))
        .skip(2)
        .collect();
    let is_recorded = |line: &&str| {
        vendor
            .iter()
            .any(|position| line.contains(&format!("| eacc {position} |")))
    };
    ensure!(
        changes.len() == vendor.len() && changes.iter().all(is_recorded),
        "the import differs from the tables:\n{report}"
    );
    Ok(format!(
        "changes nothing; of {emptied} emptied cells it restores all but the {} vendor additions",
        vendor.len()
    ))
}

pub fn exports() -> Result<String> {
    let dir = tempfile::tempdir()?;
    let path = dir.path().display();
    let sets = text("bibcodec list | sed -n '2,/^$/p' | cut -d' ' -f1")?;
    for set in sets.lines() {
        let made = attempt(
            &format!(
                "cd '{path}' && bibcodec export {set} --as ucm -o {set}.ucm && makeconv {set}.ucm && test -s {set}.cnv"
            ),
            b"",
        )?;
        ensure!(
            made.status.success() && made.stderr.is_empty(),
            "makeconv refuses {set}: {}",
            String::from_utf8_lossy(&made.stderr)
        );
        let bytes: Vec<u8> = (0x21..0x7F)
            .chain(0xA1..0xFF)
            // danMARC2 writes these two after an @, which no table can say.
            .filter(|byte| set != "danmarc2" || !b"@*".contains(byte))
            .filter(|&byte| {
                attempt(&format!("bibcodec convert -f {set} --format text"), &[byte])
                    .is_ok_and(|run| run.status.success())
            })
            .collect();
        let ours = filter(
            &format!("bibcodec convert -f {set} --format text --normalize none"),
            &bytes,
        )?;
        text(&format!(
            "bibcodec export {set} --as charmap -o '{path}/{set}'"
        ))?;
        ensure!(
            filter(&format!("iconv -f '{path}/{set}' -t UTF-8"), &bytes)? == ours,
            "iconv decodes {set} differently"
        );
        let written = filter(&format!("bibcodec convert -c -t {set}"), &ours)?;
        let writable = filter(
            &format!("bibcodec convert -f {set} --format text --normalize none"),
            &written,
        )?;
        let back = filter(&format!("iconv -f UTF-8 -t '{path}/{set}'"), &writable)?;
        ensure!(back == written, "iconv encodes {set} differently");
        let unwritten = String::from_utf8(ours)?.replace(
            &String::from_utf8(writable.clone())?
                .chars()
                .collect::<Vec<_>>()[..],
            "",
        );
        ensure!(
            unwritten == if set == "gedcom-ansel" { "€" } else { "" },
            "{set} reads {unwritten}, and cannot write it"
        );
    }
    for set in ["ansel", "iso5426"] {
        let text = "Café Łódź Việt Dvořák".as_bytes();
        let bytes = filter(&format!("bibcodec convert -t {set}"), text)?;
        // ICU looks for a converter in a folder that has the name of its own data.
        let folder = "icudt$(uconv --version | sed 's/.*ICU \\([0-9]*\\).*/\\1/')l";
        let icu = format!(
            "cd '{path}' && d={folder} && mkdir -p $d && cp {set}.cnv $d && ICU_DATA=. uconv"
        );
        for (program, name) in [
            ("iconv".to_owned(), format!("'{path}/{set}'")),
            (icu, set.to_owned()),
        ] {
            ensure!(
                filter(&format!("{program} -f {name} -t UTF-8"), &bytes)? == text,
                "{program} decodes {set} wrongly"
            );
            ensure!(
                filter(&format!("{program} -f UTF-8 -t {name}"), text)? == bytes,
                "{program} encodes {set} wrongly"
            );
        }
    }
    Ok(format!(
        "makeconv accepts all {} sets, iconv converts their spacing characters as we do, and iconv and uconv convert accented words both ways",
        sets.lines().count()
    ))
}
