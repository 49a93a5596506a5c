//! Taking back the rewrites that turn out not to pay, or that a default reader would refuse.

use super::graph::{Graph, Id, Kind, Node, INVERTED, NONE};
use super::select::Selection;
use crate::tables::MAX_CHAIN;
use alloc::{vec, vec::Vec};

/// Writes a string whole again.
fn make_whole(graph: &mut Graph, id: Id) {
    let node = graph.node_mut(id);
    *node = Node { kind: Kind::Leaf, flags: node.flags & !INVERTED, count: 0, size: node.len, ..*node };
}

/// Writes whole each string that would take too long a chain of references. `order` must be current.
pub fn shorten_chains(graph: &mut Graph) -> bool {
    // Any part may yet be shared, which adds a link; so may the string itself.
    let mut links = vec![0; graph.nodes.len()];
    let mut changed = false;
    for i in 0..graph.order.len() {
        let id = graph.order[i];
        let node = graph.node(id);
        let longest = graph.parts(node).into_iter().flatten().map(|&part| links[part as usize]).max().unwrap_or(0);
        if node.is_applied() && graph.string(id).is_some() {
            if longest + 4 > MAX_CHAIN {
                make_whole(graph, id);
                changed = true;
            } else {
                links[id as usize] = longest + 2;
            }
        } else if node.len == 0 && node.kind != Kind::Map {
            // The entry of a template passes on the chains of its two ends.
            links[id as usize] = longest;
        }
    }
    changed
}

/// Takes back the uses of each argument that saves less than `room` times its entry's size, and
/// each string that is no shorter in pieces. Returns whether there were any.
pub fn drop_losses(graph: &mut Graph, selection: &Selection, room: impl Fn(u32, i64) -> i64) -> bool {
    let mut originals = vec![NONE; if graph.originals.is_empty() { 0 } else { graph.nodes.len() }];
    graph.originals.iter().zip(0..).for_each(|(&(id, _), index)| originals[id as usize] = index);
    let original =
        |graph: &Graph, id: Id| graph.originals.get(*originals.get(id as usize)? as usize).map(|&(_, node)| node);

    let applied: Vec<Id> =
        graph.order.iter().copied().filter(|&id| graph.node(id).is_applied() && graph.node(id).uses > 0).collect();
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
        // A piece that others refer to is still worth keeping in pieces only if that is shorter.
        losers[id as usize] = without <= node.size.into() && graph.string(id).is_some();
        saved[node.extra as usize] += (without - i64::from(node.size)).max(0) * i64::from(node.writes());
    }
    let mut changed = false;
    for &id in &applied {
        let index = graph.node(id).extra;
        let argument = &graph.arguments[index as usize];
        let entry = if argument.node == NONE { 0 } else { entry_size(graph, argument.node) };
        let is_loss = argument.node != NONE && (argument.total() < 2 || saved[index as usize] <= room(index, entry));
        if is_loss || losers[id as usize] {
            match original(graph, id) {
                Some(map) => *graph.node_mut(id) = map,
                None if graph.string(id).is_some() => make_whole(graph, id),
                None => continue,
            }
            changed = true;
        }
    }
    let _ = selection;
    changed
}

/// What an argument's entry adds to the output. A record's keys would be written anyway.
fn entry_size(graph: &Graph, id: Id) -> i64 {
    graph.node(id).cost().into()
}
