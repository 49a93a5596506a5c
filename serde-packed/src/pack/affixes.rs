//! Prefixes and suffixes, chosen by dynamic programming over a radix tree of the strings.

use super::graph::{Affix, Graph, Id, NONE};
use super::prices::{string_size, Ranking};
use super::select::Selection;
use crate::wire::TEXT;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
use core::ops::Range;

/// How far up the tree a branch looks for the affix that it builds on.
const REACH: usize = 6;
/// No reference is shorter than two bytes, so no shorter affix saves any.
const SHORTEST: usize = 3;

struct Word {
    id: Id,
    /// Its major type and its marks: only strings that agree in both have affixes in common.
    class: (u8, u8),
    content: Range<usize>,
    writes: u32,
    /// The branch that it hangs from.
    branch: u32,
}

/// What hangs from a branch, by its index.
enum Under {
    Branch(u32),
    Word(u32),
}

/// An affix that at least two words have.
#[derive(Clone, Copy)]
struct Branch {
    len: usize,
    /// One of those words.
    word: u32,
    parent: u32,
    /// The size of the references to it, as far as is known.
    price: u32,
    /// What all under it takes up, by the nearest chosen affix: itself at 0, an ancestor that far
    /// up, or none in the last place.
    costs: [u32; REACH + 1],
    /// How often it is referred to if it is chosen, or else how many words are under it.
    uses: u32,
    /// The nearest chosen branch above it, and how far up that is.
    base: u32,
    up: usize,
    chosen: bool,
}

impl Branch {
    /// The size of a string of `len` bytes that may build on this affix.
    #[inline]
    fn size_of(&self, len: usize) -> u32 {
        (self.price + if len == self.len { 0 } else { string_size(len - self.len) }).min(string_size(len))
    }
}

/// Finds affixes for the strings that `wanted` picks by their marks. The prices of the references
/// depend on the choice, and are brought into line with it `rounds` times.
pub fn rewrite(graph: &mut Graph, selection: &Selection, suffix: bool, rounds: usize, wanted: impl Fn(Affix) -> bool) {
    let word = |id: Id| {
        let node = graph.node(id);
        let (major, content) =
            wanted(graph.modes[usize::from(node.mode)][usize::from(suffix)]).then(|| graph.divisible(id))??;
        // cbor-x has no references in entries, and concatenates no byte strings.
        let usable =
            content.len() >= SHORTEST && !(selection.prices.is_flat() && (major != TEXT || node.reference > 0));
        usable.then(|| Word { id, class: (major, node.mode), content, writes: node.writes(), branch: NONE })
    };
    let mut tree = Tree {
        words: graph.ids().filter_map(word).collect(),
        branches: Vec::new(),
        suffix,
        chains: !selection.prices.is_flat(),
    };
    tree.grow(&graph.bytes);
    if tree.branches.is_empty() {
        return;
    }
    for _ in 0..rounds {
        tree.choose();
        let chosen = tree.branches.iter().filter(|branch| branch.chosen).map(|branch| branch.uses);
        tree.reprice(&selection.argument_ranking(graph, chosen));
    }
    tree.choose();
    if suffix {
        tree.keep_at_most(selection.prices.most_suffixes());
    }
    tree.apply(graph);
}

/// Splits off the affixes that marks have given, where that pays.
pub fn rewrite_given(graph: &mut Graph, selection: &Selection, suffix: bool) {
    let mut room = if suffix { selection.prices.most_suffixes() } else { usize::MAX };
    let given = |graph: &Graph, id: Id| match graph.modes[usize::from(graph.node(id).mode)][usize::from(suffix)] {
        Affix::Given(affix) => Some((affix.as_bytes(), graph.divisible(id)?)),
        _ => None,
    };
    let mut words: Vec<(u8, u8, Id)> = Vec::new();
    for id in graph.ids() {
        if let Some((affix, (major, content))) = given(graph, id) {
            let text = &graph.bytes[content];
            let fits = text.len() > affix.len() && if suffix { text.ends_with(affix) } else { text.starts_with(affix) };
            words.extend((fits && (major == TEXT || !selection.prices.is_flat())).then_some((
                graph.node(id).mode,
                major,
                id,
            )));
        }
    }
    words.sort_unstable();
    for group in words.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let Some((affix, (major, content))) = given(graph, group[0].2) else {
            continue;
        };
        let writes: u64 = group.iter().map(|word| u64::from(graph.node(word.2).writes())).sum();
        if room == 0 || writes * (affix.len() as u64).saturating_sub(2) <= string_size(affix.len()).into() {
            continue;
        }
        room -= 1;
        let entry = graph.substring(major, cut(&content, affix.len(), suffix).0, group[0].0);
        let argument = graph.argument(entry);
        for &(.., id) in group {
            split(graph, id, argument, affix.len(), suffix);
        }
    }
}

