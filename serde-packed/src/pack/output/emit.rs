//! Writing the tables and the rump.

use super::loads::{argument_load, Loads};
use super::{Layout, Recipient, Selection};
use crate::dialect::Setup;
use crate::encode::{Prices, Snippet, Tape};
use crate::pack::graph::{ArgumentId, Children, Graph, Id, IdVec, Node, NodeId, NodeItem, Rewrite, RewriteId, ShapeId};
use crate::wire::{self, ARRAY, BREAK, MAP, TAG};
use alloc::vec::Vec;

/// A leaf of up to this length is copied with no call.
const SHORT: usize = 64;

pub struct Emitter<'a> {
    graph: &'a Graph,
    layout: &'a Layout,
    prices: Prices,
    recipient: Recipient,
    /// The reference to each node that is shared, and to each argument in each direction.
    shared: IdVec<NodeId, Snippet>,
    arguments: IdVec<ArgumentId, [Snippet; 2]>,
    /// For each shape: the record that one of its maps was last written as, and the bytes before that record's values.
    headers: IdVec<ShapeId, Option<(RewriteId, Snippet)>>,
    out: Tape,
    cost_tracker: Option<CostTracker<'a>>,
}

/// Tracks a bound on the item's cost while it is written. Wherever a reference might pass the reader's size limit, its
/// value is written out instead.
struct CostTracker<'a> {
    loads: &'a Loads,
    /// What the references so far may cost.
    spent: u64,
}

impl<'a> Emitter<'a> {
    pub fn new(graph: &'a Graph, layout: &'a Layout, selection: &Selection) -> Self {
        let Selection { prices, recipient, .. } = *selection;
        let mut shared = graph.nodes.beside(Snippet::EMPTY);
        for &(id, index) in &layout.shared {
            shared[id] = prices.shared_reference(index);
        }
        let reference = |id: ArgumentId, inverted: bool| match layout.arguments[id][usize::from(inverted)] {
            Some(index) if prices.can_refer_to(index as usize, inverted) => prices.argument_reference(index, inverted),
            _ => Snippet::EMPTY,
        };
        let arguments = graph.arguments.ids().map(|id| [reference(id, false), reference(id, true)]).collect();
        let likely = (graph.bytes.len() + 2 * graph.children.len()).min(graph[graph.root].len as usize);
        let (headers, out) = (graph.shapes.beside(None), Tape::with_capacity(likely + SHORT));
        Emitter { graph, layout, prices, recipient, shared, arguments, headers, out, cost_tracker: None }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.out.take()
    }

    /// Writes the whole item. With `loads`, it keeps that bound on its cost within the reader's limit.
    pub fn item(&mut self, loads: Option<&'a Loads>) {
        let [shared, arguments, suffixes] = &self.layout.tables;
        if let Some(setup) = self.layout.setup {
            self.out.put_head(TAG, setup as u64);
            let (parts, tables) = match setup {
                Setup::RumpFirst => (2 + shared.len(), &[][..]),
                Setup::Basic => (2, &[shared][..]),
                Setup::Affixes => (4, &[shared, arguments, suffixes][..]),
                _ => (3, &[shared, arguments][..]),
            };
            self.out.put_head(ARRAY, parts as u64);
            for (i, table) in tables.iter().enumerate() {
                self.out.put_head(ARRAY, table.len() as u64);
                self.entries(table, i == 0);
            }
        }
        self.cost_tracker = loads.map(|loads| CostTracker { loads, spent: 0 });
        self.value(self.graph.root);
        self.cost_tracker = None;
        if self.layout.setup == Some(Setup::RumpFirst) {
            self.out.put_head(ARRAY, arguments.len() as u64);
            self.entries(arguments, false);
            self.entries(shared, true);
        }
    }

    /// Writes a table's entries. An argument that is also a shared item refers to that.
    fn entries(&mut self, table: &[Option<NodeId>], is_shared: bool) {
        for &entry in table {
            match entry {
                None => self.out.put(&[wire::NULL]),
                Some(id) if self.prices.is_flat() => self.plain(id),
                Some(id) if is_shared => self.unshared(id),
                Some(id) => self.value(id),
            }
        }
    }

    /// Whether the reader's size limit, which grows with the output so far, covers one more reference. If not, the
    /// caller writes the value out, and that raises the limit.
    #[inline(always)]
    fn afford(&mut self, load: impl FnOnce(&Loads) -> u64) -> bool {
        let Some(cost_tracker) = &mut self.cost_tracker else {
            return true;
        };
        let spent = cost_tracker.spent + load(cost_tracker.loads);
        let is_affordable = spent <= self.recipient.budget(self.out.len());
        if is_affordable {
            cost_tracker.spent = spent;
        }
        is_affordable
    }

    fn value(&mut self, id: NodeId) {
        let reference = self.shared[id];
        if reference != Snippet::EMPTY && self.afford(|loads| loads[id].into()) {
            self.out.put_snippet(reference);
        } else {
            self.unshared(id);
        }
    }

    /// Writes each of some nodes, or a reference to it. The commonest kinds are written here, without a call.
    fn values(&mut self, members: &[NodeId]) {
        if self.cost_tracker.is_some() {
            return members.iter().for_each(|&member| self.value(member));
        }
        let graph = self.graph;
        let mut rest = members;
        while let Some((&id, later)) = self.short_values(rest).split_first() {
            rest = later;
            match graph[id] {
                _ if self.shared[id] != Snippet::EMPTY => self.value(id),
                Node { item: NodeItem::Leaf { .. }, rewrite: None, .. } => self.out.put(graph.leaf(id)),
                Node { item: NodeItem::Map { shape, first, is_indefinite: false }, rewrite: Some(rewrite), .. } => {
                    match self.headers[shape] {
                        Some((known, header)) if known == rewrite => {
                            self.out.put_snippet(header);
                            self.values(&graph.children[Children { first, ..graph.shapes[shape].keys }.range()]);
                        }
                        _ => self.unshared(id),
                    }
                }
                _ => self.unshared(id),
            }
        }
    }

