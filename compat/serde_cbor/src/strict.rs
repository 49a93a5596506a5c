//! The readers, each with `Unpacker::strict` turned on.
//!
//! A feature of serde-packed would reach all of its users in the build. These wrappers reach only
//! those of this crate.

use serde::de::{Deserialize, Visitor};
#[cfg(feature = "alloc")]
use serde_packed::de::SliceRead;
use serde_packed::de::{MutSliceRead, Read, SliceReadFixed};
use serde_packed::{Error, Result, Unpacker};
#[cfg(feature = "std")]
use {
    serde::de::DeserializeOwned,
    serde_packed::{de::IoRead, Value},
    std::{boxed::Box, io},
};

fn strict() -> Unpacker<'static> {
    Unpacker::new().strict(true)
}

/// Reads one item that is all of `slice`.
#[cfg(feature = "alloc")]
pub fn from_slice<'a, T: Deserialize<'a>>(slice: &'a [u8]) -> Result<T> {
    strict().from_slice(slice)
}

/// Reads one item that is all of `slice`, and joins the chunks of strings in place.
pub fn from_mut_slice<'a, T: Deserialize<'a>>(slice: &'a mut [u8]) -> Result<T> {
    Deserializer::from_mut_slice(slice).whole()
}

/// Reads one item that is all of `slice`, and joins the chunks of strings in `scratch`.
pub fn from_slice_with_scratch<'a, 'b, T: Deserialize<'a>>(slice: &'a [u8], scratch: &'b mut [u8]) -> Result<T> {
    Deserializer::from_slice_with_scratch(slice, scratch).whole()
}

/// Reads one item that is all that `reader` has.
#[cfg(feature = "std")]
pub fn from_reader<T: DeserializeOwned, R: io::Read>(reader: R) -> Result<T> {
    strict().from_reader(reader)
}

/// Turns a value into any type, as if serde_cbor had written it and read it back.
#[cfg(feature = "std")]
pub fn from_value<T: DeserializeOwned>(value: Value) -> Result<T> {
    from_slice(&serde_packed::to_vec(&as_serde_cbor_writes(value)?)?)
}

/// serde_cbor writes no bignum, and tags only with its feature.
#[cfg(feature = "std")]
fn as_serde_cbor_writes(value: Value) -> Result<Value> {
    Ok(match value {
        Value::Integer(n) if u64::try_from(n.max(!n)).is_err() => {
            return Err(serde::ser::Error::custom("the integer has more than 64 bits"))
        }
        Value::Tag(tag, content) if cfg!(feature = "tags") => {
            Value::Tag(tag, Box::new(as_serde_cbor_writes(*content)?))
        }
        Value::Tag(_, content) => as_serde_cbor_writes(*content)?,
        Value::Array(elements) => Value::Array(elements.into_iter().map(as_serde_cbor_writes).collect::<Result<_>>()?),
        Value::Map(pairs) => {
            let pair = |(key, value)| Ok((as_serde_cbor_writes(key)?, as_serde_cbor_writes(value)?));
            Value::Map(pairs.into_iter().map(pair).collect::<Result<_>>()?)
        }
        other => other,
    })
}

/// Reads plain CBOR into any type that implements `Deserialize`.
#[derive(Debug)]
pub struct Deserializer<R>(serde_packed::Deserializer<R>);

#[cfg(feature = "std")]
impl<R: io::Read> Deserializer<IoRead<R>> {
    /// Reads from an `io::Read`.
    pub fn from_reader(reader: R) -> Self {
        Deserializer::new(IoRead::new(reader))
    }
}

#[cfg(feature = "alloc")]
impl<'a> Deserializer<SliceRead<'a>> {
    /// Reads from a slice.
    pub fn from_slice(bytes: &'a [u8]) -> Self {
        Deserializer::new(SliceRead::new(bytes))
    }
}

impl<'a> Deserializer<MutSliceRead<'a>> {
    /// Reads from a slice that also serves as scratch space.
    pub fn from_mut_slice(bytes: &'a mut [u8]) -> Self {
        Deserializer::new(MutSliceRead::new(bytes))
    }
}

impl<'a, 'b> Deserializer<SliceReadFixed<'a, 'b>> {
    /// Reads from a slice, with a fixed buffer.
    pub fn from_slice_with_scratch(bytes: &'a [u8], scratch: &'b mut [u8]) -> Self {
        Deserializer::new(SliceReadFixed::new(bytes, scratch))
    }
}

macro_rules! switches {
    ($($method:ident)*) => {$(
        #[doc = concat!("See [`serde_packed::Deserializer::", stringify!($method), "`].")]
        #[must_use]
        pub fn $method(self) -> Self {
            Deserializer(self.0.$method())
        }
    )*};
}

impl<'de, R: Read<'de>> Deserializer<R> {
    /// Reads from `read`.
    pub fn new(read: R) -> Self {
        Deserializer(strict().deserializer(read))
    }

    switches!(disable_named_format disable_packed_format disable_standard_enums disable_legacy_enums);

    /// Checks that the input has nothing more.
    pub fn end(&mut self) -> Result<()> {
        self.0.end()
    }

    /// Reads the rest of the input as a sequence of items.
    #[allow(clippy::should_implement_trait)]
    pub fn into_iter<T: Deserialize<'de>>(self) -> StreamDeserializer<'de, R, T> {
        StreamDeserializer(self.0.into_iter())
    }

    fn whole<T: Deserialize<'de>>(mut self) -> Result<T> {
        let value = T::deserialize(&mut self.0)?;
        self.end().map(|()| value)
    }
}

macro_rules! methods {
    ($($method:ident($($hint:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($hint: $type,)* visitor: V) -> Result<V::Value> {
            self.0.$method($($hint,)* visitor)
        }
    )*};
}

/// As in serde_cbor, most hints mean nothing.
impl<'de, R: Read<'de>> serde::Deserializer<'de> for &mut Deserializer<R> {
    type Error = Error;

    methods! {
        deserialize_any() deserialize_option()
        deserialize_newtype_struct(name: &'static str)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    serde::forward_to_deserialize_any! {
        bool char f32 f64 i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct map identifier ignored_any
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

/// An iterator over a CBOR sequence. It ends after the first error.
#[derive(Debug)]
pub struct StreamDeserializer<'de, R, T>(serde_packed::StreamDeserializer<'de, R, T>);

impl<'de, R: Read<'de>, T: Deserialize<'de>> StreamDeserializer<'de, R, T> {
    /// Reads from `read`.
    pub fn new(read: R) -> Self {
        Deserializer::new(read).into_iter()
    }
}

impl<'de, R: Read<'de>, T: Deserialize<'de>> Iterator for StreamDeserializer<'de, R, T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        self.0.next()
    }
}

/// The trait of the readers that know their position has no public name, so they are listed.
macro_rules! offsets {
    ($([$($generics:tt)*] $reader:ty),*) => {$(
        impl<$($generics)*> Deserializer<$reader> {
            /// How many bytes have been read.
            pub fn byte_offset(&self) -> usize {
                self.0.byte_offset()
            }
        }

        impl<'de, T: Deserialize<'de>, $($generics)*> StreamDeserializer<'de, $reader, T> {
            /// How many bytes have been read.
            pub fn byte_offset(&self) -> usize {
                self.0.byte_offset()
            }
        }
    )*};
}

offsets!([] MutSliceRead<'_>, [] SliceReadFixed<'_, '_>);
#[cfg(feature = "alloc")]
offsets!([] SliceRead<'_>);
#[cfg(feature = "std")]
offsets!([R: io::Read] IoRead<R>);