/// The affix and the rest.
fn cut(content: &Range<usize>, len: usize, suffix: bool) -> (Range<usize>, Range<usize>) {
    if suffix {
        (content.end - len..content.end, content.start..content.end - len)
    } else {
        (content.start..content.start + len, content.start + len..content.end)
    }
}

/// Rewrites a string as a reference to its affix, which has `len` bytes, around the rest.
pub fn split(graph: &mut Graph, id: Id, argument: u32, len: usize, suffix: bool) -> Option<Id> {
    let (major, content) = graph.string(id)?;
    let rest = graph.substring(major, cut(&content, len, suffix).1, graph.node(id).mode);
    graph.apply(id, argument, suffix, rest);
    Some(rest)
}

struct Tree {
    words: Vec<Word>,
    /// Each comes after all that are under it.
    branches: Vec<Branch>,
    suffix: bool,
    /// Whether an affix may itself refer to a shorter one.
    chains: bool,
}

impl Tree {
    /// Sorts the words, and makes a branch for each run of them with an affix in common.
    fn grow(&mut self, bytes: &[u8]) {
        // Suffixes are the prefixes of the words spelled backwards.
        let mut backwards = Vec::new();
        let mut spell = |word: &Word| {
            let start = backwards.len();
            backwards.extend(bytes[word.content.clone()].iter().rev());
            start..backwards.len()
        };
        let places: Vec<Range<usize>> =
            self.words.iter().map(|word| if self.suffix { spell(word) } else { word.content.clone() }).collect();
        let source = if self.suffix { &backwards[..] } else { bytes };
        let mut sorted: Vec<(u128, &[u8], u32)> = (places.into_iter().zip(&self.words).zip(0..))
            .map(|((place, word), index)| (sort_key(word.class, &source[place.clone()]), &source[place], index))
            .collect();
        sorted.sort_unstable();

        // The open branches, each with the first of the branches and words that wait for a parent.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut waiting: Vec<Under> = Vec::new();
        for (i, &(_, text, index)) in sorted.iter().enumerate() {
            let word = &self.words[index as usize];
            let next = sorted.get(i + 1).filter(|next| self.words[next.2 as usize].class == word.class);
            let common = next.map_or(0, |next| self.common(word, bytes, common_len(text, next.1)));
            waiting.push(Under::Word(index));
            let mut first = waiting.len() - 1;
            while let Some(&(len, from)) = open.last().filter(|&&(len, _)| len > common) {
                open.pop();
                let id = self.branches.len() as u32;
                let mut uses = 0;
                for under in waiting.drain(from..) {
                    match under {
                        Under::Branch(branch) => {
                            (self.branches[branch as usize].parent, uses) =
                                (id, uses + self.branches[branch as usize].uses)
                        }
                        Under::Word(word) => {
                            (self.words[word as usize].branch, uses) = (id, uses + self.words[word as usize].writes)
                        }
                    }
                }
                self.branches.push(Branch {
                    len,
                    word: index,
                    parent: NONE,
                    price: 3,
                    costs: [0; REACH + 1],
                    uses,
                    base: NONE,
                    up: REACH,
                    chosen: false,
                });
                waiting.push(Under::Branch(id));
                first = from;
            }
            if common == 0 {
                waiting.clear();
            } else if open.last().is_none_or(|&(len, _)| len < common) {
                open.push((common, first));
            }
        }
    }

    /// The usable part of an affix of `len` bytes. Text is only cut between characters.
    fn common(&self, word: &Word, bytes: &[u8], mut len: usize) -> usize {
        let text = &bytes[word.content.clone()];
        let inside =
            |len: usize| matches!(text.get(if self.suffix { text.len() - len } else { len }), Some(0x80..0xc0));
        while len > 0 && word.class.0 == TEXT && inside(len) {
            len -= 1;
        }
        if len < SHORTEST {
            0
        } else {
            len
        }
    }

    /// The size of a string of `len` bytes that may build on the branch `base`.
    #[inline]
    fn size(&self, len: usize, base: u32) -> u32 {
        self.branches.get(base as usize).map_or(string_size(len), |base| base.size_of(len))
    }

    /// The size of a string of `len` bytes if it builds on the branch `id`, on each of that one's
    /// ancestors that is in reach, or on none.
    #[inline]
    fn sizes(&self, len: usize, mut id: u32) -> [u32; REACH + 1] {
        let mut sizes = [string_size(len); REACH + 1];
        for size in &mut sizes[..REACH] {
            let Some(branch) = self.branches.get(id as usize) else { break };
            (*size, id) = (branch.size_of(len), branch.parent);
        }
        sizes
    }

