//! Converts real files, and compares the results with their twins and with other converters.

mod agreement;
mod audits;
mod charmaps;
mod differences;
mod forms;
mod tables;
mod trials;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use self::differences::explain;
use crate::peers::{MARCDUMP, PYTHON};
use crate::samples::{BNF, CATALOGUE, END, LINES, Samples, fields, nfc, pieces, records, texts};
use crate::shell::{self, attempt, filter};

pub fn run(dir: &Path, only: &str) -> Result<()> {
    let samples = &Samples::new(dir)?;
    shell::build_release()?;
    let mut failed = 0;
    let mut report = |name: &str, check: &dyn Fn() -> Result<String>| {
        if !name.contains(only) {
            return;
        }
        match check() {
            Ok(found) => println!("ok    {name}: {found}"),
            Err(error) => {
                println!("FAIL  {name}: {error:#}");
                failed += 1;
            }
        }
    };
    report("BnF subfields", &|| {
        subfields(samples, BNF, "iso5426", "iso5426")
    });
    report("catalogue subfields", &|| {
        subfields(samples, CATALOGUE, "ansel", "marc8")
    });
    for name in [
        "catalogue-2000",
        "all-characters.marc8",
        "diacritics",
        "cjk",
        "hebrew",
    ]
    .map(|name| format!("marc21/{name}.mrc"))
    {
        report(&name, &|| both_ways(samples, &name, "marc8", "marc8"));
    }
    report(BNF, &|| both_ways(samples, BNF, "unimarc", "iso5426"));
    report("marc21/all-characters.utf8.mrc", &|| twins(samples));
    report("unimarc/bnf-utf8-mislabelled.mrc", &|| mislabelled(samples));
    for name in [
        "bad-eacc",
        "bad-escape",
        "incomplete-escape",
        "mangled-multibyte",
        "too-long",
        "unordered-directory",
    ] {
        let name = format!("marc21/damaged/{name}.mrc");
        report(&name, &|| damaged(samples, &name));
    }
    report(LINES, &|| lines(samples));
    for name in ["mab2/record-0", "mab2/record-8", "mab2/record-keller"] {
        report(name, &|| mab2(samples, name));
    }
    report("gedcom/ansel-characters.ged", &|| gedcom(samples));
    report("tables/codetables.xml", &|| tables::import(samples));
    report("pieces", &|| {
        let mut test = shell::cargo("test --package bibcodec-records --test all pieces::");
        shell::succeed(test.env("BIBCODEC_SAMPLES", samples.0.canonicalize()?))?;
        Ok("each sample gives the same in pieces of any size".to_owned())
    });
    report("exports", &tables::exports);
    report("audits by hand", &audits::run);
    report("audit manual", &audits::manual);
    report("charmaps", &charmaps::run);
    let reported = crate::root().join("cli/tests/reported");
    report("check and convert", &|| {
        agreement::run(&[&samples.0, &reported])
    });
    report("forms", &|| forms::there_and_back(samples));
    report("forms and peers", &|| forms::with_peers(samples));
    for name in ["catalogues", "labels", "repair"] {
        report(&format!("{name} trial"), &|| trials::run(samples, name));
    }
    ensure!(failed == 0, "{failed} checks failed");
    Ok(())
}

/// Converts with no error and no warning.
fn convert(arguments: &str, input: &[u8]) -> Result<Vec<u8>> {
    let output = attempt(&format!("bibcodec convert {arguments}"), input)?;
    let messages = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success() && !messages.contains("warning"),
        "`convert {arguments}` says: {messages}"
    );
    Ok(output.stdout)
}

fn subfields(samples: &Samples, name: &str, set: &str, yaz: &str) -> Result<String> {
    let bytes = crate::samples::subfields(&samples.read(name)?)?;
    let text = convert(&format!("-f {set}"), &bytes)?;
    ensure!(
        convert(&format!("-f {set}"), &convert(&format!("-t {set}"), &text)?)? == text,
        "the text changes on a round trip"
    );
    let yaz = |bytes: &[u8]| filter(&format!("yaz-iconv -f {yaz} -t utf8"), bytes);
    let inputs: Vec<_> = bytes.split(|&byte| byte == END).collect();
    let retry = |index: usize, spaces: usize| {
        Ok(nfc(
            &yaz(&[&vec![b' '; spaces], inputs[index]].concat())?[spaces..]
        ))
    };
    Ok(format!(
        "round trip holds; {}",
        explain(&pieces(&text), &pieces(&yaz(&bytes)?), Some(&retry))?
    ))
}

