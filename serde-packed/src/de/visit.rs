//! Serde's `Deserializer` for the decoder: a quick path for each hint, and one way for the rest.

use super::decoder::Decoder;
use super::leaf::{Leaf, Visit};
use super::quick::Scalars;
use super::tagged;
use super::token::{Ahead, Token, Want};
use crate::error::{Error, Result};
use crate::names;
use crate::wire::{self, ARRAY, BYTES, FALSE, MAP, NULL, TAG, TRUE, UNDEFINED};
use serde::de::{Deserializer, Visitor};

impl<'de> Decoder<'_, 'de> {
    #[inline(always)]
    fn any<V: Visitor<'de>>(&mut self, want: Want, visitor: V) -> Result<V::Value> {
        self.any_with(want, &[], visitor)
    }

    /// `fields` are the keys that a struct expects.
    #[inline(never)]
    fn any_with<V: Visitor<'de>>(
        &mut self,
        want: Want,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let start = self.offset();
        let result = match self.token(want) {
            Ok(Token::Leaf(leaf)) => leaf.visit(visitor),
            Ok(Token::Seq(walk)) => {
                let outer = &self.enter(&walk);
                self.visit_seq(outer, visitor)
            }
            Ok(Token::Map(walk)) => {
                let outer = &self.enter(&walk);
                self.visit_map(outer, fields, visitor)
            }
            Ok(Token::Tag(tag, frame)) if cfg!(all(feature = "tags", feature = "std")) => {
                self.visit_tag(tag, &frame, visitor)
            }
            Ok(Token::Hold | Token::Tag(..)) => self.held(|de| de.any_with(want, fields, visitor)),
            Err(error) => Err(error),
        };
        result.map_err(|error| error.at_maybe(start))
    }

    #[inline(never)]
    fn scalar_or_any<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        match self.quick_scalar(Scalars::All) {
            Some(head) if head.byte == wire::F64 => visitor.visit_f64(f64::from_bits(head.arg)),
            Some(head) if head.byte == NULL => visitor.visit_unit(),
            head => match head.and_then(Leaf::from_head) {
                Some(leaf) => leaf.visit(visitor),
                None => self.any(Want::Any, visitor),
            },
        }
    }

    /// Takes a null, unless the item has to be held first.
    #[inline(never)]
    fn take_null(&mut self, keeps_tags: fn() -> bool) -> Result<Option<bool>> {
        if matches!(self.pending, Some(Leaf::Byte(_))) {
            return Err(super::leaf::only_bytes());
        }
        match self.next_in_block() {
            Some(NULL | UNDEFINED) => return Ok(Some(self.quick_scalar(Scalars::All).is_some())),
            Some(..TAG | FALSE..) => return Ok(Some(false)),
            _ => {}
        }
        #[cfg(feature = "alloc")]
        if self.pending.is_none() && self.tables.is_surely_some(self.here()) {
            return Ok(Some(false));
        }
        let mut ahead = self.ahead(false)?;
        if ahead == Ahead::Tag {
            ahead = self.ahead(true)?;
            if ahead == Ahead::Null && keeps_tags() {
                return Ok(Some(false));
            }
        }
        match ahead {
            Ahead::Hold => Ok(None),
            Ahead::Null => self.token(Want::Any).map(|_| Some(true)),
            _ => Ok(Some(false)),
        }
    }
}

/// An integer that fits the hint goes to the visitor's method for that type, and any other to the
/// widest, to which serde forwards the narrower ones.
macro_rules! integers {
    ($($method:ident: $unsigned:ident $signed:ident $want:ident,)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            #[inline(never)]
            fn other<'de, V: Visitor<'de>>(de: &mut Decoder<'_, 'de>, visitor: V) -> Result<V::Value> {
                match de.quick_scalar(Scalars::Integers) {
                    Some(head) if head.byte < wire::NINT => match head.arg.try_into() {
                        Ok(n) => visitor.$unsigned(n),
                        _ => visitor.visit_u64(head.arg),
                    },
                    Some(head) => match (!(head.arg as i64)).try_into() {
                        Ok(n) => visitor.$signed(n),
                        _ => visitor.visit_i64(!(head.arg as i64)),
                    },
                    None => de.any(Want::$want, visitor),
                }
            }
            match self.quick_unsigned() {
                Some(n) => visitor.$unsigned(n),
                None => other(self, visitor),
            }
        }
    )*};
}

