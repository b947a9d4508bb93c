//! The flags in `calls.tsv`, the JSON keys in `keys.tsv`, and the TSV and JUnit reports.

use serde_json::Value;

use super::{frozen, rows};
use crate::support::{Dir, repository};

fn with_files() -> Dir {
    let dir = Dir::new();
    for path in [
        repository().join("examples"),
        frozen("format-1"),
        frozen("format-2"),
        frozen("codetables.xml"),
    ] {
        dir.sh(&format!("cp -R '{}' .", path.display())).exits(0);
    }
    dir
}

#[test]
fn every_flag_is_taken_and_gives_the_same_status() {
    calls("calls.tsv");
}

#[test]
fn so_is_every_flag_of_the_second_release() {
    calls("calls-2.tsv");
}

fn calls(file: &str) {
    let dir = with_files();
    for row in &rows(file)[1..] {
        let run = dir.run(&row[1]);
        assert_eq!(
            run.status,
            row[0].parse().ok(),
            "{}: {}",
            row[1],
            run.stderr
        );
    }
}

/// Whether there is a value of this type at `path`. A `*` stands for any item of an array.
fn has(value: &Value, path: &[&str], kind: &str) -> bool {
    match (path, value) {
        (["*", rest @ ..], Value::Array(items)) => items.iter().any(|item| has(item, rest, kind)),
        ([key, rest @ ..], _) => value.get(key).is_some_and(|value| has(value, rest, kind)),
        ([], Value::Null) => kind == "null",
        ([], Value::Bool(_)) => kind == "boolean",
        ([], Value::Number(_)) => kind == "number",
        ([], Value::String(_)) => kind == "string",
        ([], Value::Array(_)) => kind == "array",
        ([], Value::Object(_)) => false,
    }
}

#[test]
fn json_reports_keep_their_keys_and_types() {
    let dir = with_files();
    let all = [&rows("keys.tsv")[1..], &rows("keys-2.tsv")[1..]].concat();
    for keys in all.chunk_by(|a, b| a[0] == b[0]) {
        let report = dir.run(&keys[0][0]).json();
        for row in keys {
            let path: Vec<_> = row[1].split('/').skip(1).collect();
            assert!(has(&report, &path, &row[2]), "{row:?}");
        }
    }
}

#[test]
fn the_tsv_audit_keeps_its_columns_in_their_places() {
    let report = Dir::new().run("audit iso6438 --report tsv").text();
    assert!(
        report.starts_with(
            "set\tposition\tfinding\ttable\tbyte\tname\tdetail\tverdict\treason\tcount"
        )
    );
}

#[test]
fn the_junit_report_keeps_its_elements_and_attributes() {
    let report = Dir::new()
        .run("conform iso6438 --decoder cat --report junit")
        .text();
    let report = roxmltree::Document::parse(&report).unwrap();
    for (parent, element, attributes) in [
        ("", "testsuites", "name"),
        (
            "testsuites",
            "testsuite",
            "name tests failures errors skipped",
        ),
        ("testsuite", "testcase", "classname name"),
        ("testcase", "failure", "type message"),
        ("testcase", "skipped", "message"),
    ] {
        let node = report.descendants().find(|node| node.has_tag_name(element));
        let node = node.unwrap_or_else(|| panic!("no {element}"));
        assert_eq!(node.parent().unwrap().tag_name().name(), parent);
        for name in attributes.split(' ') {
            assert!(node.has_attribute(name), "{element} has no {name}");
        }
    }
}
