//! What an argument reference makes of its two operands, once both are plain CBOR.

use super::{merge, Unpacking, UNRESOLVED};
use crate::dialect::Function;
use crate::error::{Cause, Result};
use crate::tables::{cost, Tables};
use crate::wire::{self, Head, ARRAY, BYTES, MAP, TAG, TEXT, UNDEFINED};
use alloc::{borrow::Cow, vec::Vec};

/// The keys of a record that have had no value yet.
pub struct Keys<'k> {
    /// The next key, or nothing if there is none left.
    pub next: &'k [u8],
    later: wire::Elements<'k>,
    /// How many keys have been given a value.
    pub used: usize,
}

impl<'k> Keys<'k> {
    pub fn new(array: &'k [u8]) -> Self {
        let mut later = wire::elements(array);
        Keys { next: later.next().unwrap_or_default(), later, used: 0 }
    }

    /// Goes on to the key after this one, which is paid for if it has a value. Gives `has_value`.
    #[inline]
    pub fn take(&mut self, has_value: bool, tables: &mut Tables<'_, '_>) -> Result<bool> {
        match self.next {
            [] => return Err(Cause::LongRecord.error()),
            key if !has_value => tables.spend(key.len() / 8)?,
            key @ [TEXT..ARRAY, ..] => tables.charge(cost::string(key.len()))?,
            key => tables.charge(cost::weigh(key, 0, wire::MAX_PACKED_DEPTH)?.0)?,
        }
        self.next = self.later.next().unwrap_or_default();
        self.used += usize::from(has_value);
        Ok(has_value)
    }
}

