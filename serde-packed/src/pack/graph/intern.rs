//! Building the graph, one event at a time.
//!
//! Each item that ends puts its node on a stack. A container closes by itself once it has all its
//! members, and takes their place. A map's keys do not stay there: they move its path on.
//!
//! An event that is refused changes nothing, so whoever sent it can go on in another way.

use super::leaves::{insert, spread};
use super::paths::{PathId, Paths, EMPTY};
use super::{Affix, Graph, Id, Item, ModeId, Node, NodeId};
use crate::dialect::{self, Dialect};
use crate::encode::Mark;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, TAG, TEXT};
use alloc::{boxed::Box, vec::Vec};
use core::hash::{BuildHasher, Hasher};
use hashbrown::HashTable;

/// An item of more bytes than this stays plain. Offsets have 32 bits, and rewrites add to the bytes.
pub const LONGEST: usize = 1 << 29;
/// After this many floats in arrays, it is judged whether they repeat enough to be worth looking up.
const FLOAT_SAMPLE: u32 = 256;
/// If they do not, this many bytes of such arrays are passed over before the next sample.
const FIRST_PAUSE: usize = 64 << 10;

#[derive(Clone, Copy)]
pub struct Settings {
    pub dialect: Dialect,
    /// Otherwise only keys, variant names and what is marked may be shared.
    pub shares_all: bool,
    pub heeds_marks: bool,
    /// Floats that seldom repeat would slow reading more than they save.
    pub skips_floats: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    /// The item is too long or too deep, or holds something that is reserved for packing.
    StaysPlain,
    /// This array may be all numbers, and so one leaf. It has to be seen as bytes.
    WantsBytes,
}

pub(super) type Taken = Result<(), Refusal>;

/// The marks in force.
#[derive(Clone, Copy)]
pub(super) struct Marking {
    pub share: bool,
    pub mode: ModeId,
}

const AS_A_KEY: Marking = Marking { share: true, mode: ModeId::NONE };

/// A container that has not all its members yet.
#[derive(Clone, Copy)]
struct Open {
    /// Its head's argument and first byte.
    arg: u64,
    byte: u8,
    marking: Marking,
    /// The height of the stack under its members, and at its next key or its end.
    base: usize,
    stop: usize,
    keys_left: usize,
    /// The keys of the map that it is in.
    site: PathId,
    /// A map's keys so far, and what they may go on to. For another container, its site.
    path: PathId,
    guess: PathId,
}

#[derive(Default)]
pub(super) struct Floats {
    seen: u32,
    new: u32,
    /// How many bytes are yet to be passed over, and how many that began with.
    pub left: usize,
    pub pause: usize,
}

pub struct Interner {
    pub graph: Graph,
    pub(super) settings: Settings,
    stack: Vec<NodeId>,
    /// The innermost container, and those around it. The outermost is no container, and never closes.
    open: Open,
    outer: Vec<Open>,
    /// For the next item.
    pub(super) marking: Marking,
    paths: Paths,
    /// How many members containers have had. Each takes a byte of the item at the least.
    members: usize,
    /// The node for each item of one byte, and for each unsigned integer of two.
    tiny: [Option<NodeId>; 256],
    small: [Option<NodeId>; 256],
    /// Other numbers, by their argument and their first byte.
    numbers: HashTable<(u64, u8, NodeId)>,
    /// The containers that do not come right after their newest kid, and their hashes.
    containers: HashTable<(u32, NodeId)>,
    pub(super) floats: Floats,
}

impl Open {
    fn outermost(settings: Settings) -> Open {
        let marking = Marking { share: settings.shares_all, mode: ModeId::NONE };
        Open {
            arg: 0,
            byte: 0,
            marking,
            base: 0,
            stop: usize::MAX,
            keys_left: 0,
            site: EMPTY,
            path: EMPTY,
            guess: EMPTY,
        }
    }

    #[inline(always)]
    fn is_indefinite(&self) -> bool {
        self.byte & 31 == wire::INDEFINITE
    }
}

