//! Saying what each part of a packed item is, for tools that show it.

use super::Checks;
use crate::error::{Cause, Result};
use crate::sorting::sort_by_key;
use crate::tables::resolve::Step;
use crate::tables::scope::{Owner, SlotId, Which};
use crate::tables::{Item, Profile, Resolved, Resolver, ScopeId};
use crate::wire::{self, ARRAY, MAP, TAG};
use alloc::vec::Vec;

/// What working out one reference's meaning may take from a budget.
const MEANING: usize = 2048;

/// A table entry or a reference in a packed item: see [`Unpacker::annotate`](crate::Unpacker::annotate).
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Annotation {
    /// Where the entry or the reference begins.
    pub offset: usize,
    /// Which of the two it is, and of which table.
    pub role: Role,
    /// The entry's index, or the index that the reference gives.
    pub index: u64,
    /// For a reference: where its entry begins, unless that is in a dictionary or is missing.
    pub entry: Option<usize>,
    /// For a reference: what it stands for as plain CBOR, unless that is large or cannot be had.
    pub meaning: Option<Vec<u8>>,
}

/// What an [`Annotation`] is about.
///
/// *Needs the feature `alloc`.*
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Role {
    /// An entry of a table.
    Entry,
    /// A reference to a shared item.
    Shared,
    /// A reference to an argument.
    Argument,
}

struct Annotator<'r, 'a, 'de, P: Profile> {
    tables: &'r mut Resolver<'a, 'de, P>,
    found: Vec<Annotation>,
    /// What is left for all meanings together.
    spare: usize,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Annotates the item as it is written, in the order of the offsets. Returns its end too.
    pub fn annotate(&mut self, item: Item) -> Result<(Vec<Annotation>, usize)> {
        let end = self.skip(item)?;
        let mut annotator = Annotator { spare: self.limits.budget, tables: self, found: Vec::new() };
        annotator.item(item, annotator.tables.options.max_depth.saturating_mul(4))?;
        sort_by_key(&mut annotator.found, |found| (found.offset, found.role != Role::Entry));
        Ok((annotator.found, end))
    }
}

impl<P: Profile> Annotator<'_, '_, '_, P> {
    /// Returns the item's end.
    fn item(&mut self, at: Item, depth: usize) -> Result<usize> {
        let depth = depth.checked_sub(1).ok_or_else(|| at.fault(Cause::TooDeep))?;
        let (mark, head) = (self.tables.mark(), self.tables.head(at)?);
        let mut found = Resolved::at(at);
        // A reference that is at fault is shown as it stands, which is when a tool is needed most.
        match self.tables.step(at, 0, &mut None) {
            Ok(Step::Shared(index)) => self.reference(at, Which::Shared, index),
            Ok(Step::Argument(argument, _)) => {
                self.reference(at, Which::of_argument(argument.inverted), argument.index);
            }
            Ok(Step::Setup(setup, content))
                if self.tables.setup(setup, content, 0, &mut found).is_ok_and(|is_it| is_it) =>
            {
                let rump = found.node.plain().unwrap_or(at);
                self.entries(at, rump.scope, depth)?;
                let end = self.tables.skip(at)?;
                if (at.pos..end).contains(&rump.pos) && rump.scope.is_input() {
                    self.item(rump, depth)?;
                }
                self.tables.release(mark);
                return Ok(end);
            }
            _ => {}
        }
        self.tables.release(mark);
        let (mut next, mut done) = (at.inside(head), 0);
        match head.major() {
            TAG => self.item(next, depth),
            ARRAY | MAP => {
                while wire::has_more(self.tables.input, &mut next.pos, head, done) {
                    for _ in 0..if head.major() == MAP { 2 } else { 1 } {
                        next.pos = self.item(next, depth)?;
                    }
                    done += 1;
                }
                Ok(next.pos)
            }
            _ => self.tables.skip(at),
        }
    }

    /// Annotates the entries that are written out in the setup `at`.
    fn entries(&mut self, at: Item, id: ScopeId, depth: usize) -> Result<()> {
        let Some(scope) = self.tables.scope(id).copied().filter(|scope| scope.owner == Owner::Item && id > at.scope)
        else {
            return Ok(());
        };
        for (i, table) in scope.tables.as_ref().iter().enumerate() {
            if scope.tables[..i].iter().any(|earlier| (earlier.first, earlier.width) == (table.first, table.width)) {
                continue;
            }
            for index in 0..table.width {
                let entry = self.tables.cache.entry(SlotId(table.first + index)).map(|entry| entry.item);
                if let Some(entry) = entry.filter(|entry| entry.scope == id) {
                    self.found.push(Annotation {
                        offset: entry.pos,
                        role: Role::Entry,
                        index: index as u64,
                        entry: None,
                        meaning: None,
                    });
                    self.item(entry, depth)?;
                }
            }
        }
        Ok(())
    }

    fn reference(&mut self, at: Item, which: Which, index: usize) {
        let tables = &mut *self.tables;
        let (mark, lent) = (tables.mark(), self.spare.min(MEANING));
        let limits = tables.limits.restrict(lent, 0);
        let found = tables.lookup(at, which, index).ok().flatten();
        let mut meaning = Vec::new();
        // What is written inside a reference is not charged for, so a long rump is ruled out first.
        let window = &tables.input[..tables.input.len().min(at.pos + lent)];
        let known = wire::skip(window, at.pos, tables.options.max_depth).is_ok()
            && tables.expand(at, Checks::default(), &mut meaning).is_ok();
        self.spare = self.spare.saturating_sub(if known { meaning.len() } else { lent / 16 });
        tables.release(mark);
        tables.scratch.truncate(0);
        tables.limits = limits;
        self.found.push(Annotation {
            offset: at.pos,
            role: if which == Which::Shared { Role::Shared } else { Role::Argument },
            index: index as u64,
            entry: found.and_then(|found| found.item.offset()).map(|offset| offset as usize),
            meaning: known.then_some(meaning),
        });
    }
}
