//! Times the program and the library beside their peers, and prints the tables of docs/performance.md.

mod files;
mod hostile;
mod python;
mod timing;
mod vendored;
mod workloads;

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use self::timing::{SIZE, time};
use self::workloads::{Way, Workload};
use crate::peers::{self, MARCDUMP, PYTHON};
use crate::samples::{Samples, pieces, texts};
use crate::shell::{self, cargo, filter, succeed};

/// Prints the tables whose name has the text `only`.
pub fn run(dir: &Path, only: &str, quick: bool) -> Result<()> {
    let samples = Samples::new(dir)?;
    shell::build_release()?;
    let scratch = tempfile::tempdir()?;
    let bench = Bench {
        dir: scratch.path(),
        java: (!quick).then(peers::marc4j).transpose()?,
    };
    let workloads = workloads::all(&samples)?;
    println!(
        "{}; {}",
        shell::text("lscpu | sed -n 's/^Model name: *//p'")?,
        shell::text("rustc --version")?
    );
    let tables: [(&str, &dyn Fn() -> Result<()>); 7] = [
        ("files", &|| files::run(&samples, bench.dir, quick)),
        ("text", &|| bench.programs(&workloads)),
        ("library", &|| bench.library(&workloads)),
        ("resources", &|| bench.resources(&workloads, quick)),
        ("python", &|| python::run(&samples, bench.dir)),
        ("hostile", &|| hostile::run(bench.dir)),
        ("vendored", &|| {
            vendored::run(&workloads[0].legacy, bench.dir)
        }),
    ];
    let mut chosen = tables[..if quick { 4 } else { 7 }]
        .iter()
        .filter(|(name, _)| name.contains(only))
        .peekable();
    ensure!(chosen.peek().is_some(), "no table's name has `{only}`");
    chosen.try_for_each(|(_, table)| table())
}

struct Bench<'a> {
    dir: &'a Path,
    /// The command for marc4j, unless the slow peers are left out.
    java: Option<String>,
}

