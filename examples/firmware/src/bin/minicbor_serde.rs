//! Measures minicbor-serde, which reads only plain CBOR.
#![no_std]
#![no_main]

use firmware::{built, is_largest};

fn read(message: &[u8], _: &mut [u8]) -> bool {
    is_largest(&minicbor_serde::from_slice(message))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("dictionary.cbor"), 0)
}
