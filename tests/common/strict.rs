//! A strict reader gives the same verdict and the same value as serde_cbor_2.

use super::choices::{sampled, Choices};
use super::model::{Flattened, Loose, Model, Row, Variants};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, IgnoredAny, Visitor};
use serde::{Deserialize, Serialize};
use serde_packed::de::{IoRead, MutSliceRead, SliceRead};
use serde_packed::{tags::Tagged, Unpacker, Value};
use std::fmt::{self, Debug};

fn strict() -> Unpacker<'static> {
    Unpacker::new().strict(true)
}

fn shown<T: Debug, E>(result: Result<T, E>) -> Option<String> {
    result.ok().map(|value| format!("{value:?}"))
}

/// Makes an item, often in the shape of a type, and changes it as a lenient reader might forgive.
pub fn generated(choices: &[u8]) {
    let choices = &mut Choices::new(choices);
    choices.reserved = true;
    let mut bytes = Vec::new();
    let writer = serde_cbor_2::Serializer::new(serde_cbor_2::ser::IoWrite::new(&mut bytes));
    match choices.below(5) {
        0 => Model::new(choices, 2).serialize(&mut { writer }).expect("it is written"),
        1 => Model::new(choices, 2).serialize(&mut writer.legacy_enums()).expect("it is written"),
        2 => Model::new(choices, 2).serialize(&mut writer.packed_format()).expect("it is written"),
        depth => bytes = choices.item(3 * (depth - 3)).encode(),
    }
    same_verdicts(&bytes);
    for _ in 0..2 {
        let at = choices.below(bytes.len());
        let (old, other) = (bytes[at], choices.below(256) as u8);
        let new = match choices.below(6) {
            0 => [choices.pick::<&[u8]>(&[b"\xc1", b"\xc2", b"\xd8\x40", b"\xd8\x19", b"\xd8\x71\x82\x80"]), &[old]]
                .concat(),
            1 => vec![old & 0xe0 | 24, old & 31],
            2 => vec![old & 31 | other & 0xe0],
            3 => vec![choices.pick(&[0xf6, 0xf7, 0xf0, 0x81])],
            4 => vec![0x81, old],
            _ => vec![other],
        };
        bytes.splice(at..=at, new);
        same_verdicts(&bytes);
    }
}

pub fn same_verdicts(bytes: &[u8]) {
    let ours = strict().from_slice::<Value>(bytes);
    assert_eq!(shown(ours), shown(serde_cbor_2::from_slice::<serde_cbor_2::Value>(bytes)), "{bytes:02x?}");
    let checks = [
        same::<Model>,
        same::<Row>,
        same::<Vec<Option<Row>>>,
        same::<Flattened>,
        same::<Variants>,
        same::<Loose>,
        same::<Vec<u8>>,
        same::<Option<i128>>,
        same::<IgnoredAny>,
        same_tagged::<Option<u8>>,
        same_tagged::<Variants>,
    ];
    sampled(&checks, bytes).iter().for_each(|check| check(bytes));
    sampled(&Vec::from_iter(0..HINTS), bytes).iter().for_each(|&hint| same_calls(bytes, hint));
}

fn same<T: DeserializeOwned + Debug>(bytes: &[u8]) {
    let (theirs, name) = (shown(serde_cbor_2::from_slice::<T>(bytes)), std::any::type_name::<T>());
    assert_eq!(shown(strict().from_slice::<T>(bytes)), theirs, "{bytes:02x?} as {name}");
    assert_eq!(shown(strict().from_reader::<T, _>(bytes)), theirs, "{bytes:02x?} as {name}, from a reader");
}

fn same_tagged<T: DeserializeOwned + Debug>(bytes: &[u8]) {
    let ours = strict().from_slice(bytes).map(|Tagged::<T> { tag, value }| (tag, value));
    let theirs = serde_cbor_2::from_slice(bytes).map(|serde_cbor_2::tags::Tagged::<T> { tag, value }| (tag, value));
    assert_eq!(shown(ours), shown(theirs), "{bytes:02x?} as `Tagged`");
}

fn same_calls(bytes: &[u8], hint: usize) {
    let theirs = Calls(hint).deserialize(&mut serde_cbor_2::Deserializer::from_slice(bytes)).ok();
    let ours = [
        Calls(hint).deserialize(&mut strict().deserializer(SliceRead::new(bytes))),
        Calls(hint).deserialize(&mut strict().deserializer(IoRead::new(bytes))),
        Calls(hint).deserialize(&mut strict().deserializer(MutSliceRead::new(&mut bytes.to_vec()))),
    ];
    for ours in ours {
        assert_eq!(ours.ok(), theirs, "{bytes:02x?} with hint {hint}");
    }
}

/// Takes anything, and tells which of its methods were called. Each member gets the next hint.
struct Calls(usize);

const HINTS: usize = 14;

impl<'de> DeserializeSeed<'de> for Calls {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<String, D::Error> {
        match self.0 % HINTS {
            0 => from.deserialize_any(self),
            1 => from.deserialize_u8(self),
            2 => from.deserialize_u32(self),
            3 => from.deserialize_i64(self),
            4 => from.deserialize_u128(self),
            5 => from.deserialize_f64(self),
            6 => from.deserialize_bool(self),
            7 => from.deserialize_str(self),
            8 => from.deserialize_bytes(self),
            9 => from.deserialize_option(self),
            10 => from.deserialize_seq(self),
            11 => from.deserialize_map(self),
            12 => from.deserialize_unit(self),
            _ => IgnoredAny::deserialize(from).map(|_| "ignored".into()),
        }
    }
}

macro_rules! leaves {
    ($($method:ident($type:ty))*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<String, E> {
            Ok(format!("{}({value:?})", stringify!($method)))
        }
    )*};
}

impl<'de> Visitor<'de> for Calls {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("anything")
    }

    leaves! {
        visit_u8(u8) visit_u16(u16) visit_u32(u32) visit_u64(u64) visit_u128(u128)
        visit_i8(i8) visit_i16(i16) visit_i32(i32) visit_i64(i64) visit_i128(i128)
        visit_bool(bool) visit_f32(f32) visit_f64(f64) visit_str(&str) visit_bytes(&[u8])
    }

    fn visit_unit<E: de::Error>(self) -> Result<String, E> {
        Ok("unit".into())
    }

    fn visit_none<E: de::Error>(self) -> Result<String, E> {
        Ok("none".into())
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<String, D::Error> {
        Ok(format!("some({})", Calls(self.0 + 1).deserialize(from)?))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<String, D::Error> {
        let tag = serde_packed::tags::current_cbor_tag().or(serde_cbor_2::tags::current_cbor_tag());
        Ok(format!("{tag:?}({})", Calls(self.0 + 1).deserialize(from)?))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut seq: A) -> Result<String, A::Error> {
        let mut calls = Vec::new();
        while let Some(element) = seq.next_element_seed(Calls(self.0 + calls.len()))? {
            calls.push(element);
        }
        Ok(format!("[{}]", calls.join(", ")))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<String, A::Error> {
        let mut calls = Vec::new();
        while let Some((key, value)) = map.next_entry_seed(Calls(self.0), Calls(self.0 + calls.len()))? {
            calls.push(format!("{key}: {value}"));
        }
        Ok(format!("{{{}}}", calls.join(", ")))
    }
}
