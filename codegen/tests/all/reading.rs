//! Tables as people save them, and tables with faults.

use crate::invariants;
use crate::support::{Edit, tables};
use bibcodec_codegen::internal::{Files, charset, own_crate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Every file, saved again through `save`.
fn resaved(save: impl Fn(&str) -> Vec<u8>) -> Files {
    let mut files = tables();
    for (_, bytes) in files
        .contents
        .iter_mut()
        .filter(|(name, _)| name.ends_with(".tsv"))
    {
        *bytes = save(str::from_utf8(bytes).unwrap());
    }
    files
}

fn by_line(text: &str, change: impl Fn(usize, Vec<&str>) -> String) -> Vec<u8> {
    text.lines()
        .enumerate()
        .map(|(i, line)| change(i, line.split('\t').collect()) + "\n")
        .collect::<String>()
        .into_bytes()
}

fn quoted(cells: &[&str], separator: &str) -> String {
    cells
        .iter()
        .map(|cell| format!("\"{}\"", cell.replace('"', "\"\"")))
        .collect::<Vec<_>>()
        .join(separator)
}

#[test]
fn a_table_that_went_through_a_spreadsheet_means_the_same() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let saved = [
        resaved(|text| format!("\u{FEFF}{text}").into_bytes()),
        resaved(|text| {
            utf16(
                &format!("\u{FEFF}{}", text.replace('\n', "\r\n")),
                u16::to_le_bytes,
            )
        }),
        resaved(|text| utf16(text, u16::to_be_bytes)),
        resaved(|text| text.replace('\n', "\r").into_bytes()),
        resaved(|text| format!("\n{}\t\t\n\n", text.replace('\n', "\t\t\n")).into_bytes()),
        resaved(|text| by_line(text, |_, cells| quoted(&cells, "\t"))),
        resaved(|text| by_line(text, |_, cells| quoted(&cells, ";"))),
        resaved(|text| {
            by_line(text, |_, cells| {
                cells.into_iter().rev().collect::<Vec<_>>().join("\t")
            })
        }),
        resaved(|text| {
            by_line(text, |i, cells| {
                if i == 0 {
                    cells.join("\t").to_uppercase()
                } else {
                    cells.join(" \t ")
                }
            })
        }),
    ];
    let model = tables().model();
    for (i, files) in saved.iter().enumerate() {
        assert!(files.model() == model, "variant {i}");
    }
    let mut files = tables();
    files
        .put(
            "mappings/ansel.tsv",
            files.text("mappings/ansel.tsv").to_lowercase(),
        )
        .edit("tables/ansel.tsv", "\tspacing", "\tSpacing");
    assert!(files.model() == model);
}

#[test]
fn the_byte_vouches_for_a_position_that_became_a_date() {
    let model = tables().model();
    for date in [
        "01-Feb",
        "Feb-01",
        "2/1/2026",
        "02.01.26",
        "2026-02-01",
        "1-févr.",
        "",
        "10/1",
    ] {
        assert!(
            tables()
                .edit("mappings/ansel.tsv", "2/1\t", &format!("{date}\t"))
                .model()
                == model,
            "{date}"
        );
    }
    for damaged in ["05-Feb\t0xA1", "01-Feb\t", "46054\t0xA1"] {
        let faults = tables()
            .edit("mappings/ansel.tsv", "2/1\t0xA1", damaged)
            .faults();
        assert!(
            faults.contains("mappings/ansel.tsv:2:1: column \"position\"")
                && faults.contains("turned into a date"),
            "{faults}"
        );
    }
}

#[test]
fn a_code_point_that_became_a_number_is_never_misread() {
    for number in ["301", "0301", "0.00E+00", "1E00", "1,00E+03"] {
        let faults = tables()
            .edit("mappings/ansel.tsv", "U+0141", number)
            .faults();
        assert!(
            faults.contains("mappings/ansel.tsv:2:3: column \"marc21\"")
                && faults.contains("spreadsheet"),
            "{faults}"
        );
    }
}

