//! What each kind of line in a stranger's mapping file comes to.

use bibcodec_codegen::internal::{Target, charset, import};
use bibcodec_runtime::Codec;

use crate::support::{Edit, tables};

const ASCII: &str = "<U0000>..<U007F> /x00\n";

/// The codec and the notes of `text` as the mapping `theirs` of `set`.
fn imported(set: &str, text: impl AsRef<[u8]>) -> Result<(Codec, String), String> {
    let mut files = tables();
    let target = Target {
        set: Some(set),
        mapping: Some("theirs"),
    };
    let done = import(&files, "f".as_ref(), text.as_ref(), target).map_err(|it| it.to_string())?;
    files.contents.extend(done.changed);
    let model = files.model();
    let codec = charset(&model, model.set(set).unwrap()).codec();
    Ok((codec.mapping("theirs").unwrap(), done.notes.join("\n")))
}

#[test]
fn each_spelling_of_a_line_is_read() {
    let lines = "<U00C0> /d161\n<U00C1> \\242\n<A:> /xa3 <U00C4>\n<U0410>..<U0412> /xa4\n0xA7 U+0416 # x\n0xA8\n\
        <U00C0> \\xA9 |3\n<U0100> \\xA1 |4\n<U0101> \\xA1 |1\n%IRREVERSIBLE%<U0102> /xaa\n<U00C1> /xab\n\
        <U0300> /xac\n<UE000> /xc2\n<U00E9> /xc2/x65\n<U0065><U0301> \\xC2+\\x65\n<U00B4> /xc2/x20\n<U0123> /xc2/x67\n# caf";
    let (codec, notes) = imported(
        "new",
        [
            b"<code_set_name> X\nCHARMAP\n",
            ASCII.as_bytes(),
            lines.as_bytes(),
            b"\xE9\nEND CHARMAP\nWIDTH",
        ]
        .concat(),
    )
    .unwrap();
    let text = codec.decode(b"\xA1\xA2\xA3\xA4\xA6\xA7\xA9\xAA\xABx\xAC\xC2o\xC2 \xC2g");
    assert_eq!(text.unwrap(), "ÀÁÄАВЖÀĂÁx\u{300}ó´ģ");
    assert_eq!(
        codec.encode("ÀÁĀ´ģ").unwrap(),
        &b"\xA1\xA2\xA1\xC2 \xC2g"[..]
    );
    assert!(
        codec.decode(b"\xA8").is_err() && codec.encode("ā").is_err() && codec.encode("Ă").is_err()
    );
    for note in [
        "left out 1 of the file's lines",
        "0xC2 is the mark U+0301",
        "so 1 of them are read as following",
    ] {
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn each_line_that_cannot_be_imported_is_named() {
    let refusal = |set, lines: &[[&str; 2]]| {
        let text = String::from_iter(lines.iter().map(|[line, _]| format!("{line}\n")));
        let error = imported(set, format!("{ASCII}{text}")).unwrap_err();
        for (number, [_, cause]) in (2..).zip(lines) {
            let found = error
                .lines()
                .find_map(|it| it.strip_prefix(&format!("f:{number}: ")));
            assert_eq!(
                found.is_some_and(|it| it.contains(cause)),
                !cause.is_empty(),
                "{number}: {error}"
            );
        }
    };
    refusal(
        "new",
        &[
            ["<U00C0> A1", "the bytes cannot be read"],
            ["<U00C0>..<U00C2> /xa1/xa1", "several bytes"],
            ["<U00C0>..<U00C2> /xfe", "past the last byte"],
            ["<U00C0>..<U00C1> /xfe", ""],
            ["<U00C0><UC0> /xa1", "not a code point"],
            ["<U00C0> \\xA1 |5", "not a precision"],
            ["A1 0x00C0", "does not start with a byte"],
            ["0xA1 grave", "after the byte come"],
        ],
    );
    refusal(
        "new",
        &[
            ["0xA1 0x0041+0x0042", "several characters"],
            ["0x20 0x0041", "every set has the controls and the space"],
            ["0xA2 0x001E", "would pass for a delimiter"],
            ["0xA3 0x0085", "would pass for a delimiter"],
            ["0x85 0x0085", ""],
            ["<U0042> \\x41 |3", "U+0041 already, in line 1"],
            ["<U00C0> \\xA4 |4", "written but never read"],
            ["0xC2 0x00B4", "cannot also stand alone"],
            ["0xC265 0x00E9", ""],
            ["0xC261 0x00E1", ""],
            ["0xC267 0x0123", ""],
            ["0xC267 0x0124", "U+0123 already, in line 12"],
            ["0xC226 0x0125", "does not follow from its marks"],
            ["0xD0D1 0x4E00", "not marks and their base"],
        ],
    );
    refusal(
        "ansel",
        &[
            ["0xA1 0x0141", ""],
            ["0xA0 0x00A0", "outside the code table"],
            ["0xE2 0x00E9", "does not decompose"],
            ["0xA265 0x00E9", ""],
            ["0xA220 0x00B4", "not a mark in ANSEL"],
        ],
    );
    let many = imported("new", format!("{ASCII}{}", "x\n".repeat(13))).unwrap_err();
    assert!(many.contains("f:12: from here on, 3 more"), "{many}");
    assert!(
        imported("ansel", "0x5C 0x00A5\n0xA1 0x0141")
            .unwrap_err()
            .contains("differs from ASCII")
    );
}

#[test]
fn a_rival_mapping_may_be_in_seven_bits_and_may_have_more_than_the_table() {
    let (codec, notes) = imported(
        "marc8",
        "0x21 0x0141\n0x2F 0x0259\n0x85 0x0085\n0x88 0x0098\n0x89 0x009C\n<U0142> \\x21 |4",
    )
    .unwrap();
    assert_eq!(codec.decode(b"\xA1\xAF").unwrap(), "Łə");
    assert!(codec.decode(b"\xA2").is_err() && codec.ncr(false).encode("ə").is_err());
    assert!(codec.mapping("marc21").unwrap().decode(b"\xAF").is_err());
    for note in [
        "in 7 bits",
        "no character at 0xAF",
        "left out 1 controls",
        "left out 1 code points",
    ] {
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn code_tables_that_are_no_single_set_are_refused() {
    let set = |code: &str, codes: &str| {
        let codes = codes
            .split(' ')
            .map(|it| format!("\n<code><marc>{it}</marc><ucs>00C0</ucs></code>"));
        format!(
            "<characterSet ISOcode='{code}'>{}</characterSet>",
            String::from_iter(codes)
        )
    };
    for (sets, cause) in [
        (set("x", "A1"), "f:1: this characterSet has no ISOcode"),
        (set("45", "A1 A1A1"), "f:3: \"A1A1\" is not a code"),
        (
            set("45", "A1 A2 A1"),
            "f:4: the code A1 is in this set twice",
        ),
        (set("45", "A1").repeat(2), "this has 2 character sets"),
    ] {
        let error = imported("new", format!("<a>{sets}</a>")).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
