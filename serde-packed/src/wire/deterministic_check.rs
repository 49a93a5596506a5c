//! Checking that an item is in the core deterministic encoding of RFC 8949, section 4.2.1.
//!
//! It goes over the heads in order. The open arrays, maps and tags are kept in a vector, so no depth takes stack.

use super::{float, take, Head, ARRAY, BYTES, MAP, SIMPLE, TAG};
use crate::error::{Error, ErrorKind, Result};
use alloc::vec::Vec;
use core::cmp::Ordering;

/// An array, a map or a tag that has not ended.
struct Unfinished<'a> {
    /// How many items it still has. A map's keys and values count as one each.
    left: u64,
    is_map: bool,
    /// Where its current item begins.
    member: usize,
    last_key: &'a [u8],
}

/// Fails at the first place where the item at `pos` breaks a rule.
pub fn expect_deterministic(buf: &[u8], mut pos: usize) -> Result<()> {
    let mut open: Vec<Unfinished<'_>> = Vec::new();
    loop {
        let head = Head::read(buf, pos)?;
        expect_shortest(head, pos)?;
        if matches!(head.tag(), Some(2 | 3)) {
            expect_shortest_bignum(buf, pos)?;
        }
        pos += head.len();
        if head.is_string() {
            pos += take(buf, pos, head.count())?.len();
        }
        let left = match head.major() {
            ARRAY => head.arg,
            MAP => head.arg.saturating_mul(2),
            major => u64::from(major == TAG),
        };
        if left > 0 {
            open.push(Unfinished { left, is_map: head.major() == MAP, member: pos, last_key: &[] });
            continue;
        }
        while open.last_mut().map(|inner| inner.end_member(buf, pos)).transpose()? == Some(0) {
            open.pop();
        }
        if open.is_empty() {
            return Ok(());
        }
    }
}

impl<'a> Unfinished<'a> {
    /// Takes note that the current item has ended at `end`. Tells how many are left.
    fn end_member(&mut self, buf: &'a [u8], end: usize) -> Result<u64> {
        let start = core::mem::replace(&mut self.member, end);
        if self.is_map && self.left % 2 == 0 {
            let key = &buf[start..end];
            match key.cmp(self.last_key) {
                Ordering::Greater => self.last_key = key,
                Ordering::Equal => return Err(broken("a map has the same key twice", start)),
                Ordering::Less => return Err(broken("the keys of a map must be sorted by their bytes", start)),
            }
        }
        self.left -= 1;
        Ok(self.left)
    }
}

fn expect_shortest(head: Head, pos: usize) -> Result<()> {
    if head.is_indefinite() {
        return Err(broken("a length must be definite", pos));
    }
    let (shortest, rule) = match head.major() {
        SIMPLE if head.is_float() => {
            (float::shortest(head), "a float must have the shortest form that keeps its value")
        }
        TAG => (Head::new(TAG, head.arg), "a tag's number must have its shortest form"),
        major @ ..BYTES => (Head::new(major, head.arg), "an integer must have its shortest form"),
        major => (Head::new(major, head.arg), "a length must have its shortest form"),
    };
    if shortest.len() < head.len() {
        return Err(broken(rule, pos));
    }
    Ok(())
}

/// Checks the rules of section 3.4.3 for the bignum whose tag, which is one byte, is at `pos`.
fn expect_shortest_bignum(buf: &[u8], pos: usize) -> Result<()> {
    let content = Head::read(buf, pos + 1)?;
    if content.major() != BYTES || content.is_indefinite() {
        return Ok(());
    }
    match take(buf, pos + 1 + content.len(), content.count())? {
        [0, ..] => Err(broken("a bignum must have no leading zeros", pos)),
        digits if digits.len() <= 8 => Err(broken("a number that fits an integer must not be a bignum", pos)),
        _ => Ok(()),
    }
}

#[cold]
fn broken(rule: &str, pos: usize) -> Error {
    Error::new(ErrorKind::NotDeterministic, "not deterministic encoding: ")
        .detail(format_args!("{rule}"))
        .at(pos as u64)
}
