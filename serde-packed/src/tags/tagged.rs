//! A value with or without a tag.

use crate::de::current_tag;
use crate::names;
use core::fmt;
use core::marker::PhantomData;
use serde::de::value::{
    BorrowedBytesDeserializer, BorrowedStrDeserializer, MapAccessDeserializer, SeqAccessDeserializer,
};
use serde::de::{self, EnumAccess, IntoDeserializer, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value and its tag, if it has one. Other formats see just the value.
///
/// ```
/// use serde_packed::tags::Tagged;
///
/// let bytes = serde_packed::to_vec(&Tagged::new(Some(1), 1_700_000_000))?;
/// let time: Tagged<u64> = serde_packed::from_slice(&bytes)?;
/// assert_eq!((time.tag, time.value), (Some(1), 1_700_000_000));
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Tagged<T> {
    /// The tag's number.
    pub tag: Option<u64>,
    /// The tag's content.
    pub value: T,
}

impl<T> Tagged<T> {
    /// Pairs a value with a tag.
    pub fn new(tag: Option<u64>, value: T) -> Self {
        Tagged { tag, value }
    }
}

impl<T: Serialize> Serialize for Tagged<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Some(tag) = self.tag else {
            return serializer.serialize_newtype_struct(names::TAGGED, &self.value);
        };
        let digits = Digits { tag, left: tag.checked_ilog2().unwrap_or(0) / 4 + 1, value: &self.value };
        current_tag::with(self.tag, || digits.serialize(serializer))
    }
}

/// The last `left` hex digits of a tag number, and then the value.
struct Digits<'a, T> {
    tag: u64,
    left: u32,
    value: &'a T,
}

impl<T: Serialize> Serialize for Digits<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let left = self.left - 1;
        let name = names::tag_digit((self.tag >> (4 * left)) as u8 & 15, left == 0);
        if left == 0 {
            serializer.serialize_newtype_struct(name, self.value)
        } else {
            serializer.serialize_newtype_struct(name, &Digits { left, ..*self })
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Tagged<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(names::TAGGED, TaggedVisitor(PhantomData))
    }
}

struct TaggedVisitor<T>(PhantomData<T>);

/// For a strict reader, and deserializers that know no newtypes: they hand over the value itself.
macro_rules! untagged {
    ($($method:ident($type:ty))*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Tagged<T>, E> {
            self.visit_newtype_struct(value.into_deserializer())
        }
    )*};
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for TaggedVisitor<T> {
    type Value = Tagged<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value with or without a tag")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tag: A) -> Result<Tagged<T>, A::Error> {
        let (number, content) = tag.variant()?;
        Ok(Tagged::new(Some(number), content.newtype_variant()?))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, value: D) -> Result<Tagged<T>, D::Error> {
        Ok(Tagged::new(None, T::deserialize(value)?))
    }

    untagged!(visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_i128(i128) visit_u128(u128));
    untagged!(visit_u8(u8) visit_u16(u16) visit_u32(u32) visit_i8(i8) visit_i16(i16) visit_i32(i32));
    untagged!(visit_f32(f32) visit_f64(f64) visit_str(&str) visit_bytes(&[u8]));

    fn visit_unit<E: de::Error>(self) -> Result<Tagged<T>, E> {
        self.visit_newtype_struct(().into_deserializer())
    }

    fn visit_none<E: de::Error>(self) -> Result<Tagged<T>, E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<Tagged<T>, D::Error> {
        self.visit_newtype_struct(value)
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Tagged<T>, E> {
        self.visit_newtype_struct(BorrowedStrDeserializer::new(text))
    }

    fn visit_borrowed_bytes<E: de::Error>(self, bytes: &'de [u8]) -> Result<Tagged<T>, E> {
        self.visit_newtype_struct(BorrowedBytesDeserializer::new(bytes))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<Tagged<T>, A::Error> {
        self.visit_newtype_struct(SeqAccessDeserializer::new(seq))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Tagged<T>, A::Error> {
        self.visit_newtype_struct(MapAccessDeserializer::new(map))
    }
}
