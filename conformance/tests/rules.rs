//! Each rule can fail: every check, lint and case list catches a faulty table, input or converter.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use bibcodec::{Codec, Double, MarkOrder, OnError};
use bibcodec_codegen::internal::*;
use bibcodec_conformance::external::Answer;
use bibcodec_conformance::judge::{Judge, own_answer};
use bibcodec_conformance::suite::{RuleResult, Suite, checks};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

static MODEL: LazyLock<Model> = LazyLock::new(|| load(&Files::builtin()).unwrap());

fn codec(set: &Set) -> Codec {
    bibcodec::for_label(&set.name).unwrap().codec()
}

fn rules(wanted: impl Fn(&Rule) -> bool) -> BTreeSet<String> {
    MODEL
        .rules
        .rules
        .iter()
        .filter(|rule| wanted(rule))
        .map(|rule| rule.id.clone())
        .collect()
}

fn has_cases(rule: &Rule) -> bool {
    rule.family.is_some()
        || MODEL
            .rules
            .examples
            .iter()
            .any(|example| example.rule == rule.id)
}

#[test]
fn every_rule_is_tested_somehow_and_names_sets_that_exist() {
    assert_eq!(
        rules(|rule| rule.check.is_none() && rule.lint.is_none() && !has_cases(rule)),
        BTreeSet::new()
    );
    assert_eq!(
        rules(|rule| rule.sets.iter().any(|name| MODEL.set(name).is_err())),
        BTreeSet::new()
    );
}

#[test]
fn every_rule_with_cases_has_some_written_from_its_standard() {
    assert_eq!(
        rules(|rule| has_cases(rule)
            && MODEL
                .rules
                .examples
                .iter()
                .all(|example| example.rule != rule.id)),
        BTreeSet::new()
    );
}

/// A converter with one fault, of a kind that real ones have.
type Fault = fn(&Case, Codec) -> Answer;

fn answer(case: &Case, codec: Codec) -> Answer {
    own_answer(case, codec).unwrap()
}

fn with_input(case: &Case, codec: Codec, change: impl Fn(&[u8]) -> Vec<u8>) -> Answer {
    answer(
        &Case {
            input: change(&case.input),
            ..case.clone()
        },
        codec,
    )
}

/// Changes the text: before it is encoded, or after it is decoded.
fn with_text(case: &Case, codec: Codec, change: impl Fn(&str) -> String) -> Answer {
    let change = |bytes: &[u8]| change(str::from_utf8(bytes).unwrap()).into_bytes();
    match (case.direction, answer(case, codec)) {
        (Direction::Encode, _) => with_input(case, codec, change),
        (_, Answer::Output(output)) => Answer::Output(change(&output)),
        (_, other) => other,
    }
}

/// Each fault, with the ends of the ids of the rules that must catch it.
const FAULTS: &[(Fault, &str)] = &[
    // Drops what it cannot convert.
    (
        |case, codec| answer(case, codec.on_error(OnError::Skip)),
        "corners -4.2 -2.3 unused unassigned ansel-4.3 5426-5.1 note5",
    ),
    // Reads stacked marks from the base outwards.
    (
        |case, codec| answer(case, codec.mark_order(MarkOrder::AsWritten)),
        "order",
    ),
    // Knows no escape sequences or shifts.
    (
        |case, codec| {
            with_input(case, codec, |bytes| {
                bytes
                    .iter()
                    .copied()
                    .filter(|byte| ![0x0E, 0x0F, 0x1B].contains(byte))
                    .collect()
            })
        },
        "ansel-4.1 ansel-5.1 -2.2 escapes either-half seven-bit marc8-combining",
    ),
    // Takes its left half from another national variant.
    (
        |case, codec| with_text(case, codec, |text| text.replace('#', "£").replace('ü', "}")),
        "ascii -1.2 din66003",
    ),
    // Has one wrong cell.
    (
        |case, codec| with_text(case, codec, |text| text.replace(['Æ', 'Ŋ', 'М'], "?")),
        "ansel-5.2 5426-4 examples legend tables table j.4",
    ),
    // Loses the non-sort marks.
    (
        |case, codec| with_text(case, codec, |text| text.replace(['\u{98}', '\u{9C}'], "")),
        "controls j.3",
    ),
    // Writes marks as ASCII, struck over their letter.
    (
        |case, codec| {
            with_text(case, codec, |text| {
                text.nfd()
                    .map(|ch| {
                        if is_combining_mark(ch) {
                            "\u{8}^".to_owned()
                        } else {
                            ch.into()
                        }
                    })
                    .collect()
            })
        },
        "backspace -4.4 -4.5 -2.4 diacritics -5.6",
    ),
    // Spells out the special letters, and flattens quotation marks.
    (
        |case, codec| {
            with_text(case, codec, |text| {
                text.replace('Ø', "O\u{338}")
                    .replace('ß', "ss")
                    .replace(['„', '“'], "\"")
            })
        },
        "5426-5.2 -5.3 -5.5",
    ),
    // Swaps the ligature and the double tilde.
    (
        |case, codec| {
            with_text(case, codec.double(Double::Whole), |text| {
                text.replace('\u{360}', "\0")
                    .replace('\u{361}', "\u{360}")
                    .replace('\0', "\u{361}")
            })
        },
        "6.2-halves note6 left-half ligature tilde",
    ),
    // Takes the umlaut for a small e, and D with stroke for a plain D.
    (
        |case, codec| {
            with_text(case, codec, |text| {
                text.replace('ü', "u\u{364}").replace('Đ', "D")
            })
        },
        "umlaut stroke",
    ),
    // Has no references.
    (|case, codec| answer(case, codec.ncr(false)), "lossless"),
    // Leaves the left half as it is at a delimiter.
    (
        |case, codec| match answer(case, codec) {
            Answer::Output(output) if output.ends_with(b"\x1Fb") => {
                let end = output
                    .iter()
                    .rposition(|byte| [0x0F, 0x1B].contains(byte))
                    .unwrap();
                Answer::Output([&output[..end], b"\x1Fb"].concat())
            }
            other => other,
        },
        "restore",
    ),
];

