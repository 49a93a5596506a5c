//! Choosing what to share.
//!
//! Uses are counted from the root down, since the kids of a shared node are written only once.
//! Sizes are measured from the leaves up. Each depends on the other, so more rounds do better.

use super::{Audience, Ranking, Worth};
use crate::encode::Prices;
use crate::pack::graph::{ArgumentId, Graph, Id, IdVec, Item, NodeId, Rewrite, ShapeId};
use crate::wire;
use alloc::vec::Vec;
use core::cmp::Reverse;

pub struct Selection {
    pub prices: Prices,
    pub audience: Audience,
    /// The shared nodes, in the order of their table.
    pub shared: Vec<NodeId>,
    /// The item's own arguments, the most used first.
    pub arguments: Vec<ArgumentId>,
    /// How many entries come before those in each table: a dictionary's, when it is extended.
    pub taken: [usize; 2],
    /// For training: decides in place of the usual sum whether a node is worth its room.
    pub worth: Option<Worth>,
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

    /// The first choice, for a graph that has just been built or reset.
    pub fn begin(&mut self, graph: &mut Graph) {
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
        for node in graph.nodes.iter_mut() {
            node.uses = 0;
            node.reference = 0;
        }
        graph.arguments.iter_mut().for_each(|argument| argument.uses = [0; 2]);
        self.begin(graph);
        self.measure(graph);
    }

    #[inline]
    fn pays(&self, graph: &Graph, id: NodeId, reference: u32) -> bool {
        if let Some(worth) = &self.worth {
            return worth.pays(graph, id, reference);
        }
        let node = &graph[id];
        let entry = if self.prices.is_flat() { node.len } else { node.size };
        u64::from(node.uses) * u64::from(node.size.saturating_sub(reference)) > entry.into()
    }

