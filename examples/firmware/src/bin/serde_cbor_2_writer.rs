//! Measures serde_cbor_2's writer.
#![no_std]
#![no_main]

use core::hint::black_box;
use firmware::{built, protocol::Message};
use serde::Serialize;
use serde_cbor_2::{ser::SliceWrite, Serializer};

fn write(expected: &[u8], buffer: &mut [u8]) -> bool {
    let mut serializer = Serializer::new(SliceWrite::new(buffer));
    let is_written = black_box(&Message::largest()).serialize(&mut serializer).is_ok();
    let len = serializer.into_inner().bytes_written();
    is_written && buffer.get(..len) == Some(expected)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(write, built!("plain.cbor"), 0)
}
