//! Crates that wrap a serializer or a deserializer. Under each, an item gives what it gives bare, or an error.

use crate::common::notation::{cbor, hex};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_packed::tags::{Required, Tagged};
use serde_packed::{keyed, OwnedRawValue, Value};
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::Arc;

const WRAPPERS: [&str; 4] = ["serde_path_to_error", "serde_ignored", "serde_stacker", "erased-serde"];

fn read_under<'de, T: Deserialize<'de>>(wrapper: &str, de: impl Deserializer<'de>) -> Result<T, String> {
    match wrapper {
        "serde_path_to_error" => serde_path_to_error::deserialize(de).map_err(|error| error.to_string()),
        "serde_ignored" => serde_ignored::deserialize(de, |_| ()).map_err(|error| error.to_string()),
        "serde_stacker" => T::deserialize(serde_stacker::Deserializer::new(de)).map_err(|error| error.to_string()),
        _ => erased_serde::deserialize(&mut <dyn erased_serde::Deserializer>::erase(de)).map_err(|e| e.to_string()),
    }
}

/// What each wrapper reads, from a slice and from a reader, as `Debug` shows it.
fn wrapped<T: DeserializeOwned + Debug>(bytes: &[u8]) -> Vec<(&'static str, Option<String>)> {
    let shown = |result: Result<T, String>| result.ok().map(|value| format!("{value:?}"));
    let both = |wrapper| {
        let of_slice = shown(read_under(wrapper, &mut serde_packed::Deserializer::from_slice(bytes)));
        assert_eq!(shown(read_under(wrapper, &mut serde_packed::Deserializer::from_reader(bytes))), of_slice);
        (wrapper, of_slice)
    };
    WRAPPERS.map(both).into()
}

fn bare<T: DeserializeOwned + Debug>(bytes: &[u8]) -> Option<String> {
    serde_packed::from_slice::<T>(bytes).ok().map(|value| format!("{value:?}"))
}

#[track_caller]
fn reads_the_same<T: DeserializeOwned + Debug>(notation: &str) {
    let bytes = cbor(notation);
    for (wrapper, value) in wrapped::<T>(&bytes) {
        assert_eq!(value, bare::<T>(&bytes), "{notation} under {wrapper}");
    }
}

#[track_caller]
fn reads_no_other<T: DeserializeOwned + Debug>(notation: &str) {
    let bytes = cbor(notation);
    for (wrapper, value) in wrapped::<T>(&bytes) {
        assert!(value.is_none() || value == bare::<T>(&bytes), "{notation} under {wrapper}: {value:?}");
    }
}

/// What is written bare, and then under each wrapper that writes.
fn written<T: Serialize>(value: &T) -> [Option<Vec<u8>>; 4] {
    let (mut with_path, mut with_stack) = (Vec::new(), Vec::new());
    let path = serde_path_to_error::serialize(value, &mut serde_packed::Serializer::new(&mut with_path)).ok();
    let stack = value.serialize(serde_stacker::Serializer::new(&mut serde_packed::Serializer::new(&mut with_stack)));
    let erased = serde_packed::to_vec(&(value as &dyn erased_serde::Serialize)).ok();
    [serde_packed::to_vec(value).ok(), path.map(|()| with_path), stack.ok().map(|()| with_stack), erased]
}

#[track_caller]
fn writes<T: Serialize>(value: &T, notation: &str) {
    assert_eq!(written(value), [(); 4].map(|()| Some(cbor(notation))));
}

const BIG: &str = "h'0100000000000000000000000000000000'";

fn tagged_items() -> Vec<String> {
    let plain = [
        "1(5)",
        "1(null)",
        "[1(5), {'a': 32('x')}, 1(2(3))]",
        "1000(1001([]))",
        "2(h'01')",
        "2(h'010000000000000000')",
        "3(h'ffffffffffffffffffffffffffffffff')",
        "113([[1(5)], [simple(0), simple(0)]])",
        "{'@@TAGGED@@': [1, 5]}",
        "['@@TAGGED@@', 1, 5]",
        "5",
    ];
    plain.map(String::from).into_iter().chain([format!("2({BIG})"), format!("[3({BIG})]")]).collect()
}

#[test]
fn tags_and_big_integers_are_read_the_same() {
    for item in &tagged_items() {
        reads_the_same::<ciborium::Value>(item);
        reads_the_same::<Value>(item);
        reads_the_same::<Tagged<Value>>(item);
        reads_the_same::<Required<1, u8>>(item);
        reads_the_same::<ciborium::tag::Captured<ciborium::Value>>(item);
        reads_the_same::<OwnedRawValue>(item);
        reads_the_same::<serde_json::Value>(item);
        reads_the_same::<u128>(item);
        reads_the_same::<i128>(item);
    }
    let five = ciborium::Value::Tag(1, Box::new(5.into()));
    assert_eq!(bare::<ciborium::Value>(&cbor("1(5)")), Some(format!("{five:?}")));
    let big = Value::Tag(2, Box::new(Value::Bytes(cbor(BIG)[1..].to_vec())));
    assert_eq!(crate::read::<Value>(&format!("2({BIG})")), big);
}

