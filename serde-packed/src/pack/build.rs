//! From plain CBOR to the graph.
//!
//! Most of the time goes to hashing, so it guesses first: a map's next key is probably the one
//! that came after the same keys last time, and its value may well be the same as last time too.
//!
//! Two fields of a node have no use until uses are counted, and serve the guessing meanwhile: `uses`
//! is the element that last came after it, plus one, and `reference` the levels that it had left.

use super::graph::{spread, Affix, Graph, Id, Kind, Mode, Node, INDEFINITE, KEY, NONE, SHAREABLE};
use super::Buffer as Notes;
use crate::dialect::{self, Dialect};
use crate::encode::Mark;
use crate::wire::{self, Head, ARRAY, MAP, MAX_DEPTH, NOTE, TAG, TEXT};
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hasher};
use core::ops::Range;
use hashbrown::HashTable;

/// Offsets are 32 bits, and rewrites add to the bytes.
const LONGEST: usize = 1 << 29;
/// After this many floats, it is judged whether they repeat enough to be worth looking up.
const FLOAT_SAMPLE: u32 = 256;
/// If they do not, they are passed over for this many bytes before the next sample.
const FLOAT_PAUSE: usize = 64 << 10;

/// Which parts of the item are candidates.
#[derive(Clone, Copy)]
pub enum Candidates<'a> {
    /// Keys, variant names, and what is marked.
    Marked(&'a Notes),
    /// All but floats that seldom repeat, which would slow reading more than they save.
    Worthwhile,
    All,
}

/// A sequence of keys that a map has begun with.
#[derive(Clone, Copy)]
struct Path {
    /// The last key, and where its bytes are.
    key: Id,
    key_start: u32,
    key_len: u32,
    before: u32,
    /// The path that this one was last extended to.
    next: u32,
    /// The first path of the last map inside this key's value.
    inner: u32,
    /// This key's last value.
    value: Id,
    /// The shape with just these keys.
    shape: u32,
}

/// The marks in force.
#[derive(Clone, Copy)]
struct Marking {
    share: bool,
    mode: u8,
}

struct Builder<'a> {
    graph: &'a mut Graph,
    candidates: Candidates<'a>,
    dialect: Dialect,
    /// Whether equal bytes make equal nodes, which they do not where there are marks.
    guesses: bool,
    pos: usize,
    depth: usize,
    /// The kids of the open containers.
    stack: Vec<Id>,
    paths: Vec<Path>,
    path_table: HashTable<u32>,
    /// The node for each item of one byte.
    tiny: [Id; 256],
    /// Floats in the current sample, and how many of them were new.
    floats: (u32, u32),
    /// Arrays of floats that begin before this are leaves.
    floats_paused: usize,
    /// Up to here, a scan for such an array has failed. Nothing is scanned twice.
    scanned: usize,
}

/// Builds the graph of the well-formed item in `graph.bytes`. `None` if it must stay plain: it is
/// too long or too deep, or holds something that is reserved for packing.
pub fn build(graph: &mut Graph, candidates: Candidates<'_>, dialect: Dialect) -> Option<()> {
    if graph.bytes.len() > LONGEST {
        return None;
    }
    graph.modes.push([Affix::Keep; 2]);
    let expected = graph.bytes.len() / 64;
    graph.nodes.reserve(expected);
    graph.kids.reserve(2 * expected);
    graph.table.reserve(2 * expected, |&(hash, _)| spread(hash));
    let empty = Path { key: NONE, key_start: 0, key_len: 0, before: NONE, next: 0, inner: 0, value: NONE, shape: NONE };
    let mut builder = Builder {
        graph,
        candidates,
        dialect,
        guesses: !matches!(candidates, Candidates::Marked(_)),
        pos: 0,
        depth: MAX_DEPTH,
        stack: Vec::new(),
        paths: alloc::vec![empty],
        path_table: HashTable::new(),
        tiny: [NONE; 256],
        floats: (0, 0),
        floats_paused: 0,
        scanned: 0,
    };
    let share = builder.guesses;
    builder.graph.root = builder.item(Marking { share, mode: 0 }, 0, NONE)?;
    Some(())
}

