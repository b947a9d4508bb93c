//! Titles in many languages, in each encoding that can hold them, under true and false labels and after a wrong conversion.

use bibcodec_records::{Converter, Encoding, Error, Remedy};

use crate::support::marc::marc21;
use crate::support::outcome::{convert, convert_with};

/// Made-up titles, each with the encodings that its libraries have used.
#[rustfmt::skip]
const TITLES: &[(&str, &str)] = &[
    ("Études sur la société française à l'époque médiévale", "marc8 iso5426 windows-1252 cp850 macintosh"),
    ("Über die Brücken und Straßen im südlichen Thüringen", "marc8 iso5426 windows-1252 cp850"),
    ("Introdução à história da população de São Paulo", "marc8 iso5426 windows-1252"),
    ("Noveller från Åland och berättelser för våra barn", "marc8 iso5426 windows-1252"),
    ("Příběhy českých měst a jejich obyvatelů ve středověku", "marc8 iso5426 windows-1250 iso-8859-2 cp852"),
    ("Książka o życiu młodzieży w średniowiecznym Gdańsku", "marc8 iso5426 windows-1250 iso-8859-2 cp852"),
    ("Türkiye'de çağdaş eğitim üzerine araştırmalar", "marc8 windows-1254"),
    ("Lietuvių kalbos žodžių reikšmės ir jų tyrinėjimai", "marc8 windows-1257"),
    ("Lịch sử và văn hóa của người Việt ở đồng bằng", "marc8"),
    ("История русской литературы для средней школы", "marc8 windows-1251 koi8-r ibm866 iso-8859-5"),
    ("Ιστορία της νέας ελληνικής λογοτεχνίας", "marc8 windows-1253"),
    ("תולדות הספרות העברית החדשה בארץ ישראל", "marc8 windows-1255"),
    ("تاريخ الأدب العربي في العصر الحديث", "marc8 windows-1256 iso-8859-6"),
    ("ประวัติศาสตร์และวัฒนธรรมของประเทศไทย", "windows-874"),
    ("中国现代文学的历史与发展研究", "gbk"),
    ("中國現代文學的歷史與發展研究", "marc8 big5"),
    ("日本の近代文学とその歴史について", "shift_jis euc-jp"),
    ("한국 현대 문학의 역사와 이해", "euc-kr"),
];

fn encoded(text: &str, name: &str) -> Vec<u8> {
    match (
        bibcodec::for_label(name),
        encoding_rs::Encoding::for_label(name.as_bytes()),
    ) {
        (Some(set), _) => set.encode(text).unwrap().into_owned(),
        (_, web) => web.unwrap().encode(text).0.into_owned(),
    }
}

/// A record with these very bytes for its title, in which `$` is no delimiter.
fn titled(label: char, title: &[u8]) -> Vec<u8> {
    let mut record = marc21(label, "1", title);
    let end = record.len() - 2;
    record[end - title.len()..end].copy_from_slice(title);
    record
}

fn titles() -> impl Iterator<Item = (&'static str, &'static str)> {
    let each = |&(title, names): &(_, &'static str)| {
        names
            .split(' ')
            .chain(["utf-8"])
            .map(move |name| (title, name))
    };
    TITLES.iter().flat_map(each)
}

#[test]
fn a_clear_title_is_read_rightly_by_itself_under_any_label_and_under_none() {
    for (title, name) in titles() {
        let (bytes, sound) = (encoded(title, name), titled('a', title.as_bytes()));
        for label in [' ', 'a'] {
            let outcome = convert("", titled(label, &bytes));
            outcome.gives(&sound);
            if !bytes.contains(&0x1B) || label == ' ' {
                outcome.tells("");
            }
        }
        if name != "utf-8" {
            convert("", &bytes).gives(title);
        }
        let found = Converter::new(Encoding::UTF_8).detect(&bytes[..]).unwrap();
        let mut words = found.readings[0].words.split(' ');
        assert!(
            words.all(|it| !it.is_ascii() && title.contains(it.trim_end_matches('\u{FFFD}'))),
            "{found:?}"
        );
    }
}

#[test]
fn a_title_is_found_among_those_of_another_encoding() {
    let all: Vec<_> = titles().collect();
    // The model has only single letters of Thai, so a stray Arabic title passes for Thai.
    for (index, &(title, name)) in all.iter().enumerate().filter(|it| it.1.1 != "windows-874") {
        let (stray, its_name) = all[(index * 7 + 3) % all.len()];
        let file = |label, title: &[u8], stray: &[u8]| {
            let [usual, stray] = [title, stray].map(|it| titled(label, it));
            [usual.repeat(10), stray, usual].concat()
        };
        convert(
            "",
            file(' ', &encoded(title, name), &encoded(stray, its_name)),
        )
        .gives(file('a', title.as_bytes(), stray.as_bytes()));
    }
}

#[test]
fn a_named_encoding_is_obeyed_with_a_warning_that_names_the_likelier_one() {
    let (title, _) = TITLES[9];
    let file = titled(' ', &encoded(title, "windows-1251"));
    convert("from=windows-1251", &file).tells("");
    convert("from=koi8-r", &file).tells(
        "warning [unlikely-text]*as koi8-r it reads \"хЯРНПХЪ*as windows-1251 it reads \"История",
    );
}

