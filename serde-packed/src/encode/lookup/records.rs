//! Structs as a dictionary's records.
//!
//! A record is chosen at the first key, and each later key is checked against it. Where one differs,
//! the writer passes over absent fields, or changes to a record with the same keys so far. If
//! neither will do, it rewrites what it has written as a map.
//!
//! What it has written is never longer than what that ends up as, so an item fits a buffer of
//! exactly its own length. For that, a record is only taken while the map could not be shorter.

use super::leaves::{after, parts};
use super::{FoundEntry, Lookup, Store};
use crate::dialect;
use crate::encode::prices::{Snippet, PRICES};
#[cfg(feature = "alloc")]
use crate::encode::Output;
use crate::error::Result;
use crate::image::index::{EntryRole, HashKey, IndexHit};
use crate::image::Table;
use crate::tables::cost;
use crate::wire::{self, Head, ARRAY, MAP, TAG, TEXT, UNDEFINED};

/// A struct or a map that is being written.
#[derive(Default)]
pub struct Fields<'d> {
    /// The dictionary's bytes from the record's next key on, and how many keys it still has.
    expected: &'d [u8],
    unplaced: usize,
    /// Where the last value begins in the output.
    value: usize,
    /// Where the struct begins in the output.
    start: usize,
    /// How many fields the struct has.
    len: usize,
    /// The record that it is being written as, or `None` once it is a plain map. Before the first key, this has no keys
    /// and no bytes.
    record: Option<OpenRecord<'d>>,
    /// This is a map whose length is not known. `len` then counts the keys so far.
    #[cfg(feature = "alloc")]
    has_no_length: bool,
}

impl Fields<'_> {
    /// Takes a key if it is the next one of the record.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub(super) fn take_expected(&mut self, head: Head, content: &[u8]) -> bool {
        let Some(later) = after(self.expected, head, content).filter(|_| self.unplaced > 0) else {
            return false;
        };
        self.expected = later;
        self.unplaced -= 1;
        true
    }

    #[inline(always)]
    pub(super) fn begin_value(&mut self, pos: usize) {
        self.value = pos;
    }

    #[inline(always)]
    fn has_no_length(&self) -> bool {
        #[cfg(feature = "alloc")]
        return self.has_no_length;
        #[cfg(not(feature = "alloc"))]
        return false;
    }
}

#[cfg(feature = "alloc")]
impl Fields<'_> {
    /// Takes a key that is given as plain CBOR, if it is the next one of the record.
    #[inline(always)]
    pub(super) fn take_expected_item(&mut self, key: &[u8]) -> bool {
        match self.expected.split_at_checked(key.len()) {
            Some((next, later)) if self.unplaced > 0 && wire::same(next, key) => self.expected = later,
            _ => return false,
        }
        self.unplaced -= 1;
        true
    }

    /// A bit for each of the record's keys that has been passed over. `None` if this is a map.
    pub(super) fn gaps(&self) -> Option<u64> {
        self.record.map(|record| record.absent)
    }

    /// Where the head of a record's array is in the output, and its count, once all fields have come.
    #[inline(always)]
    pub(super) fn array(&self) -> Option<(usize, usize)> {
        let count = self.record?.count - self.unplaced;
        Some((self.start + self.record?.header - wire::head_size(count), count))
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct OpenRecord<'d> {
    /// The dictionary's bytes from the record's first key on.
    keys: &'d [u8],
    count: usize,
    /// The length of the reference and of the array's head.
    header: usize,
    /// A bit for each key that was passed over. Only the first 64 can be.
    absent: u64,
}

impl<'d> OpenRecord<'d> {
    /// Each of the record's first `count` keys, or `None` for one whose value is absent.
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

/// A record that has the keys so far, and then the one that has just come.
struct FittingRecord<'d> {
    found: FoundEntry,
    keys: &'d [u8],
    count: usize,
    /// The key's place among them, and the bytes after it.
    place: usize,
    later: &'d [u8],
}

