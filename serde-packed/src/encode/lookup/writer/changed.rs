//! A struct that has changed since its record was made: it has a new field, or its fields in another order.
//!
//! The writer has made a plain map of it by then. When that ends, this looks for the record that saves most, and writes
//! the values again in that record's order, so that their runs and the whole of them are found as before. The pairs
//! that the record lacks go in a map before it and one after it, and the dictionary's argument `106({})` merges them:
//!
//! ```text
//! {"a": 1, "c": 3, "b": 2}   becomes   merge([record([1, 2]), {"c": 3}])
//! ```
//!
//! Only a struct's fields change their order. Of any other map, the record takes just one stretch of pairs that are
//! in its order, from its first key on.

use super::super::leaves::{after, parts};
use super::super::records::end_of;
use super::super::{FoundEntry, Written};
use super::tables::UNKNOWN;
use super::{Container, Innermost, Writer};
use crate::dialect;
use crate::encode::PRICES;
use crate::image::index::{EntryRole, HashKey};
use crate::image::Table;
use crate::tables::cost;
use crate::wire::{Head, ARRAY, BREAK, MAP, UNDEFINED};
use core::ops::Range;

/// A map with more pairs, or a record with more keys, is left alone.
const MOST_PAIRS: usize = 128;
/// A map of more bytes is left alone. That bounds the work for nested maps, and a position in one fits 16 bits.
const LONGEST: usize = u16::MAX as usize;
/// Records are looked for by so many of the first keys, and at most so many records are tried.
const LEADING_KEYS: usize = 4;
const MOST_RECORDS: usize = 16;
/// In place of a pair's number: the record's key has no value.
const ABSENT: u8 = u8::MAX;

// A reader goes over the parts of a merge several times: to find their ends, to compare the keys, and to read them.
// So a merge costs it at most this much for each byte, and this many times what the entries in it cost.
const COST_FOR_A_BYTE: usize = 32;
const PASSES: usize = 4;

/// A map that has been written plain.
struct Pairs {
    /// Where the map begins in the output.
    start: usize,
    count: usize,
    /// Where each key and each value begins, counted from `start`, and where the last value ends.
    bounds: [u16; 2 * MOST_PAIRS + 1],
}

impl Pairs {
    fn part(&self, first: usize, count: usize) -> Range<usize> {
        self.start + usize::from(self.bounds[first])..self.start + usize::from(self.bounds[first + count])
    }

    fn key(&self, pair: usize) -> Range<usize> {
        self.part(2 * pair, 1)
    }

    fn value(&self, pair: usize) -> Range<usize> {
        self.part(2 * pair + 1, 1)
    }

    fn whole(&self, pair: usize) -> Range<usize> {
        self.part(2 * pair, 2)
    }
}

/// A way to write a plain map with a record.
struct RecordPlan {
    record: FoundEntry,
    /// For each of the record's keys, the number of the pair that has it.
    pairs: [u8; MOST_PAIRS],
    /// How many values the record has, absent ones included.
    len: usize,
    /// A bit for each pair that is not in the record. The first mask has those before the record's first pair, and the
    /// second all the later ones.
    extras: [u128; 2],
    /// About how many bytes the plan saves in keys.
    gain: isize,
}

impl RecordPlan {
    /// How many maps of extra pairs are merged with the record.
    fn maps(&self) -> usize {
        self.extras.iter().filter(|&&pairs| pairs != 0).count()
    }

    /// Of two plans, the one with the higher rank is taken. A record that has all the keys in their order shows that
    /// the struct has not changed. It must then keep its order, whatever another record would gain.
    fn rank(&self) -> (bool, isize) {
        let places = self.pairs[..self.len].iter().filter(|&&pair| pair != ABSENT);
        (self.maps() == 0 && places.is_sorted(), self.gain)
    }
}

/// The numbers of the pairs that have their bit set.
fn numbers(bits: u128) -> impl Iterator<Item = usize> + Clone {
    (0..MOST_PAIRS - bits.leading_zeros() as usize).filter(move |pair| bits >> pair & 1 == 1)
}

impl<'d> Writer<'d> {
    /// Writes the plain map that has just ended with a record, if that is shorter.
    #[inline(never)]
    pub(super) fn try_as_record(&mut self, map: &Container<'d>) -> Option<()> {
        if !map.is_struct {
            self.key_that_begins_a_record(map.start)?;
        }
        let (pairs, end) = (self.pairs_from(map.start)?, self.base.out.len());
        let plan = self.best_plan(&pairs, map.is_struct)?;
        let budget = self.base.budget;
        let (is_written, len) = (self.write_plan(&pairs, &plan).is_some(), self.base.out.len() - end);
        if !is_written || len >= end - map.start || !self.base.budget.repay(map.start + len) {
            self.base.out.truncate(end);
            self.base.budget = budget;
            return None;
        }
        self.base.out.written().copy_within(end.., map.start);
        self.base.out.truncate(map.start + len);
        Some(())
    }

