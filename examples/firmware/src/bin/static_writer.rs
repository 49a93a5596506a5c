//! Measures the writer of a `StaticDictionary`.
#![no_std]
#![no_main]

use core::hint::black_box;
use firmware::{built, protocol::Message};
use serde_packed::StaticDictionary;

static BOOK: StaticDictionary = StaticDictionary::new(built!("protocol.image"));

fn write(expected: &[u8], buffer: &mut [u8]) -> bool {
    let written = black_box(&BOOK).to_slice(black_box(&Message::largest()), buffer);
    written.is_ok_and(|len| buffer.get(..len) == Some(expected))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(write, built!("dictionary.cbor"), built!("protocol.image").len())
}