/// The end of the item at `pos`. These are our own bytes, so it checks only that they are there, in
/// a fifth of the flash that `wire::skip` takes.
#[inline(never)]
pub(super) fn end_of(bytes: &[u8], mut pos: usize) -> Option<usize> {
    let mut owed = 1usize;
    while owed > 0 {
        let (head, _) = parts(bytes.get(pos..)?)?;
        let count = head.arg as usize;
        pos += head.len();
        owed -= 1;
        match head.major() {
            _ if head.is_indefinite() => {
                while *bytes.get(pos)? != wire::BREAK {
                    pos = end_of(bytes, pos)?;
                }
                pos += 1;
            }
            _ if head.is_string() => pos = pos.checked_add(count)?,
            ARRAY => owed = owed.checked_add(count)?,
            MAP => owed = owed.checked_add(count)?.checked_add(count)?,
            TAG => owed += 1,
            _ => {}
        }
    }
    Some(pos)
}

impl<'d, S: Store> Lookup<'d, S> {
    #[inline(always)]
    pub(super) fn begin_struct(&mut self, len: usize) -> Result<Fields<'d>> {
        if len == 0 {
            return self.out.put(&[MAP]).map(|()| Fields::default());
        }
        // The rest is left to the first key, whose code all structs share. That saves flash.
        Ok(Fields { len, ..Fields::default() })
    }

    #[inline(always)]
    fn begin_record(&self, fields: &mut Fields<'d>) {
        (fields.start, fields.record) = (self.out.len(), Some(OpenRecord::default()));
    }

    /// Takes the key of a field, which has `done` others before it.
    pub(super) fn text_key(&mut self, fields: &mut Fields<'d>, key: &[u8], done: usize) -> Result<()> {
        if done == 0 && fields.len > 0 {
            self.begin_record(fields);
        }
        self.key(fields, Head::new(TEXT, key.len() as u64), key, done)
    }

    pub(super) fn key(&mut self, fields: &mut Fields<'d>, head: Head, content: &[u8], done: usize) -> Result<()> {
        if !fields.take_expected(head, content) {
            self.unexpected_key(fields, head, content, done)?;
        }
        fields.begin_value(self.out.len());
        Ok(())
    }

    /// In a record, a value of `undefined` would be an absent one.
    #[inline(always)]
    pub(super) fn check_value(&mut self, fields: &mut Fields<'d>) -> Result<()> {
        if self.out.ends_with_undefined_at(fields.value) {
            return self.rewrite_as_map(fields);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn unexpected_key(
        &mut self,
        fields: &mut Fields<'d>,
        head: Head,
        content: &[u8],
        done: usize,
    ) -> Result<()> {
        if fields.has_no_length() {
            fields.len = done + 1;
        }
        if let Some(record) = fields.record {
            let to_come = fields.len.saturating_sub(done);
            if let Some(fit) = self.best_fit(fields, &record, (head, content), to_come) {
                if self.go_on_with(&fit, fields, record, (head, content), to_come)? {
                    return Ok(());
                }
            }
            self.rewrite_as_map(fields)?;
        }
        self.leaf(head, content)
    }

    /// The record that is likely to be shortest, of those that have the keys so far and then this one.
    #[inline(always)]
    fn best_fit(
        &self,
        fields: &Fields<'d>,
        record: &OpenRecord<'d>,
        key: (Head, &[u8]),
        to_come: usize,
    ) -> Option<FittingRecord<'d>> {
        let placed = record.count - fields.unplaced;
        let so_far = record.keys.get(..record.keys.len() - fields.expected.len())?;
        let mut best = (usize::MAX, None);
        for candidate in self.index.find(HashKey::new(EntryRole::Record, key.0, key.1)) {
            let Some(fit) = self.fit(candidate, so_far, placed, key).filter(|fit| fit.count - fit.place >= to_come)
            else {
                continue;
            };
            // Count the gaps that this record needs now, and one more if it has more keys left than there are fields to
            // come.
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
    fn fit(&self, candidate: IndexHit, so_far: &[u8], placed: usize, key: (Head, &[u8])) -> Option<FittingRecord<'d>> {
        let IndexHit { index, place } = candidate;
        let (entry, weight) = self.entry(Table::Arguments, index)?;
        let (array, keys) = parts(entry.strip_prefix(&[TAG + 24, dialect::RECORD as u8])?)?;
        let count = array.arg as usize;
        let is_shortest = array.major() == ARRAY && (count < 24) == (array.size == 1);
        if !is_shortest || place < placed || place >= count || (place > placed && place > u64::BITS as usize) {
            return None;
        }
        if placed > 0 && !keys.starts_with(so_far) {
            return None;
        }
        let pos = (placed..place).try_fold(so_far.len(), |pos, _| end_of(keys, pos))?;
        let later = after(keys.get(pos..)?, key.0, key.1)?;
        let (reference, cost) = (PRICES.argument_reference(index, false), cost::record_at_most(weight));
        Some(FittingRecord {
            found: FoundEntry { table: Table::Arguments, index, reference, cost },
            keys,
            count,
            place,
            later,
        })
    }

    /// Rewrites the struct so far as the record `fit`, up to where the value of `key` goes. False if a map would be
    /// shorter.
    #[inline(always)]
    fn go_on_with(
        &mut self,
        fit: &FittingRecord<'d>,
        fields: &mut Fields<'d>,
        old: OpenRecord<'d>,
        key: (Head, &[u8]),
        to_come: usize,
    ) -> Result<bool> {
        let placed = old.count - fields.unplaced;
        let array = match fields.has_no_length() {
            true => Snippet::EMPTY.with(ARRAY + wire::INDEFINITE),
            false => Snippet::EMPTY.then(ARRAY, (fit.place + to_come) as u32),
        };
        let header = fit.found.reference.len() + array.len();
        let absent = (placed..fit.place).fold(old.absent, |bits, place| bits | 1 << place);
        let gaps = fit.place + to_come - fields.len;
        // A map has a byte at the least for its head and for each key.
        let excess = (header + gaps).saturating_sub(1 + fields.len);
        if excess > 0 && !fields.has_no_length() && excess > self.longer_keys(&old, placed, key) {
            return Ok(false);
        }
        if header + to_come < old.header && !fields.has_no_length() || !self.afford(&fit.found) {
            return Ok(false);
        }
        // A map with no length is taken for a record even where it would be shorter as a map, which it may yet become.
        #[cfg(feature = "alloc")]
        if fields.has_no_length {
            self.budget.hold_back(header.max(old.header) + fit.place - placed);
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
        fields.record = Some(OpenRecord { keys: fit.keys, count: fit.count, header, absent });
        fields.expected = fit.later;
        fields.unplaced = fit.count - fit.place - 1;
        Ok(true)
    }

    /// How many bytes the keys so far and `key` would take in a map, less one for each.
    #[inline(never)]
    fn longer_keys(&self, record: &OpenRecord<'d>, placed: usize, key: (Head, &[u8])) -> usize {
        let mut known = record.keys(placed);
        let (mut next, mut total) = (Some(key), 0);
        while let Some((head, content)) = next {
            total += self.shared(head, content).map_or(head.len() + content.len(), |found| found.reference.len()) - 1;
            next = known.find_map(|key| key).and_then(parts);
        }
        total
    }

    /// Rewrites as a map the struct that has so far been written as a record. In a fixed buffer it first removes the
    /// record's bytes and then inserts the keys, so it needs no spare room.
    #[inline(never)]
    pub(super) fn rewrite_as_map(&mut self, fields: &mut Fields<'d>) -> Result<()> {
        let Some(record) = fields.record.take() else {
            return Ok(());
        };
        let placed = record.count - core::mem::take(&mut fields.unplaced);
        #[cfg(feature = "alloc")]
        if S::GROWS {
            return self.write_as_map(fields, &record, placed);
        }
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
        for (head, content) in record.keys(placed).flatten().filter_map(parts) {
            let end = self.out.len();
            self.leaf(head, content)?;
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

/// The steps that need room for more than the item, which only an output that grows has.
#[cfg(feature = "alloc")]
impl<'d, S: Store> Lookup<'d, S> {
    #[inline(always)]
    pub(super) fn begin_map(&mut self, len: Option<usize>) -> Result<Fields<'d>> {
        if len == Some(0) {
            return self.begin_struct(0);
        }
        let mut fields = Fields { len: len.unwrap_or(0), has_no_length: len.is_none(), ..Fields::default() };
        self.begin_record(&mut fields);
        Ok(fields)
    }

    /// The commonest case of `unexpected_key`: a record that begins with this key, and has as
    /// many as the struct. False if there is none.
    #[inline(always)]
    pub(super) fn begin_exact(&mut self, fields: &mut Fields<'d>, head: Head, key: &[u8]) -> Result<bool> {
        let count = fields.len;
        if !(2..=0xff).contains(&count) || !(TEXT..TEXT + 24).contains(&head.byte) {
            return Ok(false);
        }
        let (array, key_head) = (Snippet::EMPTY.then(ARRAY, count as u32), TEXT + key.len() as u8);
        // A field's name is a constant, and so then is its hash.
        for IndexHit { index, place } in self.index.find(HashKey::new(EntryRole::Record, head, key)) {
            let Some((entry, weight)) = self.entry(Table::Arguments, index) else { continue };
            let keys = match *entry {
                [_, _, head, ref keys @ ..] if count < 24 && head == ARRAY + count as u8 => keys,
                [_, _, head, len, ref keys @ ..] if count >= 24 && [head, len] == [ARRAY + 24, count as u8] => keys,
                _ => continue,
            };
            let Some((known, later)) = keys.strip_prefix(&[key_head]).and_then(|rest| rest.split_at_checked(key.len()))
            else {
                continue;
            };
            if place > 0 || !dialect::is_record(entry, 0) || !wire::same(known, key) {
                continue;
            }
            let is_short =
                |reference: &Snippet| reference.len() <= count || reference.len() < count + self.key_len(key);
            let Some(reference) = Some(PRICES.argument_reference(index, false)).filter(is_short) else { break };
            if !self.afford(&FoundEntry {
                table: Table::Arguments,
                index,
                reference,
                cost: cost::record_at_most(weight),
            }) {
                break;
            }
            self.out.put_snippet(reference)?;
            self.out.put_snippet(array)?;
            fields.record = Some(OpenRecord { keys, count, header: reference.len() + array.len(), absent: 0 });
            fields.expected = later;
            fields.unplaced = count - 1;
            fields.value = self.out.len();
            return Ok(true);
        }
        Ok(false)
    }

    /// What a field's name of under 24 bytes would take as the key of a map.
    #[inline(never)]
    fn key_len(&self, key: &[u8]) -> usize {
        let head = Head { arg: key.len() as u64, byte: TEXT + key.len() as u8, size: 1 };
        self.shared(head, key).map_or(1 + key.len(), |found| found.reference.len())
    }

    /// Gives a map with no length its head, if it has had no key.
    pub(super) fn end_without_length(&mut self, fields: &mut Fields<'d>) -> Result<()> {
        if fields.record.is_some_and(|record| record.count == 0) {
            return self.rewrite_as_map(fields);
        }
        Ok(())
    }

    /// Writes the map after its record and then moves it into place, which takes linear time.
    fn write_as_map(&mut self, fields: &Fields<'d>, record: &OpenRecord<'d>, placed: usize) -> Result<()> {
        let (end, mut pos) = (self.out.len(), fields.start + record.header);
        self.budget.hold_back(end - fields.start);
        self.open(MAP, (!fields.has_no_length).then_some(fields.len))?;
        // The values of a splice that have yet to get their keys.
        let mut spliced: &[u8] = &[];
        for key in record.keys(placed) {
            let value = pos..end_of(self.out.bytes(), pos).unwrap_or(end);
            if spliced.is_empty() {
                spliced = self.splice_at(pos).unwrap_or_default();
                pos = value.end;
            }
            let Some((head, content)) = key.and_then(parts) else { continue };
            self.leaf(head, content)?;
            let Some((item, later)) = end_of(spliced, 0).and_then(|len| spliced.split_at_checked(len)) else {
                self.out.copy(value);
                continue;
            };
            spliced = later;
            match parts(item).filter(|(head, _)| !(ARRAY..wire::SIMPLE).contains(&head.byte)) {
                Some((head, content)) => self.leaf(head, content)?,
                None => self.out.put(item)?,
            }
        }
        let len = self.out.len() - end;
        self.out.bytes().copy_within(end.., fields.start);
        self.out.truncate(fields.start + len);
        self.budget.release(end - fields.start);
        Ok(())
    }

    /// The values of the splice that the output refers to at `pos`, if it does.
    fn splice_at(&mut self, mut pos: usize) -> Option<&'d [u8]> {
        if !self.may_have_splices {
            return None;
        }
        let super::Written::Shared(index) = super::Written::take(self.out.bytes(), &mut pos) else { return None };
        Some(parts(dialect::spliced(self.image.entry(Table::Shared, index)?)?)?.1)
    }
}
