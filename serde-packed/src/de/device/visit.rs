//! Serde's `Deserializer` for the device's reader. Each hint takes a token, and calls one method of the visitor.

use super::walk::{DeviceWalk, Token};
use super::{Place, Reader};
use crate::de::visit::hint::{self, Hint};
use crate::de::visit::leaf::{StringTag, Want};
use crate::de::visit::single::Element as Next;
use crate::de::visit::tagged::{current, TagAccess, SHOWS_TAGS};
use crate::de::visit::FieldNames;
use crate::error::{Cause, Error, Result};
use crate::guess;
use crate::names;
use crate::wire::{float, Head, BYTES, F16, F32, F64, FALSE, MAX_DEPTH, NINT, NULL, TAG, TRUE, UNDEFINED};
use core::marker::PhantomData;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Visitor};

impl<'de> Reader<'_, 'de> {
    #[inline(always)]
    fn hinted<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if guess::is_primitive::<V>() && !H::IS_WIDE {
            return self.primitive::<H, V>(visitor);
        }
        self.any::<H, V>(visitor)
    }

    /// Reads a `bool` or a number, without the code that `any` copies for every other kind of item.
    #[inline(never)]
    fn primitive<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let start = self.at;
        self.take_scalar(H::WANT)?;
        let Head { byte, arg, .. } = self.head;
        let result = match byte {
            ..NINT => visitor.visit_u64(arg),
            NINT..BYTES if arg >> 63 == 0 => visitor.visit_i64(!(arg as i64)),
            FALSE | TRUE => visitor.visit_bool(byte == TRUE),
            F16 => visitor.visit_f32(float::from_half(arg as u16)),
            F32 => visitor.visit_f32(f32::from_bits(arg as u32)),
            F64 => visitor.visit_f64(f64::from_bits(arg)),
            // The visitor would refuse it. Where errors have a message, it is left to say why.
            _ if cfg!(feature = "alloc") => {
                self.go(start);
                self.any::<H, V>(visitor)
            }
            _ => Err(Cause::WrongType.error()),
        };
        match result {
            Ok(value) => Ok(value),
            Err(error) if cfg!(feature = "alloc") => Err(start.locate(error)),
            Err(_) if H::WANT == Want::Integer => Err(self.integer_refusal(start)),
            Err(_) => Err(start.locate(Cause::WrongType.error())),
        }
    }

    /// Why an integer type has refused the head that was taken last. Working that out in one place, and not in each
    /// type's code, saves 64 bytes of flash for a protocol.
    #[inline(never)]
    fn integer_refusal(&self, start: Place) -> Error {
        let is_out_of_range = self.head.byte < BYTES;
        start.locate(if is_out_of_range { Cause::OutOfRange } else { Cause::WrongType }.error())
    }

    /// Reads any value, for a target that has asked for `H`. A visitor may take more than it asks for.
    #[inline(never)]
    fn any<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let mut walk = DeviceWalk::new();
        let result = match self.token(H::WANT, &mut walk) {
            Ok(Token::Leaf(leaf)) => leaf.visit::<H, V>(H::IS_WIDE, visitor),
            Ok(Token::Seq) if matches!(H::WANT, Want::Sequence) => {
                visitor.visit_seq(DeviceSeq::<true>::new(self, &mut walk, 0))
            }
            Ok(Token::Seq) => {
                guess::announce_reader(&visitor);
                visitor.visit_seq(DeviceSeq::<false>::new(self, &mut walk, 0))
            }
            Ok(Token::Map) => visitor.visit_map(DeviceMap(self, &mut walk)),
            Ok(Token::Tag(tag)) if SHOWS_TAGS => {
                self.inside_tag(tag, |de| current::with(Some(tag), || visitor.visit_newtype_struct(de)))
            }
            Ok(_) => Err(if cfg!(feature = "alloc") { Cause::Unassigned } else { Cause::WrongType }.error()),
            Err(error) => Err(error),
        };
        self.close(&mut walk, result)
    }

    /// Reads the content of a tag that the target has been shown.
    fn inside_tag<T>(&mut self, number: u64, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.shown_tag.replace((StringTag::new(number), self.context.level));
        let result = read(self);
        self.shown_tag = outer;
        result
    }

    /// Reads for `Tagged` and `Value`: a tag is an enum whose variant is the number.
    fn read_tagged<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if self.peek()? & 0xe0 != TAG {
            return visitor.visit_newtype_struct(self);
        }
        let mut walk = DeviceWalk::new();
        let result = match self.token(Want::Tag, &mut walk) {
            Ok(Token::Tag(tag)) => self.inside_tag(tag, |de| visitor.visit_enum(TagAccess(de, tag, None))),
            token => token.and(Err(Cause::Refused.error())),
        };
        self.close(&mut walk, result)
    }

    /// Takes the next value if it is `None` to an `Option`.
    #[inline(never)]
    fn take_none(&mut self) -> Result<bool> {
        if !matches!(self.peek()?, NULL | UNDEFINED) {
            return Ok(false);
        }
        self.take_scalar(Want::Any).map(|()| true)
    }

    /// Runs `read` inside a type that takes no input. There is room for eight of those at each level.
    #[inline(always)]
    fn in_newtype<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if usize::from(self.newtypes) / 8 >= MAX_DEPTH {
            return Err(Cause::TooDeep.error());
        }
        self.newtypes += 1;
        let result = read(self);
        self.newtypes -= 1;
        result
    }

    /// Stands in for `handover`, which needs an allocator.
    #[cfg(not(feature = "alloc"))]
    fn hand_over<T>(&mut self, _: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Err(Cause::NeedsOptions.error())
    }
}

