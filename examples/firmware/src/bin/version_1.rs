//! The sensor as its first version was, which is still in the field.
#![no_std]
#![no_main]

#[path = "../link/v1.rs"]
mod link;
#[path = "../sensor.rs"]
mod sensor;
#[path = "../uart.rs"]
mod uart;

use serde_packed::StaticDictionary;

static DICTIONARY: StaticDictionary = StaticDictionary::new(firmware::built!("v1.image"));
const _: () = assert!(DICTIONARY.is_valid());

#[cortex_m_rt::entry]
fn main() -> ! {
    sensor::run(&DICTIONARY)
}
