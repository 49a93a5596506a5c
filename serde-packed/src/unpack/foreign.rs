//! Replacing other schemes' references by what they stand for, in a pass before reading.
//!
//! These point to what came earlier in the item, counted in the order in which it is written. So one
//! walk copies the item, notes where each thing that can be referred to has gone, and copies it again
//! from there for each reference. What references add is charged to the size limit.
//!
//! | Scheme | Defined by | Referred to by |
//! |---|---|---|
//! | String references | Each long enough string inside tag 256 | `25(index)` |
//! | Shared values | `28(value)`, counted afresh inside tag 296 | `29(index)` |
//! | cbor-x's records | `57343([id, keys, values…])`, `57342([first id, keys…, item])` | `id([values…])` |
//!
//! Packed CBOR around or beside these is unpacked first, since it moves strings and so would change
//! their numbers. Inside tag 256 it is the other way round, and it is left for the reader.

use super::{Context, Unpacking};
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::tables::{cost, Options, Tables};
use crate::wire::foreign::{
    self, DEFINITIONS, INLINE_RECORD, RECORDS, SHAREABLE, SHARED, SHARED_SCOPE, STRING, STRING_SCOPE,
};
use crate::wire::{self, Head, ARRAY, BREAK, MAP, UINT};
use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

/// An item with no foreign reference left in it.
pub struct Expanded {
    pub bytes: Vec<u8>,
    /// Where the original ends.
    pub end: usize,
    /// What is left of the size limit.
    pub budget: usize,
}

fn is_foreign(tag: u64) -> bool {
    foreign::is_ordered(tag) || matches!(tag, STRING_SCOPE | SHARED_SCOPE)
}

/// Whether the item at `pos` is to be expanded. A fault in it is left for whatever reads it.
#[inline(always)]
pub fn is_needed(input: &[u8], pos: usize, options: &Options<'_>) -> bool {
    options.foreign && !options.strict && has_any(input, pos)
}

fn has_any(input: &[u8], pos: usize) -> bool {
    wire::heads(input, pos).any(|(head, _)| head.tag().is_some_and(is_foreign))
}

/// Expands the item at `pos`.
pub fn expand(input: &[u8], pos: usize, options: &Options<'_>) -> Result<Expanded> {
    if options.deterministic {
        crate::wire::expect_deterministic(input, pos)?;
    }
    let input = &input[pos..];
    let mut tables = Tables::new(input, 0, options);
    tables.begin()?;
    let mut pass = Pass {
        tables,
        buffers: Default::default(),
        to: Destination::Data,
        strings: None,
        shared: Vec::new(),
        keys: Vec::new(),
        records: BTreeMap::new(),
        // A container may have two tags around it, one for a record and one for a shared value. So one level of the
        // data may be three as written.
        levels: options.max_depth.saturating_mul(3),
    };
    let mut source = Unexpanded { bytes: input, pos: 0, is_unpacked: false };
    let outcome = if options.implicit().is_some() { pass.packed(&mut source) } else { pass.item(&mut source) };
    outcome.map_err(|error| error.shifted(pos as u64))?;
    let [bytes, _] = pass.buffers;
    Ok(Expanded { bytes, end: pos + source.pos, budget: pass.tables.budget })
}

/// The input, or a packed part of it that has been unpacked.
struct Unexpanded<'s> {
    bytes: &'s [u8],
    pos: usize,
    is_unpacked: bool,
}

impl Unexpanded<'_> {
    fn head(&mut self) -> Result<Head> {
        Head::read(self.bytes, self.pos).inspect(|head| self.pos += head.len())
    }

    /// Takes a head of this major type, which the tag before it needs.
    fn expect(&mut self, major: u8) -> Result<Head> {
        Some(self.head()?).filter(|head| head.major() == major).ok_or_else(wrong_shape)
    }

    fn has_more(&mut self, container: Head, done: usize) -> bool {
        wire::has_more(self.bytes, &mut self.pos, container, done)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Data,
    /// The buffer for the keys that a record's definition gives. They are copied to the output at each use of the
    /// record.
    Keys,
}

/// An item that has been written.
#[derive(Clone)]
struct EarlierItem(Destination, Range<usize>);

