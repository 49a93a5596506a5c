//! The marks of `#[packed]` as functions for `#[serde(serialize_with = "…")]`.
//!
//! ```
//! use serde::{Serialize, Serializer};
//! use serde_packed::marks;
//!
//! #[derive(Serialize)]
//! struct Page {
//!     #[serde(serialize_with = "marks::share")]
//!     language: String,
//!     #[serde(serialize_with = "in_the_wiki")]
//!     url: String,
//! }
//!
//! fn in_the_wiki<S: Serializer>(url: &str, serializer: S) -> Result<S::Ok, S::Error> {
//!     marks::given_prefix("https://wiki.example/", url, serializer)
//! }
//! ```
//!
//! A mark is a newtype with a reserved name. Serde drops that name on a flattened field, and on the
//! newtype variant of an internally tagged enum, so a mark has no effect there.

use crate::names;
use serde::{Serialize, Serializer};

/// Has the item packed, for its keys and variant names alone.
pub fn keys<T: Serialize + ?Sized, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_newtype_struct(names::KEYS, value)
}

/// Writes the value, or a part of it, only once if it repeats.
pub fn share<T: Serialize + ?Sized, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_newtype_struct(names::SHARE, value)
}

/// Finds the common beginnings of the strings in the value, and writes those only once.
pub fn prefix<T: Serialize + ?Sized, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_newtype_struct(names::PREFIX, value)
}

/// Finds the common ends of the strings in the value, and writes those only once.
pub fn suffix<T: Serialize + ?Sized, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_newtype_struct(names::SUFFIX, value)
}

/// Writes `prefix` only once for the strings in the value that begin with it.
pub fn given_prefix<T: Serialize + ?Sized, S: Serializer>(
    prefix: &'static str,
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_newtype_struct(names::GIVEN_PREFIX, &Named(prefix, value))
}

/// Writes `suffix` only once for the strings in the value that end with it.
pub fn given_suffix<T: Serialize + ?Sized, S: Serializer>(
    suffix: &'static str,
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_newtype_struct(names::GIVEN_SUFFIX, &Named(suffix, value))
}

struct Named<'a, T: ?Sized>(&'static str, &'a T);

impl<T: Serialize + ?Sized> Serialize for Named<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(self.0, self.1)
    }
}
