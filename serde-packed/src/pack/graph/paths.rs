//! The sequences of keys that maps have begun with, as a tree.
//!
//! A map's next key is nearly always the one that came after the same keys last time. A struct's keys
//! are `&'static str`, so to check that guess is to compare two pointers.

use super::ids::{ids, IdVec};
use super::{Graph, NodeId, ShapeId};
use alloc::vec::Vec;
use core::hash::BuildHasher;
use hashbrown::HashTable;

ids! {
    PathId
}

/// The path of no keys. As a guess, it matches nothing.
pub const EMPTY: PathId = PathId::FIRST;

#[derive(Clone, Copy)]
pub struct Path {
    /// The last key, and the field name that it last came as.
    pub key: Option<NodeId>,
    pub name: Option<&'static str>,
    before: PathId,
    /// The path that this one was last extended to, and the one before that.
    pub next: PathId,
    pub other: PathId,
    /// The one that it was first extended to, which is not in the table.
    first: PathId,
    /// The first path of the last map inside this key's value.
    pub inner: PathId,
    /// The shape with just these keys.
    shape: Option<ShapeId>,
}

impl Path {
    fn new(before: PathId, key: Option<NodeId>) -> Path {
        Path { key, name: None, before, next: EMPTY, other: EMPTY, first: EMPTY, inner: EMPTY, shape: None }
    }

    #[inline(always)]
    pub fn is_named(&self, name: &'static str) -> bool {
        self.name.is_some_and(|own| core::ptr::eq(own, name))
    }
}

pub struct Paths {
    pub all: IdVec<PathId, Path>,
    /// Those that are not the first extension of another, by that and their key.
    pub table: HashTable<PathId>,
}

impl Paths {
    pub fn new() -> Paths {
        Paths { all: [Path::new(EMPTY, None)].into_iter().collect(), table: HashTable::new() }
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.all.push(Path::new(EMPTY, None));
        self.table.clear();
    }

    /// The path of `before` and then `key`.
    pub fn extend(&mut self, before: PathId, key: NodeId, graph: &mut Graph) -> PathId {
        let Paths { all, table } = self;
        let first = all[before].first;
        if all[first].key == Some(key) {
            return first;
        }
        graph[key].is_key = true;
        if first == EMPTY {
            all[before].first = all.push(Path::new(before, Some(key)));
            return all[before].first;
        }
        let hash = graph.hasher.hash_one((before, Some(key)));
        if let Some(&path) = table.find(hash, |&path| all[path].before == before && all[path].key == Some(key)) {
            return path;
        }
        let path = all.push(Path::new(before, Some(key)));
        table.insert_unique(hash, path, |&path| graph.hasher.hash_one((all[path].before, all[path].key)));
        path
    }

    pub fn keys(&self, path: PathId) -> Vec<NodeId> {
        let backwards = core::iter::successors(Some(&self.all[path]), |path| Some(&self.all[path.before]));
        let mut keys: Vec<NodeId> = backwards.map_while(|path| path.key).collect();
        keys.reverse();
        keys
    }

    #[inline(always)]
    pub fn shape(&mut self, path: PathId, graph: &mut Graph) -> ShapeId {
        match self.all[path].shape {
            Some(shape) => shape,
            None => self.new_shape(path, graph),
        }
    }

    #[inline(never)]
    fn new_shape(&mut self, path: PathId, graph: &mut Graph) -> ShapeId {
        let shape = graph.add_shape(&self.keys(path), self.all[path].name.is_some());
        self.all[path].shape = Some(shape);
        shape
    }
}
