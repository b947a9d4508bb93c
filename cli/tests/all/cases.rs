//! Small inputs with their right results, through `bibcodec convert`.

macro_rules! cases {
    ($($name:ident: $arguments:literal, $input:literal => $output:tt;)*) => {
        $(#[test]
        fn $name() {
            let run = crate::support::run(concat!("convert ", $arguments), $input);
            cases!(@check run, $output);
        })*
    };
    (@check $run:ident, error) => { $run.exits(1).says("try:") };
    (@check $run:ident, $output:literal) => { $run.gives($output) };
}

cases! {
    marks_come_before_their_base: "-f ansel", b"\xA1\xE2od\xE2z" => "\u{141}\u{F3}d\u{17A}";
    nfd_on_request: "-f ansel --normalize nfd", b"r\xE1egle" => "re\u{300}gle";
    a_label_names_the_set: "-f Z39.47", b"h\xB2j" => "h\u{F8}j";
    stacked_marks_from_the_top: "-f ansel", b"Nguy\xE4\xE3en" => "Nguy\u{1EC5}n";
    stacked_marks_the_other_way: "-f ansel", b"Nguy\xE3\xE4en" => "Nguy\u{1EC5}n";
    standard_order_to_the_letter: "-f ansel --mark-order standard", b"\xE3\xE4e" => "\u{1EBD}\u{302}";
    order_as_written: "-f ansel --mark-order as-written", b"\xE4\xE3e" => "\u{1EBD}\u{302}";
    standard_order_where_both_compose: "-f ansel", b"\xE5\xE8u \xE8\xE5u" => "\u{1D6} \u{1E7B}";
    a_mark_above_and_one_below: "-f ansel", b"Vi\xE3\xF2et" => "Vi\u{1EC7}t";
    a_base_in_the_right_half: "-f ansel", b"\xE2\xBC" => "\u{1EDB}";
    a_whole_ligature: "-f ansel", b"\xEBt\xECs" => "t\u{361}s";
    double_marks_as_halves: "-f ansel --double halves", b"\xEBt\xECs \xFAn\xFBg" => "t\u{FE20}s\u{FE21} n\u{FE22}g\u{FE23}";
    a_lone_half_stays: "-f ansel", b"\xEBia" => "i\u{FE20}a";
    alif_and_ayn_today: "-f ansel", b"\xAE\xB0" => "\u{2BC}\u{2BB}";
    alif_and_ayn_in_1999: "-f ansel --mapping marc-1999", b"\xAE\xB0" => "\u{2BE}\u{2BF}";
    a_mark_waits_across_a_shift: "-f ansel", b"\x0E\x21\x62\x0Fod\x0E\x62\x0Fz" => "\u{141}\u{F3}d\u{17A}";
    a_mark_at_the_end: "-f ansel", b"ab\xE2" => error;
    a_mark_before_a_line_end: "-f ansel", b"a\xE2\x0Ae" => error;
    sharp_s_is_not_in_ansel: "-f ansel", b"Stra\xC7e" => error;
    replacing_a_fault: "-f ansel --on-error replace", b"a\xFFb" => "a\u{FFFD}b";
    precomposed_letters_come_apart: "-f utf-8 -t ansel", "Nguy\u{1EC5}n Vi\u{1EC7}t \u{1EDB}" => b"Nguy\xE4\xE3en Vi\xE3\xF2et \xE2\xBC";
    a_horn_joins_its_letter: "-f utf-8 -t ansel", "o\u{31B}\u{301}" => b"\xE2\xBC";
    either_double_form_encodes: "-f utf-8 -t ansel", "t\u{361}s t\u{FE20}s\u{FE21}" => b"\xEBt\xECs \xEBt\xECs";
    every_alif_and_ayn_encodes: "-f utf-8 -t ansel", "\u{2BC}\u{2BE}\u{2BB}\u{2BF}" => b"\xAE\xAE\xB0\xB0";
    three_capitals_share_a_position: "-f utf-8 -t ansel", "\u{D0}\u{110}\u{189}" => b"\xA3\xA3\xA3";
    a_byte_order_mark_goes_and_ascii_stays: "-f utf-8 -t ansel", "\u{FEFF}a_b~" => b"a_b~";
    a_character_outside_the_set: "-f utf-8 -t ansel", "\u{4E00}" => error;
    the_recommended_mapping: "-f ISO-5426", b"\xA7\xA8\xAF\xB0" => "\u{A7}\u{2032}\u{AE}\u{2BB}";
    r53_with_its_errors: "-f iso5426 --mapping r53", b"\xA7\xA8\xAF\xB0" => "\u{B6}\u{2033}\u{2122}\u{2BD}";
    reg212_has_no_umlaut: "-f iso5426 --mapping reg212", b"\xC9u" => error;
    iso5426_gives_halves: "-f iso5426", b"\xDDI\xDEA \xDDn\xDFg" => "I\u{FE20}A\u{FE21} n\u{FE20}g\u{FE23}";
    the_first_half_by_its_base: "-f iso5426 --double contextual", b"\xDDI\xDEA \xDDn\xDFg" => "I\u{FE20}A\u{FE21} n\u{FE22}g\u{FE23}";
    iso5426_whole_marks: "-f iso5426 --double whole", b"\xDDI\xDEA \xDDn\xDFg" => "I\u{361}A n\u{360}g";
    a_whole_mark_comes_straight_after_its_base: "-f iso5426 --double whole --normalize none", b"\xDD\xC5o\xDE\xC7t" => "o\u{361}\u{304}t\u{307}";
    chase_swaps_the_double_marks: "-f iso5426 --mapping chase", b"\xDDI\xDEA" => "I\u{360}A";
    trema_and_umlaut_merge: "-f iso5426", b"Za\xC8ire \xC9uber" => "Za\u{EF}re \u{FC}ber";
    umlaut_in_private_use: "-f iso5426 --umlaut U+E000", b"\xC8i\xC9u" => "\u{EF}u\u{E000}";
    trema_after_a_joiner: "-f iso5426 --umlaut cgj", b"\xC8i\xC9u" => "i\u{34F}\u{308}\u{FC}";
    a_joiner_encodes_the_trema: "-f utf-8 -t iso5426 --umlaut cgj", "i\u{34F}\u{308}\u{FC}" => b"\xC8i\xC9u";
    german_encodes_the_umlaut: "-f utf-8 -t iso5426 --lang ger", "\u{FC}" => b"\xC9u";
    icelandic_eth: "-f iso5426 --lang is", b"\xE2" => "\u{D0}";
    ewe_d: "-f iso5426 --lang ewe", b"\xE2" => "\u{189}";
    any_marks_on_any_base: "-f iso5426", b"\xC2\xC3e \xC2\xCEo" => "\u{1EBF} \u{1EDB}";
    non_sort_marks_and_a_space_as_base: "-f iso5426", b"\x88Le \x89livre n\xCA 4" => "\u{98}Le \u{9C}livre n \u{30A}4";
    the_dollar_stays_ascii: "-f utf-8 -t iso5426", "$5 \u{1EDB} \u{FC}" => b"$5 \xC2\xCEo \xC8u";
    from_set_to_set: "-f ansel -t iso5426", b"\xE2\xBC\xB1\xEBt\xECs" => b"\xC2\xCEo\xF8\xDDt\xDEs";
    din31624_has_a_german_left_half: "-f din31624", b"M}ller \xA7 \xC2e ~" => "M\u{FC}ller @ \u{E9} \u{DF}";
    german_letters_use_the_left_half: "-f utf-8 -t din31624", "u\u{308}[\u{EB}]" => b"}\xA9\xC8e\xB9";
    african_letters: "-f iso6438", b"\xA2\xB2\xD7\xFA" => "\u{181}\u{253}\u{14B}\u{298}";
    an_unused_position: "-f iso6438", b"\xA1" => error;
}