impl Bench<'_> {
    /// `script` with a file of `input`, repeated to about `size`, for FILE. Gives the count of repeats too.
    fn with_file(&self, script: &str, input: &[u8], size: usize) -> Result<(String, usize)> {
        let (path, times) = (self.dir.join("input"), (size / input.len()).max(1));
        fs::write(&path, input.repeat(times))?;
        Ok((
            script.replace("FILE", &format!("'{}'", path.display())),
            times,
        ))
    }

    /// Speeds are in bytes of the legacy form in both directions, so that they compare.
    fn speed(
        &self,
        script: &str,
        workload: &Workload,
        way: Way,
        size: usize,
        runs: usize,
    ) -> Result<f64> {
        let (script, times) = self.with_file(script, workload.input(way), size)?;
        Ok((workload.legacy.len() * times) as f64 / 1e6 / time(&script, runs)?)
    }

    fn peers(&self, workload: &Workload, way: Way) -> Vec<(&'static str, String)> {
        let (set, decodes) = (workload.peer_set, way == Way::Decode);
        let verb = if decodes { "decode" } else { "encode" };
        let sets = if decodes {
            format!("-f {set} -t utf8")
        } else {
            format!("-f utf8 -t {set}")
        };
        let mut peers = match workload.is_records {
            true => vec![(
                "yaz-marcdump",
                format!(
                    "{MARCDUMP} {sets} -l 9={} FILE",
                    if decodes { 97 } else { 32 }
                ),
            )],
            false if set == "iso5426" && !decodes => Vec::new(),
            false => vec![("yaz-iconv", format!("yaz-iconv {sets} FILE"))],
        };
        if let Some(java) = &self.java
            && (decodes || !workload.is_records)
        {
            peers.push((
                "marc4j",
                format!(
                    "{java} {} {set} < FILE",
                    if workload.is_records { "records" } else { verb }
                ),
            ));
            let pymarc = format!(
                "{PYTHON} pymarc-{} < FILE",
                if workload.is_records {
                    "records"
                } else {
                    "fields"
                }
            );
            peers.extend((decodes && set == "marc8").then_some(("pymarc", pymarc)));
        }
        peers
    }

    /// How many subfields, lines or fields a peer converts to other text than we do.
    fn differing(&self, script: &str, workload: &Workload, way: Way) -> Result<(usize, usize)> {
        let (script, _) = self.with_file(script, workload.input(way), 0)?;
        let mut output = filter(&script, b"")?;
        if way != Way::Decode {
            output = filter(
                &format!(
                    "bibcodec convert -f {} --on-error replace",
                    workload.peer_set
                ),
                &output,
            )?;
        }
        let split = |bytes: &[u8]| {
            if workload.is_records {
                texts(bytes)
            } else {
                Ok(pieces(bytes))
            }
        };
        let (ours, theirs) = (split(&workload.utf8)?, split(&output)?);
        ensure!(
            ours.len() == theirs.len(),
            "`{script}` gives {} pieces, and we give {}",
            theirs.len(),
            ours.len()
        );
        Ok((
            ours.iter().zip(&theirs).filter(|(a, b)| a != b).count(),
            ours.len(),
        ))
    }

    fn programs(&self, workloads: &[Workload]) -> Result<()> {
        println!(
            "\n| work | direction | bibcodec MB/s | peer | peer MB/s | ratio | pieces that differ |\n| --- | --- | --- | --- | --- | --- | --- |"
        );
        for workload in workloads {
            [Way::Decode, Way::FromNfc, Way::FromNfd]
                .into_iter()
                .try_for_each(|way| self.program(workload, way))?;
        }
        Ok(())
    }

    fn library(&self, workloads: &[Workload]) -> Result<()> {
        println!(
            "\n| work | call | direction | bibcodec MB/s | encoding_rs MB/s | ratio |\n| --- | --- | --- | --- | --- | --- |"
        );
        for workload in workloads
            .iter()
            .filter(|workload| !workload.is_records && workload.set != "marc8")
        {
            let file = self.dir.join("library");
            fs::write(&file, &workload.legacy)?;
            succeed(
                cargo("bench --quiet --package bibcodec-records --bench ceiling --")
                    .args([workload.name, workload.set])
                    .arg(file),
            )?;
        }
        Ok(())
    }

    fn program(&self, workload: &Workload, way: Way) -> Result<()> {
        let decodes = way == Way::Decode;
        let flag = match (decodes, workload.is_records) {
            (true, true) => String::new(),
            _ => format!("{} {}", if decodes { "-f" } else { "-t" }, workload.set),
        };
        let script = format!("bibcodec convert --jobs 1 {flag} FILE");
        ensure!(
            self.differing(&script, workload, way)?.0 == 0,
            "`{script}` does not round-trip"
        );
        let ours = self.speed(&script, workload, way, SIZE, 9)?;
        let start = format!("| {} | {} | {ours:.0} |", workload.name, way.name());
        let peers = self.peers(workload, way);
        if peers.is_empty() {
            println!("{start} none | | | |");
        }
        for (name, script) in peers {
            let (differing, total) = self.differing(&script, workload, way)?;
            // yaz misplaces stacked marks and drops many precomposed letters. Elsewhere, a wide gap
            // would mean that the two do different work.
            let must_agree =
                name.starts_with("yaz") && way != Way::FromNfc && workload.name != "Vietnamese";
            ensure!(
                !must_agree || differing * 5 < total,
                "{name} differs in {differing} of {total}"
            );
            let theirs = if name.starts_with("yaz") {
                self.speed(&script, workload, way, SIZE, 3)?
            } else {
                self.speed(&script, workload, way, SIZE / 5, 1)?
            };
            println!(
                "{start} {name} | {theirs:.1} | {:.1} | {differing} of {total} |",
                ours / theirs
            );
        }
        Ok(())
    }

    fn resources(&self, workloads: &[Workload], quick: bool) -> Result<()> {
        println!("\n| measure | result |\n| --- | --- |");
        for workload in workloads.iter().filter(|workload| workload.is_records) {
            let (file, _) = self.with_file("FILE", &workload.legacy, 10 * SIZE)?;
            let [one, two] = [1, 2].map(|jobs| format!("bibcodec convert --jobs {jobs} {file}"));
            ensure!(
                shell::text(&format!("{one} 2>&1 | cksum"))?
                    == shell::text(&format!("{two} 2>&1 | cksum"))?,
                "threads change the output"
            );
            println!(
                "| `--jobs 2` on 500 MB of records | {:.2} times one thread |",
                time(&one, 7)? / time(&two, 7)?
            );
        }
        for workload in [&workloads[0], &workloads[workloads.len() - 1]] {
            let (file, _) = self.with_file("FILE", &workload.legacy, SIZE)?;
            for times in if quick { &[1][..] } else { &[1, 100] } {
                let script = format!(
                    "for i in $(seq {times}); do cat {file}; done | /usr/bin/time -f %M bibcodec convert --jobs 1 -f {} 2>&1 >/dev/null | tail -1",
                    workload.set
                );
                println!(
                    "| peak memory, {} MB of {} | {:.1} MB |",
                    times * SIZE / 1_000_000,
                    workload.name,
                    shell::text(&script)?.parse::<f64>()? / 1000.0
                );
            }
        }
        let (file, _) = self.with_file("FILE", b"Caf\xC2e\n", 0)?;
        let start_up = |command: &str| {
            time(
                &format!("for i in $(seq 500); do {command} {file}; done"),
                5,
            )
            .map(|seconds| seconds * 2.0)
        };
        let (ours, theirs) = (
            start_up("bibcodec convert -f iso5426")?,
            start_up("yaz-iconv -f iso5426 -t utf8")?,
        );
        println!(
            "| start-up on one line | {ours:.2} ms, {:.2} of yaz-iconv's time |",
            ours / theirs
        );
        Ok(())
    }
}
