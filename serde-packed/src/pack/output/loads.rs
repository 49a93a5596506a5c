//! An upper bound on what each node costs a reader, as `tables::cost` defines that.

use crate::pack::graph::{ArgumentId, Graph, IdVec, NodeId, NodeItem};
use crate::tables::cost::{self, APPLYING, CONTAINER, MAP_WITH_PAIRS, NEW_MAP, PAIR, SCALAR};
use crate::wire::{ARRAY, INDEFINITE, MAP, MAX_DEPTH};

/// No item costs more than this for each byte that it has when plain, unless it has merges.
const MOST_FOR_A_BYTE: u64 = 64;

/// The longest shared reference, `6(n)`, as a part of an entry.
const SHARED_REFERENCE: u64 = (CONTAINER + SCALAR) as u64;
/// The longest argument reference, `6([n, […]])`, as a part of an entry and when it is applied.
const ARGUMENT_REFERENCE: u64 = (3 * CONTAINER + SCALAR + APPLYING) as u64;
/// An array or a tag, whose head may have nine bytes.
const HEAD: u64 = 9;
/// In a merge, comparing a key costs at most this many times the key's load.
const MERGING: u64 = 5;
/// What each pair of a merge costs beside comparing its key.
const MERGED_PAIR: u64 = 24;

/// The load of each node: an upper bound on what a reference to it costs the reader.
pub type Loads = IdVec<NodeId, u32>;

/// Whether the item's length alone shows that it costs no more than `budget`.
pub fn is_surely_within(graph: &Graph, budget: u64) -> bool {
    !graph.has_merges && MOST_FOR_A_BYTE * u64::from(graph[graph.root].len) <= budget
}

pub fn loads(graph: &Graph) -> Loads {
    let mut loads: Loads = graph.nodes.ids().map(|id| terminal(graph, id)).collect();
    for &id in graph.order.ids.iter().filter(|&&id| !graph[id].is_whole()) {
        let each =
            |&part: &NodeId| u64::from(loads[part]) + if graph[part].reference > 0 { SHARED_REFERENCE } else { 0 };
        let [members, keys] = graph.parts(id);
        let own = match (graph.argument_of(id), graph[id].item) {
            (Some(argument), _) => argument_load(graph, id, argument, &loads),
            (None, NodeItem::Map { .. }) => {
                (MAP_WITH_PAIRS + PAIR * keys.len()) as u64 + keys.iter().map(each).sum::<u64>()
            }
            _ => HEAD,
        };
        let load = own + members.iter().map(each).sum::<u64>();
        loads[id] = u32::try_from(load).unwrap_or(u32::MAX);
    }
    loads
}

/// The load of a node that has no parts, and 0 for any other.
fn terminal(graph: &Graph, id: NodeId) -> u32 {
    match (graph.rewrite_of(id), graph.leaf(id)) {
        (Some(_), _) | (_, []) => 0,
        // This is an array of numbers, which the interner has kept as one leaf.
        (_, leaf @ [ARRAY..MAP, ..]) => (leaf.len() * CONTAINER) as u32,
        (_, leaf @ [byte, ..]) if byte & 31 == INDEFINITE => {
            cost::weigh(leaf, 0, MAX_DEPTH).map_or(u32::MAX, |(weight, _)| weight as u32)
        }
        (_, leaf) => leaf.len().max(CONTAINER) as u32,
    }
}

/// At least what a node's reference to an argument costs its reader, leaving out its rump.
pub fn argument_load(graph: &Graph, id: NodeId, argument: ArgumentId, loads: &Loads) -> u64 {
    let entry = graph.arguments[argument].entry;
    // The entry may itself be a reference to a shared item.
    let reference = ARGUMENT_REFERENCE + SHARED_REFERENCE + u64::from(loads[entry]);
    match (graph[id].item.is_leaf(), graph.applied(id)) {
        // A template's rump is a joiner, which costs its length once more.
        (true, Some(_)) if graph.is_template(argument) => reference + u64::from(graph[id].len),
        (true, _) => reference,
        (false, Some(changes)) => {
            reference + NEW_MAP as u64 + merging(graph, entry, loads) + merging(graph, changes.rump, loads)
        }
        (false, None) => reference + NEW_MAP as u64,
    }
}

/// What it adds to a map's load that it is merged: its members are found before they are read, and
/// its keys are compared.
fn merging(graph: &Graph, map: NodeId, loads: &Loads) -> u64 {
    let NodeItem::Map { shape, .. } = graph[map].item else {
        return MERGING * u64::from(loads[map]);
    };
    let pair = |&key: &NodeId| MERGING * (u64::from(loads[key]) + SHARED_REFERENCE) + MERGED_PAIR;
    u64::from(loads[map]) / 4 + graph.keys(shape).iter().map(pair).sum::<u64>()
}
