//! The public `Deserializer`: it reads one top-level item at a time, each with a fresh decoder.

#[cfg(feature = "std")]
use super::read::IoRead;
#[cfg(feature = "alloc")]
use super::read::SliceRead;
use super::read::{MutSliceRead, Offset, Origin, Read, SliceReadFixed};
use super::Unpacker;
use crate::error::{Cause, Error, Result};
use core::marker::PhantomData;
use serde::de::{self, Deserialize, Visitor};

/// Reads the next item with a closure. A macro, since the two kinds of input may have decoders of
/// different types.
macro_rules! one_item {
    ($this:ident, $read:expr) => {
        match $this.read.__origin() {
            Origin::Memory(input, pos, scratch) => $this.unpacker.read_slice(input, pos, scratch, $read),
            Origin::Stream(source) => $this.unpacker.read_stream(source, $read),
        }
    };
}

/// Reads plain or packed CBOR into any type that implements `Deserialize`.
///
/// Each `T::deserialize(&mut deserializer)` reads one item. For one with options, see
/// [`Unpacker::deserializer`], which is what the second type parameter is for.
#[derive(Debug)]
pub struct Deserializer<R, U = Unpacker<'static>> {
    pub(super) read: R,
    pub(super) unpacker: U,
}

#[cfg(feature = "std")]
impl<R: std::io::Read> Deserializer<IoRead<R>> {
    /// Reads from an `io::Read`, never past the end of the current item.
    ///
    /// *Needs the feature `std`.*
    pub fn from_reader(reader: R) -> Self {
        Deserializer::new(IoRead::new(reader))
    }
}

#[cfg(feature = "alloc")]
impl<'a> Deserializer<SliceRead<'a>> {
    /// Reads from a slice, which the target may borrow from.
    ///
    /// *Needs the feature `alloc`.*
    pub fn from_slice(bytes: &'a [u8]) -> Self {
        Deserializer::new(SliceRead::new(bytes))
    }
}

impl<'a> Deserializer<MutSliceRead<'a>> {
    /// Reads from a slice that also serves as scratch space: see [`from_mut_slice`](super::from_mut_slice).
    pub fn from_mut_slice(bytes: &'a mut [u8]) -> Self {
        Deserializer::new(MutSliceRead::new(bytes))
    }
}

impl<'a, 'b> Deserializer<SliceReadFixed<'a, 'b>> {
    /// Reads from a slice with a fixed buffer: see [`from_slice_with_scratch`](super::from_slice_with_scratch).
    pub fn from_slice_with_scratch(bytes: &'a [u8], scratch: &'b mut [u8]) -> Self {
        Deserializer::new(SliceReadFixed::new(bytes, scratch))
    }
}

impl<'de, R: Read<'de>> Deserializer<R> {
    /// Reads from `read` with the default options.
    pub fn new(read: R) -> Self {
        Deserializer { read, unpacker: Unpacker::new() }
    }
}

impl<'de, 'd: 'de, R: Read<'de>> Deserializer<R, Unpacker<'d>> {
    /// Refuses text as a map's key, so structs must have integer keys.
    #[must_use]
    pub fn disable_named_format(mut self) -> Self {
        self.unpacker.options.named_structs = false;
        self
    }

    /// Refuses unsigned integers as a map's key, so structs must have named fields.
    ///
    /// This is about serde_cbor's `packed_format`, not Packed CBOR: for that, see
    /// [`Unpacker::unpacking`].
    #[must_use]
    pub fn disable_packed_format(mut self) -> Self {
        self.unpacker.options.numbered_structs = false;
        self
    }

    /// Refuses enums that are written as a map of one pair.
    #[must_use]
    pub fn disable_standard_enums(mut self) -> Self {
        self.unpacker.options.standard_enums = false;
        self
    }

    /// Refuses enums that are written as an array.
    #[must_use]
    pub fn disable_legacy_enums(mut self) -> Self {
        self.unpacker.options.legacy_enums = false;
        self
    }

    /// Checks that the input has nothing more.
    pub fn end(&mut self) -> Result<()> {
        match self.read.next()? {
            Some(_) => Err(Cause::Trailing.error().at(self.read.offset())),
            None => Ok(()),
        }
    }

    /// Reads the rest of the input as a sequence of items.
    #[allow(clippy::should_implement_trait)]
    pub fn into_iter<T: Deserialize<'de>>(self) -> StreamDeserializer<'de, R, T> {
        let de = Deserializer { read: self.read, unpacker: self.unpacker };
        StreamDeserializer { de, failed: false, output: PhantomData }
    }

    /// Reads an item that is all of the input.
    pub(super) fn whole<T: Deserialize<'de>>(mut self) -> Result<T> {
        let value = one_item!(self, |de| T::deserialize(de))?;
        self.end().map(|()| value)
    }
}

impl<R: Offset, U> Deserializer<R, U> {
    /// How many bytes have been read.
    pub fn byte_offset(&self) -> usize {
        self.read.byte_offset()
    }
}

macro_rules! methods {
    ($($method:ident($($hint:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($hint: $type,)* visitor: V) -> Result<V::Value> {
            one_item!(self, |de| de.$method($($hint,)* visitor))
        }
    )*};
}

impl<'de, 'd: 'de, R: Read<'de>> de::Deserializer<'de> for &mut Deserializer<R, Unpacker<'d>> {
    type Error = Error;

    methods! {
        deserialize_any() deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_option() deserialize_unit() deserialize_seq() deserialize_map()
        deserialize_identifier() deserialize_ignored_any()
        deserialize_unit_struct(name: &'static str)
        deserialize_newtype_struct(name: &'static str)
        deserialize_tuple(len: usize)
        deserialize_tuple_struct(name: &'static str, len: usize)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    fn is_human_readable(&self) -> bool {
        self.unpacker.options.human_readable
    }
}

/// An iterator over a CBOR sequence, whose items may each be plain or packed.
///
/// It ends after the first error, since the next item's start is then unknown. To go on after one,
/// use an `ItemReader`.
#[derive(Debug)]
pub struct StreamDeserializer<'de, R, T> {
    de: Deserializer<R, Unpacker<'de>>,
    failed: bool,
    output: PhantomData<T>,
}

impl<'de, R: Read<'de>, T: Deserialize<'de>> StreamDeserializer<'de, R, T> {
    /// Reads from `read` with the default options.
    pub fn new(read: R) -> Self {
        Deserializer::new(read).into_iter()
    }
}

impl<'de, R: Offset, T: Deserialize<'de>> StreamDeserializer<'de, R, T> {
    /// How many bytes have been read. After an item, this is where the next one begins.
    pub fn byte_offset(&self) -> usize {
        self.de.byte_offset()
    }
}

impl<'de, R: Read<'de>, T: Deserialize<'de>> Iterator for StreamDeserializer<'de, R, T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        if self.failed {
            return None;
        }
        match self.de.read.peek() {
            Ok(None) => None,
            Ok(Some(_)) => Some(T::deserialize(&mut self.de).inspect_err(|_| self.failed = true)),
            Err(error) => {
                // A timeout between items has lost nothing, so the caller may try again.
                self.failed = !error.is_timeout();
                Some(Err(error))
            }
        }
    }
}
