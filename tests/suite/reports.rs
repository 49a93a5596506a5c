//! What users of other CBOR crates ran into, each for plain and for packed input.

use crate::common::notation::{cbor, hex};
use crate::occurrences;
use serde::de::{DeserializeOwned, IgnoredAny, SeqAccess, Visitor};
use serde::ser::{SerializeMap, SerializeSeq};
use serde::{Deserialize, Serialize};
use serde_packed::{from_slice, to_vec, Deserializer, ErrorKind, Packer, Serializer, Unpacker, Value};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::net::IpAddr;

/// The item as it is, and as a shared item.
fn forms(digits: &str) -> [Vec<u8>; 2] {
    [hex(digits), hex(&format!("d8718281{digits}e0"))]
}

#[track_caller]
fn reads<T: DeserializeOwned + PartialEq + Debug>(digits: &str, expected: T) {
    for mut bytes in forms(digits) {
        assert_eq!(from_slice::<T>(&bytes).unwrap(), expected);
        assert_eq!(serde_packed::from_reader::<T, _>(&bytes[..]).unwrap(), expected);
        assert_eq!(serde_packed::de::from_mut_slice::<T>(&mut bytes).unwrap(), expected);
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Enum {
    N(u8),
}

#[derive(Debug, PartialEq, Deserialize)]
struct Two {
    a: u8,
    b: u8,
}

#[test]
fn typed_targets_see_through_tags() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Number(u8),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        two: Two,
    }
    reads("d9d9f7a1614e01", Enum::N(1));
    reads("d9d9f7f6", Some(()));
    reads("c1c1c105", Some(5u8));
    reads("c105", Untagged::Number(5));
    reads("d9d9f7a2d8206161c1016162c102", Flat { two: Two { a: 1, b: 2 } });
    reads("81c105", serde_json::json!([5]));
}

#[test]
fn any_map_of_one_pair_is_an_enum() {
    reads("bf614e01ff", Enum::N(1));
    reads("b801614e01", Enum::N(1));
    assert!(["a0", "a2614e01614e01", "bf614e01614e01ff"]
        .iter()
        .all(|digits| from_slice::<Enum>(&hex(digits)).is_err()));
}

#[test]
fn undefined_is_none() {
    reads("f7", None::<u8>);
}

#[test]
fn an_ignored_field_may_hold_any_simple_value() {
    reads("a3616101617a82f863f0616202", Two { a: 1, b: 2 });
}

#[test]
fn wide_integers_are_bignums() {
    assert_eq!(to_vec(&(1u128 << 64)).unwrap(), hex("c249010000000000000000"));
    reads("c249010000000000000000", 1u128 << 64);
    assert_eq!(to_vec(&i128::MIN).unwrap(), hex("c3507fffffffffffffffffffffffffffffff"));
    reads("c3507fffffffffffffffffffffffffffffff", i128::MIN);
    reads("c250ffffffffffffffffffffffffffffffff", u128::MAX);
    reads("c243000001", 1u8);
    assert!(from_slice::<i128>(&hex("c35080000000000000000000000000000000")).unwrap_err().is_data());
    assert!(from_slice::<u64>(&hex("c249010000000000000000")).unwrap_err().is_data());
    assert_eq!(serde_packed::value::to_value(i128::MIN).unwrap(), Value::Integer(i128::MIN));
    assert_eq!(
        serde_packed::value::from_value::<u128>(serde_packed::value::to_value(u128::MAX).unwrap()).unwrap(),
        u128::MAX
    );
}

#[test]
fn a_byte_string_is_a_sequence_of_bytes() {
    reads("420102", vec![1u8, 2]);
    reads("420102", [1u8, 2]);
    reads("5f41014102ff", (1u8, 2u8));
}

#[test]
fn a_repeated_string_is_borrowed() {
    let bytes = serde_packed::pack(&["a repeated string"; 3]).unwrap();
    assert_eq!(occurrences(&bytes, "repeated"), 1);
    assert_eq!(from_slice::<Vec<&str>>(&bytes).unwrap(), ["a repeated string"; 3]);
}

#[test]
fn trailing_bytes_are_an_error_or_are_given_back() {
    for first in forms("01") {
        let bytes = [&first[..], &[2]].concat();
        assert_eq!(from_slice::<u8>(&bytes).unwrap_err().kind(), ErrorKind::TrailingData);
        assert_eq!(serde_packed::take_from_slice::<u8>(&bytes).unwrap(), (1, &[2][..]));
    }
}

#[test]
fn an_error_has_the_offset_and_the_field() {
    for (bytes, offset) in forms("a261610161626178").iter().zip([6, 10]) {
        for error in [
            from_slice::<Two>(bytes).unwrap_err(),
            Two::deserialize(&mut Deserializer::from_reader(&bytes[..])).unwrap_err(),
        ] {
            assert_eq!(error.to_string(), format!("invalid type: string \"x\", expected u8 at offset {offset} in `b`"));
        }
    }
}

#[test]
fn deep_nesting_is_an_error_until_the_limit_is_raised() {
    for bytes in forms(&("81".repeat(200) + "00")) {
        assert_eq!(from_slice::<Value>(&bytes).unwrap_err().kind(), ErrorKind::DepthLimit);
        assert!(Unpacker::new().max_depth(300).from_slice::<Value>(&bytes).is_ok());
    }
    assert_eq!(from_slice::<IgnoredAny>(&hex(&("81".repeat(200) + "00"))).unwrap_err().kind(), ErrorKind::DepthLimit);
}

