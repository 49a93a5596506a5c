//! Prefixes and suffixes, chosen by dynamic programming over a radix tree of the strings.

use super::radix::{self, Branch, BranchId, TrieText, WordId, SHORTEST};
use crate::encode::Side;
use crate::pack::graph::{Affix, ArgumentId, Graph, IdVec, ModeId, NodeId};
use crate::pack::output::{string_size, Ranking, Selection};
use crate::sorting::sort_by_key;
use crate::wire::TEXT;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

/// How far up the tree a branch looks for the affix that it builds on.
const REACH: usize = 6;
/// The prices of the references depend on which affixes are chosen. A thorough search chooses and prices this many
/// times.
const ROUNDS: usize = 2;
/// What a thorough search adds to each price for the reader's time, so that no string is cut to save one byte.
const READING: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
pub enum AffixSearch {
    /// Among the strings whose mark says to find an affix.
    Marked,
    /// Among all strings.
    Thorough,
}

/// One number for a branch, one for each ancestor within `REACH`, and then one for having no affix. They fill whole
/// vector registers, and are signed because SSE2 compares only signed integers.
type Lanes = [i32; LANES];
const LANES: usize = 8;

/// The lengths and the prices of a branch's affix and of its ancestors'.
#[derive(Clone, Copy)]
struct Ancestors {
    lens: Lanes,
    prices: Lanes,
}

impl Ancestors {
    /// The ancestors of a branch that has none. Building on no affix gains nothing.
    const NONE: Ancestors = Ancestors { lens: [0; LANES], prices: [1; LANES] };
}

/// What is known of a branch as an affix.
#[derive(Clone, Copy)]
struct Choice {
    /// The size of the references to it, as far as is known.
    price: u32,
    /// The size of all that is under the branch, for each place that its nearest chosen affix may have: the branch
    /// itself at 0, an ancestor that many steps up, or none at `REACH`.
    costs: Lanes,
    /// How often the branch is referred to if it is chosen, and otherwise how many strings are under it.
    uses: u32,
    /// The nearest chosen branch above it, and how far up that is.
    base: Option<BranchId>,
    up: usize,
    is_chosen: bool,
}

/// Cuts off the prefixes or the suffixes that pay. Gives the length of the longest chain of affixes that build on each
/// other.
pub fn rewrite(graph: &mut Graph, selection: &Selection, side: Side, search: AffixSearch) -> u32 {
    let is_flat = selection.prices.is_flat();
    let mut words: IdVec<WordId, TrieText> = IdVec::default();
    for (id, node) in graph.nodes.with_ids() {
        if search == AffixSearch::Marked && (node.mode == ModeId::NONE || graph.affix(node.mode, side) != Affix::Find) {
            continue;
        }
        let string = if search == AffixSearch::Marked {
            graph.string(id).filter(|_| node.is_open())
        } else {
            graph.divisible(id)
        };
        let Some((major, content)) = string else { continue };
        // cbor-x has no references in entries, and concatenates no byte strings.
        if content.len() >= SHORTEST && !(is_flat && (major != TEXT || node.reference > 0)) {
            words.push(TrieText { id, class: (major, node.mode), content, writes: writes(graph, id), branch: None });
        }
    }
    let branches = radix::grow(&mut words, &graph.bytes, side);
    if branches.is_empty() {
        return 0;
    }
    let choice = |branch: &Branch| Choice {
        price: 3,
        costs: [0; LANES],
        uses: branch.writes,
        base: None,
        up: REACH,
        is_chosen: false,
    };
    let mut tree = Tree {
        ancestors: branches.beside(Ancestors::NONE),
        choices: branches.iter().map(choice).collect(),
        words,
        branches,
        side,
        chains: !is_flat,
    };
    tree.choose();
    for _ in (0..ROUNDS).filter(|_| search == AffixSearch::Thorough) {
        tree.count_uses();
        let chosen = tree.choices.iter().filter(|choice| choice.is_chosen).map(|choice| choice.uses);
        tree.reprice(&selection.argument_ranking(graph, chosen));
        tree.choose();
    }
    if side == Side::Suffix {
        tree.keep_at_most(selection.prices.most_suffixes());
    }
    tree.apply(graph)
}

