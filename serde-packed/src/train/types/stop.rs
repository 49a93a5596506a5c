//! What the two deserializers of the search have in common: their error, and their way to show a variant.

use alloc::format;
use core::fmt;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Expected, Unexpected, Visitor};

/// Why the reading of a type has ended. A `#[keyed]` struct knows the search by this type.
#[derive(Debug)]
pub enum Stop {
    /// The probe has seen enough, or the type has refused a value.
    Ended,
    /// The type has been given this field twice.
    Duplicate(&'static str),
    /// A `#[keyed]` struct tells the key of the field that it was asked for.
    Key(i64),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("this is only a search for names")
    }
}

impl core::error::Error for Stop {}

impl de::Error for Stop {
    fn custom<T>(_: T) -> Stop {
        Stop::Ended
    }

    fn duplicate_field(name: &'static str) -> Stop {
        Stop::Duplicate(name)
    }

    fn invalid_value(found: Unexpected<'_>, _: &dyn Expected) -> Stop {
        match found {
            Unexpected::Signed(key) => Stop::Key(key),
            _ => Stop::Ended,
        }
    }
}

/// A deserializer that takes note of each type that is read from it.
pub trait Tracing<'de>: Deserializer<'de, Error = Stop> {
    fn give_to<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Stop>;
}

/// A variant of an enum: a deserializer of its name, and one of its content.
pub struct TracedVariant<Name, Content>(pub Name, pub Content);

impl<Content> TracedVariant<de::value::U64Deserializer<Stop>, Content> {
    /// The tag that the visitor of a `Required` wants, which is the last word of what it expects.
    pub fn required_by(visitor: &dyn Expected, content: Content) -> Self {
        let tag = format!("{visitor}").rsplit(' ').next().and_then(|word| word.parse().ok());
        TracedVariant(de::value::U64Deserializer::new(tag.unwrap_or(0)), content)
    }
}

impl<'de, Name, Content> de::EnumAccess<'de> for TracedVariant<Name, Content>
where
    Name: Deserializer<'de, Error = Stop>,
    Content: Tracing<'de>,
{
    type Error = Stop;
    type Variant = TracedVariant<(), Content>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self::Variant), Stop> {
        Ok((seed.deserialize(self.0)?, TracedVariant((), self.1)))
    }
}

impl<'de, Content: Tracing<'de>> de::VariantAccess<'de> for TracedVariant<(), Content> {
    type Error = Stop;

    fn unit_variant(self) -> Result<(), Stop> {
        Deserialize::deserialize(self.1)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Stop> {
        self.1.give_to(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Stop> {
        self.1.deserialize_tuple(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Stop> {
        self.1.deserialize_struct("", fields, visitor)
    }
}
