//! The library's behaviour, with expected values from the standards and from Unicode.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use bibcodec::*;

fn decoded(codec: Codec, bytes: &[u8]) -> String {
    codec.decode(bytes).unwrap().into_owned()
}

fn encoded(codec: Codec, text: &str) -> Vec<u8> {
    codec.encode(text).unwrap().into_owned()
}

#[track_caller]
fn both_ways(codec: Codec, bytes: &[u8], text: &str) {
    assert_eq!(decoded(codec, bytes), text);
    assert_eq!(
        encoded(codec, text).escape_ascii().to_string(),
        bytes.escape_ascii().to_string()
    );
}

#[test]
fn text_that_does_not_change_is_borrowed() {
    assert!(matches!(
        ISO5426.decode(b"plain"),
        Ok(Cow::Borrowed("plain"))
    ));
    assert!(matches!(MARC8.decode(b"this & that"), Ok(Cow::Borrowed(_))));
    assert!(matches!(
        DIN31624.decode(b"Haus"),
        Ok(Cow::Borrowed("Haus"))
    ));
    assert!(matches!(ANSEL.encode("plain"), Ok(Cow::Borrowed(b"plain"))));
    assert!(matches!(
        DIN31624.encode("Haus"),
        Ok(Cow::Borrowed(b"Haus"))
    ));
}

#[test]
fn labels_ignore_case_spaces_hyphens_and_underscores() {
    for (label, set) in [
        ("ISO-IR-38", &DIN31624),
        (" iso_5426 ", &ISO5426),
        ("MAB 2", &ISO5426),
        ("Marc-8", &MARC8),
        ("z39.47", &ANSEL),
    ] {
        assert_eq!(for_label(label), Some(set));
    }
    for label in ["", "utf-8", "ansél", &"a".repeat(100)] {
        assert_eq!(for_label(label), None);
    }
    assert_eq!(
        ISO6438.labels().collect::<Vec<_>>(),
        ["iso-ir-39", "din31625"]
    );
    assert_eq!(
        ANSEL.mappings().collect::<Vec<_>>(),
        ["marc21", "marc-1999", "recommended"]
    );
    assert_ne!(ANSEL, MARC8);
    assert_eq!(
        decoded(ISO5426.codec().mapping("BL").unwrap(), b"\xB9"),
        "'"
    );
}

#[test]
fn wrong_options_are_refused() {
    let codec = MARC8.codec();
    assert_eq!(
        codec.mapping("r53").unwrap_err(),
        OptionError::UnknownMapping
    );
    assert_eq!(
        codec.seven_bit(true).unwrap_err(),
        OptionError::NoSevenBitForm
    );
    assert_eq!(
        codec.umlaut(Umlaut::PrivateUse('e')).unwrap_err(),
        OptionError::NotPrivateUse
    );
    for code in ["", "d", "german", "12"] {
        assert_eq!(
            codec.language(code).unwrap_err(),
            OptionError::InvalidLanguage
        );
    }
    assert!(codec.seven_bit(false).is_ok());
    assert_eq!(
        OptionError::NoSevenBitForm.to_string(),
        "the set has no 7-bit form"
    );
}

