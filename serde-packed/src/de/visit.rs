//! Serde's `Deserializer` for the decoder: a quick test for each hint, and one way for the rest.

use super::decoder::Decoder;
use super::tagged;
use super::token::{Ahead, Token, Want};
use super::walk::Walk;
use crate::error::{Cause, Error, Result};
use crate::names;
use crate::tables::Profile;
use serde::de::{Deserializer, Visitor};
#[cfg(feature = "alloc")]
use {
    super::leaf::Leaf,
    super::quick::Scalars,
    crate::wire::{self, ARRAY, BYTES, FALSE, MAP, NULL, TAG, TRUE, UNDEFINED},
};

/// A [`Want`] as a type, so that a visitor is compiled only for what it can be given.
trait Hint {
    const WANT: Want;
    /// Whether integers beyond 64 bits are worth their code where flash is short. To refuse one,
    /// serde's own visitors format it.
    const IS_WIDE: bool;
}

macro_rules! hints {
    ($($name:ident: $want:ident, $is_wide:literal;)*) => {$(
        struct $name;

        impl Hint for $name {
            const WANT: Want = Want::$want;
            const IS_WIDE: bool = $is_wide;
        }
    )*};
}

hints! {
    Anything: Any, true;
    WithTags: Tag, true;
    Other: Any, false;
    Integer: Integer, false;
    WideInteger: Integer, true;
    Text: Text, false;
    Bytes: Bytes, false;
    Sequence: Sequence, false;
    Simple: Simple, false;
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    #[inline(always)]
    fn any<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        self.any_with::<H, V>(&[], visitor)
    }

    /// `fields` are the keys that a struct expects.
    #[inline(never)]
    fn any_with<H: Hint, V: Visitor<'de>>(&mut self, fields: &'static [&'static str], visitor: V) -> Result<V::Value> {
        let (start, mut walk) = (self.offset(), Walk::EMPTY);
        let result = match self.token(H::WANT, &mut walk) {
            Ok(Token::Leaf(leaf)) if P::OPTIONS || H::IS_WIDE => leaf.visit_wide(visitor),
            Ok(Token::Leaf(leaf)) => leaf.visit_narrow(visitor),
            Ok(Token::Seq) if matches!(H::WANT, Want::Sequence) => self.visit_seq::<true, V>(&mut walk, visitor),
            Ok(Token::Seq) => self.visit_seq::<false, V>(&mut walk, visitor),
            Ok(Token::Map) => self.visit_map(&mut walk, fields, visitor),
            Ok(Token::Tag(tag)) if matches!(H::WANT, Want::Tag) => self.visit_tag(tag, &mut walk, visitor),
            Ok(Token::Hold | Token::Tag(_)) => self.held(|de| de.any_with::<H, V>(fields, visitor)),
            Err(error) => Err(error),
        };
        result.map_err(|error| error.at_maybe(start))
    }

    #[inline(never)]
    #[cfg(feature = "alloc")]
    fn scalar_or_any<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        match self.quick_scalar(Scalars::All) {
            Some(head) if head.byte == wire::F64 => visitor.visit_f64(f64::from_bits(head.arg)),
            Some(head) if head.byte == NULL => visitor.visit_unit(),
            head => match head.and_then(Leaf::from_head) {
                Some(leaf) => leaf.visit_wide(visitor),
                None => self.any::<Other, V>(visitor),
            },
        }
    }

    #[cfg(not(feature = "alloc"))]
    fn scalar_or_any<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        self.any::<Other, V>(visitor)
    }

    /// Takes a null, and tells whether there was one. `None` if the item has to be held first.
    #[inline(never)]
    fn take_null(&mut self, keeps_tags: fn() -> bool) -> Result<Option<bool>> {
        #[cfg(feature = "alloc")]
        match self.next_in_block() {
            Some(NULL | UNDEFINED) => return Ok(Some(self.quick_scalar(Scalars::All).is_some())),
            Some(..TAG | FALSE..) => return Ok(Some(false)),
            _ if self.tables.is_surely_some(self.here()) => return Ok(Some(false)),
            _ => {}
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
            Ahead::Null => self.token(Want::Any, &mut { Walk::EMPTY }).map(|_| Some(true)),
            _ => Ok(Some(false)),
        }
    }
}

