//! The server's side, run at build time: it compiles the dictionaries and packs the messages.

#[allow(dead_code)]
#[path = "src/protocol.rs"]
mod protocol;

use protocol::Message;
use serde::Serialize;
use serde_packed::tags::{Simple, Tagged};
use serde_packed::{to_vec, Codec, Dictionary, Effort, Packer, Result};
use std::{env, fs, path::PathBuf};

#[derive(Serialize)]
struct Reading {
    unit: String,
    value: i32,
    ok: bool,
}

/// The protocol's dictionary: the name of each variant, and a record for each struct.
fn dictionary() -> Result<Dictionary> {
    let variants = [
        "Idle",
        "Heating",
        "Cooling",
        "Defrost",
        "Stalled",
        "OverTemperature",
        "Sensor",
        "Ping",
        "Telemetry",
        "Config",
        "Alarm",
        "Firmware",
    ];
    let structs: [&[&str]; 7] = [
        &["channel", "raw"],
        &["latitude", "longitude", "satellites"],
        &["uptime", "supply", "battery", "rssi", "mode", "position"],
        &["start", "minutes", "target", "days"],
        &["name", "interval", "mode", "schedule", "locked"],
        &["time", "fault", "note"],
        &["version", "offset", "crc"],
    ];
    Dictionary::new(variants, structs.map(|keys| Tagged::new(Some(114), keys)))
}

/// The bytes with the first `old` in them replaced by `new`.
fn replaced(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let start = bytes.windows(old.len()).position(|window| window == old).expect("the message has those bytes");
    [&bytes[..start], new, &bytes[start + old.len()..]].concat()
}

/// The plain message in a table of its own, where its name is at the end of a chain of 16 references.
fn with_chain(plain: &[u8]) -> Result<Vec<u8>> {
    let (name, mut table) = (to_vec(&"hallway")?, vec![0x90]);
    table.extend((1..16).map(|index| 0xe0 + index));
    Ok([&b"\xd8\x71\x82"[..], &table, &name, &replaced(plain, &name, &to_vec(&Simple(0))?)].concat())
}

/// The plain message with one more field, which is unknown and nests 100 levels deep.
fn with_deep_field(plain: &[u8]) -> Vec<u8> {
    replaced(plain, b"\xa5\x64name", &[&b"\xa6\x65extra"[..], &[0x81; 100], b"\xf6\x64name"].concat())
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let write = |name: &str, bytes: &[u8]| fs::write(out.join(name), bytes);

    // A build never trains: that could renumber the entries that devices in the field know.
    write("v1.image", &Dictionary::from_slice(include_bytes!("src/link/v1.dictionary"))?.compile())?;
    write("v2.image", &Dictionary::from_slice(include_bytes!("src/link/v2.dictionary"))?.compile())?;

    let (dictionary, message) = (dictionary()?, Message::largest());
    let plain = to_vec(&message)?;
    write("protocol.image", &dictionary.compile())?;
    write("dictionary.cbor", &Codec::new(dictionary).to_vec(&message)?)?;
    write("plain.cbor", &plain)?;
    write("chain.cbor", &with_chain(&plain)?)?;
    write("deep.cbor", &with_deep_field(&plain))?;
    write("postcard.bin", postcard::to_slice(&message, &mut [0; 64]).expect("the message fits"))?;

    let unit = |n: i32| format!("unit number {}", n * n % 997);
    let batch: Vec<Reading> = (0..2000).map(|n| Reading { unit: unit(n), value: n, ok: true }).collect();
    write("batch.plain.cbor", &to_vec(&batch)?)?;
    write("batch.packed.cbor", &serde_packed::pack(&batch)?)?;
    write("batch.suited.cbor", &Packer::new().effort(Effort::Fast).without_alloc(64).to_vec(&batch)?)?;

    fs::copy("memory.x", out.join("memory.x"))?;
    println!("cargo:rustc-link-search={}", out.display());
    println!("cargo:rustc-link-arg=-Tlink.x");
    println!("cargo:rerun-if-changed=memory.x");
    Ok(())
}
