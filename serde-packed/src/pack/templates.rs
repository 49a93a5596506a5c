//! Strings with the same prefix and the same suffix refer to one `ijoin` of the two.

use super::graph::{Graph, Id, Kind, INVERTED, NONE};
use super::prices::string_size;
use super::select::Selection;
use crate::dialect;
use alloc::vec::Vec;

/// The size of `105([…])` without its two parts.
const ENTRY: u32 = 3;
/// An affix that is only this much longer than the one that it builds on saves less than a template.
const SLIGHT: u32 = 2;

/// A string that could refer to a template.
struct Candidate {
    ends: [Id; 2],
    /// `NONE` if it has to be cut anew, between the ends.
    middle: Id,
    id: Id,
    /// What it would save, before the reference to the template.
    saved: i64,
}

/// The entry that a string refers to, if that is a string of the item's own.
fn entry(graph: &Graph, id: Id) -> Option<Id> {
    let node = Some(graph.node(id)).filter(|node| node.is_applied())?;
    Some(graph.arguments[node.extra as usize].node).filter(|&entry| entry != NONE && graph.string(entry).is_some())
}

/// With `slight` above 0, the ends are the affixes that its own build on, where they add no more.
fn candidate(graph: &Graph, id: Id, slight: u32) -> Option<Candidate> {
    let (node, kids, outer) =
        (graph.node(id), graph.kids_of(id), entry(graph, id).filter(|_| graph.string(id).is_some())?);
    let saved = |middle: u32| i64::from(node.size) - i64::from(middle);
    if let (Kind::ApplyList, &[first, middle, last]) = (node.kind, kids) {
        return Some(Candidate { ends: [first, last], middle, id, saved: saved(graph.node(middle).cost()) });
    }
    let rump = graph.node(*kids.first()?);
    if node.kind != Kind::Apply
        || rump.kind != Kind::Apply
        || rump.reference > 0
        || node.has(INVERTED) == rump.has(INVERTED)
    {
        return None;
    }
    let (inner, middle) = (entry(graph, kids[0])?, graph.kids_of(kids[0])[0]);
    let exact = if node.has(INVERTED) { [inner, outer] } else { [outer, inner] };
    let ends = [0, 1].map(|side| {
        let end = graph.node(exact[side]);
        let is_slight = |&base: &Id| {
            end.len <= graph.node(base).len + slight && end.kind == Kind::Apply && end.has(INVERTED) == (side == 1)
        };
        entry(graph, exact[side]).filter(is_slight).unwrap_or(exact[side])
    });
    if ends == exact {
        return Some(Candidate { ends, middle, id, saved: saved(graph.node(middle).cost()) });
    }
    // The slight affix needs an entry, of which each string is taken to bear a byte.
    Some(Candidate { ends, middle: NONE, id, saved: 1 + saved(string_size(between(graph, id, ends)?.len())) })
}

fn between(graph: &Graph, id: Id, ends: [Id; 2]) -> Option<core::ops::Range<usize>> {
    let [whole, first, last] = [graph.string(id)?.1, graph.string(ends[0])?.1, graph.string(ends[1])?.1];
    Some(whole.start + first.len()..whole.end - last.len())
}

pub fn rewrite(graph: &mut Graph, selection: &Selection) {
    for slight in [0, SLIGHT] {
        rewrite_with(graph, selection, slight);
    }
}

fn rewrite_with(graph: &mut Graph, selection: &Selection, slight: u32) {
    let used = graph.order.iter().filter(|&&id| graph.node(id).uses > 0);
    let mut candidates: Vec<Candidate> =
        used.filter_map(|&id| candidate(graph, id, slight)).filter(|candidate| candidate.saved > 2).collect();
    candidates.sort_unstable_by_key(|candidate| (candidate.ends, candidate.id));
    let groups = || candidates.chunk_by(|a, b| a.ends == b.ends).filter(|group| group.len() > 1);
    let ranking = selection.argument_ranking(graph, groups().map(|group| group.len() as u32));
    for group in groups() {
        let (ends, price) = (group[0].ends, i64::from(ranking.size(group.len() as u32)));
        let gainers = || group.iter().filter(|candidate| candidate.saved > price);
        let saved: i64 =
            gainers().map(|candidate| (candidate.saved - price) * i64::from(graph.node(candidate.id).writes())).sum();
        // An end that is needed elsewhere as well costs a reference here, and one there.
        if saved <= (ENTRY + ends.iter().map(|&end| graph.node(end).size.min(4)).sum::<u32>()).into() {
            continue;
        }
        let entry = graph.function(dialect::IJOIN, &ends);
        let argument = graph.argument(entry);
        for &Candidate { id, mut middle, .. } in gainers() {
            if let (NONE, Some((major, _)), Some(text)) = (middle, graph.string(id), between(graph, id, ends)) {
                middle = graph.substring(major, text, 0);
            }
            graph.apply(id, argument, false, middle);
        }
    }
}
