//! Plants one fault in a sound converter or in sound tables. It must be found, and nothing else blamed.

#![cfg(unix)]

use serde_json::{Value, json};

use crate::support::Dir;

const DECODER: &str = "bibcodec convert --format text -f iso5426";

/// A directory with the script `it`, which is a converter.
fn with_converter(script: &str) -> Dir {
    let dir = Dir::new();
    dir.write("it", script);
    dir.sh("chmod +x it").exits(0);
    dir
}

fn failures(report: &Value) -> Vec<&str> {
    let rules = report["rules"].as_array().unwrap().iter();
    rules
        .flat_map(|rule| rule["failures"].as_array().unwrap())
        .map(|one| one["input"].as_str().unwrap())
        .collect()
}

#[test]
fn conform_names_each_wrong_letter_and_a_baseline_fails_only_on_new_ones() {
    let dir = with_converter(&format!("{DECODER} | sed 's/Š/S/g; s/ệ/e/g'"));
    let call = "conform iso5426 --decoder ./it --rule iso5426-5.1-order --rule comparison-5-stroke";
    let run = dir.run(&format!("{call} --report json"));
    assert!(failures(&run.exits(1).json()).contains(&r"\xC3\xD6e"));
    assert_eq!(run.json()["rules"].as_array().unwrap().len(), 2);
    assert_eq!(run.json()["rules"][0]["not_tried"], 0);
    dir.write("known.json", run.json().to_string());
    dir.run(&format!("{call} --baseline known.json"))
        .exits(0)
        .shows("1 broken as in the baseline");

    dir.write("it", format!("{DECODER} | sed 's/ấ/a/g; s/ệ/e/g'"));
    dir.run(&format!("{call} --baseline known.json"))
        .exits(1)
        .shows("1 new")
        .shows(r"decode \xC2\xC3a:");
    dir.run(&format!("{call} --report junit"))
        .shows(r"\xC2\xC3a:")
        .shows(r"\xC3\xD6e:");
    dir.run("conform iso5426 --rule iso5426-5.2x")
        .exits(2)
        .says("did you mean \"iso5426-5.2\"");
    dir.run("conform iso5426 --baseline it")
        .exits(2)
        .says("--report json");
}

#[test]
fn conform_finds_a_mark_that_is_lost_at_the_end_of_a_buffer() {
    let dir = with_converter(&format!(
        "cat > in$$; head -c 4096 in$$ | {DECODER} -c; tail -c +4097 in$$ | {DECODER} -c"
    ));
    dir.run("conform iso5426 --decoder ./it --rule tables-long")
        .exits(1)
        .shows("decode repeat=586 \\xC1Axxxxx");
    dir.run("conform iso5426 --decoder ./it --rule tables-long --report junit")
        .shows(r"got \u{C0}xxxxx 585 times, then Axxxxx (");
}

#[test]
fn the_audit_blames_one_letter_whatever_separators_survive() {
    let dir = with_converter(&format!(
        "{DECODER} -c | sed 's/ä/x/g' | tr -d '\\000-\\037'"
    ));
    let audit = &dir
        .run("audit iso5426 --decoder it=./it --report json")
        .json()["sets"][0];
    let mut findings = audit["findings"].as_array().unwrap().clone();
    findings.retain(|finding| finding["finding"] == "departs");
    let trials = [r"\xC8a", r"\xC9a"]
        .map(|input| json!({ "input": input, "expected": r"\u{E4}", "got": "x" }));
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0]["trials"], json!(trials));
    assert_eq!(audit["decoders"][0]["departures"], json!(["4/8", "4/9"]));
}

#[test]
fn the_audit_tries_encoders() {
    let dir = with_converter("sed 's/Ł/L/g' | bibcodec convert --format text -f utf-8 -t ansel");
    dir.run("audit ansel --encoder it=./it --report tsv")
        .shows(r"it writes L for Ł (U+0141), where marc21 has \xA1")
        .shows("departs from marc21 at 2/1. ");
}

