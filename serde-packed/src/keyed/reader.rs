//! A deserializer that translates the keys of a keyed struct.
//!
//! Serde's derive takes an integer key for a field's position. So each one is replaced by the position
//! of the field that has that key, and an unknown one by a position that no field has. `Reader` wraps
//! in turn the deserializer, the struct's visitor, the map, and the seed of each key.
//!
//! That is for our input alone: serde_cbor's packed format does write positions. Where a wrapper hides
//! the format, our reader makes itself known before it shows an integer key or an array: it formats
//! what the visitor expects with the flag `#`.

use super::{Format, Keys};
use crate::guess;
use core::cell::Cell;
use core::fmt;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    Ours,
    /// Human-readable behind erased-serde. It is text, or ours in a buffer that is erased too. Either
    /// describes itself, and has no positions for keys.
    OursOrText,
    /// Another format, which has the struct as it would be without `#[keyed]`. It may yet turn out to be ours.
    Other,
}

pub struct Rules {
    /// The key of each field or variant that is read, or `None` for one that keeps its name.
    pub(super) keys: Keys,
    pub(super) denies_unknown: bool,
    pub(super) input: Cell<Input>,
}

impl Rules {
    #[inline]
    pub fn new<'de, D: Deserializer<'de>>(from: &D, keys: Keys, denies_unknown: bool) -> Rules {
        let input = match Format::of::<D::Error>() {
            Format::Ours => Input::Ours,
            Format::Erased if guess::is_of_serde::<D>() => Input::Ours,
            Format::Erased if from.is_human_readable() => Input::OursOrText,
            _ => Input::Other,
        };
        Rules { keys, denies_unknown, input: Cell::new(input) }
    }

    pub(super) fn note_greeting(&self, f: &fmt::Formatter<'_>) {
        if f.alternate() {
            self.input.set(Input::Ours);
        }
    }

    /// A format whose errors are ours is known while compiling.
    #[inline(always)]
    pub(super) fn input<Error>(&self) -> Input {
        if Format::of::<Error>() == Format::Ours {
            return Input::Ours;
        }
        self.input.get()
    }
}

pub struct Reader<'r, Inner>(pub Inner, pub &'r Rules);

impl<'de, Inner: Deserializer<'de>> Deserializer<'de> for Reader<'_, Inner> {
    type Error = Inner::Error;

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Inner::Error> {
        // If the struct is flattened into another, only a map is given keys other than the names.
        match self.1.input::<Inner::Error>() {
            Input::Ours => self.0.deserialize_map(Reader(visitor, self.1)),
            Input::OursOrText => self.0.deserialize_any(Reader(visitor, self.1)),
            Input::Other => self.0.deserialize_struct(name, fields, Reader(visitor, self.1)),
        }
    }

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Inner::Error> {
        self.0.deserialize_map(Reader(visitor, self.1))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

impl<'de, Inner: Visitor<'de>> Visitor<'de> for Reader<'_, Inner> {
    type Value = Inner::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.note_greeting(f);
        self.0.expecting(f)
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Inner::Value, A::Error> {
        self.0.visit_map(Reader(map, self.1))
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<Inner::Value, A::Error> {
        if self.1.input::<A::Error>() == Input::Ours {
            return Err(de::Error::invalid_type(de::Unexpected::Seq, &self));
        }
        self.0.visit_seq(seq)
    }

    /// `Trainer::of` asks in this way for the key of the field at a position. The error carries the answer.
    #[cfg(feature = "alloc")]
    fn visit_u64<E: de::Error>(self, position: u64) -> Result<Inner::Value, E> {
        match self.1.keys.get(position as usize) {
            Some(&Some(key)) if guess::is_same::<E, crate::train::Stop>() => {
                Err(E::invalid_value(de::Unexpected::Signed(key), &self))
            }
            _ => Err(E::invalid_type(de::Unexpected::Unsigned(position), &self)),
        }
    }
}

impl<'de, Inner: MapAccess<'de>> MapAccess<'de> for Reader<'_, Inner> {
    type Error = Inner::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Inner::Error> {
        self.0.next_key_seed(Label(seed, self.1, UnknownField))
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Inner::Error> {
        self.0.next_value_seed(seed)
    }
}

/// Makes the error for an integer key that nothing has.
pub trait UnknownKey {
    fn error<E: de::Error>(self, key: &dyn fmt::Display) -> E;
}

struct UnknownField;

impl UnknownKey for UnknownField {
    #[inline(always)]
    fn error<E: de::Error>(self, key: &dyn fmt::Display) -> E {
        E::custom(format_args!("unknown key {key}"))
    }
}

/// Reads the key of a field or a variant, and gives the seed its position.
pub struct Label<'r, Seed, Unknown>(pub Seed, pub &'r Rules, pub Unknown);

impl<'de, Seed: DeserializeSeed<'de>, Unknown: UnknownKey> Label<'_, Seed, Unknown> {
    /// `key` is `None` if `written` is beyond what a field can have.
    #[inline]
    fn number<E: de::Error>(self, key: Option<i64>, written: &dyn fmt::Display) -> Result<Seed::Value, E> {
        let position = match self.1.keys.iter().position(|known| known.is_some() && *known == key) {
            Some(position) => position as u64,
            None if self.1.denies_unknown => return Err(self.2.error(written)),
            None => u64::MAX,
        };
        self.0.deserialize(de::value::U64Deserializer::new(position))
    }
}

impl<'de, Seed: DeserializeSeed<'de>, Unknown: UnknownKey> DeserializeSeed<'de> for Label<'_, Seed, Unknown> {
    type Value = Seed::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, key: D) -> Result<Seed::Value, D::Error> {
        // Serde's buffer for untagged enums and `flatten` gives no negative number as an identifier.
        if self.1.input::<D::Error>() != Input::Other {
            return key.deserialize_any(self);
        }
        key.deserialize_identifier(self)
    }
}

impl<'de, Seed: DeserializeSeed<'de>, Unknown: UnknownKey> Visitor<'de> for Label<'_, Seed, Unknown> {
    type Value = Seed::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.note_greeting(f);
        f.write_str("an integer or a name as a key")
    }

    #[inline]
    fn visit_i64<E: de::Error>(self, key: i64) -> Result<Seed::Value, E> {
        if self.1.input::<E>() == Input::Other {
            return self.0.deserialize(de::value::I64Deserializer::new(key));
        }
        self.number(Some(key), &key)
    }

    #[inline]
    fn visit_u64<E: de::Error>(self, key: u64) -> Result<Seed::Value, E> {
        if self.1.input::<E>() == Input::Other {
            return self.0.deserialize(de::value::U64Deserializer::new(key));
        }
        self.number(key.try_into().ok(), &key)
    }

    fn visit_i128<E: de::Error>(self, key: i128) -> Result<Seed::Value, E> {
        self.number(key.try_into().ok(), &"beyond 64 bits")
    }

    fn visit_u128<E: de::Error>(self, key: u128) -> Result<Seed::Value, E> {
        self.number(key.try_into().ok(), &"beyond 64 bits")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Seed::Value, E> {
        self.0.deserialize(de::value::StrDeserializer::new(name))
    }

    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<Seed::Value, E> {
        self.0.deserialize(de::value::BytesDeserializer::new(name))
    }

    /// A tagged key, with the feature `tags`. Without that, the tag is seen through too.
    fn visit_newtype_struct<D: Deserializer<'de>>(self, key: D) -> Result<Seed::Value, D::Error> {
        key.deserialize_any(self)
    }
}
