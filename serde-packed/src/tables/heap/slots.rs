//! What is remembered of each entry that is written in the item.
//!
//! An entry is classified on its first use. That resolves nothing and costs nothing: the slot only
//! notes what following the entry would cost, and each use is charged that.

use super::super::scope::{Entry, SlotId};
use super::super::{Item, Profile, Resolver, ScopeId};
use super::focus::Near;
use super::Heap;
use crate::dialect;
use crate::image::Table;
use crate::wire::{self, Head, ARRAY, FALSE, MAP, TEXT};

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
    pub fn classify(&mut self, id: SlotId) -> Option<()> {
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

    /// The same for an argument, if it is the function of a record.
    pub fn classify_keys(&mut self, keys: Near) -> Option<()> {
        let Near::Own(id) = keys else {
            return None;
        };
        dialect::record_keys(self.input, self.heap.slots.get(id.0)?.pos)?;
        self.classify(id)
    }

    fn keys_form(&mut self, entry: Item) -> Option<Form<'de>> {
        let (count, mut pos) = dialect::record_keys(self.input, entry.pos)?;
        let first = self.heap.names.len();
        self.heap.names.reserve(count.max(if first == 0 { 64 } else { 0 }));
        for _ in 0..count {
            let key = entry.moved_to(pos);
            let (name, end) = self.key_at(key)?;
            let cost = name.cost.saturating_add(self.measure(key).ok()?.weight());
            self.heap.names.push(Name { cost, ..name });
            pos = end;
        }
        Some(Form::Keys { first: first.try_into().ok()?, count: count.try_into().ok()? })
    }

    /// A key that is text or a reference to text, with what it costs to follow, and its end.
    #[inline(always)]
    pub(super) fn key_at(&mut self, key: Item) -> Option<(Name<'de>, usize)> {
        if key.scope != self.heap.focus.scope {
            return None;
        }
        let Some((index, end)) = dialect::short_shared(self.input, key.pos) else {
            return literal_text(self.lent, key.pos).map(|(text, end)| (Name { text, cost: 0 }, end));
        };
        let (text, cost) = self.find_text(self.heap.focus.find(key.scope, Table::Shared, index)?)?;
        Some((Name { text, cost }, end))
    }

    fn record_form(&mut self, entry: Item) -> Option<Form<'de>> {
        let record = self.record_at(entry)?;
        self.classify_keys(record.keys);
        let ([], names) = self.names_of(record)? else {
            return None;
        };
        let (first_name, count) = (names.start.try_into().ok()?, names.len().try_into().ok()?);
        Some(Form::Record { first_name, count, values: record.values })
    }
}
