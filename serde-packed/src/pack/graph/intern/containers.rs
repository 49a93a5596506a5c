//! Interning arrays, maps and tags.
//!
//! A container that has the newest node as a child is new. It will come right after that child, which is
//! how it is found again, so most containers are never hashed.

use super::paths::EMPTY;
use super::{Interner, OpenContainer, Refusal, Taken, LONGEST, NEVER};
use crate::dialect;
use crate::pack::graph::{Children, Graph, Id, Node, NodeId, NodeItem, ShapeId};
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TAG};
use core::hash::{BuildHasher, Hasher};

/// What tells one container from another, apart from its children.
#[derive(Clone, Copy)]
enum Signature {
    Array { is_indefinite: bool },
    Map { shape: ShapeId, is_indefinite: bool },
    Tag(u64),
}

impl Interner {
    /// Takes a tag or a simple value.
    pub fn unreserved(&mut self, head: Head) -> Taken {
        match head.major() {
            _ if dialect::is_reserved(head, self.settings.dialect) => Err(Refusal::StaysPlain),
            TAG => {
                self.open_members(TAG, Some(1))?;
                self.tags.push(head.arg);
                Ok(())
            }
            _ if head.size > 1 => self.number(head),
            _ => {
                self.tiny(head.byte);
                Ok(())
            }
        }
    }

    #[inline(always)]
    pub fn try_open(&mut self, major: u8, len: usize) -> bool {
        if self.is_too_deep() {
            return false;
        } else if len == 0 {
            self.tiny(major);
            return true;
        } else if self.scalars.floats.left > 0 || !self.has_room_for(len) || self.outer.len() == self.outer.capacity() {
            return false;
        }
        self.begin(major, Some(len));
        true
    }

    /// Opens an array or a map.
    #[inline(always)]
    pub fn open(&mut self, major: u8, len: Option<usize>) -> Taken {
        if major == ARRAY && self.scalars.floats.left > 0 && len.is_some_and(|len| len > 0) {
            return Err(Refusal::WantsBytes);
        }
        self.open_members(major, len)
    }

    #[inline(always)]
    pub(super) fn open_members(&mut self, major: u8, len: Option<usize>) -> Taken {
        // An empty container counts as a level, though it is a leaf here.
        if self.is_too_deep() || !self.has_room_for(len.unwrap_or(0)) {
            return Err(Refusal::StaysPlain);
        } else if len == Some(0) {
            self.tiny(major);
            return Ok(());
        }
        self.begin(major, len);
        Ok(())
    }

    #[inline(always)]
    fn is_too_deep(&self) -> bool {
        self.outer.len() + 1 >= MAX_DEPTH
    }

    #[inline(always)]
    fn has_room_for(&self, members: usize) -> bool {
        (members | self.graph.children.len()) < LONGEST
    }

    #[inline(always)]
    fn begin(&mut self, major: u8, len: Option<usize>) {
        let (base, site, marking) = (self.stack.len(), self.open.path, self.next_marking());
        self.outer.push(self.open);
        let last = len.map_or(NEVER, |len| base + len - 1);
        self.open = OpenContainer { base, last, key_at: NEVER, site, path: site, guess: EMPTY, marking, major };
        self.marking = marking;
        if major == MAP {
            self.open.key_at = base;
            self.open.path = EMPTY;
            self.open.guess = self.paths.guesses.get(site).map_or(EMPTY, |site| site.inner);
        }
    }

    /// Closes a container of indefinite length.
    pub fn close(&mut self) -> Taken {
        let has_lone_key = self.open.major == MAP && !self.is_at_key();
        if !self.open.is_indefinite() || self.outer.is_empty() || has_lone_key || !self.has_room_for(self.stack.len()) {
            return Err(Refusal::StaysPlain);
        }
        let id = self.end_indefinite();
        self.push(id);
        Ok(())
    }

    #[inline(never)]
    fn end_indefinite(&mut self) -> NodeId {
        self.end()
    }

    /// Takes the innermost container's members off the stack, and gives its node.
    #[inline(always)]
    pub(super) fn end(&mut self) -> NodeId {
        let is_indefinite = self.open.is_indefinite();
        let id = match self.open.major {
            MAP => {
                let shape = self.paths.shape(self.open.path, &mut self.graph);
                self.intern(Signature::Map { shape, is_indefinite })
            }
            ARRAY => self.intern(Signature::Array { is_indefinite }),
            _ => self.intern_tag(),
        };
        self.stack.truncate(self.open.base);
        if let Some(outer) = self.outer.pop() {
            self.open = outer;
        }
        id
    }

