//! The native part of the Python package. `bibcodec/_native.pyi` has its interface.

mod codec;
mod converter;
mod file;
mod reports;

use pyo3::prelude::*;

/// A panic would reach Python as an exception that `except Exception` does not catch.
fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(pyo3::exceptions::PyRuntimeError::new_err(
            "bibcodec has met a fault of its own; please report it",
        ))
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
