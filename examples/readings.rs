//! Marks, packs and reads back a day of sensor readings, and prints the sizes.

use serde::{Deserialize, Serialize};
use serde_packed::{Effort, Packer};

#[serde_packed::packed]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Reading {
    #[packed(prefix)]
    sensor: String,
    #[packed(share)]
    unit: String,
    time: u64,
    value: f32,
    status: Status,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Status {
    Calibrated,
    Drifting,
}

/// A reader needs no marks, and can borrow whatever is in one piece.
#[derive(Deserialize)]
struct Unit<'a> {
    unit: &'a str,
}

fn readings() -> Vec<Reading> {
    let kinds = [("temperature", "degrees Celsius"), ("humidity", "percent relative"), ("pressure", "hectopascal")];
    let reading = |n: u64| {
        let (kind, unit) = kinds[n as usize % kinds.len()];
        Reading {
            sensor: format!("coaps://plant.example/hall-{}/{kind}/{}", n % 7, n * 37 % 101),
            unit: unit.into(),
            time: 1_790_000_000 + 86 * n,
            value: (n * 53 % 400) as f32 / 4.0,
            status: if n % 23 == 0 { Status::Drifting } else { Status::Calibrated },
        }
    };
    (0..1000).map(reading).collect()
}

fn main() -> serde_packed::Result<()> {
    let readings = readings();
    let marked = serde_packed::to_vec(&readings)?;
    let plain = serde_packed::unpack(&marked)?;
    let packed = serde_packed::pack(&readings)?;
    let best = Packer::new().effort(Effort::Best).to_vec(&readings)?;

    println!("{} readings of five fields", readings.len());
    for (label, bytes, why) in [
        ("plain CBOR", &plain, "each has its keys and its strings in full"),
        ("pack", &packed, "keys, units and whatever else repeats are written once"),
        ("to_vec, with marks", &marked, "keys and units are, and so are the beginnings of the sensors' names"),
        ("Effort::Best", &best, "it finds all of that by itself, and more, but takes longer"),
    ] {
        assert_eq!(serde_packed::from_slice::<Vec<Reading>>(bytes)?, readings);
        println!("{label:<20}{:>7} bytes {:>4}%  {why}", bytes.len(), 100 * bytes.len() / plain.len());
    }
    let units: Vec<Unit<'_>> = serde_packed::from_slice(&marked)?;
    println!("All read back equal. Borrowed from the table: {:?}", units[0].unit);
    Ok(())
}
