//! Strings with the same prefix and the same suffix refer to one `ijoin` of the two.

use crate::dialect;
use crate::pack::graph::{Graph, ModeId, NodeId, Rewrite};
use crate::pack::output::{string_size, Selection};
use crate::sorting::sort_by_key;
use alloc::vec::Vec;

/// The size of `105([…])` without its two parts.
const ENTRY: u32 = 3;
/// An affix that is only this much longer than the one that it builds on saves less than a template.
const SLIGHT: u32 = 2;

/// A string that could refer to a template.
struct TemplateUse {
    ends: [NodeId; 2],
    /// The node between the template's ends, or `None` if that has to be cut anew.
    middle: Option<NodeId>,
    id: NodeId,
    /// What it would save, before the reference to the template.
    saved: i64,
}

/// The entry that a string refers to, if that is a string of the item's own.
fn entry(graph: &Graph, id: NodeId) -> Option<NodeId> {
    Some(graph.arguments[graph.argument_of(id)?].entry).filter(|&entry| graph.string(entry).is_some())
}

/// A string as a candidate for a template. An affix that adds at most `slight` bytes to the one that it builds on is
/// replaced by that one.
fn candidate(graph: &Graph, id: NodeId, slight: u32) -> Option<TemplateUse> {
    let outer = entry(graph, id).filter(|_| graph.string(id).is_some())?;
    let saved = |middle: u32| i64::from(graph[id].size) - i64::from(middle);
    if let (Rewrite::List(..), &[first, middle, last]) = (graph.rewrite_of(id)?, graph.parts(id)[0]) {
        return Some(TemplateUse { ends: [first, last], middle: Some(middle), id, saved: saved(graph[middle].cost()) });
    }
    let whole = graph.applied(id)?;
    let rest = graph.applied(whole.rump)?;
    if graph[whole.rump].reference > 0 || whole.is_inverted == rest.is_inverted {
        return None;
    }
    let inner = entry(graph, whole.rump)?;
    let exact = if whole.is_inverted { [inner, outer] } else { [outer, inner] };
    let ends = [0, 1].map(|side| {
        let is_on_its_side = graph.applied(exact[side]).is_some_and(|end| end.is_inverted == (side == 1));
        let is_slight = |&base: &NodeId| is_on_its_side && graph[exact[side]].len <= graph[base].len + slight;
        entry(graph, exact[side]).filter(is_slight).unwrap_or(exact[side])
    });
    if ends == exact {
        return Some(TemplateUse { ends, middle: Some(rest.rump), id, saved: saved(graph[rest.rump].cost()) });
    }
    // The affix that is replaced here had an entry of its own. One byte of that is counted as saved for each string.
    Some(TemplateUse { ends, middle: None, id, saved: 1 + saved(string_size(between(graph, id, ends)?.len())) })
}

fn between(graph: &Graph, id: NodeId, ends: [NodeId; 2]) -> Option<core::ops::Range<usize>> {
    let [whole, first, last] = [graph.string(id)?.1, graph.string(ends[0])?.1, graph.string(ends[1])?.1];
    Some(whole.start + first.len()..whole.end - last.len())
}

pub fn rewrite(graph: &mut Graph, selection: &Selection) {
    for slight in [0, SLIGHT] {
        rewrite_with(graph, selection, slight);
    }
}

fn rewrite_with(graph: &mut Graph, selection: &Selection, slight: u32) {
    let used = graph.order.ids.iter().filter(|&&id| graph[id].uses > 0);
    let mut candidates: Vec<TemplateUse> =
        used.filter_map(|&id| candidate(graph, id, slight)).filter(|candidate| candidate.saved > 2).collect();
    sort_by_key(&mut candidates, |candidate| (candidate.ends, candidate.id));
    let groups = || candidates.chunk_by(|a, b| a.ends == b.ends).filter(|group| group.len() > 1);
    let ranking = selection.argument_ranking(graph, groups().map(|group| group.len() as u32));
    for group in groups() {
        let (ends, price) = (group[0].ends, i64::from(ranking.size(group.len() as u32)));
        let gainers = || group.iter().filter(|candidate| candidate.saved > price);
        let saved: i64 =
            gainers().map(|candidate| (candidate.saved - price) * i64::from(graph[candidate.id].writes())).sum();
        // A prefix or a suffix that is needed elsewhere too costs two references: one in the template, and one there.
        if saved <= (ENTRY + ends.iter().map(|&end| graph[end].size.min(4)).sum::<u32>()).into() {
            continue;
        }
        let entry = graph.make_function(dialect::IJOIN, &ends);
        let argument = graph.argument(entry);
        for &TemplateUse { id, middle, .. } in gainers() {
            let cut = || Some(graph.substring(graph.string(id)?.0, between(graph, id, ends)?, ModeId::NONE));
            if let Some(middle) = middle.or_else(cut) {
                graph.apply(id, argument, false, middle);
            }
        }
    }
}
