//! Map defaults: where most columns rarely change, a map is written as its changes to a base.

use super::graph::{Graph, Id, Kind, NONE};
use super::records;
use super::select::Selection;
use alloc::{vec, vec::Vec};

/// Merging is slower to read than a record, so it has to save at least this much on each map.
const LEAST_GAIN: i64 = 4;
/// What a key is taken to cost among the changes.
const KEY: i64 = 2;

/// Rewrites the maps that are shorter as changes than as records.
pub fn rewrite(graph: &mut Graph, selection: &Selection) {
    let is_candidate = |&id: &Id| {
        records::is_candidate(graph, id) && graph.node(id).count >= 4 && !graph.node(id).has(super::graph::INDEFINITE)
    };
    let mut maps: Vec<Id> =
        graph.order.iter().copied().filter(is_candidate).filter(|&id| !graph.has_undefined(id)).collect();
    maps.sort_by_key(|&id| graph.node(id).extra);
    let groups: Vec<Vec<Id>> = maps
        .chunk_by(|&a, &b| graph.node(a).extra == graph.node(b).extra)
        .filter(|group| group.len() >= 3)
        .map(<[Id]>::to_vec)
        .collect();
    let ranking = selection.argument_ranking(graph, groups.iter().map(|group| group.len() as u32));
    let levels = levels(graph, &groups);
    let mut tally = vec![0u32; graph.nodes.len()];
    for group in groups {
        let shape = graph.node(group[0]).extra;
        if !has_distinct_text_keys(graph, shape) {
            continue;
        }
        let base: Vec<Id> = (0..graph.node(group[0]).count as usize)
            .map(|column| commonest(graph, &group, column, &mut tally))
            .collect();
        let base_level = base.iter().map(|&value| levels[value as usize]).max().unwrap_or(0);
        let above_base = group.iter().filter(|&&id| levels[id as usize] > base_level);
        let gains: Vec<(Id, i64)> =
            above_base.map(|&id| (id, gain(graph, id, &base))).filter(|&(_, gain)| gain >= LEAST_GAIN).collect();
        let saved: i64 = gains.iter().map(|&(id, gain)| gain * i64::from(graph.node(id).writes())).sum();
        // The base, and the references that the keys need once they are written in more than one place.
        let entry: i64 = base.iter().map(|&value| i64::from(graph.node(value).cost()) + KEY).sum();
        let dearer = i64::from(ranking.size(gains.len() as u32) - 2) * gains.len() as i64;
        if gains.len() < 2 || saved <= entry + dearer {
            continue;
        }
        let entry = graph.container(Kind::Map, &base, shape);
        let argument = graph.argument(entry);
        for (id, _) in gains {
            graph.remember(id);
            as_changes(graph, id, argument, |_, column, value| value == base[column]);
        }
    }
}

/// For each node, how deep the maps of the groups nest in it, itself included.
///
/// A map may only take a base whose values are all at a lower level than it is. Otherwise the base
/// could hold that map, or one whose own base does, and the entry would need itself.
fn levels(graph: &Graph, groups: &[Vec<Id>]) -> Vec<u32> {
    let mut levels = vec![0; graph.nodes.len()];
    for &id in groups.iter().flatten() {
        levels[id as usize] = 1;
    }
    for &id in &graph.order {
        let parts = graph.parts(graph.node(id)).into_iter().flatten();
        levels[id as usize] += parts.map(|&part| levels[part as usize]).max().unwrap_or(0);
    }
    levels
}

/// Merging finds keys by their data, so it is only safe where no two could be the same.
pub fn has_distinct_text_keys(graph: &Graph, shape: u32) -> bool {
    let content = |&key: &Id| graph.string(key).map(|(_, content)| &graph.bytes[content]);
    graph.keys_of(shape).iter().map(content).collect::<Option<Vec<_>>>().is_some_and(|mut keys| {
        keys.sort_unstable();
        keys.windows(2).all(|pair| pair[0] != pair[1])
    })
}

/// Rewrites a map as the pairs in which it differs from the argument.
pub fn as_changes(graph: &mut Graph, id: Id, argument: u32, is_default: impl Fn(&Graph, usize, Id) -> bool) {
    let pairs = graph.keys_of(graph.node(id).extra).iter().zip(graph.kids_of(id)).enumerate();
    let changed = pairs.filter(|&(column, (_, &value))| !is_default(graph, column, value));
    let (keys, values): (Vec<Id>, Vec<Id>) = changed.map(|(_, (&key, &value))| (key, value)).unzip();
    let shape = graph.shape(keys);
    let changes = graph.container(Kind::Map, &values, shape);
    graph.apply(id, argument, false, changes);
    graph.has_merges = true;
}

/// The value that the most maps have in a column.
fn commonest(graph: &Graph, maps: &[Id], column: usize, tally: &mut [u32]) -> Id {
    let values = maps.iter().map(|&id| graph.kids_of(id)[column]);
    let mut best = (0, 0, NONE);
    for value in values.clone() {
        tally[value as usize] += 1;
        best = best.max((tally[value as usize], !graph.node(value).len, value));
    }
    values.for_each(|value| tally[value as usize] = 0);
    best.2
}

/// What a map saves as changes to `base`, against a record.
fn gain(graph: &Graph, id: Id, base: &[Id]) -> i64 {
    let column = |(&value, &default): (&Id, &Id)| if value == default { graph.node(value).cost().into() } else { -KEY };
    graph.kids_of(id).iter().zip(base).map(column).sum()
}
