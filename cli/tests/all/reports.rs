//! `conform`, `check`, `audit` and `show`.

#![cfg(unix)]

use std::collections::BTreeSet;

use crate::support::{Dir, marc21, run};

#[test]
fn the_built_in_codecs_conform() {
    run("conform", b"")
        .exits(0)
        .shows(" 0 broken")
        .shows("known deviation");
    run("conform iso6438 --report junit", b"")
        .exits(0)
        .shows("<testcase classname=\"iso6438\" name=\"iso-ir-39-pairs\">");
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn another_program_is_held_to_the_chosen_mapping() {
    let conform = |arguments: &str| Dir::new().sh(&format!("bibcodec conform iso5426 {arguments}"));
    conform("--decoder 'bibcodec convert -f iso5426' --encoder 'bibcodec convert -t iso5426'")
        .exits(0);
    conform("--decoder 'bibcodec convert -f iso5426 --mapping r53'")
        .exits(1)
        .shows("other-mapping")
        .shows("--mapping r53")
        .shows(" 0 broken");
    conform("--decoder 'bibcodec convert -f iso5426 --mapping r53' --mapping r53").exits(0);
    conform("--decoder cat --report junit")
        .exits(1)
        .shows("<failure type=\"fail\"");
    conform("--decoder no-such-program")
        .exits(2)
        .says("cannot run");
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn a_failure_among_many_characters_is_narrowed_to_one() {
    Dir::new()
        .sh("bibcodec conform ansel --decoder 'tr Q R | bibcodec convert -f ansel'")
        .exits(1)
        .shows("decode Q: expected Q, got R");
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn an_encoder_uses_another_mapping_only_if_it_follows_one() {
    let conform =
        |encoder: &str| Dir::new().sh(&format!("bibcodec conform iso5426 --encoder '{encoder}'"));
    // Registration 53 has a pilcrow where the default has a section sign.
    conform("sed -e s/§/X/ -e s/¶/§/ | bibcodec convert -t iso5426")
        .exits(1)
        .shows(" 0 broken");
    let neither = conform("sed s/§/X/ | bibcodec convert -t iso5426");
    assert!(!neither.exits(1).text().contains("other-mapping"));
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn every_permitted_alternative_passes() {
    for options in [
        "--normalize nfd --double whole --umlaut cgj --lang is",
        "--double contextual --umlaut U+F000 --on-error replace; echo",
    ] {
        Dir::new()
            .sh(&format!(
                "bibcodec conform iso5426 --decoder 'bibcodec convert -f iso5426 {options}'"
            ))
            .exits(0);
    }
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn a_crash_or_a_hang_counts_only_against_the_cases_that_cause_it() {
    let dir = Dir::new();
    dir.write("flaky", "cat > input$$\ncase $(od -An -v -tx1 input$$) in\n*' a2'*) kill -SEGV $$;;\n' 61 a0 62') sleep 600;;\nesac\nbibcodec convert -f iso6438 input$$");
    let report = dir
        .sh("bibcodec conform iso6438 --decoder 'sh flaky' --timeout 3 --report json")
        .exits(1)
        .json();
    let failed = report["rules"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|rule| rule["failed"] != 0);
    let failed: Vec<_> = failed
        .map(|rule| {
            format!(
                "{} {} {}",
                rule["failed"], rule["smallest"]["input"], rule["smallest"]["got"]
            )
        })
        .collect();
    assert_eq!(
        failed,
        [
            r#"1 "\\x1B)M\\xA2" "a crash""#,
            r#"1 "a\\xA0b" "no answer within the time limit""#,
            r#"2 "\\xA2" "a crash""#
        ]
    );
}

#[test]
fn check_places_findings_and_only_errors_fail() {
    run("check -f ansel", b"ok\nab\xFFcd\n")
        .exits(1)
        .shows("line 2, byte 5: error [ansel-4.2]: 0xFF is not a character, near \"ab\\xFFcd\"");
    run("check -f ansel", b"a ~b_c")
        .exits(0)
        .shows("0 errors, 2 warnings");
    run("check -f ansel --deny", b"a ~b_c").exits(1);
    run(
        "check",
        [marc21(' ', "a", b"ok"), marc21(' ', "b", b"\xEBts")].concat(),
    )
    .exits(0)
    .shows("record 2 (001 b), field 245")
    .shows("ansel-6.2-halves");
    run(
        "check",
        b"0 HEAD\n1 CHAR ANSEL\n0 @N@ NOTE Caf\xE2\n1 CONC e\n1 CONT \xE2\n",
    )
    .exits(1)
    .shows("line 5 (@N@)")
    .shows("1 error,");
    run(
        "check",
        b"00001nM2.01200024      h001 H\x1E331 \xB3\x1E\x1D",
    )
    .exits(1)
    .shows("record 1 (001 H), field 331");
    run("check", [&marc21(' ', "a", b"ok")[..], b"junk"].concat())
        .exits(1)
        .shows("unreadable-record");
    run("check", b"Aktivist\xF9 A").exits(1).shows("Aktivistů");
    run("check", b"Soci\xC2et\xC2e").exits(0).says("iso5426");
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn many_findings_do_not_flood_but_are_all_counted() {
    let input = vec![0xFF; 200_000];
    let output = run("check -f ansel", &input);
    assert!(
        output
            .exits(1)
            .shows("200000 errors")
            .text()
            .lines()
            .count()
            < 20
    );
    let report = run("check -f ansel --report json --limit 2", &input).json();
    assert_eq!(
        (
            report["findings"].as_array().unwrap().len(),
            &report["summary"][0]["count"]
        ),
        (2, &200_000.into())
    );
    assert_eq!(
        run("check -f ansel --report json", b"fine").exits(0).json()["errors"],
        0
    );
}

fn audited(output: &crate::support::Run) -> BTreeSet<(String, String)> {
    let text = output.exits(0).text();
    assert!(text.starts_with("set\tposition\tfinding\t"));
    text.lines()
        .skip(1)
        .map(|line| line.split('\t').collect::<Vec<_>>())
        .map(|cells| (cells[1].to_owned(), cells[2].to_owned()))
        .collect()
}

#[test]
fn the_audit_finds_what_the_comparison_found_and_the_drift_since() {
    let found = audited(&run("audit iso5426 --report tsv --deny", b""));
    let positions: BTreeSet<_> = found
        .iter()
        .map(|finding| finding.0.as_str())
        .filter(|position| !position.is_empty())
        .collect();
    assert_eq!(
        positions,
        "2/7 2/8 2/15 3/0 3/1 3/9 4/0 4/9 4/12 5/1 5/2 5/8 5/13 5/14 5/15"
            .split(' ')
            .collect()
    );
    for (position, kind) in [
        ("2/7", "name"),
        ("2/8", "round-trip"),
        ("3/1", "shared"),
        ("4/0", "spacing-mark"),
        ("4/9", "blank"),
        ("5/14", "swapped"),
        ("", "inexpressible"),
    ] {
        assert!(
            found.contains(&(position.to_owned(), kind.to_owned())),
            "{position} {kind}"
        );
    }
    run("audit --deny", b"").exits(0);
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn a_new_column_shows_and_its_text_stays_text() {
    let dir = Dir::new();
    dir.run("tables t").exits(0);
    dir.edit(
        "t/mappings/iso6438.tsv",
        "legacy\n2/2\t0xA2\tU+0181\tU+0181",
        "legacy\tOur Library\n2/2\t0xA2\tU+0181\tU+0181\tU+0182",
    );
    dir.edit(
        "t/tables/iso6438.tsv",
        "CAPITAL LETTER BILABIAL VOICED IMPLOSIVE",
        "=1+1 <script>\x1B[31m\u{9B}",
    );
    dir.run("list --data t")
        .shows("current, legacy, our-library");
    dir.run("audit iso6438 --data t --deny")
        .exits(1)
        .shows("U+0182")
        .says("no verdict at iso6438 2/2");
    for command in [
        "show",
        "audit",
        "audit --report tsv",
        "audit --report json",
        "audit --report html",
    ] {
        let output = dir
            .sh(&format!(
                "CLICOLOR_FORCE= bibcodec {command} iso6438 --data t"
            ))
            .exits(0)
            .shows("=1+1")
            .text();
        assert!(
            !output.contains(['\x1B', '\u{9B}']) && !output.contains("\t=1"),
            "{command}"
        );
        assert!(!command.ends_with("html") || !output.contains("<script"));
    }
}

#[test]
fn a_corpus_says_whether_the_mapping_matters() {
    let dir = Dir::new();
    dir.write(
        "text",
        b"voir \xA7 5\nT\xB0ai-pei \xB0a \x0E0\x0F\nCaf\xC2e",
    );
    let report = dir.run("audit iso5426 --corpus text --report json").json();
    let positions = &report["sets"][0]["corpus"]["positions"];
    assert_eq!(
        positions
            .as_array()
            .unwrap()
            .iter()
            .map(|found| format!("{} {}", found["position"], found["count"]))
            .collect::<Vec<_>>(),
        ["\"3/0\" 3", "\"2/7\" 1"]
    );
    dir.run("audit iso5426 --corpus text")
        .shows("voir § 5")
        .shows("voir ¶ 5")
        .shows("changes 4 characters at 2 positions");
    dir.run("audit --corpus text")
        .exits(2)
        .says("name the one set");

    dir.write(
        "records",
        [
            marc21(' ', "1", b"Qur\xAEan"),
            marc21('a', "2", "®".as_bytes()),
        ]
        .concat(),
    );
    dir.run("audit --corpus records")
        .shows("MARC-8")
        .shows("record 1 (001 1), field 245")
        .shows("Qurʾan");
    dir.run("audit ansel --corpus records")
        .shows("changes 1 character");
    dir.run("audit iso6438 --corpus records")
        .shows("None of the data");
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn an_outside_decoder_becomes_a_column() {
    let audit =
        |command: &str| Dir::new().sh(&format!("bibcodec audit iso5426 --decoder 'old={command}'"));
    audit("bibcodec convert -f iso5426 --mapping chase")
        .exits(0)
        .shows("old follows chase.");
    audit("bibcodec convert -f iso5426 --mapping l2 | sed s/£/L/")
        .shows("old is closest to l2, and departs from l2 at 2/3.");
}

#[test]
fn colour_is_for_a_terminal_that_wants_it() {
    let dir = Dir::new();
    assert!(
        !dir.sh("env -u CLICOLOR_FORCE bibcodec show ansel")
            .shows("◌\u{301}")
            .text()
            .contains('\x1B')
    );
    dir.sh("env -u NO_COLOR CLICOLOR_FORCE=1 bibcodec show ansel")
        .shows("\x1B[1m");
    dir.sh("env -u NO_COLOR CLICOLOR_FORCE=1 bibcodec audit iso5426")
        .shows("\x1B[31merror")
        .shows("\x1B[32mpreferred")
        .shows("\x1B[33macceptable");
    assert!(
        !dir.sh("NO_COLOR=1 CLICOLOR_FORCE=1 bibcodec show ansel")
            .text()
            .contains('\x1B')
    );
}

#[test]
fn the_json_of_check_is_whole_when_a_file_is_missing() {
    let dir = Dir::new();
    dir.write("a.mrc", crate::support::marc21(' ', "u1", b"Caf\xE2e \xFF"));
    let report = dir.run("check a.mrc missing.mrc --report json");
    assert_eq!(
        report.exits(2).says("missing.mrc").json()["incomplete"],
        true
    );
    assert_eq!(report.json()["findings"][0]["file"], "a.mrc");
}
