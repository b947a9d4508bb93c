//! Mnemonic text, XML and JSON as people and systems write them. Each row has the input, its fields, and what is told.

use crate::support::marc::record;
use crate::support::outcome::{check, convert};

const LEADER: &str = "00000nam a2200000 a 4500";

#[rustfmt::skip]
const MNEMONIC: &[[&str; 3]] = &[
    ["=245  10$a{dollar}{lcub}{rcub}{bsol}", "=245  10$a{dollar}{lcub}{rcub}{bsol}", ""],
    ["=245  10$a{41}{4A}{b}{7}", "=245  10$aAJb7", ""],
    ["=245  10$aone{us}btwo", "=245  10$aone$btwo", ""],
    ["=245  10$aa{rs}", "", "error*line 2*delimiters"],
    ["=245  10$aa{gs}", "", "error*line 2*delimiters"],
    ["=245  10$aS{acute}øren {acute}e", "=245  10$aSǿren é", ""],
    ["=245  10$a{Lstrok}{acute}od{acute}z, {copy}été", "=245  10$aŁódź, ©été", ""],
    ["=245  10$a12{A0}cm", "=245  10$a12\u{A0}cm", ""],
    ["=245  10$aCaf{acute}e{A0}:", "=245  10$aCafé\u{A0}:", ""],
    ["=245  10$a{nosuch}", "=245  10$a{lcub}nosuch{rcub}", "warning*{nosuch} is no mnemonic"],
    ["=245  10$a{1+1} {-} {", "=245  10$a{lcub}1+1{rcub} {lcub}-{rcub} {lcub}", ""],
    ["=245  \\\\$aa\\b", "=245  \\\\$aa{bsol}b", ""],
    ["=001  a\\b$c", "=001  a\\b{dollar}c", ""],
    ["=001  x  ", "=001  x", "warning*field 001*spaces after a control field"],
    ["=006  m                 ", r"=006  m\\\\\\\\\\\\\\\\\", ""],
    ["=006  m                  ", r"=006  m\\\\\\\\\\\\\\\\\", "warning*spaces after"],
    ["=008  0123456789012345678901234567890 ", r"=008  0123456789012345678901234567890\", ""],
    ["=008  01234567890123456789012345678901  ", "=008  01234567890123456789012345678901", "warning*spaces after"],
    ["=008  012345678901234567890123456789012       ", r"=008  012345678901234567890123456789012\\\\\\\", ""],
    ["=008  0123456789                              ", r"=008  0123456789\\\\\\\\\\\\\\\\\\\\\\\\\\\\\\", ""],
    ["=008  0123456789012345678901234567890123456789 ", "=008  0123456789012345678901234567890123456789", "warning*spaces after"],
    ["=001  1\n=006  m                 \n=007  a ", r"=001  1|=006  m\\\\\\\\\\\\\\\\\|=007  a", "warning*field 007"],
    ["=245  $aT", "=245  \\\\$aT", "warning*field 245*no indicators"],
    ["=001  1\n=245  1$aT", "", "error*line 3*one indicator \"1\""],
    ["=245  10T", "=245  10T", "warning*no subfield"],
    ["=245  10", "=245  10", ""],
    ["=FMT  BOOK", "=FMT  BOOK", ""],
    ["=100  1\\$aA\n245  10$aT", "=100  1\\$aA|=245  10$aT", "warning*no ="],
    ["=100  1\\$aA\n245 1\\$aT", "=100  1\\$aA|=245  1\\$aT", "warning*no ="],
    ["=100  1\\$aA\n005  x", "=100  1\\$aA|=005  x", "warning*no ="],
    ["=500  \\\\$aOne\ntwo\n three \nfour\n100 pages\nabc  10$bx", "=500  \\\\$aOne two three four 100 pages abc  10$bx", ""],
    ["=001  x\nloose", "", "error*line 3*does not start with ="],
    ["=245  10$aT\nx =500  10$aU", "", "error*line 3*does not start with ="],
    ["=24510$aT", "", "error*line 2*no space after its tag"],
    ["=2é  10$aT", "", "error*line 2*tag"],
    ["=245 10$aT\n \t=500  10$aU", "=245  10$aT|=500  10$aU", ""],
    ["=245  10$aT\n\n=500  10$aU", "=245  10$aT|=500  10$aU", ""],
    ["=245  10$aT\n\n=001  2\n=245  10$aU", "=245  10$aT||=001  2|=245  10$aU", "warning*record 2*no leader"],
    ["=001  1\n \t\n\n\0\n=LDR  00000nam a2200000 a 4500\n=001  2\n\x1A", "=001  1||=001  2", ""],
    ["=001  1\n=000  00000nam\\a2200000\\a\\4500\n=001  2", "=001  1||=001  2", ""],
    ["=001  1\n\u{FEFF}=LDR  00000nam a2200000 a 4500\n=001  2", "=001  1||=001  2", ""],
    ["=001  1\nLDR  00000nam a2200000 a 4500\n=001  2", "=001  1||=001  2", "warning*no ="],
];

#[test]
fn mnemonic_text_is_read_as_meant_or_reported_under_any_line_ending() {
    for [lines, fields, told] in MNEMONIC {
        for ending in ["\n", "\r\n", "\r"] {
            let input = format!("=LDR  {LEADER}\n{lines}\n").replace('\n', ending);
            convert("", input).has_fields(fields).tells(told);
        }
    }
}

/// `<t>` stands for the start of a title up to its text, and `</t>` for its end.
#[rustfmt::skip]
const XML: &[[&str; 3]] = &[
    ["<t>&lt;&amp;&gt;&quot;&apos;&#233;&#xE9;<![CDATA[<&>]]></t>", "=245  10$a<&>\"'éé<&>", ""],
    ["<t>a\r\nb\rc\nd&#13;</t>", "=245  10$aa{0A}b{0A}c{0A}d{0D}", ""],
    ["<t>a<!-- b -->c<?d?></t>", "=245  10$aac", ""],
    ["<t>&eacute;</t>", "", "error*line 2*&eacute; is neither"],
    ["<t>a&#x1F;b</t>", "", "error*delimiters"],
    ["<t>a<i>b</i></t>", "", "error*no element <i> here"],
    ["&#10;<t>a</t>", "=245  10$aa", ""],
    ["&#65;<t>a</t>", "", "error*outside any subfield"],
    ["<![CDATA[x]]><t>a</t>", "", "error*outside any subfield"],
    ["<t>a</t>\nloose", "", "error*outside any subfield"],
    ["<own>x&amp;<more>y</more></own><t>a</t>", "=245  10$aa", "warning*<own> is no part of MARCXML"],
    ["<x:own tag='1'/><t>a</t>", "=245  10$aa", "warning*<x:own> is no part"],
    ["<field tag='100'/><t>a</t>", "", "error*no element <field> here"],
    ["<subfield code='a'>a</subfield>", "", "error*no element <subfield> here"],
    ["<leader>00000nam a2200000 a 4500</leader>", "", "error*second leader"],
    ["<ControlField tag='001'>x</ControlField>", "=001  x", ""],
    ["<controlfield tag='&#48;01'>x</controlfield>", "=001  x", ""],
    ["<controlfield tag='001' tag='002'>x</controlfield>", "", "error*attributes are malformed"],
    ["<controlfield>x</controlfield>", "", "error*tag or code is missing"],
    ["<controlfield tag='01'>x</controlfield>", "", "error*\"01\" is not three characters"],
    ["<controlfield tag='001'>x</datafield>", "", "error*closes no element"],
    ["<controlfield tag='LDR'>^^^^^nam^a22^^^^^^a^4500</controlfield><t>a</t>", "=245  10$aa", "warning*repeats the leader"],
    ["<controlfield tag='LDR'>^^^^^cam^a22^^^^^^a^4500</controlfield>", "", "error*cannot have a field with this tag"],
    ["<datafield tag='245' ind2='4'><subfield code='&amp;'>a</subfield></datafield>", "=245  \\4$&a", ""],
    ["<datafield tag='245' ind1='' ind2=' 4'><subfield code='a'/></datafield>", "=245  \\4$a", "warning*field 245"],
    ["<datafield tag='245' ind1='12'/>", "", "error*the indicator \"12\""],
    ["<datafield tag='245'><subfield code='ab'>a</subfield></datafield>", "", "error*code \"ab\" is not one character"],
    ["<datafield tag='245'><subfield code=''>a</subfield></datafield>", "", "error*has no code"],
    ["<datafield tag='245'><subfield code=''/></datafield>", "=245  \\\\$", ""],
];

#[test]
fn a_record_in_xml_is_read_whole_or_refused_and_the_next_is_not_harmed() {
    let title = "<datafield tag=\"245\" ind1=\"1\" ind2=\"0\"><subfield code=\"a\">";
    let start = format!("<record><leader>{LEADER}</leader>");
    for [inner, fields, told] in XML {
        let inner = inner
            .replace("<t>", title)
            .replace("</t>", "</subfield></datafield>");
        let next = format!("{start}<controlfield tag='001'>2</controlfield></record>");
        let input = format!("<collection>{start}\n{inner}</record>{next}</collection>");
        let fields = format!("{fields}||=001  2");
        convert("as=mrk", input)
            .has_fields(fields.trim_start_matches('|'))
            .tells(told);
    }
}

#[test]
fn what_stands_around_a_record_in_xml_is_named() {
    let record = format!(
        "<record><leader>{LEADER}</leader><controlfield tag='001'>1</controlfield></record>"
    );
    #[rustfmt::skip]
    let rows = [
        ["<collection>R<![CDATA[rest]]></collection>", "warning*\"rest\" is in no record"],
        ["<collection>R<note>a</note></collection>", "error*<note> stands in a record's place*says \"a\""],
        ["<collection>R<record/></collection>", "error*<record> stands in a record's place, and has no leader or field"],
        ["<collection>R<a> <b>one</b> <b>two</b> </a></collection>", "error*says \"one two\""],
        ["<a><b>text</b>R</a>", ""],
        ["<a>R<leader>x</leader></a>", "error*a field stands outside any record"],
        ["<a>R</b>", "error*closes no element"],
        ["<a>R", "error*cut short"],
        ["<OAI-PMH>R<error code='noRecordsMatch'/></OAI-PMH>", ""],
        ["<OAI-PMH>R<error code='badVerb'>No</error></OAI-PMH>", "error*says \"badVerb No\""],
    ];
    for [document, told] in rows {
        convert("as=mrk", document.replacen('R', &record, 1))
            .has_fields("=001  1")
            .tells(told);
    }
}

#[test]
fn under_each_name_of_latin_1_two_controls_are_the_non_sort_marks() {
    for name in ["ISO-8859-1", "iso8859_1", "latin1"] {
        let head =
            format!("<?xml version='1.0' encoding='{name}'?><record><leader>{LEADER}</leader>");
        let field = b"<datafield tag='245'><subfield code='a'>\x88Die\x89 Br\xFCcke</subfield></datafield></record>";
        convert("as=mrk", [head.as_bytes(), field].concat())
            .has_fields("=245  \\\\$a\u{98}Die\u{9C} Brücke");
    }
}

/// `'` stands for `"`.
#[rustfmt::skip]
const JSON: &[[&str; 3]] = &[
    [r"[{'001':'{[\'\\'}]", "=001  {lcub}[\"{bsol}", ""],
    ["{'001':'a','003':'b'}", "=001  a|=003  b", ""],
    ["[{'245':{'subfields':{'a':'x','a':'y'},'ind2':4,'ind1':null}}]", "=245  \\4$ax$ay", ""],
    ["[{'245':{'ind1':'1','subfields':null}}]", "=245  1\\", ""],
    ["[{'245':{'ind1':true}}]", "", "error*the indicator \"true\""],
    ["[{'245':{'ind1':-1}}]", "", "error*the indicator \"-1\""],
    ["[{'245':{'ind1':1.5}}]", "", "error*the indicator \"1.5\""],
    ["[{'245':{'ind1':[]}}]", "", "error*not MARC-in-JSON"],
    ["[{'245':{'subfields':[{'a':1}]}}]", "", "error*not MARC-in-JSON"],
    ["['001']", "", "error*not MARC-in-JSON"],
    ["[{'245':{'subfields':[{'':'x'}]}}]", "", "error*has no code"],
    ["[{'245':{'subfields':[{'':''}]}}]", "=245  \\\\$", ""],
    ["[{'245':{'text':'x'}}]", "", "error*a member other than"],
    ["[\n{'001':null}]", "", "error*line 2, byte 50*a field is null"],
    ["[\n{'001' 'x'}]", "", "error*line 2, byte 55*malformed"],
    ["[{'001':'x", "", "error*malformed or cut short"],
    ["[{'001':'x'}],'id':7", "=001  x", "warning*\"id\" is no part"],
];

#[test]
fn a_record_in_json_is_read_whole_or_refused_and_the_next_is_not_harmed() {
    for [list, fields, told] in JSON {
        let record = |list: &str| format!("{{'leader':'{LEADER}','fields':{list}}}\n");
        let input = (record(list) + &record("[{'001':'2'}]")).replace('\'', "\"");
        let fields = format!("{fields}||=001  2");
        convert("as=mrk", input)
            .has_fields(fields.trim_start_matches('|'))
            .tells(told);
    }
}

#[test]
fn what_is_not_the_encoding_that_it_declares_stops_at_its_place() {
    let text = format!("\u{FEFF}=LDR  {LEADER}\n=001  x");
    let units = text.encode_utf16().chain([0xDC00, 0x0A]);
    convert("", Vec::from_iter(units.flat_map(u16::to_le_bytes))).tells("stop*byte 78*not valid");
}

#[test]
fn every_sign_of_a_syntax_comes_back_from_it_in_any_part_of_a_field() {
    let text = format!("<>$&'$\"{{}}\\\t\n\r]]>\x7F{}&", "é".repeat(40));
    let fields = [
        ("001", &b"<\\ \"&"[..]),
        ("<&\"", text.as_bytes()),
        ("245", b"10"),
    ];
    let file = record("nam a22 a 4500", &fields);
    for form in ["marcxml", "json", "mrk"] {
        let mut written = Vec::new();
        let converter = crate::support::outcome::converter(&format!("as={form}"));
        converter.unwrap().run(&file[..], &mut written).unwrap();
        convert("as=marc", written).gives(&file).tells("");
    }
}

#[test]
fn check_says_what_keeps_a_record_from_a_form_that_then_refuses_it() {
    for (tag, field, form, cause) in [
        ("245", &b"10$aa\x01"[..], "marcxml", "U+0001"),
        ("245", b"10$aa\xEF\xBF\xBE", "marcxml", "U+FFFE"),
        ("245", b"10$aa\xEF\xBF\xBF", "marcxml", "U+FFFF"),
        ("245", b"\x020$aa", "marcxml", "U+0002"),
        ("245", b"10$\x03a", "marcxml", "U+0003"),
        (
            "245",
            b"100$aa",
            "json",
            "\"100\" before its first subfield",
        ),
        ("000", b"10$aa", "mrk", "cannot have a field with this tag"),
    ] {
        let file = record("nam a22 a 4500", &[("001", b"1"), (tag, field)]);
        check(&file).tells(&format!("warning [odd-structure]*field {tag}*{cause}"));
        convert(&format!("as={form}"), &file).tells(&format!("error*field {tag}*{cause}"));
        convert("", &file).gives(&file).tells("");
    }
    let one = record("nam a22 a 4500", &[("100", b"10$aa"), ("245", b"1$aa")]);
    check(&one).tells("warning*field 245*lacks an indicator");
    let control = record("nam a22 a\x044500", &[("245", b"10$aa")]);
    check(&control).tells("warning*the leader has U+0004");
    convert("as=marcxml", &control).tells("error*U+0004");
}

#[test]
fn check_knows_the_lengths_that_iso_2709_allows() {
    let notes = |lengths: &[usize]| {
        let note = |&len: &usize| format!("=500  10$a{}\n", "x".repeat(len - 5));
        format!(
            "=LDR  {LEADER}\n{}",
            String::from_iter(lengths.iter().map(note))
        )
    };
    check(notes(&[9999])).tells("");
    check(notes(&[10_000])).tells("warning*the field is longer");
    // A leader, ten entries and two terminators take 146 bytes.
    let mut lengths = [9999; 10];
    lengths[0] = 99_999 - 146 - 9 * 9999;
    check(notes(&lengths)).tells("");
    convert("as=marc", notes(&lengths)).tells("");
    lengths[0] += 1;
    check(notes(&lengths)).tells("warning*the record is longer");
    convert("as=marc", notes(&lengths)).tells("error*would be 100000 bytes");
}

#[test]
fn the_controls_are_part_of_their_characters_where_latin_1_is_a_false_label() {
    let head = format!("<?xml version='1.0' encoding='latin1'?><record><leader>{LEADER}</leader>");
    let field = "<datafield tag='245'><subfield code='a'>Études sur l'École française</subfield></datafield></record>";
    convert("as=mrk", head + field).has_fields("=245  \\\\$aÉtudes sur l'École française");
}

#[test]
fn a_field_may_have_more_indicators_than_its_leader_counts_up_to_two() {
    let fields = [("200", &b"1$aT"[..]), ("300", b"12$aU")];
    convert("as=json", record("nam a12 a 4500", &fields)).tells("");
    check(record(
        "nam a22 a 4500",
        &[("245", "10$aT$\u{441}x".as_bytes())],
    ))
    .tells("warning*byte 43*code is not ASCII");
}
