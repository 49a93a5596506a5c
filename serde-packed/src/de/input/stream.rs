//! Input that can only be read forwards.
//!
//! Plain data is taken from it a head at a time, and a packed item as a whole.

use super::read::{EitherLifetime, Read};
use crate::de::engine::leaf::Leaf;
use crate::error::{Cause, Result};
use crate::tables::Options;
use crate::wire::{self, Head, Stack, BREAK};

pub struct Stream<'a, 'de> {
    read: &'a mut dyn Read<'de>,
    pub state: &'a mut StreamState,
}

/// What a stream keeps while one top-level item is read. It is apart from the decoder, so that a decoder of slices
/// stays small.
pub struct StreamState {
    /// Heads that have been looked at but not taken: a run of tags, and what they are around.
    ahead: Stack<Head, [Option<Head>; 6]>,
    /// The offset up to which the input has been added to the budget.
    counted: u64,
    /// The length of what was last taken from the reader's block.
    last: usize,
    /// The keys that lead to the current value, since they cannot be read again.
    pub keys: super::keys::StreamKeys,
}

impl StreamState {
    #[inline]
    pub fn new(offset: u64) -> StreamState {
        StreamState { ahead: Stack::new(), counted: offset, last: 0, keys: Default::default() }
    }

    fn waiting(&self) -> impl Iterator<Item = Head> + '_ {
        (0..).map_while(|index| self.ahead.get(index).copied())
    }

    fn drop_first(&mut self) {
        for index in 1..self.ahead.len() {
            if let (Some(head), Some(before)) = (self.ahead.get(index).copied(), self.ahead.get_mut(index - 1)) {
                *before = head;
            }
        }
        self.ahead.truncate(self.ahead.len().saturating_sub(1));
    }
}

/// The bytes that the reader has buffered, for the fast paths to read directly.
#[cfg(feature = "alloc")]
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pub pos: &'a mut usize,
    pub state: &'a mut StreamState,
}

#[cfg(feature = "alloc")]
impl Block<'_> {
    #[inline(always)]
    pub fn take_to(&mut self, end: usize) {
        self.state.last = end - *self.pos;
        *self.pos = end;
    }
}

/// One whole item of a stream.
pub enum Held<'de> {
    Lent(&'de [u8]),
    #[cfg(feature = "alloc")]
    Copied(alloc::vec::Vec<u8>),
}

impl<'de> Held<'de> {
    /// The item's bytes, twice: for reading, and for lending to the target. The second slice is empty if the bytes do
    /// not live for `'de`.
    pub fn bytes(&self) -> (&[u8], &'de [u8]) {
        match self {
            Held::Lent(bytes) => (bytes, bytes),
            #[cfg(feature = "alloc")]
            Held::Copied(bytes) => (bytes, &[]),
        }
    }
}

impl<'a, 'de> Stream<'a, 'de> {
    pub fn new(read: &'a mut dyn Read<'de>, state: &'a mut StreamState) -> Self {
        Stream { read, state }
    }

    /// The offset of the next item.
    pub fn offset(&self) -> u64 {
        self.read.offset().saturating_sub(self.looked_at() as u64)
    }

    /// The offset of the item that a fast path last took.
    pub fn last_offset(&self) -> u64 {
        self.offset().saturating_sub(self.state.last as u64)
    }