#[test]
fn a_word_of_utf_8_in_another_encoding_is_read_so_with_a_warning() {
    let title = [
        &b"\xE2Etudes sur la soci\xE2et\xE2e "[..],
        "française".as_bytes(),
    ]
    .concat();
    convert("", titled(' ', &title))
        .gives(titled('a', "Études sur la société française".as_bytes()))
        .tells("warning [mixed-encodings]*byte 80*part of this record is utf-8");
}

#[test]
fn a_title_that_was_read_as_latin_1_is_repaired_and_a_sound_one_is_not_touched() {
    let converter = Converter::new(Encoding::UTF_8).repair(true);
    for (title, name) in titles()
        .filter(|it| ["utf-8", "marc8", "iso5426", "windows-1251", "windows-1253"].contains(&it.1))
    {
        let (bytes, sound) = (encoded(title, name), titled('a', title.as_bytes()));
        let garbled = encoding_rs::WINDOWS_1252
            .decode_without_bom_handling(&bytes)
            .0;
        if !bytes.contains(&0x1B) {
            convert_with(&converter, titled('a', garbled.as_bytes())).gives(&sound);
        }
        assert_eq!(converter.repair_text(title), title);
    }
    assert_eq!(
        converter.repair_text("Über die BrÃ¼cken in Thüringen"),
        "Über die Brücken in Thüringen"
    );
}

#[test]
fn the_readings_of_text_that_only_switches_tables_are_told_apart_and_shown() {
    let found = Converter::new(Encoding::UTF_8)
        .detect(&b"Title: \x1B(NwOJNA\x1B(B.\nMore"[..])
        .unwrap();
    assert_eq!(found.readings[0].words, "Война.");
    assert!(
        found.readings.len() > 1 && found.readings[0].is_close && found.readings[0].faults == 0
    );
    assert!(
        found
            .readings
            .last()
            .is_some_and(|it| it.faults > 0 && !it.is_close)
    );
}

#[test]
fn detection_counts_each_answer_with_the_commonest_first() {
    let title = TITLES[0].0;
    let (marc8, utf8) = (
        titled(' ', &encoded(title, "marc8")),
        titled('a', title.as_bytes()),
    );
    let file = [
        &marc8[..],
        &utf8,
        &titled('a', b"Plain"),
        &utf8,
        b"junk\x1D",
    ]
    .concat();
    let found = Converter::new(Encoding::UTF_8).detect(&file[..]).unwrap();
    assert_eq!((found.records, found.ascii, found.unreadable), (5, 1, 1));
    let label = |name: &str| Some(name.to_owned());
    assert_eq!(found.labels, [(label("utf-8"), 3), (label("marc8"), 1)]);
    assert_eq!(
        found.encodings,
        [
            (Some(Encoding::UTF_8), 2),
            (Encoding::for_label("marc8"), 1)
        ]
    );
}

#[test]
fn the_words_of_plain_text_are_found_after_any_length_of_ascii() {
    let (title, converter) = (TITLES[14].0, Converter::new(Encoding::UTF_8));
    for len in [4090, 65_530, 131_071] {
        let text = format!(
            "{}{}",
            &"line\n".repeat(30_000)[..len],
            format!(" {title}\n").repeat(200)
        );
        let bytes = encoded(&text, "gbk");
        let found = converter.detect(&bytes[..]).unwrap();
        assert_eq!(
            (found.encodings[0].0, found.readings[0].faults),
            (Encoding::for_label("gbk"), 0)
        );
        convert("", &bytes).gives(&text).tells("");
        convert("from=gbk to=ansel", &bytes).tells(&format!("stop*byte {}:*U+4E2D", len + 1));
    }
}

#[test]
fn an_error_names_the_reading_that_its_neighbourhood_is_in() {
    let (title, _) = TITLES[9];
    let text = encoded(
        &format!(
            "{}{}",
            "line\n".repeat(1000),
            format!("{title} ").repeat(100)
        ),
        "windows-1251",
    );
    let converter = Converter::new(Encoding::UTF_8).from(Encoding::UTF_8);
    let Err(Error::Data(problem)) = converter.run(&text[..], Vec::new()) else {
        panic!("it was converted");
    };
    let remedies = [
        Remedy::ReadAs(Encoding::for_label("windows-1251").unwrap()),
        Remedy::Replace,
    ];
    assert_eq!(
        (problem.place().offset, problem.remedies()),
        (5000, &remedies[..])
    );
}

#[test]
fn a_damaged_record_of_a_file_in_another_set_is_refused_at_its_fault() {
    let (title, _) = TITLES[4];
    let sound = titled(' ', &encoded(title, "iso5426"));
    let cut = titled(' ', &[&encoded(title, "iso5426")[..], b"\xC2"].concat());
    convert("", [sound.repeat(10), cut].concat())
        .tells("error*record 11*0xC2 is a mark with no letter");
}

#[test]
fn utf_8_with_no_space_in_it_is_known_wherever_a_read_ends() {
    for start in ["", "a", "ab"] {
        for unit in ["\u{301}", "ᚠ"] {
            let text = format!("{start}{}", unit.repeat(100_000));
            convert("", &text).gives(&text).tells("");
        }
    }
}
