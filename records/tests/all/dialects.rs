//! How each family of records is recognised, and what its label, its language and its indicators say.

use bibcodec_records::{Converter, Encoding, Format};

use crate::support::marc::record;
use crate::support::outcome::{check, convert};

const FIXED: &[u8] = b"260101s2026    xx            000 0 ice d";

/// The dialect and the label of the first record.
fn found(file: &[u8]) -> String {
    let converter = Converter::new(Encoding::UTF_8);
    let mut records = converter.records(Format::detect(file), file).unwrap();
    let record = records.next_record().unwrap().unwrap();
    let label = record.label().unwrap_or("none".to_owned());
    format!("{}: {label}", record.dialect().unwrap())
}

fn unimarc(kind: char, data: &str, title: &[u8]) -> Vec<u8> {
    let (data, title) = (format!("  $a{data}"), [b"1 $a", title].concat());
    let fields = [
        ("100", data.as_bytes()),
        ("101", b"0 $aice"),
        ("200", &title),
    ];
    record(&format!("n{kind}m  22   450 "), &fields)
}

#[test]
fn marc_21_is_known_by_its_leader_or_by_fields_that_leave_no_doubt() {
    let [title, other, name] = ["245", "200", "100"].map(|tag| (tag, &b"10$aT"[..]));
    let (fixed, short) = (("008", FIXED), ("008", &FIXED[..20]));
    #[rustfmt::skip]
    let rows: [(_, &[_], _); 19] = [
        ("nam  22 a 4500", &[short, other], "marc8"),
        ("nam a22 a 4500", &[name], "utf-8"),
        ("nam ^22^a^4500", &[title], "marc8"),
        ("nam #22 a 450 ", &[title], "marc8"),
        ("nam  22 a 450 ", &[name], ""),
        ("nam  22 a 4500", &[other], ""),
        ("nam z22 a 4500", &[title], ""),
        ("nam  22 a     ", &[title], ""),
        ("nam z22 a 4500", &[fixed, title], "none"),
        ("nam  22 a     ", &[fixed, name], "marc8"),
        ("nz   22 a     ", &[("008", &FIXED[..32]), name], "marc8"),
        ("nam  22 a     ", &[short, title], ""),
        ("nam  22 a     ", &[fixed, title, other], ""),
        ("nam  22 a     ", &[fixed, ("500", b"  $aT")], ""),
        ("n0m  22 a 4500", &[fixed, title], ""),
        ("nam  22 a 45a ", &[short, title], ""),
        ("nam  22 a 45a ", &[fixed, title], "marc8"),
        ("nam  22 a 45e0", &[short, title], "marc8"),
        ("nam  22 a 4500", &[("001", b"  $a1"), title], ""),
    ];
    for (leader, fields, label) in rows {
        let found = found(&record(leader, fields));
        assert_eq!(
            found.strip_prefix("MARC 21: ").unwrap_or(""),
            label,
            "{leader} {fields:?}"
        );
    }
}

#[test]
fn the_codes_of_unimarc_are_read_only_where_their_place_is_sure() {
    #[rustfmt::skip]
    let rows = [
        ('a', "20260101d2026    m  y0frey0103    ba", "unimarc"),
        ('a', "20260101d2026    m  y0frey50      ba", "utf-8"),
        ('a', "20260101d2026    m  y0frey0150    ba", "utf-8"),
        ('a', "        d2026    m  y0frey50      ba", "utf-8"),
        ('a', "||||-#||d2026    m  y0    50      ba", "utf-8"),
        ('a', "20260101d2026    m  y0rusy0189    ca", "windows-1251"),
        ('a', "20260101d2026    m  y0frey0177    ba", "0177"),
        ('a', "20260101d2026    m  y0frey010377  ba", "unimarc"),
        ('a', "20260101d2026    m  y0frey0000    ba", "unimarc"),
        ('a', "20260101d2026    m  y0frey50", "utf-8"),
        ('a', "20260101d2026    m  y0frey50ba", "utf-8"),
        ('a', "20260101d2026    m  y0    50", "none"),
        ('a', "20260101d2026    m  y0fre050", "none"),
        ('a', "20260101d2026    m  y0freyxx      ba", "none"),
        ('a', "20260101afrey50      ba0", "none"),
        ('x', "20260101afrey50      ba0", "utf-8"),
        ('x', "20260101frey50      ba0", "utf-8"),
        ('u', "20260101frey50      ba0", "utf-8"),
    ];
    for (kind, data, label) in rows {
        assert_eq!(
            found(&unimarc(kind, data, b"T")),
            format!("UNIMARC: {label}"),
            "{data}"
        );
    }
    for name in ["Shakespeare, William", "20260101 Band"] {
        assert!(!found(&unimarc('a', name, b"T")).starts_with("UNIMARC"));
    }
}