/// An integer that fits the hint goes to the visitor's method for that type, and any other to the
/// widest, to which serde forwards the narrower ones.
macro_rules! integers {
    ($($method:ident: $unsigned:ident $signed:ident $hint:ident,)*) => {$(
        #[cfg(feature = "alloc")]
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            #[inline(never)]
            fn other<'de, P: Profile, V: Visitor<'de>>(de: &mut Decoder<'_, 'de, P>, visitor: V) -> Result<V::Value> {
                match de.quick_scalar(Scalars::Integers) {
                    Some(head) if head.byte < wire::NINT => match head.arg.try_into() {
                        Ok(n) => visitor.$unsigned(n),
                        _ => visitor.visit_u64(head.arg),
                    },
                    Some(head) => match (!(head.arg as i64)).try_into() {
                        Ok(n) => visitor.$signed(n),
                        _ => visitor.visit_i64(!(head.arg as i64)),
                    },
                    None => de.any::<$hint, V>(visitor),
                }
            }
            match self.quick_unsigned() {
                Some(n) => visitor.$unsigned(n),
                None => other(self, visitor),
            }
        }

        #[cfg(not(feature = "alloc"))]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.any::<$hint, V>(visitor)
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

impl<'de, P: Profile> Deserializer<'de> for &mut Decoder<'_, 'de, P> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        {
            let byte = self.buf.get(self.pos).copied().or_else(|| self.next_in_block()).unwrap_or(wire::BREAK);
            let (major, is_reference) = (byte & 0xe0, (TAG..FALSE).contains(&byte));
            if !(BYTES..FALSE).contains(&byte) || is_reference {
                if let Some(leaf) = self.quick_scalar(Scalars::All).and_then(Leaf::from_head) {
                    return leaf.visit_wide(visitor);
                }
            }
            if major == wire::TEXT || is_reference {
                if let Some(text) = self.quick_text() {
                    return visitor.visit_borrowed_str(text);
                }
            }
            let mut walk = Walk::EMPTY;
            if (major == MAP || is_reference) && self.quick_open(MAP, &mut walk) {
                return self.visit_map(&mut walk, &[], visitor);
            }
            if (major == ARRAY || is_reference) && self.quick_open(ARRAY, &mut walk) {
                return self.visit_seq::<false, V>(&mut walk, visitor);
            }
            if let Some(text) = self.transient_text() {
                return visitor.visit_str(text);
            }
        }
        if cfg!(all(feature = "tags", feature = "std")) && tagged::any_keeps_tags::<V>() {
            return self.any::<WithTags, V>(visitor);
        }
        self.any::<Anything, V>(visitor)
    }

    #[inline]
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(&byte @ (FALSE | TRUE)) = self.buf.get(self.pos) {
            self.pos += 1;
            return visitor.visit_bool(byte == TRUE);
        }
        self.scalar_or_any(visitor)
    }

    integers! {
        deserialize_u8: visit_u8 visit_i64 Integer,
        deserialize_u16: visit_u16 visit_i64 Integer,
        deserialize_u32: visit_u32 visit_i64 Integer,
        deserialize_u64: visit_u64 visit_i64 Integer,
        deserialize_u128: visit_u64 visit_i64 WideInteger,
        deserialize_i8: visit_u64 visit_i8 Integer,
        deserialize_i16: visit_u64 visit_i16 Integer,
        deserialize_i32: visit_u64 visit_i32 Integer,
        deserialize_i64: visit_u64 visit_i64 Integer,
        deserialize_i128: visit_u64 visit_i64 WideInteger,
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(&[wire::F64, ref bits @ ..]) =
            self.buf.get(self.pos..self.pos.wrapping_add(9)).and_then(<[u8]>::first_chunk::<9>)
        {
            self.pos += 9;
            return visitor.visit_f64(f64::from_be_bytes(*bits));
        }
        self.scalar_or_any(visitor)
    }

    same_as!(scalar_or_any: deserialize_f32());

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(text) = self.quick_text() {
            return visitor.visit_borrowed_str(text);
        } else if let Some(text) = self.transient_text() {
            return visitor.visit_str(text);
        }
        self.any::<Text, V>(visitor)
    }

    same_as!(deserialize_str: deserialize_string() deserialize_char());

    /// A struct's keys have had their quick tests by the time they get here.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.any::<Text, V>(visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(bytes) = self.quick_bytes() {
            return visitor.visit_borrowed_bytes(bytes);
        }
        self.any::<Bytes, V>(visitor)
    }

    same_as!(deserialize_bytes: deserialize_byte_buf());

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_null = match self.buf.get(self.pos) {
            #[cfg(feature = "alloc")]
            Some(&(NULL | UNDEFINED)) => {
                self.pos += 1;
                true
            }
            #[cfg(feature = "alloc")]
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
        #[cfg(feature = "alloc")]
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
            return self.any::<Simple, V>(visitor);
        }
        // Room for eight at each level, and a stop for `struct A(Option<Box<A>>)`.
        if self.newtypes / 8 >= self.options().max_depth {
            return Err(self.fail(Cause::TooDeep));
        }
        self.newtypes += 1;
        let result = visitor.visit_newtype_struct(&mut *self);
        self.newtypes -= 1;
        result
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        {
            let mut walk = Walk::EMPTY;
            if self.quick_open(ARRAY, &mut walk) {
                return self.visit_seq::<true, V>(&mut walk, visitor);
            }
        }
        self.any::<Sequence, V>(visitor)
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
        #[cfg(feature = "alloc")]
        {
            let mut walk = Walk::EMPTY;
            if self.quick_open(MAP, &mut walk) {
                return self.visit_map(&mut walk, fields, visitor);
            }
        }
        self.any_with::<Other, V>(fields, visitor)
    }

    same_as!(read_enum: deserialize_enum(&'static str, &'static [&'static str]));

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.ignore()?;
        visitor.visit_unit()
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.options().human_readable
    }
}
