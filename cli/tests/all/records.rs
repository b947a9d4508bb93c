//! ISO 2709 and MAB2 files.

use crate::support::{Dir, marc21, record, run};

fn unimarc(sets: &str, title: &[u8]) -> Vec<u8> {
    let general = format!("  $a20260101d2026    m  y0frey{sets:8}ba");
    record(
        "nam  22   450 ",
        &[
            ("001", b"f1"),
            ("100", general.as_bytes()),
            ("101", b"0 $aice"),
            ("200", &[b"1 $a", title].concat()),
        ],
    )
}

#[test]
fn marc21_gets_its_lengths_and_label_in_both_directions() {
    let (legacy, utf8) = (
        marc21(' ', "1", b"\xA1\xE2od\xE2z$b\xB0a"),
        marc21('a', "1", "Łódź$bʻa".as_bytes()),
    );
    run("convert", &legacy)
        .gives(&utf8)
        .says("1 record: 1 converted, 0 relabelled");
    run("convert -t marc8", &utf8).gives(&legacy);
    run("convert", &utf8).gives(&utf8).says("1 already utf-8");
    run("convert -t marc8", &legacy).gives(&legacy);
}

#[test]
fn field_066_lists_the_other_sets_and_goes_in_unicode() {
    let with = |coding: char, sets: Option<&[u8]>, title: &[u8]| {
        let fields = [
            Some(("001", &b"1"[..])),
            sets.map(|sets| ("066", sets)),
            Some(("880", title)),
        ];
        record(
            &format!("nam {coding}22 a 4500"),
            &fields.into_iter().flatten().collect::<Vec<_>>(),
        )
    };
    let utf8 = with('a', None, "10$6245-01/(N$aМир ґ x²".as_bytes());
    let legacy = with(
        ' ',
        Some(b"  $c(N$c)Q"),
        b"10$6245-01/(N$a\x1B(NmIR\x1B(B \x1B)Q\xC0 x\x1Bp2\x1Bs\x1B)E",
    );
    run("convert -t marc8", &utf8).gives(&legacy);
    run("convert", &legacy).gives(&utf8);
    run("convert -t marc8", with('a', None, "10$ax²".as_bytes())).gives(with(
        ' ',
        None,
        b"10$ax\x1Bp2\x1Bs",
    ));
}

#[test]
fn a_stray_letter_in_field_100_never_leaves_a_stale_label_in_silence() {
    let with = |general: &[u8]| record("nam  22   450 ", &[("100", general), ("200", b"1 $aCafe")]);
    let stray = with(b"  $a20260101d2026    m  y0frey0103    b\xF9");
    assert_eq!(
        run("convert", &stray).exits(1).says("fixed field").stdout,
        stray
    );
    run("convert --on-error replace", &stray)
        .gives(with(b"  $a20260101d2026    m  y0frey50      b|"));
    run(
        "convert -f iso5426 --on-error replace",
        with(b"  $a20260101d2026    \xF9  y0frey0103    ba"),
    )
    .says("neither read nor rewritten");
}

#[test]
fn unimarc_is_labelled_in_field_100_and_starts_in_the_sets_named_there() {
    run("convert", unimarc("0103", b"Caf\xC2e")).gives(unimarc("50", "Café".as_bytes()));
    run("convert -t unimarc", unimarc("50", "Café".as_bytes())).gives(unimarc("0103", b"Caf\xC2e"));
    run("convert -t iso5426", unimarc("50", b"plain")).gives(unimarc("0103", b"plain"));
    run("convert", unimarc("0102", b"\xED\xC9\xD2")).gives(unimarc("50", "Мир".as_bytes()));
    run("convert", unimarc("010306", b"\x1BnW\x0Fa")).gives(unimarc("50", "ŋa".as_bytes()));
    run("convert -t unimarc", unimarc("50", "ŋa".as_bytes()))
        .gives(unimarc("010306", b"\x1B)M\xD7a\x1B)P"));
    run("convert --lang record", unimarc("0103", b"VI\xE2")).gives(unimarc("50", "VIÐ".as_bytes()));
    run("convert", unimarc("0189", b"\xCC\xE8\xF0")).gives(unimarc("50", "Мир".as_bytes()));
    run("convert -f windows-1251", unimarc("0179", b"\xCC\xE8\xF0"))
        .gives(unimarc("50", "Мир".as_bytes()));

    let authority = |sets: &str, name: &[u8]| {
        record(
            "nx   22   450 ",
            &[
                ("100", format!("  $a20260101afrey{sets:8}ba0").as_bytes()),
                ("200", name),
            ],
        )
    };
    run("convert", authority("0103", b" 1$aRen\xC2e"))
        .gives(authority("50", " 1$aRené".as_bytes()));
}