#[test]
fn unimarc_starts_in_the_tables_of_its_label_and_gets_those_that_it_is_written_in() {
    let file = |codes: &str, title: &[u8]| {
        unimarc(
            'a',
            &format!("20260101d2026    m  y0rusy{codes:8}ca"),
            title,
        )
    };
    let unicode = file("50", "война и мир".as_bytes());
    for codes in ["0102", "02"] {
        convert("", file(codes, b"\xD7\xCF\xCA\xCE\xC1 \xC9 \xCD\xC9\xD2")).gives(&unicode);
    }
    convert("to=iso5427", &unicode).gives(file("0102", b"\xD7\xCF\xCA\xCE\xC1 \xC9 \xCD\xC9\xD2"));
    let stale = unimarc(
        'a',
        "20260101d2026 fre",
        b"Soci\xC2et\xC2e g\xC2en\xC2erale",
    );
    check(stale).tells("warning [stale-label]*field 100");
}

#[test]
fn a_trees_header_names_its_encoding() {
    for (lines, label) in [
        ("1 CHAR ansel", "gedcom-ansel"),
        ("1 CHARACTER IBMPC", "cp437"),
        ("1 CHAR ANSI\n2 VERS 1250", "windows-1250"),
        ("1 CHAR IBMPC\n2 NOTE x\n2 VERS Code page 852", "cp852"),
        ("1 CHAR ANSI\n1 SOUR x\n2 VERS 1250", "windows-1252"),
        ("1 CHAR UTF-8\n2 VERS 1250", "utf-8"),
        ("1 CHAR ANSEL\n2 VERS 1250", "gedcom-ansel"),
        ("1 CHAR KOI8-R", "koi8-r"),
        ("1 CHAR UTF-16BE", "UTF-16BE"),
        ("1 CHAR Martian", "Martian"),
        ("1 CHAR ASCII", "none"),
        ("1 SOUR x\n2 CHAR ANSEL", "none"),
        ("1 GEDC\n2 VERS 5.5.1", "none"),
        ("1 GEDC\n2 VERS 5.5.5", "utf-8"),
        ("1 GEDC\n2 VERS 7.0", "utf-8"),
    ] {
        assert_eq!(
            found(format!("0 HEAD\n{lines}\n").as_bytes()),
            format!("GEDCOM: {label}"),
            "{lines}"
        );
    }
}

#[test]
fn each_dialect_has_its_language_where_its_standard_puts_it() {
    let marc21 = |coding: char, title: &[u8]| {
        record(
            &format!("nam {coding}22 a 4500"),
            &[("008", FIXED), ("245", title)],
        )
    };
    convert("from=marc8 lang=record", marc21(' ', b"10$a\xA3"))
        .gives(marc21('a', "10$aÐ".as_bytes()));
    let data = |codes: &str| format!("20260101d2026    m  y0frey{codes:8}ba");
    convert(
        "from=unimarc lang=record",
        unimarc('a', &data("0103"), b"\xE2"),
    )
    .gives(unimarc('a', &data("50"), "Ð".as_bytes()));
    let mab2 = |title: &[u8]| {
        [
            b"00001nM2.01200024      h037bice\x1Feng\x1E331 ",
            title,
            b"\x1E\x1D",
        ]
        .concat()
    };
    convert("from=iso5426 lang=record", mab2(b"\xE2")).gives(mab2("Ð".as_bytes()));
    let danish = |title: &[u8]| {
        record(
            "nam  22   4500",
            &[("001", b"00$a1"), ("008", b"00$tm$lice"), ("245", title)],
        )
    };
    convert("from=ansel lang=record", danish(b"00$a\xA3")).gives(danish("00$aÐ".as_bytes()));
}

