//! Giving an adjacently tagged enum its variant before its content.
//!
//! To a reader, such an enum is a struct of two fields. If the content comes first, as sorting can
//! make it, serde buffers it, which loses its tags. So the two pairs are given in the fields' order.

use super::access::Fields;
use super::decoder::Decoder;
use super::part::Fit;
use super::path::Key;
use super::walk::{Exit, Others, Walk};
use crate::error::Result;
use crate::guess;
use crate::pointer::Step;
use crate::tables::{Item, Profile};
use crate::wire::{self, TEXT};
use serde::de::Expected;

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    #[inline(always)]
    pub(super) fn may_be_adjacent(&self, fields: Fields, visitor: &dyn Expected) -> bool {
        fields.len() == 2 && !self.is_strict() && !guess::is_struct(visitor)
    }

    /// A quick test for whether a map that has just been opened begins with this key.
    #[inline(always)]
    pub(super) fn begins_with(&mut self, walk: &Walk<'de>, name: &str) -> bool {
        let is_at = |buf, pos| wire::short_string(buf, pos, TEXT).is_some_and(|(key, _)| key == name.as_bytes());
        match &walk.others {
            _ if walk.left > 0 => is_at(self.buf, self.pos),
            Others::Named(names, prepared) => {
                let budget = self.tables.limits.budget;
                let first = self.tables.name(prepared, names.start);
                self.tables.limits.budget = budget;
                first == Some(name)
            }
            Others::Spliced(record) => {
                let is_there = self.buf.get(self.pos).is_some_and(|&byte| byte != crate::wire::UNDEFINED);
                is_there && record.keys.and_then(<[_]>::first).is_some_and(|key| &*key.text == name)
            }
            Others::Record { keys, key_bytes, .. } => is_at(key_bytes, keys.next.pos),
            _ => false,
        }
    }

    /// If the map that has just been opened has the two fields and the second first, swaps them.
    #[cold]
    pub(super) fn put_in_order(&mut self, walk: &mut Walk<'de>, fields: Fields) -> Result<()> {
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
        (walk.left, walk.others) = (0, Others::Swapped { fields, values });
        Ok(())
    }

    fn swapped_values(&mut self, walk: &mut Walk<'de>, fields: Fields) -> Result<Option<[Item; 2]>> {
        let mut values = [self.here(); 2];
        for (value, name) in values.iter_mut().zip(fields).rev() {
            let is_it = match self.seek_key(walk, None)? {
                None => false,
                Some(Key::Name(taken)) => taken == *name,
                Some(_) => self.take_key(Step::literal(name))? == Fit::AsText,
            };
            if !is_it {
                return Ok(None);
            }
            self.leave_key(walk);
            *value = self.here();
            self.pos = self.tables.skip(*value)?;
        }
        Ok(self.seek_key(walk, None)?.is_none().then_some(values))
    }
}
