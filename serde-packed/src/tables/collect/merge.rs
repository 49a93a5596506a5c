//! Concatenating and joining maps: later pairs overwrite earlier ones, and `undefined` removes one.
//!
//! The pairs of each operand are collected with their keys' identities, and only then compared. A
//! key that one operand has twice stays in the result twice, so that whatever refuses that operand
//! as a plain map refuses the merge too. The last value still comes last.

use super::identity::Identity;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::image::classified::Form;
use crate::sorting::sort_by_key;
use crate::tables::scope::SlotId;
use crate::tables::{cost, Item, List, Meaning, Profile, Resolver};
use alloc::{rc::Rc, vec, vec::Vec};
use core::ops::Range;

pub struct Pair<'a> {
    identity: Identity<'a>,
    key: Item,
    pub value: Item,
    /// Which of the operands the pair is from.
    operand: usize,
    removes: bool,
}

/// The keys of a map that others are merged onto.
#[derive(Clone)]
pub struct Keys {
    /// Where the keys are among the resolver's names.
    pub names: Range<usize>,
    /// What it costs to read all the keys.
    pub cost: usize,
}

/// The left operand of a merge: its pairs, what it cost to collect them, and how much that lengthened the chain of
/// references.
pub struct Base<'a> {
    pub pairs: Vec<Pair<'a>>,
    /// The map is known to have no key twice.
    is_distinct: bool,
    /// The map's keys, if they are distinct text: see `defaults`.
    pub keys: Option<Keys>,
    pub cost: usize,
    pub chain: u32,
}

impl<'a, P: Profile> Resolver<'a, '_, P> {
    /// Merges the map `right` onto the map `left`. `slot` is the cache's slot for `left`, if that is an entry.
    pub fn merge(
        &mut self,
        left: &mut Meaning,
        slot: Option<SlotId>,
        right: &mut Meaning,
        links: u32,
    ) -> Result<Meaning> {
        self.charge(cost::NEW_MAP)?;
        let base = self.base(left, slot, links)?;
        let mut changes = core::mem::take(&mut self.collected.rare_state().spare_pairs);
        self.collect_pairs(right, 1, links, &mut changes)?;

        let members = &mut self.collected.members;
        let start = members.len();
        if !base.is_distinct || !overwrite_in_order(&base.pairs, &changes, members) {
            members.truncate(start);
            merge_by_sorting(base.pairs.iter().chain(&changes).collect(), members)?;
        }
        changes.clear();
        self.collected.rare_state().spare_pairs = changes;
        Ok(Meaning::Map(self.members_from(start, false)))
    }

    pub fn join_maps(&mut self, joiner: Meaning, items: &mut List, links: u32) -> Result<Meaning> {
        self.charge(cost::NEW_MAP)?;
        let (mut pairs, mut operand) = (Vec::new(), 0);
        while let Some(item) = self.collect_next(items)? {
            if operand > 0 {
                let before = pairs.len();
                self.collect_pairs(&mut { joiner }, operand - 1, links, &mut pairs)?;
                for pair in &pairs[before..] {
                    self.pay_for_repeat(pair.key)?;
                    self.pay_for_repeat(pair.value)?;
                }
            }
            match self.operand_at(item, links)? {
                node if node.is_unresolved() => return Ok(node),
                mut node if self.major(&node) == crate::wire::MAP => {
                    self.collect_pairs(&mut node, operand, links, &mut pairs)?
                }
                _ => return Err(item.fault(Cause::JoinOperands)),
            }
            operand += 2;
        }
        let start = self.collected.members.len();
        merge_by_sorting(pairs.iter().collect(), &mut self.collected.members)?;
        Ok(Meaning::Map(self.members_from(start, false)))
    }

    /// The pairs of the first operand. Those of an entry are collected once, and paid for each time.
    fn base(&mut self, map: &mut Meaning, slot: Option<SlotId>, links: u32) -> Result<Rc<Base<'a>>> {
        if let Some(Form::Base(number)) = slot.map(|slot| self.cache.slots[slot.0].entry.form) {
            let base = self.collected.rare_state().bases[number].clone();
            if self.allows_chain(links.saturating_add(base.chain)) && self.limits.afford(base.cost) {
                return Ok(base);
            }
        }
        let mut pairs = Vec::new();
        let (cost, chain) = self.metered(links, |this| this.collect_pairs(map, 0, links, &mut pairs))?;
        // Any setup inside the entry will have closed by its next use.
        let lasts = |slot: &SlotId| {
            let lasts = |item: Item| !item.scope.is_input() || item.scope.0 <= self.cache.slots[slot.0].entry.scope;
            pairs.iter().all(|pair| lasts(pair.key) && lasts(pair.value))
        };
        let Some(slot) = slot.filter(lasts).filter(|_| !self.limits.is_looking_ahead) else {
            return Ok(Rc::new(Base { pairs, is_distinct: false, keys: None, cost, chain }));
        };
        let mut sorted: Vec<&Identity<'_>> = pairs.iter().map(|pair| &pair.identity).collect();
        sort_by_key(&mut sorted, |&identity| identity);
        let is_distinct = sorted.windows(2).all(|two| two[0] != two[1]);
        let keys = if is_distinct { self.name_keys(pairs.iter().map(|pair| pair.key)) } else { None };
        let base = Rc::new(Base { is_distinct, keys, pairs, cost, chain });
        let bases = &mut self.collected.rare_state().bases;
        bases.push(base.clone());
        self.cache.slots[slot.0].entry.form = Form::Base(bases.len() - 1);
        Ok(base)
    }

    /// Runs `work`, and gives what it cost and how many links it added to the chain at most.
    fn metered(&mut self, links: u32, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<(usize, u32)> {
        let (budget, outer_chain) = (self.limits.budget, core::mem::replace(&mut self.limits.longest_chain, links));
        let result = work(self);
        let chain = self.limits.longest_chain - links;
        self.limits.longest_chain = self.limits.longest_chain.max(outer_chain);
        result.map(|()| (budget - self.limits.budget, chain))
    }

    /// Appends the pairs of a node that is a map. One that is written out is left as a list that
    /// has come to its end, which tells where that is.
    fn collect_pairs(
        &mut self,
        map: &mut Meaning,
        operand: usize,
        links: u32,
        pairs: &mut Vec<Pair<'a>>,
    ) -> Result<()> {
        let mut members = match *map {
            Meaning::Plain(at) => {
                let list = List::inside(at, self.head(at)?);
                List { left: list.left.saturating_mul(2), ..list }
            }
            Meaning::Record { keys, values } => self.zip(keys, values, links)?,
            Meaning::Map(members) => members,
            _ => return Err(Cause::NotConcatenable.error()),
        };
        while let Some(key) = self.collect_next(&mut members)? {
            let value = self.collect_next(&mut members)?.ok_or_else(|| Cause::UnexpectedCode.at(members.next.pos))?;
            let (identity, removes) = (self.identity(key, links)?, operand > 0 && self.is_undefined(value, links)?);
            pairs.push(Pair { identity, key, value, operand, removes });
        }
        *map = Meaning::Array(members);
        Ok(())
    }
}

