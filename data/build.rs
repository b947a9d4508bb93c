//! Lists the tables, so that a new file is embedded without an edit here, and compiles the language model.

extern crate alloc;

#[allow(dead_code, reason = "the crate reads what is compiled here")]
#[path = "src/ngrams.rs"]
mod ngrams;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut names = vec!["README.md".to_owned()];
    for folder in ["", "mappings/", "records/", "rules/", "tables/"] {
        for entry in fs::read_dir(Path::new(".").join(folder))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name.ends_with(".tsv") {
                names.push(format!("{folder}{name}"));
            }
        }
    }
    names.sort();
    let rows: String = names
        .iter()
        .map(|name| {
            format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n")
        })
        .collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    let language = fs::read_to_string("records/language.tsv")?;
    fs::write(out.join("language"), ngrams::compile(&[&language]))?;
    fs::write(out.join("files.rs"), format!("&[\n{rows}]"))
}
