//! What counts against the size limit. The writers plan by this, and no reader charges more.
//!
//! Plain data and tables cost nothing: the input has paid for them with its length. Each reference that is followed
//! costs the [`Weight`] of its entry as that is written, and the references in the entry then cost in their turn. What a
//! reader remembers of an entry makes it quicker, and never cheaper.
//!
//! A record's entry is the exception, since a map may use few of its keys: it costs the weight of each key that has a
//! value. A join also pays for each repeat of its joiner, and a merge need not pay for what it overwrites.

use crate::wire::{Head, BYTES, MAP, SIMPLE, TAG};

// What each item weighs. A unit is a byte of output, or about 16 bytes of a tree that is built
// from it, which is what keeps a few bytes that describe many small containers from filling memory.
pub const SCALAR: usize = 2;
/// A string, an array or a tag: each is an allocation.
pub const CONTAINER: usize = 4;
/// A map that is not empty: the first node of a `BTreeMap` has room for eleven pairs.
pub const MAP_WITH_PAIRS: usize = 48;
pub const PAIR: usize = 4;

/// The cost of an argument reference, even one that yields nothing. Tag 6 around another reference costs the same.
pub const APPLYING: usize = 8;
/// A record or a merge makes a map that is not written out as one.
pub const NEW_MAP: usize = MAP_WITH_PAIRS;
/// The cost of a record, leaving out its keys.
pub const RECORD: usize = APPLYING + NEW_MAP;
/// How many tables a reference may look past for nothing. Each further one costs 1.
#[cfg(feature = "alloc")]
pub const FREE_TABLES: usize = 2;

/// What each byte of the input adds to the default limit.
pub const FOR_A_BYTE: usize = 256;

/// The default limit for an input of `len` bytes.
#[inline]
pub fn allowance(len: usize) -> usize {
    len.saturating_mul(FOR_A_BYTE).saturating_add(usize::try_from(4u32 << 20).unwrap_or(usize::MAX))
}

/// What a reader may spend on work that yields no output: remembering entries, moving operands about, and finding the
/// end of an item before it is read. That depends on the reader, so it is no part of an item's cost.
#[cfg(feature = "alloc")]
#[inline]
pub fn work_allowance(budget: usize, len: usize) -> usize {
    budget.max(allowance(len)).saturating_mul(8)
}

/// What a merge costs for changes of `len` bytes. The direct reader skips through them before it reads them, so nested
/// merges take it more work than their size. With this, what unpacks within the size limit is within that allowance too.
#[cfg(feature = "alloc")]
pub fn finding_changes(len: usize) -> usize {
    len / 4
}

/// What it takes to rewrite a key or a source of `len` bytes, so that it can be compared.
#[cfg(feature = "alloc")]
pub fn rewriting(len: usize) -> usize {
    len.saturating_mul(4).saturating_add(16)
}

/// The most that a record costs whose entry has this weight, whichever of its keys have values.
///
/// Each key weighs its parts or its length, whichever is more. The entry weighs at least as much as
/// all their parts, and at least as much as all their lengths.
#[inline(always)]
pub fn record_at_most(entry: usize) -> usize {
    entry.saturating_mul(2).saturating_add(RECORD)
}

/// The weight of a definite string that takes up `len` bytes.
#[inline(always)]
pub fn string(len: usize) -> usize {
    len.max(CONTAINER)
}

#[inline(always)]
const fn of_map(pairs: usize) -> usize {
    pairs.saturating_mul(PAIR).saturating_add(MAP_WITH_PAIRS)
}

/// The weight of any part but a map with pairs, by its first byte.
#[inline(always)]
const fn of_other(byte: u8) -> usize {
    if byte >= BYTES && byte < SIMPLE && byte != MAP {
        return CONTAINER;
    }
    SCALAR
}

/// The weight of a part, by its first byte. It is 0 for a map whose count is not in that byte.
#[cfg(feature = "alloc")]
const WEIGHTS: [u8; 256] = {
    assert!(of_map(23) <= u8::MAX as usize, "the heaviest short map must fit in a byte");
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        table[byte] = match (byte as u8).wrapping_sub(MAP) {
            pairs @ 1..24 => of_map(pairs as usize) as u8,
            24..32 => 0,
            _ => of_other(byte as u8) as u8,
        };
        byte += 1;
    }
    table
};

/// Adds up an item's weight, as `wire::skip_with` shows it the item's parts.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    parts: usize,
}

impl Weight {
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub fn add(&mut self, buf: &[u8], byte: u8, pos: usize) {
        let weight = match WEIGHTS[usize::from(byte)] {
            0 => of_map(Head::read(buf, pos).map_or(0, Head::count)),
            weight => weight.into(),
        };
        self.parts = self.parts.saturating_add(weight);
    }

    /// Adds the weight of one part of an item, which its head tells.
    #[inline(always)]
    pub fn add_head(&mut self, head: Head) {
        let is_map_with_pairs = head.byte > MAP && head.byte < TAG;
        self.parts =
            self.parts.saturating_add(if is_map_with_pairs { of_map(head.count()) } else { of_other(head.byte) });
    }

    /// The weight of the item, which has `len` bytes: its parts together, or its length if that is more.
    #[inline(always)]
    pub fn total(&self, len: usize) -> usize {
        self.parts.max(len)
    }
}

/// The weight of the item at `pos`, and its end.
#[cfg(feature = "alloc")]
#[inline]
pub fn weigh(buf: &[u8], pos: usize, depth: usize) -> crate::Result<(usize, usize)> {
    let mut weight = Weight::default();
    let end = crate::wire::skip_with(buf, pos, depth, &mut |buf, byte, pos| weight.add(buf, byte, pos))?;
    Ok((weight.total(end - pos), end))
}
