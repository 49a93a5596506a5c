//! The state of reading one top-level item: a cursor, and the resolver behind it.
//!
//! It is one type for every kind of input, so a target type is compiled once. A stream is the
//! case in which the cursor's buffer is empty, which sends every read past the inlined tests.

use super::stream::Stream;
use super::tagged::ShownTag;
use crate::error::{Cause, Error, Result};
use crate::tables::{Item, Options, Profile, Resolver, ScopeId, Scratch};
use crate::wire::Head;

pub struct Decoder<'a, 'de, P: Profile> {
    /// The buffer that the cursor is in.
    pub(super) buf: &'a [u8],
    /// The same buffer if it lives for `'de`, or else an empty one.
    pub(super) lent: &'de [u8],
    pub(super) pos: usize,
    pub(super) scope: ScopeId,
    /// How many newtypes are open. They take no input, so the nesting limit does not see them.
    pub(super) newtypes: usize,
    /// The innermost tag that the target has taken. It still says how its content reads.
    pub(super) shown_tag: Option<ShownTag>,
    /// How often a tag has been dropped, or a byte string taken for text.
    #[cfg(feature = "alloc")]
    pub(super) leniencies: u32,
    /// Under `refuse_duplicate_keys`, the error for two keys that such a leniency would make the same.
    #[cfg(feature = "alloc")]
    pub(super) lookalike_keys: Option<crate::Error>,
    pub(super) tables: Resolver<'a, 'de, P>,
    pub(super) stream: Option<Stream<'a, 'de>>,
}

impl<'a, 'de, P: Profile> Decoder<'a, 'de, P> {
    /// A decoder at `pos` in `buf`.
    #[inline(always)]
    pub(super) fn new(
        buf: &'a [u8],
        lent: &'de [u8],
        pos: usize,
        options: &'a Options<'de>,
        scratch: Scratch<'a>,
    ) -> Self {
        Decoder {
            buf,
            lent,
            pos,
            scope: ScopeId::ROOT,
            newtypes: 0,
            shown_tag: None,
            #[cfg(feature = "alloc")]
            leniencies: 0,
            #[cfg(feature = "alloc")]
            lookalike_keys: None,
            tables: Resolver::new(buf, lent, buf.len().saturating_sub(pos), options, scratch),
            stream: None,
        }
    }

    /// Reads the item at `pos` with `read`, and moves `pos` past it.
    #[inline(always)]
    pub fn read_slice<T>(
        input: &'de [u8],
        pos: &mut usize,
        options: &'a Options<'de>,
        scratch: Scratch<'a>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let start = *pos;
        let mut decoder = Decoder::new(input, input, start, options, scratch);
        decoder.begin()?;
        let result = read(&mut decoder).map_err(|error| error.at(start as u64));
        if decoder.here().offset().is_some() {
            *pos = decoder.pos;
        }
        result
    }

    /// Puts the application's tables in force.
    #[inline(always)]
    pub(super) fn begin(&mut self) -> Result<()> {
        self.scope = self.tables.begin(self.pos)?.scope;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn options(&self) -> &'a Options<'de> {
        self.tables.options
    }

    #[inline(always)]
    pub(super) fn is_streaming(&self) -> bool {
        P::STREAMS && self.stream.is_some()
    }

    #[inline(always)]
    pub(super) fn stream(&mut self) -> Option<&mut Stream<'a, 'de>> {
        self.stream.as_mut().filter(|_| P::STREAMS)
    }

    #[inline(always)]
    pub(super) fn here(&self) -> Item {
        Item { pos: self.pos, scope: self.scope }
    }

    /// The head at the cursor as it is written, without taking it.
    pub(super) fn next_head(&mut self) -> Result<Head> {
        match self.stream() {
            Some(stream) => stream.peek(0),
            None => Head::read(self.buf, self.pos),
        }
    }

    /// The cursor's offset in the input, unless it is in a dictionary.
    #[inline]
    pub(super) fn offset(&self) -> Option<u64> {
        match &self.stream {
            Some(stream) if P::STREAMS => Some(stream.offset()),
            _ => self.here().offset(),
        }
    }

    /// Gives an error the cursor's offset.
    #[cold]
    #[inline(never)]
    pub(super) fn locate(&self, error: Error) -> Error {
        error.at_maybe(self.offset())
    }

    #[inline]
    pub(super) fn fail(&self, cause: Cause) -> Error {
        self.locate(cause.error())
    }

    /// Goes one level deeper, into the item that began at `site`.
    #[inline]
    pub(super) fn descend(&mut self, site: Item) -> Result<()> {
        self.tables.descend(site).map_err(|error| self.locate(error))
    }

    /// Runs `read` inside a type that takes no input. There is room for eight of those at each level,
    /// and a stop for `struct A(Option<Box<A>>)`.
    #[inline(always)]
    pub(super) fn in_newtype<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.newtypes / 8 >= self.options().max_depth {
            return Err(self.fail(Cause::TooDeep));
        }
        self.newtypes += 1;
        let result = read(self);
        self.newtypes -= 1;
        result
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn jump(&mut self, to: Item) {
        self.pos = to.pos;
        if self.scope != to.scope {
            self.change_scope(to.scope);
        }
    }

    #[cfg_attr(feature = "alloc", inline(never))]
    fn change_scope(&mut self, scope: ScopeId) {
        self.scope = scope;
        self.buf = self.tables.buffer(scope);
        self.lent = self.tables.lent_buffer(scope);
    }
}
