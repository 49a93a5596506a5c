//! Giving an adjacently tagged enum its variant before its content.
//!
//! To a reader, such an enum is a struct of two fields. If the content comes first, as sorting can
//! make it, serde buffers it, which loses its tags. So the two pairs are given in the fields' order.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::path::Key;
use crate::de::engine::walk::{Exit, FieldNames, Members, Walk};
use crate::de::partial::part::KeyMatch;
use crate::dialect::may_be_undefined;
use crate::error::Result;
use crate::guess;
use crate::pointer::Step;
use crate::tables::{Item, Profile};
use crate::wire::{self, TEXT};
use serde::de::Expected;

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Whether a visitor that has asked for a struct of two fields may be that of an adjacently tagged enum.
    fn may_be_adjacent(&self, visitor: &dyn Expected) -> bool {
        !self.is_strict() && !guess::is_struct(visitor)
    }

    /// Whether a stream's next item must be buffered, because it may be an adjacently tagged enum whose content comes
    /// first, and a stream cannot go back. Under `max_held` it is not buffered, and the pairs keep their order.
    pub fn must_hold_to_order(&self, visitor: &dyn Expected) -> bool {
        self.is_streaming() && self.options().max_held == u64::MAX && self.may_be_adjacent(visitor)
    }

    /// Makes sure that an adjacently tagged enum gets its variant before its content, from a map that has just been
    /// opened.
    #[inline(always)]
    pub fn order_pairs(&mut self, walk: &mut Walk<'de>, fields: FieldNames, visitor: &dyn Expected) -> Result<()> {
        let [_, second] = *fields else { return Ok(()) };
        // The first byte usually settles it: the first key is a short text whose length differs from that of `second`.
        let is_another = |len: u8| len < 24 && usize::from(len) != second.len();
        if walk.left > 0 && self.buf.get(self.pos).is_some_and(|byte| is_another(byte.wrapping_sub(TEXT))) {
            return Ok(());
        }
        if self.is_streaming() || !self.may_begin_with(walk, second) || !self.may_be_adjacent(visitor) {
            return Ok(());
        }
        self.put_in_order(walk, fields)
    }

    /// Whether a map that has just been opened may begin with this key. This is a quick test.
    #[inline(always)]
    fn may_begin_with(&self, walk: &Walk<'de>, name: &str) -> bool {
        // A record of two keys whose first value is absent has only one pair, so its order cannot be wrong.
        let first = match &walk.members {
            _ if walk.left > 0 => match wire::short_string(self.buf, self.pos, TEXT) {
                Some((key, _)) => Some(key),
                None => self.tables.peek_text(self.here()).map(str::as_bytes),
            },
            Members::OwnNamed(numbers) if numbers.len() == 2 || !may_be_undefined(self.buf, self.pos) => {
                self.tables.cache.names.get(numbers.start).map(|key| key.text.as_bytes())
            }
            Members::Named([key, later @ ..], values)
                if later.len() == 1 || values.is_one_value(self.buf, self.pos) =>
            {
                Some(key.text.as_bytes())
            }
            _ => None,
        };
        first.is_none_or(|key| key.len() == name.len() && key == name.as_bytes())
    }

    /// Swaps the pairs of the map that has just been opened, if it has exactly the two `fields` in reverse order.
    #[cold]
    fn put_in_order(&mut self, walk: &mut Walk<'de>, fields: FieldNames) -> Result<()> {
        let (site, budget, mut ahead) = (self.here(), self.tables.limits.budget, walk.clone());
        let Some(values) = self.swapped_values(&mut ahead, fields)? else {
            self.jump(site);
            self.tables.limits.budget = budget;
            return Ok(());
        };
        if matches!(walk.exit, Exit::Stay) {
            walk.exit = Exit::Back(self.here());
        }
        walk.ends_at(Some(self.pos));
        (walk.left, walk.members) = (0, Members::Swapped { fields, values });
        Ok(())
    }

    fn swapped_values(&mut self, walk: &mut Walk<'de>, fields: FieldNames) -> Result<Option<[Item; 2]>> {
        let mut values = [self.here(); 2];
        for (value, name) in values.iter_mut().zip(fields).rev() {
            let is_it = match self.next_key(walk, None)? {
                None => false,
                Some(Key::Name(taken)) => taken == *name,
                Some(_) => self.take_key(Step::literal(name))? == KeyMatch::AsText,
            };
            if !is_it {
                return Ok(None);
            }
            self.leave_key(walk);
            *value = self.here();
            self.pos = self.tables.skip(*value)?;
        }
        Ok(self.next_key(walk, None)?.is_none().then_some(values))
    }
}
