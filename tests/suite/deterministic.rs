//! Requiring the core deterministic encoding.

use crate::common::choices::Choices;
use crate::common::notation::{cbor, hex};
use crate::properties::holds;
use serde::{de::IgnoredAny, Serialize};
use serde_packed::{ErrorKind, RawValue, Serializer, Unpacker};

fn unpacker() -> Unpacker<'static> {
    Unpacker::new().require_deterministic(true)
}

#[test]
fn each_way_to_read_names_the_rule_and_the_place() {
    for (digits, rule, offset) in [
        ("82011817", "an integer", 2),
        ("82013900ff", "an integer", 2),
        ("81780161", "a length must have", 1),
        ("819800", "a length must have", 1),
        ("81d80101", "a tag's number", 1),
        ("819fff", "definite", 1),
        ("817fff", "definite", 1),
        ("81fa3f800000", "a float", 1),
        ("81fb7ff8000000000000", "a float", 1),
        ("a2616200616100", "sorted", 4),
        ("a22000186400", "sorted", 3),
        ("81a2810100810100", "twice", 5),
        ("81c24101", "must not be a bignum", 1),
        ("81c34a00010203040506070809", "leading zeros", 1),
    ] {
        let bytes = hex(digits);
        for unpacker in [unpacker(), unpacker().strict(true), unpacker().foreign_references(true)] {
            let mut stream = unpacker.deserializer(serde_packed::de::IoRead::new(&bytes[..])).into_iter::<IgnoredAny>();
            for error in [
                unpacker.from_slice::<IgnoredAny>(&bytes).unwrap_err(),
                unpacker.from_reader::<IgnoredAny, _>(&bytes[..]).unwrap_err(),
                unpacker.from_slice_at::<IgnoredAny>(&bytes, "/9").unwrap_err(),
                unpacker.unpack(&bytes).unwrap_err(),
                unpacker.view(&bytes).unwrap_err(),
                stream.next().unwrap().unwrap_err(),
            ] {
                assert_eq!((error.kind(), error.offset()), (ErrorKind::NotDeterministic, offset), "{digits}: {error}");
                assert!(error.to_string().contains(rule), "{digits}: {error}");
            }
        }
    }
}

#[test]
fn it_takes_the_order_of_keys_in_rfc_8949() {
    let map = cbor("{10: 0, 100: 0, -1: 0, 'z': 0, 'aa': 0, [100]: 0, [-1]: 0, false: {}}");
    assert_eq!(unpacker().unpack(&map).unwrap(), map);
}

#[test]
fn a_packed_item_has_to_be_so_in_both_forms() {
    assert!(unpacker().unpack(&cbor("113([['a', 'b'], {simple(0): 0, simple(1): 0}])")).is_ok());
    assert!(unpacker().unpack(&cbor("113([['b', 'a'], {simple(1): 0, simple(0): 0}])")).is_err());
    let error = unpacker().unpack(&cbor("113([['b', 'a'], {simple(0): 0, simple(1): 0}])")).unwrap_err();
    assert!(error.to_string().contains("4 bytes into the unpacked form"), "{error}");
    let error = unpacker().foreign_references(true).unpack(&hex("d901008263616263d8191800")).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::NotDeterministic, 10));
}

#[test]
fn it_takes_just_what_the_deterministic_writer_leaves_as_it_is() {
    holds(2000, |choices| {
        let choices = &mut Choices::new(choices);
        let (flipped, place) = (choices.pick(&[0, 1, 0x18, 0x19, 0x1f]), choices.below(256));
        let mut bytes = choices.item(3).encode();
        let place = place % bytes.len();
        bytes[place] ^= flipped;
        let reader = Unpacker::new().unpacking(false);
        let (raw, mut sorted) = (reader.from_slice::<RawValue<'_>>(&bytes), Vec::new());
        if raw.is_ok_and(|raw| raw.serialize(&mut Serializer::new(&mut sorted).deterministic()).is_ok()) {
            let reader = reader.require_deterministic(true);
            assert!(reader.unpack(&sorted).is_ok());
            assert_eq!(reader.unpack(&bytes).is_ok(), sorted == bytes);
        }
    });
}