struct Pass<'a> {
    tables: Tables<'a, 'a>,
    buffers: [Vec<u8>; 2],
    to: Destination,
    /// The strings that tag 25 can refer to, which are those of the innermost tag 256. `None` outside any.
    strings: Option<Vec<EarlierItem>>,
    /// The values that tag 29 can refer to. One that has not ended yet is `None`.
    shared: Vec<Option<EarlierItem>>,
    keys: Vec<EarlierItem>,
    /// For the id of each of cbor-x's records, the range in `keys` of its current definition.
    records: BTreeMap<u64, Range<usize>>,
    /// How many more levels of nesting are allowed.
    levels: usize,
}

impl Pass<'_> {
    fn out(&mut self) -> &mut Vec<u8> {
        &mut self.buffers[self.to as usize]
    }

    fn item(&mut self, source: &mut Unexpanded<'_>) -> Result<()> {
        let start = source.pos;
        self.levels = self.levels.checked_sub(1).ok_or_else(|| Cause::TooDeep.at(start))?;
        self.any(source).map_err(|error| error.at(start as u64))?;
        self.levels += 1;
        Ok(())
    }

    /// Expands one item as `item` does, and tells where it has gone.
    fn noted_item(&mut self, source: &mut Unexpanded<'_>) -> Result<EarlierItem> {
        let start = self.out().len();
        self.item(source)?;
        Ok(EarlierItem(self.to, start..self.out().len()))
    }

    fn any(&mut self, source: &mut Unexpanded<'_>) -> Result<()> {
        let (start, head) = (source.pos, source.head()?);
        let next = source.bytes.get(source.pos).map_or(0, |&byte| byte);
        match head.tag() {
            Some(tag) if is_foreign(tag) => self.foreign(tag, source),
            Some(_)
                if !source.is_unpacked && self.strings.is_none() && self.tables.options.may_be_packing(head, next) =>
            {
                source.pos = start;
                self.packed(source)
            }
            _ if head.is_string() => self.string(head, start, source),
            _ => {
                self.out().extend_from_slice(&source.bytes[start..source.pos]);
                self.members(head, source)
            }
        }
    }

    fn members(&mut self, head: Head, source: &mut Unexpanded<'_>) -> Result<()> {
        let items_each = match head.major() {
            wire::TAG => return self.item(source),
            ARRAY => 1,
            MAP => 2,
            _ => return Ok(()),
        };
        let mut done = 0;
        while source.has_more(head, done) {
            (0..items_each).try_for_each(|_| self.item(source))?;
            done += 1;
        }
        if head.is_indefinite() {
            self.out().push(BREAK);
        }
        Ok(())
    }

    fn packed(&mut self, source: &mut Unexpanded<'_>) -> Result<()> {
        let (start, mut plain, context) = (source.pos, Vec::new(), Context::top(&self.tables));
        source.pos = Unpacking::new(&mut self.tables, &mut plain).value(start, context)?.end;
        let outcome = self.any(&mut Unexpanded { bytes: &plain, pos: 0, is_unpacked: true });
        outcome.map_err(|error| error.unplaced().at(start as u64))
    }

    fn string(&mut self, head: Head, start: usize, source: &mut Unexpanded<'_>) -> Result<()> {
        source.pos = wire::skip(source.bytes, start, 1)?;
        let first = self.out().len();
        self.out().extend_from_slice(&source.bytes[start..source.pos]);
        let written = EarlierItem(self.to, first..self.out().len());
        // A string gets a number unless it is shorter than the reference to it would be.
        if let Some(strings) =
            self.strings.as_mut().filter(|strings| head.count() >= 2 + wire::head_size(strings.len()))
        {
            strings.push(written);
        }
        Ok(())
    }

    fn foreign(&mut self, tag: u64, source: &mut Unexpanded<'_>) -> Result<()> {
        match tag {
            SHARED_SCOPE => {
                let outer = core::mem::take(&mut self.shared);
                self.item(source).map(|()| self.shared = outer)
            }
            STRING_SCOPE => {
                let outer = self.strings.replace(Vec::new());
                self.item(source).map(|()| self.strings = outer)
            }
            STRING => {
                let index = source.expect(UINT)?.count();
                let string = self.strings.as_ref().and_then(|strings| strings.get(index).cloned());
                self.repeat(string.ok_or_else(|| missing("tag 25 refers to no earlier string under a tag 256"))?)
            }
            SHAREABLE => {
                let index = self.shared.len();
                self.shared.push(None);
                self.noted_item(source).map(|value| self.shared[index] = Some(value))
            }
            SHARED => match self.shared.get(source.expect(UINT)?.count()).cloned() {
                Some(Some(value)) => self.repeat(value),
                Some(None) => {
                    Err(Error::new(ErrorKind::Loop, "reference loop: a shared value (tag 28) contains itself"))
                }
                None => Err(missing("tag 29 refers to no earlier value with tag 28")),
            },
            DEFINITIONS => self.definitions(source),
            INLINE_RECORD => {
                let array = source.expect(ARRAY)?;
                let id = first_id(array, source)?;
                let keys = self.define(id, source)?;
                self.record(keys, array, 2, source)
            }
            id => {
                let keys = self.records.get(&id).cloned();
                let keys = keys.ok_or_else(|| missing("one of cbor-x's records has no definition in this item"))?;
                self.record(keys, source.expect(ARRAY)?, 0, source)
            }
        }
    }

    /// Writes an earlier item again.
    fn repeat(&mut self, EarlierItem(from, range): EarlierItem) -> Result<()> {
        self.tables.charge(cost::weigh(&self.buffers[from as usize], range.start, self.levels)?.0)?;
        let [data, keys] = &mut self.buffers;
        match (from, self.to) {
            (Destination::Keys, Destination::Data) => data.extend_from_slice(&keys[range]),
            (Destination::Data, Destination::Keys) => keys.extend_from_slice(&data[range]),
            _ => self.out().extend_from_within(range),
        }
        Ok(())
    }

    /// Takes records with consecutive ids, and then the item that uses them. They end with that item.
    fn definitions(&mut self, source: &mut Unexpanded<'_>) -> Result<()> {
        let array = source.expect(ARRAY)?;
        let first = first_id(array, source)?;
        let mut outer = Vec::new();
        for id in (first..=u64::MAX).take(array.count() - 2) {
            outer.push((id, self.records.get(&id).cloned()));
            self.define(id, source)?;
        }
        self.item(source)?;
        for (id, keys) in outer {
            match keys {
                Some(keys) => self.records.insert(id, keys),
                None => self.records.remove(&id),
            };
        }
        Ok(())
    }

    /// Takes the array of keys that defines the record `id`, appends the keys to `self.keys`, and gives their range
    /// there.
    fn define(&mut self, id: u64, source: &mut Unexpanded<'_>) -> Result<Range<usize>> {
        if !RECORDS.contains(&id) || self.to == Destination::Keys {
            return Err(wrong_shape());
        }
        self.to = Destination::Keys;
        let EarlierItem(_, array) = self.noted_item(source)?;
        self.to = Destination::Data;
        let (first, bytes) = (self.keys.len(), &self.buffers[Destination::Keys as usize]);
        let mut written = Unexpanded { bytes, pos: array.start, is_unpacked: true };
        let array = written.expect(ARRAY)?;
        while written.has_more(array, self.keys.len() - first) {
            let key = written.pos..wire::skip(bytes, written.pos, self.levels)?;
            written.pos = key.end;
            self.keys.push(EarlierItem(Destination::Keys, key));
        }
        self.records.insert(id, first..self.keys.len());
        Ok(first..self.keys.len())
    }

    /// Writes a map of the keys, and of the elements of `array` from the one numbered `done` on.
    fn record(
        &mut self,
        mut keys: Range<usize>,
        array: Head,
        mut done: usize,
        source: &mut Unexpanded<'_>,
    ) -> Result<()> {
        self.tables.charge(cost::NEW_MAP)?;
        if array.is_indefinite() {
            self.out().push(MAP + wire::INDEFINITE);
        } else {
            wire::put_head(self.out(), MAP, array.arg - done as u64);
        }
        while source.has_more(array, done) {
            let key = keys.next().ok_or_else(|| Cause::LongRecord.error())?;
            self.repeat(self.keys[key].clone())?;
            self.item(source)?;
            done += 1;
        }
        if array.is_indefinite() {
            self.out().push(BREAK);
        }
        Ok(())
    }
}

/// Takes the id that a definition begins with. Its array must have a length, and more than the id.
fn first_id(array: Head, source: &mut Unexpanded<'_>) -> Result<u64> {
    if array.arg < 2 {
        return Err(wrong_shape());
    }
    Ok(source.expect(UINT)?.arg)
}

fn wrong_shape() -> Error {
    Error::new(ErrorKind::Operands, "a string reference, a shared value or one of cbor-x's records has the wrong shape")
}

fn missing(text: &'static str) -> Error {
    Error::new(ErrorKind::Unpopulated, text)
}
