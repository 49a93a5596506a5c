//! Putting text together in one go, where every piece of it is text that is in focus.
//!
//! Texts are made one after another in one buffer. Where an entry is used for the first time, its
//! place there is noted, and the next text begins after it. Each later use is then one short copy,
//! or one for each end of a template. `texts` has the buffer and the notes.
//!
//! Like those of `known`, this is a test that pays last, exactly what `resolve` would. Whatever work
//! it has done by the time it gives up, `resolve` then does again and pays for.

use super::super::{cost, Item, Profile, Resolver, MAX_CHAIN};
use super::focus::{Focus, Near};
use super::slots::Slot;
use super::texts::{Form, Known, SHORT};
use crate::dialect::{short_argument, short_shared, template_ends};
use crate::image::Table;
use crate::wire::{self, ARRAY, TEXT};
use core::ops::Range;

impl<P: Profile> Resolver<'_, '_, P> {
    /// The text that the reference `at` makes of two pieces or more, and the reference's end.
    #[inline]
    pub fn composed_text(&mut self, at: Item, links: u32) -> Option<(&str, usize)> {
        if !P::HEAP || at.scope != self.heap.focus.scope || self.has_own_splices {
            return None;
        }
        if !self.is_surely_draft_19() && !self.settles_on_draft_19(at) {
            return None;
        }
        let texts = &mut self.heap.rest.get_or_insert_with(Default::default).texts;
        if texts.known.len() < self.heap.slots.len() {
            texts.known.resize(self.heap.slots.len(), Known::UNSEEN);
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
                cost: 0,
                longest: links,
            };
            let made = composer.whole(at.pos, links);
            texts.kept = composer.kept;
            let budget = self.limits.budget.checked_sub(composer.cost.try_into().ok()?)?;
            match made {
                Some((text, end)) => break (text, end, budget, composer.longest),
                None if composer.is_full => texts.grow()?,
                None => return None,
            }
        };
        let text = wire::as_text(texts.buffer.get(text)?).filter(|_| longest <= self.options.max_chain)?;
        self.limits.budget = budget;
        self.limits.longest_chain = self.limits.longest_chain.max(longest);
        Some((text, end))
    }
}

#[inline(always)]
fn is_inside_code_point(byte: u8) -> bool {
    matches!(byte, 0x80..0xc0)
}

struct Composer<'r, 'a, 'de> {
    input: &'a [u8],
    slots: &'r [Slot<'de>],
    focus: &'r Focus<'a, 'de>,
    known: &'r mut [Known],
    buffer: &'r mut [u8],
    kept: u32,
    /// Where the text so far ends in the buffer.
    len: u32,
    /// It has given up for lack of room.
    is_full: bool,
    /// What the text so far costs. No piece is empty, so the buffer bounds the work until that is checked.
    cost: u64,
    /// The longest chain so far.
    longest: u32,
}

/// An entry, as it is written.
#[derive(Clone, Copy)]
struct Found<'a> {
    buf: &'a [u8],
    pos: usize,
    cost: u32,
    near: Near,
}

/// Each method that appends an item gives its end. `links` references have led to it.
impl<'a, 'de: 'a> Composer<'_, 'a, 'de> {
    /// Also gives the text's place. A reference to text that is written out is left alone, since
    /// that can be lent.
    #[inline(always)]
    fn whole(&mut self, pos: usize, links: u32) -> Option<(Range<usize>, usize)> {
        let start = self.len as usize;
        let Some((index, end)) = short_shared(self.input, pos) else {
            let end = self.argument(pos, links)?;
            return Some((start..self.len as usize, end));
        };
        let near = self.near(Table::Shared, index)?;
        let entry = self.find(Table::Shared, near)?;
        short_argument(entry.buf, entry.pos)?;
        if let Some(known @ Known { form: Form::Text, .. }) = self.known(near) {
            self.pay(&known, links);
            return Some((known.start as usize..known.start as usize + known.len as usize, end));
        }
        self.new_entry(Table::Shared, near, links)?;
        Some((start..self.len as usize, end))
    }

    #[inline(always)]
    fn near(&self, table: Table, index: usize) -> Option<Near> {
        self.focus.find(self.focus.scope, table, index)
    }

    #[inline(always)]
    fn known(&self, near: Near) -> Option<Known> {
        match near {
            Near::Own(id) => self.known.get(id.0).copied(),
            Near::Dictionary(_) => None,
        }
    }

