//! Quick answers for the references that our own packer writes most.
//!
//! Each shortcut either gives what `resolve` would, or gives `None` and leaves the budget as it
//! was. Errors are always left to `resolve`. So are loops: shortcuts keep no trail, and instead are
//! only taken near the top of an item, which a loop soon leaves.

mod compose;
mod maps;

pub(super) use maps::{Defaults, Opening, Shape};

use super::dictionary::Table;
use super::scope::{Known, Scope, Which};
use super::{Dictionary, Item, Resolver, ScopeId, MEMBERS};
use crate::dialect::{short_argument, short_shared, Dialect};
use crate::wire::{self, Head, TEXT};
use alloc::vec::Vec;
use core::ops::Range;

/// How many levels from the top of an item shortcuts jump into containers.
const SHALLOW: usize = 24;

pub(super) struct Shortcuts<'de> {
    /// The scope that the ranges are for.
    scope: ScopeId,
    /// Its own shared items and arguments, among the resolver's entries.
    own: [Range<usize>; 2],
    /// The dictionary whose entries come after those, and which of them.
    dictionary: Option<&'de Dictionary>,
    foreign: [Range<usize>; 2],
    /// The item is known to be draft-19.
    is_sure: bool,
    /// The keys of all known records.
    names: Vec<&'de str>,
    /// Where the values of all known defaults are.
    defaults: Vec<usize>,
    pieces: compose::Pieces,
}

#[derive(Clone, Copy)]
enum Slot {
    Own(usize),
    Foreign(usize),
}

impl Shortcuts<'_> {
    #[inline]
    pub fn new() -> Self {
        Shortcuts {
            scope: MEMBERS,
            own: [0..0, 0..0],
            dictionary: None,
            foreign: [0..0, 0..0],
            is_sure: false,
            names: Vec::new(),
            defaults: Vec::new(),
            pieces: compose::Pieces::default(),
        }
    }

    /// Forgets all that is about any but the first `entries`.
    pub fn forget(&mut self, entries: usize) {
        self.scope = MEMBERS;
        self.pieces.forget(entries);
        if entries == 0 {
            self.names.clear();
            self.defaults.clear();
        }
    }

    #[inline(always)]
    fn slot(&self, table: Table, index: usize) -> Option<Slot> {
        let (own, foreign) = (&self.own[table as usize], &self.foreign[table as usize]);
        let slot = own.start + index;
        if slot < own.end {
            return Some(Slot::Own(slot));
        }
        (slot - own.end < foreign.len()).then(|| Slot::Foreign(foreign.start + (slot - own.end)))
    }
}

