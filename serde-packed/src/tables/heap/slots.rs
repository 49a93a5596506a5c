//! What is remembered of each entry that is written in the item.
//!
//! An entry is classified on its first use. That resolves nothing and costs nothing: the slot only
//! notes what following the entry would cost, and each use is charged that.

use super::super::scope::{Entry, SlotId};
use super::super::strings::{Span, Store};
use super::super::{cost, Item, Node, Profile, Resolved, Resolver, ScopeId};
use super::focus::Near;
use super::known::Container;
use super::Heap;
use crate::dialect::{self, Argument};
use crate::error::Result;
use crate::image::Table;
use crate::wire::{self, Head, ARRAY, FALSE, MAP, TEXT};
use core::ops::Range;

pub(super) struct Slot<'de> {
    pub pos: usize,
    pub scope: ScopeId,
    /// The entry's weight.
    pub cost: u32,
    pub form: Form<'de>,
}

#[derive(Clone, Copy)]
pub(super) enum Form<'de> {
    Unseen,
    /// Text that is checked as UTF-8, and can be lent.
    Text(&'de str),
    /// An item that is all head.
    Scalar(Head),
    /// An array or a map of a definite length, whose members begin at `first`.
    Counted {
        major: u8,
        count: u32,
        first: usize,
    },
    /// The function of a record whose keys are all text: a run of the names.
    Keys {
        first: u32,
        count: u32,
    },
    /// A record with such keys.
    Record {
        first_name: u32,
        count: u32,
        values: usize,
    },
    /// An argument reference that makes a string, by a chain of this length, and at this cost on
    /// top of the entry's own.
    Composed {
        start: u32,
        len: u32,
        text: bool,
        chain: u32,
        cost: u32,
    },
    /// A map that has been merged onto: one of the bases.
    Base(usize),
    /// Anything else, which is resolved each time.
    General,
}

/// A key of a record, and what it costs where it has a value.
#[derive(Clone, Copy)]
pub(super) struct Name<'de> {
    pub text: &'de str,
    pub cost: usize,
}

impl Heap<'_, '_> {
    pub fn reserve(&mut self, entries: usize) {
        self.slots.reserve(entries);
    }

    #[inline]
    pub fn add_entry(&mut self, item: Item, weight: usize) {
        let cost = weight.try_into().unwrap_or(u32::MAX);
        self.slots.push(Slot { pos: item.pos, scope: item.scope, cost, form: Form::Unseen });
    }

    #[inline(always)]
    pub fn entry(&self, id: SlotId) -> Option<Entry> {
        let slot = self.slots.get(id.0)?;
        Some(Entry { item: Item { pos: slot.pos, scope: slot.scope }, cost: slot.cost as usize, slot: Some(id) })
    }

    /// Keeps a string that an entry makes, and tells where. A chain keeps each of its links, which
    /// could multiply the memory, so the input's length sets a limit.
    pub(super) fn keep(&mut self, bytes: &[u8], input_len: usize) -> Option<usize> {
        let kept = &mut self.rest().kept;
        if kept.len() + bytes.len() > input_len.saturating_mul(8).saturating_add(64 << 10) {
            return None;
        }
        kept.extend_from_slice(bytes);
        Some(kept.len() - bytes.len())
    }

    pub(super) fn note_composed(&mut self, id: SlotId, kept: Range<usize>, text: bool, cost: usize, chain: u32) {
        if let (Ok(start), Ok(len), Ok(cost)) = (kept.start.try_into(), kept.len().try_into(), cost.try_into()) {
            self.slots[id.0].form = Form::Composed { start, len, text, chain, cost };
        }
    }
}

/// The text at `pos`, and its end.
#[inline(always)]
pub(super) fn literal_text(buf: &[u8], pos: usize) -> Option<(&str, usize)> {
    let (bytes, end) = wire::short_string(buf, pos, TEXT)?;
    Some((wire::as_text(bytes)?, end))
}

