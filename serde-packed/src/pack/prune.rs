//! Taking back the rewrites that turn out not to pay, or that the reader would refuse.

use super::audience::Audience;
use super::graph::{Argument, Graph, Id, Kind, Node, INVERTED, NONE};
use super::prices::Prices;
use super::{affixes, phrases};
use crate::tables::MAX_CHAIN;
use crate::wire::TEXT;
use alloc::{vec, vec::Vec};

/// Writes a string whole again.
fn make_whole(graph: &mut Graph, id: Id) {
    let node = *graph.node(id);
    graph.replace(id, Node { kind: Kind::Leaf, flags: node.flags & !INVERTED, count: 0, size: node.len, ..node });
}

/// What it takes to put a string together.
#[derive(Clone, Copy, Default)]
struct Needs {
    links: u32,
    /// Room in the scratch buffer, beyond the string's own length.
    room: u32,
}

/// Writes whole each string that would take its reader too long a chain of references, or too much
/// room. `order` must be current.
pub fn limit_strings(graph: &mut Graph, audience: Audience) -> bool {
    let mut needs = vec![Needs::default(); graph.nodes.len()];
    let mut changed = false;
    for i in 0..graph.order.len() {
        let id = graph.order[i];
        let node = graph.node(id);
        let mut most = Needs::default();
        for &part in graph.parts(node).into_iter().flatten() {
            most.links = most.links.max(needs[part as usize].links);
            most.room = most.room.max(needs[part as usize].room);
        }
        if let Some((_, content)) = graph.string(id).filter(|_| node.is_applied()) {
            let rump = graph.node(graph.kids_of(id)[0]);
            if node.kind == Kind::Apply && rump.is_applied() && graph.is_template(&graph.arguments[node.extra as usize])
            {
                // The rump is put together first, and then copied.
                most.room = most.room.saturating_add(rump.len);
            }
            // Any part may yet be shared, which adds a link; so may the string itself.
            most.links += 2;
            let fits = audience.scratch.is_none_or(|scratch| content.len() + most.room as usize <= scratch);
            if most.links + 2 > audience.max_chain.min(MAX_CHAIN) || !fits {
                make_whole(graph, id);
                changed = true;
            } else {
                needs[id as usize] = most;
            }
        } else if node.len == 0 && node.kind != Kind::Map {
            // The entry of a template passes on the needs of its two ends.
            needs[id as usize] = most;
        }
    }
    changed
}

/// Takes back the uses of each argument that saves no more than `room` asks, given its index and its
/// entry's size; and each string that is no shorter in pieces. Returns whether there were any.
pub fn drop_losses(graph: &mut Graph, prices: Prices, room: impl Fn(u32, i64) -> i64) -> bool {
    let mut originals = vec![NONE; if graph.originals.is_empty() { 0 } else { graph.nodes.len() }];
    graph.originals.iter().zip(0..).for_each(|(&(id, _), index)| originals[id as usize] = index);
    let original =
        |graph: &Graph, id: Id| graph.originals.get(*originals.get(id as usize)? as usize).map(|&(_, node)| node);

    let applied: Vec<Id> = graph
        .order
        .iter()
        .rev()
        .copied()
        .filter(|&id| graph.node(id).is_applied() && graph.node(id).uses > 0)
        .collect();
    let mut saved = vec![0i64; graph.arguments.len()];
    let mut losers = vec![false; graph.nodes.len()];
    for &id in &applied {
        let node = graph.node(id);
        let without = match original(graph, id) {
            Some(map) => {
                graph.parts(&map).into_iter().flatten().map(|&part| i64::from(graph.node(part).cost())).sum::<i64>() + 1
            }
            None if graph.string(id).is_some() => node.len.into(),
            None => i64::from(i32::MAX),
        };
        losers[id as usize] = without <= node.size.into() && graph.string(id).is_some();
        // What the rump saves by references of its own is no merit of this affix.
        let affix =
            Some(graph.arguments[node.extra as usize].node).filter(|&affix| affix != NONE && node.kind == Kind::Apply);
        let most =
            affix.and_then(|affix| graph.string(affix)).map_or(i64::MAX, |(_, content)| content.len() as i64 - 1);
        saved[node.extra as usize] += (without - i64::from(node.size)).min(most).max(0) * i64::from(node.writes());
    }
    let mut changed = false;
    for &id in &applied {
        let index = graph.node(id).extra;
        let argument = graph.arguments[index as usize];
        if absorb(graph, id, argument)
            .or_else(|| prices.has_functions().then(|| as_join(graph, id, argument))?)
            .is_some()
        {
            changed = true;
            continue;
        }
        let entry = graph.nodes.get(argument.node as usize).map_or(0, |entry| entry.cost().into());
        let is_loss = argument.node != NONE
            && (saved[index as usize] <= room(index, entry)
                || argument.total() < 2 && graph.string(argument.node).is_none());
        if is_loss || losers[id as usize] {
            match original(graph, id) {
                Some(map) => graph.replace(id, map),
                None if graph.string(id).is_some() => make_whole(graph, id),
                None => continue,
            }
            changed = true;
        }
    }

    changed
}

/// Where a string is the only one to need its affix, and that builds on a shorter one, makes the
/// string build on the shorter one itself.
fn absorb(graph: &mut Graph, id: Id, argument: Argument) -> Option<Id> {
    let (node, affix) = (*graph.node(id), *graph.nodes.get(argument.node as usize)?);
    let is_alone = argument.total() == 1 && affix.uses == 1 && graph.string(argument.node).is_some();
    let is_chain = node.kind == Kind::Apply
        && affix.kind == Kind::Apply
        && node.has(INVERTED) == affix.has(INVERTED)
        && [id, argument.node].iter().all(|&id| graph.node(graph.kids_of(id)[0]).kind == Kind::Leaf);
    let shorter = (is_alone && is_chain)
        .then(|| graph.arguments[affix.extra as usize].node)
        .filter(|&shorter| shorter != NONE)?;
    affixes::split(graph, id, affix.extra, graph.string(shorter)?.1.len(), node.has(INVERTED))
}

/// Where a string is the only one to need its affix, makes it a join of the two, which needs no
/// entry; or writes it whole, if that is no longer.
fn as_join(graph: &mut Graph, id: Id, argument: Argument) -> Option<Id> {
    let node = *graph.node(id);
    let is_affix = node.kind == Kind::Apply && argument.total() == 1 && argument.node != NONE;
    is_affix.then(|| graph.string(argument.node))?.filter(|(major, _)| *major == TEXT)?;
    let mut pieces = [argument.node, graph.kids_of(id)[0]];
    if phrases::JOIN + pieces.iter().map(|&piece| graph.node(piece).cost()).sum::<u32>() >= node.len {
        make_whole(graph, id);
        return Some(id);
    }
    pieces.rotate_left(node.has(INVERTED).into());
    let joiner = phrases::joiner(graph);
    graph.rewrite(id, Kind::ApplyList, joiner, Some(&pieces));
    Some(id)
}
