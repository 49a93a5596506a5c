//! The keys of derived structs and the variants of derived enums. They only ever get a name or a number, so no other code
//! is linked for them.

use super::walk::Token;
use crate::de::visit::{leaf::Leaf, single::Single, single::Transient, FieldNames};
use crate::error::{Error, Result};
use crate::wire;
use serde::de::{self, DeserializeSeed, Unexpected};

/// What a derived `Deserialize` takes for a field or a variant.
#[derive(Clone, Copy)]
pub enum Identifier<'t> {
    Name(&'t str),
    /// A field's position. One that does not fit a `usize` becomes `usize::MAX`, which no field has either.
    Number(usize),
}

/// The name for a byte string that is not UTF-8. No field has it.
const NOT_UTF8: &str = "\u{fffd} (not UTF-8)";

impl<'t> Identifier<'t> {
    /// Turns a token into an identifier, and accepts exactly what serde's derived visitor for a field or a variant
    /// does. That visitor treats bytes like text, so bytes become text here, and its code for bytes is never linked.
    #[inline(always)]
    pub fn of<'de: 't>(token: Token<'t, 'de>, expected: &str) -> Result<Self> {
        let found = match token {
            Token::Leaf(Leaf::Str(name) | Leaf::LentStr(name)) => return Ok(Identifier::Name(name)),
            Token::Leaf(Leaf::Bytes(name) | Leaf::LentBytes(name)) => {
                return Ok(Identifier::Name(wire::as_text(name).unwrap_or(NOT_UTF8)))
            }
            Token::Leaf(Leaf::Unsigned(number, _)) => {
                return Ok(Identifier::Number(number.try_into().unwrap_or(usize::MAX)))
            }
            _ if !wire::FAST => Unexpected::Unit,
            Token::Leaf(leaf) => leaf.unexpected(),
            Token::Seq => Unexpected::Seq,
            Token::Map => Unexpected::Map,
            _ => Unexpected::NewtypeStruct,
        };
        Err(<Error as de::Error>::invalid_type(found, &expected))
    }

    /// Whether this is the name or the position of none of an enum's variants.
    pub fn is_none_of(self, variants: FieldNames) -> bool {
        match self {
            Identifier::Name(name) => !variants.contains(&name),
            Identifier::Number(index) => index >= variants.len(),
        }
    }

    /// Hands the identifier to the seed of a derived field or variant.
    #[inline(always)]
    pub fn give_to<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        match self {
            Identifier::Name(name) => seed.deserialize(Single::new(Transient(name), false)),
            Identifier::Number(number) => seed.deserialize(de::value::U64Deserializer::new(number as u64)),
        }
    }
}
