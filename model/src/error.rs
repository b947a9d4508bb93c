//! What can go wrong with a table directory.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::text::printable;

/// Something wrong in a table, with its place. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Fault {
    /// The file.
    pub path: PathBuf,
    /// The line, from 1, unless the fault is in the file as a whole.
    pub line: Option<u64>,
    /// The column's number, from 1, and its heading.
    pub column: Option<(usize, String)>,
    /// What is wrong and what to try, for people.
    pub cause: String,
}

impl Fault {
    /// Line 0 stands for the whole file.
    #[doc(hidden)]
    pub fn new(path: PathBuf, line: u64, column: Option<(usize, String)>, cause: String) -> Self {
        let line = if line == 0 { None } else { Some(line) };
        Self {
            path,
            line,
            column,
            cause,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = match (self.line, &self.column) {
            (None, _) => String::new(),
            (Some(line), None) => format!(":{line}"),
            (Some(line), Some((number, heading))) => {
                format!(":{line}:{number}: column \"{heading}\"")
            }
        };
        f.write_str(&printable(&format!(
            "{}{place}: {}",
            self.path.display(),
            self.cause
        )))
    }
}

#[derive(Debug)]
enum Cause {
    Tables(Vec<Fault>),
    Io(PathBuf, io::Error),
    Request(String),
}

/// Why tables could not be read or a crate could not be written.
///
/// For faulty tables it displays every fault, one on a line, with its file, line and column.
pub struct Error(Cause);

impl Error {
    #[doc(hidden)]
    pub fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self(Cause::Io(path.to_owned(), error))
    }

    #[doc(hidden)]
    pub fn request(message: String) -> Self {
        Self(Cause::Request(message))
    }

    #[doc(hidden)]
    pub fn in_tables(faults: Vec<Fault>) -> Self {
        Self(Cause::Tables(faults))
    }

    /// Whether the tables' contents are at fault, rather than the call or the file system.
    pub fn is_in_tables(&self) -> bool {
        !self.faults().is_empty()
    }

    /// Each fault in the tables' contents, by file and line.
    pub fn faults(&self) -> &[Fault] {
        match &self.0 {
            Cause::Tables(faults) => faults,
            Cause::Io(..) | Cause::Request(_) => &[],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 200;
        let faults = match &self.0 {
            Cause::Io(path, error) => return write!(f, "{}: {error}", path.display()),
            Cause::Request(message) => return f.write_str(message),
            Cause::Tables(faults) => faults,
        };
        let plural = if faults.len() == 1 { "" } else { "s" };
        write!(f, "{} fault{plural} in the tables", faults.len())?;
        faults
            .iter()
            .take(SHOWN)
            .try_for_each(|fault| write!(f, "\n{fault}"))?;
        if faults.len() > SHOWN {
            write!(f, "\nand {} more", faults.len() - SHOWN)?;
        }
        Ok(())
    }
}

/// The same as `Display`, so that `?` in a build script shows the faults.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.0 {
            Cause::Io(_, error) => Some(error),
            Cause::Tables(_) | Cause::Request(_) => None,
        }
    }
}
