//! Seeded property tests of MARCXML, JSON and mnemonic text.

use crate::support::forms::{FORMS, changing_form};
use bibcodec_records::{Converter, Encoding, Format};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn record(number: &str, title: &str) -> Vec<u8> {
    let (first, second) = (format!("{number}\x1E"), format!("1 \x1Fa{title}\x1Fb\x1E"));
    let (len, rest) = (first.len(), second.len());
    format!(
        "{:05}nam a2200049 a 4500001{len:04}00000245{rest:04}{len:05}\x1E{first}{second}\x1D",
        50 + len + rest
    )
    .into_bytes()
}

fn write_as(form: Format, input: &[u8]) -> Vec<u8> {
    let (converter, mut output) = (Converter::new(Encoding::UTF_8).write_as(form), Vec::new());
    converter
        .convert(
            Format::detect(input),
            input,
            &mut output,
            None,
            &mut |problem| panic!("{problem}"),
        )
        .unwrap();
    output
}

const TEXT: &str =
    r#"(<|&|&amp;|\]\]>|"|'|\$|\\|\{|\}|\{dollar\}|\{E2\}| |\t|\r|\n|=LDR  |é|日|a){0,12}"#;

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(25577), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn text_stays_text(number in TEXT, title in TEXT, first in select(&FORMS[..]), second in select(&FORMS[..])) {
        let records = record(&number, &title).repeat(2);
        prop_assert_eq!(write_as(Format::Marc, &write_as(second, &write_as(first, &records))), records);
    }

    #[test]
    fn damage_never_makes_a_malformed_document(
        form in select(&FORMS[..]),
        edits in prop::collection::vec((any::<usize>(), 0..4, prop_oneof![any::<u8>(), select(&b"<>&/\"{}[]$\\=\n\x1B\x1F"[..])]), 0..4),
        seed: u8,
    ) {
        let mut file = write_as(form, &record("n1", "Café & <crème>").repeat(3));
        for (at, kind, byte) in edits {
            let at = at % file.len();
            match kind {
                0 => file[at] = byte,
                1 => file.insert(at, byte),
                2 if at > 0 => drop(file.remove(at)),
                _ => file.truncate(at + 1),
            }
        }
        changing_form(form, &file, seed);
        // With a tab after each name, the parser reads what the shortcut for plain fields would have.
        if let (Format::MarcXml, Ok(text)) = (form, str::from_utf8(&file)) {
            let read = |text: &str| {
                let (mut output, mut places) = (Vec::new(), Vec::new());
                let converter = Converter::new(Encoding::UTF_8).write_as(Format::Marc);
                let result = converter.convert(form, text.as_bytes(), &mut output, None, &mut |problem| places.push(problem.place().clone()));
                (output.iter().map(|&byte| if byte == b'\t' { b' ' } else { byte }).collect::<Vec<_>>(), places, result.is_ok())
            };
            prop_assert_eq!(read(text), read(&text.replace("field ", "field\t")));
        }
    }
}

#[test]
fn a_damaged_gzip_file_gives_the_same_however_it_arrives() {
    let file = b"\x1F\x8B\x08\0[\0[\n\n\x1F\x8B\x08\0[\0[\n\n{ {";
    (0..11).for_each(|seed| changing_form(Format::Json, file, seed));
}
