//! Lets one module serve both a type and an `Option` of it.
//!
//! Two blanket impls of one trait would overlap. So `Field` has a parameter that tells them apart, which the compiler
//! infers, since an `Option` never meets a converter's bounds. No other crate can name these types.

use core::marker::PhantomData;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A way to write and read values of the type `T`.
pub trait Convert<T> {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error>;
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error>;
}

// There is one converter for each module of `with`.
pub struct Bytes;
pub struct Decimal;
#[cfg(feature = "std")]
pub struct Epoch;
pub struct Ip;
pub struct Uuid;

/// A type that the converter `C` takes, or an `Option` of one.
#[diagnostic::on_unimplemented(message = "this module of `serde_packed::with` does not take `{Self}`")]
pub trait Field<C, Shape>: Sized {
    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

pub struct Bare;
pub struct InOption;

impl<T, C: Convert<T>> Field<C, Bare> for T {
    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        C::write(self, serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        C::read(deserializer)
    }
}

impl<T, C: Convert<T>> Field<C, InOption> for Option<T> {
    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_ref().map(|value| Converted(value, PhantomData::<C>)).serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
        Ok(Option::<Converted<T, C>>::deserialize(deserializer)?.map(|converted| converted.0))
    }
}

/// The content of an `Option`.
struct Converted<T, C>(T, PhantomData<C>);

impl<T, C: Convert<T>> Serialize for Converted<&T, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        C::write(self.0, serializer)
    }
}

impl<'de, T, C: Convert<T>> Deserialize<'de> for Converted<T, C> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Converted(C::read(deserializer)?, PhantomData))
    }
}