#[test]
fn an_error_has_its_place_bytes_and_cause() {
    let reg212 = ISO5426.codec().mapping("reg212").unwrap();
    let cases: [(Codec, &[u8], ErrorKind, &str); 9] = [
        (
            ANSEL.codec(),
            b"ab\xFF",
            ErrorKind::Unassigned,
            "at byte 2: 0xFF is not a character in ansel",
        ),
        (
            ANSEL.codec(),
            b"a\x88",
            ErrorKind::Unassigned,
            "at byte 1: 0x88 is not a character in ansel",
        ),
        (
            reg212,
            b"a\xC9u",
            ErrorKind::Unmapped,
            "at byte 1: 0xC9 has no code point in this mapping of iso5426",
        ),
        (
            ISO5426.codec(),
            b"a\xC2\xC3\x88e",
            ErrorKind::MissingBase,
            "at byte 1: 0xC2 is a mark with no letter after it",
        ),
        (
            ANSEL.codec(),
            b"a\x1B(Nb",
            ErrorKind::UnknownEscape,
            "at byte 1: 0x1B 0x28 0x4E is not an escape sequence or shift of ansel",
        ),
        (
            MARC8.codec(),
            b"\x1BH",
            ErrorKind::UnknownEscape,
            "at byte 0: 0x1B 0x48 is not an escape sequence or shift of marc8",
        ),
        (
            MARC8.codec(),
            b"a\x1B$\x1E",
            ErrorKind::Incomplete,
            "at byte 1: 0x1B 0x24 is an escape sequence cut short",
        ),
        (
            MARC8.codec(),
            b"\x1B$1!0\x1F",
            ErrorKind::Incomplete,
            "at byte 3: 0x21 0x30 is a three-byte character cut short",
        ),
        (
            MARC8.codec(),
            b"\x1B$1~~~",
            ErrorKind::Unassigned,
            "at byte 3: 0x7E 0x7E 0x7E is not a character in marc8",
        ),
    ];
    for (codec, input, kind, message) in cases {
        let error = codec.decode(input).unwrap_err();
        assert_eq!((error.kind(), error.to_string().as_str()), (kind, message));
    }
    for (text, kind, message) in [
        (
            "aé一",
            ErrorKind::Unencodable,
            "at byte 3: U+4E00 cannot be written in ansel",
        ),
        (
            "ak\u{331}",
            ErrorKind::Unencodable,
            "at byte 2: U+0331 cannot be written in ansel",
        ),
        (
            "a\x1Bb",
            ErrorKind::Unencodable,
            "at byte 1: U+001B cannot be written in ansel",
        ),
        (
            "a\x0F",
            ErrorKind::Unencodable,
            "at byte 1: U+000F cannot be written in ansel",
        ),
        (
            "a\n\u{301}",
            ErrorKind::MissingBase,
            "at byte 2: U+0301 is a mark with no letter before it",
        ),
    ] {
        let error = ANSEL.encode(text).unwrap_err();
        assert_eq!((error.kind(), error.to_string().as_str()), (kind, message));
    }
}

#[test]
fn thirty_marks_are_the_limit() {
    let bytes = |count| [vec![0xE2; count], vec![b'x']].concat();
    let text = |count| format!("x{}", "\u{301}".repeat(count));
    both_ways(ANSEL.codec(), &bytes(30), &text(30));
    assert_eq!(
        ANSEL.decode(&bytes(31)).unwrap_err().kind(),
        ErrorKind::TooManyMarks
    );
    for count in [31, 40, 500] {
        assert_eq!(
            ANSEL.encode(&text(count)).unwrap_err().kind(),
            ErrorKind::TooManyMarks
        );
    }
    let references = |count| format!("x{}", "&#x0301;".repeat(count));
    assert_eq!(decoded(MARC8.codec(), references(30).as_bytes()), text(30));
    assert_eq!(
        MARC8.decode(references(31).as_bytes()).unwrap_err().kind(),
        ErrorKind::TooManyMarks
    );
    let apart = ISO5426.codec().umlaut(Umlaut::Cgj).unwrap();
    both_ways(
        apart,
        &[vec![0xC8; 30], vec![b'x']].concat(),
        &format!("x{}", "\u{34F}\u{308}".repeat(30)),
    );
}

#[test]
fn replacing_and_skipping_never_move_a_mark_to_another_letter() {
    let [replace, skip] =
        [OnError::Replace, OnError::Skip].map(|mode| ANSEL.codec().on_error(mode));
    assert_eq!(
        decoded(replace, b"\xE2\xFFe \xE2\ne"),
        "\u{FFFD}\u{301}e \u{FFFD}\ne"
    );
    assert_eq!(decoded(skip, b"\xE2\xFFe \xE2\ne"), "e \ne");
    assert_eq!(decoded(skip, b"\xE2\x1BZe"), "é");
    assert_eq!(encoded(replace, "一\u{301}ḵ"), b"?k?");
    assert_eq!(encoded(skip, "一\u{301}ḵ"), b"k");

    let (mut decoder, mut encoder) = (replace.decoder(), skip.encoder());
    decoder
        .decode_to_string(b"\xFF\xFFa\xE2", &mut String::new(), true)
        .unwrap();
    encoder
        .encode_to_vec("一a二", &mut Vec::new(), true)
        .unwrap();
    assert_eq!((decoder.changes(), encoder.changes()), (3, 2));
}

