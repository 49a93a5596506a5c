//! The output that may come to be packed: plain bytes until the first mark, and a graph from then on.
//!
//! Each event first tests whether the bytes have room for it, as it must anyway. While the graph is
//! being built they have none, so plain writing pays nothing for the other way. That way is compiled
//! once, and so is each of the user's types.
//!
//! An event with no room goes to a table of functions. Only the code for a mark names the table that
//! packs, so a program whose types have no marks does not link the packer. That saves it about 290 KiB.

mod interning;

pub use interning::Interned;

use super::graph::{Interner, Variants};
use crate::encode::{Affixes, Mark, Notes, Output};
use crate::error::Result;
use crate::wire::{self, Head, SIMPLE, TAG, TEXT};
use alloc::{boxed::Box, vec::Vec};
use core::{fmt, mem};

/// The length of the longest head.
const HEAD: usize = 9;
#[derive(Default)]
enum BufferState {
    #[default]
    Plain,
    /// Events go to the interner, and `bytes` has no capacity.
    Interning(Box<Interner>),
    /// Events go to `bytes`, which the interner has yet to see.
    Paused(Box<Interner>),
}

/// A function for each event, for when the bytes have no room for it.
struct Handlers {
    bytes: fn(&mut Buffer, &[u8]),
    constant: fn(&mut Buffer, u8),
    integer: fn(&mut Buffer, u8, u64),
    /// Takes a float, as its first byte and its bits.
    float: fn(&mut Buffer, u8, u64),
    string: fn(&mut Buffer, u8, &[u8]),
    open: fn(&mut Buffer, u8, usize),
    /// The beginning or the end of an indefinite length.
    indefinite: fn(&mut Buffer, u8),
    /// Takes a tag or a simple value.
    unreserved: fn(&mut Buffer, u8, u64),
    field: fn(&mut Buffer, &'static str),
    variant: fn(&mut Buffer, &'static str),
    mark: fn(&mut Buffer, Mark),
    /// Ends the item, and gives its bytes.
    end: fn(&mut Buffer) -> Vec<u8>,
}

/// Until a mark is expected, the bytes only have to grow.
const PLAIN: Handlers = Handlers {
    bytes: |buffer, bytes| buffer.bytes.extend_from_slice(bytes),
    constant: |buffer, byte| buffer.bytes.push(byte),
    integer: |buffer, major, arg| wire::put_head(&mut buffer.bytes, major, arg),
    float: |buffer, byte, arg| {
        let head = Head { arg, byte, size: Head::size_of(byte) as u8 };
        buffer.bytes.extend_from_slice(&head.bytes()[..head.len()]);
    },
    string: |buffer, major, bytes| wire::put_string(&mut buffer.bytes, major, bytes),
    open: |buffer, major, len| (PLAIN.integer)(buffer, major, len as u64),
    indefinite: |buffer, byte| buffer.bytes.push(byte),
    unreserved: |buffer, major, arg| (PLAIN.integer)(buffer, major, arg),
    field: |buffer, name| (PLAIN.string)(buffer, TEXT, name.as_bytes()),
    variant: |buffer, name| {
        buffer.variants.add(name);
        (PLAIN.field)(buffer, name);
    },
    mark: |_, _| {},
    end: |buffer| mem::take(&mut buffer.bytes),
};

impl Default for &'static Handlers {
    fn default() -> Self {
        &PLAIN
    }
}

#[derive(Default)]
pub struct Buffer {
    pub bytes: Vec<u8>,
    /// The item is packed only if its first mark comes before it has this many bytes.
    pub marks_before: usize,
    /// A mark has come in time, so no bytes may be passed on before the item ends.
    pub is_marked: bool,
    /// The item is to be sorted once it is whole, so marks go among its bytes as notes.
    pub is_to_be_sorted: bool,
    handlers: &'static Handlers,
    mode: BufferState,
    variants: Variants,
    notes: Notes,
    /// Keeps the allocation of `bytes` while interning, when `bytes` must have no capacity.
    spare: Vec<u8>,
}

impl Buffer {
    pub fn plain(bytes: Vec<u8>, marks_before: usize) -> Buffer {
        Buffer { bytes, marks_before, ..Buffer::default() }
    }

    /// A buffer that builds a graph from the start.
    pub fn interning(interner: Box<Interner>) -> Buffer {
        let (handlers, mode) = (&interning::PACKING, BufferState::Interning(interner));
        Buffer { handlers, mode, marks_before: usize::MAX, is_marked: true, ..Buffer::default() }
    }

    /// A buffer that keeps the item as bytes. With `uses_marks`, it puts notes for the marks among them.
    pub fn noting(uses_marks: bool) -> Buffer {
        Buffer { is_to_be_sorted: true, marks_before: if uses_marks { usize::MAX } else { 0 }, ..Buffer::default() }
    }

    /// Forgets the current item.
    pub fn clear(&mut self) {
        let mut bytes = mem::take(&mut self.bytes);
        bytes.clear();
        *self = Buffer { bytes, is_to_be_sorted: self.is_to_be_sorted, ..Buffer::default() };
    }

