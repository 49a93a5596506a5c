//! Small hash tables for the writer. They are filled once, from a dictionary.
//!
//! Each is kept at most a quarter full, and takes nothing that would be more than a few slots from its
//! place. So no message can make a look-up long, whatever its hashes are.

use crate::wire::{self, Head};
use alloc::{boxed::Box, vec, vec::Vec};

/// A number for a value that a dictionary has, or for the beginning of a sequence of them.
pub type ValueToken = u32;
/// The token of any value that the dictionary lacks. No run begins with it.
pub const UNKNOWN: ValueToken = 0;

const MOST_PROBES: usize = 32;

#[inline(always)]
pub fn mix(word: u64) -> u64 {
    word.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Open addressing. An empty slot has the token `UNKNOWN`.
struct Slots<K> {
    slots: Vec<(K, ValueToken)>,
    shift: u32,
    len: usize,
}

trait Hashed: Copy + Default {
    fn hash(&self) -> u64;
}

impl<K: Hashed> Slots<K> {
    fn with_bits(bits: u32) -> Self {
        Slots { slots: vec![(K::default(), UNKNOWN); (1 << bits) + MOST_PROBES], shift: 64 - bits, len: 0 }
    }

    #[inline(always)]
    fn find(&self, key: &K, is_it: impl Fn(&K, ValueToken) -> bool) -> ValueToken {
        let mut place = (key.hash() >> self.shift) as usize;
        loop {
            match self.slots.get(place) {
                Some((_, UNKNOWN)) | None => return UNKNOWN,
                Some((known, token)) if is_it(known, *token) => return *token,
                _ => place += 1,
            }
        }
    }

    /// Gives the token, or `UNKNOWN` if its place is too crowded.
    fn insert(&mut self, key: K, token: ValueToken) -> ValueToken {
        if 4 * self.len >= self.slots.len() {
            let old = core::mem::replace(self, Slots::with_bits(65 - self.shift));
            for (key, token) in old.slots.into_iter().filter(|slot| slot.1 != UNKNOWN) {
                self.insert(key, token);
            }
        }
        let home = (key.hash() >> self.shift) as usize;
        let is_full = |slot: &&(K, ValueToken)| slot.1 != UNKNOWN;
        let before = self.slots[..home].iter().rev().take_while(is_full).count();
        let after = self.slots[home..].iter().take_while(is_full).count();
        if before + after >= MOST_PROBES {
            return UNKNOWN;
        }
        self.slots[home + after] = (key, token);
        self.len += 1;
        token
    }
}

impl Hashed for [u32; 2] {
    #[inline(always)]
    fn hash(&self) -> u64 {
        mix(u64::from(self[0]) << 32 | u64::from(self[1]))
    }
}

/// The edges of a trie: from a node and a label to the next node.
pub struct Edges(Slots<[u32; 2]>);

impl Edges {
    pub fn new() -> Edges {
        Edges(Slots::with_bits(4))
    }

    #[inline(always)]
    pub fn get(&self, from: ValueToken, label: u32) -> ValueToken {
        self.0.find(&[from, label], |known, _| *known == [from, label])
    }

    pub fn insert(&mut self, from: ValueToken, label: u32, to: ValueToken) -> ValueToken {
        self.0.insert([from, label], to)
    }
}

impl Hashed for (u64, u8) {
    #[inline(always)]
    fn hash(&self) -> u64 {
        mix(self.0 ^ self.0 >> 32)
    }
}

/// Numbers, by the argument and the first byte of their heads.
pub struct NumberTokens(Slots<(u64, u8)>);

impl NumberTokens {
    pub fn new() -> NumberTokens {
        NumberTokens(Slots::with_bits(4))
    }

    #[inline(always)]
    pub fn get(&self, head: Head) -> ValueToken {
        self.0.find(&(head.arg, head.byte), |known, _| *known == (head.arg, head.byte))
    }

    pub fn insert(&mut self, head: Head, token: ValueToken) -> ValueToken {
        self.0.insert((head.arg, head.byte), token)
    }
}

/// The first and the last eight bytes of a string, which are all of it if it has at most 16.
#[derive(Clone, Copy, Default, PartialEq)]
struct Ends {
    first: u64,
    last: u64,
    /// The kind of the bytes in the low eight bits, and their length in the others.
    shape: u32,
}

impl Ends {
    #[inline(always)]
    fn of(kind: u8, bytes: &[u8]) -> Ends {
        let len = bytes.len();
        let (first, last) = if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
        } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
        } else if let [first, ..] = *bytes {
            (u32::from_le_bytes([first, bytes[len / 2], bytes[len - 1], 0]).into(), 0)
        } else {
            (0, 0)
        };
        Ends { first, last, shape: (len as u32) << 8 | u32::from(kind) }
    }

    #[inline(always)]
    fn hash(&self) -> u64 {
        let folded = self.first ^ mix(self.last).rotate_left(32) ^ u64::from(self.shape) << 24;
        mix(folded ^ folded >> 32)
    }
}