#[test]
fn text_in_an_unknown_set_is_not_read_as_the_one_before() {
    assert_eq!(
        decoded(MARC8.codec().on_error(OnError::Replace), b"\x1B(Zab\x1B(Bc"),
        "\u{FFFD}\u{FFFD}\u{FFFD}c"
    );
}

#[test]
fn marks_below_go_from_the_top_too() {
    both_ways(ANSEL.codec(), b"\xF2\xF6x", "x\u{323}\u{332}");
    both_ways(ANSEL.codec(), b"\xF6\xF2x", "x\u{332}\u{323}");
    both_ways(
        ISO5426.codec(),
        b"\xC2\xCB\xCE\xD0\xD6x",
        "x\u{327}\u{31B}\u{323}\u{301}\u{315}",
    );
    both_ways(DIN31624.codec(), b"\xCE\xD7\xD6x", "x\u{338}\u{31B}\u{323}");
}

#[test]
fn the_other_order_is_taken_only_if_it_alone_makes_one_character() {
    assert_eq!(
        decoded(ANSEL.codec().normalize(Normalize::Nfd), b"\xE3\xE4e"),
        "e\u{302}\u{303}"
    );
    assert_eq!(decoded(ANSEL.codec(), b"\xE3\xE4x"), "x\u{303}\u{302}");
    assert_eq!(decoded(ANSEL.codec(), b"\xEB\xE3\xE4e"), "ễ\u{FE20}");
    assert_eq!(decoded(MARC8.codec(), b"\x1B(S\"%a"), "ἄ");
    assert_eq!(
        decoded(MARC8.codec().mark_order(MarkOrder::Standard), b"\x1B(S%\"a"),
        "ἄ"
    );
}

#[test]
fn double_marks_pair_only_with_their_own_partner_on_the_next_base() {
    both_ways(ANSEL.codec(), b"\xEBa\xEC\xEBb\xECc", "a\u{361}b\u{361}c");
    both_ways(ANSEL.codec(), b"\xEBn\xFBg", "n\u{FE20}g\u{FE23}");
    both_ways(ANSEL.codec(), b"\xEBt\n\xECs", "t\u{FE20}\ns\u{FE21}");
    both_ways(ANSEL.codec(), b"\xEB\xE5o\xEC\xE7t", "ō\u{361}ṫ");
    assert_eq!(encoded(ANSEL.codec(), "t\u{361}\ns"), b"\xEBt\ns");
    assert_eq!(
        decoded(ISO5426.codec().mapping("chase").unwrap(), b"\xDEa"),
        "a\u{FE21}"
    );
}

#[test]
fn the_spacing_tone_mark_of_chase_follows_its_base() {
    both_ways(
        ISO5426.codec().mapping("chase").unwrap(),
        b"c\xC0ui \xC0\xC3e",
        "cu\u{2CF}i ê\u{2CF}",
    );
}

#[test]
fn known_errors_encode_only_under_their_own_mapping() {
    assert!(
        ISO5426.encode("¶").is_err()
            && ISO5426.encode("™").is_err()
            && ISO5426.encode("u\u{2CF}").is_err()
    );
    let r53 = ISO5426.codec().mapping("r53").unwrap();
    assert_eq!(encoded(r53, "¶§″′"), b"\xA7\xA7\xB8\xA8");
    assert_eq!(encoded(ISO6438.codec(), "ǝəχ\u{AB53}"), b"\xB8\xB8\xF5\xF5");
}

#[test]
fn trema_and_umlaut_keep_their_order_among_other_marks() {
    let private = ISO5426
        .codec()
        .umlaut(Umlaut::PrivateUse('\u{E000}'))
        .unwrap();
    both_ways(
        private,
        b"\xC2\xC9u \xC9\xC2u \xC8u",
        "u\u{E000}\u{301} ú\u{E000} ü",
    );
    assert_eq!(
        encoded(
            ISO5426.codec().language("de-AT").unwrap(),
            "ü i\u{34F}\u{308}"
        ),
        b"\xC9u \xC8i"
    );
    assert_eq!(
        encoded(
            ISO5426
                .codec()
                .mapping("reg212")
                .unwrap()
                .language("de")
                .unwrap(),
            "ü"
        ),
        b"\xC8u"
    );
}

