//! A vendored crate's own conformance tests, and the example in its README.

use unicode_normalization::UnicodeNormalization;

use super::package::{Package, wide_tables};
use super::source::{byte_string, module_name, static_name};
use crate::cases::{Case, cases, family};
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

/// The set's table, then the rules that the directory has for it.
fn cases_of(package: &Package<'_>, set: &Set) -> Vec<(String, Case)> {
    let (model, mapping) = (package.model, &set.mappings[0]);
    let generic = [
        Family::Left,
        Family::Table,
        Family::Controls,
        Family::Corners,
        Family::Unassigned,
    ];
    let mut all: Vec<_> = generic
        .into_iter()
        .flat_map(|kind| family(model, set, mapping, kind))
        .map(|case| ("table".to_owned(), case))
        .collect();
    for rule in model
        .rules
        .rules
        .iter()
        .filter(|rule| rule.sets.contains(&set.name))
    {
        let is_new = |case: &Case| {
            case.options.is_empty()
                && (case.from_standard || rule.family.is_none_or(|kind| !generic.contains(&kind)))
        };
        all.extend(
            cases(model, set, mapping, rule)
                .into_iter()
                .filter(is_new)
                .map(|case| (rule.id.clone(), case)),
        );
    }
    all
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
            "\n#[rustfmt::skip]\n{gates}#[test]\nfn {test}() {{\n    check(&codecs::{name}, {}, &[\n",
            set.switches()
        );
        for (rule, case) in cases_of(package, set) {
            let values: Vec<_> = expected(&case)
                .iter()
                .map(|value| byte_string(value))
                .collect();
            source += &format!(
                "        ({rule:?}, Direction::{:?}, {}, &[{}]),\n",
                case.direction,
                byte_string(&case.input),
                values.join(", ")
            );
        }
        source += "    ]);\n}\n";
    }
    source
}

/// Two lines that convert a word of the first set, in each direction.
pub(super) fn example(package: &Package<'_>) -> String {
    let (model, set) = (package.model, package.sets[0]);
    let all = cases_of(package, set).into_iter().map(|(_, case)| case);
    let usable = |case: &Case| {
        case.direction == Direction::Encode
            && case.expected.len() == 1
            && !case.expected[0].is_ascii()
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
    let case = all
        .filter(usable)
        .filter(round_trips)
        .min_by_key(|case| !(case.from_standard && case.input.len() > 4));
    let (text, bytes) = case.map_or(("1984".to_owned(), b"1984".to_vec()), |mut case| {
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
    format!(
        "assert_eq!({{static}}.decode({bytes}).unwrap(), \"{text}\");\nassert_eq!({{static}}.encode(\"{text}\").unwrap(), &{bytes}[..]);"
    )
}
