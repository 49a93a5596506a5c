//! Any bytes: nothing panics, and all ways of reading agree, paths and raw items too.
#![no_main]

use serde_packed_fuzz::checks;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| checks::reading(bytes));