cases! {
    marc8_sharp_s_and_euro: "-f marc8", b"Stra\xC7e \xC8" => "Stra\u{DF}e \u{20AC}";
    cyrillic_in_the_left_half: "-f marc8", b"\x1B(NmOSKWA\x1B(B" => "\u{41C}\u{43E}\u{441}\u{43A}\u{432}\u{430}";
    the_right_half_switched_and_restored: "-f marc8", b"\x1B)Q\xC0\x1B)!E\xE2e" => "\u{491}\u{E9}";
    a_subscript: "-f marc8", b"H\x1Bb2\x1BsO" => "H\u{2082}O";
    greek_marks_keep_their_order: "-f marc8", b"\x1B(S%\"a\x1B(B" => "\u{1F04}";
    a_space_between_east_asian_characters: "-f marc8", b"\x1B$1!0! !0!\x1B(B" => "\u{4E00} \u{4E00}";
    a_reference_is_never_a_delimiter: "-f marc8", b"&#x0915; &#x001E;" => "\u{915} &#x001E;";
    an_escape_cut_short: "-f marc8", b"a\x1B(" => error;
    a_reference_for_what_marc8_lacks: "-f utf-8 -t marc8", "\u{915}\u{E9}" => b"&#x0915;\xE2e";
    iso6438_in_the_right_half: "-f unimarc", b"\xC2e\x1B)M\xD7" => "\u{E9}\u{14B}";
    a_locking_shift: "-f unimarc", b"\x1B*M\x1BnW\x0Fa" => "\u{14B}a";
    a_mark_cut_off_by_conc: "", b"0 HEAD\x0A1 CHAR ANSEL\x0A0 @N1@ NOTE for\xE3\x0A1 CONC et \xCF\x0A0 TRLR\x0A" => "0 HEAD\x0A1 CHAR UTF-8\x0A0 @N1@ NOTE for\x0A1 CONC \u{EA}t \u{DF}\x0A0 TRLR\x0A";
}
