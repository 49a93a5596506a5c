//! Packing and unpacking is the identity, at each effort, in each dialect, with and without a
//! dictionary, and within a reader's limits.
#![no_main]

use serde_packed_fuzz::{checks, costs};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match bytes.split_first() {
    Some((0..192, rest)) => checks::round_trip(rest),
    Some((_, rest)) => costs::packed_for_limits(rest),
    None => {}
});
