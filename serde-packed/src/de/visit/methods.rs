//! Serde's methods. Each takes the value that its target expects if that is next, and otherwise calls `any`.
//!
//! This is compiled again for each type that a program reads, so it is kept small.

use super::cursor::Cursor;
use super::elements::{Elements, Members, Rarely};
use super::hint::{self, Hint};
use super::leaf::{Leaf, Want};
use super::pairs::{Entries, Pairs};
use super::tagged::{current, SHOWS_TAGS};
use super::token::Token;
use super::{enums, ignore::ignore, tags, Exit, FieldNames, Reader};
use crate::error::{Cause, Error, Result};
use crate::wire::{float, Head, ARRAY, BYTES, F16, F32, F64, FALSE, MAP, NINT, NULL, TEXT, TRUE, UINT, UNDEFINED};
use crate::{guess, names};
use serde::de::{Deserializer, Visitor};

impl<'de, C: Cursor<'de>> Reader<C> {
    /// Reads any value, for a target that has asked for `H`. A visitor may take more than it asks for.
    #[inline(never)]
    pub fn any<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let (mut exit, human_readable) = (self.exit(), self.cursor.options().human_readable);
        let result = match self.token(H::WANT, &mut exit) {
            Ok(Token::Leaf(leaf)) => leaf.visit::<H, V>(true, visitor),
            Ok(Token::Array(members)) => self.array(members, visitor),
            Ok(Token::Map(mut pairs)) => self.pairs(&mut pairs, visitor),
            Ok(Token::Numbers(numbers)) if matches!(H::WANT, Want::Sequence) => numbers.visit(human_readable, visitor),
            Ok(Token::Tag(tag)) if SHOWS_TAGS => self.tag_as_newtype(tag, visitor),
            Ok(_) => Err(Cause::Refused.error()),
            Err(error) => Err(error),
        };
        self.leave(exit);
        result
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn array<V: Visitor<'de>>(&mut self, mut members: Members<C::Back>, visitor: V) -> Result<V::Value> {
        let result = visitor.visit_seq(Elements { reader: self, members: &mut members, index: 0 });
        members.close(self, result)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pairs<V: Visitor<'de>>(&mut self, pairs: &mut Pairs<'de, C>, visitor: V) -> Result<V::Value> {
        let result = visitor.visit_map(Entries { reader: self, pairs });
        pairs.close(self, result)
    }

    /// Shows a tag as serde_cbor does: a newtype, with the number on the side.
    fn tag_as_newtype<V: Visitor<'de>>(&mut self, tag: u64, visitor: V) -> Result<V::Value> {
        let start = self.cursor.position();
        tags::inside(self, tag, |reader| current::with(Some(tag), || visitor.visit_newtype_struct(reader)))
            .map_err(|error| self.place(error, start))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn integer<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if !self.is_strict {
            if let Some(number) = self.cursor.take_head(UINT) {
                return H::unsigned(number, 9, visitor);
            }
        }
        copied(self.other_integer::<H, V>(visitor))
    }

    #[inline(never)]
    fn other_integer<H: Hint, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if self.is_strict {
            // The visitor must get the integer in the width that it was written with.
            return self.any::<hint::Other, V>(visitor);
        }
        match self.cursor.take_head(NINT) {
            Some(number) => Leaf::Negative(number, 9).visit::<H, V>(true, visitor),
            None => self.any::<H, V>(visitor),
        }
    }

    /// Reads a value that is likely to be a float, but is none of 64 bits.
    #[inline(never)]
    fn other_float<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let (value, len) = match *self.cursor.window() {
            [F16, a, b, ..] => (float::from_half(u16::from_be_bytes([a, b])), 3),
            [F32, a, b, c, d, ..] => (f32::from_be_bytes([a, b, c, d]), 5),
            _ => return self.any::<hint::Float, V>(visitor),
        };
        self.cursor.consume(len);
        visitor.visit_f32(value)
    }

    /// Reads text. With `may_borrow`, the visitor may take only text that it can borrow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text<V: Visitor<'de>>(&mut self, may_borrow: bool, visitor: V) -> Result<V::Value> {
        if let Some(text) = self.borrowed_text() {
            return visitor.visit_borrowed_str(text);
        }
        match self.cursor.transient_text(may_borrow) {
            Some(text) => visitor.visit_str(text).map_err(Error::for_unlent_string),
            None => self.any::<hint::Text, V>(visitor),
        }
    }

    /// Reads a value that is likely to be an array or a map, for a target that takes anything.
    #[inline(never)]
    fn any_container<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let result = if let Some(count) = self.cursor.take_head(ARRAY) {
            self.descend()?;
            self.array(Members::counted(count), visitor)
        } else if let Some(mut pairs) = self.open_pairs(&[]) {
            self.pairs(&mut pairs, visitor)
        } else {
            return self.any::<hint::Any, V>(visitor);
        };
        *self.cursor.levels() += 1;
        result
    }

    /// Goes into a map or a record, if one is next as writers write it, and may be opened within the nesting limit.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_pairs(&mut self, fields: FieldNames) -> Option<Pairs<'de, C>> {
        let levels = self.cursor.levels().checked_sub(1)?;
        let pairs = if self.cursor.is_at_tag_or_simple() {
            self.cursor.record().map(|(keys, values)| Pairs::record(keys, Members::counted(values)))?
        } else {
            Pairs::written(Members::counted(self.cursor.take_head(MAP)?)).expecting(fields, self.checks_pairs)
        };
        *self.cursor.levels() = levels;
        Some(pairs)
    }

    /// Reads any value, for a target that has asked for an array. If it returned the value, a small one such as a pair of
    /// floats would go through memory even where this is not called, which takes four times as long.
    #[inline(never)]
    fn other_sequence<V: Visitor<'de>>(&mut self, visitor: V, value: &mut Option<V::Value>) -> Result<()> {
        self.any::<hint::Sequence, V>(visitor).map(|read| *value = Some(read))
    }

    /// Reads a map that has been opened for a struct with these fields, or for a map if there are none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fields<V: Visitor<'de>>(
        &mut self,
        pairs: &mut Pairs<'de, C>,
        fields: FieldNames,
        visitor: V,
    ) -> Result<V::Value> {
        match *fields {
            #[cfg(feature = "alloc")]
            [variant, content] if pairs.may_begin_with(&self.cursor, content) && self.may_reorder(&visitor) => {
                pairs.begin_with(self, variant)?
            }
            _ => {}
        }
        self.pairs(pairs, visitor)
    }

    /// Whether a visitor of two fields may be that of an adjacently tagged enum, and its map may be buffered.
    #[cfg(feature = "alloc")]
    fn may_reorder(&self, visitor: &impl Visitor<'de>) -> bool {
        !self.is_strict && self.cursor.may_buffer() && !guess::is_struct(visitor)
    }

    /// Shows an array to a visitor that has asked for a map.
    #[cold]
    #[inline(never)]
    fn unlikely_array<V: Visitor<'de>>(&mut self, mut members: Members<C::Back>, visitor: V) -> Result<V::Value> {
        guess::announce_reader(&visitor);
        let result = visitor.visit_seq(Rarely(Elements { reader: self, members: &mut members, index: 0 }));
        members.close(self, result)
    }

    /// Reads a value that is likely to be a map. `exit` is set if it is not one that `open_pairs` takes.
    ///
    /// A struct's `visit_map` is most of its code, so it is called from one place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn map<V: Visitor<'de>>(
        &mut self,
        fields: FieldNames,
        exit: &mut Option<Exit<C::Back>>,
        visitor: V,
    ) -> Result<V::Value> {
        let mut pairs = match self.open_pairs(fields) {
            Some(pairs) => pairs,
            None => {
                let exit = exit.insert(self.exit());
                match self.token(Want::Any, exit)? {
                    Token::Map(pairs) => pairs.expecting(fields, self.checks_pairs),
                    Token::Leaf(leaf) => return unlikely_leaf(leaf, visitor),
                    Token::Array(members) => return self.unlikely_array(members, visitor),
                    Token::Tag(tag) if SHOWS_TAGS => return self.tag_as_newtype(tag, visitor),
                    _ => return Err(Cause::Refused.error()),
                }
            }
        };
        self.fields(&mut pairs, fields, visitor)
    }
}

