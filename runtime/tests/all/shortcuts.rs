//! The fast paths take all ordinary text, and agree with the general ones at their edges.

use bibcodec::*;
use bibcodec_runtime::internal::{decode_field, encode_field, fast_len, general_path_only};

#[test]
fn ordinary_text_never_needs_the_general_path() {
    let marc8 = MARC8.codec();
    let long = "Les misérables d'un siècle, ".repeat(9);
    for (codec, text) in [
        (marc8, "plain & simple &c. &Co"),
        (marc8, &long),
        (marc8, "10\x1FaŁódź ©1999\x1Fbé\x1Fc\tx"),
        (marc8, "Việt Tiếng người ǿ"),
        (marc8, "t\u{361}s x\u{301}"),
        (marc8.double(Double::Halves), "t\u{361}s"),
        (marc8.mark_order(MarkOrder::Standard), "Việt Tiếng"),
        (marc8.mark_order(MarkOrder::AsWritten), "Łódź"),
        (marc8, "Война и мир, 1869 é"),
        (marc8, "שלום H₂O"),
        (marc8, "中國 x"),
        (ISO5426.codec(), "Brücke æ"),
        (ISO5426.codec().language("de").unwrap(), "Brücke"),
        (CP850.codec(), "Brücke Ç"),
    ] {
        let general = general_path_only(codec);
        let (bytes, mut encoded) = (general.encode(text).unwrap(), Vec::new());
        assert!(
            encode_field(&mut codec.encoder(), text, &mut encoded),
            "{text}"
        );
        assert_eq!(encoded, &bytes[..]);
        let mut decoded = String::new();
        assert!(
            decode_field(&codec, &bytes, bytes.len(), &mut decoded),
            "{text}"
        );
        assert_eq!(decoded, general.decode(&bytes).unwrap());
    }
    let mut text = String::new();
    assert!(decode_field(&marc8, b"\x88a\x89&#x0915;", 11, &mut text));
    assert_eq!(text, "\u{98}a\u{9C}क");
    let mut bytes = Vec::new();
    assert!(encode_field(
        &mut marc8.encoder(),
        "e\u{301} e\u{323}\u{302}",
        &mut bytes
    ));
    assert_eq!(bytes, b"\xE2e \xE3\xF2e");
}

/// Random text seldom has a given byte beside a given other, so each is tried in a few places.
#[test]
fn each_byte_is_the_same_on_both_paths_in_each_place() {
    let places: [[&[u8]; 2]; 8] = [
        [b"\xE2", b"#x0413;"],
        [b"", b"a"],
        [b"\xE2", b"a"],
        [b"\xC2\xC3", b"a"],
        [b"\xEBt", b"s"],
        [b"&", b"x0041;"],
        [b"&#x004", b";"],
        [b"\x1B(N", b"A\x1B(B"],
    ];
    let each = |[before, after]: [&[u8]; 2]| {
        Vec::from_iter((0..=255).flat_map(|byte| [before, &[byte], after, b"\x1E"].concat()))
    };
    let input = places.map(each).concat();
    for set in [&MARC8, &ISO5426, &UNIMARC, &ISO6937, &DANMARC2] {
        let (nfc, nfd, none) = (Normalize::Nfc, Normalize::Nfd, Normalize::None);
        for (form, language) in [(nfc, "en"), (nfc, "is"), (nfd, "en"), (none, "de")] {
            let codec = set.codec().language(language).unwrap();
            let codec = codec.normalize(form).on_error(OnError::Replace);
            let general = general_path_only(codec);
            let text = general.decode(&input).unwrap();
            assert!(codec.decode(&input).unwrap() == text, "{codec:?}");
            assert!(codec.encode(&text) == general.encode(&text), "{codec:?}");
        }
    }
}

#[test]
fn a_stream_stays_on_the_fast_path_under_other_options_and_in_other_tables() {
    let (marc8, dense) = (MARC8.codec(), b"Vi\xE3\xF2et ng\xE1\xBDi ".repeat(300));
    for (codec, bytes) in [
        (marc8, &dense[..]),
        (marc8.normalize(Normalize::Nfd), b"caf\xE2e \xEBt\xECs"),
        (marc8.normalize(Normalize::None), b"\xA1\xE2od\xE2z"),
        (marc8.language("is").unwrap(), b"\xE2a \xA1"),
        (marc8, b"\x1B)Q\x1B(NA\xC0B \x1B(Sab\x1B(B\x1B)E\xE2e"),
        (marc8, b"\x1B(Sa b\x1B(Bx\x1Bb2\x1Bs\ny"),
        (marc8, b"\x1B(NA\x1B(B\x1Fa\x1B$1!0!\x1B(B\n"),
        (DIN31624.codec(), b"Br}cke \xC2e"),
    ] {
        assert_eq!(
            fast_len(&codec, bytes),
            bytes.len(),
            "{}",
            bytes.escape_ascii()
        );
    }
    assert_eq!(fast_len(&marc8, b"ab\xAFc"), 2);
}
