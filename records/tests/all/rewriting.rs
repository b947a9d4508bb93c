//! The changes that are made to decoded text.

use bibcodec::{ANSEL, Double, ISO5426};
use bibcodec_records::{Converter, Encoding, Remap};

use crate::support::marc::marc21;
use crate::support::outcome::{check, convert};

#[test]
fn each_spelling_of_a_character_is_read_and_what_resembles_one_is_not() {
    let converter = Converter::new(Encoding::UTF_8);
    for spelled in [
        "&#xE9;",
        "&#XE9;",
        "&#x00E9%x;",
        "&#233;",
        "\\U+00E9\\",
        "{u0E9}",
        "{U+00E9}",
        "<U+00E9>",
        "\\00E9",
        "&eacute;",
        "{acute}e",
        "e&#x301;",
    ] {
        let text = format!("un caf{spelled} noir");
        assert_eq!(converter.repair_text(&text), "un café noir", "{text}");
    }
    for (text, meant) in [
        ("&#xD834;&#xDD1E; clef", "𝄞 clef"),
        ("Vi{circ}{dotb}et", "Việt"),
        ("S{acute}øren", "Sǿren"),
        ("{dollar}5", "$5"),
        ("Tie\u{301}\u{302}ng", "Tiếng"),
    ] {
        assert_eq!(converter.repair_text(text), meant);
    }
    for text in [
        "&#x1E;",
        "&#xD834; x",
        "&#9;",
        "&#xE9",
        "{uE9}",
        "<U+E9>",
        "C:\\2026\\FACE",
        "\\0041",
        "&amp;",
        "&nosuch;",
        "x^{acute}e",
        "\\hat{deg}",
        "{sub}",
        "{acute}",
        "e\u{323}\u{301}",
    ] {
        assert_eq!(converter.repair_text(text), text);
    }
}

#[test]
fn a_double_mark_moves_between_its_forms() {
    let [whole, halves] = [Double::Whole, Double::Halves].map(|it| ANSEL.codec().double(it));
    let remap = Remap::new(whole, halves);
    for (old, new) in [
        ("t\u{361}sa", "t\u{FE20}s\u{FE21}a"),
        (
            "i\u{361}é n\u{360}g",
            "i\u{FE20}é\u{FE21} n\u{FE22}g\u{FE23}",
        ),
    ] {
        assert_eq!(remap.apply(old).as_deref(), Some(new));
    }
    assert_eq!(remap.apply("été"), None);
    assert_eq!(Remap::new(whole, whole).apply("t\u{361}s"), None);
    let limits = |name| Remap::new(ISO5426.codec().mapping(name).unwrap(), ISO5426.codec());
    assert_eq!(limits("recommended").limits(), [""; 0]);
    assert!(limits("r53").limits()[0].contains("merges U+2032 and U+2033 into U+2033"));
}

#[test]
fn a_fault_is_placed_in_the_input_after_earlier_lines_have_changed_in_length() {
    // The fallback takes two bytes from each quotation mark.
    convert("to=ansel fallback=true", "“one”\n“two”\nab一\n“four”\n").tells("stop*line 3, byte 22");
    convert("to=ansel fallback=true", "“one”\n一").tells("stop*line 2, byte 10");
    check("Schöne Grüße\nSchÃ¶ne GrÃ¼ÃŸe\n").tells("warning [garbled-text] line 2, byte 16");
}

#[test]
fn a_change_is_made_wherever_a_long_text_is_cut() {
    for unit in ["ab &#xE9; ", "e\u{301}\u{323}"] {
        let meant = if unit.is_ascii() {
            "ab é "
        } else {
            "ẹ\u{301}"
        };
        convert("from=utf-8 ncr=true normalize=nfc", unit.repeat(30_000))
            .gives(meant.repeat(30_000));
    }
    convert("from=utf-8 normalize=nfc", "e\u{301}".repeat(100_000)).gives("é".repeat(100_000));
}

#[test]
fn a_repair_goes_across_the_cut_of_a_value_and_leaves_no_space_at_it() {
    let tree = |lines: &str| format!("0 HEAD\n1 CHAR UTF-8\n0 @N@ NOTE {lines}\n");
    convert("repair=true", tree("SchÃ\n1 CONC ¶ne GrÃ¼ÃŸe")).gives(tree("Sch\n1 CONC öne Grüße"));
    convert("repair=true", tree("&eacute;a\n1 CONC b c d e f g h"))
        .gives(tree("éa\n1 CONC b c d e f g h"));
    // The cut is halfway through the second value that is not ASCII.
    convert(
        "repair=true",
        tree("é\n1 CONT &eacute;abcd\n1 CONC &eacute;efgh"),
    )
    .gives(tree("é\n1 CONT éabcd\n1 CONC éefgh"));
}

#[test]
fn a_message_shows_the_field_around_the_fault_in_whole_characters() {
    let title = format!("{}x一x{}", "é".repeat(20), "é".repeat(20));
    let near = format!("near \"{}x一x{}\"", "é".repeat(11), "é".repeat(10));
    convert(
        "to=marc8 ncr=false",
        marc21('a', "1", title.replace('一', "क").as_bytes()),
    )
    .tells(&near.replace('一', "क"));
    convert("to=ansel", "one\na\u{202E}\u{85}\x07b\ntwo").tells(r#"near "a\u{202e}\u{85}\x07b""#);
}
