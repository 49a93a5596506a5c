//! Putting text together in one go, where every piece of it is text that is in focus.
//!
//! Texts are made one after another in one buffer. Where an entry is itself made of pieces, its form notes
//! where its first use has left it, and the next text begins after it. Each later use is then one copy.
//!
//! Whatever work this has done by the time it gives up, `resolve` then does again and pays for.

use super::focus::Focus;
use crate::dialect::{short_argument, short_shared, template_ends};
use crate::image::classified::{Entry, Form, Slot};
use crate::image::Table;
use crate::tables::scope::SlotId;
use crate::tables::{cost, Item, Profile, Resolver, MAX_CHAIN};
use crate::wire::{self, ARRAY, TAG, TEXT};
use alloc::vec::Vec;
use core::ops::Range;

/// A piece up to this long is copied together with what follows it, which takes no call.
const SHORT: usize = 48;
/// The buffer's first size, and its greatest. A place in it fits 32 bits.
const FIRST_ROOM: usize = 256;
const MOST_ROOM: usize = 1 << 30;

/// The buffer in which text is put together. All of it is initialised in advance, so appending is a plain copy.
#[derive(Default)]
pub struct Texts {
    /// The buffer until it has to grow, so that a small message allocates nothing for it.
    small: Option<[u8; FIRST_ROOM]>,
    large: Vec<u8>,
    /// How much of the buffer holds the text of entries.
    pub kept: usize,
}

impl Texts {
    #[inline]
    fn buffer(&mut self) -> &mut [u8] {
        if !self.large.is_empty() {
            return &mut self.large;
        }
        match &mut self.small {
            Some(small) => small,
            none => none.insert([0; FIRST_ROOM]),
        }
    }

    /// Doubles the buffer, unless it has its greatest size.
    #[cold]
    fn grow(&mut self) -> Option<()> {
        self.large.extend(self.small.take().iter().flatten());
        (self.large.len() < MOST_ROOM).then(|| self.large.resize(2 * self.large.len(), 0))
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// The text that the reference `at` makes of two pieces or more, and the reference's end.
    #[inline(always)]
    pub fn composed_text(&mut self, at: Item, links: u32) -> Option<(&str, usize)> {
        if !P::HEAP || at.scope != self.cache.focus.scope || self.has_own_splices() {
            return None;
        }
        if !self.is_surely_draft_19() && !self.settles_on_draft_19(at) {
            return None;
        }
        let texts = &mut self.cache.texts;
        let kept = texts.kept;
        let mut composer = Composer {
            input: self.input,
            slots: &mut self.cache.slots,
            focus: &self.cache.focus,
            buffer: texts.buffer(),
            kept,
            len: kept as u32,
            is_full: false,
            cost: 0,
            longest: links,
        };
        let made = composer.whole(at.pos, links);
        let Composer { kept, cost, longest, is_full, .. } = composer;
        self.cache.texts.kept = kept;
        let budget = self.limits.budget.checked_sub(cost.try_into().ok()?)?;
        let Some((text, end)) = made else {
            return if is_full { self.compose_with_more_room(at, links) } else { None };
        };
        let text = wire::as_text(self.cache.texts.buffer().get(text)?).filter(|_| longest <= self.options.max_chain)?;
        self.limits.budget = budget;
        self.limits.longest_chain = self.limits.longest_chain.max(longest);
        Some((text, end))
    }

    #[cold]
    #[inline(never)]
    fn compose_with_more_room(&mut self, at: Item, links: u32) -> Option<(&str, usize)> {
        self.cache.texts.grow()?;
        self.composed_text(at, links)
    }
}

struct Composer<'r, 'a, 'de> {
    input: &'a [u8],
    slots: &'r mut [Slot<&'de str>],
    focus: &'r Focus<'a, 'de>,
    buffer: &'r mut [u8],
    kept: usize,
    /// Where the text so far ends in the buffer. With 32 bits, no sum with it needs a test for overflow.
    len: u32,
    /// The composer has given up for lack of room.
    is_full: bool,
    /// What the text so far costs. It is checked against the size limit only at the end. Until then the buffer's size
    /// bounds the work, since no piece is empty.
    cost: u64,
    /// The longest chain of references so far.
    longest: u32,
}

/// A piece that begins inside a code point needs a check of its own.
#[inline(always)]
fn is_inside_code_point(byte: u8) -> bool {
    matches!(byte, 0x80..0xc0)
}

/// Each method that appends an item gives that item's end. Its `links` is how many references have led to the item.
impl<'a, 'de: 'a> Composer<'_, 'a, 'de> {
    /// Appends a whole text, and also gives its place. A reference to text that is written out is left
    /// alone, since that can be lent.
    #[inline(always)]
    fn whole(&mut self, pos: usize, links: u32) -> Option<(Range<usize>, usize)> {
        let start = self.end();
        let Some((index, end)) = short_shared(self.input, pos) else {
            let end = self.argument(pos, links)?;
            return Some((start..self.end(), end));
        };
        let (entry, _, own) = self.find(Table::Shared, index)?;
        if let Form::Composed { start, len, cost, chain } = entry.form {
            self.pay(cost, links + u32::from(chain));
            return Some((start as usize..start as usize + len as usize, end));
        }
        self.first_use(own.filter(|_| short_argument(self.input, entry.pos).is_some())?, links)?;
        Some((start..self.end(), end))
    }

