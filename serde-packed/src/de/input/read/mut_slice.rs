//! The reader that uses its own input as scratch space.

use super::{EitherLifetime, Offset, Read};
use crate::error::{Cause, Result};
use crate::sealed::seal;
use crate::wire::{self, BYTES, INDEFINITE, TEXT};
use core::mem;
use core::ops::Range;

/// Reads a mutable slice. It joins the chunks of a string in place, so those can be borrowed too.
///
/// The slice's contents are unspecified afterwards.
#[derive(Debug)]
pub struct MutSliceRead<'a> {
    /// What has not been lent out.
    rest: &'a mut [u8],
    /// The offset at which `rest` begins.
    base: usize,
    pos: usize,
    /// The string that is being collected, in the part of `rest` that has been read.
    buffer: Range<usize>,
}

impl<'a> MutSliceRead<'a> {
    /// Starts at the beginning of `slice`.
    pub fn new(slice: &'a mut [u8]) -> MutSliceRead<'a> {
        MutSliceRead { rest: slice, base: 0, pos: 0, buffer: 0..0 }
    }

    fn advance(&mut self, n: usize) -> Result<Range<usize>> {
        if n > self.rest.len() - self.pos {
            return Err(Cause::Ended.error().at((self.base + self.rest.len()) as u64));
        }
        self.pos += n;
        Ok(self.pos - n..self.pos)
    }

    /// Gives up all that has been read, and lends a part of it.
    fn lend(&mut self, part: Range<usize>) -> &'a [u8] {
        let (done, rest) = mem::take(&mut self.rest).split_at_mut(self.pos);
        *self = MutSliceRead { base: self.base + self.pos, ..MutSliceRead::new(rest) };
        &done[part]
    }
}

seal!([] MutSliceRead<'_>);

impl<'a> Read<'a> for MutSliceRead<'a> {
    fn next(&mut self) -> Result<Option<u8>> {
        Ok(self.peek()?.inspect(|_| self.pos += 1))
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.rest.get(self.pos).copied())
    }

    fn clear_buffer(&mut self) {
        self.buffer = self.pos..self.pos;
    }

    fn read_to_buffer(&mut self, n: usize) -> Result<()> {
        let chunk = self.advance(n)?;
        if chunk.start != self.buffer.end {
            self.rest.copy_within(chunk, self.buffer.end);
        }
        self.buffer.end += n;
        Ok(())
    }

    fn take_buffer<'r>(&'r mut self) -> EitherLifetime<'r, 'a> {
        EitherLifetime::Long(self.lend(self.buffer.clone()))
    }

    fn read_into(&mut self, buf: &mut [u8]) -> Result<()> {
        let bytes = self.advance(buf.len())?;
        buf.copy_from_slice(&self.rest[bytes]);
        Ok(())
    }

    fn discard(&mut self) {
        self.pos = self.rest.len().min(self.pos + 1);
    }

    fn offset(&self) -> u64 {
        self.byte_offset() as u64
    }

    fn __window(&self) -> &[u8] {
        &self.rest[self.pos..]
    }

    fn __consume(&mut self, len: usize) {
        self.pos += len;
    }

    fn __lends_item(&self) -> bool {
        let mut has_chunks = false;
        let mut see = |_: &[u8], byte: u8, _| has_chunks |= byte == BYTES + INDEFINITE || byte == TEXT + INDEFINITE;
        wire::skip_with(self.rest, self.pos, wire::MAX_DEPTH, &mut see).is_ok() && !has_chunks
    }

    fn __lend_item(&mut self, back: usize) -> Option<&'a [u8]> {
        let start = self.pos.checked_sub(back)?;
        // What is not well-formed is left for the decoder to report.
        let skipped = wire::skip(self.rest, start, wire::MAX_PACKED_DEPTH);
        self.pos = skipped.unwrap_or(self.rest.len());
        Some(self.lend(start..self.pos))
    }
}

impl Offset for MutSliceRead<'_> {
    fn byte_offset(&self) -> usize {
        self.base + self.pos
    }
}
