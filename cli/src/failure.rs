//! How a command ends when it does not succeed, and how that is told.

use std::fmt::Display;
use std::io::{self, Write};

use bibcodec_codegen::internal::printable;
use bibcodec_records::{Error, InvalidOption, Problem, ProblemKind};

use crate::advice::advice;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    /// The data is at fault.
    Data(String),
    /// The data is at fault, or there is a difference, and the report has said so.
    Found,
    /// The call is wrong, or a read or write failed.
    Call(String),
    /// Whoever read the output has stopped reading.
    ClosedPipe,
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn say(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// A problem in the input called `name`, with what to try.
pub fn described(name: &str, problem: &Problem) -> String {
    format!(
        "{name}: {}\n  try: {}",
        printable(&problem.to_string()),
        advice(problem.remedies())
    )
}

impl Failure {
    /// A failed write to `name`.
    pub fn write(name: &str, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Call(format!("cannot write {name}: {error}")),
        }
    }

    pub fn read(name: &str, error: io::Error) -> Self {
        Self::Call(format!("cannot read {name}: {error}"))
    }

    /// What stopped the reading of the input called `name`.
    pub fn in_input(name: &str, error: Error) -> Self {
        match error {
            Error::Read(error) => Self::read(name, error),
            // Only plain text stops for this, and then the call lacks -f.
            Error::Data(problem)
                if problem.kind() == ProblemKind::Ambiguous && problem.place().line.is_some() =>
            {
                Self::Call(described(name, &problem))
            }
            Error::Data(problem) => Self::Data(described(name, &problem)),
            other => Self::Call(format!("{name}: {other}")),
        }
    }

    pub fn report(self) -> u8 {
        if let Self::Data(message) | Self::Call(message) = &self {
            say(format_args!("error: {message}"));
        }
        match self {
            Self::ClosedPipe => 0,
            Self::Data(_) | Self::Found => 1,
            Self::Call(_) => 2,
        }
    }
}

impl From<bibcodec_codegen::Error> for Failure {
    fn from(error: bibcodec_codegen::Error) -> Self {
        if error.is_in_tables() {
            Self::Data(error.to_string())
        } else {
            Self::Call(error.to_string())
        }
    }
}

impl From<InvalidOption> for Failure {
    fn from(InvalidOption { option, cause, .. }: InvalidOption) -> Self {
        Self::Call(match option.as_str() {
            "from" | "to" => format!(
                "-{}: {cause} (`bibcodec list` shows the sets)",
                &option[..1]
            ),
            "replacement" => {
                "--replacement is what --on-error replace writes; give that too".to_owned()
            }
            _ => format!("--{}: {cause}", option.replace('_', "-")),
        })
    }
}

/// Exit status 1 if something was `found`.
pub fn fail_if(found: bool) -> Outcome {
    if found { Err(Failure::Found) } else { Ok(()) }
}
