//! Prefixes and suffixes, chosen by dynamic programming over a radix tree of the strings.

use super::radix::{self, Branch, BranchId, Word, WordId, SHORTEST};
use crate::encode::Side;
use crate::pack::graph::{Affix, ArgumentId, Graph, IdVec, ModeId, NodeId};
use crate::pack::output::{string_size, Ranking, Selection};
use crate::wire::TEXT;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

/// How far up the tree a branch looks for the affix that it builds on.
const REACH: usize = 6;
/// The prices of the references depend on the choice. A thorough search brings them into line this often.
const ROUNDS: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    /// Among the strings whose mark says to find an affix.
    Marked,
    /// Among all.
    Thorough,
}

/// What is known of a branch as an affix.
#[derive(Clone, Copy)]
struct Choice {
    /// The size of the references to it, as far as is known.
    price: u32,
    /// What all under it takes up, by the nearest chosen affix: itself at 0, an ancestor that far
    /// up, or none in the last place.
    costs: [u32; REACH + 1],
    /// How often it is referred to if it is chosen, or else how many words are under it.
    uses: u32,
    /// The nearest chosen branch above it, and how far up that is.
    base: Option<BranchId>,
    up: usize,
    is_chosen: bool,
}

pub fn rewrite(graph: &mut Graph, selection: &Selection, side: Side, search: Search) {
    let is_flat = selection.prices.is_flat();
    let mut words: IdVec<WordId, Word> = IdVec::default();
    for (id, node) in graph.nodes.with_ids() {
        if search == Search::Marked && (node.mode == ModeId::NONE || graph.affix(node.mode, side) != Affix::Find) {
            continue;
        }
        let Some((major, content)) = graph.divisible(id) else { continue };
        // cbor-x has no references in entries, and concatenates no byte strings.
        if content.len() >= SHORTEST && !(is_flat && (major != TEXT || node.reference > 0)) {
            words.push(Word { id, class: (major, node.mode), content, writes: node.writes(), branch: None });
        }
    }
    let branches = radix::grow(&mut words, &graph.bytes, side);
    if branches.is_empty() {
        return;
    }
    let choice = |branch: &Branch| Choice {
        price: 3,
        costs: [0; REACH + 1],
        uses: branch.writes,
        base: None,
        up: REACH,
        is_chosen: false,
    };
    let mut tree = Tree { choices: branches.iter().map(choice).collect(), words, branches, side, chains: !is_flat };
    tree.choose();
    for _ in (0..ROUNDS).filter(|_| search == Search::Thorough) {
        tree.count_uses();
        let chosen = tree.choices.iter().filter(|choice| choice.is_chosen).map(|choice| choice.uses);
        tree.reprice(&selection.argument_ranking(graph, chosen));
        tree.choose();
    }
    if side == Side::Suffix {
        tree.keep_at_most(selection.prices.most_suffixes());
    }
    tree.apply(graph);
}

/// Splits off the affixes that marks have given, where that pays.
pub fn rewrite_given(graph: &mut Graph, selection: &Selection, side: Side) {
    let mut room = if side == Side::Suffix { selection.prices.most_suffixes() } else { usize::MAX };
    let given = |graph: &Graph, id: NodeId| match graph.affix(graph[id].mode, side) {
        Affix::Given(affix) => Some((affix.as_bytes(), graph.divisible(id)?)),
        _ => None,
    };
    let mut words: Vec<(ModeId, u8, NodeId)> = Vec::new();
    for id in graph.nodes.ids() {
        if let Some((affix, (major, content))) = given(graph, id) {
            let fits = side.strip(&graph.bytes[content], affix).is_some_and(|rest| !rest.is_empty());
            if fits && (major == TEXT || !selection.prices.is_flat()) {
                words.push((graph[id].mode, major, id));
            }
        }
    }
    words.sort_unstable();
    for group in words.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let Some((affix, (major, content))) = given(graph, group[0].2) else {
            continue;
        };
        let writes: u64 = group.iter().map(|word| u64::from(graph[word.2].writes())).sum();
        if room == 0 || writes * (affix.len() as u64).saturating_sub(2) <= string_size(affix.len()).into() {
            continue;
        }
        room -= 1;
        let entry = graph.substring(major, cut(&content, affix.len(), side.is_inverted()).0, group[0].0);
        let argument = graph.argument(entry);
        for &(.., id) in group {
            split(graph, id, argument, affix.len(), side.is_inverted());
        }
    }
}

/// The affix and the rest.
fn cut(content: &Range<usize>, len: usize, is_suffix: bool) -> (Range<usize>, Range<usize>) {
    if is_suffix {
        (content.end - len..content.end, content.start..content.end - len)
    } else {
        (content.start..content.start + len, content.start + len..content.end)
    }
}

/// Rewrites a string as a reference to its affix, which has `len` bytes, around the rest.
pub fn split(graph: &mut Graph, id: NodeId, argument: ArgumentId, len: usize, is_suffix: bool) -> Option<NodeId> {
    let (major, content) = graph.string(id)?;
    let rest = graph.substring(major, cut(&content, len, is_suffix).1, graph[id].mode);
    graph.apply(id, argument, is_suffix, rest);
    Some(rest)
}

struct Tree {
    words: IdVec<WordId, Word>,
    branches: IdVec<BranchId, Branch>,
    choices: IdVec<BranchId, Choice>,
    side: Side,
    /// Whether an affix may itself refer to a shorter one.
    chains: bool,
}

