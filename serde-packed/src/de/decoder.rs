//! The state of reading one top-level item: a cursor, and the resolver behind it.
//!
//! It is one type for every kind of input, so a target type is compiled once. A stream is the
//! case in which the cursor's buffer is empty, which sends every read past the quick paths.

use super::leaf::Leaf;
use super::read::Origin;
use super::stream::{Held, Stream};
use super::walk::Rest;
use super::Unpacker;
use crate::error::{Error, Result};
use crate::tables::{Item, Mark, Resolver, ScopeId, Scratch, ROOT};

pub struct Decoder<'a, 'de> {
    pub(super) buf: &'a [u8],
    /// The same buffer if it lives for `'de`, or else an empty one.
    pub(super) lent: &'de [u8],
    pub(super) pos: usize,
    pub(super) scope: ScopeId,
    /// The innermost container: see `walk`.
    pub(super) left: isize,
    #[cfg(feature = "alloc")]
    pub(super) name: usize,
    pub(super) rest: Rest<'de>,
    /// Whether maps can be read as they are written, with no look at their keys and values.
    pub(super) direct_maps: bool,
    /// How many newtypes are open. They take no input, so the nesting limit does not see them.
    pub(super) newtypes: usize,
    /// The innermost tag that the target has taken. It still says how its content reads.
    pub(super) shown_tag: Option<super::tagged::ShownTag>,
    pub(super) tables: Resolver<'a, 'de>,
    pub(super) unpacker: &'a Unpacker<'de>,
    pub(super) stream: Option<Stream<'a, 'de>>,
    /// A value that stands at the cursor though it is not in the input, such as an element of a
    /// typed array. The buffer is emptied meanwhile, so that the quick paths pass it on to `token`.
    pub(super) pending: Option<Leaf<'de, 'de>>,
    /// The keys that lead to the current value of a stream, since they cannot be read again.
    #[cfg(feature = "alloc")]
    pub(super) keys: super::path::StreamKeys,
}

/// What to restore once a value that was reached through references or tags has been read.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// Where to go on from. `None` for wherever the value ends.
    pub back: Option<usize>,
    scope: ScopeId,
    pub depth: usize,
    mark: Mark,
}

impl<'a, 'de> Decoder<'a, 'de> {
    /// A decoder at `pos` in `buf`.
    #[inline]
    fn new(buf: &'a [u8], lent: &'de [u8], pos: usize, unpacker: &'a Unpacker<'de>, scratch: Scratch<'a>) -> Self {
        Decoder {
            buf,
            lent,
            pos,
            scope: ROOT,
            left: 0,
            #[cfg(feature = "alloc")]
            name: 0,
            rest: Rest::None,
            direct_maps: unpacker.formats.named && unpacker.formats.packed && !unpacker.options.tolerant,
            newtypes: 0,
            shown_tag: None,
            tables: Resolver::new(buf, lent, buf.len().saturating_sub(pos), &unpacker.options, scratch),
            unpacker,
            stream: None,
            pending: None,
            #[cfg(feature = "alloc")]
            keys: Default::default(),
        }
    }

    /// Reads one item with `read`.
    #[inline]
    pub(super) fn run<T>(
        origin: Origin<'a, 'de>,
        unpacker: &'a Unpacker<'de>,
        read: impl FnOnce(&mut Decoder<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        let mut place = None;
        let mut decoder = Decoder::open(origin, unpacker, &mut place);
        let start = decoder.offset();
        let result = if decoder.stream.as_ref().is_some_and(|stream| unpacker.looks_ahead() || stream.lends_item()) {
            decoder.held(read)
        } else {
            decoder.begin().and_then(|()| read(&mut decoder))
        };
        if let (Some(place), Some(end)) = (place, decoder.offset()) {
            *place = end as usize;
        }
        result.map_err(|error| error.at_maybe(start))
    }

    #[inline]
    fn open(origin: Origin<'a, 'de>, unpacker: &'a Unpacker<'de>, place: &mut Option<&'a mut usize>) -> Self {
        let (input, pos, scratch, stream) = match origin {
            Origin::Memory(input, pos, scratch) => (input, **place.insert(pos), scratch, None),
            Origin::Stream(read) => (&[][..], 0, None, Some(Stream::new(read))),
        };
        let scratch = scratch.map_or_else(Scratch::new, |buffer| Scratch::Fixed(buffer, 0));
        Decoder { stream, ..Decoder::new(input, input, pos, unpacker, scratch) }
    }

    /// Puts the application's tables in force, and makes the checks that it has asked for.
    #[inline]
    fn begin(&mut self) -> Result<()> {
        self.scope = self.tables.begin(self.pos)?;
        #[cfg(feature = "alloc")]
        if let Some(checks) = self.unpacker.checks() {
            return self.check(checks);
        }
        Ok(())
    }

    /// The checks take a pass of their own, so they reach ignored fields, and cost others nothing.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn check(&mut self, checks: crate::tables::Checks<'_>) -> Result<()> {
        let budget = self.tables.budget;
        self.tables.expand(self.here(), checks, &mut alloc::vec::Vec::new())?;
        self.tables.budget = budget;
        Ok(())
    }