impl<'de> Resolver<'_, 'de> {
    /// Points the shortcuts at the scope whose references are being resolved.
    #[inline]
    pub(super) fn prepare_shortcuts(&mut self, id: ScopeId) {
        if self.shortcuts.scope != id {
            self.aim_shortcuts(id);
        }
    }

    fn aim_shortcuts(&mut self, id: ScopeId) {
        // The longest chain that a shortcut does not count is a shared record with shared keys.
        let usable = self.dialect.simples() == 16 && !self.options.tolerant && self.options.max_chain >= 4;
        let Some(scope) = self.scope(id).filter(|scope| usable && scope.is_complete) else {
            return;
        };
        let ranges = |scope: &Scope| {
            [Which::Shared, Which::Straight]
                .map(|which| scope.tables[which as usize])
                .map(|table| table.first..table.first + table.known)
        };
        let (own, outer) = match scope.dictionary {
            None if scope.source.is_none() => (ranges(scope), self.scope(scope.parent)),
            _ => ([0..0, 0..0], Some(scope)),
        };
        let outer =
            outer.and_then(|outer| Some((self.options.dictionaries[outer.dictionary? as usize], ranges(outer))));
        let shortcuts = &mut self.shortcuts;
        (shortcuts.scope, shortcuts.own, shortcuts.is_sure) = (id, own, false);
        (shortcuts.dictionary, shortcuts.foreign) =
            outer.map_or((None, [0..0, 0..0]), |(dictionary, ranges)| (Some(dictionary), ranges));
    }

    #[inline(always)]
    pub fn is_shallow(&self) -> bool {
        self.depth > 1 && self.options.max_depth - self.depth < SHALLOW
    }

    /// The entry of the shared reference `at`, and the reference's end.
    #[inline(always)]
    fn shared_slot(&self, at: Item) -> Option<(Slot, usize)> {
        if at.scope != self.shortcuts.scope {
            return None;
        }
        let (index, end) = short_shared(self.input, at.pos)?;
        Some((self.shortcuts.slot(Table::Shared, index)?, end))
    }

    /// The entry of the argument reference `at`, whether it is inverted, and its rump's position.
    #[inline(always)]
    fn argument_slot(&mut self, at: Item) -> Option<(Slot, bool, usize)> {
        if at.scope != self.shortcuts.scope {
            return None;
        }
        let (index, inverted, rump) = short_argument(self.input, at.pos)?;
        if !self.shortcuts.is_sure {
            let has_own_tag = (index as u64) < crate::dialect::SHORT_ARGUMENTS;
            self.shortcuts.is_sure = self.dialect == Dialect::Draft19 && self.confirm_draft_19(has_own_tag);
            self.shortcuts.is_sure.then_some(())?;
        }
        Some((self.shortcuts.slot(Table::Arguments, index)?, inverted, rump))
    }

    /// The item's own entry for the shared reference `at`, not yet paid for, and the reference's end.
    #[inline(always)]
    pub fn shared_item(&self, at: Item) -> Option<(Item, usize)> {
        let (Slot::Own(slot), end) = self.shared_slot(at)? else {
            return None;
        };
        let item = self.entries.get(slot)?.item;
        (item.scope == at.scope).then_some((item, end))
    }

    /// The head that the shared reference `at` stands for, if `accepts` its first byte and it is a
    /// whole item; and the reference's end.
    #[inline(always)]
    pub fn shared_scalar(&mut self, at: Item, accepts: impl Fn(u8) -> bool) -> Option<(Head, usize)> {
        let (Slot::Own(slot), end) = self.shared_slot(at)? else {
            return None;
        };
        let Known::Scalar(head) = self.entries.get(slot)?.known else {
            return None;
        };
        (accepts(head.byte) && self.afford(head.size.max(wire::SCALAR_WEIGHT as u8).into())).then_some((head, end))
    }

    /// Whether the reference `at` is known to stand for something that is not null.
    #[inline]
    pub fn is_surely_some(&mut self, at: Item) -> bool {
        let at = self.shared_item(at).map_or(at, |(entry, _)| entry);
        at.scope == self.shortcuts.scope
            && (self.input.get(at.pos).is_some_and(|&byte| byte < wire::TAG) || self.argument_slot(at).is_some())
    }

    /// Pays for reading an entry from [`shared_item`](Self::shared_item).
    #[inline(always)]
    fn pay_for(&mut self, entry: Item) -> bool {
        self.afford(entry.cost.into())
    }

    /// The text that the shared reference `at` stands for, and the reference's end.
    #[inline(always)]
    pub fn shared_text(&mut self, at: Item) -> Option<(&'de str, usize)> {
        let (slot, end) = self.shared_slot(at)?;
        let (text, cost) = match slot {
            Slot::Own(slot) => {
                let entry = self.entries.get(slot)?;
                let cost = entry.item.cost;
                match entry.known {
                    Known::Text(text) => (text, cost),
                    Known::Nothing => (self.learn_text(slot)?, cost),
                    _ => return None,
                }
            }
            Slot::Foreign(index) => self.shortcuts.dictionary?.text(Table::Shared, index)?,
        };
        self.afford(cost.into()).then_some((text, end))
    }

    #[inline(never)]
    fn learn_text(&mut self, slot: usize) -> Option<&'de str> {
        let item = self.entries[slot].item;
        let (text, _) = self.literal_text(item).filter(|_| item.offset().is_some())?;
        self.entries[slot].known = Known::Text(text);
        Some(text)
    }

    #[inline]
    fn literal_text(&self, at: Item) -> Option<(&'de str, usize)> {
        let (bytes, end) = wire::short_string(self.lent_buffer(at.scope), at.pos, TEXT)?;
        Some((wire::as_text(bytes)?, end))
    }

    /// The head at `pos`, if it is that of a definite array or map of this major type.
    #[inline(always)]
    fn counted(&self, pos: usize, major: u8) -> Option<Head> {
        Head::try_read(self.input, pos).filter(|head| head.major() == major && !head.is_indefinite())
    }
}
