//! Cutting a stream into whole items, before any of them is deserialized.

use super::framer::Framer;
use crate::error::{Cause, Error, Result};
use alloc::vec::Vec;
use core::fmt;
use std::io::{self, Read};

const BLOCK: usize = 16 << 10;

/// Takes the items of a CBOR sequence from a socket, a pipe or a file, each as its bytes.
///
/// Since it finds where an item ends by itself, an item of the wrong type does not end the
/// sequence, and nothing is lost when the reader times out. It never waits once an item is in.
///
/// ```
/// let mut items = serde_packed::de::ItemReader::new(&b"\x01\x63two\x03"[..]);
/// let mut sum = 0;
/// while let Some(item) = items.next_item()? {
///     match serde_packed::from_slice::<u32>(item) {
///         Ok(number) => sum += number,
///         Err(error) => eprintln!("passed over: {error}"),
///     }
/// }
/// assert_eq!(sum, 4);
/// # Ok::<(), serde_packed::Error>(())
/// ```
///
/// *Needs the feature `std`.*
pub struct ItemReader<R> {
    reader: R,
    buffer: Vec<u8>,
    /// Where the next item begins in the buffer, and how far it is filled.
    start: usize,
    filled: usize,
    framer: Framer,
}

impl<R: Read> ItemReader<R> {
    /// Starts at the reader's current position. It reads ahead, so the reader needs no buffer.
    pub fn new(reader: R) -> Self {
        ItemReader { reader, buffer: Vec::new(), start: 0, filled: 0, framer: Framer::new() }
    }

    /// Sets how many bytes one item may have. The default is 64 MiB.
    #[must_use]
    pub fn max_len(mut self, bytes: usize) -> Self {
        self.framer.max_len = bytes;
        self
    }

    /// Takes items for a reader with this [`Unpacker::max_depth`](crate::Unpacker::max_depth). The default is 128.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.framer = self.framer.max_depth(levels);
        self
    }

    /// The next item, or `None` if the input ends between two.
    ///
    /// After an I/O error, such as [a timeout](Error::is_timeout), or an end inside an item, call it
    /// again to go on. Bytes that are not CBOR, or an item that is too long, give the same error
    /// each time, since the next item cannot be found.
    pub fn next_item(&mut self) -> Result<Option<&[u8]>> {
        loop {
            if let Some(len) = self.framer.item_len(&self.buffer[self.start..self.filled])? {
                self.start += len;
                return Ok(Some(&self.buffer[self.start - len..self.start]));
            }
            match self.read_more()? {
                0 if self.filled == 0 => return Ok(None),
                0 => return Err(Cause::Ended.error().at(self.offset() + self.filled as u64)),
                got => self.filled += got,
            }
        }
    }

    /// The offset at which the next item begins.
    pub fn offset(&self) -> u64 {
        self.framer.offset()
    }

    /// What has been read from there on. After an error, it is the item as far as it came.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.filled]
    }

    fn read_more(&mut self) -> Result<usize> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.filled, 0);
            self.filled -= self.start;
            self.start = 0;
        }
        // The buffer grows with the bytes that have come, not with what a head promises.
        self.buffer.resize(self.buffer.len().max(self.filled + BLOCK), 0);
        let room = &mut self.buffer[self.filled..];
        loop {
            match self.reader.read(room) {
                Ok(got) => return Ok(got.min(room.len())),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::from(error).at(self.framer.offset() + self.filled as u64)),
            }
        }
    }
}

impl<R> fmt::Debug for ItemReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ItemReader").field("offset", &self.framer.offset()).finish_non_exhaustive()
    }
}
