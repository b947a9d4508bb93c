//! Each option has its effect, whether it is given in words or by a method.

use bibcodec::{Normalize, OnError};
use bibcodec_records::{Converter, Encoding, Error, Format, Options, Registry, Remap};

use crate::support::marc::marc21;
use crate::support::outcome::{convert, convert_with, converter};

#[test]
fn each_option_in_words_has_its_effect() {
    #[rustfmt::skip]
    let rows: [(_, &[u8], &[u8]); 21] = [
        ("from=ansel normalize=NFD", b"\xE2e\xAC", "e\u{301}O\u{31B}".as_bytes()),
        ("from=ansel normalize=none", b"\xE2e\xAC", "e\u{301}Ơ".as_bytes()),
        ("from=utf-8 normalize=nfc", "e\u{301}".as_bytes(), "é".as_bytes()),
        ("from=latin1 normalize=nfd", b"caf\xE9", "cafe\u{301}".as_bytes()),
        ("from=iso5426 mapping=r53", b"\xA7", "¶".as_bytes()),
        ("from=ansel mark_order=standard", b"\xE3\xE2e", "é\u{302}".as_bytes()),
        ("from=ansel double=halves", b"\xEBt\xECs", "t\u{FE20}s\u{FE21}".as_bytes()),
        ("from=iso5426 umlaut=cgj", b"\xC8e\xC9a", "e\u{34F}\u{308}ä".as_bytes()),
        ("from=iso5426 umlaut=u+E000", b"\xC8e\xC9a", "ëa\u{E000}".as_bytes()),
        ("to=iso5426 lang=de", "ä".as_bytes(), b"\xC9a"),
        ("to=ansel seven_bit=true", "Ł".as_bytes(), b"\x0E!\x0F"),
        ("to=ansel ncr=true", "€".as_bytes(), b"&#x20AC;"),
        ("from=utf-8 ncr=true", b"&#x20AC; &#8364; &euro;", "€ &#8364; &euro;".as_bytes()),
        ("from=marc8 ncr=false", b"&#x20AC;", b"&#x20AC;"),
        ("to=ansel on_error=skip", "5€".as_bytes(), b"5"),
        ("to=ansel on_error=replace replacement=[?]", "5€".as_bytes(), b"5[?]"),
        ("from=ansel on_error=replace replacement=[?]", b"5\xAF", b"5[?]"),
        ("to=ansel fallback=true", "“a”".as_bytes(), b"\"a\""),
        ("from=iso5426 non_sort=drop", b"\x88Le \x89x", b"Le x"),
        ("from=iso5426 non_sort=drop non_sort=keep", b"\x88Le \x89x", "\u{98}Le \u{9C}x".as_bytes()),
        ("from=ansel format=text format=auto jobs=3", b"\xA1", "Ł".as_bytes()),
    ];
    for (words, input, output) in rows {
        convert(words, input).gives(output);
    }
}

#[test]
fn each_method_has_its_effect_on_records() {
    let (plain, codec) = (Converter::new(Encoding::UTF_8), bibcodec::ISO5426.codec());
    let remap = Remap::new(codec.mapping("r53").unwrap(), codec);
    for (converter, input, output) in [
        (plain.clone().normalize(Normalize::Nfd), "é", "e\u{301}"),
        (plain.clone().references(true), "&#xE9;", "é"),
        (plain.clone().remap(remap), "¶ 1", "§ 1"),
        (plain.clone().drop_non_sort(true), "\u{98}A\u{9C} b", "A b"),
        (
            plain.clone().repair(true),
            "SchÃ¶ne GrÃ¼ÃŸe",
            "Schöne Grüße",
        ),
    ] {
        let [input, output] = [input, output].map(|title| marc21('a', "1", title.as_bytes()));
        convert_with(&converter, &input).gives(output);
        convert_with(&plain, &input).gives(&input);
    }
    let ansel = Converter::new(Encoding::for_label("ansel").unwrap()).fallback(true);
    convert_with(&ansel.on_error(OnError::Replace).replacement("_"), "“一”").gives("\"_\"");
}

