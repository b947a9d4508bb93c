//! A row that the engine could not use is refused, with its column and its cause.

use bibcodec_codegen::Generator;
use bibcodec_model::notation::{parse, spell};

use crate::support::{Edit, tables};

/// The file, a row to add with `|` for tabs, and the column and the words of the fault. The rows of one
/// list are added together.
#[rustfmt::skip]
const ROWS: &[&[[&str; 3]]] = &[
    &[
        ["verdicts", "iso5426|2/7|0xA7|U+00A7|error", "code point*duplicate verdict"],
        ["alternatives", "ansel|2/1|0xA1|U+0085", "code point*is a control"],
        ["alternatives", "non-sort|8/8|0x88|U+0041", "code point*is not a control or a joiner"],
        ["marks", "iso5426|4/2|0xC2|trema", "role*another mark"],
        ["marks", "ansel|2/1|0xA1|trema", "position*only a mark"],
        ["doubles", "ansel|x|6/0||6/1||U+0041|U+FE21|U+0361", "left half*not a combining mark"],
        ["doubles", "ansel|x|6/0||6/0||U+FE20|U+FE21|U+0361", "position*two marks"],
        ["doubles", "ansel|x|6/0||2/1||U+FE20|U+FE21|U+0361", "position*two marks"],
        ["doubles", "iso5426|x|4/8||4/1||U+FE20|U+FE21|U+0361", "position*no other role"],
        ["languages", "X|xx|U+0041|U+00C0", "replaces*an ASCII character"],
        ["languages", "X|xxxx", "codes*not an ISO 639 code"],
        ["pairs", "ansel|2/1||U+0041|U+00C0", "position*starts with a mark"],
        ["pairs", "ansel|6/11||U+0041|U+00C0", "position*not half"],
        ["pairs", "ansel|6/2||U+0026|U+00C0", "base*other than the ampersand"],
        ["pairs", "ansel|6/2||U+00D8|U+00C0", "base*an ASCII character"],
        ["pairs", "ansel|6/2||U+0041|U+0300", "code point*spacing character"],
        ["pairs", "iso6937|4/2||U+0020|U+00B4", "base*duplicate pair"],
        ["registrations", "ansel|||0x2F", "final*from 0x30 to 0x7E"],
        ["registrations", "ansel|||0x24 0x45", "final*at most one of"],
        ["labels", "café|ansel", "label*not a label"],
        ["labels", "-|ansel", "label*not a label"],
        ["labels", "a123456789b123456789c123456789d123456789e12345678|ansel", "label*up to 48"],
        ["labels", "UTF-8|ansel", "label*reserved"],
        ["records/labels", "gedcom|X|martian", "encoding*unknown set"],
        ["records/candidates", "koi8-r|-1", "weight*from 0 to 1000"],
        ["records/fallbacks", "U+2603||U+001E", "written as*is a control"],
        ["records/mnemonics", "end|0x1D", "bytes*delimiter"],
        ["rules/rules", "ansel-4.3|ansel|z39.47|1|shall|||||X.", "rule*duplicate rule"],
    ],
    &[
        ["sets", "a||ascii|non-sort", "right*no controls"],
        ["sets", "b||ascii|ansel|ansel", "controls*controls only"],
        ["sets", "c||ascii|eacc", "right*single bytes"],
        ["sets", "eacc||ascii|ansel", "set*a three-byte table has this name"],
        ["sets", "d||cp850|ansel", "left*from 2/1 to 7/14"],
        ["sets", "e||ascii|ansel|||no|yes", "shifts*no shifts either"],
        ["sets", "f||ascii|cp850", "shifts*no 7-bit form"],
        ["sets", "g||ascii|cp850|non-sort||no", "controls*8/8 is both"],
        ["sets", "h||marc8-greek|ansel|||||yes", "references*need \"&\""],
        ["sets", "i||din66003|ansel|||||at", "references*need \"@\""],
    ],
    &[
        ["switching", "marc8|iso6438|G2", "written as*G0, the left half"],
        ["switching", "marc8|din31624|G0|0x6E", "escape*not a shift"],
        ["switching", "marc8|iso5426|G0||03", "code*as in #03"],
        ["switching", "marc8|iso6937|G0|0x73", "table*ascii has the same escape"],
        ["switching", "marc8|marc8-greek", "table*duplicate table"],
        ["switching", "cp850|ansel", "set*no escape sequences"],
        ["switching", "ansel|cp850", "table*from 2/1 to 7/14"],
        ["switching", "ansel|marc8-subscripts", "table*nothing designates"],
        ["switching", "ansel|marc8-superscripts|G1|0x70", "table*nothing designates"],
    ],
    &[
        ["tables", "ANSEL", "table*duplicate table"],
        ["tables/ansel", "8/0||x|unused", ""],
        ["tables/ansel", "2/15||x|control", "position*a control is at 8/0"],
        ["tables/ansel", "3/11||x|space", "position*the space is at 2/0"],
        ["tables/eacc", "2/1||x|spacing", "position*the width"],
        ["mappings", "ansel|marc21", "mapping*duplicate mapping"],
    ],
];

