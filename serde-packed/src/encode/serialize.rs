//! Serde's data model as CBOR, in the same bytes as serde_cbor.

use super::marks::{Mark, Side};
use super::{Announced, Compound, Encoder, Output};
use crate::error::{Error, Result};
use crate::names::{self, ciborium};
use crate::wire::{self, float, Head, ARRAY, BYTES, MAP, NINT, TEXT, UINT};
use core::fmt::Display;
use serde::ser::{self, Serialize, Serializer};

impl<O: Output> Encoder<O> {
    /// An integer, as a bignum if no head holds it. A negative one is -1 less the magnitude.
    fn wide(&mut self, magnitude: u128, negative: bool) -> Result<()> {
        if let Ok(magnitude) = u64::try_from(magnitude) {
            return self.output.integer(if negative { NINT } else { UINT }, magnitude);
        }
        self.output.tag(2 + u64::from(negative))?;
        self.output.string(BYTES, &magnitude.to_be_bytes()[magnitude.leading_zeros() as usize / 8..])
    }

    #[inline(never)]
    fn narrow_float(&mut self, value: f64) -> Result<()> {
        self.output.float(float::narrowest(value))
    }

    /// Writes an `f32` in its shortest form. It uses no `f64`, whose code a microcontroller would have to link.
    #[inline(never)]
    fn narrow_single(&mut self, value: f32) -> Result<()> {
        self.output.float(float::narrowest_single(value))
    }

    #[cold]
    fn announced_number(&mut self, number: u64) -> Result<()> {
        self.write_number.take().map_or(Ok(()), |write| write(&mut self.output, number))
    }

    #[cfg_attr(feature = "alloc", inline(always))]
    fn variant(&mut self, index: u32, name: &'static str, as_index: bool) -> Result<()> {
        if as_index {
            return self.output.integer(UINT, index.into());
        }
        self.output.variant(name)
    }

    /// Opens a variant with content: a map of one pair, or an array with `len` more elements.
    ///
    /// In a map, serde_cbor's `packed_format` numbers struct variants but names the others.
    #[cfg_attr(feature = "alloc", inline(always))]
    fn open_variant(&mut self, index: u32, name: &'static str, len: usize, is_struct: bool) -> Result<()> {
        let legacy = self.style.legacy_enums;
        if !(legacy || self.style.integer_keys && is_struct) {
            return self.output.open_variant(name);
        } else if legacy {
            self.output.open(ARRAY, Some(len + 1))?;
        } else {
            self.output.open(MAP, Some(1))?;
        }
        self.variant(index, name, self.style.integer_keys && (legacy || is_struct))
    }

    #[inline(always)]
    fn open(&mut self, major: u8, len: Option<usize>) -> Result<Compound<'_, O>> {
        let fields = self.output.open_members(major, len)?;
        Ok(Compound::new(self, len, fields))
    }

    #[inline(always)]
    fn open_struct(&mut self, len: usize) -> Result<Compound<'_, O>> {
        let fields = self.output.open_struct(len)?;
        Ok(Compound::new(self, Some(len), fields))
    }

    /// Acts on the name of an enum or struct, which is where the macro marks enums.
    #[inline(always)]
    fn note_name(&mut self, name: &'static str) {
        if names::ends_with_keys(name) {
            self.output.expect_mark(Mark::Keys);
            self.output.mark(Mark::Keys);
        }
    }

    /// Acts on a newtype's name if it is one of ours. Gives the mark that it is, if any.
    #[inline(always)]
    fn newtype(&mut self, name: &'static str) -> Result<Option<Mark>> {
        if let Announced::Affix(side) = self.announced {
            self.announced = Announced::Nothing;
            return Ok(Some(Mark::Affix(side, Some(name))));
        }
        if !matches!(name.as_bytes(), [0, ..]) {
            return Ok(None);
        }
        #[cfg(feature = "alloc")]
        if names::is(name, names::RAW) {
            self.announced = Announced::Raw;
        }
        if let Some((mark, affix_follows)) = mark_named(name) {
            self.output.expect_mark(mark);
            match mark {
                Mark::Affix(side, _) if affix_follows => self.announced = Announced::Affix(side),
                _ => return Ok(Some(mark)),
            }
        } else if names::is(name, names::SIMPLE) {
            self.write_number = Some(simple_value);
        } else if let Some(tag) = names::read_tag_digit(name, &mut self.tag) {
            self.output.tag(tag)?;
        }
        Ok(None)
    }
}

fn simple_value(output: &mut impl Output, value: u64) -> Result<()> {
    match u8::try_from(value) {
        Ok(value @ (..24 | 32..)) => output.simple(value),
        _ => Err(ser::Error::custom("simple values 24 to 31 do not exist")),
    }
}

/// The mark that a newtype's name is, and whether the name of the newtype inside it is its affix.
#[inline(always)]
fn mark_named(name: &str) -> Option<(Mark, bool)> {
    Some(match name {
        _ if names::is(name, names::KEYS) => (Mark::Keys, false),
        _ if names::is(name, names::SHARE) => (Mark::Share, false),
        _ if names::is(name, names::PREFIX) => (Mark::Affix(Side::Prefix, None), false),
        _ if names::is(name, names::SUFFIX) => (Mark::Affix(Side::Suffix, None), false),
        _ if names::is(name, names::GIVEN_PREFIX) => (Mark::Affix(Side::Prefix, None), true),
        _ if names::is(name, names::GIVEN_SUFFIX) => (Mark::Affix(Side::Suffix, None), true),
        _ => return None,
    })
}

macro_rules! widen {
    ($($method:ident($type:ty) as $target:ident,)*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result<()> {
            self.$target(value.into())
        }
    )*};
}

