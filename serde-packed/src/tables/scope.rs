//! The tables in force, and finding an entry in them.

use super::{fault, Item, Resolver, ScopeId, ROOT};
#[cfg(feature = "alloc")]
use super::{DictionaryTable, Span, DICTIONARY};
use crate::error::{Error, ErrorKind, Result};

/// How many entries' positions are remembered when there is no allocator.
pub(super) const FIXED_ENTRIES: usize = if cfg!(feature = "alloc") { 0 } else { 48 };

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Which {
    Shared,
    Straight,
    Inverted,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Table {
    /// How many indices it takes up, and so how far it shifts the inherited entries.
    pub width: u64,
    /// How many of those it has entries for.
    pub known: usize,
    /// Where they start, among the resolver's entries or the dictionary's.
    pub first: usize,
    /// Only every this many entries is remembered; the others are found by skipping.
    #[cfg(not(feature = "alloc"))]
    pub stride: usize,
}

/// What one setup adds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scope {
    pub parent: ScopeId,
    /// How many scopes are around it.
    pub level: usize,
    pub tables: [Table; 3],
    /// The dictionary that has the entries, if the input does not.
    #[cfg(feature = "alloc")]
    pub dictionary: Option<u32>,
    /// The source that tag 213 named.
    pub source: Option<Item>,
    /// The number of entries before this scope added its own.
    pub entries_before: usize,
    /// Its tables have all been read.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub is_complete: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry<'de> {
    pub item: Item,
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub known: Known<'de>,
}

/// What an earlier use of an entry found out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Known<'de> {
    #[default]
    Nothing,
    /// It is this text, checked as UTF-8.
    #[cfg(feature = "alloc")]
    Text(&'de str),
    /// It is this head and no more.
    #[cfg(feature = "alloc")]
    Scalar(crate::wire::Head),
    /// It composes to this string, by a chain of this many references.
    #[cfg(feature = "alloc")]
    Composed(Span, u32),
    /// It is a record with this shape: see `Shortcuts`.
    #[cfg(feature = "alloc")]
    Record(super::shortcuts::Shape),
    /// It is an array or map that can be opened like this.
    #[cfg(feature = "alloc")]
    Opens(super::shortcuts::Opening),
    /// It is this map of defaults.
    #[cfg(feature = "alloc")]
    Defaults(super::shortcuts::Defaults),
    /// It is none of the things that there is a shortcut for.
    #[cfg(feature = "alloc")]
    Irregular,
    #[cfg(not(feature = "alloc"))]
    #[allow(dead_code)]
    Never(core::marker::PhantomData<&'de ()>, core::convert::Infallible),
}

/// An entry that was looked up.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub item: Item,
    /// Its place among the resolver's entries, if it has one.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub slot: Option<usize>,
}

/// The heights of the resolver's stacks, to go back to once a value has been read.
#[derive(Clone, Copy)]
pub struct Mark {
    scopes: u32,
    trail: u32,
    #[cfg(feature = "alloc")]
    members: usize,
}