#[test]
fn another_dialect_keeps_its_labels() {
    let other = |name: &[u8]| {
        record(
            "nam x22   45  ",
            &[("001", b"00$a1"), ("066", b"00$ax"), ("100", name)],
        )
    };
    let utf8 = other("00$aRené".as_bytes());
    run("convert -f iso5426", other(b"00$aRen\xC2e")).gives(&utf8);
    run("convert", other(b"00$aRen\xC2e"))
        .gives(&utf8)
        .says("note:");
    run("convert -f iso5426", &utf8).gives(&utf8);
    run("convert", other(b"00$aRen\xE9 M\xFCller")).gives(other("00$aRené Müller".as_bytes()));
}

#[test]
fn labels_that_lie_are_decided_record_by_record() {
    let file = [
        marc21(' ', "1", "Café".as_bytes()),
        marc21('a', "2", b"Caf\xE2e"),
        marc21(' ', "3", b"Caf\xE2e"),
        marc21('a', "4", b"\x1B(NmIR\x1B(B"),
    ];
    let expected = [("1", "Café"), ("2", "Café"), ("3", "Café"), ("4", "Мир")]
        .map(|(id, title)| marc21('a', id, title.as_bytes()))
        .concat();
    run("convert", file.concat())
        .gives(&expected)
        .says("3 converted, 1 relabelled")
        .says("1 record labelled marc8 was read as utf-8")
        .says("2 records labelled utf-8 were read as marc8");
    run("convert -f marc8", file.concat()).gives(&expected);
    run("convert -f marc8", &expected).gives(&expected);
}

#[test]
fn what_is_too_close_to_call_is_kept_until_a_flag_decides() {
    let word = marc21('a', "1", b"Aktivist\xF9 A");
    let kept = run("convert", &word);
    assert_eq!(
        kept.exits(1)
            .says("ambiguous")
            .says("-f windows-125")
            .stdout,
        word
    );
    run("convert -f windows-1250", &word).shows("Aktivistů");

    // Under a label that has no fault, the record is converted and the doubt is told.
    let sign = marc21(' ', "1", b"\xAE");
    run("convert", &sign).exits(0).says("warning").says("ʼ");
    run("convert -f marc8", &sign).gives(marc21('a', "1", "ʼ".as_bytes()));
    run("convert -f latin1", &sign).gives(marc21('a', "1", "®".as_bytes()));
}

#[test]
fn latin1_is_read_whether_or_not_it_happens_to_decode_as_labelled() {
    for coding in [' ', 'a'] {
        run("convert", marc21(coding, "1", b"M\xFCller")).gives(marc21(
            'a',
            "1",
            "Müller".as_bytes(),
        ));
        run("convert", marc21(coding, "1", b"Caf\xE9 au lait"))
            .gives(marc21('a', "1", "Café au lait".as_bytes()))
            .says("read as windows-1252");
    }
    run("convert", unimarc("0103", b"Caf\xE9 et th\xE9"))
        .gives(unimarc("50", "Café et thé".as_bytes()));
    run(
        "convert -f marc8",
        marc21(' ', "1", b"Cr\xE9ation du th\xE9\xE2tre"),
    )
    .exits(0)
    .says("warning")
    .says("-f windows-1252");
}

