//! Keys that are the same to the target, or in deterministic encoding, though they are written differently.

use crate::common::notation::cbor;
use serde::de::DeserializeOwned;
use serde_packed::{ErrorKind, OwnedRawValue, Packer, Unpacker};
use std::collections::{BTreeMap, HashMap};

fn refusing<T: DeserializeOwned>(notation: &str) -> Result<T, ErrorKind> {
    let (unpacker, bytes) = (Unpacker::new().refuse_duplicate_keys(true), cbor(notation));
    let result = unpacker.from_slice(&bytes).map_err(|error| error.kind());
    assert_eq!(
        unpacker.from_reader::<T, _>(&bytes[..]).err().map(|error| error.kind()),
        result.as_ref().err().copied()
    );
    result
}

#[test]
fn keys_that_the_target_sees_twice_are_refused() {
    for map in
        ["{1: 1, 2(h'01'): 2}", "{1: 1, 99(1): 2}", "{98(1): 1, 99(1): 2}", "113([[99(1)], {simple(0): 1, 1: 2}])"]
    {
        assert_eq!(refusing::<BTreeMap<u8, u8>>(map), Err(ErrorKind::DuplicateKey), "{map}");
    }
    assert_eq!(refusing::<BTreeMap<Vec<u8>, u8>>("{[1]: 1, [99(1)]: 2}"), Err(ErrorKind::DuplicateKey));
    assert_eq!(refusing::<BTreeMap<String, u8>>("{'a': 1, h'61': 2}"), Err(ErrorKind::DuplicateKey));
}

#[test]
fn a_target_that_tells_them_apart_reads_them() {
    assert_eq!(refusing::<HashMap<OwnedRawValue, u8>>("{1: 1(1), 99(1): 2}").unwrap().len(), 2);
    assert_eq!(refusing::<BTreeMap<serde_packed::Value, u8>>("{'a': 1, h'61': 2}").unwrap().len(), 2);
    assert_eq!(refusing::<BTreeMap<u8, u8>>("{99(1): 1, 99(2): 2}").unwrap().len(), 2);
}

#[test]
fn deterministic_encoding_writes_bignums_as_the_standard_prefers() {
    let sorted = |notation| Packer::new().deterministic(true).pack_bytes(&cbor(notation));
    for (given, expected) in [
        ("2(h'01')", "1"),
        ("2(h'')", "0"),
        ("3(h'000100')", "-257"),
        ("2(h'00010000000000000000')", "2(h'010000000000000000')"),
        ("{2: 0, 2(h'01'): 0}", "{1: 0, 2: 0}"),
        ("2('a')", "2('a')"),
    ] {
        assert_eq!(sorted(given).unwrap(), cbor(expected), "{given}");
    }
    assert_eq!(sorted("{1: 0, 2(h'01'): 0}").unwrap_err().kind(), ErrorKind::DuplicateKey);
}
