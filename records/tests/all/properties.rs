//! Seeded property tests: sound files, and files with random damage.

use crate::support::invariants;
use bibcodec_records::{Converter, Encoding, Format};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

const MARC: &[u8] = b"00126nam  2200061 a 4500001000300000100001500003245004600018\x1Eu1\x1E1 \x1FaDvo\xE9r\xE2ak, \x1E\
    10\x1Fa\xEBT\xECSar\xA7 \x1B(NmIR\x1B(B\x1Fb\x1B$1!0!\x1B(B &#x0915; \xA1\xE2od\xE2z\x1E\x1D\n\
    00102nam  2200049   450 100004100000200001100041\x1E  \x1Fa20260101d2026    m  y0frey0103    ba\x1E1 \x1FaCaf\xC2e.\x1E\x1D";
const MAB2: &[u8] =
    b"00062nM2.01200024      h001 H1\x1E037bger\x1E331 \x88Die\x89 Br\xC9ucke \xC2ee\x1E\x1D\r\n";
const DISKETTE: &[u8] = b"### 00001nM2.01200024      h\r\n001 H1\r\n331 Br\xC9ucke\r\n\r\n### 00002nM2.01200024      h\r\n331 \xC2e\r\n";
const GEDCOM: &[u8] = b"0 HEAD\r\n1 CHAR ANSEL\r\n2 VERS 1985\r\n0 @N1@ NOTE for\xE3\r\n1 CONC et \xEBt\r\n1 CONC \xECs\r\n0 @I1@ INDI\r\n1 NAME Caf\xC3\r\n2 CONC \xA9 /x/\r\n0 TRLR\r\n";

/// The file, with some bytes changed, removed, added or repeated.
fn damaged() -> impl Strategy<Value = (Format, Vec<u8>)> {
    let file = select(
        &[
            (Format::Marc, MARC),
            (Format::Mab2, MAB2),
            (Format::Mab2, DISKETTE),
            (Format::Gedcom, GEDCOM),
        ][..],
    );
    let byte = prop_oneof![
        any::<u8>(),
        select(&b"\x1B\x1D\x1E\x1F\r\n 019a\xE2\xC2"[..])
    ];
    (
        file,
        prop::collection::vec((any::<usize>(), 0..4, byte), 0..4),
    )
        .prop_map(|((format, file), edits)| {
            let mut file = file.repeat(2);
            for (at, kind, byte) in edits {
                let at = at % file.len();
                match kind {
                    0 => file[at] = byte,
                    1 => drop(file.remove(at)),
                    2 => file.insert(at, byte),
                    _ => drop(file.splice(at..at, vec![byte; 300])),
                }
            }
            (format, file)
        })
}

proptest! {
    #![proptest_config(crate::support::config(200))]

    #[test]
    fn every_record_comes_out_or_is_reported((format, file) in damaged(), seed: u8) {
        invariants::converting(format, &file, seed);
    }

    #[test]
    fn a_gedcom_value_survives_any_cut_and_any_length(words in prop::collection::vec("(é|ễ|t\u{361}s|ß|@@|a|bcd| |Ł){1,8}", 1..60), cut: usize) {
        // In ANSEL, the bytes of these two letters would be a character of UTF-8.
        let text = words.join(" ").replace("ßŁ", "ß-Ł");
        let bytes = bibcodec::GEDCOM_ANSEL.encode(&text).unwrap();
        for (label, bytes) in [("ANSEL", &bytes[..]), ("UTF-8", text.as_bytes())] {
            let (first, second) = bytes.split_at(cut % bytes.len());
            let mut file = [format!("0 HEAD\n1 CHAR {label}\n0 @N@ NOTE ").as_bytes(), first, b"\n1 CONC ", second, b"\n"].concat();
            // These are not words, so the encodings are named.
            for (from, to) in [(label, "gedcom-ansel"), ("gedcom-ansel", "utf-8")] {
                let [reading, writing] = [from, to].map(|label| Encoding::for_label(label).unwrap());
                file = invariants::convert(&Converter::new(writing).from(reading), Format::Gedcom, &file, usize::MAX, false).output;
                prop_assert!(to == "utf-8" || file.split_inclusive(|&byte| byte == b'\n').all(|line| line.len() <= 255));
            }
            let joined = String::from_utf8(file).unwrap().replace("\n1 CONC ", "");
            prop_assert_eq!(joined, format!("0 HEAD\n1 CHAR UTF-8\n0 @N@ NOTE {text}\n"));
        }
    }

    #[test]
    fn a_fault_in_text_is_placed_wherever_reads_end(lines in 0..30_000_u64, step in select(&[1, 7, 4096, usize::MAX][..]), case in 0..4_usize) {
        let (from, to, line, fault): (_, _, &[u8], &[u8]) = [
            ("ansel", "utf-8", &b"\xE2ea\n"[..], &b"\xFF"[..]),
            ("utf-8", "ansel", "éa\n".as_bytes(), "一".as_bytes()),
            ("iso5426", "ansel", b"\xC2ea\n", b"\xA7"),
            ("windows-1252", "ansel", b"\xE9aa\n", b"\xA7"),
        ][case];
        let lines = if step < 10 || lines % 64 != 0 { lines % 40 } else { lines };
        let input = [&line.repeat(lines as usize), &line[..3], fault, b"z\n"].concat();
        let converter = Converter::new(Encoding::for_label(to).unwrap()).from(Encoding::for_label(from).unwrap());
        let problem = invariants::convert(&converter, Format::Text, &input, step, false).summary.unwrap_err();
        prop_assert_eq!((problem.place().offset, problem.place().line), (4 * lines + 3, Some(lines + 1)));
    }
}

/// It is long enough for several batches, and so for several threads. It takes a share of the
/// cases, which under `proptest!` the environment would override.
#[test]
fn every_record_of_a_long_file_comes_out_or_is_reported() {
    let mut config = crate::support::config(200);
    config.cases = config.cases.div_ceil(100);
    let property = |((format, file), seed): ((_, Vec<u8>), _)| {
        invariants::converting(format, &file.repeat(300_000 / file.len()), seed);
        Ok(())
    };
    TestRunner::new(config)
        .run(&(damaged(), any::<u8>()), property)
        .unwrap();
}

#[test]
fn the_files_that_are_damaged_start_out_sound() {
    for (format, file) in [
        (Format::Marc, MARC),
        (Format::Mab2, MAB2),
        (Format::Mab2, DISKETTE),
        (Format::Gedcom, GEDCOM),
    ] {
        assert_eq!(Format::detect(file), format);
        let converted = invariants::convert(
            &Converter::new(Encoding::UTF_8),
            format,
            file,
            usize::MAX,
            false,
        );
        assert_eq!(converted.problems, []);
    }
}
