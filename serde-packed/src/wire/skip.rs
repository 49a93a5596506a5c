//! Finding the end of an item that lies in memory.

use super::{chunks, take, too_deep, Head, ARRAY, BREAK, BYTES, MAP, NINT, SIMPLE, TAG, TEXT, UINT};
use crate::error::Result;

// What an item weighs. One unit is about 16 bytes of a tree built from it, which is what keeps a
// few bytes that describe many small containers from filling memory.
pub const SCALAR_WEIGHT: u64 = 2;
/// A string, an array or a tag: each is an allocation.
pub const CONTAINER_WEIGHT: u64 = 4;
/// A map that is not empty: the first node of a `BTreeMap` has room for eleven pairs.
pub const MAP_WEIGHT: u64 = 48;
pub const PAIR_WEIGHT: u64 = 4;

/// For each first byte that gives its item's whole length: that length, and the item's weight.
const SHORT: [(u8, u8); 256] = {
    let (mut table, mut byte) = ([(0, 0); 256], 0);
    while byte < table.len() {
        let info = byte as u8 & 31;
        table[byte] = match (byte as u8 & 0xe0, info) {
            (UINT | NINT | SIMPLE, ..=23) => (1, SCALAR_WEIGHT as u8),
            (UINT | NINT, 24..28) | (SIMPLE, 25..28) => (1 + (1 << (info - 24)), SCALAR_WEIGHT as u8),
            (BYTES | TEXT, ..24) => (1 + info, CONTAINER_WEIGHT as u8),
            _ => (0, 0),
        };
        byte += 1;
    }
    table
};

/// Where an item ends, and what it takes to read it.
#[derive(Clone, Copy)]
pub struct Extent {
    pub end: usize,
    /// The item's length in bytes or its weight, whichever is more.
    pub cost: u64,
}

/// Passes over the item at `pos`, checking only that it is well-formed.
///
/// `depth` bounds the nesting of indefinite lengths; definite ones need no stack.
#[inline]
pub fn skip(buf: &[u8], pos: usize, depth: usize) -> Result<Extent> {
    skip_with(buf, pos, depth, &mut |_, _| Ok(()))
}

/// Like [`skip`], and shows each tag and indefinite string to `see`, with the position of its head.
#[inline]
pub fn skip_with(
    buf: &[u8],
    pos: usize,
    depth: usize,
    see: &mut impl FnMut(Head, usize) -> Result<()>,
) -> Result<Extent> {
    if let Some(&(len @ 1.., weight)) = buf.get(pos).map(|&byte| &SHORT[usize::from(byte)]) {
        return take(buf, pos, len.into()).map(|item| Extent { end: pos + item.len(), cost: len.max(weight).into() });
    }
    let mut weight = 0;
    let end = items(buf, pos, 1, depth, &mut weight, see)?;
    Ok(Extent { end, cost: weight.max((end - pos) as u64) })
}

fn items(
    buf: &[u8],
    mut pos: usize,
    mut owed: u64,
    depth: usize,
    weight: &mut u64,
    see: &mut impl FnMut(Head, usize) -> Result<()>,
) -> Result<usize> {
    let mut sum = 0u64;
    while owed > 0 {
        owed -= 1;
        // Most items have their length in their first byte.
        if let Some(&(len @ 1.., weight)) = buf.get(pos).map(|&byte| &SHORT[usize::from(byte)]) {
            (pos, sum) = (pos + usize::from(len), sum + u64::from(weight));
            continue;
        }
        let start = pos;
        let head = Head::read(buf, pos)?;
        pos += head.len();
        // A chain of tests, since the jump that a `match` makes is hard to predict.
        sum += if head.major() == TAG {
            owed += 1;
            see(head, start)?;
            CONTAINER_WEIGHT
        } else if head.is_indefinite() {
            pos = to_break(buf, start, head, depth, weight, see)?;
            0
        } else if head.major() == ARRAY {
            owed = owed.saturating_add(head.arg);
            CONTAINER_WEIGHT
        } else if head.is_string() {
            pos += take(buf, pos, head.count())?.len();
            CONTAINER_WEIGHT
        } else if head.major() == MAP && head.arg > 0 {
            owed = owed.saturating_add(head.arg.saturating_mul(2));
            // A count beyond the buffer fails below; the bound keeps the sum from overflowing.
            MAP_WEIGHT + PAIR_WEIGHT * head.arg.min(u32::MAX.into())
        } else {
            SCALAR_WEIGHT
        };
    }
    *weight += sum;
    if pos > buf.len() {
        return Err(super::ends_early(buf));
    }
    Ok(pos)
}

/// Passes over the indefinite item at `start`.
#[inline(never)]
fn to_break(
    buf: &[u8],
    start: usize,
    head: Head,
    depth: usize,
    weight: &mut u64,
    see: &mut impl FnMut(Head, usize) -> Result<()>,
) -> Result<usize> {
    *weight += if head.major() == MAP { MAP_WEIGHT } else { CONTAINER_WEIGHT };
    if head.is_string() {
        see(head, start)?;
        return chunks(buf, start, head, |_, _| Ok(()));
    }
    let (mut pos, each) = (start + 1, if head.major() == MAP { 2 } else { 1 });
    let depth = depth.checked_sub(1).ok_or_else(|| too_deep().at(pos as u64))?;
    while buf.get(pos) != Some(&BREAK) {
        pos = items(buf, pos, each, depth, weight, see)?;
        *weight += (each - 1) * PAIR_WEIGHT;
    }
    Ok(pos + 1)
}
