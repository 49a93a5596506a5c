//! The host's side of examples/firmware: it reads a sensor's reports, and replies to each.
//!
//! Its arguments are the command that starts the sensor, whose serial port is that command's standard
//! input and output. `examples/firmware/run` gives it qemu.

#[path = "firmware/src/link.rs"]
mod link;

use link::{Command, Reply, Report};
use serde_packed::{Dictionary, Effort, Packer, Unpacker};
use std::io::{Read, Write};
use std::process::{self, Stdio};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let program = arguments.next().ok_or("give the command that starts the sensor, or use examples/firmware/run")?;
    let mut sensor =
        process::Command::new(program).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut to_sensor, mut from_sensor) =
        sensor.stdin.take().zip(sensor.stdout.take()).ok_or("the pipes are missing")?;

    let dictionary = Dictionary::from_slice(include_bytes!("firmware/link.dictionary"))?;
    let (packer, unpacker) =
        (Packer::new().effort(Effort::Lookup).dictionary(&dictionary), Unpacker::new().dictionary(&dictionary));
    let calibrate = Command::Calibrate { offset: -2, is_permanent: true };
    let mut offset = 0;
    for command in [Command::Continue, Command::Continue, calibrate, Command::Continue, Command::Sleep] {
        let mut len = [0];
        from_sensor.read_exact(&mut len)?;
        let mut message = vec![0; len[0].into()];
        from_sensor.read_exact(&mut message)?;
        let report: Report<'_> = unpacker.from_slice(&message)?;
        println!("{:2} bytes ({} plain): {report:?}", message.len(), serde_packed::to_vec(&report)?.len());
        // The sensor has obeyed, and writes what a server would.
        if message != packer.to_vec(&link::report(report.sequence, offset))? {
            return Err("the report is not the one that was expected".into());
        }

        if let Command::Calibrate { offset: new, .. } = command {
            offset = new;
        }
        let reply = packer.to_vec(&Reply { sequence: report.sequence, command })?;
        to_sensor.write_all(&[&[u8::try_from(reply.len())?][..], &reply].concat())?;
    }
    if !sensor.wait()?.success() {
        return Err("the sensor has failed".into());
    }
    Ok(())
}
