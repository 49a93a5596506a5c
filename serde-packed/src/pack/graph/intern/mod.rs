//! Building the graph, one event at a time.
//!
//! Each item that ends puts its node on a stack. A container closes by itself once it has all its
//! members, and takes their place. A map's keys do not go there: they move its path on.
//!
//! An event that is refused has added nothing to the item, so whoever sent it can go on in another
//! way. The commonest events also have a `try_` form, which needs no frame of its own, and declines
//! all else.

mod containers;
mod keys;
mod parse;
mod paths;
mod scalars;

pub use parse::{ParseContext, Variants};

use super::table::LeafTable;
use super::{Affix, Graph, ModeId, NodeId};
use crate::dialect::Dialect;
use crate::encode::Mark;
use crate::wire::{self, MAP, TAG};
use alloc::{boxed::Box, vec::Vec};
use paths::{PathId, Paths, EMPTY};

/// An item of more bytes than this stays plain. Offsets have 32 bits, and rewrites add to the bytes.
const LONGEST: usize = 1 << 29;
/// A stack height that is never reached, for a check that is never due.
const NEVER: usize = usize::MAX;

#[derive(Clone, Copy)]
pub struct Settings {
    pub dialect: Dialect,
    /// Otherwise only keys, variant names and what is marked may be shared.
    pub shares_all: bool,
    pub uses_marks: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    /// The item is too long or too deep, or holds something that is reserved for packing.
    StaysPlain,
    /// The array may hold only numbers, and so become one leaf. To tell, the interner has to be given it as bytes.
    WantsBytes,
}

pub type Taken = Result<(), Refusal>;

/// The marks in force.
#[derive(Clone, Copy)]
#[repr(align(2))]
struct Marking {
    share: bool,
    mode: ModeId,
}

/// A container that does not have all its members yet.
#[derive(Clone, Copy)]
struct OpenContainer {
    /// The stack's height below the container's members.
    base: usize,
    /// The stack's height before the container's last member.
    last: usize,
    /// The stack's height at the container's next key.
    key_at: usize,
    /// The keys so far of the map that encloses the container.
    site: PathId,
    /// For a map, its own keys so far, which also predict its next key. For any other container, this equals `site`.
    path: PathId,
    guess: PathId,
    marking: Marking,
    major: u8,
}

impl OpenContainer {
    fn outermost(settings: Settings) -> OpenContainer {
        let marking = Marking { share: settings.shares_all, mode: ModeId::NONE };
        OpenContainer { base: 0, last: NEVER, key_at: NEVER, site: EMPTY, path: EMPTY, guess: EMPTY, marking, major: 0 }
    }

    #[inline(always)]
    fn is_indefinite(&self) -> bool {
        self.last == NEVER
    }
}

pub struct Interner {
    pub graph: Graph,
    settings: Settings,
    stack: Vec<NodeId>,
    /// The innermost container, and those around it. The outermost is no container, and never closes.
    open: OpenContainer,
    outer: Vec<OpenContainer>,
    /// The numbers of the tags that are open.
    tags: Vec<u64>,
    /// The marks that are in force for the next item.
    marking: Marking,
    paths: Paths,
    scalars: scalars::ScalarNodes,
    /// Finds equal containers. One whose node directly follows that of its newest child is found there, and is not in
    /// this table.
    containers: LeafTable,
}

impl Interner {
    pub fn new(settings: Settings) -> Box<Interner> {
        let open = OpenContainer::outermost(settings);
        let mut graph = Graph::new();
        // Enough for a small message, so that few vectors grow from nothing.
        graph.bytes.reserve(1000);
        graph.nodes.reserve(31);
        graph.children.reserve(128);
        Box::new(Interner {
            graph,
            settings,
            stack: Vec::with_capacity(64),
            open,
            outer: Vec::with_capacity(8),
            tags: Vec::new(),
            marking: open.marking,
            paths: Paths::new(),
            scalars: scalars::ScalarNodes::new(),
            containers: LeafTable::default(),
        })
    }

