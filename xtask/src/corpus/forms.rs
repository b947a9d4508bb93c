//! Takes records through MARCXML, JSON and mnemonic text, alone and with the peers.

use anyhow::{Context, Result, ensure};

use crate::peers::{PYTHON, marc4j};
use crate::samples::{BNF, CATALOGUE, Samples, files_in, records, texts};
use crate::shell::{attempt, filter};

pub fn there_and_back(samples: &Samples) -> Result<String> {
    let (mut files, mut count) = (files_in(&samples.0)?, 0);
    files.retain(|path| path.extension().is_some_and(|extension| extension == "mrc"));
    // What cannot be converted is set aside, so that both ways have the same records.
    let convert = |form: &str, input: &[u8]| {
        attempt(
            &format!("bibcodec convert --rejects /dev/null --as {form}"),
            input,
        )
        .map(|output| output.stdout)
    };
    for path in &files {
        let original = std::fs::read(path)?;
        let (direct, whole) = (convert("marc", &original)?, convert("marcxml", &original)?);
        for form in ["marcxml", "json", "jsonl", "mrk"] {
            let there = convert(form, &original)?;
            ensure!(
                convert("marc", &there)? == direct && convert("marcxml", &there)? == whole,
                "{} changes in {form}",
                path.display()
            );
        }
        count += records(&direct).count();
    }
    ensure!(count > 0, "there are no records");
    Ok(format!(
        "{count} records of {} files come back from each of four forms with the same bytes",
        files.len()
    ))
}

pub fn with_peers(samples: &Samples) -> Result<String> {
    let (yaz, java, mut count) = ("yaz-marcdump /dev/stdin", marc4j()?, 0);
    let peers = [
        (
            "marcxml",
            yaz.replace(' ', " -i marcxml -o marc "),
            yaz.replace(' ', " -o marcxml "),
        ),
        (
            "marcxml",
            yaz.replace(' ', " -i marcxml -o marc "),
            yaz.replace(' ', " -o marcxchange "),
        ),
        (
            "marcxml",
            format!("{java} from-xml"),
            format!("{java} to-xml"),
        ),
        (
            "marcxml",
            format!("{PYTHON} pymarc-from-xml"),
            format!("{PYTHON} pymarc-to-xml"),
        ),
        (
            "json",
            format!("{PYTHON} pymarc-from-json"),
            format!("{PYTHON} pymarc-to-json"),
        ),
        (
            "json",
            format!("{PYTHON} pymarc-from-json"),
            yaz.replace(' ', " -o json "),
        ),
    ];
    for name in [
        CATALOGUE,
        BNF,
        "marc21/all-characters.marc8.mrc",
        "marc21/cjk.mrc",
        "marc21/hebrew.mrc",
    ] {
        let utf8 = filter("bibcodec convert", &samples.read(name)?)?;
        let expected = texts(&utf8)?;
        for (form, reader, writer) in &peers {
            let ours = filter(&format!("bibcodec convert --as {form}"), &utf8)?;
            let same = |records: Vec<u8>| {
                let found = texts(&records)?;
                let first = found.iter().zip(&expected).find(|(a, b)| a != b);
                ensure!(found == expected, "the fields of {name} differ: {first:?}");
                Ok(())
            };
            same(filter(reader, &ours)?).with_context(|| format!("as `{reader}` reads ours"))?;
            same(filter(
                "bibcodec convert --as marc",
                &filter(writer, &utf8)?,
            )?)
            .with_context(|| format!("as `{writer}` writes it"))?;
        }
        count += expected.len();
    }
    Ok(format!(
        "{count} fields stay the same both ways, in XML with yaz, marc4j and pymarc and in JSON with pymarc; yaz's JSON is read"
    ))
}