/// What a peer writes for records in which it finds nothing to warn of.
fn read_by(peer: &str, input: &[u8]) -> Result<Vec<u8>> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, input)?;
    let output = attempt(&peer.replace("FILE", &file.path().to_string_lossy()), input)?;
    // yaz-marcdump puts its warnings among the records.
    let warns = output.stdout.starts_with(b"<!--")
        || output.stdout.windows(5).any(|window| window == b"\x1D<!--");
    ensure!(
        output.status.success() && output.stderr.is_empty() && !warns,
        "`{peer}` warns: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(output.stdout)
}

fn peers_read(output: &[u8], decodes: bool) -> Result<()> {
    ensure!(
        read_by("yaz-marcdump -n FILE", output)?.is_empty(),
        "yaz-marcdump has something to say"
    );
    read_by(
        &format!(
            "{PYTHON} {}",
            if decodes {
                "pymarc-records"
            } else {
                "pymarc-structure"
            }
        ),
        output,
    )
    .map(drop)
}

fn both_ways(samples: &Samples, name: &str, set: &str, yaz: &str) -> Result<String> {
    let original = samples.read(name)?;
    let utf8 = convert("", &original)?;
    let back = convert(&format!("-t {set}"), &utf8)?;
    ensure!(
        convert("", &back)? == utf8,
        "the text changes on a round trip"
    );
    ensure!(
        convert("", &utf8)? == utf8 && convert(&format!("-t {set}"), &back)? == back,
        "converting twice changes something"
    );
    ensure!(
        convert("--jobs 3", &original)? == utf8,
        "threads change the output"
    );
    peers_read(&utf8, set == "marc8")?;
    peers_read(&back, set == "marc8")?;
    let yaz = |input: &[u8]| {
        texts(&read_by(
            &format!("{MARCDUMP} -f {yaz} -t utf8 FILE"),
            input,
        )?)
    };
    explain(&texts(&utf8)?, &yaz(&back)?, None).context("as yaz reads what we wrote back")?;
    let identical = records(&original)
        .zip(records(&back))
        .filter(|(a, b)| a == b)
        .count();
    Ok(format!(
        "round trip holds, to the same bytes in {identical} of {}; of the fields {}",
        records(&utf8).count(),
        explain(&texts(&utf8)?, &yaz(&original)?, None)?
    ))
}

fn twins(samples: &Samples) -> Result<String> {
    let twin = samples.read("marc21/all-characters.utf8.mrc")?;
    let ours = texts(&convert(
        "",
        &samples.read("marc21/all-characters.marc8.mrc")?,
    )?)?;
    ensure!(
        ours == texts(&twin)?,
        "the MARC-8 records differ from their twins"
    );
    ensure!(
        texts(&convert("", &convert("-t marc8", &twin)?)?)? == ours,
        "the twins change on a round trip"
    );
    Ok(format!("all {} fields equal those from MARC-8", ours.len()))
}

fn mislabelled(samples: &Samples) -> Result<String> {
    let original = samples.read("unimarc/bnf-utf8-mislabelled.mrc")?;
    let output = convert("", &original)?;
    let relabelled = |(tag, text): &(&str, &[u8])| {
        if *tag == "100" {
            nfc(text).replace("0103    ", "50      ").into_bytes()
        } else {
            text.to_vec()
        }
    };
    ensure!(
        fields(&original)?
            .iter()
            .map(relabelled)
            .eq(fields(&output)?.iter().map(|field| field.1.to_vec())),
        "more than the label changed"
    );
    ensure!(
        convert("-f iso5426", &original)? == output,
        "with -f the text is decoded again"
    );
    peers_read(&output, false)?;
    Ok(format!(
        "{} records relabelled, their text untouched",
        records(&output).count()
    ))
}

fn damaged(samples: &Samples, name: &str) -> Result<String> {
    let original = samples.read(name)?;
    let output = attempt("bibcodec convert", &original)?;
    let messages = String::from_utf8(output.stderr)?;
    ensure!(
        records(&original).count() == records(&output.stdout).count(),
        "a record is lost"
    );
    let mut kept = 0;
    for (number, (before, after)) in (1..).zip(records(&original).zip(records(&output.stdout))) {
        if messages.contains(&format!("error: standard input: record {number} ")) {
            ensure!(before == after, "record {number} is reported, but changed");
            kept += 1;
        } else {
            ensure!(
                after[9] == b'a' && str::from_utf8(after).is_ok() && !fields(after)?.is_empty(),
                "record {number} is neither converted nor reported"
            );
        }
    }
    ensure!(
        output.status.code() == Some(i32::from(kept > 0)),
        "the exit status is wrong"
    );
    Ok(format!(
        "{} converted, {kept} reported and kept",
        records(&original).count() - kept
    ))
}

