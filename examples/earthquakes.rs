//! Trains a dictionary on real messages, and prints what it makes of later ones.
//!
//! The messages are events from the U.S. Geological Survey's earthquake feed: see `data/README.md`.

use serde_json::Value;
use serde_packed::{Codec, Trainer};

const EVENTS: &str = include_str!("data/earthquakes.jsonl");
const SAMPLES: usize = 400;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The mean length of the messages as `write` writes them. It fails unless `codec` reads each one back.
fn mean_len(
    messages: &[Value],
    codec: &Codec,
    write: impl Fn(&Value) -> serde_packed::Result<Vec<u8>>,
) -> Result<usize> {
    let mut total = 0;
    for message in messages {
        let bytes = write(message)?;
        if codec.from_slice::<Value>(&bytes)? != *message {
            return Err("a message has not read back equal".into());
        }
        total += bytes.len();
    }
    Ok(total / messages.len())
}

fn main() -> Result<()> {
    let events = EVENTS.lines().map(serde_json::from_str).collect::<serde_json::Result<Vec<Value>>>()?;
    let (samples, messages) = events.split_at(SAMPLES);
    let named = Codec::new(Trainer::new().train(samples)?);
    let implicit = Codec::new(Trainer::new().implicit(true).train(samples)?);

    println!(
        "{SAMPLES} earthquakes from the U.S. Geological Survey have made a dictionary of {} bytes.",
        named.dictionary().to_vec().len()
    );
    println!("The next {} take these bytes each, and all read back equal:\n", messages.len());
    let json = EVENTS.lines().skip(SAMPLES).map(str::len).sum::<usize>() / messages.len();
    for (way, len) in [
        ("JSON", json),
        ("Plain CBOR", mean_len(messages, &named, serde_packed::to_vec)?),
        ("Codec, naming its dictionary", mean_len(messages, &named, |message| named.to_vec(message))?),
        ("Codec, with no name", mean_len(messages, &implicit, |message| implicit.to_vec(message))?),
    ] {
        println!("{way:<30}{len:>4}  {}", "#".repeat(len / 16));
    }
    Ok(())
}
