//! Serde's error traits, by which a type says that it refuses the data.
//!
//! Each way to refuse has a `Cause`. With an allocator, the error also gets the message that serde has for it.

use super::{Cause, Error};
use core::fmt::Display;
use serde::de::{self, Expected, Unexpected};
use serde::ser;

macro_rules! refusals {
    ($($method:ident($($argument:ident: $type:ty),*) => $cause:expr;)*) => {$(
        #[cfg_attr(feature = "alloc", cold, inline(never))]
        #[cfg_attr(not(feature = "alloc"), inline(always))]
        fn $method($($argument: $type),*) -> Error {
            Error::refusal($cause, || de::value::Error::$method($($argument),*))
        }
    )*};
}

impl de::Error for Error {
    #[cfg_attr(feature = "alloc", cold)]
    #[cfg_attr(not(feature = "alloc"), inline(always))]
    fn custom<T: Display>(msg: T) -> Error {
        Error::data(format_args!("{msg}"))
    }

    #[cfg_attr(feature = "alloc", cold)]
    #[cfg_attr(not(feature = "alloc"), inline(always))]
    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Error {
        Error::wrong_type(found, expected)
    }

    refusals! {
        invalid_value(found: Unexpected<'_>, expected: &dyn Expected) => match found {
            Unexpected::Unsigned(_) | Unexpected::Signed(_) | Unexpected::Float(_) => Cause::OutOfRange,
            _ => Cause::Refused,
        };
        invalid_length(len: usize, expected: &dyn Expected) => Cause::WrongCount;
        unknown_variant(variant: &str, expected: &'static [&'static str]) => Cause::UnknownVariant;
        unknown_field(field: &str, expected: &'static [&'static str]) => Cause::UnknownField;
        missing_field(field: &'static str) => Cause::MissingField;
        duplicate_field(field: &'static str) => Cause::DuplicateField;
    }
}

impl ser::Error for Error {
    #[cold]
    fn custom<T: Display>(msg: T) -> Error {
        Error::data(format_args!("{msg}"))
    }
}