macro_rules! same_as {
    ($target:ident: $($method:ident($($hint:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $(_: $hint,)* visitor: V) -> Result<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Decoder<'_, 'de> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let byte = self.buf.get(self.pos).copied().or_else(|| self.next_in_block()).unwrap_or(wire::BREAK);
        let (major, is_reference) = (byte & 0xe0, (TAG..FALSE).contains(&byte));
        if !(BYTES..FALSE).contains(&byte) || is_reference {
            if let Some(leaf) = self.quick_scalar(Scalars::All).and_then(Leaf::from_head) {
                return leaf.visit(visitor);
            }
        }
        if major == wire::TEXT || is_reference {
            if let Some(text) = self.quick_text() {
                return visitor.visit_borrowed_str(text);
            }
        }
        let outer = &mut self.outer();
        if (major == MAP || is_reference) && self.quick_open(MAP, outer) {
            return self.visit_map(outer, &[], visitor);
        }
        if (major == ARRAY || is_reference) && self.quick_open(ARRAY, outer) {
            return self.visit_seq(outer, visitor);
        }
        if let Some(text) = self.passing_text() {
            return visitor.visit_str(text);
        }
        let shows_tags = cfg!(all(feature = "tags", feature = "std")) && tagged::any_keeps_tags::<V>();
        self.any(if shows_tags { Want::Tag } else { Want::Any }, visitor)
    }

    #[inline]
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.buf.get(self.pos) {
            Some(&byte @ (FALSE | TRUE)) => {
                self.pos += 1;
                visitor.visit_bool(byte == TRUE)
            }
            _ => self.scalar_or_any(visitor),
        }
    }

    integers! {
        deserialize_u8: visit_u8 visit_i64 Byte,
        deserialize_u16: visit_u16 visit_i64 Integer,
        deserialize_u32: visit_u32 visit_i64 Integer,
        deserialize_u64: visit_u64 visit_i64 Integer,
        deserialize_u128: visit_u64 visit_i64 Integer,
        deserialize_i8: visit_u64 visit_i8 Integer,
        deserialize_i16: visit_u64 visit_i16 Integer,
        deserialize_i32: visit_u64 visit_i32 Integer,
        deserialize_i64: visit_u64 visit_i64 Integer,
        deserialize_i128: visit_u64 visit_i64 Integer,
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if let Some(&[wire::F64, ref bits @ ..]) =
            self.buf.get(self.pos..self.pos.wrapping_add(9)).and_then(<[u8]>::first_chunk::<9>)
        {
            self.pos += 9;
            return visitor.visit_f64(f64::from_be_bytes(*bits));
        }
        self.deserialize_f32(visitor)
    }

    #[inline]
    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.scalar_or_any(visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.quick_text() {
            Some(text) => visitor.visit_borrowed_str(text),
            None => match self.passing_text() {
                Some(text) => visitor.visit_str(text),
                None => self.any(Want::Text, visitor),
            },
        }
    }

    same_as!(deserialize_str: deserialize_string() deserialize_char());

    /// A struct's keys have had their quick paths by the time they get here.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.any(Want::Text, visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.quick_bytes() {
            Some(bytes) => visitor.visit_borrowed_bytes(bytes),
            None => self.any(Want::Bytes, visitor),
        }
    }

    same_as!(deserialize_bytes: deserialize_byte_buf());

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_null = match self.buf.get(self.pos) {
            Some(&(NULL | UNDEFINED)) => {
                self.pos += 1;
                true
            }
            Some(&(..TAG | FALSE..)) => false,
            _ => match self.take_null(tagged::option_keeps_tags::<V::Value>)? {
                Some(is_null) => is_null,
                None => return self.held(|de| de.deserialize_option(visitor)),
            },
        };
        if is_null {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.buf.get(self.pos) == Some(&NULL) {
            self.pos += 1;
            return visitor.visit_unit();
        }
        self.scalar_or_any(visitor)
    }

    same_as!(deserialize_unit: deserialize_unit_struct(&'static str));

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if name == names::TAGGED {
            return self.read_tagged(visitor);
        }
        if name == names::SIMPLE {
            return self.any(Want::Simple, visitor);
        }
        // Room for eight at each level, and a stop for `struct A(Option<Box<A>>)`.
        if self.newtypes / 8 >= self.unpacker.options.max_depth {
            return Err(self.fail(wire::too_deep()));
        }
        self.newtypes += 1;
        let result = visitor.visit_newtype_struct(&mut *self);
        self.newtypes -= 1;
        result
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let outer = &mut self.outer();
        if !self.quick_open(ARRAY, outer) {
            return self.any(Want::Sequence, visitor);
        }
        self.visit_seq(outer, visitor)
    }

    same_as!(deserialize_seq: deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize));

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_struct("", &[], visitor)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let outer = &mut self.outer();
        if !self.quick_open(MAP, outer) {
            return self.any_with(Want::Any, fields, visitor);
        }
        self.visit_map(outer, fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.read_enum(visitor)
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.ignore()?;
        visitor.visit_unit()
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.unpacker.human_readable
    }
}
