//! Where records and fields start and end in ISO 2709, MAB2 and GEDCOM, and how a file's kind is told.

use bibcodec_records::Format;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::marc::{marc21, record};
use crate::support::outcome::{check, convert, converter};

/// A record as ISO 2709 lays it out, with these widths of an entry's length, start and own part.
fn laid_out(coding: char, [length, start, own]: [usize; 3], fields: &[Vec<u8>]) -> Vec<u8> {
    let (mut directory, mut data) = (String::new(), Vec::new());
    for (index, field) in fields.iter().enumerate() {
        let (tag, own) = ([8, 245, 500][index.min(2)], &format!("{index}x")[..own]);
        directory += &format!(
            "{tag:03}{:0length$}{:0start$}{own}",
            field.len() + 1,
            data.len()
        );
        data.extend([&field[..], b"\x1E"].concat());
    }
    let base = 25 + directory.len();
    let size = base + data.len() + 1;
    let head = format!("{size:05}nam {coding}22{base:05} a {length}{start}{own}0{directory}\x1E");
    [head.as_bytes(), &data, b"\x1D"].concat()
}

const WORDS: &[(&[u8], &str)] = &[
    (b"plain words ", "plain words "),
    (b"caf\xE2e ", "café "),
    (b"\xA1\xE2od\xE2z ", "Łódź "),
    (b"Vi\xE3\xF2et ", "Việt "),
    (b"\xC3 1999 ", "© 1999 "),
];

proptest! {
    #![proptest_config(crate::support::config(100))]

    #[test]
    fn a_directory_of_any_widths_follows_its_fields(
        widths in select(&[[4, 5, 0], [4, 5, 0], [4, 5, 2], [3, 4, 1], [5, 6, 0]][..]),
        notes in prop::collection::vec(prop::collection::vec(select(WORDS), 0..4), 1..7),
    ) {
        let file = |coding| {
            let word = |it: &(&'static [u8], &'static str)| if coding == 'a' { it.1.as_bytes() } else { it.0 };
            let note = |words: &Vec<_>| [&b"  \x1Fa"[..]].into_iter().chain(words.iter().map(word)).flatten().copied().collect();
            let fields = [vec![b' '; 40], b"  \x1Fa".to_vec()].into_iter().chain(notes.iter().map(note));
            laid_out(coding, widths, &Vec::from_iter(fields))
        };
        convert("from=marc8", file(' ')).gives(file('a'));
    }
}

#[test]
fn a_field_may_fill_its_entry_and_no_more() {
    let title = |len: usize, end: &[u8]| [&vec![b'x'; len - 5 - end.len()], end].concat();
    let file = |len| marc21(' ', "1", &title(len, b" \xA1"));
    convert("from=marc8", file(9998)).gives(marc21('a', "1", &title(9999, " Ł".as_bytes())));
    convert("from=marc8", file(9999)).tells("error*field 245*would be 10000 bytes");
    let narrow = |coding, end: &[u8], len| {
        laid_out(
            coding,
            [2, 3, 0],
            &[vec![b' '; 40], [b"  \x1Fa", &title(len, end)[..]].concat()],
        )
    };
    convert("from=marc8", narrow(' ', b" \xA1", 98)).tells("");
    convert("from=marc8", narrow(' ', b" \xA1", 99)).tells("error*field 245*would be 100 bytes");
}

#[test]
fn damage_is_mended_or_named_with_its_place() {
    let sound = "00062nam a2200049 a 4500001000200000245001000002\x1E1\x1E10\x1FaTitle\x1E\x1D";
    #[rustfmt::skip]
    let rows = [
        ("00062", "00099", ""),
        ("00062", "     ", ""),
        ("00049", "00048", ""),
        ("0010000", "0099000", ""),
        ("00002\x1E", "00007\x1E", ""),
        ("001000002", "xxxxxxxxx", ""),
        ("Title\x1E", "Title", ""),
        ("a 4500", "a4500", "warning*leader"),
        ("\x1D", "", "error*record 2*byte 62*cut short"),
        ("245001000002", "24500100002", "error*byte 86*not made of whole entries"),
        ("245001", "é5001", "error*byte 86*not ASCII"),
        ("Title", "Ti\x1Etle", "error*byte 86*lists 2 fields, but the record has 3"),
        ("001000200000245001000002", "001000300009245000400005", "error*out of order"),
        (&sound[..48], "junk", "error*no leader and directory"),
    ];
    for (old, new, told) in rows {
        let damaged = sound.replacen(old, new, 1);
        let written = if told.starts_with("error") { 2 } else { 3 };
        convert("", format!("{sound}{damaged}{sound}"))
            .gives(sound.repeat(written))
            .tells(told);
    }
    convert("", format!("{sound}  \n  {sound}\n  "))
        .gives(sound.repeat(2))
        .tells("");
    let mended = sound
        .replace("a 4500", "a4500")
        .replace("Title", "Titl\x01");
    convert("as=marcxml", mended).tells("error*field 245, byte 50");
    let blank = sound.replace("00062", "     ");
    convert("", format!("{blank}\n{blank}")).gives(sound.repeat(2));
    // The directory's order is the record's, wherever the fields lie.
    let turned = "00062nam a2200049 a 4500001000200010245001000000\x1E10\x1FaTitle\x1E1\x1E\x1D";
    for turned in [
        turned,
        &turned.replace("0010002", "0010009"),
        &turned.replace("00010245", "00099245"),
    ] {
        convert("", turned).gives(sound).tells("");
    }
}

