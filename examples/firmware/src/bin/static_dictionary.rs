//! Measures the reader of a `StaticDictionary`, with its image.
#![no_std]
#![no_main]

use firmware::{built, Reading};
use serde_packed::StaticDictionary;

static BOOK: StaticDictionary = StaticDictionary::new(built!("sensors.image"));

fn read(message: &[u8], scratch: &mut [u8]) -> bool {
    // The compiler may not make use of what is in this one image.
    core::hint::black_box(&BOOK).from_slice(message, scratch).is_ok_and(|reading: Reading| reading.is_expected())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("dictionary.cbor"))
}
