//! Whatever stands in a record's place is written, set aside or named, and a frame is mended alike in every form.

use bibcodec_records::{Converter, Encoding, Format, Problem, Summary};
use proptest::prelude::*;
use proptest::sample::select;

const LEADER: &str = "00000nam a2200000 a 4500";

fn convert(input: &[u8], to: Format) -> (String, Vec<u8>, Vec<Problem>, Summary) {
    let (mut output, mut rejects, mut problems) = (Vec::new(), Vec::new(), Vec::new());
    let converter = Converter::new(Encoding::UTF_8).write_as(to);
    let report = &mut |problem| problems.push(problem);
    let summary = converter.convert(
        Format::detect(input),
        input,
        &mut output,
        Some(&mut rejects),
        report,
    );
    (
        String::from_utf8(output).unwrap(),
        rejects,
        problems,
        summary.unwrap(),
    )
}

/// A record whose title is `title`, with `head` before that subfield.
fn record(format: Format, leader: &str, head: &str, title: &str) -> String {
    let (first, second) = head.split_at(1);
    match format {
        Format::MarcXml => format!(
            r#"<record><leader>{leader}</leader><datafield tag="245" ind1="{first}" ind2="{second}"><subfield code="a">{title}</subfield></datafield></record>"#
        ),
        Format::JsonLines => format!(
            r#"{{"leader":"{leader}","fields":[{{"245":{{"ind1":"{first}","ind2":"{second}","subfields":[{{"a":"{title}"}}]}}}}]}}{}"#,
            '\n'
        ),
        Format::Mnemonic => format!("=LDR  {leader}\n=245  {head}$a{title}\n\n"),
        Format::Isis => format!(
            "{:05}0000000000370004500024{:04}00000#{title}##\r\n",
            39 + title.len(),
            title.len() + 1
        ),
        _ => format!(
            "{leader}245{:04}00000\x1E{head}\x1Fa{title}\x1E\x1D",
            head.len() + title.len() + 3
        ),
    }
}

const FORMS: [Format; 4] = [
    Format::Marc,
    Format::MarcXml,
    Format::JsonLines,
    Format::Mnemonic,
];

#[test]
fn every_form_has_the_same_mends() {
    for (leader, head) in [
        ("00000nam a2200000a 4500", "10"),
        ("00000nam a2200000  a 4500", "10"),
        ("00000nam a2200000éa 4500", "10"),
        ("00000nam a4400000 a 4500", "10"),
        ("00000nam a  00000 a 4500", "10"),
        (LEADER, "10 "),
        (LEADER, "10\u{200E}"),
    ] {
        for format in FORMS {
            let (output, _, problems, _) =
                convert(record(format, leader, head, "Été").as_bytes(), Format::Marc);
            let sound = "00048nam a2200037 a 4500245001000000\x1E10\x1FaÉté\x1E\x1D";
            assert_eq!(output, sound, "{format} {leader} {head:?}");
            assert!(!problems.is_empty() && problems.iter().all(Problem::is_warning));
        }
    }
}

