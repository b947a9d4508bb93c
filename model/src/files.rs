//! A table directory as bytes.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::Error;

/// The most that one table file may hold.
pub const MAX_FILE: usize = 16 << 20;

/// The files of a table directory, by their relative path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Files {
    /// Where they came from, for messages.
    pub dir: PathBuf,
    /// Their contents.
    pub contents: BTreeMap<String, Vec<u8>>,
}

/// The text of a built-in file.
pub fn builtin_text(name: &str) -> &'static str {
    bibcodec_data::FILES
        .iter()
        .find(|file| file.0 == name)
        .map_or("", |file| file.1)
}

/// Reads a file, stopping one byte past the limit.
pub fn read_limited(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(MAX_FILE as u64 + 1).read_to_end(&mut bytes));
    read.map_err(Error::io(path))?;
    Ok(bytes)
}

impl Files {
    /// The tables that are built in.
    pub fn builtin() -> Self {
        Self::builtin_where(|_| true)
    }

    /// The built-in files whose names are `wanted`.
    pub fn builtin_where(wanted: impl Fn(&str) -> bool) -> Self {
        let files = bibcodec_data::FILES.iter().filter(|(name, _)| wanted(name));
        let contents = files.map(|(name, text)| ((*name).to_owned(), text.as_bytes().to_vec()));
        Self {
            dir: PathBuf::new(),
            contents: contents.collect(),
        }
    }

    /// Reads every table in `dir`.
    pub fn read_dir(dir: &Path) -> Result<Self, Error> {
        let mut contents = BTreeMap::new();
        for folder in ["", "mappings/", "records/", "rules/", "tables/"] {
            let path = dir.join(folder);
            let entries = match fs::read_dir(&path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound && !folder.is_empty() => {
                    continue;
                }
                entries => entries.map_err(Error::io(dir))?,
            };
            for entry in entries {
                let entry = entry.map_err(Error::io(&path))?;
                let name = entry.file_name().to_string_lossy().to_lowercase();
                // Office programs and editors leave lock files beside an open table.
                if name.ends_with(".tsv") && !name.starts_with(['.', '~']) && entry.path().is_file()
                {
                    contents.insert(format!("{folder}{name}"), read_limited(&entry.path())?);
                }
            }
        }
        if contents.is_empty() {
            let dir = dir.display();
            return Err(Error::request(format!(
                "{dir} has no tables; `bibcodec tables DIR` writes a set to start from"
            )));
        }
        Ok(Self {
            dir: dir.to_owned(),
            contents,
        })
    }

    /// Writes the files into `dir`. If one is there with other contents, nothing is written.
    pub fn write_new(&self, dir: &Path) -> Result<(), Error> {
        for (name, bytes) in &self.contents {
            let path = dir.join(name);
            if path.symlink_metadata().is_ok() && read_limited(&path)? != *bytes {
                return Err(Error::request(format!(
                    "{} exists and differs from the built-in file, so nothing was written; name a new directory",
                    path.display()
                )));
            }
        }
        self.contents
            .iter()
            .try_for_each(|(name, bytes)| write(&dir.join(name), bytes))
    }
}

/// Writes a file whole or not at all, with the folders it needs. An equal file keeps its date.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    let dir = path.parent().unwrap_or(Path::new("."));
    let attempt = || {
        fs::create_dir_all(dir)?;
        #[cfg_attr(not(unix), allow(unused_mut))]
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(dir)?;
        io::Write::write_all(&mut file, bytes)?;
        if let Ok(old) = fs::metadata(path) {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.persist(path).map(drop).map_err(|failed| failed.error)
    };
    attempt().map_err(Error::io(path))
}
