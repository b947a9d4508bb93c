//! Runs each `console` block of the README and the manual, and follows their links.
//!
//! The blocks of a page run in order, in one directory that has a copy of `examples/`. After a
//! `$ command` come the lines it prints, and `...` stands for any lines. A command must
//! exit with 0, unless it ends in a comment such as `# exits with 1`.

#![cfg(unix)]

use std::fs;
use std::path::PathBuf;

use crate::support::{Dir, repository};

fn pages() -> Vec<PathBuf> {
    let manual = fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let others =
        ["README.md", "CONTRIBUTING.md", "data/README.md"].map(|name| repository().join(name));
    manual
        .chain(others)
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .collect()
}

fn matches(expected: &[&str], output: &[&str]) -> bool {
    match expected {
        [] => output.is_empty(),
        ["...", rest @ ..] => (0..=output.len()).any(|skipped| matches(rest, &output[skipped..])),
        [line, rest @ ..] => output.first() == Some(line) && matches(rest, &output[1..]),
    }
}

#[test]
fn commands_print_what_the_manual_says() {
    let mut commands = 0;
    for page in pages() {
        let (text, dir) = (fs::read_to_string(&page).unwrap(), Dir::new());
        dir.sh(&format!(
            "cp -R '{}' .",
            repository().join("examples").display()
        ))
        .exits(0);
        for block in text
            .split("```console\n")
            .skip(1)
            .map(|rest| format!("\n{}", rest.split("```").next().unwrap()))
        {
            for step in block.split("\n$ ").skip(1) {
                let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
                let run = dir.sh(&format!("exec 2>&1; {command}"));
                let status = command
                    .split_once("# exits with ")
                    .map_or(0, |(_, status)| status.parse().unwrap());
                let output = run.text();
                let [expected, lines] = [expected, &output].map(|text| {
                    text.trim_end()
                        .lines()
                        .map(str::trim_end)
                        .collect::<Vec<_>>()
                });
                assert!(
                    matches(&expected, &lines) && run.status == Some(status),
                    "in {}, `{command}` exits with {:?} and prints:\n{output}",
                    page.display(),
                    run.status
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 20);
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        for link in fs::read_to_string(&page)
            .unwrap()
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
        {
            assert!(
                link.starts_with("http") || page.parent().unwrap().join(link).exists(),
                "{} links to {link}",
                page.display()
            );
        }
    }
}
