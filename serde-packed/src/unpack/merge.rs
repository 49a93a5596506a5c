//! Merging maps: later pairs overwrite earlier ones, and a value of `undefined` removes one.
//!
//! A key that one map has twice stays in the result twice, so that whatever refuses that map refuses the merge too.

use super::{entries, Context, Taken, Unpacking};
use crate::dialect::Argument;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::sorting::sort_by_key;
use crate::tables::{cost, Tables, Which};
use crate::wire::{self, Head, MAP, UNDEFINED};
use alloc::{borrow::Cow, vec::Vec};

struct Pair<'p> {
    /// The key, as bytes that are equal exactly if two keys are.
    identity: Cow<'p, [u8]>,
    key: &'p [u8],
    value: &'p [u8],
    /// Which of the maps it is from.
    map: usize,
}

impl Pair<'_> {
    /// What keys are sorted by. Most differ in length, which is quicker to compare.
    fn order(&self) -> (usize, &[u8]) {
        (self.identity.len(), &self.identity)
    }

    fn removes(&self) -> bool {
        self.map > 0 && self.value == [UNDEFINED]
    }
}

/// Appends the merge of some plain maps. `paid` is what they have cost, of which the overwritten values are refunded.
pub fn merge(unpacking: &mut Unpacking<'_, '_, '_>, maps: &[&[u8]], paid: usize) -> Result<()> {
    let (tables, out) = (&mut *unpacking.tables, &mut *unpacking.out);
    tables.charge(cost::NEW_MAP)?;
    let mut pairs = Vec::new();
    for (number, map) in maps.iter().enumerate() {
        collect(map, number, tables, &mut pairs)?;
    }
    // For each place in the result, the pair that ends up there.
    let mut winners: Vec<Option<usize>> = (0..pairs.len()).map(Some).collect();
    let mut dropped = 0;
    for equal in contested(&pairs).chunk_by(|&a, &b| pairs[a].identity == pairs[b].identity) {
        let last_removal = equal.iter().rposition(|&place| pairs[place].removes());
        if equal.windows(2).any(|two| pairs[two[0]].map == pairs[two[1]].map) {
            if last_removal.is_some() {
                return Err(Error::new(
                    ErrorKind::DuplicateKey,
                    "a merge removes a key that one of its maps has twice",
                ));
            }
            continue;
        }
        let kept = &equal[last_removal.map_or(0, |removal| removal + 1)..];
        for &place in equal {
            winners[place] = kept.last().copied().filter(|_| place == kept[0]);
            if kept.last() != Some(&place) {
                dropped += cost::weigh(pairs[place].value, 0, wire::MAX_PACKED_DEPTH)?.0;
            }
        }
    }
    wire::put_head(out, MAP, winners.iter().flatten().count() as u64);
    for &place in winners.iter().flatten() {
        out.extend_from_slice(pairs[place].key);
        out.extend_from_slice(pairs[place].value);
    }
    // A weight is the greater of two sums, so what is dropped may weigh as much as the map that it was in. What is kept
    // of the first map must still be paid for.
    let kept = winners.iter().flatten().map(|&place| &pairs[place]).filter(|pair| pair.map == 0 && dropped > 0);
    let kept = kept.map(|pair| cost::weigh(pair.value, 0, wire::MAX_PACKED_DEPTH).map(|(weight, _)| weight));
    tables.refund(dropped.min(paid.saturating_sub(kept.sum::<Result<usize>>()?)))
}

/// Appends the pairs of the plain map that has this number.
fn collect<'p>(map: &'p [u8], number: usize, tables: &mut Tables<'_, '_>, pairs: &mut Vec<Pair<'p>>) -> Result<()> {
    let mut members = wire::keys_and_values(map);
    pairs.reserve(Head::read(map, 0)?.count());
    while let (Some(key), Some(value)) = (members.next(), members.next()) {
        let identity = identity(key)?;
        tables.spend(if let Cow::Owned(_) = identity { cost::rewriting(key.len()) } else { cost::PAIR })?;
        pairs.push(Pair { identity, key, value, map: number });
    }
    Ok(())
}

/// The places of the pairs whose key is in a map after the first, with equal keys together and in their order. Only those
/// are sorted, since most pairs of the first map stay as they are. No choice of keys can slow sorting down.
fn contested(pairs: &[Pair<'_>]) -> Vec<usize> {
    let first_change = pairs.partition_point(|pair| pair.map == 0);
    let mut places: Vec<usize> = (first_change..pairs.len()).collect();
    sort_by_key(&mut places, |&place| pairs[place].order());
    let is_changed = |&old: &usize| places.binary_search_by_key(&pairs[old].order(), |&new| pairs[new].order()).is_ok();
    let mut all: Vec<usize> = (0..first_change).filter(is_changed).collect();
    all.append(&mut places);
    sort_by_key(&mut all, |&place| pairs[place].order());
    all
}

fn identity(key: &[u8]) -> Result<Cow<'_, [u8]>> {
    let head = Head::read(key, 0)?;
    if head.byte < wire::ARRAY && !head.is_indefinite() && head.size == Head::new(head.major(), head.arg).size {
        return Ok(key.into());
    }
    let mut identity = Vec::new();
    wire::identity(key, &mut identity).map(|()| identity.into())
}

/// Whether a plain key is one of these, which are identities in their order.
pub fn is_among(key: &[u8], keys: &[Vec<u8>]) -> bool {
    identity(key).is_ok_and(|key| keys.binary_search_by(|known| known[..].cmp(&key)).is_ok())
}

/// Merges the map at `rump` onto an entry that contains itself, but only in values that the merge overwrites. Release 0.1
/// wrote such entries. The entry is unpacked without those values, for this one reference.
#[cold]
pub fn around_a_loop(
    unpacking: &mut Unpacking<'_, '_, '_>,
    argument: Argument,
    rump: usize,
    context: Context<'_>,
) -> Result<Taken> {
    let (start, budget) = (unpacking.out.len(), unpacking.tables.budget);
    let taken = unpacking.value(rump, context)?;
    let mut keys = context.overwritten.cloned().unwrap_or_default();
    for key in wire::keys_and_values(&unpacking.out[start..]).step_by(2) {
        keys.push(identity(key)?.into_owned());
    }
    if keys.is_empty() {
        return Err(Cause::Loop.error());
    }
    unpacking.tables.spend(keys.iter().map(|key| cost::rewriting(key.len())).sum())?;
    keys.sort();
    let context = Context { overwritten: Some(&keys), ..context };
    let entry = entries::find(unpacking, Which::Straight, argument.index, context)?;
    unpacking.apply(entry.bytes(), false, start, budget)?;
    Ok(Taken { chain: 1 + entry.chain.max(taken.chain), ..taken })
}