#[test]
fn the_language_chooses_the_capital_d() {
    for (code, letter) in [("fo", "Ð"), ("ANG", "Ð"), ("ee", "Ɖ"), ("vie", "Đ")] {
        both_ways(ANSEL.codec().language(code).unwrap(), b"\xA3", letter);
    }
}

#[test]
fn references_round_trip_and_never_forge_a_control() {
    let codec = MARC8.codec();
    both_ways(codec, b"&#x0026;#x0915; &#x1F600;", "&#x0915; \u{1F600}");
    both_ways(codec, b"\xE2&#x0026;#x41;", "&\u{301}#x41;");
    both_ways(codec, b"k&#x0331; &#xD7A3;", "ḵ \u{D7A3}");
    for literal in [
        "&#x001F;",
        "&#x009C;",
        "&#xD800;",
        "&#x110000;",
        "&#x;",
        "&#x0000041;",
        "&#X41;",
        "&&#",
    ] {
        both_ways(codec, literal.as_bytes(), literal);
    }
    assert_eq!(
        decoded(codec, b"e&#x0301; \xE2&#x0065; &#x1100;&#x1161;"),
        "é é 가"
    );
    assert_eq!(decoded(codec.ncr(false), b"&#x0915;"), "&#x0915;");
    assert_eq!(encoded(ISO5426.codec().ncr(true), "\u{915}"), b"&#x0915;");
    both_ways(
        ISO5426.codec().ncr(true),
        b"&#x0915;&#x034F;&#x0308;",
        "क\u{34F}\u{308}",
    );
    assert!(codec.encode("\u{85}").is_err());
}

#[test]
fn the_encoder_stays_in_its_set_and_returns_for_punctuation_and_delimiters() {
    let codec = MARC8.codec();
    both_ways(
        codec,
        b"\x1B(NmIR2\x1B(B, \x1B(NJ\x1B(B\x1Fb",
        "Мир2, й\x1Fb",
    );
    both_ways(codec, b"\x1B)Q\xC0\x1B)E\x1E", "ґ\x1E");
    both_ways(codec, b"x\x1Bp2\x1Bb2\x1Bs", "x²₂");
    both_ways(codec, b"\x1B(Sa\x1B(B", "α");
    both_ways(
        codec,
        b"\x1B$1!0!\x1B(B \x1B)4\xA9\x8E\x1B(3H\x1B(B\x1B)E",
        "一 پ\u{200C}ب",
    );
    both_ways(UNIMARC.codec(), b"\x1B)M\xD7\x1B)P\xC2e", "ŋé");
    both_ways(
        UNIMARC.codec().seven_bit(true).unwrap(),
        b"\x1BH\x1B)N\x0Em\x0F\x1B)P",
        "\u{98}М",
    );
}

#[test]
fn a_field_starts_in_the_initial_sets_and_a_subfield_in_the_initial_left_half() {
    assert_eq!(
        decoded(MARC8.codec(), b"\x1B(N\x1B)QA\x1Fa\xC0\x1Ea\xC0"),
        "а\x1Faґ\x1Ea°"
    );
    assert_eq!(decoded(MARC8.codec(), b"\x1B(NA\nA"), "а\nа");
    assert_eq!(decoded(MARC8.codec(), b"a\x0Eb\x0F"), "a\x0Eb\x0F");
    assert_eq!(
        decoded(UNIMARC.codec(), b"\x1B*M\x1B+N\x1B}\xD7\x1BoA\x1B|\xC1"),
        "ŋаа"
    );
}

#[test]
fn east_asian_codes_read_in_either_half_and_vendor_codes_are_not_written() {
    assert_eq!(decoded(MARC8.codec(), b"\x1B$)1\xA1\xB0\xA1a"), "一a");
    assert_eq!(decoded(MARC8.codec(), b"\x1B$1! =\x7F \x14"), "…—");
    assert_eq!(
        encoded(MARC8.codec(), "…\u{3000}"),
        b"&#x2026;\x1B$1!#!\x1B(B"
    );
}

