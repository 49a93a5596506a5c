//! A merge that only changes some values of an entry, in that entry's order.
//!
//! Its keys are then the entry's, which are known from its first use, and only the values have to
//! be collected. As a fast path, it charges exactly what `resolve` and reading the keys would, or nothing.

use super::merge::{Base, Keys};
use crate::dialect::{may_be_undefined, short_argument, short_shared};
use crate::image::classified::Form;
use crate::image::Table;
use crate::tables::extent::Extent;
use crate::tables::{cost, Item, Profile, Resolver};
use crate::wire::{self, MAP};
use core::ops::Range;

/// The unread pairs of a merge that only changes some values of its base map.
#[derive(Clone)]
pub struct Changed {
    /// The keys that are left, among the resolver's names.
    pub names: Range<usize>,
    /// The next value, among the resolver's members.
    value: usize,
}

impl Changed {
    #[inline]
    pub fn len(&self) -> usize {
        self.names.len()
    }
}

impl<'a, 'de, P: Profile> Resolver<'a, 'de, P> {
    /// Notes the keys of a base as names, if they are all text that can be lent.
    pub fn name_keys(&mut self, keys: impl Iterator<Item = Item>) -> Option<Keys> {
        let (first, mut cost) = (self.cache.names.len(), 0usize);
        for key in keys {
            let (name, _) = self.key_at(key)?;
            cost = cost.saturating_add(name.cost);
            self.cache.names.push(name);
        }
        Some(Keys { names: first..self.cache.names.len(), cost })
    }

    /// The map that the reference `at` makes, and the reference's end. Its values stay among the
    /// members until the next `release`.
    pub fn changed_map(&mut self, at: Item) -> Option<(Changed, usize)> {
        let value = self.collected.members.len();
        let found = self.collect_changes(at).filter(|&(_, cost, _)| self.limits.afford(cost));
        if found.is_none() {
            self.collected.members.truncate(value);
        }
        found.map(|(names, _, end)| (Changed { names, value }, end))
    }

    /// Gives the map's keys, its cost and the reference's end.
    #[inline(always)]
    fn collect_changes(&mut self, mut at: Item) -> Option<(Range<usize>, usize, usize)> {
        let (mut cost, mut links, mut outer_end) = (cost::APPLYING + cost::NEW_MAP, 1, None);
        if let Some((index, end)) = short_shared(self.input, at.pos) {
            let entry = self.cache.lookup(at.scope, Table::Shared, index).filter(|entry| entry.slot.is_some())?;
            at = entry.item;
            cost = cost.saturating_add(entry.cost);
            links += 1;
            outer_end = Some(end);
        }
        let (index, false, rump) = short_argument(self.input, at.pos)? else {
            return None;
        };
        let (count, first) = wire::short_head(self.input, rump, MAP)?;
        let entry = self.cache.lookup(at.scope, Table::Arguments, index)?;
        let Form::Base(number) = self.cache.slots.get(entry.slot?.0)?.entry.form else {
            return None;
        };
        let base = self.collected.rare_state.as_ref()?.bases.get(number)?.clone();
        let is_written_out = self.first_byte(entry.item) & 0xe0 == MAP;
        let is_in_reach = links + base.chain.max(1) <= self.options.max_chain;
        if !is_written_out || !is_in_reach || self.has_splices() || self.has_undefined {
            return None;
        }
        // While the dialect is a guess, the tags among the changes have to be checked against it.
        if !self.takes_draft_19(index) || !self.is_surely_draft_19() {
            return None;
        }
        let (more, end) = self.collect_values(&base, count, at.moved_to(first))?;
        let cost = cost.saturating_add(entry.cost).saturating_add(base.cost).saturating_add(more);
        Some((base.keys.clone()?.names, cost, outer_end.unwrap_or(end)))
    }

    /// Collects the base's values, with the `count` changes at `next`. Gives their cost and their end.
    #[inline(always)]
    fn collect_values(&mut self, base: &Base<'a>, count: usize, mut next: Item) -> Option<(usize, usize)> {
        let (Keys { names, mut cost }, first) = (base.keys.clone()?, self.collected.members.len());
        self.collected.members.extend(base.pairs.iter().map(|pair| pair.value));
        let (input, mut column) = (self.input, 0);
        for _ in 0..count {
            let (key, start) = self.key_at(next)?;
            let later = self.cache.names.get(names.start + column..names.end)?;
            let mut passed = 0;
            while !wire::same(later.get(passed)?.text.as_bytes(), key.text.as_bytes()) {
                passed += 1;
            }
            cost -= later[passed].cost;
            column += passed;
            if may_be_undefined(input, start) {
                return None;
            }
            let [written_key, value] =
                [Extent::of_definite(input, next.pos, None)?, Extent::of_definite(input, start, None)?];
            // The key is followed to be compared, and again to be read.
            let finding = cost::finding(written_key.parts).saturating_add(cost::finding(value.parts));
            cost = cost.checked_add(finding)?.checked_add(key.cost)?.checked_add(key.cost)?;
            self.collected.members[first + column] = next.moved_to(start);
            column += 1;
            next.pos = value.end;
        }
        Some((cost, next.pos))
    }

    /// Takes the next pair: the number of its key, and its value's position. That is in the same scope as the
    /// reference.
    #[inline(always)]
    pub fn next_change(&self, map: &mut Changed) -> Option<(usize, usize)> {
        let pair = (map.names.next()?, self.collected.members.get(map.value)?.pos);
        map.value += 1;
        Some(pair)
    }
}