/// Shows a value with nothing inside to a visitor that has asked for a map.
#[cold]
#[inline(never)]
fn unlikely_leaf<'de, V: Visitor<'de>>(leaf: Leaf<'_, 'de>, visitor: V) -> Result<V::Value> {
    leaf.visit::<hint::Other, V>(true, visitor)
}

/// Passes on the result of a call that is not inlined, by way of a copy. If the call wrote straight to where the inlined
/// code's result goes, a small result could not stay in registers.
#[allow(clippy::needless_match)]
#[cfg_attr(not(debug_assertions), inline(always))]
fn copied<T>(result: Result<T>) -> Result<T> {
    match result {
        Ok(value) => Ok(value),
        Err(error) => Err(error),
    }
}

macro_rules! integers {
    ($($method:ident: $hint:ident,)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.integer::<hint::$hint, V>(visitor)
        }
    )*};
}

macro_rules! same_as {
    ($target:ident: $($method:ident($($hint:ty),*))*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method<V: Visitor<'de>>(self, $(_: $hint,)* visitor: V) -> Result<V::Value> {
            self.$target(visitor)
        }
    )*};
}

impl<'de, C: Cursor<'de>> Deserializer<'de> for &mut Reader<C> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        #[cfg(feature = "alloc")]
        if guess::may_be_ciborium_value::<V>()
            && !self.is_strict
            && tags::may_be_ciborium_tag(self.cursor.peek()?)
            && guess::is_ciborium_value(&visitor)
        {
            return tags::read_for_ciborium(self, true, visitor);
        }
        if SHOWS_TAGS && tags::is_tagged(self)? && !guess::fails_for_tags(&visitor) {
            return self.any::<hint::Tags, V>(visitor);
        }
        match self.cursor.window().first().copied() {
            Some(..BYTES | FALSE..) => {
                if let Some((head, Some(leaf))) =
                    Head::try_read(self.cursor.window(), 0).map(|head| (head, Leaf::from_head(head)))
                {
                    self.cursor.consume(head.len());
                    return leaf.visit::<hint::Any, V>(true, visitor);
                }
            }
            Some(TEXT..ARRAY) => {
                if let Some(text) = self.cursor.borrowed_text() {
                    return visitor.visit_borrowed_str(text);
                }
            }
            _ => return self.any_container(visitor),
        }
        self.any::<hint::Any, V>(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let [byte @ (FALSE | TRUE), ..] = *self.cursor.window() else {
            return copied(self.any::<hint::Other, V>(visitor));
        };
        self.cursor.consume(1);
        visitor.visit_bool(byte == TRUE)
    }

    integers! {
        deserialize_u8: U8, deserialize_u16: U16, deserialize_u32: U32, deserialize_u64: Long, deserialize_u128: Wide,
        deserialize_i8: I8, deserialize_i16: I16, deserialize_i32: I32, deserialize_i64: Long, deserialize_i128: Wide,
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Some(&[F64, ref bits @ ..]) = self.cursor.window().first_chunk::<9>() else {
            return copied(self.other_float(visitor));
        };
        let value = f64::from_be_bytes(*bits);
        self.cursor.consume(9);
        visitor.visit_f64(value)
    }

    same_as!(other_float: deserialize_f32());

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.text(true, visitor)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.text(false, visitor)
    }

    same_as!(deserialize_string: deserialize_char());

    #[inline(never)]
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        guess::announce_reader(&visitor);
        self.any::<hint::Text, V>(visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.any::<hint::Bytes, V>(visitor)
    }

    same_as!(deserialize_bytes: deserialize_byte_buf());

    /// As in serde_cbor, a `null` with a tag is `Some`. A strict reader takes `undefined` for `Some` too.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let byte = self.cursor.peek()?;
        if byte == NULL || byte == UNDEFINED && !self.is_strict {
            self.cursor.consume(1);
            return visitor.visit_none();
        }
        visitor.visit_some(self)
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let [NULL, ..] = *self.cursor.window() else { return self.any::<hint::Other, V>(visitor) };
        self.cursor.consume(1);
        visitor.visit_unit()
    }

    same_as!(deserialize_unit: deserialize_unit_struct(&'static str));

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if names::is(name, names::TAGGED) && self.is_strict && !(SHOWS_TAGS && tags::is_tagged(self)?) {
            return self.deserialize_any(visitor);
        } else if names::is(name, names::TAGGED) || names::is(name, names::REQUIRED) {
            return tags::read_tagged(self, visitor);
        } else if names::is(name, names::SIMPLE) {
            return self.any::<hint::Simple, V>(visitor);
        }
        #[cfg(feature = "alloc")]
        if names::is(name, names::RAW) {
            return tags::read_raw(self, visitor);
        } else if names::is(name, names::ANY_ITEM) {
            return tags::read_any_item(self, visitor);
        }
        self.in_newtype(|reader| visitor.visit_newtype_struct(reader))
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Some(count) = self.cursor.take_head(ARRAY) else {
            let mut value = None;
            self.other_sequence(visitor, &mut value)?;
            return value.ok_or_else(|| Cause::Refused.error());
        };
        self.descend()?;
        let result = self.array(Members::counted(count), visitor);
        *self.cursor.levels() += 1;
        result
    }

    same_as!(deserialize_seq: deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize));

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_struct("", &[], visitor)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(self, _: &'static str, fields: FieldNames, visitor: V) -> Result<V::Value> {
        let mut exit = None;
        let result = self.map(fields, &mut exit, visitor);
        match exit {
            Some(exit) => self.leave(exit),
            None => *self.cursor.levels() += 1,
        }
        result
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: FieldNames,
        visitor: V,
    ) -> Result<V::Value> {
        if names::is(name, names::ciborium::ENUM) && !self.is_strict {
            #[cfg(feature = "alloc")]
            return tags::read_for_ciborium(self, false, visitor);
            #[cfg(not(feature = "alloc"))]
            return Err(Cause::NeedsOptions.error());
        }
        enums::read(self, variants, visitor)
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        ignore(self).and_then(|()| visitor.visit_unit())
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.cursor.options().human_readable
    }
}