#[test]
fn each_row_that_cannot_work_is_refused_at_its_own_line() {
    for rows in ROWS {
        let (mut files, mut expected) = (tables(), Vec::new());
        for [name, row, fault] in *rows {
            let name = format!("{name}.tsv");
            let line = files
                .add(&name, &row.replace('|', "\t"))
                .text(&name)
                .lines()
                .count();
            expected.extend(
                fault
                    .split_once('*')
                    .map(|it| (format!("{name}:{line}:"), it)),
            );
        }
        let faults = bibcodec_codegen::internal::load(&files)
            .map(drop)
            .unwrap_err();
        let faults: Vec<_> = faults.faults().iter().map(ToString::to_string).collect();
        for (place, (column, cause)) in expected {
            let is_it = |it: &String| {
                it.contains(&place) && it.contains(&format!("\"{column}\": ")) && it.contains(cause)
            };
            assert!(
                faults.iter().any(is_it),
                "no {place} {cause:?} in {faults:#?}"
            );
        }
    }
}

#[test]
fn a_format_and_a_model_of_languages_are_held_to_their_forms() {
    for (version, cause) in [
        ("", "the version is missing"),
        ("0", "the first table format"),
    ] {
        let faults = tables()
            .put("format.tsv", format!("version\n{version}"))
            .faults();
        assert!(faults.contains(cause), "{faults}");
    }
    let mut files = tables();
    files.put("records/language.tsv", "context\trest\tletters\tcosts\nabcd\t1\ta\tA\nabc\t1\tab\tA\na\t1\ta\t1\na\t200\ta\tA\nabc\t1\té\tz\n");
    let faults = files.faults();
    for place in ["4 faults", ":2:1: ", ":3:4: ", ":4:4: ", ":5:2: "] {
        assert!(faults.contains(place), "{faults}");
    }
}

#[test]
fn a_directory_with_no_facts_about_records_has_the_built_in_ones() {
    let mut files = tables();
    files
        .contents
        .retain(|name, _| !name.starts_with("records/"));
    assert!(files.model().records == tables().model().records);
}

#[test]
fn a_crate_has_a_name_that_cargo_and_rust_both_take() {
    let tables = bibcodec_codegen::Tables::builtin().unwrap();
    for name in ["std", "my-Codec", "caféine", "1st", "a b", "fn", "a.b"] {
        let error = Generator::new(&tables)
            .name(name)
            .stale_files("none")
            .unwrap_err();
        assert!(error.to_string().contains("cannot name a crate"), "{name}");
    }
}

#[test]
fn a_value_is_spelled_so_that_a_spreadsheet_keeps_it_and_reads_back() {
    for (bytes, as_text, spelled) in [
        (&b" a b "[..], false, r"\x20a b\x20"),
        (" é é ".as_bytes(), true, r"\x20\u{E9} \u{E9}\x20"),
        ("é".as_bytes(), false, r"\xC3\xA9"),
        (
            b"\xFF \t\\|{}\" ",
            true,
            r"\xFF \x09\x5C\x7C\x7B\x7D\x22\x20",
        ),
        ("\u{10FFFD}".as_bytes(), true, r"\P"),
    ] {
        assert_eq!(spell(bytes, as_text), spelled);
        assert_eq!(parse(spelled, &|_, _| None).unwrap(), bytes);
    }
}

#[test]
fn a_set_may_have_a_keyword_for_its_name_but_not_any_sign() {
    let mut files = tables();
    files
        .add("sets.tsv", "gen\t\tascii\tansel")
        .add("sets.tsv", "type\t\tascii\tansel");
    let sets = &bibcodec_codegen::internal::own_crate(&files.model())["src/sets.rs"];
    assert!(
        sets.contains("mod gen_;") && sets.contains("mod type_;"),
        "{sets}"
    );
    for name in ["1st", "a.b", "a:b"] {
        let faults = tables()
            .add("sets.tsv", &format!("{name}\t\tascii\tansel"))
            .faults();
        assert!(faults.contains("column \"set\""), "{faults}");
    }
}

#[test]
fn a_code_point_with_no_name_is_described_by_its_kind() {
    let names = ['é', '\u{85}', '\u{E000}', '\u{378}'].map(bibcodec_model::text::unicode_name);
    assert_eq!(
        names,
        [
            "LATIN SMALL LETTER E WITH ACUTE",
            "(control)",
            "(private use)",
            "(unassigned)"
        ]
    );
}

#[test]
fn many_faults_are_cut_short_with_a_count() {
    let faults = |count: usize| {
        tables()
            .put(
                "labels.tsv",
                format!("label\tset\n{}", "a\tnone\n".repeat(count)),
            )
            .faults()
    };
    let many = faults(500);
    let shown = many.lines().count() - 2;
    assert!(
        many.ends_with(&format!("\nand {} more", 500 - shown)),
        "{many}"
    );
    assert_eq!(faults(shown).lines().count(), 1 + shown);
}
