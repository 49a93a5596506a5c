//! Choosing what to share.
//!
//! Uses are counted from the root down, since the kids of a shared node are written only once.
//! Sizes are measured from the leaves up. Each depends on the other, so more rounds do better.

use super::audience::Audience;
use super::graph::{Graph, Id, Kind, Node, INDEFINITE, INVERTED, NONE, SHAREABLE};
use super::prices::{Prices, Ranking};
use crate::wire::{self, Head};
use alloc::vec::Vec;
use core::cmp::Reverse;

pub struct Selection {
    pub prices: Prices,
    pub audience: Audience,
    /// The shared nodes, in the order of their table.
    pub shared: Vec<Id>,
    /// The item's own arguments, the most used first.
    pub arguments: Vec<u32>,
    /// How many entries come before those in each table: a dictionary's, when it is extended.
    pub taken: [usize; 2],
    /// For training: decides in place of the usual sum whether a node is worth its room.
    pub worth: Option<super::train::Worth>,
    ranking: Option<Ranking>,
}

impl Selection {
    pub fn new(prices: Prices, audience: Audience) -> Selection {
        Selection {
            prices,
            audience,
            shared: Vec::new(),
            arguments: Vec::new(),
            taken: [0; 2],
            worth: None,
            ranking: None,
        }
    }

    /// The first choice, for a graph that has just been built.
    pub fn begin(&mut self, graph: &mut Graph) {
        // As built, each node comes after its kids.
        graph.order.extend(graph.nodes.iter().zip(0..).filter(|(node, _)| node.kind != Kind::Leaf).map(|(_, id)| id));
        self.count(graph);
        self.rank(graph);
    }

    /// Brings uses, choices and sizes up to date, if the graph has changed.
    pub fn update(&mut self, graph: &mut Graph) {
        if graph.sort() {
            self.round(graph);
        }
    }

    pub fn round(&mut self, graph: &mut Graph) {
        self.count(graph);
        self.rank(graph);
        self.measure(graph);
    }

    #[inline]
    fn pays(&self, graph: &Graph, id: Id, reference: u32) -> bool {
        if let Some(worth) = &self.worth {
            return worth.pays(graph, id, reference);
        }
        let node = graph.node(id);
        let entry = if self.prices.is_flat() { node.len } else { node.size };
        u64::from(node.uses) * u64::from(node.size.saturating_sub(reference)) > entry.into()
    }

    /// Counts uses, and decides on each container as it comes to it.
    fn count(&self, graph: &mut Graph) {
        for node in &mut graph.nodes {
            (node.uses, node.reference) = (0, 0);
        }
        graph.arguments.iter_mut().for_each(|argument| argument.uses = [0; 2]);
        graph.node_mut(graph.root).uses = 1;
        let (in_entry, least) = (u32::from(!self.prices.is_flat()), self.least_uses());
        for i in (0..graph.order.len()).rev() {
            let id = graph.order[i];
            let node = *graph.node(id);
            let mut writes = node.uses;
            if writes >= least && node.has(SHAREABLE) {
                let reference = self.ranking.as_ref().map_or(2, |ranking| ranking.size(writes));
                if self.pays(graph, id, reference) {
                    (graph.node_mut(id).reference, writes) = (reference as u8, in_entry);
                }
            }
            if writes == 0 {
                continue;
            }
            let Graph { nodes, kids, keys, shapes, arguments, .. } = graph;
            let mut add = |parts: &[Id], uses: u32| parts.iter().for_each(|&part| nodes[part as usize].uses += uses);
            add(&kids[node.kids()], writes);
            if node.kind == Kind::Map {
                let shape = shapes[node.extra as usize];
                add(&keys[shape.first as usize..][..shape.count as usize], writes);
            } else if node.is_applied() {
                let argument = &mut arguments[node.extra as usize];
                if argument.total() == 0 && argument.node != NONE {
                    add(&[argument.node], in_entry);
                }
                argument.uses[usize::from(node.has(INVERTED))] += writes;
            }
        }
    }

    /// A dictionary's entry can pay in other messages, though the samples use it only once.
    fn least_uses(&self) -> u32 {
        2 - u32::from(self.worth.is_some())
    }

