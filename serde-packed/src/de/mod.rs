//! Reading plain and packed CBOR.

// | Folder    | Job                                                                      |
// |-----------|--------------------------------------------------------------------------|
// | `visit`   | Serde's `Deserializer`, for either of the two cursors                    |
// | `direct`  | The cursor in a slice, which resolves references in place                |
// | `input`   | The cursor in a stream, and the readers that it takes its bytes from     |
// | `partial` | Reading one part of an item                                              |
// | `device`  | The small reader that needs no allocator                                 |

mod deserializer;
mod device;
#[cfg(feature = "alloc")]
mod direct;
mod input;
mod partial;
mod unpacker;
mod visit;

#[cfg(feature = "alloc")]
pub use crate::unpack::{Annotation, Role};
pub use deserializer::{Deserializer, StreamDeserializer};
pub use input::framer::{item_len, Framer};
#[cfg(feature = "std")]
pub use input::items::ItemReader;
#[cfg(feature = "unsealed_read_write")]
pub use input::read::EitherLifetime;
#[cfg(feature = "std")]
pub use input::read::IoRead;
#[cfg(feature = "alloc")]
pub use input::read::SliceRead;
pub use input::read::{MutSliceRead, Read, SliceReadFixed};
#[cfg(feature = "alloc")]
pub use partial::view::{Kind, View};
pub use unpacker::Unpacker;
pub(crate) use visit::tagged::current as current_tag;
pub(crate) use {device::Reader as DeviceReader, unpacker::expect_end};

use crate::error::Result;
use serde::Deserialize;

const DEFAULT: &Unpacker<'static> = &Unpacker::new();

/// Reads one item, plain or packed, that is all of `slice`. The target may borrow from it.
///
/// ```
/// // 113([["ab"], [simple(0), simple(0)]])
/// let packed = b"\xd8\x71\x82\x81\x62ab\x82\xe0\xe0";
/// let words: Vec<&str> = serde_packed::from_slice(packed)?;
/// assert_eq!(words, ["ab", "ab"]);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// With no allocator it has nowhere to put strings that are not in one piece: for those, use
/// [`from_slice_with_scratch`].
#[inline]
pub fn from_slice<'a, T: Deserialize<'a>>(slice: &'a [u8]) -> Result<T> {
    #[cfg(feature = "alloc")]
    return DEFAULT.from_slice(slice);
    #[cfg(not(feature = "alloc"))]
    return from_slice_with_scratch(slice, &mut []);
}

/// Reads the part of an item that an RFC 6901 pointer names, if there is one. Nothing off the path
/// is unpacked, and the target may borrow from `slice`.
///
/// A number also matches an integer key, if no text key does. Tags on the way are seen through.
///
/// ```
/// let packed = serde_packed::pack(&serde_packed::cbor!({"users": [{"name": "Ada"}]}))?;
/// assert_eq!(serde_packed::from_slice_at(&packed, "/users/0/name")?, Some("Ada"));
/// assert_eq!(serde_packed::from_slice_at::<&str>(&packed, "/users/1/name")?, None);
/// # Ok::<(), serde_packed::Error>(())
/// ```
pub fn from_slice_at<'a, T: Deserialize<'a>>(slice: &'a [u8], pointer: &str) -> Result<Option<T>> {
    DEFAULT.from_slice_at(slice, pointer)
}

/// Reads the first item of `slice`, and returns it with the bytes after it.
pub fn take_from_slice<'a, T: Deserialize<'a>>(slice: &'a [u8]) -> Result<(T, &'a [u8])> {
    DEFAULT.take_from_slice(slice)
}

/// Like [`from_slice`], but joins the chunks of plain strings in `slice` itself, so that they need
/// no allocator and can be borrowed. The slice's contents are unspecified afterwards.
pub fn from_mut_slice<'a, T: Deserialize<'a>>(slice: &'a mut [u8]) -> Result<T> {
    Deserializer::from_mut_slice(slice).whole()
}

/// Like [`from_slice`], but puts chunked and concatenated strings together in `scratch`.
///
/// With no allocator, it is the reader of a [`StaticDictionary`](crate::StaticDictionary), which takes plain CBOR and
/// draft-19. What the strings leave of `scratch` then makes long tables quicker: each entry can use 4 bytes.
pub fn from_slice_with_scratch<'a, 'b, T: Deserialize<'a>>(slice: &'a [u8], scratch: &'b mut [u8]) -> Result<T> {
    DEFAULT.read_slice((slice, slice), unpacker::Extent::Whole, Some(scratch), |de| T::deserialize(de))
}

/// Reads one item, plain or packed, that is all that `reader` has.
///
/// It reads in blocks, so the reader needs no buffer. Plain data streams through in bounded
/// memory; a packed item is held while it is read. To leave what follows the item unread, use
/// [`Deserializer::from_reader`].
///
/// *Needs the feature `std`.*
#[cfg(feature = "std")]
pub fn from_reader<T: serde::de::DeserializeOwned, R: std::io::Read>(reader: R) -> Result<T> {
    DEFAULT.from_reader(reader)
}

/// Turns one packed item into plain CBOR, losing nothing. Plain input comes back unchanged.
///
/// *Needs the feature `alloc`.*
#[cfg(feature = "alloc")]
pub fn unpack(bytes: &[u8]) -> Result<alloc::vec::Vec<u8>> {
    DEFAULT.unpack(bytes)
}
