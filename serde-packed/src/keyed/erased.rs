//! Finding our writer behind erased-serde.
//!
//! Inside a newtype of a reserved name, our writer gives the opposite answer to `is_human_readable`,
//! and no other does. A second such newtype turns the answer back. Formats that are human-readable may
//! show a newtype, so they are never asked.

use super::{writer::Writer, Derived, Keys};
use crate::names::OPPOSITE;
use serde::ser::{self, Impossible, Serialize, Serializer};

/// Writes one thing to our writer, and another to any other.
pub struct Either<ToUs, ToOthers>(pub ToUs, pub ToOthers);

impl<ToUs: Serialize, ToOthers: Serialize> Serialize for Either<ToUs, ToOthers> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return self.1.serialize(serializer);
        }
        serializer.serialize_newtype_struct(OPPOSITE, &Asked(self))
    }
}

struct Asked<'a, ToUs, ToOthers>(&'a Either<ToUs, ToOthers>);

impl<ToUs: Serialize, ToOthers: Serialize> Serialize for Asked<'_, ToUs, ToOthers> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return serializer.serialize_newtype_struct(OPPOSITE, &self.0 .0);
        }
        self.0 .1.serialize(serializer)
    }
}

/// What a field is to our writer once its name has been written in place of its key.
struct TooLate;

impl Serialize for TooLate {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(ser::Error::custom(
            "erased-serde hides the format from a `#[keyed]` struct under `flatten` or in an internally tagged enum",
        ))
    }
}

/// Writes a struct with names. Serde's adapter for `flatten` hides the writer from the struct but not
/// from its fields, so each of them makes sure that the writer is not ours.
struct Named<Inner>(Inner);

impl<Inner: ser::SerializeStruct> ser::SerializeStruct for Named<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Inner::Error> {
        self.0.serialize_field(name, &Either(TooLate, value))
    }

    fn skip_field(&mut self, name: &'static str) -> Result<(), Inner::Error> {
        self.0.skip_field(name)
    }

    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        self.0.end()
    }
}

impl<Inner: Serializer> Serializer for Named<Inner> {
    type SerializeStruct = Named<Inner::SerializeStruct>;

    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Self::SerializeStruct, Inner::Error> {
        self.0.serialize_struct(name, len).map(Named)
    }

    only_structs!();
}

pub struct WithKeys<'a, T>(pub &'a T, pub Keys);

impl<T: Derived> Serialize for WithKeys<'_, T> {
    #[inline(always)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.write_derived(Writer { inner: serializer, keys: self.1.iter() })
    }
}

pub struct WithNames<'a, T>(pub &'a T);

impl<T: Derived> Serialize for WithNames<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.write_derived(Named(serializer))
    }
}
