//! The item as a graph in which equal parts are one node.

use crate::wire::{self, Head};
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hasher};
use core::ops::Range;
use foldhash::fast::SeedableRandomState;
use hashbrown::HashTable;

pub type Id = u32;
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Written as it is in `Graph::bytes`.
    Leaf,
    /// A shared item of the dictionary. `extra` is its index.
    Foreign,
    Array,
    /// The kids are the values, and `extra` is the shape.
    Map,
    /// `extra` is the number, unless the node has plain bytes, whose head is then kept.
    Tag,
    /// An argument reference whose rump is the one kid. `extra` is the argument.
    Apply,
    /// The same, but the rump is an array of the kids.
    ApplyList,
}

/// It may go into the shared table.
pub const SHAREABLE: u8 = 1;
pub const INDEFINITE: u8 = 2;
/// It is a map's key somewhere, and so stays in one piece.
pub const KEY: u8 = 4;
pub const INVERTED: u8 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    pub flags: u8,
    /// The affix marks that it is under: an index into `Graph::modes`.
    pub mode: u8,
    /// The size of a reference to it, or 0 if it is not shared.
    pub reference: u8,
    /// Its plain encoding in `Graph::bytes`. Empty for a container that a rewrite made.
    pub start: u32,
    pub len: u32,
    /// Its kids in `Graph::kids`.
    pub first: u32,
    pub count: u32,
    pub extra: u32,
    /// How often it or a reference to it is written.
    pub uses: u32,
    /// Its size when written out, with references for its shared kids.
    pub size: u32,
}

impl Node {
    pub fn new(kind: Kind, plain: Range<usize>) -> Node {
        let (start, len) = (plain.start as u32, plain.len() as u32);
        Node {
            kind,
            flags: SHAREABLE,
            mode: 0,
            reference: 0,
            start,
            len,
            first: 0,
            count: 0,
            extra: 0,
            uses: 0,
            size: len,
        }
    }

    #[inline]
    pub fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    #[inline]
    pub fn kids(&self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }

    #[inline]
    pub fn plain(&self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }

    /// What each use of it takes up.
    #[inline]
    pub fn cost(&self) -> u32 {
        if self.reference > 0 {
            self.reference.into()
        } else {
            self.size
        }
    }

    /// How often it is written out.
    #[inline]
    pub fn writes(&self) -> u32 {
        if self.reference > 0 {
            1
        } else {
            self.uses
        }
    }

    /// Whether it is still in one piece, and may be taken apart if it is a string.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.kind == Kind::Leaf && !self.has(KEY)
    }

    pub fn is_applied(&self) -> bool {
        matches!(self.kind, Kind::Apply | Kind::ApplyList)
    }
}

/// The keys of a map, in order.
#[derive(Clone, Copy)]
pub struct Shape {
    pub first: u32,
    pub count: u32,
}

#[derive(Clone, Copy)]
pub struct Argument {
    /// Its entry, or `NONE` if it is the dictionary's.
    pub node: Id,
    /// Its index in the dictionary, if it is there.
    pub foreign: u32,
    /// What that entry takes from a reader's budget.
    pub foreign_load: u32,
    pub foreign_is_function: bool,
    /// How often it is referred to: straight, and inverted.
    pub uses: [u32; 2],
    /// The size of those references.
    pub reference: [u8; 2],
}

impl Argument {
    pub fn total(&self) -> u32 {
        self.uses[0] + self.uses[1]
    }
}

/// What the marks around a string say to do with its beginning and its end.
pub type Mode = [Affix; 2];

