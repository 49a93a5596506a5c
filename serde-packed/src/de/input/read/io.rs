//! The reader of an `io::Read`.

use super::{EitherLifetime, Offset, Read};
use crate::error::{Cause, Error, Result};
use crate::sealed::seal;
use crate::wire::{self, Scanner};
use alloc::vec::Vec;
use std::io;

const FIRST_BLOCK: usize = 1 << 10;
const LARGEST_BLOCK: usize = 32 << 10;

/// Reads an [`io::Read`].
///
/// It asks for as many bytes at a time as the current item is sure to have, and never for one
/// beyond it. So it does not wait on a pipe or socket once the item is in, and what follows the
/// item is still there for others to read. For a file of many small items, add a `BufReader`.
///
/// *Needs the feature `std`.*
#[derive(Debug)]
pub struct IoRead<R: io::Read> {
    reader: R,
    block: Vec<u8>,
    /// Where the part of the block begins that has not been taken.
    pos: usize,
    end: usize,
    /// The offset at which the block begins.
    base: u64,
    buffer: Vec<u8>,
    /// Finds the item's end, so that no byte after it is read. `None` if the whole input is ours to read.
    scanner: Option<Scanner>,
    has_failed: bool,
}

impl<R: io::Read> IoRead<R> {
    /// Starts at the reader's current position.
    pub fn new(reader: R) -> IoRead<R> {
        IoRead { scanner: Some(Scanner::new(usize::MAX)), ..IoRead::to_the_end(reader) }
    }

    /// A reader that may read ahead as far as it likes.
    pub(crate) fn to_the_end(reader: R) -> IoRead<R> {
        IoRead {
            reader,
            block: Vec::new(),
            pos: 0,
            end: 0,
            base: 0,
            buffer: Vec::new(),
            scanner: None,
            has_failed: false,
        }
    }

    /// What is left of the block, or a new block. Empty at the end of the input.
    #[inline]
    fn fill(&mut self) -> Result<&[u8]> {
        if self.pos == self.end {
            self.next_block()?;
        }
        Ok(&self.block[self.pos..self.end])
    }

    #[inline(never)]
    fn next_block(&mut self) -> Result<()> {
        let mut want = (2 * self.end).clamp(FIRST_BLOCK, LARGEST_BLOCK).max(self.block.len());
        if let Some(scanner) = &mut self.scanner {
            if scanner.needs() == 0 {
                scanner.restart();
            }
            want = scanner.needs().min(LARGEST_BLOCK as u64) as usize;
        }
        if self.block.len() < want {
            self.block.resize(want, 0);
        }
        let got = loop {
            match self.reader.read(&mut self.block[..want]) {
                Ok(got) => break got.min(want),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.has_failed = true;
                    return Err(Error::from(error).at(self.offset()));
                }
            }
        };
        self.base += self.end as u64;
        (self.pos, self.end) = (0, got);
        if let Some(scanner) = &mut self.scanner {
            scanner.feed(&self.block[..got]);
        }
        Ok(())
    }

    /// Takes between one and `most` bytes, and gives their place in the block.
    fn some(&mut self, most: usize) -> Result<core::ops::Range<usize>> {
        match self.fill()?.len().min(most) {
            0 => Err(Cause::Ended.error().at(self.offset())),
            len => {
                self.pos += len;
                Ok(self.pos - len..self.pos)
            }
        }
    }
}

seal!([R: io::Read] IoRead<R>);

impl<'de, R: io::Read> Read<'de> for IoRead<R> {
    fn read<'a>(&'a mut self, n: usize) -> Result<EitherLifetime<'a, 'de>> {
        if n <= self.end - self.pos {
            self.pos += n;
            return Ok(EitherLifetime::Short(&self.block[self.pos - n..self.pos]));
        }
        self.buffer.clear();
        self.read_to_buffer(n)?;
        Ok(self.take_buffer())
    }

    fn next(&mut self) -> Result<Option<u8>> {
        Ok(self.peek()?.inspect(|_| self.pos += 1))
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.fill()?.first().copied())
    }

    fn clear_buffer(&mut self) {
        self.buffer.clear();
    }

    fn read_to_buffer(&mut self, mut n: usize) -> Result<()> {
        while n > 0 {
            let part = self.some(n)?;
            n -= part.len();
            self.buffer.extend_from_slice(&self.block[part]);
        }
        Ok(())
    }

    fn take_buffer<'a>(&'a mut self) -> EitherLifetime<'a, 'de> {
        EitherLifetime::Short(&self.buffer)
    }

    fn read_into(&mut self, mut buf: &mut [u8]) -> Result<()> {
        while !buf.is_empty() {
            let part = self.some(buf.len())?;
            let (filled, rest) = buf.split_at_mut(part.len());
            filled.copy_from_slice(&self.block[part]);
            buf = rest;
        }
        Ok(())
    }

    fn discard(&mut self) {
        self.pos = self.end.min(self.pos + 1);
    }

    fn offset(&self) -> u64 {
        self.base + self.pos as u64
    }

    fn __take_failure(&mut self) -> bool {
        core::mem::take(&mut self.has_failed)
    }

    #[inline(always)]
    fn __window(&self) -> &[u8] {
        self.block.get(self.pos..self.end).unwrap_or_default()
    }

    #[inline(always)]
    fn __consume(&mut self, len: usize) {
        self.pos += len;
    }

    #[inline(always)]
    fn __take_text(&mut self) -> Option<&str> {
        let (content, end) = wire::short_string(self.block.get(..self.end)?, self.pos, wire::TEXT)?;
        wire::as_text(content).inspect(|_| self.pos = end)
    }
}

impl<R: io::Read> Offset for IoRead<R> {
    fn byte_offset(&self) -> usize {
        self.offset() as usize
    }
}