#[test]
fn the_records_nearby_decide_one_that_is_unclear_by_itself() {
    let clear = ["Dvo\u{159}ák", "Příběhy", "Český těšín", "Březen v Plzni"];
    let titles = clear.iter().chain(&["Mně"]);
    let file: Vec<_> = titles
        .clone()
        .flat_map(|title| marc21(' ', "1", &encoding_rs::WINDOWS_1250.encode(title).0))
        .collect();
    run("convert", file).gives(
        titles
            .flat_map(|title| marc21('a', "1", title.as_bytes()))
            .collect::<Vec<_>>(),
    );
}

#[test]
fn utf8_pasted_into_a_legacy_record_is_not_decoded_again() {
    run("convert", marc21(' ', "1", b"Caf\xE2e$bCaf\xC3\xA9"))
        .gives(marc21('a', "1", "Café$bCafé".as_bytes()))
        .says("part of this record is utf-8");
}

#[test]
fn unicode_is_normalized_only_on_request() {
    let decomposed = marc21('a', "1", "Cafe\u{301}".as_bytes());
    run("convert", &decomposed).gives(&decomposed);
    run("convert --normalize nfc", &decomposed).gives(marc21('a', "1", "Café".as_bytes()));
    run("convert --normalize nfd", marc21(' ', "1", b"Caf\xE2e")).gives(&decomposed);
}

#[test]
fn a_mark_never_lands_on_a_subfield_code_or_the_next_subfield() {
    run("convert", marc21(' ', "1", b"ab\xE2$be"))
        .exits(1)
        .says("field 245")
        .says("no letter after it");
    run("convert", marc21(' ', "1", b"ab$\xE2ee"))
        .exits(1)
        .says("subfield code");
    run("convert", marc21(' ', "1", b"&#x0301;x")).gives(marc21('a', "1", "\u{301}x".as_bytes()));
    run("convert -t marc8", marc21('a', "1", "\u{301}x".as_bytes())).gives(marc21(
        ' ',
        "1",
        b"&#x0301;x",
    ));
}

#[test]
fn one_bad_record_is_reported_and_kept_in_its_place_or_in_the_rejects() {
    let (good, bad, done) = (
        marc21(' ', "1", b"\xE2e"),
        marc21(' ', "b2", b"a\xFF"),
        marc21('a', "1", "é".as_bytes()),
    );
    let dir = Dir::new();
    dir.write("in.mrc", [&good[..], &bad, &good].concat());
    let place = format!(
        "in.mrc: record 2 (001 b2), field 245, byte {}: 0xFF",
        good.len() + bad.len() - 3
    );
    assert_eq!(
        dir.run("convert in.mrc")
            .exits(1)
            .says(&place)
            .says("2 converted")
            .says("1 not converted")
            .stdout,
        [&done[..], &bad, &done].concat()
    );
    dir.run("convert in.mrc -o out.mrc --rejects bad.mrc")
        .exits(1);
    assert_eq!(
        (dir.read("out.mrc"), dir.read("bad.mrc")),
        (done.repeat(2), bad.clone())
    );
    dir.run("convert in.mrc --rejects in.mrc").exits(2);
    run("convert --on-error replace", &bad)
        .gives(marc21('a', "b2", "a\u{FFFD}".as_bytes()))
        .says("replaced 1 character");
}

#[test]
fn sloppy_structure_is_ordinary() {
    let (legacy, utf8) = (
        marc21(' ', "1", b"\xE2e\xA1"),
        marc21('a', "1", "éŁ".as_bytes()),
    );
    run(
        "convert",
        [b"\r\n", &legacy[..], b"\r\n", &legacy, b"\n\x1A"].concat(),
    )
    .gives(utf8.repeat(2));
    for (at, digits) in [(0, &b"00999"[..]), (12, b"00000"), (39, b"0003")] {
        let mut wrong = legacy.clone();
        wrong[at..][..digits.len()].copy_from_slice(digits);
        run("convert", wrong).gives(&utf8);
    }
    let mut unordered = legacy.clone();
    unordered[24..48].rotate_left(12);
    run("convert", unordered).gives(record(
        "nam a22 a 4500",
        &[("245", "10$aéŁ".as_bytes()), ("001", b"1")],
    ));
}

