//! One character set with its options. Input with a fault goes on to Python, which calls the error handler.

use bibcodec_records::Options;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::{Keywords, from_keywords, guarded};

/// Shorter input is converted in less time than releasing the interpreter takes.
const LONG: usize = 16 * 1024;
/// Bytes that read differently after any shift, designation or waiting mark.
const PROBE: &[u8] = b"a!!\xB1\xE1a\x1BnW\x0F\x1BoW\x0F&#x301;";

/// Where a fault starts and ends, and its cause.
type Fault = (usize, usize, String);

#[pyclass(frozen, module = "bibcodec._native")]
pub struct Codec(bibcodec::Codec);

fn unlocked<T: Send>(py: Python<'_>, len: usize, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    guarded(|| Ok(if len < LONG { work() } else { py.detach(work) }))
}

fn as_bytes<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    match data.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.clone()),
        Err(_) => Ok(pyo3::types::PyMemoryView::from(data)?
            .call_method0(pyo3::intern!(data.py(), "tobytes"))?
            .cast_into()?),
    }
}

#[pymethods]
impl Codec {
    #[new]
    fn new(keywords: Keywords) -> PyResult<Self> {
        from_keywords(keywords, Options::codec).map(Self)
    }

    #[getter]
    fn name(&self) -> &'static str {
        self.0.charset().name()
    }

    #[pyo3(signature = (data, errors = None, /))]
    fn decode<'py>(
        this: &Bound<'py, Self>,
        data: &Bound<'py, PyAny>,
        errors: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyAny>, usize)> {
        let (py, codec, data) = (this.py(), &this.get().0, as_bytes(data)?);
        let bytes = data.as_bytes();
        let text = match unlocked(py, bytes.len(), || codec.decode(bytes))? {
            Ok(text) => PyString::new(py, &text).into_any(),
            Err(_) => py
                .import("bibcodec._faults")?
                .call_method1("decode", (this, &data, errors))?,
        };
        Ok((text, bytes.len()))
    }

    #[pyo3(signature = (text, errors = None, /))]
    fn encode<'py>(
        this: &Bound<'py, Self>,
        text: &Bound<'py, PyString>,
        errors: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyAny>, usize)> {
        let (py, codec) = (this.py(), &this.get().0);
        // Text with a lone surrogate has no UTF-8.
        let utf8 = text.to_cow().ok();
        let bytes = match utf8
            .as_deref()
            .map(|utf8| unlocked(py, utf8.len(), || codec.encode(utf8)))
            .transpose()?
        {
            Some(Ok(bytes)) => PyBytes::new(py, &bytes).into_any(),
            _ => py
                .import("bibcodec._faults")?
                .call_method1("encode", (this, text, errors))?,
        };
        Ok((bytes, text.len()?))
    }

    fn try_decode(
        &self,
        shifts: &[u8],
        data: &[u8],
        start: usize,
        end: usize,
    ) -> PyResult<(String, Option<Fault>)> {
        guarded(|| {
            let (mut decoder, mut text) = (self.0.decoder(), String::new());
            let skipped = if decoder.decode_to_string(shifts, &mut text, false).is_ok() {
                shifts.len()
            } else {
                0
            };
            text.clear();
            let fault = decoder
                .decode_to_string(data.get(start..end).unwrap_or_default(), &mut text, true)
                .err()
                .map(|error| {
                    let at = start + (error.offset() as usize).saturating_sub(skipped);
                    (
                        at,
                        end.min(at + error.bytes().len().max(1)),
                        format!("{error:#}"),
                    )
                });
            Ok((text, fault))
        })
    }

    fn try_encode(&self, text: &str) -> PyResult<(Vec<u8>, Option<Fault>)> {
        guarded(|| {
            Ok(match self.0.encode(text) {
                Ok(bytes) => (bytes.into_owned(), None),
                Err(error) => {
                    let at = text
                        .char_indices()
                        .take_while(|&(at, _)| (at as u64) < error.offset())
                        .count();
                    (Vec::new(), Some((at, at + 1, format!("{error:#}"))))
                }
            })
        })
    }

    fn is_whole(&self, data: &[u8]) -> PyResult<bool> {
        guarded(|| {
            let mut decoder = self.0.on_error(bibcodec::OnError::Replace).decoder();
            let (mut alone, mut followed) = (String::new(), String::new());
            // Only the strict mode has errors.
            let _ = decoder.decode_to_string(data, &mut String::new(), false);
            let _ = decoder.clone().decode_to_string(b"", &mut alone, true);
            let _ = decoder.decode_to_string(PROBE, &mut followed, true);
            Ok(followed == alone + &self.0.decode_lossy(PROBE).0)
        })
    }
}
