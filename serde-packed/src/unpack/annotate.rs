//! Saying what each part of a packed item is, for tools that show it.

use super::{setup, Context, Unpacking};
use crate::dialect::{self, Setup};
use crate::error::{Cause, Result};
use crate::sorting::sort_by_key;
use crate::tables::{Found, Options, Owner, Reference, Tables, Which};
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

struct Annotator<'a> {
    tables: Tables<'a, 'a>,
    all: Annotated,
    /// Where the values of the record that was met last are, and its entry as plain CBOR.
    record: Option<(usize, Vec<u8>)>,
    /// How much of the size limit is left for unpacking what all the references stand for.
    spare: usize,
}

/// Annotates the item that `input` begins with, as it is written. Gives its end too.
pub fn annotate<'a>(input: &'a [u8], options: &'a Options<'a>) -> Result<(Annotated, usize)> {
    let mut tables = Tables::new(input, 0, options);
    tables.begin()?;
    let end = tables.skip(0)?;
    let mut annotator = Annotator { spare: tables.budget, tables, all: Annotated::default(), record: None };
    annotator.item(0, wire::packed_depth(options.max_depth))?;
    let mut all = annotator.all;
    sort_by_key(&mut all.annotations, |found| (found.offset, found.role != Role::Entry));
    sort_by_key(&mut all.labels, |label| label.offset);
    Ok((all, end))
}

impl<'a> Annotator<'a> {
    /// Annotates an item in the innermost scope, and all that is inside it. Gives the item's end.
    fn item(&mut self, pos: usize, depth: usize) -> Result<usize> {
        let depth = depth.checked_sub(1).ok_or_else(|| Cause::TooDeep.at(pos))?;
        let (input, head) = (self.tables.input, Head::read(self.tables.input, pos)?);
        // A reference that is at fault is shown as it stands, which is when a tool is needed most.
        match self.reference_at(pos) {
            Some(Reference::Shared(index, _)) => drop(self.reference(pos, Which::Shared, index)),
            Some(Reference::Argument(argument, rump)) => {
                let entry = self.reference(pos, Which::of(argument), argument.index);
                self.record =
                    entry.filter(|_| !argument.inverted).and_then(|entry| Some((rump, self.record_in(entry)?)));
            }
            Some(Reference::Setup(setup, content)) if self.setup(setup, content, depth)? => {
                return self.tables.skip(pos)
            }
            _ => {}
        }
        let (mut next, mut done) = (pos + head.len(), 0);
        match head.major() {
            TAG => self.item(next, depth),
            ARRAY if self.record.as_ref().is_some_and(|record| record.0 == pos) => self.values(next, head, depth),
            ARRAY | MAP => {
                while wire::has_more(input, &mut next, head, done) {
                    for _ in 0..if head.major() == MAP { 2 } else { 1 } {
                        next = self.item(next, depth)?;
                    }
                    done += 1;
                }
                Ok(next)
            }
            _ => self.tables.skip(pos),
        }
    }

    /// What the head at `pos` means. Tag 6 around a packed integer is a shared reference too.
    fn reference_at(&mut self, pos: usize) -> Option<Reference> {
        let scope = self.tables.innermost();
        match self.tables.reference(pos, scope).ok()? {
            Reference::Indirect(content) => {
                let number = Head::try_read(&self.meaning(content, scope)?, 0).filter(|head| head.is_integer())?;
                Some(Reference::Shared(self.tables.dialect(scope).shared_index(number), content))
            }
            reference => Some(reference),
        }
    }

