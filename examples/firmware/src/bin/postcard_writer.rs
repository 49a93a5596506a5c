//! Measures postcard's writer.
#![no_std]
#![no_main]

use core::hint::black_box;
use firmware::{built, protocol::Message};

fn write(expected: &[u8], buffer: &mut [u8]) -> bool {
    postcard::to_slice(black_box(&Message::largest()), buffer).is_ok_and(|written| written == expected)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(write, built!("postcard.bin"), 0)
}
