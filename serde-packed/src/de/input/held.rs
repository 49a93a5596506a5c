//! Reading a stream, and holding its packed items in memory.
//!
//! References point backwards, so a packed item is first taken from the stream as a whole. A
//! decoder of its own then reads it like any slice, on what is left of the same budget.

use super::read::Read;
use super::stream::{Stream, StreamState};
#[cfg(feature = "alloc")]
use crate::de::compat::foreign;
use crate::de::engine::decoder::Decoder;
use crate::error::{Cause, Result};
use crate::tables::{Options, Profile, Scratch};

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Reads the stream's next item with `read`. With `hold`, even a plain one is held first.
    #[inline]
    pub fn read_stream<T>(
        source: &mut dyn Read<'de>,
        options: &Options<'de>,
        hold: bool,
        read: impl FnOnce(&mut Decoder<'_, 'de, P>) -> Result<T>,
    ) -> Result<T> {
        let (start, hold) = (source.offset(), hold || source.__lends_item());
        let mut state = StreamState::new(start);
        let mut decoder = Decoder::new(&[], &[], 0, options, Scratch::new());
        decoder.stream = Some(Stream::new(source, &mut state));
        let result = if hold { decoder.held(read) } else { decoder.begin().and_then(|()| read(&mut decoder)) };
        result.map_err(|error| error.at(start))
    }

    /// Holds the next item of the stream, and reads it from there.
    #[cold]
    #[inline]
    pub fn held<T>(&mut self, read: impl FnOnce(&mut Decoder<'_, 'de, P>) -> Result<T>) -> Result<T> {
        let (mut read, mut value) = (Some(read), None);
        if P::STREAMS {
            // `hold_for` is not generic, so only this closure is compiled for each target.
            self.hold_for(&mut |inner| {
                value = read.take().map(|read| read(inner)).transpose()?;
                Ok(())
            })?;
        }
        value.ok_or_else(|| Cause::Ended.error())
    }

    /// Reads the item at `pos` from a copy that has no foreign references, and moves `pos` past it.
    #[cfg(feature = "alloc")]
    #[cold]
    #[inline(never)]
    pub fn read_copy<T>(
        input: &[u8],
        pos: &mut usize,
        options: &Options<'de>,
        read: impl FnOnce(&mut Decoder<'_, 'de, P>) -> Result<T>,
    ) -> Result<T> {
        let copy = foreign::expand(input, *pos, options)?;
        let start = core::mem::replace(pos, copy.end);
        let mut decoder = Decoder::new(&copy.bytes, &[], 0, options, Scratch::new());
        decoder.tables.limits.budget = copy.budget;
        // An offset in the copy would mean nothing to the application.
        decoder.begin().and_then(|()| read(&mut decoder)).map_err(|error| error.unplaced().at(start as u64))
    }

    #[inline(never)]
    fn hold_for(&mut self, read: &mut dyn FnMut(&mut Decoder<'_, 'de, P>) -> Result<()>) -> Result<()> {
        let options = self.options();
        let stream = self.stream().ok_or_else(|| Cause::Ended.error())?;
        let base = stream.offset();
        let item = stream.hold(options.max_held)?;
        let arrived = stream.newly_arrived();
        if options.max_size.is_none() {
            self.tables.limits.allow_for(arrived);
        }
        let (bytes, lent) = item.bytes();
        #[cfg(feature = "alloc")]
        if foreign::is_needed(bytes, 0, options) {
            // With `foreign_references`, what is held is a whole top-level item, so there is no state to take over.
            return Decoder::read_copy(bytes, &mut 0, options, read).map_err(|error| error.shifted(base));
        }
        let mut inner = Decoder::new(bytes, lent, 0, options, Scratch::new());
        inner.tables.limits.take_over(&self.tables.limits);
        inner.newtypes = self.newtypes;
        inner.shown_tag = self.shown_tag;
        let outcome = inner.begin().and_then(|()| read(&mut inner));
        self.tables.limits.take_over(&inner.tables.limits);
        outcome.map_err(|error| error.shifted(base))
    }
}
