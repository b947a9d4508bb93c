//! Chooses what to generate, and keeps a directory in step with it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use sha2::{Digest, Sha256};

use crate::emit::{self, Package, Shape};
use crate::model::{Model, Set};
use crate::{Error, Tables, files};

/// Lists what the generator wrote, so that it can tell its own files from the user's.
const RECORD: &str = "GENERATED.txt";

/// Generates Rust codecs from [`Tables`].
///
/// The same tables and choices always give the same bytes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Generator<'a> {
    model: &'a Model,
    charsets: Vec<String>,
    mapping: Option<String>,
    name: String,
    shape: Shape,
}

impl<'a> Generator<'a> {
    /// Generates every set, each with its own default mapping, as the crate `bibcodec-vendored`.
    pub fn new(tables: &'a Tables) -> Self {
        Self {
            model: tables.model(),
            charsets: Vec::new(),
            mapping: None,
            name: "bibcodec-vendored".to_owned(),
            shape: Shape::Vendored,
        }
    }

    /// Chooses a set by its label. Once one is chosen, those that are not are left out.
    pub fn charset(mut self, label: &str) -> Self {
        self.charsets.push(label.to_owned());
        self
    }

    /// Makes this mapping the default of each chosen set that has it.
    pub fn mapping(mut self, name: &str) -> Self {
        self.mapping = Some(name.to_owned());
        self
    }

    /// Names the crate.
    pub fn name(mut self, name: &str) -> Self {
        name.clone_into(&mut self.name);
        self
    }

    /// Makes the crate as small as it can be: one mapping for each set, a short cut only for ASCII and
    /// single letters, and no `unsafe`. It gives the same results. This does not change a [`module`](Self::module).
    pub fn minimal(mut self) -> Self {
        self.shape = Shape::Minimal;
        self
    }

    /// The source of one module, for a build script to write and its crate to `include!`.
    /// That crate needs `bibcodec-runtime`, of the same version as this one.
    ///
    /// # Errors
    ///
    /// A chosen set or mapping does not exist.
    pub fn module(&self) -> Result<String, Error> {
        Ok(emit::module(
            self.model,
            &self.sets()?.iter().collect::<Vec<_>>(),
        ))
    }

    /// Writes a self-contained crate into `dir`, and removes the files of an earlier run that it no
    /// longer has.
    ///
    /// # Errors
    ///
    /// A choice is wrong, a write fails, or a file that the generator did not write is in the way.
    /// In the first and the last case nothing is written.
    pub fn write_crate(&self, dir: impl AsRef<Path>) -> Result<(), Error> {
        let (dir, mut files) = (dir.as_ref(), self.vendored()?);
        let ours = recorded(dir);
        for (name, text) in &files {
            let path = dir.join(name);
            let is_foreign =
                path.symlink_metadata().is_ok() && !ours.contains(name) && !has(&path, text);
            if is_foreign || is_linked(dir, name) {
                return Err(Error::request(format!(
                    "{} is in the way and was not written by bibcodec, so nothing was changed; move it or choose another directory",
                    path.display()
                )));
            }
        }
        for name in ours
            .iter()
            .filter(|name| !files.contains_key(*name) && !is_linked(dir, name))
        {
            remove(dir, name)?;
        }
        // With the record first, a run that is cut short leaves no file that the next would refuse.
        let record = files.remove_entry(RECORD);
        record
            .into_iter()
            .chain(files)
            .try_for_each(|(name, text)| files::write(&dir.join(name), text.as_bytes()))
    }

    /// The files that [`write_crate`](Self::write_crate) would add, change or remove in `dir`.
    ///
    /// # Errors
    ///
    /// A chosen set, mapping or name is wrong.
    pub fn stale_files(&self, dir: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let (dir, files) = (dir.as_ref(), self.vendored()?);
        let left_over = recorded(dir)
            .into_iter()
            .filter(|name| !files.contains_key(name) && dir.join(name).exists());
        let changed = files
            .iter()
            .filter(|(name, text)| !has(&dir.join(name), text))
            .map(|(name, _)| name.clone());
        Ok(changed.chain(left_over).collect())
    }

    /// The chosen sets, each with the chosen mapping first.
    fn sets(&self) -> Result<Vec<Set>, Error> {
        let mut sets: Vec<_> = self
            .model
            .choose(&self.charsets)?
            .into_iter()
            .cloned()
            .collect();
        let Some(wanted) = &self.mapping else {
            return Ok(sets);
        };
        let mut found = Vec::new();
        for set in &mut sets {
            let mapping = self
                .model
                .mapping(set, Some(wanted))
                .map(|mapping| mapping.name.clone());
            set.mappings
                .sort_by_key(|name| mapping.as_ref().is_ok_and(|chosen| chosen != name));
            found.push(mapping);
        }
        found.into_iter().reduce(Result::or).transpose()?;
        Ok(sets)
    }

