//! Concatenating and joining arrays and maps, by collecting the positions of their members.

use super::apply::{not_concatenable, wrong_operands, Operand};
use super::{locate, Item, List, Node, Resolver};
use crate::error::Result;
use crate::wire::{self, Head, MAP_WEIGHT, PAIR_WEIGHT, TEXT};
use alloc::vec::Vec;
use core::ops::Range;

/// One pair of a map that is being merged.
struct Pair {
    /// The key's identity, in a buffer of them all.
    key: Range<usize>,
    /// Its place among all the pairs.
    place: usize,
}

impl Resolver<'_, '_> {
    /// Concatenates two arrays or two maps.
    pub(super) fn combine(&mut self, left: Operand, right: Operand, links: u32) -> Result<Node> {
        match (left, right) {
            (Operand::Array(left, _), Operand::Array(right, _)) => {
                let start = self.members.len();
                self.push_members(left)?;
                self.push_members(right)?;
                Ok(Node::Array(self.members_from(start)))
            }
            (Operand::Map(left), Operand::Map(right)) => {
                let (left, right) = (self.pairs(left, links)?, self.pairs(right, links)?);
                let start = self.members.len();
                self.push_members(left)?;
                self.push_members(right)?;
                self.merge(start, &[left.count / 2], links)
            }
            _ => Err(not_concatenable()),
        }
    }

    pub(super) fn join_containers(&mut self, joiner: Operand, mut items: List, links: u32) -> Result<Node> {
        let (joiner, of_maps) = match joiner {
            Operand::Array(list, _) => (list, false),
            Operand::Map(node) => (self.pairs(node, links)?, true),
            _ => return Err(wrong_operands("a joiner must be a string, an array or a map")),
        };
        let (start, trail, count) = (self.members.len(), self.trail.len(), items.count);
        let mut borders = Vec::new();
        for i in 0..count {
            if i > 0 {
                borders.extend(of_maps.then_some((self.members.len() - start) / 2));
                self.push_members(joiner)?;
                borders.extend(of_maps.then_some((self.members.len() - start) / 2));
            }
            let (item, here) = (self.next(&mut items)?, self.members.len());
            self.enter(item)?;
            let list = match self.operand_at(item, links)? {
                Operand::Array(list, _) if !of_maps => list,
                Operand::Map(node) if of_maps => self.pairs(node, links)?,
                Operand::Unresolved => return Ok(Node::Unresolved),
                _ => return Err(locate(wrong_operands("what is joined must be of the joiner's type"), item)),
            };
            self.put_members_at(here, list)?;
            self.trail.truncate(trail);
        }
        match (of_maps, count) {
            (false, _) => Ok(Node::Array(self.members_from(start))),
            (true, ..=1) => Ok(Node::Map { pairs: self.members_from(start), indefinite: false }),
            (true, _) => self.merge(start, &borders, links),
        }
    }

    /// The keys and values of a node that is a map, in turn.
    pub fn pairs(&mut self, node: Node, links: u32) -> Result<List> {
        match node {
            Node::Plain(at, head) => {
                let first = at.inside(head);
                let count =
                    if head.is_indefinite() { self.count_to_break(first)? } else { head.count().saturating_mul(2) };
                if head.is_indefinite() && count % 2 == 1 {
                    // Skipping finds the break that is out of place.
                    self.skip(at)?;
                }
                Ok(List { pos: first.pos, scope: first.scope, count })
            }
            Node::Record { keys, values, .. } => self.zip(keys, values, links),
            Node::Map { pairs, .. } => Ok(pairs),
            _ => Err(not_concatenable()),
        }
    }

    /// The pairs of a record, as members.
    pub(super) fn zip(&mut self, mut keys: List, mut values: List, links: u32) -> Result<List> {
        let start = self.members.len();
        while values.count > 0 {
            let (key, value) = (self.next(&mut keys)?, self.next(&mut values)?);
            if !self.is_undefined(value, links)? {
                self.push_member(key)?;
                self.push_member(value)?;
            }
        }
        Ok(self.members_from(start))
    }

