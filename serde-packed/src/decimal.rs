//! Decimal numbers of any length: their text, and the exponent and mantissa that tag 4 holds.

use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt::Write;

pub const TAG: u64 = 4;
/// The limit on a number's digits and on its exponent. A change of base takes quadratic time.
pub const MOST_DIGITS: usize = 1_000;

/// The bases in which long numbers are converted: a group of 19 decimal digits, and a word of eight bytes.
const GROUP: u128 = 10u128.pow(19);
const WORD: u128 = 1 << 64;

/// A number that is its digits, times ten to its exponent.
pub struct ScaledNumber {
    pub is_negative: bool,
    /// The digits have no leading zeros, so zero has none.
    pub digits: String,
    pub exponent: i64,
}

impl ScaledNumber {
    fn new(is_negative: bool, digits: &str, exponent: i128) -> Option<ScaledNumber> {
        let digits = digits.trim_start_matches('0');
        let exponent = i32::try_from(exponent).ok()?.into();
        Some(ScaledNumber { is_negative: is_negative && !digits.is_empty(), digits: digits.into(), exponent })
    }

    pub fn of_integer(mantissa: i128, exponent: i128) -> Option<ScaledNumber> {
        ScaledNumber::new(mantissa < 0, &mantissa.unsigned_abs().to_string(), exponent)
    }

    /// The number whose mantissa is a bignum with these bytes. `None` if that is far beyond the limit.
    pub fn of_bignum(is_negative: bool, bytes: &[u8], exponent: i128) -> Option<ScaledNumber> {
        if bytes.len() > MOST_DIGITS / 2 {
            return None;
        }
        let mut groups = Vec::new();
        for part in bytes.rchunks(8).rev() {
            multiply_and_add::<GROUP>(&mut groups, WORD, part.iter().fold(0, |sum, &byte| sum << 8 | u128::from(byte)));
        }
        // A negative bignum stands for -1 less its bytes.
        multiply_and_add::<GROUP>(&mut groups, 1, is_negative.into());
        let mut digits = String::new();
        groups.iter().rev().try_for_each(|group| write!(digits, "{group:019}")).ok()?;
        ScaledNumber::new(is_negative, &digits, exponent)
    }

    /// Parses text such as `-1.50` or `15e-1`.
    pub fn parse(text: &str) -> Option<ScaledNumber> {
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let exponent = i128::from(exponent.parse::<i64>().ok()?) - fraction.len() as i128;
        ScaledNumber::new(number.starts_with('-'), &digits, exponent)
    }

    pub fn is_within_limits(&self) -> bool {
        self.digits.len() <= MOST_DIGITS && self.exponent.unsigned_abs() <= MOST_DIGITS as u64
    }

    /// The mantissa with its sign, as text.
    pub fn mantissa(&self) -> String {
        format!("{}{:0>1}", if self.is_negative { "-" } else { "" }, self.digits)
    }

    /// The content of the bignum for a mantissa that is not zero.
    pub fn bignum(&self) -> Vec<u8> {
        let mut words = Vec::new();
        for part in self.digits.as_bytes().rchunks(19).rev() {
            multiply_and_add::<WORD>(
                &mut words,
                GROUP,
                part.iter().fold(0, |sum, digit| 10 * sum + u128::from(digit - b'0')),
            );
        }
        // A negative bignum has its magnitude less 1.
        let mut borrows = self.is_negative;
        words.iter_mut().for_each(|word| (*word, borrows) = word.overflowing_sub(borrows.into()));
        words.iter().rev().flat_map(|word| word.to_be_bytes()).skip_while(|&byte| byte == 0).collect()
    }

    /// Text such as `-150e-2`.
    pub fn with_exponent(&self) -> String {
        format!("{}e{}", self.mantissa(), self.exponent)
    }

    /// Text such as `-1.50`. The number must be within the limits.
    pub fn without_exponent(&self) -> String {
        let places = self.exponent.unsigned_abs() as usize;
        if self.exponent >= 0 {
            return self.mantissa() + &"0".repeat(if self.digits.is_empty() { 0 } else { places });
        }
        let padded = "0".repeat((places + 1).saturating_sub(self.digits.len())) + &self.digits;
        let (whole, fraction) = padded.split_at(padded.len() - places);
        format!("{}{whole}.{fraction}", if self.is_negative { "-" } else { "" })
    }

    /// What is the same for equal numbers, whatever trailing zeros they have.
    pub fn value(&self) -> (bool, &str, i64) {
        let digits = self.digits.trim_end_matches('0');
        let zeros = (self.digits.len() - digits.len()) as i64;
        (self.is_negative, digits, if digits.is_empty() { 0 } else { self.exponent + zeros })
    }

    /// The nearest float. `None` if the number is too large for one, or so small that it would become zero.
    pub fn to_float(&self) -> Option<f64> {
        let is_near = |float: &f64| float.is_finite() && (*float != 0.0 || self.digits.is_empty());
        self.with_exponent().parse().ok().filter(is_near)
    }
}

/// Changes a number that has these digits in `BASE`, the lowest first.
fn multiply_and_add<const BASE: u128>(digits: &mut Vec<u64>, factor: u128, mut carry: u128) {
    for digit in digits.iter_mut() {
        let sum = u128::from(*digit) * factor + carry;
        (*digit, carry) = ((sum % BASE) as u64, sum / BASE);
    }
    while carry > 0 {
        digits.push((carry % BASE) as u64);
        carry /= BASE;
    }
}
