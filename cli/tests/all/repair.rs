//! Repairing, remapping and their log.

use crate::support::{Dir, marc21, record, run};

#[test]
fn each_kind_of_garbling_is_undone_once() {
    for (garbled, sound) in [
        ("Abr©♭g©♭ du cours", "Abrégé du cours"),
        ("SchÃ¶ne GrÃ¼ÃŸe", "Schöne Grüße"),
        ("SchÃƒÂ¶ne BÃƒÂ¼cher", "Schöne Bücher"),
        ("Grèune Bèucher fèur Mèadchen", "Grüne Bücher für Mädchen"),
        ("imprim℗e ℗a ℗Epernay", "imprimé á Épernay"),
        ("a{u2019}b <U+0E01> Caf{acute}e", "a’b ก Café"),
    ] {
        run("convert --repair", garbled).gives(sound);
        run("convert --repair", sound)
            .gives(sound)
            .says("repaired 0");
        run(
            "convert --repair --as jsonl",
            marc21('a', "1", garbled.as_bytes()),
        )
        .shows(sound);
    }
}

#[test]
fn sound_text_stays() {
    let sound = "SÃO PAULO\n©1999\nB♭\ncrèche\ngemäß § 5\n”vertaa”-ehto\n1ʺ, 2ʹ\nKœchlin, Charles\nk̲h̲ut̤bah\n(o̳); (o̲); (o̦).\nàb̀c̀d̀èf̀g̀h̀ìj̀k̀l̀m̀\n";
    run("convert --repair", sound).gives(sound);
}

#[test]
fn check_shows_the_repair_and_what_is_lost() {
    run("check", marc21('a', "1", "SchÃ¶ne$bGr\u{FFFD}e".as_bytes()))
        .exits(0)
        .shows("[garbled-text]")
        .shows("Schöne")
        .shows("[lost-character]");
}

#[test]
fn text_moves_from_one_mapping_to_another() {
    run("convert --remap iso5426:r53", "¶ 12").gives("§ 12");
    run("convert --remap iso5426:recommended --mapping r53", "§ 12").gives("¶ 12");
    run("convert --remap iso5426:r35", "").exits(2).says("r53");
}

#[test]
fn the_log_has_a_row_for_each_change_and_no_formula() {
    let dir = Dir::new();
    dir.write("in", marc21('a', "n1", "=SchÃ¶ne BÃ¼cher".as_bytes()));
    dir.run("convert in --repair --log log").exits(0);
    assert_eq!(
        String::from_utf8(dir.read("log")).unwrap(),
        "file\trecord\tid\ttag\tkind\tbefore\tafter\nin\t1\tn1\t245\tmisreading\t'=SchÃ¶ne BÃ¼cher\t'=Schöne Bücher\n"
    );
    dir.run("convert in --repair --log in").exits(2);
}

/// Each record is written in each set, and must come back with nothing but its label touched.
#[test]
fn leaders_indicators_codes_and_fixed_fields_come_back_unchanged() {
    let fixed = b"260101s2026    fr            000 0 fre d";
    let mut file = Vec::new();
    for (index, kind) in "acdefgijkmoprtuvxyz".chars().enumerate() {
        for tail in [" a 4500", "1i 4500", "Ka 45e0"] {
            let field = format!(
                "{}{}${}Été à Łódź$9é",
                index % 10,
                ["#", " ", "|"][index % 3],
                kind
            );
            file.extend(record(
                &format!("c{kind}m a22{tail}"),
                &[("001", b"1"), ("008", fixed), ("500", field.as_bytes())],
            ));
        }
    }
    for form in ["marc", "mrk"] {
        run(
            "convert --as marc",
            &run(&format!("convert -t marc8 --as {form}"), &file)
                .exits(0)
                .stdout,
        )
        .gives(&file);
    }
}
