//! The host's side of examples/firmware: it reads a sensor's reports, and sends a command after each.
//!
//! Its first argument is its own version, 1 or 2. The others are the command that starts the sensor, whose serial port
//! is that command's standard input and output. `examples/firmware/run` gives it qemu, with each version of the sensor.

#[allow(dead_code)]
#[path = "firmware/src/link/v1.rs"]
mod v1;
#[allow(dead_code)]
#[path = "firmware/src/link/v2.rs"]
mod v2;

use serde::{de::DeserializeOwned, Serialize};
use serde_packed::{Codec, Dictionary};
use std::fmt::Debug;
use std::io::{Read, Write};
use std::process::{self, ChildStdin, ChildStdout, Stdio};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "give a version and the command that starts the sensor, or use examples/firmware/run";

/// The dictionary that a command is written with.
#[derive(Clone, Copy)]
enum With {
    /// The sensor's own, if the gateway has that. This is the one to use.
    Theirs,
    /// The gateway's newest. An older sensor then reads only the commands that use no new entry.
    Ours,
}

/// The serial port. Each message goes after one byte that has its length.
struct Port(ChildStdin, ChildStdout);

impl Port {
    fn send(&mut self, message: &[u8]) -> Result<()> {
        Ok(self.0.write_all(&[&[u8::try_from(message.len())?][..], message].concat())?)
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut len = [0];
        self.1.read_exact(&mut len)?;
        let mut message = vec![0; len[0].into()];
        self.1.read_exact(&mut message)?;
        Ok(message)
    }
}

fn serve<Report, Command>(port: &mut Port, file: &[u8], commands: &[(Command, With)]) -> Result<()>
where
    Report: DeserializeOwned + Debug,
    Command: Serialize + Debug,
{
    let ours = Codec::new(Dictionary::from_slice(file)?);
    let fingerprint = u64::from_be_bytes(port.receive()?[..].try_into()?);
    // A sensor whose dictionary is no ancestor of ours is taken to be newer, and so reads ours.
    let theirs = ours.dictionary().ancestor(fingerprint).map_or_else(|| ours.clone(), Codec::new);
    for (command, with) in commands {
        let message = port.receive()?;
        let digits: String = message.iter().map(|byte| format!("{byte:02x}")).collect();
        match ours.from_slice::<Report>(&message) {
            Ok(report) => println!("<- {digits}: {report:?}"),
            Err(error) => println!("<- {digits}: {error}"),
        }
        let (codec, how) = match with {
            With::Theirs => (&theirs, ""),
            With::Ours => (&ours, ", with the gateway's newest dictionary"),
        };
        let message = codec.to_vec(command)?;
        println!("-> {:2} bytes: {command:?}{how}", message.len());
        port.send(&message)?;
    }
    Ok(())
}

fn serve_as_version_1(port: &mut Port) -> Result<()> {
    use v1::Command::{Calibrate, Continue, Sleep};
    let commands = [Continue, Calibrate { offset: -2, is_permanent: true }, Continue, Continue, Sleep];
    let file = include_bytes!("firmware/src/link/v1.dictionary");
    serve::<v1::Report, _>(port, file, &commands.map(|command| (command, With::Theirs)))
}

fn serve_as_version_2(port: &mut Port) -> Result<()> {
    use v2::Command::{Blink, Calibrate, Continue, Sleep};
    let calibrate = |offset: i32| Calibrate { offset, is_permanent: true, operator: Some(7) };
    let commands = [
        (Continue, With::Ours),
        (calibrate(-2), With::Theirs),
        (calibrate(5), With::Ours),
        (Blink, With::Theirs),
        (Continue, With::Theirs),
        (Sleep, With::Theirs),
    ];
    serve::<v2::Report, _>(port, include_bytes!("firmware/src/link/v2.dictionary"), &commands)
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let serve = match arguments.next().as_deref() {
        Some("1") => serve_as_version_1,
        Some("2") => serve_as_version_2,
        _ => return Err(USAGE.into()),
    };
    let mut sensor = process::Command::new(arguments.next().ok_or(USAGE)?);
    let mut sensor = sensor.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (input, output) = sensor.stdin.take().zip(sensor.stdout.take()).ok_or("the pipes are missing")?;
    serve(&mut Port(input, output))?;
    if !sensor.wait()?.success() {
        return Err("the sensor has failed".into());
    }
    Ok(())
}