/// Beginning and ending.
impl Interner {
    pub fn new(settings: Settings) -> Box<Interner> {
        let open = Open::outermost(settings);
        let mut graph = Graph::new();
        // Enough for a small message, so that few vectors grow from nothing.
        graph.bytes.reserve(512);
        graph.nodes.reserve(31);
        graph.kids.reserve(64);
        Box::new(Interner {
            graph,
            settings,
            stack: Vec::with_capacity(32),
            open,
            outer: Vec::with_capacity(8),
            marking: open.marking,
            paths: Paths::new(),
            members: 0,
            tiny: [None; 256],
            small: [None; 256],
            numbers: HashTable::new(),
            containers: HashTable::new(),
            floats: Floats::default(),
        })
    }

    /// Whether its memory suits items like its last one. To empty a table takes as long as the
    /// table is large, so one that is far too large is better dropped.
    pub fn is_worth_keeping(&self) -> bool {
        let tables = [self.graph.leaves.capacity(), self.numbers.capacity(), self.containers.capacity()];
        let room = tables.iter().sum::<usize>() + self.paths.table.capacity() + self.graph.entries.capacity();
        room + self.graph.bytes.capacity() / 256 <= 2048 + 32 * self.graph.nodes.len() + self.graph.bytes.len() / 8
    }

    /// Makes it ready for another item.
    pub fn clear(&mut self, settings: Settings) {
        self.settings = settings;
        self.graph.clear();
        self.stack.clear();
        self.open = Open::outermost(self.settings);
        self.outer.clear();
        self.marking = self.open.marking;
        self.paths.clear();
        self.members = 0;
        self.tiny.fill(None);
        self.small.fill(None);
        self.numbers.clear();
        self.containers.clear();
        self.floats = Floats::default();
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

    /// All that it has taken, as plain bytes.
    pub fn unwind(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let all = || self.outer.iter().chain([&self.open]);
        let ends = all().skip(1).map(|inner| inner.base).chain([self.stack.len()]);
        for (level, (open, end)) in all().zip(ends).enumerate() {
            match open.byte & 0xe0 {
                _ if level == 0 => {}
                _ if open.is_indefinite() => out.push(open.byte),
                major => wire::put_head(&mut out, major, open.arg),
            }
            let keys = if open.byte & 0xe0 == MAP { self.paths.keys(open.path) } else { Vec::new() };
            let mut keys = keys.into_iter();
            for &member in &self.stack[open.base..end] {
                keys.next().into_iter().chain([member]).for_each(|id| self.graph.put_plain(id, &mut out));
            }
            keys.for_each(|key| self.graph.put_plain(key, &mut out));
        }
        out
    }
}

/// Leaves.
impl Interner {
    #[inline(always)]
    pub(super) fn push(&mut self, id: NodeId) {
        self.marking = self.open.marking;
        self.stack.push(id);
        if self.stack.len() == self.open.stop {
            self.stop();
        }
    }

    /// Refuses a leaf of this length if the graph has no room for it.
    #[inline(always)]
    pub(super) fn check_room(&self, len: usize) -> Taken {
        if self.graph.bytes.len() + len > LONGEST {
            return Err(Refusal::StaysPlain);
        }
        Ok(())
    }

    /// An item of one byte.
    #[inline(always)]
    pub fn tiny(&mut self, byte: u8) {
        match self.tiny[usize::from(byte)] {
            Some(id) => self.push(id),
            None => self.new_tiny(byte),
        }
    }

    #[inline(never)]
    fn new_tiny(&mut self, byte: u8) {
        let id = self.graph.intern_leaf(&[byte], ModeId::NONE);
        self.tiny[usize::from(byte)] = Some(id);
        self.push(id);
    }

    #[inline(always)]
    pub fn integer(&mut self, major: u8, arg: u64) -> Taken {
        if arg < 24 {
            self.tiny(major | arg as u8);
            return Ok(());
        }
        match self.small.get(arg.try_into().unwrap_or(usize::MAX)) {
            Some(&Some(id)) if major == wire::UINT => {
                self.push(id);
                Ok(())
            }
            _ => self.long_integer(major, arg),
        }
    }

