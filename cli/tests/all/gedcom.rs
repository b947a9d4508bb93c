//! GEDCOM files.

use crate::support::{Dir, run};

fn tree(label: &str, lines: &[u8]) -> Vec<u8> {
    [
        format!("0 HEAD\n1 CHAR {label}\n").as_bytes(),
        lines,
        b"\n0 TRLR\n",
    ]
    .concat()
}

fn utf8(lines: &str) -> Vec<u8> {
    tree("UTF-8", lines.as_bytes())
}

const NAME: &str = "0 @I1@ INDI\n1 NAME René /Strauß/";
const ANSEL_NAME: &[u8] = b"0 @I1@ INDI\n1 NAME Ren\xE2e /Strau\xCF/";

#[test]
fn every_line_ending_is_kept_in_both_directions() {
    for ending in ["\n", "\r", "\r\n", "\n\r"] {
        let ended = |bytes: Vec<u8>| {
            bytes
                .split(|&byte| byte == b'\n')
                .collect::<Vec<_>>()
                .join(ending.as_bytes())
        };
        run("convert", ended(tree("ANSEL", ANSEL_NAME))).gives(ended(utf8(NAME)));
        run("convert -t ansel", ended(utf8(NAME))).gives(ended(tree("ANSEL", ANSEL_NAME)));
        run(
            "convert",
            ended(tree("ANSEL", b"0 @I1@ INDI\n\n1 NAME \xFF")),
        )
        .exits(1)
        .says("line 5 (@I1@)");
    }
}

#[test]
fn utf16_and_ansi_are_read() {
    let text = String::from_utf8(tree("UNICODE", NAME.as_bytes())).unwrap();
    for start in ["", "\u{FEFF}"] {
        let units = || start.encode_utf16().chain(text.encode_utf16());
        run(
            "convert",
            units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        )
        .gives(utf8(NAME));
        run(
            "convert -t ansel",
            units().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
        )
        .gives(tree("ANSEL", ANSEL_NAME));
    }
    run(
        "convert",
        tree("ANSI", b"0 @I1@ INDI\n1 NAME Ren\xE9 /Strau\xDF/"),
    )
    .gives(utf8(NAME));
    run(
        "convert",
        tree(
            "ANSI",
            b"0 @I1@ INDI\n1 NAME \xC8\xE2\xE0\xED /\xCF\xE5\xF2\xF0\xEE\xE2/",
        ),
    )
    .gives(utf8("0 @I1@ INDI\n1 NAME Иван /Петров/"));
    run("convert", tree("IBMPC", b"0 @I1@ INDI\n1 NAME Ren\x82"))
        .gives(utf8("0 @I1@ INDI\n1 NAME René"));
}

#[test]
fn the_char_line_is_added_corrected_or_left() {
    run("convert", b"0 HEAD\r\n0 @N@ NOTE \xE2e\r\n")
        .gives("0 HEAD\r\n1 CHAR UTF-8\r\n0 @N@ NOTE é\r\n");
    run(
        "convert",
        b"0 HEAD\n1 CHAR ANSEL\n2 VERS ANSI Z39.47-1985\n1 LANG English\n",
    )
    .gives("0 HEAD\n1 CHAR UTF-8\n1 LANG English\n");
    run("convert", tree("ANSEL", NAME.as_bytes())).gives(utf8(NAME));
    run("convert", tree("UTF-8", ANSEL_NAME)).gives(utf8(NAME));
    let seventh = "0 HEAD\n1 GEDC\n2 VERS 7.0\n0 TRLR\n";
    run("convert", seventh).gives(seventh);
    let marked = ["\u{FEFF}".as_bytes(), &utf8(NAME)].concat();
    run("convert", &marked).gives(&marked);
    run("convert -t ansel", &marked).gives(tree("ANSEL", ANSEL_NAME));
}

