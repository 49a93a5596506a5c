//! The two ways in which a visitor is shown a tag: as a newtype with the number on the side, or as an enum.

use crate::error::{Error, Result};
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

/// A deserializer of a tag's content, the tag's number, and the content's offset for an error in it.
pub struct TagAccess<D>(pub D, pub u64, pub Option<u64>);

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
        seed.deserialize(self.0).map_err(|error| error.at_maybe(self.2))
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
