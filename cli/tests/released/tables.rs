//! Each `format-N/` is what `bibcodec tables` wrote in a release, with EACC and the language model cut short.

use std::collections::BTreeSet;

use bibcodec_codegen::{Generator, Tables};

use super::{frozen, rows};
use crate::support::{PROGRAM, Run};

const DIRS: [&str; 2] = ["format-1", "format-2"];

fn run(dir: &str, arguments: &str) -> Run {
    let mut command = std::process::Command::new(PROGRAM);
    command.args(arguments.split(' ')).arg("--data");
    Run::of(command.arg(frozen(dir)), b"")
}

#[test]
fn every_character_of_every_table_is_read() {
    for dir in DIRS {
        let mut read = BTreeSet::new();
        for set in &rows(&format!("{dir}/sets.tsv"))[1..] {
            let export = run(dir, &format!("export {} --as json", set[0]))
                .exits(0)
                .json();
            for table in export["tables"].as_array().unwrap() {
                for character in table["characters"].as_array().unwrap() {
                    let cells = [
                        &table["name"],
                        &character["position"],
                        &character["code_point"],
                    ];
                    read.insert(cells.map(|cell| cell.as_str().unwrap().to_owned()));
                }
            }
        }
        let (mut cells, corrections) = (0, rows(&format!("{dir}/corrections.tsv")));
        for table in rows(&format!("{dir}/tables.tsv"))[1..]
            .iter()
            .filter(|row| row[4] != "0")
        {
            let name = &table[0];
            for row in &rows(&format!("{dir}/mappings/{name}.tsv"))[1..] {
                let is_corrected = |correction: &Vec<String>| {
                    correction[0] == *name && correction.contains(&row[0])
                };
                let corrected = corrections.iter().any(is_corrected);
                // The space belongs to no table, and a whole double mark is exported as its half.
                if row[0] != "2/0"
                    && !corrected
                    && !["U+0360", "U+0361", "", "none"].contains(&row[2].as_str())
                {
                    assert!(
                        read.contains(&[name.clone(), row[0].clone(), row[2].clone()]),
                        "{name} {row:?}"
                    );
                    cells += 1;
                }
            }
        }
        assert!(cells > 1200, "{cells}");
    }
}

#[test]
fn its_labels_mappings_and_verdicts_are_read() {
    for dir in DIRS {
        let list = run(dir, "list");
        for (file, column) in [("labels", 0), ("mappings", 1)] {
            for row in &rows(&format!("{dir}/{file}.tsv"))[1..] {
                list.shows(&row[column]);
            }
        }
        run(dir, "audit --deny").exits(0);
    }
}

#[test]
fn the_library_generates_from_it() {
    for dir in DIRS {
        let tables = Tables::read_dir(frozen(dir)).unwrap();
        let source = Generator::new(&tables).module().unwrap();
        assert!(source.contains("pub static GEDCOM_ANSEL"));
    }
}

#[test]
fn the_program_converts_by_it() {
    for dir in DIRS {
        let catalogue = crate::support::repository().join("examples/catalogue.mrc");
        run(dir, &format!("convert {}", catalogue.display()))
            .exits(0)
            .shows("Příběhy z Plzně");
    }
}
