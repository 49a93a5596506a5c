//! The tables that most references point into: the innermost setup's, and the dictionary after it.

use super::Cache;
use crate::dialect::Dialect;
use crate::image::classified::{self, Form, Slot};
use crate::image::{Image, Table};
use crate::tables::scope::{Owner, Scope, ScopeEntry, SlotId, TableRange, Which};
use crate::tables::{Item, Options, Profile, Resolver, ScopeId};
use alloc::boxed::Box;

/// The entries that one setup has put at the front of a table: the number of the first, and how many there are.
#[derive(Clone, Copy)]
struct Run {
    first: usize,
    count: usize,
}

const NO_RUNS: [Run; 2] = [Run { first: 0, count: 0 }; 2];
const WHOLE_TABLES: [Run; 2] = [Run { first: 0, count: usize::MAX }; 2];
/// The scope of a cache that is switched off. No reference is ever in this scope.
const NO_SCOPE: ScopeId = ScopeId::MEMBERS;

pub struct Focus<'a, 'de> {
    /// The scope whose references the cache answers for.
    pub scope: ScopeId,
    /// That scope's own shared items and arguments.
    own: [Run; 2],
    /// The dictionary's entries, whose indices follow those of the scope's own.
    inherited: [&'de [Slot<Box<str>>]; 2],
    pub image: &'a Image<'de>,
    pub image_scope: ScopeId,
}

/// An entry that the cache has found.
#[derive(Clone, Copy)]
pub struct CachedEntry<'r, 'de> {
    pub entry: &'r classified::Entry,
    pub text: &'de str,
    /// The entry's slot if it is one of the item's own, and `None` for one of the dictionary's.
    pub own: Option<SlotId>,
}

/// Whether the cache may be used at all. Its fast paths assume that 16 simple values are shared references, and they
/// follow chains of two without checking the limit.
#[inline]
fn may_focus(options: &Options<'_>, dialect: Dialect) -> bool {
    dialect.simples() == 16 && options.max_chain >= 2
}

impl<'a, 'de> Focus<'a, 'de> {
    /// The focus outside any setup: on the application's tables, if there are any.
    #[inline(always)]
    pub fn new(options: &'a Options<'de>) -> Self {
        let is_in_focus = options.implicit().is_some() && may_focus(options, options.dialect.unwrap_or_default());
        let [shared, arguments] = &options.dictionary.classified.tables;
        Focus {
            scope: if is_in_focus { ScopeId::APPLICATION } else { NO_SCOPE },
            own: NO_RUNS,
            inherited: [shared, arguments],
            image: &options.dictionary,
            image_scope: ScopeId::FIRST_DICTIONARY,
        }
    }

    /// The entry at an index of a table. `slots` are the item's own.
    #[inline(always)]
    pub fn find<'r>(&self, slots: &'r [Slot<&'de str>], table: Table, index: usize) -> Option<CachedEntry<'r, 'de>> {
        let own = self.own[table as usize];
        let Some(rest) = index.checked_sub(own.count) else {
            let slot = slots.get(own.first + index)?;
            return Some(CachedEntry { entry: &slot.entry, text: slot.text, own: Some(SlotId(own.first + index)) });
        };
        let slot = self.inherited[table as usize].get(rest)?;
        Some(CachedEntry { entry: &slot.entry, text: &slot.text, own: None })
    }

    /// What lies `skip` bytes into an entry.
    #[inline(always)]
    pub fn inside(&self, known: CachedEntry<'_, '_>, skip: u8) -> Item {
        let scope = if known.own.is_some() { self.scope } else { self.image_scope };
        Item { pos: known.entry.pos + usize::from(skip), scope }
    }
}

impl<'de> Cache<'_, 'de> {
    /// The entry for a reference in `scope`, if it is in focus.
    #[inline(always)]
    pub fn find(&self, scope: ScopeId, table: Table, index: usize) -> Option<CachedEntry<'_, 'de>> {
        if scope != self.focus.scope {
            return None;
        }
        self.focus.find(&self.slots, table, index)
    }

    /// Finds an entry in the cache, in the form that the general path of resolving takes.
    #[inline]
    pub fn lookup(&self, scope: ScopeId, table: Table, index: usize) -> Option<ScopeEntry> {
        let known = self.find(scope, table, index).filter(|known| !matches!(known.entry.form, Form::Missing))?;
        Some(ScopeEntry { item: self.focus.inside(known, 0), cost: known.entry.cost as usize, slot: known.own })
    }
}

fn runs(scope: &Scope) -> [Run; 2] {
    let run = |table: TableRange| Run { first: table.first, count: table.width };
    [run(scope.table(Which::Shared)), run(scope.table(Which::Straight))]
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Moves the focus to a scope that has just been opened, or that is the innermost again.
    pub fn focus(&mut self, id: ScopeId) {
        self.cache.focus.scope = NO_SCOPE;
        let Some(scope) = self.scope(id).filter(|_| may_focus(self.options, self.dialect(id))) else {
            return;
        };
        let (mut own, mut outer) = (NO_RUNS, id);
        if scope.owner == Owner::Item {
            let [shared, straight, inverted] =
                [Which::Shared, Which::Straight, Which::Inverted].map(|which| scope.table(which));
            if !P::HEAP || shared.start.scope != id {
                return;
            }
            own = runs(scope);
            outer = scope.parent;
            if straight.start.scope != id || straight.start != inverted.start {
                // The older drafts have other arguments for each direction.
                own[Table::Arguments as usize].count = 0;
                outer = ScopeId::ROOT;
            }
        }
        let (inherited, number) = match self.scope(outer) {
            Some(outer @ Scope { owner: Owner::Dictionary(number), .. }) => (runs(outer), *number),
            None if outer == ScopeId::APPLICATION => (WHOLE_TABLES, 0),
            _ => (NO_RUNS, 0),
        };
        let (image, image_scope) = (self.options.image(number), ScopeId(ScopeId::FIRST_DICTIONARY.0 + number));
        let inherited = [Table::Shared, Table::Arguments].map(|table| {
            let Run { first, count } = inherited[table as usize];
            let later = image.classified.tables[table as usize].get(first..).unwrap_or_default();
            &later[..count.min(later.len())]
        });
        self.cache.focus = Focus { scope: id, own, inherited, image, image_scope };
    }

    pub fn forget_closed_scopes(&mut self) {
        self.cache.slots.truncate(self.entries);
        if self.entries == 0 {
            self.cache.texts.kept = 0;
        }
        match self.innermost() {
            ScopeId::APPLICATION => self.cache.focus = Focus::new(self.options),
            id => self.focus(id),
        }
    }
}
