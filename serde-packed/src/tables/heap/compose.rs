//! Putting text together in one go, where every piece of it is text that is in focus.
//!
//! Like those of `known`, this is a test that pays last, exactly what `resolve` would. Whatever work
//! it has done by the time it gives up, `resolve` then does again and pays for.

use super::super::scope::SlotId;
use super::super::{cost, Item, Profile, Resolver, Scratch, MAX_CHAIN};
use super::focus::Near;
use super::slots::Form;
use crate::dialect::{short_argument, short_shared, template_ends};
use crate::image::Table;
use crate::wire::{self, ARRAY, TAG, TEXT};
use alloc::vec::Vec;

/// A piece up to this long is copied together with what follows it, which takes no call.
const SHORT: usize = 64;

struct Composer<'r, 'a, 'de, P: Profile> {
    tables: &'r mut Resolver<'a, 'de, P>,
    input: &'a [u8],
    out: Vec<u8>,
    /// What would be left of the budget.
    budget: usize,
    /// The longest chain so far.
    longest: u32,
}

/// An entry: where it is written, and its slot if that is in the input.
#[derive(Clone, Copy)]
struct Found<'a> {
    buf: &'a [u8],
    pos: usize,
    slot: Option<SlotId>,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// The text that the reference `at` makes of two pieces or more, and the reference's end.
    #[inline]
    pub fn composed_text(&mut self, at: Item) -> Option<(&str, usize)> {
        let Scratch::Heap(scratch) = &mut self.scratch else {
            return None;
        };
        if at.scope != self.heap.focus.scope || self.has_splices {
            return None;
        }
        let mut out = core::mem::take(scratch);
        out.clear();
        let mut composer = Composer { input: self.input, budget: self.limits.budget, tables: self, out, longest: 0 };
        let end = composer.whole(at.pos).filter(|_| composer.longest <= composer.tables.options.max_chain);
        let Composer { out, budget, .. } = composer;
        self.scratch = Scratch::Heap(out);
        let (end, text) = (end?, wire::as_text(self.scratch.bytes())?);
        self.limits.budget = budget;
        Some((text, end))
    }
}

#[inline(never)]
fn put_any(out: &mut Vec<u8>, piece: &[u8]) {
    out.reserve(piece.len() + 2 * SHORT);
    out.extend_from_slice(piece);
}

/// Each method that appends an item gives its end. `links` references have led to it.
impl<'a, P: Profile> Composer<'_, 'a, '_, P> {
    /// A reference to text that is written out is left alone, since that can be lent.
    #[inline(always)]
    fn whole(&mut self, pos: usize) -> Option<usize> {
        let Some((index, end)) = short_shared(self.input, pos) else {
            return self.argument(pos, 0);
        };
        let entry = self.find(Table::Shared, index, 0)?;
        short_argument(entry.buf, entry.pos)?;
        self.made_entry(entry.slot?, 1).map(|()| end)
    }

