//! Measures the reader with no dictionary.
#![no_std]
#![no_main]

use firmware::{built, is_largest};

fn read(message: &[u8], scratch: &mut [u8]) -> bool {
    is_largest(&serde_packed::de::from_slice_with_scratch(message, scratch))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("dictionary.cbor"), 0)
}
