//! Measures minicbor-serde's writer.
#![no_std]
#![no_main]

use core::hint::black_box;
use firmware::{built, protocol::Message};
use serde::Serialize;

fn write(expected: &[u8], buffer: &mut [u8]) -> bool {
    let is_written =
        black_box(&Message::largest()).serialize(&mut minicbor_serde::Serializer::new(&mut *buffer)).is_ok();
    is_written && buffer.starts_with(expected)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(write, built!("plain.cbor"), 0)
}