    #[inline(always)]
    fn find(&self, table: Table, near: Near) -> Option<Found<'a>> {
        match near {
            Near::Own(id) => {
                let slot = self.slots.get(id.0)?;
                Some(Found { buf: self.input, pos: slot.pos, cost: slot.cost, near })
            }
            Near::Dictionary(number) => {
                let (pos, cost) = self.focus.image.slot(table, number)?;
                Some(Found { buf: self.focus.image.entries, pos, cost: cost.try_into().ok()?, near })
            }
        }
    }

    /// Pays for a reference to an entry that is known.
    #[inline(always)]
    fn pay(&mut self, known: &Known, links: u32) {
        self.longest = self.longest.max(links + u32::from(known.chain));
        self.cost += u64::from(known.cost);
    }

    /// Takes room for a piece of any length, if a short one fits after it. Gives its place.
    fn make_room(&mut self, len: usize) -> Option<usize> {
        let start = self.len as usize;
        self.is_full = self.buffer.len() - start < len + SHORT;
        if self.is_full {
            return None;
        }
        self.len += len as u32;
        Some(start)
    }

    /// Appends text that is written in the input. A result with an empty piece may be one to lend, and a
    /// piece that begins inside a code point needs a check of its own.
    #[inline(always)]
    fn written(&mut self, pos: usize) -> Option<usize> {
        // Text whose length is in its first byte is copied as 32 bytes, whatever follows it.
        if let Some([head, text @ ..]) = self.input.get(pos..).and_then(<[u8]>::first_chunk::<33>) {
            let (len, place) = (head.wrapping_sub(TEXT), self.len as usize);
            if let (1..24, Some(room)) = (len, self.buffer.get_mut(place..place + text.len())) {
                if is_inside_code_point(text[0]) {
                    return None;
                }
                room.copy_from_slice(text);
                self.len += u32::from(len);
                return Some(pos + 1 + usize::from(len));
            }
        }
        self.copy_written(self.input, pos)
    }

    #[inline(never)]
    fn copy_written(&mut self, buf: &[u8], pos: usize) -> Option<usize> {
        let (text, end) = wire::short_string(buf, pos, TEXT)?;
        if is_inside_code_point(*text.first()?) {
            return None;
        }
        let start = self.make_room(text.len())?;
        self.buffer[start..][..text.len()].copy_from_slice(text);
        Some(end)
    }

    /// Appends the text of an entry, and pays for the reference to it.
    #[inline(always)]
    fn entry(&mut self, table: Table, near: Near, links: u32) -> Option<()> {
        let Some(known @ Known { form: Form::Text, .. }) = self.known(near) else {
            return self.new_entry(table, near, links);
        };
        self.pay(&known, links);
        self.again(known.start, known.len)
    }

    /// Appends text that has been made before.
    #[inline(always)]
    fn again(&mut self, start: u32, len: u32) -> Option<()> {
        let (start, len) = (start as usize, len as usize);
        let place = self.len as usize;
        if len > SHORT || start > place || place + SHORT > self.buffer.len() {
            return self.copy_again(start, len);
        }
        // `copy_within` would be a call.
        let chunk: [u8; SHORT] = self.buffer[start..start + SHORT].try_into().ok()?;
        self.buffer[place..place + SHORT].copy_from_slice(&chunk);
        self.len += len as u32;
        Some(())
    }

    #[inline(never)]
    fn copy_again(&mut self, start: usize, len: usize) -> Option<()> {
        let place = self.make_room(len)?;
        self.buffer.copy_within(start..start + len, place);
        Some(())
    }

    /// An entry of the dictionary, or the first use of one of the item's own.
    #[inline(never)]
    fn new_entry(&mut self, table: Table, near: Near, links: u32) -> Option<()> {
        let entry = self.find(table, near).filter(|_| links < MAX_CHAIN)?;
        let (start, cost, outer_chain) = (self.len, self.cost, core::mem::replace(&mut self.longest, links + 1));
        self.cost += u64::from(entry.cost);
        self.inside(entry, entry.pos, links + 1)?;
        self.note(near, Form::Text, start, self.cost - cost, self.longest - links);
        self.longest = self.longest.max(outer_chain);
        Some(())
    }

    /// Notes that an entry's text is what has been made from `start` on. A chain keeps each of its
    /// links, which could multiply the memory, so the input's length sets a limit.
    #[inline(always)]
    fn note(&mut self, near: Near, form: Form, start: u32, cost: u64, chain: u32) -> Option<()> {
        let Near::Own(id) = near else {
            return None;
        };
        if self.len as usize / 8 > self.input.len() + (8 << 10) {
            return None;
        }
        let (cost, chain) = (cost.try_into().ok()?, chain.try_into().ok()?);
        *self.known.get_mut(id.0)? = Known { form, start, len: self.len - start, cost, chain };
        self.kept = self.len;
        Some(())
    }

    /// An item in an entry. Those of a dictionary hold no references.
    #[inline(always)]
    fn inside(&mut self, entry: Found<'a>, pos: usize, links: u32) -> Option<usize> {
        match entry.near {
            Near::Own(_) => self.piece(pos, links),
            Near::Dictionary(_) => self.copy_written(entry.buf, pos),
        }
    }

    #[inline(always)]
    fn piece(&mut self, pos: usize, links: u32) -> Option<usize> {
        if *self.input.get(pos)? < wire::TAG {
            return self.written(pos);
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
        self.cost += cost::APPLYING as u64;
        if is_inverted {
            let end = self.piece(rump, links + 1)?;
            self.entry(Table::Arguments, near, links)?;
            return Some(end);
        }
        let Some(known) = self.known(near) else {
            return self.new_argument(near, rump, links);
        };
        match known.form {
            Form::Unseen => self.new_argument(near, rump, links),
            Form::Text => {
                self.pay(&known, links);
                self.again(known.start, known.len)?;
                self.piece(rump, links + 1)
            }
            Form::Joiner => {
                self.pay(&known, links);
                self.pieces(rump, links + 1)
            }
            Form::Template { first, last } => {
                self.pay(&known, links);
                self.again(known.start, first.into())?;
                let end = self.middle(rump, links + 1)?;
                self.again(known.start + known.len - u32::from(last), last.into())?;
                Some(end)
            }
        }
    }

    /// The same for an argument of the dictionary, or the first use of one of the item's own.
    #[inline(never)]
    fn new_argument(&mut self, near: Near, rump: usize, links: u32) -> Option<usize> {
        let entry = self.find(Table::Arguments, near)?;
        if entry.buf.get(entry.pos) == Some(&TEXT) {
            let joiner = Known { form: Form::Joiner, cost: entry.cost, chain: 1, ..Known::UNSEEN };
            if let Near::Own(id) = near {
                *self.known.get_mut(id.0)? = joiner;
            }
            self.pay(&joiner, links);
            return self.pieces(rump, links + 1);
        }
        if let Some(ends) = template_ends(entry.buf, entry.pos) {
            return self.new_template(entry, ends, rump, links);
        }
        self.new_entry(Table::Arguments, near, links)?;
        self.piece(rump, links + 1)
    }

    /// The entry's cost and chain are those of its two ends, without the rump's between them.
    fn new_template(&mut self, entry: Found<'a>, ends: usize, rump: usize, links: u32) -> Option<usize> {
        let (start, cost, outer_chain) = (self.len, self.cost, core::mem::replace(&mut self.longest, links + 1));
        self.cost += u64::from(entry.cost);
        let second = self.inside(entry, ends, links + 1)?;
        let (first, first_cost, first_chain) = (self.len - start, self.cost - cost, self.longest);
        let end = self.middle(rump, links + 1)?;
        let (resumed, cost, middle_chain) = (self.len, self.cost, core::mem::replace(&mut self.longest, first_chain));
        self.inside(entry, second, links + 1)?;
        if let (Ok(first), Ok(last)) = (first.try_into(), (self.len - resumed).try_into()) {
            let form = Form::Template { first, last };
            self.note(entry.near, form, start, first_cost + self.cost - cost, self.longest - links);
        }
        self.longest = self.longest.max(outer_chain).max(middle_chain);
        Some(end)
    }

    /// A template's rump is the joiner of its two ends, and so costs its length.
    #[inline(always)]
    fn middle(&mut self, rump: usize, links: u32) -> Option<usize> {
        let start = self.len;
        let end = self.piece(rump, links)?;
        self.cost += u64::from(self.len - start);
        Some(end)
    }

    #[inline(always)]
    fn pieces(&mut self, array: usize, links: u32) -> Option<usize> {
        if self.input.get(array) == Some(&(ARRAY + wire::INDEFINITE)) {
            let mut pos = self.piece(array + 1, links).and_then(|second| self.piece(second, links))?;
            while *self.input.get(pos)? != wire::BREAK {
                pos = self.piece(pos, links)?;
            }
            return Some(pos + 1);
        }
        let (count @ 2.., mut pos) = wire::short_head(self.input, array, ARRAY)? else {
            return None;
        };
        for _ in 0..count {
            pos = self.piece(pos, links)?;
        }
        Some(pos)
    }
}