#[test]
fn a_nonfiling_indicator_follows_its_article_in_both_directions() {
    // The kind of record, the tag, and the field in MARC-8 and in Unicode.
    #[rustfmt::skip]
    let rows: [(_, _, &[u8], _); 13] = [
        ('a', "245", b"14$aH\xE5e kain\xE5e", "13$aHē kainē"),
        ('a', "830", b" 4$aH\xE5e kain\xE5e", " 3$aHē kainē"),
        ('a', "740", b"42$aH\xE5e kain\xE5e", "32$aHē kainē"),
        ('a', "130", b"4 $6880$aH\xE5e kain\xE5e", "3 $6880$aHē kainē"),
        ('z', "130", b" 4$aH\xE5e kain\xE5e", " 3$aHē kainē"),
        ('a', "880", b"14$6245-01$aH\xE5e kain\xE5e", "13$6245-01$aHē kainē"),
        ('a', "880", b"14$6246-01$aH\xE5e kain\xE5e", "14$6246-01$aHē kainē"),
        ('z', "245", b"14$aH\xE5e kain\xE5e", "14$aHē kainē"),
        ('a', "650", b" 4$aH\xE5e kain\xE5e", " 4$aHē kainē"),
        ('a', "245", b"14$aThe \xE2etude", "14$aThe étude"),
        ('a', "245", b"12$aL'\xE2et\xE2e", "12$aL'été"),
        ('a', "245", b"10$aH\xE5e kain\xE5e", "10$aHē kainē"),
        ('a', "245", b"16$aH\xE5e kain\xE5e", "16$aHē kainē"),
    ];
    for (kind, tag, marc8, unicode) in rows {
        let file =
            |coding: char, field| record(&format!("n{kind}m {coding}22 a 4500"), &[(tag, field)]);
        let (marc8, unicode) = (file(' ', marc8), file('a', unicode.as_bytes()));
        convert("from=marc8", &marc8).gives(&unicode);
        convert("to=marc8", &unicode).gives(&marc8);
    }
}

#[test]
fn a_record_that_is_in_the_outputs_set_keeps_its_own_spelling() {
    let title = b"10$a\x1B)!E\xE2e \x1B(NWOJNA I MIR\x1B(B";
    let file = record("nam  22 a 4500", &[("245", title)]);
    convert("to=marc8", &file).gives(&file).tells("");
    let spaced = b"10$a\xE2e \x1B(NWOJNA\x1B(B \x1B(NI\x1B(B \x1B(NMIR\x1B(B";
    convert("from=marc8 to=marc8", &file).gives(record(
        "nam  22 a 4500",
        &[("066", b"  $c(N"), ("245", spaced)],
    ));
}

#[test]
fn the_fields_of_each_format_have_their_parts() {
    let parts = |file: &[u8], index| {
        let converter = Converter::new(Encoding::UTF_8);
        let mut records = converter.records(Format::detect(file), file).unwrap();
        let record = records.next_record().unwrap().unwrap();
        assert_eq!(record.raw(), file);
        let field = record.fields().nth(index).unwrap();
        let [leader, indicators] = [record.leader(), field.indicators()].map(<[u8]>::escape_ascii);
        let (level, text, at) = (field.level(), field.text().unwrap(), field.place(1).offset);
        format!(
            "{leader}|{level:?}|{}|{indicators}|{text}|{at}",
            field.tag()
        )
    };
    assert_eq!(
        parts(b"0 HEAD\n1 NOTE ab\n2 CONC c\n", 1),
        "|Some(1)|NOTE||abc|15"
    );
    assert_eq!(
        parts(b"00001nM2.01200024      h001 1\x1E331aTitel\x1E\x1D", 1),
        "00001nM2.01200024      h|None|331|a|Titel|35"
    );
    assert_eq!(
        parts(&record("nam a22 a 4500", &[("245", b"10$aT")]), 0),
        "00044nam a2200037 a 4500|None|245|10|\x1FaT|40"
    );
}
