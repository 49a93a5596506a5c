//! Writing a node as plain CBOR, whatever has been done to it.

use super::{Graph, NodeId, NodeItem};
use crate::wire::{self, ARRAY, BREAK, INDEFINITE, MAP, TAG};
use alloc::vec::Vec;

impl Graph {
    /// The whole item as plain CBOR.
    pub fn to_plain(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(self[self.root].len as usize);
        self.put_plain(self.root, &mut out);
        out
    }

    /// Appends a node as plain CBOR. It recurses no deeper than the interner lets an item nest.
    pub fn put_plain(&self, id: NodeId, out: &mut Vec<u8>) {
        let node = &self[id];
        let put = |id: NodeId, out: &mut Vec<u8>| match self[id].item {
            NodeItem::Leaf { .. } => out.extend_from_slice(self.leaf(id)),
            _ => self.put_plain(id, out),
        };
        if node.item.is_leaf() {
            return out.extend_from_slice(self.leaf(id));
        }
        let [members, keys] = self.plain_parts(id);
        self.put_opening(node.item, members.len(), out);
        for (place, &member) in members.iter().enumerate() {
            if let Some(&key) = keys.get(place) {
                put(key, out);
            }
            put(member, out);
        }
        if node.item.is_indefinite() {
            out.push(BREAK);
        }
    }

    /// The head of a container that has `count` members.
    fn put_opening(&self, item: NodeItem, count: usize, out: &mut Vec<u8>) {
        let major = match item {
            NodeItem::Tag { head, .. } => return wire::put_head(out, TAG, self.tag_head(head).arg),
            NodeItem::Map { .. } => MAP,
            _ => ARRAY,
        };
        if item.is_indefinite() {
            out.push(major + INDEFINITE);
        } else {
            wire::put_head(out, major, count as u64);
        }
    }
}
