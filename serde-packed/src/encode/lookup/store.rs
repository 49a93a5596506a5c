//! Where the one-pass writer keeps its bytes. It has to be able to go back and change them.

use crate::encode::prices::Snippet;
#[cfg(feature = "alloc")]
use crate::encode::Tape;
use crate::error::{Cause, Result};
use crate::wire::{self, Head};
use core::ops::Range;

pub trait Store {
    /// Whether the store can grow, and so has room for temporary bytes after the item.
    #[cfg(feature = "alloc")]
    const GROWS: bool = false;

    /// Appends a copy of bytes that have been written. Only a store that grows does anything here.
    #[cfg(feature = "alloc")]
    fn copy(&mut self, _: Range<usize>) {}

    /// All that has been written.
    fn bytes(&mut self) -> &mut [u8];

    fn len(&self) -> usize;

    /// Whether the last value, which begins at `pos`, is `undefined`.
    #[inline(always)]
    fn ends_with_undefined_at(&mut self, pos: usize) -> bool {
        self.bytes().get(pos) == Some(&wire::UNDEFINED)
    }

    fn truncate(&mut self, len: usize);

    fn put(&mut self, bytes: &[u8]) -> Result<()>;

    fn put_snippet(&mut self, snippet: Snippet) -> Result<()> {
        self.put(&snippet.padded()[..snippet.len()])
    }

    fn put_head(&mut self, head: Head) -> Result<()> {
        self.put(head.bytes().get(..head.len()).unwrap_or_default())
    }

    /// Moves the bytes from `from` on to `to`, which is before them.
    #[inline(never)]
    fn move_back(&mut self, from: usize, to: usize) {
        let Some(bytes) = self.bytes().get_mut(to..) else { return };
        let passed = from.saturating_sub(to).min(bytes.len());
        // Three reversals rotate the bytes in a tenth of the flash that `rotate_left` takes.
        bytes[..passed].reverse();
        bytes[passed..].reverse();
        bytes.reverse();
    }

    fn remove(&mut self, range: Range<usize>) {
        self.move_back(range.end, range.start);
        self.truncate(self.len().saturating_sub(range.len()));
    }
}

/// A caller's buffer.
pub struct FixedBuffer<'a> {
    pub buffer: &'a mut [u8],
    pub len: usize,
}

impl Store for FixedBuffer<'_> {
    #[inline(always)]
    fn bytes(&mut self) -> &mut [u8] {
        self.buffer.get_mut(..self.len).unwrap_or_default()
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn truncate(&mut self, len: usize) {
        self.len = len;
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        let end = self.len + bytes.len();
        let room = self.buffer.get_mut(self.len..end).ok_or_else(|| Cause::OutputFull.at(self.len))?;
        // This is a loop, since `memcpy` takes a kilobyte of flash.
        room.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        self.len = end;
        Ok(())
    }
}

/// A store that only counts its bytes. Moving bytes around changes no length, so it need not have them.
#[derive(Default)]
pub struct Counter {
    len: usize,
    last_byte: u8,
}

impl Store for Counter {
    fn bytes(&mut self) -> &mut [u8] {
        &mut []
    }

    fn len(&self) -> usize {
        self.len
    }

    fn ends_with_undefined_at(&mut self, pos: usize) -> bool {
        self.len == pos + 1 && self.last_byte == wire::UNDEFINED
    }

    fn truncate(&mut self, len: usize) {
        self.len = len;
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.len = self.len.checked_add(bytes.len()).ok_or_else(|| Cause::OutputFull.error())?;
        self.last_byte = *bytes.last().unwrap_or(&self.last_byte);
        Ok(())
    }
}

#[cfg(feature = "alloc")]
impl Store for Tape {
    const GROWS: bool = true;

    fn copy(&mut self, range: Range<usize>) {
        Tape::copy(self, range);
    }

    #[inline(always)]
    fn bytes(&mut self) -> &mut [u8] {
        self.written()
    }

    #[inline(always)]
    fn len(&self) -> usize {
        Tape::len(self)
    }

    #[inline]
    fn truncate(&mut self, len: usize) {
        Tape::truncate(self, len);
    }

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        Tape::put(self, bytes);
        Ok(())
    }

    #[inline(always)]
    fn put_snippet(&mut self, snippet: Snippet) -> Result<()> {
        Tape::put_snippet(self, snippet);
        Ok(())
    }

    #[inline]
    fn put_head(&mut self, head: Head) -> Result<()> {
        self.put_padded(&head.bytes(), head.len());
        Ok(())
    }

    fn move_back(&mut self, from: usize, to: usize) {
        self.written()[to..].rotate_left(from - to);
    }
}