    /// Writes members for as long as they are shared references or short leaves, in a loop that stays in registers.
    /// Gives the members that are left.
    #[inline(always)]
    fn short_values<'m>(&mut self, mut members: &'m [NodeId]) -> &'m [NodeId] {
        let (shared, bytes) = (self.shared.as_slice(), self.graph.bytes.as_slice());
        let nodes = &self.graph.nodes.as_slice()[..shared.len()];
        let mut room = self.out.room();
        while let (Some((member, rest)), Some(place)) = (members.split_first(), room.first_chunk_mut::<SHORT>()) {
            let reference = shared[member.index()];
            let len = match nodes[member.index()] {
                _ if reference != Snippet::EMPTY => {
                    place[..8].copy_from_slice(&reference.padded());
                    reference.len()
                }
                Node { item: NodeItem::Leaf { start }, rewrite: None, len, .. } if len as usize <= SHORT => {
                    let Some(padded) = bytes.get(start as usize..start as usize + SHORT) else { break };
                    place.copy_from_slice(padded);
                    len as usize
                }
                _ => break,
            };
            room = &mut room[len..];
            members = rest;
        }
        let left = room.len();
        self.out.leave(left);
        members
    }

    fn unshared(&mut self, id: NodeId) {
        let (graph, item) = (self.graph, self.graph[id].item);
        match (graph.rewrite_of(id), item) {
            (None, NodeItem::Leaf { .. }) => self.out.put(graph.leaf(id)),
            (None, NodeItem::Array { elements, .. }) => self.array(item, &graph.children[elements.range()]),
            (None, NodeItem::Map { shape, .. }) => {
                self.open(MAP, item, graph.keys(shape).len());
                for (&key, &value) in graph.keys(shape).iter().zip(graph.members(id)) {
                    self.values(&[key, value]);
                }
                self.close(item);
            }
            (None, NodeItem::Tag { head, .. }) => {
                self.out.put_head(TAG, graph.tag_head(head).arg);
                self.values(graph.members(id));
            }
            (Some(Rewrite::Apply(applied)), _) if self.refer(id, applied.argument, applied.is_inverted).is_some() => {
                match graph[applied.rump].is_whole() && self.shared[applied.rump] == Snippet::EMPTY {
                    true => self.out.put(graph.leaf(applied.rump)),
                    false => self.value(applied.rump),
                }
            }
            (Some(Rewrite::List(argument, members)), _) if self.refer(id, argument, false).is_some() => {
                self.array(item, &graph.children[members.range()]);
            }
            (Some(Rewrite::Record(argument)), NodeItem::Map { shape, is_indefinite, .. }) => {
                let Some(reference) = self.refer(id, argument, false) else {
                    return self.plain(id);
                };
                let count = graph.shapes[shape].keys.count;
                if !is_indefinite && reference.len() <= 4 && count <= 0xffff {
                    self.headers[shape] = graph[id].rewrite.map(|rewrite| (rewrite, reference.then(ARRAY, count)));
                }
                self.array(item, graph.members(id));
            }
            (Some(_), _) => self.plain(id),
        }
    }

    #[inline(never)]
    fn plain(&mut self, id: NodeId) {
        let mut plain = Vec::new();
        self.graph.put_plain(id, &mut plain);
        self.out.put(&plain);
    }

    /// Writes members as an array, of an indefinite length if the item's is.
    #[inline(always)]
    fn array(&mut self, item: NodeItem, members: &[NodeId]) {
        self.open(ARRAY, item, members.len());
        self.values(members);
        self.close(item);
    }

    #[inline(always)]
    fn open(&mut self, major: u8, item: NodeItem, count: usize) {
        if item.is_indefinite() {
            self.out.put(&[major + wire::INDEFINITE]);
        } else {
            self.out.put_head(major, count as u64);
        }
    }

    /// Writes a node's argument reference, up to its rump, and gives it. `None` if the dialect has none, or the
    /// reader's limit has no room for it.
    #[inline(always)]
    fn refer(&mut self, id: NodeId, argument: ArgumentId, is_inverted: bool) -> Option<Snippet> {
        let (graph, mut reference) = (self.graph, self.arguments[argument][usize::from(is_inverted)]);
        if reference == Snippet::EMPTY || !self.afford(|loads| argument_load(graph, id, argument, loads)) {
            return None;
        }
        if let Some(bare) = self.prices.bare_reference() {
            if reference == self.prices.argument_reference(0, false) && self.is_unmistakable(id) {
                reference = bare;
            }
        }
        self.out.put_snippet(reference);
        Some(reference)
    }

    /// Whether a node's rump is a string, or an array that cannot be taken for `[integer, rump]`.
    fn is_unmistakable(&self, id: NodeId) -> bool {
        match self.graph.applied(id) {
            Some(applied) => self.graph[applied.rump].is_whole() && self.shared[applied.rump] == Snippet::EMPTY,
            None => matches!(self.graph.parts(id)[0].len(), 0 | 1 | 3..=23) && !self.graph[id].item.is_indefinite(),
        }
    }

    #[inline(always)]
    fn close(&mut self, item: NodeItem) {
        if item.is_indefinite() {
            self.out.put(&[BREAK]);
        }
    }
}
