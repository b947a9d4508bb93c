//! Runs someone else's converter on one input.

use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use bibcodec_codegen::internal::{printable, spell};

/// Input of this many bytes gets the time limit once more.
const BYTES_PER_LIMIT: usize = 200_000;

/// What a converter did with an input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Output(Vec<u8>),
    /// It reported an error.
    Refused,
    Crashed,
    /// It was stopped at the time limit.
    Hung,
}

impl Answer {
    /// What came, in the notation of the case files or in words.
    pub fn spelled(&self, as_text: bool) -> String {
        match self {
            Self::Output(output) if output.is_empty() => "nothing".to_owned(),
            Self::Output(output) => spell(&output[..output.len().min(1000)], as_text),
            Self::Refused => "an error".to_owned(),
            Self::Crashed => "a crash".to_owned(),
            Self::Hung => "no answer within the time limit".to_owned(),
        }
    }
}

/// A shell command that reads standard input and writes standard output.
#[derive(Clone, Debug)]
pub struct External {
    pub command: String,
    pub time_limit: Duration,
}

impl External {
    /// Fails unless the command runs and passes `plain` through, since no other answer of it would
    /// mean anything. The error has what the command itself said.
    pub(super) fn try_out(&self, plain: &[u8]) -> io::Result<()> {
        let mut errors = tempfile::tempfile()?;
        let fault = match self.run_with(plain, errors.try_clone()?.into()) {
            Ok(Answer::Output(output)) if output.trim_ascii_end() == plain => return Ok(()),
            Ok(Answer::Output(output)) => format!(
                "it gives \"{}\"",
                spell(&output[..output.len().min(60)], true)
            ),
            Ok(Answer::Refused) => "it fails".to_owned(),
            Ok(Answer::Crashed) => "it crashes".to_owned(),
            Ok(Answer::Hung) => "it gives no answer within the time limit".to_owned(),
            Err(error) => error.to_string(),
        };
        let mut said = Vec::new();
        errors.rewind()?;
        errors.take(2000).read_to_end(&mut said)?;
        let said: String = String::from_utf8_lossy(&said)
            .lines()
            .map(|line| format!("\n  it said: {}", printable(line)))
            .collect();
        Err(io::Error::other(format!(
            "cannot run `{}` on the plain text \"{}\": {fault}{said}\n  try: a command that reads standard input and writes standard output",
            printable(&self.command),
            spell(plain, true)
        )))
    }

    /// Fails only if the command cannot be started at all. A line end that it adds is taken off.
    pub fn run(&self, input: &[u8]) -> io::Result<Answer> {
        let answer = self.run_with(input, Stdio::null());
        match answer.map_err(|error| {
            io::Error::other(format!(
                "cannot run `{}`: {error}",
                printable(&self.command)
            ))
        })? {
            Answer::Output(output) if !input.ends_with(b"\n") => {
                let line = output.strip_suffix(b"\r\n").or(output.strip_suffix(b"\n"));
                Ok(Answer::Output(line.unwrap_or(&output).to_vec()))
            }
            answer => Ok(answer),
        }
    }

    fn run_with(&self, input: &[u8], errors: Stdio) -> io::Result<Answer> {
        let time_limit = self.time_limit * (1 + input.len() / BYTES_PER_LIMIT) as u32;
        let deadline = Instant::now() + time_limit;
        // No right answer is longer than this.
        let most = 64 * 1024 + 16 * input.len() as u64;
        let mut child = self
            .shell()
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(errors)
            .spawn()?;
        if let Some(mut stdin) = child.stdin.take() {
            // A converter that does not read its input is judged by its output.
            let input = input.to_vec();
            thread::spawn(move || stdin.write_all(&input));
        }
        let (sender, receiver) = mpsc::channel();
        let stdout = child.stdout.take();
        thread::spawn(move || {
            let mut output = Vec::new();
            let _ = stdout.map(|stdout| stdout.take(most).read_to_end(&mut output));
            sender.send(output)
        });
        let output = receiver.recv_timeout(time_limit).ok();
        let status = wait_until(&mut child, deadline)?;
        if status.is_none() || output.is_none() {
            stop(&mut child)?;
        }
        let (Some(output), Some(status)) = (output, status) else {
            return Ok(Answer::Hung);
        };
        Ok(match status.code() {
            Some(0) => Answer::Output(output),
            Some(126 | 127 | 9009) => {
                return Err(io::Error::other("the shell cannot find or start it"));
            }
            // A signal, as it is or as a shell reports it, or a Rust panic.
            None | Some(..0 | 101 | 129..=192) => Answer::Crashed,
            Some(_) => Answer::Refused,
        })
    }

    fn shell(&self) -> Command {
        let mut shell = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
        shell.args([if cfg!(windows) { "/C" } else { "-c" }, &self.command]);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut shell, 0);
        shell
    }
}

fn wait_until(child: &mut Child, deadline: Instant) -> io::Result<Option<ExitStatus>> {
    loop {
        match child.try_wait()? {
            None if Instant::now() < deadline => thread::sleep(Duration::from_micros(200)),
            status => return Ok(status),
        }
    }
}

/// Ends the shell and whatever it started.
fn stop(child: &mut Child) -> io::Result<()> {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill();
    child.wait().map(drop)
}