/// Appends the result if the changes only overwrite keys of the base, in its order. False if not.
fn overwrite_in_order(base: &[Pair<'_>], changes: &[Pair<'_>], members: &mut Vec<Item>) -> bool {
    let mut taken = 0;
    members.reserve(2 * base.len());
    for default in base {
        let change = changes.get(taken).filter(|change| change.identity == default.identity && !change.removes);
        taken += usize::from(change.is_some());
        let pair = change.unwrap_or(default);
        members.extend_from_slice(&[pair.key, pair.value]);
    }
    taken == changes.len()
}

/// Appends the result for any pairs. No choice of keys can slow sorting down.
fn merge_by_sorting(pairs: Vec<&Pair<'_>>, members: &mut Vec<Item>) -> Result<()> {
    let mut places: Vec<usize> = (0..pairs.len()).collect();
    sort_by_key(&mut places, |&place| &pairs[place].identity);
    // For each place, the pair that ends up there.
    let mut winners = vec![None; pairs.len()];
    for equal in places.chunk_by(|&a, &b| pairs[a].identity == pairs[b].identity) {
        let last_removal = equal.iter().rposition(|&place| pairs[place].removes);
        if equal.windows(2).all(|two| pairs[two[0]].operand != pairs[two[1]].operand) {
            let kept = &equal[last_removal.map_or(0, |removal| removal + 1)..];
            if let Some((&first, &last)) = kept.first().zip(kept.last()) {
                winners[first] = Some(pairs[last]);
            }
        } else if let Some(removal) = last_removal {
            let error = Error::new(ErrorKind::DuplicateKey, "a merge removes a key that one of its maps has twice");
            return Err(pairs[equal[removal]].key.locate(error));
        } else {
            equal.iter().for_each(|&place| winners[place] = Some(pairs[place]));
        }
    }
    members.extend(winners.into_iter().flatten().flat_map(|pair| [pair.key, pair.value]));
    Ok(())
}
