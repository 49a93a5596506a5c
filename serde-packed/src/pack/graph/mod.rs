//! The item as a graph in which equal parts are one node.
//!
//! `intern` builds it from the encoder's events, or from plain bytes.
//! Rewrites then add nodes and say how others are written, and `order` keeps track of which must be
//! looked at before which.

mod ids;
mod intern;
mod leaves;
mod node;
mod order;
mod plain;
mod table;

pub(crate) use ids::ids;
pub use ids::{Id, IdVec};
pub use intern::{Interner, ParseContext, Refusal, Settings, Taken, Variants};
pub use node::*;

use crate::encode::Side;
use crate::wire::{self, Head, TAG};
use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::{Index, IndexMut, Range};
use foldhash::fast::SeedableRandomState;
use hashbrown::HashTable;

pub struct Graph {
    /// The leaves and the heads of tags, each once.
    pub bytes: Vec<u8>,
    pub nodes: IdVec<NodeId, Node>,
    /// The members of all containers, and the keys of all shapes.
    pub children: Vec<NodeId>,
    pub shapes: IdVec<ShapeId, Shape>,
    pub rewrites: IdVec<RewriteId, Rewrite>,
    pub arguments: IdVec<ArgumentId, ArgumentEntry>,
    modes: Vec<Mode>,
    pub root: NodeId,
    pub order: order::Order,
    /// The node for `undefined`, if there is one.
    undefined: Option<NodeId>,
    /// Nothing has changed the nodes' `uses` since the interner counted them, with each container written once.
    pub is_fresh: bool,
    pub has_merges: bool,
    /// The sizes of the graph's vectors before any rewrite.
    built: Built,
    // The tables are only looked up in, so their random order never shows in the output.
    leaves: table::LeafTable,
    /// The argument for each entry.
    entries: HashTable<ArgumentId>,
    pub hasher: SeedableRandomState,
}

#[derive(Clone, Copy, Default)]
struct Built {
    bytes: usize,
    nodes: usize,
    children: usize,
    shapes: usize,
}

/// A hasher whose seed an author of keys cannot know.
fn random_hasher() -> SeedableRandomState {
    #[cfg(feature = "std")]
    return SeedableRandomState::with_seed(
        std::hash::RandomState::new().hash_one(0),
        foldhash::SharedSeed::global_random(),
    );
    #[cfg(not(feature = "std"))]
    return SeedableRandomState::random();
}

impl Index<NodeId> for Graph {
    type Output = Node;

    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}

impl IndexMut<NodeId> for Graph {
    #[inline(always)]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id]
    }
}

/// Building a graph, and undoing its rewrites.
impl Graph {
    fn new() -> Graph {
        Graph {
            bytes: Vec::new(),
            nodes: IdVec::default(),
            children: Vec::new(),
            shapes: IdVec::default(),
            rewrites: IdVec::default(),
            arguments: IdVec::default(),
            modes: alloc::vec![[Affix::Keep; 2]],
            root: NodeId::FIRST,
            order: order::Order::default(),
            undefined: None,
            is_fresh: true,
            has_merges: false,
            built: Built::default(),
            leaves: table::LeafTable::default(),
            entries: HashTable::new(),
            hasher: random_hasher(),
        }
    }

    /// Ends building, with this node as the whole item.
    fn seal(&mut self, root: NodeId) {
        self.root = root;
        self.built = Built {
            bytes: self.bytes.len(),
            nodes: self.nodes.len(),
            children: self.children.len(),
            shapes: self.shapes.len(),
        };
    }

    /// Forgets the item, and keeps the memory.
    fn clear(&mut self) {
        self.built = Built::default();
        self.leaves.clear();
        self.modes.truncate(1);
        self.reset();
    }

