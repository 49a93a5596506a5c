//! Values with nothing inside them, and handing them to a visitor.

use crate::error::{Cause, Result};
use crate::wire::{self, float, Head};
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::de::Visitor;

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

    /// Hands it to a visitor, whatever its size.
    #[inline]
    pub fn visit_wide<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Leaf::Wide(high, low, false) => visitor.visit_u128(u128::from(high) << 64 | u128::from(low)),
            Leaf::Wide(high, low, true) => visitor.visit_i128(!(i128::from(high) << 64 | i128::from(low))),
            Leaf::Huge(bytes, negative) if cfg!(feature = "alloc") && super::tagged::is_value::<V>() => {
                let tagged = MapDeserializer::new([(2 + u64::from(negative), bytes)].into_iter());
                visitor.visit_enum(MapAccessDeserializer::new(tagged))
            }
            Leaf::Huge(bytes, false) => visitor.visit_bytes(bytes),
            Leaf::Huge(_, true) => Err(Cause::HugeBignum.error()),
            narrow => narrow.visit_narrow(visitor),
        }
    }

    /// The same, but an integer beyond 64 bits is an error.
    #[inline]
    pub fn visit_narrow<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Leaf::Unit => visitor.visit_unit(),
            Leaf::Bool(value) => visitor.visit_bool(value),
            Leaf::U8(n) => visitor.visit_u8(n),
            Leaf::U16(n) => visitor.visit_u16(n),
            Leaf::U32(n) => visitor.visit_u32(n),
            Leaf::U64(n) => visitor.visit_u64(n),
            Leaf::I8(n) => visitor.visit_i8(n),
            Leaf::I16(n) => visitor.visit_i16(n),
            Leaf::I32(n) => visitor.visit_i32(n),
            Leaf::I64(n) => visitor.visit_i64(n),
            Leaf::Wide(..) | Leaf::Huge(..) => Err(Cause::WideInteger.error()),
            Leaf::F32(n) => visitor.visit_f32(n),
            Leaf::F64(n) => visitor.visit_f64(n),
            Leaf::Str(text) => visitor.visit_str(text),
            Leaf::LentStr(text) => visitor.visit_borrowed_str(text),
            Leaf::Bytes(bytes) => visitor.visit_bytes(bytes),
            Leaf::LentBytes(bytes) => visitor.visit_borrowed_bytes(bytes),
        }
    }
}
