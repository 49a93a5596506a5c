//! The board's first serial port, with a length in front of each message.

const BASE: *mut u32 = 0x4000_4000 as *mut u32;
// Its registers, and the bits of `STATE`.
const DATA: usize = 0;
const STATE: usize = 1;
const CONTROL: usize = 2;
const DIVIDER: usize = 4;
const SENDING: u32 = 1;
const RECEIVED: u32 = 2;

fn get(register: usize) -> u32 {
    // SAFETY: the board has these registers here, and nothing else uses them.
    unsafe { BASE.add(register).read_volatile() }
}

fn set(register: usize, value: u32) {
    // SAFETY: as above.
    unsafe { BASE.add(register).write_volatile(value) }
}

pub fn enable() {
    set(DIVIDER, 16);
    set(CONTROL, 0b11);
    // Reading clears whatever was there, and qemu only then begins to listen.
    get(DATA);
}

/// The message must be shorter than 256 bytes.
pub fn send(message: &[u8]) {
    for &byte in [message.len() as u8].iter().chain(message) {
        while get(STATE) & SENDING != 0 {}
        set(DATA, byte.into());
    }
}

pub fn receive(buffer: &mut [u8; 255]) -> &[u8] {
    let next = || {
        while get(STATE) & RECEIVED == 0 {}
        get(DATA) as u8
    };
    let message = &mut buffer[..next().into()];
    message.fill_with(next);
    message
}
