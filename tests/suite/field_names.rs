//! Each value goes to the field that its key names, whatever list of names a type has given.

use crate::common::notation::cbor;
use serde::{de::DeserializeOwned, Deserialize};
use serde_packed::{Codec, Dictionary};
use std::fmt::Debug;

#[derive(Debug, PartialEq, Deserialize)]
struct Forwards {
    a: u8,
    b: u8,
    c: u8,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Backwards {
    c: u8,
    b: u8,
    a: u8,
}

/// Its list of names is that of `Forwards`, though it has two fields.
#[derive(Debug, PartialEq, Deserialize)]
struct Aliased {
    #[serde(alias = "b")]
    a: u8,
    c: u8,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Skipping {
    #[serde(skip)]
    first: u8,
    c: u8,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Denying {
    a: u8,
    c: u8,
}

const RECORD: &str = "114(['a', 'b', 'c'])";

fn codec() -> Codec {
    Codec::new(Dictionary::from_slice(&cbor(&format!("{{'shared': [], 'arguments': [{RECORD}]}}"))).unwrap())
}

/// Reads a record three times, from the dictionary and from a table of the item's own.
fn thrice<T: DeserializeOwned + Debug + PartialEq>(codec: &Codec, values: &str) -> Result<T, String> {
    let records = format!("[128({values}), 128({values}), 128({values})]");
    let read = |notation: &str| {
        let [first, second, third]: [T; 3] = codec.from_slice(&cbor(notation)).map_err(|error| error.to_string())?;
        assert!(first == second && second == third, "{first:?} {second:?} {third:?}");
        Ok(third)
    };
    let (shared, own): (Result<T, String>, _) = (read(&records), read(&format!("113([[{RECORD}], {records}])")));
    assert_eq!(shared.as_ref().ok(), own.as_ref().ok());
    shared
}

fn read_each_type(codec: &Codec) {
    assert_eq!(thrice(codec, "[1, 2, 3]"), Ok(Forwards { a: 1, b: 2, c: 3 }));
    assert_eq!(thrice(codec, "[undefined, 2, 3]"), Ok(Aliased { a: 2, c: 3 }));
    assert!(thrice::<Aliased>(codec, "[1, 2, 3]").unwrap_err().contains("duplicate field"));
    assert_eq!(thrice(codec, "[1, 2, 3]"), Ok(Backwards { a: 1, b: 2, c: 3 }));
    assert_eq!(thrice(codec, "[1, 2, 3]"), Ok(Skipping { first: 0, c: 3 }));
    assert_eq!(thrice(codec, "[1, undefined, 3]"), Ok(Denying { a: 1, c: 3 }));
    assert!(thrice::<Denying>(codec, "[1, 2, 3]").unwrap_err().contains("unknown field `b`"));
}

#[test]
fn types_and_threads_share_a_record() {
    let codec = codec();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..50).for_each(|_| read_each_type(&codec)));
        }
    });
}

#[test]
fn an_error_names_the_key() {
    let error = codec().from_slice::<Vec<Forwards>>(&cbor("[128([1, 2, 3]), 128([1, 'two', 3])]")).unwrap_err();
    assert_eq!(error.path(), Some("[1].b"));
}

#[test]
fn a_derived_struct_takes_bytes_and_numbers_for_keys() {
    let read =
        |notation: &str| serde_packed::from_slice::<Forwards>(&cbor(notation)).map_err(|error| error.to_string());
    assert_eq!(read("{h'61': 1, 1: 2, 9(h'63'): 3, h'ff': 4}"), Ok(Forwards { a: 1, b: 2, c: 3 }));
    assert!(read("{1.5: 1}").unwrap_err().contains("floating point `1.5`, expected field identifier"));
}

#[test]
fn a_plain_map_reads_as_in_serde_cbor_whatever_its_keys() {
    fn agrees<T: DeserializeOwned + Debug + PartialEq>(map: &[u8]) {
        let expected: Option<T> = serde_cbor_2::from_slice(map).ok();
        assert_eq!(serde_packed::from_slice(map).ok(), expected, "{map:02x?}");
        assert_eq!(serde_packed::from_reader(map).ok(), expected, "{map:02x?}");
    }
    for len in 0..=4 {
        // Two bits of the choice give each key.
        for choice in 0..1 << (2 * len) {
            let pair = |place: usize| format!("'{}': {}", ["a", "b", "c", "x"][choice >> (2 * place) & 3], place + 1);
            let map = cbor(&format!("{{{}}}", Vec::from_iter((0..len).map(pair)).join(", ")));
            for check in
                [agrees::<Forwards>, agrees::<Backwards>, agrees::<Aliased>, agrees::<Skipping>, agrees::<Denying>]
            {
                check(&map);
            }
        }
    }
}

/// Reads `version` itself, and hands the rest of the map to a derived struct that has other fields.
#[derive(Debug, PartialEq)]
struct Versioned(u8, Forwards);

impl<'de> Deserialize<'de> for Versioned {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> serde::de::Visitor<'de> for Visitor {
            type Value = Versioned;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a versioned struct")
            }

            fn visit_map<A: serde::de::MapAccess<'de>>(self, mut map: A) -> Result<Versioned, A::Error> {
                let (_, version) = map.next_entry::<String, u8>()?.unwrap();
                Ok(Versioned(version, Deserialize::deserialize(serde::de::value::MapAccessDeserializer::new(map))?))
            }
        }
        deserializer.deserialize_struct("Versioned", &["version", "a", "b"], Visitor)
    }
}

#[test]
fn the_list_of_fields_is_only_a_hint() {
    let expected = Versioned(1, Forwards { a: 21, b: 60, c: 5 });
    assert_eq!(crate::read::<Versioned>("{'version': 1, 'a': 21, 'b': 60, 'c': 5}"), expected);
    let record = "114(['version', 'a', 'b', 'c'])";
    let codec = Codec::new(Dictionary::from_slice(&cbor(&format!("{{'arguments': [{record}]}}"))).unwrap());
    for notation in ["128([1, 21, 60, 5])".into(), format!("113([[{record}], 128([1, 21, 60, 5])])")] {
        (0..3).for_each(|_| assert_eq!(codec.from_slice::<Versioned>(&cbor(&notation)).unwrap(), expected));
    }
}

#[test]
#[allow(unreachable_patterns)] // The derived code matches the name twice.
fn two_fields_of_one_name_do_not_take_two_equal_keys() {
    #[derive(Debug, Deserialize)]
    struct Twice {
        #[serde(rename = "a")]
        _first: u8,
        #[serde(rename = "a")]
        _second: u8,
    }
    let error = crate::wrong_data::each_form::<Twice>(&Default::default(), &cbor("{'a': 1, 'a': 2}")).unwrap_err();
    assert!(error.to_string().contains("duplicate field"), "{error}");
}
