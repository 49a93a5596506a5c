//! RFC 8746's typed arrays: tags 64 to 87 around a byte string of numbers.

use super::float;

/// The type of a typed array's elements, which is the low bits of its tag.
#[derive(Clone, Copy)]
pub struct Element(u8);

#[derive(Clone, Copy)]
pub enum Number {
    Unsigned(u64),
    Signed(i64),
    Single(f32),
    Double(f64),
}

impl Element {
    /// The one tag in the range that is not assigned.
    pub const RESERVED_TAG: u64 = 76;

    pub fn from_tag(tag: u64) -> Option<Element> {
        ((64..=87).contains(&tag) && tag != Self::RESERVED_TAG).then_some(Element(tag as u8 & 31))
    }

    pub fn is_float(self) -> bool {
        self.0 & 16 != 0
    }

    /// The size of one element in bytes.
    pub fn width(self) -> usize {
        1 << ((self.0 & 3) + u8::from(self.is_float()))
    }

    /// Reads one element from exactly [`width`](Self::width) bytes.
    pub fn read(self, bytes: &[u8]) -> Number {
        let push = |bits: u128, byte: &u8| bits << 8 | u128::from(*byte);
        let little_endian = self.0 & 4 != 0;
        let bits = if little_endian { bytes.iter().rev().fold(0, push) } else { bytes.iter().fold(0, push) };
        match bytes.len() {
            2 if self.is_float() => Number::Single(float::from_half(bits as u16)),
            4 if self.is_float() => Number::Single(f32::from_bits(bits as u32)),
            8 if self.is_float() => Number::Double(f64::from_bits(bits as u64)),
            16 => Number::Double(float::from_quad(bits)),
            len if self.0 & 8 != 0 => Number::Signed((bits as i64) << (64 - 8 * len) >> (64 - 8 * len)),
            _ => Number::Unsigned(bits as u64),
        }
    }
}
