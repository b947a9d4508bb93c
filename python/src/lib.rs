//! The native part of the Python package. `bibcodec/_native.pyi` has its interface.

mod codec;
mod converter;
mod file;
mod reports;

use std::path::PathBuf;

use bibcodec_records::{InvalidOption, Options, Registry};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A panic would reach Python as an exception that `except Exception` does not catch.
fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(pyo3::exceptions::PyRuntimeError::new_err(
            "bibcodec has met a fault of its own; please report it",
        ))
    })
}

/// Options by name, each with the word for its value, and the table directory.
type Keywords = (Vec<(String, String)>, Option<PathBuf>);

/// What `make` makes of the options that `keywords` set.
fn from_keywords<T>(
    (words, data): Keywords,
    make: impl FnOnce(&Options, &Registry) -> Result<T, InvalidOption>,
) -> PyResult<T> {
    guarded(|| {
        let registry = data.map_or_else(|| Ok(Registry::builtin()), Registry::read_dir);
        let registry = registry.map_err(|error| PyValueError::new_err(error.to_string()))?;
        let mut options = Options::default();
        let set = words
            .iter()
            .try_for_each(|(name, value)| options.set(name, value));
        set.and_then(|()| make(&options, &registry))
            .map_err(|error| PyValueError::new_err(error.to_string()))
    })
}

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::codec::Codec;
    #[pymodule_export]
    use crate::converter::Converter;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        crate::guarded(|| Ok(py.detach(|| bibcodec_cli::run(arguments))))
    }

    #[pyfunction]
    fn name_of(label: &str) -> Option<&'static str> {
        bibcodec::for_label(label).map(bibcodec::Charset::name)
    }
}
