//! JSON to CBOR, with the order of keys and every digit kept.

use super::values::Place;
use crate::{text, Failure, Result};
use ciborium_ll::{Encoder, Header};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;

/// The deepest nesting that a default reader takes.
const DEEPEST: usize = 127;

/// The item for one value, which begins at `start`.
pub fn convert(json: &[u8], start: Place) -> Result<Vec<u8>> {
    let text = std::str::from_utf8(json).map_err(|error| {
        let line = start.after(&json[..error.valid_up_to()]).line;
        Failure::Input(format!("line {line} is not UTF-8: save the file as UTF-8 or UTF-16"))
    })?;
    let mut converter = Converter { text, start, out: Vec::with_capacity(text.len()) };
    let value: &RawValue = serde_json::from_str(text).map_err(|error| converter.not_json(text, &error))?;
    converter.value(value.get(), DEEPEST)?;
    Ok(converter.out)
}

struct Converter<'a> {
    text: &'a str,
    start: Place,
    out: Vec<u8>,
}

impl<'a> Converter<'a> {
    /// Where a part of the text begins.
    fn place(&self, part: &str) -> Place {
        self.start.after(&self.text.as_bytes()[..part.as_ptr() as usize - self.text.as_ptr() as usize])
    }

    /// The error from parsing `part`, with its place in the input.
    fn not_json(&self, part: &str, error: &serde_json::Error) -> Failure {
        let (Place { line, column }, message) = (self.place(part), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let column = error.column() + if error.line() == 1 { column } else { 0 };
        let (at, start) = (line + error.line().saturating_sub(1), self.start.line);
        let start = if at > start { format!(", in the value that begins on line {start}") } else { String::new() };
        Failure::Input(format!("not JSON: {cause} at line {at} column {column}{start}"))
    }

    fn head(&mut self, header: Header) {
        // Writing to a vector cannot fail.
        let _ = Encoder::from(&mut self.out).push(header);
    }

    fn failure(&self, part: &str, message: fmt::Arguments<'_>) -> Failure {
        Failure::Input(format!("line {}: {message}", self.place(part).line))
    }

    /// Converts one value. Each level is parsed by itself, which is how numbers keep their digits.
    fn value(&mut self, json: &'a str, depth: usize) -> Result<()> {
        let mut parser = serde_json::Deserializer::from_str(json);
        let bad = |error: serde_json::Error| self.not_json(json, &error);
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
            Some(b'"') if !json.contains('\\') => self.string(&json[1..json.len() - 1]),
            Some(b'"') => {
                let text: String = serde_json::from_str(json).map_err(bad)?;
                self.string(&text);
            }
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
        if let Some(float) = exact_float(number) {
            self.out.extend(serde_packed::to_vec(&float)?);
            return Ok(());
        }
        // As a decimal fraction, the number keeps its digits. It must still fit a float, which most readers will ask for.
        match number.parse::<f64>() {
            Ok(float) if float.is_infinite() => Err(lost(self, "it is too large for a float")),
            Ok(0.0) => Err(lost(self, "it is too small for a float")),
            _ => serde_packed::with::decimal::serialize(
                &number.to_string(),
                &mut serde_packed::Serializer::new(&mut self.out),
            )
            .map_err(|_| lost(self, "it has more than 1,000 digits")),
        }
    }
}

/// The float that a number is a print of, if there is one. Printed with as many digits, it is the same number again.
fn exact_float(number: &str) -> Option<f64> {
    let float = number.parse::<f64>().ok().filter(|float| float.is_finite())?;
    let digits = significant(number);
    let is_exact = digits.len() <= 15 && float.is_normal()
        || significant(&format!("{float:e}")) == digits
        || significant(&format!("{float:.*e}", digits.len().clamp(1, 800) - 1)) == digits;
    is_exact.then_some(float)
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