    #[inline(never)]
    fn long_integer(&mut self, major: u8, arg: u64) -> Taken {
        let head = Head::new(major, arg);
        if head.byte != wire::UINT + 24 {
            return self.number(head);
        }
        let start = self.graph.bytes.len();
        wire::put_head(&mut self.graph.bytes, major, arg);
        let id = self.graph.add_leaf(start, true);
        self.small[arg as usize] = Some(id);
        self.push(id);
        Ok(())
    }

    /// Any item that is all head, and more than one byte.
    #[inline(always)]
    pub fn number(&mut self, head: Head) -> Taken {
        self.check_room(head.len())?;
        let (graph, Head { arg, byte, .. }) = (&mut self.graph, head);
        let is_shared = self.marking.share || Self::is_at_key(&self.open, &self.stack);
        let hash = graph.hasher.hash_one(arg);
        let known = if is_shared { self.numbers.find(hash, |known| known.0 == arg && known.1 == byte) } else { None };
        let known = known.map(|known| known.2);
        let id = known.unwrap_or_else(|| {
            let start = graph.bytes.len();
            graph.bytes.extend_from_slice(&head.bytes());
            graph.bytes.truncate(start + head.len());
            let id = graph.add_leaf(start, is_shared);
            if is_shared {
                let rehash = |known: &(u64, u8, NodeId)| graph.hasher.hash_one(known.0);
                if self.numbers.len() == self.numbers.capacity() {
                    self.numbers.reserve((3 * self.numbers.len()).clamp(24, self.numbers.len().max(1 << 16)), rehash);
                }
                self.numbers.insert_unique(hash, (arg, byte, id), rehash);
            }
            id
        });
        if head.is_float() && self.open.byte & 0xe0 == ARRAY {
            self.sample_float(known.is_none());
        }
        self.push(id);
        Ok(())
    }

    fn sample_float(&mut self, is_new: bool) {
        let floats = &mut self.floats;
        floats.seen += 1;
        floats.new += u32::from(is_new);
        if floats.seen == FLOAT_SAMPLE {
            let are_new = 4 * floats.new > 3 * FLOAT_SAMPLE && self.settings.skips_floats;
            let pause = if are_new { (2 * floats.pause).clamp(FIRST_PAUSE, 16 * FIRST_PAUSE) } else { 0 };
            *floats = Floats { seen: 0, new: 0, left: pause, pause };
        }
    }

    #[inline(always)]
    pub fn string(&mut self, major: u8, content: &[u8]) -> Taken {
        self.check_room(content.len())?;
        if Self::is_at_key(&self.open, &self.stack) {
            self.string_key(major, content);
            return Ok(());
        }
        let Marking { share, mode } = self.marking;
        if content.is_empty() {
            self.tiny(major);
        } else if share || mode != ModeId::NONE {
            let id = self.graph.intern_string(major, content, mode);
            self.push(id);
        } else {
            let start = self.graph.bytes.len();
            wire::put_string(&mut self.graph.bytes, major, content);
            let id = self.graph.add_leaf(start, false);
            self.push(id);
        }
        Ok(())
    }

    /// The name of a variant, which may be shared like a key.
    #[inline(never)]
    pub fn variant(&mut self, name: &[u8]) -> Taken {
        self.marking.share = true;
        let taken = self.string(TEXT, name);
        self.marking = self.open.marking;
        taken
    }

