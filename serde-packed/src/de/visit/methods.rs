//! Serde's `Deserializer` for the decoder: a fast path for each hint, and one way for the rest.

use super::access::{Map, Seq};
use super::hint::{self, Hint};
use super::option::{offer_tagged_null, Nullable, Optional};
use super::tagged::SHOWS_TAGS;
use crate::de::engine::decoder::Decoder;
use crate::de::engine::leaf::Leaf;
use crate::de::engine::token::{Ahead, Token, Want};
use crate::de::engine::walk::{FieldNames, Walk};
use crate::error::{Error, Result};
use crate::guess::{self, TaggedNull};
use crate::names;
use crate::tables::Profile;
use serde::de::{Deserializer, Visitor};
#[cfg(feature = "alloc")]
use {
    super::counted::NoElements,
    crate::de::fast::Scalars,
    crate::wire::{self, ARRAY, BYTES, FALSE, NULL, TAG, TRUE},
};

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Reads any value, for a target that has asked for `H`. A visitor may take more than it asks for.
    #[inline(never)]
    pub fn any<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let mut walk = Walk::new();
        #[cfg(feature = "alloc")]
        let takes_decimals = H::TAKES_DECIMALS && !self.is_strict();
        let result = match self.token(H::WANT, &mut walk) {
            Ok(Token::Leaf(leaf)) => leaf.visit::<H, V>(true, visitor),
            #[cfg(feature = "alloc")]
            Ok(Token::Seq) if takes_decimals && walk.is_in_decimal() => {
                self.decimal_as_float(&mut walk).and_then(|float| visitor.visit_f64(float))
            }
            Ok(Token::Seq) if matches!(H::WANT, Want::Sequence) => {
                visitor.visit_seq(Seq::<P, true>::new(self, &mut walk, 0))
            }
            Ok(Token::Seq) => visitor.visit_seq(Seq::<P, false>::new(self, &mut walk, 0)),
            Ok(Token::Map) => visitor.visit_map(Map::new(self, &mut walk, &[])),
            Ok(Token::Tag(tag)) if SHOWS_TAGS => self.visit_tag(tag, &mut walk, visitor),
            Ok(Token::Hold | Token::Tag(_) | Token::Simple) => self.held(|de| de.any::<H, V>(visitor)),
            Err(error) => Err(error),
        };
        self.close(&mut walk, result)
    }

    /// Reads a value that is likely to be a map. `fields` are the keys that a struct expects.
    ///
    /// A struct's `visit_map` is most of its code. It is called from one place here, so that there is one copy.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn map<V: Visitor<'de>>(&mut self, fields: FieldNames, visitor: V) -> Result<V::Value> {
        let mut walk = Walk::new();
        let mut token = Ok(Token::Map);
        #[cfg(feature = "alloc")]
        let is_open = (fields.len() != 2 || !self.is_streaming()) && self.fast_map(&mut walk).is_some();
        #[cfg(not(feature = "alloc"))]
        let is_open = false;
        if !is_open {
            #[cfg(feature = "alloc")]
            if fields.len() == 2 && self.must_hold_to_order(&visitor) {
                return self.held(move |de| de.deserialize_struct("", fields, visitor));
            }
            token = self.token(Want::Any, &mut walk);
        }
        let result = match token {
            Ok(Token::Map) => match self.order_pairs(&mut walk, fields, &visitor) {
                Ok(()) => visitor.visit_map(Map::new(self, &mut walk, fields)),
                Err(error) => Err(error),
            },
            Ok(Token::Leaf(leaf)) => unlikely_leaf(leaf, visitor),
            Ok(Token::Seq) => self.unlikely_seq(&mut walk, !fields.is_empty(), visitor),
            Ok(Token::Tag(tag)) if SHOWS_TAGS => self.visit_tag(tag, &mut walk, visitor),
            Ok(Token::Hold | Token::Tag(_) | Token::Simple) => {
                self.held(move |de| de.deserialize_struct("", fields, visitor))
            }
            Err(error) => Err(error),
        };
        self.close(&mut walk, result)
    }

    /// Shows an array to a visitor that has asked for a map.
    #[cold]
    #[cfg_attr(feature = "alloc", inline(never))]
    fn unlikely_seq<V: Visitor<'de>>(&mut self, walk: &mut Walk<'de>, is_struct: bool, visitor: V) -> Result<V::Value> {
        if is_struct {
            guess::announce_reader(&visitor);
        }
        visitor.visit_seq(Seq::<P, false>::new(self, walk, 0))
    }

    /// With no allocator, serde has no adjacently tagged enums whose pairs could be out of order.
    #[cfg(not(feature = "alloc"))]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn order_pairs<V>(&mut self, _: &mut Walk<'de>, _: FieldNames, _: &V) -> Result<()> {
        Ok(())
    }

    /// Reads an integer that the inlined fast path has not taken.
    #[cfg_attr(feature = "alloc", inline(never))]
    fn integer<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some((n, size)) = self.fast_negative() {
            return H::negative(n, size, visitor);
        } else if let Some(head) = self.shared_scalar(Scalars::Unsigned) {
            return H::unsigned(head.arg, head.size, visitor);
        }
        self.scalar_or_any::<H, V>(visitor)
    }

    /// Reads a value that is likely to be a float, and most likely one of 16 or 32 bits.
    #[cfg_attr(feature = "alloc", inline(never))]
    fn float<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(value) = self.fast_narrow_float() {
            return visitor.visit_f32(value);
        } else if let Some(head) = self.shared_scalar(Scalars::Doubles) {
            return visitor.visit_f64(f64::from_bits(head.arg));
        }
        self.scalar_or_any::<hint::Float, V>(visitor)
    }

    /// Reads a value that is likely to be a number or a simple value.
    #[cfg_attr(feature = "alloc", inline(never))]
    fn scalar_or_any<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        {
            let kinds = if matches!(H::WANT, Want::Integer) { Scalars::Integers } else { Scalars::All };
            match self.fast_scalar(kinds) {
                Some(head) if head.byte < wire::NINT => return H::unsigned(head.arg, head.size, visitor),
                Some(head) if matches!(kinds, Scalars::Integers) => {
                    return H::negative(!(head.arg as i64), head.size, visitor)
                }
                head => {
                    if let Some(leaf) = head.and_then(Leaf::from_head) {
                        return leaf.visit::<H, V>(true, visitor);
                    }
                }
            }
        }
        self.any::<H, V>(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sequence<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some((count, back)) = self.fast_array() {
            return self.visit_counted(count, back, visitor);
        }
        copy_result(self.any::<hint::Sequence, V>(visitor))
    }

    #[cfg_attr(feature = "alloc", inline(never))]
    fn tuple_of_any_length<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        self.sequence(visitor)
    }
}

