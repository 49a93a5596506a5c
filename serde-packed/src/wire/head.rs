//! The head of an item: a major type and an argument.

use crate::error::{Cause, Error, Result};
#[cfg(feature = "alloc")]
use alloc::vec::Vec;

// The major types, each shifted to its place in the first byte.
pub const UINT: u8 = 0x00;
pub const NINT: u8 = 0x20;
pub const BYTES: u8 = 0x40;
pub const TEXT: u8 = 0x60;
pub const ARRAY: u8 = 0x80;
pub const MAP: u8 = 0xa0;
pub const TAG: u8 = 0xc0;
pub const SIMPLE: u8 = 0xe0;

/// Added to a major type, begins an item of indefinite length.
pub const INDEFINITE: u8 = 31;
pub const FALSE: u8 = 0xf4;
pub const TRUE: u8 = 0xf5;
pub const NULL: u8 = 0xf6;
pub const UNDEFINED: u8 = 0xf7;
pub const F16: u8 = 0xf9;
pub const F32: u8 = 0xfa;
pub const F64: u8 = 0xfb;
pub const BREAK: u8 = 0xff;

/// A first byte that CBOR does not assign. In the encoder's own buffer, it and the byte after it
/// are a note about the item that follows. Notes never reach the output.
#[cfg(feature = "alloc")]
pub const NOTE: u8 = 0xdc;

/// The tag that marks a stream as CBOR.
pub const SELF_DESCRIBED: u64 = 55799;

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(target_pointer_width = "32", repr(C, packed(4)))]
pub struct Head {
    /// The length, count, tag number, integer or float bits; 0 for an indefinite length.
    pub arg: u64,
    pub byte: u8,
    /// How many bytes the head takes up.
    pub size: u8,
}

impl Head {
    /// Reads the head at `pos`. A break is an error: callers that allow one look for it first.
    #[cfg_attr(feature = "alloc", inline(always))]
    pub fn read(buf: &[u8], pos: usize) -> Result<Head> {
        Head::try_read(buf, pos).ok_or_else(|| unreadable(buf, pos))
    }

    #[inline(always)]
    pub fn try_read(buf: &[u8], pos: usize) -> Option<Head> {
        let (&byte, rest) = buf.get(pos..)?.split_first()?;
        let info = byte & 31;
        if info < 24 {
            return Some(Head { arg: info.into(), byte, size: 1 });
        }
        // With eight bytes to spare, the width takes a shift and no branch.
        match rest.first_chunk() {
            Some(&after) if super::FAST && info < 28 && byte != SIMPLE + 24 => {
                let width = 1 << (info - 24);
                Some(Head { arg: u64::from_be_bytes(after) >> (64 - 8 * width), byte, size: 1 + width })
            }
            _ => Head::by_bytes(byte, rest),
        }
    }

    /// A head that is near the end, indefinite, a simple value of two bytes, or malformed.
    #[cfg_attr(feature = "alloc", inline(never))]
    #[cfg_attr(not(feature = "alloc"), inline(always))]
    fn by_bytes(byte: u8, rest: &[u8]) -> Option<Head> {
        let size = Head::size_of(byte);
        let arg = match *rest.get(..size - 1)? {
            [a] if super::FAST => a.into(),
            [a, b] if super::FAST => u16::from_be_bytes([a, b]).into(),
            ref bytes => bytes.iter().fold(0, |arg, &next| arg << 8 | u64::from(next)),
        };
        let is_valid = match byte & 31 {
            INDEFINITE => (BYTES..TAG).contains(&byte),
            info => info < 28 && (byte != SIMPLE + 24 || arg >= 32),
        };
        is_valid.then_some(Head { arg, byte, size: size as u8 })
    }

    /// The shortest head with this argument.
    #[inline]
    pub fn new(major: u8, arg: u64) -> Head {
        let (info, size) = match arg {
            0..24 => (arg as u8, 1),
            24..=0xff => (24, 2),
            0x100..=0xffff => (25, 3),
            0x1_0000..=0xffff_ffff => (26, 5),
            _ => (27, 9),
        };
        Head { arg, byte: major | info, size }
    }

    /// How many bytes a head takes up, going by its first.
    #[inline]
    pub fn size_of(byte: u8) -> usize {
        match byte & 31 {
            info @ 24..=27 => 1 + (1 << (info - 24)),
            _ => 1,
        }
    }

