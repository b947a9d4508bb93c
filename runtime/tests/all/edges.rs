//! Each option, escape sequence and buffer at its edge, with expected values from the standards.

use std::io::{self, Read, Write};

use bibcodec::*;
use bibcodec_runtime::internal::{declare, general_path_only, plain_up_to};

fn fault(codec: Codec, bytes: &[u8]) -> (ErrorKind, u64) {
    let error = codec.decode(bytes).unwrap_err();
    (error.kind(), error.offset())
}

#[test]
fn each_order_of_marks_is_its_own() {
    let read = |order, bytes| ANSEL.codec().mark_order(order).decode(bytes).unwrap();
    assert_eq!(read(MarkOrder::Standard, b"\xE3\xE4e"), "ẽ\u{302}");
    assert_eq!(read(MarkOrder::AsWritten, b"\xE4\xE3e"), "ẽ\u{302}");
    assert_eq!(read(MarkOrder::Auto, b"\xE3\xE4e"), "ễ");
}

#[test]
fn each_form_of_a_double_mark_is_its_own() {
    let read = |double| {
        ISO5426
            .codec()
            .double(double)
            .decode(b"\xDDn\xDFg")
            .unwrap()
    };
    assert_eq!(read(Double::Halves), "n\u{FE20}g\u{FE23}");
    assert_eq!(read(Double::Contextual), "n\u{FE22}g\u{FE23}");
    assert_eq!(read(Double::Whole), "n\u{360}g");
}

#[test]
fn a_reference_ends_in_a_semicolon() {
    assert_eq!(MARC8.decode(b"&#x0041: &#x0041;").unwrap(), "&#x0041: A");
}

#[test]
fn g2_and_g3_are_invoked_into_either_half_where_the_set_has_shifts() {
    // Cyrillic is G2 and the African letters are G3.
    let designated = |rest: &[u8]| [b"\x1B*N\x1B+M", rest].concat();
    assert_eq!(
        UNIMARC.decode(&designated(b"\x1BnA\x1BoW\x0Fa")).unwrap(),
        "аŋa"
    );
    assert_eq!(
        UNIMARC
            .decode(&designated(b"\x1B}\xC1\x1B|\xD7\x1B~\xE8"))
            .unwrap(),
        "аŋŁ"
    );
    assert_eq!(
        fault(MARC8.codec(), b"a\x1Bnb"),
        (ErrorKind::UnknownEscape, 1)
    );
}

#[test]
fn a_final_of_two_bytes_names_its_own_table_only() {
    assert_eq!(MARC8.decode(b"\x1B)Q\x1B)!E\xA1").unwrap(), "Ł");
    for unknown in [&b"\x1B)!F"[..], b"\x1B$)!E"] {
        assert_eq!(fault(MARC8.codec(), unknown), (ErrorKind::UnknownEscape, 0));
    }
}

#[test]
fn an_endless_escape_sequence_is_an_error() {
    for len in 1..40 {
        let bytes = [&b"a\x1B"[..], &b"!".repeat(len), b"z"].concat();
        assert_eq!(fault(MARC8.codec(), &bytes).1, 1);
    }
}

#[test]
fn the_corner_is_no_space_in_a_three_byte_set() {
    assert_eq!(
        fault(MARC8.codec(), b"\x1B$)1\xA0"),
        (ErrorKind::Unassigned, 4)
    );
}

#[test]
fn a_record_may_declare_the_tables_that_it_starts_in() {
    let declared = |g1: [u8; 2]| declare(UNIMARC.codec(), [*b"01", g1, *b"  ", *b"  "]);
    assert_eq!(declared(*b"02").unwrap().decode(b"a\xC1").unwrap(), "aа");
    assert_eq!(declared(*b"  ").unwrap().decode(b"\xE8").unwrap(), "Ł");
    assert_eq!(declared(*b"99").unwrap_err(), *b"99");
}

#[test]
fn east_asian_characters_beyond_the_basic_plane_are_written() {
    assert_eq!(
        MARC8.encode("\u{2251B}\u{22C4D}\u{212C4}").unwrap(),
        &b"\x1B$1\"*4\"39!uY\x1B(B"[..]
    );
}