#[derive(Clone, Copy, PartialEq)]
pub enum Affix {
    Keep,
    Find,
    Given(&'static str),
}

#[derive(Clone)]
pub struct Graph {
    /// The plain item, and after it the strings that rewrites have made.
    pub bytes: Vec<u8>,
    pub nodes: Vec<Node>,
    pub kids: Vec<Id>,
    pub shapes: Vec<Shape>,
    /// The keys of all shapes.
    pub keys: Vec<Id>,
    pub arguments: Vec<Argument>,
    pub modes: Vec<Mode>,
    pub root: Id,
    /// The nodes that have kids, each after all of its own. Some may no longer be used.
    pub order: Vec<Id>,
    /// How many at its start are strings, or entries of strings: see `sort`.
    low: usize,
    /// The nodes that have been rewritten since it was sorted.
    changed: Vec<Id>,
    /// Nodes as they were before a rewrite that may have to be taken back.
    pub originals: Vec<(Id, Node)>,
    pub has_merges: bool,
    /// The dictionary has splices, which makes a reader collect the members of every array.
    pub has_splices: bool,
    /// Nodes and their hashes. Only looked up in, so its random order never shows in the output.
    pub table: HashTable<(u32, Id)>,
    /// The argument for each node that is one, and for each of the dictionary's.
    argument_table: HashTable<u32>,
    pub hasher: SeedableRandomState,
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

/// A 32-bit hash, spread over the bits that the table looks at.
#[inline(always)]
pub fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Graph {
    pub fn new() -> Graph {
        Graph {
            bytes: Vec::new(),
            nodes: Vec::new(),
            kids: Vec::new(),
            shapes: Vec::new(),
            keys: Vec::new(),
            arguments: Vec::new(),
            modes: Vec::new(),
            root: NONE,
            order: Vec::new(),
            low: 0,
            changed: Vec::new(),
            originals: Vec::new(),
            has_merges: false,
            has_splices: false,
            table: HashTable::new(),
            argument_table: HashTable::new(),
            hasher: random_hasher(),
        }
    }

    /// Forgets all but the first `plain` bytes, and keeps the memory.
    pub fn clear(&mut self, plain: usize) {
        self.bytes.truncate(plain);
        self.nodes.clear();
        self.kids.clear();
        self.shapes.clear();
        self.keys.clear();
        self.arguments.clear();
        self.modes.clear();
        self.order.clear();
        self.low = 0;
        self.changed.clear();
        self.originals.clear();
        self.table.clear();
        self.argument_table.clear();
        (self.has_merges, self.has_splices) = (false, false);
    }

    #[inline(always)]
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    #[inline(always)]
    pub fn node_mut(&mut self, id: Id) -> &mut Node {
        &mut self.nodes[id as usize]
    }

    #[inline]
    pub fn ids(&self) -> Range<Id> {
        0..self.nodes.len() as Id
    }

    #[inline]
    pub fn plain(&self, id: Id) -> &[u8] {
        &self.bytes[self.node(id).plain()]
    }

    #[inline]
    pub fn kids_of(&self, id: Id) -> &[Id] {
        &self.kids[self.node(id).kids()]
    }

    #[inline]
    pub fn keys_of(&self, shape: u32) -> &[Id] {
        let Shape { first, count } = self.shapes[shape as usize];
        &self.keys[first as usize..][..count as usize]
    }

    /// The major type and the place of the content, if the node stands for a definite string.
    #[inline]
    pub fn string(&self, id: Id) -> Option<(u8, Range<usize>)> {
        let plain = self.node(id).plain();
        let head =
            Head::try_read(&self.bytes[plain.clone()], 0).filter(|head| head.is_string() && !head.is_indefinite())?;
        Some((head.major(), plain.start + head.len()..plain.end))
    }

    /// The same, if it is written out as one and a rewrite may take it apart.
    #[inline]
    pub fn divisible(&self, id: Id) -> Option<(u8, Range<usize>)> {
        let node = self.node(id);
        self.string(id).filter(|_| node.is_open() && node.uses > 0)
    }

    /// Whether the argument of a string may be a template, and not an affix.
    pub fn is_template(&self, argument: &Argument) -> bool {
        self.nodes.get(argument.node as usize).map_or(argument.foreign_is_function, |entry| entry.kind == Kind::Tag)
    }

    pub fn has_undefined(&self, id: Id) -> bool {
        self.kids_of(id).iter().any(|&kid| self.node(kid).len == 1 && self.plain(kid) == [wire::UNDEFINED])
    }

    #[inline(always)]
    pub fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() as Id - 1
    }