#[test]
fn tags_and_big_integers_are_written_the_same() {
    writes(&Tagged::new(Some(1000), Some(Tagged::new(Some(1), ()))), "1000(1(null))");
    writes(&Value::Tag(32, Box::new("x".to_string().into())), "32('x')");
    writes(&ciborium::Value::Tag(1, Box::new(5.into())), "1(5)");
    writes(&(1u128 << 64, -(1i128 << 64) - 1), "[2(h'010000000000000000'), 3(h'010000000000000000')]");
    let raw: OwnedRawValue = serde_packed::from_slice(&cbor("1([5])")).unwrap();
    let plain = || Some(cbor("[1([5])]"));
    assert_eq!(written(&[raw]), [plain(), plain(), plain(), None]);
}

#[derive(Deserialize, Debug, PartialEq)]
struct Newtype<T>(T);

#[derive(Deserialize, Debug, PartialEq)]
struct Stamp(Tagged<()>);

#[derive(Deserialize, Debug, PartialEq)]
#[serde(transparent)]
struct Transparent(Option<Stamp>);

#[derive(Deserialize, Debug, PartialEq)]
struct Point {
    x: u8,
}

#[derive(Deserialize, Debug, PartialEq)]
#[serde(untagged)]
enum Untagged {
    Nothing,
    Number(u8),
    Text(String),
}

#[track_caller]
fn keeps_the_tag<T: DeserializeOwned + Debug>() {
    for item in ["77(null)", "113([[null], 77(simple(0))])"] {
        let value = bare::<Option<T>>(&cbor(item)).unwrap();
        assert!(value.starts_with("Some(") && value.contains("77"), "{value}");
        reads_no_other::<Option<T>>(item);
        assert_eq!(wrapped::<Option<T>>(&cbor(item))[0].1, Some(value));
    }
    assert_eq!(bare::<Option<T>>(&cbor("null")).unwrap(), "None");
}

#[test]
fn a_tagged_null_is_some_to_whatever_keeps_tags() {
    keeps_the_tag::<Tagged<()>>();
    keeps_the_tag::<Arc<Tagged<()>>>();
    keeps_the_tag::<Rc<Box<Tagged<Option<u8>>>>>();
    keeps_the_tag::<Option<Tagged<()>>>();
    keeps_the_tag::<Stamp>();
    keeps_the_tag::<Transparent>();
    keeps_the_tag::<Newtype<Arc<Stamp>>>();
    keeps_the_tag::<Newtype<OwnedRawValue>>();
    keeps_the_tag::<Newtype<ciborium::Value>>();
    keeps_the_tag::<Newtype<ciborium::tag::Captured<()>>>();
    #[cfg(feature = "tags")]
    keeps_the_tag::<Newtype<Value>>();
}

/// As in serde_cbor, a tagged null is `Some`. So it is an error, unless the content takes a null.
#[track_caller]
fn sees_through_the_tag<T: DeserializeOwned + Debug>(expected: Option<&str>) {
    assert_eq!(bare::<(Option<T>, u8)>(&cbor("[77(78(null)), 5]")).as_deref(), expected);
    reads_no_other::<Option<T>>("77(null)");
}

#[test]
fn a_tagged_null_is_some_to_all_else_too() {
    sees_through_the_tag::<u8>(None);
    sees_through_the_tag::<Point>(None);
    sees_through_the_tag::<Vec<Tagged<()>>>(None);
    sees_through_the_tag::<()>(Some("(Some(()), 5)"));
    sees_through_the_tag::<Untagged>(Some("(Some(Nothing), 5)"));
    sees_through_the_tag::<serde_json::Value>(Some("(Some(Null), 5)"));
}

#[test]
fn an_option_does_not_swallow_the_error_of_what_keeps_tags() {
    assert!(crate::error::<Option<Newtype<Tagged<u8>>>>("77(null)").to_string().contains("expected u8"));
    assert!(crate::error::<Option<Newtype<Required<1, ()>>>>("77(null)").to_string().contains("77"));
}

#[serde_with::serde_as]
#[derive(Deserialize, Debug, PartialEq)]
struct Lenient(
    #[serde_as(as = "serde_with::DefaultOnError")] u64,
    #[serde_as(as = "serde_with::VecSkipError<_>")] Vec<u64>,
    #[serde_as(as = "serde_with::PickFirst<(_, serde_with::DisplayFromStr)>")] u64,
);

#[derive(Deserialize, Debug, PartialEq)]
#[serde(tag = "type")]
enum Internal {
    At { time: u64 },
}

