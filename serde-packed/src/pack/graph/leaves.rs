//! Finding or adding a leaf. Affix marks keep apart strings that are equal.

use super::table::Vacancy;
use super::{Graph, ModeId, Node, NodeId, NodeItem};
use crate::wire::{self, Head};
use core::hash::{BuildHasher, Hasher};
use core::ops::Range;

impl Graph {
    /// The leaf with this first byte and then, after its head, this content.
    #[inline(always)]
    fn find_leaf(&self, byte: u8, len: usize, content: &[u8], mode: ModeId) -> Result<NodeId, Vacancy> {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(content);
        let hash = hasher.finish() as u32 ^ u32::from(byte) ^ u32::from(mode.0) << 8;
        self.leaves.find(
            hash,
            #[inline(always)]
            |id| match self[id] {
                Node { item: NodeItem::Leaf { start }, len: own_len, mode: own_mode, .. }
                    if own_len as usize == len && own_mode == mode =>
                {
                    let leaf = &self.bytes[start as usize..][..len];
                    leaf[0] == byte && wire::same(&leaf[len - content.len()..], content)
                }
                _ => false,
            },
        )
    }

    /// A new node for what has just been appended to the bytes, from `start` on.
    #[inline(always)]
    pub(super) fn add_leaf(&mut self, start: usize, is_shareable: bool, mode: ModeId) -> NodeId {
        let (item, len) = (NodeItem::Leaf { start: start as u32 }, (self.bytes.len() - start) as u32);
        self.nodes.push(Node { mode, ..Node::new(item, len, is_shareable) })
    }

    /// Adds a leaf whose bytes begin at `start`, and enters it in the table so that it can be found again.
    #[inline(always)]
    fn add_known_leaf(&mut self, start: usize, mode: ModeId, vacancy: Vacancy) -> NodeId {
        let id = self.add_leaf(start, true, mode);
        self.leaves.add(vacancy, id);
        id
    }

    #[inline(always)]
    pub(super) fn intern_string(&mut self, major: u8, content: &[u8], mode: ModeId) -> NodeId {
        let head = Head::new(major, content.len() as u64);
        match self.find_leaf(head.byte, head.len() + content.len(), content, mode) {
            Ok(id) => id,
            Err(vacancy) => {
                let start = self.bytes.len();
                wire::put_string(&mut self.bytes, major, content);
                self.add_known_leaf(start, mode, vacancy)
            }
        }
    }

    /// The leaf with exactly these bytes.
    pub(super) fn intern_leaf(&mut self, leaf: &[u8], mode: ModeId) -> NodeId {
        let content =
            if (wire::BYTES..wire::ARRAY).contains(&leaf[0]) { &leaf[Head::size_of(leaf[0])..] } else { &leaf[1..] };
        let id = self.find_leaf(leaf[0], leaf.len(), content, mode).unwrap_or_else(|vacancy| {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(leaf);
            self.add_known_leaf(start, mode, vacancy)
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
            |vacancy| {
                let start = self.bytes.len();
                wire::put_head(&mut self.bytes, major, head.arg);
                self.bytes.extend_from_within(content);
                self.add_known_leaf(start, mode, vacancy)
            },
        )
    }

    pub fn undefined(&mut self) -> NodeId {
        self.undefined.unwrap_or_else(|| self.intern_leaf(&[wire::UNDEFINED], ModeId::NONE))
    }
}
