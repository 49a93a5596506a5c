//! Measures the writer of a `StaticDictionary` for a type with an affix mark, which links more code.
#![no_std]
#![no_main]

use core::hint::black_box;
use firmware::{built, protocol::Message};
use serde_packed::StaticDictionary;

static BOOK: StaticDictionary = StaticDictionary::new(built!("protocol.image"));

#[derive(serde::Serialize)]
struct Marked<'a>(#[serde(serialize_with = "serde_packed::marks::prefix")] &'a Message<'a>);

fn write(expected: &[u8], buffer: &mut [u8]) -> bool {
    let written = black_box(&BOOK).to_slice(&Marked(black_box(&Message::largest())), buffer);
    written.is_ok_and(|len| buffer.get(..len) == Some(expected))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(write, built!("dictionary.cbor"), built!("protocol.image").len())
}