#[test]
fn all_faults_are_reported_in_one_run_each_with_its_place() {
    let mut files = tables();
    files
        .add("tables/ansel.tsv", "2/1\t0xA1\tagain\tspacing")
        .add("tables/iso6438.tsv", "16/1\t\tcorner\tspacing");
    files
        .edit("mappings/iso5426.tsv", "U+00A1\tU+00A1", "U+D800\tU+12")
        .edit("sets.tsv", "marc21, marc-1999", "marc21, marc-1998");
    let expected = [
        "7 faults in the tables",
        "mappings/iso5426.tsv:3:3: column \"recommended\": \"U+D800\" is an invalid code point: Unicode has no such character",
        "mappings/iso5426.tsv:3:4: column \"r53\": \"U+12\" is an invalid code point; write U+ and four to six hexadecimal digits, as in U+00E9",
        "sets.tsv:6:6: column \"mappings\": unknown mapping \"marc-1998\"; did you mean \"marc-1999\"?",
        "tables.tsv:5:5: column \"characters\": wrong count: this says 63, but tables/ansel.tsv has 64 characters",
        "tables.tsv:8:5: column \"characters\": wrong count: this says 60, but tables/iso6438.tsv has 61 characters",
        "tables/ansel.tsv:65:1: column \"position\": duplicate position 2/1; line 2 has it too",
        "tables/iso6438.tsv:96:1: column \"position\": \"16/1\" is an impossible position; write column/row, from 2/0 to 9/15",
    ];
    assert_eq!(files.faults().lines().collect::<Vec<_>>(), expected);
}

#[test]
fn each_kind_of_fault_is_named() {
    for (file, old, new, cause) in [
        ("format.tsv", "3", "4", "newer than format 3"),
        ("labels.tsv", "label\t", "lable\t", "lacks \"label\""),
        ("labels.tsv", "mab2", "Z39 .47", "duplicate label"),
        (
            "labels.tsv",
            "mab2",
            "\n\n\"mab2",
            "labels.tsv:7: a cell starts with a quotation mark",
        ),
        (
            "sets.tsv",
            "references",
            "refrences",
            "did you mean \"references\"",
        ),
        (
            "mappings.tsv",
            "\tr53\t\t",
            "\tr35\t\t",
            "unknown mapping \"r35\"",
        ),
        (
            "mappings.tsv",
            "ansel\tmarc21\t\t",
            "ansel\tmarc21\t\trecommended",
            "an earlier row",
        ),
        (
            "mappings/ansel.tsv",
            "2/1\t0xA1",
            "2/1\t0xA2",
            "does not match the byte",
        ),
        (
            "mappings/ansel.tsv",
            "2/1\t0xA1",
            "2/15\t0xAF",
            "no character at 2/15",
        ),
        (
            "mappings/ansel.tsv",
            "2/1\t0xA1\tU+0141\tU+0141\t\n",
            "",
            "no row for 2/1",
        ),
        ("mappings/ansel.tsv", "U+0141", "U+001E", "is a control"),
        (
            "mappings/ansel.tsv",
            "U+0301",
            "U+0341",
            "does not decompose",
        ),
        (
            "mappings/ansel.tsv",
            "U+0141\t\n",
            "U+0141\t\tU+0142\n",
            "has no heading",
        ),
        (
            "tables/ansel.tsv",
            "\tspacing",
            "\tspacious",
            "unknown word \"spacious\"",
        ),
        (
            "verdicts.tsv",
            "\tcomparison",
            "\tcomparisons",
            "unknown source",
        ),
        (
            "registrations.tsv",
            "0x51\t42",
            "0x4E\t42",
            "the same escape sequence",
        ),
        ("rules/cases.tsv", "\\xFF", "\\xZZ", "cannot read"),
    ] {
        let faults = tables().edit(file, old, new).faults();
        assert!(faults.contains(cause), "{cause:?} is not in: {faults}");
    }
    assert!(
        tables()
            .put("labels.tsv", b"label\tset\ncaf\xE9\tansel\n")
            .faults()
            .contains("labels.tsv:2: this is not UTF-8")
    );
    assert!(
        tables()
            .put("labels.tsv", vec![b'\n'; (16 << 20) + 1])
            .faults()
            .contains("limit of 16 MiB")
    );
    assert!(
        tables()
            .put("tables/stray.tsv", "")
            .faults()
            .contains("lists no table of this name")
    );
}