#[test]
fn the_counts_of_a_leader_are_honoured() {
    let other = b"00047nam  1300037   4500200000900000\x1E1\x1Fabtext\x1E\x1D";
    let (json, _, problems, _) = convert(other, Format::JsonLines);
    assert!(
        json.contains(r#"{"ind1":"1","subfields":[{"ab":"text"}]}"#),
        "{json}"
    );
    assert_eq!(convert(json.as_bytes(), Format::Marc).0.as_bytes(), other);
    assert_eq!(problems, []);
}

#[test]
fn an_isis_export_is_written_back_in_utf_8_and_in_lines_of_80_bytes() {
    let export = b"000950000000000490004500024003300000070001200033#Le ch\x83teau d\x82truit # 2^bM\x82moire\r\ns#^aH\x82l\x8Ane ^.##\r\n";
    let (again, ..) = convert(export, Format::Isis);
    assert_eq!(
        again,
        "001000000000000490004500024003600000070001400036#Le château détruit # 2^bMémo\r\nires#^aHélène ^.##\r\n"
    );
    let (text, ..) = convert(export, Format::Mnemonic);
    assert!(
        text.contains("=024  \\\\$*Le château détruit # 2$bMémoires\r\n=070  \\\\$aHélène ^.\r\n"),
        "{text}"
    );
}

#[test]
fn references_and_mnemonics_are_characters_in_any_encoding() {
    let title = "Dvo&#x159;\u{E1}k, pr\u{E9}face de l'\u{E9}diteur";
    let xml = format!(
        "<?xml version='1.0' encoding='ISO-8859-1'?>{}",
        record(Format::MarcXml, LEADER, "10", title)
    );
    let mrk = record(
        Format::Mnemonic,
        LEADER,
        "10",
        &title.replace("&#x159;", "{caron}r"),
    );
    for text in [xml, mrk] {
        let latin1: Vec<_> = text.chars().map(|ch| ch as u8).collect();
        assert!(
            convert(&latin1, Format::Marc)
                .0
                .contains("Dvořák, préface de l'éditeur"),
            "{text}"
        );
    }
}

/// What may become of the record with this title, as a system writes it or an editor spoils it.
fn spoiled(format: Format, title: &str, how: usize) -> String {
    let sound = record(format, LEADER, "10", title);
    let ways: &[(&str, &str)] = match format {
        Format::MarcXml => &[
            ("field", "Field"),
            ("field", "feild"),
            ("leader", "header"),
            ("record", "rec"),
            ("<", "&lt;"),
            ("<leader>", "<x:n>n</x:n><leader>"),
            ("<leader>", "loose<leader>"),
            ("subfield", "sub"),
            ("ind1=\"1", "ind1=\"11"),
            ("</record>", "<diagnostic/></record>"),
        ],
        Format::JsonLines => &[
            ("fields", "Fields"),
            ("subfields", "sub"),
            ("\"a\":", "\"a\""),
            ("}]}\n", "\n"),
            ("4500", ""),
            ("leader", "Leader"),
        ],
        Format::Mnemonic => &[
            ("=245", "245"),
            ("=245", "=24"),
            ("10$", "1$"),
            ("10$", "$"),
            ("\n=245", "\n\n=245"),
            (" 4500", "x"),
        ],
        Format::Isis => &[("024", "24"), ("##", "#x#"), ("#T", "#TT")],
        _ => &[
            ("\x1E\x1D", "\x1D"),
            ("245", "24"),
            ("4500", "450"),
            ("\x1E10", "10"),
            ("nam", "né"),
        ],
    };
    ways.get(how)
        .map_or(sound.clone(), |(old, new)| sound.replace(old, new))
}

proptest! {
    #![proptest_config(crate::support::config(300))]

    #[test]
    fn no_record_vanishes(format in select(&[Format::Marc, Format::MarcXml, Format::MarcXml, Format::JsonLines, Format::Mnemonic, Format::Isis][..]), ways in prop::collection::vec(0..14_usize, 1..6), wrapping in 0..3_usize, to in select(&FORMS[..])) {
        let [opening, before, after, closing] = match (format, wrapping) {
            (Format::MarcXml, 0) => ["<collection>", "", "", "</collection>"],
            (Format::MarcXml, 1) => ["<OAI-PMH>", "<record><header>h</header><metadata>", "</metadata></record>", "</OAI-PMH>"],
            (Format::MarcXml, _) => ["<searchRetrieveResponse>", "<z:record><z:recordData>", "</z:recordData></z:record>", "</searchRetrieveResponse>"],
            _ => [""; 4],
        };
        let ways: Vec<_> = [usize::MAX].into_iter().chain(ways).collect();
        let records = ways.iter().enumerate().map(|(n, &how)| format!("{before}{}{after}", spoiled(format, &format!("Title{n}"), how)));
        let input = format!("{opening}{}{closing}", records.collect::<String>());
        let (output, rejects, problems, summary) = convert(input.as_bytes(), to);
        let all = format!("{output}{}{problems:?}", String::from_utf8_lossy(&rejects));
        for n in 0..ways.len() {
            prop_assert!(all.contains(&format!("itle{n}")), "{n} of {input}: {all}");
        }
        prop_assert_eq!(problems.iter().filter(|it| !it.is_warning()).count() as u64, summary.kept);
        prop_assert_eq!(summary.left_out, 0);
    }
}
