//! MARCXML, MARC-in-JSON, mnemonic text and gzip, as they really come.

use crate::support::{Dir, marc21, record, run};
use serde_json::json;

const LEADER: &str = "00000nam a2200000 a 4500";

fn xml(title: &str) -> String {
    format!(
        r#"<record><leader>{LEADER}</leader><controlfield tag="001">n1</controlfield><datafield tag="245" ind1="1" ind2="0"><subfield code="a">{title}</subfield></datafield></record>"#
    )
}

fn object(title: &str) -> serde_json::Value {
    json!({"leader": LEADER, "fields": [{"001": "n1"}, {"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": title}]}}]})
}

fn mrk(coding: char, title: &str) -> String {
    format!("=LDR  00000nam\\{coding}2200000 a 4500\n=001  n1\n=245  10$a{title}\n")
}

fn utf8(title: &str) -> Vec<u8> {
    marc21('a', "n1", title.as_bytes())
}

#[test]
fn marc8_goes_to_each_form() {
    let input = marc21(' ', "n1", b"Caf\xE2e <&> {x}\\");
    let document = run("convert --as marcxml", &input).exits(0).text();
    let document = roxmltree::Document::parse(&document).unwrap();
    let subfield = document
        .descendants()
        .find(|node| node.has_tag_name(("http://www.loc.gov/MARC21/slim", "subfield")))
        .unwrap();
    assert_eq!(
        (subfield.attribute("code"), subfield.text()),
        (Some("a"), Some("Café <&> {x}\\"))
    );
    assert_eq!(
        run("convert --as json", &input).json()[0]["fields"],
        object("Café <&> {x}\\")["fields"]
    );
    run("convert --as mrk", &input).shows("\r\n=245  10$aCafé <&> {lcub}x{rcub}{bsol}\r\n\r\n");
    run("convert --as mrk -t marc8", &input).shows("$aCaf{acute}e <");
}