#[test]
fn each_rule_with_cases_catches_its_faulty_converter() {
    let mut covered = BTreeSet::new();
    for &(fault, ends) in FAULTS {
        for rule in MODEL
            .rules
            .rules
            .iter()
            .filter(|rule| has_cases(rule) && ends.split(' ').any(|end| rule.id.ends_with(end)))
        {
            let set = MODEL.set(&rule.sets[0]).unwrap();
            let is_wrong = |case: &Case| {
                !Judge {
                    set,
                    codec: codec(set),
                }
                .is_right(case, &fault(case, codec(set)))
            };
            assert!(
                Repertoire::new(&MODEL, set, &set.mappings[0])
                    .cases(rule)
                    .iter()
                    .any(is_wrong),
                "{} does not catch its fault",
                rule.id
            );
            covered.insert(rule.id.clone());
        }
    }
    assert_eq!(covered, rules(has_cases));
}

/// The table faults that the suite finds under one rule, once `change` has been made to a table.
fn table_faults(rule: &str, table: &str, change: impl FnOnce(&mut Table)) -> Vec<String> {
    let mut model = MODEL.clone();
    change(
        model
            .tables
            .iter_mut()
            .find(|other| other.name == table)
            .unwrap(),
    );
    model.rules.rules.retain(|other| other.id == rule);
    let set = model.set(&model.rules.rules[0].sets[0]).unwrap();
    let results = Suite {
        model: &model,
        programs: &[],
        is_strict: true,
    }
    .run(set, &model.rules.rules, &[], charset(&model, set).codec())
    .unwrap();
    assert_eq!(
        results.iter().any(RuleResult::fails),
        !results[0].table_faults.is_empty()
    );
    results[0].table_faults.clone()
}

