//! Showing tags to the targets that want them. All others see through tags.

use crate::de::engine::decoder::{Decoder, ShownTag};
use crate::de::engine::leaf::StringTag;
use crate::de::engine::token::{Ahead, Token, Want};
use crate::de::engine::walk::Walk;
use crate::error::{Cause, Error, Result};
use crate::tables::Profile;
use crate::wire::{FALSE, TAG};
use serde::de::{self, DeserializeSeed, IntoDeserializer, Visitor};

/// Whether tags are shown to visitors as newtypes, as serde_cbor's `tags` feature does.
pub const SHOWS_TAGS: bool = cfg!(all(feature = "tags", feature = "std"));

/// The tag that `current_cbor_tag` reports.
#[cfg(all(feature = "tags", feature = "std"))]
pub mod current {
    std::thread_local!(static TAG: core::cell::Cell<Option<u64>> = const { core::cell::Cell::new(None) });

    pub fn get() -> Option<u64> {
        TAG.get()
    }

    pub fn take() -> Option<u64> {
        TAG.take()
    }

    /// Runs `inside` with the tag set, and with none afterwards, even if it panics.
    pub fn with<T>(tag: Option<u64>, inside: impl FnOnce() -> T) -> T {
        struct Reset;
        impl Drop for Reset {
            fn drop(&mut self) {
                TAG.set(None);
            }
        }
        let _reset = Reset;
        TAG.set(tag);
        inside()
    }
}

#[cfg(not(all(feature = "tags", feature = "std")))]
pub mod current {
    pub fn get() -> Option<u64> {
        None
    }

    #[cfg(feature = "alloc")]
    pub fn take() -> Option<u64> {
        None
    }

    pub fn with<T>(_: Option<u64>, inside: impl FnOnce() -> T) -> T {
        inside()
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Reads for `Tagged` and `Value`: a tag is an enum whose variant is the number.
    pub fn read_tagged<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let is_plain = self.buf.get(self.pos).is_some_and(|byte| !(TAG..FALSE).contains(byte));
        match if is_plain { Ahead::Other } else { self.ahead(false)? } {
            Ahead::Hold => self.held(|de| de.read_tagged(visitor)),
            Ahead::Tag => {
                let mut walk = Walk::new();
                let tag = self.enter_tag(&mut walk)?;
                self.inside_tag(tag, &mut walk, |de| visitor.visit_enum(TagAccess(de, tag)))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    pub fn enter_tag(&mut self, walk: &mut Walk<'de>) -> Result<u64> {
        match self.token(Want::Tag, walk)? {
            Token::Tag(tag) => Ok(tag),
            _ => Err(Cause::Refused.error()),
        }
    }

    /// Shows a tag to a visitor of `deserialize_any`: a newtype, with the number on the side.
    pub fn visit_tag<V: Visitor<'de>>(&mut self, tag: u64, walk: &mut Walk<'de>, visitor: V) -> Result<V::Value> {
        self.inside_tag(tag, walk, |de| current::with(Some(tag), || visitor.visit_newtype_struct(de)))
    }

    pub fn inside_tag<T>(
        &mut self,
        number: u64,
        walk: &mut Walk<'de>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.shown_tag.replace(ShownTag { tag: StringTag::new(number), level: self.tables.limits.level() });
        let result = read(self);
        self.shown_tag = outer;
        self.close(walk, result)
    }
}

/// A deserializer of a tag's content, and the tag's number.
pub struct TagAccess<D>(pub D, pub u64);

impl<'de, D: de::Deserializer<'de, Error = Error>> de::EnumAccess<'de> for TagAccess<D> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(IntoDeserializer::<Error>::into_deserializer(self.1))?, self))
    }
}

impl<'de, D: de::Deserializer<'de, Error = Error>> de::VariantAccess<'de> for TagAccess<D> {
    type Error = Error;

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self.0)
    }

    fn unit_variant(self) -> Result<()> {
        de::Deserialize::deserialize(self.0)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        de::Deserializer::deserialize_seq(self.0, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Result<V::Value> {
        de::Deserializer::deserialize_map(self.0, visitor)
    }
}
