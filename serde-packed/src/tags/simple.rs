//! Simple values.

use crate::names;
use core::fmt;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Any simple value, by its number: `false` is 20, `true` 21, `null` 22 and `undefined` 23.
///
/// Numbers 24 to 31 do not exist, and a reader takes 0 to 15 for references unless
/// [unpacking](crate::Unpacker::unpacking) is off. Other formats see the number.
///
/// ```
/// use serde_packed::tags::Simple;
///
/// assert_eq!(serde_packed::to_vec(&Simple(23)).unwrap(), [0xf7]); // undefined
/// assert_eq!(serde_packed::from_slice::<Simple>(&[0xf8, 99]).unwrap(), Simple(99));
/// ```
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Simple(pub u8);

impl Serialize for Simple {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(names::SIMPLE, &self.0)
    }
}

impl<'de> Deserialize<'de> for Simple {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Simple, D::Error> {
        deserializer.deserialize_newtype_struct(names::SIMPLE, SimpleVisitor)
    }
}

struct SimpleVisitor;

impl<'de> Visitor<'de> for SimpleVisitor {
    type Value = Simple;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a simple value")
    }

    fn visit_u8<E: de::Error>(self, number: u8) -> Result<Simple, E> {
        Ok(Simple(number))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, number: D) -> Result<Simple, D::Error> {
        u8::deserialize(number).map(Simple)
    }
}
