//! Floats in their three widths.

use super::{Head, F16, F32, F64};
use half::f16;

/// The value of a half-width float.
#[inline]
pub fn from_half(bits: u16) -> f32 {
    f16::from_bits(bits).to_f32()
}

/// The value of a float head.
#[cfg(feature = "alloc")]
pub fn value(head: Head) -> f64 {
    match head.byte {
        F16 => from_half(head.arg as u16).into(),
        F32 => f32::from_bits(head.arg as u32).into(),
        _ => f64::from_bits(head.arg),
    }
}

/// Whether only 64 bits can hold the value. Most floats in real data end here.
#[inline(always)]
pub fn is_wide(value: f64) -> bool {
    value.to_bits() & ((1 << 29) - 1) != 0 && !value.is_nan()
}

/// The narrowest head that holds the value exactly. Every NaN becomes the one quiet NaN.
pub fn narrowest(value: f64) -> Head {
    let single = value as f32;
    if f64::from(single) != value && !value.is_nan() {
        return Head { arg: value.to_bits(), byte: F64, size: 9 };
    }
    narrowest_single(single)
}

/// The narrowest head that holds an `f32` exactly. Every NaN becomes the one quiet NaN.
#[inline]
pub fn narrowest_single(value: f32) -> Head {
    let bits = value.to_bits();
    if bits << 1 > f32::INFINITY.to_bits() << 1 {
        return Head { arg: 0x7e00, byte: F16, size: 3 };
    }
    if bits & ((1 << 13) - 1) == 0 {
        let half = f16::from_f32(value);
        if half.to_f32().to_bits() == bits {
            return Head { arg: half.to_bits().into(), byte: F16, size: 3 };
        }
    }
    Head { arg: bits.into(), byte: F32, size: 5 }
}

/// The narrowest head for the same float as `head`. A NaN keeps its sign and payload.
#[cfg(feature = "alloc")]
pub fn shortest(head: Head) -> Head {
    let value = value(head);
    if !value.is_nan() {
        return narrowest(value);
    }
    // A cast would make a signalling NaN quiet, so the bits are moved by hand.
    let (sign, payload) = match head.byte {
        F16 => (head.arg >> 15, head.arg << 54),
        F32 => (head.arg >> 31, head.arg << 41),
        _ => (head.arg >> 63, head.arg << 12),
    };
    match payload.trailing_zeros() {
        54.. => Head { arg: sign << 15 | 0x1f << 10 | payload >> 54, byte: F16, size: 3 },
        41.. => Head { arg: sign << 31 | 0xff << 23 | payload >> 41, byte: F32, size: 5 },
        _ => Head { arg: sign << 63 | 0x7ff << 52 | payload >> 12, byte: F64, size: 9 },
    }
}

/// One head for all floats that are the same key (RFC 8949, 5.6.1): a zero or a NaN has no sign.
#[cfg(feature = "alloc")]
pub fn identity(head: Head) -> Head {
    let (mut shortest, value) = (shortest(head), value(head));
    if value == 0.0 || value.is_nan() {
        shortest.arg &= !(1 << (8 * shortest.size - 9));
    }
    shortest
}

/// The `f64` nearest to a 128-bit float, given its two halves. It has no `u128` and no variable shift, to spare a
/// device's flash.
pub fn from_quad(high: u64, low: u64) -> f64 {
    // The first 62 bits of the fraction. The last of those is also set if any later one is, which rounds the same.
    let fraction = high << 16 >> 2 | low >> 50 | u64::from(low << 14 != 0);
    let magnitude = match ((high >> 48) as i32 & 0x7fff) - 16383 {
        16384 if fraction != 0 => f64::NAN.to_bits(),
        1024.. => f64::INFINITY.to_bits(),
        ..-1075 => 0,
        power => {
            // Results below the normal range keep fewer bits. A carry moves into the exponent.
            let digits = (power..-1022).fold(fraction | 1 << 62, |digits, _| digits >> 1 | digits & 1);
            let rounded = (digits + (1 << 9) - 1 + (digits >> 10 & 1)) >> 10;
            (((power + 1022).max(0) as u64) << 52) + rounded
        }
    };
    f64::from_bits(magnitude | high & 1 << 63)
}
