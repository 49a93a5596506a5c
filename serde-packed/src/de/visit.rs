//! Serde's `Deserializer` for the decoder: a quick test for each hint, and one way for the rest.

use super::decoder::Decoder;
use super::leaf::{hint, Hint};
use super::option::Optional;
use super::tagged::SHOWS_TAGS;
use super::token::{Ahead, Token, Want};
use super::walk::Walk;
use crate::error::{Error, Result};
use crate::guess::{self, TaggedNull};
use crate::names;
use crate::tables::Profile;
use serde::de::{Deserializer, Visitor};
#[cfg(feature = "alloc")]
use {
    super::{counted::NoElements, leaf::Leaf, quick::Scalars},
    crate::wire::{self, ARRAY, BYTES, FALSE, MAP, NULL, TAG, TRUE, UNDEFINED},
};

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    #[inline(always)]
    pub(super) fn any<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        self.any_with::<H, V>(&[], visitor)
    }

    /// `fields` are the keys that a struct expects.
    #[inline(never)]
    fn any_with<H: Hint, V: Visitor<'de>>(&mut self, fields: &'static [&'static str], visitor: V) -> Result<V::Value> {
        let (site, streamed) = (self.here(), self.stream().map(|stream| stream.offset()));
        #[cfg(feature = "alloc")]
        let is_adjacent = self.may_be_adjacent(fields, &visitor);
        let mut walk = Walk::new();
        let token = match streamed {
            // A stream cannot go back. Under a limit on what is held, its pairs come as they are.
            #[cfg(feature = "alloc")]
            Some(_) if is_adjacent && self.options().max_held == u64::MAX => Ok(Token::Hold),
            _ => self.token(H::WANT, &mut walk),
        };
        let result = match token {
            Ok(Token::Leaf(leaf)) => leaf.visit::<H, V>(P::OPTIONS || H::IS_WIDE, visitor),
            Ok(Token::Seq) if matches!(H::WANT, Want::Sequence) => self.visit_seq::<true, V>(&mut walk, visitor),
            Ok(Token::Seq) => {
                if !fields.is_empty() {
                    guess::greet(&visitor);
                }
                self.visit_seq::<false, V>(&mut walk, visitor)
            }
            Ok(Token::Map) => {
                #[cfg(feature = "alloc")]
                if is_adjacent && streamed.is_none() {
                    self.put_in_order(&mut walk, fields).map_err(|error| site.locate(error))?;
                }
                self.visit_map(&mut walk, fields, visitor)
            }
            Ok(Token::Tag(tag)) if SHOWS_TAGS => self.visit_tag(tag, &mut walk, visitor),
            Ok(Token::Hold | Token::Tag(_) | Token::Simple) => self.held(|de| de.any_with::<H, V>(fields, visitor)),
            Err(error) => Err(error),
        };
        match result {
            Err(error) => Err(site.locate(error.at_maybe(streamed))),
            value => value,
        }
    }

    /// Reads an integer that the inlined test has left.
    #[cfg_attr(feature = "alloc", inline(never))]
    fn integer<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(head) = self.shared_unsigned() {
            return H::unsigned(head.arg, head.size, visitor);
        }
        self.scalar_or_any::<H, V>(visitor)
    }

    /// Reads a value that is likely to be all head.
    #[cfg_attr(feature = "alloc", inline(never))]
    fn scalar_or_any<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        {
            let kinds = if matches!(H::WANT, Want::Integer) { Scalars::Integers } else { Scalars::All };
            match self.quick_scalar(kinds) {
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
        if let Some((count, back)) = self.quick_array() {
            return self.visit_counted(count, back, visitor);
        }
        apart(self.any::<hint::Sequence, V>(visitor))
    }

    #[cfg_attr(feature = "alloc", inline(never))]
    fn other_tuple<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        self.sequence(visitor)
    }
}