    /// The position of a key near the front of the map at `start` that is the first key of some record. Most maps that
    /// hold data have none, and this check saves finding all their pairs.
    fn key_that_begins_a_record(&self, start: usize) -> Option<usize> {
        let output = self.base.out.as_slice();
        let mut key = start + Head::try_read(output, start)?.len();
        for later in (0..LEADING_KEYS / 2).rev() {
            let value = end_of(output, key)?;
            let (head, content, _) = self.key_at(key..value)?;
            let mut candidates =
                self.base.index.find(HashKey::new(EntryRole::Record, head, content)).take(MOST_RECORDS / 2);
            if candidates.any(|candidate| candidate.place == 0) {
                return Some(key);
            }
            key = if later > 0 { end_of(output, value)? } else { value };
        }
        None
    }

    /// The pairs of the map that the output has from `start` on. `None` if no record could stand for them.
    fn pairs_from(&self, start: usize) -> Option<Pairs> {
        let map = self.base.out.as_slice().get(start..).filter(|map| map.len() <= LONGEST)?;
        let head =
            Head::try_read(map, 0).filter(|head| head.is_indefinite() || (2..=MOST_PAIRS).contains(&head.count()))?;
        let (mut pairs, mut pos) = (Pairs { start, count: 0, bounds: [0; 2 * MOST_PAIRS + 1] }, head.len());
        pairs.bounds[0] = pos as u16;
        while map.get(pos).is_some_and(|&byte| byte != BREAK) {
            let value = end_of(map, pos).filter(|&value| map.get(value) != Some(&UNDEFINED))?;
            pos = end_of(map, value)?;
            pairs
                .bounds
                .get_mut(2 * pairs.count + 1..2 * pairs.count + 3)?
                .copy_from_slice(&[value as u16, pos as u16]);
            pairs.count += 1;
        }
        Some(pairs)
    }

    /// The head and the content of the key that is written at this place, and what its entry costs if it is shared.
    /// `None` unless it is an integer or a string in its shortest form, which is equal only to the same bytes.
    fn key_at(&self, place: Range<usize>) -> Option<(Head, &[u8], usize)> {
        let written = self.base.out.as_slice().get(place)?;
        let (plain, cost) = match Written::take(written, &mut 0) {
            Written::Shared(index) => self.base.entry(Table::Shared, index as u32)?,
            _ => (written, 0),
        };
        let (head, rest) = parts(plain).filter(|(head, _)| head.byte < ARRAY && !head.is_indefinite())?;
        let content = rest.get(..if head.is_string() { head.count() } else { 0 })?;
        (head.len() == Head::new(head.major(), head.arg).len()).then_some((head, content, cost))
    }

    fn best_plan(&self, pairs: &Pairs, may_reorder: bool) -> Option<RecordPlan> {
        let (mut tried, mut count, mut best) = ([0; MOST_RECORDS], 0, None::<RecordPlan>);
        // A record that saves nothing in keys may still be shorter, through runs of values. Only a struct gets that
        // chance, since most other maps hold data that no record fits.
        let least_gain = if may_reorder { isize::MIN } else { 0 };
        for pair in 0..pairs.count.min(if may_reorder { LEADING_KEYS } else { LEADING_KEYS / 2 }) {
            let (head, content, _) = self.key_at(pairs.key(pair))?;
            // Each key gets its share of the tries, since a new one may be a key of many other records.
            for candidate in self.base.index.find(HashKey::new(EntryRole::Record, head, content)).take(MOST_RECORDS / 2)
            {
                let is_likely = may_reorder || candidate.place == 0;
                if !is_likely || count == MOST_RECORDS || tried[..count].contains(&candidate.index) {
                    continue;
                }
                (tried[count], count) = (candidate.index, count + 1);
                let is_better = |plan: &RecordPlan| {
                    plan.gain > least_gain && best.as_ref().is_none_or(|best| plan.rank() > best.rank())
                };
                best = self.plan(pairs, candidate.index, may_reorder).filter(is_better).or(best);
            }
        }
        best
    }