    /// Pays for an entry, which is one more link.
    #[inline(always)]
    fn find(&mut self, table: Table, index: usize, links: u32) -> Option<Found<'a>> {
        self.longest = self.longest.max(links + 1);
        let heap = &self.tables.heap;
        let (found, cost) = match heap.focus.find(heap.focus.scope, table, index)? {
            Near::Own(id) => {
                let slot = heap.slots.get(id.0)?;
                (Found { buf: self.input, pos: slot.pos, slot: Some(id) }, slot.cost as usize)
            }
            Near::Dictionary(number) => {
                let (pos, cost) = heap.focus.image.slot(table, number)?;
                (Found { buf: heap.focus.image.entries, pos, slot: None }, cost)
            }
        };
        self.pay(cost).map(|()| found)
    }

    #[inline(always)]
    fn pay(&mut self, cost: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(cost)?;
        Some(())
    }

    /// Appends the `len` bytes that `from` begins with. A result with an empty piece may be one to
    /// lend, and a piece that begins inside a code point needs a check of its own.
    #[inline(always)]
    fn put(out: &mut Vec<u8>, from: &[u8], len: usize) -> Option<()> {
        if len == 0 || matches!(*from.first()?, 0x80..0xc0) {
            return None;
        }
        let end = out.len() + len;
        match from.first_chunk::<SHORT>() {
            Some(chunk) if len <= SHORT && out.capacity() - out.len() >= SHORT => {
                out.extend_from_slice(chunk);
                out.truncate(end);
            }
            _ => put_any(out, from.get(..len)?),
        }
        Some(())
    }

    #[inline(always)]
    fn piece(&mut self, pos: usize, links: u32) -> Option<usize> {
        let input = self.input;
        if *input.get(pos)? < TAG {
            let (text, end) = wire::short_string(input, pos, TEXT)?;
            Self::put(&mut self.out, input.get(end - text.len()..)?, text.len())?;
            return Some(end);
        }
        let Some((index, end)) = short_shared(input, pos) else {
            return self.argument(pos, links);
        };
        let entry = self.find(Table::Shared, index, links)?;
        self.entry(entry, links + 1)?;
        Some(end)
    }

    #[inline(always)]
    fn entry(&mut self, entry: Found<'a>, links: u32) -> Option<()> {
        match wire::short_string(entry.buf, entry.pos, TEXT) {
            Some((text, end)) => Self::put(&mut self.out, entry.buf.get(end - text.len()..)?, text.len()),
            None => self.made_entry(entry.slot?, links),
        }
    }

    /// An entry that is a reference.
    #[inline(always)]
    fn made_entry(&mut self, id: SlotId, links: u32) -> Option<()> {
        if let Form::Composed { start, len, text: true, chain, cost } = self.tables.heap.slots.get(id.0)?.form {
            self.longest = self.longest.max(links.saturating_add(chain));
            self.pay(cost as usize)?;
            return Self::put(&mut self.out, self.tables.heap.kept().get(start as usize..)?, len as usize);
        }
        self.new_entry(id, links)
    }

    /// What an argument reference makes is kept for the entry's next use.
    #[inline(never)]
    fn new_entry(&mut self, id: SlotId, links: u32) -> Option<()> {
        let pos = self.tables.heap.slots.get(id.0).filter(|_| links < MAX_CHAIN)?.pos;
        if short_shared(self.input, pos).is_some() {
            return self.piece(pos, links).map(drop);
        }
        let (start, budget, outer) = (self.out.len(), self.budget, core::mem::replace(&mut self.longest, links));
        self.argument(pos, links)?;
        let (cost, chain, text) = (budget - self.budget, self.longest - links, &self.out[start..]);
        self.longest = self.longest.max(outer);
        if let Some(kept) = self.tables.heap.keep(text, self.input.len()) {
            self.tables.heap.note_composed(id, kept..kept + text.len(), true, cost, chain);
        }
        Some(())
    }

    /// An affix and a rump, pieces with nothing between them, or a template around a rump.
    #[inline(never)]
    fn argument(&mut self, pos: usize, links: u32) -> Option<usize> {
        let (index, is_inverted, rump) = short_argument(self.input, pos)?;
        if links >= MAX_CHAIN || !self.tables.takes_draft_19(index) {
            return None;
        }
        let (entry, links) = (self.find(Table::Arguments, index, links)?, links + 1);
        self.pay(cost::APPLYING)?;
        if is_inverted {
            let end = self.piece(rump, links)?;
            self.entry(entry, links)?;
            return Some(end);
        }
        if entry.buf.get(entry.pos) == Some(&TEXT) {
            return self.pieces(rump, links);
        }
        if let Some(pos) = template_ends(entry.buf, entry.pos) {
            return self.template(Found { pos, ..entry }, rump, links);
        }
        self.entry(entry, links)?;
        self.piece(rump, links)
    }

    #[inline(never)]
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
    #[inline(never)]
    fn template(&mut self, ends: Found<'a>, rump: usize, links: u32) -> Option<usize> {
        let second = self.end_of_template(ends, links)?;
        let start = self.out.len();
        let end = self.piece(rump, links)?;
        self.pay(self.out.len() - start)?;
        self.end_of_template(Found { pos: second, ..ends }, links).map(|_| end)
    }

    #[inline(always)]
    fn end_of_template(&mut self, at: Found<'a>, links: u32) -> Option<usize> {
        if at.slot.is_some() {
            return self.piece(at.pos, links);
        }
        let (text, end) = wire::short_string(at.buf, at.pos, TEXT)?;
        Self::put(&mut self.out, text, text.len()).map(|()| end)
    }
}
