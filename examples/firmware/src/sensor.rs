//! The sensor's work, which is the same in both versions. `crate::link` has the messages of its own version.

use crate::link::{Command, Refusal, Report, Sensor};
use crate::uart;
use serde_packed::{ErrorKind, Result, StaticDictionary};

pub fn run(dictionary: &StaticDictionary) -> ! {
    uart::enable();
    firmware::exit(work(dictionary).is_ok())
}

fn work(dictionary: &StaticDictionary) -> Result<()> {
    let (mut buffer, mut sensor) = ([0; 255], Sensor::default());
    uart::send(&dictionary.fingerprint().to_be_bytes());
    let mut next = sensor.obey(Command::Continue);
    while let Some(report) = next {
        let len = dictionary.to_slice(&report, &mut buffer)?;
        uart::send(&buffer[..len]);
        next = match dictionary.from_slice(uart::receive(&mut buffer), &mut []) {
            Ok(command) => sensor.obey(command),
            Err(error) if error.kind() == ErrorKind::Unpopulated => Some(Report::Refused(Refusal::UnknownDictionary)),
            Err(_) => Some(Report::Refused(Refusal::UnknownCommand)),
        };
    }
    Ok(())
}
