//! The tables in force, and finding an entry in them.
//!
//! Each setup opens a scope, whose entries come before those that it inherits. The entries that are
//! written in the item are numbered through all open scopes, in the order in which they were met.

use super::{cost, Item, Profile, Resolver, ScopeId, Splices};
use crate::error::{Cause, Error, Result};
use crate::image;

#[derive(Clone, Copy, PartialEq)]
pub enum Which {
    Shared,
    Straight,
    Inverted,
}

impl Which {
    pub fn of_argument(inverted: bool) -> Which {
        if inverted {
            Which::Inverted
        } else {
            Which::Straight
        }
    }

    /// A dictionary has one table for both kinds of argument.
    fn in_dictionary(self) -> image::Table {
        match self {
            Which::Shared => image::Table::Shared,
            _ => image::Table::Arguments,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct TableRange {
    /// How many indices it takes up, and so how far it shifts the inherited entries.
    pub width: usize,
    /// The number of the table's first entry, among all those of the item or of the dictionary.
    pub first: usize,
    /// The first entry, if the table is written in the item. For tag 213, the source.
    pub start: Item,
}

/// Whose entries a scope has.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Item,
    Dictionary(u32),
    /// Tag 213 has named a dictionary that the reader lacks.
    Unknown,
}

/// The tables that one setup adds.
#[derive(Clone, Copy)]
pub struct Scope {
    pub parent: ScopeId,
    pub owner: Owner,
    /// The scope's tables, in the order of [`Which`].
    pub tables: [TableRange; 3],
    /// The number of entries before this scope added its own.
    entries_before: usize,
    /// How many setups are around this one.
    #[cfg(feature = "alloc")]
    level: usize,
}

impl Scope {
    #[inline(always)]
    pub fn table(&self, which: Which) -> TableRange {
        self.tables[which as usize]
    }
}

/// An entry that was looked up.
#[derive(Clone, Copy)]
pub struct ScopeEntry {
    pub item: Item,
    /// What a reference to the entry costs.
    pub cost: usize,
    /// The entry's slot in the cache, if it has one.
    #[cfg(feature = "alloc")]
    pub slot: Option<SlotId>,
}

/// The number of an entry that is written in the item.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy)]
pub struct SlotId(pub usize);

impl ScopeEntry {
    /// An entry that has no slot in the cache.
    #[inline(always)]
    pub fn new(item: Item, cost: usize) -> ScopeEntry {
        ScopeEntry {
            item,
            cost,
            #[cfg(feature = "alloc")]
            slot: None,
        }
    }
}

/// The level of nesting and the heights of the resolver's stacks, to go back to once a value has been read.
#[derive(Clone, Copy)]
pub struct SavedState {
    scopes: usize,
    level: usize,
    #[cfg(feature = "alloc")]
    members: usize,
}

#[cfg(feature = "alloc")]
impl SavedState {
    pub fn has_more_scopes_than(self, earlier: SavedState) -> bool {
        self.scopes > earlier.scopes
    }
}

impl<P: Profile> Resolver<'_, '_, P> {
    #[inline(always)]
    pub fn mark(&self) -> SavedState {
        SavedState {
            scopes: self.scopes.len(),
            level: self.limits.level(),
            #[cfg(feature = "alloc")]
            members: self.collected.members.len(),
        }
    }

    /// Drops the levels, scopes and members that came after `mark`.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn release(&mut self, mark: SavedState) {
        self.limits.go_out_to(mark.level);
        #[cfg(feature = "alloc")]
        self.collected.members.truncate(mark.members);
        if self.scopes.len() > mark.scopes {
            self.close_scopes(mark.scopes);
        }
    }

    #[inline(never)]
    fn close_scopes(&mut self, keep: usize) {
        self.entries = self.scopes.get(keep).map_or(0, |scope| scope.entries_before);
        self.scopes.truncate(keep);
        // Outside any table, an array has no splices to pay for looking for.
        if keep == 0 && !self.options.has_implicit {
            self.splices = Splices::None;
        }
        #[cfg(feature = "alloc")]
        self.forget_closed_scopes();
    }

    /// Begins a top-level item at `pos`, under the application's tables if there are any.
    #[inline(always)]
    pub fn begin(&mut self, pos: usize) -> Result<Item> {
        if let Some(dialect) = self.options.dialect {
            dialect.check()?;
        }
        #[cfg(feature = "alloc")]
        if self.options.has_conflict {
            return Err(Cause::TwoDictionaries.error());
        }
        if self.options.implicit().is_none() {
            return Ok(Item { pos, scope: ScopeId::ROOT });
        }
        self.detection.start = pos;
        self.note_dictionary(0)?;
        Ok(Item { pos, scope: ScopeId::APPLICATION })
    }

    /// Notes what a dictionary that has come into force makes possible.
    #[inline]
    pub fn note_dictionary(&mut self, number: u32) -> Result<()> {
        let image = self.options.image(number);
        self.has_undefined |= image.has_undefined;
        if image.has_splices {
            // A `Codec` writes one reference for several values of a record. Taken for one value, it would move all
            // later ones to other keys.
            if !self.options.splicing {
                return Err(Cause::SplicingOff.error());
            }
            self.note_splice(Splices::Dictionary);
        }
        Ok(())
    }

    /// Opens a scope that has no entries yet.
    #[cfg_attr(not(feature = "alloc"), inline(never))]
    pub fn open(&mut self, parent: ScopeId) -> Result<ScopeId> {
        if !P::HEAP && self.scopes.is_full() {
            return Err(Cause::NeedsScopes.error());
        }
        let scope = Scope {
            parent,
            owner: Owner::Item,
            tables: Default::default(),
            entries_before: self.entries,
            #[cfg(feature = "alloc")]
            level: self.scope(parent).map_or(0, |parent| parent.level + 1),
        };
        #[cfg(feature = "alloc")]
        if scope.level >= self.options.max_depth.max(2) {
            return Err(Cause::TooDeep.error());
        } else if self.scopes.len() == 0 {
            self.cache.names.clear();
            self.collected.forget_bases();
        }
        self.scopes.push(scope)?;
        Ok(self.innermost())
    }

    /// The scope that was opened last, or else the application's.
    #[inline]
    pub fn innermost(&self) -> ScopeId {
        ScopeId(ScopeId::APPLICATION.0 + self.scopes.len() as u32)
    }

    #[inline]
    pub fn scope(&self, id: ScopeId) -> Option<&Scope> {
        self.scopes.get(id.0.checked_sub(ScopeId::FIRST_SETUP.0)? as usize)
    }

    pub fn scope_mut(&mut self, id: ScopeId) -> Option<&mut Scope> {
        self.scopes.get_mut(id.0.checked_sub(ScopeId::FIRST_SETUP.0)? as usize)
    }

    /// How many arguments the setups in force have, with those that they inherit from each other.
    pub fn argument_count(&self, mut id: ScopeId) -> usize {
        let mut count = 0usize;
        while let Some(scope) = self.scope(id) {
            count = count.saturating_add(scope.table(Which::Straight).width);
            id = scope.parent;
        }
        count
    }

    /// Finds the entry for the reference `at`. `None` only in tolerant mode.
    #[inline]
    pub fn lookup(&mut self, at: Item, which: Which, index: usize) -> Result<Option<ScopeEntry>> {
        #[cfg(feature = "alloc")]
        if let Some(entry) = self.cache.lookup(at.scope, which.in_dictionary(), index) {
            return Ok(Some(entry));
        }
        self.look_through_scopes(at, which, index)
    }

    #[inline(never)]
    fn look_through_scopes(&mut self, at: Item, which: Which, index: usize) -> Result<Option<ScopeEntry>> {
        let (mut id, mut rest, mut passed) = (at.scope, index, 0usize);
        let (owner, table) = loop {
            let Some(scope) = self.scope(id) else {
                let owner = if id == ScopeId::APPLICATION { Owner::Dictionary(0) } else { Owner::Unknown };
                break (owner, TableRange::default());
            };
            let table = scope.table(which);
            if rest < table.width {
                break (scope.owner, table);
            }
            rest -= table.width;
            id = scope.parent;
            passed += 1;
        };
        self.charge(passed.saturating_sub(cost::FREE_TABLES))?;
        let number = table.first.saturating_add(rest);
        let entry = match owner {
            #[cfg(feature = "alloc")]
            Owner::Item if P::HEAP => self.cache.entry(SlotId(number)),
            Owner::Item => Some(self.search(&table, number)?),
            Owner::Dictionary(dictionary) => self.dictionary_entry(dictionary, which.in_dictionary(), number),
            Owner::Unknown => None,
        };
        if entry.is_some() || self.options.tolerant {
            return Ok(entry);
        }
        Err(self.unpopulated(at, which, id, if id == ScopeId::ROOT { index } else { number }))
    }

    #[inline(always)]
    pub fn dictionary_entry(&self, dictionary: u32, table: image::Table, number: usize) -> Option<ScopeEntry> {
        let (pos, cost) = self.options.image(dictionary).slot(table, number)?;
        Some(ScopeEntry::new(Item { pos, scope: ScopeId(ScopeId::FIRST_DICTIONARY.0 + dictionary) }, cost))
    }

    /// The error for the reference `at`, whose search ended at this entry of the scope `id`.
    #[cold]
    fn unpopulated(&mut self, at: Item, which: Which, id: ScopeId, number: usize) -> Error {
        if at.scope == ScopeId::ROOT {
            return at.fault(Cause::NoTable);
        }
        let what = if which == Which::Shared { "shared item" } else { "argument" };
        let error = at.fault(Cause::Unpopulated);
        match self.scope(id).map(|scope| (scope.owner, scope.table(which).start)) {
            #[cfg(feature = "alloc")]
            Some((Owner::Unknown, source)) => {
                self.unknown_source(error.detail(format_args!(": {what} {number}")), source)
            }
            #[cfg(feature = "alloc")]
            Some((_, source)) if P::HEAP => {
                error.detail(format_args!(": the dictionary `{}` has no {what} {number}", self.describe(source)))
            }
            #[cfg(not(feature = "alloc"))]
            Some((Owner::Unknown, _)) => at.fault(Cause::UnknownSource),
            _ if id == ScopeId::ROOT => error.detail(format_args!(": the tables have no {what} {number}")),
            _ => error.detail(format_args!(": the application's dictionary has no {what} {number}")),
        }
    }
}
