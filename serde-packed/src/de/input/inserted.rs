//! Whole items of plain CBOR that a stream has put in front of its input.

use super::read::{EitherLifetime, Read};
use crate::error::Result;
use crate::sealed::seal;
use crate::wire;
use alloc::vec::Vec;

#[derive(Default)]
pub struct Inserted {
    bytes: Vec<u8>,
    pub taken: usize,
    /// The offset in the stream that any error in these bytes gets.
    pub offset: u64,
    /// The content of a string that has chunks.
    chunks: Vec<u8>,
}

impl Inserted {
    #[inline(always)]
    pub fn rest(&self) -> &[u8] {
        self.bytes.get(self.taken..).unwrap_or_default()
    }

    /// Puts items before those that are left. Where they fit, they take the place of what has been read.
    pub fn put(&mut self, items: Vec<u8>, offset: u64) {
        let start = self.taken.saturating_sub(items.len());
        self.bytes.splice(start..self.taken, items);
        (self.taken, self.offset) = (start, offset);
    }

    fn take(&mut self, len: usize) -> Result<&[u8]> {
        wire::take(&self.bytes, self.taken, len).inspect(|_| self.taken += len)
    }
}

seal!([] Inserted);

impl<'de> Read<'de> for Inserted {
    fn read<'a>(&'a mut self, len: usize) -> Result<EitherLifetime<'a, 'de>> {
        self.take(len).map(EitherLifetime::Short)
    }

    fn next(&mut self) -> Result<Option<u8>> {
        Ok(self.rest().first().copied().inspect(|_| self.taken += 1))
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.rest().first().copied())
    }

    fn clear_buffer(&mut self) {
        self.chunks.clear();
    }

    fn read_to_buffer(&mut self, len: usize) -> Result<()> {
        self.chunks.extend_from_slice(wire::take(&self.bytes, self.taken, len)?);
        self.taken += len;
        Ok(())
    }

    fn take_buffer<'a>(&'a mut self) -> EitherLifetime<'a, 'de> {
        EitherLifetime::Short(&self.chunks)
    }

    fn read_into(&mut self, buf: &mut [u8]) -> Result<()> {
        self.take(buf.len()).map(|bytes| buf.copy_from_slice(bytes))
    }

    fn discard(&mut self) {
        self.taken += 1;
    }

    fn offset(&self) -> u64 {
        self.offset
    }
}
