//! Measures the writer of a `StaticDictionary`, without its image.
#![no_std]
#![no_main]

use firmware::{built, Reading};
use serde_packed::StaticDictionary;

static BOOK: StaticDictionary = StaticDictionary::new(built!("sensors.image"));

fn write(expected: &[u8], buffer: &mut [u8]) -> bool {
    let written = core::hint::black_box(&BOOK).to_slice(&Reading::expected(), buffer);
    written.is_ok_and(|len| buffer.get(..len) == Some(expected))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(write, built!("dictionary.cbor"), built!("sensors.image").len())
}