    fn choose(&mut self) {
        self.branches.iter_mut().for_each(|branch| branch.costs = [0; REACH + 1]);
        for word in self.words.iter().filter(|word| word.branch != NONE) {
            let sizes = self.sizes(word.content.len(), word.branch);
            let costs = &mut self.branches[word.branch as usize].costs;
            costs.iter_mut().zip(sizes).for_each(|(cost, size)| *cost += word.writes * size);
        }
        for id in 0..self.branches.len() {
            let Branch { parent, len, costs, .. } = self.branches[id];
            if parent != NONE {
                let entry = self.sizes(len, if self.chains { parent } else { NONE });
                for (up, cost) in self.branches[parent as usize].costs.iter_mut().enumerate() {
                    *cost += costs[(up + 1).min(REACH)].min(costs[0] + entry[up]);
                }
            }
        }
        for id in (0..self.branches.len()).rev() {
            let branch = &self.branches[id];
            let (base, above) = (self.nearest(branch.parent), self.branches.get(branch.parent as usize));
            let up = above.map_or(REACH, |above| if above.chosen { 1 } else { (above.up + 1).min(REACH) });
            let chosen =
                branch.costs[0] + self.size(branch.len, if self.chains { base } else { NONE }) < branch.costs[up];
            let branch = &mut self.branches[id];
            (branch.base, branch.up, branch.chosen) = (base, up, chosen);
        }
        self.branches.iter_mut().filter(|branch| branch.chosen).for_each(|branch| branch.uses = 0);
        for i in 0..self.words.len() {
            self.add_uses(self.nearest(self.words[i].branch), self.words[i].writes);
        }
        for id in 0..self.branches.len() {
            self.add_uses(self.branches[id].base, u32::from(self.branches[id].chosen && self.chains));
        }
    }

    fn add_uses(&mut self, id: u32, uses: u32) {
        if let Some(branch) = self.branches.get_mut(id as usize) {
            branch.uses += uses;
        }
    }

    /// The branch if it is chosen, or else the nearest above it that is.
    fn nearest(&self, id: u32) -> u32 {
        self.branches.get(id as usize).map_or(NONE, |branch| if branch.chosen { id } else { branch.base })
    }

    fn reprice(&mut self, ranking: &Ranking) {
        self.branches.iter_mut().for_each(|branch| branch.price = ranking.size(branch.uses));
    }

    fn keep_at_most(&mut self, most: usize) {
        let mut chosen: Vec<&mut Branch> = self.branches.iter_mut().filter(|branch| branch.chosen).collect();
        if chosen.len() > most {
            chosen.sort_by_key(|branch| Reverse(u64::from(branch.uses) * (branch.len as u64 - 2)));
            chosen.into_iter().skip(most).for_each(|branch| branch.chosen = false);
            for id in (0..self.branches.len()).rev() {
                self.branches[id].base = self.nearest(self.branches[id].parent);
            }
        }
    }

    fn apply(&self, graph: &mut Graph) {
        let mut arguments = vec![NONE; self.branches.len()];
        let build_on = |graph: &mut Graph, arguments: &[u32], id: Id, len: usize, base: u32| {
            let is_whole = graph.node(id).kind == super::graph::Kind::Leaf && !graph.node(id).has(super::graph::KEY);
            if is_whole && self.size(len, base) < string_size(len) && self.branches[base as usize].len < len {
                split(graph, id, arguments[base as usize], self.branches[base as usize].len, self.suffix);
            }
        };
        for (id, branch) in self.branches.iter().enumerate().rev().filter(|(_, branch)| branch.chosen) {
            let word = &self.words[branch.word as usize];
            let entry = graph.substring(word.class.0, cut(&word.content, branch.len, self.suffix).0, word.class.1);
            arguments[id] = graph.argument(entry);
            build_on(graph, &arguments, entry, branch.len, if self.chains { branch.base } else { NONE });
        }
        for word in &self.words {
            build_on(graph, &arguments, word.id, word.content.len(), self.nearest(word.branch));
        }
    }
}

/// The class and the first bytes as one number, which settles most comparisons.
fn sort_key(class: (u8, u8), text: &[u8]) -> u128 {
    let mut key = [0; 16];
    (key[0], key[1]) = class;
    let len = text.len().min(14);
    key[2..2 + len].copy_from_slice(&text[..len]);
    u128::from_be_bytes(key)
}

fn common_len(a: &[u8], b: &[u8]) -> usize {
    let words = a.chunks_exact(8).zip(b.chunks_exact(8)).take_while(|(a, b)| a == b).count() * 8;
    words + a[words..].iter().zip(&b[words..]).take_while(|(a, b)| a == b).count()
}
