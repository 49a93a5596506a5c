//! Enums: a bare variant, a map of one pair, or serde_cbor's legacy array.

use super::access::{Map, Seq};
use super::decoder::Decoder;
use super::leaf::Single;
use super::token::{Token, Want};
use crate::error::{Error, ErrorKind, Result};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

impl<'de> Decoder<'_, 'de> {
    pub(super) fn read_enum<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let (formats, human_readable) = (self.unpacker.formats, self.unpacker.human_readable);
        let start = self.offset();
        let any_allowed = formats.standard_enums || formats.legacy_enums;
        let result = match self.token(Want::Text) {
            Ok(Token::Leaf(value)) if any_allowed => visitor.visit_enum(Single { value, human_readable }),
            Ok(Token::Map(walk)) if formats.standard_enums => {
                let outer = &self.enter(&walk);
                let value = visitor.visit_enum(Variant::Pair(Map::new(self, &[])));
                let had_variant = value.is_ok();
                match self.close(outer, value) {
                    Err(error) if had_variant && error.kind() == ErrorKind::TrailingData => Err(not_one_pair()),
                    result => result,
                }
            }
            Ok(Token::Seq(walk)) if formats.legacy_enums => {
                let outer = &self.enter(&walk);
                let value = visitor.visit_enum(Variant::Legacy(Seq { de: self, index: 0 }));
                self.close(outer, value)
            }
            Ok(Token::Hold) => self.held(|de| de.read_enum(visitor)),
            Ok(_) => Err(Error::new(ErrorKind::WrongFormat, "wrong enum format")),
            Err(error) => Err(error),
        };
        result.map_err(|error| error.at_maybe(start))
    }
}

enum Variant<'w, 'a, 'de> {
    Pair(Map<'w, 'a, 'de>),
    Legacy(Seq<'w, 'a, 'de>),
}

#[cold]
fn too_short() -> Error {
    Error::new(ErrorKind::WrongFormat, "array too short for an enum")
}

#[cold]
fn not_one_pair() -> Error {
    Error::new(ErrorKind::Data, "invalid length: an enum needs a map of one pair")
}

impl<'de> de::EnumAccess<'de> for Variant<'_, '_, 'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self)> {
        let name = match &mut self {
            Variant::Pair(map) => map.next_key_seed(seed)?.ok_or_else(not_one_pair)?,
            Variant::Legacy(seq) => seq.next_element_seed(seed)?.ok_or_else(too_short)?,
        };
        Ok((name, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_, 'de> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        match self {
            Variant::Pair(mut map) => map.next_value(),
            Variant::Legacy(mut seq) => seq.next_element().map(|_: Option<()>| ()),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        match self {
            Variant::Pair(mut map) => map.next_value_seed(seed),
            Variant::Legacy(mut seq) => seq.next_element_seed(seed)?.ok_or_else(too_short),
        }
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        match self {
            Variant::Pair(mut map) => map.next_value_seed(Tuple(visitor)),
            Variant::Legacy(seq) => visitor.visit_seq(seq),
        }
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value> {
        self.newtype_variant_seed(Struct(fields, visitor))
    }
}

struct Tuple<V>(V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Tuple<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, de: D) -> core::result::Result<V::Value, D::Error> {
        de.deserialize_seq(self.0)
    }
}

struct Struct<V>(&'static [&'static str], V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Struct<V> {
    type Value = V::Value;

    fn deserialize<D: Deserializer<'de>>(self, de: D) -> core::result::Result<V::Value, D::Error> {
        de.deserialize_struct("", self.0, self.1)
    }
}
