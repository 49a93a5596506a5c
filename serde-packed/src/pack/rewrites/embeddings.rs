//! Fields that embed another field of the same map, as a URL does a name or an id.
//!
//! Such a string becomes a template around a reference to the other. This comes before the search
//! for phrases, which would cut the two strings differently and so lose sight of what they share.

use crate::dialect;
use crate::pack::graph::{Graph, ModeId, NodeId, ShapeId};
use crate::sorting::sort_by_key;
use crate::wire::TEXT;
use alloc::vec::Vec;
use core::ops::Range;

/// How many maps of a shape are looked at to find the pairs of columns, and how many columns.
const SAMPLE: usize = 6;
const COLUMNS: usize = 24;
/// The embedded string needs two references, which nothing shorter would pay for.
const SHORTEST: usize = 5;
/// Longer strings are not searched, which keeps the search linear.
const LONGEST: usize = 256;
/// How many strings must have the same ends.
const LEAST: usize = 4;

pub fn rewrite(graph: &mut Graph) {
    let mut maps: Vec<(ShapeId, NodeId)> =
        graph.order.ids.iter().filter_map(|&id| Some((graph.open_map(id)?, id))).collect();
    sort_by_key(&mut maps, |&(shape, _)| shape);
    let mut found: Vec<([Range<usize>; 2], NodeId, NodeId)> = Vec::new();
    for group in maps.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() >= LEAST) {
        let sample = || group.iter().step_by(group.len().div_ceil(SAMPLE)).map(|&(_, id)| graph.members(id));
        let is_text = |&column: &usize| sample().any(|values| text(graph, values[column]).is_some());
        let columns: Vec<usize> = (0..graph.keys(group[0].0).len()).filter(is_text).take(COLUMNS).collect();
        for &outer in &columns {
            let embeds = |values: &[NodeId], inner: usize| ends(graph, values[outer], values[inner]);
            let is_usual = |&&inner: &&usize| {
                2 * sample().filter(|values| embeds(values, inner).is_some()).count() > sample().count()
            };
            if let Some(&inner) = columns.iter().find(is_usual) {
                let all = group.iter().map(|&(_, id)| graph.members(id));
                found.extend(all.filter_map(|values| Some((embeds(values, inner)?, values[outer], values[inner]))));
            }
        }
    }

    let spelled = |ends: &[Range<usize>; 2]| ends.clone().map(|end| &graph.bytes[end]);
    sort_by_key(&mut found, |(ends, ..)| spelled(ends));
    let groups: Vec<&[_]> =
        found.chunk_by(|a, b| spelled(&a.0) == spelled(&b.0)).filter(|group| group.len() >= LEAST).collect();

    for group in groups {
        let [before, after] = group[0].0.clone().map(|end| (end.is_empty(), graph.substring(TEXT, end, ModeId::NONE)));
        let (entry, inverted) = match (before, after) {
            ((_, prefix), (true, _)) => (prefix, false),
            ((true, _), (_, suffix)) => (suffix, true),
            ((_, prefix), (_, suffix)) => (graph.make_function(dialect::IJOIN, &[prefix, suffix]), false),
        };
        let argument = graph.argument(entry);
        for &(_, outer, inner) in group {
            if graph.divisible(outer).is_some() {
                graph.apply(outer, argument, inverted, inner);
            }
        }
    }
}

fn text(graph: &Graph, id: NodeId) -> Option<Range<usize>> {
    graph
        .string(id)
        .filter(|(major, content)| *major == TEXT && (SHORTEST..=LONGEST).contains(&content.len()))
        .map(|(_, content)| content)
}

/// What `outer` has before and after `inner`, if it has that in it and may be taken apart.
fn ends(graph: &Graph, outer: NodeId, inner: NodeId) -> Option<[Range<usize>; 2]> {
    let (whole, part) = (graph.divisible(outer).and(text(graph, outer))?, &graph.bytes[text(graph, inner)?]);
    let at =
        graph.bytes[whole.clone()].windows(part.len()).rposition(|window| window[0] == part[0] && window == part)?;
    (part.len() < whole.len()).then(|| [whole.start..whole.start + at, whole.start + at + part.len()..whole.end])
}
