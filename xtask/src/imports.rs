//! Checks that the files of a crate import each other one way.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, bail};

use crate::samples::files_in;

/// A module's path in its crate.
type Module = Vec<String>;

/// Each path that a `use` tree names, made absolute.
fn paths(tree: &syn::UseTree, mut prefix: Module, found: &mut Vec<Module>) {
    match tree {
        syn::UseTree::Path(path) => {
            match path.ident.to_string() {
                name if name == "crate" => prefix.clear(),
                name if name == "super" => drop(prefix.pop()),
                name if name == "self" => {}
                name => prefix.push(name),
            }
            paths(&path.tree, prefix, found);
        }
        syn::UseTree::Group(group) => group
            .items
            .iter()
            .for_each(|item| paths(item, prefix.clone(), found)),
        syn::UseTree::Name(syn::UseName { ident })
        | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
            prefix.push(ident.to_string());
            found.push(prefix);
        }
        syn::UseTree::Glob(_) => found.push(prefix),
    }
}

/// Fails if some files under `src` import each other in a circle, or if one of `layers` imports from
/// one before it.
pub fn check(src: &Path, layers: &[&str]) -> Result<()> {
    let mut imports = BTreeMap::<Module, Vec<Module>>::new();
    for file in files_in(src)?
        .into_iter()
        .filter(|file| file.extension().is_some_and(|kind| kind == "rs"))
    {
        let path = file.strip_prefix(src)?.with_extension("");
        let parts = path.iter().map(|part| part.to_string_lossy().into_owned());
        let module: Module = parts
            .filter(|part| part != "mod" && part != "lib")
            .collect();
        let mut found = Vec::new();
        for item in syn::parse_file(&std::fs::read_to_string(&file)?)?.items {
            if let syn::Item::Use(syn::ItemUse {
                tree: syn::UseTree::Path(path),
                ..
            }) = item
                && ["crate", "super", "self"]
                    .iter()
                    .any(|start| path.ident == start)
            {
                paths(&syn::UseTree::Path(path), module.clone(), &mut found);
            }
        }
        imports.insert(module, found);
    }
    let modules: Vec<_> = imports.keys().cloned().collect();
    for (module, used) in &mut imports {
        for path in &mut *used {
            while !modules.contains(path) && path.pop().is_some() {}
        }
        used.retain(|other| other != module);
        let depth = |module: &Module| {
            layers
                .iter()
                .position(|layer| module.first().is_some_and(|first| first == layer))
        };
        if let Some(above) = used.iter().find(|other| depth(other) < depth(module)) {
            bail!(
                "{} imports {}, which is above it",
                module.join("::"),
                above.join("::")
            );
        }
    }
    // A file that imports none of those left, or that none of them imports, is in no circle.
    while let Some(free) = imports.iter().find_map(|(module, used)| {
        let is_linked = used.iter().any(|other| imports.contains_key(other))
            && imports.values().any(|used| used.contains(module));
        (!is_linked).then(|| module.clone())
    }) {
        imports.remove(&free);
    }
    if !imports.is_empty() {
        let names: Vec<_> = imports.keys().map(|module| module.join("::")).collect();
        bail!(
            "in {}, these modules import each other: {}",
            src.display(),
            names.join(", ")
        );
    }
    Ok(())
}

#[test]
fn a_circle_or_an_import_from_above_is_found() {
    let dir = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(dir.path().join(name), text).unwrap();
    write("a.rs", "use crate::b::B;");
    write("b.rs", "use std::a;");
    check(dir.path(), &["a", "b"]).unwrap();
    assert!(
        check(dir.path(), &["b", "a"])
            .unwrap_err()
            .to_string()
            .starts_with("a imports b")
    );
    write("b.rs", "use super::{a::A, c};");
    assert!(
        check(dir.path(), &[])
            .unwrap_err()
            .to_string()
            .ends_with("a, b")
    );
}