    /// An entry, the buffer that it is written in, and its number if it is the item's own.
    #[inline(always)]
    fn find(&self, table: Table, index: usize) -> Option<(&Entry, &'a [u8], Option<SlotId>)> {
        let known = self.focus.find(self.slots, table, index)?;
        Some((known.entry, if known.own.is_some() { self.input } else { self.focus.image.entries }, known.own))
    }

    #[inline(always)]
    fn end(&self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    fn pay(&mut self, cost: u32, chain: u32) {
        self.longest = self.longest.max(chain);
        self.cost += u64::from(cost);
    }

    /// Takes room for a piece of any length, if a short one fits after it. Gives its place.
    fn make_room(&mut self, len: usize) -> Option<usize> {
        self.is_full = self.buffer.len() - self.end() < len + SHORT;
        (!self.is_full).then(|| {
            self.len += len as u32;
            self.end() - len
        })
    }

    /// Appends text that is written in the input. It refuses an empty piece, as the result may then be one to lend.
    #[inline(always)]
    fn written(&mut self, pos: usize) -> Option<usize> {
        // Text whose length is in its first byte is copied as 32 bytes, whatever follows it.
        if let Some([head, text @ ..]) = self.input.get(pos..).and_then(<[u8]>::first_chunk::<33>) {
            let (len, place) = (usize::from(head.wrapping_sub(TEXT)), self.end());
            if let (1..24, Some(room)) = (len, self.buffer.get_mut(place..place + text.len())) {
                room.copy_from_slice(text);
                self.len += len as u32;
                return (!is_inside_code_point(text[0])).then_some(pos + 1 + len);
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
    fn entry(&mut self, table: Table, index: usize, links: u32) -> Option<()> {
        let (entry, buf, own) = self.find(table, index)?;
        match entry.form {
            Form::Composed { start, len, cost, chain } => {
                self.pay(cost, links + u32::from(chain));
                self.again(start as usize, len as usize)
            }
            Form::Text { skip, len } | Form::Piece { skip, len } => {
                let Entry { pos, cost, .. } = *entry;
                self.pay(cost, links + 1);
                let place = self.end();
                let chunk = buf.get(pos + usize::from(skip)..)?.first_chunk::<SHORT>();
                match (usize::from(len), chunk, self.buffer.get_mut(place..place + SHORT)) {
                    (len @ 1..=SHORT, Some(chunk), Some(room)) => {
                        room.copy_from_slice(chunk);
                        self.len += len as u32;
                        Some(())
                    }
                    _ => self.copy_written(buf, pos).map(drop),
                }
            }
            _ => self.first_use(own?, links),
        }
    }

    /// Appends text that has been made before.
    #[inline(always)]
    fn again(&mut self, start: usize, len: usize) -> Option<()> {
        let place = self.end();
        if len > SHORT || start > place || place + SHORT > self.buffer.len() {
            return self.copy_again(start, len);
        }
        // Copying a fixed number of bytes is inlined, where `copy_within` would be a call.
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

    /// Appends an entry of the item's own, and notes its text for later uses.
    #[inline(never)]
    fn first_use(&mut self, id: SlotId, links: u32) -> Option<()> {
        let entry = self.slots.get(id.0).filter(|_| links < MAX_CHAIN)?.entry;
        let (start, before, outer_chain) = (self.end(), self.cost, core::mem::replace(&mut self.longest, links + 1));
        self.cost += u64::from(entry.cost);
        let (end, len) = (self.piece(entry.pos, links + 1)?, self.end() - start);
        if self.input[entry.pos] < TAG {
            self.slots[id.0].entry.form = Form::Piece { skip: (end - entry.pos - len) as u8, len: len as u16 };
        } else if let Some(cost) = self.keep(self.cost - before) {
            let chain = (self.longest - links) as u8;
            self.slots[id.0].entry.form = Form::Composed { start: start as u32, len: len as u32, cost, chain };
        }
        self.longest = self.longest.max(outer_chain);
        Some(())
    }

    /// Keeps the text so far in the buffer, for later uses of its entry, and gives `cost` in 32 bits. Each entry in a
    /// chain keeps its own text, which could multiply the memory, so the input's length sets a limit.
    fn keep(&mut self, cost: u64) -> Option<u32> {
        let cost = cost.try_into().ok().filter(|_| self.end() / 8 <= self.input.len() + (8 << 10))?;
        self.kept = self.end();
        Some(cost)
    }

    #[inline(always)]
    fn piece(&mut self, pos: usize, links: u32) -> Option<usize> {
        if *self.input.get(pos)? < TAG {
            return self.written(pos);
        }
        let Some((index, end)) = short_shared(self.input, pos) else {
            return self.inner_argument(pos, links);
        };
        self.entry(Table::Shared, index, links)?;
        Some(end)
    }

    /// Appends a piece that is itself made of pieces. Making this the only call in the recursion saved up to 2% of a
    /// read.
    #[inline(never)]
    fn inner_argument(&mut self, pos: usize, links: u32) -> Option<usize> {
        self.argument(pos, links)
    }

    /// Appends an affix and a rump, pieces with nothing between them, or a template around a rump.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn argument(&mut self, pos: usize, links: u32) -> Option<usize> {
        let (index, is_inverted, rump) = short_argument(self.input, pos).filter(|_| links < MAX_CHAIN)?;
        self.cost += cost::APPLYING as u64;
        if is_inverted {
            let end = self.piece(rump, links + 1)?;
            self.entry(Table::Arguments, index, links)?;
            return Some(end);
        }
        let (entry, buf, own) = self.find(Table::Arguments, index)?;
        match entry.form {
            Form::Template { start, len, cost, chain, first, last } => {
                self.pay(cost, links + u32::from(chain));
                self.again(start as usize, first.into())?;
                let end = self.middle(rump, links + 1)?;
                self.again((start + len) as usize - usize::from(last), last.into())?;
                Some(end)
            }
            // An argument that is the empty text joins an array of pieces.
            Form::Text { skip: 1, len: 0 } | Form::Piece { len: 0, .. } => {
                self.pay(entry.cost, links + 1);
                self.pieces(rump, links + 1)
            }
            Form::Unseen | Form::General if *buf.get(entry.pos)? == TEXT => {
                self.pay(entry.cost, links + 1);
                self.slots[own?.0].entry.form = Form::Piece { skip: 1, len: 0 };
                self.pieces(rump, links + 1)
            }
            Form::Unseen | Form::General if template_ends(buf, entry.pos).is_some() => {
                self.template(*entry, own, rump, links)
            }
            _ => {
                self.entry(Table::Arguments, index, links)?;
                self.piece(rump, links + 1)
            }
        }
    }

    /// Appends a template of the dictionary, or one of the item's own at its first use. The entry's cost and
    /// chain are those of its two ends, without the rump's between them.
    #[inline(never)]
    fn template(&mut self, entry: Entry, own: Option<SlotId>, rump: usize, links: u32) -> Option<usize> {
        let Some(id) = own else {
            // A dictionary's entries hold no references.
            let entries = self.focus.image.entries;
            self.pay(entry.cost, links + 1);
            let second = self.copy_written(entries, template_ends(entries, entry.pos)?)?;
            let end = self.middle(rump, links + 1)?;
            return self.copy_written(entries, second).and(Some(end));
        };
        let (start, cost, outer_chain) = (self.end(), self.cost, core::mem::replace(&mut self.longest, links + 1));
        self.cost += u64::from(entry.cost);
        let second = self.piece(template_ends(self.input, entry.pos)?, links + 1)?;
        let (first, first_cost, first_chain) = (self.end() - start, self.cost - cost, self.longest);
        let end = self.middle(rump, links + 1)?;
        let (resumed, cost, middle_chain) = (self.end(), self.cost, core::mem::replace(&mut self.longest, first_chain));
        self.piece(second, links + 1)?;
        let ends = first.try_into().ok().zip((self.end() - resumed).try_into().ok());
        if let (Some((first, last)), Some(cost)) = (ends, self.keep(first_cost + self.cost - cost)) {
            let (start, len, chain) = (start as u32, (self.end() - start) as u32, (self.longest - links) as u8);
            self.slots[id.0].entry.form = Form::Template { start, len, cost, chain, first, last };
        }
        self.longest = self.longest.max(outer_chain).max(middle_chain);
        Some(end)
    }

    /// Appends a template's rump. That is the joiner of its two ends, and so costs its length.
    #[inline(always)]
    fn middle(&mut self, rump: usize, links: u32) -> Option<usize> {
        let start = self.end();
        let end = self.piece(rump, links)?;
        self.cost += (self.end() - start) as u64;
        Some(end)
    }

    /// Appends the pieces in an array, which must have two or more.
    #[inline(always)]
    fn pieces(&mut self, array: usize, links: u32) -> Option<usize> {
        let is_indefinite = *self.input.get(array)? == ARRAY + wire::INDEFINITE;
        let (count, mut pos) =
            if is_indefinite { (usize::MAX, array + 1) } else { wire::short_head(self.input, array, ARRAY)? };
        for done in 0..count {
            if is_indefinite && *self.input.get(pos)? == wire::BREAK {
                return (done >= 2).then_some(pos + 1);
            }
            pos = self.piece(pos, links)?;
        }
        (count >= 2).then_some(pos)
    }
}
