//! The parts of a graph. A node's item says what it is, and never changes. Its rewrite, if it has
//! one, says how it is written instead.

use super::ids::{ids, IdVec};
use core::ops::Range;

ids! {
    NodeId
    ShapeId
    RewriteId
    ArgumentId
}

/// One node's children, as a range in `Graph::children`.
#[derive(Clone, Copy, Default)]
pub struct Children {
    pub first: u32,
    pub count: u32,
}

impl Children {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.first as usize..self.first as usize + self.count as usize
    }
}

#[derive(Clone, Copy)]
pub enum NodeItem {
    /// A leaf, whose bytes begin at `start` in `Graph::bytes`. An array of numbers may be a leaf too.
    Leaf {
        start: u32,
    },
    Array {
        elements: Children,
        is_indefinite: bool,
    },
    /// A map, which has a value for each of the shape's keys, from `first` on in `Graph::children`.
    Map {
        shape: ShapeId,
        first: u32,
        is_indefinite: bool,
    },
    /// A tag. `content` is a position in `Graph::children`, and `head` one in `Graph::bytes`.
    Tag {
        content: u32,
        head: u32,
    },
}

impl NodeItem {
    /// An array's elements, a map's values or a tag's content.
    #[inline(always)]
    pub fn children(self, shapes: &IdVec<ShapeId, Shape>) -> Children {
        match self {
            NodeItem::Leaf { .. } => Children::default(),
            NodeItem::Array { elements, .. } => elements,
            NodeItem::Map { shape, first, .. } => Children { first, count: shapes[shape].keys.count },
            NodeItem::Tag { content, .. } => Children { first: content, count: 1 },
        }
    }

    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        matches!(self, NodeItem::Leaf { .. })
    }

    #[inline(always)]
    pub fn is_indefinite(self) -> bool {
        matches!(self, NodeItem::Array { is_indefinite: true, .. } | NodeItem::Map { is_indefinite: true, .. })
    }
}

/// An argument reference with one rump.
#[derive(Clone, Copy)]
pub struct Applied {
    pub argument: ArgumentId,
    pub is_inverted: bool,
    pub rump: NodeId,
}

#[derive(Clone, Copy)]
pub enum Rewrite {
    Apply(Applied),
    /// A reference to an argument, whose rump is an array of these.
    List(ArgumentId, Children),
    /// A reference to an argument, whose rump is an array of the map's own values. All maps of a shape share one such
    /// rewrite.
    Record(ArgumentId),
}

impl Rewrite {
    /// The argument that it refers to, and whether it does so inverted.
    #[inline(always)]
    pub fn argument(self) -> (ArgumentId, bool) {
        match self {
            Rewrite::Apply(applied) => (applied.argument, applied.is_inverted),
            Rewrite::List(argument, _) | Rewrite::Record(argument) => (argument, false),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub item: NodeItem,
    pub rewrite: Option<RewriteId>,
    /// The node's size as plain CBOR. It is 0 for a container that a rewrite has made.
    pub len: u32,
    /// How often the node or a reference to it is written.
    pub uses: u32,
    /// The node's size when it is written out, with references for its shared children.
    pub size: u32,
    /// The size of a reference to it, or 0 if it is not shared.
    pub reference: u8,
    /// The affix marks that the node is under.
    pub mode: ModeId,
    /// The node may go into the shared table.
    pub is_shareable: bool,
    /// The node is a map's key somewhere, and so stays in one piece.
    pub is_key: bool,
}

impl Node {
    #[inline(always)]
    pub fn new(item: NodeItem, len: u32, is_shareable: bool) -> Node {
        Node {
            item,
            rewrite: None,
            len,
            uses: 0,
            size: len,
            reference: 0,
            mode: ModeId::NONE,
            is_shareable,
            is_key: false,
        }
    }

    /// The bytes that each use of the node takes up.
    #[inline(always)]
    pub fn cost(&self) -> u32 {
        if self.reference > 0 {
            self.reference.into()
        } else {
            self.size
        }
    }

    /// How often the node is written out.
    pub fn writes(&self) -> u32 {
        if self.reference > 0 {
            1
        } else {
            self.uses
        }
    }

    /// Whether the node is written as the bytes that it has, with no reference in it.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.item.is_leaf() && self.rewrite.is_none()
    }

    /// Whether it is still in one piece, and may be taken apart if it is a string.
    pub fn is_open(&self) -> bool {
        self.is_whole() && !self.is_key
    }

    /// Whether a rewrite has made it, so that it is in the item nowhere.
    pub fn is_made(&self) -> bool {
        self.len == 0
    }
}

/// The keys of a map, in order.
#[derive(Clone, Copy)]
pub struct Shape {
    pub keys: Children,
    /// The size of the keys as plain CBOR.
    pub len: u32,
}

#[derive(Clone, Copy)]
pub struct ArgumentEntry {
    pub entry: NodeId,
    /// How often it is referred to: straight, and inverted.
    pub uses: [u32; 2],
    /// The size of a straight and of an inverted reference to it.
    pub reference: [u8; 2],
}

impl ArgumentEntry {
    pub fn total(&self) -> u32 {
        self.uses[0] + self.uses[1]
    }
}

/// What the marks around a string say to do with each `Side` of it.
pub type Mode = [Affix; 2];

/// An index into `Graph::modes`.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub struct ModeId(pub u8);

impl ModeId {
    /// The mode of a string that is under no affix mark.
    pub const NONE: ModeId = ModeId(0);
}

#[derive(Clone, Copy, PartialEq)]
pub enum Affix {
    Keep,
    Find,
    Given(&'static str),
}
