//! Bytes that grow, with room that has been filled in advance.
//!
//! So a short piece can be written as a whole word, of which only a part then counts.

use super::{Output, Snippet};
use crate::error::Result;
use crate::wire::Head;
use alloc::vec::Vec;
use core::ops::Range;

/// The most room that is filled at a time: little enough to be in the cache still when it is written.
const WINDOW: usize = 8 << 10;
/// The room that is filled first. Each later time it is twice as much, so a short message in a large buffer pays
/// little.
const FIRST_WINDOW: usize = 256;

#[derive(Default)]
pub struct Tape {
    bytes: Vec<u8>,
    len: usize,
    /// How much room was filled the last time.
    window: usize,
}

impl Tape {
    #[cfg(feature = "std")]
    pub const EMPTY: Tape = Tape { bytes: Vec::new(), len: 0, window: 0 };

    #[cfg(feature = "std")]
    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.bytes.capacity()
    }

    /// A tape with room for a small message.
    #[inline(always)]
    pub fn small() -> Tape {
        // The filler is not zero, since the allocator is slower at giving zeroed memory.
        Tape { bytes: [u8::MAX; 128].to_vec(), len: 0, window: 0 }
    }

    /// An empty tape that writes over these bytes.
    pub fn reusing(bytes: Vec<u8>) -> Tape {
        Tape { bytes, len: 0, window: 0 }
    }

    pub fn with_capacity(capacity: usize) -> Tape {
        Tape::reusing(Vec::with_capacity(capacity))
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[u8] {
        self.bytes.get(..self.len).unwrap_or_default()
    }

    #[inline(always)]
    pub fn written(&mut self) -> &mut [u8] {
        self.bytes.get_mut(..self.len).unwrap_or_default()
    }

    #[inline(always)]
    pub fn room(&mut self) -> &mut [u8] {
        &mut self.bytes[self.len..]
    }

    /// Ends a write into `room()`: all of that counts as written, except for the last `room` bytes.
    #[inline(always)]
    pub fn leave(&mut self, room: usize) {
        self.len = self.bytes.len() - room;
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Gives what has been written, and leaves the tape empty.
    #[inline(always)]
    pub fn take(&mut self) -> Vec<u8> {
        self.bytes.truncate(core::mem::take(&mut self.len));
        core::mem::take(&mut self.bytes)
    }

    /// Writes some bytes, of which the first `len` count.
    #[inline(always)]
    pub fn put_padded(&mut self, padded: &[u8], len: usize) {
        let start = self.len;
        if !self.try_put_padded(padded, len) {
            self.grow_for(padded);
            self.len = start + len;
        }
    }

    /// Appends the first `len` bytes of `padded`, unless the tape would have to grow. Tells whether it has.
    #[inline(always)]
    pub fn try_put_padded(&mut self, padded: &[u8], len: usize) -> bool {
        let start = self.len;
        let Some(room) = self.bytes.get_mut(start..start.wrapping_add(padded.len())) else { return false };
        room.copy_from_slice(padded);
        self.len = start + len;
        true
    }

    /// Writes a snippet in place of all from `start` on.
    #[inline(always)]
    pub fn put_snippet_at(&mut self, start: usize, snippet: Snippet) {
        self.len = start;
        self.put_snippet(snippet);
    }

    #[cold]
    #[inline(never)]
    fn grow_for(&mut self, more: &[u8]) {
        self.bytes.truncate(self.len);
        self.bytes.extend_from_slice(more);
        self.window = (2 * self.window).clamp(FIRST_WINDOW, WINDOW);
        self.bytes.resize(self.bytes.capacity().min(self.bytes.len() + self.window), 0);
    }

    #[inline(always)]
    pub fn put(&mut self, bytes: &[u8]) {
        self.put_padded(bytes, bytes.len());
    }

    #[inline(always)]
    pub fn put_snippet(&mut self, snippet: Snippet) {
        self.put_padded(&snippet.padded(), snippet.len());
    }

    #[inline(always)]
    pub fn put_string(&mut self, major: u8, content: &[u8]) {
        let (start, len) = (self.len, content.len());
        // Two words that overlap spare the call of `memcpy`.
        let (Some(room), 4..=16) = (self.bytes.get_mut(start..).and_then(<[u8]>::first_chunk_mut::<17>), len) else {
            self.put_head(major, len as u64);
            return self.put(content);
        };
        room[0] = major | len as u8;
        if len >= 8 {
            room[1..9].copy_from_slice(&content[..8]);
            room[len - 7..=len].copy_from_slice(&content[len - 8..]);
        } else {
            room[1..5].copy_from_slice(&content[..4]);
            room[len - 3..=len].copy_from_slice(&content[len - 4..]);
        }
        self.len = start + 1 + len;
    }

    /// Appends a copy of bytes that have been written.
    #[inline]
    pub fn copy(&mut self, range: Range<usize>) {
        let (start, len) = (self.len, range.len());
        if self.bytes.len() < start + len + 16 {
            self.bytes.resize(start + len + 16.max(start / 2).min(WINDOW), 0);
        }
        match self.bytes.get(range.start..).and_then(<[u8]>::first_chunk::<16>) {
            Some(&short) if len <= 16 => self.bytes[start..start + 16].copy_from_slice(&short),
            _ => self.bytes.copy_within(range, start),
        }
        self.len = start + len;
    }

    /// Lowers the count in the head at `pos`, which may make that head shorter.
    #[inline(always)]
    pub fn shorten_head(&mut self, pos: usize, major: u8, old: usize, new: usize) {
        if old < 24 {
            self.bytes[pos] = major | new as u8;
            return;
        }
        let (head, old_len) = (Head::new(major, new as u64), crate::wire::head_size(old));
        self.bytes[pos..pos + head.len()].copy_from_slice(&head.bytes()[..head.len()]);
        self.bytes.copy_within(pos + old_len..self.len, pos + head.len());
        self.len -= old_len - head.len();
    }

    #[inline(always)]
    pub fn put_head(&mut self, major: u8, arg: u64) {
        if arg < 24 {
            return self.put(&[major | arg as u8]);
        }
        let head = Head::new(major, arg);
        self.put_padded(&head.bytes(), head.len());
    }
}

/// A tape is an output for plain CBOR.
impl Output for &mut Tape {
    type Fields = ();

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        Tape::put(self, bytes);
        Ok(())
    }

    #[inline(always)]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        self.put_string(major, bytes);
        Ok(())
    }
}
