//! Readers of a shared slice.

use super::{EitherLifetime, Offset, Read};
use crate::error::{Cause, Result};
use crate::sealed::seal;
use crate::wire;
#[cfg(feature = "alloc")]
use alloc::vec::Vec;

/// The methods of `Read` that only move through `self.slice`.
macro_rules! slice_methods {
    () => {
        fn read<'r>(&'r mut self, n: usize) -> Result<EitherLifetime<'r, 'a>> {
            take(self.slice, &mut self.pos, n).map(EitherLifetime::Long)
        }

        fn next(&mut self) -> Result<Option<u8>> {
            Ok(self.peek()?.inspect(|_| self.pos += 1))
        }

        fn peek(&mut self) -> Result<Option<u8>> {
            Ok(self.slice.get(self.pos).copied())
        }

        fn read_into(&mut self, buf: &mut [u8]) -> Result<()> {
            buf.copy_from_slice(take(self.slice, &mut self.pos, buf.len())?);
            Ok(())
        }

        fn discard(&mut self) {
            self.pos += 1;
        }

        fn offset(&self) -> u64 {
            self.pos as u64
        }
    };
}

fn take<'a>(slice: &'a [u8], pos: &mut usize, n: usize) -> Result<&'a [u8]> {
    wire::take(slice, *pos, n).inspect(|_| *pos += n)
}

/// Reads a slice, and allocates for strings that are not in one piece.
///
/// *Needs the feature `alloc`.*
#[cfg(feature = "alloc")]
#[derive(Debug)]
pub struct SliceRead<'a> {
    slice: &'a [u8],
    pos: usize,
    buffer: Vec<u8>,
}

#[cfg(feature = "alloc")]
impl<'a> SliceRead<'a> {
    /// Starts at the beginning of `slice`.
    pub fn new(slice: &'a [u8]) -> SliceRead<'a> {
        SliceRead { slice, pos: 0, buffer: Vec::new() }
    }
}

#[cfg(feature = "alloc")]
seal!([] SliceRead<'_>);

#[cfg(feature = "alloc")]
impl<'a> Read<'a> for SliceRead<'a> {
    slice_methods!();

    fn clear_buffer(&mut self) {
        self.buffer.clear();
    }

    fn read_to_buffer(&mut self, n: usize) -> Result<()> {
        self.buffer.extend_from_slice(take(self.slice, &mut self.pos, n)?);
        Ok(())
    }

    fn take_buffer<'r>(&'r mut self) -> EitherLifetime<'r, 'a> {
        EitherLifetime::Short(&self.buffer)
    }

    #[inline]
    fn __slice(&mut self) -> Option<(&'a [u8], &mut usize, Option<&mut [u8]>)> {
        Some((self.slice, &mut self.pos, None))
    }
}

#[cfg(feature = "alloc")]
impl Offset for SliceRead<'_> {
    fn byte_offset(&self) -> usize {
        self.pos
    }
}

/// Reads a slice, and puts strings that are not in one piece together in the caller's buffer.
#[derive(Debug)]
pub struct SliceReadFixed<'a, 'b> {
    slice: &'a [u8],
    pos: usize,
    scratch: &'b mut [u8],
    filled: usize,
}

impl<'a, 'b> SliceReadFixed<'a, 'b> {
    /// Starts at the beginning of `slice`.
    pub fn new(slice: &'a [u8], scratch: &'b mut [u8]) -> SliceReadFixed<'a, 'b> {
        SliceReadFixed { slice, pos: 0, scratch, filled: 0 }
    }
}

seal!([] SliceReadFixed<'_, '_>);

impl<'a> Read<'a> for SliceReadFixed<'a, '_> {
    slice_methods!();

    fn clear_buffer(&mut self) {
        self.filled = 0;
    }

    fn read_to_buffer(&mut self, n: usize) -> Result<()> {
        let bytes = wire::take(self.slice, self.pos, n)?;
        let room = self.scratch[self.filled..].get_mut(..n);
        room.ok_or_else(|| Cause::NoRoom.at(self.pos))?.copy_from_slice(bytes);
        self.pos += n;
        self.filled += n;
        Ok(())
    }

    fn take_buffer<'r>(&'r mut self) -> EitherLifetime<'r, 'a> {
        EitherLifetime::Short(&self.scratch[..self.filled])
    }

    #[inline]
    fn __slice(&mut self) -> Option<(&'a [u8], &mut usize, Option<&mut [u8]>)> {
        Some((self.slice, &mut self.pos, Some(self.scratch)))
    }
}

impl Offset for SliceReadFixed<'_, '_> {
    fn byte_offset(&self) -> usize {
        self.pos
    }
}
