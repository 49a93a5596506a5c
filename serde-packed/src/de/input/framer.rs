//! Finding where the items of a CBOR sequence end, in bytes that the caller collects.

use crate::error::{Cause, Result};
use crate::wire::{self, Scanner};
use core::fmt;

/// The length of the item that `bytes` begin with, or `None` if more bytes are needed.
///
/// It is an error if they are not CBOR. It begins again at each call, so for long items, use a [`Framer`].
///
/// ```
/// use serde_packed::de::item_len;
///
/// assert_eq!(item_len(b"\x63tw")?, None);
/// assert_eq!(item_len(b"\x63two\x03")?, Some(4));
/// # Ok::<(), serde_packed::Error>(())
/// ```
pub fn item_len(bytes: &[u8]) -> Result<Option<usize>> {
    match wire::skip(bytes, 0, wire::MAX_PACKED_DEPTH) {
        Ok(len) => Ok(Some(len)),
        Err(error) if error.has_ended() => Ok(None),
        Err(error) => Err(error),
    }
}

/// Finds where each item of a sequence ends while its bytes arrive, and looks at no byte twice.
///
/// It does no I/O and holds no bytes, so it fits any runtime. With no allocator, it takes indefinite lengths that
/// nest up to eight deep.
///
/// ```
/// let (mut framer, mut buffer, mut words) = (serde_packed::de::Framer::new(), Vec::new(), Vec::new());
/// for packet in [&b"\x63on"[..], b"e\x63two\x65th", b"ree"] {
///     buffer.extend(packet);
///     while let Some(len) = framer.item_len(&buffer)? {
///         words.push(serde_packed::from_slice::<String>(&buffer[..len])?);
///         buffer.drain(..len);
///     }
/// }
/// assert_eq!(words, ["one", "two", "three"]);
/// # Ok::<(), serde_packed::Error>(())
/// ```
pub struct Framer {
    scanner: Scanner,
    /// How many bytes of the current item the scanner has had.
    scanned: usize,
    offset: u64,
    pub(crate) max_len: usize,
}

impl Framer {
    /// A framer at the start of a sequence.
    pub fn new() -> Framer {
        Framer {
            scanner: Scanner::new(wire::MAX_PACKED_DEPTH),
            scanned: 0,
            offset: 0,
            max_len: (64u32 << 20).try_into().unwrap_or(usize::MAX),
        }
    }

    /// Sets how many bytes one item may have. The default is 64 MiB.
    #[must_use]
    pub fn max_len(mut self, bytes: usize) -> Framer {
        self.max_len = bytes;
        self
    }

    /// Takes items for a reader with this [`Unpacker::max_depth`](crate::Unpacker::max_depth). The default is 128.
    ///
    /// The framer needs memory for each open indefinite length, and refuses more of those than that reader could take.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Framer {
        self.scanner.max_levels = wire::packed_depth(levels);
        self
    }

    /// The length of the item that `buffered` begins with, or `None` if more bytes are needed.
    ///
    /// After `None`, call it again with the same bytes and more after them. After a length, leave out that many bytes
    /// from then on. Bytes that are not CBOR give the same error each time, since the next item cannot be found. So
    /// does an item that is too long, as soon as a head says that it will be.
    pub fn item_len(&mut self, buffered: &[u8]) -> Result<Option<usize>> {
        let fresh = buffered.get(self.scanned..buffered.len().min(self.max_len));
        self.scanned += self.scanner.feed(fresh.unwrap_or_default());
        if let Some(cause) = self.scanner.fault {
            return Err(cause.error().at(self.offset + self.scanned as u64));
        }
        if self.scanner.needs().saturating_add(self.scanned as u64) > self.max_len as u64 {
            return Err(Cause::LongItem.error().at(self.offset));
        }
        if self.scanner.needs() > 0 {
            return Ok(None);
        }
        self.scanner.restart();
        self.offset += self.scanned as u64;
        Ok(Some(core::mem::take(&mut self.scanned)))
    }

    /// How many more bytes the next item has at the least. Asking a port for just so many never waits for a later item.
    pub fn needs(&self) -> usize {
        self.scanner.needs().try_into().unwrap_or(usize::MAX)
    }

    /// Forgets the item that has begun, of which the caller drops this many bytes.
    #[cfg(feature = "tokio")]
    pub(crate) fn discard(&mut self, len: usize) {
        self.scanner.restart();
        (self.scanned, self.offset) = (0, self.offset + len as u64);
    }

    /// The offset in the sequence at which the next item begins.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}

impl Default for Framer {
    fn default() -> Framer {
        Framer::new()
    }
}

impl fmt::Debug for Framer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Framer").field("offset", &self.offset).field("max_len", &self.max_len).finish_non_exhaustive()
    }
}
