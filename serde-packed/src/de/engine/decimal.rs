//! A decimal fraction, which is tag 4, for a target that asks for a float.

use super::decoder::Decoder;
use super::leaf::{Leaf, StringTag};
use super::token::{Token, Want};
use super::walk::Walk;
use crate::decimal::{ScaledNumber, TAG};
use crate::error::{Cause, Result};
use crate::tables::Profile;

impl Walk<'_> {
    /// Whether the array that has been opened is the content of tag 4.
    pub fn is_in_decimal(&self) -> bool {
        self.dropped_tag.is_some_and(|StringTag(tag)| u64::from(tag.get()) == TAG)
    }
}

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Reads the exponent and the mantissa that an array has, and gives the nearest float.
    #[inline(never)]
    pub fn decimal_as_float(&mut self, array: &mut Walk<'de>) -> Result<f64> {
        let exponent = self.element(array, small_integer)?;
        let number = self.element(array, |leaf| match leaf {
            Leaf::Big(bytes, is_negative) => ScaledNumber::of_bignum(is_negative, bytes, exponent),
            leaf => ScaledNumber::of_integer(small_integer(leaf)?, exponent),
        })?;
        number.to_float().ok_or_else(|| Cause::OutOfRange.error())
    }

    /// What `convert` makes of the array's next element.
    fn element<T>(&mut self, array: &mut Walk<'de>, convert: impl FnOnce(Leaf<'_, 'de>) -> Option<T>) -> Result<T> {
        if !self.advance(array)? {
            return Err(Cause::NotDecimal.error());
        }
        let mut walk = Walk::new();
        let converted = self.token(Want::Integer, &mut walk).and_then(|token| match token {
            Token::Leaf(leaf) => convert(leaf).ok_or_else(|| Cause::NotDecimal.error()),
            _ => Err(Cause::NotDecimal.error()),
        });
        self.close(&mut walk, converted)
    }
}

fn small_integer(leaf: Leaf<'_, '_>) -> Option<i128> {
    match leaf {
        Leaf::Unsigned(number, _) => Some(number.into()),
        Leaf::Negative(number, _) => Some(!i128::from(number)),
        _ => None,
    }
}
