//! Converts, checks and detects Python's files, with the interpreter released.

use bibcodec_cli::internal::{Log, converter};
use bibcodec_records::{Error, Format, Input, Problem, Summary};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::file::{File, raised};
use crate::{guarded, reports};

#[pyclass(frozen, module = "bibcodec._native")]
pub struct Converter {
    inner: bibcodec_records::Converter,
    format: Option<Format>,
}

fn exception(error: Error) -> PyErr {
    match error {
        Error::Read(error) | Error::Write(error) | Error::Rejects(error) => raised(error),
        Error::Data(problem) => Python::attach(|py| {
            let made = py.import("bibcodec._reports").and_then(|module| {
                module.call_method1("data_error", (reports::problem(&problem).to_string(),))
            });
            made.map_or_else(|error| error, PyErr::from_value)
        }),
        other => PyValueError::new_err(other.to_string()),
    }
}

type Report<'a> = &'a mut (dyn FnMut(Problem) + Send);

impl Converter {
    /// Each problem goes to `report` as JSON, and each change to the log. Gives the summary as JSON.
    fn run(
        &self,
        py: Python<'_>,
        source: Py<PyAny>,
        report: Py<PyAny>,
        log: Option<(String, Py<PyAny>)>,
        work: impl FnOnce(Format, Input<File>, Report<'_>) -> Result<Summary, Error> + Send,
    ) -> PyResult<String> {
        guarded(|| {
            py.detach(|| {
                let (mut log, mut reported) =
                    (log.map(|(name, file)| (name, Log::new(File(file)))), Ok(()));
                let input = Input::new(File(source)).map_err(raised)?;
                let summary = work(
                    self.format.unwrap_or_else(|| input.format()),
                    input,
                    &mut |problem| match (&mut log, problem.change()) {
                        (Some((name, log)), Some(change)) => {
                            log.write(name, problem.place(), change)
                        }
                        _ if reported.is_ok() => {
                            reported = Python::attach(|py| {
                                report
                                    .call1(py, (reports::problem(&problem).to_string(),))
                                    .map(drop)
                            })
                        }
                        _ => {}
                    },
                );
                reported?;
                log.map(|(_, log)| log.finish())
                    .transpose()
                    .map_err(raised)?;
                Ok(reports::summary(&summary.map_err(exception)?).to_string())
            })
        })
    }
}

#[pymethods]
impl Converter {
    #[new]
    fn new(flags: Vec<String>) -> PyResult<Self> {
        let format = flags
            .iter()
            .find_map(|flag| Format::for_name(flag.strip_prefix("--format=")?));
        guarded(|| {
            Ok(Self {
                inner: converter(&flags).map_err(PyValueError::new_err)?,
                format,
            })
        })
    }

    fn convert(
        &self,
        py: Python<'_>,
        source: Py<PyAny>,
        target: Py<PyAny>,
        rejects: Option<Py<PyAny>>,
        log: Option<(String, Py<PyAny>)>,
        report: Py<PyAny>,
    ) -> PyResult<String> {
        let (converter, mut rejects) = (
            self.inner.clone().report_changes(log.is_some()),
            rejects.map(File),
        );
        self.run(py, source, report, log, |format, input, report| {
            converter.convert(
                format,
                input,
                File(target),
                rejects.as_mut().map(|file| file as _),
                report,
            )
        })
    }

    fn check(&self, py: Python<'_>, source: Py<PyAny>, report: Py<PyAny>) -> PyResult<String> {
        self.run(py, source, report, None, |format, input, report| {
            self.inner.check(format, input, report)
        })
    }

    fn detect(&self, py: Python<'_>, source: Py<PyAny>) -> PyResult<String> {
        guarded(|| {
            py.detach(|| {
                Ok(
                    reports::detection(&self.inner.detect(File(source)).map_err(exception)?)
                        .to_string(),
                )
            })
        })
    }

    fn repair(&self, py: Python<'_>, text: &str) -> PyResult<String> {
        guarded(|| Ok(py.detach(|| self.inner.repair_text(text))))
    }
}
