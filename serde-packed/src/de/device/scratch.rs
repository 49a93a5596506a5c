//! The caller's buffer, in which strings are put together.
//!
//! What the strings leave of it holds the positions of table entries, from its end backwards. Strings take that room back
//! when they need it.

use crate::error::{Cause, Result};
use core::ops::Range;

/// The size of an entry's position.
const POSITION: usize = 4;

pub struct Scratch<'a> {
    bytes: &'a mut [u8],
    /// How many bytes of the buffer the strings take up.
    len: usize,
    /// How many entries have their position at the end.
    positions: usize,
}

impl<'a> Scratch<'a> {
    #[inline]
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Scratch { bytes, len: 0, positions: 0 }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.bytes
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn truncate(&mut self, keep: usize) {
        self.len = keep.min(self.len);
    }

    /// Copies the range `part` of the buffer to the offset `to`, and drops what follows the copy. `to` must be the
    /// buffer's end, or no later than the start of `part`.
    #[inline]
    pub fn put_part(&mut self, part: Range<usize>, to: usize) -> Result<()> {
        self.set_len(to + part.len())?;
        // This is a loop, since `memmove` takes a kilobyte of flash.
        let cells = core::cell::Cell::from_mut(&mut *self.bytes).as_slice_of_cells();
        let from = cells.get(part).unwrap_or_default();
        cells.iter().skip(to).zip(from).for_each(|(to, from)| to.set(from.get()));
        Ok(())
    }

    pub fn push(&mut self, more: &[u8]) -> Result<()> {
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
