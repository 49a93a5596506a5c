//! Saying what each part of a packed item is, for tools that show it.

use crate::dialect;
use crate::error::{Cause, Result};
use crate::sorting::sort_by_key;
use crate::tables::resolve::HeadKind;
use crate::tables::scope::{Owner, SlotId, Which};
use crate::tables::{Item, Profile, Resolved, Resolver, ScopeId};
use crate::wire::{self, Head, ARRAY, MAP, TAG};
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
    /// Whether it is an entry or a reference, and to which table.
    pub role: Role,
    /// The entry's index, or the index that the reference gives.
    pub index: u64,
    /// For a reference: where its entry begins, unless that is in a dictionary or is missing.
    pub entry: Option<usize>,
    /// For a reference: what it stands for as plain CBOR, unless that is large or cannot be had. A splice has its tag,
    /// 1115.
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

/// The keys that go with one item among a record's values. A splice has several.
pub struct Label {
    pub offset: usize,
    /// Each key as plain CBOR, one after another.
    pub keys: Vec<u8>,
}

/// All that is known of an item, in the order of the offsets.
#[derive(Default)]
pub struct Annotated {
    pub annotations: Vec<Annotation>,
    pub labels: Vec<Label>,
}

struct Annotator<'r, 'a, 'de, P: Profile> {
    tables: &'r mut Resolver<'a, 'de, P>,
    found: Vec<Annotation>,
    labels: Vec<Label>,
    /// Where the values of the record that was met last are, and its entry as plain CBOR.
    record: Option<(usize, Vec<u8>)>,
    /// How much of the size limit is left for unpacking what all the references stand for.
    spare: usize,
}

impl<P: Profile> Resolver<'_, '_, P> {
    /// Annotates the item as it is written, in the order of the offsets. Returns its end too.
    pub fn annotate(&mut self, item: Item) -> Result<(Annotated, usize)> {
        let end = self.skip(item)?;
        let mut annotator =
            Annotator { spare: self.limits.budget, tables: self, found: Vec::new(), labels: Vec::new(), record: None };
        annotator.item(item, crate::wire::packed_depth(annotator.tables.options.max_depth))?;
        sort_by_key(&mut annotator.found, |found| (found.offset, found.role != Role::Entry));
        sort_by_key(&mut annotator.labels, |label| label.offset);
        Ok((Annotated { annotations: annotator.found, labels: annotator.labels }, end))
    }
}

impl<'a, 'de, P: Profile> Annotator<'_, 'a, 'de, P> {
    /// Annotates an item and all that is inside it. Returns the item's end.
    fn item(&mut self, at: Item, depth: usize) -> Result<usize> {
        let depth = depth.checked_sub(1).ok_or_else(|| at.fault(Cause::TooDeep))?;
        let (mark, head) = (self.tables.mark(), self.tables.head(at)?);
        let mut found = Resolved::at(at);
        // A reference that is at fault is shown as it stands, which is when a tool is needed most.
        match self.tables.step(at, 0, &mut None) {
            Ok(HeadKind::Shared(index)) => drop(self.reference(at, Which::Shared, index)),
            Ok(HeadKind::Argument(argument, rump)) => {
                let entry = self.reference(at, Which::of_argument(argument.inverted), argument.index);
                let is_record = |entry: &Item| dialect::is_record(self.tables.buffer(entry.scope), entry.pos);
                let record = entry.filter(|entry| !argument.inverted && is_record(entry));
                self.record = record.and_then(|entry| Some((rump.pos, self.meaning(entry)?)));
            }
            Ok(HeadKind::Setup(setup, content))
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
            ARRAY if self.record.as_ref().is_some_and(|record| record.0 == at.pos) => self.values(at, head, depth),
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

    /// Annotates the values of a record, and labels them with its keys. Returns their end.
    fn values(&mut self, array: Item, head: Head, depth: usize) -> Result<usize> {
        let (_, entry) = self.record.take().unwrap_or_default();
        let (mut keys, mut next, mut done) =
            (wire::elements(entry.get(2..).unwrap_or_default()), array.inside(head), 0);
        while wire::has_more(self.tables.input, &mut next.pos, head, done) {
            let (offset, annotated) = (next.pos, self.found.len());
            (next.pos, done) = (self.item(next, depth)?, done + 1);
            let reference =
                self.found.get(annotated).filter(|found| found.offset == offset && found.role == Role::Shared);
            let count = match reference.map(|reference| reference.meaning.as_deref()) {
                Some(Some(meaning)) => dialect::spliced(meaning).map_or(1, |values| wire::elements(values).count()),
                // The value may be a splice, so the keys of the later values are not known.
                Some(None) if self.tables.has_splices() => {
                    keys.by_ref().for_each(drop);
                    0
                }
                _ => 1,
            };
            let keys: Vec<u8> = keys.by_ref().take(count).flatten().copied().collect();
            self.labels.extend((!keys.is_empty()).then_some(Label { offset, keys }));
        }
        Ok(next.pos)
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

    /// Annotates a reference, and gives its entry.
    fn reference(&mut self, at: Item, which: Which, index: usize) -> Option<Item> {
        let entry = self.on_a_small_budget(|tables| tables.lookup(at, which, index).ok()?).map(|entry| entry.item);
        let meaning = self.meaning(at);
        self.found.push(Annotation {
            offset: at.pos,
            role: if which == Which::Shared { Role::Shared } else { Role::Argument },
            index: index as u64,
            entry: entry.and_then(Item::offset).map(|offset| offset as usize),
            meaning,
        });
        entry
    }

    /// What an item stands for as plain CBOR, unless that is large. A splice keeps its tag.
    fn meaning(&mut self, at: Item) -> Option<Vec<u8>> {
        let most = self.spare.min(MEANING);
        let meaning = self.on_a_small_budget(|tables| {
            // What is written inside a reference is not charged for, so a long rump is ruled out first.
            let buffer = tables.buffer(at.scope);
            wire::skip(&buffer[..buffer.len().min(at.pos + most)], at.pos, tables.options.max_depth).ok()?;
            let mut meaning = Vec::new();
            tables.expand_keeping_a_splice(at, &mut meaning).ok().and(Some(meaning))
        });
        self.spare = self.spare.saturating_sub(meaning.as_ref().map_or(most / 16, Vec::len));
        meaning
    }

    /// Runs `work`, and then undoes what it has done to the resolver.
    fn on_a_small_budget<T>(&mut self, work: impl FnOnce(&mut Resolver<'a, 'de, P>) -> T) -> T {
        let (mark, limits) = (self.tables.mark(), self.tables.limits.restrict(self.spare.min(MEANING), 0));
        let outcome = work(self.tables);
        self.tables.limits = limits;
        self.tables.release(mark);
        self.tables.scratch.truncate(0);
        outcome
    }
}
