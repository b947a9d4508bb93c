//! Runs the program as a user would.

#![cfg_attr(not(unix), allow(dead_code, reason = "some tests need a shell"))]

#[path = "../../../records/tests/support/marc.rs"]
mod marc;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub use self::marc::{marc21, record};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_bibcodec");

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub struct Run {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The program may refuse its input before it has read it all.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        Self {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{}{}", self.text(), self.stderr);
        self
    }

    #[track_caller]
    pub fn gives(&self, output: impl AsRef<[u8]>) -> &Self {
        assert_eq!(
            self.exits(0).stdout.escape_ascii().to_string(),
            output.as_ref().escape_ascii().to_string()
        );
        self
    }

    /// Standard error has `words`.
    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(
            self.stderr.contains(words),
            "{words:?} is not in:\n{}",
            self.stderr
        );
        self
    }

    /// Standard output has `words`.
    #[track_caller]
    pub fn shows(&self, words: &str) -> &Self {
        assert!(
            self.text().contains(words),
            "{words:?} is not in:\n{}",
            self.text()
        );
        self
    }
}

/// Runs `bibcodec` with arguments that have no spaces in them.
pub fn run(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    Run::of(
        Command::new(PROGRAM).args(arguments.split_whitespace()),
        input.as_ref(),
    )
}

/// A temporary directory to work in.
pub struct Dir(tempfile::TempDir);

impl Dir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = String::from_utf8(self.read(name)).unwrap();
        assert!(text.contains(old), "{name} has no {old:?}");
        self.write(name, text.replacen(old, new, 1));
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.start(Command::new(PROGRAM).args(arguments.split_whitespace()))
    }

    pub fn sh(&self, script: &str) -> Run {
        self.start(Command::new("sh").args(["-c", script]))
    }

    /// Runs `command` here, with the program on the path.
    fn start(&self, command: &mut Command) -> Run {
        let folder = Path::new(PROGRAM).parent().unwrap().to_owned();
        let path = std::env::join_paths(
            [folder]
                .into_iter()
                .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
        )
        .unwrap();
        Run::of(command.env("PATH", path).current_dir(self.0.path()), b"")
    }
}
