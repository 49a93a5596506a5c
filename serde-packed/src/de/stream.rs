//! Input that can only be read forwards.
//!
//! Plain data is taken from it a head at a time. References point backwards, so a packed item is
//! first held in memory as a whole, and then read like any slice.

use super::read::{EitherLifetime, Read};
use crate::error::{Error, ErrorKind, Result};
use crate::tables::Options;
use crate::wire::{Head, Stack, BREAK};

pub struct Stream<'a, 'de> {
    read: &'a mut dyn Read<'de>,
    /// Heads that have been looked at but not taken: a run of tags, and what they are around.
    ahead: Stack<Head, 6>,
    /// The offset up to which the input has been added to the budget.
    pub counted: u64,
    /// The length of what was last taken from the reader's block.
    last: usize,
}

/// What the reader has in its buffer, for the quick paths.
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pos: &'a mut usize,
    last: &'a mut usize,
}

impl Block<'_> {
    #[inline(always)]
    pub fn pos(&self) -> usize {
        *self.pos
    }

    #[inline(always)]
    pub fn take_to(&mut self, end: usize) {
        *self.last = end - core::mem::replace(self.pos, end);
    }
}

/// One whole item of a stream.
pub enum Held<'de> {
    Lent(&'de [u8]),
    #[cfg(feature = "alloc")]
    Copied(alloc::vec::Vec<u8>),
}

impl<'de> Held<'de> {
    /// The bytes, and the same again if they live for `'de`.
    pub fn bytes(&self) -> (&[u8], &'de [u8]) {
        match self {
            Held::Lent(bytes) => (bytes, bytes),
            #[cfg(feature = "alloc")]
            Held::Copied(bytes) => (bytes, &[]),
        }
    }
}

impl<'a, 'de> Stream<'a, 'de> {
    pub fn new(read: &'a mut dyn Read<'de>) -> Self {
        Stream { counted: read.offset(), read, ahead: Stack::new(), last: 0 }
    }

    /// The offset of the next item.
    pub fn offset(&self) -> u64 {
        self.read.offset().saturating_sub(self.looked_at() as u64)
    }

    /// The offset of the item that a quick path last took.
    pub fn last_offset(&self) -> u64 {
        self.offset().saturating_sub(self.last as u64)
    }

    /// The reader's buffer, unless something else comes first.
    #[inline(always)]
    pub fn block<T>(&mut self, pending: &Option<T>) -> Option<Block<'_>> {
        if !self.ahead.is_empty() || pending.is_some() {
            return None;
        }
        let (bytes, pos) = self.read.__block()?;
        Some(Block { bytes, pos, last: &mut self.last })
    }

    fn looked_at(&self) -> usize {
        self.ahead.iter().map(|head| head.len()).sum()
    }

    /// How many more bytes the input is known to have.
    pub fn available(&self) -> usize {
        self.read.__available()
    }

    /// The head after `tags` tags, without taking any of them.
    #[inline]
    pub fn peek(&mut self, tags: usize) -> Result<Head> {
        while self.ahead.len() <= tags {
            self.ahead.push(self.read.__head()?)?;
        }
        Ok(self.ahead[tags])
    }

    /// Whether the item after `tags` tags has to be held before it can be read.
    #[inline]
    pub fn must_hold(&mut self, tags: usize, options: &Options<'_>) -> Result<bool> {
        // The tags in front of packing are held with it, since they may change how it is read.
        for i in tags..tags.saturating_add(options.max_depth) {
            let head = self.peek(i)?;
            let is_tag = head.tag().is_some();
            if options.may_be_packing(head, if is_tag { self.peek(i + 1)?.byte } else { 0 }) {
                return Ok(true);
            }
            if !is_tag || !cfg!(feature = "alloc") && i > tags {
                break;
            }
        }
        Ok(false)
    }

    /// Takes the next head, unless the item has to be held.
    #[inline]
    pub fn head(&mut self, options: &Options<'_>) -> Result<Option<Head>> {
        if self.ahead.is_empty() {
            let head = self.read.__head()?;
            if !head.may_be_reference() {
                return Ok(Some(head));
            }
            self.ahead.push(head)?;
        }
        if self.must_hold(0, options)? {
            return Ok(None);
        }
        let head = self.ahead[0];
        self.ahead.copy_within(1.., 0);
        self.ahead.truncate(self.ahead.len() - 1);
        Ok(Some(head))
    }

    /// Takes a break, if one is next.
    pub fn take_break(&mut self) -> Result<bool> {
        let found = self.ahead.is_empty() && self.read.peek()? == Some(BREAK);
        if found {
            self.read.discard();
        }
        Ok(found)
    }

    /// Takes the content of the string whose head has just been taken.
    #[inline]
    pub fn string(&mut self, head: Head) -> Result<EitherLifetime<'_, 'de>> {
        if !head.is_indefinite() {
            return self.read.read(head.count());
        }
        self.read.clear_buffer();
        while !self.take_break()? {
            let chunk = self.read.__head()?;
            chunk.expect_chunk(head.major(), self.read.offset())?;
            self.read.read_to_buffer(chunk.count())?;
        }
        Ok(self.read.take_buffer())
    }

    /// Whether the next item can be had as a slice for nothing, which is quicker to read.
    pub fn lends_item(&self) -> bool {
        self.read.__lends_item()
    }

    /// Takes the whole of the next item, which may have at most `limit` bytes.
    pub fn hold(&mut self, limit: Option<u64>) -> Result<Held<'de>> {
        let held = match self.read.__lend_item(self.looked_at()) {
            Some(bytes) => Held::Lent(bytes),
            None => self.copy_item(limit.unwrap_or(u64::MAX))?,
        };
        self.ahead.truncate(0);
        Ok(held)
    }

    #[cfg(feature = "alloc")]
    fn copy_item(&mut self, limit: u64) -> Result<Held<'de>> {
        let mut bytes: alloc::vec::Vec<u8> =
            self.ahead.iter().flat_map(|head| head.bytes().into_iter().take(head.len())).collect();
        let mut framer = crate::wire::Framer::new();
        framer.feed(&bytes);
        while framer.needs() > 0 {
            let start = bytes.len();
            if start as u64 >= limit {
                let text = "the packed item is longer than the size limit (raise it with `Unpacker::max_size`)";
                return Err(Error::new(ErrorKind::SizeLimit, text).at(self.read.offset()));
            }
            // The buffer grows with the bytes that have come, not with what a head promises.
            bytes.resize(start + framer.needs().min(4096) as usize, 0);
            if start == 0 {
                // The first byte may have been peeked at, which `read_into` need not know about.
                bytes[0] = self.read.next()?.ok_or_else(|| Error::ended().at(self.read.offset()))?;
            } else {
                self.read.read_into(&mut bytes[start..])?;
            }
            framer.feed(&bytes[start..]);
        }
        Ok(Held::Copied(bytes))
    }

    #[cfg(not(feature = "alloc"))]
    fn copy_item(&mut self, _: u64) -> Result<Held<'de>> {
        let text = "reading a packed item from a custom reader needs the `alloc` feature";
        Err(Error::new(ErrorKind::NeedsAlloc, text).at(self.offset()))
    }
}
