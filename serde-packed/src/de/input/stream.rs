//! A cursor in input that can only be read forwards.
//!
//! Plain data is taken from it a head at a time, in constant memory. References point backwards, so a packed item is
//! buffered as a whole. One at the top level then goes to the direct reader. One inside plain data is unpacked, and put
//! back in front of the input.

use super::read::{EitherLifetime, Read};
use crate::de::visit::cursor::{Cursor, Start};
use crate::de::visit::leaf::Leaf;
use crate::error::{Cause, Result};
use crate::tables::Options;
use crate::wire::{self, Head, BREAK};
use core::convert::Infallible;
#[cfg(feature = "alloc")]
use {
    super::inserted::Inserted,
    crate::tables::{cost, Tables},
    crate::{dialect, unpack, wire::TEXT, Error, ErrorKind},
    alloc::{borrow::Cow, vec::Vec},
};

pub struct Stream<'s, 'de, R> {
    read: &'s mut R,
    options: &'s Options<'de>,
    levels: usize,
    /// A head that has been read, but not taken.
    head: Option<Head>,
    #[cfg(feature = "alloc")]
    inserted: Inserted,
    /// Where the top-level item begins, and what its packed parts have cost so far.
    #[cfg(feature = "alloc")]
    spent: (u64, usize),
    #[cfg(feature = "alloc")]
    keys: KeysByLevel,
}

/// The latest key at each level, as plain CBOR. An error's path needs them, and they cannot be read again.
#[cfg(feature = "alloc")]
#[derive(Default)]
struct KeysByLevel {
    keys: Vec<Vec<u8>>,
    /// The level whose key is the next text.
    awaited: Option<usize>,
}

#[cfg(feature = "alloc")]
impl KeysByLevel {
    /// Takes in a text that has been read, which may be a key.
    #[inline]
    fn see(&mut self, text: &[u8]) {
        if let Some(level) = self.awaited.take() {
            wire::put_string(&mut self.keys[level], TEXT, &text[..text.len().min(200)]);
        }
    }
}

/// One whole item of a stream.
pub enum Buffered<'de> {
    Lent(&'de [u8]),
    #[cfg(feature = "alloc")]
    Copied(Vec<u8>),
}

impl<'de> Buffered<'de> {
    /// The item's bytes, twice: for reading, and for lending to the target. The second slice is empty if the bytes do not
    /// live for `'de`.
    pub fn bytes(&self) -> (&[u8], &'de [u8]) {
        match self {
            Buffered::Lent(bytes) => (bytes, bytes),
            #[cfg(feature = "alloc")]
            Buffered::Copied(bytes) => (bytes, &[]),
        }
    }
}

