//! What a target has asked for, and handing it a value with nothing inside in that way.

use super::leaf::{Leaf, Want};
use crate::error::{Cause, Error, Result};
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::de::Visitor;

/// What a target has asked for, as a type, so that its visitor is compiled only for that.
pub trait Hint {
    const WANT: Want;
    /// Whether integers beyond 64 bits are worth their code where flash is short. To refuse one,
    /// serde's own visitors format it.
    const IS_WIDE: bool = false;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unsigned<'de, V: Visitor<'de>>(n: u64, size: u8, visitor: V) -> Result<V::Value> {
        match size {
            ..=2 => visitor.visit_u8(n as u8),
            3 => visitor.visit_u16(n as u16),
            5 => visitor.visit_u32(n as u32),
            _ => visitor.visit_u64(n),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn negative<'de, V: Visitor<'de>>(n: i64, size: u8, visitor: V) -> Result<V::Value> {
        match size {
            1 => visitor.visit_i8(n as i8),
            2 => visitor.visit_i16(n as i16),
            3 => visitor.visit_i32(n as i32),
            _ => visitor.visit_i64(n),
        }
    }
}

/// A hint that names an integer type sends what fits to the visitor's method for that type, and any
/// other to the widest, to which serde forwards the narrower ones.
macro_rules! hints {
    ($($name:ident: $want:ident $is_wide:literal $($unsigned:ident $signed:ident)?,)*) => {$(
        pub struct $name;

        impl Hint for $name {
            const WANT: Want = Want::$want;
            const IS_WIDE: bool = $is_wide;
            $(
                #[cfg_attr(not(debug_assertions), inline(always))]
                fn unsigned<'de, V: Visitor<'de>>(n: u64, _: u8, visitor: V) -> Result<V::Value> {
                    match n.try_into() {
                        Ok(n) => visitor.$unsigned(n),
                        _ => visitor.visit_u64(n),
                    }
                }

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn negative<'de, V: Visitor<'de>>(n: i64, _: u8, visitor: V) -> Result<V::Value> {
                    match n.try_into() {
                        Ok(n) => visitor.$signed(n),
                        _ => visitor.visit_i64(n),
                    }
                }
            )?
        }
    )*};
}

hints! {
    Any: Any true,
    Tags: Tag true,
    Other: Any false,
    Float: Float false,
    Text: Text false,
    Bytes: Bytes false,
    Sequence: Sequence false,
    Simple: Simple false,
    U8: Integer false visit_u8 visit_i64,
    U16: Integer false visit_u16 visit_i64,
    U32: Integer false visit_u32 visit_i64,
    I8: Integer false visit_u64 visit_i8,
    I16: Integer false visit_u64 visit_i16,
    I32: Integer false visit_u64 visit_i32,
    Long: Integer false visit_u64 visit_i64,
    Wide: Integer true visit_u64 visit_i64,
}

impl<'de> Leaf<'_, 'de> {
    /// Hands the leaf to a visitor. Without `is_wide`, an integer beyond 64 bits is an error.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn visit<H: Hint, V: Visitor<'de>>(self, is_wide: bool, visitor: V) -> Result<V::Value> {
        match self {
            Leaf::Unit => visitor.visit_unit(),
            Leaf::Bool(value) => visitor.visit_bool(value),
            Leaf::Unsigned(n, size) => H::unsigned(n, size, visitor),
            Leaf::Negative(n, size) if n >> 63 == 0 => H::negative(!(n as i64), size, visitor),
            Leaf::Negative(n, _) if is_wide => visitor.visit_i128(!i128::from(n)).map_err(too_wide::<H>),
            Leaf::Big(bytes, is_negative) if is_wide => {
                visit_big(bytes, is_negative, H::WANT, visitor).map_err(too_wide::<H>)
            }
            // With no allocator, a struct gets the same error as for any other leaf. That saves 450 bytes for a
            // protocol.
            Leaf::Negative(..) | Leaf::Big(..) => Err(if crate::wire::FAST || matches!(H::WANT, Want::Integer) {
                Cause::OutOfRange
            } else {
                Cause::WrongType
            }
            .error()),
            Leaf::F32(n) => visitor.visit_f32(n),
            Leaf::F64(n) => visitor.visit_f64(n),
            Leaf::Str(text) => visitor.visit_str(text).map_err(unlent::<H>),
            Leaf::LentStr(text) => visitor.visit_borrowed_str(text),
            Leaf::Bytes(bytes) => visitor.visit_bytes(bytes).map_err(unlent::<H>),
            Leaf::LentBytes(bytes) => visitor.visit_borrowed_bytes(bytes),
        }
    }
}

/// Explains the error of a visitor that has refused a string which cannot be borrowed. If the visitor asked for a
/// string, it may take only borrowed ones.
#[cfg_attr(not(debug_assertions), inline(always))]
fn unlent<H: Hint>(error: Error) -> Error {
    if matches!(H::WANT, Want::Text | Want::Bytes) {
        return error.for_unlent_string();
    }
    error
}

/// The error of a visitor that has refused an integer beyond 64 bits. Serde calls that a wrong type, even for an `i64`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn too_wide<H: Hint>(error: Error) -> Error {
    if matches!(H::WANT, Want::Integer) {
        return error.for_wide_integer();
    }
    error
}

fn magnitude(bytes: &[u8]) -> Option<u128> {
    bytes.iter().try_fold(0u128, |n, &byte| (n >> 120 == 0).then_some(n << 8 | u128::from(byte)))
}

/// Beyond 128 bits, `Value` gets the tag and the bytes, and a visitor of anything else the bytes
/// alone, unless that would lose the sign.
#[cold]
fn visit_big<'de, V: Visitor<'de>>(bytes: &[u8], is_negative: bool, want: Want, visitor: V) -> Result<V::Value> {
    match magnitude(bytes) {
        Some(n) if !is_negative => visitor.visit_u128(n),
        Some(n) if n >> 127 == 0 => visitor.visit_i128(!(n as i128)),
        _ if crate::guess::is_our_value(&visitor) => {
            let tagged = MapDeserializer::new([(2 + u64::from(is_negative), bytes)].into_iter());
            visitor.visit_enum(MapAccessDeserializer::new(tagged))
        }
        _ if matches!(want, Want::Any | Want::Float) && !is_negative => visitor.visit_bytes(bytes),
        _ => Err(Cause::HugeBignum.error()),
    }
}
