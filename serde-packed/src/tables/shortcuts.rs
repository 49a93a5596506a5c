//! Quick answers for the references that our own packer writes most.
//!
//! Each shortcut either gives what `resolve` would, or changes nothing and gives `None`. Errors
//! are always left to `resolve`.

use super::scope::{Known, Which};
use super::{Item, Resolver, ScopeId, MEMBERS};
use crate::dialect::{self, short_argument, short_shared};
use crate::wire::{Head, ARRAY, MAP_WEIGHT, TEXT};
use alloc::vec::Vec;
use core::ops::Range;

/// The longest chain that a shortcut follows.
pub(super) const REACH: u32 = 8;

pub(super) struct Shortcuts<'de> {
    /// The scope that the ranges are for.
    scope: ScopeId,
    /// Its own entries, among the resolver's.
    shared: Range<usize>,
    /// Empty until the item is known to be draft-19.
    arguments: Range<usize>,
    /// The keys of all known records.
    names: Vec<&'de str>,
}

/// The keys of a record, all of them text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    first: usize,
    count: u32,
    cost: u32,
}

/// A record that is ready to be read.
pub struct NamedRecord {
    /// For [`Resolver::name`]: one for each value.
    pub names: Range<usize>,
    /// Where the values begin.
    pub values: usize,
}

impl Shortcuts<'_> {
    #[inline]
    pub fn new() -> Self {
        Shortcuts { scope: MEMBERS, shared: 0..0, arguments: 0..0, names: Vec::new() }
    }

    pub fn forget(&mut self, all: bool) {
        self.scope = MEMBERS;
        if all {
            self.names.clear();
        }
    }
}

impl<'de> Resolver<'_, 'de> {
    /// Points the shortcuts at the scope whose references are being resolved.
    #[inline]
    pub(super) fn prepare_shortcuts(&mut self, id: ScopeId) {
        if self.shortcuts.scope == id && !self.shortcuts.arguments.is_empty() {
            return;
        }
        let usable = self.dialect.simples() == 16 && !self.options.tolerant && self.options.max_chain >= REACH;
        if let Some(scope) = self.scope(id).filter(|scope| usable && scope.dictionary.is_none()) {
            let [shared, arguments] = [Which::Shared, Which::Straight].map(|which| {
                let table = scope.tables[which as usize];
                table.first..table.first + table.known
            });
            self.shortcuts.arguments = if self.is_draft_19() { arguments } else { 0..0 };
            self.shortcuts.shared = shared;
            self.shortcuts.scope = id;
        }
    }

    /// The entry of the shared reference `at`, and the reference's end.
    #[inline(always)]
    pub(super) fn shared_slot(&self, at: Item) -> Option<(usize, usize)> {
        if at.scope != self.shortcuts.scope {
            return None;
        }
        let (index, end) = short_shared(self.input, at.pos)?;
        let slot = self.shortcuts.shared.start + index;
        (slot < self.shortcuts.shared.end).then_some((slot, end))
    }

    /// The entry of the argument reference `at`, whether it is inverted, and its rump's position.
    #[inline(always)]
    pub(super) fn argument_slot(&self, at: Item) -> Option<(usize, bool, usize)> {
        if at.scope != self.shortcuts.scope {
            return None;
        }
        let (index, inverted, rump) = short_argument(self.input, at.pos)?;
        let slot = self.shortcuts.arguments.start + index;
        (slot < self.shortcuts.arguments.end).then_some((slot, inverted, rump))
    }

    /// The entry of the shared reference `at`, not yet paid for, and the reference's end.
    #[inline(always)]
    pub fn shared_item(&self, at: Item) -> Option<(Item, usize)> {
        let (slot, end) = self.shared_slot(at)?;
        let item = self.entries.get(slot)?.item;
        (item.scope == at.scope).then_some((item, end))
    }

    /// Pays for reading an entry from [`shared_item`](Self::shared_item).
    #[inline(always)]
    pub fn pay_for(&mut self, entry: Item) -> bool {
        self.afford(entry.cost.into())
    }

    /// The text that the shared reference `at` stands for, and the reference's end.
    #[inline(always)]
    pub fn shared_text(&mut self, at: Item) -> Option<(&'de str, usize)> {
        let (slot, end) = self.shared_slot(at)?;
        let entry = self.entries.get(slot)?;
        let cost = entry.item.cost;
        let text = match entry.known {
            Known::Text(text) => text,
            Known::Nothing => self.learn_text(slot)?,
            _ => return None,
        };
        self.afford(cost.into()).then_some((text, end))
    }

    #[inline(never)]
    fn learn_text(&mut self, slot: usize) -> Option<&'de str> {
        let (text, _) = self.literal_text(self.entries[slot].item)?;
        self.entries[slot].known = Known::Text(text);
        Some(text)
    }

    fn literal_text(&self, at: Item) -> Option<(&'de str, usize)> {
        let buf = self.lent_buffer(at.scope);
        let head = Head::try_read(buf, at.pos).filter(|head| head.major() == TEXT && !head.is_indefinite())?;
        let bytes = buf.get(at.pos + head.len()..)?.get(..head.count())?;
        Some((simdutf8::basic::from_utf8(bytes).ok()?, at.pos + head.len() + bytes.len()))
    }

    /// The record `at`, if its keys are text and its values can be taken as they are written.
    #[inline(always)]
    pub fn named_record(&mut self, at: Item) -> Option<NamedRecord> {
        let (slot, false, rump) = self.argument_slot(at)? else {
            return None;
        };
        let shape = match self.entries.get(slot)?.known {
            Known::Record(shape) => shape,
            Known::Nothing => self.learn_record(slot)?,
            _ => return None,
        };
        let head = Head::try_read(self.input, rump)?;
        let fits = head.major() == ARRAY && !head.is_indefinite() && head.arg <= shape.count.into();
        (fits && !self.has_splices && !self.has_undefined && self.afford(shape.cost.into()))
            .then(|| NamedRecord { names: shape.first..shape.first + head.count(), values: rump + head.len() })
    }

    #[inline(never)]
    fn learn_record(&mut self, slot: usize) -> Option<Shape> {
        let entry = self.entries[slot].item;
        let tag = Head::try_read(self.input, entry.pos).filter(|_| entry.scope == self.shortcuts.scope)?;
        if tag.tag() != Some(dialect::RECORD) {
            return None;
        }
        let (first, budget) = (self.shortcuts.names.len(), self.budget);
        let shape = self.collect_names(entry.inside(tag)).and_then(|count| {
            let cost = u32::try_from(u64::from(entry.cost) + MAP_WEIGHT + (budget - self.budget)).ok()?;
            Some(Shape { first, count, cost })
        });
        self.budget = budget;
        self.entries[slot].known = shape.map_or(Known::Irregular, Known::Record);
        if shape.is_none() {
            self.shortcuts.names.truncate(first);
        }
        shape
    }

    fn collect_names(&mut self, keys: Item) -> Option<u32> {
        let head =
            Head::try_read(self.input, keys.pos).filter(|head| head.major() == ARRAY && !head.is_indefinite())?;
        let mut key = keys.inside(head);
        for _ in 0..head.arg {
            let name;
            (name, key.pos) = self.literal_text(key).or_else(|| self.shared_text(key))?;
            self.shortcuts.names.push(name);
        }
        head.arg.try_into().ok()
    }

    /// One of the keys of a [`NamedRecord`].
    #[inline(always)]
    pub fn name(&self, index: usize) -> &'de str {
        self.shortcuts.names[index]
    }
}
