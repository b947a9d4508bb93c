//! Holds the audit of other converters to what they give when each input is tried by hand.

use std::collections::BTreeSet;
use std::time::Duration;
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use bibcodec_codegen::Tables;
use bibcodec_codegen::internal::{Position, Repertoire, Table, parse, spell};
use bibcodec_conformance::external::{Answer, External};
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use crate::peers::{self, PYTHON};
use crate::shell;

/// Of a table of ideographs, and of the letters that share one finding, every so many is tried.
const IDEOGRAPHS: usize = 200;
const LETTERS: usize = 20;

pub fn run() -> Result<String> {
    let java = peers::marc4j()?;
    let decoders = [
        ("yaz", "iso5426", "yaz-iconv -f iso5426 -t utf8".to_owned()),
        ("yaz", "marc8", "yaz-iconv -f marc8 -t utf8".to_owned()),
        ("marc4j", "iso5426", format!("{java} decode iso5426")),
        ("marc4j", "marc8", format!("{java} decode marc8")),
        ("pymarc", "marc8", format!("{PYTHON} pymarc-decode")),
        ("ansel", "ansel", format!("{PYTHON} ansel-decode")),
    ];
    let mut found = Vec::new();
    for (name, set, command) in decoders {
        let counts = check(set, &command).with_context(|| format!("{name}, {set}"))?;
        found.push(format!("{name} {set}: {counts}"));
    }
    Ok(found.join("; "))
}

/// The manual's example gives what the manual shows.
pub fn manual() -> Result<String> {
    let mut lines = 0;
    for name in ["README.md", "docs/audit.md"] {
        let page = fs::read_to_string(crate::root().join(name))?;
        let example = page.split_once("```text\n").and_then(|(before, after)| {
            let command = before.rsplit_once("```sh\n")?.1;
            Some([command, after].map(|block| block.split("```").next().unwrap_or(block)))
        });
        let [command, shown] = example.with_context(|| format!("{name} has no example"))?;
        let output = String::from_utf8(shell::attempt(command, b"")?.stdout)?;
        for part in shown.split("...\n") {
            ensure!(
                output.contains(part.trim_end()),
                "yaz does not give:\n{part}"
            );
        }
        lines += shown.lines().count();
    }
    Ok(format!("yaz gives the {lines} lines that are shown"))
}

/// The answer to each input, from a run of its own.
fn alone(command: &str, inputs: &[Vec<u8>]) -> Result<Vec<Answer>> {
    let command = format!("cd '{}' && {command}", crate::root().display());
    let program = &External {
        command,
        time_limit: Duration::from_secs(30),
    };
    thread::scope(|scope| {
        let ask = |half: &'_ [Vec<u8>]| {
            half.iter()
                .map(|input| Ok(program.run(input)?))
                .collect::<Result<Vec<_>>>()
        };
        let (first, second) = inputs.split_at(inputs.len() / 2);
        let second = scope.spawn(move || ask(second));
        Ok([ask(first)?, second.join().ok().context("a thread failed")??].concat())
    })
}

fn check(set: &str, command: &str) -> Result<String> {
    let call = format!("bibcodec audit {set} --decoder \"it=$COMMAND\" --report json");
    let report: Value = serde_json::from_slice(
        &shell::command(&call)
            .env("COMMAND", command)
            .output()?
            .stdout,
    )?;
    let (audit, list) = (&report["sets"][0], |value: &Value| {
        value.as_array().cloned().unwrap_or_default()
    });
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();

    let mut findings = list(&audit["findings"]);
    findings.retain(|finding| finding["finding"] == "departs");
    let trials = findings
        .iter()
        .flat_map(|finding| list(&finding["trials"]).into_iter().step_by(LETTERS));
    let trials: Vec<_> = trials.collect();
    let inputs = trials
        .iter()
        .map(|trial| parse(&text(&trial["input"]), &|_, _| None));
    let inputs = inputs
        .collect::<Result<Vec<_>, _>>()
        .map_err(anyhow::Error::msg)?;
    for (trial, answer) in trials.iter().zip(alone(command, &inputs)?) {
        ensure!(
            trial["got"] == answer.spelled(true),
            "alone, {trial} gives {answer:?}"
        );
    }

    let probe = &audit["decoders"][0];
    ensure!(
        list(&probe["not_tried"]).is_empty(),
        "not tried: {}",
        probe["not_tried"]
    );
    let (tables, mapping) = (Tables::builtin()?, text(&probe["closest"][0]));
    let model = tables.model();
    let repertoire = Repertoire::new(model, model.set(set)?, &mapping);
    let (inputs, wanted): (Vec<_>, Vec<_>) = by_hand(&repertoire).into_iter().unzip();
    let blamed: BTreeSet<_> = list(&probe["departures"]).iter().map(text).collect();
    for ((input, (table, position, right)), answer) in
        inputs.iter().zip(wanted).zip(alone(command, &inputs)?)
    {
        let is_right = matches!(&answer, Answer::Output(output) if String::from_utf8_lossy(output).nfd().eq(right.nfd()));
        let place = match table.name == model.principal(repertoire.set).name {
            true => position.to_string(),
            false => format!("{} {position}", table.name),
        };
        ensure!(
            is_right || blamed.contains(&place),
            "{} gives {answer:?}, but {place} is no finding",
            spell(input, false)
        );
    }
    Ok(format!(
        "{} findings repeat, and {} inputs tried alone show no other",
        findings.len(),
        inputs.len()
    ))
}

/// A position in its table, with the text that it should give.
type Expected<'a> = (&'a Table, Position, String);

/// Each position as a person would try it, with its text: a mark on x and on a vowel.
fn by_hand<'a>(repertoire: &Repertoire<'a>) -> Vec<(Vec<u8>, Expected<'a>)> {
    let mut trials = Vec::new();
    for member in repertoire.reachable().cloned().chain(repertoire.controls()) {
        let table = repertoire.table(&member);
        let rows = repertoire
            .rows(&member)
            .iter()
            .step_by(if table.wide { IDEOGRAPHS } else { 1 });
        for row in rows.filter(|row| !table.is_half(row.position)) {
            for base in if row.character.is_mark() {
                &["x", "o"][..]
            } else {
                &[""]
            } {
                let bytes = [&repertoire.bytes(&member, row.position), base.as_bytes()].concat();
                trials.push((
                    bytes,
                    (table, row.position, base.chars().chain(row.ch()).collect()),
                ));
            }
        }
    }
    trials
}
