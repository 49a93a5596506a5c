//! Showing arrays and maps to a visitor.

use super::decoder::Decoder;
use super::path::Key;
#[cfg(feature = "alloc")]
use super::single::Single;
use super::walk::{Next, Others, Walk};
use crate::error::{Error, Result};
use crate::tables::Profile;
use serde::de::{self, DeserializeSeed, Visitor};

impl<'a, 'de, P: Profile> Decoder<'a, 'de, P> {
    #[inline(always)]
    pub(super) fn visit_seq<const NUMBERS: bool, V: Visitor<'de>>(
        &mut self,
        walk: &mut Walk<'a>,
        visitor: V,
    ) -> Result<V::Value> {
        let result = visitor.visit_seq(Seq::<P, NUMBERS>::new(self, walk));
        self.close(walk, result)
    }

    /// `fields` are the keys that a struct expects, in order.
    #[inline(always)]
    pub(super) fn visit_map<V: Visitor<'de>>(
        &mut self,
        walk: &mut Walk<'a>,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let result = visitor.visit_map(Map::new(self, walk, fields));
        self.close(walk, result)
    }
}

/// Only a target that asks for a sequence gets `NUMBERS`, so no other has the code for them.
pub(super) struct Seq<'w, 'a, 'de, P: Profile, const NUMBERS: bool> {
    de: &'w mut Decoder<'a, 'de, P>,
    walk: &'w mut Walk<'a>,
    index: usize,
}

impl<'w, 'a, 'de, P: Profile, const NUMBERS: bool> Seq<'w, 'a, 'de, P, NUMBERS> {
    #[inline(always)]
    pub fn new(de: &'w mut Decoder<'a, 'de, P>, walk: &'w mut Walk<'a>) -> Self {
        Seq { de, walk, index: 0 }
    }
}

impl<'de, P: Profile, const NUMBERS: bool> de::SeqAccess<'de> for Seq<'_, '_, 'de, P, NUMBERS> {
    type Error = Error;

    #[cfg_attr(feature = "alloc", inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let index = self.index;
        self.index += 1;
        if crate::wire::FAST && self.walk.left > 0 {
            self.walk.left -= 1;
        } else if crate::wire::FAST && matches!(self.walk.others, Others::None) {
            return Ok(None);
        } else if NUMBERS {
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

pub(super) struct Map<'w, 'a, 'de, P: Profile> {
    de: &'w mut Decoder<'a, 'de, P>,
    walk: &'w mut Walk<'a>,
    /// The fields that have not come yet, if this is a struct.
    #[cfg(feature = "alloc")]
    fields: &'static [&'static str],
    #[cfg(feature = "alloc")]
    is_struct: bool,
    /// The last key, for an error's path.
    key: Key<'de>,
}

impl<'w, 'a, 'de, P: Profile> Map<'w, 'a, 'de, P> {
    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn new(de: &'w mut Decoder<'a, 'de, P>, walk: &'w mut Walk<'a>, fields: &'static [&'static str]) -> Self {
        Map {
            de,
            walk,
            #[cfg(feature = "alloc")]
            fields,
            #[cfg(feature = "alloc")]
            is_struct: !fields.is_empty(),
            key: Key::None,
        }
    }

    /// Finds the next key, and notes it in `key`: by its name if it has been taken, and otherwise
    /// with the cursor at it. False if there is none.
    #[inline(never)]
    fn seek_key(&mut self) -> Result<bool> {
        let (de, walk) = (&mut *self.de, &mut *self.walk);
        loop {
            if crate::wire::FAST && walk.left > 0 {
                walk.left -= 1;
                break;
            }
            if !de.advance(walk)? {
                return Ok(false);
            }
            if !P::OPTIONS || !de.options().checks_pairs() || de.admit_pair(walk)? {
                break;
            }
        }
        #[cfg(feature = "alloc")]
        if let Others::Named(names) = &mut walk.others {
            let name = names.next().and_then(|index| de.tables.name(index));
            self.key = Key::Name(name.ok_or_else(|| de.fail(crate::error::Cause::TooLarge))?);
            return Ok(true);
        } else if let Some(name) = self.is_struct.then(|| de.other_field(&mut self.fields)).flatten() {
            if !matches!(walk.others, Others::None) {
                de.leave_key(walk);
            }
            self.key = Key::Name(name);
            return Ok(true);
        }
        self.key = de.key_at_cursor();
        Ok(true)
    }

    #[inline]
    fn read_key<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let key = seed.deserialize(&mut *self.de)?;
        if !crate::wire::FAST || !matches!(self.walk.others, Others::None) {
            self.de.leave_key(self.walk);
        }
        Ok(Some(key))
    }
}

impl<'de, P: Profile> de::MapAccess<'de> for Map<'_, '_, 'de, P> {
    type Error = Error;

    #[cfg(feature = "alloc")]
    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        use super::quick::Likely;
        let name = match self.de.likely_key(self.walk, &mut self.fields) {
            Likely::Name(name) => name,
            Likely::End => return Ok(None),
            Likely::Unknown => match (self.seek_key()?, self.key) {
                (false, _) => return Ok(None),
                (_, Key::Name(name)) => name,
                _ => return self.read_key(seed),
            },
        };
        self.key = Key::Name(name);
        seed.deserialize(Single::new(name, self.de.options().human_readable)).map(Some)
    }

    #[cfg(not(feature = "alloc"))]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if !self.seek_key()? {
            return Ok(None);
        }
        self.read_key(seed)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let start = self.de.pos;
        seed.deserialize(&mut *self.de).map_err(|error| self.de.in_value(error, start, &self.key))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(self.walk, 2)
    }
}