    /// The pairs of a map, as members, less those with an unresolved key or value.
    pub fn resolved_pairs(&mut self, node: Node) -> Result<List> {
        let mut pairs = self.pairs(node, 0)?;
        let start = self.members.len();
        while pairs.count > 1 {
            let pair = [self.next(&mut pairs)?, self.next(&mut pairs)?];
            let (mark, scratch) = (self.mark(), self.scratch.len());
            let mut keep = true;
            for item in pair {
                keep &= !matches!(self.peek(item, 0)?.node, Node::Unresolved);
                self.release(mark);
            }
            self.scratch.truncate(scratch);
            if keep {
                self.push_member(pair[0])?;
                self.push_member(pair[1])?;
            }
        }
        Ok(self.members_from(start))
    }

    /// Merges the pairs from member `start` on, where each of `borders` is the number of pairs
    /// before an operand other than the first.
    ///
    /// A key that one operand has twice stays in the result twice, so that whatever refuses that
    /// operand as a plain map refuses the merge too. The last value still comes last.
    ///
    /// Equal keys are found by sorting, which no choice of keys can slow down.
    fn merge(&mut self, start: usize, borders: &[usize], links: u32) -> Result<Node> {
        let count = (self.members.len() - start) / 2;
        self.charge(MAP_WEIGHT + 2 * PAIR_WEIGHT * count as u64)?;
        let mut keys = Vec::new();
        let mut pairs = Vec::with_capacity(count);
        for place in 0..count {
            let from = keys.len();
            self.identity(self.members[start + 2 * place], links, &mut keys)?;
            pairs.push(Pair { key: from..keys.len(), place });
        }
        let key = |pair: &Pair| &keys[pair.key.clone()];
        pairs.sort_by(|a, b| key(a).cmp(key(b)));

        // For each place, the pair that ends up there.
        let mut winners = alloc::vec![None; count];
        for equal in pairs.chunk_by(|a, b| key(a) == key(b)) {
            let operand = |pair: &Pair| borders.partition_point(|&border| border <= pair.place);
            let is_duplicate = equal.windows(2).any(|two| operand(&two[0]) == operand(&two[1]));
            let mut held = None;
            for &Pair { place, .. } in equal {
                let deletes = place >= borders[0] && self.is_undefined(self.members[start + 2 * place + 1], links)?;
                if is_duplicate && deletes {
                    let text = "a merge removes a key that one of its maps has twice";
                    return Err(super::fault(crate::ErrorKind::DuplicateKey, text, self.members[start + 2 * place]));
                } else if is_duplicate {
                    winners[place] = Some(place);
                    continue;
                }
                held = (!deletes).then(|| (held.map_or(place, |(first, _)| first), place));
            }
            if let Some((first, last)) = held {
                winners[first] = Some(last);
            }
        }
        let merged = self.members.len();
        for place in winners.into_iter().flatten() {
            self.members.extend_from_within(start + 2 * place..start + 2 * place + 2);
        }
        self.members.drain(start..merged);
        Ok(Node::Map { pairs: self.members_from(start), indefinite: false })
    }

    /// Appends bytes that are the same for two items exactly if they unpack to the same data.
    pub(super) fn identity(&mut self, item: Item, links: u32, out: &mut Vec<u8>) -> Result<()> {
        let mut plain = core::mem::take(out);
        let start = plain.len();
        let before = self.budget;
        self.expand_member(item, links, &mut plain)?;
        let head = Head::read(&plain, start)?;
        let is_shortest = head.byte < TEXT + 31 && !head.is_indefinite() && head.size == Head::new(0, head.arg).size;
        if !is_shortest {
            // Rewriting a container takes a few times what unpacking it did.
            self.charge(4 * (before - self.budget) + 16 + 2 * u64::from(item.cost))?;
            let written = plain.split_off(start);
            wire::identity(&written, &mut plain)?;
        }
        *out = plain;
        Ok(())
    }
}
