//! The tables as the direct reader sees them: opening setups, and finding shared items and records.
//!
//! A method gives `None` for a reference that is the unpacker's.

use super::text::Joined;
use crate::dialect::{self, Argument, Dialect, Setup};
use crate::error::Result;
use crate::image::compiled::{Compiled, CompiledEntry, Form, Known, Span};
use crate::tables::{cost, Entry, Options, Owner, Reference, ScopeId, Slice, Tables, Which, OUTSIDE};
use crate::unpack::{self, Context, UNKNOWN};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::ops::Range;

/// All that the direct reader keeps about the tables of one top-level item.
pub struct Resolver<'a, 'de> {
    pub tables: Tables<'a, 'de>,
    /// The input again if the target may borrow from it, or else nothing.
    pub(super) lent: &'de [u8],
    /// Where the item begins in the input.
    pub(super) start: usize,
    pub(super) near: Near<'de>,
    pub joined: Joined,
    /// The item's own entries that are text in pieces, once they have been put together.
    pub(super) kept: String,
    /// The keys of the item's own records.
    pub(super) keys: Vec<&'de str>,
    /// Where the values of the merged maps that are being read are in the input. Each map's next one is its last.
    pub(super) merged: Vec<usize>,
    /// The item's strings in order, once one has been searched for.
    pub(super) strings: Vec<&'de [u8]>,
}

/// The entries that are followed directly: those that the innermost setup writes out, and those of a dictionary that comes
/// right after them. No writer puts more in force.
pub(super) struct Near<'de> {
    /// The address at which the innermost scope begins in the input, and its length.
    address: usize,
    len: usize,
    pub scope: ScopeId,
    /// How many simple values are shared references.
    pub simples: usize,
    own: [Slice; 3],
    dictionary: [&'de [CompiledEntry]; 2],
    pub compiled: &'de Compiled,
    /// The dictionary's bytes.
    pub bytes: &'de [u8],
}

impl Near<'_> {
    /// No entries, for all of the input.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outside(input: &[u8]) -> Self {
        Near {
            address: input.as_ptr().addr(),
            len: input.len(),
            scope: OUTSIDE,
            simples: 0,
            own: [Slice::default(); 3],
            dictionary: [&[]; 2],
            compiled: Compiled::NONE,
            bytes: &[],
        }
    }

    /// Whether these bytes begin in the innermost scope.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn contains(&self, bytes: &[u8]) -> bool {
        bytes.as_ptr().addr().wrapping_sub(self.address) < self.len
    }
}

/// An entry that is near, and whose form has been worked out.
#[derive(Clone, Copy)]
pub enum Slot<'de> {
    /// The item's own entry with this number.
    Own(usize),
    Dictionary(&'de Known<'static>),
}

impl<'de> Slot<'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn known<'e>(self, own: &'e [Entry<'de>]) -> Option<&'e Known<'de>> {
        match self {
            Slot::Own(number) => own.get(number).map(|entry| &entry.known),
            Slot::Dictionary(known) => Some(known),
        }
    }
}

/// A shared item that has been paid for.
pub struct Shared<'a> {
    /// The bytes from its first value on.
    pub bytes: &'a [u8],
    pub count: usize,
    /// Its number, if it is one of the item's own.
    pub own: Option<usize>,
}

/// The keys of a record that have had no value yet: a dictionary's, or else a range of the resolver's.
#[derive(Clone)]
pub struct Keys<'de>(core::slice::Iter<'de, Box<str>>, Range<u32>);

impl Keys<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn own(keys: Span) -> Self {
        Keys([].iter(), keys.start..keys.end)
    }
}

/// The direct reader follows this many references in one chain without counting: to a shared item, which is a merge, onto
/// a record.
const UNCOUNTED_LINKS: u32 = 3;

