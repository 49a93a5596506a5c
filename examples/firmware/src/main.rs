//! Firmware that reads a message with a dictionary in flash. `./run` builds it and runs it in qemu.
#![no_std]
#![no_main]

use cortex_m_semihosting::hprintln;
use firmware::{built, Reading};
use serde_packed::StaticDictionary;

static BOOK: StaticDictionary = StaticDictionary::new(built!("sensors.image"));
const _: () = assert!(BOOK.is_valid());

#[cortex_m_rt::entry]
fn main() -> ! {
    // A radio would have brought this.
    let message = built!("dictionary.cbor");
    let outcome = BOOK.from_slice::<Reading<'_>>(message, &mut [0; 64]);
    match &outcome {
        Ok(reading) => hprintln!("{} bytes: {} {}", message.len(), reading.value, reading.unit),
        Err(error) => hprintln!("{}", error),
    }
    firmware::exit(outcome.is_ok_and(|reading| reading.is_expected()))
}