    /// Takes back all rewrites and choices, so that the item can be packed in another way.
    pub fn reset(&mut self) {
        let built = self.built;
        let is_built = |id: NodeId| id.index() < built.nodes;
        if self.nodes.len() > built.nodes {
            self.leaves.retain(is_built);
        }
        self.undefined = self.undefined.filter(|&id| is_built(id));
        self.bytes.truncate(built.bytes);
        self.nodes.truncate(built.nodes);
        self.children.truncate(built.children);
        self.shapes.truncate(built.shapes);
        self.rewrites.clear();
        self.arguments.clear();
        self.entries.clear();
        self.is_fresh = built.nodes == 0;
        self.has_merges = false;
        for node in self.nodes.iter_mut() {
            *node = Node { mode: node.mode, ..Node::new(node.item, node.len, node.is_shareable) };
        }
        for &key in self.shapes.iter().flat_map(|shape| &self.children[shape.keys.range()]) {
            self.nodes[key].is_key = true;
        }
        self.order.restart(self.nodes.with_ids().filter(|(_, node)| !node.item.is_leaf()).map(|(id, _)| id));
    }
}

/// Looking at a node's data.
impl Graph {
    /// The bytes of a leaf. Any other node has none.
    #[inline(always)]
    pub fn leaf(&self, id: NodeId) -> &[u8] {
        match self[id] {
            Node { item: NodeItem::Leaf { start }, len, .. } => &self.bytes[start as usize..][..len as usize],
            _ => &[],
        }
    }

    /// The item's own elements, values or content, however it is written.
    #[inline(always)]
    pub fn members(&self, id: NodeId) -> &[NodeId] {
        &self.children[self[id].item.children(&self.shapes).range()]
    }

    #[inline(always)]
    pub fn keys(&self, shape: ShapeId) -> &[NodeId] {
        &self.children[self.shapes[shape].keys.range()]
    }

    pub fn tag_head(&self, head: u32) -> Head {
        Head::try_read(&self.bytes, head as usize).unwrap_or_default()
    }

    /// The major type and the place of the content, if the node stands for a definite string.
    pub fn string(&self, id: NodeId) -> Option<(u8, Range<usize>)> {
        let Node { item: NodeItem::Leaf { start }, len, .. } = self[id] else {
            return None;
        };
        let (start, byte) = (start as usize, self.bytes[start as usize]);
        let is_string = (wire::BYTES..wire::ARRAY).contains(&byte) && byte & 31 != wire::INDEFINITE;
        is_string.then(|| (byte & 0xe0, start + Head::size_of(byte)..start + len as usize))
    }

    /// The major type and the content of a string, if it is written out in one piece and a rewrite may take it apart.
    pub fn divisible(&self, id: NodeId) -> Option<(u8, Range<usize>)> {
        if !self[id].is_open() || self[id].uses == 0 {
            return None;
        }
        self.string(id)
    }

    /// What the marks around a string say to do with one side of it.
    pub fn affix(&self, mode: ModeId, side: Side) -> Affix {
        self.modes[usize::from(mode.0)][side as usize]
    }

    /// What each set of marks in the item says for this side of a string.
    pub fn affixes(&self, side: Side) -> impl Iterator<Item = Affix> + '_ {
        self.modes.iter().map(move |mode| mode[side as usize])
    }

    /// Whether the item has `undefined` anywhere.
    pub fn has_any_undefined(&self) -> bool {
        self.undefined.is_some()
    }

    pub fn has_undefined(&self, id: NodeId) -> bool {
        self.undefined.is_some_and(|undefined| self.members(id).contains(&undefined))
    }
}

/// Looking at how a node is written.
impl Graph {
    #[inline(always)]
    pub fn rewrite_of(&self, id: NodeId) -> Option<Rewrite> {
        self[id].rewrite.map(|rewrite| self.rewrites[rewrite])
    }

    /// The argument that a node refers to, if it does.
    pub fn argument_of(&self, id: NodeId) -> Option<ArgumentId> {
        Some(self.rewrite_of(id)?.argument().0)
    }

    pub fn applied(&self, id: NodeId) -> Option<Applied> {
        match self.rewrite_of(id)? {
            Rewrite::Apply(applied) => Some(applied),
            _ => None,
        }
    }

    /// The shape of a node, if it is a map of the original item that is in use and has not been rewritten.
    pub fn open_map(&self, id: NodeId) -> Option<ShapeId> {
        match self[id] {
            Node { item: NodeItem::Map { shape, .. }, rewrite: None, uses: 1.., len: 1.., .. } => Some(shape),
            _ => None,
        }
    }

    /// Whether the argument of a string may be a template, and not an affix.
    pub fn is_template(&self, argument: ArgumentId) -> bool {
        matches!(self[self.arguments[argument].entry].item, NodeItem::Tag { .. })
    }

