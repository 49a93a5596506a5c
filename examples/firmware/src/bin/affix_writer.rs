//! Measures the writer of a `StaticDictionary` for a type with an affix mark, which links more code.
#![no_std]
#![no_main]

use firmware::{built, Reading};
use serde_packed::{marks, StaticDictionary};

static BOOK: StaticDictionary = StaticDictionary::new(built!("sensors.image"));

#[derive(serde::Serialize)]
struct Marked {
    #[serde(serialize_with = "marks::prefix")]
    unit: &'static str,
    value: i32,
    ok: bool,
}

fn write(expected: &[u8], buffer: &mut [u8]) -> bool {
    let Reading { unit, value, ok } = Reading::expected();
    let written = core::hint::black_box(&BOOK).to_slice(&Marked { unit, value, ok }, buffer);
    written.is_ok_and(|len| buffer.get(..len) == Some(expected))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(write, built!("dictionary.cbor"), built!("sensors.image").len())
}
