//! Bytes that grow, with room that has been filled in advance.
//!
//! So a short piece can be written as a whole word, of which only a part then counts.

use super::Snippet;
use crate::wire::Head;
use alloc::vec::Vec;

/// How much room is filled at a time: little enough to be in the cache still when it is written.
const WINDOW: usize = 8 << 10;

pub struct Tape {
    bytes: Vec<u8>,
    len: usize,
}

impl Tape {
    /// One for a small message.
    #[inline(always)]
    pub fn small() -> Tape {
        // Not zeros, for which the allocator has a slower way.
        Tape { bytes: [u8::MAX; 128].to_vec(), len: 0 }
    }

    /// One that goes on after `bytes`, and is likely to get this many more.
    pub fn after(mut bytes: Vec<u8>, likely: usize) -> Tape {
        let len = bytes.len();
        bytes.reserve(likely);
        bytes.resize(len + likely.min(WINDOW), 0);
        Tape { bytes, len }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn written(&mut self) -> &mut [u8] {
        self.bytes.get_mut(..self.len).unwrap_or_default()
    }

    #[inline(always)]
    pub fn room(&mut self) -> &mut [u8] {
        &mut self.bytes[self.len..]
    }

    /// Takes all of the room as written, but for this much at its end.
    #[inline(always)]
    pub fn leave(&mut self, room: usize) {
        self.len = self.bytes.len() - room;
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Gives what has been written, and is then empty.
    #[inline(always)]
    pub fn take(&mut self) -> Vec<u8> {
        self.bytes.truncate(core::mem::take(&mut self.len));
        core::mem::take(&mut self.bytes)
    }

    /// Writes some bytes, of which the first `len` count.
    #[inline(always)]
    pub fn put_padded(&mut self, padded: &[u8], len: usize) {
        let start = self.len;
        match self.bytes.get_mut(start..start.wrapping_add(padded.len())) {
            Some(room) => room.copy_from_slice(padded),
            None => self.grow_for(padded),
        }
        self.len = start + len;
    }

    #[cold]
    #[inline(never)]
    fn grow_for(&mut self, more: &[u8]) {
        self.bytes.truncate(self.len);
        self.bytes.extend_from_slice(more);
        self.bytes.resize(self.bytes.capacity().min(self.bytes.len() + WINDOW), 0);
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
    pub fn put_head(&mut self, major: u8, arg: u64) {
        if arg < 24 {
            return self.put(&[major | arg as u8]);
        }
        let head = Head::new(major, arg);
        self.put_padded(&head.bytes(), head.len());
    }
}
