//! Putting text together in one go, where every piece of it is text that is in focus.
//!
//! Texts are made one after another in one buffer. Where an entry is used for the first time, its
//! place there is noted, and the next text begins after it. Each later use is then one short copy.
//!
//! Like those of `known`, this is a test that pays last, exactly what `resolve` would. Whatever work
//! it has done by the time it gives up, `resolve` then does again and pays for.

use super::super::{cost, Item, Profile, Resolver, MAX_CHAIN};
use super::focus::{Focus, Near};
use super::slots::Slot;
use crate::dialect::{short_argument, short_shared, template_ends};
use crate::image::Table;
use crate::wire::{self, ARRAY, TEXT};
use alloc::vec::Vec;
use core::ops::Range;

/// A piece up to this long is copied together with what follows it, which takes no call.
const SHORT: usize = 48;
/// The buffer's first size.
const ROOM: usize = 512;

/// What is remembered from one text to the next.
#[derive(Default)]
pub(super) struct Texts {
    /// For each slot, where its text has been made.
    known: Vec<Known>,
    /// All of its length is room, which has been filled in advance.
    buffer: Vec<u8>,
    /// How much of that holds the text of entries.
    kept: usize,
}

/// An entry's text in the buffer. It is empty until that has been made.
#[derive(Clone, Copy, Default)]
struct Known {
    start: u32,
    len: u32,
    /// What a reference to it costs in all, and the longest chain that this begins.
    cost: u32,
    chain: u32,
}

impl Texts {
    /// Forgets all but the first `slots`.
    #[inline]
    pub fn truncate(&mut self, slots: usize) {
        self.known.truncate(slots);
        if slots == 0 {
            self.kept = 0;
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.buffer.resize(ROOM.max(2 * self.buffer.len()), 0);
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// The text that the reference `at` makes of two pieces or more, and the reference's end.
    #[inline]
    pub fn composed_text(&mut self, at: Item, links: u32) -> Option<(&str, usize)> {
        if !P::HEAP || at.scope != self.heap.focus.scope || self.has_splices {
            return None;
        }
        if !self.is_surely_draft_19() && !self.settles_on_draft_19(at) {
            return None;
        }
        let texts = &mut self.heap.rest.get_or_insert_with(Default::default).texts;
        if texts.known.len() < self.heap.slots.len() {
            texts.known.resize(self.heap.slots.len(), Known::default());
        }
        let (text, end, budget, longest) = loop {
            let mut composer = Composer {
                input: self.input,
                slots: &self.heap.slots,
                focus: &self.heap.focus,
                known: &mut texts.known,
                buffer: &mut texts.buffer,
                kept: texts.kept,
                len: texts.kept,
                is_full: false,
                budget: self.limits.budget,
                longest: links,
            };
            let made = composer.whole(at.pos, links);
            texts.kept = composer.kept;
            match made {
                Some((text, end)) => break (text, end, composer.budget, composer.longest),
                None if composer.is_full => texts.grow(),
                None => return None,
            }
        };
        let text = wire::as_text(texts.buffer.get(text)?).filter(|_| longest <= self.options.max_chain)?;
        self.limits.budget = budget;
        self.limits.longest_chain = self.limits.longest_chain.max(longest);
        Some((text, end))
    }
}

type Chunk = [u8; SHORT];

#[inline(always)]
fn chunk(buf: &[u8], start: usize) -> Option<Chunk> {
    buf.get(start..start.wrapping_add(SHORT))?.try_into().ok()
}

struct Composer<'r, 'a, 'de> {
    input: &'a [u8],
    slots: &'r [Slot<'de>],
    focus: &'r Focus<'a, 'de>,
    known: &'r mut [Known],
    buffer: &'r mut [u8],
    kept: usize,
    /// Where the text so far ends in the buffer.
    len: usize,
    /// It has given up for lack of room.
    is_full: bool,
    /// What would be left of the budget.
    budget: usize,
    /// The longest chain so far.
    longest: u32,
}

/// An entry, as it is written.
#[derive(Clone, Copy)]
struct Found<'a> {
    buf: &'a [u8],
    pos: usize,
    cost: usize,
    near: Near,
}