#[test]
fn what_only_looks_like_padding_stays_with_the_damaged_record_after_it() {
    let (sound, mut rejects) = (marc21('a', "1", b"T"), Vec::new());
    let cut = &sound[..sound.len() - 1];
    let input = [&sound, &b"\n junk\x1D\n"[..], cut].concat();
    let converter = converter("").unwrap();
    let result = converter.convert(
        Format::Marc,
        &input[..],
        Vec::new(),
        Some(&mut rejects),
        &mut drop,
    );
    assert_eq!(result.unwrap().kept, 2);
    assert_eq!(rejects, [b"\n junk\x1D", cut].concat());
}

#[test]
fn the_number_in_a_mab2_leader_follows_whichever_length_it_was() {
    let diskette = |number: usize, title: &[u8]| {
        let head = format!("### {number:05}nM2.01200024      h\r\n001 1\r\n331 ");
        [head.as_bytes(), title, b"\r\n\r\n"].concat()
    };
    // The whole, then without the mark, then without the blank line too, then as it would be on tape.
    for (old, new) in [(50, 51), (46, 47), (44, 45), (41, 42), (45, 45), (7, 7)] {
        let input = diskette(old, b"\xE8odzi").repeat(2);
        convert("from=iso5426", input).gives(diskette(new, "Łodzi".as_bytes()).repeat(2));
    }
    let tape = |rest: &str| format!("00031nM2.01200024      h001 1\x1E\x1D{rest}");
    convert("", tape("00031nM2.01200024      h001 2"))
        .gives(tape(""))
        .tells("error*record 2*cut short");
    convert("", tape("00031nM3.01200024      h001 2\x1E\x1D"))
        .tells("error*record 2*no leader with M2.0");
}

#[test]
fn a_fault_has_its_line_after_any_blank_lines() {
    let tree = b"\n\n0 HEAD\n1 CHAR ANSEL\n\n0 @I@ INDI\n1 NAME \xAF\n0 TRLR\n";
    convert("from=ansel", tree).tells("error*line 7*byte 41");
}

#[test]
fn a_header_with_no_line_end_gets_its_label_on_a_line_of_its_own() {
    convert("", "0 HEAD").gives("0 HEAD\n1 CHAR UTF-8");
    convert("", "0 HEAD\r\n1 CHAR\r\n").gives("0 HEAD\r\n1 CHAR UTF-8\r\n");
}

#[test]
fn a_line_of_a_tree_may_have_255_characters_with_its_ending() {
    let tree = |label: &str, note: &[u8]| {
        [
            format!("0 HEAD\r\n1 CHAR {label}\r\n0 @N@ NOTE ").as_bytes(),
            note,
            b"\r\n",
        ]
        .concat()
    };
    let xs = "x".repeat(255 - 2 - 11 - 2);
    convert("to=ansel", tree("UTF-8", format!("é{xs}").as_bytes()))
        .gives(tree("ANSEL", &[b"\xE2e", xs.as_bytes()].concat()));
    convert("to=ansel", tree("UTF-8", format!("é{xs}y").as_bytes())).gives(tree(
        "ANSEL",
        &[b"\xE2e", xs.as_bytes(), b"\r\n1 CONC y"].concat(),
    ));
    convert(
        "from=ansel",
        tree("ANSEL", &[b"\xA1\xA1", xs.as_bytes()].concat()),
    )
    .gives(tree("UTF-8", format!("ŁŁ{xs}").as_bytes()));
}