fn lines(samples: &Samples) -> Result<String> {
    let twin = samples.lines("marc8-lines/utf8.txt")?;
    let ours = pieces(&convert("-f marc8", &samples.lines(LINES)?)?);
    ensure!(ours == pieces(&twin), "a line differs from its twin");
    let back = convert("-t marc8", &twin)?;
    ensure!(
        pieces(&convert("-f marc8", &back)?) == ours,
        "a line changes on a round trip"
    );
    // The last line has vendor additions, which go back as references, and pymarc reads none.
    let theirs = pieces(&read_by(&format!("{PYTHON} pymarc-fields"), &back)?);
    ensure!(
        theirs[..ours.len() - 2] == ours[..ours.len() - 2],
        "pymarc reads another text in what we wrote"
    );
    Ok(format!(
        "all {} lines equal their twins and round-trip",
        ours.len() - 1
    ))
}

fn mab2(samples: &Samples, name: &str) -> Result<String> {
    let original = samples.read(&format!("{name}.mab"))?;
    let output = convert("", &original)?;
    let xml = String::from_utf8(samples.read(&format!("{name}.xml"))?)?;
    let document = roxmltree::Document::parse(xml.trim_start())?;
    let fields = document
        .descendants()
        .filter(|node| node.has_tag_name("feld"));
    let expected: Vec<_> = fields
        .map(|node| {
            [node.attribute("nr"), node.attribute("ind")]
                .into_iter()
                .flatten()
                .collect::<String>()
                + &mabxml(node)
        })
        .collect();
    let record = output
        .trim_ascii_end()
        .strip_suffix(b"\x1E\x1D")
        .context("the record has no end")?;
    let unlabelled = |field: &String| match field.strip_prefix("030 ") {
        Some(codes) => codes.chars().take(3).chain(codes.chars().skip(4)).collect(),
        None => field.clone(),
    };
    ensure!(
        pieces(&record[24..])
            .iter()
            .map(unlabelled)
            .eq(expected.iter().map(unlabelled)),
        "the fields differ from those of the XML"
    );
    ensure!(
        str::from_utf8(&record[..5])?.parse() == Ok(record.len() + 2),
        "the length is wrong"
    );
    // The label, at position 3 of field 030, comes back true.
    let (back, label) = (
        convert("-t iso5426", &output)?,
        original
            .windows(5)
            .position(|window| window == b"\x1E030 ")
            .map(|at| at + 8),
    );
    ensure!(
        back.len() == original.len()
            && (0..back.len()).all(|at| back[at] == original[at] || Some(at) == label),
        "the bytes change on a round trip"
    );
    Ok(format!(
        "all {} fields equal those of the XML, and the same text comes back",
        expected.len()
    ))
}

fn mabxml(node: roxmltree::Node<'_, '_>) -> String {
    let has_subfields = node.children().any(|child| child.has_tag_name("uf"));
    let part = |child: roxmltree::Node<'_, '_>| match child.tag_name().name() {
        "ns" => format!("\u{98}{}\u{9C}", mabxml(child)),
        "uf" => format!(
            "\u{1F}{}{}",
            child.attribute("code").unwrap_or_default(),
            mabxml(child)
        ),
        _ if has_subfields => String::new(),
        _ => child.text().unwrap_or_default().to_owned(),
    };
    nfc(node.children().map(part).collect::<String>().as_bytes())
}

/// The file names each mark's code point in the line above the letters that have it.
fn gedcom(samples: &Samples) -> Result<String> {
    let original = samples.read("gedcom/ansel-characters.ged")?;
    let output = convert("", &original)?;
    let (text, mut checked, mut mark) = (String::from_utf8(output.clone())?, 0, None);
    ensure!(
        text.starts_with("0 HEAD\r\n1 CHAR UTF-8\r\n") && text.contains("es zet (ß)"),
        "the label or the sharp s is wrong"
    );
    for line in text.lines() {
        if let Some(name) = line.strip_prefix("1 NAME ") {
            let digits = name.split_once("(Unicode: ").and_then(|(_, rest)| {
                rest.split([',', ')'])
                    .find_map(|part| u32::from_str_radix(part.trim(), 16).ok())
            });
            mark = digits.and_then(char::from_u32);
        } else if let (Some(letters), Some(mark)) = (line.strip_prefix("2 PLAC "), mark) {
            let expected = |range: std::ops::RangeInclusive<char>| {
                nfc(range
                    .flat_map(|letter| [letter, mark])
                    .collect::<String>()
                    .as_bytes())
            };
            ensure!(
                [expected('A'..='Z'), expected('a'..='z')].contains(&letters.to_owned()),
                "the letters with U+{:04X} are {letters:?}",
                u32::from(mark)
            );
            checked += 1;
        }
    }
    ensure!(
        checked > 0 && convert("-t ansel", &output)? == original,
        "the bytes change on a round trip"
    );
    Ok(format!(
        "{checked} lines have the mark that the file names, and the same bytes come back"
    ))
}