/// Each method that appends an item gives its end. `links` references have led to it.
impl<'a, 'de: 'a> Composer<'_, 'a, 'de> {
    /// Also gives the text's place. A reference to text that is written out is left alone, since
    /// that can be lent.
    #[inline(always)]
    fn whole(&mut self, pos: usize, links: u32) -> Option<(Range<usize>, usize)> {
        let start = self.len;
        let Some((index, end)) = short_shared(self.input, pos) else {
            let end = self.argument(pos, links)?;
            return Some((start..self.len, end));
        };
        let near = self.near(Table::Shared, index)?;
        let entry = self.find(Table::Shared, near)?;
        short_argument(entry.buf, entry.pos)?;
        if let Some(known) = self.known(near) {
            self.pay(known.cost as usize, links + known.chain)?;
            return Some((known.start as usize..known.start as usize + known.len as usize, end));
        }
        self.new_entry(Table::Shared, near, links)?;
        Some((start..self.len, end))
    }

    #[inline(always)]
    fn near(&self, table: Table, index: usize) -> Option<Near> {
        self.focus.find(self.focus.scope, table, index)
    }

    #[inline(always)]
    fn known(&self, near: Near) -> Option<Known> {
        match near {
            Near::Own(id) => self.known.get(id.0).copied().filter(|known| known.len > 0),
            Near::Dictionary(_) => None,
        }
    }

