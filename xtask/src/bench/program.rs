//! Times the program beside its peers, and beside another build of itself.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::timing::{peak_memory, race};
use super::workloads::Workloads;
use crate::peers::{self, PYTHON};
use crate::shell;

const ROUNDS: usize = 9;
const FROM_MARC8: &str = "yaz-marcdump -f marc8 -t utf8 -o marc";

/// A title, the name of an input, our arguments and the peer's command.
#[rustfmt::skip]
const ROWS: &[[&str; 4]] = &[
    ["MARC-8 records, English", "english", "convert", FROM_MARC8],
    ["MARC-8 records, a university library's", "virginia", "convert", FROM_MARC8],
    ["MARC-8 records, French and Czech", "european", "convert", FROM_MARC8],
    ["MARC-8 records, Vietnamese", "vietnamese", "convert", FROM_MARC8],
    ["MARC-8 records, Arabic", "arabic", "convert", FROM_MARC8],
    ["UNIMARC records", "unimarc", "convert", "yaz-marcdump -f iso5426 -t utf8 -o marc"],
    ["records in a code page, under a false label", "code-page", "convert", "yaz-marcdump -f cp1252 -t utf8 -o marc"],
    ["records in UTF-8, with nothing to do", "utf8", "convert", "yaz-marcdump -o marc"],
    ["records to MARC-8", "nfd", "convert -t marc8", "yaz-marcdump -f utf8 -t marc8 -o marc"],
    ["records to MARCXML", "european", "convert --as marcxml", "yaz-marcdump -f marc8 -t utf8 -o marcxml"],
    ["records from MARCXML", "marcxml", "convert --as marc", "yaz-marcdump -i marcxml -o marc"],
    ["records with `--repair`", "european", "convert --repair", FROM_MARC8],
    ["`check`, beside `yaz-marcdump -n`", "both", "check", "yaz-marcdump -n"],
    ["text from ISO 5426", "iso5426", "convert -f iso5426", "yaz-iconv -f iso5426 -t utf8"],
    ["text from ANSEL", "ansel", "convert -f ansel", "yaz-iconv -f marc8 -t utf8"],
    ["text to ANSEL", "ansel-nfd", "convert -t ansel", "yaz-iconv -f utf8 -t marc8"],
    ["text from MARC-8, in other scripts", "scripts", "convert -f marc8", "yaz-iconv -f marc8 -t utf8"],
    ["text to MARC-8, in other scripts", "scripts-nfd", "convert -t marc8", "yaz-iconv -f utf8 -t marc8"],
];

/// A command with no shell before it, whose own start would count for a tenth of our time.
fn direct(program: &Path, arguments: &str, file: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).arg(file);
    command
}

fn ours(arguments: &str, file: &Path) -> Command {
    direct(&shell::target().join("release/bibcodec"), arguments, file)
}

fn peer(line: &str, file: &Path) -> Command {
    let (program, arguments) = line.split_once(' ').unwrap_or((line, ""));
    direct(program.as_ref(), arguments, file)
}

/// With an `other` build, a further column says how many times as fast as that one we are.
pub fn speed(workloads: &Workloads<'_>, other: Option<&Path>) -> Result<()> {
    let [heading, rule] = other.map_or(["", ""], |_| [" times the other build |", " --- |"]);
    println!(
        "\n| work | MB | times yaz | peak memory, MB |{heading}\n| --- | --- | --- | --- |{rule}"
    );
    for [title, name, arguments, theirs] in ROWS {
        let (file, arguments) = (workloads.path(name)?, format!("{arguments} --jobs 1"));
        let mut commands = vec![ours(&arguments, &file), peer(theirs, &file)];
        commands.extend(other.map(|other| direct(other, &arguments, &file)));
        let times = race(&mut commands, ROUNDS)?;
        println!(
            "| {title} | {:.1} | {:.1} | {:.1} |{}",
            file.metadata()?.len() as f64 / 1e6,
            times[1] / times[0],
            peak_memory(&format!("bibcodec {arguments} '{}'", file.display()))?,
            (times.get(2)).map_or(String::new(), |time| format!(" {:.2} |", time / times[0]))
        );
    }
    Ok(())
}

pub fn slow_peers(workloads: &Workloads<'_>) -> Result<()> {
    println!("\n| peer | times as fast |\n| --- | --- |");
    let file = workloads.path("european")?;
    let reading = |script: String| shell::command(&format!("{script} < '{}'", file.display()));
    let mut commands = [
        ours("convert --jobs 1", &file),
        reading(format!("{} records marc8", peers::marc4j()?)),
        reading(format!("{PYTHON} pymarc-records")),
    ];
    for command in &mut commands {
        ensure!(command.output()?.status.success(), "{command:?} failed");
    }
    let times = race(&mut commands, 3)?;
    for (name, time) in ["marc4j", "pymarc"].iter().zip(&times[1..]) {
        println!("| {name} | {:.0} |", time / times[0]);
    }
    Ok(())
}

pub fn resources(workloads: &Workloads<'_>) -> Result<()> {
    println!("\n| measure | result |\n| --- | --- |");
    let (file, large) = (workloads.path("all")?, workloads.dir.join("large"));
    fs::write(&large, fs::read(&file)?.repeat(10))?;
    let megabytes = file.metadata()?.len() / 1_000_000;
    for (file, size) in [(&file, megabytes), (&large, 10 * megabytes)] {
        let mut jobs = [1, 2].map(|jobs| ours(&format!("convert --jobs {jobs}"), file));
        ensure!(
            jobs[0].output()? == jobs[1].output()?,
            "threads change the result"
        );
        let times = race(&mut jobs, 2 * ROUNDS)?;
        println!(
            "| two threads on {size} MB of records | {:.2} times one |",
            times[0] / times[1]
        );
        let [converting, checking] = ["convert", "check"].map(|command| {
            peak_memory(&format!("bibcodec {command} --jobs 1 '{}'", file.display()))
        });
        println!(
            "| peak memory on those | {:.1} MB, and {:.1} MB for `check` |",
            converting?, checking?
        );
    }
    let line = workloads.dir.join("line");
    fs::write(&line, b"Caf\xC2e\n")?;
    let mut commands = [
        ours("convert -f iso5426", &line),
        peer("yaz-iconv -f iso5426 -t utf8", &line),
    ];
    let times = race(&mut commands, ROUNDS)?;
    println!(
        "| converting one line | {:.2} of yaz-iconv's time |",
        times[0] / times[1]
    );
    Ok(())
}