impl<'a, 'de: 'a> Resolver<'a, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(input: &'a [u8], lent: &'de [u8], start: usize, options: &'a Options<'de>) -> Self {
        Resolver {
            tables: Tables::new(input, start, options),
            lent,
            start,
            near: Near::outside(input),
            joined: Joined::default(),
            kept: String::new(),
            keys: Vec::new(),
            merged: Vec::new(),
            strings: Vec::new(),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn begin(&mut self) -> Result<()> {
        self.tables.begin()?;
        if self.tables.innermost() != OUTSIDE {
            self.focus();
        }
        Ok(())
    }

    /// Where these bytes begin in the input, if they do. The tables in force are then those of that place.
    ///
    /// A setup is not closed when its rump ends, but here, once the cursor is found outside it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn locate(&mut self, rest: &[u8]) -> Option<usize> {
        let pos = rest.as_ptr().addr().wrapping_sub(self.tables.input.as_ptr().addr());
        if !self.near.contains(rest) {
            if pos > self.tables.input.len() {
                return None;
            }
            self.close_around(pos);
        }
        Some(pos)
    }

    /// Closes the scopes that this position is not in.
    #[cold]
    fn close_around(&mut self, pos: usize) {
        let is_around =
            |id: &ScopeId| self.tables.scope(*id).is_some_and(|scope| (scope.start..scope.end).contains(&pos));
        self.tables.close_to((1..=self.tables.innermost()).rev().find(is_around).unwrap_or(OUTSIDE));
        self.focus();
    }

    /// Notes which entries are near, after a scope has been opened or closed.
    fn focus(&mut self) {
        let (tables, near) = (&self.tables, &mut self.near);
        *near = Near { scope: tables.innermost(), simples: tables.simples(), ..Near::outside(tables.input) };
        let Some(mut scope) = tables.scope(near.scope) else { return };
        (near.address, near.len) = (near.address + scope.start, scope.end.min(near.len) - scope.start);
        if tables.options.max_chain < UNCOUNTED_LINKS || tables.options.checks_pairs() {
            return;
        }
        if let Owner::Item = scope.owner {
            near.own = scope.tables;
            scope = tables.scope(scope.parent).unwrap_or(scope);
        }
        let Owner::Dictionary(number) = scope.owner else { return };
        let image = tables.options.image(number);
        if image.has_splices && !tables.splices_apply() {
            return;
        }
        (near.compiled, near.bytes) = (image.compiled, image.entries);
        for table in 0..2 {
            let entries = image.compiled.tables[table].get(scope.tables[table].first..).unwrap_or_default();
            near.dictionary[table] = &entries[..entries.len().min(scope.tables[table].width)];
        }
    }

    /// Opens the setup whose content is in this range, and those that are directly inside it. Gives where the rump begins
    /// and where the setup ends, as `unpack::open` does.
    #[inline(never)]
    pub fn open(&mut self, setup: Setup, content: Range<usize>, levels: usize) -> Option<(usize, usize)> {
        let (outer, context) = (self.tables.innermost(), Context::new(&self.tables, levels));
        let (rump, end) = unpack::open(&mut self.tables, setup, content, context).ok()??;
        let Some((inner, content)) = self.tables.setup_at(rump) else {
            self.focus();
            return Some((rump, end));
        };
        let Some((rump, inner_end)) = self.open(inner, content..end, levels) else {
            self.tables.close_to(outer);
            return None;
        };
        Some((rump, if end == UNKNOWN { inner_end } else { end }))
    }

