//! JSON to CBOR, with the order of keys and every integer kept.

use crate::{output, text, Failure, Result};
use ciborium_ll::{Encoder, Header};
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;

/// The deepest nesting that a default reader takes.
const DEEPEST: usize = 127;

/// What may stand between values besides white space: byte-order marks where files were joined, the
/// separators of RFC 7464, and the end-of-file mark of DOS.
const BETWEEN: [char; 7] = [' ', '\t', '\r', '\n', '\u{feff}', '\x1e', '\x1a'];

/// Calls `take` for each value of the text.
fn each_value<'a, T: serde::Deserialize<'a>>(text: &'a str, mut take: impl FnMut(T) -> Result<()>) -> Result<()> {
    let mut rest = text.trim_matches(BETWEEN);
    while !rest.is_empty() {
        let mut values = serde_json::Deserializer::from_str(rest).into_iter();
        take(
            values
                .next()
                .ok_or_else(|| Failure::Input("not JSON".into()))?
                .map_err(|error| not_json(text, rest, &error))?,
        )?;
        rest = rest[values.byte_offset()..].trim_start_matches(BETWEEN);
    }
    Ok(())
}

/// The line and column at which `part` of `text` begins.
fn place(text: &str, part: &str) -> (usize, usize) {
    let before = &text[..part.as_ptr() as usize - text.as_ptr() as usize];
    (1 + before.matches('\n').count(), before.len() - before.rfind('\n').map_or(0, |at| at + 1))
}

/// The error from parsing `part`, with its place in the whole text.
fn not_json(text: &str, part: &str, error: &serde_json::Error) -> Failure {
    let ((line, column), message) = (place(text, part), error.to_string());
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let column = error.column() + if error.line() == 1 { column } else { 0 };
    Failure::Input(format!("not JSON: {cause} at line {} column {column}", line + error.line().saturating_sub(1)))
}

pub fn is_well_formed(text: &str) -> bool {
    each_value(text, |_: IgnoredAny| Ok(())).is_ok()
}

/// One item for each value of the text.
pub fn sequence(text: &str) -> Result<Vec<u8>> {
    let mut converter = Converter { text, out: Vec::new(), rounded: 0, first_rounded: None };
    each_value(text, |value: &RawValue| converter.value(value.get(), DEEPEST))?;
    if let Some((number, value)) = converter.first_rounded {
        let (count, line, number) = (converter.rounded, place(text, number).0, text::shortened(number, 40));
        output::warn(&format!("warning: {count} number(s) have more digits than a float holds; the first, {number} on line {line}, became {value:?}"));
    }
    Ok(converter.out)
}

struct Converter<'a> {
    text: &'a str,
    out: Vec<u8>,
    rounded: usize,
    first_rounded: Option<(&'a str, f64)>,
}

impl<'a> Converter<'a> {
    fn head(&mut self, header: Header) {
        // Writing to a vector cannot fail.
        let _ = Encoder::from(&mut self.out).push(header);
    }

    fn failure(&self, part: &str, message: fmt::Arguments<'_>) -> Failure {
        Failure::Input(format!("line {}: {message}", place(self.text, part).0))
    }

    /// Converts one value. Each level is parsed by itself, which is how numbers keep their digits.
    fn value(&mut self, json: &'a str, depth: usize) -> Result<()> {
        let (text, mut parser) = (self.text, serde_json::Deserializer::from_str(json));
        let bad = |error: serde_json::Error| not_json(text, json, &error);
        match json.as_bytes().first() {
            Some(b'[' | b'{') if depth == 0 => {
                return Err(self.failure(json, format_args!("it nests more than {DEEPEST} deep")))
            }
            Some(b'[') => {
                let elements: Vec<&RawValue> = serde_json::from_str(json).map_err(bad)?;
                self.head(Header::Array(Some(elements.len())));
                elements.into_iter().try_for_each(|element| self.value(element.get(), depth - 1))?;
            }
            Some(b'{') => {
                let members = parser.deserialize_map(Members).map_err(bad)?;
                self.head(Header::Map(Some(members.len())));
                for (key, value) in members {
                    self.string(&key);
                    self.value(value.get(), depth - 1)?;
                }
            }
            Some(b'"') => self.string(&serde_json::from_str::<String>(json).map_err(bad)?),
            Some(b'f') => self.head(Header::Simple(20)),
            Some(b't') => self.head(Header::Simple(21)),
            Some(b'n') => self.head(Header::Simple(22)),
            _ => self.number(json)?,
        }
        Ok(())
    }

    fn string(&mut self, text: &str) {
        self.head(Header::Text(Some(text.len())));
        self.out.extend_from_slice(text.as_bytes());
    }

    fn number(&mut self, number: &'a str) -> Result<()> {
        let lost = |this: &Self, why: &str| {
            this.failure(number, format_args!("the number {} cannot be kept: {why}", text::shortened(number, 60)))
        };
        if !number.contains(['.', 'e', 'E']) && number != "-0" {
            let bytes = number
                .parse::<i128>()
                .map(|n| serde_packed::to_vec(&n))
                .or_else(|_| number.parse::<u128>().map(|n| serde_packed::to_vec(&n)));
            let bytes = bytes.map_err(|_| lost(self, "it has more than 128 bits"))??;
            self.out.extend(bytes);
            return Ok(());
        }
        let value = number
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite())
            .ok_or_else(|| lost(self, "it is too large for a float"))?;
        let digits = significant(number);
        if value == 0.0 && !digits.is_empty() {
            return Err(lost(self, "it is too small for a float"));
        }
        // It is kept if the float, printed with as many digits, is the same number again.
        if (digits.len() > 15 || !value.is_normal())
            && significant(&format!("{value:.*e}", digits.len().clamp(1, 800) - 1)) != digits
            && significant(&format!("{value:e}")) != digits
        {
            self.rounded += 1;
            self.first_rounded.get_or_insert((number, value));
        }
        self.out.extend(serde_packed::to_vec(&value)?);
        Ok(())
    }
}

/// A number's digits, without leading and trailing zeros.
fn significant(number: &str) -> String {
    let digits: String = number.chars().take_while(|c| !matches!(c, 'e' | 'E')).filter(char::is_ascii_digit).collect();
    digits.trim_matches('0').into()
}

/// An object's members in order, duplicates included.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
