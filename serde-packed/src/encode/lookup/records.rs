//! Structs as a dictionary's records.
//!
//! A record is chosen at the first key, and each later key is checked against it. Where one differs,
//! the writer passes over absent fields, or changes to a record with the same keys so far. If
//! neither will do, it mends what it has written into a map.
//!
//! What it has written is never longer than what that ends up as, so an item fits a buffer of
//! exactly its own length. For that, a record is only taken while the map could not be shorter.

use super::leaves::after;
use super::{Found, Lookup, Store};
use crate::dialect;
use crate::encode::prices::Snippet;
use crate::error::Result;
use crate::image::index::{Candidate, Key, Role};
use crate::image::Table;
use crate::tables::cost;
use crate::wire::{self, Head, ARRAY, MAP, TEXT, UNDEFINED};

/// An open struct.
#[derive(Default)]
pub struct Fields<'d> {
    /// The dictionary's bytes from the record's next key on, and how many keys it still has.
    expected: &'d [u8],
    unplaced: usize,
    /// Where the last value begins in the output.
    value: usize,
    /// Where the struct does, and how many fields it has.
    start: usize,
    len: usize,
    /// `None` once it is a map. Before its first key, it is a record of no keys and no bytes.
    record: Option<Record<'d>>,
}

#[derive(Clone, Copy, Default)]
struct Record<'d> {
    /// The dictionary's bytes from its first key on.
    keys: &'d [u8],
    count: usize,
    /// The length of the reference and of the array's head.
    header: usize,
    /// A bit for each key that was passed over. Only the first 64 can be.
    absent: u64,
}

impl<'d> Record<'d> {
    /// Each of its first `count` keys, or `None` for one that is absent.
    fn keys(&self, count: usize) -> impl Iterator<Item = Option<&'d [u8]>> {
        let (mut rest, mut absent) = (self.keys, self.absent);
        (0..count).map_while(move |_| {
            let key;
            (key, rest) = rest.split_at_checked(end_of(rest, 0)?)?;
            let is_absent = absent % 2 == 1;
            absent /= 2;
            Some((!is_absent).then_some(key))
        })
    }
}

/// A record that can go on with a key.
struct Fit<'d> {
    found: Found,
    keys: &'d [u8],
    count: usize,
    /// The key's place among them, and the bytes after it.
    place: usize,
    later: &'d [u8],
}

#[inline(never)]
fn end_of(bytes: &[u8], pos: usize) -> Option<usize> {
    wire::skip(bytes, pos, usize::MAX).ok()
}

/// The head and the content of a key that has been written as part of a record.
fn parts(key: &[u8]) -> (Head, &[u8]) {
    let head = Head::try_read(key, 0).unwrap_or_default();
    (head, key.get(head.len()..).unwrap_or_default())
}