    /// Puts a mark on the next item.
    #[inline(always)]
    pub fn mark(&mut self, mark: Mark) {
        match mark {
            Mark::Share => self.marking.share = true,
            Mark::Affix(side, given) if self.settings.heeds_marks => self.mark_affix(side as usize, given),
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

/// Keys.
impl Interner {
    #[inline(always)]
    fn is_at_key(open: &Open, stack: &[NodeId]) -> bool {
        open.keys_left > 0 && stack.len() + 1 == open.stop
    }

    /// The marks for the next item, which are other ones if that is a key.
    #[inline(always)]
    pub(super) fn next_marking(&self) -> Marking {
        if Self::is_at_key(&self.open, &self.stack) {
            return AS_A_KEY;
        }
        self.marking
    }

    /// The key of a struct's field.
    #[inline(always)]
    pub fn field(&mut self, name: &'static str) -> Taken {
        let guess = self.open.guess;
        match self.paths.all.get(guess) {
            Some(path) if path.is_named(name) && self.open.keys_left > 0 => {
                self.follow(guess, path.next);
                Ok(())
            }
            _ => self.other_field(name),
        }
    }

    #[inline(never)]
    fn other_field(&mut self, name: &'static str) -> Taken {
        if !Self::is_at_key(&self.open, &self.stack) {
            return Err(Refusal::StaysPlain);
        }
        let other = self.paths.all[self.open.path].other;
        if self.paths.all[other].is_named(name) {
            self.turn_to(other);
        } else {
            self.string(TEXT, name.as_bytes())?;
            self.paths.all[self.open.path].name = Some(name);
        }
        Ok(())
    }

    #[inline(never)]
    fn string_key(&mut self, major: u8, content: &[u8]) {
        let guess = self.paths.all[self.open.guess];
        let is_guess = |key: NodeId| match self.graph.leaf(key) {
            [byte, known @ ..] => {
                content.len() < 24 && *byte == major + content.len() as u8 && wire::same(known, content)
            }
            [] => false,
        };
        if guess.key.is_some_and(is_guess) {
            return self.follow(self.open.guess, guess.next);
        }
        let key = self.graph.intern_string(major, content, ModeId::NONE);
        self.key(key);
    }

    fn key(&mut self, key: NodeId) {
        let path = self.paths.extend(self.open.path, key, &mut self.graph);
        self.turn_to(path);
    }

    /// Goes on to a path, and makes it the guess for next time.
    fn turn_to(&mut self, path: PathId) {
        let before = &mut self.paths.all[self.open.path];
        if before.next != path {
            before.other = core::mem::replace(&mut before.next, path);
        }
        if self.open.path == EMPTY {
            self.paths.all[self.open.site].inner = path;
        }
        self.follow(path, self.paths.all[path].next);
    }

    #[inline(always)]
    fn follow(&mut self, path: PathId, guess: PathId) {
        let open = &mut self.open;
        open.path = path;
        open.guess = guess;
        open.keys_left -= 1;
        // After its last key, the next stop is the map's end.
        open.stop += usize::from(open.keys_left > 0);
    }
}

/// Containers.
impl Interner {
    /// A tag or a simple value.
    pub fn unreserved(&mut self, head: Head) -> Taken {
        match head.major() {
            _ if dialect::is_reserved(head, self.settings.dialect) => Err(Refusal::StaysPlain),
            TAG => self.begin(TAG, head.arg, 1),
            _ if head.size > 1 => self.number(head),
            _ => {
                self.tiny(head.byte);
                Ok(())
            }
        }
    }

    /// Opens an array or a map.
    #[inline(always)]
    pub fn open(&mut self, major: u8, len: Option<usize>) -> Taken {
        if major == ARRAY && self.floats.left > 0 && len.is_some_and(|len| len > 0) {
            return Err(Refusal::WantsBytes);
        }
        self.open_members(major, len)
    }

    #[inline(always)]
    pub(super) fn open_members(&mut self, major: u8, len: Option<usize>) -> Taken {
        match len {
            // An empty container counts as a level, though it is a leaf here.
            Some(0) if self.outer.len() + 1 < MAX_DEPTH => {
                self.tiny(major);
                Ok(())
            }
            Some(len) => self.begin(major, len as u64, len),
            None => self.begin(major + wire::INDEFINITE, 0, 0),
        }
    }

    /// `count` is 0 for an indefinite length.
    #[inline(always)]
    fn begin(&mut self, byte: u8, arg: u64, count: usize) -> Taken {
        if self.outer.len() + 1 >= MAX_DEPTH || count >= LONGEST.saturating_sub(self.members) {
            return Err(Refusal::StaysPlain);
        }
        self.members += count;
        let (base, site, marking) = (self.stack.len(), self.open.path, self.next_marking());
        let mut open =
            Open { arg, byte, marking, base, stop: base + count, keys_left: 0, site, path: site, guess: EMPTY };
        if byte & 0xe0 == MAP {
            open.stop = base + 1;
            open.keys_left = if count == 0 { usize::MAX } else { count };
            open.path = EMPTY;
            open.guess = self.paths.all[site].inner;
        }
        self.marking = marking;
        self.outer.push(core::mem::replace(&mut self.open, open));
        Ok(())
    }

    /// Closes a container of indefinite length.
    pub fn close(&mut self) -> Taken {
        let count = self.stack.len() - self.open.base;
        let has_lone_key = self.open.keys_left > 0 && !Self::is_at_key(&self.open, &self.stack);
        if !self.open.is_indefinite() || has_lone_key || count >= LONGEST.saturating_sub(self.members) {
            return Err(Refusal::StaysPlain);
        }
        self.members += count;
        let id = self.end();
        self.push(id);
        Ok(())
    }

    /// The item on top of the stack is a key, or a container's last member.
    #[inline(never)]
    fn stop(&mut self) {
        while self.open.keys_left == 0 {
            let id = self.end();
            self.marking = self.open.marking;
            self.stack.push(id);
            if self.stack.len() != self.open.stop {
                return;
            }
        }
        if let Some(key) = self.stack.pop() {
            self.key(key);
        }
    }

    /// Takes the innermost container's members off the stack, and gives its node.
    #[inline(always)]
    fn end(&mut self) -> NodeId {
        let (open, is_indefinite) = (&self.open, self.open.is_indefinite());
        let (graph, kids) = (&mut self.graph, &self.stack[open.base..]);
        let shape = (open.byte & 0xe0 == MAP).then(|| self.paths.shape(open.path, graph));
        let is_it = |id: NodeId| {
            let Some(node) = graph.nodes.get(id).filter(|node| node.is_shareable) else {
                return false;
            };
            let first = match node.item {
                Item::Map { shape: own, first, .. } if Some(own) == shape => first,
                Item::Array { elements, .. } if open.byte & 0xe0 == ARRAY && elements.count as usize == kids.len() => {
                    elements.first
                }
                Item::Tag { content, head } if open.byte == TAG && graph.tag_head(head).arg == open.arg => content,
                _ => return false,
            };
            node.item.is_indefinite() == is_indefinite
                && graph.kids[first as usize..].iter().zip(kids).all(|(a, b)| a == b)
        };

        // A container that has the newest node as a kid is new. It will come right after that kid,
        // which is how it is found again, so most containers are never hashed.
        let mut hash = None;
        let mut known = None;
        if open.marking.share {
            let after_kids = kids.iter().map(|kid| kid.index() + 1).max().unwrap_or(0);
            if after_kids < graph.nodes.len() || kids.is_empty() {
                known = Some(NodeId::from_index(after_kids)).filter(|&id| is_it(id)).or_else(|| {
                    let own =
                        *hash.insert(hash_of(graph, shape.map_or(open.arg, |shape| !(shape.index() as u64)), kids));
                    let found = self.containers.find(spread(own), |&(known, id)| known == own && is_it(id));
                    found.map(|&(_, id)| id)
                });
            }
        }
        let id = known.unwrap_or_else(|| {
            let head = if is_indefinite { 2 } else { Head::new(TAG, open.arg).size.into() };
            let len = graph.total_len(kids).saturating_add(shape.map_or(0, |shape| graph.shapes[shape].len));
            let item = match shape {
                Some(shape) => Item::Map { shape, first: graph.add_kids(kids).first, is_indefinite },
                None if open.byte == TAG => graph.tag_item(open.arg, kids[0]),
                None => Item::Array { elements: graph.add_kids(kids), is_indefinite },
            };
            let id = graph.nodes.push(Node::new(item, len.saturating_add(head), open.marking.share));
            graph.order.ids.push(id);
            if let Some(hash) = hash {
                insert(&mut self.containers, hash, id);
            }
            id
        });
        self.stack.truncate(open.base);
        if let Some(outer) = self.outer.pop() {
            self.open = outer;
        }
        id
    }
}

#[inline]
fn hash_of(graph: &Graph, kind: u64, kids: &[NodeId]) -> u32 {
    let mut hasher = graph.hasher.build_hasher();
    hasher.write_u64(kind);
    for two in kids.chunks(2) {
        hasher.write_u64((two[0].index() as u64) << 32 | two[two.len() - 1].index() as u64);
    }
    hasher.finish() as u32
}