    #[inline(always)]
    fn find(&self, table: Table, near: Near) -> Option<Found<'a>> {
        match near {
            Near::Own(id) => {
                let slot = self.slots.get(id.0)?;
                Some(Found { buf: self.input, pos: slot.pos, cost: slot.cost as usize, near })
            }
            Near::Dictionary(number) => {
                let (pos, cost) = self.focus.image.slot(table, number)?;
                Some(Found { buf: self.focus.image.entries, pos, cost, near })
            }
        }
    }

    /// Pays for something at the end of a chain.
    #[inline(always)]
    fn pay(&mut self, cost: usize, chain: u32) -> Option<()> {
        self.longest = self.longest.max(chain);
        self.budget = self.budget.checked_sub(cost)?;
        Some(())
    }

    /// Appends the first `len` bytes of a chunk, if it has so many and there is room for all of it.
    #[inline(always)]
    fn put_short(&mut self, chunk: Option<Chunk>, len: usize) -> Option<()> {
        let chunk = chunk.filter(|_| len <= SHORT)?;
        self.buffer.get_mut(self.len..self.len.wrapping_add(SHORT))?.copy_from_slice(&chunk);
        self.len += len;
        Some(())
    }

    /// Makes sure of room for a piece of any length, and for a short one after it.
    fn make_room(&mut self, len: usize) -> Option<()> {
        self.is_full = self.buffer.len() - self.len < len + SHORT;
        (!self.is_full).then_some(())
    }

    /// Appends text that is written out. A result with an empty piece may be one to lend, and a
    /// piece that begins inside a code point needs a check of its own.
    #[inline(always)]
    fn written(&mut self, buf: &[u8], pos: usize) -> Option<usize> {
        let (text, end) = wire::short_string(buf, pos, TEXT)?;
        if matches!(*text.first()?, 0x80..0xc0) {
            return None;
        }
        self.put_short(chunk(buf, end - text.len()), text.len()).or_else(|| self.copy_written(text))?;
        Some(end)
    }

    #[inline(never)]
    fn copy_written(&mut self, text: &[u8]) -> Option<()> {
        self.make_room(text.len())?;
        self.buffer[self.len..][..text.len()].copy_from_slice(text);
        self.len += text.len();
        Some(())
    }

    /// Appends the text of an entry, and pays for the reference to it.
    #[inline(always)]
    fn entry(&mut self, table: Table, near: Near, links: u32) -> Option<()> {
        let Some(known) = self.known(near) else {
            return self.new_entry(table, near, links);
        };
        self.pay(known.cost as usize, links + known.chain)?;
        let (start, len) = (known.start as usize, known.len as usize);
        self.put_short(chunk(self.buffer, start), len).or_else(|| self.copy_known(start, len))
    }

    #[inline(never)]
    fn copy_known(&mut self, start: usize, len: usize) -> Option<()> {
        self.make_room(len)?;
        self.buffer.copy_within(start..start + len, self.len);
        self.len += len;
        Some(())
    }

    /// An entry of the dictionary, or the first use of one of the item's own.
    #[inline(never)]
    fn new_entry(&mut self, table: Table, near: Near, links: u32) -> Option<()> {
        let entry = self.find(table, near).filter(|_| links < MAX_CHAIN)?;
        let (start, budget, outer_chain) = (self.len, self.budget, core::mem::take(&mut self.longest));
        self.pay(entry.cost, links + 1)?;
        self.inside(entry, entry.pos, links + 1)?;
        self.note(near, start, budget - self.budget, self.longest - links);
        self.longest = self.longest.max(outer_chain);
        Some(())
    }

    /// Notes that an entry's text is what has been made from `start` on. A chain keeps each of its
    /// links, which could multiply the memory, so the input's length sets a limit.
    #[inline(always)]
    fn note(&mut self, near: Near, start: usize, cost: usize, chain: u32) -> Option<()> {
        let Near::Own(id) = near else {
            return None;
        };
        if self.len / 8 > self.input.len() + (8 << 10) {
            return None;
        }
        let (start, end) = (start as u32, u32::try_from(self.len).ok()?);
        *self.known.get_mut(id.0)? = Known { start, len: end - start, cost: cost.try_into().ok()?, chain };
        self.kept = self.len;
        Some(())
    }

    /// An item in an entry. Those of a dictionary hold no references.
    #[inline(always)]
    fn inside(&mut self, entry: Found<'a>, pos: usize, links: u32) -> Option<usize> {
        match entry.near {
            Near::Own(_) => self.piece(pos, links),
            Near::Dictionary(_) => self.written(entry.buf, pos),
        }
    }

    #[inline(always)]
    fn piece(&mut self, pos: usize, links: u32) -> Option<usize> {
        if *self.input.get(pos)? < wire::TAG {
            return self.written(self.input, pos);
        }
        let Some((index, end)) = short_shared(self.input, pos) else {
            return self.argument(pos, links);
        };
        self.entry(Table::Shared, self.near(Table::Shared, index)?, links)?;
        Some(end)
    }

    /// An affix and a rump, pieces with nothing between them, or a template around a rump.
    #[inline(never)]
    fn argument(&mut self, pos: usize, links: u32) -> Option<usize> {
        let (index, is_inverted, rump) = short_argument(self.input, pos).filter(|_| links < MAX_CHAIN)?;
        let near = self.near(Table::Arguments, index)?;
        self.pay(cost::APPLYING, 0)?;
        if is_inverted {
            let end = self.piece(rump, links + 1)?;
            self.entry(Table::Arguments, near, links)?;
            return Some(end);
        }
        if self.known(near).is_none() {
            let entry = self.find(Table::Arguments, near)?;
            if entry.buf.get(entry.pos) == Some(&TEXT) {
                self.pay(entry.cost, links + 1)?;
                return self.pieces(rump, links + 1);
            }
            if let Some(ends) = template_ends(entry.buf, entry.pos) {
                self.pay(entry.cost, links + 1)?;
                return self.template(entry, ends, rump, links + 1);
            }
        }
        self.entry(Table::Arguments, near, links)?;
        self.piece(rump, links + 1)
    }

    #[inline(always)]
    fn pieces(&mut self, array: usize, links: u32) -> Option<usize> {
        let (count @ 2.., mut pos) = wire::counted(self.input, array, ARRAY)? else {
            return None;
        };
        for _ in 0..count {
            pos = self.piece(pos, links)?;
        }
        Some(pos)
    }

    /// The rump is the joiner of the two ends, and so costs its length.
    #[inline(always)]
    fn template(&mut self, entry: Found<'a>, ends: usize, rump: usize, links: u32) -> Option<usize> {
        let second = self.inside(entry, ends, links)?;
        let start = self.len;
        let end = self.piece(rump, links)?;
        self.pay(self.len - start, 0)?;
        self.inside(entry, second, links).map(|_| end)
    }
}