#[test]
fn buffers_see_through_tags() {
    let item = "[1(5), [1(6), 'x', 1(7)], 1('8')]";
    assert_eq!(crate::read::<Lenient>(item), Lenient(5, vec![6, 7], 8));
    reads_the_same::<Lenient>(item);
    reads_the_same::<Vec<Untagged>>("[1(5), 32('x'), 1(null)]");
    reads_the_same::<Internal>("99({'time': 1(5), 'type': 'At'})");
}

#[keyed]
#[derive(Serialize, Deserialize, Debug, PartialEq, Clone, Copy)]
struct Key {
    #[keyed(1)]
    kty: Option<u8>,
    #[keyed(2)]
    kid: Option<u8>,
    #[keyed(-1)]
    crv: Option<u8>,
}

const KEY: Key = Key { kty: Some(5), kid: Some(6), crv: Some(7) };

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Flat<T> {
    name: u8,
    #[serde(flatten)]
    key: T,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[serde(untagged)]
enum KeyOrList {
    Key(Key),
    List(Vec<u8>),
}

/// Erases the deserializer that it is given, as a trait object in a struct does.
#[derive(Debug, PartialEq)]
struct Erased(Key);

impl<'de> Deserialize<'de> for Erased {
    fn deserialize<D: Deserializer<'de>>(de: D) -> Result<Self, D::Error> {
        read_under("erased-serde", de).map(Erased).map_err(serde::de::Error::custom)
    }
}

#[test]
fn keyed_structs_are_read_the_same() {
    let (key, flat) = ("{1: 5, 2: 6, -1: 7}", "{1: 5, 'name': 0, 2: 6, -1: 7}");
    assert_eq!(crate::read::<Key>(key), KEY);
    assert_eq!(crate::read::<Flat<Key>>(flat), Flat { name: 0, key: KEY });
    assert_eq!(crate::read::<Flat<Erased>>(flat), Flat { name: 0, key: Erased(KEY) });
    for item in [key, flat, "{0: 5, 'kid': 6}", "[5, 6, 7]", "113([[2], {simple(0): 6}])", "{99(2): 6}"] {
        reads_the_same::<Key>(item);
        reads_the_same::<Flat<Key>>(item);
        reads_the_same::<KeyOrList>(item);
    }
}

#[test]
fn a_key_beyond_64_bits_is_unknown() {
    let item = "{2(h'ffffffffffffffffffffffffffffffff'): 0, 3(h'010000000000000000'): 0, 1: 5, 2: 6, -1: 7}";
    assert_eq!(crate::read::<Key>(item), KEY);
    reads_no_other::<Key>(item);
}

#[test]
fn keyed_structs_are_written_the_same() {
    writes(&[KEY], "[{1: 5, 2: 6, -1: 7}]");
    writes(&KeyOrList::Key(KEY), "{1: 5, 2: 6, -1: 7}");
    let plain = || Some(hex("bf646e616d6500010502062007ff"));
    assert_eq!(written(&Flat { name: 0, key: KEY }), [plain(), plain(), plain(), None]);
    let inside = Flat { name: 0, key: &KEY as &dyn erased_serde::Serialize };
    assert!(serde_packed::to_vec(&inside).unwrap_err().to_string().contains("erased-serde"));
}

#[test]
fn behind_erased_serde_a_keyed_structs_fields_see_a_binary_format() {
    #[keyed]
    #[derive(Serialize)]
    struct Format {
        #[keyed(1)]
        address: std::net::Ipv4Addr,
    }
    writes(&Format { address: [1, 2, 3, 4].into() }, "{1: [1, 2, 3, 4]}");
}

#[test]
fn to_other_formats_a_keyed_struct_is_a_struct() {
    let erased = &KEY as &dyn erased_serde::Serialize;
    let positions = hex("a3000501060207");
    assert_eq!(serde_cbor::ser::to_vec_packed(&KEY).unwrap(), positions);
    assert_eq!(serde_cbor::ser::to_vec_packed(&erased).unwrap(), positions);
    assert_eq!(serde_cbor::from_slice::<Key>(&positions).unwrap(), KEY);
    assert_eq!(serde_cbor::from_slice::<KeyOrList>(&positions).unwrap(), KeyOrList::Key(KEY));

    let json = r#"{"kty":5,"kid":6,"crv":7}"#;
    assert_eq!(serde_json::to_string(&erased).unwrap(), json);
    let flat = Flat { name: 0, key: erased };
    assert_eq!(serde_json::from_str::<BTreeMap<String, u8>>(&serde_json::to_string(&flat).unwrap()).unwrap()["crv"], 7);
    for wrapper in WRAPPERS {
        assert_eq!(read_under(wrapper, &mut serde_cbor::Deserializer::from_slice(&positions)), Ok(KEY));
        assert_eq!(read_under(wrapper, &mut serde_json::Deserializer::from_str(json)), Ok(KEY));
        assert_eq!(read_under(wrapper, &mut serde_json::Deserializer::from_str("[5,6,7]")), Ok(KEY));
    }
}
