//! Seeded property tests of the engine, with the generated tables.

use crate::invariants;
use bibcodec::{Codec, Double, MarkOrder, Normalize, Umlaut};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use unicode_normalization::UnicodeNormalization;

fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2709),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b"\x1B(B", b"\x1B(N", b"\x1B(S", b"\x1B(2", b"\x1B(3", b"\x1B)Q", b"\x1B)4", b"\x1B)!E", b"\x1B)P", b"\x1B)S", b"\x1B)M",
    b"\x1B$1", b"\x1B$)1", b"\x1Bb", b"\x1Bs", b"\x1B*N", b"\x1Bn", b"\x1B}", b"\x1B~", b"\x1BH", b"\x1B", b"\x0E", b"\x0F",
    b"!0!", b"\xA1\xB0\xA1", b"oHa", b"\x7F \x14", b"&", b"&#x", b"&#x0301;", b"&#x0323;", b"&#x1100;", b"&#x1161;",
    b"&#x001E;", b"&#x26;", b"\n", b"\x1E", b"\x1F", b"\x88", b"\x8D", b" ", b"\xEBt\xECs", b"\xDDn\xDFg", b"\xDDi\xDEa",
    b"\xE4\xE3e", b"\xC3\xC2o", b"\xE2\xBC", b"\xF2\xE3a", b"\xE8\xE5u", b"\xC9u", b"\xC8}", b"%\"a",
    b"a long run of plain text, which fills more than one block of the vector scan",
    &[0xE1; 14], &[0xC1; 14],
];

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        4 => select(FRAGMENTS).prop_map(<[u8]>::to_vec),
        4 => select(&b"aeouncgAO<"[..]).prop_map(|byte| vec![byte]),
        4 => (0xA1..=0xFEu8).prop_map(|byte| vec![byte]),
        2 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    (
        prop::collection::vec(piece, 0..24),
        select(&[1, 1, 1, 1, 1, 1, 1, 60][..]),
    )
        .prop_map(|(pieces, times)| pieces.concat().repeat(times))
}

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "&", "&#x", "&#x0915;", "41;", ";", "\u{37E}", "\n", "\x1F", "\x1B", "\x0E", " ", ", ", "\u{98}", "\u{200D}", "\u{FEFF}", "\u{E000}",
    "\u{34F}", "\u{34F}\u{308}", "\u{361}", "\u{360}", "\u{FE20}", "\u{FE21}", "\u{FE22}", "\u{2CF}", "ệ", "ợ", "ǖ", "ü", "Đ", "Ð",
    "ʼ", "“", "′", "$", "[", "~", "й", "ґ", "ἄ", "ᾆ", "ב", "\u{5B8}", "آ", "پ", "\u{670}", "\u{64E}", "一", "人", "が", "가", "\u{1100}",
    "\u{1161}", "\u{11A8}", "₂", "ŋ", "क", "\u{F73}", "\u{1F600}", "1",
    "a long run of plain text, which fills more than one block of the vector scan",
    "\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}\u{301}",
];

fn text() -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        6 => select(WORDS).prop_map(str::to_owned),
        4 => "[aeouncgAO]",
        2 => "[\u{A0}-\u{24F}\u{1E00}-\u{1EFF}]",
        2 => "[\u{300}-\u{333}]",
        1 => any::<char>().prop_map(String::from),
    ];
    (
        prop::collection::vec(piece, 0..16),
        select(&[1, 1, 1, 1, 1, 1, 1, 60][..]),
    )
        .prop_map(|(pieces, times)| pieces.concat().repeat(times))
}

/// Each set under each mapping, with the options that keep every distinction.
fn codecs() -> Vec<Codec> {
    let exact = |codec: Codec| {
        codec
            .mark_order(MarkOrder::Standard)
            .umlaut(Umlaut::Cgj)
            .unwrap()
    };
    bibcodec::charsets()
        .flat_map(|set| {
            set.mappings()
                .map(move |name| exact(set.codec().mapping(name).unwrap()))
        })
        .collect()
}