impl Unpacking<'_, '_, '_> {
    /// Moves what the output has from `start` on into a buffer of its own, for `work` to make something else of.
    pub(super) fn with_operand(
        &mut self,
        start: usize,
        work: impl FnOnce(&mut Self, &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.tables.spend(self.out.len() - start)?;
        let mut operand = core::mem::take(&mut self.spare);
        operand.clear();
        operand.extend_from_slice(&self.out[start..]);
        self.out.truncate(start);
        work(self, &operand).map(|()| self.spare = operand)
    }

    /// Replaces the rump, which the output has from `start` on, by what the entry makes of it. `budget` is what the size
    /// limit had before the two were paid for.
    pub(super) fn apply(&mut self, entry: &[u8], inverted: bool, start: usize, budget: usize) -> Result<()> {
        let paid = budget.saturating_sub(self.tables.budget);
        self.with_operand(start, |this, rump| match inverted {
            true => this.call(rump, entry, true, paid),
            false => this.call(entry, rump, false, paid),
        })
    }

    /// Calls the function that the left operand names.
    fn call(&mut self, left: &[u8], right: &[u8], inverted: bool, paid: usize) -> Result<()> {
        use Function::{Concatenate, InvertedJoin, Join, Record};
        let head = Head::read(left, 0)?;
        let (function, left) = match head.tag().filter(|_| !self.is_unresolved(left)) {
            Some(tag) => (Function::of_tag(tag), self.spelled(&left[head.len()..])?),
            None => (Concatenate, left.into()),
        };
        let (left, right): (&[u8], &[u8]) = (&left, &self.spelled(right)?);
        let is_text = |string: &[u8]| string[0] & 0xe0 == TEXT;
        match (function, left[0] & 0xe0, right[0] & 0xe0) {
            _ if self.is_unresolved(left) || self.is_unresolved(right) => self.unresolved(),
            // Whether the result is text or bytes goes by the rump, and not by the argument.
            (Concatenate, BYTES | TEXT, BYTES | TEXT) => {
                self.string(&[left, right], is_text(if inverted { left } else { right }))
            }
            (Concatenate, ARRAY, BYTES | TEXT) => self.join(right, left, Some(is_text(right)), paid),
            (Concatenate | Join, BYTES | TEXT, ARRAY) | (Join, ARRAY | MAP, ARRAY) => {
                self.join(left, right, None, paid)
            }
            (InvertedJoin, ARRAY, BYTES | TEXT | ARRAY | MAP) => self.join(right, left, None, paid),
            (Concatenate, ARRAY, ARRAY) => self.concatenate(&[left, right]),
            (Concatenate, MAP, MAP) => merge::merge(self, &[left, right], paid),
            (Record, ARRAY, ARRAY) => {
                self.tables.charge(cost::NEW_MAP)?;
                let (start, mut keys) = (self.out.len(), Keys::new(left));
                let head = self.open_map(Head::read(right, 0)?);
                self.pairs(&mut keys, right).map(|()| self.close(start, head, keys.used))
            }
            _ => Err(function.refusal().error()),
        }
    }

    fn is_unresolved(&self, operand: &[u8]) -> bool {
        self.tables.options.tolerant && operand == UNRESOLVED
    }

    fn unresolved(&mut self) -> Result<()> {
        self.out.extend_from_slice(UNRESOLVED);
        Ok(())
    }

    /// The text that an operand stands in for, or else the operand itself.
    #[inline]
    fn spelled<'o>(&mut self, operand: &'o [u8]) -> Result<Cow<'o, [u8]>> {
        if operand[0] & 0xe0 == TAG {
            self.spelled_tag(operand)
        } else {
            Ok(operand.into())
        }
    }

    fn spelled_tag<'o>(&mut self, operand: &'o [u8]) -> Result<Cow<'o, [u8]>> {
        let head = Head::read(operand, 0)?;
        let stand_in = head.tag().and_then(|tag| self.tables.options.stand_in(tag));
        let Some(stand_in) = stand_in.filter(|_| operand[head.len()] & 0xe0 == BYTES) else {
            return Ok(operand.into());
        };
        let (bytes, mut text) = (wire::string_content(&operand[head.len()..])?, Vec::new());
        self.tables.charge(bytes.len())?;
        wire::put_string(&mut text, TEXT, stand_in.spell(&bytes).as_bytes());
        Ok(text.into())
    }

    /// Puts the joiner between the items. A string is text if `is_text` says so, or else if the first item is.
    fn join(&mut self, joiner: &[u8], items: &[u8], is_text: Option<bool>, paid: usize) -> Result<()> {
        let kind = |item: &[u8]| if item[0] & 0xe0 == BYTES { TEXT } else { item[0] & 0xe0 };
        let repeat = match kind(joiner) {
            TEXT => wire::string_content(joiner)?.len(),
            _ => cost::weigh(joiner, 0, wire::MAX_PACKED_DEPTH)?.0 - cost::SCALAR,
        };
        let mut parts = Vec::with_capacity(items.len().min(32));
        for item in wire::elements(items) {
            if self.is_unresolved(item) {
                return self.unresolved();
            } else if kind(item) != kind(joiner) {
                return Err(Cause::JoinOperands.error());
            } else if !parts.is_empty() && repeat > 0 {
                self.tables.charge(repeat)?;
                parts.push(joiner);
            }
            parts.push(item);
        }
        match kind(joiner) {
            ARRAY => self.concatenate(&parts),
            MAP => merge::merge(self, &parts, paid),
            _ => {
                let is_text = is_text.unwrap_or(parts.first().unwrap_or(&joiner)[0] & 0xe0 == TEXT);
                self.string(&parts, is_text)
            }
        }
    }

    /// Appends one string that has the content of all these.
    fn string(&mut self, parts: &[&[u8]], is_text: bool) -> Result<()> {
        let mut len = 0;
        for part in parts {
            len += wire::string_content(part)?.len();
        }
        wire::put_head(self.out, if is_text { TEXT } else { BYTES }, len as u64);
        for part in parts {
            self.out.extend_from_slice(&wire::string_content(part)?);
        }
        // Each text has been checked by itself, but bytes may end inside a code point.
        if is_text && parts.iter().any(|part| part[0] < TEXT) {
            wire::utf8(&self.out[self.out.len() - len..], None)?;
        }
        Ok(())
    }

    fn concatenate(&mut self, arrays: &[&[u8]]) -> Result<()> {
        let elements = || arrays.iter().flat_map(|array| wire::elements(array));
        wire::put_head(self.out, ARRAY, elements().count() as u64);
        elements().for_each(|element| self.out.extend_from_slice(element));
        Ok(())
    }

    /// Begins the map for a record whose values have this head, and gives the map's head so far.
    pub(super) fn open_map(&mut self, values: Head) -> Head {
        let head = if values.is_indefinite() {
            Head { byte: MAP + wire::INDEFINITE, ..values }
        } else {
            Head::new(MAP, values.arg)
        };
        self.out.extend_from_slice(&head.bytes()[..head.len()]);
        head
    }

    /// Appends a record's next keys, each with its value from this array. A value of `undefined` is an absent one.
    pub(super) fn pairs(&mut self, keys: &mut Keys<'_>, values: &[u8]) -> Result<()> {
        for value in wire::elements(values) {
            let key = keys.next;
            if keys.take(value != [UNDEFINED], self.tables)? {
                self.out.extend_from_slice(key);
                self.out.extend_from_slice(value);
            }
        }
        Ok(())
    }
}
