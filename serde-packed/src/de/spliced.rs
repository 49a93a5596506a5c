//! Walking an array or a record in which some references stand for a dictionary's splices.
//!
//! The cursor follows the items as they are written. At a splice it jumps into the dictionary, goes
//! through the values there, and comes back.

use super::decoder::Decoder;
use super::walk::{Others, Walk};
use crate::dialect::{may_be_undefined, short_argument, short_shared};
use crate::error::{Cause, Result};
use crate::image::Text;
use crate::tables::{List, Profile, Resolved};
use crate::wire::{BREAK, FALSE, TAG, UNDEFINED};

#[derive(Clone)]
pub(super) struct Spliced<'de> {
    /// The items that are written. `next` counts only inside a splice: it is where the cursor comes back to.
    items: List,
    /// Inside a splice, how many of its values are still to come.
    in_splice: Option<usize>,
    /// For a record, its keys from the next value's on.
    pub keys: Option<&'de [Text]>,
}

impl<'de> Spliced<'de> {
    #[inline(always)]
    pub fn new(items: List, keys: Option<&'de [Text]>) -> Self {
        Spliced { items, in_splice: None, keys }
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Opens the setups at the cursor, and then the record inside them if it is one among a dictionary's
    /// splices. A message that names its dictionary is most often that. If it is not, `found` is what is inside.
    #[inline(never)]
    pub(super) fn open_record_in_setups(&mut self, found: &mut Resolved, walk: &mut Walk<'de>) -> Result<bool> {
        self.tables.open_setups(found)?;
        let is_unchecked = self.tables.has_only_dictionary_splices() && self.tables.limits.is_unchecked();
        let record = found.node.plain().filter(|_| is_unchecked).and_then(|at| self.tables.record_among_splices(at));
        let Some((keys, values)) = record else { return Ok(false) };
        walk.ends_at(found.end);
        walk.others = Others::Spliced(Spliced::new(values, Some(keys)));
        self.jump(values.next);
        self.tables.limits.level += 1;
        Ok(true)
    }

    /// Takes a record's next key, if its value is plain and at the cursor. Otherwise it changes nothing.
    #[inline(always)]
    pub(super) fn plain_spliced_key(&mut self, walk: &mut Spliced<'de>) -> Option<&'de str> {
        let ((key, later), byte) = (walk.keys?.split_first()?, *self.buf.get(self.pos)?);
        let is_plain = !(TAG..FALSE).contains(&byte) && byte != UNDEFINED && byte != BREAK;
        let left = walk.in_splice.as_mut().unwrap_or(&mut walk.items.left);
        if !is_plain || *left == 0 || !self.tables.limits.afford(key.cost) {
            return None;
        }
        *left -= 1;
        walk.keys = Some(later);
        Some(&key.text)
    }

    /// Puts the cursor at the next value. False if there is none, and the cursor is then past the array.
    #[inline(always)]
    pub(super) fn next_spliced(&mut self, walk: &mut Spliced<'de>) -> Result<bool> {
        loop {
            match &mut walk.in_splice {
                None => {}
                Some(0) => {
                    walk.in_splice = None;
                    self.jump(walk.items.next);
                }
                Some(left) => {
                    *left -= 1;
                    return Ok(true);
                }
            }
            if walk.items.left == 0 || walk.items.indefinite && self.take_break()? {
                walk.items.left = 0;
                return Ok(false);
            }
            walk.items.left -= 1;
            if !self.buf.get(self.pos).is_some_and(|byte| (TAG..FALSE).contains(byte) && *byte != TAG + 24) {
                return Ok(true);
            }
            let Some(splice) = self.tables.splice_at(self.here(), walk.keys.is_some().into())? else { return Ok(true) };
            (walk.items.next, walk.in_splice) = (self.here().moved_to(splice.end), Some(splice.count));
            self.jump(splice.first);
        }
    }

    /// Puts the cursor at a record's next value that is not absent, and pays for its key.
    #[inline(always)]
    pub(super) fn next_spliced_key(&mut self, walk: &mut Spliced<'de>) -> Result<Option<&'de str>> {
        while self.next_spliced(walk)? {
            let Some((key, later)) = walk.keys.and_then(<[Text]>::split_first) else {
                return Err(self.fail(Cause::LongRecord));
            };
            walk.keys = Some(later);
            if !may_be_undefined(self.buf, self.pos) || !self.pass_undefined()? {
                self.tables.charge(key.cost).map_err(|error| self.locate(error))?;
                return Ok(Some(&key.text));
            }
        }
        Ok(None)
    }

    /// Passes over the value at the cursor if it stands for `undefined`. No shared item does.
    #[inline(never)]
    fn pass_undefined(&mut self) -> Result<bool> {
        let is_reference = short_shared(self.buf, self.pos).is_some() || short_argument(self.buf, self.pos).is_some();
        let is_undefined = !is_reference && self.tables.is_undefined(self.here(), 0)?;
        if is_undefined {
            self.pos = self.tables.skip(self.here())?;
        }
        Ok(is_undefined)
    }
}
