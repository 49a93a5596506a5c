//! Serde's `Deserializer` for the decoder: a quick path for each hint, and one way for the rest.

use super::decoder::Decoder;
use super::leaf::{Leaf, Visit};
use super::tagged;
use super::token::{Ahead, Token, Want};
use super::walk::Walk;
use crate::error::{Error, Result};
use crate::names;
use crate::wire::{self, ARRAY, BYTES, FALSE, MAP, NULL, TAG, TRUE, UNDEFINED};
use serde::de::{Deserializer, Visitor};

impl<'de> Decoder<'_, 'de> {
    #[inline(never)]
    fn any<V: Visitor<'de>>(&mut self, want: Want, visitor: V) -> Result<V::Value> {
        let start = self.offset();
        let result = match self.token(want) {
            Ok(Token::Leaf(leaf)) => leaf.visit(visitor),
            Ok(Token::Seq(mut walk)) => self.visit_seq(&mut walk, visitor),
            Ok(Token::Map(mut walk)) => self.visit_map(&mut walk, &[], visitor),
            Ok(Token::Tag(tag, frame)) if cfg!(all(feature = "tags", feature = "std")) => {
                self.visit_tag(tag, &frame, visitor)
            }
            Ok(Token::Hold | Token::Tag(..)) => self.held(|de| de.any(want, visitor)),
            Err(error) => Err(error),
        };
        result.map_err(|error| error.at_maybe(start))
    }

    /// Takes a null, unless the item has to be held first.
    #[inline(never)]
    fn take_null(&mut self, keeps_tags: fn() -> bool) -> Result<Option<bool>> {
        #[cfg(feature = "alloc")]
        if let Some((entry, _)) = self.tables.shared_item(self.here()) {
            if self.buf.get(entry.pos).is_some_and(|&byte| byte < TAG) {
                return Ok(Some(false));
            }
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

macro_rules! integers {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.quick_head(|byte| byte < BYTES && byte != 0x3b) {
                Some(head) => match head.byte {
                    ..=0x18 => visitor.visit_u8(head.arg as u8),
                    0x19 => visitor.visit_u16(head.arg as u16),
                    0x1a => visitor.visit_u32(head.arg as u32),
                    0x1b => visitor.visit_u64(head.arg),
                    0x20..=0x37 => visitor.visit_i8(!(head.arg as i8)),
                    0x38 => visitor.visit_i16(!(head.arg as i16)),
                    0x39 => visitor.visit_i32(!(head.arg as i32)),
                    _ => visitor.visit_i64(!(head.arg as i64)),
                },
                None => self.any(Want::Integer, visitor),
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
        if let Some(text) = self.quick_text() {
            return visitor.visit_borrowed_str(text);
        }
        if let Some(leaf) =
            self.quick_head(|byte| byte < BYTES || byte >= FALSE && byte != 0xf8).and_then(Leaf::from_head)
        {
            return leaf.visit(visitor);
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
            _ => self.any(Want::Any, visitor),
        }
    }

    integers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128);
    integers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128);

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if let Some(&[wire::F64, ref bits @ ..]) = self.buf.get(self.pos..).and_then(<[u8]>::first_chunk::<9>) {
            self.pos += 9;
            return visitor.visit_f64(f64::from_be_bytes(*bits));
        }
        self.deserialize_f32(visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.quick_head(|byte| byte < BYTES || (wire::F16..=wire::F64).contains(&byte)).and_then(Leaf::from_head)
        {
            Some(leaf) => leaf.visit(visitor),
            None => self.any(Want::Any, visitor),
        }
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.quick_text() {
            Some(text) => visitor.visit_borrowed_str(text),
            None => self.any(Want::Text, visitor),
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
            None => self.any(Want::Any, visitor),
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
        self.any(Want::Any, visitor)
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
        let mut walk = Walk::counted(0);
        match self.quick_array() {
            Some(count) => walk.left = count,
            None if self.quick_packed(ARRAY, &mut walk).is_some() => {}
            None => return self.any(Want::Sequence, visitor),
        }
        self.visit_seq(&mut walk, visitor)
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
        let mut walk = Walk::counted(0);
        match self.quick_map() {
            Some(count) => walk.left = count,
            None if self.quick_packed(MAP, &mut walk).is_some() => {}
            None => return self.any(Want::Any, visitor),
        }
        self.visit_map(&mut walk, fields, visitor)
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