#[test]
fn an_option_that_cannot_work_is_named() {
    for (words, cause) in [
        ("colour=red", "colour: there is no such option"),
        ("normalize=nfx", "normalize: unknown value \"nfx\""),
        ("repair=perhaps", "repair: unknown value"),
        ("umlaut=two", "umlaut: give merge, cgj"),
        ("umlaut=U+0041", "umlaut: "),
        ("non_sort=hide", "non_sort: give keep or drop"),
        ("format=csv", "format: unknown format"),
        ("as=gedcom", "as: only MARC records"),
        ("jobs=0", "jobs: "),
        ("to=latin1", "to: windows-1252 can be read but not written"),
        ("replacement=?", "replacement: it is written only where"),
        ("seven_bit=true", "seven_bit: it is for writing"),
        ("to=marc8 seven_bit=true", "seven_bit: marc8: "),
        ("lang=german!", "lang: "),
        ("remap=iso5426", "remap: give a library set"),
        ("remap=latin1:r53", "remap: give a library set"),
        ("remap=ansel:r53", "remap: unknown mapping of ansel"),
        ("from=latin1 mapping=r53", "mapping: it is for a library"),
        (
            "from=ansel mapping=r53",
            "mapping: unknown mapping of ansel",
        ),
        ("mapping=r35", "mapping: unknown mapping \"r35\""),
    ] {
        let error = converter(words).unwrap_err();
        assert!(error.starts_with(cause), "{words}: {error}");
    }
    let latin1 = Converter::new(Encoding::for_label("latin1").unwrap());
    convert_with(&latin1, "a").tells("stop*output is UTF-8 or one of the library");
    convert("to=ansel on_error=replace replacement=€", "a").tells("stop*the replacement must");
    convert("on_error=replace replacement=\x1E", "a").tells("stop*the replacement must");
    convert("from=utf-16le", marc21('a', "1", b"T")).tells("stop*their structure is ASCII");
    let records = Converter::new(Encoding::UTF_8).records(Format::Text, &b"a"[..]);
    assert!(matches!(records, Err(Error::Unsupported(_))));
}

#[test]
fn options_give_the_codec_of_a_set() {
    let (mut options, registry) = (Options::default(), Registry::builtin());
    assert_eq!(options.codec(&registry).unwrap_err().option, "to");
    for (name, value) in [("to", "iso5426"), ("mapping", "r53"), ("normalize", "nfd")] {
        options.set(name, value).unwrap();
    }
    let codec = options.codec(&registry).unwrap();
    assert_eq!(codec.decode(b"\xA7\xC2e").unwrap(), "¶e\u{301}");
    options.set("to", "ansel").unwrap();
    assert_eq!(options.codec(&registry).unwrap_err().option, "mapping");
}

#[test]
fn a_form_is_not_read_as_another() {
    for (start, name) in [
        ("<record><leader>", "MARCXML"),
        ("=LDR  x", "mnemonic"),
        ("{\"leader\"", "MARC-in-JSON"),
        ("000400000000000370004500024000200000#x##", "CDS/ISIS"),
    ] {
        let converter = Converter::new(Encoding::UTF_8);
        let error = converter
            .records(Format::Marc, start.as_bytes())
            .unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}

#[test]
fn only_what_has_changed_is_counted_and_logged() {
    let converter = converter("to=ansel fallback=true")
        .unwrap()
        .report_changes(true);
    let (summary, problems) = converter.run("“a”\nété\n".as_bytes(), Vec::new()).unwrap();
    assert_eq!((summary.fallbacks, problems.len()), (2, 1));
    let change = problems[0].change().unwrap();
    assert_eq!(
        (change.kind.name(), &change.after[..]),
        ("fallback", "\"a\"")
    );
}
