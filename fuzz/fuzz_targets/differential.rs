//! We write what serde_cbor_2 writes, and read what it reads. A strict reader reads no more.
#![no_main]

use serde_packed_fuzz::{checks, strict};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    checks::same_values(bytes);
    checks::same_bytes(bytes);
    strict::same_verdicts(bytes);
    strict::generated(bytes);
});