    /// Annotates the values of a record from `next` on, and labels them with its keys. Gives their end.
    fn values(&mut self, mut next: usize, head: Head, depth: usize) -> Result<usize> {
        let (_, entry) = self.record.take().unwrap_or_default();
        let (mut keys, mut done) = (wire::elements(entry.get(2..).unwrap_or_default()), 0);
        while wire::has_more(self.tables.input, &mut next, head, done) {
            let (offset, annotated) = (next, self.all.annotations.len());
            (next, done) = (self.item(next, depth)?, done + 1);
            let reference = self.all.annotations.get(annotated);
            let reference = reference.filter(|found| found.offset == offset && found.role == Role::Shared);
            let count = match reference.map(|reference| reference.meaning.as_deref()) {
                Some(Some(meaning)) => dialect::spliced(meaning).map_or(1, |values| wire::elements(values).count()),
                // The value may be a splice, so the keys of the later values are not known.
                Some(None) if self.tables.has_splices => {
                    keys.by_ref().for_each(drop);
                    0
                }
                _ => 1,
            };
            let keys: Vec<u8> = keys.by_ref().take(count).flatten().copied().collect();
            self.all.labels.extend((!keys.is_empty()).then_some(Label { offset, keys }));
        }
        Ok(next)
    }

    /// Annotates the entries that a setup writes out, and its rump. False if it cannot be opened.
    fn setup(&mut self, setup: Setup, content: usize, depth: usize) -> Result<bool> {
        let context = Context::top(&self.tables);
        let Ok(Some((rump, _))) = setup::open(&mut self.tables, setup, content..setup::UNKNOWN, context) else {
            return Ok(false);
        };
        let own = self.tables.scopes.last().filter(|scope| scope.owner == Owner::Item);
        let mut slices = own.map(|scope| scope.tables.to_vec()).unwrap_or_default();
        slices.dedup();
        for (slice, index) in slices.into_iter().flat_map(|slice| (0..slice.width).map(move |index| (slice, index))) {
            if let Some(offset) = self.offset_of(slice.first + index) {
                let (role, index) = (Role::Entry, index as u64);
                self.all.annotations.push(Annotation { offset, role, index, entry: None, meaning: None });
                self.item(offset, depth)?;
            }
        }
        self.item(rump, depth)?;
        self.tables.close_to(context.scope);
        Ok(true)
    }

    /// Where the item's own entry with this number is written, if it is.
    fn offset_of(&self, number: usize) -> Option<usize> {
        Some(self.tables.entries[number].start).filter(|&start| start < self.tables.input.len())
    }

    /// Annotates a reference, and gives its entry.
    fn reference(&mut self, offset: usize, which: Which, index: usize) -> Option<Found<'a>> {
        let scope = self.tables.innermost();
        let found = self.tables.find(scope, which, index).ok();
        let entry = if let Some(Found::Own(number, _)) = found { self.offset_of(number) } else { None };
        let (role, meaning) =
            (if which == Which::Shared { Role::Shared } else { Role::Argument }, self.meaning(offset, scope));
        self.all.annotations.push(Annotation { offset, role, index: index as u64, entry, meaning });
        found
    }

    /// An entry as plain CBOR, if it is a record and not large.
    fn record_in(&mut self, entry: Found<'a>) -> Option<Vec<u8>> {
        match entry {
            Found::Own(number, scope) => {
                let start = self.offset_of(number).filter(|&start| dialect::is_record(self.tables.input, start))?;
                self.meaning(start, scope)
            }
            Found::Dictionary(bytes, _) if dialect::is_record(bytes, 0) => {
                Some(bytes[..wire::skip(&bytes[..bytes.len().min(MEANING)], 0, wire::MAX_DEPTH).ok()?].to_vec())
            }
            _ => None,
        }
    }

    /// What an item stands for as plain CBOR, unless that is large. A splice keeps its tag.
    fn meaning(&mut self, pos: usize, scope: u32) -> Option<Vec<u8>> {
        let (tables, most, mut plain) = (&mut self.tables, self.spare.min(MEANING), Vec::new());
        let limits = (tables.budget, tables.work);
        (tables.budget, tables.work) = (most, 8 * most);
        // What is written inside a reference is not charged for, so a long rump is ruled out first.
        let is_short =
            wire::skip(&tables.input[..tables.input.len().min(pos + most)], pos, tables.options.max_depth).is_ok();
        let context = Context { scope, ..Context::top(tables) };
        let is_known = is_short && Unpacking::new(tables, &mut plain).item(pos, context).is_ok();
        (tables.budget, tables.work) = limits;
        self.spare = self.spare.saturating_sub(if is_known { plain.len() } else { most / 16 });
        is_known.then_some(plain)
    }
}
