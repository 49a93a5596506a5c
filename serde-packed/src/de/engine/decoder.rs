//! The state of reading one top-level item: a cursor, and the resolver behind it.
//!
//! It is one type for every kind of input, so a target type is compiled once. A stream is the
//! case in which the cursor's buffer is empty, which sends every read past the fast paths.

use super::leaf::StringTag;
use crate::de::input::stream::Stream;
use crate::error::{Cause, Error, Result};
use crate::tables::{Item, Options, Profile, Resolver, ScopeId, Scratch};
use crate::wire::Head;

/// A tag that has been shown to the target.
#[derive(Clone, Copy)]
pub struct ShownTag {
    pub tag: StringTag,
    /// The level of nesting of the tag's content. It tells the content from the values that are nested inside it.
    pub level: usize,
}

pub struct Decoder<'a, 'de, P: Profile> {
    /// The buffer that the cursor is in.
    pub buf: &'a [u8],
    /// The buffer being read if it lives for `'de`, or else an empty one.
    pub lent: &'de [u8],
    pub pos: usize,
    pub scope: ScopeId,
    /// How many newtypes are open. They take no input, so the nesting limit does not see them.
    pub newtypes: usize,
    /// The innermost tag that the target has taken. It still says how its content reads.
    pub shown_tag: Option<ShownTag>,
    /// How often a tag has been dropped, or a byte string taken for text.
    #[cfg(feature = "alloc")]
    pub leniencies: u32,
    /// Under `refuse_duplicate_keys`, the error for two keys that would be equal if a tag were dropped or bytes taken
    /// for text.
    #[cfg(feature = "alloc")]
    pub lookalike_keys: Option<crate::Error>,
    pub tables: Resolver<'a, 'de, P>,
    pub stream: Option<Stream<'a, 'de>>,
}

impl<'a, 'de, P: Profile> Decoder<'a, 'de, P> {
    /// A decoder at `pos` in `buf`.
    #[inline(always)]
    pub fn new(buf: &'a [u8], lent: &'de [u8], pos: usize, options: &'a Options<'de>, scratch: Scratch<'a>) -> Self {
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
        let mut result = read(&mut decoder);
        // With `map_err`, a large value would be copied.
        if let Err(error) = &mut result {
            error.place(start as u64);
        }
        if decoder.here().offset().is_some() {
            *pos = decoder.pos;
        }
        result
    }

    /// Puts the application's tables in force.
    #[inline(always)]
    pub fn begin(&mut self) -> Result<()> {
        self.scope = self.tables.begin(self.pos)?.scope;
        Ok(())
    }

    /// Opens the tables that a top-level item begins with, so that the fast paths apply from its first value on.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn open_outermost(&mut self) {
        if crate::dialect::short_setup(self.buf, self.pos).is_some() {
            Item { pos: self.pos, scope: self.scope } = self.tables.open_outermost(self.here());
        }
    }

    #[inline(always)]
    pub fn options(&self) -> &'a Options<'de> {
        self.tables.options
    }

    /// What the target is told about the format being human-readable.
    #[inline(always)]
    pub fn is_human(&self) -> bool {
        self.options().human_readable
    }

    #[inline(always)]
    pub fn is_streaming(&self) -> bool {
        P::STREAMS && self.stream.is_some()
    }

    #[inline(always)]
    pub fn stream(&mut self) -> Option<&mut Stream<'a, 'de>> {
        self.stream.as_mut().filter(|_| P::STREAMS)
    }

    #[inline(always)]
    pub fn here(&self) -> Item {
        Item { pos: self.pos, scope: self.scope }
    }

    /// The head at the cursor as it is written, without taking it.
    pub fn next_head(&mut self) -> Result<Head> {
        match self.stream() {
            Some(stream) => stream.peek(0),
            None => Head::read(self.buf, self.pos),
        }
    }

    /// The cursor's offset in the input, unless it is in a dictionary.
    #[inline]
    pub fn offset(&self) -> Option<u64> {
        match &self.stream {
            Some(stream) if P::STREAMS => Some(stream.offset()),
            _ => self.here().offset(),
        }
    }

    /// Gives an error the cursor's offset.
    #[cold]
    #[inline(never)]
    pub fn locate(&self, error: Error) -> Error {
        error.at_maybe(self.offset())
    }

    #[inline]
    pub fn fail(&self, cause: Cause) -> Error {
        self.locate(cause.error())
    }

    /// Goes one level deeper, into the item that began at `site`.
    #[inline]
    pub fn descend(&mut self, site: Item) -> Result<()> {
        self.tables.descend(site).map_err(|error| self.locate(error))
    }

    /// Runs `read` inside a newtype or an option. Those take no input, so the nesting limit alone would not stop a type
    /// like `struct A(Option<Box<A>>)`. Eight of them may be open for each level of that limit.
    #[inline(always)]
    pub fn in_newtype<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.newtypes / 8 >= self.options().max_depth {
            return Err(self.fail(Cause::TooDeep));
        }
        self.newtypes += 1;
        let result = read(self);
        self.newtypes -= 1;
        result
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn jump(&mut self, to: Item) {
        self.pos = to.pos;
        if self.scope != to.scope {
            self.change_scope(to.scope);
        }
    }

    /// Moves the cursor to an item that is known to be in the input, which is quicker than `jump`.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn jump_to_input(&mut self, to: Item) {
        (self.buf, self.lent) = (self.tables.buffer(ScopeId::ROOT), self.tables.lent_buffer(ScopeId::ROOT));
        Item { pos: self.pos, scope: self.scope } = to;
    }

    #[cfg_attr(feature = "alloc", inline(never))]
    fn change_scope(&mut self, scope: ScopeId) {
        self.scope = scope;
        self.buf = self.tables.buffer(scope);
        self.lent = self.tables.lent_buffer(scope);
    }
}
