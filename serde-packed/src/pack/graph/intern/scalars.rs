//! Interning leaves: items of one byte, numbers and strings.

use super::{Interner, Marking, Refusal, Taken, LONGEST};
use crate::pack::graph::{ModeId, NodeId};
use crate::wire::{self, Head, ARRAY, TEXT, UINT};
use core::hash::BuildHasher;
use hashbrown::HashTable;

/// After this many floats in arrays, it is judged whether they repeat enough to be worth looking up.
const FLOAT_SAMPLE: u32 = 256;
/// Where the floats in arrays do not repeat, this many bytes of such arrays are passed over before the next sample.
const FIRST_PAUSE: usize = 64 << 10;

pub struct ScalarNodes {
    /// The node for each item of one byte.
    tiny: [Option<NodeId>; 256],
    /// Some unsigned integers that have come lately, each at a place that its value gives.
    recent: [(u32, Option<NodeId>); 256],
    /// Numbers, by their argument and their first byte.
    numbers: HashTable<(u64, u8, NodeId)>,
    pub floats: Floats,
}

#[derive(Default)]
pub struct Floats {
    seen: u32,
    new: u32,
    /// How many bytes of floats are still to be passed over before the next sample.
    pub left: usize,
    /// How many bytes the current pause began with.
    pub pause: usize,
}

#[inline(always)]
fn place(number: u32) -> usize {
    (number.wrapping_mul(0x9e37_79b9) >> 24) as usize
}

impl ScalarNodes {
    #[inline(always)]
    pub fn new() -> ScalarNodes {
        ScalarNodes {
            tiny: [None; 256],
            recent: [(0, None); 256],
            numbers: HashTable::new(),
            floats: Floats::default(),
        }
    }

    pub fn clear(&mut self) {
        self.tiny.fill(None);
        self.recent.fill((0, None));
        self.numbers.clear();
        self.floats = Floats::default();
    }

    pub fn capacity(&self) -> usize {
        self.numbers.capacity()
    }
}

impl Interner {
    /// Refuses a leaf of this length if the graph has no room for it.
    #[inline(always)]
    pub(super) fn check_room(&self, len: usize) -> Taken {
        if self.graph.bytes.len() + len > LONGEST {
            return Err(Refusal::StaysPlain);
        }
        Ok(())
    }

    /// Takes an item of one byte.
    #[inline(always)]
    pub fn tiny(&mut self, byte: u8) {
        match self.scalars.tiny[usize::from(byte)] {
            Some(id) => self.push(id),
            None => self.new_tiny(byte),
        }
    }

    #[inline(never)]
    fn new_tiny(&mut self, byte: u8) {
        let id = self.graph.intern_leaf(&[byte], ModeId::NONE);
        self.scalars.tiny[usize::from(byte)] = Some(id);
        self.push(id);
    }

    #[inline(always)]
    pub fn try_integer(&mut self, major: u8, arg: u64) -> bool {
        if arg < 24 {
            self.tiny(major | arg as u8);
            return true;
        }
        match self.scalars.recent[place(arg as u32)] {
            (known, Some(id)) if u64::from(known) == arg && major == UINT => {
                self.push(id);
                true
            }
            _ => false,
        }
    }

    #[inline(always)]
    pub fn integer(&mut self, major: u8, arg: u64) -> Taken {
        if self.try_integer(major, arg) {
            return Ok(());
        }
        self.number(Head::new(major, arg))
    }

    /// Any item that is all head, and more than one byte.
    #[inline(always)]
    pub fn number(&mut self, head: Head) -> Taken {
        self.any_number(head.arg, head.byte, head.size)
    }

