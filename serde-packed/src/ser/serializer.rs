//! The public `Serializer`: its options, and what it does when a top-level item begins and ends.

use super::{Sink, Write};
use crate::encode::{Encoder, Style};
use crate::error::Result;
use crate::wire::{self, Head};

/// Writes values to a [`Write`], one item each time.
///
/// With an allocator, it holds back up to 512 KiB of an item in case a mark comes, and all of an
/// item that has one. All has been written by the time the item ends. With no allocator it writes
/// at once, and marks have no effect.
///
/// ```
/// use serde::Serialize;
///
/// let (map, mut bytes) = (std::collections::HashMap::from([(2, 0), (1, 0)]), Vec::new());
/// map.serialize(&mut serde_packed::Serializer::new(&mut bytes).deterministic())?;
/// assert_eq!(bytes, [0xa2, 1, 0, 2, 0]);
/// # Ok::<(), serde_packed::Error>(())
/// ```
#[derive(Debug)]
pub struct Serializer<W> {
    pub(super) encoder: Encoder<Sink<W>>,
    #[cfg(feature = "alloc")]
    unbuffered: bool,
}

impl<W: Write> Serializer<W> {
    /// Writes to `writer` in the default format.
    pub fn new(writer: W) -> Self {
        Serializer {
            encoder: Encoder::new(Sink::new(writer), Style::default()),
            #[cfg(feature = "alloc")]
            unbuffered: false,
        }
    }

    /// Writes each field's number in place of its name, and the same for most variants.
    ///
    /// The name is serde_cbor's. **This is not Packed CBOR**: the names are lost, so reordering
    /// fields changes the meaning of the data.
    #[must_use]
    pub fn packed_format(mut self) -> Self {
        self.encoder.style.integer_keys = true;
        self
    }

    /// Writes a variant with content as an array, as serde_cbor did before 0.10.
    #[must_use]
    pub fn legacy_enums(mut self) -> Self {
        self.encoder.style.legacy_enums = true;
        self
    }

    /// Tells `Serialize` impls that the format is human-readable. The reader must do the same.
    #[must_use]
    pub fn human_readable(mut self) -> Self {
        self.encoder.style.human_readable = true;
        self
    }

    /// Writes the deterministic encoding of RFC 8949, section 4.2.1: definite lengths, and maps
    /// sorted by their keys' bytes. Each item is held until it ends. Duplicate keys are an error.
    ///
    /// *Needs the feature `alloc`.*
    #[cfg(feature = "alloc")]
    #[must_use]
    pub fn deterministic(mut self) -> Self {
        self.encoder.output.buffer.is_to_be_sorted = true;
        self
    }

    /// Holds nothing back, so marks have no effect. For an item that a peer reads as it grows.
    ///
    /// *Needs the feature `alloc`.*
    #[cfg(feature = "alloc")]
    #[must_use]
    pub fn unbuffered(mut self) -> Self {
        self.unbuffered = true;
        self
    }

    /// Writes tag 55799, which tells a reader that the next item is CBOR.
    pub fn self_describe(&mut self) -> Result<()> {
        self.begin()?;
        let head = Head::new(wire::TAG, wire::SELF_DESCRIBED);
        self.encoder.output.writer.write_all(&head.bytes()[..head.len()]).map_err(Into::into)
    }

    /// Gives back the writer.
    pub fn into_inner(mut self) -> W {
        // Only a container that was never ended can have left anything, and it reported no success.
        let _ = self.begin();
        self.encoder.output.writer
    }

    /// Ends an item: writes what was held back, or drops it if the item failed.
    pub(super) fn finish(encoder: &mut Encoder<Sink<W>>, outcome: Result<()>) -> Result<()> {
        #[cfg(feature = "alloc")]
        let outcome = outcome.and_then(|()| Self::write_held(encoder));
        Self::reset(encoder);
        outcome
    }
}

#[cfg(feature = "alloc")]
impl<W: Write> Serializer<W> {
    pub(super) fn begin(&mut self) -> Result<&mut Encoder<Sink<W>>> {
        let held = &mut self.encoder.output;
        if held.buffer.is_begun() {
            // A container was opened and dropped, as is done to write just its head.
            let plain = held.buffer.to_plain();
            Self::reset(&mut self.encoder);
            self.encoder.output.writer.write_all(&plain).map_err(Into::into)?;
        }
        let held = &mut self.encoder.output;
        held.buffer.marks_before = if self.unbuffered { 0 } else { super::CUT_OFF };
        held.spill_at = if held.buffer.is_to_be_sorted { usize::MAX } else { held.buffer.marks_before };
        Ok(&mut self.encoder)
    }

    /// Passes on at once the head of a container that has just been opened, if that is wanted.
    pub(super) fn after_head(encoder: &mut Encoder<Sink<W>>) -> Result<()> {
        if encoder.output.spill_at == 0 {
            return encoder.output.spill();
        }
        Ok(())
    }

    /// Forgets the current item.
    pub(super) fn reset(encoder: &mut Encoder<Sink<W>>) {
        encoder.reset();
        encoder.output.buffer.clear();
    }

    fn write_held(encoder: &mut Encoder<Sink<W>>) -> Result<()> {
        let buffer = &mut encoder.output.buffer;
        if buffer.is_to_be_sorted {
            buffer.sort()?;
        }
        buffer.bytes = buffer.end();
        encoder.output.spill()
    }
}

#[cfg(not(feature = "alloc"))]
impl<W: Write> Serializer<W> {
    pub(super) fn begin(&mut self) -> Result<&mut Encoder<Sink<W>>> {
        Ok(&mut self.encoder)
    }

    pub(super) fn reset(encoder: &mut Encoder<Sink<W>>) {
        encoder.reset();
    }

    pub(super) fn after_head(_: &mut Encoder<Sink<W>>) -> Result<()> {
        Ok(())
    }
}