/// Shows a value with nothing inside to a visitor that has asked for a map.
#[cold]
#[cfg_attr(feature = "alloc", inline(never))]
fn unlikely_leaf<'de, V: Visitor<'de>>(leaf: Leaf<'_, 'de>, visitor: V) -> Result<V::Value> {
    leaf.visit::<hint::Other, V>(true, visitor)
}

/// Passes on the result of a call that is not inlined, by way of a copy. If the call wrote straight to where the fast
/// path's result goes, a small result could not stay in registers.
#[cfg_attr(not(debug_assertions), inline(always))]
#[allow(clippy::needless_match)]
pub fn copy_result<T>(result: Result<T>) -> Result<T> {
    match result {
        Ok(value) => Ok(value),
        Err(error) => Err(error),
    }
}

macro_rules! integers {
    ($($method:ident: $hint:ident $unsigned:ident,)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            if self.is_strict_for::<V>() {
                return self.any::<hint::Other, V>(visitor);
            }
            #[cfg(feature = "alloc")]
            if let Some(n) = self.fast_unsigned() {
                return visitor.$unsigned(n);
            }
            copy_result(self.integer::<hint::$hint, V>(visitor))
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
        let may_be_ciborium = guess::may_be_ciborium_value::<V>() && !self.is_strict();
        if may_be_ciborium && self.may_be_spelled_out()? && guess::is_ciborium_value(&visitor) {
            return self.read_ciborium_value(visitor);
        }
        #[cfg(feature = "alloc")]
        {
            let byte = self.buf.get(self.pos).copied().or_else(|| self.next_in_block()).unwrap_or(wire::BREAK);
            let (major, is_reference) = (byte & 0xe0, (TAG..FALSE).contains(&byte));
            if !(BYTES..FALSE).contains(&byte) || is_reference {
                if let Some(leaf) = self.fast_scalar(Scalars::All).and_then(Leaf::from_head) {
                    return leaf.visit::<hint::Any, V>(true, visitor);
                }
            }
            if major == wire::TEXT || is_reference {
                if let Some(text) = self.fast_text() {
                    return visitor.visit_borrowed_str(text);
                }
            }
            let mut walk = Walk::new();
            if (major == wire::MAP || is_reference) && self.fast_map(&mut walk).is_some() {
                let result = visitor.visit_map(Map::new(self, &mut walk, &[]));
                return self.close(&mut walk, result);
            }
            if major == ARRAY || is_reference {
                if let Some((count, back)) = self.fast_array() {
                    return self.visit_counted(count, back, visitor);
                }
            }
            if let Some(text) = self.transient_text() {
                return visitor.visit_str(text);
            }
        }
        if SHOWS_TAGS && !guess::fails_for_tags(&visitor) {
            return self.any::<hint::Tags, V>(visitor);
        }
        self.any::<hint::Any, V>(visitor)
    }

    #[inline]
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(&byte @ (FALSE | TRUE)) = self.buf.get(self.pos) {
            self.pos += 1;
            return visitor.visit_bool(byte == TRUE);
        }
        self.scalar_or_any::<hint::Other, V>(visitor)
    }

    integers! {
        deserialize_u8: U8 visit_u8, deserialize_u16: U16 visit_u16, deserialize_u32: U32 visit_u32,
        deserialize_i8: I8 visit_u64, deserialize_i16: I16 visit_u64, deserialize_i32: I32 visit_u64,
        deserialize_u64: Long visit_u64, deserialize_i64: Long visit_u64,
        deserialize_u128: Wide visit_u64, deserialize_i128: Wide visit_u64,
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(&[wire::F64, ref bits @ ..]) = self.buf.get(self.pos..).and_then(<[u8]>::first_chunk::<9>) {
            self.pos += 9;
            return visitor.visit_f64(f64::from_be_bytes(*bits));
        }
        copy_result(self.float(visitor))
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.float(visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(text) = self.fast_text() {
            return visitor.visit_borrowed_str(text);
        } else if let Some(text) = self.transient_text() {
            return visitor.visit_str(text);
        }
        self.any::<hint::Text, V>(visitor)
    }

    same_as!(deserialize_str: deserialize_string() deserialize_char());

    /// Reads a name by the general path. A struct's keys have been through the fast paths before they get here.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        guess::announce_reader(&visitor);
        self.any::<hint::Text, V>(visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(bytes) = self.fast_bytes() {
            return visitor.visit_borrowed_bytes(bytes);
        }
        self.any::<hint::Bytes, V>(visitor)
    }

    same_as!(deserialize_bytes: deserialize_byte_buf());

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_null = match self.buf.get(self.pos) {
            #[cfg(feature = "alloc")]
            Some(..TAG | wire::F16..) => false,
            #[cfg(feature = "alloc")]
            Some(&NULL) => {
                self.pos += 1;
                true
            }
            #[cfg(feature = "alloc")]
            Some(&FALSE | &TRUE) => false,
            #[cfg(feature = "alloc")]
            Some(_) if self.is_surely_some() => false,
            _ => match self.optional()? {
                Optional::None => true,
                Optional::Some => false,
                Optional::TaggedNull => match guess::tagged_null::<V>() {
                    TaggedNull::Some => false,
                    TaggedNull::None => self.take_null().map(|()| true)?,
                    way => return offer_tagged_null(self, way, visitor),
                },
                Optional::Hold => return self.held(|de| de.deserialize_option(visitor)),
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
        self.scalar_or_any::<hint::Other, V>(visitor)
    }

    same_as!(deserialize_unit: deserialize_unit_struct(&'static str));

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if names::is(name, names::TAGGED) && self.is_strict() && !(SHOWS_TAGS && self.ahead(false)? == Ahead::Tag) {
            return self.deserialize_any(visitor);
        }
        if names::is(name, names::TAGGED) || names::is(name, names::REQUIRED) {
            return self.read_tagged(visitor);
        }
        #[cfg(feature = "alloc")]
        if names::is(name, names::RAW) {
            return self.read_raw(visitor);
        } else if names::is(name, names::ANY_ITEM) {
            return self.read_any_item(visitor);
        }
        if names::is(name, names::SIMPLE) {
            return self.any::<hint::Simple, V>(visitor);
        }
        self.in_newtype(|de| visitor.visit_newtype_struct(de))
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if self.take_array_head(0) {
            return visitor.visit_seq(NoElements);
        }
        self.sequence(visitor)
    }

    /// Where the array has just this length, the compiler can count its elements itself.
    #[inline]
    #[cfg_attr(not(feature = "alloc"), allow(unused_variables))]
    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(back) = self.exact_array(len) {
            return self.visit_counted(len, back, visitor);
        }
        copy_result(self.tuple_of_any_length(visitor))
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &'static str, len: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_tuple(len, visitor)
    }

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
        self.map(fields, visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if names::is(name, names::ciborium::ENUM) && !self.is_strict() {
            return self.read_ciborium_tag(visitor);
        }
        self.read_enum(variants, visitor)
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if self.fast_ignore() {
            return visitor.visit_unit();
        }
        self.ignore()?;
        visitor.visit_unit()
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.is_human()
    }
}
