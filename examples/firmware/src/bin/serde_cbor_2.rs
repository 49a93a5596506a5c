//! Measures serde_cbor_2, which reads only plain CBOR.
#![no_std]
#![no_main]

use firmware::{built, is_largest};

fn read(message: &[u8], scratch: &mut [u8]) -> bool {
    is_largest(&serde_cbor_2::de::from_slice_with_scratch(message, scratch))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("dictionary.cbor"), 0)
}