#[test]
fn xml_is_read_as_it_comes() {
    let plain = xml("Café");
    let prefixed = plain.replace('<', "<m:").replace("<m:/", "</m:");
    let documents = [
        plain.clone(),
        format!(
            "\u{FEFF}<?xml version=\"1.0\"?>\n<!-- <record> -->\n<!DOCTYPE collection>\n<collection>{plain}</collection>"
        ),
        format!(
            r#"<m:collection xmlns:m="info:lc/xmlns/marcxchange-v1">{prefixed}</m:collection>"#
        ),
        format!(
            "<OAI-PMH><record><header status=\"deleted\"/></record><record><header><identifier>1</identifier></header><metadata>{plain}</metadata></record></OAI-PMH>"
        ),
        format!(
            "<s:searchRetrieveResponse xmlns:s=\"s\"><s:record><s:recordData>{plain}</s:recordData></s:record></s:searchRetrieveResponse>"
        ),
        xml("<![CDATA[Ca]]><!-- c -->f&#xE9;"),
        plain.replace("nam a", "nam  "),
        format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>{plain}"),
    ];
    for document in documents {
        run("convert --as marc", document).gives(utf8("Café"));
    }
    let latin1: Vec<_> = format!(
        "<?xml version='1.0' encoding='ISO-8859-1'?>{}",
        xml("é&#x159;")
    )
    .chars()
    .map(|ch| ch as u8)
    .collect();
    run("convert --as marc", latin1).gives(utf8("éř"));
    let utf16: Vec<_> = format!("\u{FEFF}{plain}")
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    run("convert --as marc", utf16).gives(utf8("Café"));
    run(
        "convert --as mrk",
        plain.replace(r#" ind1="1" ind2="0""#, r#" ind2="""#),
    )
    .shows(r"=245  \\$aCafé");
}

#[test]
fn json_is_read_as_an_array_as_lines_or_concatenated() {
    let one = object("Café");
    for document in [
        format!("[{one},{one}]"),
        format!("{one}\n{one}\n"),
        format!("{one:#}{one:#}"),
    ] {
        run("convert --as marc", document).gives(utf8("Café").repeat(2));
    }
    run("convert", format!("{one}\n{{\"leader\":\"cut\n{one}\n"))
        .exits(1)
        .says("record 2, line 2")
        .says("2 already utf-8");
    run("convert", one.to_string().replacen('{', "{\"_id\":7,", 1))
        .exits(0)
        .says("\"_id\" is no part");
    run("convert", one.to_string().replacen("\"n1\"", "null", 1))
        .exits(1)
        .says("a field is null");
}

#[test]
fn mnemonics_are_read_under_either_label() {
    for text in [
        mrk(' ', "Caf{acute}e {Lstrok}"),
        mrk(' ', "Caf{E2}e\n{A1}"),
        mrk('a', "Caf{eacute} {Lstrok}"),
        mrk(' ', "Café {Lstrok}"),
    ] {
        run("convert --as marc", text.repeat(2)).gives(utf8("Café Ł").repeat(2));
    }
    run("convert --as jsonl", mrk('a', "{dollar}5 {unknown}")).shows("\"$5 {unknown}\"");
}

#[test]
fn several_inputs_make_one_document() {
    let dir = Dir::new();
    dir.write("a", utf8("A"));
    dir.write("b", xml("B"));
    dir.write("empty", "");
    assert_eq!(
        dir.run("convert empty a b a --as json")
            .json()
            .as_array()
            .unwrap()
            .len(),
        3
    );
    let document = dir.run("convert b empty a").exits(0).text();
    assert_eq!(
        roxmltree::Document::parse(&document)
            .unwrap()
            .descendants()
            .filter(|node| node.has_tag_name("record"))
            .count(),
        2
    );
    assert_eq!(dir.run("convert empty --as json").json(), json!([]));
}

#[test]
fn what_has_no_other_form_says_so() {
    run("convert --as json", "0 HEAD\n0 TRLR\n")
        .exits(2)
        .says("GEDCOM, which has no other form");
    run("convert --as marcxml -t marc8", utf8("A"))
        .exits(2)
        .says("always UTF-8");
}

#[test]
fn a_long_record_is_whole_in_the_other_forms() {
    let title = "long ".repeat(30_000);
    assert_eq!(
        run("convert --as json", xml(&title)).json()[0],
        object(&title)
    );
    run("convert --as marc", xml(&title))
        .exits(1)
        .says("--as marcxml")
        .says("left out");
}

#[test]
fn a_forbidden_character_is_reported_and_its_record_set_aside() {
    let (dir, bad) = (Dir::new(), utf8("bell\x07"));
    dir.write("in", [utf8("A"), bad.clone(), utf8("\u{FFFF}")].concat());
    let result = dir.run("convert in --as marcxml");
    result
        .exits(1)
        .says("U+0007")
        .says("U+FFFF")
        .says("left out")
        .says("--rejects");
    roxmltree::Document::parse(&result.text()).unwrap();
    dir.run("convert in --as marcxml --rejects bad").exits(1);
    assert!(dir.read("bad").starts_with(&bad));
    dir.run("convert in --as marcxml --on-error replace")
        .exits(0)
        .shows("bell\u{FFFD}")
        .says("replaced 2");
    let before = dir.read("in");
    dir.run("convert in --as marcxml -o in")
        .exits(1)
        .says("was not replaced");
    assert_eq!(dir.read("in"), before);
    run(
        "convert --as json",
        record("nam a22 a 4500", &[("245", b"10stray$aA")]),
    )
    .exits(1)
    .says("before its first subfield");
}

#[test]
fn rejected_xml_stands_alone() {
    let (dir, bad) = (
        Dir::new(),
        xml("a<b/>").replace('<', "<m:").replace("<m:/", "</m:"),
    );
    dir.write(
        "in",
        format!(
            "<m:collection xmlns:m=\"urn:m\">\n{bad}\n{}</m:collection>",
            xml("A")
        ),
    );
    dir.run("convert in --as marc --rejects bad")
        .exits(1)
        .says("record 1 (001 n1), line 2")
        .shows("\x1FaA");
    let rejects = String::from_utf8(dir.read("bad")).unwrap();
    assert!(
        roxmltree::Document::parse(&rejects)
            .unwrap()
            .descendants()
            .any(|node| node.has_tag_name(("urn:m", "b")))
    );
}

#[test]
fn a_broken_document_names_its_line_and_keeps_the_records_before() {
    let (dir, sound) = (Dir::new(), xml("A"));
    for end in [
        "",
        "<record><leader>0",
        "<rec",
        "</other>",
        &xml("A &amp B"),
    ] {
        dir.write("in", format!("<collection>\n{sound}\n{end}"));
        dir.run("convert in --as marc -o out")
            .exits(1)
            .says("line 3");
        assert_eq!(dir.read("out"), utf8("A"), "{end}");
    }
    run("convert --as marc", format!("[{},\n", object("A")))
        .exits(1)
        .says("line 2")
        .shows("\x1FaA");
    run("convert", "<OAI-PMH><error code='badVerb'/></OAI-PMH>")
        .exits(1)
        .says("badVerb");
    run(
        "convert",
        "<OAI-PMH><error code='noRecordsMatch'/></OAI-PMH>",
    )
    .exits(0);
    run("convert", "<html>MARC21/slim</html>")
        .exits(1)
        .says("no MARC record");
}

#[test]
fn entities_are_not_expanded() {
    let document = format!("<!DOCTYPE record [<!ENTITY e \"expanded\">]>{}", xml("&e;"));
    assert!(
        run("convert --as marc", document)
            .exits(1)
            .says("&e;")
            .stdout
            .is_empty()
    );
}

#[test]
fn limits_are_refused() {
    run("convert --format marcxml", "<a>".repeat(257))
        .exits(1)
        .says("256 levels");
    run("convert", xml(&"<a>".repeat(257)))
        .exits(1)
        .says("256 levels");
    run("convert", format!("{{\"leader\":{}", "[".repeat(256)))
        .exits(1)
        .says("256 levels");
    run("convert", mrk('a', &"a".repeat(17 << 20)))
        .exits(1)
        .says("16 MiB");
}

#[cfg(unix)]
#[test]
fn gzip_is_read_directly() {
    let dir = Dir::new();
    dir.write("in", marc21(' ', "n1", b"Caf\xE2e"));
    dir.sh("gzip in && cat in.gz in.gz | bibcodec convert")
        .gives(utf8("Café").repeat(2));
    let packed = dir.read("in.gz");
    run("convert", &packed[..packed.len() - 4])
        .exits(1)
        .says("gzip file is damaged")
        .shows("Café");
}

#[test]
fn an_input_is_not_replaced_by_less_than_it_had() {
    let record = r#"<record id="r1"><leader>00000nam a2200000 a 4500</leader></record>"#;
    for (text, form, status) in [
        (format!("<collection>{record}</collection>"), "marcxml", 0),
        (format!("<collection>{record}</collection>"), "marc", 1),
        (
            format!("<collection><!-- checked -->{record}</collection>"),
            "marcxml",
            1,
        ),
        (
            format!("<mets><xmlData>{record}</xmlData></mets>"),
            "marcxml",
            1,
        ),
    ] {
        let dir = Dir::new();
        dir.write("f.xml", &text);
        dir.run(&format!("convert f.xml --as {form} -o f.xml"))
            .exits(status);
        assert_eq!(dir.read("f.xml") == text.as_bytes(), status == 1);
    }
}

#[test]
fn each_input_gets_a_file_in_a_directory_and_trees_are_not_joined_in_silence() {
    let dir = Dir::new();
    for name in ["a.ged", "b.ged", "sub/a.ged"] {
        dir.write(name, b"0 HEAD\n1 CHAR ANSEL\n0 @N@ NOTE Caf\xE2e\n0 TRLR\n");
    }
    dir.sh("mkdir out && gzip b.ged && bibcodec convert a.ged b.ged.gz -o out && cat out/a.ged && gzip -dc out/b.ged.gz")
        .gives("0 HEAD\n1 CHAR UTF-8\n0 @N@ NOTE Café\n0 TRLR\n".repeat(2));
    dir.run("convert a.ged sub/a.ged -o out")
        .exits(2)
        .says("written twice");
    dir.run("convert a.ged sub/a.ged")
        .exits(0)
        .says("warning: sub/a.ged");
}

#[test]
fn a_replacement_leaves_the_inputs_own_replacement_character_alone() {
    let record = crate::support::marc21('a', "1", b"\xEF\xBF\xBD and \xFF");
    crate::support::run(
        "convert -f utf-8 --on-error replace --replacement #",
        record,
    )
    .shows("\u{FFFD} and #");
}
