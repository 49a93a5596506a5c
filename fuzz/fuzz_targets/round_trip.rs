//! Packing and unpacking is the identity, at each effort, in each dialect, with and without a
//! dictionary, by each writer, and within a reader's limits. A `StaticDictionary`'s image is never
//! freed, so run this with `-detect_leaks=0`.
#![no_main]

use serde_packed_fuzz::{checks, codecs, costs, structs};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match bytes.split_first() {
    Some((0..96, rest)) => checks::round_trip(rest),
    Some((96..128, rest)) => codecs::trained(rest),
    Some((128..176, rest)) => structs::one_pass(rest),
    Some((176..208, rest)) => structs::interned(rest),
    Some((_, rest)) => costs::packed_for_limits(rest),
    None => {}
});
