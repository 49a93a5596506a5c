//! Telling `None` from `Some`.
//!
//! `null` and `undefined` are `None`. A tagged `null` is `None` too, unless the option's content keeps
//! tags. Where its type does not tell that, the content is offered the item by `Offer`, which lets
//! it read only if it asks for the tag.

use super::tagged::SHOWS_TAGS;
use crate::de::engine::decoder::Decoder;
use crate::de::engine::token::{Ahead, Want};
use crate::de::engine::walk::Walk;
use crate::error::{Cause, Error, Result};
use crate::guess::{self, TaggedNull};
use crate::names;
use crate::tables::Profile;
use serde::de::{Deserializer, Visitor};
#[cfg(feature = "alloc")]
use {
    crate::de::fast::Scalars,
    crate::wire::{FALSE, NULL, TAG, UNDEFINED},
};

/// Whether the next value is `None` or `Some` to an `Option`.
pub enum Optional {
    /// A `null`, which has been taken.
    None,
    Some,
    TaggedNull,
    /// The item is a packed one in a stream, which has to be held in memory first.
    Hold,
}

/// What became of an `Offer`.
enum Answer {
    Declined,
    Read,
    Failed(Error),
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Whether the reference at the cursor is known to stand for something that is neither null, nor a tag, nor
    /// a simple value that serde lacks.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    pub fn is_surely_some(&mut self) -> bool {
        self.tables.is_surely_some(self.here())
    }

    #[inline(never)]
    pub fn optional(&mut self) -> Result<Optional> {
        if self.is_strict() {
            return Ok(if self.take_only_null()? { Optional::None } else { Optional::Some });
        }
        #[cfg(feature = "alloc")]
        match self.next_in_block() {
            Some(NULL | UNDEFINED) if self.fast_scalar(Scalars::All).is_some() => return Ok(Optional::None),
            Some(..TAG | FALSE..) => return Ok(Optional::Some),
            _ => {}
        }
        let mut ahead = self.ahead(false)?;
        let is_tagged = ahead == Ahead::Tag;
        if is_tagged {
            ahead = self.ahead(true)?;
        }
        Ok(match ahead {
            Ahead::Hold => Optional::Hold,
            Ahead::Null if is_tagged => Optional::TaggedNull,
            Ahead::Null => self.take_null().map(|()| Optional::None)?,
            _ => Optional::Some,
        })
    }
}

/// What `offer_tagged_null` needs from a reader. Both the general decoder and the device's reader implement it.
pub trait Nullable {
    fn take_null(&mut self) -> Result<()>;

    /// Runs `read` inside a type that takes no input. There is room for eight of those at each level,
    /// and a stop for `struct A(Option<Box<A>>)`.
    fn in_newtype<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T>;

    /// What the target is told about the format being human-readable.
    fn is_human(&self) -> bool;
}

impl<P: Profile> Nullable for Decoder<'_, '_, P> {
    fn take_null(&mut self) -> Result<()> {
        self.token(Want::Any, &mut Walk::new()).map(drop)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn in_newtype<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Decoder::in_newtype(self, read)
    }

    fn is_human(&self) -> bool {
        Decoder::is_human(self)
    }
}

/// Reads a tagged `null` for an option whose content may or may not keep tags.
#[cold]
#[cfg_attr(not(feature = "alloc"), inline(always))]
pub fn offer_tagged_null<'de, D: Nullable, V: Visitor<'de>>(de: &mut D, way: TaggedNull, visitor: V) -> Result<V::Value>
where
    for<'w> &'w mut D: Deserializer<'de, Error = Error>,
{
    let mut answer = Answer::Declined;
    let offer = Offer { de, answer: &mut answer };
    let value = match way {
        // Serde has this method for `flatten`. It is the only one that gives `None` when reading the content fails.
        TaggedNull::Try => visitor.__private_visit_untagged_option(offer).ok(),
        _ => visitor.visit_some(offer).ok(),
    };
    match (answer, value) {
        (Answer::Failed(error), _) => Err(error),
        (Answer::Read, Some(value)) => Ok(value),
        (Answer::Declined, Some(none)) if way == TaggedNull::Try => de.take_null().map(|()| none),
        _ => Err(Cause::TaggedNull.error()),
    }
}

/// A deserializer of a tagged `null`. It sees through newtypes and options, and fails unless a
/// target that keeps tags is inside them.
struct Offer<'w, D> {
    de: &'w mut D,
    answer: &'w mut Answer,
}

impl<D: Nullable> Offer<'_, D> {
    /// Lets a target read. Its error is kept in the answer, as the option may swallow it.
    fn accept<T>(self, read: impl FnOnce(&mut D) -> Result<T>) -> Result<T> {
        *self.answer = Answer::Read;
        read(self.de).map_err(|error| {
            *self.answer = Answer::Failed(error);
            Cause::Refused.error()
        })
    }

    fn pass_on<T>(self, visit: impl FnOnce(Offer<'_, D>) -> Result<T>) -> Result<T> {
        self.de.in_newtype(|de| visit(Offer { de, answer: self.answer }))
    }
}

macro_rules! decline {
    ($($method:ident($($hint:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $hint,)* _: V) -> Result<V::Value> {
            Err(Cause::Refused.error())
        }
    )*};
}

impl<'de, D: Nullable> Deserializer<'de> for Offer<'_, D>
where
    for<'w> &'w mut D: Deserializer<'de, Error = Error>,
{
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_ciborium = guess::may_be_ciborium_value::<V>() && guess::is_ciborium_value(&visitor);
        if is_ciborium || SHOWS_TAGS && guess::is_our_value(&visitor) {
            return self.accept(|de| de.deserialize_any(visitor));
        }
        Err(Cause::Refused.error())
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.pass_on(|offer| visitor.visit_some(offer))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if names::is(name, names::TAGGED) || names::is(name, names::REQUIRED) || names::is(name, names::RAW) {
            return self.accept(|de| de.deserialize_newtype_struct(name, visitor));
        }
        self.pass_on(|offer| visitor.visit_newtype_struct(offer))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if names::is(name, names::ciborium::ENUM) {
            return self.accept(|de| de.deserialize_enum(name, &[], visitor));
        }
        Err(Cause::Refused.error())
    }

    fn is_human_readable(&self) -> bool {
        self.de.is_human()
    }

    decline! {
        deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_unit() deserialize_unit_struct(&'static str) deserialize_identifier() deserialize_ignored_any()
        deserialize_seq() deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize)
        deserialize_map() deserialize_struct(&'static str, &'static [&'static str])
    }
}