    #[inline(never)]
    fn intern_tag(&mut self) -> NodeId {
        let number = self.tags.pop().unwrap_or(0);
        self.intern(Signature::Tag(number))
    }

    #[inline(always)]
    fn intern(&mut self, kind: Signature) -> NodeId {
        let (graph, children) = (&mut self.graph, &self.stack[self.open.base..]);
        if !self.open.marking.share {
            return add(graph, kind, children, false);
        }
        let mut after_children = 0;
        for child in children {
            after_children = after_children.max(child.index() as u32 + 1);
        }
        if after_children as usize == graph.nodes.len() && after_children > 0 {
            return add(graph, kind, children, true);
        }
        let next = NodeId::from_index(after_children as usize);
        if is_same(graph, next, kind, children) {
            return next;
        }
        match self.containers.find(
            hash(graph, kind, children),
            #[inline(always)]
            |id| is_same(graph, id, kind, children),
        ) {
            Ok(id) => id,
            Err(vacancy) => {
                let id = add(graph, kind, children, true);
                self.containers.add(vacancy, id);
                id
            }
        }
    }
}

#[inline(always)]
fn is_same(graph: &Graph, id: NodeId, kind: Signature, children: &[NodeId]) -> bool {
    let Some(&Node { item, is_shareable: true, .. }) = graph.nodes.get(id) else {
        return false;
    };
    let first = match (kind, item) {
        (Signature::Map { shape, is_indefinite }, NodeItem::Map { shape: own, first, is_indefinite: own_length }) => {
            (shape == own && is_indefinite == own_length).then_some(first)
        }
        (Signature::Array { is_indefinite }, NodeItem::Array { elements, is_indefinite: own_length }) => {
            (elements.count as usize == children.len() && is_indefinite == own_length).then_some(elements.first)
        }
        (Signature::Tag(number), NodeItem::Tag { content, head }) => {
            (graph.tag_head(head).arg == number).then_some(content)
        }
        _ => None,
    };
    first
        .is_some_and(|first| graph.children[first as usize..].iter().zip(children).all(|(known, child)| known == child))
}

#[inline(always)]
fn hash(graph: &Graph, kind: Signature, children: &[NodeId]) -> u32 {
    let mut hasher = graph.hasher.build_hasher();
    let mut word = match kind {
        Signature::Array { .. } => 0,
        Signature::Map { shape, .. } => !(shape.index() as u64),
        Signature::Tag(number) => number,
    };
    let mut rest = children;
    while let [a, b, after @ ..] = rest {
        hasher.write_u128(u128::from(word) << 64 | u128::from((a.index() as u64) << 32 | b.index() as u64));
        word = 0;
        rest = after;
    }
    hasher.write_u128(u128::from(word) << 64 | rest.first().map_or(0, |last| last.index() as u128 + 1));
    hasher.finish() as u32
}

#[inline(always)]
fn add(graph: &mut Graph, kind: Signature, children: &[NodeId], is_shareable: bool) -> NodeId {
    let first = graph.children.len() as u32;
    let (mut len, nodes) = (0u64, graph.nodes.as_mut_slice());
    graph.children.extend(children.iter().map(|&child| {
        let node = &mut nodes[child.index()];
        len += u64::from(node.len);
        node.uses = node.uses.wrapping_add(1);
        child
    }));
    let head = |is_indefinite: bool| if is_indefinite { 2 } else { wire::head_size(children.len()) as u64 };
    let (item, more) = match kind {
        Signature::Array { is_indefinite } => {
            let elements = Children { first, count: children.len() as u32 };
            (NodeItem::Array { elements, is_indefinite }, head(is_indefinite))
        }
        Signature::Map { shape, is_indefinite } => {
            (NodeItem::Map { shape, first, is_indefinite }, head(is_indefinite) + u64::from(graph.shapes[shape].len))
        }
        Signature::Tag(number) => (graph.tag_item(number, first), Head::new(TAG, number).size.into()),
    };
    let id = graph.nodes.push(Node::new(item, (len + more).try_into().unwrap_or(u32::MAX), is_shareable));
    graph.order.ids.push(id);
    id
}