#[test]
fn no_escape_sequence_parts_a_mark_from_its_base() {
    assert_eq!(MARC8.encode("и\u{301}").unwrap(), &b"\x1B(N\xE2I\x1B(B"[..]);
}

#[test]
fn the_parts_of_a_syllable_are_encoded_as_the_syllable() {
    assert_eq!(
        MARC8.encode("\u{1100}\u{1161}").unwrap(),
        MARC8.encode("가").unwrap()
    );
}

#[test]
fn the_most_marks_may_wait_between_pieces() {
    // U+1D167 takes four bytes, which is the most that a mark can.
    let (bytes, text) = (
        format!("a{}", "&#x1D167;".repeat(30)),
        format!("a{}", "\u{1D167}".repeat(30)),
    );
    let (mut decoder, mut decoded) = (MARC8.codec().decoder(), String::new());
    decoder
        .decode_to_string(bytes.as_bytes(), &mut decoded, false)
        .unwrap();
    decoder.decode_to_string(b"", &mut decoded, true).unwrap();
    assert_eq!(decoded, text);
    let (mut encoder, mut encoded) = (MARC8.codec().encoder(), Vec::new());
    encoder.encode_to_vec(&text, &mut encoded, false).unwrap();
    encoder.encode_to_vec("", &mut encoded, true).unwrap();
    assert_eq!(encoded, bytes.as_bytes());
}

#[test]
fn the_general_path_that_tests_compare_with_copies_no_runs() {
    assert_eq!(plain_up_to(&ANSEL.codec(), b"caf\xE2e"), 3);
    assert_eq!(
        plain_up_to(&general_path_only(ANSEL.codec()), b"caf\xE2e"),
        0
    );
}

#[test]
fn a_reader_does_not_wait_for_its_source_with_text_in_hand() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::WouldBlock.into())
        }
    }
    let mut reader = ANSEL.codec().reader(b"\xE2e\n".chain(Silent));
    let mut text = [0; 3];
    text.chunks_mut(1)
        .for_each(|byte| reader.read_exact(byte).unwrap());
    assert_eq!(text, "é\n".as_bytes());
}

#[test]
fn a_writer_tries_again_after_an_interruption_and_passes_other_errors_on() {
    struct FailsOnce(Option<io::ErrorKind>, Vec<u8>);
    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0
                .take()
                .map_or_else(|| self.1.write(bytes), |kind| Err(kind.into()))
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let write = |kind| {
        let mut writer = ANSEL.codec().writer(FailsOnce(Some(kind), Vec::new()));
        writer.write_all("é".as_bytes()).unwrap();
        writer
            .finish()
            .map(|inner| inner.1)
            .map_err(|error| error.kind())
    };
    assert_eq!(write(io::ErrorKind::Interrupted), Ok(b"\xE2e".to_vec()));
    assert_eq!(
        write(io::ErrorKind::StorageFull),
        Err(io::ErrorKind::StorageFull)
    );
}

#[test]
fn with_a_code_point_for_the_umlaut_a_diaeresis_is_the_trema_even_in_german() {
    let codec = ISO5426.codec().language("de").unwrap();
    let apart = codec.umlaut(Umlaut::PrivateUse('\u{E000}')).unwrap();
    assert_eq!(apart.encode("ïu\u{E000}").unwrap(), &b"\xC8i\xC9u"[..]);
}

#[test]
fn a_mark_passes_one_that_is_written_as_a_reference_only_if_their_classes_differ() {
    let encoded = |text| MARC8.encode(text).unwrap();
    assert_eq!(encoded("x\u{316}\u{301}"), &b"\xE2x&#x0316;"[..]);
    assert_eq!(encoded("x\u{30D}\u{301}"), &b"x&#x030D;&#x0301;"[..]);
    assert_eq!(encoded("o\u{1D165}\u{31B}"), &b"o&#x1D165;&#x031B;"[..]);
}

#[test]
fn thirty_marks_are_the_limit_with_no_base_too() {
    assert!(MARC8.encode(&"\u{301}".repeat(30)).is_ok());
    let error = MARC8.encode(&"\u{301}".repeat(31)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooManyMarks);
}