#[test]
fn an_edited_cell_wins_over_its_correction_and_changes_one_row() {
    let mut files = tables();
    let before = own_crate(&files.model());
    assert!(before == own_crate(&files.model()));
    let model = files
        .edit("mappings/iso5426.tsv", "0xC0\t\t", "0xC0\tU+0313\t")
        .model();
    assert_eq!(
        charset(&model, model.set("iso5426").unwrap())
            .decode(b"\xC0x")
            .unwrap(),
        "x\u{313}"
    );

    let after = own_crate(
        &tables()
            .edit("mappings/din31624.tsv", "U+2030", "U+2031")
            .model(),
    );
    let [old, new] = [&before, &after].map(|files| files["src/tables/din31624.rs"].lines());
    assert_eq!(
        old.zip(new)
            .filter(|(a, b)| a != b)
            .map(|lines| lines.1.trim())
            .collect::<Vec<_>>(),
        ["spacing(0xA5, '\\u{2031}'), // 2/5 PERMILLE SIGN"]
    );
}

#[test]
fn a_column_of_remarks_is_no_mapping() {
    let mut files = tables();
    files
        .edit("mappings/iso6438.tsv", "legacy\n", "legacy\tRemarks\n")
        .edit("mappings/iso6438.tsv", "U+0181\n", "U+0181\tchecked\n");
    assert!(files.model() == tables().model());
}

#[test]
fn registrations_that_cannot_be_read_are_one_fault() {
    let faults = tables().put("registrations.tsv", b"table\n\xE9\n").faults();
    assert!(
        faults.contains("registrations.tsv:2") && !faults.contains("switching.tsv"),
        "{faults}"
    );
}

#[test]
fn a_directory_in_format_1_opens_whole() {
    let model = invariants::format_1().model();
    let codec = charset(&model, model.set("mine").unwrap()).codec();
    assert_eq!(
        codec
            .decode(b"\x88\xA1\xA2\xC2e\xDDt\xDEs\xC9u\x1B$1!0\"")
            .unwrap(),
        "\u{98}Đßét\u{361}sü一"
    );
    assert_eq!(
        codec
            .mapping("former")
            .unwrap()
            .decode(b"\xA1\xC2e")
            .unwrap(),
        "Ðé"
    );
    assert_eq!(codec.encode("Ɖ一").unwrap(), &b"\xA1\x1B$1!0!\x1B(B"[..]);
    invariants::reading(&invariants::format_1(), true);
}

#[test]
fn the_engine_is_vendored_whole() {
    fn count(dir: &std::path::Path) -> usize {
        dir.read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .map(|path| if path.is_dir() { count(&path) } else { 1 })
            .sum()
    }
    assert_eq!(
        bibcodec_runtime::SOURCE.len(),
        count("../runtime/src/engine".as_ref())
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(2709), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_tables_are_refused_or_work(edits in prop::collection::vec((any::<[usize; 2]>(), "[\t\n\"0-9A-Fa-z/ é]{0,2}"), 1..3)) {
        let mut files = invariants::format_1();
        for ([file, at], text) in edits {
            let bytes = files.contents.get_mut(invariants::FORMAT_1[file % invariants::FORMAT_1.len()].0).unwrap();
            let at = at % bytes.len();
            bytes.splice(at..=at, text.bytes());
        }
        invariants::reading(&files, false);
    }
}
