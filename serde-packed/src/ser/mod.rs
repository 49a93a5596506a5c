//! Writing CBOR: plain, or packed where the value has marks.

mod direct;
#[cfg(feature = "alloc")]
mod held;
mod item;
mod serializer;

#[cfg(feature = "std")]
pub use crate::encode::IoWrite;
pub use crate::encode::{SliceWrite, Write};
pub use serializer::Serializer;

// The names that serde_cbor gives its open containers.
#[doc(hidden)]
pub use item::{Outermost as CollectionSerializer, Outermost as StructSerializer};

use crate::encode::{Encoder, Style};
use crate::error::Result;
use serde::Serialize;
#[cfg(feature = "alloc")]
use {
    crate::pack::Buffer,
    alloc::vec::Vec,
    held::{HeldOutput as Sink, CUT_OFF},
};

#[cfg(not(feature = "alloc"))]
use direct::Direct as Sink;

/// Writes a value. With no [marks](crate::marks) in it, these are serde_cbor's bytes.
///
/// If its first mark comes within its first 512 KiB, the whole item is packed with one table.
///
/// *Needs the feature `alloc`.*
#[cfg(feature = "alloc")]
#[inline]
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    collect(value, Style::default())
}

/// Writes a value as plain CBOR at the start of `buffer`, and gives its length. It needs no allocator, and ignores
/// marks.
///
/// ```
/// let mut buffer = [0; 8];
/// let len = serde_packed::to_slice(&("kPa", 101), &mut buffer)?;
/// assert_eq!(&buffer[..len], b"\x82\x63kPa\x18\x65");
/// # Ok::<(), serde_packed::Error>(())
/// ```
pub fn to_slice<T: Serialize + ?Sized>(value: &T, buffer: &mut [u8]) -> Result<usize> {
    let mut writer = SliceWrite::new(buffer);
    write_plain(&mut writer, value)?;
    Ok(writer.bytes_written())
}

/// Writes a value piece by piece as it comes, and ignores marks.
pub(crate) fn write_plain<T: Serialize + ?Sized>(writer: impl Write, value: &T) -> Result<()> {
    Encoder::new(direct::Direct::new(writer), Style::default()).value(value)
}

/// Writes a value with numbers for its field names, as [`Serializer::packed_format`] does.
///
/// The name is serde_cbor's. **This is not Packed CBOR**: for that, see [`pack`](crate::pack).
///
/// *Needs the feature `alloc`.*
#[cfg(feature = "alloc")]
pub fn to_vec_packed<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    collect(value, Style { integer_keys: true, ..Style::default() })
}

#[cfg(feature = "alloc")]
#[inline]
fn collect<T: Serialize + ?Sized>(value: &T, style: Style) -> Result<Vec<u8>> {
    let mut encoder = Encoder::new(Buffer::plain(Vec::with_capacity(128), CUT_OFF), style);
    encoder.value(value)?;
    Ok(encoder.output.end())
}

/// Writes the same bytes as [`to_vec`], in blocks, so the writer needs no buffer.
///
/// Plain data streams through in bounded memory. An item with marks is held until it ends.
///
/// *Needs the feature `std`.*
#[cfg(feature = "std")]
pub fn to_writer<W: std::io::Write, T: Serialize + ?Sized>(writer: W, value: &T) -> Result<()> {
    value.serialize(&mut Serializer::new(IoWrite::new(writer)))
}