impl<'de, P: Profile> Resolver<'_, 'de, P> {
    /// Finds the form of an entry that is in focus. `None` if it had one, or has none even now.
    #[inline(never)]
    pub(super) fn classify(&mut self, id: SlotId) -> Option<()> {
        let &Slot { pos, scope, form: Form::Unseen, .. } = self.heap.slots.get(id.0)? else {
            return None;
        };
        let head = Head::try_read(self.input, pos)?;
        let form = match head.major() {
            _ if head.is_integer() || head.byte >= FALSE => Some(Form::Scalar(head)),
            TEXT => literal_text(self.lent, pos).map(|(text, _)| Form::Text(text)),
            major @ (ARRAY | MAP) if !head.is_indefinite() => {
                head.arg.try_into().ok().map(|count| Form::Counted { major, count, first: pos + head.len() })
            }
            _ if head.tag() == Some(dialect::RECORD) => self.keys_form(Item { pos, scope }),
            // It may yet be one, once the dialect is known.
            _ => Some(self.record_form(Item { pos, scope })?),
        };
        self.heap.slots[id.0].form = form.unwrap_or(Form::General);
        Some(())
    }

    fn keys_form(&mut self, entry: Item) -> Option<Form<'de>> {
        let (count, mut pos) = dialect::record_keys(self.input, entry.pos)?;
        let first = self.heap.names.len();
        self.heap.names.reserve(count.max(if first == 0 { 64 } else { 0 }));
        for _ in 0..count {
            let name;
            (name, pos) = self.name_at(entry.moved_to(pos))?;
            self.heap.names.push(name);
        }
        Some(Form::Keys { first: first.try_into().ok()?, count: count.try_into().ok()? })
    }

    fn name_at(&mut self, key: Item) -> Option<(Name<'de>, usize)> {
        let Some((index, end)) = dialect::short_shared(self.input, key.pos) else {
            return literal_text(self.lent, key.pos)
                .map(|(text, end)| (Name { text, cost: cost::string(end - key.pos) }, end));
        };
        let near = self.heap.focus.find(key.scope, Table::Shared, index)?;
        // To classify anything but text could lead on to other records, without end.
        match near {
            Near::Own(slot) if self.input[self.heap.slots[slot.0].pos] & 0xe0 == TEXT => self.classify(slot),
            _ => None,
        };
        let (text, entry) = self.text_of(near)?;
        Some((Name { text, cost: cost::weigh(self.input, key.pos, 0).ok()? + entry }, end))
    }

    fn record_form(&mut self, entry: Item) -> Option<Form<'de>> {
        let Container::Named { prepared: [], names, values } = self.record_at(entry)? else {
            return None;
        };
        let (first_name, count) = (names.start.try_into().ok()?, names.len().try_into().ok()?);
        Some(Form::Record { first_name, count, values })
    }

    /// The string that an entry is known to compose, `links` into a chain. It pays that and `more`.
    #[inline(always)]
    pub(super) fn composed(&mut self, id: SlotId, links: u32, more: usize) -> Option<Span> {
        let Form::Composed { start, len, text, chain, cost } = self.heap.slots.get(id.0)?.form else {
            return None;
        };
        if !self.allows_chain(links.saturating_add(chain)) || !self.limits.afford(more.saturating_add(cost as usize)) {
            return None;
        }
        Some(Span { start: start as usize, len: len as usize, store: Store::Kept, text })
    }

    /// Applies the argument reference that is the entry `id`. If that makes a string, it is kept.
    #[inline(never)]
    pub(in crate::tables) fn apply_once(
        &mut self,
        id: SlotId,
        at: Item,
        argument: Argument,
        rump: Item,
        links: u32,
        found: &mut Resolved,
    ) -> Result<()> {
        if let Some(span) = self.composed(id, links, 0) {
            found.node = Node::String(span);
            found.end.get_or_insert(at.pos);
            return Ok(());
        }
        let (cost, chain) = self.metered(links, |this| this.apply(at, argument, rump, links, found))?;
        let Node::String(span) = found.node else {
            return Ok(());
        };
        let start = match span.store {
            Store::Kept => Some(span.start),
            Store::Scratch if !self.limits.is_glancing => {
                self.heap.keep(&self.scratch.bytes()[span.start..][..span.len], self.input.len())
            }
            _ => None,
        };
        if let Some(start) = start {
            self.heap.note_composed(id, start..start + span.len, span.text, cost, chain);
        }
        Ok(())
    }

    /// Runs `work`, and gives what it cost and how many links it added to the chain at most.
    #[inline]
    pub(super) fn metered(&mut self, links: u32, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<(usize, u32)> {
        let (budget, outer_chain) = (self.limits.budget, core::mem::replace(&mut self.limits.longest_chain, links));
        let result = work(self);
        let chain = self.limits.longest_chain - links;
        self.limits.longest_chain = self.limits.longest_chain.max(outer_chain);
        result.map(|()| (budget - self.limits.budget, chain))
    }
}
