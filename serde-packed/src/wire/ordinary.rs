//! A quick way over the items that make up nearly all plain data, with the checks that reading makes.
//!
//! An ordinary item has definite lengths, valid text, and no tag or simple value that could be
//! packing. For any other, this gives up and the caller takes the general path, which has the errors.

use super::{as_text, counted, short_string, ARRAY, BYTES, FALSE, MAP, TEXT};

/// How many containers may be open at once.
const LEVELS: usize = 16;

/// The length of each integer, float and constant, by its first byte. For other items, 0.
const SCALARS: [u8; 256] = {
    let (mut table, mut byte) = (super::skip::LENGTHS, 0);
    while byte < FALSE {
        if byte >= BYTES {
            table[byte as usize] = 0;
        }
        byte += 1;
    }
    table
};

/// 24 bytes with their top bit set, and 24 of zero. A window of 24 from `24 - len` on masks the top bits of a string of
/// `len` bytes.
const TOP_BITS: [u8; 48] = {
    let (mut bits, mut i) = ([0; 48], 0);
    while i < 24 {
        bits[i] = 0x80;
        i += 1;
    }
    bits
};

/// Whether the `len` bytes at `pos` are ASCII, and fewer than 24. It has no loop to mispredict.
#[inline(always)]
fn is_short_ascii(buf: &[u8], pos: usize, len: usize) -> bool {
    let (Some(bytes), Some(top_bits)) = (buf.get(pos..pos + 24), TOP_BITS.get(24 - len..48 - len)) else {
        return false;
    };
    let word = |bytes: &[u8], at: usize| bytes[at..].first_chunk().map_or(0, |&word| u64::from_ne_bytes(word));
    [0, 8, 16].iter().fold(0, |high, &at| high | word(bytes, at) & word(top_bits, at)) == 0
}

/// The end of a scalar or of short ASCII text, which may be past the buffer's.
#[inline(always)]
fn leaf_end(buf: &[u8], pos: usize, byte: u8) -> Option<usize> {
    let len = usize::from(byte.wrapping_sub(TEXT));
    if len < 24 {
        return is_short_ascii(buf, pos + 1, len).then_some(pos + 1 + len);
    }
    let len = usize::from(SCALARS[usize::from(byte)]);
    (len > 0).then_some(pos + len)
}

#[inline(never)]
fn string_end(buf: &[u8], pos: usize, major: u8) -> Option<usize> {
    let (content, end) = short_string(buf, pos, major).filter(|_| major >= BYTES)?;
    (major == BYTES || content.is_ascii() || as_text(content).is_some()).then_some(end)
}

/// The end of the item at `pos`, if it is ordinary and opens at most `levels` containers at once.
#[inline(always)]
pub fn ordinary_end(buf: &[u8], pos: usize, levels: usize) -> Option<usize> {
    let byte = *buf.get(pos)?;
    let end = match leaf_end(buf, pos, byte) {
        Some(end) => end,
        None if byte < ARRAY => string_end(buf, pos, byte & 0xe0)?,
        None => container_end(buf, pos, levels)?,
    };
    (end <= buf.len()).then_some(end)
}

#[inline(never)]
fn container_end(buf: &[u8], mut pos: usize, levels: usize) -> Option<usize> {
    // How many members are left of the innermost container, and of each one around it.
    let (mut left, mut around, mut level) = (1usize, [0; LEVELS], 0);
    let levels = levels.min(LEVELS);
    loop {
        while left > 0 {
            left -= 1;
            let byte = *buf.get(pos)?;
            if let Some(end) = leaf_end(buf, pos, byte) {
                pos = end;
                continue;
            }
            let major = byte & 0xe0;
            if major < ARRAY {
                pos = string_end(buf, pos, major)?;
                continue;
            }
            if major > MAP || level >= levels {
                return None;
            }
            let count;
            (count, pos) = counted(buf, pos, major)?;
            *around.get_mut(level)? = left;
            level += 1;
            left = if major == MAP { count.checked_mul(2)? } else { count };
        }
        let Some(outer) = level.checked_sub(1) else {
            return Some(pos);
        };
        level = outer;
        left = *around.get(level)?;
    }
}