#[test]
fn a_decoder_and_an_encoder_start_anew_after_an_end_or_an_error() {
    let (mut decoder, mut text) = (MARC8.codec().decoder(), String::new());
    decoder
        .decode_to_string(b"\x1B(NA", &mut text, true)
        .unwrap();
    assert_eq!(
        decoder
            .decode_to_string(b"\x1B(NA\xFF", &mut text, false)
            .unwrap_err()
            .offset(),
        4
    );
    decoder.decode_to_string(b"A", &mut text, true).unwrap();
    assert_eq!(text, "ааA");

    let (mut encoder, mut bytes) = (MARC8.codec().ncr(false).encoder(), Vec::new());
    encoder.encode_to_vec("t\u{361}", &mut bytes, true).unwrap();
    assert_eq!(
        encoder
            .encode_to_vec("sаक ", &mut bytes, false)
            .unwrap_err()
            .offset(),
        3
    );
    encoder
        .encode_to_vec("\u{FEFF}a", &mut bytes, true)
        .unwrap();
    assert_eq!(bytes, b"\xEBts\x1B(NAa");
}

#[test]
fn a_finished_line_is_not_held_back() {
    let mut buffer = [0; 16];
    let progress = ANSEL
        .codec()
        .decoder()
        .decode(b"\xE2e\n", &mut buffer, false);
    assert_eq!(&buffer[..progress.written], "é\n".as_bytes());
    let progress = ANSEL.codec().encoder().encode("é\n", &mut buffer, false);
    assert_eq!(&buffer[..progress.written], b"\xE2e\n");
}

#[test]
fn a_reader_goes_on_after_a_fault() {
    let (mut reader, mut text) = (ANSEL.codec().reader(&b"a\xFFb"[..]), Vec::new());
    assert_eq!(
        reader.read_to_end(&mut text).unwrap_err().kind(),
        io::ErrorKind::InvalidData
    );
    reader.read_to_end(&mut text).unwrap();
    assert_eq!(text, b"ab");

    let mut reader = ANSEL
        .codec()
        .on_error(OnError::Skip)
        .reader(&b"\xFF\xFF"[..]);
    assert_eq!(
        (reader.read(&mut [0; 4]).unwrap(), reader.changes()),
        (0, 2)
    );
}

#[test]
fn a_writer_ends_its_text_when_dropped_and_refuses_what_is_not_utf8() {
    let mut bytes = Vec::new();
    let mut writer = ANSEL.codec().on_error(OnError::Replace).writer(&mut bytes);
    write!(writer, "一二café").unwrap();
    assert_eq!(writer.changes(), 2);
    drop(writer);
    assert_eq!(bytes, b"??caf\xE2e");

    for input in [&b"ab\xFFc"[..], b"ab\xC3"] {
        let mut writer = ANSEL.codec().writer(Vec::new());
        let error = writer
            .write_all(input)
            .and_then(|()| writer.finish())
            .unwrap_err()
            .downcast::<Error>()
            .unwrap();
        assert_eq!(
            (error.kind(), error.offset(), error.bytes()),
            (ErrorKind::InvalidUtf8, 2, &input[2..3])
        );
    }
    let mut full = [0; 2];
    let mut writer = ANSEL.codec().writer(&mut full[..]);
    writer.write_all(b"abcd").unwrap();
    assert_eq!(
        writer.finish().unwrap_err().kind(),
        io::ErrorKind::WriteZero
    );
}

#[test]
fn long_vietnamese_text_is_right_wherever_its_letters_fall() {
    let words: [(&[u8], &str); 7] = [
        (b"Vi\xE3\xF2et ", "Việt "),
        (b"ti\xE2\xE3eng ", "tiếng "),
        (b"ti\xE3\xE2eng ", "tiếng "),
        (b"ng\xBD\xE1\xBCi ", "người "),
        (b"\xB3\xF2oc ", "đọc "),
        (b"s\xE2ach\n", "sách\n"),
        (b"\xEBt\xECs ", "t\u{361}s "),
    ];
    let (mut bytes, mut text) = (Vec::new(), String::new());
    for i in 0..5000 {
        let (input, expected) = words[i * i / 3 % words.len()];
        let plain = "x".repeat(if i % 20 == 19 { i / 20 % 70 } else { 0 });
        bytes.extend([input, plain.as_bytes()].concat());
        text.extend([expected, &plain]);
    }
    assert_eq!(bibcodec::ANSEL.decode(&bytes).unwrap(), text);
}