    /// The head as it was written, in the first [`len`](Self::len) bytes.
    #[inline]
    pub fn bytes(self) -> [u8; 9] {
        let mut bytes = [self.byte; 9];
        let arg = self.arg.checked_shl(8 * (9 - u32::from(self.size))).unwrap_or(0);
        bytes[1..].copy_from_slice(&arg.to_be_bytes());
        bytes
    }

    #[inline(always)]
    pub fn major(self) -> u8 {
        self.byte & 0xe0
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.size.into()
    }

    #[inline(always)]
    pub fn is_indefinite(self) -> bool {
        self.byte & 31 == INDEFINITE
    }

    /// The argument as a length. One too large for memory saturates, and so fits in no input.
    #[inline(always)]
    pub fn count(self) -> usize {
        usize::try_from(self.arg).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        self.byte < BYTES
    }

    #[inline(always)]
    pub fn is_string(self) -> bool {
        (BYTES..ARRAY).contains(&self.byte)
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        (F16..=F64).contains(&self.byte)
    }

    /// Whether it is a tag or a simple value with no meaning of its own.
    #[inline(always)]
    pub fn may_be_reference(self) -> bool {
        (TAG..FALSE).contains(&self.byte)
    }

    #[inline(always)]
    pub fn tag(self) -> Option<u64> {
        (self.major() == TAG).then_some(self.arg)
    }

    /// Checks that this can be a chunk of an indefinite string, and that it ends at `end`.
    pub fn expect_chunk(self, major: u8, end: u64) -> Result<()> {
        if self.major() == major && !self.is_indefinite() {
            return Ok(());
        }
        Err(unexpected(end + 1 - self.len() as u64))
    }
}

#[cold]
#[inline(never)]
fn unreadable(buf: &[u8], pos: usize) -> Error {
    match buf.get(pos) {
        Some(&BREAK) => unexpected(pos as u64 + 1),
        Some(&byte) if pos + Head::size_of(byte) <= buf.len() => Cause::Unassigned.at(pos + 1),
        _ => ends_early(buf),
    }
}

#[cold]
fn unexpected(offset: u64) -> Error {
    Cause::UnexpectedCode.error().at(offset)
}

#[cold]
#[inline(never)]
pub fn ends_early(buf: &[u8]) -> Error {
    Cause::Ended.at(buf.len())
}

/// The `len` bytes at `start`.
#[cfg_attr(feature = "alloc", inline(always))]
pub fn take(buf: &[u8], start: usize, len: usize) -> Result<&[u8]> {
    buf.get(start..).and_then(|rest| rest.get(..len)).ok_or_else(|| too_long(buf, start, len))
}

/// No more input could complete a string that would end past the last address.
#[cold]
#[inline(never)]
pub fn too_long(buf: &[u8], start: usize, len: usize) -> Error {
    match start.checked_add(len) {
        Some(_) => ends_early(buf),
        None => Cause::LengthOutOfRange.at(start),
    }
}

/// The argument and the length of the head that `bytes` begin with, if it is definite and of this major type.
#[inline(always)]
pub fn argument(bytes: &[u8], major: u8) -> Option<(u64, usize)> {
    split_argument(bytes, major).map(|(argument, rest)| (argument, bytes.len() - rest.len()))
}

/// The same argument, and the bytes after the head.
#[inline(always)]
pub fn split_argument(bytes: &[u8], major: u8) -> Option<(u64, &[u8])> {
    let (first, rest) = bytes.split_first()?;
    // A chain of tests, since the jump that a `match` makes is hard to predict.
    let info = first.wrapping_sub(major);
    if info < 24 {
        Some((info.into(), rest))
    } else if info == 24 {
        rest.split_first().map(|(&byte, rest)| (byte.into(), rest))
    } else if info == 25 {
        rest.split_first_chunk().map(|(&bytes, rest)| (u16::from_be_bytes(bytes).into(), rest))
    } else if info == 26 {
        rest.split_first_chunk().map(|(&bytes, rest)| (u32::from_be_bytes(bytes).into(), rest))
    } else {
        rest.split_first_chunk().filter(|_| info == 27).map(|(&bytes, rest)| (u64::from_be_bytes(bytes), rest))
    }
}

/// The content of the definite string of this major type that `bytes` begin with, and the bytes after it.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn split_string(bytes: &[u8], major: u8) -> Option<(&[u8], &[u8])> {
    let (len, rest) = split_argument(bytes, major)?;
    rest.split_at_checked(len.try_into().ok()?)
}