impl Builder<'_> {
    /// The node for the next item, which is inside the value of the key at the end of `path`.
    /// `guess` is a node that it may well be equal to.
    #[inline(always)]
    fn item(&mut self, marking: Marking, path: u32, guess: Id) -> Option<Id> {
        let byte = *self.graph.bytes.get(self.pos)?;
        let known = self.tiny[usize::from(byte)];
        if known != NONE {
            self.pos += 1;
            return Some(known);
        }
        if let Some(guess_node) = self.graph.nodes.get(guess as usize) {
            // A container that was within the nesting limit elsewhere may not be so deeper down.
            if usize::from(guess_node.reference) <= self.depth && self.take(guess_node.plain()) {
                return Some(guess);
            }
        }
        self.new_item(marking, path)
    }

    /// Moves on if the next bytes are the same as those at `earlier`, which are one item.
    #[inline(always)]
    fn take(&mut self, earlier: Range<usize>) -> bool {
        let (bytes, len) = (&self.graph.bytes, earlier.len());
        let same = bytes.get(self.pos..self.pos + len).is_some_and(|next| wire::same(next, &bytes[earlier]));
        self.pos += if same { len } else { 0 };
        same
    }

    fn new_item(&mut self, mut marking: Marking, path: u32) -> Option<Id> {
        while let Some(&[NOTE, code]) = self.graph.bytes.get(self.pos..self.pos + 2) {
            marking = self.marked(marking, code);
            self.pos += 2;
        }
        let (start, head) = (self.pos, Head::try_read(&self.graph.bytes, self.pos)?);
        self.pos += head.len();
        if head.may_be_reference() && dialect::is_reserved(head, self.dialect) {
            return None;
        }
        if matches!(head.major(), ARRAY | MAP | TAG) && head.byte != ARRAY && head.byte != MAP {
            return self.container(start, head, marking, path);
        }
        if head.is_string() {
            self.pos = if head.is_indefinite() {
                wire::skip(&self.graph.bytes, start, 0).ok()?
            } else {
                self.pos + head.count()
            };
        }
        // An empty container counts as a level, though it is a leaf here.
        if matches!(head.byte, ARRAY | MAP) {
            return (self.depth > 1).then(|| self.leaf(start, head, marking));
        }
        Some(self.leaf(start, head, marking))
    }

    #[inline(always)]
    fn leaf(&mut self, start: usize, head: Head, marking: Marking) -> Id {
        let plain = start..self.pos;
        if plain.len() == 1 {
            self.tiny[usize::from(head.byte)] = self.graph.leaf(plain, 0);
            return self.tiny[usize::from(head.byte)];
        }
        let mode = if head.is_string() { marking.mode } else { 0 };
        let may_be_variant = |notes: &Notes| {
            head.major() == TEXT && notes.may_be_variant(&self.graph.bytes[start + head.len()..self.pos])
        };
        if !marking.share && mode == 0 && !matches!(self.candidates, Candidates::Marked(notes) if may_be_variant(notes))
        {
            return self.graph.push(Node { flags: 0, ..Node::new(Kind::Leaf, plain) });
        }
        let before = self.graph.nodes.len();
        let id = self.graph.leaf(plain, mode);
        if head.is_float() {
            self.sample_float(self.graph.nodes.len() > before);
        }
        id
    }

    fn sample_float(&mut self, is_new: bool) {
        self.floats = (self.floats.0 + 1, self.floats.1 + u32::from(is_new));
        if self.floats.0 == FLOAT_SAMPLE {
            if 4 * self.floats.1 > 3 * FLOAT_SAMPLE && matches!(self.candidates, Candidates::Worthwhile) {
                self.floats_paused = self.pos + FLOAT_PAUSE;
            }
            self.floats = (0, 0);
        }
    }

    /// The end of the array at `start`, if it holds only numbers and arrays.
    fn numbers(&mut self, start: usize, mostly_floats: bool) -> Option<usize> {
        let (bytes, mut pos, mut owed, mut others) = (&self.graph.bytes[..], start, 1usize, 0);
        while owed > 0 {
            if bytes.get(pos) == Some(&wire::F64) {
                (pos, owed) = (pos + 9, owed - 1);
                continue;
            }
            let head = Head::try_read(bytes, pos)?;
            if head.major() == ARRAY && !head.is_indefinite() {
                owed += head.count();
            } else if !head.is_float() && !head.is_integer() {
                self.scanned = pos;
                return None;
            }
            others += if head.is_float() { 0 } else { head.len() };
            (pos, owed) = (pos + head.len(), owed - 1);
        }
        if mostly_floats && 2 * others > pos - start {
            self.scanned = pos;
            return None;
        }
        Some(pos)
    }

    #[inline(never)]
    fn container(&mut self, start: usize, head: Head, marking: Marking, path: u32) -> Option<Id> {
        self.depth = self.depth.checked_sub(1).filter(|&left| left > 0)?;
        let base = self.stack.len();
        let (kind, extra) = match head.major() {
            MAP => (Kind::Map, self.pairs(head, marking, path)?),
            TAG => {
                let content = self.item(marking, path, NONE)?;
                self.stack.push(content);
                (Kind::Tag, 0)
            }
            _ => {
                if let Some(end) = (start >= self.scanned && (!marking.share || start < self.floats_paused))
                    .then(|| self.numbers(start, marking.share))
                    .flatten()
                {
                    (self.pos, self.depth) = (end, self.depth + 1);
                    let alone = Node { flags: 0, ..Node::new(Kind::Leaf, start..end) };
                    return Some(if end - start < 64 || !marking.share {
                        self.graph.push(alone)
                    } else {
                        self.graph.leaf(start..end, 0)
                    });
                }
                self.elements(head, marking, path)?;
                (Kind::Array, 0)
            }
        };
        self.depth += 1;
        let flags = if head.is_indefinite() { INDEFINITE } else { 0 } | if marking.share { SHAREABLE } else { 0 };
        let (first, count) = (self.graph.kids.len() as u32, (self.stack.len() - base) as u32);
        let id = self.intern(
            Node { flags, extra, first, count, reference: self.depth as u8, ..Node::new(kind, start..self.pos) },
            head,
            base,
        );
        self.stack.truncate(base);
        Some(id)
    }

    /// Finds or adds a container whose kids are on the stack from `base` on.
    #[inline(always)]
    fn intern(&mut self, node: Node, head: Head, base: usize) -> Id {
        let (graph, kids) = (&mut *self.graph, &self.stack[base..]);
        if !node.has(SHAREABLE) {
            graph.kids.extend_from_slice(kids);
            return graph.push(node);
        }
        let mut hasher = graph.hasher.build_hasher();
        hasher.write_u64(head.arg ^ u64::from(node.extra) << 32 ^ u64::from(head.byte) << 24);
        let (pairs, odd) = (kids.chunks_exact(2), kids.len() % 2 == 1);
        pairs.for_each(|pair| hasher.write_u64(u64::from(pair[0]) << 32 | u64::from(pair[1])));
        hasher.write_u32(if odd { kids[kids.len() - 1] } else { 0 });
        let hash = hasher.finish() as u32;
        let is_it = |&(known, id): &(u32, Id)| {
            known == hash && {
                let other = graph.node(id);
                (other.kind, other.extra, other.flags & !KEY) == (node.kind, node.extra, node.flags)
                    && graph.kids[other.kids()].iter().eq(kids)
                    && (node.kind != Kind::Tag
                        || Head::try_read(graph.plain(id), 0).is_some_and(|other| other.arg == head.arg))
            }
        };
        if let Some(&(_, id)) = graph.table.find(spread(hash), is_it) {
            return id;
        }
        graph.kids.extend_from_slice(kids);
        graph.insert(hash, node)
    }

    /// Puts an array's elements on the stack.
    #[inline(always)]
    fn elements(&mut self, head: Head, marking: Marking, path: u32) -> Option<()> {
        let (base, mut before) = (self.stack.len(), NONE);
        while wire::has_more(&self.graph.bytes, &mut self.pos, head, self.stack.len() - base) {
            let guess = self.graph.nodes.get(before as usize).map_or(NONE, |before| before.uses.wrapping_sub(1));
            let element = self.item(marking, path, guess)?;
            if let Some(before) = self.graph.nodes.get_mut(before as usize) {
                before.uses = element + 1;
            }
            self.stack.push(element);
            before = if self.guesses { element } else { NONE };
        }
        Some(())
    }

    /// Puts a map's values on the stack. Returns its shape.
    #[inline(always)]
    fn pairs(&mut self, head: Head, marking: Marking, outer: u32) -> Option<u32> {
        let (base, mut path, mut guess) = (self.stack.len(), 0, self.paths[outer as usize].inner);
        while wire::has_more(&self.graph.bytes, &mut self.pos, head, self.stack.len() - base) {
            let Path { key_start, key_len, .. } = self.paths[guess as usize];
            if guess == 0 || !self.take(key_start as usize..(key_start + key_len) as usize) {
                guess = self.extend(path)?;
                *if path == 0 { &mut self.paths[outer as usize].inner } else { &mut self.paths[path as usize].next } =
                    guess;
            }
            path = guess;
            let value = self.item(marking, path, self.paths[path as usize].value)?;
            self.stack.push(value);
            let known = &mut self.paths[path as usize];
            known.value = if self.guesses { value } else { NONE };
            guess = known.next;
        }
        if self.paths[path as usize].shape == NONE {
            let paths = &self.paths;
            let backwards = core::iter::successors(Some(&paths[path as usize]), |path| paths.get(path.before as usize));
            let shape = self.graph.shape(backwards.map(|path| path.key).take(self.stack.len() - base));
            let first = self.graph.shapes[shape as usize].first as usize;
            self.graph.keys[first..].reverse();
            self.paths[path as usize].shape = shape;
        }
        Some(self.paths[path as usize].shape)
    }

    /// Reads a key, and gives the path that it extends `before` to.
    #[inline(never)]
    fn extend(&mut self, before: u32) -> Option<u32> {
        let start = self.pos;
        let key = self.item(Marking { share: true, mode: 0 }, 0, NONE)?;
        self.graph.node_mut(key).flags |= KEY;
        let (paths, hasher) = (&mut self.paths, &self.graph.hasher);
        let id = |&path: &u32| (paths[path as usize].before, paths[path as usize].key);
        let entry = self.path_table.entry(
            hasher.hash_one((before, key)),
            |path| id(path) == (before, key),
            |path| hasher.hash_one(id(path)),
        );
        let path = *entry.or_insert(paths.len() as u32).get();
        if path as usize == paths.len() {
            let (key_start, key_len) = (start as u32, (self.pos - start) as u32);
            paths.push(Path { key, key_start, key_len, before, next: 0, inner: 0, value: NONE, shape: NONE });
        }
        Some(path)
    }

    fn marked(&mut self, marking: Marking, code: u8) -> Marking {
        let Candidates::Marked(notes) = self.candidates else {
            return marking;
        };
        let Mark::Affix(side, given) = notes.notes.mark(code) else {
            return Marking { share: true, ..marking };
        };
        let modes = &mut self.graph.modes;
        let mut mode: Mode = modes[usize::from(marking.mode)];
        mode[side as usize] = given.map_or(Affix::Find, Affix::Given);
        let index = modes.iter().position(|known| *known == mode).unwrap_or(modes.len());
        // Once the modes run out, a mark has no effect.
        let Ok(mode_id) = u8::try_from(index) else {
            return marking;
        };
        if index == modes.len() {
            modes.push(mode);
        }
        Marking { mode: mode_id, ..marking }
    }
}
