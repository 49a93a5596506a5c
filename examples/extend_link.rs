//! Extends the dictionary of examples/firmware, after a field or a variant has been added to its messages.
//!
//! A message names no dictionary, so a device takes each number for what its own copy has there. A
//! dictionary that is trained afresh has other numbers, and the device would read one command as
//! another. So the file is committed, and only ever extended. What an older device lacks is then an error.

#[path = "firmware/src/link.rs"]
mod link;

use link::{report, Command, Reply};
use serde_packed::{Dictionary, Effort, Packer};
use std::fs;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/firmware/link.dictionary");
const BUDGET: usize = 400;

fn reply(sequence: u32) -> Reply {
    let command = match sequence % 3 {
        0 => Command::Continue,
        1 => Command::Calibrate { offset: sequence as i32, is_permanent: false },
        _ => Command::Sleep,
    };
    Reply { sequence, command }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let extending = |old: Dictionary| Packer::new().effort(Effort::Lookup).owned_dictionary(old);
    let old = Dictionary::from_slice(&fs::read(FILE)?)?;
    let new = extending(old.clone()).train((0..20).map(|sequence| report(sequence, 0)), BUDGET)?;
    let new = extending(new).train((0..20).map(reply), BUDGET)?;
    fs::write(FILE, new.to_vec())?;
    println!("{old:?} is now {new:?}");
    Ok(())
}
