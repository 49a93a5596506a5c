//! An upper bound on what each node costs a reader, as `tables::cost` defines that.

use super::graph::{Graph, Id, Kind, Node};
use crate::tables::cost::{self, APPLYING, CONTAINER, MAP_WITH_PAIRS, NEW_MAP, PAIR, SCALAR};
use crate::wire::{ARRAY, MAP, MAX_DEPTH, TAG};
use alloc::vec::Vec;

/// No item costs more than this for each byte that it has when plain, unless it has merges.
pub const MOST_FOR_A_BYTE: u64 = 64;

/// The longest shared reference, `6(n)`, as a part of an entry.
const SHARED_REFERENCE: u64 = (CONTAINER + SCALAR) as u64;
/// The longest argument reference, `6([n, […]])`, as a part of an entry and when it is applied.
const ARGUMENT_REFERENCE: u64 = (3 * CONTAINER + SCALAR + APPLYING) as u64;
/// An array or a tag, whose head may have nine bytes.
const HEAD: u64 = 9;
/// A merge finds its members before it reads them, and follows their keys twice.
const MERGING: u64 = 4;

/// For each node, at least what it costs to refer to it as an entry.
pub fn loads(graph: &Graph) -> Vec<u32> {
    let is_leaf = |node: &Node| matches!(node.kind, Kind::Leaf | Kind::Foreign) && node.uses > 0;
    let mut loads: Vec<u32> =
        graph.nodes.iter().map(|node| if is_leaf(node) { leaf(graph, node) } else { 0 }).collect();
    for &id in &graph.order {
        let node = graph.node(id);
        let each = |&part: &Id| {
            let is_referred_to = graph.node(part).reference > 0 || graph.node(part).kind == Kind::Foreign;
            u64::from(loads[part as usize]) + if is_referred_to { SHARED_REFERENCE } else { 0 }
        };
        let own = match node.kind {
            Kind::Map => {
                let keys: u64 = graph.keys_of(node.extra).iter().map(each).sum();
                (MAP_WITH_PAIRS + PAIR * node.count as usize) as u64 + keys
            }
            Kind::Apply | Kind::ApplyList => argument_load(graph, node, &loads),
            _ => HEAD,
        };
        let load = own + graph.kids[node.kids()].iter().map(each).sum::<u64>();
        let is_merge = node.kind == Kind::Apply && graph.string(id).is_none();
        loads[id as usize] = u32::try_from(if is_merge { MERGING * load } else { load }).unwrap_or(u32::MAX);
    }
    loads
}

fn leaf(graph: &Graph, node: &Node) -> u32 {
    let byte = graph.bytes.get(node.start as usize).copied().unwrap_or(0);
    let has_parts = matches!(byte & 0xe0, ARRAY | MAP | TAG) || byte & 31 == crate::wire::INDEFINITE;
    match node.kind {
        // Numbers that were passed over.
        Kind::Leaf if byte & 0xe0 == ARRAY => node.len * CONTAINER as u32,
        _ if has_parts => {
            cost::weigh(&graph.bytes, node.start as usize, MAX_DEPTH).map_or(u32::MAX, |weight| weight as u32)
        }
        _ => node.len.max(CONTAINER as u32),
    }
}

/// The same for an argument reference, less its rump.
#[inline]
pub fn argument_load(graph: &Graph, node: &Node, loads: &[u32]) -> u64 {
    let argument = &graph.arguments[node.extra as usize];
    let entry = loads.get(argument.node as usize).copied().unwrap_or(argument.foreign_load);
    let is_string = graph.bytes.get(node.start as usize).is_some_and(|&byte| byte < ARRAY);
    // The entry may itself be a reference to a shared item.
    let reference = ARGUMENT_REFERENCE + SHARED_REFERENCE + u64::from(entry);
    match node.kind {
        // A template's rump is a joiner, which costs its length once more.
        Kind::Apply if is_string && graph.is_template(argument) => reference + u64::from(node.len),
        _ if is_string => reference,
        Kind::Apply => MERGING * (reference + NEW_MAP as u64),
        _ => reference + NEW_MAP as u64,
    }
}
