//! Finding the end of an item that lies in memory.
//!
//! Definite lengths need no stack: the walk only counts how many items are still owed.

use super::{chunks, ends_early, take, Head, ARRAY, BREAK, BYTES, MAP, NINT, SIMPLE, TAG, TEXT, UINT};
use crate::error::{Cause, Result};

/// For each first byte that gives its item's whole length, that length. For the others, 0.
pub(super) const LENGTHS: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        let info = byte as u8 & 31;
        table[byte] = match (byte as u8 & 0xe0, info) {
            (UINT | NINT | SIMPLE, ..=23) => 1,
            (UINT | NINT, 24..28) | (SIMPLE, 25..28) => 1 + (1 << (info - 24)),
            (BYTES | TEXT, ..24) => 1 + info,
            _ => 0,
        };
        byte += 1;
    }
    table
};

/// For each first byte: how many bytes to advance, and how many items are nested directly in that item. The distance is
/// 0 where the first byte alone does not tell.
const STRIDES: [(u8, u8); 256] = {
    let (mut table, mut byte) = ([(0, 0); 256], 0);
    while byte < table.len() {
        let info = byte as u8 & 31;
        table[byte] = match (byte as u8 & 0xe0, info) {
            (ARRAY, ..24) => (1, info),
            (MAP, ..24) => (1, 2 * info),
            (TAG, ..24) => (1, 1),
            (TAG, 24..28) => (1 + (1 << (info - 24)), 1),
            _ => (LENGTHS[byte], 0),
        };
        byte += 1;
    }
    table
};

/// The end of the item at `pos`, if its first byte gives that.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn short_end(buf: &[u8], pos: usize) -> Option<usize> {
    let end = pos + usize::from(LENGTHS[usize::from(*buf.get(pos)?)]);
    (end > pos && end <= buf.len()).then_some(end)
}

/// The end of the item at `pos`, which is only checked to be well-formed.
///
/// `depth` bounds the nesting of indefinite lengths.
#[inline]
pub fn skip(buf: &[u8], pos: usize, depth: usize) -> Result<usize> {
    skip_with(buf, pos, depth, &mut |_, _, _| {})
}

/// Like [`skip`], and shows `see` the buffer, the first byte and the position of each item on the way.
pub fn skip_with(buf: &[u8], mut pos: usize, depth: usize, see: &mut impl FnMut(&[u8], u8, usize)) -> Result<usize> {
    let mut owed = 1usize;
    while owed > 0 {
        owed -= 1;
        let byte = *buf.get(pos).ok_or_else(|| ends_early(buf))?;
        see(buf, byte, pos);
        if super::FAST {
            if let (len @ 1.., more) = STRIDES[usize::from(byte)] {
                pos += usize::from(len);
                owed = owed.saturating_add(more.into());
                continue;
            }
            if let Some(&len) = buf.get(pos + 1).filter(|_| byte == TEXT + 24) {
                pos += 2 + usize::from(len);
                continue;
            }
        }
        let (start, head) = (pos, Head::read(buf, pos)?);
        pos += head.len();
        // A chain of tests, since the jump that a `match` makes is hard to predict.
        if head.major() == TAG {
            owed += 1;
        } else if head.is_indefinite() {
            pos = to_break(buf, start, depth, see)?;
        } else if head.major() == ARRAY {
            owed = owed.saturating_add(head.count());
        } else if head.is_string() {
            pos += take(buf, pos, head.count())?.len();
        } else if head.major() == MAP {
            owed = owed.saturating_add(head.count()).saturating_add(head.count());
        }
    }
    if pos > buf.len() {
        return Err(ends_early(buf));
    }
    Ok(pos)
}

/// Passes over the indefinite item at `start`.
#[inline(never)]
fn to_break(buf: &[u8], start: usize, depth: usize, see: &mut impl FnMut(&[u8], u8, usize)) -> Result<usize> {
    let head = Head::read(buf, start)?;
    if head.is_string() {
        // `see` is shown each chunk as an integer, which is the item of least weight.
        return chunks(buf, start, head, |_, pos| {
            see(buf, UINT, pos);
            Ok(())
        });
    }
    let mut pos = start + 1;
    let depth = depth.checked_sub(1).ok_or_else(|| Cause::TooDeep.at(pos))?;
    while buf.get(pos) != Some(&BREAK) {
        pos = skip_with(buf, pos, depth, see)?;
        if head.major() == MAP {
            pos = skip_with(buf, pos, depth, see)?;
        }
    }
    Ok(pos + 1)
}

/// The members of the well-formed item that `bytes` begin with, if it is a definite array or map,
/// whichever `major` says. A map's are its keys and values in turn.
#[cfg(feature = "alloc")]
pub fn members(bytes: &[u8], major: u8) -> Option<impl Iterator<Item = &[u8]> + Clone> {
    let (count, mut pos) = super::counted(bytes, 0, major)?;
    Some((0..count.saturating_mul(if major == MAP { 2 } else { 1 })).map_while(move |_| {
        let start = pos;
        pos = skip(bytes, start, super::MAX_DEPTH).ok()?;
        Some(&bytes[start..pos])
    }))
}