#[test]
fn a_position_that_gives_a_character_back_comes_before_one_that_only_accepts_it() {
    // The African table accepts Greek chi for its Latin one.
    assert_eq!(
        UNIMARC.decode(&UNIMARC.encode("ŋχ").unwrap()).unwrap(),
        "ŋχ"
    );
}

#[test]
fn the_lossy_calls_count_what_they_replace() {
    let codec = bibcodec::ANSEL.codec();
    assert_eq!(
        codec.decode_lossy(b"\xE2e\xFF\xAF"),
        ("é\u{FFFD}\u{FFFD}".into(), 2)
    );
    assert_eq!(codec.encode_lossy("é☃"), (b"\xE2e?"[..].into(), 1));
    assert_eq!(
        codec.on_error(bibcodec::OnError::Skip).encode_lossy("☃a"),
        (b"a"[..].into(), 1)
    );
}

#[test]
fn decoding_into_text_gives_whole_characters_for_any_size() {
    for size in 4..12 {
        let (mut decoder, mut src) = (
            bibcodec::MARC8.codec().decoder(),
            &b"\xA1\xE2od\xE2z \x1B$1!0!\x1B(B &#x1D11E;"[..],
        );
        let mut text = String::new();
        loop {
            let mut dst = "é".repeat(size / 2);
            let progress = decoder.decode_to_str(src, &mut dst, true);
            assert!(std::str::from_utf8(dst.as_bytes()).is_ok());
            text += &dst[..progress.written];
            src = &src[progress.read..];
            if progress.status == bibcodec::Status::InputEmpty {
                break;
            }
        }
        assert_eq!(text, "Łódź 一 𝄞");
    }
}

#[test]
fn a_reset_forgets_the_text_so_far_and_the_worst_case_fits() {
    let (mut decoder, mut encoder) = (
        bibcodec::MARC8.codec().decoder(),
        bibcodec::MARC8.codec().encoder(),
    );
    let _ = decoder.decode(b"\x1B(N\xE2", &mut [0; 16], false);
    let _ = encoder.encode("жe", &mut [0; 1], false);
    decoder.reset();
    encoder.reset();
    let mut dst = vec![0; decoder.max_output_len(1).unwrap()];
    let written = decoder.decode(b"e", &mut dst, true).written;
    assert_eq!(&dst[..written], b"e");
    let text = "ΐж\u{489}".repeat(2000);
    let mut dst = vec![0; encoder.max_output_len(text.len()).unwrap()];
    let written = encoder.encode(&text, &mut dst, true).written;
    assert_eq!(dst[..written], *bibcodec::MARC8.encode(&text).unwrap());
    assert_eq!(encoder.max_output_len(usize::MAX), None);
}

#[test]
fn danmarc2_has_an_at_sign_before_its_own_signs_and_before_a_code() {
    let (bytes, text) = (&b"a@@b@*c @0142@20AC"[..], "a@b*c ł€");
    assert_eq!(DANMARC2.decode(bytes).unwrap(), text);
    assert_eq!(DANMARC2.encode(text).unwrap(), bytes);
    assert_eq!(DANMARC2.decode(b"@0301x").unwrap(), "x\u{301}");
    assert_eq!(DANMARC2.decode(b"@01x").unwrap(), "@01x");
    assert_eq!(MARC8.encode("@*क").unwrap(), &b"@*&#x0915;"[..]);
}

#[test]
fn each_locking_shift_invokes_its_own_table() {
    // G2 is Cyrillic and G3 is Greek.
    let text = UNIMARC.decode(b"\x1B*N\x1B+S\x1BnA\x1BoA\x0F\x1B}\xC1\x1B|\xC1\x1B~\xE8");
    assert_eq!(text.unwrap(), "аΑаΑŁ");
}

#[test]
fn the_promised_room_holds_all_that_a_decoder_may_have_kept_back() {
    let mut decoder = MARC8.codec().normalize(Normalize::None).decoder();
    assert_eq!(decoder.decode(&[0xE2; 30], &mut [], false).read, 30);
    let mut room = vec![0; decoder.max_output_len(1).unwrap()];
    let progress = decoder.decode(b"a", &mut room, true);
    assert_eq!(
        (progress.status, progress.written),
        (Status::InputEmpty, 61)
    );
}