#[test]
fn a_record_that_is_cut_short_does_not_take_the_next_with_it() {
    let (legacy, utf8) = (marc21(' ', "1", b"\xE2e"), marc21('a', "1", "é".as_bytes()));
    let cut = &legacy[..legacy.len() - 5];
    assert_eq!(
        run("convert", [cut, &legacy, cut].concat())
            .exits(1)
            .says("1 converted")
            .says("2 not converted")
            .stdout,
        [cut, &utf8, cut].concat()
    );
}

#[test]
fn a_record_that_outgrows_the_format_is_kept_whole() {
    let long_field = marc21(' ', "1", &[0xB2; 5000]);
    assert_eq!(
        run("convert", &long_field)
            .exits(1)
            .says("field 245")
            .says("would be 10005 bytes")
            .stdout,
        long_field
    );
    let note = [&b"  $a"[..], &[0xB2; 4000]].concat();
    let long_record = record("nam  22 a 4500", &[("500", &note[..]); 13]);
    assert_eq!(
        run("convert", &long_record)
            .exits(1)
            .says("allows 99999")
            .stdout,
        long_record
    );
}

#[test]
fn threads_change_neither_the_output_nor_the_order_of_messages() {
    let title = |i: usize| {
        if i % 700 == 3 {
            &b"\xFF"[..]
        } else {
            b"Dvo\xE9r\xE2ak and a title that is long enough to fill batches"
        }
    };
    let file: Vec<_> = (0..6000)
        .flat_map(|i| marc21(' ', &i.to_string(), title(i)))
        .collect();
    let (one, four) = (
        run("convert --jobs 1", &file),
        run("convert --jobs 4", &file),
    );
    one.exits(1).says("record 5604 (001 5603)");
    assert_eq!((one.stdout, one.stderr), (four.stdout, four.stderr));
}

/// Once a file's encoding is settled, its records take a short cut, which a stray one must not.
#[test]
fn a_settled_file_may_have_stray_records_and_may_change_its_encoding() {
    let titles: [(&str, [&[u8]; 3]); 3] = [
        (
            "Études générales",
            [
                b"\xE2Etudes g\xE2en\xE2erales",
                b"\xC9tudes g\xE9n\xE9rales",
                b"\x90tudes g\x82n\x82rales",
            ],
        ),
        (
            "La société française",
            [
                b"La soci\xE2et\xE2e fran\xF0caise",
                b"La soci\xE9t\xE9 fran\xE7aise",
                b"La soci\x82t\x82 fran\x87aise",
            ],
        ),
        (
            "Théâtre complet",
            [
                b"Th\xE2e\xE3atre complet",
                b"Th\xE9\xE2tre complet",
                b"Th\x82\x83tre complet",
            ],
        ),
    ];
    let (mut file, mut expected) = (Vec::new(), Vec::new());
    for i in 0..9000 {
        let (text, encoded) = titles[i % 3];
        let bytes = match i {
            _ if i % 1000 == 500 => text.as_bytes(),
            _ if i % 1000 == 700 => encoded[2],
            _ => encoded[i / 4500],
        };
        file.extend(marc21(' ', &i.to_string(), bytes));
        expected.extend(marc21('a', &i.to_string(), text.as_bytes()));
    }
    let (one, four) = (
        run("convert --jobs 1", &file),
        run("convert --jobs 4", &file),
    );
    assert!(one.exits(0).stdout == expected);
    assert_eq!((one.stdout, one.stderr), (four.stdout, four.stderr));
}

#[test]
fn a_code_outside_ascii_stays_in_utf_8_and_check_warns_of_it() {
    let file = marc21('a', "1", "Война\x1F\u{441}Толстой".as_bytes());
    run("convert", &file).gives(&file);
    run("convert --repair", &file).gives(&file);
    run("check", &file).exits(0).shows("code is not ASCII");
    run("convert -t marc8", &file)
        .exits(1)
        .says("subfield code");
}

