//! The `serde-packed` command.

#![forbid(unsafe_code)]

mod advice;
mod arguments;
mod batch;
mod commands;
mod files;
mod help;
mod info;
mod input;
mod obstacles;
mod output;
mod progress;
mod repack;
mod sample;
mod script;
mod stats;
mod text;
mod to_json;
mod train;
mod tree;
mod writer;

use arguments::Command;
use clap::Parser;
use std::io;
use std::process::ExitCode;

/// Why a run ends early.
#[derive(Debug)]
enum Failure {
    /// Bad input, or a file that cannot be used.
    Input(String),
    Usage(String),
    /// Whoever reads our output has closed it.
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

    /// Turns the failure into an I/O error, so that it can pass through a reader.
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

/// Room for the nesting and the chains that the flags allow. It counts against a cap on memory.
fn stack_size(command: &Command) -> usize {
    const LEAST: usize = 8 << 20;
    const FOR_EACH_LEVEL: usize = 50 << 10;
    let (Command::Unpack { reading, .. } | Command::Diag { reading, .. } | Command::Get { reading, .. }) = command
    else {
        return LEAST;
    };
    LEAST + FOR_EACH_LEVEL * (reading.max_depth.unwrap_or(0) + reading.max_chain.unwrap_or(0)) as usize
}

fn main() -> ExitCode {
    let command = Command::parse();
    let worker = std::thread::Builder::new().stack_size(stack_size(&command)).spawn(move || commands::run(command));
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
