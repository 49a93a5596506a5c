//! Writing CBOR: plain, or packed where the value has marks.

mod item;
mod serializer;

#[cfg(feature = "std")]
pub use crate::encode::IoWrite;
pub use crate::encode::{SliceWrite, Write};
pub use serializer::Serializer;

// The names that serde_cbor gives its open containers.
#[doc(hidden)]
pub use item::{Outermost as CollectionSerializer, Outermost as StructSerializer};

#[cfg(feature = "alloc")]
use {
    crate::encode::{Collector, Style, CUT_OFF},
    crate::error::Result,
    alloc::vec::Vec,
    serde::Serialize,
};

/// Writes a value. With no [marks](crate::marks) in it, these are serde_cbor's bytes.
///
/// If its first mark comes within its first 512 KiB, the whole item is packed with one table.
#[cfg(feature = "alloc")]
#[inline]
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    collect(value, Style::default())
}

/// Writes a value with numbers for its field names, as [`Serializer::packed_format`] does.
///
/// The name is serde_cbor's. **This is not Packed CBOR**: for that, see [`pack`](crate::pack).
#[cfg(feature = "alloc")]
pub fn to_vec_packed<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    collect(value, Style { integer_keys: true, ..Style::default() })
}

#[cfg(feature = "alloc")]
#[inline]
fn collect<T: Serialize + ?Sized>(value: &T, style: Style) -> Result<Vec<u8>> {
    let mut encoder = Collector::collecting(Vec::with_capacity(128), style, CUT_OFF);
    value.serialize(&mut encoder)?;
    if encoder.notes.marked {
        return crate::pack::pack_marked(encoder.buf, &encoder.notes);
    }
    Ok(encoder.buf)
}

/// Writes the same bytes as [`to_vec`], in blocks, so the writer needs no buffer.
///
/// Plain data streams through in bounded memory. An item with marks is held until it ends.
#[cfg(feature = "std")]
pub fn to_writer<W: std::io::Write, T: Serialize + ?Sized>(writer: W, value: &T) -> Result<()> {
    value.serialize(&mut Serializer::new(IoWrite::new(writer)))
}