    /// The leaf whose encoding is at `plain`. Affix marks keep apart strings that are equal.
    #[inline(always)]
    pub fn leaf(&mut self, plain: Range<usize>, mode: u8) -> Id {
        let bytes = &self.bytes[plain.clone()];
        let mut hasher = self.hasher.build_hasher();
        hasher.write(bytes);
        let hash = hasher.finish() as u32 ^ u32::from(mode);
        let is_it = |&(known, id): &(u32, Id)| {
            known == hash && {
                let node = self.node(id);
                node.mode == mode && wire::same(&self.bytes[node.plain()], bytes)
            }
        };
        match self.table.find(spread(hash), is_it) {
            Some(&(_, id)) => id,
            None => self.insert(hash, Node { mode, ..Node::new(Kind::Leaf, plain) }),
        }
    }

    #[inline]
    pub fn insert(&mut self, hash: u32, node: Node) -> Id {
        let id = self.push(node);
        self.table.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        id
    }

    /// The leaf for what has just been appended to `bytes`, from `start` on.
    fn new_leaf(&mut self, start: usize, mode: u8) -> Id {
        let id = self.leaf(start..self.bytes.len(), mode);
        if self.node(id).start as usize != start {
            self.bytes.truncate(start);
        }
        id
    }

    /// The string with a part of `bytes` for its content.
    pub fn substring(&mut self, major: u8, content: Range<usize>, mode: u8) -> Id {
        let start = self.bytes.len();
        wire::put_head(&mut self.bytes, major, content.len() as u64);
        self.bytes.extend_from_within(content);
        self.new_leaf(start, mode)
    }

    pub fn undefined(&mut self) -> Id {
        self.bytes.push(wire::UNDEFINED);
        self.new_leaf(self.bytes.len() - 1, 0)
    }

    /// A container that is not in the item, and is written wherever it is used.
    pub fn container(&mut self, kind: Kind, kids: &[Id], extra: u32) -> Id {
        let id = self.push(Node { flags: 0, extra, ..Node::new(kind, 0..0) });
        self.set_kids(id, kids);
        id
    }

    /// `tag([items])`, as the functions have it.
    pub fn function(&mut self, tag: u64, items: &[Id]) -> Id {
        let array = self.container(Kind::Array, items, 0);
        self.container(Kind::Tag, &[array], tag as u32)
    }

    pub fn set_kids(&mut self, id: Id, kids: &[Id]) {
        let first = self.kids.len() as u32;
        self.kids.extend_from_slice(kids);
        let node = self.node_mut(id);
        (node.first, node.count) = (first, kids.len() as u32);
    }

    pub fn shape(&mut self, keys: impl IntoIterator<Item = Id>) -> u32 {
        let first = self.keys.len();
        self.keys.extend(keys);
        self.shapes.push(Shape { first: first as u32, count: (self.keys.len() - first) as u32 });
        self.shapes.len() as u32 - 1
    }

    /// The argument whose entry is this node.
    pub fn argument(&mut self, node: Id) -> u32 {
        self.find_argument(node, NONE)
    }

    /// The argument that the dictionary has at this index.
    pub fn foreign_argument(&mut self, index: u32, load: u32, is_function: bool, reference: [u8; 2]) -> u32 {
        let id = self.find_argument(NONE, index);
        let argument = &mut self.arguments[id as usize];
        argument.foreign_load = load;
        argument.foreign_is_function = is_function;
        argument.reference = reference;
        id
    }

    fn find_argument(&mut self, node: Id, foreign: u32) -> u32 {
        let Graph { arguments, hasher, .. } = self;
        let key = |&index: &u32| (arguments[index as usize].node, arguments[index as usize].foreign);
        let is_it = |index: &u32| key(index) == (node, foreign);
        let entry =
            self.argument_table.entry(hasher.hash_one((node, foreign)), is_it, |index| hasher.hash_one(key(index)));
        let index = *entry.or_insert(arguments.len() as u32).get();
        if index as usize == arguments.len() {
            arguments.push(Argument {
                node,
                foreign,
                foreign_load: 0,
                foreign_is_function: false,
                uses: [0; 2],
                reference: [2; 2],
            });
        }
        index
    }

