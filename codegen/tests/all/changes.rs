//! `diff` and `import`.

use crate::support::{Edit, tables};
use bibcodec_codegen::internal::{Files, charset, diff, diff_markdown, import};

fn changes(new: &Files, set: &str) -> Vec<String> {
    let all = diff(&tables().model(), &new.model())
        .into_iter()
        .filter(|change| change.set == set);
    all.map(|change| {
        format!(
            "{} [{}] {}",
            change.place,
            change.mappings.join(" "),
            change.consequence
        )
    })
    .collect()
}

#[test]
fn a_change_is_told_by_its_consequence() {
    let cell =
        |old: &str, new: &str| changes(tables().edit("mappings/iso5426.tsv", old, new), "iso5426");
    assert_eq!(
        cell("0xB1\tU+02BE", "0xB1\tU+02BC"),
        ["3/1 [recommended] decoded text changes"]
    );
    assert_eq!(
        cell("0xA8\tU+2032", "0xA8\tU+2033"),
        [
            "2/8 [recommended marc-1999] decoded text changes; a round trip is lost: it comes back as 3/8"
        ]
    );
    assert_eq!(
        cell("0xA1\tU+00A1", "0xA1\tnone"),
        ["2/1 [recommended] input that converted is now refused"]
    );
    assert_eq!(
        cell("0xC9\tU+0308\tU+0308\t", "0xC9\tU+0308\tU+0308\tU+0308"),
        ["4/9 [reg212] only additions"]
    );
    assert_eq!(
        changes(tables().add("labels.tsv", "latin\tansel"), "ansel"),
        ["label [] only additions"]
    );
    assert_eq!(
        changes(
            tables().edit("tables/iso6438.tsv", "GLOTAL", "GLOTTAL"),
            "iso6438"
        ),
        ["7/9 [] no effect on conversion"]
    );
    assert_eq!(
        changes(
            tables().edit("tables/iso6438.tsv", "CLICK\tspacing", "CLICK\tmark"),
            "iso6438"
        ),
        ["7/9 [] decoded text changes"]
    );
    assert_eq!(
        changes(
            tables().add("alternatives.tsv", "iso6438\t2/2\t\tU+0182"),
            "iso6438"
        ),
        ["2/2 [current legacy] only additions"]
    );
}

#[test]
fn the_markdown_has_both_code_points_with_their_names() {
    let new = tables()
        .edit("mappings/din31624.tsv", "U+2030", "U+2031")
        .model();
    let row = "| din31624 | current | 2/5 | U+2030 PER MILLE SIGN | U+2031 PER TEN THOUSAND SIGN | decoded text changes; U+2030 no longer encodes |";
    assert!(diff_markdown(&diff(&tables().model(), &new)).contains(row));
}

fn imported(sets: &[(&str, &[&str])]) -> Result<Files, String> {
    let code = |code: &&str| {
        let cells = ["marc", "ucs", "alt", "isCombining"]
            .into_iter()
            .zip(code.split(' '));
        format!(
            "<code><name>x</name>{}</code>\n",
            cells
                .map(|(name, value)| format!("<{name}>{value}</{name}>"))
                .collect::<String>()
        )
    };
    let set = |(name, codes): &(&str, &[&str])| {
        format!(
            "<characterSet name=\"new\" ISOcode=\"{name}\">\n{}</characterSet>",
            codes.iter().map(code).collect::<String>()
        )
    };
    let xml = format!(
        "<codeTables>{}</codeTables>",
        sets.iter().map(set).collect::<String>()
    );
    let mut files = tables();
    files.contents.extend(
        import(
            &tables(),
            "codetables.xml".as_ref(),
            xml.as_bytes(),
            Default::default(),
        )
        .map_err(|error| error.to_string())?
        .changed,
    );
    Ok(files)
}

#[test]
fn importing_what_the_tables_have_changes_no_file() {
    let latin = [
        "88 0098",
        "8D 200D",
        "8E 200C",
        "89 009C",
        "C7 00DF",
        "C8 20AC",
        "EB 0361 FE20 true",
        "EC  FE21 true",
    ];
    assert!(
        imported(&[("67", &["61 03B1", "62 03B2", "63 03B3"]), ("45", &latin)]).unwrap()
            == tables()
    );
}

#[test]
fn a_revision_changes_adds_and_removes_characters_and_sets() {
    let sets = [
        ("67", &["61 03B1", "62 03D0 03B2", "64 03B4"][..]),
        ("45", &["AE 02BE", "C7 00DF", "C8 20AC", "C9 1E9E"]),
        ("35", &["21 0915", "22 093C  true"]),
    ];
    let model = imported(&sets).unwrap().model();
    let marc8 = charset(&model, model.set("marc8").unwrap());
    assert_eq!(
        marc8.decode(b"\xAE\xC9\x1Bgbd\x1B(5\"!").unwrap(),
        "ʾẞϐδक\u{93C}"
    );
    assert!(
        marc8.decode(b"\x1Bgc").is_err()
            && charset(&model, model.set("ansel").unwrap())
                .decode(b"\xC9")
                .is_err()
    );
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    assert!(
        imported(&[("67", &["61 03B1", "62 D800"])])
            .unwrap_err()
            .contains("codetables.xml:3: \"D800\" is an invalid code point")
    );
    assert!(imported(&[]).unwrap_err().contains("no characterSet"));
    assert!(
        imported(&[("67", &["61 <"])])
            .unwrap_err()
            .contains("not well-formed")
    );
}