impl<'a, O: Output> Serializer for &'a mut Encoder<O> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Compound<'a, O>;
    type SerializeTuple = Self::SerializeSeq;
    type SerializeTupleStruct = Self::SerializeSeq;
    type SerializeTupleVariant = Self::SerializeSeq;
    type SerializeMap = Self::SerializeSeq;
    type SerializeStruct = Self::SerializeSeq;
    type SerializeStructVariant = Self::SerializeSeq;

    #[inline]
    fn serialize_bool(self, value: bool) -> Result<()> {
        self.output.constant(wire::FALSE + u8::from(value))
    }

    widen! {
        serialize_i8(i8) as serialize_i64,
        serialize_i16(i16) as serialize_i64,
        serialize_i32(i32) as serialize_i64,
        serialize_u16(u16) as serialize_u32,
    }

    #[inline]
    fn serialize_u32(self, value: u32) -> Result<()> {
        self.output.integer(UINT, value.into())
    }

    #[inline]
    fn serialize_u8(self, value: u8) -> Result<()> {
        if self.write_number.is_some() {
            return self.announced_number(value.into());
        }
        self.output.integer(UINT, value.into())
    }

    #[inline]
    fn serialize_u64(self, value: u64) -> Result<()> {
        if self.write_number.is_some() {
            return self.announced_number(value);
        }
        self.output.integer(UINT, value)
    }

    #[inline]
    fn serialize_i64(self, value: i64) -> Result<()> {
        let sign = value >> 63;
        self.output.integer(sign as u8 & NINT, (value ^ sign) as u64)
    }

    fn serialize_u128(self, value: u128) -> Result<()> {
        self.wide(value, false)
    }

    #[inline]
    fn serialize_i128(self, value: i128) -> Result<()> {
        self.wide((value ^ value >> 127) as u128, value < 0)
    }

    #[inline]
    fn serialize_f32(self, value: f32) -> Result<()> {
        if wire::FAST && value.to_bits() & 0x1fff != 0 && !value.is_nan() {
            return self.output.float(Head { arg: value.to_bits().into(), byte: wire::F32, size: 5 });
        }
        self.narrow_single(value)
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Result<()> {
        if float::is_wide(value) {
            return self.output.float(Head { arg: value.to_bits(), byte: wire::F64, size: 9 });
        }
        self.narrow_float(value)
    }

    fn serialize_char(self, value: char) -> Result<()> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<()> {
        self.output.string(TEXT, value.as_bytes())
    }

    #[inline]
    fn serialize_bytes(self, value: &[u8]) -> Result<()> {
        #[cfg(feature = "alloc")]
        if self.announced == Announced::Raw {
            self.announced = Announced::Nothing;
            return self.output.raw(value);
        }
        self.output.string(BYTES, value)
    }

    #[inline]
    fn serialize_none(self) -> Result<()> {
        self.output.constant(wire::NULL)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        value.serialize(self)
    }

    #[inline]
    fn serialize_unit(self) -> Result<()> {
        self.serialize_none()
    }

    #[inline]
    fn serialize_unit_struct(self, _: &'static str) -> Result<()> {
        self.serialize_none()
    }

    #[inline(always)]
    fn serialize_unit_variant(self, name: &'static str, index: u32, variant: &'static str) -> Result<()> {
        self.note_name(name);
        self.variant(index, variant, self.style.integer_keys)
    }

    #[inline(always)]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Result<()> {
        let outer = self.newtype(name)?.map(|mark| self.output.mark(mark));
        self.output.newtype(name);
        let is_opposite = names::is(name, names::OPPOSITE);
        self.style.human_readable ^= is_opposite;
        let outcome = value.serialize(&mut *self);
        self.style.human_readable ^= is_opposite;
        if let Some(outer) = outer {
            self.output.restore(outer);
        }
        outcome
    }

    #[inline(always)]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<()> {
        self.note_name(name);
        if !(names::is(name, ciborium::ENUM) && names::is(variant, ciborium::UNTAGGED)) {
            self.open_variant(index, variant, 1, false)?;
        }
        self.value(value)
    }

    #[inline(always)]
    fn serialize_seq(self, len: Option<usize>) -> Result<Self::SerializeSeq> {
        self.open(ARRAY, len)
    }

    #[inline(always)]
    fn serialize_tuple(self, len: usize) -> Result<Self::SerializeSeq> {
        self.open(ARRAY, Some(len))
    }

    #[inline(always)]
    fn serialize_tuple_struct(self, _: &'static str, len: usize) -> Result<Self::SerializeSeq> {
        self.open(ARRAY, Some(len))
    }

    #[inline(always)]
    fn serialize_tuple_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Self::SerializeSeq> {
        self.note_name(name);
        if names::is(name, ciborium::ENUM) && names::is(variant, ciborium::TAGGED) {
            self.write_number = Some(O::tag);
            return Ok(Compound::new(self, Some(2), O::Fields::default()));
        }
        self.open_variant(index, variant, len, false)?;
        if self.style.legacy_enums {
            return Ok(Compound::new(self, Some(len), O::Fields::default()));
        }
        self.open(ARRAY, Some(len))
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Result<Self::SerializeSeq> {
        self.open(MAP, len)
    }

    #[inline(always)]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Self::SerializeSeq> {
        self.note_name(name);
        self.open_struct(len)
    }

    #[inline(always)]
    fn serialize_struct_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Self::SerializeSeq> {
        self.note_name(name);
        self.open_variant(index, variant, 1, true)?;
        self.open_struct(len)
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<()> {
        self.output.display(&value)
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.style.human_readable
    }
}
