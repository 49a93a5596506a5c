//! A sensor that sends reports and obeys commands, with a dictionary in flash and no allocator.
//! `./run` builds it, and runs it in qemu with examples/gateway.rs at the other end.
#![no_std]
#![no_main]

#[path = "link/v2.rs"]
mod link;
mod sensor;
mod uart;

use serde_packed::StaticDictionary;

static DICTIONARY: StaticDictionary = StaticDictionary::new(firmware::built!("v2.image"));
const _: () = assert!(DICTIONARY.is_valid());

#[cortex_m_rt::entry]
fn main() -> ! {
    sensor::run(&DICTIONARY)
}
