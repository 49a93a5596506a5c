//! Reads nothing: the flash that this takes is subtracted from the others'.
#![no_std]
#![no_main]

use firmware::built;

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure(|_, _| false, built!("dictionary.cbor"), 0)
}
