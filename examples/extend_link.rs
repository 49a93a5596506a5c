//! Makes the dictionaries of examples/firmware from the types of its messages, with no samples.
//!
//! A device takes each reference for what its own copy has at that index. So a dictionary that has been released is
//! committed, and only ever extended: run this after adding a field or a variant. With `--check`, as in CI, it writes
//! nothing, and fails if a file lacks a name or would not read the messages of the version before it.

#[allow(dead_code)]
#[path = "firmware/src/link/v1.rs"]
mod v1;
#[allow(dead_code)]
#[path = "firmware/src/link/v2.rs"]
mod v2;

use serde_packed::{Dictionary, Trainer};
use std::{error::Error, fs, io::ErrorKind};

/// The most flash that a dictionary's image may take.
const BUDGET: usize = 1024;

/// Brings one version's file up to date. If there is none yet, it begins as the dictionary of the version `before`.
fn update(version: &str, trainer: Trainer, before: Option<&Dictionary>) -> Result<Dictionary, Box<dyn Error>> {
    let path = format!("{}/firmware/src/link/{version}.dictionary", env!("CARGO_MANIFEST_DIR"));
    let committed = match fs::read(&path) {
        Ok(file) => Some(Dictionary::from_slice(&file)?),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error.into()),
    };
    let trainer = committed.as_ref().or(before).into_iter().fold(trainer, Trainer::extending);
    let dictionary = trainer.for_devices(0).budget(BUDGET).train([(); 0])?;
    if before.is_some_and(|before| !dictionary.extends(before)) {
        return Err(format!("{path} does not read the messages of the version before it").into());
    }
    if committed.is_none_or(|committed| committed.fingerprint() != dictionary.fingerprint()) {
        if std::env::args().any(|argument| argument == "--check") {
            return Err(format!("{path} lacks some names: run this example without --check").into());
        }
        fs::write(&path, dictionary.to_vec())?;
    }
    println!(
        "{version} has the fingerprint {:016x}, and takes {} bytes of flash",
        dictionary.fingerprint(),
        dictionary.compile().len()
    );
    Ok(dictionary)
}

fn main() -> Result<(), Box<dyn Error>> {
    let first = update("v1", Trainer::new().of::<v1::Report>().of::<v1::Command>(), None)?;
    update("v2", Trainer::new().of::<v2::Report>().of::<v2::Command>(), Some(&first))?;
    Ok(())
}