    /// How the pairs would go in the record with this index. `None` if they cannot.
    fn plan(&self, pairs: &Pairs, index: u32, may_reorder: bool) -> Option<RecordPlan> {
        let (entry, weight) = self.base.entry(Table::Arguments, index)?;
        let (count, mut pos) = dialect::record_keys(entry, 0).filter(|&(count, _)| count <= MOST_PAIRS)?;
        let mut starts = [0u16; MOST_PAIRS];
        for start in &mut starts[..count] {
            (*start, pos) = (pos.try_into().ok()?, end_of(entry, pos)?);
        }
        let reference = PRICES.argument_reference(index, false);
        let record = FoundEntry { table: Table::Arguments, index, reference, cost: cost::record_at_most(weight) };
        let mut plan = RecordPlan { record, pairs: [ABSENT; MOST_PAIRS], len: 0, extras: [0; 2], gain: 0 };
        for pair in 0..pairs.count {
            let (head, content, _) = self.key_at(pairs.key(pair))?;
            // The key is most likely the one after the last.
            let place = (plan.len..count)
                .chain(0..plan.len)
                .find(|&place| after(&entry[starts[place].into()..], head, content).is_some());
            match place {
                // A merge would drop one of two equal keys.
                Some(place) if plan.pairs[place] != ABSENT => return None,
                Some(place) if may_reorder || plan.extras[1] == 0 && place >= plan.len => {
                    (plan.pairs[place], plan.len) = (pair as u8, plan.len.max(place + 1));
                    // Placing a pair saves its key, and the byte that an absent value would take.
                    plan.gain += pairs.key(pair).len() as isize + 1;
                }
                _ => plan.extras[usize::from(plan.len > 0)] |= 1 << pair,
            }
        }
        plan.gain -= (plan.len + reference.len()) as isize;
        if plan.maps() > 0 {
            plan.gain -= (self.merger()?.reference.len() + 1 + plan.maps()) as isize;
        }
        (plan.len > 0).then_some(plan)
    }

    /// The argument that merges maps, if there is one and the reader takes it.
    fn merger(&self) -> Option<FoundEntry> {
        self.known.merger.filter(|_| self.techniques.merges)
    }

    /// Appends the map in its new form. `None` if the reader cannot afford that.
    fn write_plan(&mut self, pairs: &Pairs, plan: &RecordPlan) -> Option<()> {
        if plan.maps() == 0 {
            return self.write_record(pairs, plan);
        }
        let (merger, keys_cost) = (self.merger()?, self.cost_if_distinct(pairs, plan.extras[0] | plan.extras[1])?);
        let (budget, start) = (self.base.budget, self.base.out.len());
        self.base.out.put_snippet(merger.reference);
        self.base.out.put_head(ARRAY, 1 + plan.maps() as u64);
        self.write_extras(pairs, plan.extras[0]);
        let record = self.base.out.len();
        self.write_record(pairs, plan)?;
        let token = self.known.subtree(&self.base.out.as_slice()[record..]);
        self.replace_written(token, record);
        self.write_extras(pairs, plan.extras[1]);

        let entries_cost = self.base.budget.paid_since(&budget).saturating_add(keys_cost);
        let passing = (self.base.out.len() - start).saturating_mul(COST_FOR_A_BYTE);
        let cost = entries_cost.saturating_mul(PASSES).saturating_add(passing).saturating_add(merger.cost);
        self.base.afford(&FoundEntry { cost, ..merger }).then_some(())
    }

    /// What the entries cost that the keys of the `extras` refer to. `None` if any two keys of the map are equal, since
    /// a merge would drop one. That goes for the record's pairs too, as a record may have a key twice.
    fn cost_if_distinct(&self, pairs: &Pairs, extras: u128) -> Option<usize> {
        let (mut keys, mut total) = ([(0, 0, &[][..]); MOST_PAIRS], 0usize);
        for pair in 0..pairs.count {
            let (head, content, cost) = self.key_at(pairs.key(pair))?;
            keys[pair] = (head.byte, head.arg, content);
            if keys[..pair].contains(&keys[pair]) {
                return None;
            }
            if extras >> pair & 1 == 1 {
                total = total.saturating_add(cost);
            }
        }
        Some(total)
    }

    /// Appends a map of these pairs, if there are any.
    fn write_extras(&mut self, pairs: &Pairs, bits: u128) {
        if bits != 0 {
            self.base.out.put_head(MAP, bits.count_ones().into());
            numbers(bits).for_each(|pair| self.base.out.copy(pairs.whole(pair)));
        }
    }

    fn write_record(&mut self, pairs: &Pairs, plan: &RecordPlan) -> Option<()> {
        self.base.afford(&plan.record).then(|| self.base.out.put_snippet(plan.record.reference))?;
        let array = self.base.out.len();
        self.base.out.put_head(ARRAY, plan.len as u64);
        self.open = Innermost::default();
        for &pair in &plan.pairs[..plan.len] {
            let (start, mut token) = (self.base.out.len(), UNKNOWN);
            if pair == ABSENT {
                self.base.out.put(&[UNDEFINED]);
            } else {
                self.base.out.copy(pairs.value(pair.into()));
                token = self.known.token_of_written(&self.base.out.as_slice()[start..]);
                self.replace_written(token, start);
            }
            self.ended(token, start);
        }
        self.base.out.shorten_head(array, ARRAY, plan.len, plan.len - self.open.absorbed);
        Some(())
    }
}
