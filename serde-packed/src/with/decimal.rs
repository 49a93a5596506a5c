//! A decimal number as tag 4, which holds an exponent and a mantissa.
//!
//! It takes any type that shows and parses decimal text, such as rust_decimal's `Decimal` and bigdecimal's
//! `BigDecimal`. Trailing zeros are kept, so 1.50 is `4([-2, 150])`. It also reads an integer, and the text of a
//! number.
//!
//! **Nothing is rounded.** It is an error if the type cannot hold the number exactly, or if that comes as a float. So
//! is a number of more than 1,000 digits, or with an exponent beyond 1,000 either way.

use super::content::{self, ByteString, Content};
use super::field::{Convert, Decimal};
use crate::tags::Tagged;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::{fmt::Display, str::FromStr};
use serde::{de, ser, Deserializer, Serialize, Serializer};

const TAG: u64 = 4;
const POSITIVE: u64 = 2;
const NEGATIVE: u64 = 3;
/// The limit on digits and on the exponent. A change of base takes quadratic time, and the text has a digit for each
/// place.
const MOST_DIGITS: usize = 1_000;
const EXPECTED: &str = "a decimal number within 1,000 digits: two integers in tag 4, an integer, or its text";

functions!(Decimal);

impl<T: Display + FromStr> Convert<T> for Decimal {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        let text = value.to_string();
        let number = ScaledNumber::parse(&text)
            .ok_or_else(|| ser::Error::custom("the value is no decimal number within 1,000 digits"))?;
        if serializer.is_human_readable() {
            return serializer.serialize_str(&text);
        }
        Tagged::new(Some(TAG), (number.exponent, Mantissa(&number))).serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        let found = content::read(deserializer)?;
        let number = ScaledNumber::of(&found).ok_or_else(|| content::refuse(&found, EXPECTED))?;
        // A type may round as it parses, so what it shows is compared with what it was given.
        let is_exact =
            |value: &T| ScaledNumber::parse(&value.to_string()).is_some_and(|held| held.value() == number.value());
        let exact = number.to_text().parse().ok().filter(is_exact);
        exact.ok_or_else(|| de::Error::custom("the type cannot hold the decimal number exactly"))
    }
}

/// A number that is its digits, times ten to its exponent.
struct ScaledNumber {
    is_negative: bool,
    /// The digits have no leading zeros, so zero has none.
    digits: String,
    exponent: i32,
}

impl ScaledNumber {
    fn new(is_negative: bool, digits: &str, exponent: i128) -> Option<ScaledNumber> {
        let digits = digits.trim_start_matches('0');
        let is_within_limits = digits.len() <= MOST_DIGITS && exponent.unsigned_abs() <= MOST_DIGITS as u128;
        is_within_limits.then(|| ScaledNumber {
            is_negative: is_negative && !digits.is_empty(),
            digits: digits.into(),
            exponent: exponent as i32,
        })
    }

    #[inline]
    fn of(found: &Tagged<Content>) -> Option<ScaledNumber> {
        match (found.tag, &found.value) {
            (None | Some(TAG), Content::Pair(pair)) => match &**pair {
                [Tagged { tag: None, value: Content::Integer(exponent) }, mantissa] => {
                    ScaledNumber::scaled(mantissa, *exponent)
                }
                _ => None,
            },
            (None, Content::Text(text)) => ScaledNumber::parse(text),
            _ => ScaledNumber::scaled(found, 0),
        }
    }

    /// An integer or a bignum, times ten to the exponent.
    fn scaled(mantissa: &Tagged<Content>, exponent: i128) -> Option<ScaledNumber> {
        match (mantissa.tag, &mantissa.value) {
            (None, Content::Integer(number)) => {
                ScaledNumber::new(*number < 0, &number.unsigned_abs().to_string(), exponent)
            }
            (Some(tag @ (POSITIVE | NEGATIVE)), Content::Bytes(bytes)) if bytes.len() <= MOST_DIGITS / 2 => {
                let mut digits = Vec::new();
                bytes.iter().for_each(|&byte| multiply_and_add(&mut digits, 10, 256, byte.into()));
                // A negative bignum stands for -1 less its bytes.
                multiply_and_add(&mut digits, 10, 1, (tag == NEGATIVE).into());
                let digits: String = digits.iter().rev().map(|digit| char::from(b'0' + digit)).collect();
                ScaledNumber::new(tag == NEGATIVE, &digits, exponent)
            }
            _ => None,
        }
    }

    /// Takes text such as `-1.50` or `15e-1`.
    #[inline]
    fn parse(text: &str) -> Option<ScaledNumber> {
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        ScaledNumber::new(
            number.starts_with('-'),
            &digits,
            i128::from(exponent.parse::<i64>().ok()?) - fraction.len() as i128,
        )
    }

    /// Text with no exponent, which not every type parses.
    fn to_text(&self) -> String {
        let (sign, places) = (if self.is_negative { "-" } else { "" }, self.exponent.unsigned_abs() as usize);
        if self.exponent >= 0 {
            return format!("{sign}{:0>1}{}", self.digits, "0".repeat(places));
        }
        let padded = format!("{:0>1$}", self.digits, places + 1);
        let (whole, fraction) = padded.split_at(padded.len() - places);
        format!("{sign}{whole}.{fraction}")
    }

    /// What is the same for equal numbers, whatever trailing zeros they have.
    fn value(&self) -> (bool, &str, i32) {
        let digits = self.digits.trim_end_matches('0');
        let zeros = (self.digits.len() - digits.len()) as i32;
        (self.is_negative, digits, if digits.is_empty() { 0 } else { self.exponent + zeros })
    }
}

/// A number's digits and sign, which are written as an integer or a bignum.
struct Mantissa<'a>(&'a ScaledNumber);

impl Serialize for Mantissa<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let ScaledNumber { is_negative, digits, .. } = self.0;
        if let Ok(small) = format!("{}0{digits}", if *is_negative { "-" } else { "" }).parse::<i128>() {
            return match i64::try_from(small) {
                Ok(small) => serializer.serialize_i64(small),
                Err(_) => serializer.serialize_i128(small),
            };
        }
        let mut bytes = Vec::new();
        digits.bytes().for_each(|digit| multiply_and_add(&mut bytes, 256, 10, (digit - b'0').into()));
        multiply_and_add(&mut bytes, 256, 1, -i32::from(*is_negative));
        let bytes: Vec<u8> = bytes.into_iter().rev().skip_while(|&byte| byte == 0).collect();
        Tagged::new(Some(if *is_negative { NEGATIVE } else { POSITIVE }), ByteString(&bytes)).serialize(serializer)
    }
}

/// Changes a number that has these digits in `base`, the lowest first. The result must not be negative.
fn multiply_and_add(digits: &mut Vec<u8>, base: i32, factor: i32, mut carry: i32) {
    for digit in digits.iter_mut() {
        let sum = i32::from(*digit) * factor + carry;
        (*digit, carry) = (sum.rem_euclid(base) as u8, sum.div_euclid(base));
    }
    while carry > 0 {
        digits.push((carry % base) as u8);
        carry /= base;
    }
}
