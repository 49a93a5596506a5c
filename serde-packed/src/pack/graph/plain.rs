//! Writing a node as plain CBOR, whatever has been done to it.

use super::{Graph, Item, NodeId};
use crate::wire::{self, ARRAY, BREAK, INDEFINITE, MAP, TAG};
use alloc::vec::Vec;

/// A leaf of up to this length is copied with no call.
const SHORT: usize = 16;

impl Graph {
    /// The whole item.
    pub fn to_plain(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(self[self.root].len as usize + SHORT);
        self.put_plain(self.root, &mut out);
        out
    }

    /// This recurses no deeper than the interner lets an item nest.
    pub fn put_plain(&self, id: NodeId, out: &mut Vec<u8>) {
        let node = &self[id];
        let put = |id: NodeId, out: &mut Vec<u8>| match self[id].item {
            Item::Leaf { start } => self.put_leaf(start, self[id].len, out),
            _ => self.put_plain(id, out),
        };
        if let Item::Leaf { start } = node.item {
            return self.put_leaf(start, node.len, out);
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

    #[inline(always)]
    pub fn put_leaf(&self, start: u32, len: u32, out: &mut Vec<u8>) {
        let (bytes, len) = (&self.bytes[start as usize..], len as usize);
        match bytes.first_chunk::<SHORT>() {
            Some(padded) if len <= SHORT => {
                let end = out.len() + len;
                out.extend_from_slice(padded);
                out.truncate(end);
            }
            _ => out.extend_from_slice(&bytes[..len]),
        }
    }

    /// The head of a container that has `count` members.
    #[inline(always)]
    pub fn put_opening(&self, item: Item, count: usize, out: &mut Vec<u8>) {
        let major = match item {
            Item::Tag { head, .. } => return wire::put_head(out, TAG, self.tag_head(head).arg),
            Item::Map { .. } => MAP,
            _ => ARRAY,
        };
        if item.is_indefinite() {
            out.push(major + INDEFINITE);
        } else {
            wire::put_head(out, major, count as u64);
        }
    }
}
