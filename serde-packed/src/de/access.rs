//! Showing arrays and maps to a visitor.

use super::decoder::Decoder;
use super::leaf::{expect_byte, Single};
use super::path::Key;
use super::walk::{Outer, ELSEWHERE};
use crate::error::{Error, Result};
use serde::de::{self, DeserializeSeed, Visitor};

impl<'de> Decoder<'_, 'de> {
    #[inline(always)]
    pub(super) fn visit_seq<V: Visitor<'de>>(&mut self, outer: &Outer<'de>, visitor: V) -> Result<V::Value> {
        let result = visitor.visit_seq(Seq { de: self, index: 0 });
        self.close(outer, result)
    }

    /// `fields` are the keys that a struct expects, in order.
    #[inline(always)]
    pub(super) fn visit_map<V: Visitor<'de>>(
        &mut self,
        outer: &Outer<'de>,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let result = visitor.visit_map(Map::new(self, fields));
        self.close(outer, result)
    }
}

pub(super) struct Seq<'w, 'a, 'de> {
    pub de: &'w mut Decoder<'a, 'de>,
    pub index: usize,
}

impl<'de> de::SeqAccess<'de> for Seq<'_, '_, 'de> {
    type Error = Error;

    #[inline(always)]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.de.left > 0 {
            self.de.left -= 1;
        } else if self.de.left == 0 {
            return Ok(None);
        } else if !self.de.advance()? {
            return if self.de.is_in_empty_bytes() { expect_byte(seed).map(|()| None) } else { Ok(None) };
        }
        let start = self.de.pos;
        self.index += 1;
        match seed.deserialize(&mut *self.de) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(self.de.in_element(error, start, self.index - 1)),
        }
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(1)
    }
}

pub(super) struct Map<'w, 'a, 'de> {
    de: &'w mut Decoder<'a, 'de>,
    /// The fields that have not come yet, if this is a struct.
    fields: &'static [&'static str],
    is_struct: bool,
    /// The last key, for an error's path.
    key: Key<'de>,
}

impl<'w, 'a, 'de> Map<'w, 'a, 'de> {
    #[inline(always)]
    pub fn new(de: &'w mut Decoder<'a, 'de>, fields: &'static [&'static str]) -> Self {
        Map { de, fields, is_struct: !fields.is_empty(), key: Key::None }
    }

    /// Takes the next key if it is the one that is most likely.
    #[inline(always)]
    fn quick_name(&mut self) -> Option<&'de str> {
        let de = &mut *self.de;
        if de.left > 0 {
            let name = de.expected_field(&mut self.fields)?;
            de.left -= 1;
            return Some(name);
        }
        #[cfg(feature = "alloc")]
        if de.left != ELSEWHERE && !crate::dialect::may_be_undefined(de.buf, de.pos) {
            (de.left, de.name) = (de.left + 1, de.name + 1);
            return Some(de.tables.name(de.name - 1));
        }
        None
    }

    /// Finds the next key, and notes it in `key`. False if there is none.
    #[inline(never)]
    fn seek_key(&mut self) -> Result<bool> {
        let de = &mut *self.de;
        #[cfg(feature = "alloc")]
        if let Some(name) = de.next_name()? {
            self.key = Key::Name(name);
            return Ok(true);
        }
        if de.left > 0 {
            de.left -= 1;
        } else if de.left == 0 || !de.advance()? {
            return Ok(false);
        }
        if !de.direct_maps {
            de.check_key()?;
        }
        self.key = match self.is_struct.then(|| de.other_field(&mut self.fields)).flatten() {
            Some(name) => Key::Name(name),
            None => de.key_at_cursor(),
        };
        Ok(true)
    }
}

impl<'de> de::MapAccess<'de> for Map<'_, '_, 'de> {
    type Error = Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.de.left == 0 {
            return Ok(None);
        }
        let name = match self.quick_name() {
            Some(name) => name,
            None => match (self.seek_key()?, self.key) {
                (false, _) => return Ok(None),
                (_, Key::Name(name)) => name,
                _ => return seed.deserialize(&mut *self.de).map(Some),
            },
        };
        self.key = Key::Name(name);
        seed.deserialize(Single { value: name, human_readable: self.de.unpacker.human_readable }).map(Some)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        if self.de.left == ELSEWHERE {
            self.de.seek_value()?;
        }
        let start = self.de.pos;
        seed.deserialize(&mut *self.de).map_err(|error| self.de.in_value(error, start, &self.key))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(2)
    }
}