    fn vendored(&self) -> Result<BTreeMap<String, String>, Error> {
        let name = &self.name;
        let is_taken = [
            "phf",
            "tinyvec",
            "std",
            "core",
            "alloc",
            "test",
            "unicode_normalization",
        ]
        .contains(&name.replace('-', "_").as_str());
        let is_lower = name.starts_with(|ch: char| ch.is_ascii_lowercase())
            && !name.contains(|ch: char| ch.is_uppercase() || !ch.is_ascii());
        if is_taken
            || !is_lower
            || name.contains(' ')
            || syn::parse_str::<syn::Ident>(&name.replace('-', "_")).is_err()
        {
            return Err(Error::request(format!(
                "{name:?} cannot name a crate; use small letters, digits and hyphens, and no word that Rust reserves"
            )));
        }
        let (mut sets, mut arguments) = (self.sets()?, String::new());
        if self.shape == Shape::Minimal {
            sets.iter_mut().for_each(|set| set.mappings.truncate(1));
            arguments += "--minimal ";
        }
        if !self.charsets.is_empty() {
            arguments.extend(sets.iter().map(|set| format!("--charset {} ", set.name)));
        }
        let chosen = sets
            .iter()
            .find_map(|set| self.model.mapping(set, Some(self.mapping.as_ref()?)).ok());
        arguments.extend(chosen.map(|mapping| format!("--mapping {} ", mapping.name)));
        arguments += &format!("--name {name}");
        let command = format!("bibcodec generate --data TABLES --out DIR {arguments}");
        let mut files = emit::package(&Package {
            model: self.model,
            sets: sets.iter().collect(),
            name,
            command,
            shape: self.shape,
        });

        // Hashing what the tables mean, not their bytes, lets them pass through a spreadsheet.
        let mut hash = Sha256::new();
        let is_data = |name: &str| {
            ["src/tables/", "src/sets/", "src/labels.rs"]
                .iter()
                .any(|start| name.starts_with(start))
        };
        files
            .iter()
            .filter(|(name, _)| is_data(name))
            .for_each(|(_, text)| hash.update(text));
        let hash: String = hash
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        let listed: String = files
            .keys()
            .map(String::as_str)
            .chain([RECORD])
            .map(|name| format!("file: {name}\n"))
            .collect();
        let version = env!("CARGO_PKG_VERSION");
        files.insert(RECORD.to_owned(), format!("generator: bibcodec {version}\narguments: {arguments}\ntables: sha256 {hash}\n{listed}"));
        Ok(files)
    }
}

/// The files that `generate` writes when nothing is chosen.
pub(crate) fn whole_crate(model: &Model) -> BTreeMap<String, String> {
    let (name, command) = ("codecs", String::new());
    emit::package(&Package {
        model,
        sets: model.sets.iter().collect(),
        name,
        command,
        shape: Shape::Vendored,
    })
}

/// The files of the `bibcodec` crate, by their relative path.
pub fn own_crate(model: &Model) -> BTreeMap<String, String> {
    let (sets, command) = (
        model.sets.iter().collect(),
        "cargo xtask generate".to_owned(),
    );
    emit::package(&Package {
        model,
        sets,
        name: "bibcodec",
        command,
        shape: Shape::Own,
    })
}

/// Whether the file holds `text`. A checkout may have changed its line ends.
pub fn has(path: &Path, text: &str) -> bool {
    fs::read_to_string(path).is_ok_and(|old| old.replace("\r\n", "\n") == text)
}

/// The files that an earlier run wrote. A path that leaves `dir` is none of ours.
fn recorded(dir: &Path) -> Vec<String> {
    let record = fs::read_to_string(dir.join(RECORD)).unwrap_or_default();
    if !record.starts_with("generator: bibcodec ") {
        return Vec::new();
    }
    let names = record
        .lines()
        .filter_map(|line| line.strip_prefix("file: "));
    names
        .filter(|name| {
            Path::new(name)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
        })
        .map(str::to_owned)
        .collect()
}

/// Whether the way from `dir` to `name` goes through a symbolic link, which the generator never makes.
fn is_linked(dir: &Path, name: &str) -> bool {
    Path::new(name)
        .ancestors()
        .any(|part| !part.as_os_str().is_empty() && dir.join(part).is_symlink())
}

fn remove(dir: &Path, name: &str) -> Result<(), Error> {
    let path = dir.join(name);
    if path.is_file() {
        fs::remove_file(&path).map_err(Error::io(&path))?;
    }
    // Only an empty folder can be removed, which is the point.
    let folders = Path::new(name)
        .ancestors()
        .skip(1)
        .filter(|folder| !folder.as_os_str().is_empty());
    folders
        .map(|folder| fs::remove_dir(dir.join(folder)))
        .find(Result::is_err);
    Ok(())
}