    /// Holds the next item of the stream in memory, and reads it from there.
    #[cold]
    #[inline(never)]
    pub(super) fn held<T>(&mut self, read: impl FnOnce(&mut Decoder<'_, 'de>) -> Result<T>) -> Result<T> {
        let (item, base) = self.hold()?;
        let mut inner = self.over(&item);
        let result = inner.begin().and_then(|()| read(&mut inner));
        self.tables.budget = inner.tables.budget;
        result.map_err(|error| error.shifted(base))
    }

    fn hold(&mut self) -> Result<(Held<'de>, u64)> {
        let Some(stream) = &mut self.stream else {
            return Err(Error::ended());
        };
        let base = stream.offset();
        let item = stream.hold(self.unpacker.options.max_size)?;
        let end = stream.offset();
        self.tables.allow_for(end.saturating_sub(core::mem::replace(&mut stream.counted, end)));
        Ok((item, base))
    }

    fn over<'b>(&self, item: &'b Held<'de>) -> Decoder<'b, 'de>
    where
        'a: 'b,
    {
        let (bytes, lent) = item.bytes();
        let mut inner = Decoder::new(bytes, lent, 0, self.unpacker, Scratch::new());
        inner.tables.budget = self.tables.budget;
        inner.tables.depth = self.tables.depth;
        inner.newtypes = self.newtypes;
        inner.shown_tag = self.shown_tag;
        inner
    }

    #[inline(always)]
    pub(super) fn here(&self) -> Item {
        Item::new(self.pos, self.scope)
    }

    /// The cursor's offset in the input, unless it is in a dictionary.
    #[inline]
    pub(super) fn offset(&self) -> Option<u64> {
        match &self.stream {
            Some(stream) => Some(stream.offset()),
            None => self.here().offset(),
        }
    }

    /// Gives an error the cursor's offset.
    #[cold]
    #[inline(never)]
    pub(super) fn fail(&self, error: Error) -> Error {
        error.at_maybe(self.offset())
    }

    /// Goes one level deeper.
    #[inline(always)]
    pub(super) fn descend(&mut self) -> Result<()> {
        self.tables.descend().map_err(|error| self.fail(error))
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, to: Item) {
        self.pos = to.pos;
        if self.scope != to.scope {
            self.switch(to.scope);
        }
    }

    #[inline]
    pub(super) fn switch(&mut self, scope: ScopeId) {
        self.scope = scope;
        self.buf = self.tables.buffer(scope);
        self.lent = self.tables.lent_buffer(scope);
    }

    /// Like `leave`, after a value may have been pending.
    pub(super) fn leave_pending(&mut self, frame: &Frame) {
        self.pending = None;
        self.switch(self.scope);
        self.leave(frame);
    }

    #[inline(always)]
    pub(super) fn frame(&self) -> Frame {
        Frame { back: None, scope: self.scope, depth: self.tables.depth, mark: self.tables.mark() }
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, frame: &Frame) {
        self.jump(Item::new(frame.back.unwrap_or(self.pos), frame.scope));
        self.tables.depth = frame.depth;
        self.tables.release(frame.mark);
    }
}
