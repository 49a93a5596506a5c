//! The `serde-packed` command.

#![forbid(unsafe_code)]

mod advice;
mod arguments;
mod batch;
mod commands;
mod input;
mod output;
mod progress;
mod sample;
mod stats;
mod text;
mod to_json;
mod tree;

use clap::Parser;
use std::io;
use std::process::ExitCode;

/// Why a run ends early.
#[derive(Debug)]
enum Failure {
    /// Bad input, or a file that cannot be used.
    Input(String),
    Usage(String),
    /// Whoever reads our output has had enough.
    ClosedPipe,
}

type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// Says what the failure is about.
    fn about(self, subject: impl std::fmt::Display) -> Failure {
        match self {
            Failure::Input(message) => Failure::Input(format!("{subject}: {message}")),
            other => other,
        }
    }

    /// The same as an I/O error, to pass through a reader.
    fn into_io(self) -> io::Error {
        match self {
            Failure::Input(message) | Failure::Usage(message) => io::Error::other(message),
            Failure::ClosedPipe => io::ErrorKind::BrokenPipe.into(),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            io::ErrorKind::Other => Failure::Input(error.to_string()),
            _ => Failure::Input(format!("cannot read it: {error}")),
        }
    }
}

/// Room for the deepest nesting and longest chains that the flags allow. Pages are only taken as used.
const STACK: usize = 512 << 20;

fn main() -> ExitCode {
    let command = arguments::Command::parse();
    let worker = std::thread::Builder::new().stack_size(STACK).spawn(move || commands::run(command));
    let outcome = match worker {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(Failure::Input(format!("cannot start: {error}"))),
    };
    let (message, status) = match outcome {
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Input(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    output::warn(&message);
    ExitCode::from(status)
}
