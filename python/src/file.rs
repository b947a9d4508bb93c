//! A Python file as a reader or a writer. Each call takes the interpreter back, and so lets Ctrl-C in.

use std::io::{self, Read, Write};

use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub struct File(pub Py<PyAny>);

impl File {
    fn call<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        Python::attach(|py| py.check_signals().and_then(|()| call(self.0.bind(py))))
            .map_err(io::Error::other)
    }
}

/// The exception that a file has raised.
pub fn raised(error: io::Error) -> PyErr {
    error.downcast().unwrap_or_else(PyErr::from)
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.call(|file| {
            let bytes = file.call_method1("read", (buffer.len(),))?;
            let bytes = bytes
                .cast::<PyBytes>()
                .map_err(|_| {
                    pyo3::exceptions::PyTypeError::new_err("the file must be opened in binary mode")
                })?
                .as_bytes();
            let room = buffer.get_mut(..bytes.len()).ok_or_else(|| {
                pyo3::exceptions::PyValueError::new_err("read() gave more than was asked for")
            })?;
            room.copy_from_slice(bytes);
            Ok(bytes.len())
        })
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Many writers give no count, and write all.
        self.call(|file| {
            Ok(file
                .call_method1("write", (PyBytes::new(file.py(), bytes),))?
                .extract()
                .map_or(bytes.len(), |len: usize| len.min(bytes.len())))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