    /// The nodes that must be written for this one to be: its children, and its keys or its argument.
    #[inline(always)]
    pub fn parts(&self, id: NodeId) -> [&[NodeId]; 2] {
        let entry = |argument: ArgumentId| core::slice::from_ref(&self.arguments[argument].entry);
        match self[id].rewrite.map(|rewrite| &self.rewrites[rewrite]) {
            None => self.plain_parts(id),
            Some(Rewrite::Apply(applied)) => [core::slice::from_ref(&applied.rump), entry(applied.argument)],
            Some(&Rewrite::List(argument, members)) => [&self.children[members.range()], entry(argument)],
            Some(&Rewrite::Record(argument)) => [self.members(id), entry(argument)],
        }
    }

    /// The nodes that would be written inside a node if it had no rewrite.
    #[inline(always)]
    pub fn plain_parts(&self, id: NodeId) -> [&[NodeId]; 2] {
        match self[id].item {
            NodeItem::Map { shape, .. } => [self.members(id), self.keys(shape)],
            _ => [self.members(id), &[]],
        }
    }
}

/// Making rewrites.
impl Graph {
    pub fn add_children(&mut self, children: &[NodeId]) -> Children {
        let first = self.children.len() as u32;
        self.children.extend_from_slice(children);
        Children { first, count: children.len() as u32 }
    }

    pub fn add_shape(&mut self, keys: &[NodeId]) -> ShapeId {
        let (len, keys) = (self.total_len(keys), self.add_children(keys));
        self.shapes.push(Shape { keys, len })
    }

    /// The size of these nodes as plain CBOR, or the most that can be counted.
    fn total_len(&self, ids: &[NodeId]) -> u32 {
        ids.iter().map(|&id| u64::from(self[id].len)).sum::<u64>().try_into().unwrap_or(u32::MAX)
    }

    /// A map that is not in the item, and is written wherever it is used.
    pub fn make_map(&mut self, shape: ShapeId, values: &[NodeId]) -> NodeId {
        let first = self.add_children(values).first;
        self.nodes.push(Node::new(NodeItem::Map { shape, first, is_indefinite: false }, 0, false))
    }

    /// Makes a node for `tag([items])`, which is the form of a function's entry.
    pub fn make_function(&mut self, tag: u64, items: &[NodeId]) -> NodeId {
        let elements = self.add_children(items);
        let array = self.nodes.push(Node::new(NodeItem::Array { elements, is_indefinite: false }, 0, false));
        let content = self.add_children(&[array]).first;
        let item = self.tag_item(tag, content);
        self.nodes.push(Node::new(item, 0, false))
    }

    fn tag_item(&mut self, number: u64, content: u32) -> NodeItem {
        let head = self.bytes.len() as u32;
        wire::put_head(&mut self.bytes, TAG, number);
        NodeItem::Tag { content, head }
    }

    /// The argument whose entry is this node.
    pub fn argument(&mut self, entry: NodeId) -> ArgumentId {
        let Graph { arguments, entries, hasher, .. } = self;
        let hash = hasher.hash_one(entry);
        if let Some(&id) = entries.find(hash, |&id| arguments[id].entry == entry) {
            return id;
        }
        let id = arguments.push(ArgumentEntry { entry, uses: [0; 2], reference: [2; 2] });
        entries.insert_unique(hash, id, |&id| hasher.hash_one(arguments[id].entry));
        id
    }

    pub fn rewrite(&mut self, id: NodeId, rewrite: Rewrite) {
        self[id].rewrite = Some(self.rewrites.push(rewrite));
        self.order.note_change(id);
    }

    pub fn apply(&mut self, id: NodeId, argument: ArgumentId, is_inverted: bool, rump: NodeId) {
        self.rewrite(id, Rewrite::Apply(Applied { argument, is_inverted, rump }));
    }

    pub fn apply_to_list(&mut self, id: NodeId, argument: ArgumentId, members: &[NodeId]) {
        let members = self.add_children(members);
        self.rewrite(id, Rewrite::List(argument, members));
    }

    /// Takes a node's rewrite back.
    pub fn undo(&mut self, id: NodeId) {
        let node = &mut self[id];
        node.rewrite = None;
        if node.item.is_leaf() {
            node.size = node.len;
        }
        self.order.note_change(id);
    }
}
