//! Rewrites, or checks, everything that is made from `data/`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, bail};
use bibcodec_codegen::Tables;
use bibcodec_codegen::internal::{self as codegen, has, write};
use bibcodec_conformance::pages;
use bibcodec_conformance::suite::edits;

/// Folders that hold nothing but generated files.
const OWNED: [&str; 2] = ["generated-crate", "conformance/cases"];

pub fn run(check: bool) -> Result<()> {
    let root = crate::root();
    let tables = Tables::read_dir(root.join("data"))?;
    let model = tables.model();
    for set in &model.sets {
        for result in edits::broken(model, set)? {
            eprintln!(
                "warning: {} breaks the rule {}\n  {}",
                set.name,
                result.rule,
                result.details().join("\n  ")
            );
        }
    }
    let mut files = BTreeMap::new();
    files.extend(
        codegen::own_crate(model)
            .into_iter()
            .map(|(name, text)| (format!("generated-crate/{name}"), text)),
    );
    files.extend(
        codegen::case_files(model)
            .into_iter()
            .map(|(name, text)| (format!("conformance/cases/{name}"), text)),
    );
    files.insert(
        "records/src/charset/generated.rs".to_owned(),
        crate::facts::source(model),
    );
    files.insert("docs/rules.md".to_owned(), pages::rules(model));
    files.insert("docs/mappings.md".to_owned(), pages::mappings(model));

    let mut stale: Vec<_> = files
        .iter()
        .filter(|(name, text)| !has(&root.join(name), text))
        .map(|(name, _)| name.clone())
        .collect();
    for folder in OWNED {
        stale.extend(
            list(&root, folder)?
                .into_iter()
                .filter(|name| !files.contains_key(name)),
        );
    }
    if check && !stale.is_empty() {
        bail!(
            "these generated files are stale; run `cargo xtask generate`\n  {}",
            stale.join("\n  ")
        );
    }
    for name in &stale {
        match files.get(name) {
            Some(text) => write(&root.join(name), text.as_bytes())?,
            None => fs::remove_file(root.join(name))?,
        }
    }
    eprintln!("{} generated files, {} changed", files.len(), stale.len());
    Ok(())
}

/// The files below `folder`, relative to `root`.
fn list(root: &Path, folder: &str) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(root.join(folder)).into_iter().flatten() {
        let entry = entry?;
        let name = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            names.extend(list(root, &name)?);
        } else {
            names.push(name);
        }
    }
    Ok(names)
}
