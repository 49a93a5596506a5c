//! Bytes as a byte string, where serde would write an array of numbers.
//!
//! It takes any type that is `AsRef<[u8]>` and converts from a `Vec<u8>`. It reads an array of numbers too, so it can
//! be added to a field whose data has been stored already. Text is an error.

use super::field::{Bytes, Convert};
use alloc::vec::Vec;
use core::fmt;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserializer, Serializer};

functions!(Bytes);

impl<T: AsRef<[u8]> + TryFrom<Vec<u8>>> Convert<T> for Bytes {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(value.as_ref())
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        // Asked for bytes, JSON would give those of a text, which is more likely to be base64.
        let bytes = match deserializer.is_human_readable() {
            true => deserializer.deserialize_any(BytesVisitor)?,
            false => deserializer.deserialize_byte_buf(BytesVisitor)?,
        };
        let len = bytes.len();
        T::try_from(bytes).map_err(|_| de::Error::invalid_length(len, &"as many bytes as the type holds"))
    }
}

struct BytesVisitor;

impl<'de> Visitor<'de> for BytesVisitor {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a byte string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.into())
    }

    fn visit_byte_buf<E>(self, bytes: Vec<u8>) -> Result<Vec<u8>, E> {
        Ok(bytes)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Vec<u8>, A::Error> {
        core::iter::from_fn(|| seq.next_element().transpose()).collect()
    }

    /// With the feature `tags`, a tag comes as a newtype.
    fn visit_newtype_struct<D: Deserializer<'de>>(self, content: D) -> Result<Vec<u8>, D::Error> {
        content.deserialize_any(self)
    }
}
