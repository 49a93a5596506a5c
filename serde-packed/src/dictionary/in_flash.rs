//! A dictionary that was compiled ahead of time, and the small reader and writer that go with it.

use crate::de::{expect_end, DeviceReader};
use crate::encode::lookup::{Counter, FixedBuffer, Lookup, ReaderLimits, Store};
use crate::encode::{Encoder, Style};
use crate::error::{Cause, Result};
use crate::image::{Image, Table};
use crate::tables::Options;
use core::{fmt, mem::ManuallyDrop};
use serde::{Deserialize, Serialize};

/// A dictionary in flash. It needs no allocator, no RAM, and no work at start-up.
///
/// Its image comes from `serde-packed compile` or `Dictionary::compile`. Its reader is the smallest
/// that this crate has. That takes plain CBOR and draft-19: shared items, records, affixes, joins, a
/// table of the item's own, and tag 213 if the dictionary has a source. It refuses the older
/// dialects, and splices and concatenated arrays and maps, whatever the crate's features are.
///
/// ```
/// use serde_packed::{Codec, Dictionary, StaticDictionary};
///
/// let dictionary = Dictionary::new(["hectopascal"], [""; 0])?;
/// let message = Codec::new(dictionary.clone()).to_vec(&("hectopascal", 1013))?;
///
/// // In firmware: `static BOOK: StaticDictionary = StaticDictionary::new(include_bytes!("book.image"));`
/// let book = StaticDictionary::new(dictionary.compile().leak());
/// assert_eq!(book.from_slice::<(&str, u16)>(&message, &mut [])?, ("hectopascal", 1013));
///
/// let mut buffer = [0; 16];
/// let len = book.to_slice(&("hectopascal", 1013), &mut buffer)?;
/// assert_eq!(buffer[..len], message);
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Clone)]
pub struct StaticDictionary {
    /// The options for reading. They own no memory, so they need no destructor. With one, a `const` would not compile
    /// in builds with `alloc`.
    options: ManuallyDrop<Options<'static>>,
    /// What is wrong with the image, if anything is.
    fault: Option<Cause>,
}

impl StaticDictionary {
    /// Checks an image, at compile time if this is a `static` or a `const`.
    ///
    /// It never panics. If the image is damaged, each read and write is an error that says so.
    pub const fn new(image: &'static [u8]) -> StaticDictionary {
        let mut options = Options::new();
        let mut fault = None;
        match Image::parse(image) {
            Ok(image) => {
                options.dictionary = image;
                options.has_implicit = image.source.is_empty();
            }
            Err(cause) => fault = Some(cause),
        }
        StaticDictionary { options: ManuallyDrop::new(options), fault }
    }

    /// Whether the image is whole, and of a version that this release reads. To make anything else
    /// a compile error, add `const _: () = assert!(BOOK.is_valid());`.
    pub const fn is_valid(&self) -> bool {
        self.fault.is_none()
    }

    /// The fingerprint of the `Dictionary` that the image was compiled from. This reads the whole image.
    pub fn fingerprint(&self) -> u64 {
        self.options.dictionary.fingerprint()
    }

    /// Reads one item that is all of `bytes`. The target may borrow from those, and from the image.
    ///
    /// A string that is not in one piece is put together in `scratch`, and cannot be borrowed.
    pub fn from_slice<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8], scratch: &mut [u8]) -> Result<T> {
        if let Some(cause) = self.fault {
            return Err(cause.error());
        }
        let mut reader = DeviceReader::new(bytes, 0, &self.options, scratch);
        let value = T::deserialize(&mut reader).map_err(|error| error.at(0))?;
        expect_end(bytes, reader.position()).map(|()| value)
    }

    /// Reads the item that `bytes` begin with, and gives the bytes after it too.
    ///
    /// To tell whether all of an item has arrived, see [`item_len`](crate::de::item_len).
    pub fn take_from_slice<'de, T: Deserialize<'de>>(
        &self,
        bytes: &'de [u8],
        scratch: &mut [u8],
    ) -> Result<(T, &'de [u8])> {
        if let Some(cause) = self.fault {
            return Err(cause.error());
        }
        let mut reader = DeviceReader::new(bytes, 0, &self.options, scratch);
        let value = T::deserialize(&mut reader).map_err(|error| error.at(0))?;
        Ok((value, bytes.get(reader.position()..).unwrap_or_default()))
    }

    /// Writes a value at the start of `buffer`, in one pass, and gives its length.
    ///
    /// It refers to the dictionary's records, strings and
    /// numbers, and to its prefixes and suffixes in fields that have that mark. All else is written
    /// plain. It is an error if the item does not fit, or holds data that is reserved for packing.
    pub fn to_slice<T: Serialize + ?Sized>(&self, value: &T, buffer: &mut [u8]) -> Result<usize> {
        self.write(value, FixedBuffer { buffer, len: 0 })
    }

    /// The length that [`to_slice`](Self::to_slice) gives for a value, which is also all the room that it needs.
    ///
    /// It needs no buffer, but a program that calls both has the writer in its flash twice.
    pub fn serialized_size<T: Serialize + ?Sized>(&self, value: &T) -> Result<usize> {
        self.write(value, Counter::default())
    }

    #[inline(always)]
    fn write<T: Serialize + ?Sized>(&self, value: &T, store: impl Store) -> Result<usize> {
        if let Some(cause) = self.fault {
            return Err(cause.error());
        }
        let writer = Lookup::new(store, &self.options.dictionary, ReaderLimits::DEFAULT);
        let mut encoder = Encoder::new(writer, Style::default());
        encoder.value(value)?;
        Ok(encoder.output.finish()?.len())
    }
}

impl fmt::Debug for StaticDictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let image = self.options.dictionary;
        f.debug_struct("StaticDictionary")
            .field("is_valid", &self.is_valid())
            .field("shared_len", &image.len(Table::Shared))
            .field("arguments_len", &image.len(Table::Arguments))
            .finish_non_exhaustive()
    }
}