    /// Whether its memory suits items like its last one. To empty a table takes as long as the
    /// table is large, so one that is far too large is better dropped.
    pub fn is_worth_keeping(&self) -> bool {
        let graph = &self.graph;
        let tables = graph.leaves.capacity() + graph.entries.capacity() + self.containers.capacity();
        let room = tables + self.scalars.capacity() + self.paths.capacity() + graph.bytes.capacity() / 256;
        room <= 2048 + 32 * graph.nodes.len() + graph.bytes.len() / 8
    }

    /// Makes the interner ready for another item.
    pub fn clear(&mut self, settings: Settings) {
        self.graph.clear();
        self.settings = settings;
        self.stack.clear();
        self.open = OpenContainer::outermost(settings);
        self.outer.clear();
        self.tags.clear();
        self.marking = self.open.marking;
        self.paths.clear();
        self.scalars.clear();
        self.containers.clear();
    }

    /// Ends the graph. False if it has not got exactly one item, or that is too long.
    pub fn finish(&mut self) -> bool {
        match self.stack[..] {
            [root] if self.outer.is_empty() && self.graph[root].len as usize <= LONGEST => {
                self.graph.seal(root);
                true
            }
            _ => false,
        }
    }

    /// All of the item so far, as plain bytes.
    pub fn unwind(&self) -> Vec<u8> {
        let (mut out, mut tags) = (Vec::new(), self.tags.iter().copied());
        let all = || self.outer.iter().chain([&self.open]);
        let ends = all().skip(1).map(|inner| inner.base).chain([self.stack.len()]);
        for (level, (open, end)) in all().zip(ends).enumerate() {
            match open.major {
                _ if level == 0 => {}
                TAG => wire::put_head(&mut out, TAG, tags.next().unwrap_or(0)),
                major if open.is_indefinite() => out.push(major + wire::INDEFINITE),
                major => wire::put_head(&mut out, major, (open.last + 1 - open.base) as u64),
            }
            let mut keys = if open.major == MAP { self.paths.keys(open.path) } else { Vec::new() }.into_iter();
            for &member in &self.stack[open.base..end] {
                keys.next().into_iter().chain([member]).for_each(|id| self.graph.put_plain(id, &mut out));
            }
            keys.for_each(|key| self.graph.put_plain(key, &mut out));
        }
        out
    }

    #[inline(always)]
    fn is_at_key(&self) -> bool {
        self.stack.len() == self.open.key_at
    }

    /// The marks for the next item. A key may always be shared, and stays whole.
    #[inline(always)]
    fn next_marking(&self) -> Marking {
        if self.is_at_key() {
            return Marking { share: true, mode: ModeId::NONE };
        }
        self.marking
    }

    /// Takes an item that has ended.
    #[inline(always)]
    fn push(&mut self, id: NodeId) {
        if self.is_at_key() || self.stack.len() == self.open.last || self.stack.len() == self.stack.capacity() {
            return self.push_any(id);
        }
        self.marking = self.open.marking;
        self.stack.push(id);
    }

    /// Takes an item that has ended, in the general case: it may be a key, or the last member of a container.
    #[inline(never)]
    fn push_any(&mut self, mut id: NodeId) {
        while !self.is_at_key() {
            let is_last = self.stack.len() == self.open.last;
            self.stack.push(id);
            if !is_last {
                self.marking = self.open.marking;
                return;
            }
            id = self.end();
        }
        self.key(id);
    }

    /// Puts a mark on the next item.
    #[inline(always)]
    pub fn mark(&mut self, mark: Mark) {
        match mark {
            Mark::Share => self.marking.share = true,
            Mark::Affix(side, given) if self.settings.uses_marks => self.mark_affix(side as usize, given),
            _ => {}
        }
    }

    #[inline(never)]
    fn mark_affix(&mut self, side: usize, given: Option<&'static str>) {
        let modes = &mut self.graph.modes;
        let mut mode = modes[usize::from(self.marking.mode.0)];
        mode[side] = given.map_or(Affix::Find, Affix::Given);
        let index = modes.iter().position(|known| *known == mode).unwrap_or(modes.len());
        // Once the modes run out, a mark has no effect.
        if let Ok(id) = u8::try_from(index) {
            if index == modes.len() {
                modes.push(mode);
            }
            self.marking.mode = ModeId(id);
        }
    }
}
