//! An output that collects plain bytes, and notes the marks among them.

use crate::encode::{Affixes, Mark, Notes, Output};
use crate::error::Result;
use crate::wire::{self, TEXT};
use alloc::vec::Vec;

#[derive(Debug, Default)]
pub struct Buffer {
    pub bytes: Vec<u8>,
    pub notes: Notes,
    pub note_count: usize,
    /// A first mark counts while there are fewer bytes than this.
    pub marks_before: usize,
    pub is_marked: bool,
    pub is_to_be_sorted: bool,
    variants: u128,
}

#[inline(always)]
fn variant_bit(name: &[u8]) -> u128 {
    let [first, last] = [name.first(), name.last()].map(|byte| byte.map_or(0, |&byte| usize::from(byte)));
    1 << (name.len().wrapping_mul(37).wrapping_add(first * 11 + last) % 128)
}

impl Buffer {
    #[inline]
    pub fn new(bytes: Vec<u8>, marks_before: usize) -> Buffer {
        Buffer { bytes, marks_before, ..Buffer::default() }
    }

    /// Forgets the current item.
    pub fn clear(&mut self) {
        self.bytes.clear();
        *self = Buffer {
            bytes: core::mem::take(&mut self.bytes),
            is_to_be_sorted: self.is_to_be_sorted,
            ..Buffer::default()
        };
    }

    pub fn may_be_variant(&self, text: &[u8]) -> bool {
        self.variants != 0 && text.len() <= 64 && self.variants & variant_bit(text) != 0
    }
}

impl Output for Buffer {
    type Fields = ();

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes.put(bytes)
    }

    #[inline(always)]
    fn head(&mut self, major: u8, arg: u64) -> Result<()> {
        self.bytes.head(major, arg)
    }

    #[inline(always)]
    fn string(&mut self, major: u8, bytes: &[u8]) -> Result<()> {
        wire::put_string(&mut self.bytes, major, bytes);
        Ok(())
    }

    #[inline(always)]
    fn variant(&mut self, name: &'static str) -> Result<()> {
        self.variants |= variant_bit(name.as_bytes());
        self.string(TEXT, name.as_bytes())
    }

    #[inline(always)]
    fn mark(&mut self, mark: Mark) -> Affixes {
        if mark != Mark::Whole && self.bytes.len() < self.marks_before {
            self.is_marked = true;
            self.marks_before = usize::MAX;
            if mark != Mark::Keys {
                self.notes.write(mark, &mut self.bytes);
                self.note_count += 1;
            }
        }
        Affixes::NONE
    }
}