#[test]
fn each_kind_of_file_is_told_from_text_that_resembles_it() {
    #[rustfmt::skip]
    let rows = [
        ("marc", "00062nam a2200049 a 4500001000200000"),
        ("marc", "     nam a2200049 a 4500001000200000"),
        ("marc", "00062nam a22      a 4500001000200000"),
        ("marc", "junk\x1D00062nam a2200049 a 4500001000200000"),
        ("marc", "00062 junk\x1E\x1D"),
        ("text", "junk 00062\x1E\x1D"),
        ("text", "00062nam a2200049 a 450\n001000200000"),
        ("text", "00062nam a2200049 a 4500 and more words"),
        ("text", "000620000000000490004500001000200000"),
        ("mab2", "00031nM2.01200024      h"),
        ("mab2", "### 00031nM2.01200024      h"),
        ("text", "About M2.0 and more"),
        ("gedcom", "\u{FEFF}\n  0 head\n"),
        ("gedcom", "From: me\n\n0 HEAD\n1 CHAR ANSEL\n"),
        ("text", "A tree starts with\n0 HEAD\nand so on\n"),
        ("text", "Scores\n0 Rovers\n1 United\n"),
        ("text", "0 HEADS\n"),
        ("marcxml", "<collection/>"),
        ("marcxml", "<m:record><m:leader>"),
        ("text", "<html><p>A leader</p>"),
        ("text", "Say <leader> here"),
        ("json", "[ ]"),
        ("json", "[ {\"leader\""),
        ("jsonl", "{\"fields\":[{\"245\":{\"subfields\""),
        ("json", "Warning\n{\"leader\":\"\",\"fields\":[{\"245\":{\"subfields\""),
        ("text", "[1]"),
        ("text", "{\"name\":1}"),
        ("text", "The \"leader\" and \"subfields\""),
        ("mrk", "=001  1\n"),
        ("mrk", "\nA remark\n=LDR  "),
        ("text", "LDR  x\n=SUM(A1)\n"),
        ("isis", "000400000000000370004500024000200000#x##"),
        ("text", "00040000000000037000450002400020000#x##"),
    ];
    for (name, start) in rows {
        assert_eq!(
            Some(Format::detect(start.as_bytes())),
            Format::for_name(name),
            "{start:?}"
        );
    }
}

#[test]
fn what_is_no_text_is_named() {
    for (start, name) in [
        (&b"\xFD7zXZ\0"[..], "xz"),
        (b"BZh91AY&SY", "bzip2"),
        (b"003@ \x1F0123\x1E", "PICA"),
        (b"x\n021A/01 $aTitle", "PICA"),
        (b"021A \xC6\x92aTitle", "PICA"),
    ] {
        convert("from=ansel", start).tells(&format!("stop*{name}"));
    }
    convert("from=ansel", "021A Title")
        .gives("021A Title")
        .tells("");
}

#[test]
fn a_record_that_is_too_long_as_it_comes_is_read_by_its_terminators() {
    let note = [&b"  $a"[..], &[b'x'; 9000]].concat();
    let mut file = record("nam a22 a 4500", &[("245", &note[..]); 11]);
    let more = [&b"  \x1Fa"[..], &[b'x'; 9000], b"\x1E\x1D"].concat();
    file.splice(file.len() - 1.., more);
    file.splice(24 + 11 * 12..24 + 11 * 12, *b"245900599055");
    convert("", &file).tells("error*the record is 108230 bytes long");
    convert("as=json", &file).tells("");
    check(&file).tells("error*108230");
}

#[test]
fn records_in_lines_of_80_bytes_are_joined_again() {
    let records = [70, 24, 104, 200].map(|len| marc21('a', "1", &vec![b'x'; len]));
    for ending in [&b"\n"[..], b"\r\n"] {
        let fold = |bytes: &[u8]| {
            Vec::from_iter(bytes.chunks(80).flat_map(|line| [line, ending].concat()))
        };
        let each = records.each_ref().map(|record| fold(record));
        convert("", each.concat()).gives(records.concat());
    }
}

#[test]
fn a_record_may_be_longer_than_a_batch() {
    let tree = format!(
        "0 HEAD\n1 CHAR UTF-8\n0 @N@ NOTE a\n{}0 TRLR\n",
        "1 CONT é\n".repeat(50_000)
    );
    convert("", &tree).gives(&tree).tells("");
}
