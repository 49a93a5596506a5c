//! Finding or adding a leaf. Affix marks keep apart strings that are equal.

use super::{Graph, Item, ModeId, Node, NodeId};
use crate::wire::{self, Head};
use core::hash::{BuildHasher, Hasher};
use core::ops::Range;
use hashbrown::HashTable;

/// A 32-bit hash, spread over the bits that a table looks at.
#[inline(always)]
pub fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Adds a node that a table lacks. A full table grows fourfold, since growing moves all it has.
#[inline(always)]
pub(super) fn insert(table: &mut HashTable<(u32, NodeId)>, hash: u32, id: NodeId) {
    if table.len() == table.capacity() {
        table.reserve((3 * table.len()).clamp(48, table.len().max(1 << 16)), |&(hash, _)| spread(hash));
    }
    table.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
}

impl Graph {
    /// The leaf with this first byte and then, after its head, this content. Or else its hash.
    #[inline(always)]
    fn find_leaf(&self, byte: u8, len: usize, content: &[u8], mode: ModeId) -> Result<NodeId, u32> {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(content);
        let hash = hasher.finish() as u32 ^ u32::from(byte) ^ u32::from(mode.0) << 8;
        let is_it = |&(known, id): &(u32, NodeId)| {
            known == hash && {
                let leaf = self.leaf(id);
                leaf.len() == len
                    && leaf[0] == byte
                    && self[id].mode == mode
                    && wire::same(&leaf[len - content.len()..], content)
            }
        };
        self.leaves.find(spread(hash), is_it).map(|&(_, id)| id).ok_or(hash)
    }

    /// A new node for what has just been appended to the bytes, from `start` on.
    #[inline(always)]
    pub(super) fn add_leaf(&mut self, start: usize, is_shareable: bool) -> NodeId {
        self.nodes.push(Node::new(Item::Leaf { start: start as u32 }, (self.bytes.len() - start) as u32, is_shareable))
    }

    /// The same for one that can be found again.
    #[inline(always)]
    fn add_known_leaf(&mut self, start: usize, mode: ModeId, hash: u32) -> NodeId {
        let id = self.add_leaf(start, true);
        self[id].mode = mode;
        insert(&mut self.leaves, hash, id);
        id
    }

    #[inline(always)]
    pub(super) fn intern_string(&mut self, major: u8, content: &[u8], mode: ModeId) -> NodeId {
        let head = Head::new(major, content.len() as u64);
        self.find_leaf(head.byte, head.len() + content.len(), content, mode).unwrap_or_else(|hash| {
            let start = self.bytes.len();
            wire::put_string(&mut self.bytes, major, content);
            self.add_known_leaf(start, mode, hash)
        })
    }

    /// The leaf with exactly these bytes.
    pub(super) fn intern_leaf(&mut self, leaf: &[u8], mode: ModeId) -> NodeId {
        let content =
            if (wire::BYTES..wire::ARRAY).contains(&leaf[0]) { &leaf[Head::size_of(leaf[0])..] } else { &leaf[1..] };
        let id = self.find_leaf(leaf[0], leaf.len(), content, mode).unwrap_or_else(|hash| {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(leaf);
            self.add_known_leaf(start, mode, hash)
        });
        if leaf == [wire::UNDEFINED] {
            self.undefined = Some(id);
        }
        id
    }

    /// The string with a part of the graph's bytes for its content.
    pub fn substring(&mut self, major: u8, content: Range<usize>, mode: ModeId) -> NodeId {
        let head = Head::new(major, content.len() as u64);
        self.find_leaf(head.byte, head.len() + content.len(), &self.bytes[content.clone()], mode).unwrap_or_else(
            |hash| {
                let start = self.bytes.len();
                wire::put_head(&mut self.bytes, major, head.arg);
                self.bytes.extend_from_within(content);
                self.add_known_leaf(start, mode, hash)
            },
        )
    }

    pub fn undefined(&mut self) -> NodeId {
        self.undefined.unwrap_or_else(|| self.intern_leaf(&[wire::UNDEFINED], ModeId::NONE))
    }
}
