//! What a program can do through the library alone.

use bibcodec_model::files::Files;
use bibcodec_records::{Converter, Encoding, Error, Format, ProblemKind, Registry, Remedy};

fn label(name: &str) -> Encoding {
    Encoding::for_label(name).unwrap()
}

fn convert(converter: &Converter, input: &[u8]) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    converter.convert(
        Format::detect(input),
        input,
        &mut output,
        None,
        &mut |problem| panic!("{problem}"),
    )?;
    Ok(output)
}

/// The built-in tables, but with U+0259 for ANSEL's inverted exclamation mark.
fn edited_tables() -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    Files::builtin().write_new(dir.path()).unwrap();
    let path = dir.path().join("mappings/ansel.tsv");
    std::fs::write(
        &path,
        std::fs::read_to_string(&path)
            .unwrap()
            .replace("U+00A1", "U+0259"),
    )
    .unwrap();
    dir
}

#[test]
fn what_is_not_ansel_text_is_refused_unless_it_is_taken_as_given() {
    let converter = Converter::new(Encoding::UTF_8).from(label("ansel"));
    for input in [&b"PK\x03\x04 and so on"[..], "Crème brûlée".as_bytes()] {
        let Err(Error::Data(problem)) = convert(&converter, input) else {
            panic!("{input:?} was converted")
        };
        assert_eq!(problem.kind(), ProblemKind::WrongFormat);
        assert!(problem.remedies().contains(&Remedy::AsText));
    }
    assert_eq!(
        convert(&converter.as_given(true), b"PK\x03\x04").unwrap(),
        b"PK\x03\x04"
    );
}

#[test]
fn ansel_in_a_family_tree_has_what_gedcom_adds() {
    let tree = convert(
        &Converter::new(label("ansel")),
        "0 HEAD\n1 CHAR UTF-8\n0 @I@ INDI\n1 NAME Groß\n".as_bytes(),
    );
    assert_eq!(
        tree.unwrap(),
        b"0 HEAD\n1 CHAR ANSEL\n0 @I@ INDI\n1 NAME Gro\xCF\n"
    );
}

#[test]
fn a_users_own_set_is_used_by_registry_and_by_codec() {
    let registry = Registry::read_dir(edited_tables()).unwrap();
    let own = registry.encoding("ansel").unwrap().charset().unwrap();
    let converter = Converter::new(Encoding::UTF_8)
        .from(label("ansel"))
        .as_given(true);
    assert_eq!(convert(&converter, b"\xC6").unwrap(), "¡".as_bytes());
    for converter in [
        converter.clone().registry(registry),
        converter.codec(own.codec()),
    ] {
        assert_eq!(convert(&converter, b"\xC6").unwrap(), "ə".as_bytes());
    }
}

#[test]
fn reading_the_same_tables_again_makes_no_new_sets() {
    let [first, second] = [(); 2].map(|()| Registry::read_dir(edited_tables()).unwrap());
    assert!(
        first
            .charsets()
            .zip(second.charsets())
            .all(|(a, b)| std::ptr::eq(a, b))
    );
}

#[test]
fn records_give_their_fields_places_and_text() {
    let file = b"00063nam  2200049 a 4500001000300000245001000003\x1Eu1\x1E10\x1FaCaf\xE2e\x1E\x1D"
        .repeat(2);
    let mut records = Converter::new(Encoding::UTF_8)
        .records(Format::Marc, &file[..])
        .unwrap();
    records.next_record().unwrap();
    let record = records.next_record().unwrap().unwrap();
    assert_eq!(
        (record.dialect(), record.encoding()),
        (Some("MARC 21"), Some(label("marc8")))
    );
    assert_eq!(record.place().to_string(), "record 2 (001 u1), byte 63");
    let title = record.fields().nth(1).unwrap();
    assert_eq!((title.tag(), title.indicators()), ("245", &b"10"[..]));
    assert_eq!(title.subfields().collect::<Vec<_>>(), [('a', "Café")]);
    assert!(records.next_record().unwrap().is_none());
}

#[test]
fn a_tree_cannot_be_read_as_records_to_be_written_as_marc() {
    let converter = Converter::new(Encoding::UTF_8).write_as(Format::Marc);
    let records = converter.records(Format::Gedcom, &b"0 HEAD\n0 TRLR\n"[..]);
    assert!(matches!(records, Err(Error::Unsupported(_))));
}

#[test]
fn a_fault_in_the_tables_has_its_place_as_values() {
    let dir = edited_tables();
    let path = dir.path().join("mappings/ansel.tsv");
    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, text.replacen("U+0259", "U+02G9", 1)).unwrap();
    let line = 1 + text
        .lines()
        .position(|line| line.contains("U+0259"))
        .unwrap();
    let error = Registry::read_dir(dir.path()).unwrap_err();
    let fault = &error.faults()[0];
    assert!(fault.path.ends_with("mappings/ansel.tsv"));
    assert_eq!(
        (fault.line, fault.column.clone()),
        (Some(line as u64), Some((3, "marc21".to_owned())))
    );
}

#[test]
fn plain_text_with_no_label_is_treated_as_if_its_set_had_been_named() {
    let (ascii, german) = (
        "Titles\n".repeat(20_000),
        b"Die Br\xC9ucke \xC9uber den Flu\xFB, Citro\xC8en, Caf\xC2e\n",
    );
    let input = [ascii.as_bytes(), german].concat();
    // Both sets keep trema and umlaut apart.
    assert!(convert(&Converter::new(label("unimarc")), &input).unwrap() == input);

    let late = [&german.repeat(5000), "Société générale\n".as_bytes()].concat();
    let Err(Error::Data(problem)) = convert(&Converter::new(Encoding::UTF_8), &late) else {
        panic!("UTF-8 was decoded again")
    };
    assert_eq!(
        (problem.kind(), problem.place().line),
        (ProblemKind::WrongFormat, Some(5001))
    );
}

#[test]
fn what_is_said_after_the_last_record_can_be_read() {
    let page = b"<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><ListRecords><record>\
        <header status='deleted'><identifier>oai:x:1</identifier></header></record></ListRecords></OAI-PMH>";
    let mut records = Converter::new(Encoding::UTF_8)
        .records(Format::MarcXml, &page[..])
        .unwrap();
    assert!(records.next_record().unwrap().is_none());
    assert!(matches!(records.notices(), [notice] if notice.cause().contains("deleted")));
}

#[test]
fn an_attribute_may_have_any_character_that_xml_allows() {
    let record = "<record id=\"𝄞1\"><leader>00000nam a2200000 a 4500</leader><controlfield tag=\"001\">1</controlfield></record>";
    let output = convert(&Converter::new(Encoding::UTF_8), record.as_bytes()).unwrap();
    assert!(
        String::from_utf8(output)
            .unwrap()
            .contains("<record id=\"𝄞1\">")
    );
}
