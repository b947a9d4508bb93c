//! Reads the sample files, with code that shares nothing with what is being tested.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use unicode_normalization::UnicodeNormalization;

pub const BNF: &str = "unimarc/bnf-iso5426.mrc";
pub const CATALOGUE: &str = "marc21/catalogue-2000.mrc";
pub const LINES: &str = "marc8-lines/marc8.txt";
/// What stands between pieces of text. yaz-iconv drops line ends, but keeps this.
pub const END: u8 = 0x1E;

pub struct Samples(pub PathBuf);

impl Samples {
    pub fn new(dir: &Path) -> Result<Self> {
        Ok(Self(dir.canonicalize().with_context(|| {
            format!("cannot read {}", dir.display())
        })?))
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        std::fs::read(self.0.join(name))
            .with_context(|| format!("cannot read {name} in {}", self.0.display()))
    }

    /// The lines of a file, with [`END`] after each.
    pub fn lines(&self, name: &str) -> Result<Vec<u8>> {
        Ok(self
            .read(name)?
            .into_iter()
            .map(|byte| if byte == b'\n' { END } else { byte })
            .collect())
    }
}

pub fn records(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == 0x1D)
}

/// The tag and text of every field. Each length must be exactly right.
pub fn fields(bytes: &[u8]) -> Result<Vec<(&str, &[u8])>> {
    let mut fields = Vec::new();
    for record in records(bytes) {
        let part =
            |at: usize, len: usize| record.get(at..at + len).context("a record is too short");
        let number = |at: usize, len: usize| {
            Ok::<usize, anyhow::Error>(str::from_utf8(part(at, len)?)?.parse()?)
        };
        ensure!(number(0, 5)? == record.len(), "a record's length is wrong");
        let base = number(12, 5)?;
        for entry in (24..base - 1).step_by(12) {
            let field = part(base + number(entry + 7, 5)?, number(entry + 3, 4)?)?;
            fields.push((
                str::from_utf8(part(entry, 3)?)?,
                field
                    .strip_suffix(&[END])
                    .context("a field's length is wrong")?,
            ));
        }
    }
    Ok(fields)
}

/// The text of each subfield that has no escape sequence, with [`END`] after it.
pub fn subfields(records: &[u8]) -> Result<Vec<u8>> {
    let fields = fields(records)?;
    let texts = fields
        .iter()
        .flat_map(|(_, field)| field.split(|&byte| byte == 0x1F).skip(1))
        .filter_map(|subfield| subfield.get(1..));
    Ok(texts
        .filter(|text| !text.contains(&0x1B))
        .flat_map(|text| [text, &[END]].concat())
        .collect())
}

pub fn nfc(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).nfc().collect()
}

/// The pieces of `bytes` between each [`END`], in NFC.
pub fn pieces(bytes: &[u8]) -> Vec<String> {
    bytes.split(|&byte| byte == END).map(nfc).collect()
}

/// The fields of UTF-8 records in NFC, without the label in field 066.
pub fn texts(bytes: &[u8]) -> Result<Vec<String>> {
    Ok(fields(bytes)?
        .iter()
        .filter(|(tag, _)| *tag != "066")
        .map(|(tag, text)| format!("{tag} {}", nfc(text)))
        .collect())
}

/// Every file under `dir`, in order.
pub fn files_in(dir: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in dir
        .read_dir()
        .with_context(|| format!("cannot read {}", dir.display()))?
    {
        match entry?.path() {
            path if path.is_dir() => files.extend(files_in(&path)?),
            path => files.push(path),
        }
    }
    files.sort();
    Ok(files)
}
