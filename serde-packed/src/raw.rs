//! One item that is passed on as its bytes.
//!
//! It travels through serde as a newtype with a reserved name, which only this crate's reader and
//! writer know. Everywhere else it is an error, since its bytes would be taken for a byte string.

use crate::error::Result;
use crate::with::content::ByteString;
use crate::{names, notation, Unpacker};
use alloc::borrow::Cow;
use core::fmt;
use core::ops::Deref;
use serde::de::{self, DeserializeSeed, EnumAccess, Visitor};
use serde::{ser, Deserialize, Deserializer, Serialize, Serializer};

/// One item as plain CBOR, which is written back as it is.
///
/// An item with no references keeps its exact bytes, and borrows them from a slice. Any other has
/// those that [`unpack`](crate::unpack) gives. To make one from bytes, read it with
/// [`from_slice`](crate::from_slice). `Display` is diagnostic notation.
///
/// ```
/// use serde_packed::RawValue;
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Envelope<'a> {
///     #[serde(borrow)]
///     body: RawValue<'a>,
/// }
///
/// let bytes = b"\xa1\x64body\xc1\x18\x05";
/// let envelope: Envelope = serde_packed::from_slice(bytes)?;
/// assert_eq!(envelope.body.as_bytes(), b"\xc1\x18\x05");
/// assert_eq!(envelope.body.read::<u8>()?, 5);
/// assert_eq!(serde_packed::to_vec(&envelope)?, bytes);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// It is an error in another format, and where serde reads into a buffer of its own: in a flattened
/// field, or in an untagged or internally tagged enum.
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Eq, Hash, PartialEq)]
pub struct RawValue<'a>(Cow<'a, [u8]>);

/// A [`RawValue`] that never borrows, for types that [`from_reader`](crate::from_reader) fills.
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct OwnedRawValue(pub RawValue<'static>);

impl RawValue<'_> {
    /// The item's bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Makes a copy of the item that borrows nothing.
    pub fn into_owned(self) -> RawValue<'static> {
        RawValue(self.0.into_owned().into())
    }

    /// Deserializes the item. It has been unpacked already, so its tags are only data.
    pub fn read<'s, T: Deserialize<'s>>(&'s self) -> Result<T> {
        Unpacker::new().unpacking(false).from_slice(&self.0)
    }
}

impl AsRef<[u8]> for RawValue<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for RawValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        notation::display(&self.0, f)
    }
}

impl fmt::Debug for RawValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RawValue({self})")
    }
}

impl Serialize for RawValue<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> core::result::Result<S::Ok, S::Error> {
        if !crate::guess::is_same::<S::Error, crate::Error>() {
            return Err(ser::Error::custom(
                "a `RawValue` can only be written by serde-packed, and not through erased-serde: elsewhere, `read` it as a `Value`",
            ));
        }
        serializer.serialize_newtype_struct(names::RAW, &ByteString(&self.0))
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for RawValue<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> core::result::Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(names::RAW, RawVisitor)
    }
}

/// Takes the reader's answer: see `de::raw`.
struct RawVisitor;

impl<'de> Visitor<'de> for RawVisitor {
    type Value = RawValue<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a `RawValue`, which only serde-packed can read, and not under `flatten` or an untagged enum")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, answer: A) -> core::result::Result<Self::Value, A::Error> {
        answer.variant_seed(RawSeed).map(|(raw, _)| raw)
    }
}

struct RawSeed;

impl<'de> DeserializeSeed<'de> for RawSeed {
    type Value = RawValue<'de>;

    fn deserialize<D: Deserializer<'de>>(self, bytes: D) -> core::result::Result<Self::Value, D::Error> {
        bytes.deserialize_bytes(self)
    }
}

impl<'de> Visitor<'de> for RawSeed {
    type Value = RawValue<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        RawVisitor.expecting(f)
    }

    fn visit_borrowed_bytes<E: de::Error>(self, bytes: &'de [u8]) -> core::result::Result<Self::Value, E> {
        Ok(RawValue(bytes.into()))
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> core::result::Result<Self::Value, E> {
        Ok(RawValue(bytes.to_vec().into()))
    }
}

impl Deref for OwnedRawValue {
    type Target = RawValue<'static>;

    fn deref(&self) -> &RawValue<'static> {
        &self.0
    }
}

impl Serialize for OwnedRawValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> core::result::Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for OwnedRawValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> core::result::Result<Self, D::Error> {
        RawValue::deserialize(deserializer).map(|raw| OwnedRawValue(raw.into_owned()))
    }
}
