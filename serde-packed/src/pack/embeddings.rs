//! Fields that embed another field of the same map, as a URL does a name or an id.
//!
//! Such a string becomes a template around a reference to the other. This comes before the search
//! for phrases, which would cut the two strings differently and so lose sight of what they share.

use super::graph::{Graph, Id};
use super::records;
use crate::dialect;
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
    let mut maps: Vec<Id> = graph.order.iter().copied().filter(|&id| records::is_candidate(graph, id)).collect();
    maps.sort_by_key(|&id| graph.node(id).extra);
    let mut found: Vec<([Range<usize>; 2], Id, Id)> = Vec::new();
    for group in maps.chunk_by(|&a, &b| graph.node(a).extra == graph.node(b).extra).filter(|group| group.len() >= LEAST)
    {
        let sample = || group.iter().step_by(group.len().div_ceil(SAMPLE)).map(|&id| graph.kids_of(id));
        let is_text = |&column: &usize| sample().any(|values| text(graph, values[column]).is_some());
        let columns: Vec<usize> = (0..graph.node(group[0]).count as usize).filter(is_text).take(COLUMNS).collect();
        for &outer in &columns {
            let embeds = |values: &[Id], inner: usize| ends(graph, values[outer], values[inner]);
            let is_usual = |&&inner: &&usize| {
                2 * sample().filter(|values| embeds(values, inner).is_some()).count() > sample().count()
            };
            if let Some(&inner) = columns.iter().find(is_usual) {
                let all = group.iter().map(|&id| graph.kids_of(id));
                found.extend(all.filter_map(|values| Some((embeds(values, inner)?, values[outer], values[inner]))));
            }
        }
    }

    let spelled = |ends: &[Range<usize>; 2]| ends.clone().map(|end| &graph.bytes[end]);
    found.sort_by(|a, b| spelled(&a.0).cmp(&spelled(&b.0)));
    let groups: Vec<&[_]> =
        found.chunk_by(|a, b| spelled(&a.0) == spelled(&b.0)).filter(|group| group.len() >= LEAST).collect();

    for group in groups {
        let [before, after] = group[0].0.clone().map(|end| (end.is_empty(), graph.substring(TEXT, end, 0)));
        let (entry, inverted) = match (before, after) {
            ((_, prefix), (true, _)) => (prefix, false),
            ((true, _), (_, suffix)) => (suffix, true),
            ((_, prefix), (_, suffix)) => (graph.function(dialect::IJOIN, &[prefix, suffix]), false),
        };
        let argument = graph.argument(entry);
        for &(_, outer, inner) in group {
            if graph.divisible(outer).is_some() {
                graph.apply(outer, argument, inverted, inner);
            }
        }
    }
}

fn text(graph: &Graph, id: Id) -> Option<Range<usize>> {
    graph
        .string(id)
        .filter(|(major, content)| *major == TEXT && (SHORTEST..=LONGEST).contains(&content.len()))
        .map(|(_, content)| content)
}

/// What `outer` has before and after `inner`, if it has that in it and may be taken apart.
fn ends(graph: &Graph, outer: Id, inner: Id) -> Option<[Range<usize>; 2]> {
    let (whole, part) = (graph.divisible(outer).and(text(graph, outer))?, &graph.bytes[text(graph, inner)?]);
    let at =
        graph.bytes[whole.clone()].windows(part.len()).rposition(|window| window[0] == part[0] && window == part)?;
    (part.len() < whole.len()).then(|| [whole.start..whole.start + at, whole.start + at + part.len()..whole.end])
}
