//! Converts, checks and detects Python's files, with the interpreter released.

use bibcodec_cli::Log;
use bibcodec_records::{Error, Format, Input, Options, Problem, Summary};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::file::{File, raised};
use crate::{Keywords, from_keywords, guarded, reports};

#[pyclass(frozen, module = "bibcodec._native")]
pub struct Converter(bibcodec_records::Converter);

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
        work: impl FnOnce((Format, Input<File>), Report<'_>) -> Result<Summary, Error> + Send,
    ) -> PyResult<String> {
        guarded(|| {
            py.detach(|| {
                let (mut log, mut reported) =
                    (log.map(|(name, file)| (name, Log::new(File(file)))), Ok(()));
                let input = Input::new(File(source)).map_err(raised)?;
                let mut tell = |problem: Problem| match (&mut log, problem.change()) {
                    (Some((name, log)), Some(change)) => log.write(name, problem.place(), change),
                    _ if reported.is_ok() => {
                        let json = reports::problem(&problem).to_string();
                        reported = Python::attach(|py| report.call1(py, (json,)).map(drop));
                    }
                    _ => {}
                };
                let summary = work((self.0.format_of(&input), input), &mut tell);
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
    fn new(keywords: Keywords) -> PyResult<Self> {
        from_keywords(keywords, Options::converter).map(Self)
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
        let converter = self.0.clone().report_changes(log.is_some());
        let mut rejects = rejects.map(File);
        self.run(py, source, report, log, |opened, report| {
            let rejects = rejects.as_mut().map(|file| file as _);
            converter.convert_opened(opened, File(target), rejects, report)
        })
    }

    fn check(&self, py: Python<'_>, source: Py<PyAny>, report: Py<PyAny>) -> PyResult<String> {
        self.run(py, source, report, None, |opened, report| {
            self.0.check_opened(opened, report)
        })
    }

    fn detect(&self, py: Python<'_>, source: Py<PyAny>) -> PyResult<String> {
        let found = guarded(|| py.detach(|| self.0.detect(File(source)).map_err(exception)))?;
        Ok(reports::detection(&found).to_string())
    }

    fn repair(&self, py: Python<'_>, text: &str) -> PyResult<String> {
        guarded(|| Ok(py.detach(|| self.0.repair_text(text))))
    }
}
