//! Showing arrays and maps to a visitor.

use super::single::{Single, Transient};
use crate::de::engine::decoder::Decoder;
use crate::de::engine::keys::Identifier;
use crate::de::engine::path::Key;
use crate::de::engine::walk::{FieldNames, Next, Walk};
#[cfg(feature = "alloc")]
use crate::de::fast::Likely;
use crate::error::{Error, Result};
use crate::guess;
use crate::tables::Profile;
use core::marker::PhantomData;
use serde::de::{self, Deserialize, DeserializeSeed};

/// Serde's access to an array. With `NUMBERS` it also reads typed arrays and byte strings. Only a target that asks for
/// a sequence gets that, so no other target has the code.
pub struct Seq<'w, 'a, 'de, P: Profile, const NUMBERS: bool> {
    pub de: &'w mut Decoder<'a, 'de, P>,
    pub walk: &'w mut Walk<'de>,
    index: usize,
}

impl<'w, 'a, 'de, P: Profile, const NUMBERS: bool> Seq<'w, 'a, 'de, P, NUMBERS> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(de: &'w mut Decoder<'a, 'de, P>, walk: &'w mut Walk<'de>, index: usize) -> Self {
        Seq { de, walk, index }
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
                number => return number.give_to(seed, index, self.de.is_human()),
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
    /// Gives a seed the key that has been found, and goes on to its value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read_key<S: DeserializeSeed<'de>>(
        &mut self,
        map: Option<&mut Walk<'de>>,
        key: Key<'de>,
        seed: S,
    ) -> Result<S::Value> {
        if let Key::Name(name) = key {
            return seed.deserialize(Single::new(name, self.is_human()));
        }
        let key = self.refusing_lookalikes(|de| seed.deserialize(de))?;
        if let Some(map) = map {
            self.leave_key(map);
        }
        Ok(key)
    }
}

impl Identifier<'_> {
    /// Hands the identifier to the seed of a derived field or variant.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn give_to<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        match self {
            Identifier::Name(name) => seed.deserialize(Single::new(Transient(name), false)),
            Identifier::Number(number) => seed.deserialize(de::value::U64Deserializer::new(number as u64)),
        }
    }
}

pub struct Map<'w, 'a, 'de, P: Profile> {
    pub de: &'w mut Decoder<'a, 'de, P>,
    pub walk: &'w mut Walk<'de>,
    /// The fields that have not come yet, if this is a struct.
    #[cfg(feature = "alloc")]
    fields: FieldNames,
    #[cfg(feature = "alloc")]
    is_struct: bool,
}

impl<'w, 'a, 'de, P: Profile> Map<'w, 'a, 'de, P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    pub fn new(de: &'w mut Decoder<'a, 'de, P>, walk: &'w mut Walk<'de>, fields: FieldNames) -> Self {
        Map {
            de,
            walk,
            #[cfg(feature = "alloc")]
            fields,
            #[cfg(feature = "alloc")]
            is_struct: !fields.is_empty(),
        }
    }

    /// Lets `find` look for a key, given the fields that a struct still expects.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with_fields<'s, T>(
        &'s mut self,
        find: impl FnOnce(&'s mut Decoder<'a, 'de, P>, &mut Walk<'de>, Option<&mut FieldNames>) -> T,
    ) -> T {
        #[cfg(feature = "alloc")]
        {
            // The call gets a copy, so that the original can stay in registers.
            let mut fields = self.fields;
            let found = find(self.de, self.walk, self.is_struct.then_some(&mut fields));
            self.fields = fields;
            found
        }
        #[cfg(not(feature = "alloc"))]
        find(self.de, self.walk, None)
    }
}

impl<'de, P: Profile> de::MapAccess<'de> for Map<'_, '_, 'de, P> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let key = 'found: {
            #[cfg(feature = "alloc")]
            match self.de.likely_key(self.walk, &mut self.fields) {
                Likely::Name(name) => break 'found Key::Name(name),
                Likely::End => return Ok(None),
                Likely::Unknown => {}
            }
            let Some(key) = self.with_fields(Decoder::next_key)? else { return Ok(None) };
            self.walk.note_key(key);
            break 'found key;
        };
        self.de.read_key(Some(self.walk), key, seed).map(Some)
    }

    /// A derived struct only ever gets a name or a number, so no other code is compiled for its keys.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key<K: Deserialize<'de>>(&mut self) -> Result<Option<K>> {
        if !guess::is_derived_identifier::<PhantomData<K>>() {
            return self.next_key_seed(PhantomData);
        }
        #[cfg(feature = "alloc")]
        let identifier = match self.de.likely_key(self.walk, &mut self.fields) {
            Likely::Name(name) => Some(Identifier::Name(name)),
            Likely::End => None,
            Likely::Unknown => self.with_fields(Decoder::unlikely_field)?,
        };
        #[cfg(not(feature = "alloc"))]
        let identifier = self.with_fields(Decoder::next_field)?;
        identifier.map(|identifier| identifier.give_to(PhantomData)).transpose()
    }

    #[cfg_attr(all(feature = "alloc", not(debug_assertions)), inline(always))]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let start = self.de.pos;
        match seed.deserialize(&mut *self.de) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.de.in_map(error, start, self.walk)),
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
