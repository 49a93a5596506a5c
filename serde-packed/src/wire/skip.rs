//! Finding the end of an item that lies in memory.

use super::{chunks, take, too_deep, Head, ARRAY, BREAK, BYTES, MAP, TAG, TEXT};
use crate::error::Result;

// What an item weighs. One unit is about 16 bytes of a tree built from it, which is what keeps a
// few bytes that describe many small containers from filling memory.
pub const SCALAR_WEIGHT: u64 = 2;
/// A string, an array or a tag: each is an allocation.
pub const CONTAINER_WEIGHT: u64 = 4;
/// A map that is not empty: the first node of a `BTreeMap` has room for eleven pairs.
pub const MAP_WEIGHT: u64 = 48;
pub const PAIR_WEIGHT: u64 = 4;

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

/// Like [`skip`], and shows each tag and string to `see`, with the position of its head.
#[inline]
pub fn skip_with(
    buf: &[u8],
    pos: usize,
    depth: usize,
    see: &mut impl FnMut(Head, usize) -> Result<()>,
) -> Result<Extent> {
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
        let start = pos;
        let head = Head::read(buf, pos)?;
        pos += head.len();
        sum += match head.major() {
            BYTES | TEXT => {
                if head.is_indefinite() {
                    pos = chunks(buf, start, head, |_, _| Ok(()))?;
                } else {
                    pos += take(buf, pos, head.count())?.len();
                }
                see(head, start)?;
                CONTAINER_WEIGHT
            }
            major @ (ARRAY | MAP) if head.is_indefinite() => {
                if depth == 0 {
                    return Err(too_deep().at(pos as u64));
                }
                let (each, own) = if major == MAP { (2, MAP_WEIGHT) } else { (1, CONTAINER_WEIGHT) };
                while buf.get(pos) != Some(&BREAK) {
                    pos = items(buf, pos, each, depth - 1, weight, see)?;
                    sum += (each - 1) * PAIR_WEIGHT;
                }
                pos += 1;
                own
            }
            ARRAY => {
                owed = owed.saturating_add(head.arg);
                CONTAINER_WEIGHT
            }
            MAP if head.arg > 0 => {
                owed = owed.saturating_add(head.arg.saturating_mul(2));
                // A count beyond the buffer fails below; the bound keeps the sum from overflowing.
                MAP_WEIGHT + PAIR_WEIGHT * head.arg.min(u32::MAX.into())
            }
            TAG => {
                owed += 1;
                see(head, start)?;
                CONTAINER_WEIGHT
            }
            _ => SCALAR_WEIGHT,
        };
    }
    *weight += sum;
    Ok(pos)
}
