//! The buffer in which strings are put together.

use crate::error::{Error, Result};
use core::ops::Range;

pub enum Scratch<'a> {
    #[cfg(feature = "alloc")]
    Heap(alloc::vec::Vec<u8>),
    /// The caller's buffer, and how much of it is in use.
    Fixed(&'a mut [u8], usize),
}

impl Scratch<'_> {
    /// One that grows if there is an allocator, and has no room if there is not.
    #[inline]
    pub fn new() -> Self {
        #[cfg(feature = "alloc")]
        return Scratch::Heap(alloc::vec::Vec::new());
        #[cfg(not(feature = "alloc"))]
        return Scratch::Fixed(&mut [], 0);
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => bytes,
            Scratch::Fixed(bytes, len) => &bytes[..*len],
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.bytes().len()
    }

    #[inline]
    pub fn truncate(&mut self, keep: usize) {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => bytes.truncate(keep),
            Scratch::Fixed(_, len) => *len = keep.min(*len),
        }
    }

    #[inline]
    pub fn push(&mut self, more: &[u8]) -> Result<()> {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => bytes.extend_from_slice(more),
            Scratch::Fixed(bytes, len) => {
                bytes[*len..].get_mut(..more.len()).ok_or_else(Error::no_room)?.copy_from_slice(more);
                *len += more.len();
            }
        }
        Ok(())
    }

    /// Appends a copy of a part of itself.
    pub fn repeat(&mut self, part: Range<usize>) -> Result<()> {
        match self {
            #[cfg(feature = "alloc")]
            Scratch::Heap(bytes) => bytes.extend_from_within(part),
            Scratch::Fixed(bytes, len) if part.len() <= bytes.len() - *len => {
                bytes.copy_within(part.clone(), *len);
                *len += part.len();
            }
            Scratch::Fixed(..) => return Err(Error::no_room()),
        }
        Ok(())
    }

    /// Moves a part down to `to`, and drops what is after it.
    #[inline]
    pub fn move_down(&mut self, part: Range<usize>, to: usize) {
        let end = to + part.len();
        if part.start != to {
            match self {
                #[cfg(feature = "alloc")]
                Scratch::Heap(bytes) => bytes.copy_within(part, to),
                Scratch::Fixed(bytes, _) => bytes.copy_within(part, to),
            }
        }
        self.truncate(end);
    }
}
