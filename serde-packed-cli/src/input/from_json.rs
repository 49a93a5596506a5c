//! JSON to CBOR, with the order of keys and every digit kept.

use crate::{text, tree, Failure, Result};
use ciborium_ll::Header;
use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, Peek};

/// The deepest nesting that a default reader takes.
const DEEPEST: usize = 127;

#[derive(Clone, Copy)]
pub struct Place {
    /// The number of the line, counted from 1.
    pub line: usize,
    /// How many bytes of the line come before the place.
    pub column: usize,
}

impl Place {
    pub fn after(self, bytes: &[u8]) -> Place {
        match memchr::memrchr(b'\n', bytes) {
            Some(last) => {
                let lines = memchr::memchr_iter(b'\n', bytes).count();
                Place { line: self.line + lines, column: bytes.len() - last - 1 }
            }
            None => Place { column: self.column + bytes.len(), ..self },
        }
    }
}

#[derive(PartialEq)]
pub enum Syntax {
    /// The text is any number of whole values.
    Whole,
    /// More text could make it so.
    Unfinished,
    Invalid,
}

pub fn syntax(text: &[u8]) -> Syntax {
    use JsonErrorType::{EofWhileParsingList, EofWhileParsingObject, EofWhileParsingString, EofWhileParsingValue};
    let mut json = Jiter::new(text);
    while json.peek().is_ok() {
        match json.next_skip().map_err(|error| error.error_type) {
            Ok(()) => {}
            Err(JiterErrorType::JsonError(
                EofWhileParsingList | EofWhileParsingObject | EofWhileParsingString | EofWhileParsingValue,
            )) => return Syntax::Unfinished,
            Err(_) => return Syntax::Invalid,
        }
    }
    Syntax::Whole
}

/// Why a value cannot be converted.
enum Fault {
    NotJson(JiterError),
    /// It is JSON, but has something that cannot be kept.
    Unfit(String),
}

impl From<JiterError> for Fault {
    fn from(error: JiterError) -> Fault {
        Fault::NotJson(error)
    }
}

/// The item for one value, which begins at `start`.
pub fn convert(text: &[u8], start: Place) -> Result<Vec<u8>> {
    let (mut json, mut out) = (Jiter::new(text), Vec::with_capacity(text.len()));
    let Err(fault) = value(&mut json, &mut out, DEEPEST).and_then(|()| Ok(json.finish()?)) else { return Ok(out) };
    let place = |index: usize| start.after(&text[..index.min(text.len())]);
    Err(Failure::Input(match (std::str::from_utf8(text), fault) {
        (Err(error), _) => {
            format!("line {} is not UTF-8: save the file as UTF-8 or UTF-16", place(error.valid_up_to()).line)
        }
        (_, Fault::Unfit(why)) => format!("line {}: {why}", place(json.current_index()).line),
        (_, Fault::NotJson(JiterError { error_type, index })) => {
            let Place { line, column } = place(index);
            let value = if line > start.line {
                format!(", in the value that begins on line {}", start.line)
            } else {
                String::new()
            };
            let column = column + usize::from(index < text.len());
            format!("not JSON: {error_type} at line {line} column {column}{value}")
        }
    }))
}

fn value(json: &mut Jiter<'_>, out: &mut Vec<u8>, depth: usize) -> std::result::Result<(), Fault> {
    let (start, mut count) = (out.len(), 0);
    match json.peek()? {
        Peek::Array | Peek::Object if depth == 0 => {
            return Err(Fault::Unfit(format!("it nests more than {DEEPEST} deep")))
        }
        Peek::Array => {
            while if count == 0 { json.known_array() } else { json.array_step() }?.is_some() {
                value(json, out, depth - 1)?;
                count += 1;
            }
            insert_head(out, start, Header::Array(Some(count)));
        }
        Peek::Object => {
            while let Some(key) = if count == 0 { json.known_object() } else { json.next_key() }? {
                string(out, key);
                value(json, out, depth - 1)?;
                count += 1;
            }
            insert_head(out, start, Header::Map(Some(count)));
        }
        Peek::String => string(out, json.known_str()?),
        peek @ (Peek::False | Peek::True) => tree::push(out, Header::Simple(20 + u8::from(json.known_bool(peek)?))),
        Peek::Null => json.known_null().map(|()| tree::push(out, Header::Simple(22)))?,
        _ => {
            let digits = std::str::from_utf8(json.next_number_bytes()?).unwrap_or_default();
            let unfit = |why| Fault::Unfit(format!("the number {} cannot be kept: {why}", text::shortened(digits, 60)));
            number(out, digits).map_err(unfit)?;
        }
    }
    Ok(())
}

/// Puts a head before the members that have been written from `start` on.
fn insert_head(out: &mut Vec<u8>, start: usize, header: Header) {
    let end = out.len();
    tree::push(out, header);
    out[start..].rotate_left(end - start);
}

fn string(out: &mut Vec<u8>, text: &str) {
    tree::push(out, Header::Text(Some(text.len())));
    out.extend_from_slice(text.as_bytes());
}

fn number(out: &mut Vec<u8>, number: &str) -> std::result::Result<(), &'static str> {
    if let Ok(natural) = number.parse() {
        tree::push(out, Header::Positive(natural));
    } else if !number.contains(['.', 'e', 'E']) && number != "-0" {
        let signed = number.parse::<i128>().map(|integer| serde_packed::to_writer(&mut *out, &integer));
        let written = signed.or_else(|_| number.parse::<u128>().map(|integer| serde_packed::to_writer(out, &integer)));
        written.ok().and_then(|written| written.ok()).ok_or("it has more than 128 bits")?;
    } else {
        match number.parse::<f64>().ok().filter(|float| float.is_finite()).ok_or("it is too large for a float")? {
            float if is_print_of(float, number) => tree::push(out, Header::Float(float)),
            // Most readers will ask for a float, so a decimal fraction has to be in that range too.
            0.0 => return Err("it is too small for a float"),
            _ => serde_packed::with::decimal::serialize(&number.to_string(), &mut serde_packed::Serializer::new(out))
                .map_err(|_| "it has more than 1,000 digits")?,
        }
    }
    Ok(())
}

/// Whether a float is the same number again when it is printed, in its shortest form or with as many digits.
fn is_print_of(float: f64, number: &str) -> bool {
    if number.len() <= f64::DIGITS as usize && float.is_normal() {
        return true;
    }
    let digits = significant(number);
    significant(&format!("{float:e}")) == digits
        || significant(&format!("{float:.*e}", digits.len().clamp(1, 800) - 1)) == digits
}

/// A number's digits, without leading and trailing zeros.
fn significant(number: &str) -> String {
    let digits: String = number.chars().take_while(|c| !matches!(c, 'e' | 'E')).filter(char::is_ascii_digit).collect();
    digits.trim_matches('0').into()
}