#[test]
fn a_vendors_addition_that_is_published_becomes_standard() {
    let mut files = tables();
    files.edit(
        "tables/marc8-greek-symbols.tsv",
        "\tspacing\t",
        "\tspacing\tvendor",
    );
    let table = files.text("tables/marc8-greek-symbols.tsv");
    let xml = "<codeTables><characterSet ISOcode='67'><code><marc>61</marc><ucs>03B1</ucs><name>ALPHA</name></code></characterSet></codeTables>";
    let changed = import(&files, "f".as_ref(), xml.as_bytes(), Default::default())
        .unwrap()
        .changed;
    let after = str::from_utf8(&changed["tables/marc8-greek-symbols.tsv"]).unwrap();
    assert!(
        table.contains("vendor") && !after.contains("vendor") && after.contains("\tALPHA\t"),
        "{after}"
    );
}

#[test]
fn what_is_taken_away_is_a_change_too() {
    let alternative = "ansel\t3/0\t0xB0\tU+02BD";
    for (file, old, new, change) in [
        (
            "labels.tsv",
            "z39.47\tansel\n",
            "",
            "label [] input that converted is now refused",
        ),
        (
            "alternatives.tsv",
            alternative,
            "ansel\t3/0\t0xB0\tU+02BB",
            "3/0 [marc21 marc-1999 recommended] input that converted is now refused",
        ),
        (
            "alternatives.tsv",
            alternative,
            "ansel\t2/14\t0xAE\tU+02BD",
            "2/14 [marc21 marc-1999 recommended] encoded bytes change",
        ),
    ] {
        assert_eq!(changes(tables().edit(file, old, new), "ansel"), [change]);
    }
}

#[test]
fn a_changed_rule_or_fact_about_records_is_shown_with_both_values() {
    let mut files = tables();
    files
        .edit(
            "rules/rules.tsv",
            "§1.1\tshall\tcount",
            "§1.1\tshould\tcount",
        )
        .edit("rules/cases.tsv", "x\\xFFy", "x\\xFFz")
        .edit("rules/deviations.tsv", "Afrikaans: ŉ", "Afrikaans: x")
        .edit("rules/alphabets.tsv", "á ä é", "á é")
        .edit("records/labels.tsv", "#79\tibm866", "#79\tkoi8-r")
        .edit(
            "records/candidates.tsv",
            "windows-1252\t100\tyes",
            "windows-1252\t90\tno",
        )
        .edit("records/fallbacks.tsv", "U+0063", "U+0043")
        .edit("records/mnemonics.tsv", "dollar\t0x24\n", "")
        .edit(
            "records/signs.tsv",
            "SPACE\tanywhere\t9\t\tyes",
            "SPACE\tinside\t8.5\tU+0020\t",
        )
        .put(
            "records/language.tsv",
            "context\trest\tletters\tcosts\na\t1\ta\tA\n",
        );
    let shown = diff_markdown(&diff(&tables().model(), &files.model()));
    for part in [
        "rule ansel-1.1-count | shall for ansel",
        "| should for ansel",
        "cases of rule ansel-1.1-corners | decode x",
        "deviations from rule ansel-a1 | Afrikaans: ŉ; Anglo-Saxon",
        "alphabet of Afrikaans | á ä é è",
        "| ibm866 | koi8-r | records may be read differently",
        "candidate windows-1252 | weight 100 | weight 90",
        "encodings to repair",
        "fallback for U+00A2",
        "mnemonic dollar",
        "sign U+00A0 | anywhere, cost 9, pasted | inside, cost 8.5, like U+0020 |",
        "language model | the built-in one | a model of its own",
    ] {
        assert!(shown.contains(part), "no {part:?} in {shown}");
    }
}

#[test]
fn a_cell_that_takes_anothers_code_point_loses_that_ones_round_trip() {
    let mut files = tables();
    files.edit("mappings/din31624.tsv", "U+2030", "U+266D");
    assert!(
        changes(&files, "din31624")
            .concat()
            .contains("a round trip is lost")
    );
    // The left half of this set has no tilde, so its right half may give one.
    files = tables();
    files.add("alternatives.tsv", "din31624\t2/5\t\tU+007E");
    assert_eq!(
        changes(&files, "din31624"),
        ["2/5 [current] only additions"]
    );
}
