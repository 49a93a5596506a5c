//! Taking back the rewrites that turn out not to pay, or that the reader would refuse.

use super::Recipient;
use crate::pack::graph::{ArgumentId, Graph, NodeId, NodeItem};
use crate::pack::rewrites::{affixes, phrases};
use crate::tables::MAX_CHAIN;
use crate::wire::TEXT;
use alloc::vec::Vec;

/// What it takes to put a string together.
#[derive(Clone, Copy, Default)]
struct Needs {
    links: u32,
    /// Room in the scratch buffer, beyond the string's own length.
    room: u32,
}

/// Writes whole each string that would take its reader too long a chain of references, or too much
/// room. `order` must be current.
pub fn limit_strings(graph: &mut Graph, recipient: Recipient) -> bool {
    let mut needs = graph.nodes.beside(Needs::default());
    let mut changed = false;
    for i in 0..graph.order.ids.len() {
        let id = graph.order.ids[i];
        let is_cut = graph[id].item.is_leaf() && !graph[id].is_whole();
        // The entry of a template passes on the needs of its two ends.
        let is_function = graph[id].is_made() && !matches!(graph[id].item, NodeItem::Map { .. });
        if !is_cut && !is_function {
            continue;
        }
        let mut most = Needs::default();
        for &part in graph.parts(id).into_iter().flatten() {
            most.links = most.links.max(needs[part].links);
            most.room = most.room.max(needs[part].room);
        }
        if let Some((_, content)) = graph.string(id) {
            let template = graph.applied(id).filter(|applied| graph.is_template(applied.argument));
            if let Some(applied) = template.filter(|applied| graph.argument_of(applied.rump).is_some()) {
                // The rump is put together first, and then copied.
                most.room = most.room.saturating_add(graph[applied.rump].len);
            }
            // Any part may yet be shared, which adds a link; so may the string itself.
            most.links += 2;
            let fits = recipient.scratch.is_none_or(|scratch| content.len() + most.room as usize <= scratch);
            if most.links + 2 > recipient.max_chain.min(MAX_CHAIN) || !fits {
                graph.undo(id);
                changed = true;
                continue;
            }
        }
        needs[id] = most;
    }
    changed
}

/// Takes back the uses of each argument that saves no more than its entry takes, and each string that
/// is no shorter in pieces. Returns whether there were any. All arguments in `unwanted`, which is
/// sorted, are taken back too.
pub fn drop_losses(graph: &mut Graph, may_join: bool, unwanted: &[ArgumentId]) -> bool {
    let used = graph.order.ids.iter().rev().copied().filter(|&id| graph[id].uses > 0);
    // Each node that refers to an argument, and whether it is a string that is no shorter for that.
    let mut applied: Vec<(NodeId, bool)> = Vec::new();
    let mut saved = graph.arguments.beside(0i64);
    for (id, argument) in used.filter_map(|id| Some((id, graph.argument_of(id)?))) {
        let node = &graph[id];
        let without: i64 = match node.item {
            NodeItem::Leaf { .. } => node.len.into(),
            _ => {
                1 + graph.plain_parts(id).into_iter().flatten().map(|&part| i64::from(graph[part].cost())).sum::<i64>()
            }
        };
        applied.push((id, node.item.is_leaf() && without <= node.size.into()));
        // What the rump saves through its own references must not be credited to this affix.
        let affix = graph.applied(id).and(graph.string(graph.arguments[argument].entry));
        let most = affix.map_or(i64::MAX, |(_, content)| content.len() as i64 - 1);
        saved[argument] += (without - i64::from(node.size)).min(most).max(0) * i64::from(node.writes());
    }
    let mut changed = false;
    for (id, is_longer) in applied {
        let Some(argument) = graph.argument_of(id) else { continue };
        if absorb(graph, id).is_some() || may_join && as_join(graph, id).is_some() {
            changed = true;
            continue;
        }
        let entry = graph.arguments[argument].entry;
        let is_lone_function = graph.arguments[argument].total() < 2 && graph.string(entry).is_none();
        let is_loss = is_lone_function
            || saved[argument] <= graph[entry].cost().into()
            || unwanted.binary_search(&argument).is_ok();
        if is_loss || is_longer {
            graph.undo(id);
            changed = true;
        }
    }
    changed
}

/// The affix of a string, if no other string has it for one.
fn lone_affix(graph: &Graph, argument: ArgumentId) -> Option<NodeId> {
    let argument = &graph.arguments[argument];
    Some(argument.entry).filter(|&affix| argument.total() == 1 && graph.string(affix).is_some())
}

/// Where a string is the only one to need its affix, and that builds on a shorter one, makes the
/// string build on the shorter one itself.
fn absorb(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let outer = graph.applied(id)?;
    let affix = lone_affix(graph, outer.argument).filter(|&affix| graph[affix].uses == 1)?;
    let inner = graph.applied(affix)?;
    if outer.is_inverted != inner.is_inverted || !graph[outer.rump].is_whole() || !graph[inner.rump].is_whole() {
        return None;
    }
    let (_, shorter) = graph.string(graph.arguments[inner.argument].entry)?;
    affixes::split(graph, id, inner.argument, shorter.len(), outer.is_inverted)
}

/// Where a string is the only one to need its affix, makes it a join of the two, which needs no
/// entry; or writes it whole, if that is no longer.
fn as_join(graph: &mut Graph, id: NodeId) -> Option<()> {
    let applied = graph.applied(id)?;
    let affix = lone_affix(graph, applied.argument).filter(|&affix| matches!(graph.string(affix), Some((TEXT, _))))?;
    let mut pieces = [affix, applied.rump];
    if phrases::JOIN + graph[affix].cost() + graph[applied.rump].cost() >= graph[id].len {
        graph.undo(id);
        return Some(());
    }
    pieces.rotate_left(applied.is_inverted.into());
    let joiner = phrases::joiner(graph);
    graph.apply_to_list(id, joiner, &pieces);
    Some(())
}
