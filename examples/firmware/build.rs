//! The server's side, run at build time: it compiles the dictionary and packs the messages.

use serde::Serialize;
use serde_packed::tags::{Simple, Tagged};
use serde_packed::{to_vec, Dictionary, Effort, Packer, Value};
use std::{env, fs, path::PathBuf};

#[derive(Serialize)]
struct Reading {
    unit: String,
    value: i32,
    ok: bool,
}

#[derive(Serialize)]
struct WithExtra {
    #[serde(flatten)]
    reading: Reading,
    extra: Value,
}

fn reading() -> Reading {
    Reading { unit: "hPa".into(), value: 1013, ok: true }
}

/// `113([table, rump])`, where the rump is the first entry as a record of these values.
fn record(table: &[u8], unit: Simple) -> serde_packed::Result<Vec<u8>> {
    Ok([&b"\xd8\x71\x82"[..], table, &to_vec(&Tagged::new(Some(128), (unit, 1013, true)))?].concat())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let write = |name: &str, bytes: &[u8]| fs::write(out.join(name), bytes);

    // A build never trains: that could renumber the entries that devices in the field know.
    write("link.image", &Dictionary::from_slice(include_bytes!("link.dictionary"))?.compile())?;

    let keys = Tagged::new(Some(114), ["unit", "value", "ok"]);
    let dictionary = Dictionary::new(["hPa"], [&keys])?;
    write("sensors.image", &dictionary.compile())?;
    write("dictionary.cbor", &Packer::new().dictionary(&dictionary).without_alloc(0).to_vec(&reading())?)?;

    write("plain.cbor", &to_vec(&reading())?)?;
    write("record.cbor", &record(&to_vec(&(&keys, "hPa"))?, Simple(1))?)?;
    // The unit is at the end of a chain of 16 references.
    let mut chain = [&[0x91][..], &to_vec(&keys)?].concat();
    chain.extend((2..16).map(|index| 0xe0 + index).chain(*b"\xc6\x00\x63hPa"));
    write("chain.cbor", &record(&chain, Simple(1))?)?;
    let extra = (0..100).fold(Value::Null, |inner, _| Value::Array(vec![inner]));
    let mut deep = to_vec(&WithExtra { reading: reading(), extra })?;
    // A map of four pairs, in place of the indefinite one that `flatten` writes.
    deep[0] = 0xa4;
    deep.pop();
    write("deep.cbor", &deep)?;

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
