//! A value that must have one particular tag.

use super::Tagged;
use crate::names;
use crate::wire::SELF_DESCRIBED;
use core::fmt;
use core::marker::PhantomData;
use serde::de::{self, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value that is written with tag `TAG`, and is only read if it has that tag.
///
/// The tag may be behind references, or behind the self-description tag 55799. Where tags cannot be
/// seen, as in other formats and in serde's buffer for `flatten` and untagged enums, reading fails.
///
/// ```
/// use serde_packed::tags::Required;
///
/// type Uri = Required<32, String>;
/// let bytes = serde_packed::to_vec(&Required::<32, _>("https://example.com"))?;
/// assert_eq!(serde_packed::from_slice::<Uri>(&bytes)?.0, "https://example.com");
/// assert!(serde_packed::from_slice::<Uri>(b"\x61x").is_err());
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Required<const TAG: u64, T>(pub T);

impl<const TAG: u64, T: Serialize> Serialize for Required<TAG, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Tagged::new(Some(TAG), &self.0).serialize(serializer)
    }
}

impl<'de, const TAG: u64, T: Deserialize<'de>> Deserialize<'de> for Required<TAG, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(names::REQUIRED, RequiredVisitor(PhantomData))
    }
}

struct RequiredVisitor<const TAG: u64, T>(PhantomData<T>);

impl<'de, const TAG: u64, T: Deserialize<'de>> Visitor<'de> for RequiredVisitor<TAG, T> {
    type Value = Required<TAG, T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a value with tag {TAG}")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tag: A) -> Result<Self::Value, A::Error> {
        match tag.variant::<u64>()? {
            (number, content) if number == TAG => content.newtype_variant().map(Required),
            (SELF_DESCRIBED, content) => content.newtype_variant(),
            (number, _) => Err(de::Error::custom(format_args!("expected tag {TAG}, found tag {number}"))),
        }
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, _: D) -> Result<Self::Value, D::Error> {
        Err(de::Error::custom(format_args!("expected tag {TAG}, found no tag")))
    }
}
