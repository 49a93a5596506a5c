//! Strings with the same prefix and the same suffix refer to one `ijoin` of the two.

use super::graph::{Graph, Id, Kind, INVERTED, NONE};
use super::select::Selection;
use crate::dialect;
use alloc::vec::Vec;

/// The size of `105([…])` without its two parts.
const ENTRY: u32 = 3;

/// A string as its beginning, its end and its middle, and the size of its references to the first two.
fn parts(graph: &Graph, id: Id) -> Option<([Id; 3], u32)> {
    let (node, kids) = (graph.node(id), graph.kids_of(id));
    graph.string(id)?;
    let entry = |id: Id| Some(&graph.arguments[graph.node(id).extra as usize]).filter(|argument| argument.node != NONE);
    let outer = entry(id).filter(|argument| graph.string(argument.node).is_some())?;
    if let (Kind::ApplyList, &[first, middle, last]) = (node.kind, kids) {
        let cost = u32::from(outer.reference[0]) + 1 + graph.node(first).cost() + graph.node(last).cost();
        return Some(([first, last, middle], cost));
    }
    let rump = graph.node(*kids.first()?);
    if node.kind != Kind::Apply
        || rump.kind != Kind::Apply
        || rump.reference > 0
        || node.has(INVERTED) == rump.has(INVERTED)
    {
        return None;
    }
    let inner = entry(kids[0]).filter(|argument| graph.string(argument.node).is_some())?;
    let (prefix, suffix) = if node.has(INVERTED) { (inner, outer) } else { (outer, inner) };
    Some(([prefix.node, suffix.node, graph.kids_of(kids[0])[0]], u32::from(prefix.reference[0] + suffix.reference[1])))
}

pub fn rewrite(graph: &mut Graph, selection: &Selection) {
    let applied = graph.order.iter().filter(|&&id| graph.node(id).is_applied());
    let mut strings: Vec<([Id; 3], u32, Id)> =
        applied.filter_map(|&id| parts(graph, id).map(|(parts, cost)| (parts, cost, id))).collect();
    strings.sort_unstable();
    let groups = || strings.chunk_by(|a, b| a.0[..2] == b.0[..2]).filter(|group| group.len() > 1);
    let ranking = selection.argument_ranking(graph, groups().map(|group| group.len() as u32));
    for group in groups() {
        let price = i64::from(ranking.size(group.len() as u32));
        let saved: i64 =
            group.iter().map(|&(_, cost, id)| (i64::from(cost) - price) * i64::from(graph.node(id).writes())).sum();
        let ends = [group[0].0[0], group[0].0[1]];
        // An end that is needed elsewhere as well costs a reference here, and one there.
        let entry = ENTRY + ends.iter().map(|&end| graph.node(end).size.min(4)).sum::<u32>();
        if saved > entry.into() {
            let entry = graph.function(dialect::IJOIN, &ends);
            let argument = graph.argument(entry);
            for &([.., middle], _, id) in group {
                graph.apply(id, argument, false, middle);
            }
        }
    }
}
