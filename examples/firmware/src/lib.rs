//! What the programs have in common: the protocol, and measuring a reader or writer on the device.
#![no_std]

pub mod protocol;

use core::hint::black_box;
use cortex_m::peripheral::{syst::SystClkSource, Peripherals, SYST};
use cortex_m_semihosting::{debug, hio};
use protocol::Message;

/// Whether a read has given the largest message. All of the value counts as used, so none of its code is dropped.
#[inline(always)]
pub fn is_largest<E>(read: &Result<Message<'_>, E>) -> bool {
    black_box(read).as_ref().is_ok_and(Message::is_largest)
}

/// A file that build.rs has written.
#[macro_export]
macro_rules! built {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name))
    };
}

pub fn exit(is_success: bool) -> ! {
    debug::exit(if is_success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    exit(false)
}

/// Reads a message with a scratch buffer, and tells whether it gave what is expected.
pub type Reader = fn(&[u8], &mut [u8]) -> bool;

const PAINT: u32 = 0xa5c3_96e1;
const PAINTED_WORDS: usize = 16 << 10;
/// With `-icount shift=0` an instruction takes 1 ns, and the board's clock ticks at 25 MHz.
const INSTRUCTIONS_IN_A_TICK: u32 = 40;

/// How many bytes of stack a read takes, or `None` if it fails.
#[inline(never)]
fn stack(read: Reader, message: &[u8], scratch: &mut [u8]) -> Option<usize> {
    let top = cortex_m::register::msp::read() as *mut u32;
    // SAFETY: these words are free RAM below the stack pointer, and no interrupt is enabled. The
    // loops call nothing, so nothing else writes there meanwhile.
    let mut words = PAINTED_WORDS;
    while words > 0 {
        unsafe { top.sub(words).write_volatile(PAINT) };
        words -= 1;
    }
    let is_read = black_box(read)(black_box(message), scratch);
    words = PAINTED_WORDS;
    while words > 0 && unsafe { top.sub(words).read_volatile() } == PAINT {
        words -= 1;
    }
    is_read.then_some(4 * words)
}

/// How many instructions a read takes, as the mean of `runs`. `None` if it fails.
pub fn instructions(read: Reader, message: &[u8], scratch: &mut [u8], runs: u32) -> Option<u32> {
    // SAFETY: nothing else uses the timer.
    let mut timer = unsafe { Peripherals::steal() }.SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(0x00ff_ffff);
    timer.clear_current();
    timer.enable_counter();
    while SYST::get_current() == 0 {}
    let start = SYST::get_current();
    let is_read = (0..runs).all(|_| black_box(read)(black_box(message), scratch));
    is_read.then(|| (start - SYST::get_current()) * INSTRUCTIONS_IN_A_TICK / runs)
}

/// Prints a figure or a dash. It does without `core::fmt`, whose flash a reader may then be charged for.
fn print(figure: Option<usize>) {
    let (mut text, mut rest) = (*b"         - ", figure);
    for digit in text.iter_mut().rev().skip(1) {
        let Some(number) = rest else { break };
        *digit = b'0' + (number % 10) as u8;
        rest = Some(number / 10).filter(|&higher| higher > 0);
    }
    if hio::hstdout().and_then(|mut host| host.write_all(&text)).is_err() {
        exit(false);
    }
}

fn flash() -> usize {
    extern "C" {
        /// The end of what is in flash, which begins at 0.
        static __veneer_limit: u8;
    }
    &raw const __veneer_limit as usize
}

/// Prints the flash that the program takes beyond its image, and the stack and the instructions that
/// it takes to write the `expected` bytes. `write` has its buffer in place of a reader's scratch.
pub fn measure_writer(write: Reader, expected: &[u8], image: usize) -> ! {
    print(Some(flash() - image - expected.len()));
    let buffer = &mut [0; 128];
    print(stack(write, expected, buffer));
    print(instructions(write, expected, buffer, 40).map(|count| count as usize));
    exit(true)
}

/// Prints the flash that the program takes beyond its image, then the stack for each message, then the
/// instructions for the plain one and for the `compact` one. A message that the reader refuses gets a dash.
pub fn measure(read: Reader, compact: &[u8], image: usize) -> ! {
    print(Some(flash() - image - compact.len()));
    let (plain, scratch) = (built!("plain.cbor"), &mut [0; 64]);
    for message in [plain, compact, built!("chain.cbor"), built!("deep.cbor")] {
        print(stack(read, message, scratch));
    }
    for message in [plain, compact] {
        print(instructions(read, message, scratch, 40).map(|count| count as usize));
    }
    exit(true)
}