    /// Gives the shortest references to the most used, and drops what does not pay at its price.
    fn rank(&mut self, graph: &mut Graph) {
        let least = self.least_uses();
        let is_candidate = |node: &Node| {
            node.uses >= least
                && node.size > 1
                && node.has(SHAREABLE)
                && (node.reference > 0 || node.kind == Kind::Leaf)
        };
        let mut candidates: Vec<u64> = (graph.nodes.iter().zip(0u32..))
            .filter(|(node, _)| is_candidate(node))
            .map(|(node, id)| u64::from(!node.uses) << 32 | u64::from(id))
            .collect();
        candidates.sort_unstable();
        self.shared.clear();
        self.shared.extend(candidates.iter().map(|&key| key as Id));
        self.drop_losses(graph);
        let (prices, taken) = (self.prices, self.taken);
        let uses = self.shared.iter().map(|&id| graph.node(id).uses).collect();
        self.ranking = Some(Ranking::new(uses, |rank| prices.shared(taken[0] + rank)));

        let arguments = &mut graph.arguments;
        self.arguments.clear();
        self.arguments.extend(
            (0..arguments.len() as u32)
                .filter(|&i| arguments[i as usize].node != NONE && arguments[i as usize].total() > 0),
        );
        self.arguments.sort_unstable_by_key(|&i| (Reverse(arguments[i as usize].total()), i));
        for (rank, &i) in self.arguments.iter().enumerate() {
            arguments[i as usize].reference = [false, true].map(|inverted| prices.argument(taken[1] + rank, inverted));
        }
    }

    /// Prices the shared nodes in order, and drops those that do not pay at their present size.
    pub fn drop_losses(&mut self, graph: &mut Graph) {
        let (mut shared, mut index) = (core::mem::take(&mut self.shared), self.taken[0]);
        shared.retain(|&id| {
            let reference = self.prices.shared(index);
            let pays = index < self.audience.most_entries() && self.pays(graph, id, reference.into());
            graph.node_mut(id).reference = if pays { reference } else { 0 };
            index += usize::from(pays);
            pays
        });
        self.shared = shared;
    }

    pub fn measure(&self, graph: &mut Graph) {
        for i in 0..graph.order.len() {
            let id = graph.order[i];
            let node = graph.node(id);
            let sum = |parts: &[Id]| parts.iter().map(|&part| u64::from(graph.node(part).cost())).sum::<u64>();
            let mut size = sum(&graph.kids[node.kids()]) + u64::from(own_size(graph, node));
            if node.kind == Kind::Map {
                size += sum(graph.keys_of(node.extra));
            }
            graph.node_mut(id).size = size.min(u32::MAX.into()) as u32;
        }
    }

    /// The size of the rump and the entries.
    pub fn total(&self, graph: &Graph) -> u64 {
        u64::from(graph.node(graph.root).size) + self.table_size(graph)
    }

    pub fn table_size(&self, graph: &Graph) -> u64 {
        let shared = self.shared.iter().map(|&id| graph.node(id).size);
        let arguments = self.arguments.iter().map(|&i| graph.node(graph.arguments[i as usize].node).cost());
        shared.chain(arguments).map(u64::from).sum()
    }

    /// Estimates the size of a new argument's references, among the present ones and `others`.
    pub fn argument_ranking(&self, graph: &Graph, others: impl IntoIterator<Item = u32>) -> Ranking {
        let present = self.arguments.iter().map(|&i| graph.arguments[i as usize].total());
        Ranking::new(present.chain(others).collect(), |rank| self.prices.argument(self.taken[1] + rank, false).max(2))
    }

    /// Estimates the size of a new shared item's references, among the present ones and `others`.
    pub fn shared_ranking(&self, graph: &Graph, others: impl IntoIterator<Item = u32>) -> Ranking {
        let present = self.shared.iter().map(|&id| graph.node(id).uses);
        Ranking::new(present.chain(others).collect(), |rank| self.prices.shared(self.taken[0] + rank))
    }
}

/// The size of a node without its kids and keys.
#[inline]
fn own_size(graph: &Graph, node: &Node) -> u32 {
    let head = if node.has(INDEFINITE) { 2 } else { wire::head_size(node.count as usize) as u32 };
    let reference = || u32::from(graph.arguments[node.extra as usize].reference[usize::from(node.has(INVERTED))]);
    match node.kind {
        Kind::Tag => tag_head(graph, node).size.into(),
        Kind::Apply => reference(),
        Kind::ApplyList => reference() + head,
        _ => head,
    }
}

pub fn tag_head(graph: &Graph, node: &Node) -> Head {
    Head::new(wire::TAG, Head::try_read(&graph.bytes[node.plain()], 0).map_or(node.extra.into(), |head| head.arg))
}