#[test]
fn a_size_hint_promises_no_more_than_the_input_can_hold() {
    struct Hint<'a>(&'a mut Option<usize>);
    impl<'de> Visitor<'de> for Hint<'_> {
        type Value = ();

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a sequence")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<(), A::Error> {
            *self.0 = seq.size_hint();
            Ok(())
        }
    }
    use serde::Deserializer as _;
    for (digits, expected) in [("9b00000000ffffffff", None), ("d87182809b00000000ffffffff", None), ("820102", Some(2))]
    {
        let (bytes, mut hints) = (hex(digits), [None; 2]);
        assert!(Deserializer::from_slice(&bytes).deserialize_seq(Hint(&mut hints[0])).is_err());
        assert!(Deserializer::from_reader(&bytes[..]).deserialize_seq(Hint(&mut hints[1])).is_err());
        assert!(hints[0] == expected && hints[1] <= expected);
    }
}

#[test]
fn deterministic_encoding_is_the_same_for_any_order() {
    #[derive(Serialize)]
    struct Signed {
        zz: f64,
        #[serde(flatten)]
        rest: HashMap<String, HashMap<i32, &'static str>>,
    }
    let make = || Signed {
        zz: 1.5,
        rest: ["b", "aaa"].map(|key| (key.into(), [-1, 100, 10].map(|n| (n, "some text")).into())).into(),
    };
    let inner = "{10: 'some text', 100: 'some text', -1: 'some text'}";
    let expected = cbor(&format!("{{'b': {inner}, 'zz': 1.5, 'aaa': {inner}}}"));
    let packer = Packer::new().deterministic(true);
    for _ in 0..10 {
        let mut serializer = Serializer::new(Vec::new()).deterministic();
        make().serialize(&mut serializer).unwrap();
        assert_eq!(serializer.into_inner(), expected);
        assert_eq!(packer.to_vec(&make()).unwrap(), Packer::new().pack_bytes(&expected).unwrap());
    }
    assert_eq!(packer.pack_bytes(&hex("a201010102")).unwrap_err().kind(), ErrorKind::DuplicateKey);
}

#[test]
fn the_last_duplicate_key_wins_unless_they_are_refused() {
    reads("a201010102", BTreeMap::from([(1u8, 2u8)]));
    let strict = Unpacker::new().refuse_duplicate_keys(true);
    for bytes in [hex("a201010102"), hex("81a20101180102"), cbor("113([['a', 114(['ab', 128('b')])], 129([1, 2])])")] {
        assert_eq!(strict.from_slice::<IgnoredAny>(&bytes).unwrap_err().kind(), ErrorKind::DuplicateKey);
    }
    assert!(strict.from_slice::<Value>(&cbor("113([[{1: 1}], 128({1: 2, 1.0: 3})])")).is_ok());
}

#[test]
fn an_address_in_an_untagged_enum_round_trips_as_human_readable() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Host {
        Address(IpAddr),
    }
    let hosts = [(); 3].map(|()| Host::Address("192.0.2.100".parse().unwrap()));
    let mut serializer = Serializer::new(Vec::new()).human_readable();
    hosts.serialize(&mut serializer).unwrap();
    for bytes in [serializer.into_inner(), Packer::new().human_readable(true).to_vec(&hosts).unwrap()] {
        assert_eq!(Unpacker::new().human_readable(true).from_slice::<[Host; 3]>(&bytes).unwrap(), hosts);
        assert!(Unpacker::new().human_readable(true).from_slice::<[IpAddr; 3]>(&bytes).is_ok());
    }
}

#[test]
fn packing_keeps_the_names_that_flatten_and_internal_tags_need() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "variety")]
    enum Inner {
        Reading { quantity: u8 },
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Outer {
        #[serde(flatten)]
        inner: Inner,
    }
    let value: Vec<_> = (0..9).map(|quantity| Outer { inner: Inner::Reading { quantity } }).collect();
    let bytes = serde_packed::pack(&value).unwrap();
    assert_eq!(occurrences(&bytes, "quantity"), 1);
    assert_eq!(from_slice::<Vec<Outer>>(&bytes).unwrap(), value);
}

#[test]
fn a_wrong_length_is_an_error() {
    struct Declares(usize, bool);
    impl Serialize for Declares {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            if self.1 {
                let mut map = serializer.serialize_map(None)?;
                map.serialize_key(&1)?;
                return map.end();
            }
            let mut seq = serializer.serialize_seq(Some(self.0))?;
            seq.serialize_element(&1)?;
            seq.end()
        }
    }
    for value in [Declares(3, false), Declares(0, false), Declares(0, true)] {
        assert!(
            to_vec(&value).is_err()
                && serde_packed::pack(&[&value]).is_err()
                && serde_packed::to_writer(Vec::new(), &value).is_err()
        );
    }
}

#[test]
fn a_stream_ends_after_an_error() {
    let mut stream = Deserializer::from_slice(b"\x01\x19\x02").into_iter::<u16>();
    assert_eq!(stream.next().unwrap().unwrap(), 1);
    assert!(stream.next().unwrap().unwrap_err().is_eof() && stream.next().is_none());
}
