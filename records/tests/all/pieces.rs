//! A file gives the same output and the same messages, however a pipe cuts it up.

use std::path::{Path, PathBuf};
use std::{env, fs};

use bibcodec_records::{Converter, Encoding, Format, ProblemKind};
use proptest::prelude::*;

use crate::support::trickle::Trickle;

fn outcome(converter: &Converter, input: &[u8], step: usize) -> (Vec<u8>, String) {
    let mut output = Vec::new();
    let result = converter.run(Trickle(input, step), &mut output);
    let detection = converter.detect(Trickle(input, step));
    (output, format!("{result:?} {detection:?}"))
}

fn files(dir: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir).unwrap().map(|it| it.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

/// `BIBCODEC_SAMPLES` may name one more directory of files.
#[test]
fn every_sample_is_read_alike_in_pieces_of_any_size() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let dirs = ["cli/tests/reported", "examples"].map(|dir| root.join(dir));
    let more = env::var_os("BIBCODEC_SAMPLES").map(PathBuf::from);
    let paths: Vec<_> = dirs
        .into_iter()
        .chain(more)
        .flat_map(|dir| files(&dir))
        .collect();
    assert!(paths.len() > 60);
    let plain = Converter::new(Encoding::UTF_8);
    let told = plain.clone().from(Encoding::for_label("ansel").unwrap());
    for path in paths {
        let input = fs::read(&path).unwrap();
        for converter in [&plain, &told] {
            let whole = outcome(converter, &input, usize::MAX);
            proptest!(crate::support::config(3), |(step in prop_oneof![1..4_usize, 4..200_usize, 200..70_000_usize])| {
                prop_assert!(outcome(converter, &input, step) == whole, "{}", path.display());
            });
        }
    }
}

#[test]
fn utf_8_that_comes_late_is_not_decoded_again() {
    let converter = Converter::new(Encoding::UTF_8).from(Encoding::for_label("ansel").unwrap());
    let result = converter.run(Trickle("Titles\nSociété\n".as_bytes(), 7), Vec::new());
    let Err(bibcodec_records::Error::Data(problem)) = result else {
        panic!("{result:?}")
    };
    assert_eq!(problem.kind(), ProblemKind::WrongFormat);
}

#[test]
fn a_tree_that_comes_after_a_mail_header_is_a_tree() {
    let mail = b"From: the archive\n\n0 HEAD\n1 CHAR ANSEL\n0 TRLR\n";
    let found = Converter::new(Encoding::UTF_8).detect(Trickle(mail, 19));
    assert_eq!(found.unwrap().format, Format::Gedcom);
}
