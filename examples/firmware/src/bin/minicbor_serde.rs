//! Measures minicbor-serde, which reads only plain CBOR.
#![no_std]
#![no_main]

use firmware::{built, Reading};

fn read(message: &[u8], _: &mut [u8]) -> bool {
    minicbor_serde::from_slice(message).is_ok_and(|reading: Reading| reading.is_expected())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("record.cbor"))
}
