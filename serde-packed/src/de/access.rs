//! Showing arrays and maps to a visitor.

use super::decoder::Decoder;
use super::leaf::Single;
use super::path::Key;
use super::walk::{Rest, Walk};
use crate::error::{Error, Result};
use crate::tables::Item;
use serde::de::{self, DeserializeSeed, Visitor};

impl<'de> Decoder<'_, 'de> {
    #[inline]
    pub(super) fn visit_seq<V: Visitor<'de>>(&mut self, walk: &mut Walk<'de>, visitor: V) -> Result<V::Value> {
        let value = visitor.visit_seq(Seq { de: self, walk, index: 0 })?;
        self.close(walk)?;
        Ok(value)
    }

    /// `fields` are the keys that a struct expects, in order.
    #[inline]
    pub(super) fn visit_map<V: Visitor<'de>>(
        &mut self,
        walk: &mut Walk<'de>,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let value = visitor.visit_map(Map::new(self, walk, fields))?;
        self.close(walk)?;
        Ok(value)
    }
}

pub(super) struct Seq<'w, 'a, 'de> {
    pub de: &'w mut Decoder<'a, 'de>,
    pub walk: &'w mut Walk<'de>,
    pub index: usize,
}

impl<'de> de::SeqAccess<'de> for Seq<'_, '_, 'de> {
    type Error = Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.walk.left > 0 {
            self.walk.left -= 1;
        } else if self.walk.is_simple() || !self.de.advance(self.walk)? {
            return Ok(None);
        }
        let start = self.de.here();
        self.index += 1;
        match seed.deserialize(&mut *self.de) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(self.de.in_element(error, start, self.index - 1)),
        }
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(self.walk, 1)
    }
}

pub(super) struct Map<'w, 'a, 'de> {
    pub de: &'w mut Decoder<'a, 'de>,
    walk: &'w mut Walk<'de>,
    /// The fields that have not come yet, if this is a struct.
    fields: &'static [&'static str],
    is_struct: bool,
    /// Where the last key was, for an error's path.
    key: Item,
    #[cfg(feature = "alloc")]
    level: usize,
}

/// Where the next key is.
enum Next<'de> {
    Name(&'de str),
    AtCursor,
    End,
}

impl<'w, 'a, 'de> Map<'w, 'a, 'de> {
    #[inline(always)]
    pub fn new(de: &'w mut Decoder<'a, 'de>, walk: &'w mut Walk<'de>, fields: &'static [&'static str]) -> Self {
        Map {
            #[cfg(feature = "alloc")]
            level: de.keys.level(),
            key: de.here(),
            is_struct: !fields.is_empty(),
            de,
            walk,
            fields,
        }
    }

    /// Takes the next key if it is the one that is most likely.
    #[inline(always)]
    fn quick_name(&mut self) -> Option<&'de str> {
        if self.walk.left > 0 {
            self.key.pos = self.de.pos;
            let name = self.de.expected_field(&mut self.fields)?;
            self.walk.left -= 1;
            return Some(name);
        }
        #[cfg(feature = "alloc")]
        if !self.walk.names.is_empty() && !crate::dialect::may_be_undefined(self.de.buf, self.de.pos) {
            self.walk.names.start += 1;
            return Some(self.de.tables.name(self.walk.names.start - 1));
        }
        None
    }

    #[inline(never)]
    fn next(&mut self) -> Result<Next<'de>> {
        #[cfg(feature = "alloc")]
        while let Some(index) = self.walk.names.next() {
            if !self.de.skip_absent()? {
                return Ok(Next::Name(self.de.tables.name(index)));
            }
        }
        if self.walk.left > 0 {
            self.walk.left -= 1;
        } else if !self.de.advance(self.walk)? {
            return Ok(Next::End);
        }
        self.key = self.de.here();
        if !self.de.direct_maps {
            self.de.check_key()?;
        }
        #[cfg(feature = "alloc")]
        if self.de.stream.is_some() {
            self.de.keys.expect(self.level);
        }
        let name = if self.is_struct { self.de.other_field(&mut self.fields) } else { None };
        Ok(name.map_or(Next::AtCursor, Next::Name))
    }

    /// Goes from a key to its value, where the two are apart.
    #[inline(never)]
    fn seek_value(&mut self) -> Result<()> {
        if matches!(self.walk.rest, Rest::Indefinite | Rest::Checked(_)) || self.de.advance(self.walk)? {
            return Ok(());
        }
        Err(de::Error::custom("a value was asked for after the map's end"))
    }

    #[cold]
    #[inline(never)]
    fn in_value(&mut self, error: Error, start: Item) -> Error {
        let key = match self.walk.names.end {
            #[cfg(feature = "alloc")]
            1.. => Key::Name(self.walk.names.start.saturating_sub(1)),
            #[cfg(feature = "alloc")]
            _ if self.de.stream.is_some() => Key::Noted(self.level),
            _ => Key::At(self.key),
        };
        self.de.in_value(error, start, key)
    }
}

impl<'de> de::MapAccess<'de> for Map<'_, '_, 'de> {
    type Error = Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let name = match self.quick_name() {
            Some(name) => name,
            None if self.walk.left == 0 && self.walk.names.is_empty() && self.walk.is_simple() => return Ok(None),
            None => match self.next()? {
                Next::Name(name) => name,
                Next::AtCursor => return seed.deserialize(&mut *self.de).map(Some),
                Next::End => return Ok(None),
            },
        };
        seed.deserialize(Single { value: name, human_readable: self.de.unpacker.human_readable }).map(Some)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        if !self.walk.is_simple() {
            self.seek_value()?;
        }
        let start = self.de.here();
        seed.deserialize(&mut *self.de).map_err(|error| self.in_value(error, start))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(self.walk, 2)
    }
}
