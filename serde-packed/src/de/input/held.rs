//! Reading a stream, and holding its packed items in memory.
//!
//! References point backwards, so a packed item is first taken from the stream as a whole. A
//! decoder of its own then reads it like any slice, on what is left of the same budget.

use super::read::Read;
use super::stream::{Held, Stream, StreamState};
#[cfg(feature = "alloc")]
use crate::de::compat::foreign;
use crate::de::engine::decoder::Decoder;
use crate::error::{Cause, Error, Result};
use crate::tables::{Options, Profile, Scratch};

/// An item that has been taken from a stream.
struct WholeItem<'de> {
    held: Held<'de>,
    /// Where it begins in the stream.
    offset: u64,
    /// What is left of the size limit, if the item is a copy with its foreign references expanded. Such an item is at
    /// the top level, so it shares no state with the stream's decoder.
    budget_of_copy: Option<usize>,
}

impl WholeItem<'_> {
    /// Turns an error's offset in the item into one in the stream. An offset in an expanded copy has no counterpart
    /// there, so the error then gets the offset of the whole item.
    #[inline(never)]
    fn place(&self, error: Error) -> Error {
        #[cfg(feature = "alloc")]
        if self.budget_of_copy.is_some() {
            return error.unplaced().at(self.offset);
        }
        error.shifted(self.offset)
    }
}

impl<'a, 'de, P: Profile> Decoder<'a, 'de, P> {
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
    ///
    /// The steps before and after `read` are not generic, so little is compiled for each target. `read` is called
    /// directly: behind a `dyn`, the compiler could not tell that a struct's fields are always the same.
    #[cold]
    #[inline]
    pub fn held<T>(&mut self, read: impl FnOnce(&mut Decoder<'_, 'de, P>) -> Result<T>) -> Result<T> {
        if !P::STREAMS {
            return Err(Cause::Ended.error());
        }
        let item = self.take_whole_item()?;
        let mut inner = self.decoder_for(&item)?;
        let result = read(&mut inner);
        self.go_on_after(&item, inner);
        result.map_err(|error| item.place(error))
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
    fn take_whole_item(&mut self) -> Result<WholeItem<'de>> {
        let options = self.options();
        let stream = self.stream().ok_or_else(|| Cause::Ended.error())?;
        let offset = stream.offset();
        let held = stream.hold(options)?;
        let arrived = stream.newly_arrived();
        if options.max_size.is_none() {
            self.tables.limits.allow_for(arrived);
        }
        #[cfg(feature = "alloc")]
        if foreign::is_needed(held.bytes().0, 0, options) {
            let copy = foreign::expand(held.bytes().0, 0, options).map_err(|error| error.shifted(offset))?;
            return Ok(WholeItem { held: Held::Copied(copy.bytes), offset, budget_of_copy: Some(copy.budget) });
        }
        Ok(WholeItem { held, offset, budget_of_copy: None })
    }

    #[inline(never)]
    fn decoder_for<'i>(&mut self, item: &'i WholeItem<'de>) -> Result<Decoder<'i, 'de, P>>
    where
        'a: 'i,
    {
        let (bytes, lent) = item.held.bytes();
        let mut inner = Decoder::new(bytes, lent, 0, self.options(), Scratch::new());
        if let Some(budget) = item.budget_of_copy {
            inner.tables.limits.budget = budget;
        } else {
            inner.tables.limits.take_over(&self.tables.limits);
            (inner.newtypes, inner.shown_tag) = (self.newtypes, self.shown_tag);
        }
        if let Err(error) = inner.begin() {
            self.go_on_after(item, inner);
            return Err(item.place(error));
        }
        Ok(inner)
    }

    #[inline(never)]
    fn go_on_after(&mut self, item: &WholeItem<'de>, inner: Decoder<'_, 'de, P>) {
        if item.budget_of_copy.is_none() {
            self.tables.limits.take_over(&inner.tables.limits);
        }
    }
}