/// The definite text that `bytes` begin with, if it is UTF-8, and the bytes after it.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn split_text(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (content, rest) = split_string(bytes, TEXT)?;
    Some((super::as_text(content)?, rest))
}

/// The count and the end of the head at `pos`, if it is of this major type and counts to under 64 Ki.
#[inline(always)]
fn short_head(buf: &[u8], pos: usize, major: u8) -> Option<(usize, usize)> {
    match buf.get(pos)?.wrapping_sub(major) {
        count @ ..24 => Some((count.into(), pos + 1)),
        24 => Some((usize::from(*buf.get(pos + 1)?), pos + 2)),
        25 => Some((u16::from_be_bytes([*buf.get(pos + 1)?, *buf.get(pos + 2)?]).into(), pos + 3)),
        _ => None,
    }
}

/// The content and the end of the string at `pos`, if it is definite and under 64 KiB.
#[inline(always)]
pub fn short_string(buf: &[u8], pos: usize, major: u8) -> Option<(&[u8], usize)> {
    let (len, start) = short_head(buf, pos, major)?;
    Some((buf.get(start..)?.get(..len)?, start + len))
}

/// The content of the string that `bytes` begin with, if it is definite and of this major type.
#[cfg(feature = "alloc")]
#[inline]
pub fn content(bytes: &[u8], major: u8) -> Option<&[u8]> {
    split_string(bytes, major).map(|(content, _)| content)
}

/// The count and the end of the head at `pos`, if it is definite and of this major type.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn counted(buf: &[u8], pos: usize, major: u8) -> Option<(usize, usize)> {
    let (count, rest) = split_argument(buf.get(pos..)?, major)?;
    Some((count.try_into().unwrap_or(usize::MAX), buf.len() - rest.len()))
}

/// Hands each piece of the string at `pos` to `piece`, with its position. Returns the string's end.
pub fn chunks<'a>(
    buf: &'a [u8],
    pos: usize,
    head: Head,
    mut piece: impl FnMut(&'a [u8], usize) -> Result<()>,
) -> Result<usize> {
    let mut pos = pos + head.len();
    if !head.is_indefinite() {
        piece(take(buf, pos, head.count())?, pos)?;
        return Ok(pos + head.count());
    }
    while buf.get(pos) != Some(&BREAK) {
        let chunk = Head::read(buf, pos)?;
        pos += chunk.len();
        chunk.expect_chunk(head.major(), pos as u64)?;
        piece(take(buf, pos, chunk.count())?, pos)?;
        pos += chunk.count();
    }
    Ok(pos + 1)
}

/// Whether a container has a member at `pos`, after its first `done`. Takes the break if not.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn has_more(buf: &[u8], pos: &mut usize, head: Head, done: usize) -> bool {
    if !head.is_indefinite() {
        return done < head.count();
    }
    let at_break = buf.get(*pos) == Some(&BREAK);
    *pos += usize::from(at_break);
    !at_break
}

/// Appends the shortest head with this argument.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn put_head(out: &mut Vec<u8>, major: u8, arg: u64) {
    if arg < 24 {
        out.push(major | arg as u8);
    } else if arg <= 0xff {
        out.extend_from_slice(&[major | 24, arg as u8]);
    } else {
        put_long_head(out, major, arg);
    }
}

#[cfg(feature = "alloc")]
#[inline]
fn put_long_head(out: &mut Vec<u8>, major: u8, arg: u64) {
    let [a, b, c, d, e, f, g, h] = arg.to_be_bytes();
    if arg <= 0xffff {
        out.extend_from_slice(&[major | 25, g, h]);
    } else if arg <= 0xffff_ffff {
        out.extend_from_slice(&[major | 26, e, f, g, h]);
    } else {
        out.extend_from_slice(&[major | 27, a, b, c, d, e, f, g, h]);
    }
}

/// Appends a definite string.
#[cfg(feature = "alloc")]
#[inline(always)]
pub fn put_string(out: &mut Vec<u8>, major: u8, bytes: &[u8]) {
    put_head(out, major, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// The size of the shortest head with this argument.
#[cfg(feature = "alloc")]
#[inline]
pub fn head_size(arg: usize) -> usize {
    1 + usize::from(arg >= 24)
        + usize::from(arg > 0xff)
        + 2 * usize::from(arg > 0xffff)
        + 4 * usize::from(arg as u64 > 0xffff_ffff)
}
