//! Measures the reader of a `StaticDictionary`.
#![no_std]
#![no_main]

use firmware::{built, is_largest};
use serde_packed::StaticDictionary;

static BOOK: StaticDictionary = StaticDictionary::new(built!("protocol.image"));

fn read(message: &[u8], scratch: &mut [u8]) -> bool {
    // The compiler may not make use of what is in this one image.
    is_largest(&core::hint::black_box(&BOOK).from_slice(message, scratch))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(read, built!("dictionary.cbor"), built!("protocol.image").len())
}
