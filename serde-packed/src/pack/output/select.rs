//! Choosing what to share.
//!
//! Uses are counted from the root down, since the children of a shared node are written only once.
//! Sizes are measured from the leaves up. Each depends on the other, so more rounds do better.

use super::{Ranking, Recipient};
use crate::encode::Prices;
use crate::pack::graph::{ArgumentId, Graph, Id, IdVec, NodeId, NodeItem, Rewrite, ShapeId};
use crate::sorting::sort_by_key;
use crate::wire;
use alloc::vec::Vec;
use core::cmp::Reverse;

pub struct Selection {
    pub prices: Prices,
    pub recipient: Recipient,
    /// The shared nodes, in the order of their table.
    pub shared: Vec<NodeId>,
    /// The item's own arguments, the most used first.
    pub arguments: Vec<ArgumentId>,
    /// For each shape whose keys have no parts: how many maps were counted with those keys.
    maps: IdVec<ShapeId, Option<u32>>,
    /// The nodes that might be shared, each as its uses and its index in one number, to be quick to sort.
    candidates: Vec<u64>,
    ranking: Option<Ranking>,
}

impl Selection {
    pub fn new(prices: Prices, recipient: Recipient) -> Selection {
        Selection {
            prices,
            recipient,
            shared: Vec::new(),
            arguments: Vec::new(),
            maps: IdVec::default(),
            candidates: Vec::new(),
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
        let prices = self.prices;
        let uses = self.shared.iter().map(|&id| graph[id].uses).collect();
        self.ranking = Some(Ranking::new(uses, |rank| prices.shared(rank)));
        for node in graph.nodes.iter_mut() {
            node.uses = 0;
            node.reference = 0;
        }
        graph.arguments.iter_mut().for_each(|argument| argument.uses = [0; 2]);
        graph.is_fresh = false;
        self.begin(graph);
        self.measure(graph);
    }

    #[inline(always)]
    fn pays(&self, graph: &Graph, id: NodeId, reference: u32) -> bool {
        let node = &graph[id];
        let entry = if self.prices.is_flat() { node.len } else { node.size };
        u64::from(node.uses) * u64::from(node.size.saturating_sub(reference)) > entry.into()
    }

    /// Counts uses, and decides on each container as it comes to it.
    fn count(&mut self, graph: &mut Graph) {
        let root = graph.root;
        graph[root].uses = 1;
        let is_fresh = core::mem::take(&mut graph.is_fresh);
        let in_entry = u32::from(!self.prices.is_flat());
        // Keys that have no parts are counted last, for all the maps of a shape at once.
        let are_terminal = |shape: ShapeId| graph.keys(shape).iter().all(|&key| graph[key].is_whole());
        let mut maps: IdVec<ShapeId, Option<u32>> =
            graph.shapes.ids().map(|shape| are_terminal(shape).then_some(0)).collect();
        for i in (0..graph.order.ids.len()).rev() {
            let id = graph.order.ids[i];
            let mut writes = graph[id].uses;
            if writes >= 2 && graph[id].is_shareable && !graph[id].is_whole() {
                let reference = self.ranking.as_ref().map_or(2, |ranking| ranking.size(writes));
                if self.pays(graph, id, reference) {
                    graph[id].reference = reference as u8;
                    writes = in_entry;
                }
            }
            let (item, rewrite) = (graph[id].item, graph.rewrite_of(id));
            // The interner has already counted each container's members once, so only further writes add uses.
            let more = if is_fresh && rewrite.is_none() { writes.wrapping_sub(1) } else { writes };
            let Graph { nodes, children, shapes, arguments, .. } = graph;
            let mut add = |parts: &[NodeId], uses: u32| {
                parts.iter().for_each(|&part| nodes[part].uses = nodes[part].uses.wrapping_add(uses));
            };
            match rewrite {
                _ if more == 0 => {}
                None | Some(Rewrite::Record(_)) => add(&children[item.children(shapes).range()], more),
                Some(Rewrite::List(_, members)) => add(&children[members.range()], more),
                Some(Rewrite::Apply(applied)) => add(&[applied.rump], more),
            }
            if writes == 0 {
                continue;
            }
            if let Some((argument, is_inverted)) = rewrite.map(Rewrite::argument) {
                let argument = &mut arguments[argument];
                if argument.total() == 0 {
                    add(&[argument.entry], in_entry);
                }
                argument.uses[usize::from(is_inverted)] += writes;
            } else if let (NodeItem::Map { shape, .. }, None) = (item, rewrite) {
                match &mut maps[shape] {
                    Some(count) => *count += writes,
                    None => add(&children[shapes[shape].keys.range()], writes),
                }
            }
        }
        for (shape, count) in graph.shapes.iter().zip(maps.iter()) {
            if let Some(count @ 1..) = *count {
                graph.children[shape.keys.range()].iter().for_each(|&key| graph.nodes[key].uses += count);
            }
        }
        self.maps = maps;
    }

    /// How many maps of a shape are written, if its keys have no parts.
    pub fn maps_of(&self, shape: ShapeId) -> Option<u32> {
        *self.maps.get(shape)?
    }

    /// Notes that all maps of these shapes have become records, which needs no new count.
    pub fn note_records(&mut self, graph: &mut Graph, records: &[(ShapeId, ArgumentId)]) {
        for &(shape, argument) in records {
            let count = self.maps[shape].take().unwrap_or(0);
            graph.children[graph.shapes[shape].keys.range()].iter().for_each(|&key| graph.nodes[key].uses -= count - 1);
            graph.arguments[argument].uses[0] = count;
            let entry = graph.arguments[argument].entry;
            let keys = graph.members(entry)[0];
            (graph[entry].uses, graph[keys].uses) = (1, 1);
        }
        for candidate in &mut self.candidates {
            *candidate = candidate_for(id_of(*candidate), graph[id_of(*candidate)].uses);
        }
        self.rank_candidates(graph);
    }

    /// Gives the shortest references to the most used, and drops what does not pay at its price.
    fn rank(&mut self, graph: &mut Graph) {
        self.candidates.clear();
        for (id, node) in graph.nodes.with_ids() {
            if node.uses >= 2 && node.size > 1 && node.is_shareable && (node.reference > 0 || node.is_whole()) {
                self.candidates.push(candidate_for(id, node.uses));
            }
        }
        self.rank_candidates(graph);
    }

    fn rank_candidates(&mut self, graph: &mut Graph) {
        self.candidates.sort();
        self.shared.clear();
        self.shared.extend(self.candidates.iter().map(|&candidate| id_of(candidate)));
        self.drop_losses(graph);
        let prices = self.prices;
        let arguments = &mut graph.arguments;
        self.arguments.clear();
        self.arguments.extend(arguments.ids().filter(|&id| arguments[id].total() > 0));
        sort_by_key(&mut self.arguments, |&id| (Reverse(arguments[id].total()), id));
        for (rank, &id) in self.arguments.iter().enumerate() {
            arguments[id].reference = [false, true].map(|inverted| prices.argument(rank, inverted));
        }
    }

    /// Prices the shared nodes in order, and drops those that do not pay at their present size.
    pub fn drop_losses(&mut self, graph: &mut Graph) {
        let (mut kept, most) = (0, self.recipient.most_entries());
        for place in 0..self.shared.len() {
            let (id, index) = (self.shared[place], kept);
            let reference = self.prices.shared(index);
            let pays = index < most && self.pays(graph, id, reference.into());
            graph[id].reference = if pays { reference } else { 0 };
            self.shared[kept] = id;
            kept += usize::from(pays);
        }
        self.shared.truncate(kept);
    }

    pub fn measure(&self, graph: &mut Graph) {
        for i in 0..graph.order.ids.len() {
            measure(graph, graph.order.ids[i]);
        }
    }

    /// Brings up to date the sizes of just the shared nodes, and of what is inside them.
    pub fn measure_shared(&self, graph: &mut Graph) {
        let mut inside = Vec::new();
        for &id in &self.shared {
            if graph[id].is_whole() {
                continue;
            }
            // Each node comes after the one that it is inside.
            inside.push(id);
            let mut next = 0;
            while let Some(&outer) = inside.get(next) {
                let is_written_there = |&&member: &&NodeId| graph[member].reference == 0 && !graph[member].is_whole();
                inside.extend(graph.parts(outer)[0].iter().filter(is_written_there));
                next += 1;
            }
            inside.drain(..).rev().for_each(|id| measure(graph, id));
        }
    }

    /// Estimates the size of a new argument's references, among the present ones and `others`.
    pub fn argument_ranking(&self, graph: &Graph, others: impl IntoIterator<Item = u32>) -> Ranking {
        let present = self.arguments.iter().map(|&id| graph.arguments[id].total());
        Ranking::new(present.chain(others).collect(), |rank| self.prices.argument(rank, false).max(2))
    }

    /// Estimates the size of a new shared item's references, among the present ones and `others`.
    pub fn shared_ranking(&self, graph: &Graph, others: impl IntoIterator<Item = u32>) -> Ranking {
        let present = self.shared.iter().map(|&id| graph[id].uses);
        Ranking::new(present.chain(others).collect(), |rank| self.prices.shared(rank))
    }
}

fn candidate_for(id: NodeId, uses: u32) -> u64 {
    u64::from(!uses) << 32 | id.index() as u64
}

fn id_of(candidate: u64) -> NodeId {
    NodeId::from_index(candidate as u32 as usize)
}

/// Works out a node's size again from those of its parts.
fn measure(graph: &mut Graph, id: NodeId) {
    if graph[id].is_whole() {
        return;
    }
    let sum = |parts: &[NodeId]| parts.iter().map(|&part| u64::from(graph[part].cost())).sum::<u64>();
    let ([members, keys], item) = (graph.parts(id), graph[id].item);
    let head = if item.is_indefinite() { 2 } else { wire::head_size(members.len()) as u64 };
    let reference =
        |argument: ArgumentId, inverted: bool| u64::from(graph.arguments[argument].reference[usize::from(inverted)]);
    let own = match (graph.rewrite_of(id), item) {
        (Some(Rewrite::Apply(applied)), _) => reference(applied.argument, applied.is_inverted),
        (Some(Rewrite::List(argument, _) | Rewrite::Record(argument)), _) => reference(argument, false) + head,
        (_, NodeItem::Tag { head, .. }) => graph.tag_head(head).size.into(),
        _ => head + sum(keys),
    };
    graph[id].size = (own + sum(members)).try_into().unwrap_or(u32::MAX);
}
