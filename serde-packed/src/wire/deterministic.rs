//! The deterministic encoding of RFC 8949, section 4.2.1, and the equality of section 5.6.1.
//!
//! Both rewrite a plain item with the shortest heads, definite lengths and sorted maps. They recurse
//! as deep as the item nests, which the caller has just done too in making it.

use super::*;
use crate::error::ErrorKind;
use alloc::vec::Vec;
use core::ops::Range;

/// Appends the item's deterministic encoding. A map that has a key twice has none.
///
/// Notes are kept, except in keys.
pub fn deterministic(plain: &[u8], out: &mut Vec<u8>) -> Result<()> {
    Rewriter { plain, pos: 0, purpose: Purpose::Encoding, floats: 0, out }.item(true)
}

/// Appends bytes that are the same for two items exactly if they are the same as keys of a map.
pub fn identity(plain: &[u8], out: &mut Vec<u8>) -> Result<()> {
    Rewriter { plain, pos: 0, purpose: Purpose::Identity, floats: 0, out }.item(false)
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Encoding,
    Identity,
}

struct Rewriter<'a> {
    plain: &'a [u8],
    pos: usize,
    purpose: Purpose,
    /// How many have been written. Only floats can be equal and still be encoded differently.
    floats: usize,
    out: &'a mut Vec<u8>,
}

impl Rewriter<'_> {
    fn item(&mut self, keep_notes: bool) -> Result<()> {
        while let Some(note @ [NOTE, _]) = self.plain.get(self.pos..self.pos + 2) {
            if keep_notes {
                self.out.extend_from_slice(note);
            }
            self.pos += 2;
        }
        let head = Head::read(self.plain, self.pos)?;
        let start = self.out.len();
        if head.is_string() {
            self.pos = chunks(self.plain, self.pos, head, |piece, _| {
                self.out.extend_from_slice(piece);
                Ok(())
            })?;
            self.insert_head(start, head.major(), self.out.len() - start);
            return Ok(());
        }
        self.pos += head.len();
        match head.major() {
            ARRAY => {
                let mut count = 0;
                while has_more(self.plain, &mut self.pos, head, count) {
                    self.item(keep_notes)?;
                    count += 1;
                }
                self.insert_head(start, ARRAY, count);
            }
            MAP => self.map(head, keep_notes)?,
            TAG => {
                put_head(self.out, TAG, head.arg);
                self.item(keep_notes)?;
            }
            _ if head.is_float() => {
                self.floats += 1;
                let head = match self.purpose {
                    Purpose::Encoding => float::shortest(head),
                    Purpose::Identity => float::identity(head),
                };
                self.out.extend_from_slice(&head.bytes()[..head.len()]);
            }
            major => put_head(self.out, major, head.arg),
        }
        Ok(())
    }

    fn map(&mut self, head: Head, keep_notes: bool) -> Result<()> {
        let start = self.out.len();
        // Each pair's bytes, and the length of its key.
        let mut pairs: Vec<(Range<usize>, usize)> = Vec::new();
        let mut has_float_keys = false;
        while has_more(self.plain, &mut self.pos, head, pairs.len()) {
            let (from, floats) = (self.out.len() - start, self.floats);
            self.item(false)?;
            has_float_keys |= self.floats > floats;
            let key = self.out.len() - start - from;
            self.item(keep_notes)?;
            pairs.push((from..self.out.len() - start, key));
        }
        let bytes = self.out.split_off(start);
        // No item is a prefix of another, so whole pairs sort as their keys do.
        pairs.sort_unstable_by_key(|(pair, _)| &bytes[pair.clone()]);
        if self.purpose == Purpose::Encoding {
            refuse_duplicates(pairs.iter().map(|(pair, len)| &bytes[pair.start..][..*len]), has_float_keys)?;
        }
        put_head(self.out, MAP, pairs.len() as u64);
        for (pair, _) in pairs {
            self.out.extend_from_slice(&bytes[pair]);
        }
        Ok(())
    }

    fn insert_head(&mut self, at: usize, major: u8, count: usize) {
        let head = Head::new(major, count as u64);
        self.out.extend_from_slice(&head.bytes()[..head.len()]);
        self.out[at..].rotate_right(head.len());
    }
}

/// Checks keys that are in deterministic encoding, and sorted.
fn refuse_duplicates<'a>(keys: impl Iterator<Item = &'a [u8]> + Clone, has_floats: bool) -> Result<()> {
    let mut found = keys.clone().zip(keys.clone().skip(1)).any(|(key, next)| key == next);
    if has_floats {
        let mut seen = alloc::collections::BTreeSet::new();
        for key in keys {
            let mut bytes = Vec::new();
            identity(key, &mut bytes)?;
            found |= !seen.insert(bytes);
        }
    }
    if found {
        let text = "a map has the same key twice, which deterministic encoding does not allow";
        return Err(Error::new(ErrorKind::DuplicateKey, text));
    }
    Ok(())
}