    /// The setups that are in force: each one's tag, and where its content lies.
    pub fn route(&self) -> impl Iterator<Item = (Setup, Range<usize>)> + '_ {
        let scopes = (1..=self.tables.innermost()).filter_map(|id| self.tables.scope(id));
        scopes.filter_map(|scope| Some((scope.setup?, scope.start..scope.end)))
    }

    /// Puts just these setups in force, of which each is inside the one before it.
    pub fn follow_route(&mut self, route: &[(Setup, Range<usize>)]) -> Result<()> {
        let kept = self.route().zip(route).take_while(|(open, wanted)| open == *wanted).count();
        self.tables.close_to(ScopeId::from(self.tables.options.implicit().is_some()) + kept as ScopeId);
        let outcome = route[kept..].iter().try_for_each(|(setup, content)| {
            let context = Context::top(&self.tables);
            unpack::open(&mut self.tables, *setup, content.clone(), context).map(drop)
        });
        self.focus();
        outcome
    }

    /// What the head at a position means, which [`locate`](Self::locate) has given.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reference(&mut self, pos: usize) -> Result<Reference> {
        self.tables.reference(pos, self.near.scope)
    }

    pub fn dialect(&self) -> Dialect {
        self.tables.dialect(self.near.scope)
    }

    /// The argument of the reference that these bytes of the innermost scope begin with, and the bytes from its rump on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn argument<'b>(&mut self, bytes: &'b [u8]) -> Option<(Argument, &'b [u8])> {
        self.tables.split_argument(bytes).or_else(|| self.any_argument(bytes))
    }

    /// [`argument`](Self::argument), for a head of any length in any dialect.
    #[cold]
    #[inline(never)]
    fn any_argument<'b>(&mut self, bytes: &'b [u8]) -> Option<(Argument, &'b [u8])> {
        let pos = self.locate(bytes)?;
        let Ok(Reference::Argument(argument, rump)) = self.reference(pos) else { return None };
        Some((argument, bytes.get(rump - pos..)?))
    }

    /// Finds a shared item and pays for it, unless it is itself one more shared reference, a setup or an own splice.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn shared(&mut self, index: usize, may_splice: bool) -> Option<Shared<'a>> {
        let Slice { first, width } = self.near.own[Which::Shared as usize];
        if let Some(index) = index.checked_sub(width) {
            let entry = self.near.dictionary[0].get(index)?;
            if entry.count == 0 || entry.is_splice && !may_splice {
                return None;
            }
            let bytes = self.near.bytes.get(entry.start as usize..)?;
            self.tables.afford(entry.known.cost as usize)?;
            return Some(Shared { bytes, count: entry.count as usize, own: None });
        }
        let entry = self.tables.entries.get(first + index).filter(|entry| entry.is_value)?;
        let (weight, bytes) = (entry.weight, self.tables.input.get(entry.start..)?);
        self.tables.afford(weight).map(|()| Shared { bytes, count: 1, own: Some(first + index) })
    }

    /// Finds out whether the item's own shared item with this index is data or an argument reference, and no splice.
    pub fn examine(&mut self, index: usize) {
        let Slice { first, width } = self.near.own[Which::Shared as usize];
        if index >= width || self.tables.entries[first + index].is_value {
            return;
        }
        let start = self.tables.entries[first + index].start;
        self.tables.entries[first + index].is_value = match self.reference(start) {
            Ok(Reference::None) => dialect::spliced(&self.tables.input[start..]).is_none(),
            reference => matches!(reference, Ok(Reference::Argument(..))),
        };
    }

    /// Finds an entry to which `links` references have led.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn find(&mut self, which: Which, index: usize, links: u32) -> Option<Slot<'de>> {
        let Slice { first, width } = self.near.own[which as usize];
        match index.checked_sub(width) {
            Some(index) => {
                Some(Slot::Dictionary(&self.near.dictionary[which.in_dictionary() as usize].get(index)?.known))
            }
            None => self.own(first + index, links),
        }
    }

    /// Finds the item's own entry with this number.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn own(&mut self, number: usize, links: u32) -> Option<Slot<'de>> {
        if let Form::Unseen = self.tables.entries.get(number)?.known.form {
            self.classify(number, links);
        }
        Some(Slot::Own(number))
    }

    /// Pays for the record that an argument is known to be, and gives its keys.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record(&mut self, argument: Argument) -> Option<Keys<'de>> {
        let Slice { first, width } = self.near.own[Which::Straight as usize];
        let keys = match argument.index.checked_sub(width) {
            _ if argument.inverted => return None,
            Some(index) => {
                let Form::Record(keys) = self.near.dictionary[1].get(index)?.known.form else { return None };
                Keys(self.near.compiled.keys.get(keys.range())?.iter(), 0..0)
            }
            None => {
                let Form::Record(keys) = self.tables.entries.get(first + argument.index)?.known.form else {
                    return None;
                };
                Keys::own(keys)
            }
        };
        self.tables.afford(cost::RECORD).map(|()| keys)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_key(&self, Keys(dictionary, own): &mut Keys<'de>) -> Option<&'de str> {
        match dictionary.next() {
            Some(key) => Some(key),
            None => self.keys.get(own.next()? as usize).copied(),
        }
    }
}
