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
/// Notes are kept, except in keys. It is an error if that would renumber another scheme's references.
pub fn deterministic(plain: &[u8], out: &mut Vec<u8>) -> Result<()> {
    let mut rewriter = Normalizer::new(plain, Purpose::Encoding, out);
    rewriter.item(true)?;
    if rewriter.foreign.has_reference && rewriter.foreign.is_renumbered {
        let text = "deterministic encoding would change what the references of another scheme stand for (tag 25, \
                    tag 29 or cbor-x's records)";
        return Err(
            Error::new(ErrorKind::Dialect, text).advise("first resolve them with `Unpacker::foreign_references(true)`")
        );
    }
    Ok(())
}

/// Appends bytes that are the same for two items exactly if they are the same as keys of a map.
pub fn identity(plain: &[u8], out: &mut Vec<u8>) -> Result<()> {
    Normalizer::new(plain, Purpose::Identity, out).item(false)
}

/// Appends bytes that are the same for two keys exactly if they are equal to a target that sees through tags, and takes
/// a byte string for text.
pub fn likeness(plain: &[u8], out: &mut Vec<u8>) -> Result<()> {
    Normalizer::new(plain, Purpose::Likeness, out).item(false)
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Encoding,
    Identity,
    Likeness,
}

struct Normalizer<'a> {
    plain: &'a [u8],
    pos: usize,
    purpose: Purpose,
    /// How many have been written. Only floats can be equal and still be encoded differently.
    floats: usize,
    foreign: Foreign,
    out: &'a mut Vec<u8>,
}

/// What has been seen of the schemes in [`foreign`].
#[derive(Default)]
struct Foreign {
    is_in_string_scope: bool,
    /// How many items there have been whose order gives the references their meaning.
    ordered: usize,
    has_reference: bool,
    is_renumbered: bool,
}

impl<'a> Normalizer<'a> {
    fn new(plain: &'a [u8], purpose: Purpose, out: &'a mut Vec<u8>) -> Self {
        Normalizer { plain, pos: 0, purpose, floats: 0, foreign: Foreign::default(), out }
    }
}

impl Normalizer<'_> {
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
            let len = self.out.len() - start;
            // A shorter string gets no number, nor does one in chunks.
            if self.foreign.is_in_string_scope && len >= 3 {
                self.foreign.ordered += 1;
                self.foreign.is_renumbered |= head.is_indefinite();
            }
            self.insert_head(start, if self.purpose == Purpose::Likeness { TEXT } else { head.major() }, len);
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
            TAG => self.tag(head.arg, keep_notes)?,
            _ if head.is_float() => {
                self.floats += 1;
                let head = match self.purpose {
                    Purpose::Encoding => float::shortest(head),
                    Purpose::Identity | Purpose::Likeness => float::identity(head),
                };
                self.out.extend_from_slice(&head.bytes()[..head.len()]);
            }
            major => put_head(self.out, major, head.arg),
        }
        Ok(())
    }

    fn tag(&mut self, tag: u64, keep_notes: bool) -> Result<()> {
        if matches!(tag, 2 | 3) && self.purpose != Purpose::Identity && self.bignum(tag)? {
            return Ok(());
        }
        if self.purpose != Purpose::Likeness {
            put_head(self.out, TAG, tag);
        }
        self.foreign.ordered += usize::from(foreign::is_ordered(tag));
        self.foreign.has_reference |= foreign::is_reference(tag);
        let outer = self.foreign.is_in_string_scope;
        self.foreign.is_in_string_scope |= tag == foreign::STRING_SCOPE;
        self.item(keep_notes)?;
        self.foreign.is_in_string_scope = outer;
        Ok(())
    }

    /// Writes a bignum as section 3.4.3 prefers: without leading zeros, and as an integer if it fits.
    /// False if the tag's content is no byte string.
    fn bignum(&mut self, tag: u64) -> Result<bool> {
        let mut pos = self.pos;
        while let Some([NOTE, _]) = self.plain.get(pos..pos + 2) {
            pos += 2;
        }
        let (head, mut bytes) = (Head::read(self.plain, pos)?, Vec::new());
        if head.major() != BYTES {
            return Ok(false);
        }
        self.pos = chunks(self.plain, pos, head, |piece, _| {
            bytes.extend_from_slice(piece);
            Ok(())
        })?;
        let digits = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
        if self.foreign.is_in_string_scope && bytes.len() >= 3 {
            self.foreign.ordered += 1;
            self.foreign.is_renumbered |= digits.len() < bytes.len().max(9) || head.is_indefinite();
        }
        if digits.len() > 8 {
            put_head(self.out, TAG, tag);
            put_string(self.out, BYTES, digits);
        } else {
            let magnitude = digits.iter().fold(0, |n, &byte| n << 8 | u64::from(byte));
            put_head(self.out, if tag == 2 { UINT } else { NINT }, magnitude);
        }
        Ok(true)
    }

    fn map(&mut self, head: Head, keep_notes: bool) -> Result<()> {
        let start = self.out.len();
        // Each pair's bytes, and the length of its key.
        let mut pairs: Vec<(Range<usize>, usize)> = Vec::new();
        // Where those pairs begin whose order matters to another scheme's references.
        let mut ordered = Vec::new();
        let mut has_float_keys = false;
        while has_more(self.plain, &mut self.pos, head, pairs.len()) {
            let (from, floats, before) = (self.out.len() - start, self.floats, self.foreign.ordered);
            self.item(false)?;
            has_float_keys |= self.floats > floats;
            let key = self.out.len() - start - from;
            self.item(keep_notes)?;
            pairs.push((from..self.out.len() - start, key));
            ordered.extend((self.foreign.ordered > before).then_some(from));
        }
        let bytes = self.out.split_off(start);
        // No item is a prefix of another, so whole pairs sort as their keys do.
        crate::sorting::sort_by_key(&mut pairs, |(pair, _)| &bytes[pair.clone()]);
        self.foreign.is_renumbered |= !ordered.is_sorted_by_key(|&from| &bytes[from..]);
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
