//! A decimal number as tag 4, which holds an exponent and a mantissa.
//!
//! It takes any type that shows and parses decimal text, such as rust_decimal's `Decimal` and bigdecimal's
//! `BigDecimal`. Trailing zeros are kept, so 1.50 is `4([-2, 150])`. It also reads an integer, and the text of a
//! number.
//!
//! **Nothing is rounded.** It is an error if the type cannot hold the number exactly, or if that comes as a float. So
//! is a number of more than 1,000 digits, or with an exponent beyond 1,000 either way, in writing as in reading.

use super::content::{self, ByteString, Content};
use super::field::{Convert, Decimal};
use crate::decimal::{ScaledNumber, TAG};
use crate::tags::Tagged;
use alloc::{format, string::ToString};
use core::fmt::{Debug, Display};
use core::str::FromStr;
use serde::{de, ser, Deserializer, Serialize, Serializer};

const POSITIVE: u64 = 2;
const NEGATIVE: u64 = 3;
/// A number whose text would be padded with more zeros than this is given to the type with an exponent.
const MOST_PADDING: i64 = 40;
const EXPECTED: &str = "a decimal number within 1,000 digits: two integers in tag 4, an integer, or its text";

functions!(Decimal);

impl<T: Debug + Display + FromStr> Convert<T> for Decimal {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = value.to_string();
        if text == "0" {
            text = scaled_zero(value).map_or(text, |zero| zero.without_exponent());
        }
        let number = ScaledNumber::parse(&text)
            .filter(ScaledNumber::is_within_limits)
            .ok_or_else(|| ser::Error::custom("the value is no decimal number within 1,000 digits"))?;
        if serializer.is_human_readable() {
            return serializer.serialize_str(&text);
        }
        Tagged::new(Some(TAG), (number.exponent, Mantissa(&number))).serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        let found = content::read(deserializer)?;
        let number = number_in(&found)
            .filter(ScaledNumber::is_within_limits)
            .ok_or_else(|| content::refuse(&found, EXPECTED))?;
        // A type may round as it parses, so what it shows is compared with what it was given.
        let is_exact =
            |value: &T| ScaledNumber::parse(&value.to_string()).is_some_and(|held| held.value() == number.value());
        let parse = |text: &str| text.parse().ok().filter(is_exact);
        // Not every type parses an exponent, but without one a few bytes would make it convert 1,000 digits.
        let padding = number.exponent.max(-number.exponent - number.digits.len() as i64);
        let exact = if padding > MOST_PADDING { parse(&number.with_exponent()) } else { None };
        exact
            .or_else(|| parse(&number.without_exponent()))
            .ok_or_else(|| de::Error::custom("the type cannot hold the decimal number exactly"))
    }
}

/// A zero with its decimal places. bigdecimal shows each zero as `0`, and has the places only in its debug text, which
/// is like `BigDecimal("0e-3")`.
fn scaled_zero(value: &dyn Debug) -> Option<ScaledNumber> {
    let zero = ScaledNumber::parse(format!("{value:#?}").split('"').nth(1)?)?;
    (zero.digits.is_empty() && zero.is_within_limits()).then_some(zero)
}

fn number_in(found: &Tagged<Content>) -> Option<ScaledNumber> {
    match (found.tag, &found.value) {
        (None | Some(TAG), Content::Pair(pair)) => match &**pair {
            [Tagged { tag: None, value: Content::Integer(exponent) }, mantissa] => scaled(mantissa, *exponent),
            _ => None,
        },
        (None, Content::Text(text)) => ScaledNumber::parse(text),
        _ => scaled(found, 0),
    }
}

/// An integer or a bignum, times ten to the exponent.
fn scaled(mantissa: &Tagged<Content>, exponent: i128) -> Option<ScaledNumber> {
    match (mantissa.tag, &mantissa.value) {
        (None, &Content::Integer(number)) => ScaledNumber::of_integer(number, exponent),
        (Some(tag @ (POSITIVE | NEGATIVE)), Content::Bytes(bytes)) => {
            ScaledNumber::of_bignum(tag == NEGATIVE, bytes, exponent)
        }
        _ => None,
    }
}

/// A number's digits and sign, which are written as an integer or a bignum.
struct Mantissa<'a>(&'a ScaledNumber);

impl Serialize for Mantissa<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Ok(small) = self.0.mantissa().parse::<i128>() else {
            let tag = if self.0.is_negative { NEGATIVE } else { POSITIVE };
            return Tagged::new(Some(tag), ByteString(&self.0.bignum())).serialize(serializer);
        };
        match i64::try_from(small) {
            Ok(small) => serializer.serialize_i64(small),
            Err(_) => serializer.serialize_i128(small),
        }
    }
}
