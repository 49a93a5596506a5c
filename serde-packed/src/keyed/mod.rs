//! What the code that `#[keyed]` generates calls. It is no part of the API.
//!
//! The macro moves serde's derive to a private copy of the type, and runs that through these adapters. They work in
//! front of serde's buffer for untagged enums too, where our reader and writer are never asked.

#![allow(missing_docs)]

#[macro_use]
mod refuse;

mod enum_reader;
mod enum_writer;
mod erased;
mod reader;
mod writer;

pub use enum_reader::{EnumReader, Variant};
pub use reader::{Reader, Rules};

use crate::guess;
use enum_writer::{KeyedEnum, NamedEnum, Variants};
use erased::{Either, WithKeys, WithNames};
use serde::{Serialize, Serializer};

/// The key of each field or variant, or `None` for one that keeps its name.
pub type Keys = &'static [Option<i64>];

/// A keyed type, which can also be written as serde derives it.
pub trait Derived {
    fn write_derived<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
}

/// Whose writer or reader a keyed type has been given.
#[derive(Clone, Copy, PartialEq)]
enum Format {
    Ours,
    /// The format is hidden behind erased-serde, and may be ours.
    Erased,
    Other,
}

impl Format {
    /// Tells the format by its error type, which is all that is left of it behind serde's own adapters for `flatten` and
    /// untagged enums. Asking in any other way would also show in other formats, which must see a plain struct.
    #[inline(always)]
    fn of<E>() -> Format {
        if guess::is_same::<E, crate::Error>() {
            Format::Ours
        } else if guess::is_of_erased_serde::<E>() {
            Format::Erased
        } else {
            Format::Other
        }
    }
}

#[inline]
pub fn write_struct<T: Derived, S: Serializer>(value: &T, keys: Keys, serializer: S) -> Result<S::Ok, S::Error> {
    write(value, Either(WithKeys(value, keys), WithNames(value)), serializer)
}

#[inline]
pub fn write_enum<T: Derived, S: Serializer>(value: &T, keys: Variants, serializer: S) -> Result<S::Ok, S::Error> {
    write(value, Either(KeyedEnum(value, keys), NamedEnum(value)), serializer)
}

#[inline(always)]
fn write<S: Serializer>(
    value: &impl Derived,
    forms: Either<impl Serialize, impl Serialize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match Format::of::<S::Error>() {
        Format::Ours => forms.0.serialize(serializer),
        Format::Erased => forms.serialize(serializer),
        Format::Other => value.write_derived(serializer),
    }
}