#[test]
fn marks_on_listed_letters_only_are_no_fault() {
    // It has a replacement for each mark that makes no precomposed letter.
    let marks = r"\xcc[\x80-\xbf]";
    let dir = with_converter(&format!(
        "bibcodec convert --format text -f iso6937 --on-error replace | LC_ALL=C sed 's/{marks}/\u{FFFD}/g'"
    ));
    dir.run("audit iso6937 --decoder it=./it")
        .shows("it follows current.")
        .shows("It takes marks only on listed");
    dir.run("conform iso6937 --decoder ./it --rule tables-table")
        .exits(0)
        .shows("not tried");
}

#[test]
fn inexpressible_characters_are_shown_only_between_sets_that_share_some() {
    let dir = Dir::new();
    let text = dir.run("audit din31624");
    text.shows("iso5426 cannot write")
        .shows("current has U+02BF, but the same character in ANSEL (3/0) is U+02BB");
    assert!(!text.text().contains("cp437 cannot write"));
    dir.run("audit din31624 --report tsv")
        .shows("cp437 cannot write");
}

#[test]
fn a_wrong_cell_is_named_with_its_reason() {
    let cases = [
        (
            "cp850",
            "cp850",
            "s/U+00C7/U+023A/",
            "does not fit the name",
        ),
        ("ansel", "ansel", "s/U+0141/U+023A/", "in the second source"),
        (
            "ansel",
            "ansel",
            "s/U+0301/U+00B4/",
            "is not a combining mark",
        ),
        ("iso6438", "iso6438", "s/U+0181/U+0187/", "too"),
        ("cp850", "cp850", "s/U+00C7/none/", "has no code point"),
        ("iso5426", "iso5426", "s/U+0141/U+2603/", "is not a letter"),
        (
            "iso6438",
            "iso6438",
            "s/U+0181/U+0180/",
            "is not in the case of",
        ),
        (
            "iso5426",
            "iso5426",
            "s/U+00A7/U+00B6/",
            "calls U+00B6 PILCROW SIGN an error",
        ),
        ("ansel", "ansel", "s/U+0301/U+00B4/2", "marc-1999"),
        (
            "din31624",
            "din31624",
            "s/U+266D/U+266E/",
            "the same character in",
        ),
    ];
    for (set, table, edit, reason) in cases {
        let dir = Dir::new();
        dir.sh(&format!(
            "bibcodec tables t && sed -i.bak '{edit}' t/mappings/{table}.tsv"
        ))
        .exits(0);
        let run = dir.run(&format!(
            "conform {set} --data t --rule tables-cells --report json"
        ));
        let faults = run.exits(1).json()["rules"][0]["table_faults"].to_string();
        assert!(
            faults.contains(&format!("mappings/{table}.tsv ")) && faults.contains(reason),
            "{faults}"
        );
    }
}

#[test]
fn diff_sees_what_changes_only_the_encoder_or_a_double_mark() {
    let edits = [
        (
            "tables/gedcom-latin.tsv",
            "/0xC8/s/vendor//",
            "encodes U+20AC EURO SIGN",
        ),
        ("doubles.tsv", "s/N n/N/", "on N and G g"),
        (
            "mappings.tsv",
            "/r53/s/\\.$/!/",
            "generated file src/sets/iso5426.rs",
        ),
    ];
    for (file, edit, shown) in edits {
        let dir = Dir::new();
        dir.sh(&format!("bibcodec tables a && bibcodec tables b && sed -i.bak '{edit}' b/{file} && bibcodec diff a b > out; s=$?; tr -s ' \\n' ' ' < out; exit $s"))
            .exits(1)
            .shows(shown);
    }
}

#[test]
fn exports_have_composed_letters_and_are_imported_again() {
    for (format, line) in [
        ("charmap", "<U1EC7> /xc3/xd6/x65"),
        ("ucm", r"<U1EC7> \xC3\xD6\x65 |0"),
    ] {
        let dir = Dir::new();
        dir.sh(&format!(
            "bibcodec export iso5426 --as {format} | tee table"
        ))
        .shows(line);
        dir.run("import table --data t --set mine").exits(0);
        dir.sh(r"printf 'Vi\303\326et \322x' | bibcodec convert --data t -f mine")
            .shows("Việt x\u{326}");
    }
    Dir::new()
        .run("export ansel --as cases")
        .shows("ansel-4.3\tshall\tdecode\t\t\\xE9S\t\\u{160}\ttable\n");
}

