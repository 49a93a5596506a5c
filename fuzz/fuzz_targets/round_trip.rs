//! Packing and unpacking is the identity, at each effort, in each dialect, with and without a
//! dictionary, by each writer, and within a reader's limits. A `StaticDictionary`'s image is never
//! freed, so with a sanitizer run this with `-detect_leaks=0`.
#![no_main]

use serde_packed_fuzz::{checks, codecs, costs, structs};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match bytes.split_first() {
    Some((0..128, rest)) => checks::round_trip(rest),
    Some((128..176, rest)) => structs::one_pass(rest),
    Some((176..224, rest)) => structs::interned(rest),
    Some((224..255, rest)) => costs::packed_for_limits(rest),
    Some((255, rest)) => codecs::trained(rest),
    None => {}
});
