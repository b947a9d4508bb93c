//! Writes output so that an old file is replaced only by a whole new one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::failure::{Failure, Outcome};
use crate::input::shown;

/// The temporary files that an interrupt must remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes Ctrl-C and its kin remove the temporary files before they end the program.
#[cfg(unix)]
fn clean_up_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    static WATCHING: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
    if WATCHING.swap(true, std::sync::atomic::Ordering::Relaxed) {
        return Ok(());
    }
    // Under `nohup` a hang-up is ignored, and must stay so. Standard input is then no terminal.
    let hang_up = io::IsTerminal::is_terminal(&io::stdin()).then_some(SIGHUP);
    let mut signals =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up))?;
    std::thread::Builder::new().spawn(move || {
        // With its signal caught, a write past the limit on file size fails like any other.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let paths = unfinished();
            paths.iter().for_each(|path| drop(fs::remove_file(path)));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    Ok(())
}

#[cfg(not(unix))]
fn clean_up_on_signals() -> io::Result<()> {
    Ok(())
}

enum Sink {
    /// Standard output, a pipe or a device, which cannot be replaced.
    Stream(Box<dyn Write + Send>),
    /// A new file, and the path that it will take.
    Replacement(NamedTempFile, PathBuf),
}

pub struct Output {
    pub name: String,
    sink: Sink,
    /// For a name that ends in `.gz`. What it has packed is passed on after each write.
    packer: Option<GzEncoder<Vec<u8>>>,
    /// Whether there is an old file, whose contents only the new one will have.
    pub is_only_copy: bool,
}

/// Standard output without its line buffer, which would search every write for a line end.
fn stdout() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(File::from(descriptor));
    }
    Box::new(io::stdout())
}

/// The file that `path` leads to through symbolic links. It need not exist.
pub fn resolved(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path = path.parent().unwrap_or(Path::new("")).join(target);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    folder
        .canonicalize()
        .ok()
        .zip(path.file_name())
        .map_or(path.clone(), |(folder, name)| folder.join(name))
}

impl Output {
    /// Standard output for `None` and for `-`. `inputs` are the files that are read.
    pub fn create(path: Option<&Path>, inputs: &[PathBuf]) -> Outcome<Self> {
        let names_stdout = |path: &Path| {
            ["-", "/dev/stdout", "/dev/fd/1"]
                .map(Path::new)
                .contains(&path)
        };
        let Some(path) = path.filter(|path| !names_stdout(path)) else {
            return Ok(Self {
                name: "standard output".to_owned(),
                sink: Sink::Stream(stdout()),
                packer: None,
                is_only_copy: false,
            });
        };
        let name = shown(path);
        let is_packed = path
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("gz"));
        let sink = open(path).map_err(|error| Failure::write(&name, error))?;
        let is_only_copy = path.is_file()
            && inputs
                .iter()
                .any(|input| input == Path::new("-") || is_same_file(input, path));
        Ok(Self {
            name,
            sink,
            packer: is_packed.then(|| GzEncoder::new(Vec::new(), Compression::fast())),
            is_only_copy,
        })
    }

    /// Puts the new file in the old one's place.
    pub fn finish(mut self) -> Outcome {
        if let Some(packer) = self.packer.take() {
            let written = packer.finish().and_then(|rest| self.write_all(&rest));
            written.map_err(|error| Failure::write(&self.name, error))?;
        }
        let finish = |sink| match sink {
            Sink::Stream(mut stream) => stream.flush(),
            Sink::Replacement(file, path) => {
                // Without this, a crash just after the rename could leave neither the old nor the new.
                if self.is_only_copy {
                    NamedTempFile::as_file(&file).sync_all()?;
                }
                let _signals_wait = unfinished();
                file.persist(path).map(drop).map_err(|failed| failed.error)
            }
        };
        finish(self.sink).map_err(|error| Failure::write(&self.name, error))
    }
}

/// Whether two paths are one regular file. Opening a pipe to find out would block.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

fn open(path: &Path) -> io::Result<Sink> {
    let old = match fs::metadata(path) {
        Ok(old) if old.is_dir() => {
            return Err(io::Error::other("it is a directory; name a file in it"));
        }
        Ok(old) if !old.is_file() => {
            return Ok(Sink::Stream(Box::new(
                OpenOptions::new().write(true).open(path)?,
            )));
        }
        Ok(old) => Some(old),
        Err(error)
            if error.kind() == io::ErrorKind::NotFound
                && !path.as_os_str().to_string_lossy().ends_with('/') =>
        {
            None
        }
        Err(error) => return Err(error),
    };
    if old.is_some() {
        // Renaming would get round a file's protection against writing.
        OpenOptions::new().append(true).open(path)?;
    }
    let path = resolved(path);
    clean_up_on_signals()?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    if old.is_none() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let mut paths = unfinished();
    let folder = path.parent().unwrap_or(Path::new("."));
    // The library's own message would name the temporary file, which means nothing to the user.
    let file = builder
        .prefix(".bibcodec-")
        .tempfile_in(folder)
        .map_err(|error| {
            io::Error::new(
                error.kind(),
                format!(
                    "no new file can be made in {}: {}",
                    shown(folder),
                    error.kind()
                ),
            )
        })?;
    paths.push(file.path().to_owned());
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, but a member may keep its group.
            let _ = fchown(file.as_file(), Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(file.as_file(), None, Some(old.gid())));
        }
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(Sink::Replacement(file, path))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sink: &mut dyn Write = match &mut self.sink {
            Sink::Stream(stream) => stream,
            Sink::Replacement(file, _) => file.as_file_mut(),
        };
        let Some(packer) = &mut self.packer else {
            return sink.write(bytes);
        };
        packer.write_all(bytes)?;
        sink.write_all(&std::mem::take(packer.get_mut()))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.sink {
            Sink::Stream(stream) => stream.flush(),
            Sink::Replacement(..) => Ok(()),
        }
    }
}

/// Writes a report to standard output, in colour only on a terminal that wants it.
/// A reader that stops early does not change what the command found.
pub fn print(report: &str) -> Outcome {
    let mut stdout = anstream::stdout().lock();
    match stdout
        .write_all(report.as_bytes())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::write("standard output", error))
        }
        _ => Ok(()),
    }
}

/// Writes a report to a file, or to standard output.
pub fn print_to(path: Option<&Path>, report: &str) -> Outcome {
    let Some(path) = path else {
        return print(report);
    };
    let mut output = Output::create(Some(path), &[])?;
    let plain = anstream::adapter::strip_str(report).to_string();
    output
        .write_all(plain.as_bytes())
        .map_err(|error| Failure::write(&output.name, error))?;
    output.finish()
}