/// Splits off the affixes that marks have given, where that pays.
pub fn rewrite_given(graph: &mut Graph, selection: &Selection, side: Side) {
    let mut room = if side == Side::Suffix { selection.prices.most_suffixes() } else { usize::MAX };
    let given = |graph: &Graph, id: NodeId| match graph.affix(graph[id].mode, side) {
        Affix::Given(affix) => Some((affix.as_bytes(), graph.string(id).filter(|_| graph[id].is_open())?)),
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
    sort_by_key(&mut words, |&word| word);
    for group in words.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let Some((affix, (major, content))) = given(graph, group[0].2) else {
            continue;
        };
        let writes: u64 = group.iter().map(|word| u64::from(writes(graph, word.2))).sum();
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

/// How often a string is written. Before the first count, any that repeats is taken to be shared.
fn writes(graph: &Graph, id: NodeId) -> u32 {
    if graph.is_fresh {
        return 1;
    }
    graph[id].writes().max(1)
}

/// The ranges of a string's affix and of the rest.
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
    words: IdVec<WordId, TrieText>,
    branches: IdVec<BranchId, Branch>,
    choices: IdVec<BranchId, Choice>,
    ancestors: IdVec<BranchId, Ancestors>,
    side: Side,
    /// Whether an affix may itself refer to a shorter one.
    chains: bool,
}

impl Tree {
    /// The size of a string of `len` bytes that may build on the branch `base`.
    #[inline(always)]
    fn size(&self, len: usize, base: Option<BranchId>) -> u32 {
        let Some(base) = base else {
            return string_size(len);
        };
        let rest = len - self.branches[base].len;
        (self.choices[base].price + if rest == 0 { 0 } else { string_size(rest) }).min(string_size(len))
    }

    /// The size of a string of `len` bytes if it builds on the branch `base`, on each of that one's
    /// ancestors that is in reach, or on none. All places are worked out at once.
    #[inline(always)]
    fn sizes(&self, len: usize, base: Option<BranchId>) -> Lanes {
        let whole = string_size(len) as i32;
        let Some(Ancestors { lens, prices }) = base.map(|base| &self.ancestors[base]) else {
            return [whole; LANES];
        };
        core::array::from_fn(|up| {
            let rest = len as i32 - lens[up];
            let head =
                i32::from(rest > 0) + i32::from(rest >= 24) + i32::from(rest > 0xff) + 2 * i32::from(rest > 0xffff);
            (prices[up] + head + rest).min(whole)
        })
    }

    fn find_ancestors(&mut self) {
        for (id, branch) in self.branches.with_ids().rev() {
            let above = branch.parent.map_or(Ancestors::NONE, |parent| self.ancestors[parent]);
            let mut own = Ancestors::NONE;
            own.lens[1..REACH].copy_from_slice(&above.lens[..REACH - 1]);
            own.prices[1..REACH].copy_from_slice(&above.prices[..REACH - 1]);
            own.lens[0] = branch.len as i32;
            own.prices[0] = self.choices[id].price as i32;
            self.ancestors[id] = own;
        }
    }

    /// `base`, if an affix's entry may refer to a shorter affix, and otherwise `None`.
    fn for_an_entry(&self, base: Option<BranchId>) -> Option<BranchId> {
        base.filter(|_| self.chains)
    }

    fn choose(&mut self) {
        self.find_ancestors();
        self.choices.iter_mut().for_each(|choice| choice.costs = [0; LANES]);
        for word in self.words.iter() {
            let Some(branch) = word.branch else { continue };
            let mut sizes = self.sizes(word.content.len(), word.branch);
            if word.writes > 1 {
                sizes = sizes.map(|size| size * word.writes as i32);
            }
            self.choices[branch].costs.iter_mut().zip(sizes).for_each(|(cost, size)| *cost += size);
        }
        for (id, branch) in self.branches.with_ids() {
            let Some(parent) = branch.parent else { continue };
            let (entry, costs) = (self.sizes(branch.len, self.for_an_entry(branch.parent)), self.choices[id].costs);
            for (up, cost) in self.choices[parent].costs.iter_mut().enumerate() {
                *cost += costs[(up + 1).min(LANES - 1)].min(costs[0] + entry[up]);
            }
        }
        for (id, branch) in self.branches.with_ids().rev() {
            let (base, above) = (self.nearest(branch.parent), branch.parent.map(|parent| &self.choices[parent]));
            let up = above.map_or(REACH, |above| if above.is_chosen { 1 } else { (above.up + 1).min(REACH) });
            let entry = self.size(branch.len, self.for_an_entry(base));
            let choice = &mut self.choices[id];
            choice.base = base;
            choice.up = up;
            choice.is_chosen = choice.costs[0] + (entry as i32) < choice.costs[up];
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
    fn nearest(&self, id: Option<BranchId>) -> Option<BranchId> {
        let choice = &self.choices[id?];
        if choice.is_chosen {
            return id;
        }
        choice.base
    }

    fn reprice(&mut self, ranking: &Ranking) {
        self.choices.iter_mut().for_each(|choice| choice.price = ranking.size(choice.uses) + READING);
    }

    fn keep_at_most(&mut self, most: usize) {
        let mut chosen: Vec<BranchId> = self.choices.ids().filter(|&id| self.choices[id].is_chosen).collect();
        if chosen.len() <= most {
            return;
        }
        self.count_uses();
        sort_by_key(&mut chosen, |&id| Reverse(u64::from(self.choices[id].uses) * (self.branches[id].len as u64 - 2)));
        chosen.into_iter().skip(most).for_each(|id| self.choices[id].is_chosen = false);
        for (id, branch) in self.branches.with_ids().rev() {
            self.choices[id].base = self.nearest(branch.parent);
        }
    }

    fn apply(&self, graph: &mut Graph) -> u32 {
        let mut depths = self.branches.beside(0);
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
            depths[id] = 1 + base.map_or(0, |base| depths[base]);
            arguments[id] = Some(graph.argument(entry));
            build_on(graph, entry, branch.len, base, base.and_then(|base| arguments[base]));
        }
        graph.nodes.reserve(self.words.len());
        graph.rewrites.reserve(self.words.len());
        for word in self.words.iter() {
            let base = self.nearest(word.branch);
            build_on(graph, word.id, word.content.len(), base, base.and_then(|base| arguments[base]));
        }
        depths.iter().copied().max().unwrap_or(0)
    }
}
