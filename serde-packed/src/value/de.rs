//! Reading into a `Value`, and out of one.

use super::Value;
use crate::error::Error;
use crate::names;
use alloc::{boxed::Box, collections::BTreeMap, string::String, vec::Vec};
use core::fmt;
use serde::de::{
    self, Deserialize, DeserializeOwned, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

/// Turns a value into any type, as if it had been written and read back. Its tags are only data:
/// none is taken for a reference.
///
/// *Needs the feature `alloc`.*
#[allow(clippy::needless_pass_by_value)]
pub fn from_value<T: DeserializeOwned>(value: Value) -> Result<T, Error> {
    crate::Unpacker::new().unpacking(false).from_slice(&crate::to_vec(&value)?)
}

impl<'de> Deserialize<'de> for Value {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        // With `std`, `deserialize_any` shows tags too, and other formats then need no newtype.
        if cfg!(all(feature = "tags", not(feature = "std"))) {
            deserializer.deserialize_newtype_struct(names::TAGGED, ValueVisitor)
        } else {
            deserializer.deserialize_any(ValueVisitor)
        }
    }
}

struct ValueVisitor;

macro_rules! leaves {
    ($($method:ident($type:ty) => $variant:ident)*) => {$(
        #[inline]
        fn $method<E: de::Error>(self, value: $type) -> Result<Value, E> {
            Ok(Value::$variant(value.into()))
        }
    )*};
}

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if f.alternate() { names::VALUE } else { "any valid CBOR value" })
    }

    leaves! {
        visit_bool(bool) => Bool
        visit_i64(i64) => Integer
        visit_u64(u64) => Integer
        visit_i128(i128) => Integer
        visit_f64(f64) => Float
        visit_str(&str) => Text
        visit_string(String) => Text
        visit_bytes(&[u8]) => Bytes
        visit_byte_buf(Vec<u8>) => Bytes
    }

    fn visit_u128<E: de::Error>(self, value: u128) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_unit<E: de::Error>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<Value, D::Error> {
        Value::deserialize(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Value, A::Error> {
        let mut items = Vec::with_capacity(seq.size_hint().unwrap_or(1).min(1024));
        while let Some(item) = seq.next_element()? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut pairs = BTreeMap::new();
        // Sorting compares keys fewer times than inserting does, which matters for all but small maps.
        let mut more = Vec::new();
        while let Some((key, value)) = map.next_entry()? {
            if pairs.len() < 11 {
                pairs.insert(key, value);
            } else {
                more.push((key, value));
            }
        }
        if !more.is_empty() {
            pairs = pairs.into_iter().chain(more).collect();
        }
        Ok(Value::Map(pairs))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, content: D) -> Result<Value, D::Error> {
        let tag = crate::de::current_tag::take();
        let value = content.deserialize_any(self)?;
        Ok(match tag {
            Some(tag) => Value::Tag(tag, Box::new(value)),
            None => value,
        })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tag: A) -> Result<Value, A::Error> {
        let (number, content) = tag.variant()?;
        Ok(Value::Tag(number, content.newtype_variant()?))
    }
}
