//! The tables in force, and finding an entry in them.
//!
//! Each setup opens a scope, whose entries come before those that it inherits. The entries that are written in the item
//! are numbered through all open scopes, in the order in which they were met.

use super::references::Detection;
use super::{cost, Options};
use crate::dialect::{Argument, Setup};
use crate::error::{Cause, Result};
use crate::image::{compiled::Known, Table};
use crate::wire::{self, Stack};
use alloc::{rc::Rc, vec::Vec};

/// The number of an open scope, counted from 1.
pub type ScopeId = u32;
/// No table is in force.
pub const OUTSIDE: ScopeId = 0;

#[derive(Clone, Copy, PartialEq)]
pub enum Which {
    Shared,
    Straight,
    Inverted,
}

impl Which {
    #[inline]
    pub fn of(argument: Argument) -> Which {
        if argument.inverted {
            Which::Inverted
        } else {
            Which::Straight
        }
    }

    /// A dictionary has one table for both kinds of argument.
    #[inline]
    pub fn in_dictionary(self) -> Table {
        match self {
            Which::Shared => Table::Shared,
            _ => Table::Arguments,
        }
    }
}

/// The entries that a scope adds to one table.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Slice {
    /// The number of the first, among all entries of the item or of the dictionary.
    pub first: usize,
    /// How many indices they take up, and so how far they shift the inherited entries.
    pub width: usize,
}

/// Whose entries a scope has.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Item,
    /// The dictionary with this number in the options.
    Dictionary(u32),
    /// Tag 213 has named a dictionary that the reader lacks. The entry with this number has the source.
    Unknown(usize),
}

/// The tables that one setup adds, or those of the application's implicit dictionary.
#[derive(Clone, Copy)]
pub struct Scope {
    pub parent: ScopeId,
    pub owner: Owner,
    /// The scope's tables, in the order of [`Which`].
    pub tables: [Slice; 3],
    /// The setup's tag. It is `None` for the implicit dictionary.
    pub setup: Option<Setup>,
    /// Where the content of that tag begins in the input.
    pub start: usize,
    /// Where it ends, or `usize::MAX` if that has not been needed.
    pub end: usize,
    /// How many entries there were before the scope added its own.
    pub entries_before: usize,
}

/// An entry of a table that the item itself sets up.
pub struct Entry<'de> {
    /// Where it is written in the input. An entry that is not, as its table came from a reference, has a memo instead.
    pub start: usize,
    /// Its weight as it is written.
    pub weight: usize,
    /// What the unpacker has made of it.
    pub memo: Memo,
    /// It is known to be one value that a reader can move into, and no shared reference, setup or splice.
    pub is_value: bool,
    /// What the direct reader has made of it.
    pub known: Known<'de>,
}

impl Entry<'_> {
    /// An entry that is nowhere in the input.
    pub fn of_plain(unpacked: Unpacked) -> Self {
        let memo = Memo::Done(Rc::new(unpacked));
        Entry { start: usize::MAX, weight: 0, memo, is_value: false, known: Known::OTHER }
    }
}

pub enum Memo {
    Unseen,
    /// It is being unpacked, so a reference to it is a loop.
    Busy,
    /// It is a checked string or a number of this length, and so is plain as it is written.
    Leaf(usize),
    Done(Rc<Unpacked>),
}

/// An entry as plain CBOR, and what each reference to it counts against the limits.
#[derive(Default)]
pub struct Unpacked {
    pub bytes: Vec<u8>,
    pub cost: usize,
    pub chain: u32,
    pub levels: usize,
    /// The bytes are tag 1115, whose content is to be spliced in.
    pub is_splice: bool,
}

/// Where the search for an entry has ended.
pub enum Found<'de> {
    /// The item's own entry with this number, whose references are to this scope.
    Own(usize, ScopeId),
    /// A dictionary's bytes from the entry on, and the entry's weight.
    Dictionary(&'de [u8], usize),
    /// This scope lacks the entry with this number.
    Missing(ScopeId, usize),
}

/// The state of reading one top-level item.
pub struct Tables<'a, 'de> {
    pub input: &'a [u8],
    pub options: &'a Options<'de>,
    /// What the references that are yet to be followed may cost.
    pub budget: usize,
    /// What is left for work that yields no output: see [`cost::work_allowance`].
    pub work: usize,
    /// What has been given back to the budget.
    pub refunded: usize,
    pub scopes: Stack<Scope, [Option<Scope>; 2]>,
    pub entries: Vec<Entry<'de>>,
    /// Some shared item may be a splice, so an array's head may not give its length.
    pub has_splices: bool,
    pub(super) detection: Detection,
}

impl<'a, 'de> Tables<'a, 'de> {
    /// The state for the item at `start`, with no table in force until [`begin`](Self::begin).
    #[inline(always)]
    pub fn new(input: &'a [u8], start: usize, options: &'a Options<'de>) -> Self {
        let len = input.len().saturating_sub(start);
        let budget = options.budget(len);
        Tables {
            input,
            options,
            budget,
            work: cost::work_allowance(budget, len),
            refunded: 0,
            scopes: Stack::new(),
            entries: Vec::new(),
            has_splices: false,
            detection: Detection::new(options, start),
        }
    }

