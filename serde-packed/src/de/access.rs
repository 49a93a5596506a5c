//! Showing arrays and maps to a visitor.

use super::decoder::Decoder;
use super::path::Key;
#[cfg(feature = "alloc")]
use super::single::Single;
use super::walk::{Next, Others, Walk};
use crate::error::{Error, Result};
use crate::tables::Profile;
use core::marker::PhantomData;
use serde::de::{self, Deserialize, DeserializeSeed, Visitor};

/// The keys that a struct expects, in order.
pub(super) type Fields = &'static [&'static str];

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    #[inline(always)]
    pub(super) fn visit_seq<const NUMBERS: bool, V: Visitor<'de>>(
        &mut self,
        walk: &mut Walk<'de>,
        visitor: V,
    ) -> Result<V::Value> {
        let result = visitor.visit_seq(Seq::<P, NUMBERS>::new(self, walk));
        self.close(walk, result)
    }

    #[inline(always)]
    pub(super) fn visit_map<V: Visitor<'de>>(
        &mut self,
        walk: &mut Walk<'de>,
        fields: Fields,
        visitor: V,
    ) -> Result<V::Value> {
        let result = visitor.visit_map(Map::new(self, walk, fields));
        self.close(walk, result)
    }
}

/// Only a target that asks for a sequence gets `NUMBERS`, so no other has the code for them.
pub(super) struct Seq<'w, 'a, 'de, P: Profile, const NUMBERS: bool> {
    pub de: &'w mut Decoder<'a, 'de, P>,
    pub walk: &'w mut Walk<'de>,
    index: usize,
}

impl<'w, 'a, 'de, P: Profile, const NUMBERS: bool> Seq<'w, 'a, 'de, P, NUMBERS> {
    #[inline(always)]
    pub fn new(de: &'w mut Decoder<'a, 'de, P>, walk: &'w mut Walk<'de>) -> Self {
        Seq { de, walk, index: 0 }
    }

    /// Reads the first element, which the cursor has been advanced to.
    pub fn at_cursor<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let start = self.de.pos;
        self.index = 1;
        seed.deserialize(&mut *self.de).map_err(|error| self.de.in_element(error, start, 0))
    }
}

impl<'de, P: Profile, const NUMBERS: bool> de::SeqAccess<'de> for Seq<'_, '_, 'de, P, NUMBERS> {
    type Error = Error;

    #[cfg_attr(feature = "alloc", inline(never))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let index = self.index;
        self.index += 1;
        if NUMBERS {
            match self.de.next_element(self.walk)? {
                Next::End => return Ok(None),
                Next::AtCursor => {}
                Next::Number(number) => return number.give_to(seed, index, self.de.options().human_readable),
            }
        } else if !self.de.advance(self.walk)? {
            return Ok(None);
        }
        let start = self.de.pos;
        match seed.deserialize(&mut *self.de) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(self.de.in_element(error, start, index)),
        }
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(self.walk, 1)
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Like `seek_key`, with a short way for a record among splices. It calls others only as its last step,
    /// so it need save no registers.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn unlikely_key(&mut self, walk: &mut Walk<'de>, fields: Option<&mut Fields>) -> Result<Option<Key<'de>>> {
        let Others::Spliced(record) = &mut walk.others else {
            return self.passed_over_key(walk, fields);
        };
        match self.plain_spliced_key(record) {
            Some(name) => Ok(Some(Key::Name(name))),
            None => self.spliced_key(walk),
        }
    }

    /// The next key of a record among splices.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn spliced_key(&mut self, walk: &mut Walk<'de>) -> Result<Option<Key<'de>>> {
        let Others::Spliced(record) = &mut walk.others else { return Ok(None) };
        let name = self.next_spliced_key(record)?;
        if name.is_none() {
            walk.others = Others::None;
        }
        Ok(name.map(Key::Name))
    }

    /// Like `seek_key`, with a short way for the keys that a struct passes over.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn passed_over_key(&mut self, walk: &mut Walk<'de>, mut fields: Option<&mut Fields>) -> Result<Option<Key<'de>>> {
        if let Some(name) = fields.as_mut().filter(|_| walk.left > 0).and_then(|fields| self.written_key(fields)) {
            walk.left -= 1;
            return Ok(Some(Key::Name(name)));
        }
        self.seek_key(walk, fields)
    }

    /// Finds the next key. If it gives a name, that has been taken. Otherwise the cursor is at the
    /// key. `fields` are those that a struct still expects.
    #[inline(never)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub(super) fn seek_key(&mut self, walk: &mut Walk<'de>, fields: Option<&mut Fields>) -> Result<Option<Key<'de>>> {
        #[cfg(feature = "alloc")]
        if let Others::Swapped { fields: left @ [_, ..], values } = &mut walk.others {
            self.jump(values[2 - left.len()]);
            let name = left[0];
            *left = &left[1..];
            return Ok(Some(Key::Name(name)));
        } else if let Others::Spliced(_) = walk.others {
            return self.spliced_key(walk);
        }
        loop {
            if crate::wire::FAST && walk.left > 0 {
                walk.left -= 1;
                break;
            }
            if !self.advance(walk)? {
                return Ok(None);
            }
            if !P::OPTIONS || !self.options().checks_pairs() || self.admit_pair(walk)? {
                break;
            }
        }
        #[cfg(feature = "alloc")]
        if let Others::Named(names, prepared) = &mut walk.others {
            let name = names.next().and_then(|index| self.tables.name(prepared, index));
            return Ok(Some(Key::Name(name.ok_or_else(|| self.fail(crate::error::Cause::TooLarge))?)));
        } else if let Some(name) = fields.and_then(|fields| self.other_field(fields)) {
            if !matches!(walk.others, Others::None) {
                self.leave_key(walk);
            }
            return Ok(Some(Key::Name(name)));
        }
        Ok(Some(self.key_at_cursor()))
    }

    /// Reads the key at the cursor, and goes on to its value.
    #[inline]
    pub(super) fn read_key<S: DeserializeSeed<'de>>(&mut self, walk: &mut Walk<'de>, seed: S) -> Result<S::Value> {
        #[cfg(feature = "alloc")]
        let before = self.leniencies;
        let key = seed.deserialize(&mut *self)?;
        #[cfg(feature = "alloc")]
        if let Some(error) = (self.leniencies != before).then(|| self.lookalike_keys.take()).flatten() {
            return Err(error);
        }
        if !crate::wire::FAST || !matches!(walk.others, Others::None) {
            self.leave_key(walk);
        }
        Ok(key)
    }
}