#[test]
fn what_conc_has_parted_is_joined() {
    run("convert", tree("ANSEL", b"0 @N@ NOTE a\xEBt\n1 CONC \xECs"))
        .gives(utf8("0 @N@ NOTE a\n1 CONC t\u{361}s"));
    run("convert", tree("UTF-8", b"0 @N@ NOTE Caf\xC3\n1 CONC \xA9"))
        .gives(utf8("0 @N@ NOTE Caf\n1 CONC é"));
    run("convert -t ansel", utf8("0 @N@ NOTE Cafe\n1 CONC \u{301}s"))
        .gives(tree("ANSEL", b"0 @N@ NOTE Caf\n1 CONC \xE2es"));
    run("convert", tree("ANSEL", b"0 @N@ NOTE Caf\xE2\n1 CONT e"))
        .exits(1)
        .says("line 3");
}

#[test]
fn a_line_that_grows_too_long_goes_on_with_conc() {
    let note = |letter: &[u8]| {
        [
            b"0 @I1@ INDI\n1 NOTE ",
            &letter.repeat(300)[..],
            b"\n2 CONT ",
            &letter.repeat(300),
        ]
        .concat()
    };
    // The limit of 255 counts characters, the line ending among them.
    let folded = |tag: &str| format!("{tag} {}\n2 CONC {}", "ø".repeat(247), "ø".repeat(53));
    run("convert", tree("ANSEL", &note(b"\xB2"))).gives(utf8(&format!(
        "0 @I1@ INDI\n{}\n{}",
        folded("1 NOTE"),
        folded("2 CONT")
    )));

    let words = format!(
        "0 @N@ NOTE {}",
        "é ".repeat(100).trim_end().replace("é é é é ", "éé é é é ")
    );
    let output = run("convert -t ansel", utf8(&words));
    for line in output.exits(0).stdout.split(|&byte| byte == b'\n') {
        assert!(
            line.len() < 255
                && !line.ends_with(b" ")
                && !line.ends_with(b"\xE2")
                && !line.starts_with(b"1 CONC  ")
        );
    }
    assert_eq!(
        run("convert", &output.stdout)
            .text()
            .replace("\n1 CONC ", "")
            .as_bytes(),
        utf8(&words)
    );
}

#[test]
fn a_bad_record_goes_to_the_rejects_whole_but_the_header_stays() {
    let dir = Dir::new();
    dir.write(
        "in.ged",
        [
            &b"0 HEAD\n1 CHAR ANSEL\n1 NOTE \xFF\n0 @I2@ INDI\n1 NAME \xFF\n"[..],
            ANSEL_NAME,
            b"\n",
        ]
        .concat(),
    );
    let output = dir.run("convert in.ged --rejects bad.ged");
    assert_eq!(
        output.exits(1).stdout,
        [
            &b"0 HEAD\n1 CHAR UTF-8\n1 NOTE \xFF\n"[..],
            NAME.as_bytes(),
            b"\n"
        ]
        .concat()
    );
    assert!(
        dir.read("bad.ged")
            .ends_with(b"\n0 @I2@ INDI\n1 NAME \xFF\n")
    );
}

/// A code page makes letters of any bytes, so a name that merely could be one is still weighed.
#[test]
fn a_name_in_ansel_is_found_in_a_tree_that_bears_out_its_code_page() {
    let names = "Hélène Lefèvre,René Müller,François Noël,Thérèse Côté,José García,Inès Béraud,João Gonçalves";
    let people: String = names
        .split(',')
        .map(|name| format!("0 @I@ INDI\n1 NAME {name}\n"))
        .collect();
    let people = encoding_rs::WINDOWS_1252.encode(&people).0;
    for (ansel, name) in [
        (&b"M\xE8uller"[..], "Müller"),
        (b"G\xE2erard L\xE2evy", "Gérard Lévy"),
    ] {
        let lines = [&people[..], b"0 @I@ INDI\n1 NAME ", ansel].concat();
        run("convert", tree("ANSI", &lines))
            .shows(&format!("NAME {name}\n0 TRLR"))
            .says("warning");
    }
}
