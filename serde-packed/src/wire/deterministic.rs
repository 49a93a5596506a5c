//! The deterministic encoding of RFC 8949, section 4.2.1.

use super::*;
use alloc::vec::Vec;
use core::ops::Range;

/// What to do with a map that has the same key twice.
#[derive(Clone, Copy, PartialEq)]
pub enum Duplicates {
    Keep,
    Refuse,
}

/// Appends the plain item in `plain` with the shortest heads, definite lengths and sorted maps.
///
/// Two items are the same data exactly if they come out the same. Notes are kept, except in keys.
/// It recurses as deep as the item nests, which the caller has just done too in making it.
pub fn deterministic(plain: &[u8], duplicates: Duplicates, out: &mut Vec<u8>) -> Result<()> {
    Rewriter { plain, pos: 0, duplicates, out }.item(true)
}

struct Rewriter<'a> {
    plain: &'a [u8],
    pos: usize,
    duplicates: Duplicates,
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
                let value = float::value(head);
                // NaNs with different payloads are different data.
                let head = if value.is_nan() && value.to_bits() != f64::NAN.to_bits() {
                    Head { arg: value.to_bits(), byte: F64, size: 9 }
                } else {
                    float::narrowest(value)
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
        while has_more(self.plain, &mut self.pos, head, pairs.len()) {
            let from = self.out.len() - start;
            self.item(false)?;
            let key = self.out.len() - start - from;
            self.item(keep_notes)?;
            pairs.push((from..self.out.len() - start, key));
        }
        let bytes = self.out.split_off(start);
        // No item is a prefix of another, so whole pairs sort as their keys do.
        pairs.sort_unstable_by_key(|(pair, _)| &bytes[pair.clone()]);
        let key = |(pair, len): &(Range<usize>, usize)| &bytes[pair.start..][..*len];
        if self.duplicates == Duplicates::Refuse && pairs.windows(2).any(|w| key(&w[0]) == key(&w[1])) {
            let text = "a map has the same key twice, which deterministic encoding does not allow";
            return Err(Error::new(ErrorKind::DuplicateKey, text));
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