    /// Begins another reading of the same item, on this budget or else a whole one.
    pub fn restart(&mut self, budget: Option<usize>) {
        self.budget = budget.unwrap_or_else(|| self.options.budget(self.input.len()));
        self.work = cost::work_allowance(self.budget, self.input.len());
    }

    /// Checks the options, and puts the implicit dictionary in force if there is one.
    #[inline(always)]
    pub fn begin(&mut self) -> Result<()> {
        self.options.check()?;
        if self.options.implicit().is_none() {
            return Ok(());
        }
        let (owner, tables) = (Owner::Dictionary(0), [Slice { first: 0, width: usize::MAX }; 3]);
        self.push(Scope { parent: OUTSIDE, owner, tables, setup: None, start: 0, end: usize::MAX, entries_before: 0 })
    }

    /// Makes a scope the innermost.
    #[inline]
    pub fn push(&mut self, scope: Scope) -> Result<()> {
        if self.scopes.len() > self.options.max_depth.max(2) {
            return Err(Cause::TooDeep.error());
        }
        if let Owner::Dictionary(number) = scope.owner {
            let has_splices = self.options.image(number).has_splices;
            // A `Codec` writes one reference for several values of a record. Taken for one value, it would move all
            // later ones to other keys.
            if has_splices && !self.options.splicing {
                return Err(Cause::SplicingOff.error());
            }
            self.has_splices |= has_splices;
        }
        self.scopes.push(scope)
    }

    #[inline]
    pub fn innermost(&self) -> ScopeId {
        self.scopes.len() as ScopeId
    }

    #[inline]
    pub fn scope(&self, id: ScopeId) -> Option<&Scope> {
        self.scopes.get((id as usize).checked_sub(1)?)
    }

    /// Closes the scopes that were opened after this one.
    pub fn close_to(&mut self, id: ScopeId) {
        if let Some(first_closed) = self.scope(id + 1) {
            self.entries.truncate(first_closed.entries_before);
            self.scopes.truncate(id as usize);
        }
    }

    /// How many arguments the setups in force have, with those that they inherit from each other.
    pub(super) fn argument_count(&self, mut id: ScopeId) -> usize {
        let mut count = 0usize;
        while let Some(scope) = self.scope(id) {
            count = count.saturating_add(scope.tables[Which::Straight as usize].width);
            id = scope.parent;
        }
        count
    }

    /// Finds the entry that a reference in the scope `id` is to.
    #[inline]
    pub fn find(&mut self, mut id: ScopeId, which: Which, index: usize) -> Result<Found<'de>> {
        let (mut rest, mut passed) = (index, 0usize);
        while let Some(&Scope { parent, owner, ref tables, .. }) = self.scope(id) {
            let Slice { first, width } = tables[which as usize];
            if rest >= width {
                (id, rest, passed) = (parent, rest - width, passed + 1);
                continue;
            }
            self.charge(passed.saturating_sub(cost::FREE_TABLES))?;
            let number = first.saturating_add(rest);
            return Ok(match owner {
                Owner::Item => Found::Own(number, id),
                Owner::Unknown(_) => Found::Missing(id, number),
                Owner::Dictionary(dictionary) => {
                    let image = self.options.image(dictionary);
                    let slot = image.slot(which.in_dictionary(), number);
                    let found =
                        slot.and_then(|(pos, weight)| Some(Found::Dictionary(image.entries.get(pos..)?, weight)));
                    found.unwrap_or(Found::Missing(id, number))
                }
            });
        }
        self.charge(passed.saturating_sub(cost::FREE_TABLES)).map(|()| Found::Missing(OUTSIDE, index))
    }

    /// Takes from the size limit, if that has enough.
    #[inline(always)]
    pub fn afford(&mut self, cost: usize) -> Option<()> {
        self.budget.checked_sub(cost).map(|left| self.budget = left)
    }

    #[inline]
    pub fn charge(&mut self, cost: usize) -> Result<()> {
        self.afford(cost).ok_or_else(|| Cause::TooLarge.error())
    }

    /// Takes from the allowance for work that yields no output.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.checked_sub(work).ok_or_else(|| Cause::TooLarge.error())?;
        Ok(())
    }

    /// Gives a cost back to the size limit, since it has yielded no output after all.
    pub fn refund(&mut self, cost: usize) -> Result<()> {
        self.spend(cost).map(|()| (self.budget, self.refunded) = (self.budget + cost, self.refunded + cost))
    }

    /// The end of the item at `pos`, which is only checked to be well-formed.
    #[inline]
    pub fn skip(&self, pos: usize) -> Result<usize> {
        wire::skip(self.input, pos, self.options.skip_depth())
    }

    /// The end of an item that is yet to be read. Such items can nest, so skipping them is work to be counted.
    pub fn find_end(&mut self, pos: usize) -> Result<usize> {
        let end = self.skip(pos)?;
        self.spend(end - pos).map(|()| end)
    }
}
