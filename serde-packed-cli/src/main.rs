//! The `serde-packed` command.

#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod from_json;
mod input;
mod output;
mod stats;
mod text;
mod to_json;
mod tree;

use clap::Parser;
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
}

impl From<serde_packed::Error> for Failure {
    /// The library's messages name its options. Ours name the flags.
    fn from(error: serde_packed::Error) -> Failure {
        let flags = [
            (", or use `Unpacker::unpacking(false)` if this is not Packed CBOR", ""),
            (", or leave the data as it is and read it with `Unpacker::unpacking(false)`", ""),
            ("`Packer::dialect`", "--dialect"),
            ("`Unpacker::dictionary`", "--dictionary"),
            ("`Unpacker::dialect`", "--dialect"),
            ("`Unpacker::max_depth`", "--max-depth"),
            ("`Unpacker::max_chain`", "--max-chain"),
            ("`Unpacker::max_size`", "--max-size"),
        ];
        Failure::Input(flags.iter().fold(error.to_string(), |message, (option, flag)| message.replace(option, flag)))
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
