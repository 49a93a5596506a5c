//! Writes nothing: the flash that this takes is subtracted from the writers'.
#![no_std]
#![no_main]

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::measure_writer(|_, _| false, &[], 0)
}
