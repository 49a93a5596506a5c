//! Stepping through an array's or a record's values, where some references may stand for a dictionary's splices.
//!
//! The cursor follows the items as they are written. At a splice it jumps into the dictionary, goes
//! through the values there, and comes back.

use super::decoder::Decoder;
use crate::dialect::short_argument;
use crate::error::{Cause, Result};
use crate::image::classified::Name;
use crate::tables::{Item, List, Names, Profile, Splice};
use crate::wire::{BREAK, F16, F64, FALSE, SIMPLE, TAG, UNDEFINED};
use core::ops::Range;

/// The first byte of tag 6, which is the lowest that a reference has.
const REFERENCE: u8 = TAG + 6;

// What a first byte says of a value: it is plain and not `undefined`, or it may be a shared reference.
const PLAIN: u8 = 1;
const SHARED: u8 = 2;

/// The kind of item that each first byte begins, or 0. One lookup replaces a chain of comparisons.
const KINDS: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        table[byte] = match byte as u8 {
            ..REFERENCE | FALSE..UNDEFINED | F16..=F64 => PLAIN,
            REFERENCE | SIMPLE..FALSE => SHARED,
            _ => 0,
        };
        byte += 1;
    }
    table
};

/// The values that have not been read yet. They are numbered from 0, as a record's names are.
#[derive(Clone)]
pub struct Values {
    pub next: usize,
    /// The number of the first value that does not lie side by side with those at the cursor. For an indefinite length,
    /// it is too high to be reached.
    end: usize,
    /// Inside a splice: where the cursor comes back to, and how many items follow there.
    after_splice: Option<(Item, usize)>,
    indefinite: bool,
    /// A mask of the `KINDS` that always stand for exactly one value. Where there are splices, a shared reference may
    /// stand for several.
    single_kinds: u8,
}

impl Values {
    #[inline(always)]
    pub fn new(list: List, has_splices: bool) -> Values {
        let single_kinds = if has_splices { PLAIN } else { PLAIN | SHARED };
        Values { next: 0, end: list.left, after_splice: None, indefinite: list.indefinite, single_kinds }
    }

    /// Whether another item follows at the cursor, or a break.
    #[inline(always)]
    pub fn go_on(&self) -> bool {
        self.next < self.end
    }

    #[inline(always)]
    pub fn are_in_splice(&self) -> bool {
        self.after_splice.is_some()
    }

    /// Whether the item at `pos` is plainly neither a splice nor `undefined`.
    #[inline(always)]
    pub fn is_one_value(&self, buf: &[u8], pos: usize) -> bool {
        let Some(&byte) = buf.get(pos) else { return false };
        KINDS[usize::from(byte)] & self.single_kinds != 0
            || matches!((byte, buf.get(pos + 1)), (0xd8, Some(128..=143)) | (REFERENCE, Some(0x82)))
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Goes into the splice that the item at the cursor refers to.
    #[inline(always)]
    pub fn enter_splice(&mut self, values: &mut Values, splice: Splice<'de>) {
        values.after_splice = Some((self.here().moved_to(splice.end), values.end - values.next - 1));
        values.end = values.next.saturating_add(splice.count);
        (self.buf, self.lent) = (splice.entries, splice.entries);
        Item { pos: self.pos, scope: self.scope } = splice.first;
    }

    /// Goes back to the input from the end of a splice. `None` if the cursor is in no splice.
    #[inline(always)]
    pub fn leave_splice(&mut self, values: &mut Values) -> Option<()> {
        let (item, left) = values.after_splice.take()?;
        values.end = values.next.saturating_add(left);
        self.jump_to_input(item);
        Some(())
    }

    /// Puts the cursor at the next value, without counting it. False if there is none, and the cursor is
    /// then past the array. `links` references have led to the array.
    #[inline]
    pub fn find_value(&mut self, values: &mut Values, links: u32) -> Result<bool> {
        loop {
            if !values.go_on() {
                match self.leave_splice(values) {
                    Some(()) => continue,
                    None => return Ok(false),
                }
            }
            let byte = self.buf.get(self.pos).copied().unwrap_or(0);
            if byte == BREAK && values.indefinite {
                (self.pos, values.end) = (self.pos + 1, values.next);
                return Ok(false);
            } else if KINDS[usize::from(byte)] & !values.single_kinds == 0 || values.are_in_splice() {
                return Ok(true);
            }
            let splice = match self.tables.known_splice(self.here()) {
                Some(splice) => splice,
                None if short_argument(self.buf, self.pos).is_some() => None,
                None => self.tables.splice_at(self.here(), links)?,
            };
            let Some(splice) = splice else { return Ok(true) };
            self.enter_splice(values, splice);
        }
    }

    /// Puts the cursor at a record's next value that is not absent, and takes and pays for its key.
    #[inline(never)]
    pub fn next_named_value(&mut self, names: Names<'de>, values: &mut Values) -> Result<Option<&'de str>> {
        while self.find_value(values, 1)? {
            let name = names.get(values.next).ok_or_else(|| self.fail(Cause::LongRecord))?;
            values.next += 1;
            if values.is_one_value(self.buf, self.pos) || !self.pass_undefined()? {
                self.tables.charge(name.cost).map_err(|error| self.locate(error))?;
                return Ok(Some(&name.text));
            }
        }
        Ok(None)
    }

    /// Puts the cursor at the next value that is not absent, in a record of the item's own tables, and takes and pays
    /// for its key. `numbers` are the keys that are left, among the cache's names.
    #[inline(never)]
    pub fn next_own_named_value(&mut self, numbers: &mut Range<usize>) -> Result<Option<&'de str>> {
        for number in numbers {
            if !self.pass_undefined()? {
                let Name { text, cost, .. } = self.tables.cache.names[number];
                return self.tables.charge(cost).map(|()| Some(text)).map_err(|error| self.locate(error));
            }
        }
        Ok(None)
    }

    /// Passes over the value at the cursor if it stands for `undefined`.
    fn pass_undefined(&mut self) -> Result<bool> {
        let is_undefined = self.tables.is_undefined(self.here(), 0)?;
        if is_undefined {
            self.pos = self.tables.skip(self.here())?;
        }
        Ok(is_undefined)
    }
}
