//! The public `Deserializer`: it reads one top-level item at a time, each with a fresh reader.

use super::{unpacker::Extent, Unpacker};
#[cfg(feature = "std")]
use crate::de::input::read::IoRead;
#[cfg(feature = "alloc")]
use crate::de::input::read::SliceRead;
use crate::de::input::read::{MutSliceRead, Offset, Read, SliceReadFixed};
use crate::de::input::stream::Stream;
use crate::de::visit::Reader;
use crate::error::{Cause, Error, Result};
use core::marker::PhantomData;
use serde::de::{self, Deserialize, Visitor};

/// Evaluates `$read` with `$de` as a reader at the next item. It is a macro, since each kind of input has a reader of
/// another type.
macro_rules! one_item {
    ($this:ident, |$de:ident| $read:expr) => {{
        let start = $this.begin_item()?;
        let unpacker = &$this.unpacker;
        let result = match $this.read.__slice().filter(|_| unpacker.reads_slices()) {
            Some((input, pos, scratch)) => unpacker.read_slice((input, input), Extent::From(pos), scratch, |$de| $read),
            None => {
                let mut stream = Stream::new(&mut $this.read, &unpacker.options);
                match stream.buffer_item(unpacker.looks_ahead()) {
                    Ok(Some(item)) => unpacker
                        .read_slice(item.bytes(), Extent::From(&mut 0), None, |$de| $read)
                        .map_err(|error| error.shifted(start)),
                    Ok(None) => {
                        let $de = &mut Reader::new(stream);
                        $read.map_err(|error| error.at(start))
                    }
                    Err(error) => Err(error),
                }
            }
        };
        $this.end_item(start, result.as_ref().err()).and(result)
    }};
}

/// An item of which only the beginning has been read. What follows it would pass for other items.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Torn {
    /// The reader failed, as by a timeout, in the item that begins here.
    ByReader(u64),
    /// The input ended in the item that begins here.
    ByEnd(u64),
}

/// Reads plain or packed CBOR into any type that implements `Deserialize`.
///
/// Each `T::deserialize(&mut deserializer)` reads one item. For one with options, see
/// [`Unpacker::deserializer`], which is what the second type parameter is for.
///
/// ```
/// use serde::Deserialize;
///
/// let mut deserializer = serde_packed::Deserializer::from_slice(b"\x01\x63two");
/// assert_eq!(u8::deserialize(&mut deserializer)?, 1);
/// assert_eq!(<&str>::deserialize(&mut deserializer)?, "two");
/// deserializer.end()?;
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Debug)]
pub struct Deserializer<R, U = Unpacker<'static>> {
    pub(crate) read: R,
    pub(crate) unpacker: U,
    pub(crate) torn: Option<Torn>,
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
        Deserializer { read, unpacker: Unpacker::new(), torn: None }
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
        self.begin_item()?;
        match self.read.next()? {
            Some(_) => Err(Cause::Trailing.error().at(self.read.offset())),
            None => Ok(()),
        }
    }

    /// Reads the rest of the input as a sequence of items.
    #[allow(clippy::should_implement_trait)]
    pub fn into_iter<T: Deserialize<'de>>(self) -> StreamDeserializer<'de, R, T> {
        let de = Deserializer { read: self.read, unpacker: self.unpacker, torn: self.torn };
        StreamDeserializer { de, failed: false, has_timed_out: false, output: PhantomData }
    }

    /// Gives the offset of the next item, if that is known.
    #[inline]
    fn begin_item(&mut self) -> Result<u64> {
        match self.torn {
            None => {
                self.read.__take_failure();
                Ok(self.read.offset())
            }
            Some(Torn::ByReader(start)) => Err(Cause::Torn.error().at(start)),
            Some(Torn::ByEnd(start)) => Err(Cause::Cut.error().at(start)),
        }
    }

    /// Notes whether the input failed or ended inside the item that began at `start`. If the reader failed and the
    /// target swallowed that error, this gives an error in its place.
    #[inline]
    pub(crate) fn end_item(&mut self, start: u64, error: Option<&Error>) -> Result<()> {
        let has_failed = self.read.__take_failure() || error.is_some_and(Error::is_io);
        let has_ended = error.is_some_and(Error::is_eof) && !self.unpacker.options.strict;
        if (has_failed || has_ended) && (self.read.offset() > start || error.is_none()) {
            self.torn = Some(if has_failed { Torn::ByReader(start) } else { Torn::ByEnd(start) });
        }
        if has_failed && error.is_none() {
            return Err(Cause::Torn.error().at(start));
        }
        Ok(())
    }

    /// Reads an item that is all of the input.
    pub(crate) fn whole<T: Deserialize<'de>>(mut self) -> Result<T> {
        let value = one_item!(self, |de| T::deserialize(de))?;
        self.end().map(|()| value)
    }
}

impl<R: Offset, U> Deserializer<R, U> {
    /// How many bytes have been read. If the input failed or ended inside an item, where that begins.
    pub fn byte_offset(&self) -> usize {
        match self.torn {
            Some(Torn::ByReader(start) | Torn::ByEnd(start)) => start as usize,
            None => self.read.byte_offset(),
        }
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
/// use an `ItemReader`. A timeout is different: between items it loses nothing, and inside one it
/// makes every later call an error, so that it cannot pass for the end of the input.
///
/// ```
/// let numbers = serde_packed::Deserializer::from_slice(b"\x01\x02\x03").into_iter::<u8>();
/// assert_eq!(numbers.collect::<Result<Vec<_>, _>>()?, [1, 2, 3]);
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Debug)]
pub struct StreamDeserializer<'de, R, T> {
    de: Deserializer<R, Unpacker<'de>>,
    failed: bool,
    has_timed_out: bool,
    output: PhantomData<T>,
}

impl<'de, R: Read<'de>, T: Deserialize<'de>> StreamDeserializer<'de, R, T> {
    /// Reads from `read` with the default options.
    pub fn new(read: R) -> Self {
        Deserializer::new(read).into_iter()
    }
}

impl<'de, R: Offset, T: Deserialize<'de>> StreamDeserializer<'de, R, T> {
    /// How many bytes have been read. After an item, this is where the next one begins. If the
    /// input failed or ended inside an item, it is where that one begins.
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
        let item = match self.de.begin_item().and_then(|_| self.de.read.peek()) {
            Ok(None) => return None,
            Ok(Some(_)) => T::deserialize(&mut self.de),
            Err(error) => Err(error),
        };
        if let Err(error) = &item {
            self.has_timed_out |= error.is_timeout();
            self.failed =
                !(error.is_timeout() || self.has_timed_out && matches!(self.de.torn, Some(Torn::ByReader(_))));
        }
        Some(item)
    }
}
