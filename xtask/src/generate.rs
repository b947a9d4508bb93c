//! Rewrites, or checks, everything that is made from `data/`.

use std::collections::BTreeMap;
use std::panic::resume_unwind;
use std::path::Path;
use std::{fs, thread};

use anyhow::{Result, bail};
use bibcodec_codegen::Tables;
use bibcodec_codegen::internal::{self as codegen, Model, has, write};
use bibcodec_conformance::pages;
use bibcodec_conformance::suite::edits;

/// Folders that hold nothing but generated files.
const OWNED: [&str; 2] = ["generated-crate", "conformance/cases"];

pub fn run(check: bool) -> Result<()> {
    let root = crate::root();
    let tables = Tables::read_dir(root.join("data"))?;
    let model = tables.model();
    let in_folder = |folder: &str, files: BTreeMap<String, String>| -> Vec<_> {
        let placed = |(name, text)| (format!("{folder}/{name}"), text);
        files.into_iter().map(placed).collect()
    };
    let mut files = BTreeMap::new();
    thread::scope(|scope| {
        let cases = scope.spawn(|| in_folder("conformance/cases", codegen::case_files(model)));
        let checked = scope.spawn(|| warn_of_broken_rules(model));
        files.extend(in_folder("generated-crate", codegen::own_crate(model)));
        files.extend(cases.join().unwrap_or_else(|panic| resume_unwind(panic)));
        checked.join().unwrap_or_else(|panic| resume_unwind(panic))
    })?;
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

fn warn_of_broken_rules(model: &Model) -> Result<()> {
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

#[cfg(test)]
mod tests {
    #[test]
    fn the_generated_files_are_current() {
        super::run(true).unwrap();
    }
}