#[test]
fn a_file_in_the_form_of_the_code_tables_becomes_a_mapping() {
    let dir = Dir::new();
    let code = |marc: &str, rest: &str| format!("<code><marc>{marc}</marc>{rest}</code>");
    let codes = [
        code("B1", "<ucs>02BC</ucs>"),
        code(
            "DD",
            "<isCombining>true</isCombining><ucs>0360</ucs><alt>FE22</alt>",
        ),
    ];
    dir.write(
        "x.xml",
        format!(
            "<codeTables><characterSet ISOcode='45'>{}</characterSet></codeTables>",
            codes.concat()
        ),
    );
    dir.run("import x.xml --data t --set iso5426 --mapping theirs")
        .exits(0);
    dir.sh(r"printf 'Qur\261an' | bibcodec convert --data t -f iso5426 --mapping theirs")
        .shows("Qur\u{2BC}an");
}

#[test]
fn an_answer_that_is_wrong_only_among_others_is_not_blamed() {
    // It spoils é where a letter follows, as one does in a shared run.
    let dir = with_converter(&format!("{DECODER} -c | sed 's/éQ/eQ/g'"));
    dir.run("audit iso5426 --decoder it=./it")
        .shows("it follows recommended");
}

#[test]
fn the_audit_says_on_which_letters_a_mark_is_wrong() {
    let dir = with_converter(&format!(
        "{DECODER} -c --normalize nfd | sed 's/\u{306}//g; s/\\([aeq]\\)\u{30C}/\\1/g; s/Ł//g'"
    ));
    dir.run("audit iso5426 --decoder it=./it --report tsv")
        .shows(r"for \xC6A, where recommended has Ă (U+0102). It does so on every letter")
        .shows(r"it gives a (U+0061) for \xCFa, where recommended has ǎ (U+01CE). It does so for ě too, and on the letters q")
        .shows(r"for \xE8, where recommended has Ł (U+0141)");
}

#[test]
fn the_page_of_the_audit_has_the_chart_the_verdicts_and_the_data() {
    let dir = Dir::new();
    dir.write("in", b"\xA7 <1>\n");
    let page = dir.run("audit iso5426 --corpus in --report html");
    for part in [
        r#"<th scope="col">2</th><th scope="col">3</th>"#,
        r#"<th scope="col">7</th></tr>"#,
        r##"<tr><th scope="row">7</th><td class="disputed"><a href="#iso5426-2-7" title="2/7 "##,
        r#"<tr><th scope="row">0</th><td class="unused"></td>"#,
        r#"<tbody id="iso5426-2-7" class="disputed">"#,
        r#"<td colspan="7">"#,
        r#"<b class="error">error</b> <span><code>U+00B6</code>"#,
        "<code>recommended</code> (default)",
        "<code>r53</code></dt>",
        "<li><bdi>¶ &lt;1&gt;</bdi> <small>r53, reg212</small></li>",
        "<h3>ISO 5426 as a whole</h3>",
    ] {
        page.shows(part);
    }
    assert!(!page.text().contains("<nav") && !page.text().contains("<h3>ISO 5426</h3>"));
    dir.run("audit iso5426 --corpus in --report tsv")
        .shows("\t1\t\n");
}

#[test]
fn junit_counts_what_failed_and_what_was_only_not_kept() {
    let dir = with_converter("bibcodec convert --format text -f iso5426 --mapping r53");
    let call = "conform iso5426 --decoder ./it --rule iso5426-4 --rule iso5426-5.1";
    let counts = |run: crate::support::Run| {
        let text = run.text();
        let document = roxmltree::Document::parse(&text).unwrap();
        let count = |name| {
            document
                .descendants()
                .filter(|it| it.has_tag_name(name))
                .count()
        };
        let suite = document.root_element().first_element_child().unwrap();
        let stated = ["tests", "failures", "skipped"]
            .map(|it| suite.attribute(it).unwrap().parse::<usize>().unwrap());
        assert_eq!(stated, ["testcase", "failure", "skipped"].map(count));
        stated
    };
    assert_eq!(
        counts(dir.run(&format!("{call} --report junit"))),
        [2, 1, 0]
    );
    dir.write("known", dir.run(&format!("{call} --report json")).stdout);
    assert_eq!(
        counts(dir.run(&format!("{call} --baseline known --report junit"))),
        [2, 0, 1]
    );
}