    /// The reader's buffer, unless heads that were looked at come first.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn block(&mut self) -> Option<Block<'_>> {
        if self.state.ahead.len() > 0 {
            return None;
        }
        let (bytes, pos) = self.read.__block()?;
        Some(Block { bytes, pos, state: self.state })
    }

    fn looked_at(&self) -> usize {
        self.state.waiting().map(Head::len).sum()
    }

    /// How many bytes have been taken since this was last asked.
    pub fn newly_arrived(&mut self) -> usize {
        let end = self.offset();
        end.saturating_sub(core::mem::replace(&mut self.state.counted, end)).try_into().unwrap_or(usize::MAX)
    }

    /// How many more bytes the input is known to have.
    pub fn available(&self) -> usize {
        self.read.__available()
    }

    /// The head after `tags` tags, without taking any of them.
    #[inline]
    pub fn peek(&mut self, tags: usize) -> Result<Head> {
        loop {
            if let Some(&head) = self.state.ahead.get(tags) {
                return Ok(head);
            }
            self.state.ahead.push(self.read.__head()?)?;
        }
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
        if self.state.ahead.len() == 0 {
            let head = self.read.__head()?;
            if !head.may_be_reference() {
                return Ok(Some(head));
            }
            self.state.ahead.push(head)?;
        }
        if self.must_hold(0, options)? {
            return Ok(None);
        }
        let head = self.peek(0)?;
        self.state.drop_first();
        Ok(Some(head))
    }

    /// Takes a break, if one is next.
    pub fn take_break(&mut self) -> Result<bool> {
        let found = self.state.ahead.len() == 0 && self.read.peek()? == Some(BREAK);
        if found {
            self.read.discard();
        }
        Ok(found)
    }

    /// Takes the content of the string whose head has just been taken.
    #[inline]
    pub fn string(&mut self, head: Head) -> Result<EitherLifetime<'_, 'de>> {
        string(self.read, head)
    }

    /// Reads the text that a head begins, and checks it as UTF-8.
    pub fn text(&mut self, head: Head) -> Result<Leaf<'_, 'de>> {
        let start = (!head.is_indefinite()).then(|| self.offset());
        let leaf = match string(self.read, head)? {
            EitherLifetime::Long(bytes) => Leaf::LentStr(wire::utf8(bytes, start)?),
            EitherLifetime::Short(bytes) => Leaf::Str(wire::utf8(bytes, start)?),
        };
        self.state.keys.see(|| Some(leaf));
        Ok(leaf)
    }

    /// Takes the whole of the next item, within the limits of these options.
    pub fn hold(&mut self, options: &Options<'_>) -> Result<Held<'de>> {
        let held = match self.read.__lend_item(self.looked_at()) {
            Some(bytes) => Held::Lent(bytes),
            None => self.copy_item(options)?,
        };
        self.state.ahead.truncate(0);
        Ok(held)
    }

    #[cfg(feature = "alloc")]
    fn copy_item(&mut self, options: &Options<'_>) -> Result<Held<'de>> {
        let mut bytes: alloc::vec::Vec<u8> =
            self.state.waiting().flat_map(|head| head.bytes().into_iter().take(head.len())).collect();
        let mut scanner = crate::wire::Scanner::new(wire::packed_depth(options.max_depth));
        scanner.feed(&bytes);
        while scanner.needs() > 0 {
            let start = bytes.len();
            if (start as u64).saturating_add(scanner.needs()) > options.max_held {
                let text = "the item is too long to be held in memory";
                let error = crate::Error::new(crate::ErrorKind::SizeLimit, text)
                    .advise("raise the limit with `Unpacker::max_held`");
                return Err(error.at(self.read.offset()));
            }
            // The buffer grows with the bytes that have come, not with what a head promises.
            bytes.resize(start + scanner.needs().min(4096) as usize, 0);
            if start == 0 {
                // The first byte may have been peeked at, which `read_into` need not know about.
                bytes[0] = self.read.next()?.ok_or_else(|| Cause::Ended.error().at(self.read.offset()))?;
            } else {
                self.read.read_into(&mut bytes[start..])?;
            }
            scanner.feed(&bytes[start..]);
        }
        Ok(Held::Copied(bytes))
    }

    #[cfg(not(feature = "alloc"))]
    fn copy_item(&mut self, _: &Options<'_>) -> Result<Held<'de>> {
        Err(Cause::NeedsHolding.error().at(self.offset()))
    }
}

#[inline]
fn string<'r, 'de>(read: &'r mut dyn Read<'de>, head: Head) -> Result<EitherLifetime<'r, 'de>> {
    if !head.is_indefinite() {
        return read.read(head.count());
    }
    read.clear_buffer();
    while read.peek()? != Some(BREAK) {
        let chunk = read.__head()?;
        chunk.expect_chunk(head.major(), read.offset())?;
        read.read_to_buffer(chunk.count())?;
    }
    read.discard();
    Ok(read.take_buffer())
}