impl<'de> Resolver<'_, 'de> {
    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark {
            scopes: self.scopes.len() as u32,
            trail: self.trail.len() as u32,
            #[cfg(feature = "alloc")]
            members: self.members.len(),
        }
    }

    /// Drops the scopes, members and jumps that came after `mark`.
    #[inline(always)]
    pub fn release(&mut self, mark: Mark) {
        self.trail.truncate(mark.trail as usize);
        #[cfg(feature = "alloc")]
        self.members.truncate(mark.members);
        if self.scopes.len() > mark.scopes as usize {
            self.close_scopes(mark.scopes as usize);
        }
    }

    #[inline(never)]
    fn close_scopes(&mut self, keep: usize) {
        self.entries.truncate(self.scopes[keep].entries_before);
        self.scopes.truncate(keep);
        #[cfg(feature = "alloc")]
        self.shortcuts.forget(self.entries.len());
    }

    /// Begins a top-level item at `pos`: returns its scope, with the application's tables if any.
    #[inline]
    pub fn begin(&mut self, pos: usize) -> Result<ScopeId> {
        if let Some(dialect) = self.options.dialect {
            dialect.check()?;
        }
        #[cfg(feature = "alloc")]
        if let Some(number) = self.options.implicit() {
            self.note_implicit_tables(pos);
            let dictionary = self.options.dictionaries[number];
            let [shared, arguments] = [DictionaryTable::Shared, DictionaryTable::Arguments].map(|table| {
                let known = dictionary.len(table);
                Table { width: known as u64, known, first: 0 }
            });
            let tables = [shared, arguments, arguments];
            let id = self.open(Scope { tables, is_complete: true, ..Scope::default() })?;
            self.tie(id, number);
            self.prepare_shortcuts(id);
            return Ok(id);
        }
        let _ = pos;
        Ok(ROOT)
    }

    pub(super) fn open(&mut self, mut scope: Scope) -> Result<ScopeId> {
        scope.level = self.scope(scope.parent).map_or(0, |parent| parent.level + 1);
        if scope.level >= self.options.max_depth {
            return Err(crate::wire::too_deep());
        }
        self.charge(size_of::<Scope>() as u64 / 4)?;
        // A string may be handed on after its tables have closed, so what they kept lasts until now.
        #[cfg(feature = "alloc")]
        if self.scopes.is_empty() {
            self.kept.clear();
        }
        self.scopes.push(scope)?;
        Ok(self.scopes.len() as ScopeId)
    }

    /// Makes a dictionary the one that has a scope's entries.
    #[cfg(feature = "alloc")]
    pub(super) fn tie(&mut self, id: ScopeId, number: usize) {
        let dictionary = self.options.dictionaries[number];
        self.has_splices |= dictionary.has_splices() && self.splices_apply();
        self.has_undefined |= dictionary.has_undefined();
        self.scopes[id as usize - 1].dictionary = Some(number as u32);
    }

    #[inline(always)]
    pub(super) fn scope(&self, id: ScopeId) -> Option<&Scope> {
        self.scopes.get((id as usize).wrapping_sub(1))
    }

    /// How many indices a table has in all, inherited ones included.
    pub(super) fn width(&mut self, mut id: ScopeId, which: Which) -> Result<u64> {
        let mut width = 0u64;
        while let Some(scope) = self.scope(id) {
            width = width.saturating_add(scope.tables[which as usize].width);
            id = scope.parent;
            self.charge(1)?;
        }
        Ok(width)
    }

    /// Finds the entry for the reference `at`. `None` only in tolerant mode.
    #[inline]
    pub(super) fn lookup(&mut self, at: Item, which: Which, index: u64) -> Result<Option<Found>> {
        #[cfg(feature = "alloc")]
        self.prepare_shortcuts(at.scope);
        let (mut id, mut rest) = (at.scope, index);
        while let Some(scope) = self.scope(id) {
            let (table, parent) = (scope.tables[which as usize], scope.parent);
            if rest < table.known as u64 {
                if let Some(found) = self.entry(id, which, table, rest as usize)? {
                    return Ok(Some(found));
                }
            }
            if rest < table.width {
                break;
            }
            rest -= table.width;
            id = parent;
            self.charge(1)?;
        }
        if self.options.tolerant {
            return Ok(None);
        }
        Err(self.unpopulated(at, which, index, id, rest))
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn entry(&mut self, id: ScopeId, which: Which, table: Table, index: usize) -> Result<Option<Found>> {
        let slot = table.first + index;
        let Some(number) = self.scope(id).and_then(|scope| scope.dictionary) else {
            return Ok(Some(Found { item: self.entries[slot].item, slot: Some(slot) }));
        };
        let table = if which == Which::Shared { DictionaryTable::Shared } else { DictionaryTable::Arguments };
        let entry = self.options.dictionaries[number as usize].locate(table, slot);
        Ok(entry.map(|(pos, cost)| Found { item: Item { pos, scope: DICTIONARY + number, cost }, slot: None }))
    }

    #[cfg(not(feature = "alloc"))]
    fn entry(&mut self, _: ScopeId, _: Which, table: Table, index: usize) -> Result<Option<Found>> {
        let mut item = self.entries[table.first + index / table.stride].item;
        for _ in 0..index % table.stride {
            self.charge(1 + u64::from(item.cost) / 16)?;
            item.pos = self.measure(item)?.1;
            item = self.measure(item)?.0;
        }
        Ok(Some(Found { item, slot: None }))
    }

    #[cold]
    #[inline(never)]
    fn unpopulated(&mut self, at: Item, which: Which, index: u64, id: ScopeId, rest: u64) -> Error {
        let what = if which == Which::Shared { "shared item" } else { "argument" };
        if at.scope == ROOT {
            return orphan(at);
        }
        let error = fault(ErrorKind::Unpopulated, "unpopulated reference", at);
        #[cfg(feature = "alloc")]
        if let Some(&Scope { source: Some(source), tables, dictionary, .. }) = self.scope(id) {
            let index = rest.saturating_add(tables[which as usize].first as u64);
            let name = self.describe(source);
            return match dictionary {
                Some(_) => error.detail(format_args!(": the dictionary `{name}` has no {what} {index}")),
                None => error.detail(format_args!(": {what} {index} is in the unknown dictionary `{name}`")),
            };
        } else if self.options.implicit().is_some() {
            // The search has gone past the end of its table, unless it ended at a gap in it.
            let passed = if id == ROOT { self.scopes[0].tables[which as usize].width } else { 0 };
            let index = rest.saturating_add(passed);
            return error.detail(format_args!(": the application's dictionary has no {what} {index}"));
        }
        #[cfg(not(feature = "alloc"))]
        if self.scope(id).is_some_and(|scope| scope.source.is_some() && rest < scope.tables[which as usize].width) {
            return fault(ErrorKind::NeedsAlloc, "dictionaries (tag 213) need the `alloc` feature", at);
        }
        error.detail(format_args!(": the tables have no {what} {index}"))
    }
}

/// The error for a reference outside any table.
#[cold]
pub(super) fn orphan(at: Item) -> Error {
    let text = "unpopulated reference: no table is in force (give the dictionary with \
                `Unpacker::dictionary`, or use `Unpacker::unpacking(false)` if this is not Packed CBOR)";
    fault(ErrorKind::Unpopulated, text, at)
}

/// The error for an argument reference's own tag outside any table. Other protocols use those too.
#[cold]
pub(super) fn stray_tag(at: Item) -> Error {
    let text = "unpopulated reference: no table is in force (give the dictionary with `Unpacker::dictionary`; \
                if the tag is data, choose a dialect that lacks it with `Unpacker::dialect`, \
                or use `Unpacker::unpacking(false)` if this is not Packed CBOR)";
    fault(ErrorKind::Unpopulated, text, at)
}
