//! Edited and imported tables, in every command.

#![cfg(unix)]

use crate::support::{Dir, run};

/// Part of ISO 6937, in each format. The lone mark has a Private Use code point, as in glibc.
const CHARMAP: &str = "<code_set_name> T\n<comment_char> %\n<escape_char> /\nCHARMAP\n<U0020>..<U007E> /x20\n<U20AC> /x80 EURO\n<U00A0> /xa0\n<UE003> /xc2\n<U00B4> /xc2/x20\n<U00E9> /xc2/x65\n<U00E1> /xc2/x61\n<U0123> /xc2/x67\n%IRREVERSIBLE%<U20AC> /xff\nEND CHARMAP\n";

fn in_each_format() -> [String; 3] {
    let ascii = |line: fn(u8) -> String| (0x20..0x7F).map(line).collect::<String>();
    [
        CHARMAP.to_owned(),
        format!(
            "<mb_cur_max> 2\nCHARMAP\n{}<U20AC> \\x80 |0\n<U00A0> \\xA0 |0\n<U00B4> \\xC2\\x20 |0\n<U00E9> \\xC2\\x65 |0\n<U00E1> \\xC2\\x61 |0\n<U0123> \\xC2\\x67 |0\n<U20AC> \\xFF |3\n<U2019> \\x27 |1\nEND CHARMAP\n",
            ascii(|byte| format!("<U{byte:04X}> \\x{byte:02X} |0\n"))
        ),
        ascii(|byte| format!("0x{byte:02X}\t0x{byte:04X}\n"))
            + "0x80\t0x20AC\t# EURO\n0x81\t\t#UNDEFINED\n0xA0\t0x00A0\n0xC220\t0x00B4\n0xC265\t0x00E9\n0xC2+0x61\t0x0061+0x0301\n0xC267\t0x0123\n0xFF\t0x20AC\n",
    ]
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn an_imported_set_converts_both_ways_and_passes_its_own_tables() {
    for file in in_each_format() {
        let dir = Dir::new();
        dir.write("t", file);
        dir.write("in", b"\x80\xA0\xC2e\xC2o\xC2 \xC2g\x1B\x0E\xFF");
        dir.sh("gzip t && bibcodec import t.gz --data d --set mine")
            .exits(0);
        dir.run("convert --data d -f mine --format text in -o out")
            .exits(0);
        assert_eq!(dir.read("out"), "€\u{A0}éó´ģ\x1B\x0E€".as_bytes());
        dir.run("convert --data d -t mine --format text out")
            .gives(b"\x80\xA0\xC2e\xC2o\xC2 \xC2g\x1B\x0E\x80");
        // These bytes would come back as a g with cedilla.
        dir.sh("printf ǵ | bibcodec convert --data d -t mine")
            .exits(1)
            .says("U+01F5");
        dir.run("conform mine --data d")
            .exits(0)
            .shows("tables-table");
    }
}

#[test]
fn what_cannot_be_expressed_is_refused_by_line_and_nothing_is_written() {
    for (file, message) in [
        ("0x41 0x0041\n0x0A 0x00E9\n", "t:2: 0x0A is U+00E9"),
        (
            "0x41 0x0041\n0x8140 0x3000\n",
            "t:2: this character takes 2 bytes",
        ),
        (
            "0x41 0x0041\n0xA1 0x0915+0x094D\n",
            "t:2: 0xA1 stands for several",
        ),
        (
            "0x41 0x0041\n0xA1 0x001E\n",
            "t:2: 0xA1 is the control U+001E",
        ),
        ("CHARMAP\n<U0041> /x41\n", "t:1: this CHARMAP has no END"),
        (
            "CHARMAP\n<U0041> /x41\n<UD800> /x42\nEND CHARMAP\n",
            "t:3: <UD800> is not a code point",
        ),
        ("Dear all,\n", "t:1: this has no line with a byte"),
    ] {
        let dir = Dir::new();
        dir.write("t", file);
        dir.run("import t --data d --set mine")
            .exits(1)
            .says(message);
        assert!(!dir.path("d").exists());
    }
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn a_rival_mapping_is_audited_and_changes_no_other_mapping() {
    let dir = Dir::new();
    dir.sh("bibcodec export iso5426 --as txt | sed 's/^0xB1\t0x02BE/0xB1\t0x2019/; s/^0xA1\t0x00A1/0xA1\t0x2603/' > t").exits(0);
    dir.run("import t --data d --set iso5426")
        .exits(2)
        .says("--mapping NAME");
    dir.run("import t --data d --set mab2 --mapping mine")
        .exits(0);
    dir.run("audit iso5426 --data d --report tsv")
        .shows("U+2019 RIGHT SINGLE QUOTATION MARK in mine");
    let encode = |mapping: &str, text: &str| {
        dir.sh(&format!(
            "printf {text} | bibcodec convert --data d -t iso5426 --mapping {mapping}"
        ))
    };
    encode("mine", "’").gives(b"\xB1");
    encode("chase", "’").gives(b"\xB9");
    // What only the new column has was refused before, and goes back now.
    encode("chase", "☃").gives(b"\xA1");
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn a_mark_below_that_is_mapped_to_one_above_breaks_a_rule_everywhere() {
    let dir = Dir::new();
    dir.sh("bibcodec tables old && bibcodec tables new")
        .exits(0);
    dir.edit("new/mappings/din31624.tsv", "0xD6\tU+0323", "0xD6\tU+0313");
    dir.run("conform din31624 --data new")
        .exits(1)
        .shows("combining class 230");
    dir.run("generate --data new --charset din31624 --out c")
        .exits(0)
        .says("breaks the rule iso-ir-38-note4 (shall)");
    dir.run("diff old new")
        .exits(1)
        .shows("rule iso-ir-38-note4")
        .shows("breaks the rule");
    dir.run("diff new old").shows("mends the rule");
    dir.edit(
        "new/rules/rules.tsv",
        "classes=202,220",
        "classes=202,220,230",
    );
    dir.run("diff old new").shows("classes=202,220,230");
    // With no mark that has the note, the rule has nothing to be kept by.
    dir.edit("new/rules/rules.tsv", "note=4", "note=44");
    let report = dir.run("conform din31624 --data new --report json").json();
    assert_eq!(report["not_run"][0]["rule"], "iso-ir-38-note4");
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn a_command_that_fails_on_plain_text_gets_no_verdict() {
    let dir = Dir::new();
    for call in [
        "conform ansel --decoder ",
        "conform ansel --encoder ",
        "audit ansel --decoder x=",
    ] {
        for (command, says) in [
            ("false", "it fails"),
            ("true", "it gives \"\""),
            ("'echo no table >&2; exit 3'", "it said: no table"),
            ("missing-program", "not found"),
        ] {
            dir.sh(&format!("bibcodec {call}{command}"))
                .exits(2)
                .says(says);
        }
    }
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn an_encoder_may_refuse_what_the_standard_replaces_but_not_drop_it() {
    let outcomes = |encoder: &str| {
        let dir = Dir::new();
        dir.write("encode", encoder);
        let report = dir
            .sh("bibcodec conform iso5426 --encoder 'sh encode' --report json")
            .json();
        ["iso5426-1.2", "iso5426-2.4"].map(|rule| {
            let mut results = report["rules"].as_array().unwrap().iter();
            results.find(|result| result["rule"] == rule).unwrap()["outcome"].clone()
        })
    };
    assert_eq!(
        outcomes(
            "cat > in$$; ! grep -q '[_`~]' in$$ && bibcodec convert -t iso5426 --format text in$$"
        ),
        ["pass", "pass"]
    );
    assert_eq!(
        outcomes("tr -d '_`~' | bibcodec convert -t iso5426 --format text"),
        ["pass", "fail"]
    );
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn the_audit_probes_every_table_and_marks_on_letters_that_compose() {
    let dir = Dir::new();
    dir.write(
        "decode",
        "bibcodec convert -f marc8 --format text | sed 's/ж/z/; s/中/x/; s/é/e/'",
    );
    let report = dir
        .sh("bibcodec audit marc8 --decoder 'x=sh decode' --report json")
        .json();
    assert_eq!(
        report["sets"][0]["decoders"][0]["departures"],
        serde_json::json!([
            "6/2",
            "marc8-cyrillic 5/6",
            "marc8-greek 2/2",
            "eacc 2/1 3/0 3/4"
        ])
    );
}

#[test]
fn text_reports_fit_a_terminal() {
    for call in [
        "audit",
        "conform iso5426 --decoder cat",
        "list",
        "show cp850",
    ] {
        let report = String::from_utf8(run(call, b"").stdout).unwrap();
        let long = report.lines().find(|line| {
            line.chars()
                .filter(|ch| {
                    !unicode_normalization::char::is_combining_mark(*ch) && *ch != '\u{AD}'
                })
                .count()
                > 100
        });
        assert_eq!(long, None, "{call}");
    }
}

#[test]
fn the_underline_and_tilde_of_a_web_address_are_no_findings() {
    run(
        "check -f ansel --deny",
        b"See https://a.example/~b_c or www.a.example/d_e",
    )
    .exits(0);
    run("check -f ansel --deny", b"See https://a.example/ b_c").exits(1);
}

/// The bytes are from the standards' charts, and for the code pages from IBM's.
#[test]
fn the_further_sets_have_their_charts() {
    for (set, bytes, text) in [
        (
            "iso6937",
            &b"\xE8\xC2od\xC2z\xA0\xC8 \xFF"[..],
            "Łódź\u{A0}¨\u{AD}",
        ),
        ("iso5427", b"\xED\xC9\xD2", "Мир"),
        ("iso5428", b"\xEE\xA2\xF2\xE4\xF2\xF7", "λόγος"),
        ("cp437", b"J\x81rgen \x9B", "Jürgen ¢"),
        ("cp850", b"S\x9Bren \x88", "Søren ê"),
        ("cp852", b"\x9D\xA2d\xAB", "Łódź"),
    ] {
        run(&format!("convert -f {set}"), bytes).gives(text);
        run(&format!("convert -t {set}"), text.as_bytes()).gives(bytes);
    }
}

#[test]
fn an_exported_table_is_imported_again() {
    let dir = Dir::new();
    dir.run("export iso6438 --as ucm -o table").exits(0);
    dir.run("import table --data data --set mine").exits(0);
    dir.write("text", b"\x88\xAD\x89");
    dir.run("convert --data data -f mine --format text text")
        .gives("\u{98}Ħ\u{9C}");
}