fn map(position: u32, ch: char) -> impl Fn(&mut Table) {
    move |table| {
        table
            .mappings
            .iter_mut()
            .for_each(|mapping| mapping.cells.get_mut(&Position(position)).unwrap().ch = Some(ch))
    }
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn each_check_catches_a_faulty_table() {
    let remove = |table: &mut Table| drop(table.characters.pop_first());
    let misplace =
        |table: &mut Table| table.characters.first_entry().unwrap().get_mut().kind = Kind::Mark;
    type Fault<'a> = &'a dyn Fn(&mut Table);
    let faults: [(&str, &str, Fault); 23] = [
        ("ansel-1.1-count", "ansel", &remove),
        ("iso5426-1.1", "iso5426", &remove),
        ("marc8-tables-count", "marc8-hebrew", &remove),
        ("unimarc-j.4-count", "iso5428", &remove),
        // The recorded deviation goes away.
        ("iso-ir-38-count", "din31624", &|table| {
            table.registrations[0].count = Some(76)
        }),
        ("ansel-4.3-columns", "ansel", &misplace),
        ("iso5426-5.1-columns", "iso5426", &misplace),
        ("ansel-6-examples", "ansel", &map(0x62, '\u{30D}')),
        ("iso5426-4-examples", "iso5426", &map(0x42, '\u{30D}')),
        ("ansel-a1", "ansel", &map(0x6E, '\u{30D}')),
        ("iso5426-1.3", "iso5426", &map(0x4D, '\u{30D}')),
        ("iso5426-5.2", "iso5426", &map(0x69, 'Ö')),
        ("iso5426-5.4", "iso5426", &map(0x71, 'ə')),
        ("iso5426-5.6", "iso5426", &map(0x50, '\u{326}')),
        ("reg212-names", "iso5426", &map(0x21, '!')),
        ("iso-ir-38-note3", "din31624", &map(0x41, '\u{316}')),
        ("iso-ir-38-note4", "din31624", &map(0x56, '\u{307}')),
        ("iso-ir-38-note5", "din31624", &map(0x49, '-')),
        ("iso-ir-38-note6", "din31624", &map(0x5D, '\u{FE27}')),
        ("iso-ir-39-pairs", "iso6438", &map(0x32, 'b')),
        ("comparison-2", "ansel", &map(0x39, '₤')),
        ("comparison-2", "ansel", &map(0x7E, '\u{312}')),
        ("comparison-4-distinct", "ansel", &map(0x27, '\u{2BA}')),
    ];
    for (rule, table, change) in faults {
        assert_eq!(table_faults(rule, table, |_| {}), [""; 0], "{rule}");
        assert_ne!(
            table_faults(rule, table, change),
            [""; 0],
            "{rule} misses its fault"
        );
    }
    assert_eq!(
        faults
            .iter()
            .map(|fault| fault.0.to_owned())
            .collect::<BTreeSet<_>>(),
        rules(|rule| rule.check.is_some())
    );
}

/// What the check of cells says of each set, once `change` has been made to the tables.
fn objections(change: impl FnOnce(&mut Model)) -> BTreeSet<String> {
    let mut model = MODEL.clone();
    change(&mut model);
    let rule = Rule {
        check: Some(Check::Cells),
        ..model.rules.rules[0].clone()
    };
    let found = model
        .sets
        .iter()
        .flat_map(|set| checks::check(&model, set, &rule, codec(set)));
    found.map(|violation| violation.subject).collect()
}

#[test]
fn every_cell_of_every_table_is_held_to_something_apart_from_it() {
    assert_eq!(objections(|_| {}), BTreeSet::new());
    // Each gets a wrong character of its own, of the right kind and with no case.
    let mut planted = BTreeSet::new();
    let found = objections(|model| {
        for table in &mut model.tables {
            let (mut marks, mut letters) = ('\u{1DC0}'.., '\u{20000}'..);
            for (position, character) in &table.characters {
                let wrong = if character.is_mark() {
                    marks.next()
                } else {
                    letters.next()
                };
                table.mappings[0].cells.get_mut(position).unwrap().ch = wrong;
                let home = MODEL.home(&table.name, *position);
                planted.insert(format!(
                    "mappings/{home}.tsv {position} {}",
                    table.mappings[0].name
                ));
            }
        }
    });
    assert_eq!(planted.difference(&found).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_cases_have_every_accented_letter_that_a_set_can_write() {
    for name in [
        "ansel", "iso5426", "din31624", "marc8", "iso6937", "iso5428",
    ] {
        let set = MODEL.set(name).unwrap();
        let repertoire = Repertoire::new(&MODEL, set, &set.mappings[0]);
        let cases: Vec<_> = rules_of(&MODEL, set)
            .iter()
            .flat_map(|rule| repertoire.cases(rule))
            .collect();
        let inputs: BTreeSet<_> = cases.iter().map(|case| &case.input[..]).collect();
        let results: BTreeSet<_> = cases.iter().flat_map(|case| &case.expected).collect();
        for letter in ('\u{C0}'..'\u{2000}')
            .filter(|ch| ch.is_alphabetic())
            .map(String::from)
        {
            let parts = String::from_iter(letter.nfd());
            if parts != letter
                && letter.nfc().eq(letter.chars())
                && codec(set).ncr(false).encode(&letter).is_ok()
            {
                assert!(
                    inputs.contains(letter.as_bytes()),
                    "{name} never encodes {letter}"
                );
                assert!(
                    results.contains(&letter.clone().into_bytes()),
                    "{name} never decodes {letter}"
                );
                assert!(
                    inputs.contains(parts.as_bytes()),
                    "{name} never encodes {letter} from NFD"
                );
            }
        }
    }
}
