//! The buffer in which strings are put together.
//!
//! With no allocator it is the caller's. What the strings leave of that holds the positions of
//! table entries, from its end backwards, and strings take that room back when they need it.

use crate::error::{Cause, Result};
use core::ops::Range;

/// The size of an entry's position.
const POSITION: usize = 4;

pub enum Scratch<'a> {
    #[cfg(feature = "alloc")]
    Heap(alloc::vec::Vec<u8>),
    Fixed(FixedScratch<'a>),
}

pub struct FixedScratch<'a> {
    bytes: &'a mut [u8],
    /// How many bytes of the buffer the strings take up.
    len: usize,
    /// How many entries have their position at the end.
    positions: usize,
}

impl<'a> Scratch<'a> {
    /// A scratch buffer that grows if there is an allocator, and has no room if there is not.
    #[inline]
    pub fn new() -> Self {
        #[cfg(feature = "alloc")]
        return Scratch::Heap(alloc::vec::Vec::new());
        #[cfg(not(feature = "alloc"))]
        return Scratch::fixed(&mut []);
    }

    #[inline]
    pub fn fixed(bytes: &'a mut [u8]) -> Self {
        Scratch::Fixed(FixedScratch { bytes, len: 0, positions: 0 })
    }

    /// A buffer for a reader that takes over for a while. What this one holds is lost if they share it.
    pub fn for_another_reader(&mut self) -> Scratch<'_> {
        match self.as_fixed() {
            Some(fixed) if !cfg!(feature = "alloc") => {
                fixed.positions = 0;
                Scratch::fixed(fixed.bytes)
            }
            _ => Scratch::new(),
        }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => bytes,
            Scratch::Fixed(fixed) => fixed.bytes,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => bytes.len(),
            Scratch::Fixed(fixed) => fixed.len,
        }
    }

    #[inline]
    pub fn truncate(&mut self, keep: usize) {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => bytes.truncate(keep),
            Scratch::Fixed(fixed) => fixed.len = keep.min(fixed.len),
        }
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn push(&mut self, more: &[u8]) -> Result<()> {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => {
                if bytes.capacity() == 0 && !more.is_empty() {
                    // With this much room, most strings need no second allocation.
                    bytes.reserve(more.len().max(128));
                }
                bytes.extend_from_slice(more);
            }
            Scratch::Fixed(fixed) => fixed.push(more)?,
        }
        Ok(())
    }

    /// Copies the range `part` of the buffer to the offset `to`, and drops what follows the copy. `to` must be the
    /// buffer's end, or no later than the start of `part`.
    #[inline]
    pub fn put_part(&mut self, part: Range<usize>, to: usize) -> Result<()> {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) if to > part.start => bytes.extend_from_within(part),
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => {
                bytes.truncate(part.end);
                bytes.drain(to..part.start);
            }
            Scratch::Fixed(fixed) => {
                fixed.set_len(to + part.len())?;
                // This is a loop, since `memmove` takes a kilobyte of flash.
                let cells = core::cell::Cell::from_mut(&mut *fixed.bytes).as_slice_of_cells();
                let from = cells.get(part).unwrap_or_default();
                cells.iter().skip(to).zip(from).for_each(|(to, from)| to.set(from.get()));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn as_fixed(&mut self) -> Option<&mut FixedScratch<'a>> {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(_) => None,
            Scratch::Fixed(fixed) => Some(fixed),
        }
    }
}

impl FixedScratch<'_> {
    fn push(&mut self, more: &[u8]) -> Result<()> {
        let start = self.len;
        self.set_len(start + more.len())?;
        self.bytes.iter_mut().skip(start).zip(more).for_each(|(to, from)| *to = *from);
        Ok(())
    }

    fn set_len(&mut self, len: usize) -> Result<()> {
        let room = self.bytes.len().checked_sub(len).ok_or_else(|| Cause::NoRoom.error())?;
        self.positions = self.positions.min(room / POSITION);
        self.len = len;
        Ok(())
    }

    fn place(&mut self, entry: usize) -> Option<&mut [u8; POSITION]> {
        let start = self.bytes.len().checked_sub(POSITION * (entry + 1)).filter(|&start| start >= self.len)?;
        self.bytes.get_mut(start..)?.first_chunk_mut()
    }

    /// Notes the position of the newest entry, if there is room and all before it are noted.
    pub fn note(&mut self, entry: usize, pos: usize) {
        self.positions = self.positions.min(entry);
        if self.positions < entry {
            return;
        }
        if let (Some(place), Ok(pos)) = (self.place(entry), u32::try_from(pos)) {
            *place = pos.to_ne_bytes();
            self.positions += 1;
        }
    }

    pub fn position(&mut self, entry: usize) -> Option<usize> {
        if entry >= self.positions {
            return None;
        }
        Some(u32::from_ne_bytes(*self.place(entry)?) as usize)
    }
}