impl Tree {
    /// The size of a string of `len` bytes that may build on the branch `base`.
    #[inline]
    fn size(&self, len: usize, base: Option<BranchId>) -> u32 {
        let Some(base) = base else {
            return string_size(len);
        };
        let rest = len - self.branches[base].len;
        (self.choices[base].price + if rest == 0 { 0 } else { string_size(rest) }).min(string_size(len))
    }

    /// The size of a string of `len` bytes if it builds on the branch `base`, on each of that one's
    /// ancestors that is in reach, or on none.
    #[inline]
    fn sizes(&self, len: usize, mut base: Option<BranchId>) -> [u32; REACH + 1] {
        let mut sizes = [string_size(len); REACH + 1];
        for size in &mut sizes[..REACH] {
            let Some(branch) = base else { break };
            *size = self.size(len, base);
            base = self.branches[branch].parent;
        }
        sizes
    }

    /// A branch that an entry may build on, if entries may.
    fn for_an_entry(&self, base: Option<BranchId>) -> Option<BranchId> {
        base.filter(|_| self.chains)
    }

    fn choose(&mut self) {
        self.choices.iter_mut().for_each(|choice| choice.costs = [0; REACH + 1]);
        for word in self.words.iter() {
            let Some(branch) = word.branch else { continue };
            let sizes = self.sizes(word.content.len(), word.branch);
            self.choices[branch].costs.iter_mut().zip(sizes).for_each(|(cost, size)| *cost += word.writes * size);
        }
        for (id, branch) in self.branches.with_ids() {
            let Some(parent) = branch.parent else { continue };
            let (entry, costs) = (self.sizes(branch.len, self.for_an_entry(branch.parent)), self.choices[id].costs);
            for (up, cost) in self.choices[parent].costs.iter_mut().enumerate() {
                *cost += costs[(up + 1).min(REACH)].min(costs[0] + entry[up]);
            }
        }
        for (id, branch) in self.branches.with_ids().rev() {
            let (base, above) = (self.nearest(branch.parent), branch.parent.map(|parent| &self.choices[parent]));
            let up = above.map_or(REACH, |above| if above.is_chosen { 1 } else { (above.up + 1).min(REACH) });
            let entry = self.size(branch.len, self.for_an_entry(base));
            let choice = &mut self.choices[id];
            choice.base = base;
            choice.up = up;
            choice.is_chosen = choice.costs[0] + entry < choice.costs[up];
        }
    }

    fn count_uses(&mut self) {
        self.choices.iter_mut().filter(|choice| choice.is_chosen).for_each(|choice| choice.uses = 0);
        for word in self.words.iter() {
            if let Some(affix) = self.nearest(word.branch) {
                self.choices[affix].uses += word.writes;
            }
        }
        for id in self.choices.ids() {
            if let Some(base) = self.for_an_entry(self.choices[id].base).filter(|_| self.choices[id].is_chosen) {
                self.choices[base].uses += 1;
            }
        }
    }

    /// The branch if it is chosen, or else the nearest above it that is.
    #[inline]
    fn nearest(&self, id: Option<BranchId>) -> Option<BranchId> {
        let choice = &self.choices[id?];
        if choice.is_chosen {
            return id;
        }
        choice.base
    }

    fn reprice(&mut self, ranking: &Ranking) {
        self.choices.iter_mut().for_each(|choice| choice.price = ranking.size(choice.uses));
    }

    fn keep_at_most(&mut self, most: usize) {
        let mut chosen: Vec<BranchId> = self.choices.ids().filter(|&id| self.choices[id].is_chosen).collect();
        if chosen.len() <= most {
            return;
        }
        self.count_uses();
        chosen.sort_by_key(|&id| Reverse(u64::from(self.choices[id].uses) * (self.branches[id].len as u64 - 2)));
        chosen.into_iter().skip(most).for_each(|id| self.choices[id].is_chosen = false);
        for (id, branch) in self.branches.with_ids().rev() {
            self.choices[id].base = self.nearest(branch.parent);
        }
    }

    fn apply(&self, graph: &mut Graph) {
        let is_suffix = self.side.is_inverted();
        let mut arguments: IdVec<BranchId, Option<ArgumentId>> = self.branches.beside(None);
        let build_on =
            |graph: &mut Graph, id: NodeId, len: usize, base: Option<BranchId>, argument: Option<ArgumentId>| {
                let (Some(branch), Some(argument)) = (base, argument) else { return };
                if graph[id].is_open() && self.size(len, base) < string_size(len) && self.branches[branch].len < len {
                    split(graph, id, argument, self.branches[branch].len, is_suffix);
                }
            };
        for (id, branch) in self.branches.with_ids().rev().filter(|&(id, _)| self.choices[id].is_chosen) {
            let (word, base) = (&self.words[branch.word], self.for_an_entry(self.choices[id].base));
            let entry = graph.substring(word.class.0, cut(&word.content, branch.len, is_suffix).0, word.class.1);
            arguments[id] = Some(graph.argument(entry));
            build_on(graph, entry, branch.len, base, base.and_then(|base| arguments[base]));
        }
        graph.nodes.reserve(self.words.len());
        graph.rewrites.reserve(self.words.len());
        for word in self.words.iter() {
            let base = self.nearest(word.branch);
            build_on(graph, word.id, word.content.len(), base, base.and_then(|base| arguments[base]));
        }
    }
}