    /// Rewrites a node as an argument reference with one rump.
    pub fn apply(&mut self, id: Id, argument: u32, inverted: bool, rump: Id) {
        self.rewrite(id, Kind::Apply, argument, Some(&[rump]));
        self.node_mut(id).flags |= if inverted { INVERTED } else { 0 };
    }

    /// Rewrites a node as an argument reference. With no `kids`, it keeps its own.
    #[inline]
    pub fn rewrite(&mut self, id: Id, kind: Kind, argument: u32, kids: Option<&[Id]>) {
        if let Some(kids) = kids {
            self.set_kids(id, kids);
        }
        let node = self.node_mut(id);
        (node.kind, node.extra) = (kind, argument);
        node.flags &= !INVERTED;
        self.changed.push(id);
    }

    /// Puts another node in the place of one.
    pub fn replace(&mut self, id: Id, node: Node) {
        *self.node_mut(id) = node;
        self.changed.push(id);
    }

    /// Keeps a container as it is now, so that `prune` can take back what is done to it next.
    pub fn remember(&mut self, id: Id) {
        self.originals.push((id, *self.node(id)));
    }

    /// The nodes that must be written for this one to be: its kids, its keys and its argument.
    #[inline(always)]
    pub fn parts(&self, node: &Node) -> [&[Id]; 2] {
        let others = match node.kind {
            Kind::Map => self.keys_of(node.extra),
            Kind::Apply | Kind::ApplyList => match &self.arguments[node.extra as usize].node {
                &NONE => &[],
                entry => core::slice::from_ref(entry),
            },
            _ => &[],
        };
        [&self.kids[node.kids()], others]
    }

    /// Brings `order` up to date after rewrites. False if there have been none.
    ///
    /// Most rewrites only make strings, and entries of leaves and strings. Those are the low part of
    /// the order, which comes before all containers, so the rest can stay as it is.
    pub fn sort(&mut self) -> bool {
        if self.changed.is_empty() {
            return false;
        }
        let (mut roots, mut high) = (core::mem::take(&mut self.changed), self.order.split_off(self.low));
        roots.append(&mut self.order);
        let (mut low, mut is_sorted) = (Vec::new(), true);
        let mut starts = Vec::with_capacity(roots.len());
        for id in roots {
            match self.node(id).kind {
                _ if !self.is_high(id) => starts.push(id),
                // A record's values are the map's, and only its entry is new.
                Kind::ApplyList => starts.extend_from_slice(self.parts(self.node(id))[1]),
                _ => is_sorted = false,
            }
        }
        self.post_order(starts, &mut low);
        if !is_sorted || low.iter().any(|&id| self.is_high(id)) {
            high.clear();
            self.post_order(alloc::vec![self.root], &mut high);
            (low, high) = high.into_iter().partition(|&id| self.string(id).is_some());
        }
        self.low = low.len();
        low.append(&mut high);
        self.order = low;
        true
    }

    /// Whether a node is one of the item's own containers, or a map that a rewrite made.
    fn is_high(&self, id: Id) -> bool {
        let node = self.node(id);
        if node.len == 0 {
            return node.kind != Kind::Tag && node.kind != Kind::Array;
        }
        self.bytes[node.start as usize] >= wire::ARRAY
    }

    /// Appends what can be reached from `stack` and has kids. Chains can be long, so it does not recurse.
    fn post_order(&self, mut stack: Vec<Id>, order: &mut Vec<Id>) {
        const DONE: Id = 1 << 31;
        let mut seen = alloc::vec![false; self.nodes.len()];
        let is_new =
            |seen: &[bool], id: Id| !seen[id as usize] && !matches!(self.node(id).kind, Kind::Leaf | Kind::Foreign);
        while let Some(id) = stack.pop() {
            if id >= DONE {
                order.push(id - DONE);
            } else if is_new(&seen, id) {
                seen[id as usize] = true;
                stack.push(id + DONE);
                for &part in self.parts(self.node(id)).into_iter().flatten() {
                    if is_new(&seen, part) {
                        stack.push(part);
                    }
                }
            }
        }
    }
}