pub(super) struct Map<'w, 'a, 'de, P: Profile> {
    pub de: &'w mut Decoder<'a, 'de, P>,
    pub walk: &'w mut Walk<'de>,
    /// The fields that have not come yet, if this is a struct.
    #[cfg(feature = "alloc")]
    fields: Fields,
    #[cfg(feature = "alloc")]
    is_struct: bool,
}

impl<'w, 'a, 'de, P: Profile> Map<'w, 'a, 'de, P> {
    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn new(de: &'w mut Decoder<'a, 'de, P>, walk: &'w mut Walk<'de>, fields: Fields) -> Self {
        Map {
            de,
            walk,
            #[cfg(feature = "alloc")]
            fields,
            #[cfg(feature = "alloc")]
            is_struct: !fields.is_empty(),
        }
    }
}

impl<'de, P: Profile> de::MapAccess<'de> for Map<'_, '_, 'de, P> {
    type Error = Error;

    #[cfg(feature = "alloc")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        use super::quick::Likely;
        let name = match self.de.likely_key(self.walk, &mut self.fields) {
            Likely::Name(name) => name,
            Likely::End => return Ok(None),
            Likely::Unknown => {
                // A copy, so that the original can stay in registers.
                let mut fields = self.fields;
                let Some(key) = self.de.unlikely_key(self.walk, self.is_struct.then_some(&mut fields))? else {
                    return Ok(None);
                };
                self.walk.key = key;
                self.fields = fields;
                match key {
                    Key::Name(name) => name,
                    _ => return self.de.read_key(self.walk, seed).map(Some),
                }
            }
        };
        self.walk.key = Key::Name(name);
        seed.deserialize(Single::new(name, self.de.options().human_readable)).map(Some)
    }

    #[cfg(not(feature = "alloc"))]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.de.seek_key(self.walk, None)?.is_none() {
            return Ok(None);
        }
        self.de.read_key(self.walk, seed).map(Some)
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    fn next_key<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_key_seed(PhantomData)
    }

    #[cfg_attr(all(feature = "alloc", not(debug_assertions)), inline(always))]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let start = self.de.pos;
        match seed.deserialize(&mut *self.de) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.de.in_value(error, start, self.walk.last_key())),
        }
    }

    #[cfg_attr(all(feature = "alloc", not(debug_assertions)), inline(always))]
    fn next_value<T: Deserialize<'de>>(&mut self) -> Result<T> {
        self.next_value_seed(PhantomData)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(self.walk, 2)
    }
}
