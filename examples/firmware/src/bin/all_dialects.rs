//! Measures the reader that takes every dialect.
#![no_std]
#![no_main]

use firmware::{built, Reading};

fn read(message: &[u8], scratch: &mut [u8]) -> bool {
    serde_packed::de::from_slice_with_scratch(message, scratch).is_ok_and(|reading: Reading| reading.is_expected())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("record.cbor"))
}
