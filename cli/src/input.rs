//! Opens input, and looks at its start to tell what it is.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bibcodec_codegen::internal::printable;
use bibcodec_records::Input;
use indicatif::ProgressBar;

use crate::failure::{Failure, Outcome};

/// A file or standard input, whose start has been looked at.
pub type Opened = Input<Box<dyn Read + Send>>;

/// A path as it can be shown, whatever bytes it has.
pub fn shown(path: &Path) -> String {
    printable(&path.display().to_string())
}

/// The files named, or standard input.
pub fn or_stdin(files: &[PathBuf]) -> Vec<PathBuf> {
    if files.is_empty() {
        vec![PathBuf::from("-")]
    } else {
        files.to_vec()
    }
}

/// Opens a file, or standard input for `-`, and gives it with its name.
pub fn reader(path: &Path) -> Outcome<(String, Box<dyn Read + Send>)> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(io::stdin())));
    }
    let file = File::open(path).map_err(|error| Failure::read(&shown(path), error))?;
    Ok((shown(path), Box::new(file)))
}

/// The same, once its start has been looked at. A bar follows the reading.
pub fn open(path: &Path, bar: Option<&ProgressBar>) -> Outcome<(String, Opened)> {
    let (name, mut reader) = reader(path)?;
    if let Some(bar) = bar {
        reader = Box::new(bar.wrap_read(reader));
    }
    let input = Input::new(reader).map_err(|error| Failure::read(&name, error))?;
    Ok((name, input))
}
