//! Map defaults: where most columns rarely change, a map is written as its changes to a base.

use super::records;
use crate::pack::graph::{ArgumentId, Graph, IdVec, NodeId, ShapeId};
use crate::pack::output::Selection;
use crate::sorting::sort_by_key;
use alloc::vec::Vec;

/// Merging is slower to read than a record, so it has to save at least this much on each map.
const LEAST_GAIN: i64 = 4;
/// What a key is taken to cost among the changes.
const KEY: i64 = 2;

/// Rewrites the maps that are shorter as changes than as records.
pub fn rewrite(graph: &mut Graph, selection: &Selection) {
    let mut maps = records::candidates(graph);
    maps.retain(|&(shape, id)| graph.keys(shape).len() >= 4 && !graph[id].item.is_indefinite());
    sort_by_key(&mut maps, |&(shape, _)| shape);
    let groups: Vec<(ShapeId, Vec<NodeId>)> = (maps.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() >= 3))
        .map(|group| (group[0].0, group.iter().map(|&(_, id)| id).collect()))
        .collect();
    let ranking = selection.argument_ranking(graph, groups.iter().map(|(_, group)| group.len() as u32));
    let levels = levels(graph, groups.iter().flat_map(|(_, group)| group));
    let mut tally = graph.nodes.beside(0u32);
    for (shape, group) in groups {
        if !has_distinct_text_keys(graph, shape) {
            continue;
        }
        let base: Vec<NodeId> =
            (0..graph.keys(shape).len()).map(|column| commonest(graph, &group, column, &mut tally)).collect();
        let base_level = base.iter().map(|&value| levels[value]).max().unwrap_or(0);
        let above_base = group.iter().filter(|&&id| levels[id] > base_level);
        let gains: Vec<(NodeId, i64)> =
            above_base.map(|&id| (id, gain(graph, id, &base))).filter(|&(_, gain)| gain >= LEAST_GAIN).collect();
        let saved: i64 = gains.iter().map(|&(id, gain)| gain * i64::from(graph[id].writes())).sum();
        // The base, and the references that the keys need once they are written in more than one place.
        let entry: i64 = base.iter().map(|&value| i64::from(graph[value].cost()) + KEY).sum();
        let dearer = i64::from(ranking.size(gains.len() as u32) - 2) * gains.len() as i64;
        if gains.len() < 2 || saved <= entry + dearer {
            continue;
        }
        let entry = graph.make_map(shape, &base);
        let argument = graph.argument(entry);
        for (id, _) in gains {
            as_changes(graph, id, argument, |_, column, value| value == base[column]);
        }
    }
}

/// For each node, how deep the maps of the groups nest in it, itself included.
///
/// A map may only take a base whose values are all at a lower level than it is. Otherwise the base
/// could hold that map, or one whose own base does, and the entry would need itself.
fn levels<'a>(graph: &Graph, grouped: impl Iterator<Item = &'a NodeId>) -> IdVec<NodeId, u32> {
    let mut levels = graph.nodes.beside(0);
    grouped.for_each(|&id| levels[id] = 1);
    for &id in &graph.order.ids {
        levels[id] += graph.parts(id).into_iter().flatten().map(|&part| levels[part]).max().unwrap_or(0);
    }
    levels
}

/// Merging finds keys by their data, so it is only safe where no two could be the same.
pub fn has_distinct_text_keys(graph: &Graph, shape: ShapeId) -> bool {
    let content = |&key: &NodeId| graph.string(key).map(|(_, content)| &graph.bytes[content]);
    graph.keys(shape).iter().map(content).collect::<Option<Vec<_>>>().is_some_and(|mut keys| {
        sort_by_key(&mut keys, |&key| key);
        keys.windows(2).all(|pair| pair[0] != pair[1])
    })
}

/// Rewrites a map as the pairs in which it differs from the argument.
pub fn as_changes(
    graph: &mut Graph,
    id: NodeId,
    argument: ArgumentId,
    is_default: impl Fn(&Graph, usize, NodeId) -> bool,
) {
    let [values, keys] = graph.plain_parts(id);
    let pairs = keys.iter().zip(values).enumerate();
    let changed = pairs.filter(|&(column, (_, &value))| !is_default(graph, column, value));
    let (keys, values): (Vec<NodeId>, Vec<NodeId>) = changed.map(|(_, (&key, &value))| (key, value)).unzip();
    let shape = graph.add_shape(&keys);
    let changes = graph.make_map(shape, &values);
    graph.apply(id, argument, false, changes);
    graph.has_merges = true;
}

/// The value that the most maps have in a column.
fn commonest(graph: &Graph, maps: &[NodeId], column: usize, tally: &mut IdVec<NodeId, u32>) -> NodeId {
    let values = maps.iter().map(|&id| graph.members(id)[column]);
    let mut best = (0, 0, <NodeId as crate::pack::graph::Id>::FIRST);
    for value in values.clone() {
        tally[value] += 1;
        best = best.max((tally[value], !graph[value].len, value));
    }
    values.for_each(|value| tally[value] = 0);
    best.2
}

/// What a map saves as changes to `base`, against a record.
fn gain(graph: &Graph, id: NodeId, base: &[NodeId]) -> i64 {
    let column =
        |(&value, &default): (&NodeId, &NodeId)| if value == default { graph[value].cost().into() } else { -KEY };
    graph.members(id).iter().zip(base).map(column).sum()
}
