//! Packing and unpacking is the identity, at each effort, in each dialect, with and without a dictionary.
#![no_main]

use serde_packed_fuzz::checks;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| checks::round_trip(bytes));
