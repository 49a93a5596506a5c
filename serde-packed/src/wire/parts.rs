//! Going through the parts of an item that lies in memory.

use super::{chunks, has_more, skip, Head, ARRAY, BREAK, MAP, MAX_PACKED_DEPTH, TAG};
use crate::error::Result;
use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

/// The members of a container that have not been taken yet.
#[derive(Clone)]
pub struct Elements<'b> {
    rest: &'b [u8],
    /// How many are left. For an indefinite length that is more than there can be, and the break ends them.
    left: usize,
}

impl<'b> Elements<'b> {
    #[inline]
    fn new(bytes: &'b [u8], major: u8, each: usize) -> Self {
        let Some(head) = Head::try_read(bytes, 0).filter(|head| head.major() == major) else {
            return Elements { rest: &[], left: 0 };
        };
        let left = if head.is_indefinite() { usize::MAX } else { head.count().saturating_mul(each) };
        Elements { rest: &bytes[head.len()..], left }
    }
}

impl<'b> Iterator for Elements<'b> {
    type Item = &'b [u8];

    #[inline]
    fn next(&mut self) -> Option<&'b [u8]> {
        self.left = self.left.checked_sub(1)?;
        let len = match super::short_end(self.rest, 0) {
            Some(len) => len,
            None if *self.rest.first()? == BREAK => return None,
            None => skip(self.rest, 0, MAX_PACKED_DEPTH).ok()?,
        };
        let member;
        (member, self.rest) = self.rest.split_at(len);
        Some(member)
    }
}

/// The elements of the well-formed array that `bytes` begin with, whether it has a length or not. Anything else has
/// none.
#[inline]
pub fn elements(bytes: &[u8]) -> Elements<'_> {
    Elements::new(bytes, ARRAY, 1)
}

/// The keys and values in turn of the well-formed map that `bytes` begin with. Anything else has none.
pub fn keys_and_values(bytes: &[u8]) -> Elements<'_> {
    Elements::new(bytes, MAP, 2)
}

/// Each head in the item at `pos`, with the position after it. It stops early where the item is not well-formed.
pub fn heads(buf: &[u8], mut pos: usize) -> impl Iterator<Item = (Head, usize)> + '_ {
    // Items are counted only outside any indefinite length. Inside one, the breaks tell where it ends.
    let (mut owed, mut open) = (1usize, 0usize);
    core::iter::from_fn(move || {
        while open > 0 && buf.get(pos) == Some(&BREAK) {
            (open, pos) = (open - 1, pos + 1);
        }
        let head = Head::try_read(buf, pos).filter(|_| owed > 0 || open > 0)?;
        let after = pos + head.len();
        pos = after.checked_add(if head.is_string() { head.count() } else { 0 })?;
        if open == 0 {
            owed = (owed - 1).saturating_add(members(head));
        }
        open += usize::from(head.is_indefinite());
        Some((head, after))
    })
}

/// How many items are directly inside one with this head, if it has a length.
fn members(head: Head) -> usize {
    match head.major() {
        ARRAY => head.count(),
        MAP => head.count().saturating_mul(2),
        major => usize::from(major == TAG),
    }
}

/// The major type and the content of each string or chunk in the item at `pos`.
pub fn strings(buf: &[u8], pos: usize) -> impl Iterator<Item = (u8, Range<usize>)> + '_ {
    let strings = heads(buf, pos).filter(|(head, start)| head.is_string() && head.count() <= buf.len() - start);
    strings.map(|(head, start)| (head.major(), start..start + head.count()))
}

/// How many containers and tags the well-formed item that `bytes` begin with has around its deepest value. Its depth must
/// be known to fit the stack.
pub fn levels(bytes: &[u8]) -> usize {
    fn at(bytes: &[u8], pos: &mut usize) -> Option<usize> {
        let head = Head::try_read(bytes, *pos)?;
        if !matches!(head.major(), ARRAY | MAP | TAG) {
            *pos = super::short_end(bytes, *pos).or_else(|| skip(bytes, *pos, 1).ok())?;
            return Some(0);
        }
        *pos += head.len();
        let (all, mut done, mut deepest) = (Head { arg: members(head) as u64, ..head }, 0, 0);
        while has_more(bytes, pos, all, done) {
            (deepest, done) = (deepest.max(at(bytes, pos)?), done + 1);
        }
        Some(1 + deepest)
    }
    at(bytes, &mut 0).unwrap_or(usize::MAX)
}

/// Appends the content of the string at `pos`, whether it has chunks or not. Gives the string's end.
#[inline]
pub fn join_chunks(buf: &[u8], pos: usize, head: Head, out: &mut Vec<u8>) -> Result<usize> {
    chunks(buf, pos, head, |chunk, _| {
        out.extend_from_slice(chunk);
        Ok(())
    })
}

/// The content of the string that `bytes` begin with.
#[inline(always)]
pub fn string_content(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    match bytes.first().and_then(|first| super::content(bytes, first & 0xe0)) {
        Some(content) => Ok(content.into()),
        None => joined_chunks(bytes).map(Cow::from),
    }
}

#[cold]
fn joined_chunks(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut joined = Vec::new();
    join_chunks(bytes, 0, Head::read(bytes, 0)?, &mut joined).map(|_| joined)
}