/// Passes on the result of a call that is not inlined. If the call wrote straight to where the
/// quick path's result goes, a small one could not stay in registers.
#[inline(always)]
#[allow(clippy::needless_match)]
pub(super) fn apart<T>(result: Result<T>) -> Result<T> {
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
            if let Some(n) = self.quick_unsigned() {
                return visitor.$unsigned(n);
            }
            apart(self.integer::<hint::$hint, V>(visitor))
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
                if let Some(leaf) = self.quick_scalar(Scalars::All).and_then(Leaf::from_head) {
                    return leaf.visit::<hint::Any, V>(true, visitor);
                }
            }
            if major == wire::TEXT || is_reference {
                if let Some(text) = self.quick_text() {
                    return visitor.visit_borrowed_str(text);
                }
            }
            let mut walk = Walk::new();
            if (major == MAP || is_reference) && self.quick_map(&mut walk).is_some() {
                return self.visit_map(&mut walk, &[], visitor);
            }
            if major == ARRAY || is_reference {
                if let Some((count, back)) = self.quick_array() {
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
        apart(self.scalar_or_any::<hint::Other, V>(visitor))
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.scalar_or_any::<hint::Other, V>(visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(text) = self.quick_text() {
            return visitor.visit_borrowed_str(text);
        } else if let Some(text) = self.transient_text() {
            return visitor.visit_str(text);
        }
        self.any::<hint::Text, V>(visitor)
    }

    same_as!(deserialize_str: deserialize_string() deserialize_char());

    /// A struct's keys have had their quick tests by the time they get here.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        guess::greet(&visitor);
        self.any::<hint::Text, V>(visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if let Some(bytes) = self.quick_bytes() {
            return visitor.visit_borrowed_bytes(bytes);
        }
        self.any::<hint::Bytes, V>(visitor)
    }

    same_as!(deserialize_bytes: deserialize_byte_buf());

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_null = match self.buf.get(self.pos) {
            #[cfg(feature = "alloc")]
            Some(&NULL) => {
                self.pos += 1;
                true
            }
            #[cfg(feature = "alloc")]
            Some(&byte @ (..TAG | FALSE..)) if byte != UNDEFINED => false,
            _ => match self.optional()? {
                Optional::None => true,
                Optional::Some => false,
                Optional::TaggedNull => match guess::tagged_null::<V>() {
                    TaggedNull::Some => false,
                    TaggedNull::None => self.take_null().map(|()| true)?,
                    way => return self.offer_tagged_null(way, visitor),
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

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if name == names::TAGGED && self.is_strict() && !(SHOWS_TAGS && self.ahead(false)? == Ahead::Tag) {
            return self.deserialize_any(visitor);
        }
        if name == names::TAGGED || name == names::REQUIRED {
            return self.read_tagged(visitor);
        }
        #[cfg(feature = "alloc")]
        if name == names::RAW {
            return self.read_raw(visitor);
        }
        if name == names::SIMPLE {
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
        apart(self.other_tuple(visitor))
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
        #[cfg(feature = "alloc")]
        if !(self.is_streaming() && self.may_be_adjacent(fields, &visitor)) {
            let (site, budget, mut walk) = (self.here(), self.tables.limits.budget, Walk::new());
            if self.quick_map(&mut walk).is_some() {
                let is_in_order = fields.len() != 2 || self.is_streaming() || self.begins_with(&walk, fields[0]);
                if is_in_order || !self.may_be_adjacent(fields, &visitor) {
                    return self.visit_map(&mut walk, fields, visitor);
                }
                self.go_back(&walk, site, budget);
            }
        }
        apart(self.any_with::<hint::Other, V>(fields, visitor))
    }

    #[inline(always)]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if name == names::ciborium::ENUM && !self.is_strict() {
            return self.read_ciborium_tag(visitor);
        }
        self.read_enum(variants, visitor)
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if self.quick_ignore() {
            return visitor.visit_unit();
        }
        self.ignore()?;
        visitor.visit_unit()
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.options().human_readable
    }
}