impl<'s, 'de, R: Read<'de>> Stream<'s, 'de, R> {
    pub fn new(read: &'s mut R, options: &'s Options<'de>) -> Self {
        Stream {
            options,
            levels: options.levels(),
            head: None,
            #[cfg(feature = "alloc")]
            inserted: Inserted::default(),
            #[cfg(feature = "alloc")]
            spent: (read.offset(), 0),
            #[cfg(feature = "alloc")]
            keys: KeysByLevel::default(),
            read,
        }
    }

    /// Buffers the top-level item if it is packed, or if `always` says so. One that the reader can lend is taken too.
    pub fn buffer_item(&mut self, always: bool) -> Result<Option<Buffered<'de>>> {
        self.options.check()?;
        let is_lent = self.read.__lends_item() && (cfg!(feature = "alloc") || !self.options.is_plain_only());
        (always || is_lent || self.is_at_packing()?).then(|| self.buffer()).transpose()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has_inserted(&self) -> bool {
        #[cfg(feature = "alloc")]
        return !self.inserted.rest().is_empty();
        #[cfg(not(feature = "alloc"))]
        return false;
    }

    /// Where the next bytes come from.
    fn source(&mut self) -> &mut dyn Read<'de> {
        #[cfg(feature = "alloc")]
        if self.has_inserted() {
            return &mut self.inserted;
        }
        self.read
    }

    /// The next head as it is written, without taking it.
    fn head(&mut self) -> Result<Head> {
        if let Some(head) = self.head.or_else(|| Head::try_read(self.window(), 0)) {
            return Ok(head);
        }
        let head = self.source().__head()?;
        Ok(*self.head.insert(head))
    }

    /// Takes the head that [`head`](Self::head) has given.
    fn take_peeked(&mut self, head: Head) {
        if self.head.take().is_none() {
            self.consume(head.len());
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_at_packing(&mut self) -> Result<bool> {
        if !matches!(self.window().first(), None | Some(wire::TAG..wire::FALSE)) || self.has_inserted() {
            return Ok(false);
        }
        self.begins_packing()
    }

    fn begins_packing(&mut self) -> Result<bool> {
        let head = self.head()?;
        if head.tag().is_none() || !self.options.unpacking {
            return Ok(self.options.may_be_packing(head, 0));
        }
        self.take_peeked(head);
        self.head = Some(head);
        Ok(self.options.may_be_packing(head, self.read.peek()?.unwrap_or(0)))
    }

    /// Takes all of the next item from the reader.
    fn buffer(&mut self) -> Result<Buffered<'de>> {
        let head = self.head.take();
        match self.read.__lend_item(head.map_or(0, Head::len)) {
            Some(bytes) => Ok(Buffered::Lent(bytes)),
            #[cfg(feature = "alloc")]
            None => self.copy_item(head).map(Buffered::Copied),
            #[cfg(not(feature = "alloc"))]
            None => Err(Cause::NeedsHolding.error().at(self.read.offset())),
        }
    }

    #[cfg(feature = "alloc")]
    fn copy_item(&mut self, head: Option<Head>) -> Result<Vec<u8>> {
        let mut bytes: Vec<u8> = head.iter().flat_map(|head| head.bytes().into_iter().take(head.len())).collect();
        let mut scanner = wire::Scanner::new(wire::packed_depth(self.options.max_depth));
        scanner.feed(&bytes);
        while scanner.needs() > 0 {
            let start = bytes.len();
            if (start as u64).saturating_add(scanner.needs()) > self.options.max_held {
                let error = Error::new(ErrorKind::SizeLimit, "the item is too long to be held in memory");
                return Err(error.advise("raise the limit with `Unpacker::max_held`").at(self.read.offset()));
            }
            // The buffer grows with the bytes that have come, not with what a head promises. The first byte may have been
            // peeked at, which `read_into` need not know about.
            bytes.push(self.read.next()?.ok_or_else(|| Cause::Ended.error().at(self.read.offset()))?);
            bytes.resize(start + scanner.needs().min(4096) as usize, 0);
            self.read.read_into(&mut bytes[start + 1..])?;
            scanner.feed(&bytes[start..]);
        }
        Ok(bytes)
    }

    /// Takes the next item from the reader as plain CBOR. All packed parts of one top-level item share one size limit.
    #[cfg(feature = "alloc")]
    fn unpack(&mut self) -> Result<Cow<'de, [u8]>> {
        let (offset, item) = (self.position(), self.buffer()?);
        let (written, lent) = item.bytes();
        let (tables, mut plain) = (&mut Tables::new(written, 0, self.options), Vec::new());
        let arrived = (self.read.offset() - self.spent.0).try_into().unwrap_or(usize::MAX);
        let budget = self.options.budget(arrived).saturating_sub(self.spent.1);
        let work = cost::work_allowance(budget, 0)
            .min(budget.saturating_add(written.len() * cost::FOR_A_BYTE).saturating_mul(8));
        (tables.budget, tables.work) = (budget, work.max(cost::allowance(written.len())));
        let context = unpack::Context::new(tables, self.levels);
        unpack::Unpacking::new(tables, &mut plain).value(0, context).map_err(|error| error.shifted(offset))?;
        self.spent.1 += budget - tables.budget;
        let is_miscounted = |(head, _): (Head, usize)| head.tag().is_some_and(|tag| dialect::MISCOUNTED.contains(&tag));
        if written != plain && wire::heads(&plain, 0).any(is_miscounted) && tables.is_older() {
            return Err(Cause::Miscounted.error().at(offset));
        }
        Ok(if lent == plain { lent.into() } else { plain.into() })
    }

    /// Makes sure that what is next is no packing.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn resolve(&mut self) -> Result<()> {
        if !self.is_at_packing()? {
            return Ok(());
        }
        #[cfg(feature = "alloc")]
        return self.make_plain(&mut None);
        #[cfg(not(feature = "alloc"))]
        return Err(Cause::NeedsHolding.error().at(self.position()));
    }
}

