//! We write what serde_cbor_2 writes, and read what it reads. A strict reader reads no more.
#![no_main]

use serde_packed_fuzz::{checks, strict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match bytes.split_first() {
    Some((0..64, rest)) => checks::same_values(rest),
    Some((64..128, rest)) => checks::same_bytes(rest),
    Some((128..192, rest)) => strict::same_verdicts(rest),
    Some((_, rest)) => strict::generated(rest),
    None => {}
});
