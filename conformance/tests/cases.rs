//! Runs each case file against the generated crate, as a test with the file's name.

use std::path::Path;
use std::process::ExitCode;
use std::sync::LazyLock;
use std::{fs, io};

use bibcodec_codegen::internal::{Files, Model, load, parse_case_file};
use bibcodec_conformance::judge::{Judge, own_answer};
use libtest_mimic::{Arguments, Failed, Trial};

static MODEL: LazyLock<Model> = LazyLock::new(|| load(&Files::builtin()).unwrap());

fn case_file(set: &str, path: &Path) -> Result<(), Failed> {
    let (set, text) = (MODEL.set(set)?, fs::read_to_string(path)?);
    let charset = bibcodec::for_label(&set.name).unwrap();
    let cases = parse_case_file(&text)?;
    assert!(!cases.is_empty());
    for (only, case) in cases {
        for mapping in charset
            .mappings()
            .filter(|name| only.is_empty() || only.contains(name))
            .take(if case.repeat > 1 { 1 } else { usize::MAX })
        {
            let codec = charset.codec().mapping(mapping)?;
            let whole = case.repeated(case.repeat);
            let is_right = Judge { set, codec }.is_right(&whole, &own_answer(&whole, codec)?);
            assert!(
                is_right,
                "under {mapping}, {case:02X?} gave {:02X?}",
                own_answer(&case, codec)
            );
        }
    }
    Ok(())
}

fn main() -> io::Result<ExitCode> {
    let mut trials = Vec::new();
    for set in bibcodec::charsets().map(|set| set.name()) {
        for file in fs::read_dir(Path::new("cases").join(set))? {
            let file = file?;
            let name = format!("{set}/{}", file.file_name().display());
            trials.push(Trial::test(name, move || case_file(set, &file.path())));
        }
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}
