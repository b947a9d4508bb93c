//! Reads and checks a directory of bibcodec's tables.
//!
//! ```
//! let error = bibcodec_model::Tables::read_dir("no such directory").unwrap_err();
//! assert!(error.faults().is_empty() && std::error::Error::source(&error).is_some());
//! ```

mod error;
#[doc(hidden)]
pub mod files;
mod intern;
#[doc(hidden)]
pub mod live;
#[doc(hidden)]
pub mod load;
#[doc(hidden)]
pub mod lower;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod notation;
#[doc(hidden)]
pub mod text;

use std::path::Path;

pub use self::error::{Error, Fault};

/// A table directory that has been read and found sound.
#[derive(Clone, Debug)]
pub struct Tables(model::Model);

impl Tables {
    /// The tables that bibcodec itself is generated from.
    ///
    /// # Errors
    ///
    /// Only if this crate was built with faulty tables.
    pub fn builtin() -> Result<Self, Error> {
        load::load(&files::Files::builtin()).map(Self)
    }

    /// Reads a table directory, such as one that `bibcodec tables` wrote.
    ///
    /// # Errors
    ///
    /// A file cannot be read, or the tables have faults. The error lists them all.
    pub fn read_dir(dir: impl AsRef<Path>) -> Result<Self, Error> {
        load::load(&files::Files::read_dir(dir.as_ref())?).map(Self)
    }

    #[doc(hidden)]
    pub fn model(&self) -> &model::Model {
        &self.0
    }
}