    #[inline(never)]
    fn any_number(&mut self, arg: u64, byte: u8, size: u8) -> Taken {
        let (head, nodes) = (Head { arg, byte, size }, self.graph.nodes.len());
        self.check_room(head.len())?;
        // A number of two bytes is always looked up, since that is quicker than adding a node for it.
        let id = if self.next_marking().share || size == 2 {
            self.shared_number(head)
        } else {
            self.add_number(head, false)
        };
        if head.is_float() && self.open.major == ARRAY {
            self.sample_float(self.graph.nodes.len() > nodes);
        }
        self.push(id);
        Ok(())
    }

    #[inline(always)]
    fn add_number(&mut self, head: Head, is_shareable: bool) -> NodeId {
        let start = self.graph.bytes.len();
        self.graph.bytes.extend_from_slice(&head.bytes());
        self.graph.bytes.truncate(start + head.len());
        self.graph.add_leaf(start, is_shareable, ModeId::NONE)
    }

    #[inline(always)]
    fn shared_number(&mut self, head: Head) -> NodeId {
        let Head { arg, byte, .. } = head;
        let hash = self.graph.hasher.hash_one(arg);
        if let Some(&(.., id)) = self.scalars.numbers.find(hash, |known| known.0 == arg && known.1 == byte) {
            if let Ok(number) = u32::try_from(arg) {
                if Head::new(UINT, arg).byte == byte {
                    self.scalars.recent[place(number)] = (number, Some(id));
                }
            }
            return id;
        }
        let id = self.add_number(head, true);
        let (numbers, hasher) = (&mut self.scalars.numbers, &self.graph.hasher);
        let rehash = |known: &(u64, u8, NodeId)| hasher.hash_one(known.0);
        if numbers.len() == numbers.capacity() {
            // Fourfold while it is small, since growing moves all that it has.
            numbers.reserve((3 * numbers.len()).clamp(24, numbers.len().max(1 << 16)), rehash);
        }
        numbers.insert_unique(hash, (arg, byte, id), rehash);
        id
    }

    fn sample_float(&mut self, is_new: bool) {
        let floats = &mut self.scalars.floats;
        floats.seen += 1;
        floats.new += u32::from(is_new);
        if floats.seen == FLOAT_SAMPLE {
            // Floats that seldom repeat would slow reading more than they save.
            let are_new = 4 * floats.new > 3 * FLOAT_SAMPLE;
            let pause = if are_new { (2 * floats.pause).clamp(FIRST_PAUSE, 16 * FIRST_PAUSE) } else { 0 };
            *floats = Floats { seen: 0, new: 0, left: pause, pause };
        }
    }

    #[inline(always)]
    pub fn string(&mut self, major: u8, content: &[u8]) -> Taken {
        self.check_room(content.len())?;
        let Marking { share, mode } = self.marking;
        if self.is_at_key() {
            self.string_key(major, content);
        } else if content.is_empty() {
            self.tiny(major);
        } else if share || mode != ModeId::NONE {
            let id = self.graph.intern_string(major, content, mode);
            self.push(id);
        } else {
            let start = self.graph.bytes.len();
            wire::put_string(&mut self.graph.bytes, major, content);
            let id = self.graph.add_leaf(start, false, ModeId::NONE);
            self.push(id);
        }
        Ok(())
    }

    /// The name of a variant, which may be shared like a key.
    #[inline(never)]
    pub fn variant(&mut self, name: &[u8]) -> Taken {
        self.marking.share = true;
        self.string(TEXT, name)
    }

    /// Makes a leaf that keeps the very bytes that it came in.
    pub(super) fn exact_leaf(&mut self, leaf: &[u8], is_worth_finding: bool) -> Taken {
        self.check_room(leaf.len())?;
        if self.next_marking().share && is_worth_finding {
            let id = self.graph.intern_leaf(leaf, ModeId::NONE);
            self.push(id);
            return Ok(());
        }
        let start = self.graph.bytes.len();
        self.graph.bytes.extend_from_slice(leaf);
        let id = self.graph.add_leaf(start, false, ModeId::NONE);
        self.push(id);
        Ok(())
    }
}
