//! Measures postcard, which reads only its own format.
#![no_std]
#![no_main]

use firmware::{built, is_largest};

fn read(message: &[u8], _: &mut [u8]) -> bool {
    is_largest(&postcard::from_bytes(message))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("postcard.bin"), 0)
}
