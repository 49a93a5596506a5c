//! Values with nothing inside them, and handing them to a visitor.

use crate::error::{Error, ErrorKind, Result};
use crate::wire::{self, float, typed_array::Number, Head};
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::de::{self, DeserializeSeed, Unexpected, Visitor};

/// Integers keep the width that they were written with, since serde_cbor's visitors see it too.
#[derive(Clone, Copy)]
pub enum Leaf<'t, 'de> {
    Unit,
    Bool(bool),
    U8(u8),
    U16(u16),
    U32(u32),
    U64(u64),
    I8(i8),
    I16(i16),
    I32(i32),
    I64(i64),
    /// The magnitude's high and low halves, and whether the number is -1 less that.
    Wide(u64, u64, bool),
    /// A bignum beyond that: its bytes, and whether it is negative.
    Huge(&'t [u8], bool),
    /// An element of a byte string, which only `u8` may take.
    Byte(u8),
    F32(f32),
    F64(f64),
    Str(&'t str),
    LentStr(&'de str),
    Bytes(&'t [u8]),
    LentBytes(&'de [u8]),
}

impl<'de> Leaf<'_, 'de> {
    /// The value of a head that is a whole item. `None` for a simple value that serde lacks.
    #[inline(always)]
    pub fn from_head(head: Head) -> Option<Self> {
        let n = head.arg;
        Some(match head.byte {
            0x00..=0x18 => Leaf::U8(n as u8),
            0x19 => Leaf::U16(n as u16),
            0x1a => Leaf::U32(n as u32),
            0x1b => Leaf::U64(n),
            0x20..=0x37 => Leaf::I8(!(n as i8)),
            0x38 => Leaf::I16(!(n as i16)),
            0x39 => Leaf::I32(!(n as i32)),
            0x3a | 0x3b => Leaf::integer(n.into(), true),
            wire::FALSE | wire::TRUE => Leaf::Bool(head.byte == wire::TRUE),
            wire::NULL | wire::UNDEFINED => Leaf::Unit,
            wire::F16 => Leaf::F32(float::from_half(n as u16)),
            wire::F32 => Leaf::F32(f32::from_bits(n as u32)),
            wire::F64 => Leaf::F64(f64::from_bits(n)),
            _ => return None,
        })
    }

    #[inline]
    fn integer(magnitude: u128, negative: bool) -> Self {
        match (u64::try_from(magnitude), i64::try_from(magnitude)) {
            (_, Ok(n)) if negative => Leaf::I64(!n),
            (Ok(n), _) if !negative => Leaf::U64(n),
            _ => Leaf::Wide((magnitude >> 64) as u64, magnitude as u64, negative),
        }
    }

    /// The value of a bignum, if it fits in 128 bits.
    pub fn bignum(bytes: &[u8], negative: bool) -> Option<Self> {
        let magnitude = bytes.iter().try_fold(0u128, |n, &byte| Some(n.checked_mul(256)? | u128::from(byte)))?;
        (!negative || magnitude >> 127 == 0).then(|| Leaf::integer(magnitude, negative))
    }

    pub fn from_number(number: Number) -> Self {
        match number {
            Number::Unsigned(n) => Leaf::U64(n),
            Number::Signed(n) => Leaf::I64(n),
            Number::Single(n) => Leaf::F32(n),
            Number::Double(n) => Leaf::F64(n),
        }
    }
}

#[cold]
pub fn too_wide() -> Error {
    Error::new(ErrorKind::Data, "the bignum does not fit in 128 bits")
}

#[cold]
pub fn only_bytes() -> Error {
    Error::new(ErrorKind::Data, "invalid type: byte string, which is a sequence only of `u8`")
}

/// Checks that an element would be a `u8`, where there is none to give it.
#[cold]
pub fn expect_byte<'de, S: DeserializeSeed<'de>>(seed: S) -> Result<()> {
    struct Probe<'a>(&'a mut bool);
    impl<'de> de::Deserializer<'de> for Probe<'_> {
        type Error = Error;

        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
            Err(only_bytes())
        }

        fn deserialize_u8<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            *self.0 = true;
            self.deserialize_any(visitor)
        }

        fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.deserialize_u8(visitor)
        }

        fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
            visitor.visit_newtype_struct(self)
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 i128 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
            unit_struct seq tuple tuple_struct map struct enum identifier
        }
    }
    let mut is_byte = false;
    let _ = seed.deserialize(Probe(&mut is_byte));
    if is_byte {
        Ok(())
    } else {
        Err(only_bytes())
    }
}

/// Something that can be handed to a visitor.
pub trait Visit<'de>: Copy {
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value>;

    fn is_unit(self) -> bool {
        false
    }
}

impl<'de> Visit<'de> for Leaf<'_, 'de> {
    #[inline]
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Leaf::Unit => visitor.visit_unit(),
            Leaf::Bool(value) => visitor.visit_bool(value),
            Leaf::Huge(bytes, negative) if super::tagged::is_value::<V>() => {
                let tagged = MapDeserializer::new([(2 + u64::from(negative), bytes)].into_iter());
                visitor.visit_enum(MapAccessDeserializer::new(tagged))
            }
            Leaf::Huge(bytes, false) => visitor.visit_bytes(bytes),
            Leaf::Huge(_, true) => Err(too_wide()),
            Leaf::U8(n) | Leaf::Byte(n) => visitor.visit_u8(n),
            Leaf::U16(n) => visitor.visit_u16(n),
            Leaf::U32(n) => visitor.visit_u32(n),
            Leaf::U64(n) => visitor.visit_u64(n),
            Leaf::I8(n) => visitor.visit_i8(n),
            Leaf::I16(n) => visitor.visit_i16(n),
            Leaf::I32(n) => visitor.visit_i32(n),
            Leaf::I64(n) => visitor.visit_i64(n),
            Leaf::Wide(high, low, false) => visitor.visit_u128(u128::from(high) << 64 | u128::from(low)),
            Leaf::Wide(high, low, true) => visitor.visit_i128(!(i128::from(high) << 64 | i128::from(low))),
            Leaf::F32(n) => visitor.visit_f32(n),
            Leaf::F64(n) => visitor.visit_f64(n),
            Leaf::Str(text) => visitor.visit_str(text),
            Leaf::LentStr(text) => visitor.visit_borrowed_str(text),
            Leaf::Bytes(bytes) => visitor.visit_bytes(bytes),
            Leaf::LentBytes(bytes) => visitor.visit_borrowed_bytes(bytes),
        }
    }

    fn is_unit(self) -> bool {
        matches!(self, Leaf::Unit)
    }
}

/// A key that is known to be text.
impl<'de> Visit<'de> for &'de str {
    #[inline(always)]
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_borrowed_str(self)
    }
}

/// A deserializer of one value that has been read already. As an enum, it is a unit variant.
pub struct Single<T> {
    pub value: T,
    pub human_readable: bool,
}

impl<'de, T: Visit<'de>> de::Deserializer<'de> for Single<T> {
    type Error = Error;

    #[inline(always)]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.value.visit(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.value.is_unit() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(self)
    }

    fn is_human_readable(&self) -> bool {
        self.human_readable
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl<'de, T: Visit<'de>> de::EnumAccess<'de> for Single<T> {
    type Error = Error;
    type Variant = UnitOnly;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, UnitOnly)> {
        Ok((seed.deserialize(self)?, UnitOnly))
    }
}

pub struct UnitOnly;

fn not_unit(expected: &'static str) -> Error {
    de::Error::invalid_type(Unexpected::UnitVariant, &expected)
}

impl<'de> de::VariantAccess<'de> for UnitOnly {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, _: S) -> Result<S::Value> {
        Err(not_unit("newtype variant"))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, _: V) -> Result<V::Value> {
        Err(not_unit("tuple variant"))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], _: V) -> Result<V::Value> {
        Err(not_unit("struct variant"))
    }
}