    /// Whether the buffer has any part of an item.
    pub fn is_begun(&self) -> bool {
        self.is_marked || !self.bytes.is_empty()
    }

    /// All of the item so far, as plain bytes.
    pub fn to_plain(&self) -> Vec<u8> {
        let mut plain = match &self.mode {
            BufferState::Plain => Vec::new(),
            BufferState::Interning(interner) | BufferState::Paused(interner) => interner.unwind(),
        };
        wire::strip_notes(&self.bytes, &mut plain);
        plain
    }

    /// Sorts the bytes of a whole item.
    pub fn sort(&mut self) -> Result<()> {
        let unsorted = mem::take(&mut self.bytes);
        wire::deterministic(&unsorted, &mut self.bytes)
    }

    /// Ends an item, which has been sorted if it is to be. It is packed if a mark has counted.
    pub fn end(&mut self) -> Vec<u8> {
        if self.is_marked {
            return (self.handlers.end)(self);
        }
        mem::take(&mut self.bytes)
    }

    #[inline(always)]
    fn has_room(&self, len: usize) -> bool {
        self.bytes.capacity() - self.bytes.len() >= len
    }

    /// Appends a head if there is room for it. The tests for room are those that `Vec` makes, so the compiler merges
    /// the two.
    #[inline(always)]
    fn try_head(&mut self, major: u8, arg: u64) -> bool {
        if arg < 24 {
            let has_room = self.bytes.len() != self.bytes.capacity();
            if has_room {
                self.bytes.push(major | arg as u8);
            }
            return has_room;
        }
        let has_room = self.has_room(HEAD);
        if has_room {
            wire::put_head(&mut self.bytes, major, arg);
        }
        has_room
    }

    #[inline(never)]
    fn unreserved(&mut self, major: u8, arg: u64) {
        if !self.try_head(major, arg) {
            (self.handlers.unreserved)(self, major, arg);
        }
    }
}

impl Output for Buffer {
    type Fields = ();

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        (self.handlers.bytes)(self, bytes);
        Ok(())
    }

    #[inline(always)]
    fn constant(&mut self, byte: u8) -> Result<()> {
        if self.bytes.len() == self.bytes.capacity() {
            (self.handlers.constant)(self, byte);
        } else {
            self.bytes.push(byte);
        }
        Ok(())
    }

    #[inline(always)]
    fn integer(&mut self, major: u8, arg: u64) -> Result<()> {
        if !self.try_head(major, arg) {
            (self.handlers.integer)(self, major, arg);
        }
        Ok(())
    }

    #[inline(always)]
    fn float(&mut self, head: Head) -> Result<()> {
        if self.has_room(HEAD) {
            self.bytes.extend_from_slice(&head.bytes()[..head.len()]);
        } else {
            (self.handlers.float)(self, head.byte, head.arg);
        }
        Ok(())
    }

    fn simple(&mut self, value: u8) -> Result<()> {
        self.unreserved(SIMPLE, value.into());
        Ok(())
    }

    #[inline(always)]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        if self.try_head(major, bytes.len() as u64) {
            self.bytes.extend_from_slice(bytes);
        } else {
            (self.handlers.string)(self, major, bytes);
        }
        Ok(())
    }

    #[inline(always)]
    fn variant(&mut self, name: &'static str) -> Result<()> {
        if self.has_room(HEAD + name.len()) && !self.is_marked {
            self.variants.add(name);
            wire::put_string(&mut self.bytes, TEXT, name.as_bytes());
        } else {
            (self.handlers.variant)(self, name);
        }
        Ok(())
    }

    fn tag(&mut self, number: u64) -> Result<()> {
        self.unreserved(TAG, number);
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, major: u8, len: Option<usize>) -> Result<()> {
        match len {
            Some(len) if self.try_head(major, len as u64) => {}
            Some(len) => (self.handlers.open)(self, major, len),
            None if self.has_room(1) => self.bytes.push(major + wire::INDEFINITE),
            None => (self.handlers.indefinite)(self, major + wire::INDEFINITE),
        }
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self) -> Result<()> {
        if self.has_room(1) {
            self.bytes.push(wire::BREAK);
        } else {
            (self.handlers.indefinite)(self, wire::BREAK);
        }
        Ok(())
    }

    #[inline(always)]
    fn field(&mut self, (): &mut (), key: &'static str, _: usize) -> Result<()> {
        if self.try_head(TEXT, key.len() as u64) {
            self.bytes.extend_from_slice(key.as_bytes());
        } else {
            (self.handlers.field)(self, key);
        }
        Ok(())
    }

    #[inline(always)]
    fn expect_mark(&mut self, _: Mark) {
        self.handlers = &interning::PACKING;
    }

    #[inline(always)]
    fn mark(&mut self, mark: Mark) -> Affixes {
        if mark != Mark::Whole {
            (self.handlers.mark)(self, mark);
        }
        Affixes::NONE
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("is_marked", &self.is_marked).finish_non_exhaustive()
    }
}