impl<'d, S: Store> Lookup<'d, S> {
    #[inline(always)]
    pub(super) fn begin_struct(&mut self, len: usize) -> Result<Fields<'d>> {
        if len == 0 {
            return self.out.put(&[MAP]).map(|()| Fields::default());
        }
        Ok(Fields { start: self.out.len(), len, record: Some(Record::default()), ..Fields::default() })
    }

    /// Takes the key of a field, which has `done` others before it.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn text_key(&mut self, fields: &mut Fields<'d>, key: &[u8], done: usize) -> Result<()> {
        self.key(fields, Head::new(TEXT, key.len() as u64), key, done)
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn key(&mut self, fields: &mut Fields<'d>, head: Head, content: &[u8], done: usize) -> Result<()> {
        match after(fields.expected, head, content) {
            Some(later) if fields.unplaced > 0 => {
                fields.expected = later;
                fields.unplaced -= 1;
            }
            _ => self.unexpected_key(fields, head, content, done)?,
        }
        fields.value = self.out.len();
        Ok(())
    }

    /// In a record, a value of `undefined` would be an absent one.
    #[inline(always)]
    pub(super) fn check_value(&mut self, fields: &mut Fields<'d>) -> Result<()> {
        if self.out.bytes().get(fields.value) == Some(&UNDEFINED) {
            return self.mend(fields);
        }
        Ok(())
    }

    #[inline(never)]
    fn unexpected_key(&mut self, fields: &mut Fields<'d>, head: Head, content: &[u8], done: usize) -> Result<()> {
        if let Some(record) = fields.record {
            let to_come = fields.len.saturating_sub(done);
            if let Some(fit) = self.best_fit(fields, &record, (head, content), to_come) {
                if self.go_on_with(&fit, fields, record, (head, content), to_come)? {
                    return Ok(());
                }
            }
            self.mend(fields)?;
        }
        self.any_leaf(head, content)
    }

    #[inline(never)]
    fn any_leaf(&mut self, head: Head, content: &[u8]) -> Result<()> {
        self.leaf(head, content)
    }

    /// The record that is likely to be shortest, of those that have the keys so far and then this one.
    #[inline(always)]
    fn best_fit(
        &self,
        fields: &Fields<'d>,
        record: &Record<'d>,
        key: (Head, &[u8]),
        to_come: usize,
    ) -> Option<Fit<'d>> {
        if !self.out.prices().has_functions() {
            return None;
        }
        let placed = record.count - fields.unplaced;
        let so_far = record.keys.get(..record.keys.len() - fields.expected.len())?;
        let mut best = (usize::MAX, None);
        for candidate in self.index.find(Key::new(Role::Record, key.0, key.1)) {
            let Some(fit) = self.fit(candidate, so_far, placed, key).filter(|fit| fit.count - fit.place >= to_come)
            else {
                continue;
            };
            // One with more keys than there are fields may take gaps later.
            let doubt = fit.place - placed + usize::from(fit.count - fit.place > to_come);
            if doubt == 0 {
                return Some(fit);
            } else if fit.found.reference.len() + doubt < best.0 {
                best = (fit.found.reference.len() + doubt, Some(fit));
            }
        }
        best.1
    }

    #[inline(always)]
    fn fit(&self, candidate: Candidate, so_far: &[u8], placed: usize, key: (Head, &[u8])) -> Option<Fit<'d>> {
        let Candidate { index, place } = candidate;
        let (entry, weight) = self.entry(Table::Arguments, index)?;
        let (count, first) = dialect::record_keys(entry, 0)?;
        let keys = entry.get(first..)?;
        if place < placed || place >= count || (place > placed && place > u64::BITS as usize) {
            return None;
        }
        if placed > 0 && !keys.starts_with(so_far) {
            return None;
        }
        let pos = (placed..place).try_fold(so_far.len(), |pos, _| end_of(keys, pos))?;
        let later = after(keys.get(pos..)?, key.0, key.1)?;
        let (reference, cost) = (self.argument_reference(index, false)?, weight.saturating_add(RECORD));
        Some(Fit { found: Found { index, reference, cost }, keys, count, place, later })
    }

    /// Makes the struct the record that fits, up to the key's value. False if that is too long.
    #[inline(always)]
    fn go_on_with(
        &mut self,
        fit: &Fit<'d>,
        fields: &mut Fields<'d>,
        old: Record<'d>,
        key: (Head, &[u8]),
        to_come: usize,
    ) -> Result<bool> {
        let placed = old.count - fields.unplaced;
        let array = Snippet::EMPTY.then(ARRAY, (fit.place + to_come) as u32);
        let header = fit.found.reference.len() + array.len();
        let absent = (placed..fit.place).fold(old.absent, |bits, place| bits | 1 << place);
        let gaps = fit.place + to_come - fields.len;
        // A map has a byte at the least for its head and for each key.
        let excess = (header + gaps).saturating_sub(1 + fields.len);
        if excess > 0 && excess > self.longer_keys(&old, placed, key) {
            return Ok(false);
        }
        if header + to_come < old.header || !self.afford(&fit.found) {
            return Ok(false);
        }
        if placed > 0 {
            self.out.remove(fields.start..fields.start + old.header);
        }
        let end = self.out.len();
        self.out.put_snippet(fit.found.reference)?;
        self.out.put_snippet(array)?;
        if placed > 0 {
            self.out.move_back(end, fields.start);
        }
        for _ in placed..fit.place {
            self.out.put(&[UNDEFINED])?;
        }
        fields.record = Some(Record { keys: fit.keys, count: fit.count, header, absent });
        fields.expected = fit.later;
        fields.unplaced = fit.count - fit.place - 1;
        Ok(true)
    }

    /// What the keys so far and this one would take in a map, beyond a byte each.
    #[inline(never)]
    fn longer_keys(&self, record: &Record<'d>, placed: usize, key: (Head, &[u8])) -> usize {
        let size = |(head, content): (Head, &[u8])| {
            self.shared(head, content).map_or(head.len() + content.len(), |found| found.reference.len())
        };
        record.keys(placed).flatten().map(parts).chain([key]).map(|key| size(key).saturating_sub(1)).sum()
    }

    /// Makes a map of what has been written as a record. All is taken out before any is put in.
    #[inline(never)]
    pub(super) fn mend(&mut self, fields: &mut Fields<'d>) -> Result<()> {
        let Some(record) = fields.record.take() else {
            return Ok(());
        };
        let placed = record.count - core::mem::take(&mut fields.unplaced);
        self.out.remove(fields.start..fields.start + record.header);
        let mut pos = fields.start;
        for key in record.keys(placed) {
            match key {
                Some(_) => pos = end_of(self.out.bytes(), pos).unwrap_or(pos),
                None => self.out.remove(pos..pos + 1),
            }
        }

        let end = self.out.len();
        self.out.put_head(Head::new(MAP, fields.len as u64))?;
        pos = self.insert_from(end, fields.start);
        for (head, content) in record.keys(placed).flatten().map(parts) {
            let end = self.out.len();
            self.any_leaf(head, content)?;
            pos = self.insert_from(end, pos);
            pos = end_of(self.out.bytes(), pos).unwrap_or(pos);
        }
        Ok(())
    }

    /// Moves what was written after `end` to `pos`. Gives where it then ends.
    fn insert_from(&mut self, end: usize, pos: usize) -> usize {
        self.out.move_back(end, pos);
        pos + self.out.len() - end
    }
}

/// What a record costs, less its keys.
const RECORD: usize = cost::APPLYING + cost::NEW_MAP;