/// The bytes of the two halves that `codec` decodes: those that stand alone, and the marks.
fn repertoire(codec: Codec) -> (Vec<u8>, Vec<u8>) {
    let assigned = (0x20..0x7F)
        .chain(0xA1..0xFF)
        .filter(|&byte| codec.decode(&[byte, b'a']).is_ok())
        // GEDCOM has no euro sign, so MARC-8's is read there and never written.
        .filter(|&byte| (codec.charset().name(), byte) != ("gedcom-ansel", 0xC8));
    assigned.partition(|&byte| codec.decode(&[byte]).is_ok())
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn decoding_is_the_same_on_every_path_and_in_any_pieces(seed: u32, input in bytes(), step in 1..9_usize) {
        invariants::decoding(invariants::choose(seed), &input, step);
    }

    #[test]
    fn encoding_is_the_same_on_every_path_and_in_any_pieces(seed: u32, text in text(), step in 1..9_usize) {
        invariants::encoding(invariants::choose(seed), &text, step);
    }

    #[test]
    fn marked_text_round_trips_under_every_mapping(
        codec in select(codecs()),
        double in select(&[Double::Halves, Double::Contextual, Double::Whole][..]),
        form in select(&[Normalize::Nfc, Normalize::Nfd, Normalize::None][..]),
        seven_bit: bool,
        letters in prop::collection::vec((any::<usize>(), prop::collection::vec(any::<usize>(), 0..4)), 1..8),
    ) {
        let (bases, marks) = repertoire(codec);
        let mut input = Vec::new();
        for (base, on_it) in letters {
            let mut chosen: Vec<_> = on_it.iter().filter_map(|mark| marks.get(mark % marks.len().max(1)).copied()).collect();
            chosen.sort_by_key(|&mark| on_it.iter().position(|other| marks[other % marks.len()] == mark));
            chosen.dedup();
            input.extend(chosen.into_iter().chain([bases[base % bases.len()]]));
        }
        let codec = codec.double(double).normalize(form);
        let text = codec.decode(&input).unwrap();
        let bytes = codec.seven_bit(seven_bit).unwrap_or(codec).encode(&text).unwrap();
        prop_assert!(bytes.is_ascii() || !seven_bit || codec.seven_bit(true).is_err());
        prop_assert_eq!(codec.decode(&bytes).unwrap().nfd().collect::<String>(), text.nfd().collect::<String>());
    }

    #[test]
    fn marc8_loses_no_text(text in text()) {
        // These are controls, are not text, or have a position under another code point.
        let is_changed = |ch: char| ch.is_control() || "\u{FEFF}\u{360}\u{361}\u{312}ÐƉʽʾʿ".contains(ch);
        let text: String = text.chars().filter(|&ch| !is_changed(ch)).take(28).collect();
        let codec = bibcodec::MARC8.codec().mark_order(MarkOrder::Standard).double(Double::Halves);
        if let Ok(bytes) = codec.encode(&text) {
            prop_assert_eq!(codec.decode(&bytes).unwrap(), text.nfc().collect::<String>());
        } else {
            prop_assert!(text.nfd().count() > 30);
        }
    }
}

/// Long text with marks on most letters, which has a loop of its own, and now and then anything else.
fn dense_bytes() -> impl Strategy<Value = Vec<u8>> {
    let letter = (
        prop::collection::vec(select(&b"\x01\x02\x03\x03\x04\x06\x08\x12\x16"[..]), 0..3),
        select(&b"aeoouA &\xBC\xF9"[..]),
    );
    (
        select(&[0xC0, 0xE0][..]),
        prop::collection::vec(letter, 1..12),
        prop::collection::vec((any::<usize>(), bytes(), 0..250), 3),
    )
        .prop_map(|(column, letters, parts)| {
            let mut input = Vec::new();
            for (mut seed, other, count) in parts {
                for _ in 0..3 * count {
                    seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345);
                    let (marks, base) = &letters[(seed >> 16) % letters.len()];
                    input.extend(marks.iter().map(|mark| column + mark).chain([*base]));
                }
                input.extend(other.iter().take(seed % 8 * 12));
            }
            input
        })
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn dense_text_is_the_same_on_every_path(seed: u32, input in dense_bytes()) {
        invariants::decoding(invariants::choose(seed), &input, 1500);
    }
}

/// Where a mapping is one to one, the very bytes come back. The exceptions are the published ones.
#[test]
fn every_position_comes_back_but_for_the_known_duplicates() {
    let mut lost = Vec::new();
    for set in bibcodec::charsets().filter(|set| set.name() != "unimarc") {
        for mapping in set.mappings() {
            let codec = set
                .codec()
                .mapping(mapping)
                .unwrap()
                .umlaut(Umlaut::Cgj)
                .unwrap();
            let (bases, marks) = repertoire(codec);
            for input in bases
                .iter()
                .map(|&base| vec![base])
                .chain(marks.iter().map(|&mark| vec![mark, b'x']))
            {
                // These repeat a sign or a digit of ASCII, which is written in their place.
                let repeats = matches!((set.name(), input[0]), ("iso5426", 0xA4) | ("iso5427", 0xA1..=0xA3 | 0xA5..=0xBF) | ("iso5428", 0xBF));
                if codec.encode(&codec.decode(&input).unwrap()).unwrap() != &input[..] && !repeats {
                    lost.push(format!("{set} {mapping} {:02X}", input[0]));
                }
            }
        }
    }
    let known = [
        "iso5426 r53 A8",
        "iso5426 reg212 A8",
        "iso5426 chase B9",
        "gedcom-ansel marc21 C7",
        "gedcom-ansel marc21 CD",
        "gedcom-ansel marc21 CE",
        // danMARC2 writes these two after an @.
        "danmarc2 current 2A",
        "danmarc2 current 40",
    ];
    assert_eq!(lost, known);
}

/// Random text seldom has the few pairs of marks that compose, so these are all tried.
#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn every_pair_of_marks_on_a_vowel_is_the_same_on_both_paths() {
    for set in [&bibcodec::ANSEL, &bibcodec::ISO5426] {
        let (mut bases, marks) = repertoire(set.codec());
        bases.retain(|base| !base.is_ascii() || b"aeou".contains(base));
        let mut input = Vec::new();
        for &first in &marks {
            for &second in &marks {
                input.extend(bases.iter().flat_map(|&base| [first, second, base]));
            }
        }
        for order in [MarkOrder::Auto, MarkOrder::Standard, MarkOrder::AsWritten] {
            let codec = set.codec().mark_order(order);
            let general = bibcodec_runtime::internal::general_path_only(codec);
            let text = general.decode(&input).unwrap();
            assert!(codec.decode(&input).unwrap() == text, "{codec:?}");
            assert!(
                codec.encode(&text).unwrap() == general.encode(&text).unwrap(),
                "{codec:?}"
            );
        }
    }
}