/// Takes the content of the string whose head has just been taken.
fn content<'r, 'de>(read: &'r mut dyn Read<'de>, head: Head) -> Result<EitherLifetime<'r, 'de>> {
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

impl<'de, R: Read<'de>> Cursor<'de> for Stream<'_, 'de, R> {
    type Back = Infallible;
    type Keys = Infallible;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn options(&self) -> &Options<'de> {
        self.options
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn levels(&mut self) -> &mut usize {
        &mut self.levels
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn window(&self) -> &[u8] {
        match self.head {
            Some(_) => &[],
            #[cfg(feature = "alloc")]
            None if self.has_inserted() => self.inserted.rest(),
            None => self.read.__window(),
        }
    }

    /// Where there is no window, this takes the head that has been peeked at.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn consume(&mut self, len: usize) {
        match self.head.take() {
            Some(_) => {}
            #[cfg(feature = "alloc")]
            None if self.has_inserted() => self.inserted.taken += len,
            None => self.read.__consume(len),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn position(&self) -> u64 {
        #[cfg(feature = "alloc")]
        if self.has_inserted() {
            return self.inserted.offset;
        }
        self.read.offset() - self.head.map_or(0, |head| head.len() as u64)
    }

    fn offset(&self, position: u64) -> Option<u64> {
        Some(position)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek(&mut self) -> Result<u8> {
        self.resolve()?;
        self.window().first().copied().map_or_else(|| self.head().map(|head| head.byte), Ok)
    }

    fn is_data(&mut self) -> bool {
        true
    }

    fn take_break(&mut self) -> Result<bool> {
        let found = self.head.is_none() && self.source().peek()? == Some(BREAK);
        if found {
            self.source().discard();
        }
        Ok(found)
    }

    #[inline]
    fn start(&mut self, _: &mut Option<Infallible>) -> Result<Start<Infallible>> {
        self.resolve()?;
        self.head().inspect(|&head| self.take_peeked(head)).map(Start::Head)
    }

    fn bytes(&mut self, head: Head) -> Result<EitherLifetime<'_, 'de>> {
        content(self.source(), head)
    }

    fn text(&mut self, head: Head) -> Result<Leaf<'_, 'de>> {
        let start = (!head.is_indefinite()).then(|| self.position());
        #[cfg(feature = "alloc")]
        let bytes = content(if self.has_inserted() { &mut self.inserted } else { self.read }, head)?;
        #[cfg(not(feature = "alloc"))]
        let bytes = content(self.read, head)?;
        #[cfg(feature = "alloc")]
        self.keys.see(bytes.bytes());
        Leaf::text(bytes, start)
    }

    #[inline(never)]
    fn transient_text(&mut self, _: bool) -> Option<&str> {
        if self.head.is_some() || self.has_inserted() {
            return None;
        }
        let text = self.read.__take_text()?;
        #[cfg(feature = "alloc")]
        self.keys.see(text.as_bytes());
        Some(text)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_packed(&mut self) -> Result<bool> {
        if !self.is_at_packing()? {
            return Ok(false);
        }
        let (offset, item) = (self.position(), self.buffer()?);
        wire::skip(item.bytes().0, 0, self.options.skip_depth()).map(|_| true).map_err(|error| error.shifted(offset))
    }

    fn next_key(&mut self, keys: &mut Infallible, _: bool) -> Result<&'de str> {
        match *keys {}
    }

    #[cfg(feature = "alloc")]
    fn first_key(&self, keys: &Infallible) -> Option<&'de str> {
        match *keys {}
    }

    #[cfg(not(feature = "alloc"))]
    fn note_key(&mut self) -> Result<u64> {
        Ok(0)
    }

    #[cfg(feature = "alloc")]
    fn note_key(&mut self) -> Result<u64> {
        self.resolve()?;
        let (head, level, keys) = (self.head()?, self.options.levels() - self.levels, &mut self.keys);
        keys.keys.resize_with(keys.keys.len().max(level + 1), Vec::new);
        keys.keys[level].clear();
        keys.awaited = (head.major() == TEXT).then_some(level);
        if head.is_integer() {
            wire::put_head(&mut keys.keys[level], head.major(), head.arg);
        }
        Ok(level as u64)
    }

    #[cfg(feature = "alloc")]
    fn under_key(&mut self, error: Error, level: u64) -> Error {
        let key = self.keys.keys.get(level as usize).filter(|key| !key.is_empty());
        error.within(format_args!(".{}", key.map_or("?".into(), |key| unpack::name(key))))
    }

    #[cfg(feature = "alloc")]
    fn make_plain(&mut self, _: &mut Option<Infallible>) -> Result<()> {
        if !self.has_inserted() {
            let (offset, plain) = (self.position(), self.unpack()?);
            self.inserted.put(plain.into_owned(), offset);
        }
        Ok(())
    }

    #[cfg(feature = "alloc")]
    fn take_plain(&mut self) -> Result<Cow<'de, [u8]>> {
        let plain = match self.inserted.rest() {
            [] => self.unpack()?,
            rest => rest[..wire::skip(rest, 0, wire::MAX_PACKED_DEPTH)?].to_vec().into(),
        };
        self.inserted.taken += plain.len().min(self.inserted.rest().len());
        self.keys.see(wire::content(&plain, TEXT).unwrap_or_default());
        Ok(plain)
    }

    #[cfg(feature = "alloc")]
    fn insert(&mut self, plain: Vec<u8>) -> Option<Infallible> {
        let offset = self.position();
        self.inserted.put(plain, offset);
        None
    }

    #[cfg(feature = "alloc")]
    fn may_buffer(&self) -> bool {
        self.options.max_held == u64::MAX
    }
}