#[test]
fn an_escape_in_place_of_a_code_is_an_error_under_every_command() {
    let file = marc21('a', "1", "Война\x1F\x1Bx".as_bytes());
    let cause = "0x1B stands where";
    run("convert", &file).exits(1).says(cause);
    run("convert --repair", &file).exits(1).says(cause);
    run("check", &file).exits(1).shows(cause);
}

#[test]
fn a_mapping_that_the_records_set_lacks_is_refused() {
    run("convert --mapping r53", marc21(' ', "1", b"\xE2e"))
        .exits(2)
        .says("mapping of marc8");
    run(
        "convert --mapping marc-1999",
        marc21(' ', "1", b"Qur\xAEan"),
    )
    .gives(marc21('a', "1", "Qurʾan".as_bytes()));
}

#[test]
fn mab2_keeps_a_running_number_and_corrects_a_length() {
    let tape = |number: &str, text: &[u8]| {
        [
            number.as_bytes(),
            b"nM2.01200024      h001 H1\x1E331 ",
            text,
            b"\x1E\x1D\n",
        ]
        .concat()
    };
    let (legacy, utf8) = (
        &b"\x88Die\x89 Br\xC9ucke"[..],
        "\u{98}Die\u{9C} Brücke".as_bytes(),
    );
    run("convert", tape("00050", legacy)).gives(tape("00052", utf8));
    run("convert -t iso5426", tape("00052", utf8)).gives(tape("00050", legacy));
    run("convert", tape("00007", legacy)).gives(tape("00007", utf8));
    run("convert", tape("00052", utf8)).gives(tape("00052", utf8));
    run("convert", tape("00007", b"\xFF"))
        .exits(1)
        .says("record 1 (001 H1), field 331, byte 35");

    let diskette = |text: &[u8]| {
        [
            b"### 00001nM2.01200024      h\r\n001 H1\r\n331 ",
            text,
            b"\r\n\r\n",
        ]
        .concat()
        .repeat(2)
    };
    run("convert", diskette(legacy))
        .gives(diskette(utf8))
        .says("2 converted");
    run("convert -t mab2", diskette(utf8)).gives(diskette(legacy));
}

#[test]
fn detect_gives_the_format_the_label_and_the_evidence() {
    let output = run("detect", unimarc("0103", "Café".as_bytes()));
    output
        .exits(0)
        .shows("marc (UNIMARC), 1 record")
        .shows("declared:  unimarc")
        .shows("likely:    utf-8")
        .shows("as utf-8:")
        .shows(" Café");
    run("detect", b"Soci\xC2et\xC2e g\xC2en\xC2erale").shows("likely:    iso5426");
    run(
        "detect",
        b"\xC8\xF1\xF2\xEE\xF0\xE8\xFF \xEA\xED\xE8\xE3\xE8",
    )
    .shows("likely:    windows-1251");
    run("detect", b"plain").shows("likely:    ascii");
    run("detect", b"PK\x03\x04").shows("zip");
}

#[test]
fn many_fields_that_are_cut_short_do_not_make_another_encoding() {
    let cut = marc21(' ', "1", b"A title cut short at caf\xE2");
    let sound = marc21(' ', "2", &[&b"Caf\xE2e "[..], &[b'a'; 9000]].concat());
    run("convert", [cut, sound].concat().repeat(150))
        .exits(1)
        .says("150 not converted");
}

#[test]
fn specimens_and_marks_on_spaces_do_not_overrule_a_true_label() {
    let alphabet: Vec<_> = (b'a'..=b'z').flat_map(|letter| [0xE2, letter]).collect();
    run("convert", marc21(' ', "1", &alphabet)).shows("áb\u{301}ć");
    run(
        "convert",
        marc21(' ', "1", b"(\xAA), (\xAB), (\xA1), (\xB9)"),
    )
    .shows("(®), (±), (Ł), (£)");
    run(
        "convert",
        unimarc("0103", b"E 12\xCA 5, E 13\xCA 5, N 50\xCA 5, N 51\xCA 5"),
    )
    .shows("12 \u{30A}5");
}