/// A `u32` is the top half of a hash already.
impl Hashed for u32 {
    #[inline(always)]
    fn hash(&self) -> u64 {
        u64::from(*self) << 32
    }
}

/// A set of hashes, as one bit for each. It may say that it has one which it lacks.
pub struct Filter(Box<[u64; 1 << (Filter::BITS - 6)]>);

impl Filter {
    const BITS: u32 = 15;

    pub fn new() -> Filter {
        Filter(Box::new([0; 1 << (Filter::BITS - 6)]))
    }

    pub fn insert(&mut self, hash: u32) {
        let bit = hash >> (32 - Filter::BITS);
        self.0[bit as usize / 64] |= 1 << (bit % 64);
    }

    #[inline(always)]
    pub fn may_have(&self, hash: u32) -> bool {
        let bit = hash >> (32 - Filter::BITS);
        self.0[bit as usize / 64] >> (bit % 64) & 1 == 1
    }
}

/// Sequences of bytes, each of some kind such as a major type.
///
/// Most that are looked up are not there. A filter on their ends tells so before all of one is read.
pub struct Strings {
    filter: Filter,
    /// From a hash to a place in `known`, counted from 1.
    slots: Slots<u32>,
    known: Vec<KnownString>,
    contents: Vec<u8>,
}

struct KnownString {
    ends: Ends,
    token: ValueToken,
    /// Where the string begins in `contents`.
    start: u32,
}

impl Strings {
    /// A longer string is not kept, since `Ends::shape` has 24 bits for the length.
    const LONGEST: usize = (1 << 24) - 1;

    pub fn new() -> Strings {
        Strings { filter: Filter::new(), slots: Slots::with_bits(4), known: Vec::new(), contents: Vec::new() }
    }

    /// The hash of all the bytes, given that of their ends.
    #[inline(always)]
    fn whole_hash(mut hash: u64, bytes: &[u8]) -> u32 {
        let mut rest = bytes.get(8..).unwrap_or_default();
        while let Some((word, later)) = rest.split_first_chunk().filter(|(_, later)| !later.is_empty()) {
            hash = mix(hash.rotate_left(32) ^ u64::from_le_bytes(*word));
            rest = later;
        }
        (hash >> 32) as u32
    }

    #[inline(always)]
    pub fn get(&self, kind: u8, bytes: &[u8]) -> ValueToken {
        let ends = Ends::of(kind, bytes);
        if !self.filter.may_have((ends.hash() >> 32) as u32) || bytes.len() > Strings::LONGEST {
            return UNKNOWN;
        }
        let (hash, known_at) = (Strings::whole_hash(ends.hash(), bytes), |place: ValueToken| {
            self.known.get((place as usize).wrapping_sub(1))
        });
        let is_equal = |known: &KnownString| {
            let content = || self.contents.get(known.start as usize..)?.get(..bytes.len());
            known.ends == ends && (bytes.len() <= 16 || content().is_some_and(|content| wire::same(content, bytes)))
        };
        let place = self.slots.find(&hash, |&other, place| other == hash && known_at(place).is_some_and(is_equal));
        known_at(place).map_or(UNKNOWN, |known| known.token)
    }

    pub fn insert(&mut self, kind: u8, bytes: &[u8], token: ValueToken) -> ValueToken {
        let (ends, Ok(start)) = (Ends::of(kind, bytes), self.contents.len().try_into()) else { return UNKNOWN };
        let hash = Strings::whole_hash(ends.hash(), bytes);
        if bytes.len() > Strings::LONGEST || self.slots.insert(hash, self.known.len() as ValueToken + 1) == UNKNOWN {
            return UNKNOWN;
        }
        self.filter.insert((ends.hash() >> 32) as u32);
        self.known.push(KnownString { ends, token, start });
        self.contents.extend_from_slice(bytes);
        token
    }
}
