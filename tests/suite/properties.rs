//! The properties of `common::checks`, on seeded input. The fuzz targets run the same checks.

use crate::common::{checks, choices::Choices, codecs, costs, parts, strict, structs};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub fn holds(cases: u32, check: impl Fn(&[u8])) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(8949), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 0..600), |choices| {
        check(&choices);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn pack_then_unpack_is_the_identity() {
    holds(800, checks::round_trip);
}

#[test]
fn every_entry_that_is_written_for_recursive_types_unpacks_by_itself() {
    holds(15, checks::family_round_trip);
}

#[test]
fn one_pass_writers_are_right_with_a_dictionary_that_fits_badly() {
    holds(2000, structs::one_pass);
}

#[test]
fn a_codec_writes_the_data_for_the_reader_that_was_trained_for() {
    holds(80, codecs::trained);
}

#[test]
fn events_and_bytes_are_interned_alike() {
    holds(400, structs::interned);
}

#[test]
fn every_reader_takes_what_was_packed_for_its_limits() {
    holds(600, costs::packed_for_limits);
}

#[test]
fn any_packing_reads_and_validates_as_the_original() {
    holds(600, checks::any_packing);
}

#[test]
fn derived_types_read_alike_from_any_packing_and_on_a_device() {
    holds(1500, checks::derived_types);
}

#[test]
fn all_ways_of_reading_agree_on_items_full_of_references() {
    holds(2000, checks::structured);
}

#[test]
fn every_path_under_every_packing_gives_what_the_plain_item_has() {
    holds(300, parts::of_every_packing);
}

#[test]
fn every_truncation_is_an_error() {
    holds(200, checks::truncations);
}

#[test]
fn we_write_the_same_bytes_as_serde_cbor() {
    holds(1500, checks::same_bytes);
}

#[test]
fn we_read_whatever_serde_cbor_reads() {
    holds(2000, |choices| {
        let choices = &mut Choices::new(choices);
        choices.reserved = true;
        let mut bytes = choices.item(3).encode();
        checks::same_values(&bytes);
        let at = choices.below(bytes.len());
        bytes[at] = choices.below(256) as u8;
        checks::same_values(&bytes);
        checks::reading(&bytes);
    });
}

#[test]
fn a_strict_reader_gives_the_verdict_and_the_value_of_serde_cbor() {
    holds(3000, strict::generated);
}