    /// Counts uses, and decides on each container as it comes to it.
    fn count(&self, graph: &mut Graph) {
        let root = graph.root;
        graph[root].uses = 1;
        let (in_entry, least) = (u32::from(!self.prices.is_flat()), self.least_uses());
        // Keys that have no parts are counted last, for all the maps of a shape at once.
        let are_terminal = |shape: ShapeId| graph.keys(shape).iter().all(|&key| graph.is_terminal(key));
        let mut maps: IdVec<ShapeId, Option<u32>> =
            graph.shapes.ids().map(|shape| are_terminal(shape).then_some(0)).collect();
        for i in (0..graph.order.ids.len()).rev() {
            let id = graph.order.ids[i];
            let mut writes = graph[id].uses;
            if writes >= least && graph[id].is_shareable && !graph.is_terminal(id) {
                let reference = self.ranking.as_ref().map_or(2, |ranking| ranking.size(writes));
                if self.pays(graph, id, reference) {
                    graph[id].reference = reference as u8;
                    writes = in_entry;
                }
            }
            if writes == 0 {
                continue;
            }
            let (item, rewrite) = (graph[id].item, graph.rewrite_of(id));
            let Graph { nodes, kids, shapes, arguments, .. } = graph;
            let mut add = |parts: &[NodeId], uses: u32| parts.iter().for_each(|&part| nodes[part].uses += uses);
            match rewrite {
                None | Some(Rewrite::Record(_)) => add(&kids[item.kids(shapes).range()], writes),
                Some(Rewrite::List(_, members)) => add(&kids[members.range()], writes),
                Some(Rewrite::Apply(applied)) => add(&[applied.rump], writes),
                Some(Rewrite::Foreign { .. }) => {}
            }
            if let Some((argument, is_inverted)) = rewrite.and_then(Rewrite::argument) {
                let argument = &mut arguments[argument];
                if argument.total() == 0 {
                    add(argument.own().as_slice(), in_entry);
                }
                argument.uses[usize::from(is_inverted)] += writes;
            } else if let (Item::Map { shape, .. }, None) = (item, rewrite) {
                match &mut maps[shape] {
                    Some(count) => *count += writes,
                    None => add(&kids[shapes[shape].keys.range()], writes),
                }
            }
        }
        for (shape, count) in graph.shapes.iter().zip(maps.iter()) {
            if let Some(count @ 1..) = *count {
                graph.kids[shape.keys.range()].iter().for_each(|&key| graph.nodes[key].uses += count);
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
        // Each is its uses and its index in one number, which is quick to sort.
        let mut candidates: Vec<u64> = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            if node.uses >= least && node.size > 1 && node.is_shareable && (node.reference > 0 || node.is_whole()) {
                candidates.push(u64::from(!node.uses) << 32 | index as u64);
            }
        }
        candidates.sort_unstable();
        self.shared.clear();
        self.shared.extend(candidates.iter().map(|&key| NodeId::from_index(key as u32 as usize)));
        self.drop_losses(graph);
        let (prices, taken) = (self.prices, self.taken);
        let uses = self.shared.iter().map(|&id| graph[id].uses).collect();
        self.ranking = Some(Ranking::new(uses, |rank| prices.shared(taken[0] + rank)));

        let arguments = &mut graph.arguments;
        self.arguments.clear();
        self.arguments.extend(arguments.ids().filter(|&id| arguments[id].own().is_some() && arguments[id].total() > 0));
        self.arguments.sort_unstable_by_key(|&id| (Reverse(arguments[id].total()), id));
        for (rank, &id) in self.arguments.iter().enumerate() {
            arguments[id].reference = [false, true].map(|inverted| prices.argument(taken[1] + rank, inverted));
        }
    }

    /// Prices the shared nodes in order, and drops those that do not pay at their present size.
    pub fn drop_losses(&mut self, graph: &mut Graph) {
        let (mut shared, mut index) = (core::mem::take(&mut self.shared), self.taken[0]);
        let most = self.audience.most_entries();
        shared.retain(|&id| {
            let reference = self.prices.shared(index);
            let pays = index < most && self.pays(graph, id, reference.into());
            graph[id].reference = if pays { reference } else { 0 };
            index += usize::from(pays);
            pays
        });
        self.shared = shared;
    }

    pub fn measure(&self, graph: &mut Graph) {
        for i in 0..graph.order.ids.len() {
            let id = graph.order.ids[i];
            if graph.is_terminal(id) {
                continue;
            }
            let sum = |parts: &[NodeId]| parts.iter().map(|&part| u64::from(graph[part].cost())).sum::<u64>();
            let ([members, keys], item) = (graph.parts(id), graph[id].item);
            let head = if item.is_indefinite() { 2 } else { wire::head_size(members.len()) as u64 };
            let reference = |argument: ArgumentId, inverted: bool| {
                u64::from(graph.arguments[argument].reference[usize::from(inverted)])
            };
            let own = match (graph.rewrite_of(id), item) {
                (Some(Rewrite::Apply(applied)), _) => reference(applied.argument, applied.is_inverted),
                (Some(Rewrite::List(argument, _) | Rewrite::Record(argument)), _) => reference(argument, false) + head,
                (_, Item::Tag { head, .. }) => graph.tag_head(head).size.into(),
                _ => head + sum(keys),
            };
            graph[id].size = (own + sum(members)).try_into().unwrap_or(u32::MAX);
        }
    }

    /// The size of the rump and the entries.
    pub fn total(&self, graph: &Graph) -> u64 {
        let shared = self.shared.iter().map(|&id| graph[id].size);
        let arguments = self.arguments.iter().filter_map(|&id| graph.arguments[id].own()).map(|id| graph[id].cost());
        shared.chain(arguments).chain([graph[graph.root].size]).map(u64::from).sum()
    }

    /// Estimates the size of a new argument's references, among the present ones and `others`.
    pub fn argument_ranking(&self, graph: &Graph, others: impl IntoIterator<Item = u32>) -> Ranking {
        let present = self.arguments.iter().map(|&id| graph.arguments[id].total());
        Ranking::new(present.chain(others).collect(), |rank| self.prices.argument(self.taken[1] + rank, false).max(2))
    }

    /// Estimates the size of a new shared item's references, among the present ones and `others`.
    pub fn shared_ranking(&self, graph: &Graph, others: impl IntoIterator<Item = u32>) -> Ranking {
        let present = self.shared.iter().map(|&id| graph[id].uses);
        Ranking::new(present.chain(others).collect(), |rank| self.prices.shared(self.taken[0] + rank))
    }
}
