//! Standard output, or a file that is only replaced once all has gone well.

use crate::{text, Failure, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use tempfile::{NamedTempFile, TempPath};

/// Opening one of these anew would lose what a shell's `>>` has asked for.
const STANDARD_OUTPUT: [&str; 4] = ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
/// A longer chain of symbolic links is taken for a loop.
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Binary,
    Text,
}

pub struct Output {
    writer: BufWriter<Box<dyn Write>>,
    name: String,
    pub is_terminal: bool,
    /// The file that is being written, and the one that it is to become.
    pending: Option<(TempPath, PathBuf)>,
}

/// Prints one line on standard error, if that can be written to.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "serde-packed: {}", text::escaped(message));
}

fn failure(name: &str, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Input(format!("cannot write {name}: {error}")),
    }
}

impl Output {
    pub fn open(path: Option<&Path>, content: Content) -> Result<Output> {
        let path = path.filter(|path| !STANDARD_OUTPUT.iter().any(|name| *path == Path::new(name)));
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let (writer, is_terminal, pending): (Box<dyn Write>, _, _) = match path {
            None => (Box::new(io::stdout()), io::stdout().is_terminal(), None),
            Some(path) => {
                let (file, pending) = create(path).map_err(|error| failure(&name, &error))?;
                let is_terminal = file.is_terminal();
                (Box::new(file), is_terminal, pending)
            }
        };
        if is_terminal && content == Content::Binary {
            return Err(Failure::Usage(
                "the output is binary, and is not written to a terminal: use -o FILE or a pipe".into(),
            ));
        }
        Ok(Output { writer: BufWriter::with_capacity(64 << 10, writer), name, is_terminal, pending })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(|error| failure(&self.name, &error))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush().map_err(|error| failure(&self.name, &error))
    }

    /// Ends a run. If that has failed, a file stays as it was, and anything else gets what was written.
    pub fn finish(mut self, outcome: Result<()>) -> Result<()> {
        let flushed = self.flush();
        outcome.and(flushed)?;
        let Output { writer, name, pending, .. } = self;
        drop(writer);
        pending.map_or(Ok(()), |(written, path)| written.persist(path).map_err(|error| failure(&name, &error.error)))
    }
}

fn create(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = fs::metadata(path).ok();
    // A device, a pipe or an open file is written to, not replaced.
    let is_special = existing.as_ref().is_some_and(|existing| !existing.is_file());
    let Some(path) = behind_links(path)?.filter(|_| !is_special) else {
        return Ok((File::options().append(true).open(path)?, None));
    };
    let folder = path.parent().unwrap_or(&path);
    let file: NamedTempFile =
        tempfile::Builder::new().prefix(".serde-packed").make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    let (file, written) = file.into_parts();
    #[cfg(unix)]
    remove_if_interrupted(written.to_path_buf())?;
    Ok((file, Some((written, path))))
}

/// The file that a path leads to, whether or not it exists. `None` for the name of an open file.
fn behind_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(None);
        }
        let Ok(target) = fs::read_link(&path) else {
            return Ok(Some(path));
        };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("it is a loop of links"))
}

/// Has Ctrl-C, or a request to end, remove the file before it ends the run.
#[cfg(unix)]
fn remove_if_interrupted(path: PathBuf) -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let watch = move || {
        for signal in &mut signals {
            let _ = fs::remove_file(&path);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().stack_size(64 << 10).spawn(watch).map(drop)
}
