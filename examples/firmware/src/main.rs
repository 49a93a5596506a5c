//! A sensor that sends readings and obeys the replies, with a dictionary in flash and no allocator.
//! `./run` builds it, and runs it in qemu with examples/gateway.rs at the other end.
#![no_std]
#![no_main]

mod link;
mod uart;

use firmware::built;
use link::{Command, Reply};
use serde_packed::StaticDictionary;

static BOOK: StaticDictionary = StaticDictionary::new(built!("link.image"));
const _: () = assert!(BOOK.is_valid());

fn work() -> serde_packed::Result<()> {
    let (mut buffer, mut sequence, mut offset) = ([0; 255], 0, 0);
    loop {
        let len = BOOK.to_slice(&link::report(sequence, offset), &mut buffer)?;
        uart::send(&buffer[..len]);
        let reply: Reply = BOOK.from_slice(uart::receive(&mut buffer), &mut [])?;
        match reply.command {
            Command::Continue => {}
            Command::Calibrate { offset: new, .. } => offset = new,
            Command::Sleep => return Ok(()),
        }
        sequence = reply.sequence + 1;
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    uart::enable();
    firmware::exit(work().is_ok())
}
