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

/// A run of `Graph::kids`.
#[derive(Clone, Copy, Default)]
pub struct Kids {
    pub first: u32,
    pub count: u32,
}

impl Kids {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.first as usize..self.first as usize + self.count as usize
    }
}

#[derive(Clone, Copy)]
pub enum Item {
    /// Its bytes begin here in `Graph::bytes`. An array of numbers may be a leaf too.
    Leaf {
        start: u32,
    },
    Array {
        elements: Kids,
        is_indefinite: bool,
    },
    /// It has a value for each of the shape's keys, from here on in `Graph::kids`.
    Map {
        shape: ShapeId,
        first: u32,
        is_indefinite: bool,
    },
    /// Its content is here in `Graph::kids`, and its head there in `Graph::bytes`.
    Tag {
        content: u32,
        head: u32,
    },
}

impl Item {
    /// Its elements, its values or its content.
    #[inline(always)]
    pub fn kids(self, shapes: &IdVec<ShapeId, Shape>) -> Kids {
        match self {
            Item::Leaf { .. } => Kids::default(),
            Item::Array { elements, .. } => elements,
            Item::Map { shape, first, .. } => Kids { first, count: shapes[shape].keys.count },
            Item::Tag { content, .. } => Kids { first: content, count: 1 },
        }
    }

    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        matches!(self, Item::Leaf { .. })
    }

    #[inline(always)]
    pub fn is_indefinite(self) -> bool {
        matches!(self, Item::Array { is_indefinite: true, .. } | Item::Map { is_indefinite: true, .. })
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
    List(ArgumentId, Kids),
    /// The same with the map's own values. All maps of a shape have one such rewrite.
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
    pub item: Item,
    pub rewrite: Option<RewriteId>,
    /// Its size as plain CBOR. 0 for a container that a rewrite has made.
    pub len: u32,
    /// How often it or a reference to it is written.
    pub uses: u32,
    /// Its size when written out, with references for its shared kids.
    pub size: u32,
    /// The size of a reference to it, or 0 if it is not shared.
    pub reference: u8,
    /// The affix marks that it is under.
    pub mode: ModeId,
    /// It may go into the shared table.
    pub is_shareable: bool,
    /// It is a map's key somewhere, and so stays in one piece.
    pub is_key: bool,
}

impl Node {
    #[inline(always)]
    pub fn new(item: Item, len: u32, is_shareable: bool) -> Node {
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

    /// What each use of it takes up.
    #[inline(always)]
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

    /// Whether it is written as the bytes that it has.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.item.is_leaf() && self.rewrite.is_none()
    }

    /// Whether it is still in one piece, and may be taken apart if it is a string.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.is_whole() && !self.is_key
    }

    /// Whether a rewrite has made it, so that it is in the item nowhere.
    #[inline]
    pub fn is_made(&self) -> bool {
        self.len == 0
    }
}

/// The keys of a map, in order.
#[derive(Clone, Copy)]
pub struct Shape {
    pub keys: Kids,
    /// Their size as plain CBOR.
    pub len: u32,
}

#[derive(Clone, Copy)]
pub struct Argument {
    pub entry: NodeId,
    /// How often it is referred to: straight, and inverted.
    pub uses: [u32; 2],
    /// The size of those references.
    pub reference: [u8; 2],
}

impl Argument {
    #[inline]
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
    /// Under no affix mark.
    pub const NONE: ModeId = ModeId(0);
}

#[derive(Clone, Copy, PartialEq)]
pub enum Affix {
    Keep,
    Find,
    Given(&'static str),
}
