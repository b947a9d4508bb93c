//! Each rule that data is checked by catches a faulty input.

use std::collections::BTreeSet;

use crate::support::marc::record;
use crate::support::trickle::Trickle;
use bibcodec_model::files::Files;
use bibcodec_model::load::load;
use bibcodec_model::model::Rule;
use bibcodec_records::{Converter, Encoding, Format};
use proptest::prelude::*;
use proptest::sample::select;

fn rules(wanted: impl Fn(&Rule) -> bool) -> BTreeSet<String> {
    let rules = load(&Files::builtin()).unwrap().rules.rules;
    rules
        .into_iter()
        .filter(wanted)
        .map(|rule| rule.id)
        .collect()
}

/// What `input` breaks. A first line lets the rest arrive in steps.
fn findings(set: &str, input: &[u8], step: usize) -> Vec<(u64, String)> {
    let checker = Converter::new(Encoding::UTF_8)
        .from(Encoding::for_label(set).unwrap())
        .as_given(true);
    let (input, mut found) = ([b"a\n", input].concat(), Vec::new());
    checker
        .check(Format::Text, Trickle(&input, step), &mut |problem| {
            found.push((problem.place().offset - 2, problem.rule().to_owned()))
        })
        .unwrap();
    found
}

#[test]
fn each_lint_catches_a_faulty_input_wherever_it_is_cut() {
    let inputs: [(&str, &[u8], u64, &str); 34] = [
        ("ansel", b"a\x1B(N", 1, "ansel-4.1"),
        ("ansel", b"a\xAF", 1, "ansel-4.2"),
        ("ansel", b"a\xE2\xE3\n", 1, "ansel-4.3"),
        ("ansel", b"a\x08b", 1, "ansel-4.3-backspace"),
        ("ansel", b"a^", 1, "ansel-4.4"),
        ("ansel", b"e\x08'", 2, "ansel-4.5"),
        ("ansel", b"a\xEBt\xFBs", 1, "ansel-6.2-halves"),
        ("ansel", b"a\xFAn\xFBa", 1, "ansel-b1"),
        ("iso5426", b"a\x1B(", 1, "iso5426-2.2"),
        ("iso5426", b"a\xB3", 1, "iso5426-2.3"),
        ("iso5426", b"a`", 1, "iso5426-2.4"),
        ("iso5426", b"^\x08e", 1, "iso5426-2.4-diacritics"),
        ("iso5426", b"a\xC2", 1, "iso5426-5.1"),
        ("iso5426", &[0xC2; 31], 0, "iso5426-5.1"),
        ("iso5426", b"a\x08b", 1, "iso5426-5.1-backspace"),
        ("iso5426", b"a\xDEs", 1, "comparison-5-halves"),
        ("iso5426", b"a\xDDb\xDEs", 1, "comparison-5-bases"),
        ("iso5426", b"a\xDDo\xDEt", 1, "comparison-5-bases"),
        ("iso5426", b"a\xDDm\xDFg", 1, "comparison-5-bases"),
        ("din31624", b"a\x1B(B", 1, "iso-ir-38-escapes"),
        ("din31624", b"a\xB3", 1, "iso-ir-38-unused"),
        ("din31624", b"a\xC2", 1, "iso-ir-38-note5"),
        ("din31624", b"a\xDDt", 1, "iso-ir-38-note6"),
        ("iso6438", b"a\x1B)P", 1, "iso-ir-39-escapes"),
        ("iso6438", b"a\xA1", 1, "iso-ir-39-unused"),
        ("marc8", b"a\xC9", 1, "marc8-tables-unassigned"),
        ("marc8", b"a\x1Be", 1, "marc8-escapes"),
        ("marc8", b"\x1B$1!0\n", 3, "marc8-escapes"),
        ("marc8", b"\x1B(NA\x1Fb", 4, "marc8-escapes-restore"),
        ("marc8", b"a\xE2", 1, "ansel-4.3"),
        ("unimarc", b"a\x1B(2", 1, "unimarc-j.4-escapes"),
        ("unimarc", b"\x0Eh\x1E", 2, "unimarc-j.4-restore"),
        ("gedcom-ansel", b"a\xC9", 1, "gedcom-ansel-unassigned"),
        ("gedcom-ansel", b"a\x1B(N", 1, "ansel-4.1"),
    ];
    for (set, input, offset, rule) in inputs {
        assert!(
            findings(set, input, 100).contains(&(offset, rule.to_owned())),
            "{rule} misses {input:02X?}"
        );
        assert_eq!(findings(set, input, 1), findings(set, input, 100));
    }
    assert_eq!(
        inputs
            .iter()
            .map(|input| input.3.to_owned())
            .collect::<BTreeSet<_>>(),
        rules(|rule| rule.lint.is_some())
    );
}

#[test]
fn sound_text_has_no_findings() {
    assert_eq!(
        findings(
            "iso5426",
            b"\xDDn\xDFg \xDD\xC5o\xDEt \xDDT\xDES n\xCA 4 \x88a\x89 'b', ^",
            1
        ),
        []
    );
    assert_eq!(
        findings("marc8", b"\x1B(N^~\x1B(B\x1Fa\x1B$1!_^\x1B(B\x1E", 1),
        []
    );
}

proptest! {
    #![proptest_config(crate::support::config(200))]

    /// A record passes over its ordinary fields, and plain text does not.
    #[test]
    fn a_field_has_the_findings_of_its_text(notes in prop::collection::vec(prop::collection::vec(select(PIECES), 0..6), 1..5)) {
        let notes: Vec<_> = notes.iter().map(|pieces| [b"10$a", &pieces.concat()[..], b"."].concat()).collect();
        let file = record("nam  22 a 4500", &Vec::from_iter(notes.iter().map(|note| ("245", &note[..]))));
        let (mut start, mut expected, mut found) = (25 + 12 * notes.len() as u64, Vec::new(), Vec::new());
        for note in &notes {
            expected.extend(findings("ansel", &note[4..], 100).into_iter().map(|(at, rule)| (start + 4 + at, rule)));
            start += note.len() as u64 + 1;
        }
        let checker = Converter::new(Encoding::UTF_8).from(Encoding::for_label("ansel").unwrap());
        checker.check(Format::Marc, &file[..], &mut |it| found.push((it.place().offset, it.rule().to_owned()))).unwrap();
        for list in [&mut found, &mut expected] {
            list.retain(|(_, rule)| rule.starts_with("ansel"));
        }
        prop_assert_eq!(found, expected);
    }
}

const PIECES: &[&[u8]] = &[
    b"some plain words ",
    b"caf\xE2e ",
    b"\xA1",
    b"\xEBt\xECs",
    b"\xEBb\xECb",
    b"\xEBt",
    b"\xECs",
    b"^",
    b"~",
    b"_",
    b"e\x08'",
    b" www.a.org/~b ",
    b" http://a_b ",
];
