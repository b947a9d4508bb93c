//! Runs each row of `reported/cases.tsv`: a small file with a fault that real ones have, and its right result.

use std::process::Command;

use crate::support::{PROGRAM, Run, repository};
use unicode_normalization::UnicodeNormalization;

/// In a cell, `\xHH` is a byte and `\u{H}` a character.
fn unescaped(cell: &str) -> Vec<u8> {
    let Some((before, escape)) = cell.split_once('\\') else {
        return cell.into();
    };
    let (bytes, rest) = if let Some(rest) = escape.strip_prefix('x') {
        (
            vec![u8::from_str_radix(&rest[..2], 16).unwrap()],
            &rest[2..],
        )
    } else if let Some((digits, rest)) = escape
        .strip_prefix("u{")
        .and_then(|rest| rest.split_once('}'))
    {
        (
            char::from_u32(u32::from_str_radix(digits, 16).unwrap())
                .unwrap()
                .to_string()
                .into(),
            rest,
        )
    } else {
        (vec![b'\\'], escape)
    };
    [before.into(), bytes, unescaped(rest)].concat()
}

fn has(output: &[u8], cell: &str) -> bool {
    let composed: Vec<_> = output
        .utf8_chunks()
        .flat_map(|chunk| {
            [
                chunk.valid().nfc().collect::<String>().as_bytes(),
                chunk.invalid(),
            ]
            .concat()
        })
        .collect();
    let wanted = unescaped(cell);
    wanted.is_empty()
        || composed
            .windows(wanted.len())
            .any(|window| window == wanted)
}

#[test]
fn every_row_holds() {
    let dir = repository().join("cli/tests/reported");
    let table = std::fs::read_to_string(dir.join("cases.tsv")).unwrap();
    let is_whole = |row: &&str| std::panic::catch_unwind(|| run_row(&dir, row)).is_ok();
    let failed: Vec<_> = table.lines().skip(1).filter(|row| !is_whole(row)).collect();
    assert!(
        failed.is_empty() && table.lines().count() > 60,
        "{failed:#?}"
    );
}

fn run_row(dir: &std::path::Path, row: &str) {
    let [group, file, arguments, status, wanted, unwanted] =
        row.split('\t').collect::<Vec<_>>()[..]
    else {
        panic!("{row}")
    };
    let input = std::fs::read(dir.join(file)).unwrap();
    let run = |more: &[&str], input: &[u8]| {
        Run::of(
            Command::new(PROGRAM)
                .args(arguments.split(' '))
                .args(more)
                .current_dir(dir),
            input,
        )
    };
    let result = run(&[file], b"");
    let is_told = result.status == Some(1)
        || result.stderr.contains("warning")
        || result.text().contains("warning [");
    let is_right = wanted.split(" && ").all(|cell| has(&result.stdout, cell))
        && (unwanted.is_empty() || !has(&result.stdout, unwanted));
    let holds = match status {
        "0" => result.status == Some(0) && is_right,
        "told" => is_told && is_right,
        _ => is_told || is_right,
    };
    assert!(
        holds,
        "{row}\n{}\n{}",
        result.stdout.escape_ascii(),
        result.stderr
    );

    if arguments.starts_with("convert") {
        assert_eq!(
            run(&["--jobs", "3"], &input).stdout,
            result.stdout,
            "a pipe or threads change {file}"
        );
    }
    if arguments == "convert" || (group == "repair" && arguments == "convert --repair") {
        assert_eq!(
            run(&[], &result.stdout).stdout,
            result.stdout,
            "a second run changes {file}"
        );
    }
}
