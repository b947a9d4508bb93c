//! A vendored crate's own conformance tests, and the example in its README.

use unicode_normalization::UnicodeNormalization;

use super::package::{Package, wide_tables};
use super::source::{byte_string, module_name, static_name};
use crate::cases::{Case, Repertoire};
use crate::model::{Direction, Family, Set};
use crate::notation::ANY_PRIVATE_USE;

/// What the engine gives is in NFC, so that is the form to expect.
fn expected(case: &Case) -> Vec<Vec<u8>> {
    let text = |value: &Vec<u8>| String::from_utf8_lossy(value).nfc().collect::<String>();
    match case.direction {
        Direction::Encode => case.expected.clone(),
        Direction::Decode => case
            .expected
            .iter()
            .map(text)
            .filter(|text| !text.contains(ANY_PRIVATE_USE))
            .map(String::into_bytes)
            .collect(),
    }
}

/// The set's cases that need no option, each with its rule. Every position is among them, even
/// where no rule is about it.
fn cases_of(package: &Package<'_>, set: &Set) -> Vec<(String, Case)> {
    let repertoire = Repertoire::new(package.model, set, &set.mappings[0]);
    let rules = repertoire.all_cases();
    let mut all = Vec::new();
    for family in [
        Family::Left,
        Family::Table,
        Family::Controls,
        Family::Corners,
        Family::Unassigned,
    ] {
        if rules.iter().all(|(rule, _)| rule.family != Some(family)) {
            all.extend(
                repertoire
                    .family(family)
                    .into_iter()
                    .map(|case| ("table".to_owned(), case)),
            );
        }
    }
    for (rule, cases) in rules {
        let plain = cases.into_iter().filter(|case| case.options.is_empty());
        all.extend(plain.map(|case| (rule.id.clone(), case)));
    }
    all
}

/// The file of cases that the test of `set` reads.
pub(super) fn case_file(package: &Package<'_>, set: &Set) -> String {
    let line = |(rule, case): (String, Case)| {
        let case = Case {
            expected: expected(&case),
            ..case
        };
        format!("{rule}\t{}\n", case.cells(false))
    };
    let lines: String = cases_of(package, set).into_iter().map(line).collect();
    format!("rule\tdirection\toptions\tinput\texpected\torigin\n{lines}")
}

pub(super) fn tests(package: &Package<'_>) -> String {
    let mut source =
        include_str!("conformance.rs.in").replace("{crate}", &package.name.replace('-', "_"));
    for set in &package.sets {
        let uses = |name: &&String| {
            package
                .model
                .tables_of(set)
                .any(|(table, _)| table.name == **name)
        };
        let features = wide_tables(package)
            .into_iter()
            .map(|table| &table.name)
            .filter(uses)
            .chain([&set.name]);
        let mut gates: String = features
            .map(|name| format!("#[cfg(feature = {name:?})]\n"))
            .collect();
        if !package.shape.has_features() {
            gates.clear();
        }
        let (test, name) = (
            module_name(&format!("{}-conforms", set.name)),
            static_name(&set.name),
        );
        source += &format!(
            "\n#[rustfmt::skip]\n{gates}#[test]\nfn {test}() {{\n    check(&codecs::{name}, {}, include_str!(\"cases/{}.tsv\"));\n}}\n",
            set.switches(),
            set.name
        );
    }
    source
}

/// Two lines that convert a word of the first set, which they call `bytes` and `text`.
pub(super) fn example(package: &Package<'_>) -> String {
    let (model, set) = (package.model, package.sets[0]);
    let all = cases_of(package, set).into_iter().map(|(_, case)| case);
    let usable = |case: &Case| {
        case.direction == Direction::Encode && case.expected.len() == 1 && case.repeat == 1
    };
    let codec = crate::live::general_charset(
        model,
        &Set {
            members: set.members[..2].to_vec(),
            ..set.clone()
        },
    );
    let round_trips = |case: &Case| {
        codec
            .decode(&case.expected[0])
            .is_ok_and(|text| text.as_bytes() == case.input)
    };
    let case = all.filter(usable).filter(round_trips).min_by_key(|case| {
        (
            case.expected[0].is_ascii() && case.input.is_ascii(),
            !(case.from_standard && case.input.len() > 4),
        )
    });
    let (text, bytes) = case.map_or((" ".to_owned(), b" ".to_vec()), |mut case| {
        (
            String::from_utf8_lossy(&case.input).into_owned(),
            case.expected.remove(0),
        )
    });
    let text: String = text
        .chars()
        .map(|ch| {
            if ch.is_alphanumeric() {
                ch.to_string()
            } else {
                ch.escape_default().to_string()
            }
        })
        .collect();
    let bytes = byte_string(&bytes);
    format!("let bytes = {bytes};\nlet text = \"{text}\";")
}
