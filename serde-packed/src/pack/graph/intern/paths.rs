//! The sequences of keys that maps have begun with, as a tree.
//!
//! A map's next key is nearly always the one that came after the same keys last time. A struct's keys
//! are `&'static str`, so to check that guess is to compare two pointers.

use crate::pack::graph::{ids, Graph, IdVec, NodeId, ShapeId};
use alloc::vec::Vec;
use core::hash::BuildHasher;
use hashbrown::HashTable;

ids! {
    PathId
}

/// The path of no keys. As a guess, it matches nothing.
pub const EMPTY: PathId = <PathId as crate::pack::graph::Id>::FIRST;

/// A placeholder for a field's name. Names are compared by address, and no real one has this address.
static UNNAMED: [u8; 1] = [0];

fn unnamed() -> &'static str {
    core::str::from_utf8(&UNNAMED).unwrap_or_default()
}

/// The guesses at what follows a path. Nearly every key needs them, so they are kept apart from its other data.
#[derive(Clone, Copy)]
pub struct Guesses {
    /// The field name that most recently gave the path's last key.
    pub name: &'static str,
    /// The path that most recently followed this one.
    pub next: PathId,
    /// The path that followed this one the time before `next` did.
    pub other: PathId,
    /// The path of the first key in the latest map that was nested in the value of this path's last key.
    pub inner: PathId,
    /// The shape that has just this path's keys.
    shape: Option<ShapeId>,
}

/// A path's place in the tree.
#[derive(Clone, Copy)]
struct PathNode {
    before: PathId,
    key: Option<NodeId>,
    /// The path that it was first extended to, which is not in the table.
    first: PathId,
}

pub struct Paths {
    pub guesses: IdVec<PathId, Guesses>,
    steps: IdVec<PathId, PathNode>,
    /// Finds a path by its parent and its last key. A parent's first child is kept in the parent, and is not in this
    /// table.
    table: HashTable<PathId>,
    unnamed: &'static str,
}

impl Paths {
    pub fn new() -> Paths {
        let mut paths =
            Paths { guesses: IdVec::default(), steps: IdVec::default(), table: HashTable::new(), unnamed: unnamed() };
        paths.guesses.reserve(31);
        paths.steps.reserve(31);
        paths.add(EMPTY, None);
        paths
    }

    pub fn clear(&mut self) {
        self.guesses.clear();
        self.steps.clear();
        self.table.clear();
        self.add(EMPTY, None);
    }

    pub fn capacity(&self) -> usize {
        self.table.capacity()
    }

    fn add(&mut self, before: PathId, key: Option<NodeId>) -> PathId {
        self.guesses.push(Guesses { name: self.unnamed, next: EMPTY, other: EMPTY, inner: EMPTY, shape: None });
        self.steps.push(PathNode { before, key, first: EMPTY })
    }

    #[inline(always)]
    pub fn key(&self, path: PathId) -> Option<NodeId> {
        self.steps[path].key
    }

    /// The path of `before` and then `key`.
    pub fn extend(&mut self, before: PathId, key: NodeId, graph: &mut Graph) -> PathId {
        let first = self.steps[before].first;
        if self.key(first) == Some(key) {
            return first;
        }
        graph[key].is_key = true;
        if first == EMPTY {
            self.steps[before].first = self.add(before, Some(key));
            return self.steps[before].first;
        }
        let hash = graph.hasher.hash_one((before, Some(key)));
        let is_it = |&path: &PathId| self.steps[path].before == before && self.steps[path].key == Some(key);
        if let Some(&path) = self.table.find(hash, is_it) {
            return path;
        }
        let path = self.add(before, Some(key));
        let steps = &self.steps;
        self.table.insert_unique(hash, path, |&path| graph.hasher.hash_one((steps[path].before, steps[path].key)));
        path
    }

    pub fn keys(&self, path: PathId) -> Vec<NodeId> {
        let backwards = core::iter::successors(Some(&self.steps[path]), |step| Some(&self.steps[step.before]));
        let mut keys: Vec<NodeId> = Vec::with_capacity(16);
        keys.extend(backwards.map_while(|step| step.key));
        keys.reverse();
        keys
    }

    #[inline(always)]
    pub fn shape(&mut self, path: PathId, graph: &mut Graph) -> ShapeId {
        match self.guesses[path].shape {
            Some(shape) => shape,
            None => self.new_shape(path, graph),
        }
    }

    #[inline(never)]
    fn new_shape(&mut self, path: PathId, graph: &mut Graph) -> ShapeId {
        let shape = graph.add_shape(&self.keys(path));
        self.guesses[path].shape = Some(shape);
        shape
    }
}
