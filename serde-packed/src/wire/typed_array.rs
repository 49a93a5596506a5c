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
        (matches!(tag, 64..=87) && tag != Self::RESERVED_TAG).then_some(Element(tag as u8 & 31))
    }

    pub fn is_float(self) -> bool {
        self.0 & 16 != 0
    }

    fn is_signed(self) -> bool {
        self.0 & 8 != 0
    }

    /// The size of one element in bytes.
    pub fn width(self) -> usize {
        1 << ((self.0 & 3) + u8::from(self.is_float()))
    }

    /// Reads one element from exactly [`width`](Self::width) bytes.
    pub fn read(self, bytes: &[u8]) -> Number {
        // The most significant eight bytes go in `high`, and any further ones in `low`.
        let (mut high, mut low, last) = (0u64, 0u64, bytes.len().wrapping_sub(1));
        for place in 0..bytes.len() {
            let byte = bytes.get(if self.0 & 4 != 0 { last - place } else { place }).copied().unwrap_or(0);
            if place == 0 && self.is_signed() && byte >= 0x80 {
                high = u64::MAX;
            }
            let half = if place < 8 { &mut high } else { &mut low };
            *half = *half << 8 | u64::from(byte);
        }
        match bytes.len() {
            2 if self.is_float() => Number::Single(float::from_half(high as u16)),
            4 if self.is_float() => Number::Single(f32::from_bits(high as u32)),
            8 if self.is_float() => Number::Double(f64::from_bits(high)),
            16 => Number::Double(float::from_quad(high, low)),
            _ if self.is_signed() => Number::Signed(high as i64),
            _ => Number::Unsigned(high),
        }
    }
}
