//! Runs each case file against the generated crate, as a test with the file's name.

use std::path::Path;
use std::sync::LazyLock;

use bibcodec_codegen::internal::{Files, Model, load, parse_case_file};
use bibcodec_conformance::judge::{Judge, own_answer};

static MODEL: LazyLock<Model> = LazyLock::new(|| load(&Files::builtin()).unwrap());

fn case_file(path: &Path, text: String) -> datatest_stable::Result<()> {
    let set = MODEL.set(
        path.parent()
            .unwrap()
            .file_name()
            .unwrap()
            .to_str()
            .unwrap(),
    )?;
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

datatest_stable::harness! {
    { test = case_file, root = "cases", pattern = r"\.tsv$" },
}