macro_rules! hints {
    ($($hint:ident: $($method:ident($($type:ty),*))*;)*) => {$($(
        #[inline(always)]
        fn $method<V: Visitor<'de>>(self, $(_: $type,)* visitor: V) -> Result<V::Value> {
            self.hinted::<hint::$hint, V>(visitor)
        }
    )*)*};
}

impl<'de> Deserializer<'de> for &mut Reader<'_, 'de> {
    type Error = Error;

    hints! {
        U8: deserialize_u8(); U16: deserialize_u16(); U32: deserialize_u32();
        I8: deserialize_i8(); I16: deserialize_i16(); I32: deserialize_i32();
        Long: deserialize_u64() deserialize_i64();
        Wide: deserialize_u128() deserialize_i128();
        Other: deserialize_bool() deserialize_f32() deserialize_f64() deserialize_map()
            deserialize_unit() deserialize_unit_struct(&'static str);
        Text: deserialize_str() deserialize_string() deserialize_char();
        Bytes: deserialize_bytes() deserialize_byte_buf();
        Sequence: deserialize_seq() deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize);
    }

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if guess::may_be_ciborium_value::<V>() && guess::is_ciborium_value(&visitor) {
            return self.hand_over(|de| de.deserialize_any(visitor));
        } else if SHOWS_TAGS && !guess::fails_for_tags(&visitor) {
            return self.any::<hint::Tags, V>(visitor);
        }
        self.any::<hint::Any, V>(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        guess::announce_reader(&visitor);
        self.any::<hint::Text, V>(visitor)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.take_none()? {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    #[inline(always)]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if names::is(name, names::TAGGED) || names::is(name, names::REQUIRED) {
            return self.read_tagged(visitor);
        } else if cfg!(feature = "alloc") && names::is(name, names::RAW) {
            return self.hand_over(|de| de.deserialize_newtype_struct(name, visitor));
        } else if names::is(name, names::SIMPLE) {
            return self.any::<hint::Simple, V>(visitor);
        }
        self.in_newtype(|de| visitor.visit_newtype_struct(de))
    }

    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: FieldNames,
        visitor: V,
    ) -> Result<V::Value> {
        // An adjacently tagged enum may need its two pairs put in order.
        #[cfg(feature = "alloc")]
        if fields.len() == 2 && !guess::is_struct(&visitor) && !self.begins_with(fields[0]) {
            return self.hand_over(|de| de.deserialize_struct(name, fields, visitor));
        }
        self.any::<hint::Other, V>(visitor)
    }

    #[inline(always)]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: FieldNames,
        visitor: V,
    ) -> Result<V::Value> {
        if names::is(name, names::ciborium::ENUM) {
            return self.hand_over(|de| de.deserialize_enum(name, variants, visitor));
        }
        self.read_enum(variants, visitor)
    }

    #[inline(always)]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.pass().and_then(|_| visitor.visit_unit())
    }

    fn is_human_readable(&self) -> bool {
        self.options.human_readable
    }
}

/// Only a target that asks for a sequence gets `NUMBERS`, so no other has the code for them.
pub(super) struct DeviceSeq<'w, 'a, 'de, const NUMBERS: bool> {
    de: &'w mut Reader<'a, 'de>,
    walk: &'w mut DeviceWalk,
    /// The index of the next element, for an error's path.
    index: usize,
}

impl<'w, 'a, 'de, const NUMBERS: bool> DeviceSeq<'w, 'a, 'de, NUMBERS> {
    #[inline(always)]
    pub fn new(de: &'w mut Reader<'a, 'de>, walk: &'w mut DeviceWalk, index: usize) -> Self {
        DeviceSeq { de, walk, index }
    }
}

impl<'de, const NUMBERS: bool> de::SeqAccess<'de> for DeviceSeq<'_, '_, 'de, NUMBERS> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let index = self.index;
        self.index += usize::from(cfg!(feature = "alloc"));
        if NUMBERS {
            match self.de.next_element(self.walk)? {
                Next::End => return Ok(None),
                Next::AtCursor => {}
                number => return number.give_to(seed, index, self.de.options.human_readable),
            }
        } else if !self.de.advance(&mut self.walk.left)? {
            return Ok(None);
        }
        seed.deserialize(&mut *self.de).map(Some).map_err(|error| error.within(format_args!("[{index}]")))
    }

    fn size_hint(&self) -> Option<usize> {
        self.de.size_hint(self.walk, 1)
    }
}

struct DeviceMap<'w, 'a, 'de>(&'w mut Reader<'a, 'de>, &'w mut DeviceWalk);

impl<'de> de::MapAccess<'de> for DeviceMap<'_, '_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let (DeviceMap(de, walk), mut value) = (self, Place::NEXT);
        if !de.next_key(walk, &mut value)? {
            return Ok(None);
        }
        walk.note_key(de.at);
        let key = seed.deserialize(&mut **de)?;
        de.go_on(value);
        Ok(Some(key))
    }

    /// A derived struct only ever gets a name or a number, so no other code is compiled for its keys.
    #[inline(always)]
    fn next_key<K: Deserialize<'de>>(&mut self) -> Result<Option<K>> {
        if !guess::is_derived_identifier::<PhantomData<K>>() {
            return self.next_key_seed(PhantomData);
        }
        self.0.next_field(self.1)?.map(|identifier| identifier.give_to(PhantomData)).transpose()
    }

    #[inline(always)]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        seed.deserialize(&mut *self.0).map_err(|error| self.0.in_value(error, self.1.last_key()))
    }

    #[inline(always)]
    fn next_value<T: Deserialize<'de>>(&mut self) -> Result<T> {
        self.next_value_seed(PhantomData)
    }

    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint(self.1, 2)
    }
}
